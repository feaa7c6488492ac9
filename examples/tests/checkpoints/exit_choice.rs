//! An exit choice of the host's own, with state and an interval.

use crate::*;

/// Sends people to the exits in turn, and asks everybody again every 1.5 s.
#[derive(Default)]
struct InTurn(usize);

impl ExitChoice for InTurn {
    fn choose(&mut self, person: &mut Evacuee<'_>) -> Option<PlaceId> {
        self.0 += 1;
        let mut exits = person.exits();
        exits.nth(self.0 % exits.len())
    }

    fn interval(&self) -> Option<f64> {
        Some(1.5)
    }

    fn save(&self) -> Result<Saved> {
        Saved::new("test/in turn", 1, &self.0)
    }

    fn restore(&mut self, saved: &Saved, _: &World) -> Result<()> {
        saved.read("test/in turn", 1).map(|turns| self.0 = turns)
    }
}

fn with_rule(rule: impl ExitChoice) -> SimulationBuilder {
    Simulation::builder(hall(), Eikonal::default(), Velocity::default())
        .exit_choice(rule)
        .exit("west", rectangle(0.0, 3.0, 0.5, 5.0))
        .exit("east", rectangle(11.5, 3.0, 12.0, 5.0))
        .group(Group::within(rectangle(5.0, 0.0, 7.0, 8.0), 11))
}

fn restorer(saved: &Checkpoint) -> Restorer<'_> {
    Simulation::restore(saved, Eikonal::default(), Velocity::default())
}

#[test]
fn a_rule_keeps_its_state_and_its_reviews_on_either_clock() -> Result<()> {
    let times = [0.7, 1.6, 3.1];
    let on_fixed = assert_resumes(
        "fixed",
        &times,
        || with_rule(InTurn::default()).build(),
        |saved| restorer(saved).exit_choice(InTurn::default()).build(),
    )?;
    let on_events = assert_resumes(
        "events",
        &times,
        || with_rule(InTurn::default()).clock(EventClock::default()).build(),
        |saved| restorer(saved).exit_choice(InTurn::default()).clock(EventClock::default()).build(),
    )?;
    for mut simulation in [on_fixed, on_events] {
        simulation.run_until(4.0)?;
        // Each of the 11 was asked at the start, and in the reviews at 1.5 s and 3 s.
        assert_eq!(simulation.exit_choice::<InTurn>().unwrap().0, 33);
    }
    Ok(())
}

#[test]
fn a_rule_that_is_missing_cannot_be_saved_or_has_a_bad_interval_is_refused_by_name() -> Result<()> {
    struct Restless(f64);
    impl ExitChoice for Restless {
        fn choose(&mut self, _: &mut Evacuee<'_>) -> Option<PlaceId> {
            None
        }
        fn interval(&self) -> Option<f64> {
            Some(self.0)
        }
    }
    let saved = with_rule(InTurn::default()).build()?.checkpoint()?;
    let missing = restorer(&saved).build().unwrap_err().to_string();
    assert!(missing.contains("has \"test/in turn\""), "{missing}");

    let unsaved = with_rule(Restless(1.0)).build()?.checkpoint().unwrap_err().to_string();
    assert!(unsaved.contains("Restless") && unsaved.contains("ExitChoice::save"), "{unsaved}");

    let bad = with_rule(Restless(f64::NAN)).build().unwrap_err().to_string();
    assert!(bad.contains("the exit choice's interval is NaN"), "{bad}");
    Ok(())
}

//! The fixed clock is the reference.

use crowd_core::*;
use crowd_des::EventClock;
use crowd_fields::SocialForce;

use crate::*;

/// Makes everybody due at every step.
struct AllDue(u64);

impl Clock for AllDue {
    fn advance(&mut self, engine: &mut Engine) -> Result<()> {
        self.0 += 1;
        engine.advance_due::<()>(self.0 as f64 * 0.125, |world, _, due| {
            world.people().for_each(|agent| due.add(agent))
        })
    }
}

/// This holds the velocity model's two kernels to each other, and the engine's two steps.
#[test]
fn with_everybody_due_the_two_kinds_of_step_agree_to_the_bit() -> Result<()> {
    struct Unsplit<M>(M);
    impl<M: Movement> Movement for Unsplit<M> {
        fn velocity(&self, walker: Walker<'_>) -> Vec2 {
            self.0.velocity(walker)
        }
        fn move_batch(&self, batch: Batch<'_>, moves: &mut Moves<'_>) {
            self.0.move_batch(batch, moves);
        }
        fn move_scattered(&self, walkers: &[Walker<'_>], moves: &mut Moves<'_>) {
            self.0.move_scattered(walkers, moves);
        }
        fn reach(&self, radius: f32) -> f32 {
            self.0.reach(radius)
        }
    }
    let scenes: [fn() -> SimulationBuilder; 3] = [
        || door("rule", 1),
        || door("move-avoid", 1),
        || door("rule", 1).movement(Unsplit(crowd_fields::Velocity::default())),
    ];
    for (index, scene) in scenes.into_iter().enumerate() {
        let source = Source::new(rectangle(0.0, 0.0, 1.0, 8.0), 100.0);
        let [mut fixed, mut due] =
            [scene().clock(FixedClock::new(0.125)), scene().clock(AllDue(0))]
                .map(|builder| builder.source(source.clone()).build().unwrap());
        for step in 0..200 {
            fixed.step()?;
            due.step()?;
            assert_eq!(
                fixed.world().state_hash(),
                due.world().state_hash(),
                "scene {index}, step {step}"
            );
        }
        assert!(fixed.world().counts().exited > 20);
    }
    Ok(())
}

#[test]
fn a_room_empties_in_the_same_time_on_both_clocks() {
    for movement in on_either_clock() {
        // The fixed step is the fair one for the fastest, who walk at about 2 m/s.
        let dt = if movement == "layered" { 0.1 } else { 0.05 };
        let total = |clocked: &dyn Fn(SimulationBuilder) -> SimulationBuilder| -> f64 {
            (0..4).map(|seed| time_to_empty(clocked(door(movement, seed)))).sum()
        };
        let ratio = total(&|builder| builder.clock(EventClock::new(0.1)))
            / total(&|builder| builder.clock(FixedClock::new(dt)));
        let tolerance = if movement == "layered" { 0.005 } else { 0.06 };
        assert!((ratio - 1.0).abs() < tolerance, "{movement}: {ratio}");
    }
}

/// Everybody's position in each frame.
struct Film(Frames, Vec<Vec<(u64, Local)>>);

impl Observer for Film {
    fn observe(&mut self, world: &World, _: &[Event]) {
        while let Some(frame) = self.0.due(world) {
            let mut people: Vec<_> =
                world.people().map(|agent| (agent.id().number(), frame.position(agent))).collect();
            people.sort_by_key(|person| person.0);
            self.1.push(people);
        }
    }
}

#[test]
fn frames_follow_the_true_path_while_positions_lag_by_up_to_the_resolution() -> Result<()> {
    for movement in ["velocity", "move-avoid", "rule"] {
        let groups = [one_at(2.0, 5.0, 1.3), one_at(2.0, 15.0, 0.07)];
        let mut simulation = groups
            .into_iter()
            .fold(hall(movement), SimulationBuilder::group)
            .clock(EventClock::new(0.25))
            .build()?;
        simulation.add_observer(Film(Frames::new(25.0)?, Vec::new()));
        let mut greatest_lag = 0.0f64;
        while simulation.world().time() < 20.0 {
            simulation.step()?;
            let lag = 2.0 + 0.07 * simulation.world().time() - numbered(&simulation, 2).point().x;
            assert!(lag > -1e-3, "{movement}");
            greatest_lag = greatest_lag.max(lag);
        }
        assert!((0.23..=0.25).contains(&greatest_lag), "{movement}: {greatest_lag}");
        let film = simulation.observer::<Film>().unwrap();
        let plan = simulation.world().plan();
        assert!(film.1.len() > 500);
        for (frame, people) in film.1.iter().enumerate() {
            for (&(_, at), speed) in people.iter().zip([1.3, 0.07]) {
                assert!(
                    (plan.to_point(at).x - 2.0 - speed * frame as f64 / 25.0).abs() < 2e-3,
                    "{movement}, frame {frame}"
                );
            }
        }
    }
    Ok(())
}

#[test]
fn somebody_who_creeps_leaves_on_time_however_coarse_the_resolution() {
    for movement in ["velocity", "move-avoid", "rule"] {
        let time = time_to_empty(
            hall(movement).group(one_at(37.95, 5.0, 0.02)).clock(EventClock::new(0.5)),
        );
        assert!((time - 1.05 / 0.02).abs() < 0.25, "{movement}: {time}");
    }
}

#[test]
fn social_force_is_refused_with_the_reason() {
    for builder in [hall("social force"), hall("rule").movement(SocialForce::default())] {
        let refusal = builder.clock(EventClock::default()).build().unwrap_err().to_string();
        assert!(
            refusal.starts_with(
                "model: the movement needs the fixed clock: social force integrates stiff"
            ),
            "{refusal}"
        );
    }
}

#[test]
fn a_bad_resolution_or_tick_is_refused() {
    for bad in [0.0, -1.0, 11.0, f64::NAN] {
        let refusal =
            |clock: EventClock| hall("rule").clock(clock).build().unwrap_err().to_string();
        assert!(
            refusal(EventClock::new(bad))
                .contains(&format!("space_resolution is {bad}, but must be from 0.001"))
        );
        assert!(
            refusal(EventClock::default().with_longest_tick(bad))
                .contains(&format!("tick is {bad}, but"))
        );
    }
}

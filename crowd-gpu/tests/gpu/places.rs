//! The device's tables follow places that are moved, removed and replaced.

use crowd_core::{EventKind, Goal, Profile, Simulation};

use crate::support::*;

/// Steps until `time`, and returns each event's kind and x.
fn events_until(
    simulation: &mut Simulation,
    time: f64,
) -> crowd_core::Result<Vec<(EventKind, f64)>> {
    let plan = simulation.world().plan().clone();
    let mut events = Vec::new();
    while !simulation.world().has_reached(time) {
        simulation.step()?;
        events.extend(simulation.drain_events().map(|own| (own.kind, plan.to_point(own.at).x)));
    }
    Ok(events)
}

#[test]
fn people_arrive_and_leave_where_places_are_now() -> crowd_core::Result<()> {
    let gpu = gpu!(Ok(()));
    let strip = |x: f64| rectangle(x, 0.0, x + 0.8, 4.0);
    for movement in MOVEMENTS {
        let builder = plain(movement, hall(16.0, 4.0)).exit("near", strip(12.0));
        let mut simulation = on(&gpu, builder.exit("far", strip(15.2)));
        let [near, far] = [0, 1].map(|index| simulation.world().places()[index].id());
        let expect = |simulation: &mut Simulation, kinds: &[EventKind], x: f64| {
            let events = events_until(simulation, simulation.world().time() + 4.0)?;
            let is_right = events.iter().map(|event| &event.0).eq(kinds)
                && events.last().is_some_and(|event| (event.1 - x).abs() < 0.5);
            assert!(is_right, "{movement}: {events:?}, not {kinds:?} at {x}");
            Ok::<_, crowd_core::Error>(())
        };
        let walker = Profile::new().speed(1.3);

        let flag = simulation.add_place("flag", &strip(2.0))?;
        let soldier = simulation.add([1.0, 2.2], &walker.clone().exit("flag"))?;
        expect(&mut simulation, &[EventKind::Arrived(flag)], 2.0)?;
        simulation.move_place(flag, &strip(4.8))?;
        expect(&mut simulation, &[EventKind::Arrived(flag)], 4.8)?;

        // The new place has the index of the old one.
        simulation.remove_place(flag)?;
        let post = simulation.add_place("post", &strip(7.6))?;
        simulation.set_goal(soldier, Goal::To(post))?;
        expect(&mut simulation, &[EventKind::PlaceRemoved(flag), EventKind::Arrived(post)], 7.6)?;

        simulation.set_goal(soldier, Goal::NearestExit)?;
        simulation.step()?;
        simulation.move_place(near, &strip(10.0))?;
        expect(&mut simulation, &[EventKind::Exited(near)], 10.0)?;

        simulation.add([12.2, 2.2], &walker.exit("near"))?;
        simulation.step()?;
        simulation.remove_place(near)?;
        expect(&mut simulation, &[EventKind::PlaceRemoved(near), EventKind::Exited(far)], 15.2)?;
        assert_nobody_is_lost(simulation.world());
    }
    Ok(())
}

//! Who decides, and who is spared that.

use crowd_core::*;
use crowd_des::{Activity, EventClock};

use crate::*;

fn decisions_in(simulation: &mut Simulation, seconds: f64) -> u64 {
    let before = simulation.world().counts();
    let end = simulation.world().time() + seconds;
    simulation.run_until(end).unwrap();
    simulation.world().counts().decisions - before.decisions
}

#[test]
fn people_who_wait_neither_decide_nor_move_until_their_delay_ends() -> Result<()> {
    for movement in on_either_clock() {
        let grid = (0..100).map(|index| [2.0 + f64::from(index / 10), 2.0 + f64::from(index % 10)]);
        let waiting = Group::at(grid).profile(Profile::new().delay(50.0));
        let mut simulation = hall(movement).group(waiting).clock(EventClock::default()).build()?;
        simulation.run_until(1.0)?;
        let before = simulation.world().counts();
        simulation.run_until(49.9)?;
        assert_eq!(simulation.world().counts(), before, "{movement}");
        simulation.run_until(150.0)?;
        assert_eq!(simulation.world().counts().exited, 100, "{movement}");
    }
    Ok(())
}

#[test]
fn a_packed_crowd_that_stands_makes_room_and_then_comes_to_rest() -> Result<()> {
    let packed =
        (0..49).map(|index| [5.0 + 0.3 * f64::from(index / 7), 5.0 + 0.3 * f64::from(index % 7)]);
    let mut simulation = hall("velocity").clock(EventClock::default()).build()?;
    for at in packed {
        simulation.add(at, &Profile::new().goal(Goal::Stand))?;
    }
    simulation.run_until(60.0)?;
    assert!(simulation.world().people().all(|agent| agent.neighbours(0.39).count() == 0));
    assert_eq!(decisions_in(&mut simulation, 10.0), 0);
    Ok(())
}

#[test]
fn a_jam_never_costs_more_decisions_than_on_the_fair_fixed_clock() -> Result<()> {
    for movement in ["move-avoid", "rule"] {
        let mut simulation =
            door(movement, 0).clock(EventClock::new(0.4).with_longest_tick(0.02)).build()?;
        let fair_step = 0.4 / f64::from(simulation.world().fastest());
        simulation.add_observer(Activity::new(1.0, 1.0)?);
        simulation.run_until(5.0)?;
        let activity = simulation.observer::<Activity>().unwrap();
        let most = activity.by_person().map(|(_, tally)| tally.decisions).max().unwrap();
        assert!(activity.total().messages > 1000, "{movement}");
        assert!(
            most as f64 <= (5.0 / fair_step).ceil(),
            "{movement}: {most} at a step of {fair_step}"
        );
    }
    Ok(())
}

#[test]
fn somebody_who_is_woken_in_mid_stride_keeps_the_distance_that_it_had_covered() -> Result<()> {
    // They pass near enough to wake it, and not to turn it.
    let passers =
        Source::new(rectangle(0.5, 10.9, 0.6, 11.0), 60.0).profile(Profile::new().speed(1.5));
    let mut simulation = hall("rule")
        .group(one_at(10.0, 10.0, 0.01))
        .source(passers)
        .clock(EventClock::new(0.2))
        .build()?;
    simulation.add_observer(Activity::new(10.0, 1.0)?);
    simulation.run_until(60.0)?;
    let world = simulation.world();
    let activity = simulation.observer::<Activity>().unwrap();
    assert!(activity.by_person().next().unwrap().1.messages > 200);
    let at = world.plan().to_point(numbered(&simulation, 1).live_position());
    assert!(at.distance(Point::new(10.0 + 0.01 * world.time(), 10.0)) < 1e-3, "{at}");
    Ok(())
}

#[test]
fn a_faster_newcomer_shortens_the_tick_and_spoils_no_stride() -> Result<()> {
    let mut simulation =
        hall("move-avoid").group(one_at(2.0, 2.0, 0.01)).clock(EventClock::new(0.1)).build()?;
    simulation.run_until(4.0)?;
    simulation.add([2.0, 18.0], &Profile::new().speed(4.0))?;
    let mut updates = Vec::new();
    while simulation.world().time() < 25.0 {
        let before = numbered(&simulation, 1).position();
        simulation.step()?;
        updates.extend(
            (numbered(&simulation, 1).position() != before).then(|| simulation.world().time()),
        );
    }
    assert!(
        updates.len() == 2 && (updates[0] - 10.0).abs() < 0.03 && (updates[1] - 20.0).abs() < 0.06,
        "{updates:?}"
    );
    Ok(())
}

#[test]
fn whatever_the_host_changes_wakes_the_person() -> Result<()> {
    for movement in ["velocity", "move-avoid", "rule"] {
        let standing =
            Group::at([[5.0, 5.0]]).profile(Profile::new().goal(Goal::Stand).speed(0.02));
        let mut simulation = hall(movement).group(standing).clock(EventClock::default()).build()?;
        let id = numbered(&simulation, 1).id();
        let x_after = |simulation: &mut Simulation, seconds| {
            decisions_in(simulation, seconds);
            simulation.world().plan().to_point(numbered(simulation, 1).live_position()).x
        };
        assert_eq!(x_after(&mut simulation, 2.0), 5.0);
        simulation.set_goal(id, Goal::NearestExit)?;
        assert!((x_after(&mut simulation, 2.0) - 5.04).abs() < 1e-3, "{movement}");
        simulation.set_speed(id, 0.04)?;
        assert!((x_after(&mut simulation, 1.0) - 5.08).abs() < 1e-3, "{movement}");
        simulation.set_position(id, [20.0, 5.0])?;
        assert!((x_after(&mut simulation, 1.0) - 20.04).abs() < 1e-3, "{movement}");
        simulation.immobilise(id)?;
        simulation.step()?;
        assert!((numbered(&simulation, 1).point().x - 20.04).abs() < 1e-3, "{movement}");
    }
    Ok(())
}

#[test]
fn an_avatar_that_the_host_moves_wakes_those_whom_it_walks_into() -> Result<()> {
    let standing = Group::at([[6.0, 5.1]]).profile(Profile::new().goal(Goal::Stand));
    let mut simulation = hall("velocity").group(standing).clock(EventClock::default()).build()?;
    let avatar = simulation.add([5.0, 5.0], &Profile::new().goal(Goal::Manual))?;
    for step in 0..60 {
        simulation.set_position(avatar, [5.0 + 0.03 * f64::from(step), 5.0])?;
        simulation.step()?;
    }
    assert!(numbered(&simulation, 1).point().y > 5.3, "{:?}", numbered(&simulation, 1));
    Ok(())
}

#[test]
fn a_walker_gets_past_people_who_stand_in_a_narrow_passage() {
    for movement in ["velocity", "move-avoid", "layered"] {
        let plan = Plan::new([rectangle(0.0, 0.0, 12.0, 0.55)]).unwrap();
        let standing =
            Group::at([[4.0, 0.27], [7.0, 0.27]]).profile(Profile::new().goal(Goal::Stand));
        let builder = builder(movement, plan).exit("out", rectangle(11.0, 0.0, 12.0, 0.55));
        let mut simulation = builder
            .group(one_at(1.0, 0.27, 1.3))
            .group(standing)
            .clock(EventClock::default())
            .build()
            .unwrap();
        simulation.run_until(200.0).unwrap();
        assert_eq!(simulation.world().counts().exited, 1, "{movement}");
    }
}

#[test]
fn a_behaviour_is_asked_about_those_who_wait_too() -> Result<()> {
    struct SetOffAt(f64);
    impl Behaviour for SetOffAt {
        type Memory = ();
        fn decide(&self, agent: Agent<'_>, _: &mut (), orders: &mut Orders<'_>) {
            orders.set_speed(1.0);
            orders.set_goal(if agent.world().has_reached(self.0) {
                Goal::NearestExit
            } else {
                Goal::Stand
            });
        }
    }
    let builder = hall("velocity").group(one_at(29.0, 5.0, 1.0)).behaviour(SetOffAt(20.0));
    let mut simulation = builder.clock(EventClock::default()).build()?;
    assert_eq!(decisions_in(&mut simulation, 19.0), 1);
    simulation.run_until(100.0)?;
    assert!((simulation.world().time() - 30.0).abs() < 0.15);
    Ok(())
}

#[test]
fn activity_counts_every_decision_and_message_once_on_either_clock() -> Result<()> {
    for movement in on_either_clock() {
        let scene = || {
            let waiting = Group::anywhere(10).profile(Profile::new().delay(15.0));
            door(movement, 2)
                .group(waiting)
                .source(Source::new(rectangle(0.0, 0.0, 1.0, 8.0), 100.0))
        };
        for (is_on_events, builder) in
            [(false, scene()), (true, scene().clock(EventClock::default()))]
        {
            let mut simulation = builder.build()?;
            simulation.add_observer(Activity::new(2.0, 1.0)?);
            simulation.run_until(20.0)?;
            let counts = simulation.world().counts();
            let activity = simulation.observer::<Activity>().unwrap();
            assert!(counts.exited > 10 && (is_on_events || counts.messages == 0));
            let tallies: [Vec<_>; 4] = [
                vec![activity.total()],
                activity.by_person().map(|entry| entry.1).collect(),
                activity.by_time().map(|entry| entry.1).collect(),
                activity.by_place().map(|entry| entry.1).collect(),
            ];
            for tallies in tallies {
                let sums = tallies
                    .iter()
                    .fold((0, 0), |sums, one| (sums.0 + one.decisions, sums.1 + one.messages));
                assert_eq!(sums, (counts.decisions, counts.messages), "{movement}, {is_on_events}");
            }
        }
    }
    Ok(())
}

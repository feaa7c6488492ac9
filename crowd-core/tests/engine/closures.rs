//! Exits and doors that close, and obstacles.

use crowd_core::*;
use proptest::prelude::*;

use crate::support::*;

fn three_exits() -> SimulationBuilder {
    hall()
        .exit("west", rectangle(0.0, 0.0, 1.0, 10.0))
        .exit("north", rectangle(9.0, 9.0, 11.0, 10.0))
}

/// Runs to the end, and gives the kinds of all events.
fn events_of(simulation: &mut Simulation, until: f64) -> Vec<EventKind> {
    let mut kinds = Vec::new();
    while !simulation.is_finished() && !simulation.world().has_reached(until) {
        simulation.step().unwrap();
        kinds.extend(simulation.drain_events().map(|event| event.kind));
    }
    kinds
}

fn exited(simulation: &Simulation) -> Vec<u64> {
    simulation.world().places().iter().map(Place::exited).collect()
}

#[test]
fn those_who_find_their_exit_closed_choose_another_at_random_or_the_nearest() {
    let run = |choice| {
        let crowd = Group::at([[15.0, 5.0]; 400]).profile(Profile::new().exit("east"));
        let builder = three_exits()
            .second_choice(choice)
            .change(1.0, Change::close("east", Notice::OnArrival));
        let mut simulation = builder.group(crowd).build().unwrap();
        let found = EventKind::FoundClosed(simulation.world().places()[0].id());
        assert_eq!(
            events_of(&mut simulation, 100.0).into_iter().filter(|&kind| kind == found).count(),
            400
        );
        exited(&simulation)
    };
    let random = run(SecondChoice::Random);
    assert!(
        random[0] == 0 && random[1] + random[2] == 400 && (170..230).contains(&random[1]),
        "{random:?}"
    );
    assert_eq!(run(SecondChoice::Nearest), [0, 0, 400]);
}

/// Guards against people who pass closed exits, or walk between them for ever.
#[test]
fn somebody_who_finds_every_exit_closed_tries_each_once_and_waits() {
    let closing = |builder: SimulationBuilder, name| {
        builder.change(0.0, Change::close(name, Notice::OnArrival))
    };
    let builder = ["east", "west", "north"]
        .into_iter()
        .fold(three_exits(), closing)
        .change(100.0, Change::open("west"));
    let mut simulation = builder.group(Group::at([[15.0, 5.0]])).build().unwrap();
    let mut tried = events_of(&mut simulation, 99.0);
    tried.dedup();
    assert_eq!(
        (tried.len(), simulation.world().people().next().unwrap().status()),
        (3, Status::NoRoute)
    );
    simulation.run_until(200.0).unwrap();
    assert_eq!(exited(&simulation), [0, 1, 0]);
}

#[test]
fn a_second_choice_lasts_until_the_first_reopens_whatever_is_ordered() {
    let builder = three_exits().change(0.0, Change::close("east", Notice::OnArrival).until(4.0));
    let mut simulation = builder
        .group(Group::at([[18.0, 5.0]; 20]).profile(Profile::new().speed(1.0)))
        .build()
        .unwrap();
    while simulation.world().time() < 3.9 {
        let ids: Vec<_> = simulation.world().people().map(|agent| agent.id()).collect();
        ids.into_iter().for_each(|id| simulation.set_goal(id, Goal::NearestExit).unwrap());
        simulation.step().unwrap();
    }
    assert!(
        simulation
            .world()
            .people()
            .all(|agent| agent.point().distance(Point::new(19.0, 5.0)) > 2.8)
    );
    simulation.run_until(20.0).unwrap();
    assert_eq!(exited(&simulation), [20, 0, 0]);
}

#[test]
fn nobody_is_put_in_a_gap_that_is_too_narrow() {
    let mut simulation =
        hall().group(Group::at([[5.0, 0.25], [5.0, 0.5], [5.0, 2.9]])).build().unwrap();
    simulation.add_obstacle(&rectangle(2.0, 0.3, 8.0, 3.0), Notice::AtOnce).unwrap();
    assert!(
        simulation
            .world()
            .people()
            .all(|agent| simulation.world().plan().fits(agent.position(), 0.19))
    );
}

#[test]
fn a_newcomer_knows_nothing_of_what_others_found() {
    let source = Source::new(rectangle(16.0, 4.0, 17.0, 6.0), 2.0).stop(100.0);
    let mut simulation = three_exits()
        .change(0.0, Change::close("east", Notice::OnArrival))
        .source(source)
        .build()
        .unwrap();
    let finds = events_of(&mut simulation, 200.0)
        .into_iter()
        .filter(|kind| matches!(kind, EventKind::FoundClosed(_)));
    assert_eq!(finds.count(), 4);
}

#[test]
fn changes_come_in_the_order_of_their_times_with_endings_first() {
    let builder = hall()
        .change(2.0, Change::close("east", Notice::AtOnce).until(3.0))
        .change(1.0, Change::close("east", Notice::AtOnce).until(2.0))
        .change(4.0, Change::open("east").until(5.0));
    let mut simulation =
        builder.group(Group::at([[1.0, 1.0]]).profile(Profile::new().delay(9.0))).build().unwrap();
    let is_open = [0.5, 1.5, 2.5, 3.5, 4.5, 5.5].map(|time| {
        simulation.run_until(time).unwrap();
        simulation.world().places()[0].is_open()
    });
    assert_eq!(is_open, [true, false, false, true, true, false]);
}

#[test]
fn a_room_that_opens_later_is_filled_and_passes_the_audit() {
    let locked =
        || hall().closed_door("door", rectangle(10.0, 0.0, 10.2, 10.0)).group(Group::anywhere(200));
    let in_the_west = |simulation: &Simulation| {
        simulation.world().people().filter(|agent| agent.point().x < 10.0).count()
    };
    let later = locked().change(5.0, Change::open("door")).build().unwrap();
    assert!(in_the_west(&later) > 70 && later.audit().is_empty() && later.remarks().is_empty());
    let never = locked().build().unwrap();
    assert!(in_the_west(&never) == 0 && never.remarks().len() == 1);
}

#[test]
fn somebody_with_no_ground_left_is_immobilised() {
    let plan = Plan::new([rectangle(0.0, 0.0, 2.0, 2.0), rectangle(2.1, 0.0, 9.0, 2.0)]).unwrap();
    let mut simulation = Simulation::builder(plan, Beeline, rule(|_| Vec2::ZERO))
        .group(Group::at([[1.9, 1.0]]))
        .build()
        .unwrap();
    simulation.add_obstacle(&rectangle(-1.0, -1.0, 2.05, 3.0), Notice::AtOnce).unwrap();
    simulation.add_obstacle(&rectangle(-1.0, -1.0, 10.0, 3.0), Notice::AtOnce).unwrap();
    simulation.step().unwrap();
    assert!(simulation.drain_events().any(|event| event.kind == EventKind::Immobilised));
    let person = simulation.world().people().next().unwrap();
    assert!(person.status() == Status::Immobilised && (person.point().x - 1.9).abs() < 1e-5);
}

#[test]
fn a_closure_stays_unannounced_however_many_come_after_it() {
    let mut simulation = three_exits().group(Group::at([[17.0, 5.0]])).build().unwrap();
    let east = simulation.world().places()[0].id();
    simulation.close(east, Notice::OnArrival).unwrap();
    for index in 0..80 {
        simulation
            .add_obstacle(
                &rectangle(2.0 + 0.2 * f64::from(index), 0.0, 2.1 + 0.2 * f64::from(index), 0.1),
                Notice::OnArrival,
            )
            .unwrap();
    }
    let events = events_of(&mut simulation, 60.0);
    assert_eq!(events[0], EventKind::FoundClosed(east));
    assert!(matches!(events[1..], [EventKind::Exited(_)]), "{events:?}");
}

#[test]
fn bad_changes_are_refused_by_name() {
    let builder = hall()
        .place("desk", rectangle(1.0, 1.0, 2.0, 2.0))
        .change(1.0, Change::open("desk"))
        .change(1.0, Change::open("nowhere"))
        .change(f64::NAN, Change::open("east"))
        .change(2.0, Change::open("east").until(2.0))
        .change(1.0, Change::obstacle(rectangle(30.0, 0.0, 31.0, 1.0), Notice::AtOnce));
    let expected = [
        "change 1: \"desk\" is not an exit or door, so it cannot open or close",
        "change 2: there is no exit or place \"nowhere\"",
        "change 3: at is NaN, but must be from 0 to 1000000000 s",
        "change 4: until is 2, but must be after 2 s",
        "change 5: the area from (30, 0) to (31, 1) is off the plan: it covers no walkable ground",
    ];
    assert_eq!(builder.build().unwrap_err().to_string(), expected.join("\n"));
    let mut simulation = hall().build().unwrap();
    let obstacle = simulation.add_obstacle(&rectangle(1.0, 1.0, 2.0, 2.0), Notice::AtOnce).unwrap();
    assert!(
        simulation.remove_obstacle(obstacle).is_ok()
            && simulation.remove_obstacle(obstacle).is_err()
    );
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn nobody_is_ever_in_a_wall_or_an_obstacle(seed: u64, other: u64) {
        let (ground, origin) = (jagged(seed), Point::new(395_000.0, 5_268_000.0));
        let shrunk = jagged(other).outline().iter().map(|at| [origin.x + 0.3 * (at.x - origin.x), origin.y + 0.3 * (at.y - origin.y)]).collect::<Vec<_>>();
        let obstacle = Polygon::new(shrunk).unwrap();
        let wild = rule(|walker| fresh_random(*walker).direction() * 8.0);
        let builder = Simulation::builder(Plan::new([ground.clone()]).unwrap(), Beeline, wild);
        let mut simulation = builder.group(Group::anywhere(300).profile(Profile::new().goal(Goal::Stand))).build().unwrap();
        simulation.add_obstacle(&obstacle, Notice::AtOnce).unwrap();
        for _ in 0..30 {
            for agent in simulation.world().people().filter(|agent| agent.status() != Status::Immobilised) {
                prop_assert!(is_inside(&ground, agent.point()) && !is_inside(&obstacle, agent.point()), "{agent:?}");
            }
            simulation.step().unwrap();
        }
        prop_assert!(simulation.world().counts().immobilised < 3);
    }
}

use std::collections::HashMap;

use crowd_core::*;
use proptest::prelude::*;

use crate::support::*;

/// Any velocity at all, and often a push in one direction that jams everybody into a corner.
fn wild(walker: Walker<'_>) -> Vec2 {
    let mut stream = fresh_random(*walker);
    match stream.below(20) {
        0 => Vec2::new(f32::NAN, 1.0),
        1 => Vec2::new(f32::INFINITY, f32::NEG_INFINITY),
        2 => stream.direction() * 1e30,
        3..10 => stream.direction() * 10f32.powf(8.0 * stream.uniform() as f32 - 3.0),
        _ => walker.random(Purpose::new("steady")).direction() * 40.0,
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn no_model_gets_anybody_through_a_wall_or_to_nan(seed: u64) {
        let polygon = jagged(seed);
        let mut simulation = Simulation::builder(Plan::new([polygon.clone()]).unwrap(), Beeline, rule(wild))
            .seed(seed)
            .group(Group::anywhere(150))
            .build()
            .unwrap();
        let points = |world: &World| -> HashMap<_, _> { world.people().map(|agent| (agent.id(), agent.point())).collect() };
        let mut moves = 0;
        for _ in 0..200 {
            let before = points(simulation.world());
            simulation.step().unwrap();
            for agent in simulation.world().people() {
                let from = before[&agent.id()];
                prop_assert!(agent.velocity().is_finite() && is_inside(&polygon, agent.point()), "{agent:?}");
                prop_assert!(!crosses_edge(&polygon, from, agent.point()), "{agent:?} from {from}");
                moves += usize::from(from != agent.point());
            }
        }
        prop_assert!(moves > 150 * 200 / 2, "the guard must not simply freeze people");
    }
}

#[test]
fn nobody_slips_between_cells_that_touch_at_a_corner() {
    let cells = Grid::new(ndarray::array![[true, false], [false, true]], [0.0, 0.0], 1.0).unwrap();
    let plan = Plan::from_cells(&cells).unwrap();
    let end = plan.to_point(plan.guard(plan.to_local([0.5, 0.5]), plan.to_local([1.5, 1.5])));
    assert!((0.9..1.0).contains(&end.x) && (0.9..1.0).contains(&end.y), "{end}");
}

#[test]
fn a_step_into_a_wall_slides_along_it() {
    let plan = Plan::new([rectangle(0.0, 0.0, 10.0, 10.0)]).unwrap();
    let end = plan.to_point(plan.guard(plan.to_local([2.0, 0.5]), plan.to_local([4.0, -0.5])));
    assert!(end.distance(Point::new(4.0, 0.0)) < 0.01 && end.y > 0.0, "{end}");
}

/// Changes its mind at random, by what it remembers and sees.
struct Fickle;

impl Behaviour for Fickle {
    type Memory = u64;

    fn decide(&self, agent: Agent<'_>, memory: &mut u64, orders: &mut Orders<'_>) {
        *memory +=
            1 + agent.neighbours(0.3).filter_map(|other| other.data::<u64>()).sum::<u64>() % 5;
        let mut stream = fresh_random(agent).key(*memory);
        match stream.below(50) {
            0 => orders.set_goal(Goal::Along(stream.direction())),
            1 => orders.set_goal(Goal::NearestExit),
            2 => orders.delay(stream.uniform()),
            _ => {}
        }
    }
}

fn busy_hall(seed: u64) -> Simulation {
    let jostle = rule(|walker| {
        let push: Vec2 =
            walker.neighbours(0.3).map(|other| walker.position() - other.position()).sum();
        walker.desired_velocity() + push + fresh_random(*walker).direction() * 0.1
    });
    let small = Profile::new().radius(Distribution::Uniform { min: 0.05, max: 0.06 });
    let source = Source::new(rectangle(0.0, 0.0, 2.0, 10.0), 6000.0).profile(small.clone());
    let builder = hall().movement(jostle).behaviour(Fickle).seed(seed).source(source);
    builder.group(Group::anywhere(6000).profile(small)).build().unwrap()
}

#[derive(Default)]
struct Ledger {
    entered: u64,
    exited: u64,
}

impl Observer for Ledger {
    fn observe(&mut self, _: &World, events: &[Event]) {
        self.entered +=
            events.iter().filter(|event| event.kind == EventKind::Entered).count() as u64;
        self.exited +=
            events.iter().filter(|event| matches!(event.kind, EventKind::Exited(_))).count() as u64;
    }
}

/// Guards against a result that depends on the number of threads, or on who is watching.
#[test]
fn one_seed_gives_one_result_on_any_threads_and_with_any_observers() {
    let hash = |seed, threads, observed| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let mut simulation = busy_hall(seed);
            if observed {
                simulation.add_observer(Ledger::default());
            }
            simulation.run_until(2.0).unwrap();
            simulation.world().state_hash()
        })
    };
    let expected = hash(1, 1, false);
    assert_eq!([hash(1, 2, false), hash(1, 5, false), hash(1, 2, true)], [expected; 3]);
    assert_ne!(hash(2, 1, false), expected);
}

/// Guards against people who vanish from the counts, or are counted twice.
#[test]
fn nobody_is_lost_while_people_come_and_go() {
    let mut simulation = busy_hall(3);
    simulation.add_observer(Ledger::default());
    for step in 1..=60 {
        let victim = simulation.world().people().nth(step * 50).unwrap().id();
        simulation.remove(victim).unwrap();
        simulation.add([5.0, 5.0], &Profile::new().radius(0.05)).unwrap();
        simulation.step().unwrap();
        let (counts, ledger) =
            (simulation.world().counts(), simulation.observer::<Ledger>().unwrap());
        assert_eq!(counts.spawned, counts.exited + counts.present + counts.removed);
        assert_eq!(
            (counts.spawned, counts.exited),
            (6000 + step as u64 + ledger.entered, ledger.exited)
        );
        let ids: std::collections::HashSet<_> =
            simulation.world().people().map(|agent| agent.id()).collect();
        assert_eq!(ids.len() as u64, counts.present);
    }
    assert!(simulation.world().counts().exited > 300);
}

#[test]
fn with_no_route_a_person_waits_and_says_so() {
    let mut simulation = hall().group(Group::at([[5.0, 5.0]])).build().unwrap();
    let east = simulation.world().place("east").unwrap().id();
    simulation.close(east, Notice::AtOnce).unwrap();
    simulation.run_until(5.0).unwrap();
    let agent = simulation.world().people().next().unwrap();
    assert_eq!((agent.status(), agent.point()), (Status::NoRoute, Point::new(5.0, 5.0)));
    simulation.open(east).unwrap();
    simulation.run_until(60.0).unwrap();
    assert!(simulation.is_finished());
}

#[test]
fn a_failed_call_changes_nothing() {
    let build = || {
        hall()
            .place("desk", rectangle(1.0, 1.0, 2.0, 2.0))
            .group(Group::anywhere(5))
            .build()
            .unwrap()
    };
    let (mut simulation, mut untouched) = (build(), build());
    let [id, stale] = [0, 1].map(|row| simulation.world().people().nth(row).unwrap().id());
    simulation.remove(stale).unwrap();
    untouched.remove(stale).unwrap();
    let desk = simulation.world().place("desk").unwrap().id();
    let foreign = build().add_place("elsewhere", &rectangle(3.0, 3.0, 4.0, 4.0)).unwrap();
    let failures = [
        simulation.add([30.0, 5.0], &Profile::new()).map(drop),
        simulation.add([5.0, 5.0], &Profile::new().speed(-1.0)).map(drop),
        simulation.add([5.0, 5.0], &Profile::new().exit("west")).map(drop),
        simulation.remove(stale),
        simulation.set_position(id, [f64::NAN, 1.0]),
        simulation.set_position(id, [20.0, 1.0]),
        simulation.set_velocity(id, [f32::INFINITY, 0.0]),
        simulation.set_speed(id, f32::NAN),
        simulation.set_goal(id, Goal::To(foreign)),
        simulation.set_goal(id, Goal::Along(Vec2::new(f32::NAN, 0.0))),
        simulation.delay(id, -1.0),
        simulation.close(desk, Notice::AtOnce),
        simulation.open(foreign),
        simulation.add_place("east", &rectangle(3.0, 3.0, 4.0, 4.0)).map(drop),
        simulation.add_place("far", &rectangle(33.0, 3.0, 44.0, 4.0)).map(drop),
        simulation.run_until(f64::NAN),
    ];
    assert_eq!(failures.iter().position(Result::is_ok), None);
    for simulation in [&mut simulation, &mut untouched] {
        simulation.add([5.0, 5.0], &Profile::new()).unwrap();
        simulation.run_until(1.0).unwrap();
    }
    assert_eq!(simulation.world().state_hash(), untouched.world().state_hash());
}

//! Places that are moved and removed, and very many of them, under every movement and clock.

mod movements;

use crowd_core::*;
use crowd_des::EventClock;
use crowd_fields::{Eikonal, Velocity};
use crowd_layers::{Layers, Steered};
use crowd_situations::{Action, AgentType, Model, Motion, Situations, Transition};
use movements::{MOVEMENTS, moving, rectangle};

/// One movement on each clock, for the rules that do not depend on how people step.
const CLOCKS: [&str; 2] = ["velocity", "velocity on events"];

/// A hall of 16 m by 8 m, with an exit along each short side.
fn hall(movement: &str) -> SimulationBuilder {
    moving(movement, Plan::new([rectangle(0.0, 0.0, 16.0, 8.0)]).unwrap(), |layers| layers)
        .exit("west", rectangle(0.0, 0.0, 0.8, 8.0))
        .exit("east", rectangle(15.2, 0.0, 16.0, 8.0))
}

/// Two rooms of 8 m by 8 m, with a gap at the top of the wall between them and another at its foot.
fn rooms(movement: &str) -> SimulationBuilder {
    let rooms = [rectangle(0.0, 0.0, 8.0, 8.0), rectangle(8.4, 0.0, 16.4, 8.0), top(), foot()];
    moving(movement, Plan::new(rooms).unwrap(), |layers| layers)
        .exit("out", rectangle(15.6, 0.0, 16.4, 8.0))
}

fn top() -> Polygon {
    rectangle(8.0, 6.0, 8.4, 7.2)
}

fn foot() -> Polygon {
    rectangle(8.0, 0.8, 8.4, 2.0)
}

/// A square of 1.2 m with this bottom left corner.
fn square(x: f64, y: f64) -> Polygon {
    rectangle(x, y, x + 1.2, y + 1.2)
}

fn walker() -> Profile {
    Profile::new().speed(1.2)
}

fn id(simulation: &Simulation, name: &str) -> PlaceId {
    simulation.world().place(name).unwrap().id()
}

fn person(simulation: &Simulation, id: AgentId) -> Agent<'_> {
    simulation.world().agent(id).unwrap()
}

fn is_ground(simulation: &Simulation, at: [f64; 2]) -> bool {
    let plan = simulation.world().plan();
    plan.contains(plan.to_local(at))
}

fn events_until(simulation: &mut Simulation, time: f64) -> Result<Vec<Event>> {
    let mut events = Vec::new();
    while !simulation.world().has_reached(time) {
        simulation.step()?;
        events.extend(simulation.drain_events());
    }
    Ok(events)
}

fn kinds_of(agent: AgentId, events: &[Event]) -> Vec<EventKind> {
    events.iter().filter(|event| event.agent == agent).map(|event| event.kind).collect()
}

/// Begins to restore a simulation that has one of the [`CLOCKS`].
fn restorer<'a>(movement: &str, checkpoint: &'a Checkpoint) -> Restorer<'a> {
    let steered = Steered::new(Velocity::default(), Layers::empty());
    let restorer = Simulation::restore(checkpoint, Eikonal::default(), steered);
    if movement.ends_with("events") { restorer.clock(EventClock::default()) } else { restorer }
}

#[test]
fn people_follow_a_place_that_moves_and_stand_once_it_has_gone() -> Result<()> {
    for movement in MOVEMENTS {
        let mut simulation = hall(movement).build()?;
        let flag = simulation.add_place("flag", &square(4.0, 4.0))?;
        let soldier = simulation.add([2.2, 4.6], &walker().exit("flag"))?;
        let events = events_until(&mut simulation, 4.0)?;
        assert_eq!(kinds_of(soldier, &events), [EventKind::Arrived(flag)], "{movement}");

        // An arrival stands while the new area is still under the person.
        simulation.move_place(flag, &rectangle(3.2, 3.2, 6.0, 6.0))?;
        assert!(events_until(&mut simulation, 5.0)?.is_empty(), "{movement}");
        assert_eq!(person(&simulation, soldier).status(), Status::Arrived);

        simulation.move_place(flag, &square(10.0, 4.0))?;
        assert_eq!(person(&simulation, soldier).status(), Status::Walking);
        let events = events_until(&mut simulation, 13.0)?;
        assert_eq!(kinds_of(soldier, &events), [EventKind::Arrived(flag)], "{movement}");
        assert!(person(&simulation, soldier).point().x > 9.7, "{movement}");

        simulation.move_place(flag, &square(2.0, 4.0))?;
        simulation.run_until(14.0)?;
        simulation.remove_place(flag)?;
        let events = events_until(&mut simulation, 22.0)?;
        assert_eq!(kinds_of(soldier, &events), [EventKind::PlaceRemoved(flag)], "{movement}");
        let soldier = person(&simulation, soldier);
        assert!(soldier.status() == Status::Standing && soldier.point().x > 7.5, "{movement}");
    }
    Ok(())
}

#[test]
fn people_leave_where_an_exit_is_now_and_stay_counted_once_it_has_gone() -> Result<()> {
    for movement in MOVEMENTS {
        let mut simulation = hall(movement).build()?;
        let west = id(&simulation, "west");
        let east = id(&simulation, "east");
        simulation.add([4.2, 1.0], &walker())?;
        simulation.add([2.2, 7.0], &walker().exit("west"))?;
        simulation.step()?;
        simulation.move_place(west, &rectangle(6.0, 0.0, 6.8, 8.0))?;
        let events = events_until(&mut simulation, 6.0)?;
        let is_right = |own: &Event| {
            let x = simulation.world().plan().to_point(own.at).x;
            own.kind == EventKind::Exited(west) && (5.9..6.9).contains(&x)
        };
        assert!(events.len() == 2 && events.iter().all(is_right), "{movement}: {events:?}");

        let bound = simulation.add([4.2, 5.0], &walker().exit("west"))?;
        let free = simulation.add([4.2, 3.0], &walker())?;
        simulation.remove_place(west)?;
        // Opening and closing another exit must not bring the removed one back.
        simulation.close(east, Notice::AtOnce)?;
        simulation.open(east)?;
        let events = events_until(&mut simulation, 22.0)?;
        let expected = [EventKind::PlaceRemoved(west), EventKind::Exited(east)];
        assert_eq!(kinds_of(bound, &events), expected, "{movement}");
        assert_eq!(kinds_of(free, &events), expected[1..], "{movement}");

        simulation.add_place("west", &square(1.0, 1.0))?;
        let world = simulation.world();
        assert_eq!(Vec::from_iter(world.places().iter().map(Place::exited)), [2, 2, 0]);
        assert_eq!(Vec::from_iter(world.exits().map(Place::id)), [east]);
    }
    Ok(())
}

#[test]
fn a_stale_id_is_refused_and_a_refused_call_changes_nothing() -> Result<()> {
    let mut simulation = hall("velocity").build()?;
    let old = simulation.add_place("flag", &square(4.0, 4.0))?;
    simulation.remove_place(old)?;
    let new = simulation.add_place("flag", &square(8.0, 4.0))?;
    assert!(new != old && new.index() == old.index());
    assert!(simulation.world().place_by_id(old).is_none());
    let soldier = simulation.add([2.0, 2.0], &walker().exit("flag"))?;
    let before = simulation.checkpoint()?.to_bytes()?;

    let refusals = [
        simulation.move_place(old, &square(1.0, 1.0)),
        simulation.remove_place(old),
        simulation.open(old),
        simulation.close(old, Notice::AtOnce),
        simulation.set_goal(soldier, Goal::To(old)),
        simulation.route(Goal::To(old), 0.2).map(drop),
        simulation.add([3.0, 3.0], &walker().goal(Goal::To(old))).map(drop),
    ];
    for refusal in refusals {
        let message = refusal.unwrap_err().to_string();
        assert_eq!(message, "the exit or place with the id 2 has been removed");
    }
    let off_plan = simulation.move_place(new, &square(40.0, 4.0));
    assert!(matches!(off_plan, Err(Error::OffPlan { .. })));
    assert!(simulation.checkpoint()?.to_bytes()? == before);
    Ok(())
}

#[test]
fn a_queue_keeps_its_order_when_its_stop_moves() -> Result<()> {
    for movement in CLOCKS {
        let desk = Stop::new(square(6.0, 3.4)).wait(5.0).capacity(1);
        let mut simulation = hall(movement).stop("desk", desk).build()?;
        let desk = id(&simulation, "desk");
        let customer = walker().via(Journey::new().stop("desk"));
        let [first, second, third] = [5.5, 4.0, 2.5].map(|x| simulation.add([x, 4.0], &customer));
        simulation.run_until(4.5)?;
        assert_eq!(simulation.world().places()[desk.index()].queued(), 2);

        // The last in the queue is now the nearest.
        simulation.move_place(desk, &square(1.5, 6.0))?;
        let events = events_until(&mut simulation, 45.0)?;
        let served = events.iter().filter(|event| event.kind == EventKind::Departed(desk));
        let served = Vec::from_iter(served);
        assert_eq!(Vec::from_iter(served.iter().map(|own| own.agent)), [first?, second?, third?]);
        // The first has 3.5 m to walk, and waits anew.
        assert!(served[0].time > 4.5 + 2.9 + 5.0 && simulation.is_finished(), "{movement}");
    }
    Ok(())
}

#[test]
fn a_journey_takes_another_stop_of_a_choice_or_leaves_a_removed_one_out() -> Result<()> {
    for movement in CLOCKS {
        let desk = |x| Stop::new(square(x, 3.4)).wait(2.0).capacity(1);
        let mut simulation = hall(movement)
            .stop("near", desk(4.0))
            .stop("far", desk(7.0))
            .stop("shop", desk(10.0))
            .build()?;
        let [west, east, near, far, shop] =
            ["west", "east", "near", "far", "shop"].map(|name| id(&simulation, name));
        let journey = Journey::new().shortest_queue(["near", "far"]).stop("shop");
        let customer = simulation.add([3.0, 4.0], &walker().via(journey).exit("west"))?;
        let other = simulation.add([14.0, 1.0], &walker())?;
        simulation.run_until(1.5)?;
        [near, shop, west].into_iter().try_for_each(|place| simulation.remove_place(place))?;
        // New places take the indices of the two stops, and one takes a name too.
        simulation.add_place("shop", &square(7.0, 6.0))?;
        simulation.add_place("bench", &square(9.0, 6.0))?;
        assert!(simulation.audit().is_empty());

        let events = events_until(&mut simulation, 20.0)?;
        let expected = [
            EventKind::PlaceRemoved(near),
            EventKind::PlaceRemoved(shop),
            EventKind::PlaceRemoved(west),
            EventKind::Arrived(far),
            EventKind::Departed(far),
            EventKind::Exited(east),
        ];
        assert_eq!(kinds_of(customer, &events), expected, "{movement}");
        assert!(!kinds_of(other, &events).contains(&EventKind::PlaceRemoved(near)));
    }
    Ok(())
}

#[test]
fn a_source_shares_a_removed_exits_weight_among_the_others() -> Result<()> {
    let profile = walker().exits([("west", 1.0), ("north", 4.0), ("east", 3.0)]);
    let source = Source::new(rectangle(6.0, 1.0, 10.0, 6.0), 240.0).stop(100.0).profile(profile);
    let mut simulation = hall("velocity").exit("north", square(7.0, 6.8)).source(source).build()?;
    simulation.remove_place(id(&simulation, "north"))?;
    simulation.run_until(f64::INFINITY)?;
    let exited = Vec::from_iter(simulation.world().places().iter().map(Place::exited));
    // A quarter of 400 is 100, with a standard deviation of 8.7.
    assert!(exited[0].abs_diff(100) < 26 && exited[0] + exited[1] == 400, "{exited:?}");
    Ok(())
}

#[test]
fn a_door_takes_its_wall_and_its_timed_changes_along() -> Result<()> {
    let [at_top, at_foot] = [[8.2, 6.6], [8.2, 1.4]];
    for movement in CLOCKS {
        let mut simulation = rooms(movement)
            .closed_door("door", top())
            .change(2.0, Change::open("door").until(3.0))
            .change(5.0, Change::open("door").until(6.0))
            .build()?;
        let door = id(&simulation, "door");
        let in_the_way = simulation.add(at_foot, &walker().goal(Goal::Stand))?;
        simulation.move_place(door, &foot())?;
        assert!(is_ground(&simulation, at_top) && !is_ground(&simulation, at_foot));
        let events = events_until(&mut simulation, 2.5)?;
        assert_eq!(kinds_of(in_the_way, &events), [EventKind::Displaced]);
        assert!(is_ground(&simulation, at_foot));
        simulation.run_until(4.0)?;
        assert!(is_ground(&simulation, at_top) && !is_ground(&simulation, at_foot));

        simulation.remove_place(door)?;
        assert!(is_ground(&simulation, at_foot));
        simulation.run_until(7.0)?;
        assert!(is_ground(&simulation, at_foot));
    }
    Ok(())
}

#[test]
fn removing_a_locked_door_lets_people_through_to_their_next_stop() -> Result<()> {
    let mut simulation = rooms("velocity")
        .closed_door("top", top())
        .closed_door("foot", foot())
        .change(100.0, Change::open("top"))
        .place("desk", square(10.0, 6.0))
        .exit("back", square(0.0, 0.0))
        .build()?;
    let [door, desk, out] = ["top", "desk", "out"].map(|name| id(&simulation, name));
    let journey = Journey::new().stop("top").stop("desk");
    let visitor = simulation.add([6.0, 6.6], &walker().via(journey).exit("out"))?;
    simulation.run_until(3.0)?;
    simulation.remove_place(door)?;
    let kinds = kinds_of(visitor, &events_until(&mut simulation, 20.0)?);
    assert!(kinds.contains(&EventKind::Departed(desk)), "{kinds:?}");
    assert_eq!(kinds.last(), Some(&EventKind::Exited(out)));
    Ok(())
}

#[test]
fn situations_go_to_whichever_place_has_the_name_after_a_restore_too() -> Result<()> {
    let situations = || {
        let guest = AgentType::new("guest", ["thirsty"], ["go"])
            .transition(Transition::new("thirsty", "go", "thirsty", 1.0));
        let go = Action::new("go").motion(Motion::go(["bar"]));
        Situations::new(Model::new().action(go).agent_type(guest)).unwrap()
    };
    let mut simulation =
        hall("velocity").place("bar", square(12.0, 4.0)).behaviour(situations()).build()?;
    let guest = simulation.add([6.0, 4.6], &walker().with(situations().mind("guest").unwrap()))?;
    simulation.run_until(1.0)?;
    simulation.remove_place(id(&simulation, "bar"))?;
    simulation.add_place("toilet", &square(10.0, 1.0))?;
    simulation.run_until(3.0)?;
    assert_eq!(person(&simulation, guest).status(), Status::Standing);

    let checkpoint = simulation.checkpoint()?;
    let mut simulation = restorer("velocity", &checkpoint).behaviour(situations()).build()?;
    let bar = simulation.add_place("bar", &square(3.0, 4.0))?;
    let events = events_until(&mut simulation, 9.0)?;
    assert!(kinds_of(guest, &events).contains(&EventKind::Arrived(bar)));
    Ok(())
}

#[test]
fn markers_that_come_and_go_need_few_entries_and_never_share_an_id() -> Result<()> {
    let mut simulation = hall("velocity").build()?;
    let mut ids = std::collections::HashSet::new();
    for _ in 0..10_000 {
        let marker = simulation.add_place("marker", &rectangle(4.0, 4.0, 4.2, 4.2))?;
        assert!(ids.insert(marker));
        simulation.remove_place(marker)?;
    }
    // An entry serves 4,096 places.
    assert_eq!(simulation.world().places().len(), 2 + 3);
    assert!(ids.into_iter().all(|id| simulation.world().place_by_id(id).is_none()));
    Ok(())
}

/// With a few places, arrivals are found by a scan of them all, and with many by lookups.
#[test]
fn places_that_nobody_uses_change_nothing() -> Result<()> {
    for movement in MOVEMENTS {
        let run = |markers: usize| {
            let customer = walker().via(Journey::new().stop("desk")).exit("east");
            let mut simulation = hall(movement)
                .exit("corner", square(0.0, 0.0))
                .stop("desk", Stop::new(square(8.0, 4.0)).wait(0.5).capacity(2))
                .group(Group::within(rectangle(1.2, 0.0, 14.0, 8.0), 20))
                .group(Group::within(rectangle(4.0, 0.0, 12.0, 8.0), 4).profile(customer))
                .build()?;
            let detoured = simulation.add([14.2, 1.0], &walker())?;
            simulation.set_detour(detoured, Some(Vec2::new(1.0, 0.0)))?;
            for index in 0..markers {
                let x = (index % 50) as f64 * 0.3;
                let y = (index / 50) as f64 * 0.4;
                simulation.add_place(&index.to_string(), &rectangle(x, y, x + 0.2, y + 0.2))?;
            }
            let events = events_until(&mut simulation, 25.0)?;
            assert!(simulation.is_finished(), "{movement}");
            Ok::<_, Error>(events)
        };
        assert_eq!(run(0)?, run(1000)?, "{movement}");
    }
    Ok(())
}

#[test]
fn an_exit_with_an_index_past_sixteen_bits_is_remembered() -> Result<()> {
    struct Far;
    impl ExitChoice for Far {
        fn choose(&mut self, person: &mut Evacuee<'_>) -> Option<PlaceId> {
            person.exits().last()
        }
    }
    let add = |builder: SimulationBuilder, index: u32| {
        builder.place(index.to_string(), rectangle(4.0, 4.0, 4.1, 4.1))
    };
    let builder = (0..66_000).fold(hall("velocity"), add).exit("far", square(8.0, 6.8));
    let mut simulation = builder.exit_choice(Far).build()?;
    let far = id(&simulation, "far");
    let leaver = simulation.add([6.0, 6.0], &walker())?;
    assert_eq!(person(&simulation, leaver).chosen_exit(), Some(far));
    assert_eq!(kinds_of(leaver, &events_until(&mut simulation, 5.0)?), [EventKind::Exited(far)]);
    Ok(())
}

/// Two rooms with doors, queues, a source and timed changes, which [`edit_at_random`] changes.
fn busy(movement: &str, seed: u64) -> Result<Simulation> {
    let desk = |x, y| Stop::new(square(x, y)).wait(1.0).capacity(1);
    let journey = Journey::new()
        .shortest_queue(["desk 1", "desk 2"])
        .branch([(1.0, Journey::new().stop("top")), (1.0, Journey::new().stop("foot"))])
        .stop("lounge");
    let profile = walker().via(journey).exits([("out", 2.0), ("back", 1.0), ("lounge", 0.5)]);
    rooms(movement)
        .seed(seed)
        .exit("back", square(0.0, 6.8))
        .door("top", top())
        .door("foot", foot())
        .stop("desk 1", desk(5.0, 2.0))
        .stop("desk 2", desk(5.0, 5.0))
        .stop("lounge", Stop::new(rectangle(10.0, 3.0, 12.0, 5.0)).wait(2.0))
        .change(4.0, Change::close("top", Notice::OnArrival).until(9.0))
        .change(6.0, Change::close("out", Notice::OnArrival).until(12.0))
        .group(Group::within(rectangle(2.0, 0.0, 8.0, 8.0), 10).profile(profile.clone()))
        .source(Source::new(rectangle(1.0, 2.0, 2.0, 5.0), 40.0).stop(12.0).profile(profile))
        .build()
}

fn edit_at_random(simulation: &mut Simulation, mut stream: Stream) -> Result<()> {
    let places = simulation.world().places().iter().filter(|place| !place.is_removed());
    let places = Vec::from_iter(places.map(Place::id));
    let area = square(14.0 * stream.uniform(), 6.5 * stream.uniform());
    match (places.get(stream.below(places.len())), stream.below(5)) {
        (Some(&place), 0..3) => simulation.move_place(place, &area),
        (Some(&place), 3) => simulation.remove_place(place),
        _ => simulation.add_place(&stream.below(1 << 30).to_string(), &area).map(drop),
    }
}

#[test]
fn random_edits_lose_nobody_and_give_one_result_across_checkpoints() -> Result<()> {
    const EDITS: Purpose = Purpose::new("tests/edits");
    for (seed, movement) in (0..8).zip(CLOCKS.into_iter().cycle()) {
        let mut unbroken = busy(movement, seed)?;
        let mut broken = busy(movement, seed)?;
        for second in 1..16 {
            let stream = unbroken.world().random(EDITS).key(second);
            edit_at_random(&mut unbroken, stream.clone())?;
            edit_at_random(&mut broken, stream)?;
            if second % 3 == seed % 3 {
                broken = restorer(movement, &broken.checkpoint()?).build()?;
            }
            let events = events_until(&mut unbroken, second as f64)?;
            assert_eq!(events, events_until(&mut broken, second as f64)?, "seed {seed}");
            let world = unbroken.world();
            assert_eq!(world.state_hash(), broken.world().state_hash(), "seed {seed}");
            assert_eq!(world.counts().exited, world.places().iter().map(Place::exited).sum());
            for agent in world.people() {
                if let Goal::To(place) = agent.goal() {
                    assert!(world.place_by_id(place).is_some(), "seed {seed}: {agent:?}");
                    let is_walking = agent.status() == Status::Walking;
                    assert!(!is_walking || agent.route().is_some(), "seed {seed}: {agent:?}");
                }
            }
        }
    }
    Ok(())
}

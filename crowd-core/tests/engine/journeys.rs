//! Stops, queues, branches, and sources whose rates change.

use std::collections::HashMap;

use crowd_core::*;

use crate::support::*;

fn stop_at(x: f64, y: f64) -> Stop {
    Stop::new(rectangle(x, y, x + 1.0, y + 1.0))
}

fn travellers(count: usize, journey: Journey) -> Group {
    Group::within(rectangle(0.0, 0.0, 5.0, 10.0), count).profile(Profile::new().via(journey))
}

fn log(simulation: &mut Simulation) -> Vec<Event> {
    let mut events = Vec::new();
    while !simulation.is_finished() {
        simulation.step().unwrap();
        events.extend(simulation.drain_events());
        assert!(simulation.world().time() < 2000.0, "{:?}", simulation.world().people().next());
    }
    events
}

fn served(simulation: &Simulation) -> Vec<u64> {
    simulation.world().places()[1..].iter().map(Place::served).collect()
}

#[test]
fn stops_are_made_in_order_and_for_their_time() {
    let builder =
        hall().stop("a", stop_at(19.0, 8.0).wait(3.0)).place("b", rectangle(6.0, 1.0, 7.0, 2.0));
    let mut simulation = builder
        .group(travellers(1, Journey::new().stop("a").stop("a").stop("b").stop("a")))
        .build()
        .unwrap();
    let [east, a, b] = [0, 1, 2].map(|index| simulation.world().places()[index].id());
    let events = log(&mut simulation);
    let visits = [a, a, b, a]
        .into_iter()
        .flat_map(|stop| [EventKind::Arrived(stop), EventKind::Departed(stop)]);
    assert_eq!(
        Vec::from_iter(events.iter().map(|event| event.kind)),
        Vec::from_iter(visits.chain([EventKind::Exited(east)]))
    );
    let waits =
        events.chunks_exact(2).map(|pair| ((pair[1].time - pair[0].time) * 100.0).round() / 100.0);
    assert_eq!(Vec::from_iter(waits), [3.0, 3.0, 0.0, 3.0]);
}

#[test]
fn a_stop_never_serves_more_than_its_capacity() {
    let desk = stop_at(12.0, 4.0).wait(Distribution::Uniform { min: 1.0, max: 5.0 }).capacity(3);
    let mut simulation = hall()
        .stop("desk", desk)
        .group(travellers(60, Journey::new().stop("desk")))
        .build()
        .unwrap();
    let (mut since, mut most, mut waits) = (HashMap::new(), 0, Vec::new());
    for event in log(&mut simulation) {
        match event.kind {
            EventKind::Arrived(_) => assert!(since.insert(event.agent, event.time).is_none()),
            EventKind::Departed(_) => waits.push(event.time - since.remove(&event.agent).unwrap()),
            _ => {}
        }
        most = most.max(since.len());
    }
    assert_eq!((most, waits.len()), (3, 60));
    assert!(
        waits.iter().all(|wait| (1.0..5.1).contains(wait))
            && (waits.iter().sum::<f64>() / 60.0 - 3.0).abs() < 0.4
    );
}

#[test]
fn a_queue_is_first_come_first_served() {
    let profile = Profile::new().speed(1.0).via(Journey::new().stop("desk"));
    let source = Source::new(rectangle(1.0, 4.4, 1.2, 4.6), 30.0).stop(24.0).profile(profile);
    let mut simulation = hall()
        .stop("desk", stop_at(15.0, 4.0).wait(6.0).capacity(1))
        .source(source)
        .build()
        .unwrap();
    let order = log(&mut simulation)
        .into_iter()
        .filter(|event| matches!(event.kind, EventKind::Arrived(_)))
        .map(|event| event.agent.number());
    assert_eq!(Vec::from_iter(order), Vec::from_iter(1..=12));
}

#[test]
fn of_those_who_join_at_once_the_nearest_goes_first() {
    for (x, spacing) in [(9.3, -0.45), (11.7, 0.45)] {
        let line = Group::at((0..4).map(|place| [x + spacing * f64::from(place), 4.5]))
            .profile(Profile::new().speed(1.0).via(Journey::new().stop("desk")));
        let mut simulation = hall()
            .stop("desk", stop_at(10.0, 4.0).wait(3.0).capacity(1))
            .group(line)
            .build()
            .unwrap();
        let arrivals = log(&mut simulation)
            .into_iter()
            .filter(|event| matches!(event.kind, EventKind::Arrived(_)));
        assert_eq!(Vec::from_iter(arrivals.map(|event| event.agent.number())), [1, 2, 3, 4]);
    }
}

#[test]
fn branches_are_drawn_by_weight_and_join_again() {
    let inner =
        Journey::new().stop("a").branch([(1.0, Journey::new().stop("b")), (1.0, Journey::new())]);
    let journey = Journey::new()
        .branch([(0.0, Journey::new().stop("c").stop("c")), (3.0, inner), (1.0, Journey::new())])
        .stop("c");
    let builder = hall()
        .stop("a", stop_at(7.0, 1.0))
        .stop("b", stop_at(9.0, 8.0))
        .stop("c", stop_at(14.0, 4.0));
    let mut simulation = builder
        .group(Group::at([[1.0, 1.0]; 2000]).profile(Profile::new().via(journey)))
        .build()
        .unwrap();
    log(&mut simulation);
    let counts = served(&simulation);
    assert!(
        counts[0].abs_diff(1500) < 60 && counts[1].abs_diff(750) < 65 && counts[2] == 2000,
        "{counts:?}"
    );
}

#[test]
fn shortest_queues_share_the_work_by_how_fast_each_serves() {
    let builder = hall()
        .stop("slow", stop_at(12.0, 3.0).wait(20.0).capacity(1))
        .stop("fast", stop_at(12.0, 6.0).wait(5.0).capacity(1));
    let mut simulation = builder
        .group(travellers(50, Journey::new().shortest_queue(["slow", "fast"])))
        .build()
        .unwrap();
    log(&mut simulation);
    assert!((10..=14).contains(&served(&simulation)[0]), "{:?}", served(&simulation));
}

#[test]
fn those_who_leave_a_queue_in_any_way_free_their_place() {
    let builder = hall().stop("desk", stop_at(8.0, 4.0).wait(30.0).capacity(1));
    let mut simulation = builder.group(travellers(8, Journey::new().stop("desk"))).build().unwrap();
    for way in 0..6 {
        simulation.run_until(simulation.world().time() + 14.0).unwrap();
        let wanted = if way < 3 { Status::Arrived } else { Status::Queuing };
        let id = simulation.world().people().find(|agent| agent.status() == wanted).unwrap().id();
        match way % 3 {
            0 => simulation.remove(id),
            1 => simulation.immobilise(id),
            _ => simulation.set_goal(id, Goal::NearestExit),
        }
        .unwrap();
    }
    log(&mut simulation);
    assert_eq!((served(&simulation)[0], simulation.world().counts().exited), (2, 4));
}

#[test]
fn a_stop_that_is_cut_off_is_audited_and_passed_over_where_there_is_a_choice() {
    let build = |journey| {
        let builder = hall()
            .stop("near", stop_at(8.0, 0.5).capacity(1))
            .stop("far", stop_at(15.0, 8.0).capacity(1));
        let fence = Change::obstacle(rectangle(7.0, 0.0, 10.0, 2.0), Notice::AtOnce);
        builder
            .change(0.0, fence)
            .group(Group::at([[1.0, 8.0]]).profile(Profile::new().via(journey)))
            .build()
            .unwrap()
    };
    let problems = build(Journey::new().stop("far").stop("near")).audit();
    assert_eq!(problems[0].to_string(), "group 1: there is no route from (1, 8) to \"near\"");
    let mut simulation = build(Journey::new().shortest_queue(["near", "far"]));
    log(&mut simulation);
    assert_eq!(served(&simulation), [0, 1]);
}

#[test]
fn a_stop_that_is_lost_is_left_out_unless_it_will_come_back() {
    for (until, expected) in [(f64::INFINITY, [0, 3]), (30.0, [3, 3])] {
        let rubble = Change::obstacle(rectangle(11.0, 0.0, 14.0, 1.5), Notice::AtOnce).until(until);
        let builder = hall()
            .stop("a", stop_at(12.0, 0.2).wait(1.0).capacity(1))
            .stop("b", stop_at(15.0, 8.0))
            .change(1.0, rubble);
        let walkers = Group::at([[1.0, 5.0]; 3])
            .profile(Profile::new().via(Journey::new().stop("a").stop("b")));
        let mut simulation = builder.group(walkers).build().unwrap();
        log(&mut simulation);
        assert_eq!(served(&simulation), expected);
    }
}

#[test]
fn somebody_who_is_called_and_cannot_come_does_not_hold_up_the_rest() {
    let mut simulation = hall()
        .stop("desk", stop_at(8.0, 4.0).wait(2.0).capacity(1))
        .group(travellers(8, Journey::new().stop("desk")))
        .build()
        .unwrap();
    simulation.run_until(8.0).unwrap();
    let id =
        simulation.world().people().find(|agent| agent.status() == Status::Queuing).unwrap().id();
    simulation.delay(id, 500.0).unwrap();
    simulation.run_until(100.0).unwrap();
    assert_eq!(simulation.world().counts().exited, 7);
    log(&mut simulation);
    assert_eq!(served(&simulation), [8]);
}

#[test]
fn bad_journeys_are_refused_by_name() {
    let journeys = [
        Journey::new().stop("east"),
        Journey::new().stop("bar"),
        Journey::new().shortest_queue([""; 0]),
        Journey::new().branch([(-1.0, Journey::new())]),
    ];
    let builder =
        hall().stop("a", stop_at(1.0, 1.0).capacity(0)).stop("b", stop_at(1.0, 1.0).wait(-1.0));
    let expected = [
        "\"a\": capacity is 0, but must be from 1 to 1000000000 people",
        "\"b\": wait is -1, but must be from 0 to 1000000000 s",
        "group 1: \"east\" is an exit, not a stop",
        "group 2: there is no exit or place \"bar\"",
        "group 3: the number of stops to choose from in via is 0, but must be at least 1",
        "group 4: via is -1, but must be from 0 to 1000000000 as a weight",
    ];
    let builder = journeys
        .into_iter()
        .fold(builder, |builder, journey| builder.group(travellers(1, journey)));
    assert_eq!(builder.build().unwrap_err().to_string(), expected.join("\n"));
}

fn entries(simulation: &mut Simulation) -> Vec<f64> {
    let first: Vec<_> = simulation.drain_events().collect();
    let entries =
        first.into_iter().chain(log(simulation)).filter(|event| event.kind == EventKind::Entered);
    entries.map(|event| (event.time * 100.0).round() / 100.0).collect()
}

#[test]
fn a_sources_rate_changes_on_time() {
    let source = Source::new(rectangle(1.0, 1.0, 9.0, 9.0), 30.0)
        .rate_from(4.0, 0.0)
        .rate_from(10.0, 120.0)
        .rate_from(11.25, 12.0)
        .rate_from(20.0, 0.0);
    let mut simulation = hall().source(source).build().unwrap();
    assert_eq!(entries(&mut simulation), [0.0, 2.0, 10.0, 10.5, 11.0, 13.75, 18.75]);
    let backwards =
        Source::new(rectangle(1.0, 1.0, 9.0, 9.0), 1.0).rate_from(5.0, 1.0).rate_from(4.0, 1.0);
    assert!(
        hall()
            .source(backwards)
            .build()
            .unwrap_err()
            .to_string()
            .contains("per_minute is 4, but must be from 5")
    );
}

#[test]
fn the_host_changes_a_rate_from_now_on() {
    let source = Source::new(rectangle(1.0, 1.0, 9.0, 9.0), 60.0).rate_from(50.0, 600.0).stop(60.0);
    let mut simulation = hall().source(source).build().unwrap();
    simulation.run_until(3.0).unwrap();
    simulation.set_rate(0, 0.0).unwrap();
    assert!(simulation.set_rate(1, 1.0).is_err() && simulation.set_rate(0, f64::NAN).is_err());
    log(&mut simulation);
    assert_eq!(simulation.world().counts().spawned, 4);
}

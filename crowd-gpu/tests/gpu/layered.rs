//! Layered movement agrees with the CPU's bit for bit.

use crowd_core::ndarray::Array2;
use crowd_core::{
    Agent, Behaviour, Change, Distribution, FixedClock, Goal, Group, Journey, Notice, Orders,
    Profile, Simulation, SimulationBuilder, Slope, Source, Stop, Vec2,
};
use crowd_fields::{Backflow, Eikonal};
use crowd_gpu::Gpu;
use crowd_layers::{Congestion, Hazard, Layered, Layers, Occupancy, Openness, Painted, PathPlan};

use crate::support::*;

fn assert_same(cpu: &Simulation, device: &Simulation) {
    let (theirs, ours) = (cpu.world(), device.world());
    for agent in theirs.people() {
        let state = |own: Agent<'_>| {
            (own.position(), own.velocity(), own.status(), own.world().agents().memos()[own.row()])
        };
        let twin = ours.agent(agent.id()).map(state);
        assert_eq!(twin, Some(state(agent)), "person {} at {} s", agent.id(), theirs.time());
    }
    assert_eq!((ours.time(), ours.counts()), (theirs.time(), theirs.counts()));
    assert_eq!(ours.state_hash(), theirs.state_hash(), "at {} s", theirs.time());
}

/// Looks every 7 steps, and returns the GPU's simulation.
fn run_both(gpu: &Gpu, seconds: f64, builder: impl Fn() -> SimulationBuilder) -> Simulation {
    let [mut cpu, mut device] = both(gpu, builder);
    while !cpu.world().has_reached(seconds) {
        let [theirs, ours] = [&mut cpu, &mut device].map(|simulation| {
            simulation.run_ahead(7).unwrap();
            simulation.catch_up().unwrap();
            Vec::from_iter(simulation.drain_events())
        });
        assert_same(&cpu, &device);
        assert_eq!(ours, theirs);
    }
    device
}

fn two_ways() -> Profile {
    Profile::new().exits([("east", 2.0), ("west", 1.0)])
}

fn crossing(builder: SimulationBuilder, count: usize) -> SimulationBuilder {
    builder
        .exit("east", rectangle(23.0, 6.0, 24.0, 10.0))
        .exit("west", rectangle(0.0, 0.0, 1.0, 3.0))
        .group(Group::anywhere(count).profile(two_ways()))
}

fn source(per_minute: f64) -> Source {
    Source::new(rectangle(1.0, 11.0, 4.0, 15.0), per_minute).profile(two_ways())
}

#[test]
fn for_crowds_of_any_size() {
    let gpu = gpu!();
    for (seed, count) in (1..).zip([0, 1, 2, 127, 129, 1500]) {
        run_both(&gpu, 15.0, || crossing(plain("layered", cluttered()), count).seed(seed));
    }
}

#[test]
fn until_the_very_step_in_which_the_last_has_left() {
    let gpu = gpu!();
    let builder = || crossing(plain("layered", cluttered()), 60).source(source(90.0).stop(20.0));
    let [mut cpu, mut device] = both(&gpu, builder);
    cpu.run_until(f64::INFINITY).unwrap();
    device.run_until(f64::INFINITY).unwrap();
    assert_same(&cpu, &device);
    assert_eq!(device.world().counts().exited, 90);
}

#[test]
fn with_full_sources_delays_and_every_goal() {
    let gpu = gpu!();
    let device = run_both(&gpu, 30.0, || {
        let aiming = |goal| Group::anywhere(15).profile(Profile::new().goal(goal));
        let late = two_ways().delay(Distribution::Uniform { min: 0.0, max: 4.0 });
        let hasty = two_ways().speed(Distribution::Uniform { min: 1.0, max: 9.0 }).delay(0.3);
        crossing(plain("layered", cluttered()), 300)
            .place("corner", rectangle(20.0, 13.0, 24.0, 16.0))
            .group(aiming(Goal::Stand))
            .group(aiming(Goal::Manual))
            .group(aiming(Goal::Along(Vec2::new(-1.0, 0.4))))
            .group(Group::anywhere(20).profile(Profile::new().exit("corner")))
            .group(Group::anywhere(50).profile(late.clone()))
            .source(source(2500.0).profile(late))
            .source(source(30.0).start(5.0).profile(hasty))
            .clock(FixedClock::new(0.25))
    });
    assert!(device.world().counts().queued > 100 && device.world().counts().spawned > 600);
}

#[test]
fn with_every_stock_layer_and_any_navigator() {
    let gpu = gpu!();
    let layers = || {
        let stripes =
            Array2::from_shape_fn((40, 60), |(row, column)| 1.0 / (1 + (row + column) % 3) as f32);
        Layers::empty()
            .with("open", Openness::default())
            .with("plan", PathPlan::new(0.03).unwrap().with_free_diagonals())
            .with("stripes", Painted::new(stripes).unwrap())
            .with("crowd", Occupancy::new(0.7).unwrap())
            .with("smoke", Hazard::new([10.2, 11.0], 0.8, 4.0, 1.5).unwrap().without_rerouting())
    };
    let builder = |gap| {
        let movement = Layered::new(layers()).with_time_gap(gap).unwrap();
        crossing(plain("layered", cluttered()).movement(movement), 300).source(source(200.0))
    };
    run_both(&gpu, 15.0, || builder(0.0));
    run_both(&gpu, 15.0, || builder(0.6).navigator(Eikonal::default()));
    run_both(&gpu, 15.0, || builder(1.2).navigator(Backflow::default()));
}

#[test]
fn with_hazards_that_appear_and_congestion() {
    let gpu = gpu!();
    let hazard = |centre: [f64; 2], start| {
        Hazard::new(centre, 1.2, 3.0, 1.0).unwrap().during(start..12.0).unwrap()
    };
    let device = run_both(&gpu, 20.0, || {
        let add = |layers: Layers| {
            layers
                .with("fire", hazard([11.0, 11.0], 3.0))
                .with("gas", hazard([3.0, 13.0], 8.0).without_rerouting())
        };
        crossing(moving("layered", cluttered(), add), 400).source(source(300.0))
    });
    assert!(device.world().counts().immobilised > 10);
    run_both(&gpu, 20.0, || {
        let builder =
            moving("layered", cluttered(), |layers| layers.with("jams", Congestion::default()));
        let nearest = Profile::new().delay(Distribution::Uniform { min: 0.0, max: 9.0 });
        crossing(builder, 100).group(Group::anywhere(400).profile(nearest)).source(source(40.0))
    });
}

#[test]
fn with_exits_doors_and_obstacles_that_close() {
    let gpu = gpu!();
    for notice in [Notice::AtOnce, Notice::OnArrival] {
        let device = run_both(&gpu, 30.0, || {
            crossing(plain("layered", cluttered()), 400)
                .door("gap", rectangle(13.6, 7.0, 14.4, 9.0))
                .source(source(120.0))
                .change(2.0, Change::close("west", notice).until(25.0))
                .change(14.0, Change::close("gap", notice).until(18.0))
                .change(19.0, Change::obstacle(rectangle(11.0, 6.0, 13.0, 8.0), notice).until(22.0))
        });
        assert!(usage(&device).loads < 250);
    }
}

#[test]
fn on_stairs() {
    let gpu = gpu!();
    let stair =
        Slope::stair(rectangle(8.0, 0.0, 12.0, 16.0), [8.0, 1.0, 0.0], [12.0, 2.0, 2.0]).unwrap();
    run_both(&gpu, 15.0, || crossing(plain("layered", cluttered()), 300).slope(stair.clone()));
}

/// Now and then it walks off to the north-west.
struct Absent;

impl Behaviour for Absent {
    type Memory = ();

    fn decide(&self, agent: Agent<'_>, _: &mut (), orders: &mut Orders<'_>) {
        let strays = (agent.world().steps() / 20 + agent.id().number()).is_multiple_of(4);
        orders.set_detour(strays.then_some(Vec2::new(-1.0, 1.0)));
    }
}

#[test]
fn with_behaviours_and_journeys_on_the_cpu() {
    let gpu = gpu!();
    run_both(&gpu, 10.0, || crossing(plain("layered", cluttered()), 200).behaviour(Absent));
    let device = run_both(&gpu, 25.0, || {
        let shopper = two_ways().via(Journey::new().stop("till"));
        crossing(plain("layered", cluttered()), 50)
            .stop("till", Stop::new(rectangle(9.0, 12.0, 11.0, 14.0)).wait(1.0).capacity(2))
            .source(source(60.0).stop(10.0).profile(shopper))
    });
    assert!(device.world().place("till").unwrap().served() > 5);
}

#[test]
fn when_the_host_adds_moves_and_removes_people() {
    let gpu = gpu!();
    let mut pair =
        both(&gpu, || crossing(plain("layered", cluttered()), 200).source(source(100.0)));
    for round in 0..12 {
        for simulation in &mut pair {
            simulation.run_ahead(9).unwrap();
            let newcomers = [0; 3].map(|_| simulation.add([9.13, 3.07], &two_ways()).unwrap());
            simulation.set_position(newcomers[0], [19.9, 2.0]).unwrap();
            let eldest = simulation.world().people().map(|agent| agent.id()).min().unwrap();
            simulation.remove(eldest).unwrap();
            simulation.set_rate(0, 50.0 * f64::from(round)).unwrap();
        }
        assert_same(&pair[0], &pair[1]);
    }
}

//! Walls hold, nobody is lost, and a run repeats.

use crowd_core::{
    Change, Distribution, Event, EventKind, Goal, Group, Notice, Observer, Plan, Polygon, Profile,
    SimulationBuilder, Source, Status, World,
};
use crowd_fields::Backflow;
use crowd_gpu::{Error, GpuBackend};
use crowd_layers::{Hazard, Layers};

use crate::support::*;

/// Checks each step of each person against the true walls.
#[derive(Default)]
struct Watch(std::collections::HashMap<u64, crowd_core::Local>);

impl Observer for Watch {
    fn observe(&mut self, world: &World, _: &[Event]) {
        assert_nobody_is_lost(world);
        for agent in world.people() {
            let before = self.0.insert(agent.id().number(), agent.position());
            let is_clear = before.is_none_or(|from| world.plan().sees(from, agent.position()));
            assert!(is_clear, "{agent:?} has come through a wall");
        }
    }
}

#[test]
fn no_force_drives_anybody_through_a_wall_even_far_from_the_origin() {
    let gpu = gpu!();
    let gale = "fn gale(person: Person) -> vec2f {
        let angle = f32(person.number) * 2.4 + floor(time() * value(0));
        return vec2f(cos(angle), sin(angle)) * 1e30 / f32(person.number % 7u);
    }";
    let wedge = Polygon::new([[7900.0, 7900.0], [7906.0, 7900.3], [7900.5, 7904.0]]).unwrap();
    let blade = [[7901.0, 7900.5], [7901.001, 7900.5], [7902.0, 7902.0]];
    let plan = Plan::new([wedge.with_hole(blade).unwrap(), rectangle(0.0, 0.0, 1.0, 1.0)]).unwrap();
    for (movement, turns) in [("velocity", 2.0), ("social force", 8.0)] {
        let mut backend = GpuBackend::on(&gpu).unwrap().with_force("gale", gale).unwrap();
        backend.set_values(&[turns]).unwrap();
        let runners = Profile::new().radius(0.05).speed(20.0).goal(Goal::Stand);
        let builder = plain(movement, plan.clone()).group(Group::anywhere(150).profile(runners));
        let mut simulation = builder.backend(backend).build().unwrap();
        simulation.add_observer(Watch::default());
        simulation.run_until(3.0).unwrap();
        let world = simulation.world();
        let at_walls =
            world.people().filter(|agent| !world.plan().fits(agent.position(), 0.02)).count();
        assert!(
            at_walls > 10 && world.counts().present == 150,
            "{movement}: {at_walls} are at walls"
        );
    }
}

/// Sources, delays, a closed exit that people find out about, and a fire.
fn eventful(movement: &str) -> SimulationBuilder {
    let fire = Hazard::new([10.0, 11.0], 0.8, 2.0, 1.0).unwrap().during(1.0..2.5).unwrap();
    let anybody = Profile::new()
        .radius(Distribution::Uniform { min: 0.18, max: 0.22 })
        .delay(Distribution::Uniform { min: 0.0, max: 1.0 });
    moving(movement, cluttered(), |layers: Layers| layers.with("fire", fire))
        .exit("east", rectangle(23.0, 6.0, 24.0, 10.0))
        .exit("west", rectangle(0.0, 0.0, 1.0, 3.0))
        .group(Group::anywhere(300).profile(Profile::new().radius(0.18)))
        .source(Source::new(rectangle(1.0, 11.0, 4.0, 15.0), 900.0).profile(anybody))
        .change(3.0, Change::close("west", Notice::OnArrival))
}

#[test]
fn a_run_repeats_exactly_however_often_it_is_read() {
    let gpu = gpu!();
    for movement in MOVEMENTS {
        let [mut unseen, mut watched] = [0; 2].map(|_| on(&gpu, eventful(movement)));
        watched.add_observer(Watch::default());
        unseen.run_until(5.0).unwrap();
        watched.run_until(5.0).unwrap();
        assert_eq!(unseen.world().counts(), watched.world().counts(), "{movement}");
        assert_eq!(unseen.world().state_hash(), watched.world().state_hash(), "{movement}");
        assert!(usage(&unseen).submissions < usage(&watched).submissions);
        assert!(unseen.world().counts().immobilised > 0 && unseen.world().counts().spawned > 340);
    }
}

#[test]
fn an_exit_that_closes_lets_nobody_out_and_people_go_to_another() {
    let gpu = gpu!();
    for notice in [Notice::AtOnce, Notice::OnArrival] {
        let builder = plain("velocity", cluttered())
            .navigator(Backflow::default())
            .exit("east", rectangle(23.0, 6.0, 24.0, 10.0))
            .exit("west", rectangle(0.0, 0.0, 1.0, 3.0))
            .group(Group::anywhere(100));
        let mut simulation = on(&gpu, builder);
        simulation.run_ahead(40).unwrap();
        let west = simulation.world().place("west").unwrap().id();
        simulation.close(west, notice).unwrap();
        let before = simulation.world().places()[west.index()].exited();
        simulation.run_ahead(50).unwrap();
        simulation.catch_up().unwrap();
        let has_found =
            simulation.drain_events().any(|event| event.kind == EventKind::FoundClosed(west));
        assert_eq!(has_found, notice == Notice::OnArrival);
        simulation.run_until(200.0).unwrap();
        assert!(before > 0 && simulation.world().places()[west.index()].exited() == before);
        assert_eq!(simulation.world().counts().exited, 100);
    }
}

#[test]
fn a_hazard_that_the_host_drops_stops_those_in_it_and_the_rest_go_round() {
    let gpu = gpu!();
    let builder = moving("velocity", hall(30.0, 12.0), |layers| {
        layers.with("none", crowd_layers::Obstacles::default())
    })
    .exit("east", rectangle(29.0, 0.0, 30.0, 12.0))
    .group(Group::within(rectangle(0.0, 0.0, 18.0, 12.0), 150));
    let mut simulation = on(&gpu, builder);
    simulation.run_until(2.0).unwrap();
    let centre = simulation.world().plan().to_local([16.0, 6.0]);
    let inside = simulation.world().agents().within(centre, 2.0).count() as u64;
    let steered =
        simulation.movement_mut::<crowd_layers::Steered<crowd_fields::Velocity>>().unwrap();
    steered.layers_mut().insert("fire", Hazard::new([16.0, 6.0], 2.0, 4.0, 1.0).unwrap()).unwrap();
    simulation.run_until(200.0).unwrap();
    assert!(inside > 3 && simulation.is_finished());
    assert_eq!(simulation.world().counts().immobilised, inside);
    assert!(simulation.world().people().all(|agent| agent.status() == Status::Immobilised));
}

#[test]
fn buffers_grow_for_a_source_that_outruns_its_exit() {
    let gpu = gpu!();
    let builder = plain("velocity", hall(120.0, 60.0))
        .exit("east", rectangle(119.0, 0.0, 120.0, 2.0))
        .source(
            Source::new(rectangle(0.0, 0.0, 120.0, 60.0), 600.0)
                .rate_from(2.0, 30_000.0)
                .rate_from(8.0, 6e4)
                .stop(9.0),
        );
    let mut simulation = on(&gpu, builder);
    simulation.run_until(10.0).unwrap();
    assert_nobody_is_lost(simulation.world());
    assert_eq!(
        (simulation.world().counts().spawned, simulation.world().counts().queued),
        (4020, 0)
    );
}

#[test]
fn a_million_people_run_in_memory_that_grows_linearly() {
    let gpu = gpu!();
    let bytes = [250_000, 1_000_000].map(|count: usize| {
        let side = (count as f64).sqrt();
        let plan = Plan::with_cell_size([rectangle(0.0, 0.0, side, side)], 0.5).unwrap();
        let [mut cpu, mut simulation] = both(&gpu, || {
            // On cells this coarse the device marches its routes, so the CPU must too.
            plain("social force", plan.clone())
                .navigator(crowd_fields::Eikonal::default().marching())
                .exit("east", rectangle(side - 1.0, 0.0, side, side))
                .group(Group::anywhere(count))
        });
        cpu.run_until(0.02).unwrap();
        simulation.run_until(0.02).unwrap();
        let world = simulation.world();
        assert_nobody_is_lost(world);
        let agrees = |own: &crowd_core::Agent<'_>| {
            let twin = cpu.world().agent(own.id());
            twin.is_some_and(|twin| (twin.velocity() - own.velocity()).length() < 1e-3)
        };
        assert!(world.people().filter(|own| !agrees(own)).count() < count / 1000);
        assert!(world.counts().spawned == count as u64 && world.counts().exited > 100);
        usage(&simulation).memory as f64 / count as f64
    });
    assert!((bytes[1] / bytes[0] - 1.0).abs() < 0.1 && bytes[1] < 256.0, "{bytes:?} bytes each");
}

#[test]
fn a_pile_on_one_point_parts_as_on_the_cpu_or_is_refused() {
    let gpu = gpu!();
    for count in [40, 12_000] {
        let builder =
            || plain("velocity", hall(3.0, 3.0)).group(Group::at(vec![[0.3, 0.3]; count]));
        let mut device = on(&gpu, builder());
        if let Err(error) = device.step() {
            assert!(
                count > 40 && matches!(Error::within(&error), Some(Error::CutShort)),
                "{error}"
            );
            assert_eq!(
                (device.world().steps(), device.world().counts().present),
                (0, count as u64)
            );
            continue;
        }
        let mut cpu = builder().build().unwrap();
        cpu.step().unwrap();
        for agent in device.world().people() {
            let twin = cpu.world().agent(agent.id()).unwrap();
            assert!(
                (agent.velocity() - twin.velocity()).length() < 1e-3,
                "{agent:?} against {twin:?}"
            );
        }
    }
}

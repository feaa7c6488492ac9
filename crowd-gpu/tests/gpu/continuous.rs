//! The continuous models agree with the CPU's, step by step and as a whole.

use std::collections::HashMap;

use crowd_core::{
    AgentId, Batch, Distribution, Goal, Grid, Group, Movement, Moves, Profile, Simulation,
    SimulationBuilder, Slope, Source, Vec2, Walker, ndarray::Array2,
};
use crowd_fields::movement::SocialForceParameters;
use crowd_fields::{Backflow, SocialForce, Velocity};
use crowd_gpu::Gpu;
use crowd_layers::{Hazard, Openness};
use crowd_mdp::Planner;

use crate::contact::wheelchair_against;
use crate::support::*;

/// In m/s, after one step from the same state.
const TOLERANCE: f32 = 1e-3;

fn varied() -> Profile {
    Profile::new().radius(Distribution::Uniform { min: 0.16, max: 0.25 })
}

fn with_exits(builder: SimulationBuilder) -> SimulationBuilder {
    builder
        .exit("east", rectangle(23.0, 6.0, 24.0, 10.0))
        .exit("west", rectangle(0.0, 0.0, 1.0, 3.0))
}

fn crossing(builder: SimulationBuilder, count: usize) -> SimulationBuilder {
    let profile = varied().exits([("east", 1.0), ("west", 1.0)]);
    with_exits(builder).group(Group::anywhere(count).profile(profile))
}

/// The velocity model on the CPU. It can be given the memos to end a step with, as a host cannot set them.
#[derive(Default)]
struct Twin {
    model: Velocity,
    memos: HashMap<AgentId, u32>,
}

impl Movement for Twin {
    fn velocity(&self, walker: Walker<'_>) -> Vec2 {
        self.model.velocity(walker)
    }

    fn move_batch(&self, batch: Batch<'_>, moves: &mut Moves<'_>) {
        self.model.move_batch(batch, moves);
        for (index, walker) in batch.walkers().enumerate() {
            self.memos.get(&walker.id()).into_iter().for_each(|&memo| moves.remember(index, memo));
        }
    }

    fn reach(&self, largest_radius: f32) -> f32 {
        self.model.reach(largest_radius)
    }

    fn preferred_dt(&self) -> f64 {
        self.model.preferred_dt()
    }
}

fn twins(gpu: &Gpu, movement: &str, builder: impl Fn() -> SimulationBuilder) -> [Simulation; 2] {
    let cpu = if movement == "velocity" { builder().movement(Twin::default()) } else { builder() };
    [cpu.build().unwrap(), on(gpu, builder())]
}

/// The differences in velocity after each step. Before each, the CPU's people are put where the GPU's
/// are. They keep their own memos only for every other step, so that those too must be right.
fn differences([mut cpu, mut device]: [Simulation; 2], steps: usize) -> Vec<f32> {
    let mut differences = Vec::new();
    for step in 0..steps {
        device.step().unwrap();
        if let Some(twin) = cpu.movement_mut::<Twin>() {
            let memos = device.world().people().zip(device.world().agents().memos());
            twin.memos =
                memos.filter(|_| step % 2 == 1).map(|(own, &memo)| (own.id(), memo)).collect();
        }
        cpu.step().unwrap();
        let (ours, theirs) = (device.world().counts(), cpu.world().counts());
        assert_eq!((ours.spawned, ours.exited), (theirs.spawned, theirs.exited));
        for agent in device.world().people() {
            let twin = cpu.world().agent(agent.id()).unwrap();
            assert_eq!(agent.status(), twin.status());
            assert!(agent.position().distance(twin.position()) < 0.1, "{agent:?} against {twin:?}");
            differences.push((agent.velocity() - twin.velocity()).length());
            cpu.set_position(agent.id(), agent.point()).unwrap();
            cpu.set_velocity(agent.id(), agent.velocity()).unwrap();
        }
    }
    differences
}

/// A rounding can tip a choice between two ways, so one in a thousand may be off by more.
fn assert_close(differences: &[f32], what: &str) {
    let off = differences.iter().filter(|&&difference| difference > TOLERANCE).count();
    let worst = differences.iter().copied().fold(0.0, f32::max);
    println!("{what}: {off} of {}, worst {worst}", differences.len());
    assert!(
        off <= differences.len() / 1000,
        "{what}: {off} of {}, up to {worst}",
        differences.len()
    );
}

#[test]
fn one_step_agrees_for_crowds_of_any_size() {
    let gpu = gpu!();
    for movement in ["velocity", "social force"] {
        for (seed, count) in (1..).zip([0, 1, 2, 127, 128, 129, 300, 1025]) {
            let mut pair = both(&gpu, || crossing(plain(movement, cluttered()), count).seed(seed));
            for simulation in &mut pair {
                let purpose = crowd_core::Purpose::new("test");
                let people = simulation.world().people();
                let moves: Vec<_> =
                    people.map(|own| (own.id(), own.random(purpose).direction())).collect();
                moves.into_iter().for_each(|(id, way)| simulation.set_velocity(id, way).unwrap());
            }
            let differences = differences(pair, 1);
            assert!(differences.len() + 15 > count);
            assert_close(&differences, &format!("{count} by {movement}"));
        }
    }
}

#[test]
fn every_step_agrees_while_people_give_way_to_a_wheelchair() {
    let gpu = gpu!();
    for (movement, steps) in [("velocity", 100), ("social force", 500)] {
        let pair = twins(&gpu, movement, || wheelchair_against(movement, 10));
        assert_close(&differences(pair, steps), movement);
    }
}

#[test]
fn every_step_agrees_in_a_jam_of_people_who_go_both_ways() {
    let gpu = gpu!();
    for (movement, steps) in [("velocity", 200), ("social force", 700)] {
        let builder = || {
            let standing = varied().goal(Goal::Stand);
            let late = varied().delay(Distribution::Uniform { min: 0.0, max: 5.0 });
            crossing(plain(movement, cluttered()), 250)
                .group(Group::anywhere(20).profile(standing))
                .group(Group::anywhere(20).profile(late.clone()))
                .group(Group::anywhere(10).profile(varied().goal(Goal::Along(Vec2::new(1.0, 0.3)))))
                .group(Group::at([[13.0, 8.0]]).profile(varied().goal(Goal::Manual)))
                .group(Group::at([[10.0, 3.0]; 3]))
                .source(Source::new(rectangle(2.0, 11.0, 4.0, 16.0), 400.0).profile(late))
        };
        assert_close(&differences(twins(&gpu, movement, builder), steps), movement);
    }
}

#[test]
fn forces_that_reach_far_agree() {
    let gpu = gpu!();
    let mut parameters = SocialForceParameters::literature();
    parameters.repulsion_range = 0.3;
    let movement = || SocialForce::new(parameters).unwrap();
    let builder = || crossing(plain("social force", cluttered()).movement(movement()), 150);
    assert_close(&differences(both(&gpu, builder), 30), "a long range");
}

#[test]
fn slopes_slow_people_as_on_the_cpu() {
    let gpu = gpu!();
    let builder = || {
        let heights =
            Array2::from_shape_fn((8, 12), |(row, column)| 0.3 * row as f32 - 0.2 * column as f32);
        let stair =
            Slope::stair(rectangle(8.0, 0.0, 12.0, 16.0), [8.0, 1.0, 0.0], [12.0, 1.0, 2.0]);
        crossing(plain("velocity", cluttered()), 100)
            .heights(Grid::new(heights, [0.0, 0.0], 2.0).unwrap())
            .slope(stair.unwrap())
    };
    assert_close(&differences(twins(&gpu, "velocity", builder), 40), "slopes");
}

/// The mean times of the last exit over some seeds, on the CPU and on the GPU.
fn evacuation_times(gpu: &Gpu, seeds: u64, builder: impl Fn() -> SimulationBuilder) -> [f64; 2] {
    let mut times = [0.0; 2];
    for seed in 0..seeds {
        for (time, mut simulation) in times.iter_mut().zip(both(gpu, || builder().seed(seed))) {
            simulation.run_until(300.0).unwrap();
            assert!(simulation.is_finished());
            assert_nobody_is_lost(simulation.world());
            *time += simulation.world().last_exit_time().unwrap() / seeds as f64;
        }
    }
    println!("{times:?}");
    times
}

fn through_the_gap(builder: SimulationBuilder) -> SimulationBuilder {
    let crowd = Group::within(rectangle(8.0, 2.0, 14.0, 14.0), 120);
    builder.exit("east", rectangle(16.0, 0.0, 24.0, 16.0)).group(crowd)
}

#[test]
fn evacuation_times_agree_within_five_percent() {
    let gpu = gpu!();
    for movement in ["velocity", "social force"] {
        let builder =
            || through_the_gap(plain(movement, cluttered()).navigator(Backflow::default()));
        let [cpu, device] = evacuation_times(&gpu, 5, builder);
        assert!((device / cpu - 1.0).abs() < 0.05, "{movement}: {device} s against {cpu} s");
    }
}

#[test]
fn so_they_do_with_layers_and_a_planners_routes() {
    let gpu = gpu!();
    let fire = || Hazard::new([11.0, 11.0], 0.6, 2.5, 1.0).unwrap().during(2.0..20.0).unwrap();
    let layers = |layers: crowd_layers::Layers| {
        layers.with("fire", fire()).with("open", Openness::default())
    };
    let builder =
        || through_the_gap(moving("velocity", cluttered(), layers).navigator(Planner::default()));
    let [cpu, device] = evacuation_times(&gpu, 5, builder);
    assert!((device / cpu - 1.0).abs() < 0.05, "{device} s against {cpu} s");
}

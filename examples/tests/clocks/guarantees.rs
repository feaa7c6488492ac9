//! The engine's guarantees hold on the event clock.

use crowd_core::*;
use crowd_des::EventClock;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::*;

/// Few who walk among many who creep or wait, so that rows are mended and not sorted.
fn mixed_crowd(builder: SimulationBuilder, count: usize) -> SimulationBuilder {
    let group = |count, profile: Profile| Group::anywhere(count).profile(profile);
    builder
        .group(group(count / 20, Profile::new()))
        .group(group(
            count / 2,
            Profile::new().speed(Distribution::Uniform { min: 0.02, max: 0.2 }),
        ))
        .group(group(
            count / 2,
            Profile::new().delay(Distribution::Uniform { min: 0.0, max: 100.0 }),
        ))
}

#[test]
fn one_seed_gives_one_result_on_any_number_of_threads() {
    for movement in on_either_clock() {
        let hash = |threads| {
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
                let plan = Plan::with_cell_size([rectangle(0.0, 0.0, 90.0, 90.0)], 0.25).unwrap();
                let builder =
                    builder(movement, plan).exit("east", rectangle(89.0, 40.0, 90.0, 50.0));
                let mut simulation =
                    mixed_crowd(builder, 9000).clock(EventClock::new(0.2)).build().unwrap();
                simulation.run_until(3.0).unwrap();
                (simulation.world().state_hash(), simulation.world().counts())
            })
        };
        assert_eq!([hash(2), hash(5)], [hash(1); 2], "{movement}");
    }
}

/// Darts anywhere at any speed, or gives a NaN.
struct Wild;

impl Movement for Wild {
    fn velocity(&self, walker: Walker<'_>) -> Vec2 {
        let mut random = walker.random(Purpose::new("wild")).key(walker.world().steps());
        let speed = [0.0, 0.0, 0.01, 0.01, 0.1, 0.1, 1.0, 30.0, 1e9, f32::NAN][random.below(10)];
        if walker.status() == Status::Walking { random.direction() * speed } else { Vec2::ZERO }
    }

    fn reach(&self, _: f32) -> f32 {
        0.6
    }
}

#[derive(Clone, Default)]
struct Number(u64);

proptest! {
    #![proptest_config(Config { cases: 12, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() })]

    #[test]
    fn nobody_crosses_a_thin_wall_or_is_lost_or_missed_by_a_search(seed: u64, resolution in 0.02..2.0, is_wild: bool) {
        let rooms = [rectangle(0.0, 0.0, 15.0, 30.0), rectangle(15.02, 0.0, 30.0, 30.0)];
        let builder = builder("rule", Plan::with_cell_size(rooms, 0.25)?)
            .exit("west", rectangle(0.0, 0.0, 0.5, 1.0))
            .exit("east", rectangle(29.5, 29.0, 30.0, 30.0));
        let builder = if is_wild { builder.movement(Wild) } else { builder };
        let mut simulation = mixed_crowd(builder, 600).seed(seed).clock(EventClock::new(resolution)).build()?;
        let is_west = |agent: &Agent<'_>| agent.point().x < 15.01;
        let start: Vec<_> = simulation.world().people().map(|agent| (agent.id(), is_west(&agent))).collect();
        for &(id, _) in &start {
            simulation.data_mut::<Number>(id)?.0 = id.number();
        }
        for _ in 0..100 {
            simulation.step()?;
            let world = simulation.world();
            let counts = simulation.world().counts();
            prop_assert_eq!(counts.spawned, counts.exited + counts.present);
            let present: Vec<_> = start.iter().filter_map(|&(id, was_west)| Some((world.agent(id)?, id, was_west))).collect();
            prop_assert_eq!(present.len() as u64, counts.present);
            for (agent, id, was_west) in present {
                prop_assert!(agent.id() == id && agent.data::<Number>().unwrap().0 == id.number());
                prop_assert!(is_west(&agent) == was_west && world.plan().contains(agent.live_position()));
            }
            let order = |agent: Agent<'_>| (world.agents().strips().of(agent.position().y), agent.position().x);
            prop_assert!(world.people().map(order).is_sorted());
            prop_assert!(world.people().all(|agent| world.agents().strips().rows(order(agent).0).contains(&agent.row())));
            for agent in world.people().step_by(40) {
                let is_near = |other: &Agent<'_>| {
                    other.id() != agent.id() && is_west(other) == is_west(&agent)
                        && (other.position() - agent.position()).length_squared() <= 4.0
                };
                prop_assert!(agent.neighbours(2.0).map(|other| other.id()).eq(world.people().filter(is_near).map(|other| other.id())));
            }
        }
    }
}

#[test]
fn an_obstacle_that_falls_in_mid_stride_is_not_walked_through() -> Result<()> {
    let mut simulation =
        hall("move-avoid").group(one_at(5.0, 10.0, 0.1)).clock(EventClock::new(2.0)).build()?;
    simulation.run_until(10.0)?;
    simulation.add_obstacle(&rectangle(5.4, 5.0, 5.5, 15.0), Notice::AtOnce)?;
    simulation.add_obstacle(&rectangle(6.5, 5.0, 6.6, 15.0), Notice::AtOnce)?;
    assert!((numbered(&simulation, 1).point().x - 6.0).abs() < 1e-3);
    simulation.run_until(40.0)?;
    assert!((5.5..6.5).contains(&numbered(&simulation, 1).point().x));
    Ok(())
}

#[test]
fn a_clock_can_change_between_the_two_kinds_of_step() -> Result<()> {
    struct Alternating(u32);
    impl Clock for Alternating {
        fn advance(&mut self, engine: &mut Engine) -> Result<()> {
            self.0 += 1;
            let time = f64::from(self.0) * 0.1;
            if self.0 % 10 < 3 {
                engine.advance_to(time)
            } else {
                engine.advance_due::<()>(time, |_, _, _| ())
            }
        }
    }
    let mut simulation =
        hall("velocity").group(one_at(2.0, 10.0, 1.0)).clock(Alternating(0)).build()?;
    simulation.run_until(10.0)?;
    assert!((numbered(&simulation, 1).point().x - 12.0).abs() < 1e-3);
    assert_eq!(simulation.world().counts().decisions, 40);
    Ok(())
}

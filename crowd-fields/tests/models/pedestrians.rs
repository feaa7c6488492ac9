//! Whole runs of the social force model.

use crowd_core::*;
use crowd_fields::movement::SocialForceParameters;
use crowd_fields::*;
use proptest::prelude::*;

use crate::support::*;

fn on(plan: Plan) -> SimulationBuilder {
    Simulation::builder(plan, Eikonal::default(), SocialForce::default())
}

#[track_caller]
fn assert_empties(builder: SimulationBuilder, within: f64) -> f64 {
    let mut simulation = builder.build().unwrap();
    simulation.run_until(within).unwrap();
    assert!(
        simulation.is_finished(),
        "{:?}",
        simulation.world().people().take(5).collect::<Vec<_>>()
    );
    simulation.world().time()
}

/// A room of 8 m by 6 m, with a door of this width in a wall at x = 6.
fn through_a_door(width: f64) -> SimulationBuilder {
    let below = 3.05 - 0.5 * width;
    let above = 3.05 + 0.5 * width;
    on(room(8.0, 6.0, &[[6.0, -1.0, 6.2, below], [6.0, above, 6.2, 7.0]]))
        .exit("out", rectangle(7.0, 0.0, 8.0, 6.0))
}

#[test]
fn a_lone_walker_keeps_its_speed() {
    let walker = Group::at([[2.0, 1.0]]).profile(Profile::new().speed(1.33));
    let time = assert_empties(
        on(room(44.0, 2.0, &[])).exit("end", rectangle(42.0, 0.0, 44.0, 2.0)).group(walker),
        60.0,
    );
    // Getting up to speed loses one relaxation time.
    approx::assert_abs_diff_eq!(time, 40.0 / 1.33 + 0.22, epsilon = 0.05);
}

#[test]
fn nobody_sticks_dead_ahead_of_an_obstacle_or_at_a_corner() {
    let blocks =
        [[4.0, 4.0, 6.0, 6.0], [5.0, 1.0, 5.02, 9.0], [4.9, 4.9, 5.1, 5.1], [5.0, -1.0, 6.0, 5.0]];
    for (block, nudge) in
        blocks.iter().flat_map(|block| [-1e-4, 0.0, 1e-4].map(|nudge| (block, nudge)))
    {
        let builder = || {
            on(room(10.0, 10.0, &[*block]))
                .exit("out", rectangle(9.0, 4.5 + nudge, 10.0, 5.5 + nudge))
        };
        let walker = || Group::at([[1.0, 5.0]]).profile(Profile::new().speed(1.0));
        assert_empties(builder().group(walker()), 17.0);
        assert_empties(builder().group(walker()).navigator(Backflow::default()), 22.0);
        assert_empties(builder().group(walker()).navigator(Wavefront::default()), 22.0);
    }
}

#[test]
fn door_posts_stop_a_slow_walker_only_in_helbings_own_model() {
    let slow = |y| Group::at([[5.0, y]]).profile(Profile::new().speed(0.2));
    for (width, y) in [(0.45, 3.05), (0.5, 0.5), (0.6, 3.05), (0.6, 5.0), (0.8, 2.0)] {
        assert_empties(through_a_door(width).group(slow(y)), 40.0);
    }
    let helbing = SocialForce::new(SocialForceParameters::literature()).unwrap();
    let mut simulation = through_a_door(0.6).movement(helbing).group(slow(3.05)).build().unwrap();
    simulation.run_until(100.0).unwrap();
    assert!(!simulation.is_finished());
}

#[test]
fn no_arch_at_a_narrow_door_lasts() {
    for width in [0.55, 0.7, 0.9] {
        let mirrored = Group::at([[5.0, 2.55], [5.0, 3.55]]).profile(Profile::new().speed(1.0));
        assert_empties(through_a_door(width).group(mirrored), 60.0);
        for seed in 0..6 {
            let crowd = Group::within(rectangle(0.0, 0.0, 5.5, 6.0), 40);
            assert_empties(through_a_door(width).seed(seed).group(crowd), 120.0);
        }
    }
}

#[test]
fn an_exit_with_no_room_for_a_body_takes_those_who_touch_it() {
    let sill = [7.98, 2.0, 8.1, 3.0];
    let dot = [4.0, 3.0, 4.1, 3.1];
    let slot = [7.7, 2.9, 8.0, 3.1];
    let across_wall = [7.98, 2.0, 10.0, 4.0];
    for [left, bottom, right, top] in [sill, dot, slot, across_wall] {
        let builder = on(room(12.0, 6.0, &[[8.0, -1.0, 8.2, 7.0]]))
            .exit("out", rectangle(left, bottom, right, top));
        assert_empties(builder.group(Group::within(rectangle(0.0, 0.0, 8.0, 6.0), 60)), 40.0);
    }
}

#[test]
fn people_pass_head_on_and_round_somebody_who_stands() {
    let corridor = || {
        on(room(12.0, 2.0, &[]))
            .exit("west", rectangle(0.0, 0.0, 1.0, 2.0))
            .exit("east", rectangle(11.0, 0.0, 12.0, 2.0))
    };
    let walker = |x, exit| Group::at([[x, 1.0]]).profile(Profile::new().speed(1.3).exit(exit));
    assert_empties(corridor().group(walker(2.0, "east")).group(walker(10.0, "west")), 10.0);
    let post = Group::at([[6.0, 1.0]]).profile(Profile::new().goal(Goal::Manual));
    let mut simulation = corridor().group(walker(2.0, "east")).group(post).build().unwrap();
    simulation.run_until(10.0).unwrap();
    assert_eq!(simulation.world().counts().exited, 1);
}

#[test]
fn people_at_the_same_point_part() {
    for count in [2, 3, 9, 40] {
        let heap = Group::at(vec![[5.0, 5.0]; count]).profile(Profile::new().goal(Goal::Stand));
        let mut simulation = on(room(10.0, 10.0, &[])).group(heap).build().unwrap();
        simulation.run_until(10.0).unwrap();
        for agent in simulation.world().people() {
            assert!(
                agent.neighbours(0.4).next().is_none()
                    && agent.point().distance([5.0, 5.0].into()) < 4.0
            );
        }
    }
}

#[test]
fn a_crowd_that_runs_at_a_thin_wall_stays_on_its_side_and_gets_out() {
    let plan = room(30.0, 10.0, &[[25.0, -1.0, 25.02, 11.0]]);
    let runners = Profile::new().speed(4.0).goal(Goal::Along(Vec2::new(1.0, 0.0)));
    let builder = on(plan).exit("west", rectangle(0.0, 0.0, 1.0, 10.0));
    let mut simulation = builder
        .group(Group::within(rectangle(1.0, 0.0, 22.0, 10.0), 800).profile(runners))
        .build()
        .unwrap();
    let mut nearest = 0.0f64;
    while simulation.world().time() < 15.0 {
        simulation.step().unwrap();
        for Point { x, y } in simulation.world().people().map(|agent| agent.point()) {
            assert!(x < 25.0 && y > 0.0 && y < 10.0);
            nearest = nearest.max(x);
        }
    }
    assert!(nearest > 24.85, "bodies must be crushed against the wall");
    for id in simulation.world().people().map(|agent| agent.id()).collect::<Vec<_>>() {
        simulation.set_goal(id, Goal::NearestExit).unwrap();
    }
    simulation.run_until(40.0).unwrap();
    assert_eq!(simulation.world().counts().exited, 800);
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn a_crowd_gets_out_of_any_clutter(seed: u64, ) {
        let builder = on(cluttered(seed, Plan::DEFAULT_CELL_SIZE)).seed(seed).exit("out", rectangle(0.0, 0.0, 2.0, 2.0));
        assert_empties(builder.group(Group::anywhere(100)), 600.0);
    }

    #[test]
    fn the_state_hash_is_the_same_on_1_2_and_5_threads(seed: u64, count in 1000..6000usize) {
        let hash = |threads| {
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
                let mut simulation = on(room(60.0, 40.0, &[[20.0, 10.0, 20.02, 30.0], [40.0, 15.0, 45.0, 25.0]]))
                    .seed(seed)
                    .exit("out", rectangle(58.0, 0.0, 60.0, 40.0))
                    .group(Group::anywhere(count))
                    .source(Source::new(rectangle(0.0, 0.0, 3.0, 40.0), 3000.0))
                    .build()
                    .unwrap();
                simulation.run_until(1.0).unwrap();
                simulation.world().state_hash()
            })
        };
        prop_assert_eq!([hash(2), hash(5)], [hash(1); 2]);
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn constants_at_the_ends_of_their_ranges_give_no_nan(ends: [bool; 13]) {
        let mut ends = ends.into_iter();
        let mut end = |least: f32, most: f32| if ends.next().unwrap() { most } else { least };
        let mut constants = SocialForceParameters::default();
        constants.mass = end(10.0, 500.0);
        constants.relaxation_time = end(0.05, 10.0);
        constants.repulsion = end(0.0, 1e5);
        constants.repulsion_range = end(0.01, 1.0);
        constants.stiffness = end(0.0, 1e7);
        constants.friction = end(0.0, 1e7);
        constants.fidget = end(0.0, 1e4);
        constants.navigation_weight = end(0.0, 10.0);
        constants.collision_weight = end(0.0, 10.0);
        constants.steering = end(0.0, 1e4);
        constants.view_distance = end(0.1, 10.0);
        constants.view_angle = end(0.0, 180.0);
        let heap = Group::at((0..30).map(|index| [0.3 + 0.01 * f64::from(index / 2), 0.3]));
        let heap = heap.profile(Profile::new().radius(f64::from(end(0.05, 1.0))).goal(Goal::Along(Vec2::new(1.0, 0.0))));
        let mut simulation = on(room(8.0, 8.0, &[])).movement(SocialForce::new(constants).unwrap()).group(heap).build().unwrap();
        for _ in 0..50 {
            simulation.step().unwrap();
            prop_assert!(simulation.world().people().all(|agent| agent.position().is_finite() && agent.velocity().is_finite()));
        }
    }
}

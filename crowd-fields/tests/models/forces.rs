//! One step of the SIMD kernel, against the plain version and against the equations.

use crowd_core::*;
use crowd_fields::movement::SocialForceParameters;
use crowd_fields::*;
use proptest::prelude::*;

use crate::support::*;

/// Each person's velocity after a step, by id, for a random crowd in a square of side `spread`.
fn after_one_step(
    movement: impl Movement,
    seed: u64,
    count: usize,
    spread: f64,
    largest: f64,
) -> Vec<Vec2> {
    let plan = cluttered(seed, 0.2);
    let mut simulation =
        Simulation::builder(plan.clone(), Eikonal::default(), movement).build().unwrap();
    let mut stream = Stream::new(seed, Purpose::new("crowd"));
    let mut ids = Vec::new();
    while ids.len() < count {
        let at = [15.9 - spread * stream.uniform(), 15.9 - spread * stream.uniform()];
        let goal = if stream.below(5) == 0 { Goal::Stand } else { Goal::Along(stream.direction()) };
        let profile =
            Profile::new().radius(Distribution::Uniform { min: 0.15, max: largest }).goal(goal);
        // Some are put at one point.
        for _ in 0..if plan.fits(plan.to_local(at), 0.1) { 1 + stream.below(40) / 39 } else { 0 } {
            let id = simulation.add(at, &profile).unwrap();
            simulation.set_velocity(id, stream.direction() * stream.uniform() as f32).unwrap();
            ids.push(id);
        }
    }
    simulation.step().unwrap();
    ids.iter().map(|&id| simulation.world().agent(id).unwrap().velocity()).collect()
}

proptest! {
    #![proptest_config(seeded(64))]

    /// The tolerance is 0.1 mm/s after a step of 0.01 s, which is a force of 0.8 N. In heaps of
    /// bodies over 0.3 m, where forces reach 10⁹ N, it is 1 mm/s.
    #[test]
    fn the_kernel_equals_the_plain_version(
        seed: u64,
        count in prop_oneof![1..20usize, 20..900usize],
        spread in 5.0..15.0,
        largest in prop_oneof![4 => 0.15..0.3, 1 => 0.3..0.6],
        helbing: bool,
    ) {
        let parameters = if helbing { SocialForceParameters::literature() } else { SocialForceParameters::default() };
        let model = || SocialForce::new(parameters).unwrap();
        let fast = after_one_step(model(), seed, count, spread, largest);
        let plain = after_one_step(Plain(model()), seed, count, spread, largest);
        for (number, (fast, plain)) in (1..).zip(fast.into_iter().zip(plain)) {
            prop_assert!((fast - plain).length() < if largest < 0.3 { 1e-4 } else { 1e-3 }, "person {number}: {fast:?} against {plain:?}");
        }
    }
}

/// The force on the first of some people, from its change of velocity over a very short step.
fn force_on_first(
    parameters: SocialForceParameters,
    people: &[([f64; 2], [f32; 2], Goal)],
) -> Vec2 {
    let plan = room(20.0, 20.0, &[[14.0, 5.0, 14.02, 15.0]]);
    let builder =
        Simulation::builder(plan, Eikonal::default(), SocialForce::new(parameters).unwrap());
    let mut simulation = builder.clock(FixedClock::new(0.001)).build().unwrap();
    let mut ids = Vec::new();
    for &(at, velocity, goal) in people {
        ids.push(simulation.add(at, &Profile::new().speed(1.0).goal(goal)).unwrap());
        simulation.set_velocity(ids[ids.len() - 1], velocity).unwrap();
    }
    simulation.step().unwrap();
    (simulation.world().agent(ids[0]).unwrap().velocity() - people[0].1.into()) * 80.0 / 0.001
}

#[track_caller]
fn assert_force(force: Vec2, x: f32, y: f32) {
    let expected = Vec2::new(x, y);
    assert!(
        (force - expected).length() <= 1e-3 * expected.length(),
        "{force:?} against {expected:?}"
    );
}

const STILL: [f32; 2] = [0.0; 2];
const EAST: Goal = Goal::Along(Vec2::new(1.0, 0.0));

#[test]
fn forces_follow_helbings_equations() {
    let force = |people: &[_]| force_on_first(SocialForceParameters::literature(), people);
    let me = ([10.0, 10.0], STILL, Goal::Stand);
    assert_force(force(&[([10.0, 10.0], [0.25, 0.0], EAST)]), 80.0 * 0.75 / 0.5, 0.0);
    assert_force(force(&[me, ([10.56, 10.0], STILL, Goal::Stand)]), -2000.0 * (-2.0f32).exp(), 0.0);
    let rubbing = ([10.0, 9.62], [0.5, 0.0], Goal::Stand);
    assert_force(force(&[me, rubbing]), 2.4e5 * 0.02 * 0.5, 2000.0 * 0.25f32.exp() + 1.2e5 * 0.02);
    let along_wall = ([10.0, 0.18], [0.5, 0.0], Goal::Stand);
    assert_force(
        force(&[along_wall]),
        -80.0 - 2.4e5 * 0.02 * 0.5,
        2000.0 * 0.25f32.exp() + 1.2e5 * 0.02,
    );
}

#[test]
fn only_forces_under_a_hundredth_of_a_newton_are_dropped() {
    let gap = f64::from(0.08 * (2000.0f32 / 0.0101).ln());
    let force = |people: &[_]| force_on_first(SocialForceParameters::literature(), people);
    for angle in (0..36).map(|tenth| f64::from(10 * tenth).to_radians()) {
        let other = [10.0 + (0.4 + gap) * angle.cos(), 10.0 + (0.4 + gap) * angle.sin()];
        let force = force(&[([10.0, 10.0], STILL, Goal::Stand), (other, STILL, Goal::Stand)]);
        assert_force(force, -0.0101 * angle.cos() as f32, -0.0101 * angle.sin() as f32);
    }
    assert_force(force(&[([10.0, 0.2 + gap], STILL, Goal::Stand)]), 0.0, 0.0101);
}

#[test]
fn somebody_behind_is_heeded_less() {
    let mut parameters = SocialForceParameters::literature();
    parameters.rear_weight = 0.2;
    let push = |x| {
        let me = ([10.0, 10.0], STILL, EAST);
        force_on_first(parameters, &[me, ([x, 10.0], STILL, Goal::Stand)]).x
            - force_on_first(parameters, &[me]).x
    };
    let far = 2000.0 * (-0.2f32 / 0.08).exp();
    let near = 2000.0 * (-0.05f32 / 0.08).exp();
    approx::assert_relative_eq!(
        [push(10.6), push(9.4), push(9.55)][..],
        [-far, 0.2 * far, near - 0.8 * 500.0][..],
        max_relative = 2e-3
    );
}

#[test]
fn nobody_is_felt_through_a_wall() {
    let force = |people: &[_]| force_on_first(SocialForceParameters::default(), people);
    let me = ([13.78, 10.0], [0.5, 0.0], EAST);
    assert_eq!(force(&[me, ([14.1, 10.1], [-1.0, 0.0], Goal::Stand)]), force(&[me]));
}

#[test]
fn people_veer_from_those_whom_they_see_and_close_on() {
    let mut parameters = SocialForceParameters::default();
    parameters.repulsion = 0.0;
    let veer = |at, velocity| {
        force_on_first(parameters, &[([10.0, 10.0], [1.0, 0.0], EAST), (at, velocity, Goal::Stand)])
            .y
    };
    approx::assert_relative_eq!(
        veer([10.9, 10.0], [-1.0, 0.0]),
        -450.0 * 2.0 * (1.0 - 0.9 / 1.35),
        max_relative = 1e-3
    );
    assert!(veer([10.9, 9.8], STILL) > 10.0 && veer([10.9, 10.2], STILL) < -10.0);
    assert_eq!(
        [veer([9.1, 10.2], STILL), veer([10.3, 10.8], STILL), veer([10.9, 10.2], [2.0, 0.0])],
        [0.0; 3]
    );
}

#[test]
fn the_fields_forces_are_weighted() {
    let mut parameters = SocialForceParameters::default();
    parameters.repulsion = 0.0;
    parameters.walls_hold_back = true;
    parameters.navigation_weight = 0.5;
    parameters.collision_weight = 3.0;
    assert_force(
        force_on_first(parameters, &[([10.0, 0.75], STILL, EAST)]),
        0.5 * 80.0 / 0.22,
        3.0 * 5.0,
    );
}

#[test]
fn a_constant_out_of_range_is_named() {
    let mut parameters = SocialForceParameters::default();
    parameters.repulsion_range = -0.1;
    let error = SocialForce::new(parameters).unwrap_err();
    assert_eq!(error.to_string(), "repulsion_range is -0.1, but must be from 0.01 to 1 m");
}

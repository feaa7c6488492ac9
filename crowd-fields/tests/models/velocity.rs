//! One step of the velocity model's kernel, against the plain version and against the equations.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crowd_core::*;
use crowd_fields::movement::VelocityParameters;
use crowd_fields::*;
use proptest::prelude::*;

use crate::support::*;

/// Moves by the kernel, and notes what the plain version would have done.
struct Both {
    model: Velocity,
    plain: std::sync::Mutex<Vec<(AgentId, Vec2)>>,
    in_the_open: AtomicUsize,
}

impl Movement for Both {
    fn velocity(&self, walker: Walker<'_>) -> Vec2 {
        self.model.velocity(walker)
    }
    fn move_batch(&self, batch: Batch<'_>, moves: &mut Moves<'_>) {
        // The guard may change a step that ends at a wall.
        let is_clear = |walker: &Walker<'_>| walker.world().plan().fits(walker.position(), 0.12);
        let plain: Vec<_> = batch
            .walkers()
            .filter(is_clear)
            .map(|walker| (walker.id(), self.velocity(walker)))
            .collect();
        self.in_the_open.fetch_add(plain.len(), Relaxed);
        self.plain.lock().unwrap().extend(plain);
        self.model.move_batch(batch, moves);
    }
    fn reach(&self, radius: f32) -> f32 {
        self.model.reach(radius)
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    /// Over 60 steps, so that impatience and veering come in.
    #[test]
    fn the_kernel_agrees_with_the_plain_version(seed: u64, count in 1..400usize, spread in 1.0..15.0, largest in 0.2..0.6, cautious: bool) {
        let plan = cluttered(seed, 0.2);
        let model = if cautious { Velocity::regulatory() } else { Velocity::default() };
        let both = Both { model, plain: Default::default(), in_the_open: Default::default() };
        let mut simulation = Simulation::builder(plan, Eikonal::default(), both).build().unwrap();
        let mut stream = Stream::new(seed, Purpose::new("crowd"));
        for _ in 0..count {
            let at = [15.9 - spread * stream.uniform(), 15.9 - spread * stream.uniform()];
            let goal = if stream.below(5) == 0 { Goal::Stand } else { Goal::Along(stream.direction()) };
            let profile = Profile::new().goal(goal).radius(Distribution::Uniform { min: 0.15, max: largest }).speed(Distribution::Uniform { min: 0.0, max: 2.0 });
            (0..1 + usize::from(stream.below(20) == 0)).for_each(|_| _ = simulation.add(at, &profile));
        }
        let mut differing = 0;
        for _ in 0..60 {
            simulation.step().unwrap();
            let plain = std::mem::take(simulation.movement_mut::<Both>().unwrap().plain.get_mut().unwrap());
            let differs = |&(id, plain): &(AgentId, Vec2)| (simulation.world().agent(id).unwrap().velocity() - plain).length() > 1e-3;
            differing += plain.into_iter().filter(differs).count();
        }
        // Rounding may tip the choice between two ways that are equally good.
        let compared = *simulation.movement_mut::<Both>().unwrap().in_the_open.get_mut();
        prop_assert!(differing * 2000 <= compared, "{differing} of {compared}");
    }
}

/// The speed of one who follows another at `distance`, in a passage one body wide.
fn following(model: Velocity, distance: f64) -> f32 {
    let plan = room(100.0, 0.42, &[]);
    let walker = |x: f64, speed| {
        Group::at([[x, 0.21]])
            .profile(Profile::new().speed(speed).goal(Goal::Along(Vec2::new(1.0, 0.0))))
    };
    let builder = Simulation::builder(plan, Eikonal::default(), model)
        .group(walker(5.0, 2.0))
        .group(walker(5.0 + distance, 0.5));
    let mut simulation = builder.build().unwrap();
    simulation.run_until(20.0).unwrap();
    let x = simulation.world().agents().x();
    x[1] - x[0]
}

#[test]
fn in_single_file_a_person_keeps_its_time_gap() {
    approx::assert_abs_diff_eq!(
        following(Velocity::default(), 3.0),
        0.4 + 0.66 * 0.5,
        epsilon = 0.01
    );
    approx::assert_abs_diff_eq!(
        following(Velocity::regulatory(), 0.5),
        0.4 + 1.45 * 0.5,
        epsilon = 0.01
    );
}

#[test]
fn nobody_is_felt_through_a_wall() {
    let first = |others: &[[f64; 2]]| {
        let along = Profile::new().speed(1.0).goal(Goal::Along(Vec2::new(0.0, 1.0)));
        let builder = Simulation::builder(
            room(10.0, 10.0, &[[5.0, 1.0, 5.02, 9.0]]),
            Eikonal::default(),
            Velocity::default(),
        );
        let builder = builder
            .group(Group::at([[4.8, 3.0]]).profile(along))
            .group(Group::at(others.to_vec()).profile(Profile::new().goal(Goal::Stand)));
        let mut simulation = builder.build().unwrap();
        simulation.run_until(2.0).unwrap();
        simulation.world().people().min_by_key(|agent| agent.id()).unwrap().position()
    };
    assert_eq!(first(&[[5.1, 3.3], [5.2, 4.0]]), first(&[]));
}

#[test]
fn a_constant_out_of_range_is_named() {
    let mut parameters = VelocityParameters::measured();
    parameters.time_gap = 0.0;
    assert_eq!(
        Velocity::new(parameters).unwrap_err().to_string(),
        "time_gap is 0, but must be from 0.1 to 3 s"
    );
}

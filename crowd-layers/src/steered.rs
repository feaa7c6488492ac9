//! Layers in continuous space.

use crowd_core::{
    Batch, Commands, Error, Movement, Moves, Plan, Result, Status, Vec2, Walker, World,
};

use crate::spot::{OWN, offset};
use crate::{Around, Layers, PathPlan};

/// How far apart the spots are that a person looks at, in metres.
const SPACING: f32 = 0.4;
/// A forbidden spot counts as this good, since 0 has no logarithm.
const LEAST_SCORE: f32 = 1e-6;

/// Any continuous [`Movement`], with its people's headings turned by layers.
///
/// The heading is the direction in which the layers' product rises fastest, with the route counted
/// as a default [`PathPlan`]. So leave that layer out, and [`Occupancy`](crate::Occupancy) too if
/// the movement keeps people apart. Layers' costs and effects work as they do on cells.
#[derive(Debug)]
pub struct Steered<M> {
    movement: M,
    layers: Layers,
}

impl<M: Movement> Steered<M> {
    /// `movement`, steered by `layers`.
    pub fn new(movement: M, layers: Layers) -> Self {
        Self { movement, layers }
    }

    /// The layers.
    pub fn layers(&self) -> &Layers {
        &self.layers
    }

    /// The layers, to change.
    pub fn layers_mut(&mut self) -> &mut Layers {
        &mut self.layers
    }

    fn heading(&self, walker: Walker<'_>, free_radius: f32) -> Vec2 {
        if walker.status() != Status::Walking {
            return walker.heading();
        }
        let (around, plan) = (Around::of(*walker, SPACING), walker.world().plan());
        let in_sight: [bool; 9] = std::array::from_fn(|index| {
            free_radius > 1.5 * SPACING
                || index == OWN
                || plan.sees(around.centre(), around.spot(index).position())
        });
        let mut scores = in_sight.map(f32::from);
        self.layers.apply(&around, &mut scores);
        let differing = (0..9).filter(|&index| in_sight[index] && scores[index] != scores[OWN]);
        let rise = |index: usize| {
            libm::log2f(scores[index].max(LEAST_SCORE) / scores[OWN].max(LEAST_SCORE))
        };
        // The least-squares slope over 3 × 3 spots.
        let slope = differing.map(|index| offset(index) * rise(index)).sum::<Vec2>() / 6.0;
        if slope == Vec2::ZERO {
            return walker.heading();
        }
        (walker.heading() * PathPlan::default().doublings() + slope).unit()
    }
}

impl<M: Movement> Movement for Steered<M> {
    fn velocity(&self, walker: Walker<'_>) -> Vec2 {
        self.movement.velocity(walker.with_heading(self.heading(walker, 0.0)))
    }

    fn move_batch(&self, batch: Batch<'_>, moves: &mut Moves<'_>) {
        let mut headings = [Vec2::ZERO; Batch::CAPACITY];
        for ((heading, walker), &free) in
            headings.iter_mut().zip(batch.walkers()).zip(batch.free_radii())
        {
            *heading = self.heading(walker, free);
        }
        self.movement.move_batch(batch.with_headings(&headings), moves);
    }

    fn reach(&self, largest_radius: f32) -> f32 {
        self.movement.reach(largest_radius)
    }

    fn preferred_dt(&self) -> f64 {
        self.movement.preferred_dt()
    }

    fn longest_dt(&self, fastest: f32) -> f64 {
        self.movement.longest_dt(fastest)
    }

    fn prepare(&mut self, plan: &Plan) -> Result<()> {
        if self.movement.cell_size(plan).is_some() {
            return Err(Error::part("a movement that hops between cells has no heading to steer"));
        }
        self.movement.prepare(plan)?;
        self.layers.prepare(plan)
    }

    fn command(&mut self, world: &World, commands: &mut Commands) {
        self.movement.command(world, commands);
        self.layers.update(world, commands);
    }

    fn begin_step(&mut self, world: &World, dt: f32) {
        self.movement.begin_step(world, dt);
    }
}

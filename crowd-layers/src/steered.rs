//! Layers in continuous space.

use crowd_core::{
    Batch, Commands, Error, Movement, Moves, Plan, Result, Saved, Status, Vec2, Walker, World,
};

use crate::spot::{LANES, OWN, SPOT_SPACING_M, offset};
use crate::stored::StoredSteered;
use crate::{Choosers, Layers, PathPlan};

/// A forbidden spot counts as this share of the best spot in sight, since 0 has no logarithm.
pub(crate) const LEAST_RATIO: f32 = 1e-6;

/// Any continuous [`Movement`], with its people's headings turned by layers.
///
/// The heading is the direction in which the layers' product rises fastest, with the route counted
/// as a default [`PathPlan`]. So leave that layer out, and [`Occupancy`](crate::Occupancy) too if
/// the movement keeps people apart. Layers' costs and effects work as they do on cells.
///
/// ```
/// use crowd_core::Movement;
/// use crowd_layers::{Layers, Spot, Steered};
///
/// fn keeping_off_the_lawn<M: Movement>(movement: M) -> Steered<M> {
///     let lawn = |spot: Spot<'_>| if spot.point().y < 4.0 { 0.1 } else { 1.0 };
///     Steered::new(movement, Layers::empty().with("lawn", lawn))
/// }
/// ```
#[derive(Debug)]
pub struct Steered<M> {
    movement: M,
    layers: Layers,
}

impl<M: Movement> Steered<M> {
    /// Wraps `movement`, so that `layers` steer it.
    pub fn new(movement: M, layers: Layers) -> Self {
        Self { movement, layers }
    }

    /// The wrapped movement.
    pub fn movement(&self) -> &M {
        &self.movement
    }

    /// Mutably borrows the wrapped movement.
    pub fn movement_mut(&mut self) -> &mut M {
        &mut self.movement
    }

    /// The layers.
    pub fn layers(&self) -> &Layers {
        &self.layers
    }

    /// Mutably borrows the layers, to change them during a run.
    pub fn layers_mut(&mut self) -> &mut Layers {
        &mut self.layers
    }

    /// Stops the people whom the movement would carry into a hazard, as a crowd behind them may.
    fn hold_back<'a>(&self, walkers: impl Iterator<Item = Walker<'a>>, moves: &mut Moves<'_>) {
        for (index, walker) in walkers.enumerate() {
            if self.layers.approaches_hazard(walker.position(), moves.destination(index)) {
                moves.walk(index, Vec2::ZERO);
            }
        }
    }

    /// Turns each chooser's heading up the gradient of the logarithm of the layers' product.
    fn steer(&self, choosers: &Choosers<'_>, headings: &mut [Vec2]) {
        let mut in_sight = [[0.0; LANES]; 9];
        for person in 0..choosers.len() {
            let agent = choosers.spot(person, OWN).agent();
            let plan = agent.world().plan();
            let at = agent.position();
            // The farthest spots are √2 spacings away, so with no wall that near all are in sight.
            let is_in_the_open = plan.free_radius(at) > 1.5 * SPOT_SPACING_M;
            for (index, in_sight) in
                in_sight.iter_mut().enumerate().filter(|_| agent.status() == Status::Walking)
            {
                in_sight[person] =
                    f32::from(is_in_the_open || plan.sees(at, at + offset(index) * SPOT_SPACING_M));
            }
        }
        let mut scores = crate::Scores(in_sight);
        self.layers.apply(choosers, &mut scores);
        for (person, heading) in headings.iter_mut().enumerate() {
            let seen = (0..9).filter(|&index| in_sight[index][person] > 0.0);
            let best = seen.clone().map(|index| scores.0[index][person]).fold(0.0, f32::max);
            // The least score follows the best spot, so that only ratios matter. It must stay above 0.
            let least = (best * LEAST_RATIO).max(0.0_f32.next_up());
            let score = |index: usize| scores.0[index][person].max(least);
            let differing = seen.filter(|&index| score(index) != score(OWN));
            // This is the least-squares slope: the squares of the nine offsets sum to 6 on each axis.
            let slope = differing
                .map(|index| offset(index) * libm::log2f(score(index) / score(OWN)))
                .sum::<Vec2>()
                / 6.0;
            if slope != Vec2::ZERO {
                *heading = (*heading * PathPlan::default().doublings() + slope).unit();
            }
        }
    }
}

impl<M: Movement> Movement for Steered<M> {
    fn velocity(&self, walker: Walker<'_>) -> Vec2 {
        let mut heading = [walker.heading()];
        self.steer(&Choosers::new(walker.world(), [*walker], SPOT_SPACING_M), &mut heading);
        let velocity = self.movement.velocity(walker.with_heading(heading[0]));
        let at = walker.position();
        if self.layers.approaches_hazard(at, at + velocity * walker.dt()) {
            Vec2::ZERO
        } else {
            velocity
        }
    }

    fn move_batch(&self, batch: Batch<'_>, moves: &mut Moves<'_>) {
        if self.layers.names().next().is_none() {
            return self.movement.move_batch(batch, moves);
        }
        let headings = &mut [Vec2::ZERO; Batch::CAPACITY][..batch.rows().len()];
        headings.copy_from_slice(batch.headings());
        for (headings, first) in headings.chunks_mut(LANES).zip(batch.rows().step_by(LANES)) {
            self.steer(
                &Choosers::of_rows(batch.world(), first..first + headings.len(), SPOT_SPACING_M),
                headings,
            );
        }
        self.movement.move_batch(batch.with_headings(headings), moves);
        self.hold_back(batch.walkers(), moves);
    }

    fn move_scattered(&self, walkers: &[Walker<'_>], moves: &mut Moves<'_>) {
        let Some(first) = walkers.first() else { return };
        let steered = &mut [*first; Batch::CAPACITY][..walkers.len()];
        for (steered, walkers) in steered.chunks_mut(LANES).zip(walkers.chunks(LANES)) {
            let headings = &mut [Vec2::ZERO; LANES][..walkers.len()];
            headings
                .iter_mut()
                .zip(walkers)
                .for_each(|(heading, walker)| *heading = walker.heading());
            let rows = walkers.iter().map(|walker| walker.row());
            self.steer(&Choosers::of_rows(first.world(), rows, SPOT_SPACING_M), headings);
            for ((steered, walker), heading) in steered.iter_mut().zip(walkers).zip(headings) {
                *steered = walker.with_heading(*heading);
            }
        }
        self.movement.move_scattered(steered, moves);
        self.hold_back(walkers.iter().copied(), moves);
    }

    fn name(&self) -> &str {
        self.movement.name()
    }

    fn needs_fixed_clock(&self) -> Option<&str> {
        self.movement.needs_fixed_clock()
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

    fn replan(&mut self, plan: &Plan) {
        self.movement.replan(plan);
        self.layers.replan(plan);
    }

    fn command(&mut self, world: &World, commands: &mut Commands) {
        self.movement.command(world, commands);
        self.layers.update(world, commands);
    }

    fn may_set_costs(&self) -> bool {
        self.movement.may_set_costs() || self.layers.names().next().is_some()
    }

    fn begin_step(&mut self, world: &World, dt: f32) {
        self.movement.begin_step(world, dt);
    }

    fn save(&self) -> Result<Saved> {
        StoredSteered(self.movement.save()?, self.layers.save()?).write()
    }

    fn restore(&mut self, saved: &Saved, world: &World) -> Result<()> {
        let StoredSteered(movement, layers) = StoredSteered::read(saved)?;
        self.movement.restore(&movement, world)?;
        self.layers.restore(&layers, world)
    }
}

//! The trait that every layer implements, and its implementations for closures and combinators.

use std::any::Any;
use std::sync::Arc;

use crowd_core::{Agent, Cell, Error, Local, Plan, Result, Saved, World};

use crate::combinators::Mapping;
use crate::stored::{CLOSURE_KIND, Stored, StoredCombined, StoredMapped};
use crate::{Choosers, Combined, Effects, Form, Mapped, Scores, Spot};

/// One kind of knowledge about the ground, as a value from 0 to 1 for each spot.
///
/// 1 has no effect, 0 forbids the spot, and a half makes it half as good. A closure is a layer:
///
/// ```
/// use crowd_layers::{Layer, Spot};
///
/// let shade = |spot: Spot<'_>| if spot.point().x < 10.0 { 1.0 } else { 0.3 };
/// let for_the_slow = shade.only_for(|agent| agent.speed() < 1.0);
/// ```
pub trait Layer: Any + Send + Sync {
    /// Says how good a spot is for [its person](Spot::agent). The value is clamped to between 0 and
    /// 1. A NaN counts as 0, and is [reported](crate::Layers::gave_nan).
    fn value(&self, spot: Spot<'_>) -> f32;

    /// Multiplies a batch of people's scores by their spots' values. Override this if a batch is
    /// faster than calling [`value`](Self::value) for each spot.
    fn apply(&self, choosers: &Choosers<'_>, scores: &mut Scores) {
        apply_one_by_one(self, choosers, scores);
    }

    /// Sets the layer up, once before it is used. `plan` has no closed doors and no obstacles.
    ///
    /// # Errors
    /// If the layer does not suit the plan.
    fn prepare(&mut self, plan: &Plan) -> Result<()> {
        let _ = plan;
        Ok(())
    }

    /// Tells the layer that a door or obstacle has changed the walls. Cells keep their indices.
    fn replan(&mut self, plan: &Plan) {
        let _ = plan;
    }

    /// Lets the layer look at the world and act on it, at the start of each step.
    fn update(&mut self, world: &World, effects: &mut Effects<'_>) {
        let _ = (world, effects);
    }

    /// Adds the [costs](crowd_core::Commands::set_costs) that routes should allow for. A value looks only one
    /// step ahead, but a cost turns people from afar.
    fn add_costs(&self, costs: &mut Vec<(Cell, f32)>) {
        let _ = costs;
    }

    /// The walking distance in metres from `at` to ground on which this layer
    /// [immobilises](Effects::immobilise) people. The default is infinite.
    ///
    /// [`Steered`](crate::Steered) stops anybody whom a crowd would push to within 0.35 m of such
    /// ground. Farther than that, the distance may be given as infinite. A GPU goes by
    /// [`Ground::traps`](crate::Ground::traps) instead.
    fn clearance(&self, at: Local) -> f32 {
        let _ = at;
        f32::INFINITY
    }

    /// Describes the layer's values, for a backend that cannot call [`value`](Self::value). By
    /// default such a backend refuses the layer.
    fn form<'a>(&'a self, plan: &'a Plan) -> Form<'a> {
        let _ = plan;
        Form::Personal
    }

    /// Returns the layer's state, for a [checkpoint](crowd_core::Checkpoint). A layer with no state
    /// returns [`Saved::stateless`].
    ///
    /// # Errors
    /// By default always, so that no state is lost unnoticed.
    fn save(&self) -> Result<Saved> {
        Err(Error::unsaved(format!("the layer `{}`", std::any::type_name::<Self>()), "Layer::save"))
    }

    /// Restores the state that [`save`](Self::save) returned. The layer has already been prepared
    /// for the walls of `world`.
    ///
    /// # Errors
    /// If the state is unsound. By default, if there is any.
    fn restore(&mut self, saved: &Saved, world: &World) -> Result<()> {
        let _ = world;
        saved.expect_stateless()
    }

    /// Raises this layer to the power of `weight`, from 0 to 100: at 2 it counts twice, at 0 not at
    /// all.
    ///
    /// Like every combinator, it changes only values. Costs and [effects](Effects) hold in full.
    ///
    /// # Errors
    /// If `weight` is out of range.
    fn weighted(self, weight: f32) -> Result<Mapped<Self>>
    where
        Self: Sized,
    {
        Ok(Mapped { layer: self, mapping: Mapping::power(weight)? })
    }

    /// Replaces each of this layer's values v with 1 − v.
    fn inverted(self) -> Mapped<Self>
    where
        Self: Sized,
    {
        self.map(|value, _| 1.0 - value)
    }

    /// Applies this layer only to the people for whom `who` is true. The others see 1.
    fn only_for<F>(self, who: F) -> Mapped<Self>
    where
        Self: Sized,
        F: Fn(Agent<'_>) -> bool + Send + Sync + 'static,
    {
        self.map(move |value, spot| if who(spot.agent()) { value } else { 1.0 })
    }

    /// Replaces this layer's value with a function of that value and the spot.
    fn map<F>(self, function: F) -> Mapped<Self>
    where
        Self: Sized,
        F: Fn(f32, Spot<'_>) -> f32 + Send + Sync + 'static,
    {
        Mapped { layer: self, mapping: Mapping::Function(Arc::new(function)) }
    }

    /// Applies this layer in full where `mask` is 1, not at all where it is 0, and in part in
    /// between.
    fn masked<L: Layer>(self, mask: L) -> Combined<Self, L>
    where
        Self: Sized,
    {
        self.combine(mask, |value, mask| value * mask + (1.0 - mask))
    }

    /// The product of two layers.
    fn times<L: Layer>(self, other: L) -> Combined<Self, L>
    where
        Self: Sized,
    {
        self.combine(other, |a, b| a * b)
    }

    /// Takes the greater of two layers' values at each spot.
    fn or<L: Layer>(self, other: L) -> Combined<Self, L>
    where
        Self: Sized,
    {
        self.combine(other, f32::max)
    }

    /// Combines two layers' values with any function, such as [`f32::min`].
    fn combine<L: Layer>(self, other: L, function: fn(f32, f32) -> f32) -> Combined<Self, L>
    where
        Self: Sized,
    {
        Combined { first: self, second: other, function }
    }
}

/// Applies a layer spot by spot. Spots that score 0 already are skipped, since they may be in
/// walls.
#[inline]
pub(crate) fn apply_one_by_one(
    layer: &(impl Layer + ?Sized),
    choosers: &Choosers<'_>,
    scores: &mut Scores,
) {
    for (index, scores) in scores.0.iter_mut().enumerate() {
        for (person, score) in
            scores[..choosers.len()].iter_mut().enumerate().filter(|(_, score)| **score > 0.0)
        {
            let spot = choosers.spot(person, index);
            *score *= spot.clamp_value(layer.value(spot));
        }
    }
}

impl<F: Fn(Spot<'_>) -> f32 + Send + Sync + 'static> Layer for F {
    #[inline]
    fn value(&self, spot: Spot<'_>) -> f32 {
        self(spot)
    }

    fn save(&self) -> Result<Saved> {
        Ok(Saved::stateless(CLOSURE_KIND))
    }
}

impl<L: Layer> Layer for Mapped<L> {
    #[inline]
    fn value(&self, spot: Spot<'_>) -> f32 {
        let value = spot.clamp_value(self.layer.value(spot));
        match &self.mapping {
            Mapping::Power(weight) => libm::powf(value, *weight),
            Mapping::Function(function) => function(value, spot),
        }
    }

    fn prepare(&mut self, plan: &Plan) -> Result<()> {
        self.layer.prepare(plan)
    }

    fn replan(&mut self, plan: &Plan) {
        self.layer.replan(plan);
    }

    fn update(&mut self, world: &World, effects: &mut Effects<'_>) {
        self.layer.update(world, effects);
    }

    fn add_costs(&self, costs: &mut Vec<(Cell, f32)>) {
        self.layer.add_costs(costs);
    }

    fn clearance(&self, at: Local) -> f32 {
        self.layer.clearance(at)
    }

    fn save(&self) -> Result<Saved> {
        StoredMapped(self.layer.save()?, self.mapping.weight()).write()
    }

    fn restore(&mut self, saved: &Saved, world: &World) -> Result<()> {
        let StoredMapped(layer, weight) = Stored::read(saved)?;
        if let Some(weight) = weight {
            self.mapping = Mapping::power(weight)?;
        }
        restore(&mut self.layer, &layer, world)
    }
}

impl<A: Layer, B: Layer> Layer for Combined<A, B> {
    #[inline]
    fn value(&self, spot: Spot<'_>) -> f32 {
        (self.function)(
            spot.clamp_value(self.first.value(spot)),
            spot.clamp_value(self.second.value(spot)),
        )
    }

    fn prepare(&mut self, plan: &Plan) -> Result<()> {
        self.first.prepare(plan)?;
        self.second.prepare(plan)
    }

    fn replan(&mut self, plan: &Plan) {
        self.first.replan(plan);
        self.second.replan(plan);
    }

    fn update(&mut self, world: &World, effects: &mut Effects<'_>) {
        self.first.update(world, effects);
        self.second.update(world, effects);
    }

    fn add_costs(&self, costs: &mut Vec<(Cell, f32)>) {
        self.first.add_costs(costs);
        self.second.add_costs(costs);
    }

    fn clearance(&self, at: Local) -> f32 {
        self.first.clearance(at).min(self.second.clearance(at))
    }

    fn save(&self) -> Result<Saved> {
        StoredCombined(self.first.save()?, self.second.save()?).write()
    }

    fn restore(&mut self, saved: &Saved, world: &World) -> Result<()> {
        let StoredCombined(first, second) = Stored::read(saved)?;
        restore(&mut self.first, &first, world)?;
        restore(&mut self.second, &second, world)
    }
}

/// Restores a layer, after checking that the state is of the layer's own kind.
pub(crate) fn restore(layer: &mut dyn Layer, saved: &Saved, world: &World) -> Result<()> {
    saved.expect_kind(layer.save()?.kind())?;
    layer.restore(saved, world)
}

//! Layers made of other layers.

use crowd_core::{Cell, Plan, Result, Saved, World};

use crate::{Effects, Layer, Spot};

const MAPPED: &str = "crowd-layers/mapped";
const COMBINED: &str = "crowd-layers/combined";

/// A function of one layer. See [`Layer::map`].
#[derive(Clone, Debug)]
pub struct Mapped<L, F> {
    pub(crate) layer: L,
    pub(crate) function: F,
}

impl<L: Layer, F: Fn(f32, Spot<'_>) -> f32 + Send + Sync + 'static> Layer for Mapped<L, F> {
    #[inline]
    fn value(&self, spot: Spot<'_>) -> f32 {
        (self.function)(spot.admit(self.layer.value(spot)), spot)
    }

    fn prepare(&mut self, plan: &Plan) -> Result<()> {
        self.layer.prepare(plan)
    }

    fn update(&mut self, world: &World, effects: &mut Effects<'_>) {
        self.layer.update(world, effects);
    }

    fn add_costs(&self, costs: &mut Vec<(Cell, f32)>) {
        self.layer.add_costs(costs);
    }

    fn save(&self) -> Result<Saved> {
        Saved::new(MAPPED, 1, &self.layer.save()?)
    }

    fn restore(&mut self, saved: &Saved, world: &World) -> Result<()> {
        restore(&mut self.layer, &saved.read(MAPPED, 1)?, world)
    }
}

/// A function of two layers. See [`Layer::combine`].
#[derive(Clone, Debug)]
pub struct Combined<A, B> {
    pub(crate) first: A,
    pub(crate) second: B,
    pub(crate) function: fn(f32, f32) -> f32,
}

impl<A: Layer, B: Layer> Layer for Combined<A, B> {
    #[inline]
    fn value(&self, spot: Spot<'_>) -> f32 {
        (self.function)(spot.admit(self.first.value(spot)), spot.admit(self.second.value(spot)))
    }

    fn prepare(&mut self, plan: &Plan) -> Result<()> {
        self.first.prepare(plan)?;
        self.second.prepare(plan)
    }

    fn update(&mut self, world: &World, effects: &mut Effects<'_>) {
        self.first.update(world, effects);
        self.second.update(world, effects);
    }

    fn add_costs(&self, costs: &mut Vec<(Cell, f32)>) {
        self.first.add_costs(costs);
        self.second.add_costs(costs);
    }

    fn save(&self) -> Result<Saved> {
        Saved::new(COMBINED, 1, &(self.first.save()?, self.second.save()?))
    }

    fn restore(&mut self, saved: &Saved, world: &World) -> Result<()> {
        let (first, second) = saved.read(COMBINED, 1)?;
        restore(&mut self.first, &first, world)?;
        restore(&mut self.second, &second, world)
    }
}

fn restore(layer: &mut impl Layer, saved: &Saved, world: &World) -> Result<()> {
    saved.expect_kind(layer.save()?.kind())?;
    layer.restore(saved, world)
}

//! The layers of one simulation, by name.

use std::any::Any;
use std::collections::HashMap;
use std::fmt;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use crowd_core::{Agent, Bounds, Cell, Commands, Error, Local, Plan, Result, Saved, Status, World};

use crate::arithmetic::{greater, lesser};
use crate::layer::restore;
use crate::spot::SPACING;
use crate::stored::{Stored, StoredLayers};
use crate::{Choosers, Effects, Form, Layer, Occupancy, PathPlan, Scores, stock};

/// In continuous space, people hardly squeeze past an immobilised body with a smaller gap than
/// this, in metres. So routes pay this cost there.
const BERTH: (f32, f32) = (0.25, 200.0);

/// In continuous space, nobody is pushed nearer than this to a hazard's inner radius, in metres. It
/// is more than a person walks on one decision of an event clock.
const BRINK: f32 = 0.35;

struct Entry {
    name: String,
    layer: Box<dyn Layer>,
    gave_nan: AtomicBool,
    revision: u64,
}

/// Named layers, whose product people follow.
///
/// During a run, reach them through
/// [`Simulation::movement_mut`](crowd_core::Simulation::movement_mut) and `layers_mut`.
pub struct Layers {
    entries: Vec<Entry>,
    /// Known once the simulation is built: the plan without doors and obstacles, and as it is.
    plans: Option<[Plan; 2]>,
    costs_changed: bool,
    /// How many were immobilised when the costs were last collected.
    immobilised: u64,
    /// The last revision that a layer was given.
    revision: u64,
}

impl Layers {
    /// None at all, as a start for [`Steered`](crate::Steered). On cells, people then have no way to their goals.
    pub fn empty() -> Self {
        Self { entries: Vec::new(), plans: None, costs_changed: false, immobilised: 0, revision: 0 }
    }

    /// The paper's two: a [`PathPlan`] named `"path plan"`, and [`Occupancy`] named `"occupancy"`.
    pub fn standard() -> Self {
        Self::empty().with("path plan", PathPlan::default()).with("occupancy", Occupancy::default())
    }

    /// Adds a layer for the start of a run, or replaces the one of that name. It is checked when
    /// the simulation is built.
    #[must_use]
    pub fn with(mut self, name: impl Into<String>, layer: impl Layer) -> Self {
        self.put(name.into(), Box::new(layer));
        self
    }

    /// Adds a layer, or replaces the one of that name.
    ///
    /// # Errors
    /// If the layer does not suit the plan. The layers are then as they were.
    pub fn insert(&mut self, name: impl Into<String>, mut layer: impl Layer) -> Result<()> {
        let name = name.into();
        self.catch_up(&name, &mut layer)?;
        self.put(name, Box::new(layer));
        Ok(())
    }

    /// Tells a new layer all that the others have been told of the plan.
    fn catch_up(&self, name: &str, layer: &mut dyn Layer) -> Result<()> {
        let Some([bare, plan]) = &self.plans else { return Ok(()) };
        prepare(name, layer, bare)?;
        if !plan.is(bare) {
            layer.replan(plan);
        }
        Ok(())
    }

    fn put(&mut self, name: String, layer: Box<dyn Layer>) {
        self.revision += 1;
        let entry =
            Entry { name, layer, gave_nan: AtomicBool::new(false), revision: self.revision };
        match self.entries.iter_mut().find(|old| old.name == entry.name) {
            Some(old) => *old = entry,
            None => self.entries.push(entry),
        }
        self.costs_changed = true;
    }

    /// Removes a layer, and returns whether there was one of that name.
    pub fn remove(&mut self, name: &str) -> bool {
        let index = self.entries.iter().position(|entry| entry.name == name);
        self.costs_changed |= index.is_some();
        index.map(|index| self.entries.remove(index)).is_some()
    }

    /// The layer of this name, if it has this type.
    pub fn get<L: Layer>(&self, name: &str) -> Option<&L> {
        let entry = self.entries.iter().find(|entry| entry.name == name)?;
        (&*entry.layer as &dyn Any).downcast_ref()
    }

    /// The layer of this name to change, if it has this type. One that was weighted or otherwise combined
    /// is a [`Mapped`](crate::Mapped) or a [`Combined`](crate::Combined), which lends it.
    pub fn get_mut<L: Layer>(&mut self, name: &str) -> Option<&mut L> {
        let entry = self.entries.iter_mut().find(|entry| entry.name == name)?;
        self.revision += 1;
        (self.costs_changed, entry.revision) = (true, self.revision);
        (&mut *entry.layer as &mut dyn Any).downcast_mut()
    }

    /// The layers' names.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(|entry| entry.name.as_str())
    }

    /// Whether a step takes somebody nearer to the brink of ground that would immobilise it.
    pub(crate) fn is_perilous(&self, from: Local, to: Local) -> bool {
        self.entries.iter().any(|Entry { layer, .. }| {
            let clearance = layer.clearance(to);
            clearance < BRINK && clearance < layer.clearance(from)
        })
    }

    /// For a backend: each layer's name and form, and a number that changes whenever that may have.
    #[doc(hidden)]
    pub fn forms<'a>(&'a self, plan: &'a Plan) -> impl Iterator<Item = (&'a str, Form<'a>, u64)> {
        self.entries.iter().map(|entry| (&*entry.name, entry.layer.form(plan), entry.revision))
    }

    /// For a picture: a layer's value at any position, over the cost that it has routes pay there.
    ///
    /// A layer that is not the same for everybody is asked about `viewer`. `None` if there is no such
    /// layer or viewer, and for a [`PathPlan`], whose picture is that of a route.
    pub fn values<'a>(
        &'a self,
        name: &str,
        world: &'a World,
        viewer: Option<Agent<'a>>,
    ) -> Option<impl Fn(Local) -> f32 + use<'a>> {
        let (layer, plan) =
            (&self.entries.iter().find(|entry| entry.name == name)?.layer, world.plan());
        let value: Box<dyn Fn(Local) -> f32> = match layer.form(plan) {
            Form::PathPlan { .. } => return None,
            Form::Ground(ground) => ground.value.unwrap_or(Box::new(|_| 1.0)),
            _ => {
                let spacing = if world.is_cellular() { plan.raster().cell_size() } else { SPACING };
                let viewer = Choosers::new(world, [viewer?], spacing);
                Box::new(move |at| layer.value(viewer.spot_at(at)))
            }
        };
        let mut costs = Vec::new();
        layer.add_costs(&mut costs);
        let mut products = HashMap::new();
        for (cell, cost) in costs.into_iter().filter(|&(_, cost)| cost > 1.0) {
            *products.entry(cell).or_insert(1.0) *= cost;
        }
        let cost = move |at| {
            plan.raster().cell_at(at).and_then(|cell| products.get(&cell).copied()).unwrap_or(1.0)
        };
        Some(move |at| lesser(greater(value(at), 0.0), 1.0) / cost(at))
    }

    /// The names of the layers that have given a NaN.
    pub fn gave_nan(&self) -> impl Iterator<Item = &str> {
        self.entries
            .iter()
            .filter(|entry| entry.gave_nan.load(Relaxed))
            .map(|entry| entry.name.as_str())
    }

    /// Multiplies scores by every layer's values: the product in the paper's equation 1.
    pub fn apply(&self, choosers: &Choosers<'_>, scores: &mut Scores) {
        for entry in &self.entries {
            entry.layer.apply(choosers, scores);
            if choosers.saw_nan.take() {
                entry.gave_nan.store(true, Relaxed);
            }
        }
    }

    /// What a movement with layers does to [prepare](crowd_core::Movement::prepare).
    ///
    /// # Errors
    /// If a layer does not suit the plan.
    pub fn prepare(&mut self, plan: &Plan) -> Result<()> {
        self.plans = Some([plan.clone(), plan.clone()]);
        self.entries.iter_mut().try_for_each(|entry| prepare(&entry.name, &mut *entry.layer, plan))
    }

    /// What it does to [replan](crowd_core::Movement::replan).
    pub fn replan(&mut self, plan: &Plan) {
        let bare = self.plans.take().map_or_else(|| plan.clone(), |[bare, _]| bare);
        for entry in &mut self.entries {
            entry.layer.replan(plan);
            self.revision += 1;
            entry.revision = self.revision;
        }
        (self.plans, self.costs_changed) = (Some([bare, plan.clone()]), true);
    }

    /// What it does to [save](crowd_core::Movement::save) them.
    ///
    /// # Errors
    /// If a layer has not opted in.
    pub fn save(&self) -> Result<Saved> {
        let save = |Entry { name, layer, .. }: &Entry| {
            Ok((name.clone(), layer.save().map_err(|error| Error::named(name, error))?))
        };
        let layers: Vec<_> = self.entries.iter().map(save).collect::<Result<_>>()?;
        StoredLayers(layers, self.costs_changed, self.immobilised).write()
    }

    /// Makes these the layers that were saved. Stock layers are made anew. Any other must be here
    /// already, under its name. Those that were not saved are dropped.
    ///
    /// # Errors
    /// If a layer is missing, or does not take its state. The layers are then incomplete.
    pub fn restore(&mut self, saved: &Saved, world: &World) -> Result<()> {
        let StoredLayers(layers, costs_changed, immobilised) = Stored::read(saved)?;
        let mut given = std::mem::take(&mut self.entries);
        for (name, saved) in layers {
            let own = given
                .iter()
                .position(|entry| entry.name == name)
                .map(|index| given.swap_remove(index).layer);
            let missing =
                || Error::checkpoint(format!("has the layer {name:?}, but was not given it"));
            let stock = stock::of_kind(saved.kind());
            let is_new = stock.is_some();
            let mut layer = stock.or(own).ok_or_else(missing)?;
            restore(&mut *layer, &saved, world).map_err(|error| Error::named(&name, error))?;
            if is_new {
                self.catch_up(&name, &mut *layer)?;
            }
            self.put(name, layer);
        }
        (self.costs_changed, self.immobilised) = (costs_changed, immobilised);
        Ok(())
    }

    /// What it does to give its [commands](crowd_core::Movement::command).
    pub fn update(&mut self, world: &World, commands: &mut Commands) {
        for entry in &mut self.entries {
            let mut effects = Effects { commands, costs_changed: false };
            entry.layer.update(world, &mut effects);
            if effects.costs_changed {
                self.revision += 1;
                (self.costs_changed, entry.revision) = (true, self.revision);
            }
        }
        let immobilised = world.counts().immobilised;
        if std::mem::take(&mut self.costs_changed)
            | (std::mem::replace(&mut self.immobilised, immobilised) != immobilised)
        {
            let mut costs = round_the_immobilised(world).collect();
            self.entries.iter().for_each(|entry| entry.layer.add_costs(&mut costs));
            commands.set_costs(costs);
        }
    }
}

fn prepare(name: &str, layer: &mut dyn Layer, plan: &Plan) -> Result<()> {
    layer.prepare(plan).map_err(|error| Error::named(name, error))
}

/// The costs that lead routes round the immobilised.
fn round_the_immobilised(world: &World) -> impl Iterator<Item = (Cell, f32)> {
    let (plan, raster) = (world.plan(), world.plan().raster());
    world.people().filter(|agent| agent.status() == Status::Immobilised).flat_map(move |agent| {
        let (at, touching) = (agent.position(), 2.0 * agent.radius());
        let reach = if world.is_cellular() { 0.0 } else { touching + BERTH.0 };
        raster.open_cells_in(Bounds::around([at]).grown(reach)).filter_map(move |cell| {
            let distance = raster.centre(cell).distance(at);
            let is_near =
                world.is_cellular() || distance < reach && plan.sees(at, raster.centre(cell));
            is_near.then_some((
                cell,
                if world.is_cellular() || distance < touching { f32::INFINITY } else { BERTH.1 },
            ))
        })
    })
}

impl fmt::Debug for Layers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.names()).finish()
    }
}

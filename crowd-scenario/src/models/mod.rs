//! The table of models that a scenario can name.
//!
//! To add a kind of part, implement [`Part`] for it in `parts.rs` and give [`Models`] a method that
//! calls `insert`. Then choose it in `format/model.rs` and restore it in `resume.rs`.

mod parameters;
mod parts;
mod stock;

use std::any::Any;
use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use crowd_core::{Behaviour, ExitChoice, Movement, Navigator, Result, Simulation};
use crowd_layers::{Layer, Layers};
pub use parameters::{Parameter, Parameters};
pub(crate) use parameters::{ParameterValues, find_parameter};
use parts::LayerAccess;
pub(crate) use parts::{
    BehaviourPart, ExitChoicePart, LayerPart, MovementPart, NavigatorPart, Part,
};
pub(crate) use stock::{CONGESTION, PRESETS};

/// The movements, navigators, layers, behaviours and exit choices that a scenario can name.
///
/// Start from the [stock](Self::stock) ones, and add your own. Each has a name, the keys that its
/// table `[parameters.NAME]` may have, and a function that makes it from those [`Parameters`].
///
/// ```
/// use crowd_core::{Movement, Vec2, Walker, check_range};
/// use crowd_scenario::{Models, ScenarioFile};
///
/// /// Walks the route at a share of the person's own speed.
/// struct Stroll(f32);
///
/// impl Movement for Stroll {
///     fn velocity(&self, walker: Walker<'_>) -> Vec2 {
///         walker.desired_velocity() * self.0
///     }
/// }
///
/// let models = Models::stock().movement("stroll", &["pace"], |parameters| {
///     let pace = parameters.get("pace").unwrap_or(0.8);
///     Ok(Stroll(check_range("pace", pace, 0.1..=1.0, "")?))
/// });
/// let text = r#"
///     room = [{ area = [0, 0, 10, 4] }]
///     exit = [{ area = [9, 0, 10, 4] }]
///     model.movement = "stroll"
///     parameters.stroll.pace = 0.5
/// "#;
/// let file = ScenarioFile::new("room.toml", text).models(models);
/// assert_eq!(file.load()?.simulation.movement::<Stroll>().unwrap().0, 0.5);
///
/// let faults = file.set("parameters.stroll.pace", "3")?.load().unwrap_err();
/// assert_eq!(faults.to_string(), "room.toml:5: stroll: pace is 3, but must be from 0.1 to 1");
/// # Ok::<(), crowd_scenario::Faults>(())
/// ```
///
/// A [`Sweep`](crate::Sweep) of the file uses the same table. To be [resumed](crate::Resume), a model
/// must implement `save`. The checkpoint keeps its parameters, so
/// [`Saved::stateless`](crowd_core::Saved::stateless) will do for one that has no other state.
///
/// A name stands for one model. Adding it again, even as another kind of part, replaces that model.
#[derive(Clone)]
#[must_use]
pub struct Models {
    entries: Vec<Arc<Entry>>,
}

type Factory = dyn Fn(&Parameters<'_>) -> Result<Box<dyn Any>> + Send + Sync;

/// One model of the table.
pub(crate) struct Entry {
    pub(crate) name: String,
    /// The [`Part::KIND`] of what the factory makes.
    pub(crate) kind: &'static str,
    pub(crate) keys: Vec<String>,
    /// A stock model saves its parameters with its state, so a checkpoint need not list them.
    pub(crate) is_stock: bool,
    factory: Box<Factory>,
    /// Only a movement has layers to reach.
    layer_access: Option<LayerAccess>,
}

impl Entry {
    fn new<P: Part>(
        name: &str,
        keys: &[&str],
        make: impl Fn(&Parameters<'_>) -> Result<P> + Send + Sync + 'static,
    ) -> Self {
        Self {
            name: name.to_owned(),
            kind: P::KIND,
            keys: keys.iter().map(|&key| key.to_owned()).collect(),
            is_stock: false,
            factory: Box::new(move |parameters| Ok(Box::new(make(parameters)?))),
            layer_access: None,
        }
    }

    /// Makes the model. What it returns is the [`Part`] of the entry's kind.
    pub(crate) fn make(&self, parameters: &Parameters<'_>) -> Result<Box<dyn Any>> {
        (self.factory)(parameters)
    }
}

impl Models {
    /// The models that the `crowd` command has.
    pub fn stock() -> Self {
        let entries = stock::entries().map(|entry| Arc::new(Entry { is_stock: true, ..entry }));
        Self { entries: entries.into() }
    }

    /// Adds a movement, which a scenario chooses with `movement = "NAME"` in `[model]`.
    ///
    /// If the scenario has hazards, congestion or other layers, they [steer](crowd_layers::Steered) it.
    pub fn movement<M: Movement>(
        self,
        name: &str,
        keys: &[&str],
        make: impl Fn(&Parameters<'_>) -> Result<M> + Send + Sync + 'static,
    ) -> Self {
        let entry = Entry::new(name, keys, move |given| make(given).map(MovementPart::steerable));
        self.insert(Entry { layer_access: Some(LayerAccess::steered::<M>()), ..entry })
    }

    /// Adds a navigator, which a scenario chooses with `navigation = "NAME"` in `[model]`.
    ///
    /// Its routes avoid hazards and jams only if it heeds the [costs](crowd_core::Destination::costs).
    pub fn navigator<N: Navigator>(
        self,
        name: &str,
        keys: &[&str],
        make: impl Fn(&Parameters<'_>) -> Result<N> + Send + Sync + 'static,
    ) -> Self {
        self.insert(Entry::new(name, keys, move |given| make(given).map(NavigatorPart::new)))
    }

    /// Adds a layer, which a scenario chooses with `layers = ["NAME"]` in `[model]`.
    ///
    /// It has the same name among the scenario's [layers](crate::Scenario::layers).
    pub fn layer<L: Layer>(
        self,
        name: &str,
        keys: &[&str],
        make: impl Fn(&Parameters<'_>) -> Result<L> + Send + Sync + 'static,
    ) -> Self {
        let own_name = name.to_owned();
        let make = move |given: &Parameters<'_>| Ok(LayerPart::new(&own_name, make(given)?));
        self.insert(Entry::new(name, keys, make))
    }

    /// Adds a behaviour, which a scenario chooses with `behaviours = ["NAME"]` in `[model]`.
    ///
    /// Behaviours run in the order of that list, after the scenario's situations.
    pub fn behaviour<B: Behaviour>(
        self,
        name: &str,
        keys: &[&str],
        make: impl Fn(&Parameters<'_>) -> Result<B> + Send + Sync + 'static,
    ) -> Self {
        self.insert(Entry::new(name, keys, move |given| make(given).map(BehaviourPart::new)))
    }

    /// Adds an exit choice, which a scenario chooses with `exit_choice = "NAME"` in `[model]`.
    pub fn exit_choice<E: ExitChoice>(
        self,
        name: &str,
        keys: &[&str],
        make: impl Fn(&Parameters<'_>) -> Result<E> + Send + Sync + 'static,
    ) -> Self {
        let make = move |given: &Parameters<'_>| Ok(ExitChoicePart(Box::new(make(given)?)));
        self.insert(Entry::new(name, keys, make))
    }

    /// The names that `movement` takes.
    pub fn movements(&self) -> impl Iterator<Item = &str> {
        self.names::<MovementPart>()
    }

    /// The names that `navigation` takes.
    pub fn navigators(&self) -> impl Iterator<Item = &str> {
        self.names::<NavigatorPart>()
    }

    fn insert(mut self, entry: Entry) -> Self {
        match self.entries.iter_mut().find(|old| old.name.eq_ignore_ascii_case(&entry.name)) {
            Some(old) => *old = Arc::new(entry),
            None => self.entries.push(Arc::new(entry)),
        }
        self
    }

    pub(crate) fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().map(|entry| &**entry)
    }

    /// The model of this name. As everywhere in `[model]`, the letters' case does not matter.
    pub(crate) fn get(&self, name: &str) -> Option<&Entry> {
        self.entries().find(|entry| entry.name.eq_ignore_ascii_case(name))
    }

    pub(crate) fn names<P: Part>(&self) -> impl Iterator<Item = &str> {
        self.entries().filter(|entry| entry.kind == P::KIND).map(|entry| entry.name.as_str())
    }

    /// Finds the layers in whichever of the table's movements a simulation has.
    pub(crate) fn layer_access(&self, simulation: &Simulation) -> Option<LayerAccess> {
        let mut all = self.entries().filter_map(|entry| entry.layer_access);
        all.find(|access| (access.get)(simulation).is_some())
    }

    pub(crate) fn layers_of<'a>(&self, simulation: &'a Simulation) -> Option<&'a Layers> {
        (self.layer_access(simulation)?.get)(simulation)
    }
}

/// The stock models.
impl Default for Models {
    fn default() -> Self {
        Self::stock()
    }
}

impl fmt::Debug for Models {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.entries().map(|entry| &entry.name)).finish()
    }
}

// Loading never changes the table, so a panic cannot leave it half changed.
impl UnwindSafe for Models {}
impl RefUnwindSafe for Models {}

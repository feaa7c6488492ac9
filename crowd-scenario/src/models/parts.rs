//! The kinds of part, with their types erased so that one table can hold them all.

use std::any::Any;

use crowd_core::{
    Behaviour, Checkpoint, ExitChoice, Movement, Navigator, Plan, Restorer, Result, Saved,
    Simulation, SimulationBuilder,
};
use crowd_fields::Velocity;
use crowd_layers::{Layer, Layered, Layers, Steered};

/// What an entry of the table makes.
pub(crate) trait Part: Any {
    /// What messages call this kind of part. Checkpoints store it too, so it must never change.
    const KIND: &str;
}

/// Whether a part, which gave `own` when it was saved, is of the kind that can take `saved` back.
fn takes(own: Result<Saved>, saved: &Saved) -> bool {
    own.is_ok_and(|own| own.kind() == saved.kind())
}

pub(crate) struct NavigatorPart {
    pub(crate) navigator: Box<dyn Navigator>,
    /// Whether its routes go round ground that is costly, as congestion needs.
    pub(crate) weighs_costs: bool,
}

impl Part for NavigatorPart {
    const KIND: &str = "navigator";
}

impl NavigatorPart {
    pub(super) fn new(navigator: impl Navigator) -> Self {
        Self { navigator: Box::new(navigator), weighs_costs: true }
    }

    pub(crate) fn takes(&self, saved: &Saved) -> bool {
        takes(self.navigator.save(), saved)
    }
}

pub(crate) struct MovementPart {
    pub(crate) movement: Box<dyn AnyMovement>,
    /// The name of the navigator that it gets if the scenario chooses none.
    pub(crate) default_navigator: &'static str,
    /// The stiffness of bodies, in N/m, from which the measure of crowding takes the pressure.
    pub(crate) stiffness: f32,
    /// The values of `preset` that it has.
    pub(crate) presets: &'static [&'static str],
}

impl Part for MovementPart {
    const KIND: &str = "movement";
}

impl MovementPart {
    pub(super) fn new(movement: impl AnyMovement + 'static) -> Self {
        Self {
            movement: Box::new(movement),
            default_navigator: "eikonal",
            stiffness: Velocity::STIFFNESS,
            presets: &["measured"],
        }
    }

    /// Wraps a movement that has no layers of its own.
    pub(super) fn steerable(movement: impl Movement) -> Self {
        Self::new(Steerable(movement))
    }
}

/// A movement of any type, before it has been given its layers.
pub(crate) trait AnyMovement {
    /// The layers that it has before the scenario adds any.
    fn base_layers(&self) -> Layers {
        Layers::empty()
    }

    /// Starts a simulation. With `None` for the layers, none can be added later.
    fn builder(
        self: Box<Self>,
        plan: Plan,
        navigator: Box<dyn Navigator>,
        layers: Option<Layers>,
    ) -> SimulationBuilder;

    /// Whether it is of the kind that was saved, with layers or without.
    fn takes(&self, saved: &Saved) -> bool;

    /// Starts to restore a simulation. `layers` has those that the checkpoint cannot make itself.
    fn restorer<'a>(
        self: Box<Self>,
        checkpoint: &'a Checkpoint,
        navigator: Box<dyn Navigator>,
        layers: Layers,
    ) -> Restorer<'a>;
}

/// A movement that is wrapped in [`Steered`] only if it gets layers.
struct Steerable<M>(M);

impl<M: Movement> AnyMovement for Steerable<M> {
    fn builder(
        self: Box<Self>,
        plan: Plan,
        navigator: Box<dyn Navigator>,
        layers: Option<Layers>,
    ) -> SimulationBuilder {
        match layers {
            Some(layers) => Simulation::builder(plan, navigator, Steered::new(self.0, layers)),
            None => Simulation::builder(plan, navigator, self.0),
        }
    }

    fn takes(&self, saved: &Saved) -> bool {
        // `Steered` puts this before the kind of the movement that it wraps.
        let kind = saved.kind().strip_prefix("crowd-layers/steered ").unwrap_or(saved.kind());
        self.0.save().is_ok_and(|own| own.kind() == kind)
    }

    fn restorer<'a>(
        self: Box<Self>,
        checkpoint: &'a Checkpoint,
        navigator: Box<dyn Navigator>,
        layers: Layers,
    ) -> Restorer<'a> {
        if takes(self.0.save(), checkpoint.movement()) {
            Simulation::restore(checkpoint, navigator, self.0)
        } else {
            Simulation::restore(checkpoint, navigator, Steered::new(self.0, layers))
        }
    }
}

impl AnyMovement for Layered {
    fn base_layers(&self) -> Layers {
        Layers::standard()
    }

    fn builder(
        mut self: Box<Self>,
        plan: Plan,
        navigator: Box<dyn Navigator>,
        layers: Option<Layers>,
    ) -> SimulationBuilder {
        *self.layers_mut() = layers.unwrap_or_else(Layers::standard);
        Simulation::builder(plan, navigator, *self)
    }

    fn takes(&self, saved: &Saved) -> bool {
        takes(self.save(), saved)
    }

    fn restorer<'a>(
        mut self: Box<Self>,
        checkpoint: &'a Checkpoint,
        navigator: Box<dyn Navigator>,
        layers: Layers,
    ) -> Restorer<'a> {
        *self.layers_mut() = layers;
        Simulation::restore(checkpoint, navigator, *self)
    }
}

/// Reaches the layers of one type of movement in a simulation.
#[derive(Clone, Copy)]
pub(crate) struct LayerAccess {
    pub(crate) get: fn(&Simulation) -> Option<&Layers>,
    pub(crate) get_mut: fn(&mut Simulation) -> Option<&mut Layers>,
}

impl LayerAccess {
    pub(super) fn steered<M: Movement>() -> Self {
        Self {
            get: |simulation| simulation.movement().map(Steered::<M>::layers),
            get_mut: |simulation| simulation.movement_mut().map(Steered::<M>::layers_mut),
        }
    }

    pub(super) fn layered() -> Self {
        Self {
            get: |simulation| simulation.movement().map(Layered::layers),
            get_mut: |simulation| simulation.movement_mut().map(Layered::layers_mut),
        }
    }
}

pub(crate) struct LayerPart(Box<dyn FnOnce(Layers) -> Layers>);

impl Part for LayerPart {
    const KIND: &str = "layer";
}

impl LayerPart {
    pub(super) fn new(name: &str, layer: impl Layer) -> Self {
        let name = name.to_owned();
        Self(Box::new(|layers| layers.with(name, layer)))
    }

    pub(crate) fn add_to(self, layers: Layers) -> Layers {
        self.0(layers)
    }
}

pub(crate) struct ExitChoicePart(pub(crate) Box<dyn ExitChoice>);

impl Part for ExitChoicePart {
    const KIND: &str = "exit choice";
}

impl ExitChoicePart {
    pub(crate) fn takes(&self, saved: &Saved) -> bool {
        takes(self.0.save(), saved)
    }
}

pub(crate) struct BehaviourPart(pub(crate) Box<dyn AnyBehaviour>);

impl Part for BehaviourPart {
    const KIND: &str = "behaviour";
}

impl BehaviourPart {
    pub(super) fn new(behaviour: impl Behaviour) -> Self {
        Self(Box::new(behaviour))
    }
}

/// A behaviour with any type of memory.
pub(crate) trait AnyBehaviour {
    fn add_to(self: Box<Self>, builder: SimulationBuilder) -> SimulationBuilder;

    /// Whether it is of the kind that was saved.
    fn takes(&self, saved: &Saved) -> bool;

    fn restore_in<'a>(self: Box<Self>, restorer: Restorer<'a>) -> Restorer<'a>;
}

impl<B: Behaviour> AnyBehaviour for B {
    fn add_to(self: Box<Self>, builder: SimulationBuilder) -> SimulationBuilder {
        builder.behaviour(*self)
    }

    fn takes(&self, saved: &Saved) -> bool {
        takes(self.save(), saved)
    }

    fn restore_in<'a>(self: Box<Self>, restorer: Restorer<'a>) -> Restorer<'a> {
        restorer.behaviour(*self)
    }
}

//! Recognises which of the stock movements a simulation has.

use std::any::Any;

use crowd_core::{Movement, Plan};
use crowd_fields::portable::Numbers;
use crowd_fields::{SocialForce, Velocity};
use crowd_layers::{Layered, Layers, Steered};

use crate::{Error, Result};

#[derive(Clone, Copy)]
pub(crate) enum Kind<'a> {
    SocialForce(&'a SocialForce),
    Velocity(&'a Velocity),
    Layered(&'a Layered),
}

#[derive(Clone, Copy)]
pub(crate) struct Model<'a> {
    pub(crate) kind: Kind<'a>,
    pub(crate) layers: Option<&'a Layers>,
}

impl<'a> Model<'a> {
    pub(crate) fn of(movement: &'a dyn Movement) -> Result<Self> {
        let layered = (movement as &dyn Any).downcast_ref::<Layered>();
        let layered = layered
            .map(|layered| Self { kind: Kind::Layered(layered), layers: Some(layered.layers()) });
        layered
            .or_else(|| Self::continuous(movement, Kind::SocialForce))
            .or_else(|| Self::continuous(movement, Kind::Velocity))
            .ok_or_else(|| Error::Unsupported {
                part: format!("the movement `{}`", movement.name()),
                advice: "use velocity, social force or layered movement, or the CPU backend",
            })
    }

    fn continuous<M: Movement>(movement: &'a dyn Any, kind: fn(&'a M) -> Kind<'a>) -> Option<Self> {
        let steered = movement.downcast_ref::<Steered<M>>();
        let own = steered.map(Steered::movement).or(movement.downcast_ref())?;
        Some(Self { kind: kind(own), layers: steered.map(Steered::layers) })
    }

    pub(crate) fn is_cellular(self) -> bool {
        matches!(self.kind, Kind::Layered(_))
    }

    /// The parameters and constants of a continuous model. `None` for layered movement.
    pub(crate) fn numbers(self) -> Option<Numbers> {
        match self.kind {
            Kind::SocialForce(model) => Some(model.numbers()),
            Kind::Velocity(model) => Some(model.numbers()),
            Kind::Layered(_) => None,
        }
    }

    /// The plan whose cells the device's tables are for.
    pub(crate) fn table_plan(self, plan: &Plan) -> &Plan {
        if self.is_cellular() { plan } else { plan.refined() }
    }
}

/// The layers of a steered continuous movement.
///
/// Only they need preparing on the CPU, since the device builds the movement's collision field
/// itself.
pub(crate) fn steering_layers(movement: &mut dyn Movement) -> Option<&mut Layers> {
    let movement: &mut dyn Any = movement;
    if movement.is::<Steered<Velocity>>() {
        return movement.downcast_mut().map(Steered::<Velocity>::layers_mut);
    }
    movement.downcast_mut().map(Steered::<SocialForce>::layers_mut)
}

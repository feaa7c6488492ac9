//! Finds the layers in whichever movement a scenario has chosen.

use crowd_core::{Movement, Simulation};
use crowd_des::MoveAvoid;
use crowd_fields::fields::Collision;
use crowd_fields::{SocialForce, Velocity};
use crowd_layers::{Layered, Layers, Steered};

use crate::Scenario;

fn steering<M: Movement>(simulation: &Simulation) -> Option<&Layers> {
    simulation.movement().map(Steered::<M>::layers)
}

impl Scenario {
    /// The layers of its movement. A continuous one has none unless the scenario has hazards or congestion,
    /// or was loaded [with layers](crate::ScenarioFile::with_layers).
    pub fn layers(&self) -> Option<&Layers> {
        let own = &self.simulation;
        own.movement()
            .map(Layered::layers)
            .or_else(|| steering::<Velocity>(own))
            .or_else(|| steering::<SocialForce>(own))
            .or_else(|| steering::<MoveAvoid>(own))
    }

    /// The same, to change.
    pub fn layers_mut(&mut self) -> Option<&mut Layers> {
        let own = &mut self.simulation;
        if steering::<Velocity>(own).is_some() {
            own.movement_mut().map(Steered::<Velocity>::layers_mut)
        } else if steering::<SocialForce>(own).is_some() {
            own.movement_mut().map(Steered::<SocialForce>::layers_mut)
        } else if steering::<MoveAvoid>(own).is_some() {
            own.movement_mut().map(Steered::<MoveAvoid>::layers_mut)
        } else {
            own.movement_mut().map(Layered::layers_mut)
        }
    }

    /// The parameters of its collision field. Only social force has one, so any other movement gives the defaults.
    #[doc(hidden)]
    pub fn collision(&self) -> Collision {
        let model = self
            .simulation
            .movement()
            .or_else(|| self.simulation.movement().map(Steered::<SocialForce>::movement));
        model.map(|model| model.parameters().collision).unwrap_or_default()
    }
}

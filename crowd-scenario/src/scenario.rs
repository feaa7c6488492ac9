//! A scenario that has been loaded.

use crowd_core::Simulation;
use crowd_core::measure::{Crowding, Measurements};
use crowd_fields::SocialForce;
use crowd_fields::fields::Collision;
use crowd_layers::{Layers, Steered};
use serde::{Deserialize, Serialize};

use crate::fault::Fault;
use crate::models::{Models, ParameterValues};

pub(crate) const DEFAULT_DURATION: f64 = 3600.0;

/// A simulation that is ready to run, with the rest of what its scenario says.
///
/// It comes from [`ScenarioFile::load`](crate::ScenarioFile::load) or [`Resume::load`](crate::Resume::load).
#[derive(Debug)]
#[non_exhaustive]
pub struct Scenario {
    /// The simulation, at time 0 or where its checkpoint was made.
    pub simulation: Simulation,
    /// The scenario's `[[measure]]` tables. Add them to the simulation as an observer, or
    /// [have that done](Self::start_measuring).
    pub measurements: Measurements,
    /// A measure of crowding, with the stiffness that suits the scenario's movement.
    pub crowding: Crowding,
    /// The seed that is used.
    pub seed: u64,
    /// The longest that the simulation should run, in seconds.
    pub duration: f64,
    /// Goals and exits that cannot be reached. They do not stop a run.
    pub warnings: Vec<Fault>,
    /// What was ignored or assumed, and what may well be meant but is worth a look.
    pub remarks: Vec<Fault>,
    /// How degrees were turned into the plan's metres, if they were.
    pub projection: Option<crowd_io::Projection>,
    /// The name of the scenario's file. It is empty after a checkpoint that does not have it.
    pub title: String,
    pub(crate) models: Models,
    pub(crate) host_models: Vec<HostModel>,
}

/// A model that the host has added and the scenario has chosen. Checkpoints store it in this form.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct HostModel {
    pub(crate) kind: String,
    pub(crate) name: String,
    pub(crate) values: ParameterValues,
}

impl Scenario {
    /// The layers of the simulation's movement.
    ///
    /// A continuous movement has none unless the scenario has hazards, congestion or `layers`, or was
    /// loaded [with layers](crate::ScenarioFile::with_layers).
    pub fn layers(&self) -> Option<&Layers> {
        self.models.layers_of(&self.simulation)
    }

    /// The [layers](Self::layers) of the simulation's movement, to change.
    pub fn layers_mut(&mut self) -> Option<&mut Layers> {
        (self.models.layer_access(&self.simulation)?.get_mut)(&mut self.simulation)
    }

    /// The parameters of social force's collision field, or the defaults for any other movement.
    pub fn collision(&self) -> Collision {
        let steered = || self.simulation.movement().map(Steered::<SocialForce>::movement);
        let model = self.simulation.movement().or_else(steered);
        model.map(|model| model.parameters().collision).unwrap_or_default()
    }

    /// Moves the [measurements](Self::measurements) into the simulation, as an observer, and leaves
    /// empty ones in their place. A [checkpoint](Self::checkpoint) then has what they have seen.
    pub fn start_measuring(&mut self) {
        if self.simulation.observer::<Measurements>().is_none()
            && let Ok(empty) = Measurements::new(MEASUREMENT_FPS)
        {
            self.simulation.add_observer(std::mem::replace(&mut self.measurements, empty));
        }
    }

    /// The remarks and then the warnings, as a run prints them.
    pub(crate) fn messages(&self) -> Vec<String> {
        self.remarks.iter().chain(&self.warnings).map(Fault::to_string).collect()
    }
}

/// The frames a second that measures take. It is fixed, so that the figures do not depend on the
/// rate at which trajectories are written.
pub(crate) const MEASUREMENT_FPS: f64 = 10.0;

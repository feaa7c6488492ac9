//! Checkpoints of scenarios: what they hold beside the simulation, and how they are resumed.

use std::any::Any;

use crowd_core::measure::{Crowding, Measurements};
use crowd_core::{Checkpoint, Clock, Error, Restorer, Result, Saved};
use crowd_des::EventClock;
use crowd_layers::Layers;
use crowd_situations::Situations;
use serde::{Deserialize, Serialize};

use crate::fault::Fault;
use crate::models::{
    BehaviourPart, ExitChoicePart, LayerPart, Models, MovementPart, NavigatorPart, Parameters, Part,
};
use crate::pacer::is_on_gpu;
use crate::scenario::{DEFAULT_DURATION, HostModel, MEASUREMENT_FPS, Scenario};

/// The kind of the note that holds a [`RunNote`]. Users' files have this name, so it stays.
const RUN_NOTE: &str = "crowd-cli/run";
/// The kind of the note that lists the host's models. A checkpoint with none has no such note.
const MODELS_NOTE: &str = "crowd-scenario/models";
const WARNINGS_UNKNOWN: &str = "the checkpoint does not say whether its scenario had warnings; \
    `crowd check` on the scenario lists them";

/// What the scenario said, beside the simulation.
#[derive(Serialize, Deserialize)]
struct RunNote {
    title: String,
    seed: u64,
    duration: f64,
    crowding: Crowding,
    /// The scenario's remarks and warnings. Version 0.1.0 did not store them.
    #[serde(default)]
    warnings: Option<Vec<String>>,
}

/// Stands in for the note where a host has made the checkpoint from a bare simulation.
impl Default for RunNote {
    fn default() -> Self {
        Self {
            title: String::new(),
            seed: 0,
            duration: DEFAULT_DURATION,
            crowding: Crowding::default(),
            warnings: Some(Vec::new()),
        }
    }
}

impl Scenario {
    /// Saves the run as it is now, for [`Resume`] or `crowd resume`. That needs no other file.
    ///
    /// The measurements that are saved are the simulation's observer of that type, if it has one.
    ///
    /// # Errors
    /// If a model does not implement `save`, or a GPU fails.
    pub fn checkpoint(&mut self) -> Result<Checkpoint> {
        let mut checkpoint = self.simulation.checkpoint()?;
        let note = RunNote {
            title: self.title.clone(),
            seed: self.seed,
            duration: self.duration,
            crowding: self.crowding.clone(),
            warnings: Some(self.messages()),
        };
        checkpoint.add_note(Saved::new(RUN_NOTE, 1, &(note, is_on_gpu(&self.simulation)))?);
        checkpoint.add_note(self.simulation.observer().unwrap_or(&self.measurements).save()?);
        if !self.host_models.is_empty() {
            checkpoint.add_note(Saved::new(MODELS_NOTE, 1, &self.host_models)?);
        }
        Ok(checkpoint)
    }
}

/// Makes a [`Scenario`] of a checkpoint, to go on with its run.
///
/// ```
/// use crowd_scenario::{Resume, ScenarioFile};
///
/// let text = "room = [{ area = [0, 0, 10, 4] }]
///     exit = [{ area = [9, 0, 10, 4] }]
///     group = [{ count = 20 }]";
/// let mut first = ScenarioFile::new("room.toml", text).load()?;
/// first.simulation.run_until(2.0)?;
/// let checkpoint = first.checkpoint()?;
///
/// let mut second = Resume::new(&checkpoint).load()?;
/// first.simulation.run_until(first.duration)?;
/// second.simulation.run_until(second.duration)?;
/// assert_eq!(second.simulation.world().state_hash(), first.simulation.world().state_hash());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// [`crowd_io::write_whole`] and [`crowd_io::read_checkpoint`] take a checkpoint to and from a file.
#[derive(Debug)]
#[must_use]
pub struct Resume<'a> {
    checkpoint: &'a Checkpoint,
    models: Models,
    use_gpu: Option<bool>,
}

impl<'a> Resume<'a> {
    /// Starts from a checkpoint of a [scenario](Scenario::checkpoint), or of a bare simulation.
    pub fn new(checkpoint: &'a Checkpoint) -> Self {
        Self { checkpoint, models: Models::stock(), use_gpu: None }
    }

    /// Sets the table in which the checkpoint's models are looked up. Default: the stock ones.
    pub fn models(self, models: Models) -> Self {
        Self { models, ..self }
    }

    /// Sets whether the steps are made on a GPU. Default: where they were made before.
    pub fn use_gpu(self, use_gpu: bool) -> Self {
        Self { use_gpu: Some(use_gpu), ..self }
    }

    /// Builds the simulation as it was. All of the scenario's remarks come back as warnings.
    ///
    /// # Errors
    /// If the checkpoint is unsound or has a model that the table lacks, or a GPU is needed and
    /// there is none.
    pub fn load(&self) -> Result<Scenario> {
        let checkpoint = self.checkpoint;
        let (note, was_on_gpu): (RunNote, bool) = self.note(RUN_NOTE)?;
        let host_models: Vec<HostModel> = self.note(MODELS_NOTE)?;
        let measurements = checkpoint
            .note(Measurements::KIND)
            .into_iter()
            .try_fold(Measurements::new(MEASUREMENT_FPS)?, Measurements::restore)?;
        let mut restorer = self.restorer(&host_models)?;
        if self.use_gpu.unwrap_or(was_on_gpu) {
            restorer = on_gpu(restorer)?;
        }
        let warnings = note.warnings.unwrap_or_else(|| vec![WARNINGS_UNKNOWN.into()]);
        Ok(Scenario {
            simulation: restorer.build()?,
            measurements,
            crowding: note.crowding,
            seed: note.seed,
            duration: note.duration,
            warnings: warnings.into_iter().map(Fault::new).collect(),
            remarks: Vec::new(),
            projection: None,
            title: note.title,
            models: self.models.clone(),
            host_models,
        })
    }

    fn note<T: Default + serde::de::DeserializeOwned>(&self, kind: &str) -> Result<T> {
        self.checkpoint.note(kind).map_or_else(|| Ok(T::default()), |note| note.read(kind, 1))
    }

    fn restorer(&self, host_models: &[HostModel]) -> Result<Restorer<'a>> {
        let checkpoint = self.checkpoint;
        let mut parts = Candidates::new(&self.models, host_models)?;
        let navigator = parts.take(|part: &NavigatorPart| part.takes(checkpoint.navigator()));
        let movement = parts.take(|part: &MovementPart| part.movement.takes(checkpoint.movement()));
        let (Some(navigator), Some(movement)) = (navigator, movement) else {
            return Err(Error::checkpoint(format!(
                "has {:?} and {:?}, which only its own program has",
                checkpoint.navigator().kind(),
                checkpoint.movement().kind()
            )));
        };
        let mut layers = Layers::empty();
        while let Some(layer) = parts.take(|_: &LayerPart| true) {
            layers = layer.add_to(layers);
        }
        let mut restorer = movement.movement.restorer(checkpoint, navigator.navigator, layers);
        if EventClock::default().save()?.kind() == checkpoint.clock().kind() {
            restorer = restorer.clock(EventClock::default());
        }
        if let Some(rule) = parts.take(|part: &ExitChoicePart| part.takes(checkpoint.exit_choice()))
        {
            restorer = restorer.exit_choice(rule.0);
        }
        for saved in checkpoint.behaviours() {
            restorer = match parts.take(|part: &BehaviourPart| part.0.takes(saved)) {
                Some(behaviour) => behaviour.0.restore_in(restorer),
                None => restorer.behaviour(Situations::from_saved(saved)?),
            };
        }
        Ok(restorer)
    }
}

/// The parts that may take back a checkpoint's states: the host's that it lists, and then the stock ones.
///
/// A host's model that it does not list is left out, since its parameters would be lost in silence.
struct Candidates(Vec<Box<dyn Any>>);

impl Candidates {
    fn new(models: &Models, host_models: &[HostModel]) -> Result<Self> {
        let mut parts = Vec::new();
        for HostModel { kind, name, values } in host_models {
            let entry = models.get(name).filter(|entry| entry.kind == kind).ok_or_else(|| {
                Error::checkpoint(format!(
                    "has the {kind} {name:?}, which only its own program has"
                ))
            })?;
            let parameters = Parameters::from_values(values.clone());
            let part = entry.make(&parameters);
            parts.push(parameters.finish().and(part).map_err(|error| Error::named(name, error))?);
        }
        // A checkpoint makes its stock layers itself.
        for entry in Models::stock().entries().filter(|entry| entry.kind != LayerPart::KIND) {
            parts.push(entry.make(&Parameters::from_file(None, None))?);
        }
        Ok(Self(parts))
    }

    /// Removes and returns the first part of its type that fits.
    fn take<P: Part>(&mut self, fits: impl Fn(&P) -> bool) -> Option<P> {
        let index = self.0.iter().position(|part| part.downcast_ref().is_some_and(&fits))?;
        self.0.remove(index).downcast().ok().map(|part| *part)
    }
}

#[cfg(feature = "gpu")]
fn on_gpu(restorer: Restorer<'_>) -> Result<Restorer<'_>> {
    Ok(restorer.backend(crowd_gpu::GpuBackend::new()?))
}

#[cfg(not(feature = "gpu"))]
fn on_gpu(_: Restorer<'_>) -> Result<Restorer<'_>> {
    Err(Error::part(
        "this build of crowd has no GPU backend; give `--backend cpu`, or build it with `--features gpu`",
    ))
}

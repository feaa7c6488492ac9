//! The forms in which layers and their movements are stored in a checkpoint.
//!
//! These are frozen, since users' files hold them. A tuple struct is stored as an array, so the
//! order of its fields is the format. To store more, add a version and keep reading the old one.

use crowd_core::{Result, Saved};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// A stored form, with the kind and version under which a checkpoint has it.
pub(crate) trait Stored: Serialize + DeserializeOwned {
    const KIND: &str;
    const VERSION: u32 = 1;

    fn write(&self) -> Result<Saved> {
        Saved::new(Self::KIND, Self::VERSION, self)
    }

    fn read(saved: &Saved) -> Result<Self> {
        saved.read(Self::KIND, Self::VERSION)
    }
}

/// The kind of a closure that serves as a layer. It has no state.
pub(crate) const CLOSURE_KIND: &str = "crowd-layers/closure";
/// The kind of [`Obstacles`](crate::Obstacles), which has no state.
pub(crate) const OBSTACLES_KIND: &str = "crowd-layers/obstacles";

/// The time gap in seconds, the cells that it keeps empty, and the layers.
#[derive(Serialize, Deserialize)]
pub(crate) struct StoredLayered(pub(crate) f64, pub(crate) StoredTrails, pub(crate) Saved);

impl Stored for StoredLayered {
    const KIND: &str = "crowd-layers/layered";
}

/// Cells, numbered row by row with a border of two. The fields' names are the format.
#[derive(Serialize, Deserialize)]
pub(crate) struct StoredTrails {
    /// The cells that people tried to leave in the last step.
    pub(crate) maybe_left: Vec<u32>,
    /// Each vacated cell and the time at which it is free again, soonest first.
    pub(crate) cooling: Vec<(u32, f64)>,
}

/// The steered movement, and the layers.
#[derive(Serialize, Deserialize)]
pub(crate) struct StoredSteered(pub(crate) Saved, pub(crate) Saved);

impl StoredSteered {
    const VERSION: u32 = 1;

    /// Saves it under a kind that includes the movement's, so that the engine refuses another.
    pub(crate) fn write(&self) -> Result<Saved> {
        Saved::new(&format!("crowd-layers/steered {}", self.0.kind()), Self::VERSION, self)
    }

    pub(crate) fn read(saved: &Saved) -> Result<Self> {
        saved.read(saved.kind(), Self::VERSION)
    }
}

/// Each layer's name and state, whether the costs are out of date, and how many people were
/// immobilised when the costs were last collected.
#[derive(Serialize, Deserialize)]
pub(crate) struct StoredLayers(pub(crate) Vec<(String, Saved)>, pub(crate) bool, pub(crate) u64);

impl Stored for StoredLayers {
    const KIND: &str = "crowd-layers/layers";
}

/// The inner layer, and its weight if the mapping is a power.
#[derive(Serialize, Deserialize)]
pub(crate) struct StoredMapped(pub(crate) Saved, pub(crate) Option<f32>);

impl Stored for StoredMapped {
    const KIND: &str = "crowd-layers/mapped";
}

/// The first layer and the second.
#[derive(Serialize, Deserialize)]
pub(crate) struct StoredCombined(pub(crate) Saved, pub(crate) Saved);

impl Stored for StoredCombined {
    const KIND: &str = "crowd-layers/combined";
}

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredCongestion(
    /// The strength.
    pub(crate) f32,
    /// The share of a jam that is left after one sample.
    pub(crate) f32,
    /// The number of samples so far.
    pub(crate) u64,
    /// The time of the next sample, in seconds.
    pub(crate) Option<f64>,
    /// The index in the raster of each jammed cell, and its jam.
    pub(crate) Vec<(u32, f32)>,
);

impl Stored for StoredCongestion {
    const KIND: &str = "crowd-layers/congestion";
}

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredHazard(
    /// The centre, in the plan's coordinates.
    pub(crate) [f64; 2],
    /// The inner radius, the outer radius and the intensity.
    pub(crate) [f32; 3],
    /// The start and the end, in seconds.
    pub(crate) [f64; 2],
    /// Whether the hazard reroutes, is active, had yet to start at the last update, and is on cells.
    pub(crate) [bool; 4],
);

impl Stored for StoredHazard {
    const KIND: &str = "crowd-layers/hazard";
}

/// How many times a neighbour halves the value.
#[derive(Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct StoredOccupancy(pub(crate) f32);

impl Stored for StoredOccupancy {
    const KIND: &str = "crowd-layers/occupancy";
}

/// The distance in metres at which the value reaches 1, and the value at a wall.
#[derive(Serialize, Deserialize)]
pub(crate) struct StoredOpenness(pub(crate) f32, pub(crate) f32);

impl Stored for StoredOpenness {
    const KIND: &str = "crowd-layers/openness";
}

/// The numbers of rows and of columns, and the values row by row.
#[derive(Serialize, Deserialize)]
pub(crate) struct StoredPainted(pub(crate) (usize, usize), pub(crate) Vec<f32>);

impl Stored for StoredPainted {
    const KIND: &str = "crowd-layers/painted";
}

/// How many times a cell of progress doubles the value, and the charge for a diagonal in cells.
#[derive(Serialize, Deserialize)]
pub(crate) struct StoredPathPlan(pub(crate) f32, pub(crate) f32);

impl Stored for StoredPathPlan {
    const KIND: &str = "crowd-layers/path plan";
}

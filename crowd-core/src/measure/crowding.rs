//! Density, pressure and jams by place.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::pressure::for_each_compressed;
use super::{Measure, Snapshot, stored};
use crate::{Point, Result, check_range};

/// The time over which a density is averaged, in seconds. One frame's count in so small an area is
/// mostly noise.
const DENSITY_WINDOW_S: f64 = 1.0;

/// The peak density, the peak contact pressure and the time in jams, for each square of the ground.
///
/// A square's density is its head count over its area, as the mean over a second. The pressure on a
/// person is that of Helbing, Farkas and Vicsek (2000): the body forces from others, k times the
/// overlap, over its circumference.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(from = "stored::Crowding", into = "stored::Crowding")]
pub struct Crowding {
    /// A square's side, in metres.
    pub(super) side: f64,
    /// The bodies' stiffness k, in N/m.
    pub(super) stiffness: f64,
    /// The squares that have been occupied, by row and column.
    pub(super) tallies: HashMap<[i64; 2], SquareTally>,
    pub(super) frame_count: u64,
    /// Space for the search for contacts, kept so that a frame does not allocate.
    pub(super) scratch: Vec<([i64; 2], usize)>,
}

/// The running figures of one square.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct SquareTally {
    /// The number of the last averaging window in which the square was occupied.
    pub(super) window: u64,
    /// The sum of the head counts over that window's frames.
    pub(super) head_count: u32,
    pub(super) peak_density: f64,
    pub(super) peak_pressure: f64,
    pub(super) jam_time: f64,
}

/// One square of [`Crowding`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Square {
    /// The square's centre.
    pub centre: Point,
    /// The greatest density, in people a square metre.
    pub peak_density: f64,
    /// The greatest pressure on any person in the square, in N/m.
    pub peak_pressure: f64,
    /// The seconds that people spent [jammed](super::Sample::is_jammed) in the square, summed over
    /// people.
    pub jam_time: f64,
}

/// Squares of 1 m, and k = 120,000 N/m.
impl Default for Crowding {
    fn default() -> Self {
        Self {
            side: 1.0,
            stiffness: 1.2e5,
            tallies: HashMap::new(),
            frame_count: 0,
            scratch: Vec::new(),
        }
    }
}

impl Crowding {
    /// Measures in squares of `side` metres, from 0.1 to 100, with bodies whose `stiffness` k is
    /// from 0 to 10⁷ N/m.
    ///
    /// # Errors
    /// If either is out of range.
    pub fn new(side: f64, stiffness: f32) -> Result<Self> {
        Ok(Self {
            side: check_range("the squares' side", side, 0.1..=100.0, "m")?,
            stiffness: check_range("stiffness", stiffness, 0.0..=1e7, "N/m")?.into(),
            ..Self::default()
        })
    }

    /// A square's side, in metres. The squares' edges lie at multiples of this length.
    pub fn side(&self) -> f64 {
        self.side
    }

    /// Every square that anybody has been in, row by row from the bottom left.
    pub fn squares(&self) -> Vec<Square> {
        let mut tallies: Vec<_> = self.tallies.iter().collect();
        tallies.sort_unstable_by_key(|&(key, _)| key);
        let middle = |index: i64| (index as f64 + 0.5) * self.side;
        let square = |(&[row, column], tally): (&[i64; 2], &SquareTally)| Square {
            centre: Point::new(middle(column), middle(row)),
            peak_density: tally.peak_density,
            peak_pressure: tally.peak_pressure,
            jam_time: tally.jam_time,
        };
        tallies.into_iter().map(square).collect()
    }
}

impl Measure for Crowding {
    saved_as!("crowd-core/crowding");

    fn record(&mut self, snapshot: &Snapshot<'_>) {
        let key = |at: Point| [at.y, at.x].map(|metres| (metres / self.side).floor() as i64);
        let window_frames = (DENSITY_WINDOW_S / snapshot.interval).round().max(1.0);
        let window = self.frame_count / window_frames as u64;
        let density_per_head = 1.0 / (window_frames * self.side * self.side);
        self.frame_count += 1;
        for sample in snapshot.people {
            let tally = self.tallies.entry(key(sample.sighting.at)).or_default();
            tally.head_count = if tally.window == window { tally.head_count + 1 } else { 1 };
            tally.window = window;
            tally.peak_density =
                tally.peak_density.max(f64::from(tally.head_count) * density_per_head);
            tally.jam_time += snapshot.interval * f64::from(sample.is_jammed());
        }
        for_each_compressed(snapshot.people, &mut self.scratch, |sample, compression| {
            let tally = self.tallies.entry(key(sample.sighting.at)).or_default();
            tally.peak_pressure = tally.peak_pressure.max(self.stiffness * compression);
        });
    }
}

//! Density, pressure and jams by place.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::pressure::for_squeezed;
use super::{Measure, Snapshot};
use crate::{Point, Result, check_range};

/// A density is the mean over this many seconds.
const SPELL: f64 = 1.0;

/// The worst that happens in each square of the ground.
///
/// A square's density is its head count over its size, as the mean over a second. The pressure on a
/// person is that of Helbing, Farkas and Vicsek (2000): the body forces from others, k times the
/// overlap, over its circumference.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Crowding {
    #[serde(deserialize_with = "super::above_zero")]
    side: f64,
    stiffness: f64,
    tallies: HashMap<[i64; 2], Tally>,
    frames: u64,
    #[serde(skip)]
    order: Vec<([i64; 2], usize)>,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct Tally {
    /// The last spell in which anybody was there, and the heads in all of its frames.
    spell: u64,
    heads: u32,
    peak_density: f64,
    peak_pressure: f64,
    jam_time: f64,
}

/// One square of [`Crowding`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Square {
    /// Its middle.
    pub centre: Point,
    /// In people a square metre.
    pub peak_density: f64,
    /// The greatest on anybody in it, in N/m.
    pub peak_pressure: f64,
    /// The sum of people's seconds in [jams](super::Sample::is_jammed) there.
    pub jam_time: f64,
}

/// Squares of 1 m, and k = 120,000 N/m.
impl Default for Crowding {
    fn default() -> Self {
        Self { side: 1.0, stiffness: 1.2e5, tallies: HashMap::new(), frames: 0, order: Vec::new() }
    }
}

impl Crowding {
    /// With squares of this side, from 0.1 to 100 m, and bodies of this stiffness k, from 0 to 10⁷ N/m.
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

    /// A square's side, in metres. Their edges lie at its multiples.
    pub fn side(&self) -> f64 {
        self.side
    }

    /// Every square that anybody has been in, row by row from the bottom left.
    pub fn squares(&self) -> Vec<Square> {
        let mut tallies: Vec<_> = self.tallies.iter().collect();
        tallies.sort_unstable_by_key(|&(key, _)| key);
        let middle = |index: i64| (index as f64 + 0.5) * self.side;
        let square = |(&[row, column], &Tally { peak_density, peak_pressure, jam_time, .. }): (
            &[i64; 2],
            _,
        )| Square {
            centre: Point::new(middle(column), middle(row)),
            peak_density,
            peak_pressure,
            jam_time,
        };
        tallies.into_iter().map(square).collect()
    }
}

impl Measure for Crowding {
    saved_as!("crowd-core/crowding");

    fn record(&mut self, snapshot: &Snapshot<'_>) {
        let key = |at: Point| [at.y, at.x].map(|metres| (metres / self.side).floor() as i64);
        let spell_frames = (SPELL / snapshot.interval).round().max(1.0);
        let (spell, per_head) =
            (self.frames / spell_frames as u64, 1.0 / (spell_frames * self.side * self.side));
        self.frames += 1;
        for sample in snapshot.people {
            let tally = self.tallies.entry(key(sample.sighting.at)).or_default();
            tally.heads = if tally.spell == spell { tally.heads + 1 } else { 1 };
            tally.spell = spell;
            tally.peak_density = tally.peak_density.max(f64::from(tally.heads) * per_head);
            tally.jam_time += snapshot.interval * f64::from(sample.is_jammed());
        }
        for_squeezed(snapshot.people, &mut self.order, |sample, squeeze| {
            let tally = self.tallies.entry(key(sample.sighting.at)).or_default();
            tally.peak_pressure = tally.peak_pressure.max(self.stiffness * squeeze);
        });
    }
}

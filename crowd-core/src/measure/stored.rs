//! The stored forms of the stock measures and of [`Measurements`](super::Measurements), version 1.
//!
//! Users' checkpoints hold these, so they are frozen: keep each field's name, type and place. A
//! change to a live type belongs in its conversions here, or else in a new version.

use std::collections::{BTreeMap, BTreeSet};

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize};

use super::crowding::SquareTally;
use super::measurements::BufferedFrame;
use crate::{Frames, PlaceId, Point, Region, Saved, check_range};

/// Reads a length or an area, and refuses one that is not safe to divide by.
fn positive_size<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
    check_range("a stored size", f64::deserialize(deserializer)?, 1e-12..=1e30, "")
        .map_err(D::Error::custom)
}

/// Converts each item of a list between its live and its stored form.
pub(super) fn convert_all<A: Into<B>, B>(items: impl IntoIterator<Item = A>) -> Vec<B> {
    items.into_iter().map(Into::into).collect()
}

#[derive(Serialize, Deserialize)]
pub(super) struct LineFlow {
    ends: [Point; 2],
    counted: BTreeSet<u64>,
    crossings: Vec<Crossing>,
}

impl From<super::LineFlow> for LineFlow {
    fn from(super::LineFlow { ends, counted, crossings }: super::LineFlow) -> Self {
        Self { ends, counted, crossings: convert_all(crossings) }
    }
}

impl From<LineFlow> for super::LineFlow {
    fn from(LineFlow { ends, counted, crossings }: LineFlow) -> Self {
        Self { ends, counted, crossings: convert_all(crossings) }
    }
}

#[derive(Serialize, Deserialize)]
struct Crossing {
    id: u64,
    time: f64,
    is_rightward: bool,
}

impl From<super::Crossing> for Crossing {
    fn from(super::Crossing { id, time, is_rightward }: super::Crossing) -> Self {
        Self { id, time, is_rightward }
    }
}

impl From<Crossing> for super::Crossing {
    fn from(Crossing { id, time, is_rightward }: Crossing) -> Self {
        Self { id, time, is_rightward }
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct AreaDensity {
    origin: Point,
    region: Region,
    /// The region's area, in square metres.
    #[serde(deserialize_with = "positive_size")]
    size: f64,
    readings: Vec<Reading>,
}

impl From<super::AreaDensity> for AreaDensity {
    fn from(super::AreaDensity { origin, region, area, readings }: super::AreaDensity) -> Self {
        Self { origin, region, size: area, readings: convert_all(readings) }
    }
}

impl From<AreaDensity> for super::AreaDensity {
    fn from(AreaDensity { origin, region, size, readings }: AreaDensity) -> Self {
        Self { origin, region, area: size, readings: convert_all(readings) }
    }
}

#[derive(Serialize, Deserialize)]
struct Reading {
    time: f64,
    density: f64,
    speed: Option<f64>,
}

impl From<super::Reading> for Reading {
    fn from(super::Reading { time, density, speed }: super::Reading) -> Self {
        Self { time, density, speed }
    }
}

impl From<Reading> for super::Reading {
    fn from(Reading { time, density, speed }: Reading) -> Self {
        Self { time, density, speed }
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Crowding {
    #[serde(deserialize_with = "positive_size")]
    side: f64,
    stiffness: f64,
    /// The squares by row and column. They are sorted, so that one state has one encoding.
    tallies: BTreeMap<[i64; 2], Tally>,
    /// The number of frames that have been recorded.
    frames: u64,
}

impl From<super::Crowding> for Crowding {
    fn from(live: super::Crowding) -> Self {
        let super::Crowding { side, stiffness, tallies, frame_count, scratch: _ } = live;
        let tallies = tallies.into_iter().map(|(square, tally)| (square, tally.into())).collect();
        Self { side, stiffness, tallies, frames: frame_count }
    }
}

impl From<Crowding> for super::Crowding {
    fn from(Crowding { side, stiffness, tallies, frames }: Crowding) -> Self {
        let tallies = tallies.into_iter().map(|(square, tally)| (square, tally.into())).collect();
        Self { side, stiffness, tallies, frame_count: frames, scratch: Vec::new() }
    }
}

#[derive(Serialize, Deserialize)]
struct Tally {
    /// The number of the last averaging window in which the square was occupied.
    spell: u64,
    /// The sum of the head counts over that window's frames.
    heads: u32,
    peak_density: f64,
    peak_pressure: f64,
    jam_time: f64,
}

impl From<SquareTally> for Tally {
    fn from(live: SquareTally) -> Self {
        let SquareTally { window, head_count, peak_density, peak_pressure, jam_time } = live;
        Self { spell: window, heads: head_count, peak_density, peak_pressure, jam_time }
    }
}

impl From<Tally> for SquareTally {
    fn from(Tally { spell, heads, peak_density, peak_pressure, jam_time }: Tally) -> Self {
        Self { window: spell, head_count: heads, peak_density, peak_pressure, jam_time }
    }
}

/// The time and the exit of each person who has left.
#[derive(Serialize, Deserialize)]
pub(super) struct Egress(Vec<(f64, Option<PlaceId>)>);

impl From<super::Egress> for Egress {
    fn from(super::Egress { departures }: super::Egress) -> Self {
        Self(departures)
    }
}

impl From<Egress> for super::Egress {
    fn from(Egress(departures): Egress) -> Self {
        Self { departures }
    }
}

/// The seconds in jams, by the person's number.
#[derive(Serialize, Deserialize)]
pub(super) struct JamTime(BTreeMap<u64, f64>);

impl From<super::JamTime> for JamTime {
    fn from(super::JamTime { seconds_by_id }: super::JamTime) -> Self {
        Self(seconds_by_id)
    }
}

impl From<JamTime> for super::JamTime {
    fn from(JamTime(seconds_by_id): JamTime) -> Self {
        Self { seconds_by_id }
    }
}

/// The conversions are the live type's `save` and `restore`, since a user's measure can fail both.
#[derive(Serialize, Deserialize)]
pub(super) struct Measurements {
    pub(super) frames: Frames,
    pub(super) half_window: usize,
    /// Each measure's name, first and last time, and state.
    pub(super) entries: Vec<(String, [f64; 2], Saved)>,
    /// The frames that are kept for working out speeds.
    pub(super) taken: Vec<Frame>,
    /// How many of those frames the measures have recorded.
    pub(super) shown: usize,
    pub(super) leavers: Vec<Leaver>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Frame {
    number: u64,
    people: Vec<Sighting>,
    leavers: Vec<Leaver>,
}

impl From<BufferedFrame> for Frame {
    fn from(BufferedFrame { number, people, leavers }: BufferedFrame) -> Self {
        Self { number, people: convert_all(people), leavers: convert_all(leavers) }
    }
}

impl From<Frame> for BufferedFrame {
    fn from(Frame { number, people, leavers }: Frame) -> Self {
        Self { number, people: convert_all(people), leavers: convert_all(leavers) }
    }
}

#[derive(Serialize, Deserialize)]
struct Sighting {
    id: u64,
    at: Point,
    radius: f32,
    wants_to_walk: bool,
}

impl From<super::Sighting> for Sighting {
    fn from(super::Sighting { id, at, radius, wants_to_walk }: super::Sighting) -> Self {
        Self { id, at, radius, wants_to_walk }
    }
}

impl From<Sighting> for super::Sighting {
    fn from(Sighting { id, at, radius, wants_to_walk }: Sighting) -> Self {
        Self { id, at, radius, wants_to_walk }
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Leaver {
    id: u64,
    time: f64,
    at: Point,
    exit: Option<PlaceId>,
    last_seen: Option<(f64, Point)>,
}

impl From<super::Leaver> for Leaver {
    fn from(super::Leaver { id, time, at, exit, last_seen }: super::Leaver) -> Self {
        Self { id, time, at, exit, last_seen }
    }
}

impl From<Leaver> for super::Leaver {
    fn from(Leaver { id, time, at, exit, last_seen }: Leaver) -> Self {
        Self { id, time, at, exit, last_seen }
    }
}

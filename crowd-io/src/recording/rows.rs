//! Rows as a file has them, and how they become tracks in frames and metres.

use std::collections::BTreeMap;
use std::fmt;

use crowd_core::{Point, check_range};

use super::header::Header;
use super::speeds;
use super::tracks::{Recording, Track};
use super::values::quantile;
use crate::{Error, Result};

/// The largest coordinate, in the file's unit.
pub(super) const COORDINATE_LIMIT: f64 = 1e11;
/// The least rate at which uneven times are sampled, in frames a second.
const SAMPLING_FPS: f64 = 10.0;
/// The greatest rate that is taken from times, in frames a second.
const FPS_LIMIT: f64 = 1000.0;
/// How far a time may be off its frame, in seconds. It allows for times with two decimals.
const ROUNDING_S: f64 = 0.0051;
/// A time past this, three years in seconds, is a date.
const DATE_S: f64 = 1e8;

/// Who a row is about.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Id {
    Number(u64),
    Name(String),
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Name(name) => f.write_str(&crate::text::quoted(name)),
        }
    }
}

/// A frame or a time, and a position in the file's unit.
pub(super) type Fix = (f64, Point);

/// All the rows of a file.
#[derive(Default)]
pub(super) struct Rows {
    pub(super) people: BTreeMap<Id, Vec<Fix>>,
    /// For a file of footsteps: when each starts, and its end.
    step_ends: BTreeMap<Id, Vec<(f64, Fix)>>,
    /// Whether the rows have times, and not frames.
    is_timed: bool,
    /// How many rows were left out for a missing value.
    pub(super) incomplete: usize,
    /// How many rows were left out as totals or means of the others.
    pub(super) summaries: usize,
}

impl Rows {
    pub(super) fn new(is_timed: bool) -> Self {
        Self { is_timed, ..Self::default() }
    }

    pub(super) fn add(&mut self, id: Id, fix: Fix) {
        self.people.entry(id).or_default().push(fix);
    }

    pub(super) fn add_step(&mut self, id: Id, start: Fix, end: Fix) {
        self.step_ends.entry(id.clone()).or_default().push((start.0, end));
        self.add(id, start);
    }

    /// Adds a row of a binary file, in which a missing value is NaN.
    #[cfg(any(feature = "sqlite", feature = "hdf5"))]
    pub(super) fn add_numbers(&mut self, id: Id, [clock, x, y]: [f64; 3]) -> Result<()> {
        if [clock, x, y].iter().any(|value| value.is_nan()) {
            self.incomplete += 1;
        } else if !clock.is_finite() || !self.is_timed && (clock < 0.0 || clock.fract() != 0.0) {
            return Err(Error::new(format!(
                "person {id} is in frame {clock:?}, but a frame must be a whole number, 0 or more"
            )));
        } else if x.abs().max(y.abs()) > COORDINATE_LIMIT {
            return Err(Error::new(format!("person {id} is at ({x:?}, {y:?}), which is no place")));
        } else {
            self.add(id, (clock, Point::new(x, y)));
        }
        Ok(())
    }

    /// Puts each person's rows in order, and returns how many exact repeats it dropped.
    fn sort(&mut self) -> Result<usize> {
        let mut repeats = 0;
        for (id, fixes) in &mut self.people {
            fixes.sort_by(|a, b| a.0.total_cmp(&b.0));
            if let Some(ends) = self.step_ends.remove(id) {
                join_steps(fixes, ends);
            }
            let count = fixes.len();
            fixes.dedup();
            repeats += count - fixes.len();
            if let Some(pair) = fixes.windows(2).find(|pair| pair[0].0 == pair[1].0) {
                let when = if self.is_timed { "at the time" } else { "in frame" };
                return Err(Error::new(format!("person {id} is twice {when} {}", pair[0].0)));
            }
        }
        Ok(repeats)
    }

    pub(super) fn into_recording(mut self, mut header: Header) -> Result<Recording> {
        if self.people.is_empty() {
            let what = if self.incomplete > 0 { "row without a missing value" } else { "row" };
            return Err(Error::new(format!("there is no {what}")));
        }
        let left_out = [
            ("with a missing value", self.incomplete),
            ("of totals or means", self.summaries),
            ("that repeat another", self.sort()?),
        ];
        for (kind, count) in left_out.into_iter().filter(|&(_, count)| count > 0) {
            header.warnings.push(format!("rows {kind} are left out: {count}"));
        }
        if header.given.columns.is_none() && self.has_an_id_for_each_row() {
            return Err(Error::new(
                "no id is in two rows, so the ids seem to number rows and not people; say which column is which, with --columns",
            ));
        }
        let fps =
            if self.is_timed { self.times_to_frames(&mut header) } else { header.resolve_fps()? };
        let unit = header.resolve_unit()?;
        let fps = check_range("fps", fps, 0.001..=FPS_LIMIT, "frames a second")?;
        if !self.is_timed && !header.states_fps() {
            self.warn_of_skipped_frames(fps, &mut header);
        }

        let is_timed = self.is_timed;
        let mut recording = Recording::new(fps, self.into_tracks(unit.per_metre()))?;
        speeds::check(&recording, unit, is_timed, &mut header)?;
        recording.warnings = header.warnings;
        Ok(recording)
    }

    /// Converts the rows to metres. People with names get the lowest free numbers, in the order of
    /// their names.
    fn into_tracks(self, per_metre: f64) -> Vec<Track> {
        let taken = Vec::from_iter(self.people.keys().filter_map(|id| match id {
            Id::Number(number) => Some(*number),
            Id::Name(_) => None,
        }));
        let mut free = (1..).filter(|number| taken.binary_search(number).is_err());
        let tracks = self.people.into_iter().map(|(id, mut rows)| {
            for (_, at) in &mut rows {
                *at = Point::new(at.x / per_metre, at.y / per_metre);
            }
            let id = match id {
                Id::Number(number) => number,
                Id::Name(_) => free.next().unwrap_or_default(),
            };
            Track { id, rows }
        });
        tracks.collect()
    }

    /// Whether many people come and go, and each is seen only once.
    fn has_an_id_for_each_row(&self) -> bool {
        const MANY: usize = 20;
        let first = self.clocks().next();
        self.people.len() >= MANY
            && self.people.values().all(|fixes| fixes.len() == 1)
            && self.clocks().any(|clock| Some(clock) != first)
    }

    fn clocks(&self) -> impl Iterator<Item = f64> {
        self.people.values().flatten().map(|fix| fix.0)
    }

    /// The frames or times from each row to the same person's next.
    fn intervals(&self) -> Vec<f64> {
        let pairs = self.people.values().flat_map(|fixes| fixes.windows(2));
        pairs.map(|pair| pair[1].0 - pair[0].0).collect()
    }

    /// The rate of the rows is often mistaken for that of the frames, so this says how they differ.
    fn warn_of_skipped_frames(&self, fps: f64, header: &mut Header) {
        if let Some(step) = self.intervals().into_iter().reduce(f64::min).filter(|&step| step > 1.0)
        {
            header.warnings.push(format!(
                "a person's rows are {step} frames apart, which is {:.2} s at {fps} frames a second",
                step / fps
            ));
        }
    }

    /// Turns every time into a frame, which need not be whole, and returns the frame rate.
    fn times_to_frames(&mut self, header: &mut Header) -> f64 {
        let earliest = self.clocks().fold(f64::INFINITY, f64::min);
        // Counted from 1970, a date of our age has its own size in each unit.
        let by_size = [1e9, 1e6, 1e3].into_iter().find(|ticks| earliest > 5.0 * DATE_S * ticks);
        let ticks = header.ticks_per_second.or(by_size).unwrap_or(1.0);
        let origin = if (0.0..DATE_S).contains(&(earliest / ticks)) { 0.0 } else { earliest };
        if origin != 0.0 {
            header.warnings.push("times are counted from the earliest row".into());
        }
        self.people.values_mut().flatten().for_each(|fix| fix.0 = (fix.0 - origin) / ticks);

        let fps = header.fps().unwrap_or_else(|| self.fps_of_times(header));
        for fix in self.people.values_mut().flatten() {
            fix.0 = frame_at(fix.0, fps).unwrap_or(fix.0 * fps);
        }
        fps
    }

    /// The rate that has a frame at every row's time, or else one that is fine enough to sample them.
    fn fps_of_times(&self, header: &mut Header) -> f64 {
        let mut intervals = self.intervals();
        let Some(median) = quantile(&mut intervals, 0.5) else { return SAMPLING_FPS };
        // A mean evens out rounded times, once the gaps in tracks are left out.
        intervals.retain(|interval| (0.4 * median..=1.6 * median).contains(interval));
        let rate = intervals.len() as f64 / intervals.iter().sum::<f64>();
        let roundest_first = [1.0, 10.0, 100.0].map(|scale| (rate * scale).round() / scale);
        let fits = |&fps: &f64| {
            (0.001..=FPS_LIMIT).contains(&fps)
                && (fps / rate - 1.0).abs() < 0.1
                && self.clocks().all(|time| frame_at(time, fps).is_some())
        };
        roundest_first.into_iter().chain([rate]).find(fits).unwrap_or_else(|| {
            let fps = rate.round().clamp(SAMPLING_FPS, FPS_LIMIT);
            header.warnings.push(format!(
                "the times fall on no even frames, so tracks are sampled {fps} times a second; --fps gives another rate"
            ));
            fps
        })
    }
}

/// The frame that a time stands for, if it is one but for rounding.
fn frame_at(time: f64, fps: f64) -> Option<f64> {
    let frame = (time * fps).round();
    ((time * fps - frame).abs() <= (ROUNDING_S * fps).min(0.35)).then_some(frame)
}

/// Adds to the sorted starts of footsteps the ends that no other step takes up: before a wait, and last.
fn join_steps(starts: &mut Vec<Fix>, ends: Vec<(f64, Fix)>) {
    // A step may take no time.
    starts.dedup_by_key(|start| start.0);
    let is_free = |(started, end): &(f64, Fix)| {
        let next = starts.get(starts.partition_point(|start| start.0 <= *started));
        end.0 > *started && next.is_none_or(|next| next.0 > end.0 + ROUNDING_S)
    };
    let free = Vec::from_iter(ends.into_iter().filter(is_free).map(|(_, end)| end));
    starts.extend(free);
    starts.sort_by(|a, b| a.0.total_cmp(&b.0));
    starts.dedup_by_key(|fix| fix.0);
}

//! Feeds frames to measures.

use std::any::Any;
use std::collections::VecDeque;
use std::fmt;
use std::ops::RangeInclusive;

use super::stored::{self, convert_all};
use super::{
    AreaDensity, Crowding, Egress, JamTime, Leaver, LineFlow, Measure, Sample, Sighting, Snapshot,
};
use crate::saved::ensure;
use crate::time::INSTANT;
use crate::{
    Agent, Error, Event, EventKind, Frames, Observer, Point, Polygon, Result, Saved, Status, World,
    check_range,
};

/// Half the default speed window, in seconds.
const DEFAULT_HALF_WINDOW_S: f64 = 0.3;

struct NamedMeasure {
    name: String,
    /// The times at which the measure records, in seconds.
    times: RangeInclusive<f64>,
    measure: Box<dyn Measure>,
}

/// A frame that is kept until the speeds in the frames around it have been worked out.
#[derive(Clone, Default)]
pub(super) struct BufferedFrame {
    pub(super) number: u64,
    /// The people in the frame, sorted by id.
    pub(super) people: Vec<Sighting>,
    /// The people who left since the previous frame.
    pub(super) leavers: Vec<Leaver>,
}

/// A set of named [`Measure`]s, which it feeds with frames at a fixed rate.
///
/// A speed takes frames from either side, so the measures lag a little until [`finish`](Self::finish).
pub struct Measurements {
    frames: Frames,
    /// The number of frames on either side of a frame that a speed is taken over.
    half_window: usize,
    entries: Vec<NamedMeasure>,
    /// The latest frames, which are consecutive.
    buffer: VecDeque<BufferedFrame>,
    /// How many frames at the front of `buffer` the measures have recorded.
    recorded: usize,
    /// The people who have left since the newest frame.
    leavers: Vec<Leaver>,
    /// Space for a snapshot's people, kept so that a frame does not allocate.
    samples: Vec<Sample>,
}

impl Measurements {
    /// Creates a set with no measures, which takes `fps` frames a second.
    ///
    /// # Errors
    /// If `fps` is not from 0.001 to 1,000.
    pub fn new(fps: f64) -> Result<Self> {
        Ok(Self {
            frames: Frames::new(fps)?,
            half_window: ((DEFAULT_HALF_WINDOW_S * fps).round() as usize).max(1),
            entries: Vec::new(),
            buffer: VecDeque::new(),
            recorded: 0,
            leavers: Vec::new(),
            samples: Vec::new(),
        })
    }

    /// Sets the speed window: a speed is taken from `frames` frames before to as many after. The
    /// default is the number nearest to 0.3 s, and at least 1.
    ///
    /// If a person is missing at one end of the window, the present frame serves as that end. If
    /// the person is missing at both ends, the two adjacent frames serve.
    ///
    /// # Errors
    /// If `frames` is not from 1 to 1,000.
    pub fn with_speed_window(self, frames: usize) -> Result<Self> {
        Ok(Self {
            half_window: check_range("the speed window", frames, 1..=1000, "frames")?,
            ..self
        })
    }

    /// Adds a measure.
    #[must_use]
    pub fn with(self, name: impl Into<String>, measure: impl Measure) -> Self {
        self.with_during(name, 0.0..=f64::INFINITY, measure)
    }

    /// Adds a measure that sees only what happens at these times, in seconds.
    #[must_use]
    pub fn with_during(
        mut self,
        name: impl Into<String>,
        times: RangeInclusive<f64>,
        measure: impl Measure,
    ) -> Self {
        // The margin keeps a frame at either end from being lost to rounding.
        let times = times.start() - INSTANT..=times.end() + INSTANT;
        self.entries.push(NamedMeasure { name: name.into(), times, measure: Box::new(measure) });
        self
    }

    /// The frame rate, in frames a second.
    pub fn fps(&self) -> f64 {
        self.frames.fps()
    }

    /// The first measure with this name and type.
    pub fn get<M: Measure>(&self, name: &str) -> Option<&M> {
        self.all().find(|&(other, _)| other == name).map(|(_, measure)| measure)
    }

    /// The measures of type `M` with their names, in the order in which they were added.
    pub fn all<M: Measure>(&self) -> impl Iterator<Item = (&str, &M)> {
        self.entries
            .iter()
            .filter_map(|entry| Some((&*entry.name, (&*entry.measure as &dyn Any).downcast_ref()?)))
    }

    /// Adds a frame of a recording. If `number` does not follow the previous frame's, everybody's
    /// track starts afresh. People whose positions are not finite are left out.
    pub fn add_frame(&mut self, number: u64, people: impl IntoIterator<Item = Sighting>) {
        if self.buffer.back().is_some_and(|last| last.number.wrapping_add(1) != number) {
            self.finish();
        }
        // Once no speed needs the oldest frame, its memory serves for the new one.
        let mut frame = BufferedFrame::default();
        if self.recorded > self.half_window {
            frame = self.buffer.pop_front().unwrap_or_default();
            self.recorded -= 1;
        }
        frame.number = number;
        frame.people.clear();
        frame.people.extend(people.into_iter().filter(|sighting| sighting.at.is_finite()));
        frame.people.sort_unstable_by_key(|sighting| sighting.id);
        std::mem::swap(&mut frame.leavers, &mut self.leavers);
        self.buffer.push_back(frame);
        if self.buffer.len() > self.recorded + self.half_window {
            self.record_next_frame();
        }
    }

    /// Notes that the person `id`, who is in the latest frame of a recording, has left.
    pub fn add_leaver(&mut self, id: u64) {
        if let Some((time, at)) = self.last_seen(id) {
            self.leavers.push(Leaver { id, time, at, exit: None, last_seen: Some((time, at)) });
        }
    }

    /// The time of the newest frame and the person's position in it, if the person is in that
    /// frame.
    fn last_seen(&self, id: u64) -> Option<(f64, Point)> {
        let last = self.buffer.back()?;
        let index = last.people.binary_search_by_key(&id, |sighting| sighting.id).ok()?;
        Some((last.number as f64 / self.fps(), last.people[index].at))
    }

    /// Passes the frames that are still held back to the measures. Call it at the end of the run.
    pub fn finish(&mut self) {
        while self.recorded < self.buffer.len() {
            self.record_next_frame();
        }
        report_leavers(&mut self.entries, &mut self.leavers);
        self.buffer.clear();
        self.recorded = 0;
    }

    /// Works out the speeds in the oldest frame that is not yet recorded, and has the measures
    /// record that frame.
    fn record_next_frame(&mut self) {
        let index = self.recorded;
        let window = self.half_window;
        let fps = self.fps();
        report_leavers(&mut self.entries, &mut self.buffer[index].leavers);
        let people = |index: Option<usize>| {
            index.and_then(|index| self.buffer.get(index)).map_or(&[][..], |frame| &frame.people)
        };
        // `near` is the frames just before and after this one, and `far` is the window's two ends.
        let [mut near, mut far] =
            [1, window].map(|frames| [index.checked_sub(frames), Some(index + frames)].map(people));
        self.samples.clear();
        for &sighting in &self.buffer[index].people {
            let [near, far] = [&mut near, &mut far]
                .map(|sides| sides.each_mut().map(|people| seek(people, sighting.id)));
            let speed_over = |[from, to]: [Option<Point>; 2], frames: usize| {
                let frames = frames * (usize::from(from.is_some()) + usize::from(to.is_some()));
                (frames > 0).then(|| {
                    from.unwrap_or(sighting.at).distance(to.unwrap_or(sighting.at)) * fps
                        / frames as f64
                })
            };
            let speed = speed_over(far, window).or(speed_over(near, 1)).unwrap_or(0.0);
            self.samples.push(Sample { sighting, before: near[0], speed });
        }
        let snapshot = Snapshot {
            time: self.buffer[index].number as f64 / fps,
            interval: 1.0 / fps,
            people: &self.samples,
        };
        for entry in self.entries.iter_mut().filter(|entry| entry.times.contains(&snapshot.time)) {
            entry.measure.record(&snapshot);
        }
        self.recorded += 1;
    }
}

/// Saving and restoring, for a [checkpoint](crate::Checkpoint).
impl Measurements {
    /// The kind of the saved state, by which to find it among a checkpoint's
    /// [notes](crate::Checkpoint::note).
    pub const KIND: &str = "crowd-core/measurements";

    /// Saves the measures and the frames that are held back. Call it before
    /// [`finish`](Self::finish).
    ///
    /// # Errors
    /// If a measure does not implement [`Measure::save`], or fails in it.
    pub fn save(&self) -> Result<Saved> {
        let stored_entry = |entry: &NamedMeasure| {
            Ok((
                entry.name.clone(),
                [*entry.times.start(), *entry.times.end()],
                entry.measure.save()?,
            ))
        };
        let state = stored::Measurements {
            frames: self.frames.clone(),
            half_window: self.half_window,
            entries: self.entries.iter().map(stored_entry).collect::<Result<_>>()?,
            taken: convert_all(self.buffer.iter().cloned()),
            shown: self.recorded,
            leavers: convert_all(self.leavers.iter().copied()),
        };
        Saved::new(Self::KIND, 1, &state)
    }

    /// Restores the measurements that [`save`](Self::save) stored.
    ///
    /// Stock measures are created anew. Add each measure of your own to `self` first, under the
    /// name that it had, and its state is restored into it.
    ///
    /// # Errors
    /// If `saved` is damaged, or a measure of your own is missing.
    pub fn restore(mut self, saved: &Saved) -> Result<Self> {
        let stored::Measurements { frames, half_window, entries, taken, shown, leavers } =
            saved.read(Self::KIND, 1)?;
        ensure(shown <= taken.len() && frames.is_valid(), "measurements")?;
        let mut restored = Self::new(frames.fps())?.with_speed_window(half_window)?;
        for (name, [start, end], state) in entries {
            let is_same_kind =
                |measure: &dyn Measure| measure.save().is_ok_and(|own| own.kind() == state.kind());
            let index = self
                .entries
                .iter()
                .position(|entry| entry.name == name && is_same_kind(&*entry.measure));
            let given = index.map(|index| self.entries.remove(index).measure);
            let stock = stock_measures()?.into_iter().find(|measure| is_same_kind(&**measure));
            let mut measure = given.or(stock).ok_or_else(|| {
                Error::checkpoint(format!(
                    "has the measure {name:?}, a {:?}, but was given none",
                    state.kind()
                ))
            })?;
            measure.restore(&state)?;
            restored.entries.push(NamedMeasure { name, times: start..=end, measure });
        }
        Ok(Self {
            frames,
            buffer: convert_all(taken).into(),
            recorded: shown,
            leavers: convert_all(leavers),
            ..restored
        })
    }
}

/// One stock measure of each kind. Their parameters are placeholders, which restoring overwrites.
fn stock_measures() -> Result<[Box<dyn Measure>; 5]> {
    Ok([
        Box::new(LineFlow::new([0.0, 0.0], [1.0, 0.0])?),
        Box::new(AreaDensity::new(&Polygon::rectangle(0.0, 0.0, 1.0, 1.0)?)),
        Box::new(Egress::default()),
        Box::new(JamTime::default()),
        Box::new(Crowding::default()),
    ])
}

/// Finds the position of the person `id` in `people`, which are sorted by id. It advances the slice
/// past smaller ids, so that a series of rising ids takes one pass.
fn seek(people: &mut &[Sighting], id: u64) -> Option<Point> {
    *people = &people[people.iter().take_while(|other| other.id < id).count()..];
    people.first().filter(|first| first.id == id).map(|first| first.at)
}

/// Passes each of `leavers` to the measures that cover its time, and empties the list.
fn report_leavers(entries: &mut [NamedMeasure], leavers: &mut Vec<Leaver>) {
    for leaver in leavers.drain(..) {
        for entry in entries.iter_mut().filter(|entry| entry.times.contains(&leaver.time)) {
            entry.measure.see_off(&leaver);
        }
    }
}

impl Observer for Measurements {
    fn observe(&mut self, world: &World, events: &[Event]) {
        for event in events {
            if let EventKind::Exited(exit) = event.kind {
                let id = event.agent.number();
                let at = world.plan().to_point(event.at);
                self.leavers.push(Leaver {
                    id,
                    time: event.time,
                    at,
                    exit: Some(exit),
                    last_seen: self.last_seen(id),
                });
            }
        }
        while let Some(frame) = self.frames.due(world) {
            let sighting = |agent: Agent<'_>| Sighting {
                id: agent.id().number(),
                at: world.plan().to_point(frame.position(agent)),
                radius: agent.radius(),
                wants_to_walk: matches!(agent.status(), Status::Walking | Status::Queuing),
            };
            self.add_frame(frame.number(), world.people().map(sighting));
        }
    }
}

impl fmt::Debug for Measurements {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.entries.iter().map(|entry| &entry.name)).finish()
    }
}

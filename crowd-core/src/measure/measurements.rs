//! Feeds frames to measures.

use std::any::Any;
use std::collections::VecDeque;
use std::fmt;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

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
const HALF_WINDOW: f64 = 0.3;

struct Entry {
    name: String,
    times: RangeInclusive<f64>,
    measure: Box<dyn Measure>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct Taken {
    number: u64,
    /// In the order of their ids.
    people: Vec<Sighting>,
    /// Those who left since the frame before.
    leavers: Vec<Leaver>,
}

/// Named [`Measure`]s, and the frames that they need.
///
/// A speed takes frames from either side, so the measures lag a little until [`finish`](Self::finish).
pub struct Measurements {
    frames: Frames,
    /// Frames on either side that a speed is taken over.
    half_window: usize,
    entries: Vec<Entry>,
    /// Consecutive frames. The first `shown` of them have been shown to the measures.
    taken: VecDeque<Taken>,
    shown: usize,
    leavers: Vec<Leaver>,
    samples: Vec<Sample>,
}

impl Measurements {
    /// No measures yet, at `fps` frames a second.
    ///
    /// # Errors
    /// If that is not from 0.001 to 1,000.
    pub fn new(fps: f64) -> Result<Self> {
        Ok(Self {
            frames: Frames::new(fps)?,
            half_window: ((HALF_WINDOW * fps).round() as usize).max(1),
            entries: Vec::new(),
            taken: VecDeque::new(),
            shown: 0,
            leavers: Vec::new(),
            samples: Vec::new(),
        })
    }

    /// Takes a speed from the frame this many before to the one as many after. Where a person is not
    /// in one of those, the frame itself serves; where it is in neither, the next frames do.
    /// Default: the nearest to 0.3 s, and at least 1.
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
        let times = times.start() - INSTANT..=times.end() + INSTANT;
        self.entries.push(Entry { name: name.into(), times, measure: Box::new(measure) });
        self
    }

    /// The frames for each second.
    pub fn fps(&self) -> f64 {
        self.frames.fps()
    }

    /// The first measure with this name and type.
    pub fn get<M: Measure>(&self, name: &str) -> Option<&M> {
        self.all().find(|&(own, _)| own == name).map(|(_, measure)| measure)
    }

    /// The measures of this type and their names, in the order of adding.
    pub fn all<M: Measure>(&self) -> impl Iterator<Item = (&str, &M)> {
        self.entries
            .iter()
            .filter_map(|entry| Some((&*entry.name, (&*entry.measure as &dyn Any).downcast_ref()?)))
    }

    /// Takes a frame of a recording. One that does not follow the last starts everybody's track afresh.
    pub fn add_frame(&mut self, number: u64, people: impl IntoIterator<Item = Sighting>) {
        if self.taken.back().is_some_and(|last| last.number.wrapping_add(1) != number) {
            self.finish();
        }
        let mut taken = Taken::default();
        if self.shown > self.half_window {
            (taken, self.shown) = (self.taken.pop_front().unwrap_or_default(), self.shown - 1);
        }
        taken.number = number;
        taken.people.clear();
        taken.people.extend(people.into_iter().filter(|sighting| sighting.at.is_finite()));
        taken.people.sort_unstable_by_key(|sighting| sighting.id);
        std::mem::swap(&mut taken.leavers, &mut self.leavers);
        self.taken.push_back(taken);
        if self.taken.len() > self.shown + self.half_window {
            self.show_next();
        }
    }

    /// Notes that somebody in the last frame of a recording so far has left.
    pub fn add_leaver(&mut self, id: u64) {
        if let Some((time, at)) = self.last_seen(id) {
            self.leavers.push(Leaver { id, time, at, exit: None, last_seen: Some((time, at)) });
        }
    }

    fn last_seen(&self, id: u64) -> Option<(f64, Point)> {
        let last = self.taken.back()?;
        let index = last.people.binary_search_by_key(&id, |sighting| sighting.id).ok()?;
        Some((last.number as f64 / self.fps(), last.people[index].at))
    }

    /// Shows the measures all that is held back. Call it at the end of the run.
    pub fn finish(&mut self) {
        while self.shown < self.taken.len() {
            self.show_next();
        }
        see_off(&mut self.entries, &mut self.leavers);
        self.taken.clear();
        self.shown = 0;
    }

    fn show_next(&mut self) {
        let (index, window, fps) = (self.shown, self.half_window, self.fps());
        see_off(&mut self.entries, &mut self.taken[index].leavers);
        let people = |index: Option<usize>| {
            index.and_then(|index| self.taken.get(index)).map_or(&[][..], |taken| &taken.people)
        };
        let [mut near, mut far] =
            [1, window].map(|frames| [index.checked_sub(frames), Some(index + frames)].map(people));
        self.samples.clear();
        for &sighting in &self.taken[index].people {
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
            time: self.taken[index].number as f64 / fps,
            interval: 1.0 / fps,
            people: &self.samples,
        };
        for entry in self.entries.iter_mut().filter(|entry| entry.times.contains(&snapshot.time)) {
            entry.measure.record(&snapshot);
        }
        self.shown += 1;
    }
}

#[derive(Serialize, Deserialize)]
struct Stored {
    frames: Frames,
    half_window: usize,
    /// Each one's name, times and state.
    entries: Vec<(String, [f64; 2], Saved)>,
    taken: VecDeque<Taken>,
    shown: usize,
    leavers: Vec<Leaver>,
}

/// Going on after a [checkpoint](crate::Checkpoint).
impl Measurements {
    /// The kind of what it saves, to find that among a checkpoint's [notes](crate::Checkpoint::note).
    pub const KIND: &str = "crowd-core/measurements";

    /// All that it has measured and holds back. Call it before [`finish`](Self::finish).
    ///
    /// # Errors
    /// If a measure has not opted in.
    pub fn save(&self) -> Result<Saved> {
        let entry = |own: &Entry| {
            Ok((own.name.clone(), [*own.times.start(), *own.times.end()], own.measure.save()?))
        };
        let stored = Stored {
            frames: self.frames.clone(),
            half_window: self.half_window,
            entries: self.entries.iter().map(entry).collect::<Result<_>>()?,
            taken: self.taken.clone(),
            shown: self.shown,
            leavers: self.leavers.clone(),
        };
        Saved::new(Self::KIND, 1, &stored)
    }

    /// The measurements that were saved. Stock measures are made anew. One of your own takes its state
    /// in the measure of its name that these have.
    ///
    /// # Errors
    /// If `saved` is unsound, or a measure of your own is missing.
    pub fn restore(mut self, saved: &Saved) -> Result<Self> {
        let Stored { frames, half_window, entries, taken, shown, leavers } =
            saved.read(Self::KIND, 1)?;
        ensure(shown <= taken.len() && frames.is_valid(), "measurements")?;
        let mut restored = Self::new(frames.fps())?.with_speed_window(half_window)?;
        for (name, [start, end], state) in entries {
            let is_it =
                |measure: &dyn Measure| measure.save().is_ok_and(|own| own.kind() == state.kind());
            let own = self.entries.iter().position(|own| own.name == name && is_it(&*own.measure));
            let own = own.map(|index| self.entries.remove(index).measure);
            let mut measure =
                own.or(stock()?.into_iter().find(|own| is_it(&**own))).ok_or_else(|| {
                    Error::checkpoint(format!(
                        "has the measure {name:?}, a {:?}, but was given none",
                        state.kind()
                    ))
                })?;
            measure.restore(&state)?;
            restored.entries.push(Entry { name, times: start..=end, measure });
        }
        Ok(Self { frames, taken, shown, leavers, ..restored })
    }
}

/// One of each kind, to restore into.
fn stock() -> Result<[Box<dyn Measure>; 5]> {
    Ok([
        Box::new(LineFlow::new([0.0, 0.0], [1.0, 0.0])?),
        Box::new(AreaDensity::new(&Polygon::rectangle(0.0, 0.0, 1.0, 1.0)?)),
        Box::new(Egress::default()),
        Box::new(JamTime::default()),
        Box::new(Crowding::default()),
    ])
}

/// Finds a person among sorted `people`, and drops those before it.
fn seek(people: &mut &[Sighting], id: u64) -> Option<Point> {
    *people = &people[people.iter().take_while(|other| other.id < id).count()..];
    people.first().filter(|first| first.id == id).map(|first| first.at)
}

fn see_off(entries: &mut [Entry], leavers: &mut Vec<Leaver>) {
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
                let (id, at) = (event.agent.number(), world.plan().to_point(event.at));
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

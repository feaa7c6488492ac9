//! Closures at set times.

use serde::{Deserialize, Serialize};

use super::{Notice, Shut};
use crate::checkpoint::ensure;
use crate::{Error, Event, Polygon, Region, Result, World, check_range};

/// Something that opens or shuts at a set time. Give it to [`SimulationBuilder::change`](crate::SimulationBuilder::change).
///
/// ```
/// use crowd_core::{Change, Notice};
///
/// let jammed_for_a_minute = Change::close("east", Notice::OnArrival).until(90.0);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Change {
    what: What,
    notice: Notice,
    until: f64,
}

#[derive(Clone, Debug)]
enum What {
    Open(String),
    Close(String),
    Obstacle(Polygon),
}

impl Change {
    /// Opens the exit or door with this name.
    pub fn open(name: impl Into<String>) -> Self {
        Self { what: What::Open(name.into()), notice: Notice::AtOnce, until: f64::INFINITY }
    }

    /// Closes the exit or door with this name.
    pub fn close(name: impl Into<String>, notice: Notice) -> Self {
        Self { what: What::Close(name.into()), notice, until: f64::INFINITY }
    }

    /// Adds an obstacle, as [`Simulation::add_obstacle`](crate::Simulation::add_obstacle) does.
    pub fn obstacle(area: Polygon, notice: Notice) -> Self {
        Self { what: What::Obstacle(area), notice, until: f64::INFINITY }
    }

    /// Does the opposite at this time, in seconds. Default: never.
    pub fn until(self, until: f64) -> Self {
        Self { until, ..self }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Entry {
    time: f64,
    what: Shut,
    /// Its area and notice if it shuts, and nothing if it opens.
    shuts: Option<(Region, Notice)>,
    /// Whether it undoes an earlier entry.
    is_ending: bool,
}

/// The changes that are still to come, the next one last.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Timetable(Vec<Entry>);

impl Timetable {
    /// Of changes at one time, endings come first, and then the rest in the order of adding.
    pub(crate) fn add(&mut self, world: &mut World, at: f64, change: &Change) -> Result<()> {
        check_range("at", at, 0.0..=1e9, "s")?;
        if change.until.is_nan() || change.until <= at {
            return Err(Error::Parameter {
                name: "until",
                value: change.until,
                expected: format!("after {at} s"),
            });
        }
        let (what, region) = match &change.what {
            What::Open(name) | What::Close(name) => {
                let place = world.admit_name(name)?;
                (world.closable(place.id)?, place.region().clone())
            }
            What::Obstacle(area) => {
                let region = world.closures.bare.admit_area(area)?;
                (Shut::Obstacle(world.new_obstacle()), region)
            }
        };
        let (shuts, opens_first) = ((region, change.notice), matches!(change.what, What::Open(_)));
        let (first, then) = if opens_first { (None, Some(shuts)) } else { (Some(shuts), None) };
        self.insert(Entry { time: at, what, shuts: first, is_ending: false });
        if change.until.is_finite() {
            self.insert(Entry { time: change.until, what, shuts: then, is_ending: true });
        }
        Ok(())
    }

    fn insert(&mut self, entry: Entry) {
        let order = |entry: &Entry| (entry.time, !entry.is_ending);
        self.0.insert(self.0.partition_point(|other| order(other) > order(&entry)), entry);
    }

    /// For that of a checkpoint.
    pub(crate) fn check(&self, world: &World) -> Result<()> {
        ensure(self.0.iter().all(|entry| entry.what.is_among(world.places.len())), "timed changes")
    }

    pub(crate) fn next_time(&self) -> Option<f64> {
        self.0.last().map(|entry| entry.time)
    }

    pub(crate) fn will_open(&self, what: Shut) -> bool {
        self.0.iter().any(|entry| entry.what == what && entry.shuts.is_none())
    }

    /// Makes the changes that are due.
    pub(crate) fn run(&mut self, world: &mut World, events: &mut Vec<Event>) {
        let mut has_changed = false;
        while let Some(Entry { what, shuts, .. }) =
            self.0.pop_if(|entry| world.has_reached(entry.time))
        {
            has_changed |= match shuts {
                Some((region, notice)) => world.shut(what, &region, notice),
                None => world.reopen(what),
            };
        }
        if has_changed || world.steps() == 0 {
            world.closures.has_openings_to_come = self
                .0
                .iter()
                .any(|entry| entry.shuts.is_none() && !matches!(entry.what, Shut::Exit(_)));
        }
        if has_changed {
            world.settle_closures(events);
        }
    }
}

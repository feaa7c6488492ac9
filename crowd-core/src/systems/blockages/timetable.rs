//! Blockages that begin and end at set times.

use super::{BlockageId, Blockages, Notice};
use crate::{Error, Polygon, Region, Result, World, check_range};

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
    action: Action,
    notice: Notice,
    until: f64,
}

#[derive(Clone, Debug)]
enum Action {
    Open(String),
    Close(String),
    Obstacle(Polygon),
}

impl Change {
    /// Opens the exit or door with this name.
    pub fn open(name: impl Into<String>) -> Self {
        Self { action: Action::Open(name.into()), notice: Notice::AtOnce, until: f64::INFINITY }
    }

    /// Closes the exit or door with this name.
    pub fn close(name: impl Into<String>, notice: Notice) -> Self {
        Self { action: Action::Close(name.into()), notice, until: f64::INFINITY }
    }

    /// Adds an obstacle, as [`Simulation::add_obstacle`](crate::Simulation::add_obstacle) does.
    pub fn obstacle(area: Polygon, notice: Notice) -> Self {
        Self { action: Action::Obstacle(area), notice, until: f64::INFINITY }
    }

    /// Does the opposite at this time, in seconds. Default: never.
    pub fn until(self, until: f64) -> Self {
        Self { until, ..self }
    }
}

/// One entry of the timetable.
#[derive(Clone, Debug)]
pub(super) struct TimedChange {
    pub(super) time: f64,
    pub(super) id: BlockageId,
    /// The area and the notice if the change blocks, and nothing if it opens.
    pub(super) blocks: Option<(Region, Notice)>,
    /// Whether the change undoes an earlier one.
    pub(super) is_ending: bool,
}

impl Blockages {
    /// Adds a change to the timetable. Of changes at one time, endings come first, and then the rest
    /// in the order of adding.
    pub(crate) fn schedule(&mut self, world: &World, at: f64, change: &Change) -> Result<()> {
        check_range("at", at, 0.0..=1e9, "s")?;
        if change.until.is_nan() || change.until <= at {
            let expected = format!("after {at} s");
            return Err(Error::Parameter { name: "until", value: change.until, expected });
        }
        let (id, region) = match &change.action {
            Action::Open(name) | Action::Close(name) => {
                let place = world.validate_name(name)?;
                (BlockageId::of(place)?, place.region().clone())
            }
            Action::Obstacle(area) => {
                let region = world.routes.bare_plan().validate_area(area)?;
                (BlockageId::Obstacle(self.new_obstacle()), region)
            }
        };
        let blocks = Some((region, change.notice));
        let opens_first = matches!(change.action, Action::Open(_));
        let (first, then) = if opens_first { (None, blocks) } else { (blocks, None) };
        self.insert(TimedChange { time: at, id, blocks: first, is_ending: false });
        if change.until.is_finite() {
            self.insert(TimedChange { time: change.until, id, blocks: then, is_ending: true });
        }
        Ok(())
    }

    fn insert(&mut self, change: TimedChange) {
        let order = |change: &TimedChange| (change.time, !change.is_ending);
        let index = self.timetable.partition_point(|other| order(other) > order(&change));
        self.timetable.insert(index, change);
    }

    /// Has the timetable close a door or an exit at its new area.
    pub(crate) fn move_timed_changes(&mut self, id: BlockageId, to: &Region) {
        let changes = self.timetable.iter_mut().filter(|change| change.id == id);
        for (region, _) in changes.filter_map(|change| change.blocks.as_mut()) {
            region.clone_from(to);
        }
    }

    /// Takes the changes of a door or an exit out of the timetable.
    pub(crate) fn cancel_timed_changes(&mut self, id: BlockageId) {
        self.timetable.retain(|change| change.id != id);
    }

    /// The time of the next change in the timetable.
    pub(crate) fn next_change(&self) -> Option<f64> {
        self.timetable.last().map(|change| change.time)
    }

    /// Whether the timetable will open or remove this blockage.
    pub(crate) fn will_open(&self, id: BlockageId) -> bool {
        self.timetable.iter().any(|change| change.id == id && change.blocks.is_none())
    }

    /// Whether the timetable will open any door or remove any obstacle.
    pub(crate) fn will_free_ground(&self) -> bool {
        self.timetable.iter().any(|change| change.blocks.is_none() && change.id.takes_ground())
    }

    /// Makes the changes that are due, and returns whether they changed anything.
    pub(crate) fn make_due_changes(&mut self, world: &World) -> bool {
        let mut has_changed = false;
        while let Some(change) = self.timetable.pop_if(|change| world.has_reached(change.time)) {
            has_changed |= match change.blocks {
                Some((region, notice)) => self.block(change.id, &region, notice),
                None => self.unblock(change.id),
            };
        }
        has_changed
    }
}

//! Flow over a line.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{Leaver, Measure, Snapshot, stored};
use crate::{Point, Result, check_range};

/// The flow over a line. Each person is counted once, at the first crossing.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(from = "stored::LineFlow", into = "stored::LineFlow")]
pub struct LineFlow {
    pub(super) ends: [Point; 2],
    /// The numbers of the people who have crossed.
    pub(super) counted: BTreeSet<u64>,
    pub(super) crossings: Vec<Crossing>,
}

/// One person's first crossing of a line.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Crossing {
    /// The person's [number](crate::AgentId::number).
    pub id: u64,
    /// The time of the crossing, in seconds, interpolated between frames.
    pub time: f64,
    /// Whether the person went from left to right, as seen along the line from its start.
    pub is_rightward: bool,
}

/// A number that is positive if `at` is left of the line, and proportional to its distance from it.
fn side([start, end]: [Point; 2], at: Point) -> f64 {
    (end.x - start.x) * (at.y - start.y) - (end.y - start.y) * (at.x - start.x)
}

impl LineFlow {
    /// Measures at the straight line from `start` to `end`.
    ///
    /// # Errors
    /// If a coordinate is NaN, or the line is shorter than a millimetre.
    pub fn new(start: impl Into<Point>, end: impl Into<Point>) -> Result<Self> {
        let ends = [start.into(), end.into()];
        check_range("the line's length", ends[0].distance(ends[1]), 0.001..=1e9, "m")?;
        Ok(Self { ends, counted: BTreeSet::new(), crossings: Vec::new() })
    }

    /// The line's length, in metres.
    pub fn length(&self) -> f64 {
        self.ends[0].distance(self.ends[1])
    }

    /// The crossings, in the order of their times.
    pub fn crossings(&self) -> &[Crossing] {
        &self.crossings
    }

    /// The mean flow, in people a second: for N crossings, N − 1 over the time from the first to
    /// the last. It is `None` until there are crossings at two different times.
    pub fn flow(&self) -> Option<f64> {
        let span = self.crossings.last()?.time - self.crossings.first()?.time;
        (span > 0.0).then(|| (self.crossings.len() - 1) as f64 / span)
    }

    /// Counts the person if its move from `start` to `end` is its first over the line.
    ///
    /// A move that ends on the line has not crossed it yet, unless it is the person's last.
    fn record_move(
        &mut self,
        id: u64,
        (start_time, start): (f64, Point),
        (end_time, end): (f64, Point),
        is_last: bool,
    ) {
        let (from, to) = (side(self.ends, start), side(self.ends, end));
        let crosses = from * to <= 0.0 && from != to && (to != 0.0 || is_last);
        if crosses
            && side([start, end], self.ends[0]) * side([start, end], self.ends[1]) <= 0.0
            && self.counted.insert(id)
        {
            let time = start_time + (end_time - start_time) * from / (from - to);
            let index = self.crossings.partition_point(|earlier| earlier.time <= time);
            self.crossings.insert(index, Crossing { id, time, is_rightward: to < from });
        }
    }
}

impl Measure for LineFlow {
    saved_as!("crowd-core/line flow");

    fn record(&mut self, &Snapshot { time, interval, people }: &Snapshot<'_>) {
        for sample in people {
            if let Some(before) = sample.before {
                self.record_move(
                    sample.sighting.id,
                    (time - interval, before),
                    (time, sample.sighting.at),
                    false,
                );
            }
        }
    }

    fn see_off(&mut self, leaver: &Leaver) {
        if let Some(last_seen) = leaver.last_seen {
            self.record_move(leaver.id, last_seen, (leaver.time, leaver.at), true);
        }
    }
}

//! When a source's people fall due.

use crate::time::INSTANT;
use crate::{Error, Result, check_range};

/// A stretch of time with one rate.
#[derive(Clone, Copy, Debug)]
pub(super) struct RateInterval {
    pub(super) start: f64,
    pub(super) per_second: f64,
    /// The integral of the rate up to its start.
    pub(super) before: f64,
}

/// The times at which a source's people fall due. Person n, counted from 0, is due when the integral of the rate passes n.
#[derive(Clone, Debug)]
pub(crate) struct Schedule {
    /// The intervals in order. The first starts when the source does.
    pub(super) intervals: Vec<RateInterval>,
    pub(super) stop: f64,
    /// How many were due when the rate was last changed. A change takes none of them back.
    pub(super) promised: u64,
}

impl Schedule {
    /// Checks a source's rates. `changes` are times and the rates from then on, in people a minute.
    pub(super) fn new(
        per_minute: f64,
        changes: &[(f64, f64)],
        start: f64,
        stop: f64,
    ) -> Result<Self, Vec<Error>> {
        let mut errors: Vec<_> = [
            check_rate(per_minute),
            check_range("start", start, 0.0..=1e9, "s"),
            check_range("stop", stop, start.max(0.0)..=f64::INFINITY, "s"),
        ]
        .into_iter()
        .filter_map(Result::err)
        .collect();
        let intervals = vec![RateInterval { start, per_second: per_minute / 60.0, before: 0.0 }];
        let mut schedule = Self { intervals, stop, promised: 0 };
        let mut last = 0.0;
        for &(time, per_minute) in changes {
            let in_order = check_range("the next time in per_minute", time, last..=1e9, "s");
            errors.extend(in_order.and_then(|time| schedule.change_at(time, per_minute)).err());
            last = time.max(last);
        }
        if errors.is_empty() { Ok(schedule) } else { Err(errors) }
    }

    /// Replaces the rates from `time` on, where that is the present.
    pub(crate) fn change_now(&mut self, time: f64, per_minute: f64) -> Result<()> {
        let due = self.due(time);
        self.change_at(time, per_minute)?;
        self.promised = due;
        Ok(())
    }

    fn change_at(&mut self, time: f64, per_minute: f64) -> Result<()> {
        let start = time.max(self.intervals[0].start);
        let interval = RateInterval {
            start,
            per_second: check_rate(per_minute)? / 60.0,
            before: self.integral(start),
        };
        self.intervals.truncate(self.intervals.partition_point(|earlier| earlier.start < start));
        self.intervals.push(interval);
        Ok(())
    }

    fn integral(&self, time: f64) -> f64 {
        let begun =
            &self.intervals[..self.intervals.partition_point(|interval| interval.start <= time)];
        // `max` takes the NaN of an endless interval of nobody as 0.
        begun.last().map_or(0.0, |interval| {
            interval.before + ((time - interval.start) * interval.per_second).max(0.0)
        })
    }

    /// How many have fallen due by `time`.
    pub(crate) fn due(&self, time: f64) -> u64 {
        // The margin keeps out somebody who would be due just as the rate falls to nothing.
        let count = |integral: f64| (integral - 1e-6).ceil() as u64;
        let interval = self.intervals
            [..self.intervals.partition_point(|interval| interval.start <= time + INSTANT)]
            .last();
        let is_running = time + INSTANT < self.stop
            && interval.is_some_and(|interval| interval.per_second > 0.0);
        let so_far = self.integral((time + INSTANT).min(self.stop));
        let due = if is_running {
            (so_far as u64).saturating_add(1).min(self.total())
        } else {
            count(so_far)
        };
        due.max(self.promised)
    }

    /// How many will ever fall due.
    pub(super) fn total(&self) -> u64 {
        ((self.integral(self.stop) - 1e-6).ceil() as u64).max(self.promised)
    }
}

pub(super) fn check_rate(per_minute: f64) -> Result<f64> {
    check_range("per_minute", per_minute, 0.0..=1e6, "")
}

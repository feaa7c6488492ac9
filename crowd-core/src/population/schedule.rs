//! When a source's people fall due.

use serde::{Deserialize, Serialize};

use crate::world::INSTANT;
use crate::{Error, Result, check_range};

/// A stretch of time with one rate.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Spell {
    start: f64,
    per_second: f64,
    /// The integral of the rate up to its start.
    before: f64,
}

/// Person n, counted from 0, is due when the integral of the rate passes n.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Schedule {
    /// In order. The first starts when the source does.
    spells: Vec<Spell>,
    stop: f64,
    /// Nobody who has fallen due is taken back by a later change of rate.
    promised: u64,
}

impl Schedule {
    /// `changes` are times and the rates from then on, in people a minute.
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
        let spells = vec![Spell { start, per_second: per_minute / 60.0, before: 0.0 }];
        let (mut schedule, mut last) = (Self { spells, stop, promised: 0 }, 0.0);
        for &(time, per_minute) in changes {
            let in_order = check_range("the next time in per_minute", time, last..=1e9, "s");
            errors.extend(in_order.and_then(|time| schedule.change_at(time, per_minute)).err());
            last = time.max(last);
        }
        if errors.is_empty() { Ok(schedule) } else { Err(errors) }
    }

    /// For one from a checkpoint.
    pub(super) fn is_sound(&self) -> bool {
        !self.spells.is_empty()
            && self.spells.iter().all(|spell| check_rate(spell.per_second * 59.9).is_ok())
    }

    /// Replaces the rates from `time` on, where that is the present.
    pub(crate) fn change_now(&mut self, time: f64, per_minute: f64) -> Result<()> {
        let due = self.due(time);
        self.change_at(time, per_minute)?;
        self.promised = due;
        Ok(())
    }

    fn change_at(&mut self, time: f64, per_minute: f64) -> Result<()> {
        let start = time.max(self.spells[0].start);
        let spell = Spell {
            start,
            per_second: check_rate(per_minute)? / 60.0,
            before: self.integral(start),
        };
        self.spells.truncate(self.spells.partition_point(|earlier| earlier.start < start));
        self.spells.push(spell);
        Ok(())
    }

    fn integral(&self, time: f64) -> f64 {
        let begun = &self.spells[..self.spells.partition_point(|spell| spell.start <= time)];
        // `max` takes the NaN of an endless spell of nobody as 0.
        begun
            .last()
            .map_or(0.0, |spell| spell.before + ((time - spell.start) * spell.per_second).max(0.0))
    }

    /// How many have fallen due by `time`.
    pub(crate) fn due(&self, time: f64) -> u64 {
        // The margin keeps out somebody who would be due just as the rate falls to nothing.
        let count = |integral: f64| (integral - 1e-6).ceil() as u64;
        let spell = self.spells
            [..self.spells.partition_point(|spell| spell.start <= time + INSTANT)]
            .last();
        let is_running =
            time + INSTANT < self.stop && spell.is_some_and(|spell| spell.per_second > 0.0);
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

fn check_rate(per_minute: f64) -> Result<f64> {
    check_range("per_minute", per_minute, 0.0..=1e6, "")
}

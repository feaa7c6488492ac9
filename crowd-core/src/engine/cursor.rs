//! Counts off a fixed clock's steps, with the times that the engine would give them.

use crate::time::has_reached;

/// The next step to make: one of the equal parts of a tick.
#[derive(Clone, Copy, Debug)]
pub(super) struct StepCursor {
    /// A tick's length.
    pub(super) interval: f64,
    pub(super) tick: u64,
    pub(super) part: u64,
    pub(super) parts: u64,
    /// How many steps come before this one.
    pub(super) number: u64,
}

impl StepCursor {
    pub(super) fn after(self, steps: u32) -> Self {
        let part = self.part + u64::from(steps);
        Self {
            tick: self.tick + part / self.parts,
            part: part % self.parts,
            number: self.number + u64::from(steps),
            ..self
        }
    }

    /// The tick's length after rounding, in seconds.
    pub(super) fn span(self) -> f64 {
        (self.tick + 1) as f64 * self.interval - self.tick as f64 * self.interval
    }

    pub(super) fn start(self) -> f64 {
        self.tick as f64 * self.interval + self.span() * self.part as f64 / self.parts as f64
    }

    pub(super) fn end(self) -> f64 {
        self.after(1).start()
    }

    pub(super) fn dt(self) -> f64 {
        self.span() / self.parts as f64
    }

    /// Whether the step starts at `time` or later. `None` stands for never.
    pub(super) fn is_at_or_after(self, time: Option<f64>) -> bool {
        time.is_some_and(|time| has_reached(self.start(), time))
    }

    /// The time by which people must be due to enter in the step.
    pub(super) fn entry_time(self, is_cellular: bool) -> f64 {
        if is_cellular { self.start() } else { self.end() }
    }
}

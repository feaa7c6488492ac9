//! Counts off a fixed clock's steps, with the times that the engine would give them.

/// The next step to make: one of the equal parts of a tick.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cursor {
    /// A tick's length.
    pub(super) interval: f64,
    pub(super) tick: u64,
    pub(super) part: u64,
    pub(super) parts: u64,
    /// How many steps come before it.
    pub(super) number: u64,
}

impl Cursor {
    pub(super) fn after(self, steps: u32) -> Self {
        let part = self.part + u64::from(steps);
        Self {
            tick: self.tick + part / self.parts,
            part: part % self.parts,
            number: self.number + u64::from(steps),
            ..self
        }
    }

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

    /// The time by which those are due who may enter in it.
    pub(super) fn entry_time(self, is_cellular: bool) -> f64 {
        if is_cellular { self.start() } else { self.end() }
    }
}

//! Runs a simulation in short spells, so that its host can look up in between.

use std::time::{Duration, Instant};

use crowd_core::{Result, Simulation};

/// In simulated seconds.
const SHORTEST: f64 = 1e-4;
/// A spell doubles until it takes this long.
const PATIENCE: Duration = Duration::from_millis(400);

pub(crate) struct Pacer {
    end: f64,
    spell: f64,
}

impl Pacer {
    pub(crate) fn until(end: f64) -> Self {
        Self { end, spell: SHORTEST }
    }

    pub(crate) fn is_done(&self, simulation: &Simulation) -> bool {
        simulation.is_finished() || simulation.world().has_reached(self.end)
    }

    /// Returns how long the spell took.
    pub(crate) fn advance(&mut self, simulation: &mut Simulation) -> Result<Duration> {
        let started = Instant::now();
        simulation.run_until(self.end.min(simulation.world().time() + self.spell))?;
        let took = started.elapsed();
        self.spell = (self.spell * if took < PATIENCE { 2.0 } else { 0.5 }).max(SHORTEST);
        Ok(took)
    }
}

//! Runs a simulation in short slices, so that its host can show progress or stop in between.

use std::time::{Duration, Instant};

use crowd_core::{Result, Simulation};

/// The wall time that a slice should take.
const SLICE: Duration = Duration::from_millis(200);
/// The least that is asked of a GPU at once, in simulated seconds.
const SHORTEST_BATCH_S: f64 = 1e-4;
/// A GPU's batch may span a simulated second for each so many people, and one second in any case.
/// The speed of a small crowd says little of the next second, in which a large one may come.
const PEOPLE_PER_BATCH_SECOND: f64 = 5000.0;

/// Steps a simulation up to a time, in slices of about a fifth of a second of wall time.
#[derive(Debug)]
pub struct Pacer {
    end: f64,
    /// The simulated seconds of a GPU's next batch.
    batch: f64,
}

impl Pacer {
    /// Paces a run that ends at `end`, in simulated seconds.
    pub fn until(end: f64) -> Self {
        Self { end, batch: SHORTEST_BATCH_S }
    }

    /// Whether the simulation has finished or reached the end.
    pub fn is_done(&self, simulation: &Simulation) -> bool {
        simulation.is_finished() || simulation.world().has_reached(self.end)
    }

    /// Runs one slice, and returns how long it took.
    pub fn advance(&mut self, simulation: &mut Simulation) -> Result<Duration> {
        let started = Instant::now();
        if is_on_gpu(simulation) {
            // Reading the crowd back after every step would cost more than the steps.
            simulation.run_until(self.end.min(simulation.world().time() + self.batch))?;
            let factor = (SLICE.as_secs_f64() / started.elapsed().as_secs_f64()).min(2.0);
            let longest = simulation.world().counts().present as f64 / PEOPLE_PER_BATCH_SECOND;
            self.batch = (self.batch * factor).clamp(SHORTEST_BATCH_S, longest.max(1.0));
        } else {
            while !self.is_done(simulation) && started.elapsed() < SLICE {
                simulation.step()?;
            }
        }
        Ok(started.elapsed())
    }
}

#[cfg(feature = "gpu")]
pub(crate) fn is_on_gpu(simulation: &Simulation) -> bool {
    simulation.backend::<crowd_gpu::GpuBackend>().is_some()
}

#[cfg(not(feature = "gpu"))]
pub(crate) fn is_on_gpu(_: &Simulation) -> bool {
    false
}

#[cfg(test)]
mod tests {
    use crowd_core::{Event, Observer, World};

    use super::*;
    use crate::ScenarioFile;

    /// Makes every step with people in it last at least a slice, and counts those steps.
    struct Slow(u32);

    impl Observer for Slow {
        fn observe(&mut self, world: &World, _: &[Event]) {
            if world.counts().present > 0 {
                self.0 += 1;
                assert_eq!(self.0, 1, "the slice went on after its time was up");
                std::thread::sleep(SLICE);
            }
        }
    }

    #[test]
    fn a_slice_ends_on_time_when_a_crowd_comes_after_a_long_quiet() {
        let text = "room = [{ area = [0, 0, 20, 4] }]
            exit = [{ area = [19, 0, 20, 4] }]
            source = [{ area = [0, 0, 2, 4], per_minute = 600, start = 600 }]";
        let mut simulation = ScenarioFile::new("s.toml", text).load().unwrap().simulation;
        simulation.add_observer(Slow(0));
        let mut pacer = Pacer::until(1e5);
        while simulation.world().counts().spawned == 0 {
            pacer.advance(&mut simulation).unwrap();
        }
        assert_eq!(simulation.observer::<Slow>().unwrap().0, 1);
    }
}

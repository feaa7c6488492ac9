//! Layered movement's time gap.
//!
//! The device stamps each cell with the number of the step before which somebody left it. The host
//! keeps the time at which each step's cells are free again, since a shader has no `f64`.

use std::collections::{HashMap, VecDeque};

use crowd_core::backend::Step;
use crowd_layers::portable::Trails;

#[derive(Clone, Default)]
pub(crate) struct Cooldown {
    /// The steps whose cells are still kept empty, each with the time at which they are free again.
    release_times: VecDeque<(u32, f64)>,
    /// The last step whose cells are free again.
    released: u32,
}

impl Cooldown {
    /// Starts a step, and returns the last step whose cells are free in it.
    pub(crate) fn begin(&mut self, step: &Step, time_gap: f64) -> u32 {
        self.release_times
            .push_back((step.number as u32, step.start - f64::from(step.dt) + time_gap));
        while let Some(&(number, _)) =
            self.release_times.front().filter(|&&(_, time)| step.has_reached(time))
        {
            self.released = number;
            self.release_times.pop_front();
        }
        self.released
    }

    /// Converts the cells' stamps to the CPU's form, before the step with the number `next`.
    pub(crate) fn trails(&self, stamps: &[u32], next: u32) -> Trails {
        let release_times: HashMap<_, _> = self.release_times.iter().copied().collect();
        let stamped = || (0..).zip(stamps).filter(|&(_, &stamp)| stamp > self.released);
        let mut cooling = Vec::from_iter(
            stamped().filter_map(|(cell, stamp)| Some((cell, *release_times.get(stamp)?))),
        );
        cooling.sort_by(|a, b| a.1.total_cmp(&b.1));
        let maybe_left = stamped().filter(|&(_, &stamp)| stamp == next).map(|(cell, _)| cell);
        Trails { maybe_left: maybe_left.collect(), cooling: cooling.into() }
    }

    /// Converts the CPU's form to a stamp for each cell. Cells that are free at one time share a
    /// stamp, and only the stamps' order counts.
    pub(crate) fn of(mut trails: Trails, cells: usize, next: u32) -> (Self, Vec<u32>) {
        let mut cooling = Self::default();
        let mut stamps = vec![0; cells];
        let latest_first = trails.cooling.make_contiguous().chunk_by(|a, b| a.1 == b.1).rev();
        for (together, stamp) in latest_first.zip((1..next).rev()) {
            cooling.release_times.push_front((stamp, together[0].1));
            together.iter().for_each(|&(cell, _)| stamps[cell as usize] = stamp);
        }
        trails.maybe_left.iter().for_each(|&cell| stamps[cell as usize] = next);
        (cooling, stamps)
    }
}

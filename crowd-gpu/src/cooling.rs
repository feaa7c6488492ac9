//! Layered movement's time gap. The device stamps each cell with the step before which somebody left
//! it, and the host knows when each step's cells are free again.

use std::collections::{HashMap, VecDeque};

use crowd_core::backend::Step;
use crowd_layers::portable::Trails;

#[derive(Clone, Default)]
pub(crate) struct Cooling {
    untils: VecDeque<(u32, f64)>,
    cooled: u32,
}

impl Cooling {
    /// Returns the last step whose cells are free in this one.
    pub(crate) fn begin(&mut self, step: &Step, time_gap: f64) -> u32 {
        self.untils.push_back((step.number as u32, step.start - f64::from(step.dt) + time_gap));
        while let Some(&(number, _)) = self.untils.front().filter(|own| step.has_reached(own.1)) {
            self.cooled = number;
            self.untils.pop_front();
        }
        self.cooled
    }

    /// What the cells' stamps come to, before the step with the number `next`.
    pub(crate) fn trails(&self, stamps: &[u32], next: u32) -> Trails {
        let untils: HashMap<_, _> = self.untils.iter().copied().collect();
        let stamped = || (0..).zip(stamps).filter(|&(_, &stamp)| stamp > self.cooled);
        let mut cooling =
            Vec::from_iter(stamped().filter_map(|(cell, stamp)| Some((cell, *untils.get(stamp)?))));
        cooling.sort_by(|a, b| a.1.total_cmp(&b.1));
        let maybe_left = stamped().filter(|&(_, &stamp)| stamp == next).map(|(cell, _)| cell);
        Trails { maybe_left: maybe_left.collect(), cooling: cooling.into() }
    }

    /// The reverse. Cells that are free at one time share a stamp, and only the stamps' order counts.
    pub(crate) fn of(mut trails: Trails, cells: usize, next: u32) -> (Self, Vec<u32>) {
        let (mut own, mut stamps) = (Self::default(), vec![0; cells]);
        let latest_first = trails.cooling.make_contiguous().chunk_by(|a, b| a.1 == b.1).rev();
        for (together, stamp) in latest_first.zip((1..next).rev()) {
            own.untils.push_front((stamp, together[0].1));
            together.iter().for_each(|&(cell, _)| stamps[cell as usize] = stamp);
        }
        trails.maybe_left.iter().for_each(|&cell| stamps[cell as usize] = next);
        (own, stamps)
    }
}

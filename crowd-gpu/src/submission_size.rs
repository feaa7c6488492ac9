//! Sizes submissions by the time that earlier ones took. No result depends on their sizes.

use std::time::Duration;

/// How long a submission should take. Windows resets a GPU that has been busy for 2 s, and other
/// systems after a similar time. The margin is for a crowd that grows denser, or a device that is
/// shared.
const TARGET: Duration = Duration::from_millis(100);
/// A submission is at most this many times the largest that has been timed, since a small one tells little.
const GROWTH: usize = 8;

/// Decides how many units of work, such as steps or tiles, the next submission may have.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SubmissionSize {
    most: usize,
}

impl Default for SubmissionSize {
    fn default() -> Self {
        Self::starting_at(1)
    }
}

impl SubmissionSize {
    pub(crate) fn starting_at(most: usize) -> Self {
        Self { most }
    }

    /// The most units in the next submission, which is at least 1.
    pub(crate) fn most(self) -> usize {
        self.most
    }

    /// Adapts the size to a submission of `units` that took this long.
    pub(crate) fn record_time(&mut self, units: usize, took: Duration) {
        let fitting = (units as f64 * TARGET.div_duration_f64(took)) as usize;
        self.most = fitting.min(self.most.max(GROWTH * units)).max(1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The sizes of six submissions on a device that takes `each` for a unit.
    fn sizes(submission_size: &mut SubmissionSize, each: Duration) -> [usize; 6] {
        [0; 6].map(|_| {
            let units = submission_size.most();
            submission_size.record_time(units, each * units as u32);
            units
        })
    }

    #[test]
    fn submissions_grow_by_degrees_to_a_tenth_of_a_second_and_shrink_at_once() {
        let mut submission_size = SubmissionSize::default();
        assert_eq!(
            sizes(&mut submission_size, Duration::from_micros(300)),
            [1, 8, 64, 333, 333, 333]
        );
        assert_eq!(
            sizes(&mut submission_size, Duration::from_millis(3)),
            [333, 33, 33, 33, 33, 33]
        );
        assert_eq!(sizes(&mut submission_size, Duration::from_secs(1)), [33, 1, 1, 1, 1, 1]);
    }

    #[test]
    fn a_small_quick_submission_neither_grows_nor_shrinks_a_large_size() {
        let mut submission_size = SubmissionSize::starting_at(100);
        submission_size.record_time(2, Duration::ZERO);
        assert_eq!(submission_size.most(), 100);
    }
}

//! The comparison of simulated times.

/// Times this close count as equal, in seconds, since a step's time is a rounded product.
pub(crate) const INSTANT: f64 = 1e-9;

/// Whether `now` is `time` or later, allowing for rounding.
#[inline]
pub(crate) fn has_reached(now: f64, time: f64) -> bool {
    now + INSTANT >= time
}

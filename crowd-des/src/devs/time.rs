//! Time as whole nanoseconds.

/// Nanoseconds since the start.
pub(super) type Nanos = u64;

/// The latest instant that can be simulated, which is after 500 years.
pub(super) const LATEST: Nanos = 500 * 31_557_600 * 1_000_000_000;
pub(super) const NEVER: Nanos = Nanos::MAX;

#[inline]
pub(super) fn seconds(nanos: Nanos) -> f64 {
    nanos as f64 / 1e9
}

/// The instant `seconds` after `start`, unless that is earlier, NaN, or finite and past the last.
#[inline]
pub(super) fn after(start: Nanos, seconds: f64) -> Option<Nanos> {
    if seconds == 0.0 {
        Some(start)
    } else if seconds == f64::INFINITY {
        Some(NEVER)
    } else if seconds > 0.0 {
        // Whole seconds are converted separately, so that a long span keeps all the nanoseconds
        // that it has.
        let whole = seconds as u64;
        let rest = ((seconds - whole as f64) * 1e9 + 0.5) as u64;
        let span = whole.checked_mul(1_000_000_000)?.checked_add(rest)?;
        start.checked_add(span).filter(|&end| end <= LATEST)
    } else {
        None
    }
}

//! Arithmetic on whole rows of scores, in loops that the compiler vectorises.
//!
//! It uses only exactly rounded operations, so every instruction set gives the same bits.

use fearless_simd::{Level, dispatch};

/// Runs `work`, which must be marked `#[inline(always)]`, with the best instructions at hand.
#[inline(always)]
pub(crate) fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    dispatch!(Level::new(), _simd => work())
}

/// The coefficients of x, x² and x³ in the polynomial that approximates 2ˣ − 1 near 0.
pub(crate) const EXP2_COEFFICIENTS: [f32; 3] = [0.693_283, 0.242_211, 0.055_009];

/// Computes 2⁻ˣ for x from 0 to 60, within 0.02%. The result is exact for whole numbers.
#[inline(always)]
pub(crate) fn exp2_negative(x: f32) -> f32 {
    // Adding this leaves the nearest whole number in the low bits.
    const ROUNDER: f32 = 12_582_912.0;
    let shifted = ROUNDER - x;
    let fraction = (ROUNDER - shifted) - x;
    let power = 1.0
        + fraction
            * (EXP2_COEFFICIENTS[0]
                + fraction * (EXP2_COEFFICIENTS[1] + fraction * EXP2_COEFFICIENTS[2]));
    f32::from_bits(power.to_bits().wrapping_add(shifted.to_bits() << 23))
}

/// Returns the smaller number in one instruction, which [`f32::min`] cannot. If `a` is NaN, the
/// result is `b`.
#[inline(always)]
pub(crate) fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// Returns the larger number in one instruction. If `a` is NaN, the result is `b`.
#[inline(always)]
pub(crate) fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

//! An exponential with no branch, which the compiler vectorises and every machine rounds alike.

use std::f64::consts::{LN_2, LOG2_E};

/// Computes e^x within a relative 10⁻¹³. The result is 1 at 0, about 10⁻³⁰⁷ below −708 and infinite
/// above 710.
#[inline(always)]
pub(super) fn exp(x: f64) -> f64 {
    // Adding this leaves the nearest whole number in the low bits.
    const ROUNDER: f64 = 6_755_399_441_055_744.0;
    let x = if x < -708.0 { -708.0 } else { x };
    let x = if x > 710.0 { 710.0 } else { x };
    let shifted = x * LOG2_E + ROUNDER;
    let r = x - (shifted - ROUNDER) * LN_2;
    // Taylor's series to r¹¹, in pairs so that the steps do not wait for each other.
    let squared = r * r;
    let pair = |factorial: f64, next: f64| 1.0 / factorial + r * (1.0 / (factorial * next));
    let [low, middle, high] = [
        pair(1.0, 1.0) + squared * pair(2.0, 3.0),
        pair(24.0, 5.0) + squared * pair(720.0, 7.0),
        pair(40_320.0, 9.0) + squared * pair(3_628_800.0, 11.0),
    ];
    let fourth = squared * squared;
    (low + fourth * (middle + fourth * high))
        * f64::from_bits(shifted.to_bits().wrapping_add(1023) << 52)
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_agrees_with_the_standard_one() {
        for x in (-70_000..70_000).map(|hundredths| f64::from(hundredths) / 100.0) {
            assert!((super::exp(x) / x.exp() - 1.0).abs() < 1e-13, "{x}");
        }
        assert_eq!([0.0, 1e300].map(super::exp), [1.0, f64::INFINITY]);
    }
}

//! A multiply-add that rounds once, and so gives the same bits on every instruction set.

use fearless_simd::f32x8;
use fearless_simd::prelude::*;

pub(super) trait Fused<S: Simd>: Sized {
    /// `self * factor + addend`.
    fn fused(self, factor: impl SimdInto<Self, S>, addend: impl SimdInto<Self, S>) -> Self;
}

impl<S: Simd> Fused<S> for f32x8<S> {
    #[inline(always)]
    fn fused(self, factor: impl SimdInto<Self, S>, addend: impl SimdInto<Self, S>) -> Self {
        let factor = factor.simd_into(self.simd);
        let addend = addend.simd_into(self.simd);
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        if self.simd.level().as_avx2().is_none() {
            return emulated(self, factor, addend);
        }
        self.mul_add_precise(factor, addend)
    }
}

/// Emulates the instruction, which takes dozens of others. Inlined at every use, those would take
/// minutes to compile.
#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
#[inline(never)]
fn emulated<S: Simd>(value: f32x8<S>, factor: f32x8<S>, addend: f32x8<S>) -> f32x8<S> {
    value.simd.vectorize(
        #[inline(always)]
        || value.mul_add_precise(factor, addend),
    )
}

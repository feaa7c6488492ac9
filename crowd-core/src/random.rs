//! Keyed random streams.

use std::convert::Infallible;

use rand_core::TryRng;

use crate::Vec2;

/// What a random stream is for. Streams with different purposes are independent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Purpose(u64);

impl Purpose {
    /// The purpose with this name. Prefix it with your crate's name to keep it apart from others.
    pub const fn new(name: &str) -> Self {
        let (bytes, mut key, mut index) = (name.as_bytes(), 0, 0);
        while index < bytes.len() {
            key = hash_word(key, bytes[index] as u64);
            index += 1;
        }
        Self(key)
    }
}

/// A SplitMix64 generator (Steele, Lea and Flood 2014) whose start is a hash of its keys.
///
/// The same keys give the same numbers on any thread and any machine. Nothing is stored between
/// steps, so a stream that should change with time takes the step as one more [`key`](Self::key).
///
/// A stream is a generator for `rand` 0.10, so that crate's methods and `rand_distr`'s distributions
/// work on it. They too give one result for one seed, as long as their versions stay the same.
///
/// ```
/// use crowd_core::{Purpose, Stream};
/// use rand::seq::SliceRandom;
/// use rand_distr::{Distribution, LogNormal};
///
/// let mut stream = Stream::new(7, Purpose::new("my-game/errands"));
/// let mut errands = ["bank", "baker", "post office"];
/// errands.shuffle(&mut stream);
/// let seconds: f64 = LogNormal::new(4.0, 0.5)?.sample(&mut stream);
/// assert!(seconds > 0.0);
/// # Ok::<(), rand_distr::NormalError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Stream(u64);

const GOLDEN_GAMMA: u64 = 0x9e37_79b9_7f4a_7c15;

#[inline]
const fn scramble(mut bits: u64) -> u64 {
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

/// Hashes one more word into `state`.
#[inline]
pub(crate) const fn hash_word(state: u64, word: u64) -> u64 {
    scramble(state.wrapping_add(GOLDEN_GAMMA) ^ word)
}

impl Stream {
    /// The stream for a seed and a purpose.
    #[inline]
    pub fn new(seed: u64, purpose: Purpose) -> Self {
        Self(hash_word(hash_word(0, seed), purpose.0))
    }

    /// An independent stream for each value of `key`.
    #[inline]
    #[must_use]
    pub fn key(self, key: u64) -> Self {
        Self(hash_word(self.0, key))
    }

    /// The SplitMix64 state, from which a shader can draw the same numbers as this stream.
    pub fn state(&self) -> u64 {
        self.0
    }

    /// Draws 64 random bits.
    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(GOLDEN_GAMMA);
        scramble(self.0)
    }

    /// Draws a number from 0 up to, but not including, 1.
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Draws a whole number below `count`, or 0 if `count` is 0.
    #[inline]
    pub fn below(&mut self, count: usize) -> usize {
        ((u128::from(self.bits()) * count as u128) >> 64) as usize
    }

    /// Draws a number from the standard normal distribution, by Marsaglia's polar method.
    pub fn normal(&mut self) -> f64 {
        let (x, _, squared) = self.in_disc();
        x * (-2.0 * libm::log(squared) / squared).sqrt()
    }

    /// Draws a vector of length 1, in any direction.
    #[inline]
    pub fn direction(&mut self) -> Vec2 {
        let (x, y, squared) = self.in_disc();
        Vec2::new(x as f32, y as f32) / squared.sqrt() as f32
    }

    #[inline]
    fn in_disc(&mut self) -> (f64, f64, f64) {
        loop {
            let (x, y) = (2.0 * self.uniform() - 1.0, 2.0 * self.uniform() - 1.0);
            let squared = x * x + y * y;
            if squared > 1e-30 && squared < 1.0 {
                return (x, y, squared);
            }
        }
    }
}

impl TryRng for Stream {
    type Error = Infallible;

    #[inline]
    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok((self.bits() >> 32) as u32)
    }

    #[inline]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(self.bits())
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        // Little-endian, so that every platform gets the same bytes.
        for chunk in bytes.chunks_mut(8) {
            chunk.copy_from_slice(&self.bits().to_le_bytes()[..chunk.len()]);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_generator_gives_splitmix64s_reference_output() {
        let mut stream = Stream(1_234_567);
        let expected = [6457827717110365317, 3203168211198807973, 9817491932198370423];
        assert_eq!(expected.map(|_| stream.bits()), expected);
    }

    #[test]
    fn rand_gets_the_same_reference_output() {
        use rand::Rng;
        let expected: [u64; 3] = [6457827717110365317, 3203168211198807973, 9817491932198370423];
        let mut stream = Stream(1_234_567);
        assert_eq!(stream.next_u64(), expected[0]);
        assert_eq!(u64::from(stream.next_u32()), expected[1] >> 32);
        let mut bytes = [0; 5];
        stream.fill_bytes(&mut bytes);
        assert_eq!(bytes, expected[2].to_le_bytes()[..5]);
    }

    #[test]
    fn every_key_matters() {
        let first = |seed, name, key| Stream::new(seed, Purpose::new(name)).key(key).bits();
        let all = [first(1, "a", 2), first(2, "a", 1), first(1, "b", 2), first(1, "a", 3)];
        assert_eq!(std::collections::HashSet::from(all).len(), 4);
    }

    #[test]
    fn first_draws_of_consecutive_keys_are_normal() {
        let draw = |key| Stream::new(7, Purpose::new("test")).key(key).normal();
        let draws: Vec<f64> = (0..100_000).map(draw).collect();
        let mean = |f: fn(f64) -> f64| draws.iter().map(|&x| f(x)).sum::<f64>() / 1e5;
        assert!(mean(|x| x).abs() < 0.01);
        assert!((mean(|x| x * x) - 1.0).abs() < 0.02);
        assert!((mean(|x| f64::from(x.abs() < 1.0)) - 0.6827).abs() < 0.005);
    }
}

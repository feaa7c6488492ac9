//! What a person knows of the closures that have not been announced.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::Error;
use crate::random::hash_word;
use crate::saved::ensure;

/// The number of an unannounced closure. It is used again once that closure is over or announced.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "u32")]
pub(crate) struct Fact(pub(crate) u32);

impl Fact {
    /// The fact that `bit` stands for in this word of a set, or `None` if `bit` is 0.
    pub(crate) fn from_bit(word: u16, bit: u64) -> Option<Self> {
        (bit != 0).then(|| Self(u32::from(word) * u64::BITS + bit.trailing_zeros()))
    }

    /// The index of the word that holds the fact in a set.
    pub(crate) fn word(self) -> usize {
        (self.0 / u64::BITS) as usize
    }

    /// The fact's bit in its [word](Self::word).
    pub(crate) fn bit(self) -> u64 {
        1 << (self.0 % u64::BITS)
    }
}

/// Refuses a stored number that would make a set take more than half a megabyte.
impl TryFrom<u32> for Fact {
    type Error = Error;

    fn try_from(number: u32) -> Result<Self, Error> {
        let fact = Self(number);
        ensure(fact.word() <= u16::MAX.into(), "closures").map(|()| fact)
    }
}

/// A set of facts, as bits. It is stored as its words, and needs no allocation up to 128 facts.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(from = "Words", into = "Words")]
pub(crate) struct Knowledge(
    /// The last word is never 0, so that equal sets have equal words.
    Words,
);

type Words = SmallVec<[u64; 2]>;

impl Knowledge {
    /// The set of the first 64 facts that has these bits.
    pub(crate) fn from_bits(bits: u64) -> Self {
        Words::from_slice(&[bits]).into()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn contains(&self, fact: Fact) -> bool {
        self.word(fact.word()) & fact.bit() != 0
    }

    pub(crate) fn includes(&self, other: &Self) -> bool {
        other.0.iter().enumerate().all(|(index, word)| word & !self.word(index) == 0)
    }

    pub(crate) fn insert(&mut self, fact: Fact) {
        self.0.resize(self.0.len().max(fact.word() + 1), 0);
        self.0[fact.word()] |= fact.bit();
    }

    pub(crate) fn union(&self, other: &Self) -> Self {
        self.combined(other, |own, other| own | other)
    }

    pub(crate) fn intersection(&self, other: &Self) -> Self {
        self.combined(other, |own, other| own & other)
    }

    pub(crate) fn difference(&self, other: &Self) -> Self {
        self.combined(other, |own, other| own & !other)
    }

    /// The least fact that is not in the set.
    pub(crate) fn first_missing(&self) -> Fact {
        let full = self.0.iter().take_while(|&&word| word == u64::MAX).count();
        Fact(full as u32 * u64::BITS + self.word(full).trailing_ones())
    }

    /// One word for the state hash.
    pub(crate) fn digest(&self) -> u64 {
        self.0.iter().copied().reduce(hash_word).unwrap_or(0)
    }

    fn word(&self, index: usize) -> u64 {
        self.0.get(index).copied().unwrap_or(0)
    }

    fn combined(&self, other: &Self, combine: impl Fn(u64, u64) -> u64) -> Self {
        let indices = 0..self.0.len().max(other.0.len());
        Words::from_iter(indices.map(|index| combine(self.word(index), other.word(index)))).into()
    }
}

impl From<Words> for Knowledge {
    fn from(mut words: Words) -> Self {
        while words.last() == Some(&0) {
            words.pop();
        }
        Self(words)
    }
}

impl From<Knowledge> for Words {
    fn from(knowledge: Knowledge) -> Self {
        knowledge.0
    }
}

impl FromIterator<Fact> for Knowledge {
    fn from_iter<I: IntoIterator<Item = Fact>>(facts: I) -> Self {
        let mut knowledge = Self::default();
        facts.into_iter().for_each(|fact| knowledge.insert(fact));
        knowledge
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::{Purpose, Stream};

    #[test]
    fn knowledge_behaves_as_a_set_of_numbers() {
        let mut stream = Stream::new(1, Purpose::new("sets"));
        let mut draw = || {
            let range = 1 + stream.below(200);
            let count = stream.below(1000);
            BTreeSet::from_iter((0..count).map(|_| stream.below(range) as u32))
        };
        let of = |set: &BTreeSet<u32>| Knowledge::from_iter(set.iter().copied().map(Fact));
        for _ in 0..200 {
            let [a, b] = [draw(), draw()];
            assert_eq!(of(&a).union(&of(&b)), of(&(&a | &b)));
            assert_eq!(of(&a).intersection(&of(&b)), of(&(&a & &b)));
            assert_eq!(of(&a).difference(&of(&b)), of(&(&a - &b)));
            assert_eq!(of(&a).includes(&of(&b)), a.is_superset(&b));
            assert_eq!(Some(of(&a).first_missing().0), (0..).find(|fact| !a.contains(fact)));
        }
    }
}

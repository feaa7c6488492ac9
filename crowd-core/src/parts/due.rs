//! The people whom an event clock names as the next to decide.

use crate::{Agent, AgentId, Local};

/// Takes the people who are brought up to date at the end of a step, and decide in the next.
#[derive(Debug, Default)]
pub struct Due {
    /// A bit for each row, and one for each word of those that is not zero.
    bits: Vec<u64>,
    words: Vec<u64>,
    len: usize,
    pub(crate) messages: Vec<(AgentId, Local)>,
}

impl Due {
    /// Adds a person. Adding it again changes nothing.
    #[inline]
    pub fn add(&mut self, agent: Agent<'_>) {
        self.add_row(agent.row());
    }

    /// Counts a message to a person about a neighbour's move. That does not add the person.
    #[inline]
    pub fn count_message(&mut self, agent: Agent<'_>) {
        self.messages.push((agent.id(), agent.position()));
    }

    /// Whether a person has been added.
    #[inline]
    pub fn contains(&self, agent: Agent<'_>) -> bool {
        self.bits.get(agent.row() / 64).is_some_and(|bits| bits >> (agent.row() % 64) & 1 != 0)
    }

    /// How many people have been added.
    pub fn count(&self) -> usize {
        self.len
    }

    /// Sizes the set for this many rows.
    pub(crate) fn make_room(&mut self, rows: usize) {
        self.bits.resize(rows.div_ceil(64), 0);
        self.words.resize(rows.div_ceil(64 * 64), 0);
    }

    #[inline]
    pub(crate) fn add_row(&mut self, row: usize) {
        if let Some(bits) = self.bits.get_mut(row / 64) {
            self.len += usize::from(*bits >> (row % 64) & 1 == 0);
            *bits |= 1 << (row % 64);
            self.words[row / (64 * 64)] |= 1 << (row / 64 % 64);
        }
    }

    /// Moves the people into `rows`, in order.
    pub(crate) fn take_rows(&mut self, rows: &mut Vec<u32>) {
        fn take_ones(index: usize, word: &mut u64) -> impl Iterator<Item = usize> {
            std::iter::from_fn(move || {
                let one = (*word != 0).then(|| 64 * index + word.trailing_zeros() as usize);
                *word &= word.wrapping_sub(1);
                one
            })
        }
        rows.clear();
        for (index, words) in self.words.iter_mut().enumerate() {
            for word in take_ones(index, words) {
                rows.extend(take_ones(word, &mut self.bits[word]).map(|row| row as u32));
            }
        }
        self.len = 0;
    }
}

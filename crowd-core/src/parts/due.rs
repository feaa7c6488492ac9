//! What a clock that lets each decide in its own time learns from a step, and what it answers.

use crate::{Agent, AgentId, Local, Vec2};

/// One person's decision of how to move.
#[derive(Clone, Copy, Debug)]
pub struct Decision {
    pub(crate) id: AgentId,
    pub(crate) at: Local,
    pub(crate) velocity: Vec2,
    pub(crate) wanted_speed: f32,
    pub(crate) holds_for: f32,
    pub(crate) heeds_within: f32,
    pub(crate) is_at_rest: bool,
}

impl Decision {
    pub(crate) const NONE: Self = Self {
        id: AgentId::NOBODY,
        at: Local::new(0.0, 0.0),
        velocity: Vec2::ZERO,
        wanted_speed: 0.0,
        holds_for: 0.0,
        heeds_within: 0.0,
        is_at_rest: true,
    };

    /// Who made it.
    #[inline]
    pub fn id(&self) -> AgentId {
        self.id
    }

    /// Where the person was.
    #[inline]
    pub fn position(&self) -> Local {
        self.at
    }

    /// The velocity that it keeps until it next decides, in m/s.
    #[inline]
    pub fn velocity(&self) -> Vec2 {
        self.velocity
    }

    /// The [speed](crate::Walker::speed) at which it would like to walk there, in m/s.
    #[inline]
    pub fn speed(&self) -> f32 {
        self.wanted_speed
    }

    /// The most seconds that the movement [lets](crate::Moves::hold_for) it hold.
    #[inline]
    pub fn holds_for(&self) -> f32 {
        self.holds_for
    }

    /// How near another's move must be to [matter](crate::Moves::heed_within), in metres.
    #[inline]
    pub fn heeds_within(&self) -> f32 {
        self.heeds_within
    }

    /// Whether it neither moves nor is on its way, or is not the engine's to move. Then it need not
    /// decide again until something happens to it.
    #[inline]
    pub fn is_at_rest(&self) -> bool {
        self.is_at_rest
    }
}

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

    /// Empties itself into `rows`, in order.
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

//! A cache of the choice sets that have been merged so far.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use smallvec::SmallVec;

use super::{ChoiceSet, Id};

const ROOT_BITS: u32 = 14;
/// With more choice sets than this, the cache starts anew.
const LIMIT: usize = 1 << 18;

/// A hash trie that only grows, so that threads read it with no lock and no shared write.
#[derive(Debug)]
pub(crate) struct Cache {
    roots: Vec<Slot>,
    len: AtomicUsize,
}

type Slot = OnceLock<Box<Node>>;

#[derive(Debug)]
struct Node {
    agent_type: Id,
    state: Id,
    zone: SmallVec<[Id; 8]>,
    choice_set: ChoiceSet,
    children: [Slot; 2],
}

impl Default for Cache {
    fn default() -> Self {
        Self { roots: (0..1 << ROOT_BITS).map(|_| Slot::new()).collect(), len: AtomicUsize::new(0) }
    }
}

impl Cache {
    /// The choice set for a type, state and sorted zone. `merge` makes it if it is new.
    #[inline]
    pub(crate) fn get(
        &self,
        (agent_type, state, zone): (Id, Id, &[Id]),
        merge: impl Fn() -> ChoiceSet,
    ) -> &ChoiceSet {
        let absorb = |hash: u64, &id: &Id| {
            (hash.rotate_left(26) ^ u64::from(id)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        let mut hash =
            [agent_type, state].iter().chain(zone).fold(1, absorb).rotate_left(ROOT_BITS);
        let mut slot = &self.roots[hash as usize % (1 << ROOT_BITS)];
        loop {
            let node = slot.get_or_init(|| {
                self.len.fetch_add(1, Ordering::Relaxed);
                let zone = zone.into();
                let children = Default::default();
                Box::new(Node { agent_type, state, zone, choice_set: merge(), children })
            });
            if (node.agent_type, node.state) == (agent_type, state) && node.zone.iter().eq(zone) {
                return &node.choice_set;
            }
            hash = hash.rotate_left(1);
            slot = &node.children[hash as usize & 1];
        }
    }

    /// Empties a full cache, so that situations which move through ever new zones cannot fill the
    /// memory.
    pub(crate) fn trim(&mut self) {
        if *self.len.get_mut() > LIMIT {
            *self = Self::default();
        }
    }
}

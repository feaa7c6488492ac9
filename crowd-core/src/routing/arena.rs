//! A list that threads add to while they read it.

use std::sync::OnceLock;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

/// The items of the first chunk. Each further chunk has twice as many as the one before.
const FIRST_CHUNK: u32 = 64;

/// Items that never move. The list grows by doubling, so it allocates as seldom as a `Vec`.
pub(super) struct Arena<T> {
    chunks: [OnceLock<Box<[T]>>; 26],
    len: AtomicU32,
    blank: fn() -> T,
}

impl<T> Arena<T> {
    /// Makes an empty list, whose items begin as what `blank` gives.
    pub(super) fn new(blank: fn() -> T) -> Self {
        Self { chunks: Default::default(), len: AtomicU32::new(0), blank }
    }

    /// Adds a blank item, and returns its index.
    pub(super) fn add(&self) -> u32 {
        self.len.fetch_add(1, Relaxed)
    }

    #[inline]
    pub(super) fn get(&self, index: u32) -> &T {
        let chunk = (index / FIRST_CHUNK + 1).ilog2();
        let len = FIRST_CHUNK << chunk;
        let items =
            self.chunks[chunk as usize].get_or_init(|| (0..len).map(|_| (self.blank)()).collect());
        &items[(index + FIRST_CHUNK - len) as usize]
    }
}

#[test]
fn each_index_has_an_item_of_its_own() {
    let arena = Arena::new(|| AtomicU32::new(0));
    for expected in 0..1000 {
        assert_eq!(arena.add(), expected);
        assert_eq!(arena.get(expected).swap(expected + 1, Relaxed), 0);
    }
    assert!((0..1000).all(|index| arena.get(index).load(Relaxed) == index + 1));
}

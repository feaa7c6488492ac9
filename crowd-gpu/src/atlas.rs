//! One buffer for the data that outlasts a load: walls, fields and other tables. Each is uploaded
//! once.

use std::collections::HashMap;

use wgpu::Buffer;

use crate::{Error, Gpu, Result};

const LABEL: &str = "the plan's walls and fields";

/// Identifies a piece of the atlas. A float in a key is given as its bits.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Key {
    Walls { range: u32 },
    Cells,
    Reach,
    Collision { last_wave: u32 },
    Hills,
    Inclines,
    Route { revision: u64 },
    Place { index: usize, revision: u64 },
    Arrivals { place: usize, revision: u64, radius: u32 },
    Patches(usize),
    Source(usize),
    Allowed { source: usize, revision: u64 },
    Layer { revision: u64 },
    Traps { revision: u64 },
}

struct Piece {
    /// The word at which the piece starts.
    at: u32,
    words: u64,
    /// Whether the present load has asked for the piece.
    is_used: bool,
}

/// A bump allocator over one storage buffer, which also caches its pieces by key.
pub(crate) struct Atlas {
    gpu: Gpu,
    pub(crate) buffer: Buffer,
    pieces: HashMap<Key, Piece>,
    /// The number of words in use.
    filled: u64,
    /// The bytes that have been uploaded since the backend last counted them.
    pub(crate) uploaded: u64,
}

impl Atlas {
    pub(crate) fn new(gpu: &Gpu) -> Result<Self> {
        let buffer = gpu.storage(LABEL, 0)?;
        Ok(Self { gpu: gpu.clone(), buffer, pieces: HashMap::new(), filled: 0, uploaded: 0 })
    }

    pub(crate) fn clear(&mut self) {
        self.pieces.clear();
        self.filled = 0;
    }

    /// The words of the pieces that have not been asked for since the load began.
    pub(crate) fn idle_words(&self) -> u64 {
        self.pieces.values().filter(|piece| !piece.is_used).map(|piece| piece.words).sum()
    }

    /// Marks every piece as unused. If the last load left most of the atlas idle, empties it first,
    /// since single pieces cannot be freed.
    pub(crate) fn begin_load(&mut self) {
        if self.idle_words() > (self.filled / 4 * 3).max(1 << 20) {
            self.clear();
        }
        self.pieces.values_mut().for_each(|piece| piece.is_used = false);
    }

    /// Returns the word at which a piece starts. `make` is called only if the piece is new.
    pub(crate) fn piece(&mut self, key: Key, make: impl FnOnce() -> Vec<u32>) -> Result<u32> {
        self.piece_with_tail(key, || Ok((make(), None)))
    }

    /// As [`piece`](Self::piece), for a piece whose last words are already on the device, in a
    /// buffer of their own.
    pub(crate) fn piece_with_tail(
        &mut self,
        key: Key,
        make: impl FnOnce() -> Result<(Vec<u32>, Option<Buffer>)>,
    ) -> Result<u32> {
        if let Some(piece) = self.pieces.get_mut(&key) {
            piece.is_used = true;
            return Ok(piece.at);
        }
        let (head, tail) = make()?;
        let at = self.filled;
        let words = head.len() as u64 + tail.as_ref().map_or(0, |tail| tail.size() / 4);
        self.reserve(4 * (at + words))?;
        self.uploaded += self.gpu.write(&self.buffer, 4 * at, &head);
        if let Some(tail) = tail {
            let offset = 4 * (at + head.len() as u64);
            self.gpu.submit(|work| {
                work.encoder.copy_buffer_to_buffer(&tail, 0, &self.buffer, offset, tail.size());
            });
        }
        self.pieces.insert(key, Piece { at: at as u32, words, is_used: true });
        self.filled += words;
        Ok(at as u32)
    }

    fn reserve(&mut self, bytes: u64) -> Result<()> {
        let most = self.gpu.buffer_limit();
        if bytes > most {
            return Err(Error::TooLarge { what: LABEL, bytes, most });
        }
        if bytes > self.buffer.size() {
            let larger =
                self.gpu.checked(|| self.gpu.storage(LABEL, (bytes + bytes / 2).min(most)))?;
            self.gpu.submit(|work| {
                work.encoder.copy_buffer_to_buffer(&self.buffer, 0, &larger, 0, 4 * self.filled);
            });
            self.buffer = larger;
        }
        Ok(())
    }
}

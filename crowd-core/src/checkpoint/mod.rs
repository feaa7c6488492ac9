//! Saves a simulation, and restores it.

mod engine;
mod migrate;
mod restore;
mod save;

use std::collections::BTreeMap;

pub use restore::Restorer;
use serde::{Deserialize, Serialize};

use crate::saved::{decode, encode, ensure};
use crate::{Error, Result, Saved};

const MAGIC: &[u8; 8] = b"crowdckp";
/// The header's length in bytes: the magic, the format, the length of the contents and their CRC-32.
const HEADER: usize = 8 + 4 + 8 + 4;

/// All of a simulation between two steps, but for its observers and the code of its parts.
///
/// ```
/// # use crowd_core::*;
/// # fn go_on(mut simulation: Simulation, navigator: impl Navigator, movement: impl Movement) -> Result<()> {
/// let bytes = simulation.checkpoint()?.to_bytes()?;
///
/// let checkpoint = Checkpoint::from_bytes(&bytes)?;
/// let resumed = Simulation::restore(&checkpoint, navigator, movement).build()?;
/// assert_eq!(resumed.world().state_hash(), simulation.world().state_hash());
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug)]
pub struct Checkpoint(Sections);

/// The stored form of a checkpoint, with a section for the engine and for each part. It is frozen.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Sections {
    engine: Saved,
    navigator: Saved,
    movement: Saved,
    clock: Saved,
    /// Release 0.1.0 wrote none, and the migration makes it.
    #[serde(default = "missing_section")]
    exit_choice: Saved,
    behaviours: Vec<Saved>,
    /// The attached columns.
    data: Vec<Saved>,
    notes: BTreeMap<String, Saved>,
}

fn missing_section() -> Saved {
    Saved::stateless("nothing")
}

impl Checkpoint {
    /// The format that this version writes. It also reads every earlier one.
    pub const FORMAT: u32 = 1;

    /// The navigator's state. Its [kind](Saved::kind) tells a host which part to give.
    pub fn navigator(&self) -> &Saved {
        &self.0.navigator
    }

    /// The movement's state.
    pub fn movement(&self) -> &Saved {
        &self.0.movement
    }

    /// The clock's state.
    pub fn clock(&self) -> &Saved {
        &self.0.clock
    }

    /// The exit choice's state.
    pub fn exit_choice(&self) -> &Saved {
        &self.0.exit_choice
    }

    /// Each behaviour's state.
    pub fn behaviours(&self) -> &[Saved] {
        &self.0.behaviours
    }

    /// Keeps something of the host's with the checkpoint, such as an observer's state. It replaces a note of the
    /// same kind.
    pub fn add_note(&mut self, note: Saved) {
        self.0.notes.insert(note.kind().to_owned(), note);
    }

    /// The note of this kind.
    pub fn note(&self, kind: &str) -> Option<&Saved> {
        self.0.notes.get(kind)
    }

    /// Encodes the checkpoint as a header with the format, the length and a checksum, and then CBOR.
    ///
    /// # Errors
    /// None that is known: all that it holds has been encoded once.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let contents = encode(&self.0)?;
        let length = contents.len() as u64;
        let sum = crc32fast::hash(&contents);
        let header = [&Self::FORMAT.to_le_bytes()[..], &length.to_le_bytes(), &sum.to_le_bytes()];
        Ok([MAGIC, &header.concat()[..], &contents].concat())
    }

    /// Decodes a checkpoint, and brings one of an earlier release up to date.
    ///
    /// # Errors
    /// If that is no checkpoint, is cut short or damaged, or is of a later format.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        if bytes.is_empty() || !bytes.iter().zip(MAGIC).all(|(a, b)| a == b) {
            return Err(Error::checkpoint("is not one: it does not start as a checkpoint does"));
        }
        let Some((header, contents)) = bytes.split_at_checked(HEADER) else {
            return Err(Error::checkpoint("is cut short, within its header"));
        };
        let number = |from: usize, to: usize| {
            header[from..to].iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
        };
        let format = number(8, 12);
        let length = number(12, 20);
        let found = contents.len() as u64;
        if format > Self::FORMAT.into() {
            return Err(Error::checkpoint(format!(
                "has format {format}, but this version reads up to format {}; use a newer one",
                Self::FORMAT
            )));
        }
        if found < length {
            return Err(Error::checkpoint(format!(
                "is cut short: it has {found} of {length} bytes"
            )));
        }
        ensure(format > 0 && found == length, "length or format")?;
        ensure(number(20, HEADER) == crc32fast::hash(contents).into(), "checksum")?;
        let mut sections = decode(contents)?;
        migrate::migrate(&mut sections)?;
        Ok(Self(sections))
    }
}

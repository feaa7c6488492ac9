//! One part's state in a checkpoint, and the helpers for stored data.

use std::fmt;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// No count in a run comes near this limit, so a stored count that is below it cannot overflow.
pub(crate) const COUNT_LIMIT: u64 = 1 << 60;

/// A part's state, with a name for its kind and the version of its form.
///
/// ```
/// use crowd_core::Saved;
///
/// let saved = Saved::new("my-crate/alarm", 1, &(true, 2.5))?;
/// let (is_ringing, since): (bool, f64) = saved.read("my-crate/alarm", 1)?;
/// # Ok::<(), crowd_core::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Saved {
    // These fields are the stored form itself, so their names are frozen.
    kind: String,
    version: u32,
    #[serde(with = "serde_bytes")]
    pub(crate) state: Vec<u8>,
}

impl Saved {
    /// Encodes a state. Prefix `kind` with your crate's name, and never change it.
    ///
    /// # Errors
    /// If `state` refuses to be serialised.
    pub fn new(kind: &str, version: u32, state: &impl Serialize) -> Result<Self> {
        Ok(Self { kind: kind.to_owned(), version, state: encode(state)? })
    }

    /// Makes the empty state of a part that has nothing to keep.
    pub fn stateless(kind: &str) -> Self {
        Self { kind: kind.to_owned(), version: 0, state: Vec::new() }
    }

    /// The name of the kind of part that saved this state.
    pub fn kind(&self) -> &str {
        &self.kind
    }

    /// The version of the state's form, for a part that also reads older ones.
    pub fn version(&self) -> u32 {
        self.version
    }

    /// Decodes the state.
    ///
    /// # Errors
    /// If it is of another kind or version, or is not a `T`.
    pub fn read<T: DeserializeOwned>(&self, kind: &str, version: u32) -> Result<T> {
        self.expect_kind(kind)?;
        if self.version != version {
            return Err(Error::checkpoint(format!(
                "has version {} of {kind:?}, but this program reads version {version}",
                self.version
            )));
        }
        decode(&self.state)
    }

    /// Checks that the state is of this kind.
    ///
    /// # Errors
    /// If it is not.
    pub fn expect_kind(&self, kind: &str) -> Result<()> {
        if self.kind == kind {
            return Ok(());
        }
        Err(Error::checkpoint(format!("has {:?}, but was given {kind:?} in its place", self.kind)))
    }

    /// Checks that the state is empty, which is all that a part with no state does to restore itself.
    ///
    /// # Errors
    /// If there is state, which would be lost.
    pub fn expect_stateless(&self) -> Result<()> {
        if self.state.is_empty() {
            return Ok(());
        }
        Err(Error::checkpoint(format!("has state for {:?}, which does not restore it", self.kind)))
    }
}

impl fmt::Debug for Saved {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} version {}, {} bytes", self.kind, self.version, self.state.len())
    }
}

pub(crate) fn encode(value: &impl Serialize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    ciborium::into_writer(value, &mut bytes)
        .map_err(|cause| Error::checkpoint(format!("cannot be made: {cause}")))?;
    Ok(bytes)
}

pub(crate) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    ciborium::from_reader(bytes).map_err(|cause| match cause {
        ciborium::de::Error::Semantic(_, cause) => Error::damaged(&format!("contents ({cause})")),
        _ => Error::damaged("encoding"),
    })
}

/// Refuses a checkpoint as damaged, and names `what` as the cause, unless `is_valid`.
pub(crate) fn ensure(is_valid: bool, what: &str) -> Result<()> {
    if is_valid { Ok(()) } else { Err(Error::damaged(what)) }
}

//! What can be wrong with a model.

/// The result of a call that can be refused.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a model or a call was refused. A refused call changes nothing.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message shows what its fields hold")]
pub enum Error {
    /// The model has nothing of this kind with this name.
    #[error("there is no {kind} {name:?}")]
    #[non_exhaustive]
    Unknown { kind: &'static str, name: String },

    /// Two parts of one kind have the same name.
    #[error("the {kind} {name:?} is given twice")]
    #[non_exhaustive]
    Duplicate { kind: &'static str, name: String },

    /// No transition of a type, in any situation, leaves one of its states.
    #[error("the state {state:?} has no way out")]
    #[non_exhaustive]
    NoWayOut { state: String },

    /// All of a graph's transitions from a state have the weight 0.
    #[error("the weights of the transitions from {state:?} are all zero")]
    #[non_exhaustive]
    ZeroWeights { state: String },

    /// No type has both states and the action of a situation's transition.
    #[error("no type has all of {from:?}, {action:?} and {to:?}")]
    #[non_exhaustive]
    NobodyCan { from: String, action: String, to: String },

    /// A situation with no `reach` was to be carried.
    #[error("the situation {name:?} cannot be carried, since it has no `reach`")]
    #[non_exhaustive]
    NotPortable { name: String },

    /// The area has been removed.
    #[error("the area is not in the simulation")]
    UnknownArea,

    /// An error in one part of the model, with that part's kind and name.
    #[error("{kind} {name:?}: {error}")]
    #[non_exhaustive]
    Within { kind: &'static str, name: String, error: Box<Error> },

    /// A number is out of its range, a polygon is unsound, or a place is missing.
    #[error(transparent)]
    Core(#[from] crowd_core::Error),
}

impl From<Error> for crowd_core::Error {
    fn from(error: Error) -> Self {
        Self::part(error)
    }
}

/// Does `work`, and says which part of the model any error is about.
pub(crate) fn within<T>(
    kind: &'static str,
    name: &str,
    work: impl FnOnce() -> Result<T>,
) -> Result<T> {
    work().map_err(|error| Error::Within { kind, name: name.to_owned(), error: Box::new(error) })
}

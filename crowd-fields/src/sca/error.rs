//! The errors of spaces, fields and automata.

use crowd_core::Point;

use super::{OccupantId, Site};

/// The result of a call that can be refused.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call was refused. A refused call changes nothing, unless its documentation says otherwise.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message shows what its fields hold")]
pub enum Error {
    /// An edge names a site that the space does not have.
    #[error("the edge from {from} to {to} leads to a missing site: there are only {sites}")]
    #[non_exhaustive]
    EdgeToNowhere { from: usize, to: usize, sites: usize },

    /// An edge has one site at both ends.
    #[error("an edge leads from site {site} to itself")]
    #[non_exhaustive]
    Loop { site: usize },

    /// The space has no such site, or it is inside a wall.
    #[error("{site} is inside a wall or not in the space")]
    #[non_exhaustive]
    UnknownSite { site: Site },

    /// No site stands for a point.
    #[error("there is no site at {at}")]
    #[non_exhaustive]
    NoSiteAt { at: Point },

    /// A second agent was to be put on a site.
    #[error("{site} is taken by {by}")]
    #[non_exhaustive]
    Taken { site: Site, by: OccupantId },

    /// No field has this name or id.
    #[error("there is no field {name:?}")]
    #[non_exhaustive]
    UnknownField { name: String },

    /// Two fields have one name.
    #[error("the name {name:?} is taken by another field")]
    #[non_exhaustive]
    DuplicateField { name: String },

    /// An emission's intensity is NaN or infinite, or a field's type made it NaN.
    #[error("the field {field:?} has an intensity of {intensity} at {site}")]
    #[non_exhaustive]
    Intensity { field: String, site: Site, intensity: f32 },

    /// The source has been removed.
    #[error("the source is not in the space")]
    UnknownSource,

    /// The rules have no such type.
    #[error("the agent type is not among these rules")]
    UnknownType,

    /// The agent has been removed.
    #[error("{id} is not in the automaton")]
    #[non_exhaustive]
    UnknownOccupant { id: OccupantId },

    /// A rule moved an agent to a site that is not next to its own.
    #[error("agent {number} was to move from {from} to {to}, which is not adjacent")]
    #[non_exhaustive]
    NotAdjacent { number: u64, from: Site, to: Site },

    /// A number is out of its range.
    #[error(transparent)]
    Core(#[from] crowd_core::Error),
}

impl From<Error> for crowd_core::Error {
    fn from(error: Error) -> Self {
        Self::part(error)
    }
}

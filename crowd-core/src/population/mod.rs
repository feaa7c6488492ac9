//! Who is in the crowd, and where they start.

mod ground;
mod group;
mod placement;
mod profile;
mod source;
mod value;

use ground::Ground;
pub use group::Group;
pub(crate) use group::populate;
pub use profile::Profile;
pub(crate) use profile::{Body, Kind};
pub use source::Source;
pub(crate) use source::Spring;
pub use value::Value;
pub(crate) use value::{DELAY, SPEED};

/// The most people who can be present at once.
pub(crate) const AGENT_LIMIT: usize = 50_000_000;

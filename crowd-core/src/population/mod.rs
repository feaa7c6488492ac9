//! Who is in the crowd, and where they start.

mod group;
mod placement;
mod populate;
mod profile;
mod spawn_area;
mod stored;
mod survey;

pub use group::Group;
pub(crate) use group::ValidGroup;
pub(crate) use populate::populate;
pub use profile::Profile;
pub(crate) use profile::{NewAgent, ValidProfile};
pub(crate) use spawn_area::SpawnArea;
pub(crate) use stored::{StoredArea, StoredProfile};

//! Who is in the crowd, and where they start.

mod ground;
mod group;
mod placement;
mod populate;
mod profile;
mod source;
mod value;

use ground::Ground;
pub use group::Group;
pub(crate) use populate::{Populated, populate};
pub use profile::Profile;
pub(crate) use profile::{Body, Kind};
pub use source::Source;
pub(crate) use source::Spring;
pub use value::Value;
pub(crate) use value::{DELAY, SPEED};

/// The most people who can be present at once.
pub(crate) const AGENT_LIMIT: usize = 50_000_000;

/// The index at which `totals`, the running sums of some weights, pass this share of the whole.
fn by_weight(totals: &[f64], share: f64) -> usize {
    let drawn = share * totals.last().copied().unwrap_or(0.0);
    totals.partition_point(|&total| total <= drawn).min(totals.len().saturating_sub(1))
}

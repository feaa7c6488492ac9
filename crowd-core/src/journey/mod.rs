//! Journeys and stops as users describe them. The `journeys` system takes people along them.

mod legs;
mod stop;
mod stored;

pub use legs::Journey;
pub(crate) use legs::{Leg, Legs};
pub use stop::Stop;
pub(crate) use stored::StoredLegs;

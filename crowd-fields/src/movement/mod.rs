//! Movement in continuous space.

mod lanes;
mod shadows;
mod social_force;

pub use social_force::{SocialForce, SocialForceParameters};

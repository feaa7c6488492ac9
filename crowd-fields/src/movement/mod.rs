//! Movement in continuous space.

mod fused;
mod giving_way;
mod lanes;
mod memo;
mod near_walls;
mod occluders;
mod packs;
mod parting;
mod rigid;
mod social_force;
mod velocity;

pub use social_force::{SocialForce, SocialForceParameters};
pub use velocity::{Velocity, VelocityParameters};

//! Routes: the traits that find the way, and the store of the routes that are in use.

mod costs;
mod door_pass;
mod graph;
pub(crate) mod memory;
mod navigator;
mod perception;
mod store;
mod stored;

pub(crate) use door_pass::DoorPass;
pub(crate) use navigator::RoutingGround;
pub use navigator::{Destination, Navigator, Route};
pub(crate) use perception::{Obstruction, WallChange};
pub(crate) use store::{
    PLACE_LIMIT, RouteKey, RouteRequest, Routes, SIZES_PER_METRE, size_of_body,
};
pub(crate) use stored::{StoredDoorPass, StoredRoutes};

//! Routes: the traits that find the way, and the store of the routes that are in use.
//!
//! | job | module |
//! | --- | --- |
//! | What people believe of doors and obstacles. | `obstruction`, `view`, `perception`, `graph` |
//! | Finding a route, and building it if it is new. | `key`, `table`, `store`, `build` |
//! | The route that reads the mesh. | `shortest`, `arena` |
//! | Keeping routes in step with walls and costs. | `renewal` |
//! | Dropping routes that nobody uses. | `eviction` |
//! | Estimating the memory of routes. | `memory` |

mod arena;
mod build;
mod costs;
mod door_pass;
mod eviction;
mod graph;
mod key;
pub(crate) mod memory;
mod navigator;
mod obstruction;
mod perception;
mod renewal;
mod shortest;
mod store;
mod stored;
mod table;
#[cfg(test)]
mod tests;
mod view;

pub(crate) use door_pass::DoorPass;
pub(crate) use key::{RouteKey, RouteRequest, SIZES_PER_METRE, size_of_body};
pub(crate) use navigator::RoutingGround;
pub use navigator::{Destination, Navigator, Route};
pub(crate) use obstruction::{Obstruction, WallChange};
pub(crate) use store::Routes;
pub(crate) use stored::{StoredDoorPass, StoredRoute, StoredRoutes};
pub(crate) use table::RouteSet;

//! The five traits that a simulation is assembled from.

mod behaviour;
mod clock;
mod movement;
mod navigator;
mod observer;

pub(crate) use behaviour::Order;
pub use behaviour::{Behaviour, Orders};
pub use clock::{Clock, FixedClock};
pub use movement::{Batch, Movement, Moves, Walker};
pub use navigator::{Destination, Navigator, Route};
pub use observer::Observer;

//! The five traits that a simulation is assembled from.

mod batch;
mod behaviour;
mod clock;
mod commands;
mod due;
mod movement;
mod navigator;
mod observer;

pub use batch::{Batch, Moves, Walker};
pub(crate) use behaviour::Order;
pub use behaviour::{Behaviour, Orders};
pub use clock::{Clock, FixedClock};
pub use commands::Commands;
pub(crate) use commands::merged_costs;
pub use due::{Decision, Due};
pub use movement::Movement;
pub(crate) use navigator::Setting;
pub use navigator::{Destination, Navigator, Route};
pub use observer::Observer;

//! The traits of the parts that read the world, and the types through which they answer.

mod batch;
mod behaviour;
mod commands;
mod due;
mod exit_choice;
mod movement;
mod observer;

pub use batch::{Batch, Moves, Walker};
pub(crate) use behaviour::Order;
pub use behaviour::{Behaviour, Orders};
pub use commands::Commands;
pub use due::Due;
pub use exit_choice::{Evacuee, ExitChoice};
pub use movement::Movement;
pub use observer::Observer;

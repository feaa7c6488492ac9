//! The engine, driven by parts that are as plain or as wild as a user's could be.

mod bad_input;
mod embedding;
mod guarantees;
mod neighbours;
mod plans;
mod population;
mod support;

//! The engine, driven by parts that are as plain or as wild as a user's could be.

mod bad_input;
mod behaviours;
mod closures;
mod embedding;
mod guarantees;
mod journeys;
mod measures;
mod memory;
mod navmesh;
mod neighbours;
mod plans;
mod population;
mod relief;
mod support;

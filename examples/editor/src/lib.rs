//! An editor for `crowd` scenarios: draw a place, and watch the crowd in it.
//!
//! It uses only the crates' public API, so it also shows how to embed them.
//!
//! | module | job |
//! | --- | --- |
//! | [`document`] | the scenario's text, its shapes, undo and saving |
//! | [`session`] | the simulation, on a thread of its own |
//! | [`render`] | the ground, the walls and the people, with wgpu |
//! | [`ui`] | the window's contents |

pub mod document;
pub mod render;
pub mod session;
pub mod ui;

//! The fields and the pedestrians, against plain versions and against the faults of their kind.

mod backflow;
mod collision;
mod eikonal;
mod forces;
mod instruction_sets;
mod navigation;
mod pedestrians;
mod support;
mod velocity;
mod walking;

//! The address of a cell, which grids and their errors share.

/// A cell of a grid, as `[row, column]`.
pub type Square = [usize; 2];

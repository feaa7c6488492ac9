//! Dense grids of values laid over the ground.

use ndarray::{Array2, ArrayView2, ArrayViewMut2};
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Point, Polygon, Result, check_range};

/// A value for each square cell of a rectangle of ground.
///
/// The array is indexed `[row, column]`. Row 0 is at the bottom, since y points up.
///
/// ```
/// use crowd_core::ndarray::array;
/// use crowd_core::{Grid, Point};
///
/// // Two rows of three cells, each 0.5 m square. The first row is the bottom one.
/// let grid = Grid::new(array![[1, 2, 3], [4, 5, 6]], [10.0, 20.0], 0.5)?;
/// assert_eq!(grid.at([11.2, 20.1]), Some(&3));
/// assert_eq!(grid.at([9.0, 20.1]), None);
/// assert_eq!(grid.centre([1, 0]), Point::new(10.25, 20.75));
/// # Ok::<(), crowd_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Grid<T> {
    values: Array2<T>,
    corner: Point,
    cell_size: f64,
}

/// Returns `cell_size` if it is a valid side for a cell, in metres.
pub(crate) fn check_cell_size(cell_size: f64) -> Result<f64> {
    check_range("cell_size", cell_size, 0.005..=10.0, "m")
}

impl<T> Grid<T> {
    /// Lays `values` on the ground with their bottom left corner at `corner`.
    ///
    /// # Errors
    /// If `cell_size` is not from 0.005 to 10 m, or `corner` is NaN or past ±10⁹.
    pub fn new(values: Array2<T>, corner: impl Into<Point>, cell_size: f64) -> Result<Self> {
        let corner = corner.into().checked()?;
        Ok(Self::unchecked(values, corner, check_cell_size(cell_size)?))
    }

    /// Creates a grid from a corner and a cell size that are known to be valid.
    pub(crate) fn unchecked(values: Array2<T>, corner: Point, cell_size: f64) -> Self {
        Self { values, corner, cell_size }
    }

    /// The grid's bottom left corner.
    pub fn corner(&self) -> Point {
        self.corner
    }

    /// A cell's side, in metres.
    pub fn cell_size(&self) -> f64 {
        self.cell_size
    }

    /// The rectangle that the grid covers.
    pub(crate) fn outline(&self) -> Result<Polygon> {
        let Point { x, y } = self.corner;
        let (rows, columns) = self.values.dim();
        Polygon::rectangle(
            x,
            y,
            x + columns as f64 * self.cell_size,
            y + rows as f64 * self.cell_size,
        )
    }

    /// The centre of the cell at `[row, column]`.
    pub fn centre(&self, [row, column]: [usize; 2]) -> Point {
        let along = |from: f64, index: usize| from + (index as f64 + 0.5) * self.cell_size;
        Point::new(along(self.corner.x, column), along(self.corner.y, row))
    }

    /// The value of the cell that holds `at`, if the grid covers it.
    pub fn at(&self, at: impl Into<Point>) -> Option<&T> {
        let at = at.into();
        let column = (at.x - self.corner.x) / self.cell_size;
        let row = (at.y - self.corner.y) / self.cell_size;
        (column >= 0.0 && row >= 0.0).then(|| self.values.get([row as usize, column as usize]))?
    }

    /// Borrows the values.
    pub fn view(&self) -> ArrayView2<'_, T> {
        self.values.view()
    }

    /// Borrows the values to change them.
    pub fn view_mut(&mut self) -> ArrayViewMut2<'_, T> {
        self.values.view_mut()
    }

    /// Consumes the grid, and returns its values.
    pub fn into_array(self) -> Array2<T> {
        self.values
    }
}

/// A grid's stored form, which users' files hold.
#[derive(Serialize, Deserialize)]
struct StoredGrid<T> {
    corner: Point,
    cell_size: f64,
    rows: usize,
    columns: usize,
    /// The values, row by row from the bottom.
    values: Vec<T>,
}

impl<T: Serialize> Serialize for Grid<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let &Self { corner, cell_size, .. } = self;
        let (rows, columns) = self.values.dim();
        StoredGrid { corner, cell_size, rows, columns, values: self.values.iter().collect() }
            .serialize(serializer)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Grid<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let StoredGrid { corner, cell_size, rows, columns, values } =
            Deserialize::deserialize(deserializer)?;
        let values = Array2::from_shape_vec((rows, columns), values).map_err(D::Error::custom)?;
        Self::new(values, corner, cell_size).map_err(D::Error::custom)
    }
}

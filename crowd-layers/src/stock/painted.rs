//! A layer of given values.

use crowd_core::ndarray::{Array2, ArrayView2};
use crowd_core::{Error, Local, Plan, Result, Saved, World, check_range};

use crate::stored::{Stored, StoredPainted};
use crate::{Form, Layer, Spot};

/// A layer with a given value for each cell of the raster that the simulation runs on.
///
/// The array is indexed `[row, column]`, with row 0 at the bottom, and must be the raster's size.
#[derive(Clone, Debug)]
pub struct Painted(Array2<f32>);

impl Painted {
    /// Creates the layer from values between 0 and 1.
    ///
    /// # Errors
    /// If a value is out of range or NaN.
    pub fn new(values: Array2<f32>) -> Result<Self> {
        values
            .indexed_iter()
            .try_for_each(|((row, column), &value)| check([row, column], value))?;
        Ok(Self(values))
    }

    fn at(&self, plan: &Plan, at: Local) -> f32 {
        let cell = plan.raster().coordinates_at(at);
        cell.and_then(|(column, row)| self.0.get([row, column])).copied().unwrap_or(0.0)
    }

    /// The values.
    pub fn view(&self) -> ArrayView2<'_, f32> {
        self.0.view()
    }

    /// Changes one value.
    ///
    /// # Errors
    /// If the value is out of range or NaN, or the cell is outside the array.
    pub fn set(&mut self, [row, column]: [usize; 2], value: f32) -> Result<()> {
        check([row, column], value)?;
        let outside = || Error::part(format!("row {row}, column {column} is outside the layer"));
        *self.0.get_mut([row, column]).ok_or_else(outside)? = value;
        Ok(())
    }
}

fn check([row, column]: [usize; 2], value: f32) -> Result<()> {
    // The message is only formatted for a value that fails.
    if !(0.0..=1.0).contains(&value) {
        check_range("a layer's value", value, 0.0..=1.0, &format!("(row {row}, column {column})"))?;
    }
    Ok(())
}

impl Layer for Painted {
    fn value(&self, spot: Spot<'_>) -> f32 {
        self.at(spot.agent().world().plan(), spot.position())
    }

    fn form<'a>(&'a self, plan: &'a Plan) -> Form<'a> {
        Form::from_ground(|at| self.at(plan, at))
    }

    fn prepare(&mut self, plan: &Plan) -> Result<()> {
        let (rows, columns) = self.0.dim();
        let (wanted_columns, wanted_rows) = plan.raster().dimensions();
        if (rows, columns) == (wanted_rows, wanted_columns) {
            return Ok(());
        }
        Err(Error::part(format!(
            "it has {rows} rows and {columns} columns, but the plan has {wanted_rows} and {wanted_columns}, in cells of {} m",
            plan.raster().cell_size()
        )))
    }

    fn save(&self) -> Result<Saved> {
        StoredPainted(self.0.dim(), self.0.iter().copied().collect()).write()
    }

    fn restore(&mut self, saved: &Saved, world: &World) -> Result<()> {
        let StoredPainted(size, values) = Stored::read(saved)?;
        *self = Self::new(
            Array2::from_shape_vec(size, values).map_err(|_| Error::damaged("painted layer"))?,
        )?;
        self.prepare(world.plan())
    }
}

//! The paper's plain navigation field.

use std::sync::Arc;

use crowd_core::{Cell, Destination, Navigator, Passage, Route, Vec2};
use rayon::prelude::*;

use super::navigation::Arrow;
use super::waves::{UNREACHED, Waves, resultant};
use super::{NavigationField, repair};

/// Leads each cell towards its neighbours in the wave before it.
///
/// Routes run along the axes until they meet a diagonal, and crowd together there. [`Backflow`]
/// smooths that out. A diagonal step counts as one cell in the field's distances.
///
/// [`Backflow`]: super::Backflow
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Wavefront {}

impl Wavefront {
    /// The field that leads to `destination`.
    pub fn field(&self, destination: &Destination) -> NavigationField {
        let flood = Flood::new(destination);
        flood.field(|cell| resultant(flood.waves.parents[cell.index()]))
    }
}

impl Navigator for Wavefront {
    fn route(&self, destination: &Destination) -> Arc<dyn Route> {
        Arc::new(self.field(destination))
    }
}

/// A wavefront from a destination, through the cells that the body fits.
pub(super) struct Flood {
    pub(super) destination: Destination,
    pub(super) passage: Passage,
    pub(super) waves: Waves,
}

impl Flood {
    pub(super) fn new(destination: &Destination) -> Self {
        let destination = destination.refined();
        let is_shut = |cell| destination.cost(cell) == f32::INFINITY;
        let passage = Passage::new(destination.plan(), destination.radius(), |cell| !is_shut(cell));
        let seeds =
            destination.cells().map(|(cell, _)| cell).filter(|&cell| passage.is_roomy(cell));
        let waves = Waves::spread(
            destination.plan().raster(),
            |cell| passage.links(cell),
            seeds,
            UNREACHED,
        );
        Self { destination, passage, waves }
    }

    /// The field with these directions, mended wherever they would not arrive.
    pub(super) fn field(&self, direction: impl Fn(Cell) -> Vec2 + Sync) -> NavigationField {
        let raster = self.destination.plan().raster();
        let cells = self.waves.numbers.par_iter().enumerate().with_max_len(4096);
        let (mut arrows, distances): (Vec<_>, _) = cells
            .map(|(index, &wave)| match wave {
                UNREACHED => (Arrow::NONE, f32::INFINITY),
                0 => (Arrow::GOAL, 0.0),
                _ => (
                    Arrow::new(direction(Cell::from_index(index))),
                    wave as f32 * raster.cell_size(),
                ),
            })
            .unzip();
        repair::make_arrive(raster, &self.passage, &self.waves, &mut arrows);
        NavigationField::new(&self.destination, &self.passage, arrows, distances)
    }
}

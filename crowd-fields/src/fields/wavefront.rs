//! The plain navigation field of Karmakharm, Richmond and Romano.

use std::sync::Arc;

use crowd_core::{Cell, Destination, Navigator, Passage, Plan, Result, Route, Saved};
use rayon::prelude::*;

use super::navigation::Arrow;
use super::waves::{UNREACHED, Waves, resultant};
use super::{NavigationField, repair};

/// A navigator that leads each cell towards its neighbours in the wave before it.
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
        let waves = flood.spread();
        flood.field(&waves, |cell| Arrow::new(resultant(waves.parents[cell.index()])))
    }
}

impl Navigator for Wavefront {
    fn route(&self, destination: &Destination) -> Arc<dyn Route> {
        Arc::new(self.field(destination))
    }

    fn route_bytes(&self, destination: &Destination) -> Option<u64> {
        Some(NavigationField::bytes(destination))
    }

    fn save(&self) -> Result<Saved> {
        Ok(Saved::stateless("crowd-fields/wavefront"))
    }
}

/// A wavefront from a destination, through the cells that the body fits.
#[derive(Debug)]
pub struct Flood {
    destination: Destination,
    passage: Passage,
}

impl Flood {
    /// Finds the cells that the body fits, ready for spreading.
    pub fn new(destination: &Destination) -> Self {
        let destination = destination.refined();
        let is_shut = |cell| destination.cost(cell) == f32::INFINITY;
        let passage = Passage::new(destination.plan(), destination.radius(), |cell| !is_shut(cell));
        Self { destination, passage }
    }

    /// The plan whose cells the wavefront spreads over.
    pub fn plan(&self) -> &Plan {
        self.destination.plan()
    }

    /// The cells of wave 0.
    pub fn seeds(&self) -> impl Iterator<Item = Cell> {
        self.destination.cells().map(|(cell, _)| cell).filter(|&cell| self.passage.is_roomy(cell))
    }

    /// A bit for each way along which the wavefront spreads from a cell.
    pub fn ways(&self, cell: Cell) -> u8 {
        self.plan().raster().ways(cell, |cell| self.passage.links(cell))
    }

    /// Makes the field from each cell's wave, its ways to the wave before, and the bits of its
    /// arrow.
    pub fn finish(&self, numbers: Vec<u32>, parents: Vec<u8>, arrows: &[u16]) -> NavigationField {
        self.field(&Waves::new(numbers, parents), |cell| Arrow(arrows[cell.index()]))
    }

    pub(super) fn spread(&self) -> Waves {
        let links = |cell| self.passage.links(cell);
        let waves = Waves::spread(self.plan().raster(), links, self.seeds());
        Waves::new(waves.numbers, waves.parents)
    }

    /// Makes the field with these arrows, which are repaired wherever they would not arrive.
    pub(super) fn field(
        &self,
        waves: &Waves,
        arrow: impl Fn(Cell) -> Arrow + Sync,
    ) -> NavigationField {
        let raster = self.plan().raster();
        let cells = waves.numbers.par_iter().enumerate().with_max_len(4096);
        let (mut arrows, distances): (Vec<_>, _) = cells
            .map(|(index, &wave)| match wave {
                UNREACHED => (Arrow::NONE, f32::INFINITY),
                0 => (Arrow::GOAL, 0.0),
                _ => (arrow(Cell::from_index(index)), wave as f32 * raster.cell_size()),
            })
            .unzip();
        repair::ensure_arrival(raster, &self.passage, waves, &mut arrows);
        NavigationField::new(&self.destination, &self.passage, arrows, distances)
    }
}

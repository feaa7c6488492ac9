//! Sites, and which are next to which.

mod graph;
mod lattice;

use std::fmt;

use crowd_core::{Grid, Plan, Point};
pub use graph::Edge;
use graph::Graph;
pub use lattice::Adjacency;
pub(super) use lattice::Lattice;
use serde::{Deserialize, Serialize};

use super::{Error, Result};

const SITE_LIMIT: usize = 1 << 26;
/// How many consecutive sites make a tile, by which fields keep their values. A `u64` has a bit for
/// each. Checkpoints hold sites' indices, so a change needs a migration.
pub(super) const TILE: usize = 64;

/// A place for one agent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Site(pub(super) u32);

impl Site {
    /// The site that a list of edges knows by this number. In a space of cells, ask the [`Space`].
    pub fn from_index(index: usize) -> Self {
        Self(u32::try_from(index).unwrap_or(u32::MAX))
    }

    /// The site's number, which is below [`Space::index_limit`].
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// The site's tile, and its bit in that tile.
    #[inline]
    pub(super) fn in_tile(self) -> (usize, usize) {
        (self.index() / TILE, self.index() % TILE)
    }
}

impl fmt::Display for Site {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "site {}", self.0)
    }
}

/// An undirected graph of up to 2²⁶ sites, whose edges have lengths.
///
/// Some edges lead through walls. No agent takes those, and only fields that
/// [pass walls](super::FieldType::passes_walls) do.
pub struct Space(Shape);

enum Shape {
    Graph(Graph),
    Lattice(Box<Lattice>),
}

impl Space {
    /// Makes a space of sites that are numbered from 0, and of the edges between them. An edge that
    /// is given twice counts once, as the shorter. Fields spread fastest if sites that are near
    /// each other have near numbers.
    ///
    /// # Errors
    /// If an edge leads to a missing site or to its own start, its length is out of range, or the sites
    /// are not from 1 to 2²⁶.
    pub fn from_edges(
        sites: usize,
        edges: impl IntoIterator<Item = impl Into<Edge>>,
    ) -> Result<Self> {
        Graph::new(sites, edges.into_iter().map(Into::into)).map(|graph| Self(Shape::Graph(graph)))
    }

    /// Makes a space with a site for each cell that is true. The others are walls. Lengths are in
    /// the grid's units.
    ///
    /// # Errors
    /// If the grid has too many cells.
    pub fn from_grid(open: &Grid<bool>, adjacency: Adjacency) -> Result<Self> {
        Lattice::of_grid(open, adjacency).map(Self::of_lattice)
    }

    /// Makes a space of square cells of 0.05 to 100 m over a plan, with eight neighbours each.
    /// Lengths are in metres.
    ///
    /// Sites and edges keep `clearance`, from 0 to 1 m, from the walls. To steer people it should be
    /// their radius. A door is sure to be open if it is wider than a cell and twice the clearance.
    ///
    /// # Errors
    /// If a length is out of range, or the box round the plan has too many cells.
    pub fn from_plan(plan: &Plan, cell_size: f64, clearance: f32) -> Result<Self> {
        Lattice::of_plan(plan, cell_size, clearance).map(Self::of_lattice)
    }

    pub(super) fn of_lattice(lattice: Lattice) -> Self {
        Self(Shape::Lattice(Box::new(lattice)))
    }

    #[inline]
    pub(super) fn lattice(&self) -> Option<&Lattice> {
        match &self.0 {
            Shape::Graph(_) => None,
            Shape::Lattice(lattice) => Some(lattice),
        }
    }

    /// A bound on the sites' indices. In a space of cells, not every index below it is a site.
    pub fn index_limit(&self) -> usize {
        match &self.0 {
            Shape::Graph(graph) => graph.len(),
            Shape::Lattice(lattice) => lattice.len(),
        }
    }

    /// Whether an agent can stand on a site.
    #[inline]
    pub fn contains(&self, site: Site) -> bool {
        site.index() < self.index_limit() && self.lattice().is_none_or(|cells| cells.is_open(site))
    }

    /// Every site on which an agent can stand.
    pub fn sites(&self) -> impl Iterator<Item = Site> {
        (0..self.index_limit()).map(Site::from_index).filter(|&site| self.contains(site))
    }

    /// The sites that an agent can step to from one.
    #[inline]
    pub fn adjacent(&self, site: Site) -> impl Iterator<Item = Site> {
        self.edges(site, false).map(|(other, _)| other)
    }

    /// The site of a cell. Row 0 is at the bottom.
    pub fn cell(&self, column: usize, row: usize) -> Option<Site> {
        self.lattice()?.site(column, row).filter(|&site| self.contains(site))
    }

    /// The centre of a site's cell. A space of edges has none.
    #[inline]
    pub fn centre(&self, site: Site) -> Option<Point> {
        self.lattice().filter(|cells| site.index() < cells.len()).map(|cells| cells.centre(site))
    }

    /// The site whose cell holds a point. Near a plan's walls it is the nearest one in sight.
    ///
    /// # Errors
    /// If there is none, or the space is one of edges.
    #[inline]
    pub fn site_at(&self, at: impl Into<Point>) -> Result<Site> {
        let at = at.into();
        self.lattice().and_then(|cells| cells.site_at(at)).ok_or_else(|| Error::NoSiteAt { at })
    }

    pub(super) fn check(&self, site: Site) -> Result<Site> {
        if self.contains(site) { Ok(site) } else { Err(Error::UnknownSite { site }) }
    }

    /// The far end and the length of each edge at a site.
    #[inline]
    pub(super) fn edges(
        &self,
        site: Site,
        through_walls: bool,
    ) -> impl Iterator<Item = (Site, f32)> {
        let (mut listed, mut ways) = match &self.0 {
            Shape::Graph(graph) => (graph.edges(site, through_walls).iter(), 0),
            Shape::Lattice(lattice) => ([].iter(), lattice.ways(site, through_walls)),
        };
        let lattice = self.lattice();
        std::iter::from_fn(move || match lattice {
            Some(lattice) if ways != 0 => {
                let way = ways.trailing_zeros() as usize;
                ways &= ways - 1;
                Some(lattice.along(site, way))
            }
            _ => listed.next().copied(),
        })
    }
}

impl fmt::Debug for Space {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a space of {} sites", self.sites().count())
    }
}

//! A space of square cells, numbered by tiles of 8 × 8.

use std::f32::consts::SQRT_2;

use crowd_core::{Grid, Plan, Point, Segment, check_range};
use rayon::prelude::*;

use super::{SITE_LIMIT, Site, TILE};
use crate::sca::Result;

const TILE_SIDE: usize = 8;
/// The steps to a cell's neighbours, in columns and rows. The straight ones come first.
const WAYS: [[isize; 2]; 8] =
    [[1, 0], [0, 1], [-1, 0], [0, -1], [1, 1], [-1, 1], [-1, -1], [1, -1]];

/// Which cells are next to each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Adjacency {
    /// Cells that share a side are adjacent.
    Four,
    /// Cells that share a side or a corner are adjacent. Across a corner they are √2 apart, and a
    /// wall that touches the corner parts them.
    Eight,
}

type Cell = [usize; 2];

/// Where the cells are.
#[derive(Clone, Copy)]
struct Frame {
    corner: Point,
    cell_size: f64,
    size: [usize; 2],
    /// A bit for each of the ways that there are.
    all_ways: u8,
}

impl Frame {
    fn new(corner: Point, cell_size: f64, size: [usize; 2], adjacency: Adjacency) -> Result<Self> {
        let cells = size
            .iter()
            .map(|&count| (count as f64 / TILE_SIDE as f64).ceil() * TILE_SIDE as f64)
            .product();
        check_range("the number of cells", cells, 1.0..=SITE_LIMIT as f64, "")?;
        Ok(Self {
            corner,
            cell_size,
            size,
            all_ways: if adjacency == Adjacency::Four { 0x0f } else { 0xff },
        })
    }

    #[inline]
    fn tiles_across(&self) -> usize {
        self.size[0].div_ceil(TILE_SIDE)
    }

    fn sites(&self) -> impl IndexedParallelIterator<Item = Site> + use<> {
        (0..(self.tiles_across() * self.size[1].div_ceil(TILE_SIDE) * TILE) as u32)
            .into_par_iter()
            .map(Site)
    }

    #[inline]
    fn holds(&self, [column, row]: Cell) -> bool {
        column < self.size[0] && row < self.size[1]
    }

    #[inline]
    fn site(&self, [column, row]: Cell) -> Site {
        Site(
            ((row / TILE_SIDE * self.tiles_across() + column / TILE_SIDE) * TILE
                + row % TILE_SIDE * TILE_SIDE
                + column % TILE_SIDE) as u32,
        )
    }

    #[inline]
    fn cell(&self, site: Site) -> Cell {
        let (tile, bit) = site.in_tile();
        [
            tile % self.tiles_across() * TILE_SIDE + bit % TILE_SIDE,
            tile / self.tiles_across() * TILE_SIDE + bit / TILE_SIDE,
        ]
    }

    #[inline]
    fn beside(&self, [column, row]: Cell, [right, up]: [isize; 2]) -> Option<Cell> {
        Some([column.wrapping_add_signed(right), row.wrapping_add_signed(up)])
            .filter(|&cell| self.holds(cell))
    }

    #[inline]
    fn centre(&self, cell: Cell) -> Point {
        let [x, y] = cell.map(|index| (index as f64 + 0.5) * self.cell_size);
        Point::new(self.corner.x + x, self.corner.y + y)
    }
}

/// The edges that one kind of field can take.
struct Connectivity {
    /// For each site, a bit for each way that is open.
    ways: Vec<u8>,
    /// For each site, the Chebyshev distance to the nearest cell that lacks a way, up to 255.
    open_radius: Vec<u8>,
}

impl Connectivity {
    /// Finds the edges for which `joins` holds. That is asked with the lesser cell first.
    fn new(frame: Frame, joins: impl Fn(Cell, Cell) -> bool + Sync) -> Self {
        let ways_at = |cell: Cell| {
            let leads_on = |&way: &usize| {
                frame.holds(cell)
                    && frame
                        .beside(cell, WAYS[way])
                        .is_some_and(|other| joins(cell.min(other), cell.max(other)))
            };
            (0..frame.all_ways.count_ones() as usize)
                .filter(leads_on)
                .fold(0, |bits, way| bits | 1 << way)
        };
        let ways: Vec<u8> = frame.sites().map(|site| ways_at(frame.cell(site))).collect();
        let mut open_radius = Vec::from_iter(
            ways.iter().map(|&ways| if ways == frame.all_ways { u8::MAX } else { 0 }),
        );
        let cells =
            (0..frame.size[1]).flat_map(|row| (0..frame.size[0]).map(move |column| [column, row]));
        let mut relax = |cell: Cell, sign: isize| {
            let behind = [[1, 0], [-1, 1], [0, 1], [1, 1]]
                .map(|way| frame.beside(cell, way.map(|step| step * sign)));
            let least = behind
                .map(|other| other.map_or(0, |other| open_radius[frame.site(other).index()]))
                .into_iter()
                .min();
            let own = &mut open_radius[frame.site(cell).index()];
            *own = least.unwrap_or(0).saturating_add(1).min(*own);
        };
        // A forward and a backward pass give the exact Chebyshev distance.
        cells.clone().for_each(|cell| relax(cell, -1));
        cells.rev().for_each(|cell| relax(cell, 1));
        Self { ways, open_radius }
    }
}

pub(in crate::sca) struct Lattice {
    frame: Frame,
    open: Vec<bool>,
    /// The edges for fields that go round walls, and for those that pass through.
    connectivity: [Connectivity; 2],
    /// What a step along each way adds to a site's index, for each place in a tile.
    strides: [[i32; 8]; TILE],
    /// The plan that the lattice was made from, and the clearance.
    walls: Option<(Plan, f32)>,
}

impl Lattice {
    pub(super) fn of_grid(grid: &Grid<bool>, adjacency: Adjacency) -> Result<Self> {
        let open = grid.view();
        let (rows, columns) = grid.view().dim();
        let frame = Frame::new(grid.corner(), grid.cell_size(), [columns, rows], adjacency)?;
        let clears_corner =
            |one: Cell, other: Cell| open[[one[1], other[0]]] && open[[other[1], one[0]]];
        Ok(Self::new(frame, None, |[column, row]| open[[row, column]], clears_corner))
    }

    pub(super) fn of_plan(plan: &Plan, cell_size: f64, clearance: f32) -> Result<Self> {
        check_range("cell_size", cell_size, 0.05..=100.0, "m")?;
        check_range("clearance", clearance, 0.0..=1.0, "m")?;
        let size = <[f32; 2]>::from(plan.bounds().size())
            .map(|side| (f64::from(side) / cell_size - 1e-3).ceil() as usize);
        let frame =
            Frame::new(plan.to_point(plan.bounds().min), cell_size, size, Adjacency::Eight)?;
        Ok(Self::within(frame, plan, clearance))
    }

    /// The same cells among other walls, if the lattice was made from a plan.
    pub(in crate::sca) fn replanned(&self, plan: &Plan) -> Option<Self> {
        self.walls.as_ref().map(|&(_, clearance)| Self::within(self.frame, plan, clearance))
    }

    fn within(frame: Frame, plan: &Plan, clearance: f32) -> Self {
        let centre = |cell| plan.to_local(frame.centre(cell));
        let passes = |one, other| {
            plan.free_radius(centre(one)) > clearance + 1.5 * frame.cell_size as f32
                || plan.passes(Segment::new(centre(one), centre(other)), clearance)
        };
        Self::new(
            frame,
            Some((plan.clone(), clearance)),
            |cell| plan.fits(centre(cell), clearance),
            passes,
        )
    }

    fn new(
        frame: Frame,
        walls: Option<(Plan, f32)>,
        is_open: impl Fn(Cell) -> bool + Sync,
        passes: impl Fn(Cell, Cell) -> bool + Sync,
    ) -> Self {
        let open: Vec<_> = frame
            .sites()
            .map(|site| frame.cell(site))
            .map(|cell| frame.holds(cell) && is_open(cell))
            .collect();
        let joins = |one, other| {
            [one, other].iter().all(|&cell| open[frame.site(cell).index()]) && passes(one, other)
        };
        let connectivity = [Connectivity::new(frame, joins), Connectivity::new(frame, |_, _| true)];
        let strides = std::array::from_fn(|bit| {
            let [column, row] = [TILE_SIDE + bit % TILE_SIDE, TILE_SIDE + bit / TILE_SIDE];
            let index = |[right, up]: [isize; 2]| {
                frame.site([column.wrapping_add_signed(right), row.wrapping_add_signed(up)]).0
                    as i32
            };
            WAYS.map(|way| index(way) - index([0, 0]))
        });
        Self { frame, open, connectivity, strides, walls }
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.open.len()
    }

    pub(in crate::sca) fn cell_size(&self) -> f32 {
        self.frame.cell_size as f32
    }

    #[inline]
    pub(super) fn is_open(&self, site: Site) -> bool {
        self.open[site.index()]
    }

    pub(super) fn site(&self, column: usize, row: usize) -> Option<Site> {
        self.frame.holds([column, row]).then(|| self.frame.site([column, row]))
    }

    #[inline]
    pub(super) fn centre(&self, site: Site) -> Point {
        self.frame.centre(self.frame.cell(site))
    }

    #[inline]
    pub(super) fn ways(&self, site: Site, through_walls: bool) -> u8 {
        self.connectivity[usize::from(through_walls)].ways.get(site.index()).copied().unwrap_or(0)
    }

    #[inline]
    pub(super) fn along(&self, site: Site, way: usize) -> (Site, f32) {
        let other = Site(site.0.wrapping_add_signed(self.strides[site.in_tile().1][way % 8]));
        (other, if way < 4 { 1.0 } else { SQRT_2 } * self.cell_size())
    }

    /// The radius, in cells, within which a field spreads from a site as it would on an endless
    /// grid.
    #[inline]
    pub(in crate::sca) fn open_radius(&self, site: Site, through_walls: bool) -> usize {
        self.connectivity[usize::from(through_walls)].open_radius[site.index()].into()
    }

    #[inline]
    pub(super) fn site_at(&self, at: Point) -> Option<Site> {
        let Frame { corner, cell_size, size, .. } = self.frame;
        let place = [at.x - corner.x, at.y - corner.y].map(|offset| offset / cell_size);
        let is_inside = (0..2).all(|axis| (0.0..=size[axis] as f64 + 0.01).contains(&place[axis]));
        let cell =
            is_inside.then(|| [0, 1].map(|axis| (place[axis] as usize).min(size[axis] - 1)))?;
        let own = self.frame.site(cell);
        match &self.walls {
            Some((plan, clearance)) if self.open_radius(own, false) == 0 => {
                self.nearest_in_sight(plan, at, cell, *clearance)
            }
            _ => self.is_open(own).then_some(own),
        }
    }

    fn nearest_in_sight(&self, plan: &Plan, at: Point, cell: Cell, clearance: f32) -> Option<Site> {
        let reach = (1.5 * clearance / self.cell_size()) as isize + 2;
        let around = (-reach..=reach).flat_map(|up| {
            (-reach..=reach).filter_map(move |right| self.frame.beside(cell, [right, up]))
        });
        let mut best = (f64::INFINITY, None);
        for other in [cell].into_iter().chain(around) {
            let site = self.frame.site(other);
            let centre = self.frame.centre(other);
            if self.is_open(site)
                && at.distance(centre) < best.0
                && plan.sees(plan.to_local(at), plan.to_local(centre))
            {
                best = (at.distance(centre), Some(site));
            }
        }
        best.1
    }
}

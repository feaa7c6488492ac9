//! A space of square cells, numbered by tiles of 8 × 8.

use std::f32::consts::SQRT_2;

use crowd_core::{Grid, Plan, Point, Segment, check_range};
use rayon::prelude::*;

use super::{SITE_LIMIT, Site, TILE};
use crate::sca::Result;

const SIDE: usize = 8;
/// The sides come first.
const WAYS: [[isize; 2]; 8] =
    [[1, 0], [0, 1], [-1, 0], [0, -1], [1, 1], [-1, 1], [-1, -1], [1, -1]];

/// Which cells are next to each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Adjacency {
    /// Those that share a side.
    Four,
    /// Also those that share a corner, √2 apart, unless a wall touches that corner.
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
        let cells =
            size.iter().map(|&count| (count as f64 / SIDE as f64).ceil() * SIDE as f64).product();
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
        self.size[0].div_ceil(SIDE)
    }

    fn sites(&self) -> impl IndexedParallelIterator<Item = Site> + use<> {
        (0..(self.tiles_across() * self.size[1].div_ceil(SIDE) * TILE) as u32)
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
            ((row / SIDE * self.tiles_across() + column / SIDE) * TILE
                + row % SIDE * SIDE
                + column % SIDE) as u32,
        )
    }

    #[inline]
    fn cell(&self, site: Site) -> Cell {
        let (tile, bit) = site.in_tile();
        [
            tile % self.tiles_across() * SIDE + bit % SIDE,
            tile / self.tiles_across() * SIDE + bit / SIDE,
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
struct Mesh {
    /// By site: a bit for each way.
    ways: Vec<u8>,
    /// By site: how many king's moves away the nearest cell that lacks a way is, up to 255.
    room: Vec<u8>,
}

impl Mesh {
    /// `joins` is asked with the lesser cell first.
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
        let mut room = Vec::from_iter(
            ways.iter().map(|&ways| if ways == frame.all_ways { u8::MAX } else { 0 }),
        );
        let cells =
            (0..frame.size[1]).flat_map(|row| (0..frame.size[0]).map(move |column| [column, row]));
        let mut relax = |cell: Cell, sign: isize| {
            let behind = [[1, 0], [-1, 1], [0, 1], [1, 1]]
                .map(|way| frame.beside(cell, way.map(|step| step * sign)));
            let least = behind
                .map(|other| other.map_or(0, |other| room[frame.site(other).index()]))
                .into_iter()
                .min();
            let own = &mut room[frame.site(cell).index()];
            *own = least.unwrap_or(0).saturating_add(1).min(*own);
        };
        cells.clone().for_each(|cell| relax(cell, -1));
        cells.rev().for_each(|cell| relax(cell, 1));
        Self { ways, room }
    }
}

pub(in crate::sca) struct Lattice {
    frame: Frame,
    open: Vec<bool>,
    /// Round the walls, and through them.
    meshes: [Mesh; 2],
    /// By a site's place in its tile and by way: what is added to its index.
    strides: [[i32; 8]; TILE],
    /// The plan that it was made from, and the clearance.
    walls: Option<(Plan, f32)>,
}

impl Lattice {
    pub(super) fn of_grid(grid: &Grid<bool>, adjacency: Adjacency) -> Result<Self> {
        let (open, (rows, columns)) = (grid.view(), grid.view().dim());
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

    /// The same cells among other walls, if it was made from a plan.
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
        let meshes = [Mesh::new(frame, joins), Mesh::new(frame, |_, _| true)];
        let strides = std::array::from_fn(|bit| {
            let [column, row] = [SIDE + bit % SIDE, SIDE + bit / SIDE];
            let index = |[right, up]: [isize; 2]| {
                frame.site([column.wrapping_add_signed(right), row.wrapping_add_signed(up)]).0
                    as i32
            };
            WAYS.map(|way| index(way) - index([0, 0]))
        });
        Self { frame, open, meshes, strides, walls }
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
        self.meshes[usize::from(through_walls)].ways.get(site.index()).copied().unwrap_or(0)
    }

    #[inline]
    pub(super) fn along(&self, site: Site, way: usize) -> (Site, f32) {
        let other = Site(site.0.wrapping_add_signed(self.strides[site.in_tile().1][way % 8]));
        (other, if way < 4 { 1.0 } else { SQRT_2 } * self.cell_size())
    }

    /// For how many cells each way a field spreads from here as it would on an endless grid.
    #[inline]
    pub(in crate::sca) fn room(&self, site: Site, through_walls: bool) -> usize {
        self.meshes[usize::from(through_walls)].room[site.index()].into()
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
            Some((plan, clearance)) if self.room(own, false) == 0 => {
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
            let (site, centre) = (self.frame.site(other), self.frame.centre(other));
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

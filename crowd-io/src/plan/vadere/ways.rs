//! Finds the connected components of the ground, and the shortest way to a target.
//!
//! The simulation's navigator is not known while a file is read, so this has a plain one of its own.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::rc::Rc;

use crowd_core::{Cell, Local, Passage, Plan, Polygon, Region, Segment, Side};

use super::zone::Zone;

/// The engine rounds a body's radius up to a multiple of this, in metres.
const RADIUS_STEP_M: f64 = 0.025;
/// A body has arrived when it is this near an area that has no room for it, in metres.
const TOUCH_M: f32 = 0.05;
/// The most cells in all the distance fields that are kept.
const KEPT_CELL_LIMIT: usize = 50_000_000;
const NO_COMPONENT: u32 = 0;

/// For each cell, the metres to the nearest of some zones. They are infinite where there is no way.
type Field = Rc<[f32]>;

pub(super) struct Ways<'a> {
    plan: &'a Plan,
    radius: f32,
    passage: Passage,
    /// For each cell where a body fits, the number of its connected component.
    components: Vec<u32>,
    /// The site of each zone.
    sites: Vec<Site>,
    fields: RefCell<HashMap<Vec<usize>, Field>>,
}

/// Where a zone is.
struct Site {
    region: Region,
    /// The cells from which a body reaches it, each with its distance.
    cells: Vec<(Cell, f32)>,
    /// The components that those cells are in.
    components: Vec<u32>,
}

impl<'a> Ways<'a> {
    pub(super) fn new(plan: &'a Plan, radius: f64, zones: &[Zone]) -> Self {
        let radius =
            ((radius / RADIUS_STEP_M - 1e-3).ceil() * RADIUS_STEP_M).clamp(0.0, 1.0) as f32;
        let passage = Passage::new(plan, radius, |_| true);
        let components = label_components(plan, &passage);
        let fields = RefCell::default();
        let mut ways = Self { plan, radius, passage, components, sites: Vec::new(), fields };
        ways.sites = zones.iter().map(|zone| ways.site(&zone.area)).collect();
        ways
    }

    fn site(&self, area: &Polygon) -> Site {
        let region = self.plan.region(area);
        let raster = self.plan.raster();
        let reach = self.radius + TOUCH_M + 0.71 * raster.cell_size();
        let near = raster.open_cells_in(region.bounds().grown(reach));
        let arrives = |cell: Cell| {
            let centre = raster.centre(cell);
            let offset = region.offset_from(centre);
            let distance = offset.length();
            // Just past the edge, since an area that only borders on the ground is never reached.
            let is_in_sight = || self.plan.sees(centre, centre + offset + offset.unit() * 0.002);
            (distance == 0.0 || distance <= reach && is_in_sight()).then_some((cell, distance))
        };
        let cells =
            Vec::from_iter(near.filter(|&cell| self.passage.is_roomy(cell)).filter_map(arrives));
        let mut components = Vec::from_iter(cells.iter().map(|&(cell, _)| self.component(cell)));
        components.sort_unstable();
        components.dedup();
        Site { region, cells, components }
    }

    /// The number of a cell's connected component.
    pub(super) fn component(&self, cell: Cell) -> u32 {
        self.components[cell.index()]
    }

    /// A cell's area, in square metres.
    pub(super) fn cell_area(&self) -> f64 {
        f64::from(self.plan.raster().cell_size()).powi(2)
    }

    /// The cells in an area where a body fits.
    pub(super) fn cells_in(&self, area: &Polygon) -> Vec<Cell> {
        let region = self.plan.region(area);
        let raster = self.plan.raster();
        let is_inside =
            |&cell: &Cell| self.passage.is_roomy(cell) && region.contains(raster.centre(cell));
        raster.open_cells_in(region.bounds()).filter(is_inside).collect()
    }

    /// The cell from which somebody at `at` sets off, if a disc of `radius` metres fits there.
    pub(super) fn cell_near(&self, at: crowd_core::Point, radius: f32) -> Option<Cell> {
        let at = Some(self.plan.to_local(at)).filter(|&at| self.plan.fits(at, radius))?;
        let reach = 2.0 * (self.radius + self.plan.raster().cell_size());
        self.plan.nearest_cell(at, reach, |cell| self.passage.is_roomy(cell))
    }

    /// Whether anybody could reach the zone from anywhere.
    pub(super) fn is_on_ground(&self, zone: usize) -> bool {
        !self.sites[zone].cells.is_empty()
    }

    pub(super) fn leads_to(&self, zone: usize, from: Cell) -> bool {
        self.sites[zone].components.contains(&self.component(from))
    }

    pub(super) fn holds(&self, zone: usize, cell: Cell) -> bool {
        self.sites[zone].region.contains(self.centre(cell))
    }

    /// Whether somebody who has reached `zone` may be standing in `other`.
    pub(super) fn overlaps(&self, zone: usize, other: usize) -> bool {
        let site = &self.sites[zone];
        let least = || site.cells.iter().map(|&(_, distance)| distance).fold(f32::MAX, f32::min);
        site.region.bounds().overlaps(self.sites[other].region.bounds()) && {
            let least = least();
            site.cells.iter().any(|&(cell, distance)| distance <= least && self.holds(other, cell))
        }
    }

    /// Whether a step between two cells enters the zone, however thin that is.
    pub(super) fn is_crossed(&self, zone: usize, from: Cell, to: Cell) -> bool {
        self.sites[zone].region.meets(Segment::new(self.centre(from), self.centre(to)))
    }

    /// Of these zones, the one that is nearest to a cell as the crow flies.
    pub(super) fn nearest(&self, zones: &[usize], cell: Cell) -> usize {
        let distance =
            |zone: usize| self.sites[zone].region.offset_from(self.centre(cell)).length();
        let nearer = |a, b| if distance(b) < distance(a) { b } else { a };
        zones[1..].iter().copied().fold(zones[0], nearer)
    }

    fn centre(&self, cell: Cell) -> Local {
        self.plan.raster().centre(cell)
    }

    /// The cells of the shortest way to the nearest of `zones`, starting with `from`.
    pub(super) fn way(&self, from: Cell, zones: &[usize]) -> Vec<Cell> {
        let field = self.field(zones);
        let mut way = vec![from];
        // Steps are along the axes. Each axis is owed its share of them, so that the way follows the slope.
        let mut owed = [0.0f32; 2];
        let mut cell = from;
        loop {
            let lowest = self.lowest_beside(&field, cell);
            let drops = lowest.map(|(distance, _)| (field[cell.index()] - distance).max(0.0));
            let total = drops[0] + drops[1];
            if total <= 0.0 || !total.is_finite() {
                return way;
            }
            owed = [0, 1]
                .map(|axis| if drops[axis] > 0.0 { owed[axis] + drops[axis] / total } else { 0.0 });
            let axis = usize::from(drops[0] == 0.0 || drops[1] > 0.0 && owed[1] > owed[0]);
            owed[axis] -= 1.0;
            cell = lowest[axis].1;
            way.push(cell);
        }
    }

    /// Along x and along y, the lesser distance next to a cell, and where that is.
    fn lowest_beside(&self, field: &[f32], cell: Cell) -> [(f32, Cell); 2] {
        let mut lowest = [(f32::INFINITY, cell); 2];
        for side in Side::all_in(self.passage.links(cell)) {
            let next = self.plan.raster().beside(cell, side);
            let axis = usize::from(matches!(side, Side::North | Side::South));
            if field[next.index()] < lowest[axis].0 {
                lowest[axis] = (field[next.index()], next);
            }
        }
        lowest
    }

    fn field(&self, zones: &[usize]) -> Field {
        let mut fields = self.fields.borrow_mut();
        if !fields.contains_key(zones) && fields.len() * self.components.len() > KEPT_CELL_LIMIT {
            fields.clear();
        }
        fields.entry(zones.into()).or_insert_with(|| self.march(zones)).clone()
    }

    /// The fast marching method, of first order.
    fn march(&self, zones: &[usize]) -> Field {
        let raster = self.plan.raster();
        let size = raster.cell_size();
        let mut field = vec![f32::INFINITY; raster.len()];
        let ends = zones.iter().flat_map(|&zone| &self.sites[zone].cells);
        // The bits of numbers that are not negative sort as the numbers do.
        let mut front = BinaryHeap::from_iter(
            ends.map(|&(cell, distance)| Reverse((distance.to_bits(), cell))),
        );
        while let Some(Reverse((bits, cell))) = front.pop() {
            if field[cell.index()].is_finite() {
                continue;
            }
            field[cell.index()] = f32::from_bits(bits);
            for side in Side::all_in(self.passage.links(cell)) {
                let next = raster.beside(cell, side);
                if field[next.index()].is_infinite() {
                    let [(x, _), (y, _)] = self.lowest_beside(&field, next);
                    let gap = (x - y).abs();
                    let distance = match gap < size {
                        true => 0.5 * (x + y + (2.0 * size * size - gap * gap).sqrt()),
                        false => x.min(y) + size,
                    };
                    if distance.is_finite() {
                        front.push(Reverse((distance.to_bits(), next)));
                    }
                }
            }
        }
        field.into()
    }
}

fn label_components(plan: &Plan, passage: &Passage) -> Vec<u32> {
    let raster = plan.raster();
    let mut components = vec![NO_COMPONENT; raster.len()];
    let mut component = NO_COMPONENT;
    let mut front = std::collections::VecDeque::new();
    for first in raster.open_cells().filter(|&cell| passage.is_roomy(cell)) {
        if components[first.index()] != NO_COMPONENT {
            continue;
        }
        component += 1;
        components[first.index()] = component;
        front.push_back(first);
        while let Some(cell) = front.pop_front() {
            for next in Side::all_in(passage.links(cell)).map(|side| raster.beside(cell, side)) {
                if components[next.index()] == NO_COMPONENT {
                    components[next.index()] = component;
                    front.push_back(next);
                }
            }
        }
    }
    components
}

//! Groups obstacles that may touch, so that each group can be cut out of a plan on its own.

use std::cmp::Ordering;
use std::sync::Arc;

use smallvec::SmallVec;

use super::outline::corner_bits;
use super::splice::Splice;
use super::{Plan, footprint};
use crate::{Bounds, Local, Region, Segment};

/// The most that rounding is taken to move a corner, in metres.
const MAX_TOLERANCE_M: f32 = 0.002;
/// The overlay's grid is at least this many times as fine as `f32` is at its farthest corner.
const OVERLAY_FINENESS: f32 = 16.0;
/// An obstacle changes no wall that is farther from it than this, in metres.
const REACH_M: f32 = 4.0 * MAX_TOLERANCE_M;
/// The number of horizontal bands by which clusters are looked up.
const BANDS: usize = 128;

/// Obstacles that may touch each other and touch no others, and what they do to the bare plan.
pub(super) struct Cluster {
    /// The obstacles, in the order of [`compare`].
    obstacles: Vec<Region>,
    /// On a plan that was made from cells, the cells that the obstacles close.
    cells: Option<Region>,
    /// A box that holds all that changes.
    bounds: Bounds,
    pub(super) splice: Splice,
}

impl Cluster {
    fn new(bare: &Plan, obstacles: &[&Region]) -> Self {
        let obstacles = Vec::from_iter(obstacles.iter().copied().cloned());
        let bounds =
            Bounds::around(obstacles.iter().flat_map(|own| [own.bounds().min, own.bounds().max]));
        let outline = if bare.is_exact() { footprint::of_cells } else { footprint::of_polygons };
        let edges = outline(bare, &obstacles, bounds);
        let overlay_extent = if bare.is_exact() { 0.0 } else { extent(bounds) / OVERLAY_FINENESS };
        let tolerance = 2.0 * f32::EPSILON * extent(bare.bounds()).max(overlay_extent);
        let splice = Splice::new(&bare.0.walls, &edges, tolerance.min(MAX_TOLERANCE_M));
        let cells = bare.is_exact().then(|| Region::from_edges(edges));
        Self { obstacles, cells, bounds: bounds.grown(reach(bare)), splice }
    }
}

/// The greatest magnitude of a coordinate in `bounds`.
fn extent(Bounds { min, max }: Bounds) -> f32 {
    [min.x, min.y, max.x, max.y].into_iter().map(f32::abs).fold(0.0, f32::max)
}

/// How far from an obstacle `bare` can change, in metres.
fn reach(bare: &Plan) -> f32 {
    REACH_M + if bare.is_exact() { bare.cell_size() } else { 0.0 }
}

/// All the clusters on a plan.
pub(super) struct Clusters {
    /// The clusters, in the order of their first obstacles.
    list: Vec<Arc<Cluster>>,
    /// For each band of `bounds`, from the bottom, the indices of the clusters that reach into it.
    bands: Vec<SmallVec<[u32; 8]>>,
    bounds: Bounds,
    /// The side of the cells that the obstacles close on a map, in metres.
    cell_size: f32,
}

impl Clusters {
    /// Groups `obstacles`, whose order does not matter. A cluster that is among the `known` ones of
    /// the same bare plan is not worked out again.
    pub(super) fn new(bare: &Plan, obstacles: &[&Region], known: Option<&Self>) -> Self {
        let bounds = bare.bounds();
        let cell_size = bare.cell_size();
        // A refinement shares the clusters of a coarser plan, which close larger cells.
        let known = known.filter(|known| known.cell_size == cell_size);
        let mut obstacles = obstacles.to_vec();
        obstacles.retain(|own| own.bounds().overlaps(bounds.grown(reach(bare))));
        obstacles.sort_by(|a, b| compare(a, b));
        let cluster = |group: &Vec<&Region>| {
            let known = known.and_then(|known| known.find(group));
            known.unwrap_or_else(|| Arc::new(Cluster::new(bare, group)))
        };
        let list = Vec::from_iter(group(&obstacles, 2.0 * reach(bare)).iter().map(cluster));
        let mut bands = vec![SmallVec::new(); BANDS];
        for (index, cluster) in list.iter().enumerate() {
            let reached = band_of(bounds, cluster.bounds.min)..=band_of(bounds, cluster.bounds.max);
            bands[reached].iter_mut().for_each(|band| band.push(index as u32));
        }
        Self { list, bands, bounds, cell_size }
    }

    fn find(&self, obstacles: &[&Region]) -> Option<Arc<Cluster>> {
        let index = self.list.binary_search_by(|own| compare(&own.obstacles[0], obstacles[0]));
        let cluster = &self.list[index.ok()?];
        let is_same = cluster.obstacles.len() == obstacles.len()
            && cluster.obstacles.iter().zip(obstacles).all(|(a, b)| compare(a, b).is_eq());
        is_same.then(|| cluster.clone())
    }

    pub(super) fn splices(&self) -> impl Iterator<Item = &Splice> {
        self.list.iter().map(|cluster| &cluster.splice)
    }

    /// Whether an obstacle covers `at`. It returns `None` so near an obstacle's edge that only the
    /// walls can tell, as in the seam between a door and its frame.
    pub(super) fn cover(&self, at: Local) -> Option<bool> {
        let band = self.bands[band_of(self.bounds, at)].iter();
        let clusters = band.map(|&index| &self.list[index as usize]);
        let regions = clusters.filter(|cluster| cluster.bounds.contains(at)).flat_map(|cluster| {
            cluster.cells.as_ref().map_or(cluster.obstacles.as_slice(), std::slice::from_ref)
        });
        let mut answer = Some(false);
        for region in regions.filter(|region| region.bounds().grown(REACH_M).contains(at)) {
            if region.contains(at) {
                return Some(true);
            }
            if region.edges().iter().any(|edge| edge.distance(at) < REACH_M) {
                answer = None;
            }
        }
        answer
    }
}

/// The band of `bounds` that holds `at`, or the nearest.
fn band_of(bounds: Bounds, at: Local) -> usize {
    (((at.y - bounds.min.y) / bounds.size().y * BANDS as f32) as usize).min(BANDS - 1)
}

/// Orders regions from left to right, and otherwise by their edges.
fn compare(a: &Region, b: &Region) -> Ordering {
    let bits = |edge: &Segment| (corner_bits(edge.start), corner_bits(edge.end));
    let by_edges = || a.edges().iter().map(bits).cmp(b.edges().iter().map(bits));
    a.bounds().min.x.total_cmp(&b.bounds().min.x).then_with(by_edges)
}

/// Splits `sorted`, which runs from left to right, into groups whose boxes are over `gap` metres
/// apart. The groups and their members keep that order.
fn group<'a>(sorted: &[&'a Region], gap: f32) -> Vec<Vec<&'a Region>> {
    // This is a union-find forest, in which each group's root is its first member.
    let mut parents = Vec::from_iter(0..sorted.len());
    let root = |parents: &mut [usize], mut index: usize| {
        while parents[index] != index {
            parents[index] = parents[parents[index]];
            index = parents[index];
        }
        index
    };
    for (index, region) in sorted.iter().enumerate() {
        let near = region.bounds().grown(gap);
        let later = (index + 1..sorted.len()).map(|other| (other, sorted[other].bounds()));
        for (other, bounds) in later.take_while(|(_, bounds)| bounds.min.x <= near.max.x) {
            if bounds.overlaps(near) {
                let [a, b] = [index, other].map(|member| root(&mut parents, member));
                parents[a.max(b)] = a.min(b);
            }
        }
    }
    let mut groups = vec![Vec::new(); sorted.len()];
    for (index, &region) in sorted.iter().enumerate() {
        groups[root(&mut parents, index)].push(region);
    }
    groups.retain(|members| !members.is_empty());
    groups
}

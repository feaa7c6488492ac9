//! Cuts obstacles out of a plan, working only where they are.
//!
//! Each cluster of obstacles is spliced into the bare plan's walls. The index of walls and the raster
//! follow from the walls alone, so they are patched from those of an earlier plan, and which plan
//! that was leaves no trace. The raster is patched on first use.

use std::cmp::Ordering;
use std::sync::{Arc, Mutex, OnceLock};

use ndarray::Array2;

use super::cache::locked;
use super::cluster::Clusters;
use super::walls::{WallChanges, WallIndex};
use super::{Cells, Plan, Raster, Wall, footprint, outline, rasterise, splice};
use crate::{Local, Region, Vec2};

/// What a plan with obstacles has in place of a raster.
pub(super) struct Obstructed {
    /// The plan without the obstacles.
    bare: Plan,
    cuts: Arc<Cuts>,
    raster: OnceLock<Raster>,
    /// The latest earlier plan that has a raster to patch. It is released once it has served.
    donor: Mutex<Option<Plan>>,
}

/// The obstacles on a plan. The plan's walls are the bare plan's less those that are removed, and
/// then the new ones sorted by [`splice::order`].
struct Cuts {
    clusters: Clusters,
    /// The indices of the bare plan's walls that are removed, in order.
    removed: Vec<u32>,
}

impl Plan {
    /// Returns the plan with `obstacles` cut out, whose order does not matter. Its cells keep their
    /// indices, so values that are stored by cell stay valid.
    ///
    /// A plan that was made from cells loses every cell that an obstacle reaches into.
    pub(crate) fn without(&self, obstacles: &[&Region]) -> Self {
        self.without_reusing(obstacles, self)
    }

    /// Returns the same as [`without`](Self::without), bit for bit. If `previous` was cut from this
    /// plan too, only what differs from it is worked out.
    pub(crate) fn without_reusing(&self, obstacles: &[&Region], previous: &Self) -> Self {
        if obstacles.is_empty() {
            return self.clone();
        }
        let key = || crate::saved::encode(&obstacles).ok();
        self.cached(key, || self.adopt(self.without_uncached(obstacles, previous)))
    }

    /// Returns the same as [`without_reusing`](Self::without_reusing) for one obstacle or more. No
    /// [cache](Self::cache_fields) keeps that plan, or what is built on it.
    pub(crate) fn without_uncached(&self, obstacles: &[&Region], previous: &Self) -> Self {
        self.cut(obstacles, if previous.cut_from(self).is_some() { previous } else { self })
    }

    /// The ground that an obstacle takes: its own area, or on a plan that was made from cells, every cell
    /// that it reaches into.
    pub(crate) fn ground_taken_by(&self, obstacle: &Region) -> Region {
        if !self.is_exact() {
            return obstacle.clone();
        }
        Region::from_edges(footprint::of_cells(
            self,
            std::slice::from_ref(obstacle),
            obstacle.bounds(),
        ))
    }

    /// The ground of the cells with these columns and rows, which should lie close together.
    pub(crate) fn region_of_cells(&self, cells: &[(usize, usize)]) -> Region {
        let (left, bottom) = cells.iter().fold((usize::MAX, usize::MAX), |least, cell| {
            (least.0.min(cell.0), least.1.min(cell.1))
        });
        let shape = cells.iter().fold((0, 0), |(rows, columns), &(column, row)| {
            (rows.max(row - bottom + 1), columns.max(column - left + 1))
        });
        let mut taken = Array2::from_elem(shape, false);
        cells.iter().for_each(|&(column, row)| taken[[row - bottom, column - left]] = true);
        let corner = |x: isize, y: isize| {
            let offset = Vec2::new((x + left as isize) as f32, (y + bottom as isize) as f32);
            self.bounds().min + offset * self.cell_size()
        };
        Region::from_edges(
            outline::of_cells(taken.view(), corner).map(|wall| wall.segment()).collect(),
        )
    }

    /// This plan's obstacles, if it was made by cutting them out of `bare`.
    fn cut_from(&self, bare: &Self) -> Option<&Obstructed> {
        match &self.0.cells {
            Cells::Obstructed(own) if own.bare.is(bare) => Some(own),
            _ => None,
        }
    }

    /// Cuts out `obstacles`. `previous` is this plan, or was cut from it.
    fn cut(&self, obstacles: &[&Region], previous: &Self) -> Self {
        let known = previous.cut_from(self).map(|own| &own.cuts.clusters);
        let clusters = Clusters::new(self, obstacles, known);
        let (removed, added) = splice::apply(self.walls(), clusters.splices());
        let mut walls = Vec::with_capacity(self.walls().len() - removed.len() + added.len());
        walls.extend(kept(self, &removed).map(|index| self.walls()[index]));
        walls.extend(added);
        let changes = changes(self, previous, &removed, &walls);
        let walls = Arc::new(previous.0.walls.patched(walls, &changes));
        let plan = self.obstructed(Arc::new(Cuts { clusters, removed }), walls, previous);
        // A refinement costs nothing until its raster is used, and passes on the raster to patch.
        if let (Some(Some(refined)), Some(own)) = (previous.0.refined.get(), plan.cut_from(self)) {
            _ = plan.0.refined.set(own.refined(&plan, Some(refined)));
        }
        plan
    }

    /// Puts together a plan with obstacles. `previous` is this plan, or was cut from it.
    fn obstructed(&self, cuts: Arc<Cuts>, walls: Arc<WallIndex>, previous: &Self) -> Self {
        let donor = previous.cut_from(self).and_then(|own| {
            if own.has_raster() { Some(previous.clone()) } else { locked(&own.donor).clone() }
        });
        let donor = Mutex::new(donor);
        let own = Obstructed { bare: self.clone(), cuts, raster: OnceLock::new(), donor };
        let area = outline::area(walls.all());
        Self::from_parts(self.0.frame, area, walls, Cells::Obstructed(own))
    }
}

impl Obstructed {
    pub(super) fn bare(&self) -> &Plan {
        &self.bare
    }

    pub(super) fn has_raster(&self) -> bool {
        self.raster.get().is_some()
    }

    /// The raster of `plan`, which is the plan that this belongs to.
    #[inline]
    pub(super) fn raster(&self, plan: &Plan) -> &Raster {
        self.raster.get_or_init(|| self.patch_raster(plan))
    }

    /// This must not use rayon, which could hand the thread a task that waits for this very raster.
    fn patch_raster(&self, plan: &Plan) -> Raster {
        let donor = locked(&self.donor).take().unwrap_or_else(|| self.bare.clone());
        let changes = changes(&self.bare, &donor, &self.cuts.removed, plan.walls());
        let gone = changes.gone().map(|index| donor.walls()[index]);
        let new = changes.new.iter().map(|&index| plan.walls()[index as usize]);
        rasterise::patched(donor.raster(), &plan.0.walls, &Vec::from_iter(gone.chain(new)))
    }

    /// The refinement of `plan`, which is the bare plan's refinement with the same walls as `plan`.
    /// `previous` is an earlier refinement.
    pub(super) fn refined(&self, plan: &Plan, previous: Option<&Plan>) -> Option<Plan> {
        let fine = self.bare.refined();
        let walls = plan.0.walls.clone();
        (!fine.is(&self.bare))
            .then(|| fine.obstructed(self.cuts.clone(), walls, previous.unwrap_or(fine)))
    }

    /// Whether `at` is on the ground of `plan`. It never reads that plan's raster, so the answer
    /// does not depend on whether that has been built.
    pub(super) fn contains(&self, plan: &Plan, at: Local) -> bool {
        if !self.bare.contains(at) {
            return false;
        }
        // On a map, a position on the edge between two cells goes with the cell that holds it.
        let raster = self.bare.raster();
        let cell = if raster.is_exact() { raster.cell_at(at) } else { None };
        let at = cell.map_or(at, |cell| raster.centre(cell));
        self.cuts.clusters.cover(at).map_or_else(|| plan.0.walls.encloses(at), |covered| !covered)
    }
}

/// The indices of the walls of `bare` that are not `removed`.
fn kept(bare: &Plan, removed: &[u32]) -> impl Iterator<Item = usize> {
    let mut removed = removed.iter().peekable();
    (0..bare.walls().len()).filter(move |&index| removed.next_if_eq(&&(index as u32)).is_none())
}

/// Matches the walls of `previous`, which is `bare` or was cut from it, with `walls`, from which the
/// bare walls in `removed` are missing.
fn changes(bare: &Plan, previous: &Plan, removed: &[u32], walls: &[Wall]) -> WallChanges {
    let removed_before = previous.cut_from(bare).map_or(&[][..], |own| &own.cuts.removed);
    // Both lists are sorted, by the index in the bare plan and then by position.
    let ranks = |removed| kept(bare, removed).chain(std::iter::repeat(usize::MAX));
    let mut old = ranks(removed_before).zip(previous.walls()).peekable();
    let mut changes = WallChanges::default();
    for (index, (rank, wall)) in ranks(removed).zip(walls).enumerate() {
        let order = |&(old_rank, old_wall): &(usize, &Wall)| match old_rank.cmp(&rank) {
            Ordering::Equal if rank == usize::MAX => {
                splice::order(old_wall).cmp(&splice::order(wall))
            }
            order => order,
        };
        while old.next_if(|old| order(old).is_lt()).is_some() {
            changes.indices.push(WallChanges::GONE);
        }
        match old.next_if(|old| order(old).is_eq()) {
            Some(_) => changes.indices.push(index as u32),
            None => changes.new.push(index as u32),
        }
    }
    changes.indices.resize(previous.walls().len(), WallChanges::GONE);
    changes
}

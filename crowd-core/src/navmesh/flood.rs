//! Floods over triangles: around a position, and over all that a body can reach.

use super::mesh::{Edge, Mesh, Spot};
use super::plane::Xy;

/// A set of indices that is emptied in constant time.
#[derive(Clone, Debug, Default)]
pub(super) struct Marks {
    stamps: Vec<u32>,
    current: u32,
}

impl Marks {
    /// Empties the set, and makes room for indices below `count`.
    pub(super) fn clear(&mut self, count: usize) {
        if self.current == u32::MAX {
            *self = Self::default();
        }
        self.stamps.resize(self.stamps.len().max(count), 0);
        self.current += 1;
    }

    #[inline]
    pub(super) fn contains(&self, index: usize) -> bool {
        self.stamps[index] == self.current
    }

    /// Returns whether `index` is new.
    #[inline]
    pub(super) fn insert(&mut self, index: usize) -> bool {
        std::mem::replace(&mut self.stamps[index], self.current) != self.current
    }
}

/// A breadth-first flood, which never crosses a wall.
#[derive(Clone, Debug, Default)]
pub(super) struct Flood {
    reached: Marks,
    /// An edge of each triangle that has been reached, in that order.
    queue: Vec<Edge>,
    /// How many of `queue` have been visited.
    visited: usize,
    pub(super) work: u64,
}

impl Flood {
    fn restart(&mut self, mesh: &Mesh, start: Edge) {
        self.reached.clear(mesh.triangles());
        self.queue.clear();
        self.visited = 0;
        self.reach(start);
    }

    #[inline]
    fn reach(&mut self, edge: Edge) {
        if self.reached.insert(edge.triangle()) {
            self.queue.push(edge);
        }
    }

    /// Visits one more triangle, if there is one. `crosses` is shown each of its edges, walls too.
    #[inline]
    fn step(&mut self, mesh: &Mesh, mut crosses: impl FnMut(Edge) -> bool) -> Option<Edge> {
        let entrance = *self.queue.get(self.visited)?;
        self.visited += 1;
        self.work += 1;
        for edge in entrance.all() {
            if mesh.is_wall(edge) {
                crosses(edge);
            } else if !self.reached.contains(mesh.twin(edge).triangle()) && crosses(edge) {
                self.reach(mesh.twin(edge));
            }
        }
        Some(entrance)
    }

    /// Floods from the triangle of `start`, which is walkable. `crosses` is shown each wall that is
    /// met, and decides for each edge that leads further. Returns an edge of each triangle reached.
    pub(super) fn run(
        &mut self,
        mesh: &Mesh,
        start: Edge,
        mut crosses: impl FnMut(Edge) -> bool,
    ) -> &[Edge] {
        self.restart(mesh, start);
        while self.step(mesh, &mut crosses).is_some() {}
        &self.queue
    }

    /// The nearest wall that is less than `distance` from `spot`, which is on the ground.
    pub(super) fn nearest_wall(
        &mut self,
        mesh: &Mesh,
        spot: Spot,
        distance: f64,
    ) -> Option<[Xy; 2]> {
        let mut nearest = None;
        let mut least = distance * distance;
        self.run(mesh, spot.edge, |edge| {
            let ends = mesh.span(edge).xy();
            let squared = spot.at.offset_from(ends).length_squared();
            if squared < least && mesh.is_wall(edge) {
                least = squared;
                nearest = Some(ends);
            }
            squared < least
        });
        nearest
    }
}

/// Tells which triangles a body can reach from its home.
///
/// It floods from both ends in turn, so a small pocket is known as such after little work, whichever
/// end is in it. What one answer has shown is kept for the next.
#[derive(Clone, Debug, Default)]
pub(super) struct Reach {
    home: Flood,
    /// The flood from the triangle that is asked about.
    away: Flood,
    cut_off: Marks,
    width: f32,
}

impl Reach {
    pub(super) fn work(&self) -> u64 {
        self.home.work + self.away.work
    }

    /// Starts afresh, for a body that needs edges of `width` metres.
    pub(super) fn set_home(&mut self, mesh: &Mesh, home: Edge, width: f32) {
        self.home.restart(mesh, home);
        self.cut_off.clear(mesh.triangles());
        self.width = width;
    }

    /// An edge of every triangle that the body can reach, if the questions so far have found them all.
    pub(super) fn all_if_known(&self) -> Option<&[Edge]> {
        (self.home.visited == self.home.queue.len()).then_some(&self.home.queue)
    }

    /// Whether the body can reach the triangle of `edge`, which is walkable.
    pub(super) fn includes(&mut self, mesh: &Mesh, edge: Edge) -> bool {
        let mut answer = self.ask(mesh, edge);
        while answer.is_none() {
            answer = self.step(mesh);
        }
        answer == Some(true)
    }

    /// As `includes`, if the answer is known already. Otherwise `step` works towards it.
    pub(super) fn ask(&mut self, mesh: &Mesh, edge: Edge) -> Option<bool> {
        if self.home.reached.contains(edge.triangle()) {
            return Some(true);
        }
        self.away.restart(mesh, edge);
        self.cut_off.contains(edge.triangle()).then_some(false)
    }

    pub(super) fn step(&mut self, mesh: &Mesh) -> Option<bool> {
        let is_wide = |edge: Edge| mesh.width(edge) >= self.width;
        let (Some(home), Some(away)) =
            (self.home.step(mesh, is_wide), self.away.step(mesh, is_wide))
        else {
            self.away.queue.iter().for_each(|edge| _ = self.cut_off.insert(edge.triangle()));
            return Some(false);
        };
        let have_met = self.home.reached.contains(away.triangle())
            || self.away.reached.contains(home.triangle());
        if have_met {
            self.away.queue.iter().for_each(|&edge| self.home.reach(edge));
        }
        have_met.then_some(true)
    }
}

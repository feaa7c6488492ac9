//! Cuts the outlines of the plan and its obstacles into walls that meet only at their ends.
//!
//! This is snap rounding. Some nodes are *hot*, and each side of an outline is bent through every
//! hot node whose pixel it enters. As long as all ends and crossings are hot, no two of the pieces
//! cross. Whether a node is hot depends only on the sides near it, and not on their order. An edit
//! therefore works out a few buckets again, and arrives at what a fresh start would give.

use std::collections::{BTreeMap, HashMap};

use smallvec::SmallVec;

use super::hot::{Neighbourhood, ROUNDING_M, WIDEST_GAP_M};
use super::lattice::{Node, STEPS_PER_METRE, Span};
use super::plane::Xy;

/// The side of a bucket, in steps of the lattice. It is just over the widest gap.
const BUCKET_STEPS: i32 = ((WIDEST_GAP_M + 4.0 * ROUNDING_M) * STEPS_PER_METRE) as i32;

/// The column and row of a square of the sparse index.
type Bucket = [i32; 2];

/// A side of an outline, with the ground on its left.
#[derive(Clone, Debug)]
struct Side {
    span: Span,
    /// The hot nodes that it is bent through, in order.
    nodes: SmallVec<[Node; 3]>,
}

/// The sides that run along one wall.
#[derive(Clone, Copy, Debug, Default)]
struct Cover {
    count: i32,
    /// How many run from the wall's lesser end, less how many run towards it.
    balance: i32,
}

/// The sides of all outlines, and the walls that they are cut into.
///
/// Its hash maps are only looked up, so their order reaches no result.
#[derive(Clone, Debug, Default)]
pub(super) struct Arrangement {
    sides: Vec<Side>,
    vacant: Vec<u32>,
    buckets: HashMap<Bucket, SmallVec<[u32; 4]>>,
    walls: HashMap<Span, Cover>,
}

impl Arrangement {
    /// If `span` is a wall, how much greater the winding number is on its left than on its right.
    /// That is zero for a wall so thin that its two faces have become one.
    pub(super) fn winding_step(&self, span: Span) -> Option<i32> {
        let balance = self.walls.get(&span.undirected())?.balance;
        Some(if span == span.undirected() { balance } else { -balance })
    }

    /// Adds closed outlines. Returns the ids of their sides, and the walls that have changed.
    pub(super) fn insert(&mut self, spans: &[Span]) -> (Vec<u32>, Vec<Span>) {
        let ids = spans.iter().map(|&span| self.register(span)).collect();
        (ids, self.recut(spans, Vec::new()))
    }

    /// Takes out what one call of `insert` added. Returns the walls that have changed.
    pub(super) fn remove(&mut self, ids: &[u32]) -> Vec<Span> {
        let mut changed = Vec::new();
        for &id in ids {
            self.bend(id, SmallVec::new(), &mut changed);
            self.unregister(id);
        }
        let spans = Vec::from_iter(ids.iter().map(|&id| self.span(id)));
        self.recut(&spans, changed)
    }

    fn span(&self, id: u32) -> Span {
        self.sides[id as usize].span
    }

    fn ids_in(&self, bucket: Bucket) -> &[u32] {
        self.buckets.get(&bucket).map_or(&[], |ids| ids)
    }

    fn register(&mut self, span: Span) -> u32 {
        let id = self.vacant.pop().unwrap_or_else(|| {
            self.sides.push(Side { span, nodes: SmallVec::new() });
            self.sides.len() as u32 - 1
        });
        self.sides[id as usize].span = span;
        for bucket in buckets_along(span, ROUNDING_M) {
            self.buckets.entry(bucket).or_default().push(id);
        }
        id
    }

    fn unregister(&mut self, id: u32) {
        for bucket in buckets_along(self.span(id), ROUNDING_M) {
            let ids = self.buckets.entry(bucket).or_default();
            ids.retain(|other| *other != id);
            if ids.is_empty() {
                self.buckets.remove(&bucket);
            }
        }
        self.vacant.push(id);
    }

    /// Finds the hot nodes again wherever the `edited` sides bear on them.
    fn recut(&mut self, edited: &[Span], mut changed: Vec<Span>) -> Vec<Span> {
        let reach = WIDEST_GAP_M + 2.0 * ROUNDING_M;
        let stale = sorted_set(edited.iter().flat_map(|&span| buckets_along(span, reach)));
        let mut bends = BTreeMap::<u32, SmallVec<[Node; 3]>>::new();
        for &bucket in &stale {
            let hot = self.hot_nodes(bucket);
            for &id in self.ids_in(bucket) {
                let span = self.span(id);
                let entered = hot.iter().copied().filter(|&node| span.enters_pixel(node));
                bends.entry(id).or_default().extend(entered);
            }
        }
        for (id, mut nodes) in bends {
            let side = &self.sides[id as usize];
            let is_kept = |node: &Node| stale.binary_search(&bucket_of(*node)).is_err();
            nodes.extend(side.nodes.iter().copied().filter(is_kept));
            nodes.sort_unstable_by_key(|&node| side.span.progress(node));
            self.bend(id, nodes, &mut changed);
        }
        sorted_set(changed)
    }

    /// Leads a side through `nodes` instead of its present ones.
    fn bend(&mut self, id: u32, nodes: SmallVec<[Node; 3]>, changed: &mut Vec<Span>) {
        let side = &mut self.sides[id as usize];
        let before = std::mem::replace(&mut side.nodes, nodes);
        for (these, others, count) in [(&before, &side.nodes, -1), (&side.nodes, &before, 1)] {
            for pair in these.windows(2) {
                let start = side.span.progress(pair[0]);
                let index = others.partition_point(|&node| side.span.progress(node) < start);
                if others[index..].starts_with(pair) {
                    continue;
                }
                let piece = Span::new(pair[0], pair[1]);
                let wall = piece.undirected();
                let cover = self.walls.entry(wall).or_default();
                cover.count += count;
                cover.balance += if piece == wall { count } else { -count };
                if cover.count == 0 {
                    self.walls.remove(&wall);
                }
                changed.push(wall);
            }
        }
    }

    fn hot_nodes(&self, bucket: Bucket) -> Vec<Node> {
        let here = self.ids_in(bucket);
        if here.is_empty() {
            return Vec::new();
        }
        // A gap that ends in this bucket lies within the eight around it.
        let [column, row] = bucket;
        let buckets = (-1..=1).flat_map(|x| (-1..=1).map(move |y| [column + x, row + y]));
        let ids = sorted_set(buckets.flat_map(|bucket| self.ids_in(bucket)));
        let around = Neighbourhood::new(ids.into_iter().map(|&id| self.span(id)).collect());
        let mut hot = Vec::new();
        for &id in here {
            around.add_hot_nodes(self.span(id), |node| bucket_of(node) == bucket, &mut hot);
        }
        sorted_set(hot)
    }
}

fn bucket_of(node: Node) -> Bucket {
    [node.x, node.y].map(|steps| steps.div_euclid(BUCKET_STEPS))
}

/// Every bucket within `margin` metres of `span`, each once, and a few more.
fn buckets_along(span: Span, margin: f64) -> impl Iterator<Item = Bucket> {
    let side = f64::from(BUCKET_STEPS) / STEPS_PER_METRE;
    let indices = move |a: f64, b: f64| {
        let index = |metres: f64| (metres / side).floor() as i32;
        index(a.min(b) - margin)..=index(a.max(b) + margin)
    };
    let [start, end] = span.xy();
    let Xy { x: run, y: rise } = end - start;
    indices(start.y, end.y).flat_map(move |row| {
        let x_at = |y: f64| start.x + run * ((y - start.y) / rise).clamp(0.0, 1.0);
        let bottom = f64::from(row) * side;
        let columns = if rise == 0.0 {
            indices(start.x, end.x)
        } else {
            indices(x_at(bottom - margin), x_at(bottom + side + margin))
        };
        columns.map(move |column| [column, row])
    })
}

pub(super) fn sorted_set<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    items.sort_unstable();
    items.dedup();
    items
}

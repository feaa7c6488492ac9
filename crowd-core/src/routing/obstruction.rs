//! The ground that closed doors and obstacles take.

use std::cmp::Ordering;
use std::sync::Arc;

use crate::knowledge::Fact;
use crate::{Bounds, Plan, Region, Segment};

/// A closed door or an obstacle.
#[derive(Clone, Debug)]
pub(crate) struct Obstruction {
    pub(crate) region: Region,
    /// The obstruction's number in people's knowledge, unless everybody knows of it.
    pub(crate) unannounced: Option<Fact>,
}

/// Where the walls have changed. An obstruction that has been announced is in both lists.
#[derive(Debug, Default)]
pub(crate) struct WallChange {
    /// The box round each obstruction that has come.
    pub(crate) blocked: Vec<Bounds>,
    /// The box round each obstruction that has gone.
    pub(crate) freed: Vec<Bounds>,
}

/// An obstruction's shape. Shapes are compared by their regions, and so by content.
#[derive(Debug)]
pub(super) struct Shape {
    pub(super) region: Region,
    /// The ground that the region takes, which on a map is whole cells.
    pub(super) ground: Region,
}

/// Some shapes, in order. One that is there twice is listed twice.
pub(super) type Shapes = Arc<[Arc<Shape>]>;

impl Shape {
    pub(super) fn new(bare: &Plan, region: Region) -> Arc<Self> {
        Arc::new(Self { ground: bare.ground_taken_by(&region), region })
    }
}

/// An order of regions in which only those with the same edges are equal.
pub(super) fn compare_regions(a: &Region, b: &Region) -> Ordering {
    let bits =
        |edge: &Segment| [edge.start.x, edge.start.y, edge.end.x, edge.end.y].map(f32::to_bits);
    a.edges().iter().map(bits).cmp(b.edges().iter().map(bits))
}

impl Ord for Shape {
    fn cmp(&self, other: &Self) -> Ordering {
        if std::ptr::eq(self, other) {
            return Ordering::Equal;
        }
        compare_regions(&self.region, &other.region)
    }
}

impl PartialOrd for Shape {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Shape {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Shape {}

/// The items of the sorted list `own` that have no match in the sorted list `other`.
pub(super) fn missing_from<'a, T: Ord>(
    other: &'a [T],
    own: &'a [T],
) -> impl Iterator<Item = &'a T> {
    let mut other = other.iter().peekable();
    own.iter().filter(move |item| {
        while other.next_if(|next| next < item).is_some() {}
        other.next_if(|next| next == item).is_none()
    })
}

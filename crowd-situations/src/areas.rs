//! Where situations hold, and an index to find those at a spot.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use crowd_core::{Bounds, Local, Plan, Point, Polygon, Region, Vec2};
use serde::{Deserialize, Serialize};

use crate::rules::Id;
use crate::stored::{StoredArea, StoredAreas};
use crate::{Error, Result};

/// The most cells along the longer side of the index.
const MOST_CELLS_ACROSS: f32 = 512.0;

/// Identifies one area of a situation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct AreaId(u64);

/// A polygon that is converted to local coordinates on first use, since a model is made before its
/// plan.
#[derive(Debug)]
pub(crate) struct LazyRegion {
    polygon: Polygon,
    region: OnceLock<Region>,
}

impl LazyRegion {
    pub(crate) fn new(polygon: Polygon) -> Self {
        Self { polygon, region: OnceLock::new() }
    }

    pub(crate) fn on(&self, plan: &Plan) -> &Region {
        self.region.get_or_init(|| plan.region(&self.polygon))
    }
}

pub(crate) fn centre_of(bounds: Bounds) -> Local {
    bounds.min + bounds.size() * 0.5
}

#[derive(Debug)]
struct PlacedArea {
    situation: Id,
    outline: LazyRegion,
    /// Where the host has moved the area's centre to.
    centre: Option<Point>,
}

#[derive(Debug, Default)]
pub(crate) struct Areas {
    by_id: BTreeMap<AreaId, PlacedArea>,
    /// The last id that was given out. Ids are never used again.
    last_id: u64,
    /// The index is built when it is first needed after a change.
    index: OnceLock<Index>,
}

impl Areas {
    pub(crate) fn add(&mut self, situation: Id, polygon: Polygon) -> AreaId {
        self.last_id += 1;
        self.index.take();
        self.by_id.insert(
            AreaId(self.last_id),
            PlacedArea { situation, outline: LazyRegion::new(polygon), centre: None },
        );
        AreaId(self.last_id)
    }

    pub(crate) fn move_to(&mut self, area: AreaId, centre: Point) -> Result<()> {
        self.by_id.get_mut(&area).ok_or(Error::UnknownArea)?.centre = Some(centre.checked()?);
        self.index.take();
        Ok(())
    }

    pub(crate) fn remove(&mut self, area: AreaId) -> Result<()> {
        self.by_id.remove(&area).ok_or(Error::UnknownArea)?;
        self.index.take();
        Ok(())
    }

    /// Whether areas from a checkpoint are valid in a model with this many situations.
    pub(crate) fn are_valid(&self, situations: usize) -> bool {
        self.last_id < u64::MAX / 2
            && self.by_id.iter().all(|(id, area)| {
                id.0 <= self.last_id
                    && usize::from(area.situation) < situations
                    && area.centre.is_none_or(|centre| centre.checked().is_ok())
            })
    }

    pub(crate) fn of(&self, situation: Id) -> impl Iterator<Item = AreaId> {
        self.by_id.iter().filter(move |(_, area)| area.situation == situation).map(|(&id, _)| id)
    }

    /// Calls `found` with the situation and the centre of each area that contains `at`.
    #[inline]
    pub(crate) fn visit(&self, plan: &Plan, at: Local, mut found: impl FnMut(Id, Local)) {
        let index = self.index.get_or_init(|| Index::new(&self.by_id, plan));
        let [column, row] = index.cell(at);
        let cell = row * index.columns + column;
        for entry in &index.entries[index.starts[cell] as usize..index.starts[cell + 1] as usize] {
            let holds = |(area, shift): (AreaId, Vec2)| {
                self.by_id[&area].outline.on(plan).contains(at - shift)
            };
            let Bounds { min, max } = entry.bounds;
            if (min.x..max.x).contains(&at.x)
                && (min.y..max.y).contains(&at.y)
                && entry.shape.is_none_or(holds)
            {
                found(entry.situation, centre_of(entry.bounds));
            }
        }
    }
}

impl From<&Areas> for StoredAreas {
    fn from(areas: &Areas) -> Self {
        let store = |area: &PlacedArea| StoredArea {
            situation: area.situation,
            outline: area.outline.polygon.clone(),
            centre: area.centre.map(Into::into),
        };
        Self {
            laid: areas.by_id.iter().map(|(id, area)| (id.0, store(area))).collect(),
            issued: areas.last_id,
        }
    }
}

impl From<StoredAreas> for Areas {
    fn from(stored: StoredAreas) -> Self {
        let load = |area: StoredArea| PlacedArea {
            situation: area.situation,
            outline: LazyRegion::new(area.outline),
            centre: area.centre.map(Into::into),
        };
        Self {
            by_id: stored.laid.into_iter().map(|(id, area)| (AreaId(id), load(area))).collect(),
            last_id: stored.issued,
            index: OnceLock::new(),
        }
    }
}

/// A uniform grid over the plan, which lists for each cell the areas whose boxes reach into it.
#[derive(Debug)]
struct Index {
    corner: Local,
    per_metre: f32,
    columns: usize,
    rows: usize,
    /// Where each cell's run of `entries` starts, and where the last ends.
    starts: Vec<u32>,
    entries: Vec<Entry>,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    bounds: Bounds,
    situation: Id,
    /// The area and how far it has been moved. `None` for a rectangle, whose box is test enough.
    shape: Option<(AreaId, Vec2)>,
}

impl Entry {
    fn new((&id, area): (&AreaId, &PlacedArea), plan: &Plan) -> Self {
        let region = area.outline.on(plan);
        let Bounds { min, max } = region.bounds();
        let shift =
            area.centre.map_or(Vec2::ZERO, |to| plan.to_local(to) - centre_of(region.bounds()));
        let is_box = region.edges().len() == 4
            && region.edges().iter().all(|edge| edge.span().x == 0.0 || edge.span().y == 0.0);
        let bounds = Bounds { min: min + shift, max: max + shift };
        Self { bounds, situation: area.situation, shape: (!is_box).then_some((id, shift)) }
    }
}

impl Index {
    fn new(by_id: &BTreeMap<AreaId, PlacedArea>, plan: &Plan) -> Self {
        let ground = plan.bounds();
        let size = plan.bounds().size();
        let areas = by_id.iter().map(|area| Entry::new(area, plan));
        let areas = Vec::from_iter(areas.filter(|area| area.bounds.overlaps(ground)));
        // The grid has about four cells across a typical area, and at most a few dozen cells for each area.
        let longest = size.x.max(size.y);
        let count = areas.len().max(1) as f32;
        let sides =
            areas.iter().map(|area| area.bounds.size()).map(|size| size.x.max(size.y).min(longest));
        let typical = (sides.map(|side| side * side).sum::<f32>() / count).sqrt();
        let per_metre =
            1.0 / (typical / 4.0).max(longest / (6.0 * count.sqrt()).min(MOST_CELLS_ACROSS));
        let [columns, rows] = [size.x, size.y].map(|length| (length * per_metre) as usize + 1);
        let mut index = Self {
            corner: ground.min,
            per_metre,
            columns,
            rows,
            starts: Vec::new(),
            entries: Vec::new(),
        };

        let mut listed = Vec::new();
        for (area, number) in areas.iter().zip(0u32..) {
            let [left, bottom] = index.cell(area.bounds.min);
            let [right, top] = index.cell(area.bounds.max);
            for row in bottom..=top {
                listed
                    .extend((left..=right).map(|column| ((row * columns + column) as u32, number)));
            }
        }
        listed.sort_unstable();
        index.starts = vec![0; columns * rows + 1];
        listed.iter().for_each(|&(cell, _)| index.starts[cell as usize + 1] += 1);
        (0..columns * rows).for_each(|cell| index.starts[cell + 1] += index.starts[cell]);
        index.entries = listed.into_iter().map(|(_, number)| areas[number as usize]).collect();
        index
    }

    #[inline]
    fn cell(&self, at: Local) -> [usize; 2] {
        let Vec2 { x, y } = (at - self.corner) * self.per_metre;
        [(x as u32 as usize).min(self.columns - 1), (y as u32 as usize).min(self.rows - 1)]
    }
}

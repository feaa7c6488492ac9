//! The table of places, which finds them by id, by name and by position.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Deref, DerefMut};
use std::sync::{Arc, OnceLock};

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use crate::place::Role;
use crate::target::Target;
use crate::{Bounds, Error, Place, PlaceId, Result, check_range};

/// An exit's bounding box, and its index.
type ExitBox = GeomWithData<Rectangle<[f32; 2]>, usize>;

/// Every place, by its index. No lookup here takes a time that grows with the number of stops.
///
/// A removed place keeps its entry, so that the other indices hold. A stop's entry is then used again,
/// so a host that keeps adding and removing stops needs only one more for every 4,096 of them. An exit's
/// entry stays for good, with its count of those who left there.
#[derive(Debug, Default)]
pub(crate) struct Places {
    entries: Vec<Place>,
    /// The places that have not been removed.
    by_name: BTreeMap<String, PlaceId>,
    /// The indices of the exits that have not been removed, in order.
    exits: Vec<usize>,
    exit_boxes: RTree<ExitBox>,
    /// The ids that the entries of removed stops take next. The order follows from the entries alone,
    /// so a restored simulation gives out the same ids.
    free: BTreeSet<PlaceId>,
}

impl Places {
    /// The place with this id, unless it has been removed.
    #[inline]
    pub(crate) fn by_id(&self, id: PlaceId) -> Option<&Place> {
        self.entries.get(id.index()).filter(|place| place.id == id && !place.is_removed)
    }

    pub(crate) fn by_name(&self, name: &str) -> Option<&Place> {
        self.by_name.get(name).map(|id| &self.entries[id.index()])
    }

    pub(crate) fn exits(&self) -> impl Iterator<Item = &Place> {
        self.exits.iter().map(|&index| &self.entries[index])
    }

    /// The exits whose boxes overlap `bounds`, in no particular order.
    pub(crate) fn exits_in(&self, bounds: Bounds) -> impl Iterator<Item = &Place> {
        let [min, max] = corners(bounds);
        let envelope = AABB::from_corners(min, max);
        let boxes = self.exit_boxes.locate_in_envelope_intersecting(&envelope);
        boxes.map(|exit| &self.entries[exit.data])
    }

    /// Checks that a place with this name can be added.
    pub(crate) fn validate_new(&self, name: &str) -> Result<()> {
        if self.by_name.contains_key(name) {
            return Err(Error::DuplicatePlace { name: name.to_owned() });
        }
        let entries = self.entries.len() + usize::from(self.free.is_empty());
        check_range("the number of exits and places", entries, 1..=PlaceId::INDICES as usize, "")?;
        Ok(())
    }

    /// Adds an open place, which must have passed [`validate_new`](Self::validate_new).
    pub(crate) fn add(&mut self, name: String, role: Role, target: Arc<Target>) -> PlaceId {
        let id = self.free.pop_first().unwrap_or(PlaceId(self.entries.len() as u32));
        let place = Place::new(id, name, role, target);
        match self.entries.get_mut(id.index()) {
            Some(entry) => *entry = Place { revision: entry.revision + 1, ..place },
            None => self.entries.push(place),
        }
        self.register(id.index());
        id
    }

    /// Appends an entry from a checkpoint, which may be that of a removed place.
    pub(super) fn push_restored(&mut self, place: Place) {
        self.entries.push(place);
        self.register(self.entries.len() - 1);
    }

    /// Gives a place that has not been removed a new area.
    pub(crate) fn relocate(&mut self, id: PlaceId, target: Arc<Target>) {
        self.update(id, |place| {
            place.target = target;
            place.sides = OnceLock::new();
        });
    }

    /// Removes a place that has not been removed yet, and frees its name.
    pub(crate) fn remove(&mut self, id: PlaceId) {
        self.update(id, |place| {
            place.is_removed = true;
            place.is_open = false;
            place.unannounced = None;
        });
    }

    /// Changes a place that has not been removed, and keeps the lookups in step.
    fn update(&mut self, id: PlaceId, change: impl FnOnce(&mut Place)) {
        let place = &mut self.entries[id.index()];
        self.by_name.remove(&place.name);
        if place.is_exit() {
            self.exits.retain(|&index| index != id.index());
            self.exit_boxes.remove(&box_of(place));
        }
        change(place);
        place.revision += 1;
        self.register(id.index());
    }

    /// Puts an entry into the lookups that it belongs in.
    fn register(&mut self, index: usize) {
        let place = &self.entries[index];
        if place.is_removed {
            self.free.extend(place.id.successor().filter(|_| place.role == Role::Stop));
            return;
        }
        self.by_name.insert(place.name.clone(), place.id);
        if place.is_exit() {
            self.exits.insert(self.exits.partition_point(|&other| other < index), index);
            self.exit_boxes.insert(box_of(place));
        }
    }
}

fn corners(bounds: Bounds) -> [[f32; 2]; 2] {
    [bounds.min, bounds.max].map(Into::into)
}

fn box_of(exit: &Place) -> ExitBox {
    // No plan reaches this far, in metres. The tree works with the boxes' areas, which must be finite.
    const FAR_M: f32 = 1e6;
    let near = |corner: [f32; 2]| corner.map(|part| part.clamp(-FAR_M, FAR_M));
    let [min, max] = corners(exit.region().bounds()).map(near);
    ExitBox::new(Rectangle::from_corners(min, max), exit.id.index())
}

impl Deref for Places {
    type Target = [Place];

    #[inline]
    fn deref(&self) -> &[Place] {
        &self.entries
    }
}

/// Lends the entries for their counts and their state. A place's name and area must stay as they are.
impl DerefMut for Places {
    fn deref_mut(&mut self) -> &mut [Place] {
        &mut self.entries
    }
}

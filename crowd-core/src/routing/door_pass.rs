//! A person's way through a door that its journey names.

use crate::door::DoorSide;
use crate::{Place, PlaceId};

/// Says which door a route leads through, or must not lead back through.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct DoorPass {
    pub(crate) door: PlaceId,
    /// The index of the side that the person came from.
    pub(crate) from: u8,
    /// Until the person is through, its route leads to the other side. After that, its route keeps
    /// off the side that it came from.
    pub(crate) is_through: bool,
}

impl DoorPass {
    /// The side of the door that the person came from.
    pub(crate) fn side(self, places: &[Place]) -> &DoorSide {
        let sides = places[self.door.index()].sides.get();
        &sides.expect("a pass is made from a door's sides")[usize::from(self.from)]
    }
}

//! Directions that people follow for a while instead of their goals.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::Vec2;

/// Who gave a detour: a behaviour, by its index, or the host. The greater prevails.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Giver(pub(crate) u32);

impl Giver {
    pub(crate) const HOST: Self = Self(u32::MAX);
}

/// A person's unit or zero vectors, in the order of their givers. It is an attached column.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Detours(SmallVec<[(Giver, Vec2); 2]>);

impl Detours {
    #[inline]
    pub(crate) fn prevailing(&self) -> Option<Vec2> {
        self.0.last().map(|&(_, direction)| direction)
    }

    pub(crate) fn given_by(&self, giver: Giver) -> Option<Vec2> {
        self.0.iter().find(|given| given.0 == giver).map(|&(_, direction)| direction)
    }

    pub(crate) fn directions(&self) -> impl Iterator<Item = Vec2> {
        self.0.iter().map(|&(_, direction)| direction)
    }

    pub(crate) fn set(&mut self, giver: Giver, direction: Option<Vec2>) {
        self.0.retain(|given| given.0 != giver);
        if let Some(direction) = direction {
            self.0.insert(self.0.partition_point(|given| given.0 < giver), (giver, direction));
        }
    }
}

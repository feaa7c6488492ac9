//! Directions that people follow for a while instead of their goals.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::Vec2;

/// Who gave a detour: a behaviour, by its index, or the host. The greater number prevails.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct DetourOwner(pub(crate) u32);

impl DetourOwner {
    pub(crate) const HOST: Self = Self(u32::MAX);
}

/// A person's detours as unit or zero vectors, in the order of their owners. It is an attached column.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(from = "StoredDetours", into = "StoredDetours")]
pub(crate) struct Detours(SmallVec<[(DetourOwner, Vec2); 2]>);

/// The stored form of [`Detours`]: each owner's number and direction. It is frozen.
#[derive(Serialize, Deserialize)]
struct StoredDetours(SmallVec<[(u32, Vec2); 2]>);

impl From<Detours> for StoredDetours {
    fn from(detours: Detours) -> Self {
        Self(detours.0.into_iter().map(|(owner, direction)| (owner.0, direction)).collect())
    }
}

impl From<StoredDetours> for Detours {
    fn from(stored: StoredDetours) -> Self {
        Self(stored.0.into_iter().map(|(owner, way)| (DetourOwner(owner), way)).collect())
    }
}

impl Detours {
    #[inline]
    pub(crate) fn prevailing(&self) -> Option<Vec2> {
        self.0.last().map(|&(_, direction)| direction)
    }

    pub(crate) fn given_by(&self, owner: DetourOwner) -> Option<Vec2> {
        self.0.iter().find(|given| given.0 == owner).map(|&(_, direction)| direction)
    }

    pub(crate) fn directions(&self) -> impl Iterator<Item = Vec2> {
        self.0.iter().map(|&(_, direction)| direction)
    }

    pub(crate) fn set(&mut self, owner: DetourOwner, direction: Option<Vec2>) {
        self.0.retain(|given| given.0 != owner);
        if let Some(direction) = direction {
            self.0.insert(self.0.partition_point(|given| given.0 < owner), (owner, direction));
        }
    }
}

//! A person's goal and status.

use serde::{Deserialize, Serialize};

use crate::{AgentId, PlaceId, Point, Vec2};

/// What a person wants.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Goal {
    /// To leave by the open exit that is nearest on foot.
    #[default]
    NearestExit,
    /// To leave by this exit and no other, or to walk to this place and stand there.
    /// While the exit is closed, or cut off by a door, an obstacle or a cost, the nearest open one serves.
    To(PlaceId),
    /// To walk in this direction, with no route. Its length does not matter.
    Along(Vec2),
    /// To stand. Others can still push the person aside.
    Stand,
    /// Nothing: only the host moves this person, and the others avoid it.
    Manual,
    /// To walk to this point round the walls, and stand there.
    ///
    /// If the point is in a wall or cut off, the person walks to the nearest position that it can
    /// reach, with [`EventKind::GoalOutOfReach`](crate::EventKind::GoalOutOfReach). Many who are sent to
    /// one point gather round it.
    Point(Point),
    /// To keep up with this person round the walls, and to stand once that one has gone.
    Follow(AgentId),
}

impl Goal {
    /// Whether the person walks a path of its own, and not a route that it shares.
    pub(crate) fn needs_path(self) -> bool {
        matches!(self, Self::Point(_) | Self::Follow(_))
    }
}

/// Whether a person is walking, waiting, queuing or has arrived.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Status {
    /// The person is on its way.
    Walking,
    /// The person stands until its delay is over.
    Delayed,
    /// The person waits, because no way that its body fits through leads to its goal.
    NoRoute,
    /// The person stands in the queue for a [stop](crate::Stop).
    Queuing,
    /// The person has reached the place, point or person that is its goal.
    Arrived,
    /// The person's goal is [`Goal::Stand`], or its [detour](crate::Orders::set_detour) is to stand, or
    /// the one whom it followed has gone.
    Standing,
    /// The person's goal is [`Goal::Manual`].
    Manual,
    /// The person has been stopped for good, whatever its goal.
    Immobilised,
}

impl std::fmt::Display for Status {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Walking => "walking",
            Self::Delayed => "delayed",
            Self::NoRoute => "no route",
            Self::Queuing => "queuing",
            Self::Arrived => "at a stop",
            Self::Standing => "standing",
            Self::Manual => "moved by the host",
            Self::Immobilised => "immobilised",
        })
    }
}

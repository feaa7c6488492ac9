//! The frozen form of people's paths in a checkpoint.

use serde::{Deserialize, Serialize};

use super::Paths;
use super::follower::{PathFollower, State, Walk};
use super::polyline::Polyline;
use crate::{AgentId, Error, Goal, Local, Result, World};

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct StoredPaths {
    followers: Vec<StoredFollower>,
    queue: Vec<AgentId>,
    has_new_walls: bool,
}

#[derive(Serialize, Deserialize)]
struct StoredFollower {
    id: AgentId,
    goal: Goal,
    state: StoredState,
    target: Local,
    is_out_of_reach: bool,
    is_queued: bool,
}

#[derive(Serialize, Deserialize)]
enum StoredState {
    Waiting,
    Walking(StoredWalk),
    Arrived(Local),
    Stuck(Local),
    Abandoned,
}

#[derive(Serialize, Deserialize)]
struct StoredWalk {
    corners: Vec<Local>,
    next: usize,
    least_left: f32,
    last_progress: f64,
    next_sight_check: f64,
    is_making_way: bool,
}

impl StoredWalk {
    fn new(walk: &Walk) -> Self {
        Self {
            corners: walk.path.corners.clone(),
            next: walk.path.next,
            least_left: walk.least_left,
            last_progress: walk.last_progress,
            next_sight_check: walk.next_sight_check,
            is_making_way: walk.is_making_way,
        }
    }

    /// `None` if the path leaves the plan, or has no such next corner.
    fn restore(self, world: &World) -> Option<Walk> {
        let Self { corners, next, least_left, last_progress, next_sight_check, is_making_way } =
            self;
        let mut path = Polyline::new(corners)?;
        path.next = next;
        let is_valid = (1..path.corners.len()).contains(&next)
            && path.corners.iter().all(|&corner| world.plan().bounds().contains(corner));
        is_valid.then_some(Walk {
            path,
            least_left,
            last_progress,
            next_sight_check,
            is_making_way,
        })
    }
}

impl StoredFollower {
    fn new((&id, follower): (&AgentId, &PathFollower)) -> Self {
        let state = match &follower.state {
            State::Waiting => StoredState::Waiting,
            State::Walking(walk) => StoredState::Walking(StoredWalk::new(walk)),
            State::Arrived(at) => StoredState::Arrived(*at),
            State::Stuck(at) => StoredState::Stuck(*at),
            State::Abandoned => StoredState::Abandoned,
        };
        let &PathFollower { goal, target, is_out_of_reach, is_queued, .. } = follower;
        Self { id, goal, state, target, is_out_of_reach, is_queued }
    }

    fn restore(self, world: &World) -> Option<(AgentId, PathFollower)> {
        let Self { id, goal, state, target, is_out_of_reach, is_queued } = self;
        let state = match state {
            StoredState::Waiting => State::Waiting,
            StoredState::Walking(walk) => State::Walking(walk.restore(world)?),
            StoredState::Arrived(at) => State::Arrived(at),
            StoredState::Stuck(at) => State::Stuck(at),
            StoredState::Abandoned => State::Abandoned,
        };
        let follower = PathFollower { goal, state, target, is_out_of_reach, is_queued };
        ((id.slot as usize) < world.agents.slots.capacity()).then_some((id, follower))
    }
}

impl Paths {
    pub(crate) fn store(&self) -> StoredPaths {
        let followers = self.followers.iter().map(StoredFollower::new).collect();
        let queue = self.queue.iter().copied().collect();
        StoredPaths { followers, queue, has_new_walls: self.has_new_walls }
    }

    pub(crate) fn restore(stored: StoredPaths, world: &World) -> Result<Self> {
        let followers = stored.followers.into_iter().map(|own| own.restore(world));
        let followers = followers.collect::<Option<_>>().ok_or_else(|| Error::damaged("paths"))?;
        let queue = stored.queue.into();
        let mut paths =
            Self { followers, queue, has_new_walls: stored.has_new_walls, ..Self::default() };
        // The saved paths allow for the saved costs already, so those are no news to anybody.
        paths.avoidance.update(world);
        Ok(paths)
    }
}

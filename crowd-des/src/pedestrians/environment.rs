//! What the pedestrians share: the plan, and where each was last seen.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crowd_core::{Local, Plan};

use crate::devs::Input;
use crate::move_avoid::Neighbour;
use crate::{Activity, MoveAvoid, Tally};

/// The side of the squares in which people are looked up, in metres.
const BIN_SIZE: f32 = 2.0;

/// Every body's radius, in metres.
pub(super) const RADIUS: f32 = 0.2;

pub(super) struct Environment {
    pub(super) plan: Plan,
    pub(super) model: MoveAvoid,
    registry: Mutex<Registry>,
}

impl Environment {
    pub(super) fn new(plan: Plan, model: MoveAvoid) -> Self {
        Self { plan, model, registry: Mutex::default() }
    }

    pub(super) fn registry(&self) -> MutexGuard<'_, Registry> {
        self.registry.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// How near two centres must be to matter, for those who walk `stride` metres on a decision.
    pub(super) fn range(&self, stride: f32) -> f32 {
        2.0 * RADIUS + self.model.widest_gap(stride)
    }

    pub(super) fn count(&self, index: usize, time: f64, at: Local, tally: Tally) {
        if let Some(activity) = &mut self.registry().activity {
            activity.count(index as u64 + 1, time, self.plan.to_point(at), tally);
        }
    }
}

/// A pedestrian as the others see it.
#[derive(Clone, Copy)]
pub(super) struct Presence {
    pub(super) body: Neighbour,
    /// The straight distance to the pedestrian's next destination, or infinity if it has none.
    pub(super) to_go: f32,
    /// The port at which the pedestrian takes its neighbours' messages.
    pub(super) neighbour_moves: Input<Local>,
}

/// Where every pedestrian is, with a spatial hash for finding neighbours.
#[derive(Default)]
pub(super) struct Registry {
    /// Each pedestrian by its index, or `None` for one who has left.
    pub(super) presences: Vec<Option<Presence>>,
    bins: HashMap<[i32; 2], Vec<usize>>,
    pub(super) activity: Option<Activity>,
}

fn bin_at(x: f32, y: f32) -> [i32; 2] {
    [x, y].map(|metres| (metres / BIN_SIZE).floor() as i32)
}

impl Registry {
    /// Records where a pedestrian is, or with `None` that it has left.
    pub(super) fn update(&mut self, index: usize, presence: Option<Presence>) {
        self.presences.resize(self.presences.len().max(index + 1), None);
        let [old, new] =
            [std::mem::replace(&mut self.presences[index], presence), presence].map(|presence| {
                presence.map(|presence| bin_at(presence.body.at.x, presence.body.at.y))
            });
        if old != new {
            if let Some(indices) = old.and_then(|old| self.bins.get_mut(&old)) {
                indices.retain(|&other| other != index);
            }
            new.into_iter().for_each(|new| self.bins.entry(new).or_default().push(index));
        }
    }

    /// Everybody but `own` who is within `range` of `at` and in sight, each with its index.
    pub(super) fn around(
        &self,
        plan: &Plan,
        own: usize,
        at: Local,
        range: f32,
    ) -> impl Iterator<Item = (usize, Presence)> {
        let [left, bottom] = bin_at(at.x - range, at.y - range);
        let [right, top] = bin_at(at.x + range, at.y + range);
        let bins = (left..=right).flat_map(move |x| (bottom..=top).map(move |y| [x, y]));
        let indices = bins.filter_map(|bin| self.bins.get(&bin)).flatten();
        let presences = indices.filter_map(|&index| Some((index, self.presences[index]?)));
        presences.filter(move |(index, other)| {
            *index != own && other.body.at.distance(at) <= range && plan.sees(at, other.body.at)
        })
    }
}

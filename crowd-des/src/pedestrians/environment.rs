//! What the pedestrians share: the plan, and where each was last seen.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crowd_core::{Local, Plan};

use crate::devs::Input;
use crate::move_avoid::Neighbour;
use crate::{Activity, MoveAvoid, Tally};

/// The side of the squares in which people are looked up, in metres.
const SQUARE: f32 = 2.0;

/// Every body's radius, in metres.
pub(super) const RADIUS: f32 = 0.2;

pub(super) struct Environment {
    pub(super) plan: Plan,
    pub(super) model: MoveAvoid,
    board: Mutex<Board>,
}

impl Environment {
    pub(super) fn new(plan: Plan, model: MoveAvoid) -> Self {
        Self { plan, model, board: Mutex::default() }
    }

    pub(super) fn board(&self) -> MutexGuard<'_, Board> {
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// How near two centres must be to matter, for those who walk `stride` metres on a decision.
    pub(super) fn range(&self, stride: f32) -> f32 {
        2.0 * RADIUS + self.model.widest_gap(stride)
    }

    pub(super) fn count(&self, index: usize, time: f64, at: Local, tally: Tally) {
        if let Some(activity) = &mut self.board().activity {
            activity.count(index as u64 + 1, time, self.plan.to_point(at), tally);
        }
    }
}

/// A pedestrian as the others see it.
#[derive(Clone, Copy)]
pub(super) struct Notice {
    pub(super) body: Neighbour,
    /// The straight distance to its next destination, or infinity if it has none.
    pub(super) to_go: f32,
    /// Where it takes messages.
    pub(super) news: Input<Local>,
}

#[derive(Default)]
pub(super) struct Board {
    /// By index. `None` for one who has left.
    pub(super) notices: Vec<Option<Notice>>,
    squares: HashMap<[i32; 2], Vec<usize>>,
    pub(super) activity: Option<Activity>,
}

fn square_at(x: f32, y: f32) -> [i32; 2] {
    [x, y].map(|metres| (metres / SQUARE).floor() as i32)
}

impl Board {
    pub(super) fn post(&mut self, index: usize, notice: Option<Notice>) {
        self.notices.resize(self.notices.len().max(index + 1), None);
        let [old, new] = [std::mem::replace(&mut self.notices[index], notice), notice]
            .map(|notice| notice.map(|notice| square_at(notice.body.at.x, notice.body.at.y)));
        if old != new {
            if let Some(indices) = old.and_then(|old| self.squares.get_mut(&old)) {
                indices.retain(|&other| other != index);
            }
            new.into_iter().for_each(|new| self.squares.entry(new).or_default().push(index));
        }
    }

    /// All but `own` who are within `range` of `at` and in sight, each with its index.
    pub(super) fn around(
        &self,
        plan: &Plan,
        own: usize,
        at: Local,
        range: f32,
    ) -> impl Iterator<Item = (usize, Notice)> {
        let ([left, bottom], [right, top]) =
            (square_at(at.x - range, at.y - range), square_at(at.x + range, at.y + range));
        let squares = (left..=right).flat_map(move |x| (bottom..=top).map(move |y| [x, y]));
        let indices = squares.filter_map(|square| self.squares.get(&square)).flatten();
        let notices = indices.filter_map(|&index| Some((index, self.notices[index]?)));
        notices.filter(move |(index, other)| {
            *index != own && other.body.at.distance(at) <= range && plan.sees(at, other.body.at)
        })
    }
}

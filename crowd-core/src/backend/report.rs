//! What a backend tells the engine.

use crate::{Local, Segment, Status, Vec2};

/// Takes a [`Backend`](super::Backend)'s account of the crowd, in any order.
///
/// People are named by their tickets. Those who were present in the [`Scene`](super::Scene) have
/// their rows, and newcomers the numbers after those, stock by stock. Steps count from the load.
#[derive(Debug, Default)]
pub struct Report {
    pub(crate) people: Vec<Present>,
    /// Each event with its step and its person's ticket.
    pub(crate) events: Vec<(u32, u32, BackendEvent)>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Present {
    pub(crate) ticket: u32,
    pub(crate) at: Local,
    pub(crate) velocity: Vec2,
    pub(crate) memo: u32,
    pub(crate) status: Status,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum BackendEvent {
    Entered(Local),
    /// The place is given by its index.
    Reached(usize, Segment),
}

impl Report {
    /// Reports somebody who is present now.
    pub fn present(&mut self, ticket: u32, at: Local, velocity: Vec2, memo: u32, status: Status) {
        self.people.push(Present { ticket, at, velocity, memo, status });
    }

    /// Reports a newcomer who has entered.
    pub fn entered(&mut self, step: u32, ticket: u32, at: Local) {
        self.events.push((step, ticket, BackendEvent::Entered(at)));
    }

    /// Reports somebody whose move along `path` has ended its route, at the place with this index.
    pub fn reached(&mut self, step: u32, ticket: u32, place: u32, path: Segment) {
        self.events.push((step, ticket, BackendEvent::Reached(place as usize, path)));
    }
}

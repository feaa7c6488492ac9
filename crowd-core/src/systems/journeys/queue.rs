//! Who joins the queue for a stop, where they stand, and who goes in next.

use super::{Journeys, Stage};
use crate::systems::Control;
use crate::{Agent, Local, PlaceId, Status, World};

/// The gap that the front of a queue leaves between its body and the stop, in metres.
const FRONT_GAP_M: f32 = 0.45;
/// The gap between bodies at which a person stops behind the one ahead, in metres.
const SPACING_M: f32 = 0.3;
/// Somebody who stands in a queue moves up only when the gap is this much wider, in metres.
const HYSTERESIS_M: f32 = 0.15;
/// A person joins a queue when its body is this near another in it, in metres.
const JOINING_GAP_M: f32 = 0.7;
/// If nobody who is called gets in for this many seconds, the nearest in the queue is called too.
const STALL_S: f64 = 6.0;

impl Journeys {
    pub(super) fn join_queue(&mut self, crowd: &mut Control<'_>, row: usize, stop: PlaceId) {
        let queue = &mut self.stops[stop.index()];
        queue.tickets += 1;
        let ticket = queue.tickets;
        self.set_stage(crowd, row, Stage::Queued(ticket));
    }

    /// Lets the head of the queue in, for as long as there is room.
    pub(super) fn call_in(&mut self, crowd: &mut Control<'_>, stop: PlaceId) {
        while self.stops[stop.index()].has_room()
            && let Some(id) = self.stops[stop.index()].queue.pop_front()
            && let Some(row) = crowd.agents().row(id)
        {
            self.call(crowd, row, stop);
        }
    }

    /// Halts those who have reached the front or the one ahead, and gives newcomers a ticket.
    pub(super) fn order_queue(&mut self, crowd: &mut Control<'_>, stop: PlaceId) {
        if self.stops[stop.index()].capacity.is_none() {
            return;
        }
        let mut newcomers = std::mem::take(&mut self.rows);
        self.find_newcomers_at_front(crowd, stop, &mut newcomers);
        self.halt_or_advance(crowd, stop, &mut newcomers);
        newcomers.sort_unstable_by_key(|&row| nearness(crowd, row));
        for row in newcomers.drain(..) {
            // Somebody who stands next to several in the queue is listed once for each.
            if self.stage_at(stop, Agent::new(crowd, row)) == Some(Stage::Approaching) {
                self.join_queue(crowd, row, stop);
            }
        }
        self.rows = newcomers;

        self.call_in(crowd, stop);
        self.call_past_a_stall(crowd, stop);
        let last = self.stops[stop.index()].queue.back();
        if let Some(row) = last.and_then(|&id| crowd.agents().row(id)) {
            self.choose_stop_again(crowd, row);
        }
    }

    fn call(&mut self, crowd: &mut Control<'_>, row: usize, stop: PlaceId) {
        self.stops[stop.index()].last_call = crowd.time();
        self.set_stage(crowd, row, Stage::Called);
        crowd.pursue_goal(row);
    }

    /// Keeps the stop in use while those who were called are hemmed in.
    fn call_past_a_stall(&mut self, crowd: &mut Control<'_>, stop: PlaceId) {
        let queue = &mut self.stops[stop.index()];
        if queue.is_full() {
            queue.last_call = crowd.time();
        } else if crowd.has_reached(queue.last_call + STALL_S) {
            let rows = queue.queue.iter().filter_map(|&id| crowd.agents().row(id));
            if let Some(row) = rows.min_by_key(|&row| nearness(crowd, row)) {
                self.call(crowd, row, stop);
            }
        }
    }

    fn is_newcomer(&self, stop: PlaceId, agent: Agent<'_>) -> bool {
        self.stage_at(stop, agent) == Some(Stage::Approaching) && agent.status() == Status::Walking
    }

    fn find_newcomers_at_front(&self, world: &World, stop: PlaceId, newcomers: &mut Vec<usize>) {
        let bounds = world.places()[stop.index()].region().bounds();
        let half = bounds.size() * 0.5;
        let reach =
            half.length() + world.largest_radius() + FRONT_GAP_M + HYSTERESIS_M + world.hop();
        let is_there = |&row: &usize| {
            let agent = Agent::new(world, row);
            self.is_newcomer(stop, agent) && is_at_front(agent, stop, HYSTERESIS_M)
        };
        newcomers.extend(world.agents().within(bounds.min + half, reach).filter(is_there));
    }

    /// Has each in the queue stand or walk, front first, and lists the newcomers next to those who stand.
    fn halt_or_advance(&self, crowd: &mut Control<'_>, stop: PlaceId, newcomers: &mut Vec<usize>) {
        let can_queue = |own: &Agent<'_>| matches!(own.status(), Status::Walking | Status::Queuing);
        for &id in &self.stops[stop.index()].queue {
            let Some(agent) = crowd.agent(id).filter(can_queue) else { continue };
            let must_stand = self.must_stand(agent, stop);
            if must_stand {
                let reach = agent.radius() + crowd.largest_radius() + JOINING_GAP_M + crowd.hop();
                let near = agent.neighbours(reach).filter(|&other| self.is_newcomer(stop, other));
                newcomers.extend(near.map(|other| other.row()));
            }
            let status = if must_stand { Status::Queuing } else { Status::Walking };
            crowd.set_status(agent.row(), status);
        }
    }

    /// Whether the person is at the front, or close behind somebody who stands with an earlier ticket.
    fn must_stand(&self, agent: Agent<'_>, stop: PlaceId) -> bool {
        let world = agent.world();
        let slack = if agent.status() == Status::Queuing { HYSTERESIS_M } else { 0.0 };
        let ticket = |agent: Agent<'_>| match self.stage_at(stop, agent) {
            Some(Stage::Queued(ticket)) => ticket,
            _ => u64::MAX,
        };
        let to_go = |at: Local| agent.route().and_then(|route| route.distance(at));
        let is_ahead = |other: Agent<'_>| {
            other.status() == Status::Queuing
                && ticket(other) < ticket(agent)
                && to_go(other.position()) < to_go(agent.position())
        };
        let reach =
            (agent.radius() + world.largest_radius() + SPACING_M + slack).max(1.5 * world.hop());
        is_at_front(agent, stop, slack) || agent.neighbours(reach).any(is_ahead)
    }
}

/// A key that orders people by how far they have to go, nearest first.
fn nearness(world: &World, row: usize) -> (u32, usize) {
    let agent = Agent::new(world, row);
    let distance = agent.route().and_then(|route| route.distance(agent.position()));
    (distance.map_or(u32::MAX, f32::to_bits), row)
}

fn is_at_front(agent: Agent<'_>, stop: PlaceId, slack: f32) -> bool {
    let world = agent.world();
    let most = agent.radius() + FRONT_GAP_M + slack + 0.5 * world.hop();
    let target = &world.places()[stop.index()].target;
    target.distance_within(world.plan(), agent.position(), most).is_some()
}

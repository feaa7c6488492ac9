//! Where people stand while they queue for a stop, and while they wait in it.

use super::{Phase, Traveller};
use crate::{Agent, Goal, Local, PlaceId, Purpose, Segment, Status, Vec2, World};

/// The gap that the front of a queue leaves between its body and the stop, in metres.
const FRONT: f32 = 0.45;
/// The gap between bodies at which a person stops behind the one ahead, in metres.
const SPACING: f32 = 0.3;
/// Somebody who stands in a queue moves up only when the gap is this much wider, in metres.
const SLACK: f32 = 0.15;
/// A person joins a queue when its body is this near another in it, in metres.
const JOINING: f32 = 0.7;
/// Somebody who waits makes room for a newcomer whose body is this near, in metres.
const PRESSED: f32 = 0.6;
/// How many spots it considers.
const SPOTS: usize = 12;

/// If nobody who is called gets in for this many seconds, the nearest in the queue is called too.
const STALL: f64 = 6.0;

const STROLLS: Purpose = Purpose::new("crowd-core/strolls");

impl World {
    fn phase_at(&self, stop: PlaceId, row: usize) -> Option<Phase> {
        self.traveller(row).filter(|own| own.stop == stop).map(|own| own.phase)
    }

    pub(super) fn join_queue(&mut self, row: usize, stop: PlaceId) {
        let desk = self.desk(stop);
        desk.tickets += 1;
        let ticket = desk.tickets;
        self.set_phase(row, Phase::Queued(ticket));
    }

    /// Lets the head of the queue in, for as long as there is room.
    pub(super) fn call_in(&mut self, stop: PlaceId) {
        while self.desk(stop).has_room()
            && let Some(id) = self.desk(stop).queue.pop_front()
            && let Some(row) = self.agents.row(id)
        {
            self.call(row, stop);
        }
    }

    fn call(&mut self, row: usize, stop: PlaceId) {
        self.desk(stop).last_call = self.time;
        self.set_phase(row, Phase::Called);
        self.pursue_goal(row);
    }

    /// Keeps the stop in use while those who were called are hemmed in.
    fn call_past_a_stall(&mut self, stop: PlaceId) {
        let desk = &self.places[stop.index()].desk;
        if desk.is_full() {
            self.desk(stop).last_call = self.time;
        } else if self.has_reached(desk.last_call + STALL)
            && let Some(row) = desk
                .queue
                .iter()
                .filter_map(|&id| self.agents.row(id))
                .min_by_key(|&row| self.rank(row))
        {
            self.call(row, stop);
        }
    }

    /// Orders people by how far they have to go.
    fn rank(&self, row: usize) -> (u32, usize) {
        let agent = Agent::new(self, row);
        (
            agent
                .route()
                .and_then(|route| route.distance(agent.position()))
                .map_or(u32::MAX, f32::to_bits),
            row,
        )
    }

    /// For somebody who has lost its way to its stop: it gives up its turn, and tries another
    /// of the stops that it could choose from.
    pub(crate) fn give_up_turn(&mut self, row: usize) {
        if let Some(&Traveller { stop, phase, .. }) = self.traveller(row)
            && phase != Phase::Waiting
        {
            if self.desk(stop).capacity.is_some() {
                self.set_phase(row, Phase::Approaching);
            }
            self.choose_again(row);
            self.skip_if_lost(row);
        }
    }

    fn choose_again(&mut self, row: usize) {
        let Some(Traveller { legs, leg, stop: own, .. }) = self.traveller(row).cloned() else {
            return;
        };
        if let Some(stop) = self.best_stop(row, legs[leg].stops()).filter(|&stop| stop != own)
            && let Some(traveller) = self.leave_stop(row)
        {
            self.head_for(row, Traveller { stop, ..traveller });
        }
    }

    /// Halts those who have reached the front or the one ahead, and gives newcomers a ticket.
    pub(super) fn order_queue(&mut self, stop: PlaceId) {
        if self.desk(stop).capacity.is_none() {
            return;
        }
        let mut newcomers = std::mem::take(&mut self.travellers.rows);
        let is_new = |world: &Self, agent: &Agent<'_>| {
            world.phase_at(stop, agent.row()) == Some(Phase::Approaching)
                && agent.status() == Status::Walking
        };
        let (half, min) = (
            self.places[stop.index()].region().bounds().size() * 0.5,
            self.places[stop.index()].region().bounds().min,
        );
        let near = self
            .agents
            .within(min + half, half.length() + self.largest_radius() + FRONT + SLACK + self.hop());
        let at_front = near
            .map(|row| Agent::new(self, row))
            .filter(|agent| is_new(self, agent) && self.is_at_front(*agent, stop, SLACK));
        newcomers.extend(at_front.map(|agent| agent.row()));

        for index in 0..self.desk(stop).queue.len() {
            let id = self.desk(stop).queue[index];
            let Some(agent) = self
                .agent(id)
                .filter(|agent| matches!(agent.status(), Status::Walking | Status::Queuing))
            else {
                continue;
            };
            let (row, must_stand) = (agent.row(), self.must_stand(agent, stop));
            if must_stand {
                let near =
                    agent.neighbours(agent.radius() + self.largest_radius() + JOINING + self.hop());
                newcomers.extend(near.filter(|other| is_new(self, other)).map(|other| other.row()));
            }
            self.set_status(row, if must_stand { Status::Queuing } else { Status::Walking });
        }
        newcomers.sort_unstable_by_key(|&row| self.rank(row));
        for row in newcomers.drain(..) {
            if self.phase_at(stop, row) == Some(Phase::Approaching) {
                self.join_queue(row, stop);
            }
        }
        self.travellers.rows = newcomers;
        self.call_in(stop);
        self.call_past_a_stall(stop);
        if let Some(row) =
            self.places[stop.index()].desk.queue.back().and_then(|&id| self.agents.row(id))
        {
            self.choose_again(row);
        }
    }

    fn is_at_front(&self, agent: Agent<'_>, stop: PlaceId, slack: f32) -> bool {
        let most = agent.radius() + FRONT + slack + 0.5 * self.hop();
        self.places[stop.index()]
            .target
            .distance_within(self.plan(), agent.position(), most)
            .is_some()
    }

    fn must_stand(&self, agent: Agent<'_>, stop: PlaceId) -> bool {
        let slack = if agent.status() == Status::Queuing { SLACK } else { 0.0 };
        let ticket = |agent: Agent<'_>| match self.phase_at(stop, agent.row()) {
            Some(Phase::Queued(ticket)) => ticket,
            _ => u64::MAX,
        };
        let to_go = |at: Local| agent.route().and_then(|route| route.distance(at));
        let is_ahead = |other: Agent<'_>| {
            other.status() == Status::Queuing
                && ticket(other) < ticket(agent)
                && to_go(other.position()) < to_go(agent.position())
        };
        let reach =
            (agent.radius() + self.largest_radius() + SPACING + slack).max(1.5 * self.hop());
        self.is_at_front(agent, stop, slack) || agent.neighbours(reach).any(is_ahead)
    }

    /// Moves those who wait at the stop's edge farther in, when others want to come in.
    pub(super) fn make_room(&mut self, stop: PlaceId) {
        for index in 0..self.desk(stop).waiting.len() {
            let desk = &self.places[stop.index()].desk;
            let (waiter, has_newcomers) = (desk.waiting[index], desk.called > 0);
            let may_move = |agent: &Agent<'_>| agent.status() != Status::Delayed;
            let Some(agent) = (has_newcomers || waiter.stroll.is_some())
                .then(|| self.agent(waiter.id).filter(may_move))
                .flatten()
            else {
                continue;
            };
            let (row, at) = (agent.row(), agent.position());
            let is_under_way = |&(spot, until): &(Local, f64)| {
                at.distance(spot) > 0.15 + self.hop() && !self.has_reached(until)
            };
            let stroll =
                waiter.stroll.or_else(|| self.stroll_for(agent, stop)).filter(is_under_way);
            self.desk(stop).waiting[index].stroll = stroll;
            if let Some((spot, _)) = stroll {
                self.set_goal(row, Goal::Along((spot - at).unit()));
            } else if waiter.stroll.is_some() {
                self.set_goal(row, Goal::To(stop));
                self.set_status(row, Status::Arrived);
            }
        }
    }

    /// If a newcomer is near: a roomy spot away from it, and the time by which to be there.
    fn stroll_for(&self, agent: Agent<'_>, stop: PlaceId) -> Option<(Local, f64)> {
        let (at, region) = (agent.position(), self.places[stop.index()].region());
        let mut near = agent.neighbours(agent.radius() + self.largest_radius() + PRESSED);
        let newcomer =
            near.find(|other| self.phase_at(stop, other.row()) == Some(Phase::Called))?.position();
        let (mut stream, bounds) = (agent.random(STROLLS).key(self.steps()), region.bounds());
        let draws = std::iter::repeat_with(|| {
            bounds.min
                + Vec2::new(
                    bounds.size().x * stream.uniform() as f32,
                    bounds.size().y * stream.uniform() as f32,
                )
        });
        let merit = |spot: Local| {
            let others = self.in_sight(spot, 1.0).filter(|other| other.row() != agent.row());
            others.map(|other| other.position().distance(spot)).fold(1.0, f32::min)
                + 0.1 * spot.distance(newcomer).min(4.0)
        };
        let is_reachable = |&spot: &Local| {
            region.contains(spot)
                && self.plan().passes(Segment::new(at, spot), 0.5 * agent.radius())
        };
        let spots = draws.take(SPOTS).filter(is_reachable).map(|spot| (merit(spot), spot));
        let (_, spot) =
            spots.filter(|&(best, _)| best > merit(at) + 0.1).max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some((spot, self.time + 2.0 + f64::from(2.0 * at.distance(spot) / agent.speed().max(0.1))))
    }
}

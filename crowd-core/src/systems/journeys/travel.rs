//! Takes people from one stop to the next.

use super::stop_queue::Waiter;
use super::{Journeys, Stage, Traveller};
use crate::journey::{Leg, Legs};
use crate::systems::Control;
use crate::weights::by_weight;
use crate::{Agent, Event, EventKind, Goal, Local, PlaceId, Purpose, Status};

const BRANCHES: Purpose = Purpose::new("crowd-core/branches");
const WAITS: Purpose = Purpose::new("crowd-core/waits");

/// What the engine tells the journeys.
impl Journeys {
    /// Sets a person off on a journey, after which it heads for its present goal.
    pub(crate) fn start(&mut self, crowd: &mut Control<'_>, row: usize, legs: Legs) {
        let last_goal = Agent::new(crowd, row).goal();
        self.begin_leg(crowd, row, legs.len() - 1, legs, last_goal);
    }

    /// Takes a person off its journey, and out of any queue.
    pub(crate) fn end(&mut self, crowd: &mut Control<'_>, row: usize) {
        self.leave_stop(crowd, row);
        crowd.set_door_pass(row, None);
    }

    /// Ends the person's wait or its turn in the queue, and has it head for the same stop anew.
    pub(crate) fn restart_visit(&mut self, crowd: &mut Control<'_>, row: usize) {
        if let Some(traveller) = self.leave_stop(crowd, row) {
            self.head_for(crowd, row, traveller);
        }
    }

    /// Ends the wait of somebody whose stop has moved away. It keeps its turn, and waits anew there.
    pub(crate) fn call_again(&mut self, crowd: &mut Control<'_>, row: usize) {
        if self.is_waiting(Agent::new(crowd, row)) {
            self.set_stage(crowd, row, Stage::Called);
        }
    }

    /// Whether `place` is the person's goal after its journey, or a stop that it may yet make.
    pub(crate) fn will_lead_to(&self, agent: Agent<'_>, place: PlaceId) -> bool {
        let Some(own) = self.traveller(agent) else { return false };
        let following = |&leg: &usize| match own.legs[leg] {
            Leg::Visit { next, .. } => Some(next_visit(agent, &own.legs, next)),
            Leg::Branch { .. } | Leg::End => None,
        };
        let mut later = std::iter::successors(following(&own.leg), following);
        own.stop == place
            || own.last_goal == Goal::To(place)
            || later.any(|leg| own.legs[leg].stops().contains(&place))
    }

    /// Has a traveller do without a place that has been removed. In place of its present stop it takes
    /// another that it could choose, or goes on. In place of its last goal it takes `fallback`.
    ///
    /// Later legs keep the stale id, since many people share them. It is passed over when they begin.
    pub(crate) fn leave_out(
        &mut self,
        crowd: &mut Control<'_>,
        row: usize,
        removed: PlaceId,
        fallback: Goal,
    ) {
        let slot = crowd.agents().slot(row) as usize;
        let Some(Some(own)) = self.travellers.get_mut(slot) else { return };
        if own.last_goal == Goal::To(removed) {
            own.last_goal = fallback;
        }
        if own.stop == removed
            && let Some(Traveller { legs, leg, last_goal, .. }) = self.leave_stop(crowd, row)
        {
            self.begin_leg(crowd, row, leg, legs, last_goal);
        }
    }

    /// Gives anybody a new route after the ways have changed. A traveller who has lost the way to its
    /// stop gives up its turn, and tries another of the stops that it could choose from.
    pub(crate) fn reroute(&mut self, crowd: &mut Control<'_>, row: usize) {
        crowd.reroute(row);
        let agent = Agent::new(crowd, row);
        if agent.status() == Status::NoRoute
            && let Some(&Traveller { stop, stage, .. }) = self.traveller(agent)
            && stage != Stage::Waiting
        {
            if self.stops[stop.index()].capacity.is_some() {
                self.set_stage(crowd, row, Stage::Approaching);
            }
            self.choose_stop_again(crowd, row);
            self.skip_if_cut_off(crowd, row);
        }
    }

    /// Checks in somebody who has entered the place that is its goal, coming from `from`. Returns
    /// false if that is no arrival, because it is not the person's turn or it has arrived before.
    pub(crate) fn check_in(&mut self, crowd: &mut Control<'_>, row: usize, from: Local) -> bool {
        let Some(&Traveller { leg, stop, stage, .. }) = self.traveller(Agent::new(crowd, row))
        else {
            crowd.set_door_pass(row, None);
            return true;
        };
        if stage == Stage::Approaching {
            self.join_queue(crowd, row, stop);
            self.call_in(crowd, stop);
        }
        if self.stage_at(stop, Agent::new(crowd, row)) != Some(Stage::Called) {
            return false;
        }
        if self.stops[stop.index()].is_full() {
            // Another was let in while this one was hemmed in, so it goes next.
            self.set_stage(crowd, row, Stage::Queued(0));
            self.stops[stop.index()].queue.rotate_right(1);
            return false;
        }
        self.set_stage(crowd, row, Stage::Waiting);
        crowd.set_door_pass(row, super::doors::pass_through(crowd, stop, from));
        let agent = Agent::new(crowd, row);
        let queue = &mut self.stops[stop.index()];
        let until = crowd.time() + queue.wait.draw(agent.random(WAITS).key(leg as u64));
        queue.waiting.push(Waiter { id: agent.id(), until, stroll: None });
        true
    }
}

impl Journeys {
    /// Sends on those whose wait at `stop` is over.
    pub(super) fn end_waits(
        &mut self,
        crowd: &mut Control<'_>,
        stop: PlaceId,
        events: &mut Vec<Event>,
    ) {
        let mut rows = std::mem::take(&mut self.rows);
        // The list stays out until the end, which spares each departure a search of it.
        let mut waiting = std::mem::take(&mut self.stops[stop.index()].waiting);
        let done = waiting.extract_if(.., |waiter| crowd.has_reached(waiter.until));
        rows.extend(done.filter_map(|waiter| crowd.agents().row(waiter.id)));
        for row in rows.drain(..) {
            self.stops[stop.index()].served += 1;
            events.push(Agent::new(crowd, row).event(EventKind::Departed(stop)));
            self.finish_leg(crowd, row);
        }
        self.rows = rows;
        self.stops[stop.index()].waiting = waiting;
    }

    /// Has the person change to another of its leg's stops, if that is better now.
    pub(super) fn choose_stop_again(&mut self, crowd: &mut Control<'_>, row: usize) {
        let Some(own) = self.traveller(Agent::new(crowd, row)).cloned() else { return };
        if let Some(stop) = self.best_stop(crowd, row, own.legs[own.leg].stops())
            && stop != own.stop
            && let Some(traveller) = self.leave_stop(crowd, row)
        {
            self.head_for(crowd, row, Traveller { stop, ..traveller });
        }
    }

    /// Sets the person's stage, and keeps its stop's lists and counts in step.
    pub(super) fn set_stage(&mut self, crowd: &mut Control<'_>, row: usize, stage: Stage) {
        let id = Agent::new(crowd, row).id();
        let Some(Some(traveller)) = self.travellers.get_mut(id.slot as usize) else { return };
        let stop = &mut self.stops[traveller.stop.index()];
        match std::mem::replace(&mut traveller.stage, stage) {
            Stage::Approaching => {}
            Stage::Queued(_) => stop.queue.retain(|&other| other != id),
            Stage::Called => stop.called -= 1,
            Stage::Waiting => stop.waiting.retain(|waiter| waiter.id != id),
        }
        match stage {
            Stage::Queued(_) => stop.queue.push_back(id),
            Stage::Called => stop.called += 1,
            Stage::Approaching | Stage::Waiting => {}
        }
        crowd.report_progress(id.slot, traveller.progress());
        crowd.report_stop(traveller.stop, stop.queue.len(), stop.served);
    }

    /// Sets off on the first visit from `leg` on, or else for `last_goal`.
    fn begin_leg(
        &mut self,
        crowd: &mut Control<'_>,
        row: usize,
        leg: usize,
        legs: Legs,
        last_goal: Goal,
    ) {
        let leg = next_visit(Agent::new(crowd, row), &legs, leg);
        let Some(stop) = self.best_stop(crowd, row, legs[leg].stops()) else {
            return crowd.set_goal(row, last_goal);
        };
        let traveller = Traveller { legs, leg, stop, stage: Stage::Approaching, last_goal };
        self.head_for(crowd, row, traveller);
        self.skip_if_cut_off(crowd, row);
    }

    fn finish_leg(&mut self, crowd: &mut Control<'_>, row: usize) {
        if let Some(Traveller { legs, leg, last_goal, .. }) = self.leave_stop(crowd, row)
            && let Leg::Visit { next, .. } = legs[leg]
        {
            self.begin_leg(crowd, row, next, legs, last_goal);
        }
    }

    /// Leaves out a stop that has been cut off during the run, unless something is yet to open or
    /// the person has no way out anyhow.
    fn skip_if_cut_off(&mut self, crowd: &mut Control<'_>, row: usize) {
        let is_for_good =
            crowd.steps() > 0 && crowd.routes.is_partly_blocked() && !crowd.walls_will_open;
        let agent = Agent::new(crowd, row);
        let at = agent.position();
        let Some(stop) = self.next_stop(agent).filter(|_| is_for_good) else { return };
        let mut has_way = |goal| {
            let route = crowd.router().shortest_route(row, goal);
            crowd.routes.leads_on(route, at)
        };
        if !has_way(Goal::To(stop)) && has_way(Goal::NearestExit) {
            self.finish_leg(crowd, row);
        }
    }

    /// Starts a visit for somebody who is making none. `traveller` must be approaching its stop.
    fn head_for(&mut self, crowd: &mut Control<'_>, row: usize, traveller: Traveller) {
        let slot = crowd.agents().slot(row) as usize;
        let stop = traveller.stop;
        self.travellers.resize(self.travellers.len().max(slot + 1), None);
        self.travellers[slot] = Some(traveller);
        self.expect(stop);
        let has_capacity = self.stops[stop.index()].capacity.is_some();
        let stage = if has_capacity { Stage::Approaching } else { Stage::Called };
        self.set_stage(crowd, row, stage);
        crowd.set_goal(row, Goal::To(stop));
    }

    /// Ends the person's visit, and returns its journey, as if it were approaching the same stop.
    fn leave_stop(&mut self, crowd: &mut Control<'_>, row: usize) -> Option<Traveller> {
        self.set_stage(crowd, row, Stage::Approaching);
        let slot = crowd.agents().slot(row);
        let traveller = self.travellers.get_mut(slot as usize)?.take()?;
        self.cease_to_expect(traveller.stop);
        crowd.report_progress(slot, 0);
        Some(traveller)
    }

    /// Of the stops that the person has a way to, finds the one with the fewest turns to wait, and
    /// then the nearest.
    fn best_stop(&self, crowd: &mut Control<'_>, row: usize, stops: &[PlaceId]) -> Option<PlaceId> {
        if let [only] = stops {
            return Some(*only);
        }
        let own = self.next_stop(Agent::new(crowd, row));
        let rank = |&stop: &PlaceId| {
            crowd.place_by_id(stop)?;
            let distance = crowd.router().distance_to(row, stop);
            let queue = &self.stops[stop.index()];
            let turns = queue.turns_behind(queue.expected - usize::from(own == Some(stop)));
            // Somebody who has chosen already changes only for a gain.
            Some((distance.is_none(), turns, own != Some(stop), distance.map(f32::to_bits), stop))
        };
        stops.iter().filter_map(rank).min().map(|(.., stop)| stop)
    }
}

/// The index of the person's first visit from `leg` on that has a stop left, or else of the journey's end.
fn next_visit(agent: Agent<'_>, legs: &[Leg], mut leg: usize) -> usize {
    let is_removed = |&stop: &PlaceId| agent.world().place_by_id(stop).is_none();
    loop {
        leg = match &legs[leg] {
            Leg::Branch { totals, next } => {
                next[by_weight(totals, agent.random(BRANCHES).key(leg as u64).uniform())]
            }
            Leg::Visit { stops, next } if stops.iter().all(is_removed) => *next,
            Leg::Visit { .. } | Leg::End => return leg,
        };
    }
}

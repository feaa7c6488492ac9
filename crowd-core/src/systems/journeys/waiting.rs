//! Moves those who wait at a stop's edge farther in, when others want to come in.

use super::{Journeys, Stage};
use crate::systems::Control;
use crate::{Agent, Goal, Local, PlaceId, Purpose, Segment, Status, Vec2};

/// Somebody who waits makes room for a newcomer whose body is this near, in metres.
const PRESSED_GAP_M: f32 = 0.6;
/// How many spots a person considers when it makes room.
const SPOTS_CONSIDERED: usize = 12;
/// A stroll is over this near its spot, in metres.
const ARRIVAL_DISTANCE_M: f32 = 0.15;
/// A spot counts as roomy if nobody is within this distance, in metres.
const ROOMY_M: f32 = 1.0;
/// The least gain in room for which a person moves, in metres.
const LEAST_GAIN_M: f32 = 0.1;

const STROLLS: Purpose = Purpose::new("crowd-core/strolls");

impl Journeys {
    /// Starts, steers and ends the strolls of those who wait in `stop`.
    pub(super) fn make_room(&mut self, crowd: &mut Control<'_>, stop: PlaceId) {
        let has_newcomers = self.stops[stop.index()].called > 0;
        for index in 0..self.stops[stop.index()].waiting.len() {
            let waiter = self.stops[stop.index()].waiting[index];
            if !has_newcomers && waiter.stroll.is_none() {
                continue;
            }
            let may_move = |agent: &Agent<'_>| agent.status() != Status::Delayed;
            let Some(agent) = crowd.agent(waiter.id).filter(may_move) else { continue };
            let row = agent.row();
            let at = agent.position();
            let is_under_way = |&(spot, until): &(Local, f64)| {
                at.distance(spot) > ARRIVAL_DISTANCE_M + crowd.hop() && !crowd.has_reached(until)
            };
            let stroll =
                waiter.stroll.or_else(|| self.plan_stroll(agent, stop)).filter(is_under_way);
            self.stops[stop.index()].waiting[index].stroll = stroll;
            if let Some((spot, _)) = stroll {
                crowd.set_goal(row, Goal::Along((spot - at).unit()));
            } else if waiter.stroll.is_some() {
                crowd.set_goal(row, Goal::To(stop));
                crowd.set_status(row, Status::Arrived);
            }
        }
    }

    /// If a newcomer is near, finds a roomy spot away from it, and the time by which to be there.
    fn plan_stroll(&self, agent: Agent<'_>, stop: PlaceId) -> Option<(Local, f64)> {
        let world = agent.world();
        let at = agent.position();
        let mut near = agent.neighbours(agent.radius() + world.largest_radius() + PRESSED_GAP_M);
        let newcomer = near.find(|&other| self.stage_at(stop, other) == Some(Stage::Called))?;

        let region = world.places()[stop.index()].region();
        let size = region.bounds().size();
        let mut stream = agent.random(STROLLS).key(world.steps());
        let draws = std::iter::repeat_with(|| {
            let x = size.x * stream.uniform() as f32;
            let y = size.y * stream.uniform() as f32;
            region.bounds().min + Vec2::new(x, y)
        });
        // Room counts most. Distance from the newcomer, up to 4 m, breaks ties towards the back.
        let merit = |spot: Local| {
            let others = world.in_sight(spot, ROOMY_M).filter(|other| other.row() != agent.row());
            others.map(|other| other.position().distance(spot)).fold(ROOMY_M, f32::min)
                + 0.1 * spot.distance(newcomer.position()).min(4.0)
        };
        let is_reachable = |&spot: &Local| {
            region.contains(spot)
                && world.plan().passes(Segment::new(at, spot), 0.5 * agent.radius())
        };
        let spots = draws.take(SPOTS_CONSIDERED).filter(is_reachable).map(|at| (merit(at), at));
        let better = spots.filter(|&(own, _)| own > merit(at) + LEAST_GAIN_M);
        let (_, spot) = better.max_by(|a, b| a.0.total_cmp(&b.0))?;
        // The person allows twice the time of a free walk, and two seconds to get going.
        let walking_time = 2.0 * at.distance(spot) / agent.speed().max(0.1);
        Some((spot, world.time() + 2.0 + f64::from(walking_time)))
    }
}

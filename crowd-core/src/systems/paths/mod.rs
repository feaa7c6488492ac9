//! Leads people to points and after each other, each along a path of its own.
//!
//! A path comes from a search of the navigation mesh, and becomes a chain of cells for people who hop.
//! The system turns it into a direction and a speed limit at every step, so it works with any
//! navigator, movement, clock and backend.

mod avoidance;
mod cells;
mod changes;
mod follower;
mod gathering;
mod polyline;
mod stored;

use std::collections::{BTreeMap, VecDeque};

use avoidance::{Avoidance, Trip};
use cells::CellSearch;
use changes::Opening;
use follower::PathFollower;
pub(crate) use stored::StoredPaths;

use crate::routing::WallChange;
use crate::world::{Router, Steering};
use crate::{Agent, AgentId, Cell, EventKind, Local, NavMesh, NavScratch, Status, World};

/// The work that searches may do for each person in a simulated second, in visits to triangles.
///
/// A step starts no more searches once it has done its share, which takes about twice as long as to move
/// the crowd at 60 steps a second. So a thousand orders at once do not stall a frame.
const WORK_PER_PERSON_SECOND: f32 = 150.0;
/// However small the crowd and the step are, a step may do this much work.
const LEAST_WORK_PER_STEP: u64 = 1000;
/// A step that has had to change the walls divides its budget by this.
const BUDGET_DIVISOR_WITH_NEW_WALLS: u64 = 4;
/// The work that is counted for taking one obstruction out of the mesh, or putting it back.
const WORK_PER_EDIT: u64 = 500;

/// The paths of everybody whose goal is a point or a person.
#[derive(Debug, Default)]
pub(crate) struct Paths {
    followers: BTreeMap<AgentId, PathFollower>,
    /// Those who wait for a search, in the order in which they asked.
    queue: VecDeque<AgentId>,
    /// Whether the walls have changed since the last step.
    has_new_walls: bool,
    avoidance: Avoidance,
    scratch: NavScratch,
}

/// What the engine is to do for the paths.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum PathCommand {
    Steer { slot: u32, steering: Steering },
    SetStatus { row: usize, status: Status },
    Report { row: usize, kind: EventKind },
}

impl Paths {
    /// Takes on somebody whose goal needs a path. The next run finds out what has changed.
    pub(super) fn enlist(&mut self, agent: Agent<'_>) {
        self.followers.entry(agent.id()).or_insert_with(|| PathFollower::new(agent.goal()));
    }

    pub(crate) fn is_in_use(&self) -> bool {
        !self.followers.is_empty()
    }

    /// Whether the next step would set off nobody who is at rest now.
    pub(crate) fn are_at_rest(&self, world: &World) -> bool {
        let rests = |(&id, own): (&AgentId, &PathFollower)| {
            world.agent(id).filter(is_free).is_none_or(|agent| own.stays_at_rest(agent))
        };
        self.followers.iter().all(rests)
    }

    /// The corners that the person has yet to pass, if it is on a path.
    pub(crate) fn corners_ahead(&self, agent: Agent<'_>) -> &[Local] {
        let follower = self.followers.get(&agent.id()).filter(|own| own.goal == agent.goal());
        follower.map_or(&[], PathFollower::corners_ahead)
    }

    /// Asks for new paths for those whom a change of the walls may concern. The others keep theirs.
    pub(crate) fn note_wall_change(&mut self, world: &World, change: &WallChange) {
        self.has_new_walls = self.is_in_use();
        let openings =
            Vec::from_iter(change.freed.iter().map(|&freed| Opening::in_walls(freed, world)));
        self.ask_for_paths(world, |follower, agent| {
            change.blocked.iter().any(|&blocked| follower.may_touch(agent, blocked))
                || openings.iter().any(|&opening| follower.may_gain_by(agent, opening))
        });
    }

    fn ask_for_paths(
        &mut self,
        world: &World,
        is_concerned: impl Fn(&PathFollower, Agent<'_>) -> bool,
    ) {
        for (&id, follower) in self.followers.iter_mut().filter(|(_, own)| !own.is_queued) {
            if world.agent(id).is_some_and(|agent| is_concerned(follower, agent)) {
                follower.ask_for_path(id, &mut self.queue);
            }
        }
    }

    /// Asks for a new path for somebody who has found a door or obstacle that it did not know of.
    pub(crate) fn note_discovery(&mut self, id: AgentId) {
        if let Some(follower) = self.followers.get_mut(&id).filter(|own| own.is_walking()) {
            follower.ask_for_path(id, &mut self.queue);
        }
    }

    /// Makes as many of the searches that are wanted as the budget allows, and steers everybody.
    pub(crate) fn run(&mut self, mut router: Router<'_>, dt: f32, commands: &mut Vec<PathCommand>) {
        if let Some(change) = self.avoidance.update(&router) {
            self.ask_for_paths(&router, |follower, agent| follower.is_concerned_by(agent, &change));
        }
        self.review(&router, commands);
        let budget = self.take_budget(&router, dt);
        self.search(&mut router, budget, commands);
        for (&id, follower) in &mut self.followers {
            let Some(agent) = router.agent(id) else { continue };
            if !is_free(&agent) {
                commands.push(PathCommand::Steer { slot: id.slot, steering: Steering::default() });
                continue;
            }
            let row = agent.row();
            let had_arrived = follower.status() == Status::Arrived;
            let steering = follower.steer(agent, dt);
            let status = follower.status();
            commands.push(PathCommand::Steer { slot: id.slot, steering });
            if status != agent.status() {
                commands.push(PathCommand::SetStatus { row, status });
            }
            if status == Status::Arrived && !had_arrived {
                commands.push(PathCommand::Report { row, kind: EventKind::ReachedGoal });
            }
        }
    }

    /// Drops those who have gone or have another kind of goal, and queues those who need a search.
    fn review(&mut self, world: &World, commands: &mut Vec<PathCommand>) {
        self.followers.retain(|&id, follower| {
            let Some(agent) = world.agent(id).filter(|agent| agent.goal().needs_path()) else {
                commands.push(PathCommand::Steer { slot: id.slot, steering: Steering::default() });
                return false;
            };
            if is_free(&agent) && follower.review(agent) {
                follower.ask_for_path(id, &mut self.queue);
            }
            true
        });
    }

    /// The work after which this step starts no more searches.
    fn take_budget(&mut self, world: &World, dt: f32) -> u64 {
        let share = WORK_PER_PERSON_SECOND * world.agents.len() as f32 * dt;
        let has_new_walls = std::mem::take(&mut self.has_new_walls);
        let divisor = if has_new_walls { BUDGET_DIVISOR_WITH_NEW_WALLS } else { 1 };
        (share as u64 / divisor).max(LEAST_WORK_PER_STEP)
    }

    fn search(&mut self, router: &mut Router<'_>, budget: u64, commands: &mut Vec<PathCommand>) {
        let mut work = 0;
        while work < budget
            && let Some(id) = self.queue.pop_front()
        {
            let Some((agent, follower)) = router.agent(id).zip(self.followers.get_mut(&id)) else {
                continue;
            };
            follower.is_queued = false;
            let Some(target) = follower::target_of(agent) else { continue };
            let row = agent.row();
            let is_blocked = router.is_cellular() && follower.is_held_up(router);
            let taken = if is_blocked { cells::taken_around(agent, target) } else { Vec::new() };
            let Self { avoidance, scratch, .. } = self;
            let corners = find_path(router, row, (target, &taken), avoidance, scratch, &mut work);
            let agent = Agent::new(router, row);
            if follower.take_path(agent, target, corners) {
                commands.push(PathCommand::Report { row, kind: EventKind::GoalOutOfReach });
            }
        }
        router.reveal_navmesh();
    }
}

/// Whether the person may walk its path now. If not, the path waits.
fn is_free(agent: &Agent<'_>) -> bool {
    agent.detour().is_none() && !matches!(agent.status(), Status::Delayed | Status::Immobilised)
}

/// Finds the corners from the person to `target`, or to the nearest position that it can reach, by
/// what it knows of the plan. `None` if it has no room to move. It adds what that took to `work`.
///
/// On cells, the path leads round those that are `taken` if it can.
fn find_path(
    router: &mut Router<'_>,
    row: usize,
    (target, taken): (Local, &[Cell]),
    avoidance: &mut Avoidance,
    scratch: &mut NavScratch,
    work: &mut u64,
) -> Option<Vec<Local>> {
    let agent = Agent::new(router, row);
    let from = agent.live_position();
    // A path allows for wedging as a route does, but never takes the body as smaller than it is.
    let padded = router.routes.bare_plan().clearance_for(agent.radius()).max(agent.radius());
    let body = if router.is_cellular() { router.plan().cellular_radius() } else { padded };
    let trip = Trip { from, to: target, radius: body.min(NavMesh::MAX_RADIUS) };
    let ground = router.routes.ground.clone();
    let known = agent.known();
    let (mesh, edits) = router.perceived_navmesh(known.clone());
    let work_before = scratch.work();
    let corners = avoidance.find_path(mesh, &ground, trip, scratch);
    *work += scratch.work() - work_before + WORK_PER_EDIT * edits as u64;
    if router.is_cellular() {
        let plan = router.perceived_plan(known);
        let guide = corners?;
        let mut search = CellSearch { plan, ground: &ground, taken: &[], work };
        let direct = search.find_path(from, target, &guide)?;
        search.taken = taken;
        let round = if taken.is_empty() { None } else { search.find_path(from, target, &guide) };
        return Some(round.filter(|round| round.last() == direct.last()).unwrap_or(direct));
    }
    corners
}

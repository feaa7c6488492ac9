//! The move of a step in which everybody decides.
//!
//! It takes each batch through directions, movement, the wall guard and arrival, while it is in cache.

use std::ops::Range;

use rayon::prelude::*;

use super::Engine;
use super::arrival::mark_arrivals;
use crate::agents::{BATCH, Columns, State, TASK_BATCHES, VELOCITY_LIMIT};
use crate::{Agent, Batch, Bounds, Local, Movement, Moves, Plan, Segment, Status, Vec2, World};

/// The free gap ahead that somebody who has arrived needs to walk back to its place, in metres.
const RETURN_GAP_M: f32 = 0.6;

impl Engine {
    /// Moves everybody for `dt` seconds, until the time `end`, and deals with those who arrive.
    pub(super) fn walk(&mut self, end: f64, dt: f32) {
        self.movement.begin_step(&self.world, dt);
        move_batches(&self.world, &*self.movement, dt, &mut self.next, &mut self.arrivals);
        self.commit_move(end);
        self.end_routes();
    }

    /// Makes the next state the present one. `next` is left with the old positions.
    fn commit_move(&mut self, time: f64) {
        let Self { world, next, .. } = self;
        let present = &mut world.agents.columns;
        std::mem::swap(&mut present.x, &mut next.x);
        std::mem::swap(&mut present.y, &mut next.y);
        std::mem::swap(&mut present.vx, &mut next.vx);
        std::mem::swap(&mut present.vy, &mut next.vy);
        std::mem::swap(&mut present.memo, &mut next.memo);
        std::mem::swap(&mut present.state, &mut next.state);
        world.agents.mark_disordered();
        world.counts.agent_steps += next.len() as u64;
        world.counts.decisions += next.len() as u64;
        world.time = time;
        world.steps += 1;
    }

    fn end_routes(&mut self) {
        // The last row goes first, so that a removal moves only a row that has been dealt with.
        for batch in (0..self.arrivals.len()).rev() {
            if !self.arrivals[batch] {
                continue;
            }
            for row in (batch * BATCH..self.next.len().min((batch + 1) * BATCH)).rev() {
                let columns = &mut self.world.agents.columns;
                if std::mem::take(&mut columns.state[row].arriving) {
                    let step = Segment::new(self.next.position(row), columns.position(row));
                    self.end_route(row, step);
                }
            }
        }
    }
}

/// Writes everybody's next position, velocity and state to `next`, and notes for each batch
/// whether somebody in it reaches its goal.
fn move_batches(
    world: &World,
    movement: &dyn Movement,
    dt: f32,
    next: &mut Columns,
    arrivals: &mut Vec<bool>,
) {
    let present = &world.agents.columns;
    next.resize(present.len());
    arrivals.resize(present.len().div_ceil(BATCH), false);
    let [x, y, vx, vy] = [&mut next.x, &mut next.y, &mut next.vx, &mut next.vy]
        .map(|column| column.par_chunks_mut(BATCH));
    let memos = next.memo.par_chunks_mut(BATCH);
    (x, y, vx, vy, memos, next.state.par_chunks_mut(BATCH), arrivals)
        .into_par_iter()
        .enumerate()
        .with_min_len(TASK_BATCHES)
        .with_max_len(4 * TASK_BATCHES)
        .for_each(|(batch, (x, y, vx, vy, memos, states, arrival))| {
            let rows = batch * BATCH..batch * BATCH + states.len();
            states.copy_from_slice(&present.state[rows.clone()]);
            let (from_x, from_y) = (&present.x[rows.clone()], &present.y[rows.clone()]);
            let headings = &mut [Vec2::ZERO; BATCH][..states.len()];
            if !world.is_cellular() {
                find_headings(
                    world,
                    |index| rows.start + index,
                    [from_x, from_y],
                    states,
                    headings,
                );
            }

            x.copy_from_slice(from_x);
            y.copy_from_slice(from_y);
            memos.copy_from_slice(&present.memo[rows.clone()]);
            vx.fill(0.0);
            vy.fill(0.0);
            let free_radii = &mut [0.0; BATCH][..states.len()];
            let around = find_free_radii(world, rows.clone(), free_radii);
            let paced = &mut [0.0; BATCH];
            let speeds = find_speeds(world, rows.clone(), around, headings, paced);
            let batch = Batch { world, first_row: rows.start, headings, speeds, free_radii, dt };
            let mut moves = Moves { from_x, from_y, x, y, vx, vy, memos, terms: &mut [], dt };
            movement.move_batch(batch, &mut moves);
            let longest_step = guard(batch, states, &mut moves);
            *arrival = mark_arrivals(world, around.grown(longest_step), states, |index, state| {
                (step_of(&moves, index), state)
            });
        });
}

/// Finds the heading of each person of `states`, and notes who has lost or found a way. `row` gives
/// each one's row.
pub(super) fn find_headings(
    world: &World,
    row: impl Fn(usize) -> usize,
    [x, y]: [&[f32]; 2],
    states: &mut [State],
    headings: &mut [Vec2],
) {
    let directions = &mut [None; BATCH];
    let mut first = 0;
    for run in states.chunk_by_mut(|a, b| a.route == b.route) {
        let indices = first..first + run.len();
        first = indices.end;
        let headings = &mut headings[indices.clone()];
        let Some(entry) = world.routes.get(run[0].route) else {
            for ((state, heading), index) in run.iter().zip(headings).zip(indices) {
                if state.status == Status::Walking
                    && let Some(direction) = Agent::new(world, row(index)).direction()
                {
                    *heading = direction;
                }
            }
            continue;
        };
        let directions = &mut directions[indices.clone()];
        entry.route.directions(&x[indices.clone()], &y[indices.clone()], directions);
        let people = run.iter_mut().zip(headings).zip(indices);
        for (((state, heading), index), direction) in people.zip(&*directions) {
            if matches!(state.status, Status::Delayed | Status::Queuing | Status::Immobilised) {
                continue;
            }
            *heading = direction.unwrap_or_default();
            if state.status != Status::Arrived {
                state.status = if direction.is_some() { Status::Walking } else { Status::NoRoute };
            } else if is_way_back_taken(Agent::new(world, row(index)), *heading) {
                *heading = Vec2::ZERO;
            }
        }
    }
}

/// Whether somebody stands between one who has arrived and its place. It then stays where it was
/// pushed to, since more people than a place holds would push each other out of it for ever.
#[cold]
fn is_way_back_taken(agent: Agent<'_>, way: Vec2) -> bool {
    let is_in_the_way = |other: Agent<'_>| {
        let offset = other.position() - agent.position();
        offset.dot(way) > 0.0 && offset.length() < agent.radius() + other.radius() + RETURN_GAP_M
    };
    let reach = agent.radius() + agent.world().largest_radius() + RETURN_GAP_M;
    way != Vec2::ZERO && agent.neighbours(reach).any(is_in_the_way)
}

/// Returns the speeds that people want to walk at. Where a slope or the end of a path may slow them,
/// those are put in `paced`.
fn find_speeds<'a>(
    world: &'a World,
    rows: Range<usize>,
    around: Bounds,
    headings: &[Vec2],
    paced: &'a mut [f32],
) -> &'a [f32] {
    let columns = &world.agents.columns;
    if !world.relief.slows_within(around) && world.steering.0.is_empty() {
        return &columns.speed[rows];
    }
    for ((speed, &heading), row) in paced.iter_mut().zip(headings).zip(rows) {
        let pace = if world.is_level() { 1.0 } else { world.pace(columns.position(row), heading) };
        *speed = Agent::new(world, row).wanted_speed() * pace;
    }
    &paced[..headings.len()]
}

/// Finds how far each of the rows is from any wall, at least. Returns a box around the rows.
fn find_free_radii(world: &World, rows: Range<usize>, radii: &mut [f32]) -> Bounds {
    // Runs of neighbouring rows are tested against the open ground together.
    const RUN: usize = 32;
    let plan = world.plan();
    let agents = world.agents();
    let corners = radii.chunks_mut(RUN).zip(rows.step_by(RUN)).flat_map(|(radii, first)| {
        let bounds = agents.bounds(first..first + radii.len());
        if plan.is_open_ground(bounds) {
            radii.fill(Plan::OPEN_GROUND);
        } else {
            for (radius, row) in radii.iter_mut().zip(first..) {
                *radius = plan.free_radius(agents.columns.position(row));
            }
        }
        [bounds.min, bounds.max]
    });
    Bounds::around(corners)
}

fn step_of(moves: &Moves<'_>, index: usize) -> Segment {
    Segment::new(
        Local::new(moves.from_x[index], moves.from_y[index]),
        Local::new(moves.x[index], moves.y[index]),
    )
}

/// Keeps the moves out of the walls, and their velocities finite. Returns a length that no step exceeds.
fn guard(batch: Batch<'_>, states: &[State], moves: &mut Moves<'_>) -> f32 {
    let len = states.len();
    let (from_x, from_y, free) =
        (&moves.from_x[..len], &moves.from_y[..len], &batch.free_radii[..len]);
    let (x, y, vx, vy) = (&moves.x[..len], &moves.y[..len], &moves.vx[..len], &moves.vy[..len]);
    // Most steps need nothing, and a loop with no branch finds that out quickest.
    let doubtful = &mut [false; BATCH][..len];
    for index in 0..len {
        let step = Vec2::new(x[index] - from_x[index], y[index] - from_y[index]);
        let is_plain =
            Plan::is_safe(step, free[index]) & is_within_limit(Vec2::new(vx[index], vy[index]));
        doubtful[index] = !is_plain | is_pinned(states[index]);
    }
    let mut longest = Plan::OPEN_GROUND;
    if !doubtful.iter().fold(false, |any, &one| any | one) {
        return longest;
    }
    for index in (0..len).filter(|&index| doubtful[index]) {
        let Segment { start: from, end: wanted } = step_of(moves, index);
        if is_pinned(states[index]) {
            moves.jump(index, from, batch.walker(index).velocity());
            continue;
        }
        let to = batch.world.plan().guard(from, wanted);
        longest = longest.max(from.distance(to));
        if to != wanted || !is_within_limit(Vec2::new(moves.vx[index], moves.vy[index])) {
            moves.jump(index, to, ((to - from) / moves.dt).capped(VELOCITY_LIMIT));
        }
    }
    longest
}

/// Whether the person is not the movement's to move.
#[inline]
pub(super) fn is_pinned(state: State) -> bool {
    matches!(state.status, Status::Manual | Status::Immobilised)
}

/// Whether a velocity is finite and within the limit.
#[inline]
pub(super) fn is_within_limit(velocity: Vec2) -> bool {
    velocity.length_squared() <= VELOCITY_LIMIT * VELOCITY_LIMIT
}

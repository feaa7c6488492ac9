//! The move of a step in which only some people decide, and only some positions are brought up to date.

use rayon::prelude::*;

use super::Engine;
use super::arrival::mark_arrivals;
use super::walk::{find_headings, is_pinned, is_within_limit};
use crate::agents::{BATCH, State, VELOCITY_LIMIT};
use crate::world::{Stride, Strides};
use crate::{
    Agent, AgentData, Bounds, Decision, Due, Local, Movement, Moves, Plan, Segment, Status, Vec2,
    Walker, World,
};

/// The number of people for one task. Scattered ones cost more than a batch's, so fewer are worth a thread.
const TASK: usize = BATCH / 2;
/// Somebody who is not on its way and is slower than this comes to rest, in m/s.
const REST_SPEED: f32 = 0.001;

/// What is written to a person's row.
#[derive(Clone, Copy)]
struct Update {
    slot: u32,
    step: Segment,
    velocity: Vec2,
    memo: u32,
    state: State,
}

impl Update {
    /// Keeps a step of `seconds` out of the walls.
    fn guard(&mut self, plan: &Plan, seconds: f32) {
        let Segment { start, end: wanted } = self.step;
        self.step.end = if start == wanted { start } else { plan.guard(start, wanted) };
        if self.step.end != wanted {
            self.velocity = (self.step.span() / seconds).capped(VELOCITY_LIMIT);
        }
    }
}

impl Default for Update {
    fn default() -> Self {
        let step = Segment::new(Local::default(), Local::default());
        Self { slot: 0, step, velocity: Vec2::ZERO, memo: 0, state: State::default() }
    }
}

#[derive(Default)]
pub(super) struct Scratch {
    due: Due,
    /// How many of the woken fell due at the end of the last step, and so are up to date.
    pub(super) fallen_due: usize,
    rows: Vec<u32>,
    updates: Vec<Update>,
}

impl Engine {
    /// Has those who are due decide, asks `schedule` who is due next, and moves those on to `end`.
    pub(super) fn stride<T: AgentData>(
        &mut self,
        end: f64,
        dt: f32,
        schedule: impl FnOnce(&World, &mut [T], &mut Due),
    ) {
        let mut scratch = std::mem::take(&mut self.scratch);
        let Scratch { due, fallen_due, rows, updates } = &mut scratch;
        // Those who are woken in mid-stride keep the distance that they have covered.
        self.find_woken(*fallen_due, due, rows);
        rows.retain(|&row| Agent::new(&self.world, row as usize).lead() != Vec2::ZERO);
        if !rows.is_empty() {
            self.walk_on(rows, updates, dt);
            self.sort_spatially();
        }
        self.find_woken(0, due, rows);
        self.world.strides.woken.clear();
        std::mem::swap(&mut self.world.strides.rows, rows);
        self.movement.begin_step(&self.world, dt);
        self.decide_strides(end, dt, updates);

        due.messages.clear();
        let mut notes = std::mem::take(self.world.agents.attach::<T>());
        schedule(&self.world, &mut notes, due);
        *self.world.agents.attach() = notes;
        due.take_rows(rows);
        let world = &mut self.world;
        std::mem::swap(&mut world.strides.messages, &mut due.messages);
        world.counts.messages += world.strides.messages.len() as u64;
        world.time = end;
        world.steps += 1;
        rows.iter().for_each(|&row| world.wake(row as usize));
        *fallen_due = rows.len();
        if world.is_cellular() {
            std::mem::swap(&mut world.strides.rows, rows);
            self.take_steps(rows, updates);
        } else {
            self.walk_on(rows, updates, dt);
        }
        self.world.strides.rows.clear();
        self.scratch = scratch;
    }

    /// Lists the rows of the woken in order, leaving out the first `skipped`.
    fn find_woken(&self, skipped: usize, due: &mut Due, rows: &mut Vec<u32>) {
        let agents = self.world.agents();
        due.make_room(agents.len());
        let woken = self
            .world
            .strides
            .woken
            .iter()
            .skip(skipped)
            .filter_map(|&slot| agents.row_of_slot(slot));
        woken.for_each(|row| due.add_row(row));
        due.take_rows(rows);
    }

    fn decide_strides(&mut self, end: f64, dt: f32, updates: &mut Vec<Update>) {
        let mut decisions = std::mem::take(&mut self.world.strides.decisions);
        let world = &self.world;
        let movement = &*self.movement;
        let rows = &world.strides.rows;
        decisions.resize(rows.len(), Decision::NONE);
        updates.resize(rows.len(), Update::default());
        (rows.par_chunks(TASK), decisions.par_chunks_mut(TASK), updates.par_chunks_mut(TASK))
            .into_par_iter()
            .for_each(|(rows, decisions, updates)| {
                decide(world, movement, dt, rows, decisions, updates);
            });

        let is_cellular = self.world.is_cellular();
        let World { agents, strides: Strides { rows, .. }, time, .. } = &mut self.world;
        for (&row, update) in rows.iter().zip(&*updates) {
            let row = row as usize;
            let columns = &mut agents.columns;
            (columns.vx[row], columns.vy[row]) = (update.velocity.x, update.velocity.y);
            columns.memo[row] = update.memo;
            columns.state[row] = update.state;
        }
        let strides = agents.attach();
        for (&row, &Decision { velocity, is_at_rest, .. }) in rows.iter().zip(&decisions) {
            strides[row as usize] = Stride {
                drift: if is_at_rest || is_cellular { Vec2::ZERO } else { velocity },
                since: *time,
                decided_until: if is_at_rest { f64::INFINITY } else { end },
            };
        }
        self.world.counts.decisions += decisions.len() as u64;
        self.world.strides.decisions = decisions;
    }

    /// Brings the people of `rows` along their strides to the present.
    fn walk_on(&mut self, rows: &[u32], updates: &mut Vec<Update>, dt: f32) {
        let world = &self.world;
        updates.resize(rows.len(), Update::default());
        let tasks = (rows.par_chunks(TASK), updates.par_chunks_mut(TASK)).into_par_iter();
        tasks.with_min_len(4).for_each(|(rows, updates)| {
            let columns = &world.agents.columns;
            let strides = world.agents.data().unwrap_or_default();
            let strides: [Stride; TASK] = gather(rows, |row| strides[row]);
            let mut free_radii = [0.0; TASK];
            for ((&row, update), stride) in rows.iter().zip(&mut *updates).zip(&strides) {
                let row = row as usize;
                let from = columns.position(row);
                let slot = columns.slot[row];
                let state = columns.state[row];
                let step = Segment::new(from, from + stride.covered(world.time));
                *update = Update { slot, step, velocity: columns.velocity(row), memo: 0, state };
            }
            for (radius, update) in free_radii.iter_mut().zip(&*updates) {
                *radius = world.plan().free_radius(update.step.start);
            }
            for ((update, stride), free_radius) in updates.iter_mut().zip(strides).zip(free_radii) {
                if !Plan::is_safe(update.step.span(), free_radius) {
                    update.guard(world.plan(), ((world.time - stride.since) as f32).max(dt));
                }
            }
        });
        self.take_steps(rows, updates);
    }

    /// Stores the ends of guarded steps, and deals with those who arrive.
    fn take_steps(&mut self, rows: &[u32], updates: &mut [Update]) {
        let world = &self.world;
        updates.par_chunks_mut(4 * TASK).for_each(|updates| {
            let swept =
                Bounds::around(updates.iter().flat_map(|one| [one.step.start, one.step.end]));
            mark_arrivals(world, swept, updates, |_, one| (one.step, &mut one.state));
        });
        let world = &mut self.world;
        for (&row, update) in rows.iter().zip(&*updates) {
            let columns = &mut world.agents.columns;
            (columns.vx[row as usize], columns.vy[row as usize]) =
                (update.velocity.x, update.velocity.y);
        }
        let strides = world.agents.attach::<Stride>();
        rows.iter().for_each(|&row| strides[row as usize].since = world.time);
        let arrivals = || updates.iter().rev().filter(|update| update.state.arriving);
        let moves = updates.iter().map(|update| (update.slot, update.step));
        let will_sort = !self.systems.sources.entering.is_empty() || arrivals().next().is_some();
        world.agents.move_all(rows, moves, will_sort);
        world.counts.agent_steps += rows.len() as u64;
        for update in arrivals() {
            if let Some(row) = self.world.agents.row_of_slot(update.slot) {
                self.end_route(row, update.step);
            }
        }
    }
}

/// Reads a value for each of up to a task's rows. Such reads miss the cache, and in a short loop of their
/// own the misses overlap.
#[inline(always)]
fn gather<T>(rows: &[u32], value: impl Fn(usize) -> T) -> [T; TASK] {
    std::array::from_fn(|index| value(rows[index.min(rows.len() - 1)] as usize))
}

/// Asks the movement about the people of `rows`, for a step of `dt` seconds.
fn decide(
    world: &World,
    movement: &dyn Movement,
    dt: f32,
    rows: &[u32],
    decisions: &mut [Decision],
    updates: &mut [Update],
) {
    let columns = &world.agents.columns;
    let len = rows.len();
    let [from_x, from_y] = [&columns.x, &columns.y].map(|column| gather(rows, |row| column[row]));
    let mut states = gather(rows, |row| columns.state[row]);
    let mut memos = gather(rows, |row| columns.memo[row]);
    let slots = gather(rows, |row| columns.slot[row]);
    let ids = gather(rows, |row| Agent::new(world, row).id());
    let undecided = gather(rows, |row| Agent::new(world, row).time_undecided());
    let mut headings = [Vec2::ZERO; TASK];
    if !world.is_cellular() {
        let row = |index: usize| rows[index] as usize;
        find_headings(world, row, [&from_x, &from_y], &mut states[..len], &mut headings);
    }
    let agent = Agent::new(world, rows[0] as usize);
    let mut walkers = [Walker { agent, heading: Vec2::ZERO, speed: 0.0, dt }; TASK];
    for (index, (walker, &row)) in walkers.iter_mut().zip(rows).enumerate() {
        let heading = headings[index];
        let dt = dt + undecided[index];
        let agent = Agent::new(world, row as usize);
        let pace = if world.is_level() { 1.0 } else { world.pace(agent.position(), heading) };
        *walker = Walker { agent, heading, speed: agent.wanted_speed() * pace, dt };
    }
    let (mut x, mut y) = (from_x, from_y);
    let (mut vx, mut vy) = ([0.0; TASK], [0.0; TASK]);
    let usual = [movement.longest_dt(world.fastest) as f32, movement.reach(world.largest_radius())];
    let mut terms = [usual; TASK];
    let moves = &mut Moves {
        from_x: &from_x[..len],
        from_y: &from_y[..len],
        x: &mut x[..len],
        y: &mut y[..len],
        vx: &mut vx[..len],
        vy: &mut vy[..len],
        memos: &mut memos[..len],
        terms: &mut terms[..len],
        dt,
    };
    movement.move_scattered(&walkers[..len], moves);

    for (index, (decision, update)) in decisions.iter_mut().zip(updates).enumerate() {
        let walker = walkers[index];
        let state = states[index];
        let at = walker.position();
        let mut velocity = Vec2::new(vx[index], vy[index]);
        if !is_within_limit(velocity) {
            velocity =
                if velocity.is_finite() { velocity.capped(VELOCITY_LIMIT) } else { Vec2::ZERO };
        }
        let hops = world.is_cellular() && !is_pinned(state);
        let step = Segment::new(at, if hops { Local::new(x[index], y[index]) } else { at });
        *update = Update { slot: slots[index], step, velocity, memo: memos[index], state };
        update.guard(world.plan(), dt);
        let is_still = state.status != Status::Walking
            && update.velocity.length_squared() < REST_SPEED * REST_SPEED;
        if is_pinned(state) || is_still {
            update.velocity = if is_pinned(state) { walker.velocity() } else { Vec2::ZERO };
        }
        // `max` also takes care of a NaN.
        let [holds_for, heeds_within] = terms[index].map(|term| term.max(0.0));
        *decision = Decision {
            id: ids[index],
            at,
            velocity: update.velocity,
            wanted_speed: walker.speed,
            holds_for,
            heeds_within,
            is_at_rest: is_still || is_pinned(state),
        };
    }
}

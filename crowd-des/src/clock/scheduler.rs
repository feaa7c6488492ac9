//! Keeps track of who is due to decide, and of whom their moves wake.

use crowd_core::{Agent, AgentId, Due, Status, World};
use rayon::prelude::*;

use super::calendar::Calendar;
use super::schedule::{Broadcast, NEVER, Schedule, Tick};

/// How many people one parallel task takes.
const PEOPLE_PER_TASK: usize = 512;
/// The ticks between passes over everybody to find the largest wake radius that is still in use.
const WAKE_RADIUS_REVIEW_TICKS: u64 = 64;

/// The event queue, and the scratch space for finding who is woken.
#[derive(Clone, Debug, Default)]
pub(super) struct Scheduler {
    pub(super) calendar: Calendar<AgentId>,
    /// A bound on the wake radius of anybody who is not due, in metres. It limits each search.
    pub(super) largest_wake_radius: f32,
    /// The new schedules of those who have just decided.
    updated: Vec<Schedule>,
    /// The rows of those who send their position to their neighbours, each with the ticks that its
    /// stride has lasted.
    senders: Vec<(u32, u32)>,
    /// The calendar's entries for the present tick, each with its row.
    current_bucket: Vec<(AgentId, Option<usize>)>,
    /// For each task, the rows of those who receive a message.
    receivers: Vec<Vec<u32>>,
}

/// Puts a person in the calendar, unless it is already there for no later than it falls due.
#[inline]
fn enqueue(calendar: &mut Calendar<AgentId>, schedule: &mut Schedule, id: AgentId, now: u64) {
    if schedule.due != NEVER && !(now..=schedule.due).contains(&schedule.queued_for) {
        schedule.queued_for = now + calendar.enqueue(schedule.due - now, id);
    }
}

impl Scheduler {
    pub(super) fn new(calendar: Calendar<AgentId>, largest_wake_radius: f32) -> Self {
        Self { calendar, largest_wake_radius, ..Self::default() }
    }

    /// Converts everybody's wait to a new length of tick, of which `ratio` make an old one.
    pub(super) fn rescale(
        &mut self,
        world: &World,
        schedules: &mut [Schedule],
        now: u64,
        ratio: f64,
    ) {
        self.calendar.clear();
        for (agent, schedule) in world
            .people()
            .zip(schedules)
            .filter(|(_, schedule)| (now..NEVER).contains(&schedule.due))
        {
            let ticks = ((schedule.due - now + 1) as f64 * ratio).clamp(1.0, 1e15) as u64;
            schedule.due = now + ticks - 1;
            schedule.queued_for = 0;
            enqueue(&mut self.calendar, schedule, agent.id(), now);
        }
    }

    /// Takes in a step's decisions, and names those who fall due at its end.
    pub(super) fn schedule(
        &mut self,
        world: &World,
        schedules: &mut [Schedule],
        tick: Tick,
        due: &mut Due,
    ) {
        if tick.number.is_multiple_of(WAKE_RADIUS_REVIEW_TICKS) {
            // Otherwise one large person would widen every search for good.
            let widest = schedules.iter().map(|schedule| schedule.wake_radius).fold(0.0, f32::max);
            self.largest_wake_radius = self.largest_wake_radius.min(widest);
        }
        self.record_decisions(world, schedules, tick, due);
        self.pop_due(world, schedules, tick.number, due);
        if due.count() < world.agents().len() {
            self.find_receivers(world, schedules, tick, due);
            self.wake_receivers(world, schedules, tick, due);
        }
        self.senders.clear();
        self.calendar.advance();
    }

    /// Updates the schedules of those who have just decided, and lists those who send a message.
    fn record_decisions(
        &mut self,
        world: &World,
        schedules: &mut [Schedule],
        tick: Tick,
        due: &mut Due,
    ) {
        let rows = world.deciding().unwrap_or_default();
        let decisions = world.decisions().unwrap_or_default();
        self.updated.resize(rows.len(), Schedule::default());
        let tasks = (
            rows.par_chunks(PEOPLE_PER_TASK),
            decisions.par_chunks(PEOPLE_PER_TASK),
            self.updated.par_chunks_mut(PEOPLE_PER_TASK),
        );
        tasks.into_par_iter().for_each(|(rows, decisions, updated)| {
            // In a loop of their own, the cache misses overlap.
            for (schedule, &row) in updated.iter_mut().zip(rows) {
                *schedule = schedules[row as usize];
            }
            let people = rows.iter().filter_map(|&row| world.in_row(row as usize));
            for ((schedule, agent), decision) in updated.iter_mut().zip(people).zip(decisions) {
                *schedule = schedule.after(agent, decision, tick);
            }
        });
        for ((&row, decision), schedule) in rows.iter().zip(decisions).zip(&mut self.updated) {
            if schedule.due == tick.number {
                world.in_row(row as usize).into_iter().for_each(|agent| due.add(agent));
                schedule.broadcast = Broadcast::Current;
            } else {
                self.largest_wake_radius = self.largest_wake_radius.max(schedule.wake_radius);
                enqueue(&mut self.calendar, schedule, decision.id(), tick.number);
                if schedule.broadcast != Broadcast::Never {
                    continue;
                }
                schedule.broadcast = Broadcast::At(decision.position());
            }
            self.senders.push((row, 1));
        }
        for (&row, &schedule) in rows.iter().zip(&self.updated) {
            schedules[row as usize] = schedule;
        }
    }

    /// Takes the present tick's people out of the calendar. Those who are due decide, and the rest
    /// go back in.
    fn pop_due(&mut self, world: &World, schedules: &mut [Schedule], now: u64, due: &mut Due) {
        self.calendar.take(|id| self.current_bucket.push((id, world.agents().row(id))));
        // An entry that has been replaced by an earlier one no longer counts.
        self.current_bucket
            .retain(|&(_, row)| row.is_some_and(|row| schedules[row].queued_for == now));
        for (id, row) in self.current_bucket.drain(..) {
            let Some(agent) = row.and_then(|row| world.in_row(row)) else { continue };
            let schedule = &mut schedules[agent.row()];
            schedule.queued_for = if schedule.queued_for == now { 0 } else { schedule.queued_for };
            if schedule.due > now {
                enqueue(&mut self.calendar, schedule, id, now);
            } else if schedule.due == now && !due.contains(agent) {
                due.add(agent);
                if !schedule.is_woken_early {
                    schedule.broadcast = Broadcast::Current;
                    self.senders.push((agent.row() as u32, schedule.ticks_held(now)));
                }
            }
        }
    }

    /// Finds those whose wake radius holds the spot where this step leaves a sender, unless they
    /// are due anyhow.
    fn find_receivers(&mut self, world: &World, schedules: &[Schedule], tick: Tick, due: &Due) {
        // In the order of the rows, the searches share their cache misses.
        self.senders.sort_unstable_by_key(|&(row, _)| row);
        let tasks = self.senders.len().div_ceil(PEOPLE_PER_TASK);
        self.receivers
            .resize_with(tasks.max(self.receivers.len()), || Vec::with_capacity(PEOPLE_PER_TASK));
        (self.senders.par_chunks(PEOPLE_PER_TASK), &mut self.receivers).into_par_iter().for_each(
            |(senders, receivers)| {
                for &(row, ticks) in senders {
                    let Some(sender) = world.in_row(row as usize) else { continue };
                    let walks = !world.is_cellular() && sender.status() != Status::Manual;
                    let stride =
                        sender.velocity() * if walks { ticks as f32 * tick.seconds } else { 0.0 };
                    let is_woken = |other: &Agent<'_>| {
                        let distance = other.position().distance(sender.position() + stride);
                        distance <= self.largest_wake_radius
                            && !due.contains(*other)
                            && distance <= schedules[other.row()].wake_radius
                    };
                    let near = sender.neighbours(self.largest_wake_radius + stride.length());
                    near.filter(is_woken).for_each(|other| receivers.push(other.row() as u32));
                }
            },
        );
    }

    /// Brings each receiver's next decision forward, but not to sooner than the fair fixed clock
    /// would have it.
    fn wake_receivers(
        &mut self,
        world: &World,
        schedules: &mut [Schedule],
        tick: Tick,
        due: &mut Due,
    ) {
        let rows = self.receivers.iter_mut().flat_map(|receivers| receivers.drain(..));
        for receiver in rows.filter_map(|row| world.in_row(row as usize)) {
            due.count_message(receiver);
            let schedule = &mut schedules[receiver.row()];
            let soonest = tick.number
                + tick.fair_ticks.saturating_sub(schedule.ticks_held(tick.number).into());
            if soonest == tick.number {
                due.add(receiver);
            } else if soonest < schedule.due {
                schedule.due = soonest;
                schedule.is_woken_early = true;
                enqueue(&mut self.calendar, schedule, receiver.id(), tick.number);
            }
        }
    }
}

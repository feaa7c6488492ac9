//! Brings the world up to date with a backend's report.

use super::session::BackendSession;
use crate::agents::VELOCITY_LIMIT;
use crate::backend::{BackendEvent, Report};
use crate::{Engine, Error, Local, Result, Segment};

/// The error for a report that is wrong, which is always the backend's fault.
fn invalid_report() -> Error {
    Error::part("the backend's report does not fit the crowd that it was given")
}

impl BackendSession {
    /// Plays the entries and arrivals in the order that the engine would have made them.
    pub(super) fn replay(&mut self, engine: &mut Engine, report: &mut Report) -> Result<()> {
        let is_cellular = engine.world.is_cellular();
        report.events.sort_unstable_by_key(|&(step, ticket, event)| {
            (step, matches!(event, BackendEvent::Entered(_)) != is_cellular, ticket)
        });
        let mut counted = self.fetched;
        let mut count_until = |engine: &mut Engine, step: u32| {
            let steps = step.saturating_sub(counted);
            let moves = u64::from(steps) * engine.world.agents.len() as u64;
            engine.world.counts.agent_steps += moves;
            engine.world.counts.decisions += moves;
            counted += steps;
        };
        let is_alike = |a: &(u32, u32, BackendEvent), b: &(u32, u32, BackendEvent)| {
            a.0 == b.0 && std::mem::discriminant(&a.2) == std::mem::discriminant(&b.2)
        };
        for alike in report.events.chunk_by(is_alike) {
            let is_early = is_cellular && matches!(alike[0].2, BackendEvent::Entered(_));
            let done = alike[0].0.saturating_add(u32::from(!is_early));
            count_until(engine, done);
            self.set_time(engine, done);
            let mut arrivals = Vec::new();
            for &(_, ticket, event) in alike {
                match event {
                    BackendEvent::Entered(at) => {
                        self.enter(engine, ticket, at).ok_or_else(invalid_report)?
                    }
                    BackendEvent::Reached(place, path) => arrivals.push((ticket, place, path)),
                }
            }
            self.arrive(engine, arrivals).ok_or_else(invalid_report)?;
        }
        count_until(engine, self.made);
        self.set_time(engine, self.made);
        self.place_people(engine, report).ok_or_else(invalid_report)?;

        let last = self.first.after(self.made - 1);
        // The backend has ended these delays itself.
        while engine.systems.delays.pop_due(last.start()).is_some() {}
        engine.world.counts.queued = engine.systems.sources.queued(last.entry_time(is_cellular));
        engine.end_step();
        self.fetched = self.made;
        Ok(())
    }

    fn set_time(&self, engine: &mut Engine, steps: u32) {
        let next = self.first.after(steps);
        engine.world.time = next.start();
        engine.world.steps = next.number;
    }

    fn row(&self, engine: &Engine, ticket: u32) -> Option<usize> {
        engine.world.agents.row(*self.ids.get(ticket as usize)?)
    }

    fn enter(&mut self, engine: &mut Engine, ticket: u32, at: Local) -> Option<()> {
        let index = (ticket as usize).checked_sub(self.ids.len() - self.newcomers.len())?;
        let (source, body) = self.newcomers.get(index).filter(|_| at.is_finite())?.clone();
        engine.systems.sources.list[source].entered += 1;
        self.ids[ticket as usize] = engine.let_in(at, body);
        Some(())
    }

    fn arrive(&self, engine: &mut Engine, arrivals: Vec<(u32, usize, Segment)>) -> Option<()> {
        let agents = &engine.world.agents;
        let keyed = arrivals.into_iter().map(|(ticket, place, path)| {
            let slot = agents.columns.slot[self.row(engine, ticket)?];
            let order = (agents.strips().of(path.start.y), path.start.x, slot);
            let place = engine.world.places.get(place).filter(|place| !place.is_removed)?.id;
            let is_valid = path.start.is_finite() && path.end.is_finite();
            is_valid.then_some((order, ticket, place, path))
        });
        let mut keyed: Vec<_> = keyed.collect::<Option<_>>()?;
        // Arrivals go from the last row to the first, as the rows were before the move.
        keyed.sort_unstable_by(|a, b| b.0.partial_cmp(&a.0).unwrap_or(std::cmp::Ordering::Equal));
        for (_, ticket, place, path) in keyed {
            let row = self.row(engine, ticket)?;
            engine.world.agents.put(row, path.end);
            engine.arrive(row, place, path.start);
            if let Some(row) = self.row(engine, ticket) {
                engine.world.agents.columns.state[row].arriving = true;
            }
        }
        Some(())
    }

    fn place_people(&self, engine: &mut Engine, report: &Report) -> Option<()> {
        for person in &report.people {
            let is_valid = person.at.is_finite() && person.velocity.is_finite();
            let row = self.row(engine, person.ticket).filter(|_| is_valid)?;
            engine.world.agents.put(row, person.at);
            let columns = &mut engine.world.agents.columns;
            let velocity = person.velocity.capped(VELOCITY_LIMIT);
            (columns.vx[row], columns.vy[row]) = (velocity.x, velocity.y);
            columns.memo[row] = person.memo;
            // The engine has given somebody who arrived its status.
            if !std::mem::take(&mut columns.state[row].arriving) {
                columns.state[row].status = person.status;
            }
        }
        (report.people.len() == engine.world.agents.len()).then_some(())
    }
}

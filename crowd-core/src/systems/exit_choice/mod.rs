//! Asks an [`ExitChoice`] where people leave, and holds its answers to the engine's guarantees.

mod stock;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};
pub(crate) use stock::{STOCK_KIND, StoredStockChoice};
pub use stock::{SecondChoice, StockExitChoice};

use crate::world::Router;
use crate::{Agent, Evacuee, ExitChoice, Goal, PlaceId, Result, World, check_range};

/// Runs the simulation's [`ExitChoice`].
pub(crate) struct ExitChooser {
    pub(crate) rule: Box<dyn ExitChoice>,
    /// The seconds between reviews, in which everybody on the way out is asked again.
    interval: Option<f64>,
    last_review: f64,
}

/// The stored form of an [`ExitChooser`]. The rule saves its own state. It is frozen.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct StoredExitChooser {
    last_review: f64,
}

/// Where a person who wants to leave is to go.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Outcome {
    /// The person takes the shortest route to this goal, which it shares with others. It may have none.
    Shortest(Goal),
    /// The person has a way to this exit, and has now made this many choices.
    Chosen {
        exit: PlaceId,
        choices: u8,
    },
    NoWay,
}

impl ExitChooser {
    pub(crate) fn new(rule: Box<dyn ExitChoice>) -> Self {
        Self { rule, interval: None, last_review: 0.0 }
    }

    pub(crate) fn prepare(&mut self, world: &World) -> Result<()> {
        self.rule.prepare(world)?;
        self.read_interval()
    }

    fn read_interval(&mut self) -> Result<()> {
        let check = |seconds| check_range("the exit choice's interval", seconds, 0.01..=1e9, "s");
        self.interval = self.rule.interval().map(check).transpose()?;
        Ok(())
    }

    /// The time at which everybody on the way out is next asked again, if the rule wants that.
    pub(crate) fn next_review(&self) -> Option<f64> {
        self.interval.map(|interval| self.last_review + interval)
    }

    /// Returns whether a review is due, and counts it as made if so.
    pub(crate) fn take_review(&mut self, world: &World) -> bool {
        let is_due = self.next_review().is_some_and(|time| world.has_reached(time));
        if is_due {
            self.last_review = world.time();
        }
        is_due
    }

    /// Decides where the person in `row` leaves. Its goal must be an exit, or the nearest one.
    pub(super) fn choose(&mut self, mut router: Router<'_>, row: usize) -> Outcome {
        let own_exit = match Agent::new(&router, row).goal() {
            Goal::To(exit) => Some(exit),
            _ => None,
        };
        let has_found_closed = Agent::new(&router, row).has_found_exit_closed();
        if let Some(exit) = own_exit
            && !has_found_closed
            && keeps_own_exit(&mut router, row, exit)
        {
            return Outcome::Shortest(Goal::To(exit));
        }

        let mut person = Evacuee::new(router, row);
        let own_exit = own_exit.filter(|&exit| has_found_closed && person.distance(exit).is_some());
        let exit = match own_exit.or_else(|| self.rule.choose(&mut person)) {
            Some(exit) => person.distance(exit).map(|_| exit),
            // The shared route to the nearest exit would lead back to the one that was found closed.
            None if has_found_closed => nearest_exit(&mut person),
            None => return Outcome::Shortest(Goal::NearestExit),
        };
        let Some(exit) = exit else { return Outcome::NoWay };
        let choices = person.choices() as u8;
        let is_change_of_mind = !has_found_closed && person.agent().chosen_exit() != Some(exit);
        Outcome::Chosen { exit, choices: choices.saturating_add(is_change_of_mind.into()).max(1) }
    }

    pub(crate) fn store(&self) -> StoredExitChooser {
        StoredExitChooser { last_review: self.last_review }
    }

    pub(crate) fn restore(stored: StoredExitChooser, rule: Box<dyn ExitChoice>) -> Result<Self> {
        let mut chooser = Self { last_review: stored.last_review, ..Self::new(rule) };
        chooser.read_interval()?;
        Ok(chooser)
    }
}

/// Whether somebody who has found no exit closed stays bound for its own.
///
/// It gives that up only if the exit is known to be closed, or something may have cut it off. A person
/// whom the plan itself leaves with no way waits, so that the fault in the plan shows.
fn keeps_own_exit(router: &mut Router<'_>, row: usize, exit: PlaceId) -> bool {
    if !router.places[exit.index()].seems_open() {
        return false;
    }
    !router.routes.is_partly_blocked() || {
        let route = router.onward_route(row, Goal::To(exit));
        router.routes.leads_on(route, Agent::new(router, row).position())
    }
}

fn nearest_exit(person: &mut Evacuee<'_>) -> Option<PlaceId> {
    let ways = person.exits().filter_map(|exit| Some((person.distance(exit)?, exit)));
    ways.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, exit)| exit)
}

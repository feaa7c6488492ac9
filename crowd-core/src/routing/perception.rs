//! The plan as it seems to people who have not found every unannounced door and obstacle.

use crate::{Bounds, Plan, Region};

/// The most perceived plans that are built. Past it, somebody who learns of one obstruction learns of all.
pub(super) const PERCEIVED_PLAN_LIMIT: usize = 16;

/// The ground that a closed door or an obstacle takes.
#[derive(Clone, Debug)]
pub(crate) struct Obstruction {
    pub(crate) region: Region,
    /// The obstruction's bit in people's knowledge, or 0 if everybody knows of it.
    pub(crate) unannounced: u64,
}

impl PartialEq for Obstruction {
    fn eq(&self, other: &Self) -> bool {
        self.unannounced == other.unannounced && self.region.edges() == other.region.edges()
    }
}

/// Where the walls have changed. An obstruction that has been announced is in both lists.
#[derive(Debug, Default)]
pub(crate) struct WallChange {
    /// The box round each obstruction that has come.
    pub(crate) blocked: Vec<Bounds>,
    /// The box round each obstruction that has gone.
    pub(crate) freed: Vec<Bounds>,
}

/// The obstructions on a plan, and the plans that lack some of them.
pub(super) struct Perception {
    /// The plan with no obstacle and every door open.
    pub(super) bare: Plan,
    pub(super) obstructions: Vec<Obstruction>,
    /// The bits of all the unannounced obstructions.
    pub(super) unannounced: u64,
    /// The perceived plans that have been built, each with the bits of the obstructions that it lacks.
    pub(super) plans: Vec<(u64, Plan)>,
}

impl Perception {
    pub(super) fn new(bare: Plan, obstructions: Vec<Obstruction>) -> Self {
        let unannounced = obstructions.iter().fold(0, |bits, own| bits | own.unannounced);
        Self { bare, obstructions, unannounced, plans: Vec::new() }
    }

    /// Builds the plan with every obstruction but those whose bits are in `unknown`.
    ///
    /// Only what differs from the plan `like` is worked out, which makes no difference to the result.
    pub(super) fn build_plan(&self, unknown: u64, like: &Plan) -> Plan {
        let known = self.obstructions.iter().filter(|own| own.unannounced & unknown == 0);
        self.bare.without_reusing(&Vec::from_iter(known.map(|own| &own.region)), like)
    }

    /// The perceived plan that lacks the obstructions in `unknown`, if it has been built.
    pub(super) fn plan(&self, unknown: u64) -> Option<&Plan> {
        self.plans.iter().find(|(lacks, _)| *lacks == unknown).map(|(_, plan)| plan)
    }

    /// Returns the bits of the obstructions that somebody with the bits `known` is unaware of, and
    /// builds that person's plan if it is new.
    ///
    /// Partial knowledge counts as full if it would pass the limit on plans, or unless `has_room` for
    /// more routes. Those who know nothing always get their plan.
    pub(super) fn unknown_to(&mut self, known: u64, has_room: bool, true_plan: &Plan) -> u64 {
        let unknown = self.unannounced & !known;
        let is_partial = unknown != self.unannounced;
        if unknown == 0 || is_partial && !has_room {
            return 0;
        }
        if self.plan(unknown).is_none() {
            if is_partial && self.plans.len() >= PERCEIVED_PLAN_LIMIT {
                return 0;
            }
            self.plans.push((unknown, self.build_plan(unknown, true_plan)));
        }
        unknown
    }
}

//! Runs the rules on their own, with no crowd simulation.

use std::fmt;

use crowd_core::{Purpose, Stream};
use rayon::prelude::*;

use super::step_view::Occupancy;
use super::{Action, AgentTypeId, Error, Fields, Member, Result, Rules, Site};

const CONFLICTS: Purpose = Purpose::new("crowd-fields/sca/contests");

/// Names an agent of an [`Automaton`]. It is never given again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct OccupantId(u64);

impl OccupantId {
    /// Agents are numbered from 1, in the order of their adding.
    pub fn number(self) -> u64 {
        self.0
    }
}

impl fmt::Display for OccupantId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "agent {}", self.0)
    }
}

/// An agent of an [`Automaton`], as it is now.
#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Occupant<'a, S> {
    /// The agent's id.
    pub id: OccupantId,
    /// The agent's type.
    pub agent_type: AgentTypeId,
    /// The site that the agent is on.
    pub site: Site,
    /// The agent's state.
    pub state: &'a S,
}

/// Runs [`Rules`] with at most one agent on each site. All act at once, and one seed gives one result
/// on any number of threads.
///
/// The fields always hold what the agents emit where they are now. A method that takes an id refuses a
/// stale one, and one that leads to an emission refuses an intensity that is not finite.
pub struct Automaton<S> {
    rules: Rules<S>,
    /// The agents in the order of their ids. The removed stay, on no site, until the next step.
    members: Vec<Member<S>>,
    occupancy: Occupancy,
    has_removed: bool,
    seed: u64,
    steps: u64,
    added: u64,
    actions: Vec<Action<S>>,
    /// Each site that is wanted in this step, with the row of the agent who wants it.
    claims: Vec<(Site, u32)>,
}

impl<S: Send + Sync + 'static> Automaton<S> {
    /// An automaton with no agents yet.
    pub fn new(rules: Rules<S>, seed: u64) -> Self {
        let occupancy = Occupancy::new(rules.fields.space());
        let (members, actions, claims) = Default::default();
        Self {
            rules,
            members,
            occupancy,
            has_removed: false,
            seed,
            steps: 0,
            added: 0,
            actions,
            claims,
        }
    }

    /// The space and the fields.
    pub fn fields(&self) -> &Fields {
        &self.rules.fields
    }

    /// The space and the fields, for adding and removing sources. Agents emit into a new field from
    /// the next step's end.
    pub fn fields_mut(&mut self) -> &mut Fields {
        &mut self.rules.fields
    }

    /// How many steps the automaton has made.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Every agent, in the order of the ids.
    pub fn occupants(&self) -> impl Iterator<Item = Occupant<'_, S>> {
        (0..self.members.len())
            .map(|row| self.in_row(row))
            .filter(|one| one.site != Occupancy::NOWHERE)
    }

    /// The agent on a site, if there is one.
    pub fn occupant(&self, site: Site) -> Option<Occupant<'_, S>> {
        self.occupancy.rows_on(site).next().map(|row| self.in_row(row))
    }

    /// An agent's site.
    ///
    /// # Errors
    /// If the id is stale.
    pub fn site(&self, id: OccupantId) -> Result<Site> {
        Ok(self.occupancy.sites[self.row(id)?])
    }

    /// An agent's state.
    ///
    /// # Errors
    /// If the id is stale.
    pub fn state(&self, id: OccupantId) -> Result<&S> {
        Ok(&self.members[self.row(id)?].state)
    }

    /// Adds an agent.
    ///
    /// # Errors
    /// If the type or the site is unknown, or the site is taken.
    pub fn add(&mut self, agent_type: AgentTypeId, site: Site, state: S) -> Result<OccupantId> {
        let id = OccupantId(self.added + 1);
        self.check(id, site)?;
        self.rules.collect([(id.0, site, agent_type, &state)].into_iter())?;
        self.added += 1;
        self.members.push(Member::new(agent_type, state));
        self.occupancy.push(site, id.0);
        // After an error the caller has no id by which to remove the agent.
        self.rules.spread(Some(id.0)).inspect_err(|_| _ = self.remove(id)).map(|()| id)
    }

    /// Removes an agent.
    ///
    /// # Errors
    /// If the id is stale.
    pub fn remove(&mut self, id: OccupantId) -> Result<()> {
        self.occupancy.move_to(self.row(id)?, Occupancy::NOWHERE);
        self.has_removed = true;
        self.rules.collect(std::iter::empty())?;
        self.rules.spread(Some(id.0))
    }

    /// Puts an agent on any site, as a host does with an avatar.
    ///
    /// # Errors
    /// If the id is stale, or the site is unknown or taken.
    pub fn set_site(&mut self, id: OccupantId, site: Site) -> Result<()> {
        let row = self.row(id)?;
        self.check(id, site)?;
        let Member { agent_type, state } = &self.members[row];
        self.rules.collect([(id.0, site, *agent_type, state)].into_iter())?;
        self.occupancy.move_to(row, site);
        self.rules.spread(Some(id.0))
    }

    /// Changes an agent's state.
    ///
    /// # Errors
    /// If the id is stale.
    pub fn set_state(&mut self, id: OccupantId, state: S) -> Result<()> {
        let row = self.row(id)?;
        self.rules.collect(
            [(id.0, self.occupancy.sites[row], self.members[row].agent_type, &state)].into_iter(),
        )?;
        self.members[row].state = state;
        self.rules.spread(Some(id.0))
    }

    /// Has everybody choose an action, settles the reactions and the contested sites, carries all
    /// out, and spreads the emissions that have changed.
    ///
    /// # Errors
    /// If a rule senses an unknown field, moves to a site that is not adjacent, or emits an intensity
    /// that is not finite. The step is then not made. If a field's type gives a NaN, it is made.
    pub fn step(&mut self) -> Result<()> {
        self.forget_removed();
        let view = self.rules.view((&self.members, &self.occupancy), [self.seed, self.steps], None);
        view.choose_actions(&mut self.actions)?;
        self.resolve_conflicts();

        let Occupancy { sites, numbers, .. } = &self.occupancy;
        self.rules.collect(self.actions.iter().zip(&self.members).enumerate().map(
            |(row, (action, member))| {
                let site = if let Action::Transport(site) = *action { site } else { sites[row] };
                let state = if let Action::Trigger(state) = action { state } else { &member.state };
                (numbers[row], site, member.agent_type, state)
            },
        ))?;
        for (row, action) in self.actions.drain(..).enumerate() {
            match action {
                Action::Trigger(state) => self.members[row].state = state,
                Action::Transport(site) => self.occupancy.move_to(row, site),
                _ => {}
            }
        }
        self.steps += 1;
        self.rules.spread(None)
    }

    /// Leaves each empty site to one of those who want it, at random, and each taken one to none.
    fn resolve_conflicts(&mut self) {
        self.claims.clear();
        self.claims.extend(self.actions.iter().zip(0..).filter_map(
            |(action, row)| match *action {
                Action::Transport(site) => Some((site, row)),
                _ => None,
            },
        ));
        self.claims
            .par_sort_unstable_by_key(|&(site, row)| u64::from(site.0) << 32 | u64::from(row));
        let draws = Stream::new(self.seed, CONFLICTS).key(self.steps);
        for rivals in self.claims.chunk_by(|a, b| a.0 == b.0) {
            let site = rivals[0].0;
            let winner = (!self.occupancy.is_taken(site))
                .then(|| draws.clone().key(site.0.into()).below(rivals.len()));
            for (_, &(_, row)) in
                rivals.iter().enumerate().filter(|&(index, _)| Some(index) != winner)
            {
                self.actions[row as usize] = Action::Hold;
            }
        }
    }

    fn forget_removed(&mut self) {
        if std::mem::take(&mut self.has_removed) {
            let kept = Vec::from_iter(self.occupants().map(|one| (one.site, one.id.0)));
            let mut sites = self.occupancy.sites.iter();
            self.members.retain(|_| sites.next() != Some(&Occupancy::NOWHERE));
            self.occupancy.clear();
            kept.into_iter().for_each(|(site, number)| self.occupancy.push(site, number));
        }
    }

    fn in_row(&self, row: usize) -> Occupant<'_, S> {
        let Member { agent_type, state } = &self.members[row];
        let site = self.occupancy.sites[row];
        Occupant {
            id: OccupantId(self.occupancy.numbers[row]),
            agent_type: *agent_type,
            site,
            state,
        }
    }

    fn row(&self, id: OccupantId) -> Result<usize> {
        let row = self.occupancy.numbers.binary_search(&id.0).ok();
        row.filter(|&row| self.occupancy.sites[row] != Occupancy::NOWHERE)
            .ok_or(Error::UnknownOccupant { id })
    }

    /// Checks that a site exists, and holds nobody but `id`.
    fn check(&self, id: OccupantId, site: Site) -> Result<()> {
        match self.occupant(self.fields().space().check(site)?) {
            Some(other) if other.id != id => Err(Error::Taken { site, by: other.id }),
            _ => Ok(()),
        }
    }
}

impl<S> fmt::Debug for Automaton<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Automaton")
            .field("rules", &self.rules)
            .field("steps", &self.steps)
            .finish_non_exhaustive()
    }
}

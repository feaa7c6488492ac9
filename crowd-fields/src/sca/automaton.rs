//! Agents alone on their graph.

use std::fmt;

use crowd_core::{Purpose, Stream};
use rayon::prelude::*;

use super::scene::Seating;
use super::{Action, AgentTypeId, Error, Fields, Member, Result, Rules, Site};

const CONTESTS: Purpose = Purpose::new("crowd-fields/sca/contests");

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
    /// Its id.
    pub id: OccupantId,
    /// Its type.
    pub agent_type: AgentTypeId,
    /// Its site.
    pub site: Site,
    /// Its state.
    pub state: &'a S,
}

/// Runs [`Rules`] with at most one agent on each site. All act at once, and one seed gives one result
/// on any number of threads.
///
/// The fields always hold what the agents emit where they are now. A method that takes an id refuses a
/// stale one, and one that leads to an emission refuses an intensity that is not finite.
pub struct Automaton<S> {
    rules: Rules<S>,
    /// In the order of their ids. The removed stay, on no site, until the next step.
    members: Vec<Member<S>>,
    seating: Seating,
    has_removed: bool,
    seed: u64,
    steps: u64,
    added: u64,
    actions: Vec<Action<S>>,
    /// A site, and the row of somebody who wants it.
    claims: Vec<(Site, u32)>,
}

impl<S: Send + Sync + 'static> Automaton<S> {
    /// With no agents yet.
    pub fn new(rules: Rules<S>, seed: u64) -> Self {
        let seating = Seating::new(rules.fields.space());
        let (members, actions, claims) = Default::default();
        Self {
            rules,
            members,
            seating,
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

    /// The same, to add and remove sources. Agents emit into a new field from the next step's end.
    pub fn fields_mut(&mut self) -> &mut Fields {
        &mut self.rules.fields
    }

    /// How many steps it has made.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Everybody, in the order of the ids.
    pub fn occupants(&self) -> impl Iterator<Item = Occupant<'_, S>> {
        (0..self.members.len())
            .map(|row| self.in_row(row))
            .filter(|one| one.site != Seating::NOWHERE)
    }

    /// Whoever is on a site.
    pub fn occupant(&self, site: Site) -> Option<Occupant<'_, S>> {
        self.seating.rows_on(site).next().map(|row| self.in_row(row))
    }

    /// An agent's site.
    ///
    /// # Errors
    /// If the id is stale.
    pub fn site(&self, id: OccupantId) -> Result<Site> {
        Ok(self.seating.sites[self.row(id)?])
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
        self.admit(id, site)?;
        self.rules.collect([(id.0, site, agent_type, &state)].into_iter())?;
        self.added += 1;
        self.members.push(Member::new(agent_type, state));
        self.seating.push(site, id.0);
        // Nobody would have the id to remove it by.
        self.rules.spread(Some(id.0)).inspect_err(|_| _ = self.remove(id)).map(|()| id)
    }

    /// Removes an agent.
    ///
    /// # Errors
    /// If the id is stale.
    pub fn remove(&mut self, id: OccupantId) -> Result<()> {
        self.seating.reseat(self.row(id)?, Seating::NOWHERE);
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
        self.admit(id, site)?;
        let Member { agent_type, state } = &self.members[row];
        self.rules.collect([(id.0, site, *agent_type, state)].into_iter())?;
        self.seating.reseat(row, site);
        self.rules.spread(Some(id.0))
    }

    /// Changes an agent's state.
    ///
    /// # Errors
    /// If the id is stale.
    pub fn set_state(&mut self, id: OccupantId, state: S) -> Result<()> {
        let row = self.row(id)?;
        self.rules.collect(
            [(id.0, self.seating.sites[row], self.members[row].agent_type, &state)].into_iter(),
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
        let scene = self.rules.scene((&self.members, &self.seating), [self.seed, self.steps], None);
        scene.deliberate(&mut self.actions)?;
        self.settle_contests();

        let Seating { sites, numbers, .. } = &self.seating;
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
                Action::Transport(site) => self.seating.reseat(row, site),
                _ => {}
            }
        }
        self.steps += 1;
        self.rules.spread(None)
    }

    /// Leaves each empty site to one of those who want it, by lot, and each taken one to none.
    fn settle_contests(&mut self) {
        self.claims.clear();
        self.claims.extend(self.actions.iter().zip(0..).filter_map(
            |(action, row)| match *action {
                Action::Transport(site) => Some((site, row)),
                _ => None,
            },
        ));
        self.claims
            .par_sort_unstable_by_key(|&(site, row)| u64::from(site.0) << 32 | u64::from(row));
        let lots = Stream::new(self.seed, CONTESTS).key(self.steps);
        for rivals in self.claims.chunk_by(|a, b| a.0 == b.0) {
            let site = rivals[0].0;
            let winner = (!self.seating.is_taken(site))
                .then(|| lots.clone().key(site.0.into()).below(rivals.len()));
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
            let mut sites = self.seating.sites.iter();
            self.members.retain(|_| sites.next() != Some(&Seating::NOWHERE));
            self.seating.clear();
            kept.into_iter().for_each(|(site, number)| self.seating.push(site, number));
        }
    }

    fn in_row(&self, row: usize) -> Occupant<'_, S> {
        let (Member { agent_type, state }, site) = (&self.members[row], self.seating.sites[row]);
        Occupant { id: OccupantId(self.seating.numbers[row]), agent_type: *agent_type, site, state }
    }

    fn row(&self, id: OccupantId) -> Result<usize> {
        let row = self.seating.numbers.binary_search(&id.0).ok();
        row.filter(|&row| self.seating.sites[row] != Seating::NOWHERE)
            .ok_or(Error::UnknownOccupant { id })
    }

    fn admit(&self, id: OccupantId, site: Site) -> Result<()> {
        match self.occupant(self.fields().space().admit(site)?) {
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

//! The state at the start of a step, as agents see it.

use std::fmt;
use std::sync::OnceLock;

use crowd_core::{Agent, Purpose, Stream, World};
use rayon::prelude::*;

use super::{
    Action, AgentType, AgentTypeId, Error, FieldId, Fields, Member, Result, Sense, Site, Space,
};

const STEPS: Purpose = Purpose::new("crowd-fields/sca/steps");
const NOBODY: u32 = u32::MAX;
/// The fewest agents that are worth handing to another thread.
const AGENTS_PER_TASK: usize = 512;

/// Where each row's agent is, and who is on each site.
#[derive(Default)]
pub(super) struct Occupancy {
    pub(super) sites: Vec<Site>,
    pub(super) numbers: Vec<u64>,
    /// The first row on each site.
    first: Vec<u32>,
    /// The next row on the same site as each row. Only a simulation's people share sites.
    next: Vec<u32>,
}

impl Occupancy {
    /// The site of a row that takes no part.
    pub(super) const NOWHERE: Site = Site(u32::MAX);

    pub(super) fn new(space: &Space) -> Self {
        Self { first: vec![NOBODY; space.index_limit()], ..Self::default() }
    }

    pub(super) fn push(&mut self, site: Site, number: u64) {
        let row = self.sites.len() as u32;
        self.next.push(
            self.first.get_mut(site.index()).map_or(NOBODY, |first| std::mem::replace(first, row)),
        );
        self.sites.push(site);
        self.numbers.push(number);
    }

    pub(super) fn clear(&mut self) {
        for site in self.sites.drain(..) {
            self.first.get_mut(site.index()).into_iter().for_each(|first| *first = NOBODY);
        }
        self.numbers.clear();
        self.next.clear();
    }

    /// Moves an agent who is alone on its site, and will be alone on the next.
    #[inline]
    pub(super) fn move_to(&mut self, row: usize, to: Site) {
        self.first[std::mem::replace(&mut self.sites[row], to).index()] = NOBODY;
        self.first.get_mut(to.index()).into_iter().for_each(|first| *first = row as u32);
    }

    #[inline]
    pub(super) fn rows_on(&self, site: Site) -> impl Iterator<Item = usize> {
        let some = |row: u32| (row != NOBODY).then_some(row as usize);
        std::iter::successors(self.first.get(site.index()).copied().and_then(some), move |&row| {
            some(self.next[row])
        })
    }

    #[inline]
    pub(super) fn is_taken(&self, site: Site) -> bool {
        self.first.get(site.index()).is_some_and(|&row| row != NOBODY)
    }
}

/// Everything that the rules may read during a step.
pub(super) struct StepView<'a, S> {
    pub(super) fields: &'a Fields,
    pub(super) types: &'a [Box<dyn AgentType<S>>],
    pub(super) members: &'a [Member<S>],
    pub(super) occupancy: &'a Occupancy,
    pub(super) seed: u64,
    pub(super) steps: u64,
    pub(super) world: Option<&'a World>,
    /// A field that a rule has asked for, but that these rules lack.
    pub(super) unknown_field: OnceLock<FieldId>,
}

impl<'a, S: Send + Sync + 'static> StepView<'a, S> {
    /// The agent in a row, if that takes part.
    #[inline]
    pub(super) fn in_row(&'a self, row: usize) -> Option<Situated<'a, S>> {
        (self.occupancy.sites[row] != Occupancy::NOWHERE).then_some(Situated { view: self, row })
    }

    /// Fills in each row's action. A reaction that comes about is a trigger for all who are in it.
    pub(super) fn choose_actions(&'a self, actions: &mut Vec<Action<S>>) -> Result<()> {
        let Occupancy { sites, numbers, .. } = self.occupancy;
        // In the order of the sites, the fields' tiles stay in the cache.
        let mut order =
            Vec::from_iter(sites.iter().zip(0..).map(|(site, row)| u64::from(site.0) << 32 | row));
        order.par_sort_unstable();
        let act = |&entry: &u64| {
            let row = entry as u32 as usize;
            let action = self.in_row(row).map_or(Action::Pass, |me| me.rules().act(me));
            let is_not_adjacent = matches!(action, Action::Transport(to) if self.fields.space().adjacent(sites[row]).all(|site| site != to));
            (action, is_not_adjacent)
        };
        let chosen: Vec<_> = order.par_iter().with_min_len(AGENTS_PER_TASK).map(act).collect();
        actions.clear();
        actions.resize_with(sites.len(), || Action::Pass);
        for (row, (action, is_not_adjacent)) in
            order.into_iter().map(|entry| entry as u32 as usize).zip(chosen)
        {
            if let (&Action::Transport(to), true) = (&action, is_not_adjacent) {
                return Err(Error::NotAdjacent { number: numbers[row], from: sites[row], to });
            }
            actions[row] = action;
        }
        self.resolve_reactions(actions);
        self.unknown_field.get().map_or(Ok(()), |&field| self.fields.get(field).map(drop))
    }
}

/// One agent, and what is round it.
pub struct Situated<'a, S> {
    pub(super) view: &'a StepView<'a, S>,
    pub(super) row: usize,
}

impl<S> Clone for Situated<'_, S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S> Copy for Situated<'_, S> {}

impl<'a, S: 'static> Situated<'a, S> {
    /// The number of the agent's id.
    #[inline]
    pub fn number(self) -> u64 {
        self.view.occupancy.numbers[self.row]
    }

    /// The agent's type.
    #[inline]
    pub fn agent_type(self) -> AgentTypeId {
        self.view.members[self.row].agent_type
    }

    /// The agent's state.
    #[inline]
    pub fn state(self) -> &'a S {
        &self.view.members[self.row].state
    }

    /// The site that the agent is on.
    #[inline]
    pub fn site(self) -> Site {
        self.view.occupancy.sites[self.row]
    }

    /// The space that the agent is in.
    #[inline]
    pub fn space(self) -> &'a Space {
        self.view.fields.space()
    }

    /// How many steps the rules have made.
    pub fn steps(self) -> u64 {
        self.view.steps
    }

    /// The person that the agent is, in a `Simulation`.
    pub fn person(self) -> Option<Agent<'a>> {
        self.view.world?.in_row(self.row)
    }

    /// The agent's own random numbers, which are fresh at each step.
    #[inline]
    pub fn random(self, purpose: Purpose) -> Stream {
        Stream::new(self.view.seed, purpose).key(self.view.steps).key(self.number())
    }

    /// A field, as the agent perceives it in its present state. A field of other rules fails the
    /// step.
    #[inline]
    pub fn senses(self, field: FieldId) -> Sense<'a, S> {
        let known =
            self.view.fields.get(field).inspect_err(|_| _ = self.view.unknown_field.set(field));
        Sense::new(
            self,
            known
                .ok()
                .and_then(|known| Some((known, self.rules().perception(self.state(), field)?))),
        )
    }

    /// The agents on the adjacent sites. In a `Simulation`, also those who share its own.
    pub fn neighbours(self) -> impl Iterator<Item = Self> {
        let sites = [self.site()].into_iter().chain(self.space().adjacent(self.site()));
        let rows = sites.flat_map(move |site| self.view.occupancy.rows_on(site));
        rows.filter(move |&row| row != self.row).map(move |row| Self { row, ..self })
    }

    /// Whether the agent could move to an adjacent site. In a `Simulation` it always can, since the
    /// movement keeps bodies apart.
    #[inline]
    pub fn is_free(self, site: Site) -> bool {
        self.view.world.is_some() || !self.view.occupancy.is_taken(site)
    }

    /// A move to a free adjacent site at random, if there is one.
    #[inline]
    pub fn wander(self) -> Action<S> {
        self.step_to_best(|_| Some(0.0)).map_or(Action::Hold, |(site, _)| Action::Transport(site))
    }

    /// The free adjacent site with the greatest merit, and that merit. Ties are broken at random.
    #[inline]
    pub(super) fn step_to_best(
        self,
        mut merit: impl FnMut(Site) -> Option<f32>,
    ) -> Option<(Site, f32)> {
        let mut best = None::<(Site, f32)>;
        let mut ties = 0;
        let mut draws = self.random(STEPS);
        for site in self.space().adjacent(self.site()) {
            let Some(merit) = merit(site).filter(|_| self.is_free(site)) else { continue };
            let most = best.map_or(f32::NEG_INFINITY, |best| best.1);
            ties = if merit > most { 1 } else { ties + usize::from(merit == most) };
            if merit > most || merit == most && draws.below(ties) == 0 {
                best = Some((site, merit));
            }
        }
        best
    }

    #[inline]
    pub(super) fn rules(self) -> &'a dyn AgentType<S> {
        &*self.view.types[self.agent_type().0 as usize]
    }
}

impl<S: fmt::Debug + 'static> fmt::Debug for Situated<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "agent {} on {}, {:?}", self.number(), self.site(), self.state())
    }
}

//! Agent types that have been checked, with numbers in place of names.

use std::collections::{BTreeMap, VecDeque};

use crowd_core::check_range;

use super::names::{is_among, sorted};
use super::{AllNames, Grants, Id, Names};
use crate::{AgentType, Error, Result, Transition};

/// A transition of one type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Link {
    pub(crate) from: Id,
    pub(crate) action: Id,
    pub(crate) to: Id,
    pub(crate) weight: f64,
}

#[derive(Debug)]
pub(crate) struct Prototype {
    pub(crate) states: Names,
    actions: Vec<Id>,
    /// The default graph.
    pub(super) links: Vec<Link>,
    pub(super) grants: Grants,
    pub(crate) first_states: Vec<Id>,
    /// For each state, the first transition of the shortest way to one of the first states.
    pub(crate) ways_back: Vec<Option<Link>>,
}

impl Prototype {
    pub(super) fn new(given: &AgentType, names: &AllNames, grants: Grants) -> Result<Self> {
        check_range("the number of states", given.states.len(), 1..=1000, "")?;
        let mut prototype = Self {
            states: Names::new("state", &given.states)?,
            actions: names.actions.ids(&given.actions)?,
            links: Vec::new(),
            grants,
            first_states: Vec::new(),
            ways_back: Vec::new(),
        };
        for transition in &given.transitions {
            if transition.types.is_some() {
                let cause = "only a situation's transitions take `types`";
                return Err(crowd_core::Error::part(cause).into());
            }
            prototype.links.push(prototype.link(transition, names)?);
        }
        prototype.check_weights(prototype.links.iter())?;
        prototype.first_states = match &prototype.links[..] {
            [] => (0..given.states.len() as Id).collect(),
            links => sorted(links.iter().map(|link| link.from).collect()),
        };
        Ok(prototype)
    }

    /// Whether the type has both of a transition's states, and its action.
    pub(super) fn has(&self, transition: &Transition, action: Id) -> bool {
        is_among(action, Some(&self.actions))
            && [&transition.from, &transition.to]
                .iter()
                .all(|state| self.states.get(state).is_some())
    }

    pub(super) fn link(&self, transition: &Transition, names: &AllNames) -> Result<Link> {
        let Transition { from, action: name, to, weight, .. } = transition;
        let action = names.actions.id(name)?;
        if !is_among(action, Some(&self.actions)) {
            return Err(Error::Unknown { kind: "action of this type", name: name.clone() });
        }
        let weight = crate::error::within("action", name, || {
            Ok(check_range("weight", *weight, 0.0..=1e9, "")?)
        })?;
        Ok(Link { from: self.states.id(from)?, action, to: self.states.id(to)?, weight })
    }

    /// Refuses a graph in which all the transitions from some state have the weight 0.
    pub(super) fn check_weights<'a>(&self, links: impl Iterator<Item = &'a Link>) -> Result<()> {
        let mut totals = BTreeMap::new();
        links.for_each(|link| *totals.entry(link.from).or_insert(0.0) += link.weight);
        match totals.into_iter().find(|&(_, total)| total == 0.0) {
            Some((state, _)) => Err(Error::ZeroWeights { state: self.states[state].to_owned() }),
            None => Ok(()),
        }
    }

    /// Checks that every state has a way out, given all that situations add, and finds the ways back.
    pub(super) fn complete(&mut self, added: impl Iterator<Item = Link>) -> Result<()> {
        let mut links = Vec::from_iter(
            added.chain(self.links.iter().copied()).filter(|link| link.weight > 0.0),
        );
        let left = sorted(links.iter().map(|link| link.from).collect());
        if let Some(state) =
            (0..self.states.len() as Id).find(|&state| !is_among(state, Some(&left)))
        {
            return Err(Error::NoWayOut { state: self.states[state].to_owned() });
        }
        // The ways back come from a breadth-first search backwards from the first states.
        links.sort_unstable_by_key(|link| (link.to, link.action, link.from));
        self.ways_back = vec![None; self.states.len()];
        let mut queue = VecDeque::from(self.first_states.clone());
        while let Some(state) = queue.pop_front() {
            let inward = links[links.partition_point(|link| link.to < state)..].iter();
            for link in inward.take_while(|link| link.to == state) {
                let way = &mut self.ways_back[usize::from(link.from)];
                if way.is_none() && !is_among(link.from, Some(&self.first_states)) {
                    *way = Some(Link { weight: 1.0, ..*link });
                    queue.push_back(link.from);
                }
            }
        }
        Ok(())
    }
}

//! Merges a type's default graph with what the situations of a zone add.

use super::choice_set::{Factor, Term};
use super::names::{is_among, sorted};
use super::{ChoiceSet, Grants, Id, Link, Rules, SituationRule};

impl Rules {
    fn situations<'a>(&'a self, zone: &'a [Id]) -> impl Iterator<Item = &'a SituationRule> {
        zone.iter().map(|&id| &self.situations[usize::from(id)])
    }

    /// The merged graph's transitions from a state, with probabilities for weights.
    pub(crate) fn merged(&self, agent_type: Id, state: Id, zone: &[Id]) -> Vec<Link> {
        let added = self.situations(zone).flat_map(|situation| situation.links_of(agent_type));
        let all = self.types[usize::from(agent_type)].links.iter().chain(added);
        let mut links =
            Vec::from_iter(all.filter(|link| link.from == state && link.weight > 0.0).copied());
        // They are sorted by weight too, so that the order of the situations cannot show in the rounding.
        links.sort_unstable_by_key(|link| (link.action, link.to, link.weight.to_bits()));
        links.dedup_by(|link, kept| {
            let is_same = (link.action, link.to) == (kept.action, kept.to);
            kept.weight += if is_same { link.weight } else { 0.0 };
            is_same
        });
        let total: f64 = links.iter().map(|link| link.weight).sum();
        links.iter_mut().for_each(|link| link.weight /= total);
        links
    }

    /// Builds all that a decision in a state and zone needs.
    ///
    /// Unless `keeps_all_factors`, the result serves only composition by the product, and leaves out the
    /// inclinations that have no effect on an action. `heeds_action` says whether a sensor must be
    /// read for each action.
    pub(crate) fn choice_set(
        &self,
        (agent_type, state, zone): (Id, Id, &[Id]),
        keeps_all_factors: bool,
        heeds_action: impl Fn(Id) -> bool,
    ) -> ChoiceSet {
        let prototype = &self.types[usize::from(agent_type)];
        let mut choice_set =
            ChoiceSet { links: self.merged(agent_type, state, zone), ..ChoiceSet::default() };
        if choice_set.links.is_empty() {
            choice_set.links.extend(prototype.ways_back[usize::from(state)]);
            choice_set.is_way_back = true;
            return choice_set;
        }
        let grants =
            || self.situations(zone).map(|situation| &situation.grants).chain([&prototype.grants]);
        let union = |of: fn(&Grants) -> &Vec<Id>| sorted(grants().flat_map(of).copied().collect());
        let inclinations = union(|grants| &grants.inclinations);
        let sensors = union(|grants| &grants.sensors);
        let mut wanted = Vec::new();
        for link in 0..choice_set.links.len() {
            let action = choice_set.links[link].action;
            for &inclination in &inclinations {
                let rule = &self.inclinations[usize::from(inclination)];
                if !is_among(agent_type, rule.types.as_ref()) {
                    continue;
                }
                let first = choice_set.terms.len();
                for (effect, given) in (0..).zip(&rule.effects) {
                    if !is_among(action, given.actions.as_ref())
                        || !is_among(given.sensor, Some(&sensors))
                    {
                        continue;
                    }
                    let for_type = given.by_type.iter().find(|&&(owner, _)| owner == agent_type);
                    let read_for = if heeds_action(given.sensor) {
                        action
                    } else {
                        choice_set.links[0].action
                    };
                    wanted.push((given.sensor, given.kind.is_boolean(), read_for));
                    let weight =
                        rule.alpha * for_type.map_or(given.magnitude, |&(_, magnitude)| magnitude);
                    choice_set.terms.push(Term {
                        weight,
                        value: 0,
                        factor: choice_set.factors.len() as u32,
                    });
                    choice_set.effects.push(effect);
                }
                if keeps_all_factors || choice_set.terms.len() > first {
                    let terms = first as u32..choice_set.terms.len() as u32;
                    choice_set.factors.push(Factor { link: link as u32, inclination, terms });
                }
            }
        }
        choice_set.plan_readings(&wanted);
        if !keeps_all_factors {
            choice_set.precompute_booleans(|term| wanted[term].1);
        }
        choice_set
    }
}

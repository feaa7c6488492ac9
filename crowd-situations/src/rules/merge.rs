//! Merges a type's default graph with what the situations of a zone add.

use super::menu::{Factor, Term};
use super::names::{is_among, sorted};
use super::{Gifts, Id, Link, Menu, Rules, SituationRule};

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
        // By weight too, so that the order of the situations cannot show in the rounding.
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

    /// All that a decision in a state and zone needs.
    ///
    /// Unless `is_whole`, it serves only the product, and leaves out the inclinations that have no effect
    /// on an action. `heeds_action` says whether a sensor must be read for each action.
    pub(crate) fn menu(
        &self,
        (agent_type, state, zone): (Id, Id, &[Id]),
        is_whole: bool,
        heeds_action: impl Fn(Id) -> bool,
    ) -> Menu {
        let prototype = &self.types[usize::from(agent_type)];
        let mut menu = Menu { links: self.merged(agent_type, state, zone), ..Menu::default() };
        if menu.links.is_empty() {
            menu.links.extend(prototype.ways_back[usize::from(state)]);
            menu.is_way_back = true;
            return menu;
        }
        let gifts = || self.situations(zone).map(|one| &one.gifts).chain([&prototype.gifts]);
        let union = |of: fn(&Gifts) -> &Vec<Id>| sorted(gifts().flat_map(of).copied().collect());
        let (inclinations, sensors) =
            (union(|gifts| &gifts.inclinations), union(|gifts| &gifts.sensors));
        let mut wanted = Vec::new();
        for link in 0..menu.links.len() {
            let action = menu.links[link].action;
            for &inclination in &inclinations {
                let rule = &self.inclinations[usize::from(inclination)];
                if !is_among(agent_type, rule.types.as_ref()) {
                    continue;
                }
                let first = menu.terms.len();
                for (effect, given) in (0..).zip(&rule.effects) {
                    if !is_among(action, given.actions.as_ref())
                        || !is_among(given.sensor, Some(&sensors))
                    {
                        continue;
                    }
                    let own = given.by_type.iter().find(|&&(owner, _)| owner == agent_type);
                    let read_for =
                        if heeds_action(given.sensor) { action } else { menu.links[0].action };
                    wanted.push((given.sensor, given.kind.is_boolean(), read_for));
                    let weight = rule.alpha * own.map_or(given.magnitude, |own| own.1);
                    menu.terms.push(Term { weight, value: 0, factor: menu.factors.len() as u32 });
                    menu.effects.push(effect);
                }
                if is_whole || menu.terms.len() > first {
                    let terms = first as u32..menu.terms.len() as u32;
                    menu.factors.push(Factor { link: link as u32, inclination, terms });
                }
            }
        }
        menu.plan_readings(&wanted);
        if !is_whole {
            menu.make_switches(|term| wanted[term].1);
        }
        menu
    }
}

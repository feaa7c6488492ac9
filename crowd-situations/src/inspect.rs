//! What the host can ask about people and graphs.

use crowd_core::{Agent, Goal, Point, Vec2, World};

use crate::rules::{Id, Link, Menu, Movement};
use crate::{
    Choice, Doing, Edge, EffectShare, Explanation, Graph, Influence, Mind, Result, Situations,
};

/// Looking at them. A question about somebody with no type gets `None`.
impl Situations {
    /// What a person is doing. `None` before its first step, and while no transition is open to it.
    pub fn doing(&self, agent: Agent<'_>) -> Option<Doing<'_>> {
        let (mind, agent_type) = self.mind_of(agent)?;
        let (act, states) = (mind.act?, &self.rules.types[usize::from(agent_type)].states);
        let rule = &self.rules.actions[usize::from(act.action)];
        let covered = match (rule.movement, agent.goal()) {
            _ if self.is_over(act, agent) => 1.0,
            (Movement::Go, Goal::To(place)) => {
                let to_go =
                    |at| agent.world().places()[place.index()].region().offset_from(at).length();
                1.0 - to_go(agent.live_position()) / to_go(act.origin)
            }
            _ => 0.0,
        };
        let passed = ((agent.world().time() - act.started) / rule.duration) as f32;
        Some(Doing {
            agent_type: &self.rules.names.types[agent_type],
            state: &states[act.from],
            action: &self.rules.names.actions[act.action],
            action_index: act.action.into(),
            next_state: &states[mind.state?],
            started: act.started,
            // `max` also takes care of a NaN.
            progress: passed.max(covered).min(1.0),
            facing: mind.facing,
            is_way_back: act.is_way_back,
        })
    }

    /// The situations that anybody is in, carried ones included, in alphabetical order.
    pub fn zone_of(&self, agent: Agent<'_>) -> Vec<&str> {
        let carried = agent.data::<Mind>().map_or(0, |mind| mind.carried);
        self.named(&self.perceive(agent, Vec2::ZERO, carried).zone)
    }

    /// The situations whose areas hold a point of their simulation's world, in alphabetical order.
    pub fn zone_at(&self, world: &World, point: impl Into<Point>) -> Vec<&str> {
        let mut zone = Vec::new();
        self.areas
            .visit(world.plan(), world.plan().to_local(point), |situation, _| zone.push(situation));
        self.named(&zone)
    }

    /// A type's graph within some situations.
    ///
    /// # Errors
    /// If there is no such type or situation.
    pub fn graph(&self, agent_type: &str, zone: &[&str]) -> Result<Graph<'_>> {
        let names = &self.rules.names;
        let (agent_type, zone) = (names.types.id(agent_type)?, names.situations.ids(zone)?);
        let states = &self.rules.types[usize::from(agent_type)].states;
        let edges = (0..states.len() as Id).flat_map(|state| {
            let own = self.rules.merged(agent_type, state, &[]);
            let edge = move |Link { from, action, to, weight }| Edge {
                from: &states[from],
                action: &names.actions[action],
                to: &states[to],
                probability: weight,
                is_added: own.iter().all(|link| (link.action, link.to) != (action, to)),
            };
            self.rules.merged(agent_type, state, &zone).into_iter().map(edge)
        });
        Ok(Graph { agent_type: &names.types[agent_type], edges: edges.collect() })
    }

    /// The graph that a person has where it is now.
    pub fn graph_of(&self, agent: Agent<'_>) -> Option<Graph<'_>> {
        self.graph(&self.rules.names.types[self.mind_of(agent)?.1], &self.zone_of(agent)).ok()
    }

    /// The probabilities of a person's next decision, were it made here and now, and each effect's
    /// share in them.
    pub fn explain(&self, agent: Agent<'_>) -> Option<Explanation<'_>> {
        let (mind, agent_type) = self.mind_of(agent)?;
        let prototype = &self.rules.types[usize::from(agent_type)];
        let (state, facing) = mind.stance(agent, &prototype.first_states);
        let outlook = self.perceive(agent, facing, mind.carried);
        let mut menu = self.merge((agent_type, state, &outlook.zone), true);
        let mut values = vec![0.0; menu.actions.len()];
        self.read(&menu, &outlook, &mut values);
        let choices = (0..menu.links.len()).map(|link| {
            let Link { action, to, weight, .. } = menu.links[link];
            Choice {
                action: &self.rules.names.actions[action],
                to: &prototype.states[to],
                in_graph: weight,
                probability: self.probability(&menu, link, &values),
                influences: self.influences(&mut menu, link, &values),
            }
        });
        Some(Explanation {
            agent_type: &self.rules.names.types[agent_type],
            state: &prototype.states[state],
            zone: self.named(&outlook.zone),
            choices: choices.collect(),
        })
    }

    fn influences(&self, menu: &mut Menu, link: usize, values: &[f32]) -> Vec<Influence<'_>> {
        let (probability, names) = (self.probability(menu, link, values), &self.rules.names);
        let factors = menu.factors.iter().filter(|factor| factor.link as usize == link);
        let influences = Vec::from_iter(factors.cloned()).into_iter().map(|factor| {
            let rule = &self.rules.inclinations[usize::from(factor.inclination)];
            let effects = Vec::from_iter(factor.terms.clone().map(|index| {
                let weight = std::mem::take(&mut menu.terms[index as usize].weight);
                let share = probability - self.probability(menu, link, values);
                let term = &mut menu.terms[index as usize];
                term.weight = weight;
                let (effect, reading) = (
                    &rule.effects[menu.effects[index as usize] as usize],
                    f64::from(values[term.value as usize]),
                );
                let (sensor, term) =
                    (&names.sensors[effect.sensor], weight / rule.alpha * reading + 0.0);
                EffectShare { sensor, kind: effect.kind, reading, term, share }
            }));
            Influence {
                inclination: &names.inclinations[factor.inclination],
                v: effects.iter().fold(-1.0 / rule.alpha, |v, effect| v + effect.term),
                value: menu.sigmoid(&factor, values),
                effects,
            }
        });
        influences.collect()
    }

    fn probability(&self, menu: &Menu, link: usize, values: &[f32]) -> f64 {
        let mut weights = vec![0.0; menu.links.len()];
        let total = menu.weigh(values, self.compose.as_deref(), &mut weights);
        weights[link] / total
    }

    fn mind_of<'a>(&self, agent: Agent<'a>) -> Option<(&'a Mind, Id)> {
        let mind = agent.data::<Mind>()?;
        Some((mind, mind.type_in(&self.rules)?))
    }

    fn named(&self, zone: &[Id]) -> Vec<&str> {
        let mut names = Vec::from_iter(zone.iter().map(|&id| &self.rules.names.situations[id]));
        names.sort_unstable();
        names.dedup();
        names
    }
}

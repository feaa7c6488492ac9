//! What the host can ask about people and graphs.

use crowd_core::{Agent, Goal, Point, Vec2, World};

use crate::rules::{ChoiceSet, Id, Link, MotionRule};
use crate::{
    Choice, Doing, Edge, EffectShare, Explanation, Graph, Influence, Mind, Result, Situations,
};

/// Inspecting people and graphs. A question about somebody with no type gets `None`.
impl Situations {
    /// What a person is doing. `None` before its first step, and while no transition is open to it.
    pub fn doing(&self, agent: Agent<'_>) -> Option<Doing<'_>> {
        let (mind, agent_type) = self.mind_of(agent)?;
        let act = mind.act?;
        let states = &self.rules.types[usize::from(agent_type)].states;
        let rule = &self.rules.actions[usize::from(act.action)];
        let covered = match (rule.motion, agent.goal()) {
            _ if self.is_over(act, agent) => 1.0,
            (MotionRule::Go, Goal::To(place)) => {
                let to_go =
                    |at| agent.world().places()[place.index()].region().offset_from(at).length();
                1.0 - to_go(agent.live_position()) / to_go(act.origin)
            }
            (MotionRule::GoTo(point), _) => {
                let end = agent.world().plan().to_local(point);
                1.0 - agent.live_position().distance(end) / act.origin.distance(end)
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

    /// The situations that a person is in, carried ones included, in alphabetical order. The person
    /// needs no type.
    pub fn zone_of(&self, agent: Agent<'_>) -> Vec<&str> {
        let carried = agent.data::<Mind>().map_or(0, |mind| mind.carried);
        self.named(&self.perceive(agent, Vec2::ZERO, carried).zone)
    }

    /// The situations whose areas contain a point, in alphabetical order. `world` must be that of
    /// the simulation that runs these situations.
    pub fn zone_at(&self, world: &World, point: impl Into<Point>) -> Vec<&str> {
        let mut zone = Vec::new();
        self.areas
            .visit(world.plan(), world.plan().to_local(point), |situation, _| zone.push(situation));
        self.named(&zone)
    }

    /// A type's default graph, merged with the subgraphs of the situations in `zone`.
    ///
    /// # Errors
    /// If there is no such type or situation.
    pub fn graph(&self, agent_type: &str, zone: &[&str]) -> Result<Graph<'_>> {
        let names = &self.rules.names;
        let agent_type = names.types.id(agent_type)?;
        let zone = names.situations.ids(zone)?;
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
        let (state, facing) = mind.state_and_facing(agent, &prototype.first_states);
        let perception = self.perceive(agent, facing, mind.carried);
        let mut choice_set = self.merge((agent_type, state, &perception.zone), true);
        let mut values = vec![0.0; choice_set.actions.len()];
        self.read(&choice_set, &perception, &mut values);
        let choices = (0..choice_set.links.len()).map(|link| {
            let Link { action, to, weight, .. } = choice_set.links[link];
            Choice {
                action: &self.rules.names.actions[action],
                to: &prototype.states[to],
                in_graph: weight,
                probability: self.probability(&choice_set, link, &values),
                influences: self.influences(&mut choice_set, link, &values),
            }
        });
        Some(Explanation {
            agent_type: &self.rules.names.types[agent_type],
            state: &prototype.states[state],
            zone: self.named(&perception.zone),
            choices: choices.collect(),
        })
    }

    fn influences(
        &self,
        choice_set: &mut ChoiceSet,
        link: usize,
        values: &[f32],
    ) -> Vec<Influence<'_>> {
        let probability = self.probability(choice_set, link, values);
        let names = &self.rules.names;
        let factors = choice_set.factors.iter().filter(|factor| factor.link as usize == link);
        let influences = Vec::from_iter(factors.cloned()).into_iter().map(|factor| {
            let rule = &self.rules.inclinations[usize::from(factor.inclination)];
            let effects = Vec::from_iter(factor.terms.clone().map(|index| {
                // An effect's share is found by leaving its term out for a moment.
                let weight = std::mem::take(&mut choice_set.terms[index as usize].weight);
                let share = probability - self.probability(choice_set, link, values);
                let term = &mut choice_set.terms[index as usize];
                term.weight = weight;
                let effect = &rule.effects[choice_set.effects[index as usize] as usize];
                let reading = f64::from(values[term.value as usize]);
                let sensor = &names.sensors[effect.sensor];
                // Adding zero turns −0 into 0, which prints with no sign.
                let term = weight / rule.alpha * reading + 0.0;
                EffectShare { sensor, kind: effect.kind, reading, term, share }
            }));
            Influence {
                inclination: &names.inclinations[factor.inclination],
                v: effects.iter().fold(-1.0 / rule.alpha, |v, effect| v + effect.term),
                value: choice_set.sigmoid(&factor, values),
                effects,
            }
        });
        influences.collect()
    }

    fn probability(&self, choice_set: &ChoiceSet, link: usize, values: &[f32]) -> f64 {
        let mut weights = vec![0.0; choice_set.links.len()];
        let total = choice_set.weigh(values, self.compose.as_deref(), &mut weights);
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

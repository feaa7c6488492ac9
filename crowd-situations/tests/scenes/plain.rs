//! The paper's Figures 3 and 4 as they stand, by names and in plain loops. It reads a model in its
//! stored form, knows only waits, shifts and rectangles, and draws the same random numbers as the crate.

use std::collections::BTreeMap;
use std::sync::Arc;

use crowd_core::{Agent, Behaviour, Local, Movement, Orders, Point, Purpose, Vec2, Walker};
use serde::Deserialize;

#[derive(Deserialize)]
pub(crate) struct Plain {
    action: Vec<Action>,
    r#type: Vec<Type>,
    sensors: BTreeMap<String, Sensor>,
    inclination: Vec<Inclination>,
    situation: Vec<Situation>,
}

#[derive(Deserialize)]
struct Action {
    name: String,
    motion: Motion,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Motion {
    Wait,
    Shift([f32; 2]),
}

#[derive(Deserialize)]
struct Type {
    name: String,
    actions: Vec<String>,
    transitions: Vec<Transition>,
    inclinations: Vec<String>,
}

#[derive(Deserialize)]
struct Situation {
    areas: Vec<[f64; 4]>,
    transitions: Vec<Transition>,
    inclinations: Vec<String>,
}

#[derive(Clone, Deserialize)]
struct Transition {
    from: String,
    action: String,
    to: String,
    weight: f64,
}

#[derive(Deserialize)]
struct Inclination {
    name: String,
    alpha: f64,
    types: Option<Vec<String>>,
    effects: Vec<Effect>,
}

/// As in the paper, each is on one action, once the model has been read.
#[derive(Clone, Deserialize)]
struct Effect {
    sensor: String,
    kind: String,
    magnitude: f64,
    actions: Option<Vec<String>>,
    #[serde(skip)]
    action: String,
    #[serde(default)]
    by_type: BTreeMap<String, f64>,
}

#[derive(Clone, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
enum Sensor {
    Proximity { to: [f64; 2] },
    Orientation { to: [f64; 2], below: f32 },
    Occupied { area: [f64; 4] },
    OccupiedAhead { radius: f32 },
    Signal,
    Nearest { below: f32, range: f32 },
    NearestOfType { of: String, below: f32, range: f32 },
}

/// What situations have attached to an agent. It is made anew on entering or leaving one.
#[derive(Default)]
struct Attached {
    zone: Vec<usize>,
    graph: Vec<Transition>,
    inclinations: Vec<usize>,
    sensors: Vec<(String, Sensor)>,
}

#[derive(Clone, Default)]
pub(crate) struct Person {
    agent_type: usize,
    /// The graph that it last decided in, and the transition that it took.
    taken: Option<(Arc<Attached>, usize)>,

    step: Vec2,
}

impl Person {
    pub(crate) fn of_type(agent_type: usize) -> Self {
        Self { agent_type, ..Self::default() }
    }
}

/// Everybody starts in this state, faces this way, and hears every signal.
pub(crate) const FIRST_STATE: &str = "standing";
pub(crate) const FACING: Vec2 = Vec2::new(0.0, 1.0);

fn holds(&[x_min, y_min, x_max, y_max]: &[f64; 4], at: Point) -> bool {
    (x_min..x_max).contains(&at.x) && (y_min..y_max).contains(&at.y)
}

impl Plain {
    pub(crate) fn new(model: &crowd_situations::Model) -> serde_json::Result<Self> {
        let mut plain: Self = serde_json::from_value(serde_json::to_value(model)?)?;
        let all = Vec::from_iter(plain.action.iter().map(|action| action.name.clone()));
        for Inclination { effects, .. } in &mut plain.inclination {
            let split = |effect: &Effect| {
                let actions = effect.actions.as_ref().unwrap_or(&all).iter().cloned();
                Vec::from_iter(actions.map(|action| Effect { action, ..effect.clone() }))
            };
            *effects = effects.iter().flat_map(split).collect();
        }
        Ok(plain)
    }

    fn attach(&self, own: &Type, zone: Vec<usize>) -> Attached {
        let (mut graph, mut names) = (own.transitions.clone(), own.inclinations.clone());
        for situation in zone.iter().map(|&index| &self.situation[index]) {
            for added in
                situation.transitions.iter().filter(|added| own.actions.contains(&added.action))
            {
                match graph
                    .iter_mut()
                    .find(|known| (&known.from, &known.action) == (&added.from, &added.action))
                {
                    Some(known) => known.weight += added.weight,
                    None => graph.push(added.clone()),
                }
            }
            names.extend(situation.inclinations.iter().cloned());
        }
        graph.sort_by_key(|one| self.action.iter().position(|action| action.name == one.action));
        let mut attached = Attached { zone, graph, ..Attached::default() };
        for (index, inclination) in
            self.inclination.iter().enumerate().filter(|(_, one)| names.contains(&one.name))
        {
            if inclination.types.as_ref().is_none_or(|types| types.contains(&own.name)) {
                attached.inclinations.push(index);
            }
            for Effect { sensor, .. } in &inclination.effects {
                if attached.sensors.iter().all(|(name, _)| name != sensor) {
                    attached.sensors.push((sensor.clone(), self.sensors[sensor].clone()));
                }
            }
        }
        attached
    }

    fn step_of(&self, action: &str) -> Vec2 {
        match self.action.iter().find(|one| one.name == action).map(|one| &one.motion) {
            Some(&Motion::Shift(step)) => step.into(),
            _ => Vec2::ZERO,
        }
    }

    /// The sensor's NumericValue and BooleanValue.
    fn read(&self, sensor: &Sensor, agent: Agent<'_>, action: &str) -> (f32, bool) {
        let (world, at) = (agent.world(), agent.position());
        let local = |&point: &[f64; 2]| -> Local { world.plan().to_local(point) };
        let flag = |is_true| (f32::from(is_true), is_true);
        let nearest = |of: Option<&String>, below: f32, range: f32| {
            let is_of_type = |other: Agent<'_>| {
                of.is_none_or(|of| {
                    other
                        .data::<Person>()
                        .is_some_and(|own| self.r#type[own.agent_type].name == *of)
                })
            };
            let distance = agent.nearest(range, is_of_type).map_or(range, |(_, distance)| distance);
            (distance, distance < below)
        };
        match sensor {
            Sensor::Proximity { to } => {
                let farther =
                    (at + self.step_of(action)).distance(local(to)) - at.distance(local(to));
                (farther, farther > 0.0)
            }
            Sensor::Orientation { to, below } => {
                let step = at + self.step_of(action) - at;
                let apart = ((local(to) - at).unit()
                    - if step == Vec2::ZERO { FACING } else { step.unit() })
                .length();
                (apart, apart < *below)
            }
            Sensor::Occupied { area } => {
                let (min, max) = (local(&[area[0], area[1]]), local(&[area[2], area[3]]));
                let mut there = world.in_sight(min + (max - min) * 0.5, 0.501 * min.distance(max));
                flag(there.any(|other| other.id() != agent.id() && holds(area, other.point())))
            }
            Sensor::OccupiedAhead { radius } => flag(
                world
                    .in_sight(at + self.step_of(action), *radius)
                    .any(|other| other.id() != agent.id()),
            ),
            Sensor::Signal => flag(true),
            Sensor::Nearest { below, range } => nearest(None, *below, *range),
            Sensor::NearestOfType { of, below, range } => nearest(Some(of), *below, *range),
        }
    }

    /// Figure 4.
    fn evaluate(
        &self,
        (agent, own, attached): (Agent<'_>, &Type, &Attached),
        action: &String,
        inclination: &Inclination,
    ) -> f64 {
        let mut v = -1.0 / inclination.alpha;
        for (name, sensor) in &attached.sensors {
            for effect in &inclination.effects {
                if effect.sensor == *name && effect.action == *action {
                    let (number, is_true) = self.read(sensor, agent, action);
                    let magnitude = effect.by_type.get(&own.name).unwrap_or(&effect.magnitude);
                    v += match effect.kind.as_str() {
                        "direct_numeric" => magnitude * f64::from(number),
                        "inverse_numeric" => -magnitude * f64::from(number),
                        "direct_boolean" => magnitude * f64::from(is_true),
                        _ => -magnitude * f64::from(is_true),
                    };
                }
            }
        }
        1.0 / (1.0 + (-inclination.alpha * v).exp())
    }
}

impl Behaviour for Plain {
    type Memory = Person;

    /// Figure 3.
    fn decide(&self, agent: Agent<'_>, person: &mut Person, _: &mut Orders<'_>) {
        let own = &self.r#type[person.agent_type];
        let is_in = |&index: &usize| {
            self.situation[index].areas.iter().any(|area| holds(area, agent.point()))
        };
        let zone = Vec::from_iter((0..self.situation.len()).filter(is_in));
        let kept = person
            .taken
            .as_ref()
            .map(|(attached, _)| attached.clone())
            .filter(|attached| attached.zone == zone);
        let attached = kept.unwrap_or_else(|| Arc::new(self.attach(own, zone)));

        let state = person
            .taken
            .as_ref()
            .map_or(FIRST_STATE, |(attached, taken)| &attached.graph[*taken].to);
        let mut probabilities = Vec::new();
        for (number, next) in
            attached.graph.iter().enumerate().filter(|(_, next)| next.from == state)
        {
            let mut probability = next.weight;
            for &index in &attached.inclinations {
                probability *=
                    self.evaluate((agent, own, &attached), &next.action, &self.inclination[index]);
            }
            probabilities.push((number, probability));
        }
        let total: f64 = probabilities.iter().map(|(_, probability)| probability).sum();
        let mut intervals = Vec::new();
        for (next, probability) in probabilities {
            intervals
                .push((next, intervals.last().map_or(0.0, |(_, end)| *end) + probability / total));
        }
        let drawn = agent
            .random(Purpose::new("crowd-situations/choices"))
            .key(agent.world().steps())
            .uniform();
        if let Some(&(next, _)) = intervals.iter().find(|(_, end)| drawn < *end) {
            person.step = self.step_of(&attached.graph[next].action);
            person.taken = Some((attached, next));
        }
    }
}

/// Makes each person's step in a second.
pub(crate) struct Display;

impl Movement for Display {
    fn velocity(&self, walker: Walker<'_>) -> Vec2 {
        walker.data::<Person>().map_or(Vec2::ZERO, |person| person.step)
    }

    fn preferred_dt(&self) -> f64 {
        1.0
    }
}

//! A fairground of any size, for tests and benchmarks: two types, eleven actions and six sensors.

use crowd_core::{
    Goal, Group, Plan, Polygon, Profile, Purpose, Simulation, SimulationBuilder, Stream,
};
use crowd_situations::EffectKind::{DirectBoolean, DirectNumeric, InverseBoolean, InverseNumeric};
use crowd_situations::*;

use super::plain::{Display, FACING, FIRST_STATE, Person, Plain};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

const TYPES: [&str; 2] = ["adult", "child"];
const STEPS: [(&str, [f64; 2]); 6] = [
    ("north", [0.0, 0.5]),
    ("south", [0.0, -0.5]),
    ("east", [0.5, 0.0]),
    ("west", [-0.5, 0.0]),
    ("skip up", [0.5, 0.5]),
    ("skip down", [-0.5, -0.5]),
];
const WAITS: [&str; 5] = ["stand", "look", "sit down", "rest", "stand up"];
/// How many stalls a spot is in, on average.
const OVERLAP: f64 = 1.5;

/// A square with one person for each m².
pub(crate) struct Fair {
    people: usize,
    /// All but the stalls.
    pub(crate) common: Model,
    /// Each has its own area, subgraph, sensor and inclination.
    pub(crate) stalls: Vec<Situation>,
}

impl Fair {
    pub(crate) fn new(people: usize, stalls: usize, seed: u64) -> Self {
        let (side, mut random) = ((people as f64).sqrt(), Stream::new(seed, Purpose::new("fair")));
        let (mut common, width) = (common(side), side * (OVERLAP / stalls as f64).sqrt().min(0.9));
        let mut stall = |number| {
            let name = format!("stall {number}");
            let [x, y] = [(); 2]
                .map(|()| (random.uniform() * (side - width) * 64.0).round() / 64.0 + 1.0 / 128.0);
            let mut effect = |sensor: &str, kind| Effect::new(sensor, kind, 3.0 * random.uniform());
            let attraction = Inclination::new(&name)
                .effect(
                    effect(&name, InverseNumeric)
                        .on(STEPS.map(|step| step.0))
                        .for_type("child", 4.0),
                )
                .effect(effect("bell", DirectBoolean).on(["look", "stand up"]));
            let sensor = StockSensor::proximity([x + 0.5 * width, y + 0.5 * width]);
            common = std::mem::take(&mut common)
                .sensor(&name, sensor)
                .inclination(attraction.alpha(0.5 + random.uniform()));
            let mut transition =
                |from, action, to| Transition::new(from, action, to, 0.05 + 0.2 * random.uniform());
            Situation::new(&name)
                .area([x, y, x + width, y + width])
                .transition(transition("standing", "look", "standing"))
                .transition(transition("standing", "sit down", "sitting"))
                .transition(transition("sitting", "rest", "sitting"))
                .transition(transition("sitting", "stand up", "standing"))
                .inclination(&name)
                .inclination(["go to the stage", "stay with an adult"][number % 2])
        };
        let stalls = (0..stalls).map(&mut stall).collect();
        Self { people, common, stalls }
    }

    pub(crate) fn model(&self) -> Model {
        self.stalls.iter().cloned().fold(self.common.clone(), Model::situation)
    }

    fn plan(&self) -> Result<Plan> {
        let side = (self.people as f64).sqrt();
        Ok(Plan::with_cell_size([Polygon::rectangle(0.0, 0.0, side, side)?], 0.5)?)
    }

    fn fill(&self, builder: SimulationBuilder, profiles: [Profile; 2]) -> SimulationBuilder {
        let group =
            |profile: Profile| Group::anywhere(self.people / 2).profile(profile.goal(Goal::Stand));
        profiles.map(group).into_iter().fold(builder, SimulationBuilder::group)
    }

    pub(crate) fn builder(&self) -> Result<SimulationBuilder> {
        let mut situations = Situations::new(self.model())?;
        situations.set_signal("bell", true)?;
        let [adult, child] = TYPES.map(|name| situations.mind_in(name, FIRST_STATE));
        let profiles = [adult?, child?].map(|mind| Profile::new().with(mind.facing(FACING)));
        Ok(self.fill(situations.alone(self.plan()?), profiles))
    }

    /// The same, by the plain transcription.
    pub(crate) fn plain_builder(&self) -> Result<SimulationBuilder> {
        let builder = Simulation::builder(self.plan()?, Nowhere, Display)
            .behaviour(Plain::new(&self.model())?);
        Ok(self.fill(builder, [0, 1].map(|index| Profile::new().with(Person::of_type(index)))))
    }
}

struct Nowhere;

impl crowd_core::Navigator for Nowhere {
    fn route(&self, _: &crowd_core::Destination) -> std::sync::Arc<dyn crowd_core::Route> {
        unreachable!("nobody at the fair has a goal")
    }
}

fn common(side: f64) -> Model {
    let mut model = WAITS.map(Action::new).into_iter().fold(Model::new(), Model::action);
    for (name, step) in STEPS {
        model = model.action(Action::new(name).motion(Motion::Shift(step)));
    }
    for (name, steps) in TYPES.into_iter().zip([4, 6]) {
        let steps = STEPS[..steps].iter().map(|step| step.0);
        let prototype = AgentType::new(name, ["standing", "sitting"], steps.clone().chain(WAITS));
        let own = steps
            .chain(["stand"])
            .map(|action| Transition::new("standing", action, "standing", 0.2));
        model =
            model.agent_type(own.fold(prototype, AgentType::transition).inclination("keep apart"));
    }
    let middle = 0.5 * side;
    let keep_apart = Inclination::new("keep apart")
        .alpha(2.0)
        .effect(Effect::new("nearest", DirectNumeric, 0.8).on(["stand", "sit down", "rest"]));
    let to_the_stage = Inclination::new("go to the stage")
        .effect(Effect::new("facing the stage", DirectBoolean, 0.5))
        .effect(Effect::new("show", InverseBoolean, 1.0).on(["sit down"]));
    let with_an_adult = Inclination::new("stay with an adult")
        .only_for(["child"])
        .effect(Effect::new("adult", DirectBoolean, 1.5).on(["stand", "look", "rest"]));
    model
        .sensor("bell", StockSensor::signal())
        .sensor("nearest", StockSensor::nearest(0.5, 4.0))
        .sensor("adult", StockSensor::nearest_of_type("adult", 1.0, 4.0))
        .sensor("facing the stage", StockSensor::orientation([middle, middle], 0.8))
        .sensor("show", StockSensor::occupied([middle, middle, middle + 1.0, middle + 1.0]))
        .inclination(keep_apart)
        .inclination(to_the_stage)
        .inclination(with_an_adult)
}

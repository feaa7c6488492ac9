//! The `[model]` table: which parts to assemble.

use clap::ValueEnum;
use crowd_core::measure::Crowding;
use crowd_core::{
    FixedClock, Movement, Navigator, Plan, SecondChoice, Simulation, SimulationBuilder, check_range,
};
use crowd_des::{EventClock, MoveAvoid, MoveAvoidParameters};
use crowd_fields::fields::Collision;
use crowd_fields::movement::SocialForceParameters;
use crowd_fields::{Backflow, Eikonal, SocialForce, Velocity};
use crowd_layers::{Congestion, Hazard, Layered, Layers, Steered};

use super::document::{Item, Table};
use crate::navigation::Navigation;

pub(super) const KEYS: [&str; 12] = [
    "movement",
    "preset",
    "navigation",
    "congestion",
    "second_choice",
    "clock",
    "dt",
    "space_resolution",
    "backend",
    "backflow_iterations",
    "collision",
    "situations",
];

enum Walk {
    Velocity(Velocity),
    SocialForce(SocialForce),
    MoveAvoid(MoveAvoid),
    /// Its layers are added later.
    Layered(Box<Layered>),
}

impl Default for Walk {
    fn default() -> Self {
        Self::Velocity(Velocity::default())
    }
}

#[derive(Default)]
pub(super) struct Model {
    walk: Walk,
    navigation: Option<Navigation>,
    congestion: bool,
    second_choice: SecondChoice,
    backflow: Backflow,
    fixed_clock: FixedClock,
    /// It takes the place of the fixed one.
    event_clock: Option<EventClock>,
}

impl Model {
    /// A key that is malformed keeps its default.
    pub(super) fn read(table: &Table<'_>) -> Self {
        let choice =
            |key, choices: &[&'static str]| table.get(key).and_then(|item| item.choice(choices));
        let is_on_events = choice("clock", &["fixed", "events"]) == Some("events");

        let preset =
            choice("preset", &["measured", "regulatory", "literature"]).unwrap_or("measured");
        let movement = choice("movement", &["velocity", "social-force", "layered", "move-avoid"])
            .unwrap_or("velocity");
        let takes_nearest = choice("second_choice", &["random", "nearest"]) == Some("nearest");
        // The key of the clock that is not used is kept for `--set`, and must make sense all the same.
        let (unused, range, unit) = match is_on_events {
            true => ("dt", 1e-4..=10.0, "s"),
            false => ("space_resolution", EventClock::RESOLUTIONS, "m"),
        };
        table.get(unused).and_then(|item| {
            check_range(unused, item.number()?, range, unit)
                .map_or_else(|error| item.fault(error), Some)
        });
        let model = Self {
            walk: walk(movement, preset, table).unwrap_or_default(),
            navigation: choice("navigation", &Navigation::NAMES)
                .and_then(|name| Navigation::from_str(name, false).ok()),
            congestion: table.get("congestion").and_then(Item::flag).unwrap_or(false),
            second_choice: if takes_nearest { SecondChoice::Nearest } else { SecondChoice::Random },
            backflow: table
                .get("backflow_iterations")
                .and_then(|item| item.check(Backflow::new(item.whole()?)))
                .unwrap_or_default(),
            fixed_clock: table.number("dt").map(FixedClock::new).unwrap_or_default(),
            event_clock: is_on_events
                .then(|| table.number("space_resolution").map(EventClock::new).unwrap_or_default()),
        };
        let ignores_costs =
            matches!(model.navigation, Some(Navigation::Backflow | Navigation::Wavefront));
        let needs = [
            (
                "backflow_iterations",
                model.navigation == Some(Navigation::Backflow),
                "navigation = \"backflow\"",
            ),
            ("collision", movement == "social-force", "movement = \"social-force\""),
            (
                "congestion",
                !(model.congestion && ignores_costs),
                "a navigation that weighs costs: eikonal, smdp or mdp",
            ),
            (
                "preset",
                (movement, preset) != ("velocity", "literature"),
                "to be \"measured\" or \"regulatory\" for the velocity model",
            ),
            (
                "preset",
                (movement, preset) != ("move-avoid", "regulatory"),
                "to be \"measured\" or \"literature\" for move-avoid",
            ),
        ];
        for (key, _, need) in needs.into_iter().filter(|(_, is_met, _)| !is_met) {
            table.get(key).and_then(|item| item.fault::<()>(format!("{key} needs {need}")));
        }
        model
    }

    pub(super) fn crowding(&self) -> Crowding {
        let stiffness = match &self.walk {
            Walk::Velocity(_) | Walk::MoveAvoid(_) => Velocity::STIFFNESS,
            Walk::SocialForce(model) => model.parameters().stiffness,
            Walk::Layered(_) => 0.0,
        };
        Crowding::new(1.0, stiffness).unwrap_or_default()
    }

    pub(super) fn builder(
        self,
        plan: Plan,
        hazards: Vec<Hazard>,
        has_layers: bool,
    ) -> SimulationBuilder {
        let is_layered = matches!(self.walk, Walk::Layered(_));
        let mut layers = if is_layered { Layers::standard() } else { Layers::empty() };
        if self.congestion {
            layers = layers.with("congestion", Congestion::default());
        }
        for (number, hazard) in (1..).zip(hazards) {
            layers = layers.with(format!("hazard {number}"), hazard);
        }
        let navigation = self.navigation.unwrap_or(if is_layered {
            Navigation::Smdp
        } else {
            Navigation::Eikonal
        });
        let navigator = navigation.navigator(Eikonal::default(), self.backflow);
        let builder = match self.walk {
            Walk::Velocity(movement) => steered(plan, navigator, movement, layers, has_layers),
            Walk::SocialForce(movement) => steered(plan, navigator, movement, layers, has_layers),
            Walk::MoveAvoid(movement) => steered(plan, navigator, movement, layers, has_layers),
            Walk::Layered(mut movement) => {
                *movement.layers_mut() = layers;
                Simulation::builder(plan, navigator, *movement)
            }
        };
        let builder = builder.second_choice(self.second_choice);
        match self.event_clock {
            Some(clock) => builder.clock(clock),
            None => builder.clock(self.fixed_clock),
        }
    }
}

fn steered(
    plan: Plan,
    navigator: impl Navigator,
    movement: impl Movement,
    layers: Layers,
    has_layers: bool,
) -> SimulationBuilder {
    if has_layers || layers.names().next().is_some() {
        Simulation::builder(plan, navigator, Steered::new(movement, layers))
    } else {
        Simulation::builder(plan, navigator, movement)
    }
}

fn walk(movement: &str, preset: &str, table: &Table<'_>) -> Option<Walk> {
    Some(match (movement, preset) {
        ("social-force", _) => {
            let mut parameters = match preset {
                "literature" => SocialForceParameters::literature(),
                "regulatory" => SocialForceParameters::regulatory(),
                _ => SocialForceParameters::default(),
            };
            if let Some(item) = table.get("collision") {
                (parameters.collision, parameters.collision_weight) = (collision(item)?, 1.0);
            }
            Walk::SocialForce(table.item.check(SocialForce::new(parameters))?)
        }
        ("layered", _) => {
            let time_gap = match preset {
                "literature" => 0.0,
                "regulatory" => Layered::REGULATORY_GAP,
                _ => Layered::MEASURED_GAP,
            };
            Walk::Layered(Box::new(table.item.check(Layered::default().with_time_gap(time_gap))?))
        }
        ("move-avoid", "literature") => {
            Walk::MoveAvoid(table.item.check(MoveAvoid::new(MoveAvoidParameters::literature()))?)
        }
        ("move-avoid", _) => Walk::MoveAvoid(MoveAvoid::default()),
        (_, "regulatory") => Walk::Velocity(Velocity::regulatory()),
        _ => Walk::default(),
    })
}

fn collision(item: Item<'_>) -> Option<Collision> {
    const KEYS: [&str; 3] = ["influence_distance", "least_force", "greatest_force"];
    let (table, usual) = (item.table(&KEYS)?, Collision::default());
    let given = |index: usize| table.number(KEYS[index]).map(|number| number as f32);
    item.check(Collision::new(
        given(0).unwrap_or(usual.influence_distance()),
        given(1).unwrap_or(usual.least_force()),
        given(2).unwrap_or(usual.greatest_force()),
    ))
}

//! The `[model]` table: which parts to assemble.

use clap::ValueEnum;
use crowd_core::{Builder, FixedClock, Plan, Simulation};
use crowd_fields::fields::Collision;
use crowd_fields::movement::SocialForceParameters;
use crowd_fields::{Backflow, Eikonal, SocialForce};
use crowd_layers::{Congestion, Hazard, Layered, Layers, Steered};

use super::document::{Item, Table};
use crate::navigation::Navigation;

pub(super) const KEYS: [&str; 8] = [
    "movement",
    "navigation",
    "congestion",
    "clock",
    "dt",
    "backend",
    "backflow_iterations",
    "collision",
];

#[derive(Default)]
pub(super) struct Model {
    is_layered: bool,
    navigation: Option<Navigation>,
    congestion: bool,
    backflow: Backflow,
    social_force: SocialForce,
    clock: FixedClock,
}

impl Model {
    /// A key that is malformed keeps its default.
    pub(super) fn read(table: &Table<'_>) -> Self {
        let choice = |key, choices: &[&str]| table.get(key).and_then(|item| item.choice(choices));
        choice("clock", &["fixed"]);
        choice("backend", &["cpu"]);
        let model = Self {
            is_layered: choice("movement", &["social-force", "layered"]) == Some("layered"),
            navigation: choice("navigation", &Navigation::NAMES)
                .and_then(|name| Navigation::from_str(name, false).ok()),
            congestion: table.get("congestion").and_then(Item::flag).unwrap_or(false),
            backflow: table
                .get("backflow_iterations")
                .and_then(|item| item.check(Backflow::new(item.whole()?)))
                .unwrap_or_default(),
            social_force: table.get("collision").and_then(with_collision).unwrap_or_default(),
            clock: table.get("dt").and_then(Item::number).map(FixedClock::new).unwrap_or_default(),
        };
        let ignores_costs =
            matches!(model.navigation, Some(Navigation::Backflow | Navigation::Wavefront));
        let needs = [
            (
                "backflow_iterations",
                model.navigation == Some(Navigation::Backflow),
                "navigation = \"backflow\"",
            ),
            ("collision", !model.is_layered, "movement = \"social-force\""),
            (
                "congestion",
                !(model.congestion && ignores_costs),
                "a navigation that weighs costs: eikonal, smdp or mdp",
            ),
        ];
        for (key, _, need) in needs.into_iter().filter(|(_, is_met, _)| !is_met) {
            table.get(key).and_then(|item| item.fault::<()>(format!("{key} needs {need}")));
        }
        model
    }

    pub(super) fn builder(self, plan: Plan, hazards: Vec<Hazard>) -> Builder {
        let mut layers = if self.is_layered { Layers::standard() } else { Layers::default() };
        if self.congestion {
            layers = layers.with("congestion", Congestion::default());
        }
        for (number, hazard) in (1..).zip(hazards) {
            layers = layers.with(format!("hazard {number}"), hazard);
        }
        let navigation = self.navigation.unwrap_or(if self.is_layered {
            Navigation::Smdp
        } else {
            Navigation::Eikonal
        });
        let navigator = navigation.navigator(Eikonal::default(), self.backflow);
        let builder = if self.is_layered {
            Simulation::builder(plan, navigator, Layered::new(layers))
        } else if layers.names().next().is_some() {
            Simulation::builder(plan, navigator, Steered::new(self.social_force, layers))
        } else {
            Simulation::builder(plan, navigator, self.social_force)
        };
        builder.clock(self.clock)
    }
}

fn with_collision(item: Item<'_>) -> Option<SocialForce> {
    const KEYS: [&str; 3] = ["influence_distance", "least_force", "greatest_force"];
    let table = item.table(&KEYS)?;
    let mut parameters = SocialForceParameters::default();
    let given =
        |index: usize| table.get(KEYS[index]).and_then(Item::number).map(|number| number as f32);
    parameters.collision = item.check(Collision::new(
        given(0).unwrap_or(parameters.collision.influence_distance()),
        given(1).unwrap_or(parameters.collision.least_force()),
        given(2).unwrap_or(parameters.collision.greatest_force()),
    ))?;
    item.check(SocialForce::new(parameters))
}

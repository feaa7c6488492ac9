//! The `[model]` table: which parts to assemble.

use crowd_core::{Builder, FixedClock, Plan, Simulation};
use crowd_fields::fields::Collision;
use crowd_fields::movement::SocialForceParameters;
use crowd_fields::{Backflow, Eikonal, SocialForce, Wavefront};

use super::document::{Item, Table};

pub(super) const KEYS: [&str; 7] =
    ["movement", "navigation", "clock", "dt", "backend", "backflow_iterations", "collision"];

#[derive(Default)]
pub(super) struct Model {
    navigation: Navigation,
    movement: SocialForce,
    clock: FixedClock,
}

#[derive(Default)]
enum Navigation {
    #[default]
    Eikonal,
    Backflow(Backflow),
    Wavefront,
}

impl Model {
    /// A key that is malformed keeps its default.
    pub(super) fn read(table: &Table<'_>) -> Self {
        for (key, only) in [("movement", "social-force"), ("clock", "fixed"), ("backend", "cpu")] {
            table.get(key).and_then(|item| item.choice(&[only]));
        }
        let iterations = table.get("backflow_iterations");
        let backflow = iterations.and_then(|item| item.check(Backflow::new(item.whole()?)));
        let navigation = match table
            .get("navigation")
            .and_then(|item| item.choice(&["eikonal", "backflow", "wavefront"]))
        {
            Some("backflow") => Navigation::Backflow(backflow.unwrap_or_default()),
            Some("wavefront") => Navigation::Wavefront,
            _ => Navigation::Eikonal,
        };
        if let Some(item) = iterations.filter(|_| !matches!(navigation, Navigation::Backflow(_))) {
            item.fault::<()>("backflow_iterations needs navigation = \"backflow\"");
        }
        Self {
            navigation,
            movement: table.get("collision").and_then(with_collision).unwrap_or_default(),
            clock: table.get("dt").and_then(Item::number).map(FixedClock::new).unwrap_or_default(),
        }
    }

    pub(super) fn builder(self, plan: Plan) -> Builder {
        let builder =
            Simulation::builder(plan, Eikonal::default(), self.movement).clock(self.clock);
        match self.navigation {
            Navigation::Eikonal => builder,
            Navigation::Backflow(backflow) => builder.navigator(backflow),
            Navigation::Wavefront => builder.navigator(Wavefront::default()),
        }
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

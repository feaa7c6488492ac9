//! The stock models. Their parameters are keys of `[model]` itself.

use crowd_core::{Movement, Navigator, Result};
use crowd_des::{MoveAvoid, MoveAvoidParameters};
use crowd_fields::fields::Collision;
use crowd_fields::movement::SocialForceParameters;
use crowd_fields::{Backflow, Eikonal, SocialForce, Velocity, Wavefront};
use crowd_layers::{Congestion, Layered};
use crowd_mdp::{Planner, Timing};

use super::{Entry, LayerAccess, LayerPart, MovementPart, NavigatorPart, Parameters};
use crate::document::Item;

/// The values of `preset`. The first is the default.
pub(crate) const PRESETS: [&str; 3] = ["measured", "regulatory", "literature"];
/// The layer that `congestion = true` chooses.
pub(crate) const CONGESTION: &str = "congestion";

pub(super) fn entries() -> [Entry; 10] {
    [
        steerable::<Velocity>("velocity", velocity),
        steerable::<SocialForce>("social-force", social_force),
        Entry { layer_access: Some(LayerAccess::layered()), ..Entry::new("layered", &[], layered) },
        steerable::<MoveAvoid>("move-avoid", move_avoid),
        Entry::new("eikonal", &[], |_| Ok(NavigatorPart::new(Eikonal::default()))),
        Entry::new("backflow", &[], |parameters| Ok(ignoring_costs(backflow(parameters)))),
        Entry::new("wavefront", &[], |_| Ok(ignoring_costs(Wavefront::default()))),
        Entry::new("smdp", &[], |_| Ok(NavigatorPart::new(Planner::new(Timing::Smdp)))),
        Entry::new("mdp", &[], |_| Ok(NavigatorPart::new(Planner::new(Timing::Mdp)))),
        Entry::new(CONGESTION, &[], |_| Ok(LayerPart::new(CONGESTION, Congestion::default()))),
    ]
}

fn steerable<M: Movement>(name: &str, make: fn(&Parameters<'_>) -> Result<MovementPart>) -> Entry {
    Entry { layer_access: Some(LayerAccess::steered::<M>()), ..Entry::new(name, &[], make) }
}

fn ignoring_costs(navigator: impl Navigator) -> NavigatorPart {
    NavigatorPart { weighs_costs: false, ..NavigatorPart::new(navigator) }
}

fn backflow(parameters: &Parameters<'_>) -> Backflow {
    let item = parameters.model_key("backflow_iterations");
    item.and_then(|item| item.check(Backflow::new(item.whole()?))).unwrap_or_default()
}

fn velocity(parameters: &Parameters<'_>) -> Result<MovementPart> {
    let model = match parameters.preset() {
        "regulatory" => Velocity::regulatory(),
        _ => Velocity::default(),
    };
    Ok(MovementPart { presets: &["measured", "regulatory"], ..MovementPart::steerable(model) })
}

fn social_force(parameters: &Parameters<'_>) -> Result<MovementPart> {
    let mut own = match parameters.preset() {
        "literature" => SocialForceParameters::literature(),
        "regulatory" => SocialForceParameters::regulatory(),
        _ => SocialForceParameters::default(),
    };
    if let Some(collision) = parameters.model_key("collision").and_then(collision) {
        own.collision = collision;
        own.collision_weight = 1.0;
    }
    let model = SocialForce::new(own)?;
    let stiffness = model.parameters().stiffness;
    Ok(MovementPart { stiffness, presets: &PRESETS, ..MovementPart::steerable(model) })
}

fn collision(item: Item<'_>) -> Option<Collision> {
    let table = item.table(&["influence_distance", "least_force", "greatest_force"])?;
    let given = |key| table.number(key).map(|number| number as f32);
    let default = Collision::default();
    item.check(Collision::new(
        given("influence_distance").unwrap_or(default.influence_distance()),
        given("least_force").unwrap_or(default.least_force()),
        given("greatest_force").unwrap_or(default.greatest_force()),
    ))
}

fn layered(parameters: &Parameters<'_>) -> Result<MovementPart> {
    let time_gap = match parameters.preset() {
        "literature" => 0.0,
        "regulatory" => Layered::REGULATORY_GAP,
        _ => Layered::MEASURED_GAP,
    };
    Ok(MovementPart {
        default_navigator: "smdp",
        // People on cells never touch.
        stiffness: 0.0,
        presets: &PRESETS,
        ..MovementPart::new(Layered::default().with_time_gap(time_gap)?)
    })
}

fn move_avoid(parameters: &Parameters<'_>) -> Result<MovementPart> {
    let model = match parameters.preset() {
        "literature" => MoveAvoid::new(MoveAvoidParameters::literature())?,
        _ => MoveAvoid::default(),
    };
    Ok(MovementPart { presets: &["measured", "literature"], ..MovementPart::steerable(model) })
}

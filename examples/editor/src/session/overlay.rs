//! Paints a field, a layer, density or situations on the ground.

use std::collections::BTreeSet;
use std::f32::consts::PI;

use crowd_core::{AgentId, Goal, Local, Plan, Vec2};
use crowd_scenario::Scenario;
use crowd_situations::Situations;

use super::scenery::{Image, Scenery, lattice};

/// The scale's colours, from 0 up. They are pale, so that people show on them.
pub const HEAT: [[u8; 3]; 5] =
    [[255, 255, 255], [253, 243, 190], [252, 213, 160], [240, 170, 165], [185, 140, 185]];
const TINTS: [[u8; 3]; 8] = [
    [255, 220, 160],
    [185, 230, 195],
    [195, 215, 250],
    [248, 195, 205],
    [220, 200, 242],
    [175, 232, 236],
    [236, 232, 170],
    [225, 205, 188],
];
/// A texel's side in metres, and the most each way.
const FINE: (f32, f32) = (0.1, 512.0);
const COARSE: (f32, f32) = (0.2, 256.0);

/// What to show on the ground.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Overlay {
    /// The bare ground.
    #[default]
    None,
    /// The route to a place, or to the nearest exit.
    Navigation(Option<String>),
    /// The push away from walls.
    Collision,
    /// People within a metre, over that disc's area.
    Density,
    /// Where each situation holds.
    Situations,
    /// The layer of this name.
    Layer(String),
}

/// An overlay at one moment.
#[derive(Debug)]
pub struct Painting {
    pub(super) overlay: Overlay,
    pub(super) plan: Plan,
    /// Colours to multiply the ground's by.
    pub image: Image,
    /// Where arrows stand, and their vectors in metres.
    pub arrows: Vec<(Local, Vec2)>,
    /// What the colours measure, and the value of the darkest.
    pub scale: Option<(&'static str, f32)>,
    /// The name of each colour, for an overlay that has no scale.
    pub key: Vec<(String, [u8; 3])>,
}

fn heat(share: f32) -> [u8; 4] {
    let place = share.clamp(0.0, 1.0) * (HEAT.len() - 1) as f32;
    let index = (place as usize).min(HEAT.len() - 2);
    let mut colour = [255; 4];
    for (part, own) in colour[..3].iter_mut().enumerate() {
        let [low, high] = [index, index + 1].map(|index| f32::from(HEAT[index][part]));
        *own = (low + (high - low) * (place - index as f32)) as u8;
    }
    colour
}

impl Overlay {
    /// Whether the overlay changes only with the walls.
    pub(super) fn is_static(&self) -> bool {
        *self == Self::Collision
    }

    /// Paints the overlay. A layer that differs between people is painted for `viewer`, or else for anybody.
    pub(super) fn paint(
        &self,
        scenario: &mut Scenario,
        viewer: Option<AgentId>,
    ) -> Option<Painting> {
        let plan = scenario.simulation.world().plan().clone();
        let painted = |unit,
                       most: f32,
                       detail,
                       value: &dyn Fn(Local) -> Option<f32>,
                       vector: &dyn Fn(Local) -> Option<Vec2>| {
            let (size, centre) = lattice(Scenery::bounds_of(&plan), detail);
            let ([columns, rows], foot) = lattice(plan.bounds(), (0.4, 56.0));
            let texel = |index| {
                if plan.contains(centre(index)) {
                    value(centre(index)).map_or([150; 4], |value| heat(value / most))
                } else {
                    [0; 4]
                }
            };
            let length = 0.6 * plan.bounds().size().x / columns as f32;
            let feet = (0..columns * rows).map(foot).filter(|&at| plan.contains(at));
            let arrows = feet
                .filter_map(|at| Some((at, vector(at)?.unit() * length)))
                .filter(|arrow| arrow.1 != Vec2::ZERO)
                .collect();
            let image = Image { size, texels: (0..size[0] * size[1]).map(texel).collect() };
            Painting {
                overlay: self.clone(),
                plan: plan.clone(),
                image,
                arrows,
                scale: Some((unit, most)),
                key: Vec::new(),
            }
        };
        let world = scenario.simulation.world();
        Some(match self {
            Self::None => return None,
            Self::Layer(name) if name == "path plan" => {
                return Self::Navigation(None).paint(scenario, viewer);
            }
            Self::Navigation(place) => {
                let goal = place
                    .as_ref()
                    .and_then(|name| world.place(name))
                    .map_or(Goal::NearestExit, |place| Goal::To(place.id()));
                let route = scenario.simulation.route(goal, 0.2).ok()??;
                let ([columns, rows], centre) = lattice(plan.bounds(), (0.2, 100.0));
                let mut distances = Vec::from_iter(
                    (0..columns * rows).filter_map(|index| route.distance(centre(index))),
                );
                distances.sort_by(f32::total_cmp);
                // The costs round a hazard would use up the scale.
                let most = (distances.get(distances.len() * 49 / 50).unwrap_or(&1.0) / 5.0 + 1.0)
                    .floor()
                    * 5.0;
                painted("metres to go", most, FINE, &|at| route.distance(at), &|at| {
                    route.direction(at)
                })
            }
            Self::Collision => {
                let field = scenario.collision().field(&plan);
                let most = scenario.collision().greatest_force();
                painted("newtons", most, FINE, &|at| Some(field.force(at).length()), &|at| {
                    Some(field.force(at))
                })
            }
            Self::Density => painted(
                "people a square metre",
                5.0,
                COARSE,
                &|at| Some(world.in_sight(at, 1.0).count() as f32 / PI),
                &|_| None,
            ),
            Self::Layer(name) => {
                let value = scenario.layers()?.values(
                    name,
                    world,
                    viewer.and_then(|id| world.agent(id)).or(world.people().next()),
                )?;
                painted("1 less the value", 1.0, FINE, &|at| Some(1.0 - value(at)), &|_| None)
            }
            Self::Situations => {
                let situations = scenario.simulation.behaviour::<Situations>()?;
                let zones = Image::of(Scenery::bounds_of(&plan), COARSE, |at| {
                    situations.zone_at(world, plan.to_point(at)).join(" + ")
                });
                let names =
                    BTreeSet::from_iter(zones.texels.iter().filter(|zone| !zone.is_empty()));
                let key = Vec::from_iter(names.into_iter().cloned().zip(TINTS.into_iter().cycle()));
                let tint = |zone: &String| {
                    key.iter()
                        .find(|own| own.0 == *zone)
                        .map_or([255; 4], |&(_, [red, green, blue])| [red, green, blue, 255])
                };
                let image =
                    Image { size: zones.size, texels: zones.texels.iter().map(tint).collect() };
                Painting {
                    overlay: self.clone(),
                    plan,
                    image,
                    arrows: Vec::new(),
                    scale: None,
                    key,
                }
            }
        })
    }
}

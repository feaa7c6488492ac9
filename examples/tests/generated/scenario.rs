//! Draws an ordinary scenario from a seed: rooms in a row, which everybody can leave.

use crowd_core::*;
use crowd_des::{EventClock, MoveAvoid};
use crowd_fields::{Backflow, Eikonal, SocialForce, Velocity, Wavefront};
use crowd_layers::{Hazard, Layered, Layers, Steered};
use crowd_mdp::{Planner, Timing};

const DRAWS: Purpose = Purpose::new("crowd-examples/generated");

/// The height that a stair gains for each metre of its length.
const STAIR_GRADIENT: f64 = 0.55;
/// How far an exit reaches into its room, in metres.
const EXIT_DEPTH: f64 = 0.8;
/// An obstacle's side, as a share of its room's. It leaves a way on all sides.
const OBSTACLE_SHARE: f64 = 0.35;
/// The least width and depth of a room with a hazard, in metres, so that there is a way round it.
const HAZARD_ROOM: f64 = 7.5;
/// A hazard's outer radius, in metres.
const HAZARD_RADIUS: f32 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Model {
    Velocity,
    SocialForce,
    Layered,
    MoveAvoid,
}

#[derive(Clone, Copy, Debug)]
enum Navigation {
    Eikonal,
    Wavefront,
    Backflow,
    Smdp,
    Mdp,
}

/// Each movement on each clock that it runs on. The flag is for the event clock.
const MODELS: [(Model, bool); 7] = [
    (Model::Velocity, false),
    (Model::SocialForce, false),
    (Model::Layered, false),
    (Model::MoveAvoid, false),
    (Model::Velocity, true),
    (Model::Layered, true),
    (Model::MoveAvoid, true),
];
const NAVIGATIONS: [Navigation; 5] = [
    Navigation::Eikonal,
    Navigation::Wavefront,
    Navigation::Backflow,
    Navigation::Smdp,
    Navigation::Mdp,
];
/// So many consecutive seeds have every movement, clock and navigator together.
pub(crate) const COMBINATIONS: u64 = (MODELS.len() * NAVIGATIONS.len()) as u64;

/// Left, bottom, right and top, before the plan is turned.
type Area = [f64; 4];

#[derive(Debug)]
struct Room {
    area: Area,
    height: f64,
    feature: Feature,
    people: usize,
}

/// What is in the middle of a room.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Feature {
    Nothing,
    /// An obstacle that appears at this time, on whoever is there.
    Obstacle(f64),
    /// A hazard that is known from the start. Nobody starts in this room.
    Hazard,
    /// A stop that those of the first room visit.
    Desk {
        capacity: Option<usize>,
        wait: f64,
    },
}

/// The way from one room to the next.
#[derive(Debug)]
struct Link {
    area: Area,
    kind: LinkKind,
}

#[derive(Clone, Copy, Debug)]
enum LinkKind {
    Opening,
    Stair,
    /// A door that is shut for some seconds from this time on.
    Door(f64),
}

#[derive(Debug)]
pub(crate) struct Scenario {
    pub(crate) seed: u64,
    model: Model,
    is_on_events: bool,
    navigation: Navigation,
    /// The unit vector along the row of rooms.
    east: [f64; 2],
    rooms: Vec<Room>,
    links: Vec<Link>,
    /// Whether those of the last room leave by the first, against the others.
    has_counterflow: bool,
    longest_delay: f64,
}

pub(crate) struct Dice(pub(crate) Stream);

impl Dice {
    pub(crate) fn between(&mut self, least: f64, most: f64) -> f64 {
        least + (most - least) * self.0.uniform()
    }

    pub(crate) fn one_in(&mut self, count: usize) -> bool {
        self.0.below(count) == 0
    }
}

impl Scenario {
    pub(crate) fn new(seed: u64) -> Self {
        let mut dice = Dice(Stream::new(seed, DRAWS));
        let (model, is_on_events) = MODELS[seed as usize % MODELS.len()];
        let is_turned = dice.one_in(2);
        let east = if is_turned { dice.0.direction() } else { Vec2::new(1.0, 0.0) };
        // A way that is narrower than this may hold no chain of cells.
        let narrowest = if model == Model::Layered && is_turned { 1.0 } else { 0.8 };
        let mut rooms = Vec::new();
        let mut links = Vec::new();
        let mut left = 0.0;
        let mut height = 0.0;
        let count = 2 + dice.0.below(2);
        for index in 0..count {
            let room = Room::new(&mut dice, left, height, index > 0);
            left = room.area[2];
            rooms.push(room);
            if index + 1 < count {
                let link = Link::new(&mut dice, left, narrowest);
                if matches!(link.kind, LinkKind::Stair) {
                    let sign = if dice.one_in(2) { 1.0 } else { -1.0 };
                    height += sign * STAIR_GRADIENT * (link.area[2] - left);
                }
                left = link.area[2];
                links.push(link);
            }
        }
        Self {
            seed,
            model,
            is_on_events,
            navigation: NAVIGATIONS[seed as usize % NAVIGATIONS.len()],
            east: [east.x.into(), east.y.into()],
            rooms,
            links,
            has_counterflow: dice.one_in(2),
            longest_delay: if dice.one_in(2) { dice.between(1.0, 10.0) } else { 0.0 },
        }
    }

    pub(crate) fn people(&self) -> u64 {
        self.rooms.iter().map(|room| room.people as u64).sum()
    }

    /// Draws a point that is `margin` metres inside a room. It also returns how far the room's hazard or
    /// obstacle may keep people from it.
    pub(crate) fn any_point(&self, dice: &mut Dice, margin: f64) -> (Point, f64) {
        let room = &self.rooms[dice.0.below(self.rooms.len())];
        let [left, bottom, right, top] = room.area;
        let x = dice.between(left + margin, right - margin);
        let y = dice.between(bottom + margin, top - margin);
        let kept_off = match room.feature {
            Feature::Obstacle(_) => 0.5 * OBSTACLE_SHARE * (right - left).min(top - bottom),
            Feature::Hazard => HAZARD_RADIUS.into(),
            Feature::Desk { .. } | Feature::Nothing => 0.0,
        };
        (self.turned([x, y]).into(), kept_off)
    }

    fn navigator(&self) -> Box<dyn Navigator> {
        match self.navigation {
            Navigation::Eikonal => Box::new(Eikonal::default()),
            Navigation::Wavefront => Box::new(Wavefront::default()),
            Navigation::Backflow => Box::new(Backflow::default()),
            Navigation::Smdp => Box::new(Planner::default()),
            Navigation::Mdp => Box::new(Planner::new(Timing::Mdp)),
        }
    }

    fn layers(&self) -> Result<Layers> {
        let mut layers =
            if self.model == Model::Layered { Layers::standard() } else { Layers::empty() };
        for (index, room) in self.rooms.iter().enumerate() {
            if room.feature == Feature::Hazard {
                let hazard = Hazard::new(self.turned(room.middle()), 0.8, HAZARD_RADIUS, 1.0)?;
                layers = layers.with(format!("hazard {index}"), hazard);
            }
        }
        Ok(layers)
    }

    /// Its plan, movement, navigator and clock, with nothing else yet.
    fn parts(&self) -> Result<SimulationBuilder> {
        let areas = self.rooms.iter().map(|room| room.area);
        let areas = areas.chain(self.links.iter().map(|link| link.area));
        let plan = Plan::new(areas.map(|area| self.polygon(area)).collect::<Result<Vec<_>>>()?)?;
        let layers = self.layers()?;
        let builder = Simulation::builder(plan, self.navigator(), Velocity::default());
        let builder = match self.model {
            Model::Velocity => builder.movement(Steered::new(Velocity::default(), layers)),
            Model::SocialForce => builder.movement(Steered::new(SocialForce::default(), layers)),
            Model::MoveAvoid => builder.movement(Steered::new(MoveAvoid::default(), layers)),
            Model::Layered => builder.movement(Layered::new(layers)),
        };
        Ok(if self.is_on_events { builder.clock(EventClock::default()) } else { builder })
    }

    pub(crate) fn restore(&self, saved: &Checkpoint) -> Result<Simulation> {
        fn steered<M: Movement + Default>() -> Steered<M> {
            Steered::new(M::default(), Layers::empty())
        }
        let navigator = self.navigator();
        let restorer = match self.model {
            Model::Velocity => Simulation::restore(saved, navigator, steered::<Velocity>()),
            Model::SocialForce => Simulation::restore(saved, navigator, steered::<SocialForce>()),
            Model::MoveAvoid => Simulation::restore(saved, navigator, steered::<MoveAvoid>()),
            Model::Layered => Simulation::restore(saved, navigator, Layered::default()),
        };
        if self.is_on_events { restorer.clock(EventClock::default()) } else { restorer }.build()
    }

    pub(crate) fn build(&self) -> Result<Simulation> {
        let [west, _, _, west_top] = self.rooms[0].area;
        let [_, _, east, east_top] = self.rooms[self.rooms.len() - 1].area;
        let mut builder = self
            .parts()?
            .seed(self.seed)
            .exit("west", self.polygon([west, 0.0, west + EXIT_DEPTH, west_top])?)
            .exit("east", self.polygon([east - EXIT_DEPTH, 0.0, east, east_top])?);
        for index in 0..self.links.len() {
            builder = self.add_link(builder, index)?;
        }
        let mut journey = Journey::new();
        for (index, room) in self.rooms.iter().enumerate() {
            builder = builder.storey(self.polygon(room.area)?, room.height);
            let [left, bottom, right, top] = room.area;
            let [x, y] = room.middle();
            match room.feature {
                Feature::Obstacle(time) => {
                    let half_width = 0.5 * OBSTACLE_SHARE * (right - left);
                    let half_depth = 0.5 * OBSTACLE_SHARE * (top - bottom);
                    let area = [x - half_width, y - half_depth, x + half_width, y + half_depth];
                    let change = Change::obstacle(self.polygon(area)?, Notice::AtOnce);
                    builder = builder.change(time, change);
                }
                Feature::Desk { capacity, wait } => {
                    let name = format!("desk {index}");
                    let area = self.polygon([x - 0.6, y - 0.6, x + 0.6, y + 0.6])?;
                    let stop = capacity.into_iter().fold(Stop::new(area), Stop::capacity);
                    builder = builder.stop(&name, stop.wait(wait));
                    journey = journey.stop(name);
                }
                Feature::Hazard | Feature::Nothing => {}
            }
        }
        for (index, room) in self.rooms.iter().enumerate().filter(|(_, room)| room.people > 0) {
            let goes_west = self.has_counterflow && index + 1 == self.rooms.len();
            let profile = Profile::new()
                .exit(if goes_west { "west" } else { "east" })
                .delay(Distribution::Uniform { min: 0.0, max: self.longest_delay })
                .via(if index == 0 { journey.clone() } else { Journey::new() });
            let group = Group::within(self.polygon(room.area)?, room.people);
            builder = builder.group(group.profile(profile));
        }
        builder.build()
    }

    fn add_link(&self, builder: SimulationBuilder, index: usize) -> Result<SimulationBuilder> {
        let Link { area, kind } = self.links[index];
        Ok(match kind {
            LinkKind::Opening => builder,
            LinkKind::Stair => {
                let end = |x: f64, room: &Room| {
                    let [x, y] = self.turned([x, 0.5 * (area[1] + area[3])]);
                    [x, y, room.height]
                };
                let from = end(area[0], &self.rooms[index]);
                let to = end(area[2], &self.rooms[index + 1]);
                builder.slope(Slope::stair(self.polygon(area)?, from, to)?)
            }
            LinkKind::Door(time) => {
                let name = format!("door {index}");
                builder
                    .door(&name, self.polygon(area)?)
                    .change(time, Change::close(&name, Notice::AtOnce))
                    .change(time + 5.0, Change::open(name))
            }
        })
    }

    fn turned(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let [cosine, sine] = self.east;
        [x * cosine - y * sine, x * sine + y * cosine]
    }

    fn polygon(&self, [left, bottom, right, top]: Area) -> Result<Polygon> {
        let corners = [[left, bottom], [right, bottom], [right, top], [left, top]];
        Polygon::new(corners.map(|corner| self.turned(corner)))
    }
}

impl Room {
    fn new(dice: &mut Dice, left: f64, height: f64, is_inner: bool) -> Self {
        let feature = match dice.0.below(5) {
            0 => Feature::Obstacle(dice.between(0.5, 10.0)),
            1 if is_inner => Feature::Hazard,
            2 => Feature::Desk {
                capacity: dice.one_in(2).then(|| 1 + dice.0.below(3)),
                wait: dice.between(0.5, 2.0),
            },
            _ => Feature::Nothing,
        };
        let least = if feature == Feature::Hazard { HAZARD_ROOM } else { 5.0 };
        let area = [left, 0.0, left + dice.between(least, 9.0), dice.between(least, 9.0)];
        let people = if feature == Feature::Hazard { 0 } else { 3 + dice.0.below(25) };
        Self { area, height, feature, people }
    }

    fn middle(&self) -> [f64; 2] {
        [0.5 * (self.area[0] + self.area[2]), 0.5 * (self.area[1] + self.area[3])]
    }
}

impl Link {
    fn new(dice: &mut Dice, left: f64, narrowest: f64) -> Self {
        let (kind, length) = match dice.0.below(4) {
            0 => (LinkKind::Stair, dice.between(2.0, 5.0)),
            1 => (LinkKind::Door(dice.between(1.0, 10.0)), dice.between(0.2, 0.4)),
            2 => (LinkKind::Opening, dice.between(1.0, 5.0)),
            _ => (LinkKind::Opening, dice.between(0.2, 0.4)),
        };
        let bottom = dice.between(0.0, 3.0);
        Self { area: [left, bottom, left + length, bottom + dice.between(narrowest, 2.0)], kind }
    }
}

//! Bandini, Manzoni and Vizzari's city. 200 people go to the kinds of building that they prefer. Three
//! leaders gather groups, which merge in a square, and the crowd follows one through a narrow street.
//!
//! Give a folder to save the pictures.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use crowd_core::{Plan, Point, Polygon, Purpose, Stream};
use crowd_examples::{Result, Sketch};
use crowd_fields::sca::{
    Action, AgentType, Automaton, FieldId, Fields, Linear, OccupantId, Perception, Rules, Situated,
    Space, Value,
};

const PEOPLE: usize = 200;
/// A site's side. At one step in 0.4 s, people walk at 1.25 m/s.
const CELL_SIZE_M: f64 = 0.5;
/// The kinds of place. A kind's index is the payload of its field. The last two are only the
/// leaders' goals.
const KINDS: [&str; 5] = ["shop", "café", "office", "square", "park"];
const SQUARE: u32 = 3;
const PARK: u32 = 4;
/// Each building's kind, and its left, bottom, right and top. Its door is in the middle of the side
/// that faces the square's axis.
const BUILDINGS: [(u32, [f64; 4]); 6] = [
    (0, [3.0, 26.0, 11.0, 33.0]),
    (1, [17.0, 28.0, 25.0, 34.0]),
    (2, [30.0, 26.0, 37.0, 33.0]),
    (1, [3.0, 3.0, 11.0, 10.0]),
    (2, [17.0, 2.0, 25.0, 8.0]),
    (0, [30.0, 3.0, 37.0, 10.0]),
];
/// The blocks that leave a street of 1.5 m between them.
const BLOCKS: [[f64; 4]; 2] = [[42.0, 0.0, 62.0, 17.0], [42.0, 18.5, 62.0, 36.0]];
/// The intensity that a place emits. A field falls by 1 a metre, so this one covers the city.
const LANDMARK_INTENSITY: f32 = 150.0;
/// The intensity that a leader emits, and so the metres within which followers find it.
const LEADER_INTENSITY: f32 = 40.0;
/// How near a leader must come for somebody to join it, in metres.
const JOIN_DISTANCE_M: f32 = 9.0;
/// People who are at most this far apart are in one group, in metres.
const GROUP_GAP_M: f64 = 3.0;
const MIN_GROUP_SIZE: usize = 5;

#[derive(Clone, Debug, PartialEq)]
enum Role {
    /// Stays near a building that it prefers.
    Resident,
    /// Acts as a resident until it notices a leader, and then follows.
    Curious,
    Follower,
    Leader,
}

#[derive(Clone, Debug)]
struct Person {
    role: Role,
    /// The kinds of place that the person goes to.
    prefers: Vec<u32>,
    /// The distance that the person keeps from a leader, in metres.
    distance: RangeInclusive<f32>,
    /// The share of the steps in which the person acts.
    pace: f64,
}

struct Citizen {
    buildings: FieldId,
    leaders: FieldId,
}

impl AgentType<Person> for Citizen {
    fn act(&self, me: Situated<'_, Person>) -> Action<Person> {
        let person = me.state();
        let buildings = me.senses(self.buildings);
        let leaders = me.senses(self.leaders);
        if me.random(Purpose::new("pace")).uniform() > person.pace {
            return Action::Hold;
        }
        // The range of a field's intensity at these distances from its source.
        let intensities = |emitted: f32, metres: &RangeInclusive<f32>| {
            emitted - metres.end()..=emitted - metres.start()
        };
        match person.role {
            Role::Curious if leaders.here().is_some() => {
                Action::Trigger(Person { role: Role::Follower, ..person.clone() })
            }
            Role::Follower => leaders
                .keep_within(intensities(LEADER_INTENSITY, &person.distance))
                .or_else(|| me.wander()),
            Role::Leader => buildings.climb(),
            _ => match buildings.keep_within(intensities(LANDMARK_INTENSITY, &(0.0..=4.0))) {
                Action::Hold => me.wander(),
                step => step,
            },
        }
    }

    fn emission(&self, person: &Person, field: FieldId) -> Option<Value> {
        (person.role == Role::Leader && field == self.leaders)
            .then_some(Value::new(LEADER_INTENSITY, 0))
    }

    fn perception<'a>(&self, person: &'a Person, field: FieldId) -> Option<Perception<'a>> {
        match person.role {
            _ if field == self.buildings => Some(Perception::default().only(&person.prefers)),
            Role::Curious => Some(Perception::new(1.0, LEADER_INTENSITY - JOIN_DISTANCE_M)),
            Role::Follower => Some(Perception::default()),
            _ => None,
        }
    }
}

fn outline([left, bottom, right, top]: [f64; 4]) -> [Point; 4] {
    [[left, bottom], [right, bottom], [right, top], [left, top]].map(Point::from)
}

fn doors() -> impl Iterator<Item = (u32, Point)> {
    let door = |[left, bottom, right, top]: [f64; 4]| {
        Point::new(0.5 * (left + right), if top < 18.0 { top + 0.3 } else { bottom - 0.3 })
    };
    BUILDINGS.into_iter().map(move |(kind, building)| (kind, door(building)))
}

struct City {
    automaton: Automaton<Person>,
    leaders: Vec<OccupantId>,
}

impl City {
    /// Fills the city with people. In a uniform crowd all followers are alike. In a mixed one,
    /// their distances and paces differ.
    fn new(plan: &Plan, is_mixed: bool, seed: u64) -> Result<Self> {
        let mut fields = Fields::new(Space::from_plan(plan, CELL_SIZE_M, 0.0)?);
        let citizen = Citizen {
            buildings: fields.add("buildings", Linear::strongest())?,
            leaders: fields.add("leaders", Linear::strongest())?,
        };
        for (kind, at) in
            doors().chain([(SQUARE, Point::new(26.0, 18.0)), (PARK, Point::new(76.0, 18.0))])
        {
            fields.add_source(
                citizen.buildings,
                fields.space().site_at(at)?,
                Value::new(LANDMARK_INTENSITY, kind),
            )?;
        }
        let space = fields.space();
        let mut free = Vec::from_iter(
            space.sites().filter(|&site| space.centre(site).is_some_and(|at| at.x < 41.0)),
        );
        let mut rules = Rules::new(fields);
        let citizen = rules.add_type(citizen);
        let mut automaton = Automaton::new(rules, seed);
        let mut random = Stream::new(seed, Purpose::new("city"));
        for number in 0..PEOPLE {
            let nearest = if is_mixed { 1.0 + 6.0 * random.uniform().powi(2) as f32 } else { 1.0 };
            let person = Person {
                role: if number % 2 == 0 { Role::Curious } else { Role::Resident },
                prefers: (0..=random.below(2)).map(|_| random.below(3) as u32).collect(),
                distance: nearest..=nearest + 1.0,
                pace: if is_mixed { 0.5 + 0.5 * random.uniform() } else { 0.9 },
            };
            automaton.add(citizen, free.swap_remove(random.below(free.len())), person)?;
        }
        Ok(Self { automaton, leaders: Vec::new() })
    }

    fn run(&mut self, steps: usize) -> Result {
        Ok((0..steps).try_for_each(|_| self.automaton.step())?)
    }

    fn people(&self) -> impl Iterator<Item = (OccupantId, &Person, Point)> {
        let space = self.automaton.fields().space();
        self.automaton
            .occupants()
            .filter_map(|one| Some((one.id, one.state, space.centre(one.site)?)))
    }

    fn points(&self, role: Role) -> Vec<Point> {
        self.people().filter(|(_, person, _)| person.role == role).map(|(.., at)| at).collect()
    }

    fn set_role(&mut self, id: OccupantId, role: Role, goal: u32) -> Result {
        let pace = if role == Role::Leader { 0.35 } else { 0.9 };
        Ok(self
            .automaton
            .set_state(id, Person { role, prefers: vec![goal], distance: 1.0..=2.0, pace })?)
    }

    /// Makes a leader of the resident who is nearest a point.
    fn appoint_leader(&mut self, near: [f64; 2]) -> Result {
        let residents = self.people().filter(|(_, person, _)| person.role == Role::Resident);
        let nearest = residents
            .min_by_key(|(.., at)| at.distance(near.into()).to_bits())
            .ok_or("no residents")?
            .0;
        self.leaders.push(nearest);
        self.set_role(nearest, Role::Leader, SQUARE)
    }
}

/// The size and shape of the followers' crowd.
#[derive(Clone, Copy, Debug)]
struct Shape {
    /// The number of groups of five or more, in which nobody is over 3 m from the next.
    groups: usize,
    /// The people a square metre in the ellipse that has the crowd's second moments.
    density: f64,
    /// The length of the crowd's ellipse over its width.
    elongation: f64,
    /// The standard deviation of the distances to the nearest neighbour, over their mean.
    irregularity: f64,
}

impl Shape {
    fn of(points: &[Point]) -> Self {
        let mean =
            |of: &dyn Fn(&Point) -> f64| points.iter().map(of).sum::<f64>() / points.len() as f64;
        let (x, y) = (mean(&|at| at.x), mean(&|at| at.y));
        let xx = mean(&|at| (at.x - x).powi(2));
        let yy = mean(&|at| (at.y - y).powi(2));
        let xy = mean(&|at| (at.x - x) * (at.y - y));
        // The ellipse's semi-axes are twice the square roots of the covariance's eigenvalues.
        let [long, short] = [1.0, -1.0]
            .map(|sign| 2.0 * (0.5 * (xx + yy + sign * (xx - yy).hypot(2.0 * xy))).sqrt());
        let gap = |at: &Point| {
            points
                .iter()
                .filter(|other| *other != at)
                .map(|other| other.distance(*at))
                .fold(f64::MAX, f64::min)
        };
        let mean_gap = mean(&gap);
        Self {
            groups: groups(points.to_vec()),
            density: points.len() as f64 / (std::f64::consts::PI * long * short),
            elongation: long / short,
            irregularity: mean(&|at| (gap(at) - mean_gap).powi(2)).sqrt() / mean_gap,
        }
    }
}

/// Counts the groups among `points`, by single-linkage clustering.
fn groups(mut points: Vec<Point>) -> usize {
    let sizes = std::iter::from_fn(|| {
        let mut group = vec![points.pop()?];
        let mut size = 0;
        while let Some(at) = group.pop() {
            group.extend(points.extract_if(.., |other| other.distance(at) <= GROUP_GAP_M));
            size += 1;
        }
        Some(size)
    });
    sizes.filter(|&size| size >= MIN_GROUP_SIZE).count()
}

/// Runs the scene, and returns the crowd's shape at four stages: in separate groups, in the square,
/// in the street and in the park.
fn parade(plan: &Plan, is_mixed: bool, seed: u64, folder: Option<&Path>) -> Result<[Shape; 4]> {
    let mut city = City::new(plan, is_mixed, seed)?;
    let mut sketch = Sketch::new(plan);
    BUILDINGS.into_iter().for_each(|(kind, building)| {
        sketch.area(Sketch::GREY, KINDS[kind as usize], &outline(building))
    });
    BLOCKS.into_iter().for_each(|block| sketch.area(Sketch::GREY, "", &outline(block)));
    city.run(150)?;
    let is_home = |person: &Person, at: Point| {
        doors().any(|(kind, door)| person.prefers.contains(&kind) && door.distance(at) < 6.0)
    };
    assert!(
        city.people().all(|(_, person, at)| is_home(person, at)),
        "all are at a building that they prefer"
    );

    [[7.0, 25.0], [7.0, 11.0], [34.0, 25.0]]
        .into_iter()
        .try_for_each(|near| city.appoint_leader(near))?;
    let mut stages = Vec::new();
    let mut record_stage = |city: &City, colour: usize, name: &str| {
        sketch.dots(colour, name, [0.24, 1.0], city.points(Role::Follower));
        stages.push(Shape::of(&city.points(Role::Follower)));
    };
    city.run(20)?;
    record_stage(&city, Sketch::ORANGE, "groups");
    city.run(150)?;
    for id in city.leaders.split_off(1) {
        city.set_role(id, Role::Follower, SQUARE)?;
    }
    city.run(60)?;
    record_stage(&city, Sketch::BLUE, "merged");
    city.set_role(city.leaders[0], Role::Leader, PARK)?;
    while city.points(Role::Leader)[0].x < 60.0 {
        assert!(city.automaton.steps() < 5000, "the leader is stuck");
        city.run(1)?;
    }
    record_stage(&city, Sketch::RED, "in the street");
    city.run(300)?;
    record_stage(&city, Sketch::GREEN, "in the park");
    sketch.dots(
        Sketch::GREY,
        "those who stay",
        [0.2, 0.6],
        [Role::Resident, Role::Curious].map(|role| city.points(role)).concat(),
    );
    sketch.save_in(folder, if is_mixed { "city-mixed.svg" } else { "city-uniform.svg" })?;
    Ok(stages.as_slice().try_into()?)
}

fn experiment(seed: u64, folder: Option<&Path>) -> Result {
    let mut walls = BUILDINGS.map(|(_, building)| building).into_iter().chain(BLOCKS).map(outline);
    let plan =
        Plan::new(
            [walls.try_fold(Polygon::rectangle(0.0, 0.0, 88.0, 36.0)?, Polygon::with_hole)?],
        )?;
    let [uniform, mixed] =
        [parade(&plan, false, seed, folder)?, parade(&plan, true, seed, folder)?];
    println!("crowd    where   groups  per m²  elongation  irregularity");
    for (name, shapes) in [("uniform", uniform), ("mixed", mixed)] {
        for (stage, Shape { groups, density, elongation, irregularity }) in
            ["town", "square", "street", "park"].iter().zip(shapes)
        {
            println!(
                "{name:<9}{stage:<8}{groups:>6}{density:>8.2}{elongation:>12.1}{irregularity:>14.2}"
            );
        }
        let [town, square, street, park] = shapes;
        assert!(town.groups >= 3 && square.groups == 1 && park.groups == 1, "the groups merge");
        assert!(
            street.elongation > 3.0 * square.elongation.max(park.elongation),
            "the crowd stretches out"
        );
    }
    assert!(
        uniform[1].density > 1.5 * mixed[1].density
            && uniform[1].irregularity < mixed[1].irregularity
    );
    Ok(())
}

fn main() -> Result {
    experiment(1, std::env::args_os().nth(1).map(PathBuf::from).as_deref())
}

#[test]
fn runs() -> Result {
    (1..=5).try_for_each(|seed| experiment(seed, None))
}

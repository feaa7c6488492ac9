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
/// In metres. At a step in 0.4 s, people walk at 1.25 m/s.
const CELL: f64 = 0.5;
/// A kind's number is its payload. The last two are only the leaders' goals.
const KINDS: [&str; 5] = ["shop", "café", "office", "square", "park"];
const SQUARE: u32 = 3;
const PARK: u32 = 4;
/// Each one's kind and outline. Its door is in the middle of the side that faces the square's axis.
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
const LANDMARK: f32 = 150.0;
const PRESENCE: f32 = 40.0;
/// How near a leader must come for somebody to join it, in metres.
const NOTICE: f32 = 9.0;

#[derive(Clone, Debug, PartialEq)]
enum Role {
    /// Stays near a building that it prefers.
    Resident,
    /// The same, until it notices a leader.
    Curious,
    Follower,
    Leader,
}

#[derive(Clone, Debug)]
struct Person {
    role: Role,
    prefers: Vec<u32>,
    /// From a leader, in metres.
    distance: RangeInclusive<f32>,
    /// The share of the steps in which it acts.
    pace: f64,
}

struct Citizen {
    buildings: FieldId,
    leaders: FieldId,
}

impl AgentType<Person> for Citizen {
    fn act(&self, me: Situated<'_, Person>) -> Action<Person> {
        let (person, buildings, leaders) =
            (me.state(), me.senses(self.buildings), me.senses(self.leaders));
        if me.random(Purpose::new("pace")).uniform() > person.pace {
            return Action::Hold;
        }
        let near = |strength: f32, metres: &RangeInclusive<f32>| {
            strength - metres.end()..=strength - metres.start()
        };
        match person.role {
            Role::Curious if leaders.here().is_some() => {
                Action::Trigger(Person { role: Role::Follower, ..person.clone() })
            }
            Role::Follower => {
                leaders.keep_within(near(PRESENCE, &person.distance)).or_else(|| me.wander())
            }
            Role::Leader => buildings.climb(),
            _ => match buildings.keep_within(near(LANDMARK, &(0.0..=4.0))) {
                Action::Hold => me.wander(),
                step => step,
            },
        }
    }

    fn emission(&self, person: &Person, field: FieldId) -> Option<Value> {
        (person.role == Role::Leader && field == self.leaders).then_some(Value::new(PRESENCE, 0))
    }

    fn perception<'a>(&self, person: &'a Person, field: FieldId) -> Option<Perception<'a>> {
        match person.role {
            _ if field == self.buildings => Some(Perception::default().only(&person.prefers)),
            Role::Curious => Some(Perception::new(1.0, PRESENCE - NOTICE)),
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
    /// In a uniform crowd all followers are alike. In a mixed one their distances and paces differ.
    fn new(plan: &Plan, is_mixed: bool, seed: u64) -> Result<Self> {
        let mut fields = Fields::new(Space::from_plan(plan, CELL, 0.0)?);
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
                Value::new(LANDMARK, kind),
            )?;
        }
        let space = fields.space();
        let mut free = Vec::from_iter(
            space.sites().filter(|&site| space.centre(site).is_some_and(|at| at.x < 41.0)),
        );
        let mut rules = Rules::new(fields);
        let citizen = rules.add_type(citizen);
        let (mut automaton, mut random) =
            (Automaton::new(rules, seed), Stream::new(seed, Purpose::new("city")));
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

    fn cast(&mut self, id: OccupantId, role: Role, goal: u32) -> Result {
        let pace = if role == Role::Leader { 0.35 } else { 0.9 };
        Ok(self
            .automaton
            .set_state(id, Person { role, prefers: vec![goal], distance: 1.0..=2.0, pace })?)
    }

    /// Makes a leader of the resident who is nearest a point.
    fn appoint(&mut self, near: [f64; 2]) -> Result {
        let residents = self.people().filter(|(_, person, _)| person.role == Role::Resident);
        let nearest = residents
            .min_by_key(|(.., at)| at.distance(near.into()).to_bits())
            .ok_or("no residents")?
            .0;
        self.leaders.push(nearest);
        self.cast(nearest, Role::Leader, SQUARE)
    }
}

/// The size and shape of the followers' crowd.
#[derive(Clone, Copy, Debug)]
struct Shape {
    /// Of five or more, in which nobody is over 3 m from the next.
    groups: usize,
    /// Over the ellipse with the crowd's second moments, per m².
    density: f64,
    /// That ellipse's length over its width.
    elongation: f64,
    /// The standard deviation of the distances to the nearest neighbour, over their mean.
    irregularity: f64,
}

impl Shape {
    fn of(points: &[Point]) -> Self {
        let mean =
            |of: &dyn Fn(&Point) -> f64| points.iter().map(of).sum::<f64>() / points.len() as f64;
        let (x, y) = (mean(&|at| at.x), mean(&|at| at.y));
        let (xx, yy, xy) = (
            mean(&|at| (at.x - x).powi(2)),
            mean(&|at| (at.y - y).powi(2)),
            mean(&|at| (at.x - x) * (at.y - y)),
        );
        let [long, short] = [1.0, -1.0]
            .map(|sign| 2.0 * (0.5 * (xx + yy + sign * (xx - yy).hypot(2.0 * xy))).sqrt());
        let gap = |at: &Point| {
            points
                .iter()
                .filter(|other| *other != at)
                .map(|other| other.distance(*at))
                .fold(f64::MAX, f64::min)
        };
        let usual_gap = mean(&gap);
        Self {
            groups: groups(points.to_vec()),
            density: points.len() as f64 / (std::f64::consts::PI * long * short),
            elongation: long / short,
            irregularity: mean(&|at| (gap(at) - usual_gap).powi(2)).sqrt() / usual_gap,
        }
    }
}

fn groups(mut points: Vec<Point>) -> usize {
    let sizes = std::iter::from_fn(|| {
        let (mut group, mut size) = (vec![points.pop()?], 0);
        while let Some(at) = group.pop() {
            group.extend(points.extract_if(.., |other| other.distance(at) <= 3.0));
            size += 1;
        }
        Some(size)
    });
    sizes.filter(|&size| size >= 5).count()
}

/// The crowd's shape in groups, in the square, in the street and in the park.
fn parade(plan: &Plan, is_mixed: bool, seed: u64, folder: Option<&Path>) -> Result<[Shape; 4]> {
    let (mut city, mut sketch) = (City::new(plan, is_mixed, seed)?, Sketch::new(plan));
    BUILDINGS
        .into_iter()
        .for_each(|(kind, building)| sketch.area(4, KINDS[kind as usize], &outline(building)));
    BLOCKS.into_iter().for_each(|block| sketch.area(4, "", &outline(block)));
    city.run(150)?;
    let is_home = |person: &Person, at: Point| {
        doors().any(|(kind, door)| person.prefers.contains(&kind) && door.distance(at) < 6.0)
    };
    assert!(
        city.people().all(|(_, person, at)| is_home(person, at)),
        "all are at a building that they prefer"
    );

    [[7.0, 25.0], [7.0, 11.0], [34.0, 25.0]].into_iter().try_for_each(|near| city.appoint(near))?;
    let mut stages = Vec::new();
    let mut note = |city: &City, colour: usize, name: &str| {
        sketch.dots(colour, name, [0.24, 1.0], city.points(Role::Follower));
        stages.push(Shape::of(&city.points(Role::Follower)));
    };
    city.run(20)?;
    note(&city, 3, "groups");
    city.run(150)?;
    for id in city.leaders.split_off(1) {
        city.cast(id, Role::Follower, SQUARE)?;
    }
    city.run(60)?;
    note(&city, 0, "merged");
    city.cast(city.leaders[0], Role::Leader, PARK)?;
    while city.points(Role::Leader)[0].x < 60.0 {
        assert!(city.automaton.steps() < 5000, "the leader is stuck");
        city.run(1)?;
    }
    note(&city, 1, "in the street");
    city.run(300)?;
    note(&city, 2, "in the park");
    sketch.dots(
        4,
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

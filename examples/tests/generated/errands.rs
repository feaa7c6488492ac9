//! A host that sends the people of a generated scenario to points and after each other, while crates come
//! and go.

use crowd_core::*;

use crate::scenario::{Dice, Scenario};

/// These draws are apart from the scenario's own, which stay as they are without errands.
const DRAWS: Purpose = Purpose::new("crowd-examples/errands");

/// The last order is given, and the last crate has gone, by this time in seconds.
const QUIET_FROM: f64 = 25.0;
/// How far points are from their room's walls, in metres. Those who rest at a door would block it.
const POINT_MARGIN: f64 = 1.8;
/// A person who rests alone is at most this far from a point that it can reach, in metres. It may
/// have been pushed by 1 m and a cell, which is no reason to walk back.
const LONE_DISTANCE: f64 = 1.6;
/// The ground that each of those who gather may take, in square metres.
const AREA_PER_PERSON: f64 = 1.0;

#[derive(Clone, Debug)]
enum Action {
    Order(AgentId, Goal),
    AddCrate { index: usize, area: Polygon, notice: Notice },
    RemoveCrate { index: usize },
}

#[derive(Clone, Default)]
pub(crate) struct Errands {
    /// What is still to be done and when, the latest first.
    agenda: Vec<(f64, Action)>,
    crates: Vec<Option<ObstacleId>>,
    /// Each point, and how far a hazard or the scenario's obstacle may keep people from it, in metres.
    points: Vec<(Point, f64)>,
}

impl Errands {
    pub(crate) fn new(scenario: &Scenario, world: &World) -> Result<Self> {
        let mut dice = Dice(Stream::new(scenario.seed, DRAWS));
        let count = 2 + dice.0.below(8);
        let points =
            Vec::from_iter((0..count).map(|_| scenario.any_point(&mut dice, POINT_MARGIN)));
        let mut people = Vec::from_iter(world.people().map(|agent| agent.id()));
        people.sort_by_key(|id| id.number());
        let mut agenda = Vec::new();
        for (index, &id) in people.iter().enumerate() {
            let again = dice.one_in(3).then(|| dice.between(0.0, QUIET_FROM));
            for time in [0.0].into_iter().chain(again) {
                // A leader comes earlier in the list, so nobody follows in a circle.
                let goal = if index > 0 && dice.one_in(5) {
                    Goal::Follow(people[dice.0.below(index)])
                } else {
                    Goal::Point(points[dice.0.below(count)].0)
                };
                agenda.push((time, Action::Order(id, goal)));
            }
        }
        let crates = vec![None; dice.0.below(6)];
        for index in 0..crates.len() {
            let (Point { x, y }, _) = scenario.any_point(&mut dice, 0.0);
            let half = dice.between(0.2, 0.9);
            let area = Polygon::rectangle(x - half, y - half, x + half, y + half)?;
            let notice = if dice.one_in(2) { Notice::AtOnce } else { Notice::OnArrival };
            let time = dice.between(0.0, 0.5 * QUIET_FROM);
            agenda.push((time, Action::AddCrate { index, area, notice }));
            agenda.push((dice.between(time + 0.5, QUIET_FROM), Action::RemoveCrate { index }));
        }
        agenda.sort_by(|a, b| b.0.total_cmp(&a.0));
        Ok(Self { agenda, crates, points })
    }

    /// Does what is due before the next step.
    pub(crate) fn act(&mut self, simulation: &mut Simulation) -> Result<()> {
        while let Some((_, action)) =
            self.agenda.pop_if(|due| simulation.world().has_reached(due.0))
        {
            match action {
                Action::Order(id, goal) => simulation.set_goal(id, goal)?,
                Action::AddCrate { index, area, notice } => {
                    self.crates[index] = Some(simulation.add_obstacle(&area, notice)?);
                }
                Action::RemoveCrate { index } => {
                    simulation.remove_obstacle(self.crates[index].expect("it was added first"))?;
                }
            }
        }
        Ok(())
    }

    /// Whether everybody has arrived since the last change.
    pub(crate) fn are_done(&self, world: &World) -> bool {
        world.has_reached(QUIET_FROM + 1.0)
            && world.people().all(|agent| agent.status() == Status::Arrived)
    }

    /// Checks that everybody is as near its goal as the others leave room for.
    pub(crate) fn check_arrivals(&self, world: &World) -> std::result::Result<(), String> {
        for agent in world.people() {
            let (target, kept_off) = match agent.goal() {
                Goal::Point(point) => *self.points.iter().find(|own| own.0 == point).unwrap(),
                Goal::Follow(leader) => (world.agent(leader).unwrap().point(), 0.0),
                _ => continue,
            };
            let distance = agent.point().distance(target);
            let nearer = world.people().filter(|other| other.point().distance(target) < distance);
            // In a corner or beside an obstacle, a gathering has only a part of the circle.
            let taken =
                (nearer.count() as f64 * AREA_PER_PERSON / std::f64::consts::FRAC_PI_2).sqrt();
            if distance > kept_off + LONE_DISTANCE + taken {
                let number = agent.id().number();
                return Err(format!(
                    "{number} rests at {}, {distance} m from {target}",
                    agent.point()
                ));
            }
        }
        Ok(())
    }
}

//! Says why people have no route.

use std::collections::BTreeMap;
use std::ops::Range;

use crowd_core::{Agent, AgentId, Goal, Point, Simulation, Status};

use crate::numbers::people;

/// The cause for each person who waits with no route, where one can be named.
#[derive(Debug)]
pub struct NoRouteCauses(BTreeMap<AgentId, (Point, String)>);

impl NoRouteCauses {
    /// Finds the causes. It costs next to nothing if everybody has a route.
    pub fn of(simulation: &Simulation) -> Self {
        let has_no_route = |agent: &Agent<'_>| agent.status() == Status::NoRoute;
        let agents = Vec::from_iter(simulation.world().people().filter(has_no_route));
        let trips = agents.iter().map(|agent| (agent.position(), agent.goal(), agent.radius()));
        let causes = simulation.no_route_causes(&Vec::from_iter(trips));
        let entry =
            |(agent, cause): (&Agent<'_>, Option<_>)| Some((agent.id(), (agent.point(), cause?)));
        Self(agents.iter().zip(causes).filter_map(entry).collect())
    }

    /// The cause for one person.
    pub fn get(&self, id: AgentId) -> Option<&str> {
        self.0.get(&id).map(|(_, cause)| cause.as_str())
    }

    /// One warning for each kind of cause, in the words for the first person who has it.
    pub fn warnings(&self) -> Vec<String> {
        struct Kind<'a> {
            /// The cause without its numbers, which differ between bodies.
            letters: String,
            first: &'a (Point, String),
            count: u64,
        }
        let mut kinds: Vec<Kind<'_>> = Vec::new();
        for person in self.0.values() {
            let letters = person.1.chars().filter(|letter| letter.is_alphabetic()).collect();
            match kinds.iter_mut().find(|kind| kind.letters == letters) {
                Some(kind) => kind.count += 1,
                None => kinds.push(Kind { letters, first: person, count: 1 }),
            }
        }
        let describe = |Kind { first: (Point { x, y }, cause), count, .. }: Kind<'_>| {
            format!("no route at the end: {}, as at ({x:.2}, {y:.2}): {cause}", people(count))
        };
        kinds.into_iter().map(describe).collect()
    }
}

/// Why some of a group have no route from `at`. `numbers` are those of its people's ids.
pub(crate) fn cause_for_group(
    simulation: &Simulation,
    numbers: Range<u64>,
    at: Point,
) -> Option<String> {
    let world = simulation.world();
    let mut members = Vec::from_iter(world.people());
    members.retain(|agent| numbers.contains(&agent.id().number()));
    members.sort_unstable_by_key(|agent| agent.id());
    // Whatever stops anybody with a goal also stops the widest who has that goal.
    let mut widest: Vec<(Goal, f32)> = Vec::new();
    for agent in members {
        match widest.iter_mut().find(|(goal, _)| *goal == agent.goal()) {
            Some((_, radius)) => *radius = radius.max(agent.radius()),
            None => widest.push((agent.goal(), agent.radius())),
        }
    }
    let from = world.plan().to_local(at);
    let trips = Vec::from_iter(widest.into_iter().map(|(goal, radius)| (from, goal, radius)));
    simulation.no_route_causes(&trips).into_iter().flatten().next()
}

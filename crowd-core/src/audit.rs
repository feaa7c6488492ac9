//! Finds goals and exits that nobody can get to.

use crate::{Error, Goal, Local, Problem, Simulation, Subject, World};

impl Simulation {
    /// The groups and sources whose people have no route to their goal, and the open exits that
    /// nobody has a route to. None of these stops a run.
    ///
    /// It is meant for the start of a run, and builds a route for every exit.
    pub fn audit(&mut self) -> Vec<Problem> {
        let (world, springs) = (&mut self.engine.world, &self.engine.springs);
        let mut problems = stranded_groups(world, &self.group_sizes);
        let mut starts: Vec<Local> = world.people().map(|agent| agent.position()).collect();
        let mut radius = world.agents().radii().iter().copied().fold(f32::MAX, f32::min);
        for (index, spring) in springs.iter().enumerate() {
            let (least, most) = (spring.kind.radius.least as f32, spring.kind.radius.most as f32);
            radius = radius.min(least);
            starts.extend(spring.ground.samples(world, most));
            for &goal in &spring.kind.goals {
                let route = world.route_for(goal, most);
                if !spring.ground.is_served_by(world, route)
                    && let Some(from) = spring.ground.samples(world, most).next()
                {
                    problems.push(Problem {
                        subject: Subject::Source(index),
                        error: no_route(world, from, goal),
                    });
                }
            }
        }
        let exits = world.places().iter().filter(|place| place.is_exit && place.is_open);
        for exit in exits.filter(|_| !starts.is_empty()) {
            let route = world.routes.build(world.plan(), world.places(), Some(exit.id), radius);
            if starts.iter().all(|&at| route.direction(at).is_none()) {
                let subject = Subject::Place(exit.id.index(), exit.name.clone());
                problems.push(Problem { subject, error: Error::Unreachable });
            }
        }
        problems
    }
}

/// Names the first person of each group who has no route.
fn stranded_groups(world: &World, sizes: &[usize]) -> Vec<Problem> {
    let mut stranded: Vec<_> = world
        .people()
        .filter(|agent| {
            agent.route().is_some_and(|route| route.direction(agent.position()).is_none())
        })
        .collect();
    stranded.sort_by_key(|agent| agent.id());
    let mut last_number = 0;
    let first_of_group = |(index, &size): (usize, &usize)| {
        let earlier = stranded.partition_point(|agent| agent.id().number() <= last_number);
        last_number += size as u64;
        let agent = stranded.get(earlier).filter(|agent| agent.id().number() <= last_number)?;
        Some(Problem {
            subject: Subject::Group(index),
            error: no_route(world, agent.position(), agent.goal()),
        })
    };
    sizes.iter().enumerate().filter_map(first_of_group).collect()
}

fn no_route(world: &World, from: Local, goal: Goal) -> Error {
    let goal = match goal {
        Goal::To(id) if world.places[id.index()].is_open => {
            format!("{:?}", world.places[id.index()].name)
        }
        _ => "any open exit".to_owned(),
    };
    Error::NoRoute { from: world.plan().to_point(from), goal }
}

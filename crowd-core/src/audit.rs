//! Finds goals and exits that nobody can get to.

use rayon::prelude::*;

use crate::{Error, Goal, Local, Place, Problem, Simulation, Subject, World};

/// Checks for the start of a run. Nothing that they find stops it.
impl Simulation {
    /// The groups that were put in only part of their area, because the rest is cut off. That may
    /// be a courtyard, or a door that is too narrow.
    pub fn remarks(&self) -> &[Problem] {
        &self.remarks
    }

    /// The groups and sources whose people have no route to their goal.
    pub fn audit(&mut self) -> Vec<Problem> {
        let world = &mut self.engine.world;
        let mut problems = stranded_groups(world, &self.group_sizes);
        for (index, spring) in self.engine.springs.iter().enumerate() {
            let radius = spring.kind.radius.most as f32;
            for &goal in &spring.kind.goals {
                let route = world.route_for(goal, radius);
                if !spring.ground.is_served_by(world, route)
                    && let Some(from) = spring.ground.samples(world, radius).next()
                {
                    problems.push(Problem {
                        subject: Subject::Source(index),
                        error: no_route(world, from, goal),
                    });
                }
            }
        }
        problems
    }

    /// The open exits that nobody has a route to. It builds a route for every exit.
    pub fn unreachable_exits(&self) -> Vec<Problem> {
        let world = self.world();
        let mut starts: Vec<Local> = world.people().map(|agent| agent.position()).collect();
        let mut radius = world.agents().radii().iter().copied().fold(f32::MAX, f32::min);
        for spring in &self.engine.springs {
            radius = radius.min(spring.kind.radius.least as f32);
            starts.extend(spring.ground.samples(world, spring.kind.radius.most as f32));
        }
        let exits = world
            .places()
            .par_iter()
            .filter(|place| place.is_exit && place.is_open && !starts.is_empty());
        let unreachable = exits.filter(|exit| {
            let route = world
                .routes
                .build(world.places(), world.routes.key(world.places(), Some(exit.id), radius));
            starts.iter().all(|&at| !route.leads_on(at))
        });
        let problem = |exit: &Place| Problem {
            subject: Subject::Place(exit.id.index(), exit.name.clone()),
            error: Error::Unreachable,
        };
        unreachable.map(problem).collect()
    }
}

/// Names the first person of each group who has no route.
fn stranded_groups(world: &World, sizes: &[usize]) -> Vec<Problem> {
    let mut stranded: Vec<_> = world
        .people()
        .filter(|agent| agent.route().is_some_and(|route| !route.leads_on(agent.position())))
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

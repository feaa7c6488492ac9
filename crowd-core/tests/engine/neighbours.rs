use crowd_core::*;
use proptest::prelude::*;

use crate::support::*;

fn assert_search_equals_brute_force(world: &World, polygon: &Polygon, radius: f32) {
    for agent in world.people().step_by(1 + world.agents().len() / 60) {
        let mut found: Vec<_> = agent.neighbours(radius).map(|other| other.id()).collect();
        let is_neighbour = |other: &Agent<'_>| {
            other.id() != agent.id()
                && (other.position() - agent.position()).length_squared() <= radius * radius
                && !crosses_edge(polygon, agent.point(), other.point())
        };
        let mut expected: Vec<_> =
            world.people().filter(is_neighbour).map(|other| other.id()).collect();
        found.sort();
        expected.sort();
        assert_eq!(found, expected, "round {agent:?}");
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    /// Guards against neighbours who are missed when the radius does not divide the world's size,
    /// and against neighbours who are found behind walls.
    #[test]
    fn neighbour_search_equals_brute_force(
        seed: u64,
        count in prop_oneof![2..20usize, 20..6000usize],
        radius in 0.0..7.0f32,
        speed in prop_oneof![0.0..2.0f32, 2.0..300.0f32],
    ) {
        let polygon = jagged(seed);
        let wander = rule(move |walker| fresh_random(*walker).direction() * speed);
        let mut simulation = Simulation::builder(Plan::new([polygon.clone()]).unwrap(), Beeline, wander)
            .group(Group::anywhere(count).profile(Profile::new().radius(0.05)))
            .build()
            .unwrap();
        for round in 0..4 {
            simulation.step().unwrap();
            assert_search_equals_brute_force(simulation.world(), &polygon, radius);
            let people: Vec<_> = simulation.world().people().map(|agent| (agent.id(), agent.point())).collect();
            let ((first, start), (_, end)) = (people[0], people[people.len() - 1]);
            match round {
                0 => _ = simulation.add(end, &Profile::new().radius(0.6)).unwrap(),
                1 => simulation.set_position(first, end).unwrap(),
                2 => simulation.remove(first).unwrap(),
                _ => _ = simulation.add(start, &Profile::new()).unwrap(),
            }
            assert_search_equals_brute_force(simulation.world(), &polygon, radius);
        }
    }
}

#[test]
fn the_nearest_is_the_nearest_of_the_neighbours() -> Result<()> {
    for seed in 0..6 {
        let builder =
            Simulation::builder(Plan::new([jagged(seed)])?, Beeline, rule(|_| Vec2::ZERO));
        let mut simulation = builder.group(Group::anywhere([5, 600][seed as usize % 2])).build()?;
        let (first, at) =
            simulation.world().people().map(|agent| (agent.id(), agent.point())).next().unwrap();
        match seed / 2 {
            1 => _ = simulation.add(at, &Profile::new())?,
            2 => simulation.remove(first)?,
            _ => {}
        }
        for (agent, radius) in simulation.world().people().zip([0.8, 3.0, 50.0].into_iter().cycle())
        {
            let counts = |other: Agent<'_>| !other.id().number().is_multiple_of(3);
            let distances = agent
                .neighbours(radius)
                .filter(|&other| counts(other))
                .map(|other| other.position().distance(agent.position()));
            assert_eq!(
                agent.nearest(radius, counts).map(|found| found.1),
                distances.reduce(f32::min)
            );
        }
    }
    Ok(())
}

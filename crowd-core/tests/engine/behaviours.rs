//! What behaviours rely on: detours, first memories, and word of the walls.

use crowd_core::*;

use crate::support::{hall, rectangle};

fn walker() -> Group {
    Group::at([[1.0, 5.0]]).profile(Profile::new().speed(1.0).via(Journey::new().stop("desk")))
}

#[test]
fn a_detour_keeps_the_journey() -> Result<()> {
    let mut simulation =
        hall().place("desk", rectangle(5.0, 0.0, 6.0, 10.0)).group(walker()).build()?;
    let id = simulation.world().people().next().unwrap().id();
    let mut after = |direction: Option<Vec2>, time| {
        simulation.set_detour(id, direction).and_then(|()| simulation.run_until(time)).unwrap();
        let agent = simulation.world().agent(id).unwrap();
        (
            agent.status(),
            [agent.point().x, agent.point().y].map(|value| (value * 100.0).round() / 100.0),
        )
    };
    assert_eq!(after(Some(Vec2::new(0.0, 7.0)), 2.0), (Status::Walking, [1.0, 7.0]));
    assert_eq!(after(Some(Vec2::ZERO), 4.0), (Status::Standing, [1.0, 7.0]));
    assert_eq!(after(None, 6.0), (Status::Walking, [3.0, 7.0]));
    assert!(simulation.set_detour(id, Some(Vec2::new(f32::NAN, 0.0))).is_err());
    simulation.run_until(60.0)?;
    assert!(simulation.is_finished() && simulation.world().place("desk").unwrap().served() == 1);
    Ok(())
}

#[test]
fn on_a_detour_only_those_who_want_to_leave_take_an_open_exit() -> Result<()> {
    for (goal, is_open, exited) in
        [(Goal::NearestExit, true, 1), (Goal::NearestExit, false, 0), (Goal::Stand, true, 0)]
    {
        let north = if is_open { SimulationBuilder::exit } else { SimulationBuilder::closed_exit };
        let group = Group::at([[18.0, 5.0]]).profile(Profile::new().goal(goal));
        let mut simulation =
            north(hall(), "north", rectangle(17.0, 9.0, 18.5, 10.0)).group(group).build()?;
        let id = simulation.world().people().next().unwrap().id();
        simulation.set_detour(id, Some(Vec2::new(0.0, 1.0)))?;
        simulation.run_until(20.0)?;
        assert_eq!(
            simulation.world().places().iter().map(Place::exited).collect::<Vec<_>>(),
            [0, exited]
        );
    }
    Ok(())
}

#[test]
fn a_profiles_data_goes_to_its_people_however_they_come() -> Result<()> {
    let tagged = |tag: u8| Profile::new().goal(Goal::Stand).with(tag);
    let source = Source::new(rectangle(5.0, 1.0, 9.0, 9.0), 60.0).stop(2.5).profile(tagged(2));
    let mut simulation = hall()
        .group(Group::anywhere(2).profile(tagged(1)))
        .group(walker().profile(Profile::new().delay(99.0)))
        .source(source)
        .build()?;
    simulation.add([2.0, 2.0], &tagged(3))?;
    simulation.run_until(5.0)?;
    let count = |tag| {
        simulation.world().people().filter(|agent| agent.data::<u8>() == Some(&tag)).count() as u64
    };
    assert_eq!([0, 1, 2, 3].map(count), [1, 2, simulation.world().counts().spawned - 4, 1]);
    assert!(count(2) >= 2);
    Ok(())
}

/// Keeps the plan's area, and refuses a world with no desk.
struct Surveyor(f64);

impl Behaviour for Surveyor {
    type Memory = ();

    fn decide(&self, _: Agent<'_>, (): &mut (), _: &mut Orders<'_>) {}

    fn prepare(&mut self, world: &World) -> Result<()> {
        self.replan(world.plan());
        world.place("desk").map(drop).ok_or_else(|| Error::part("no desk"))
    }

    fn replan(&mut self, plan: &Plan) {
        self.0 = plan.area().round();
    }
}

#[test]
fn a_behaviour_is_prepared_and_hears_of_new_walls() -> Result<()> {
    assert_eq!(
        hall().behaviour(Surveyor(0.0)).build().unwrap_err().to_string(),
        "behaviour 1: no desk"
    );
    let mut simulation =
        hall().behaviour(Surveyor(0.0)).place("desk", rectangle(5.0, 0.0, 6.0, 10.0)).build()?;
    assert_eq!(simulation.behaviour::<Surveyor>().unwrap().0, 200.0);
    simulation.add_obstacle(&rectangle(8.0, 2.0, 10.0, 4.0), Notice::AtOnce)?;
    simulation.step()?;
    assert_eq!(simulation.behaviour_mut::<Surveyor>().unwrap().0, 196.0);
    Ok(())
}

/// Gives a detour during some seconds.
struct Lure(std::ops::Range<f64>, [f32; 2]);

impl Behaviour for Lure {
    type Memory = ();

    fn decide(&self, agent: Agent<'_>, (): &mut (), orders: &mut Orders<'_>) {
        orders.set_detour(self.0.contains(&agent.world().time()).then_some(self.1.into()));
    }
}

#[test]
fn a_detour_comes_back_when_the_one_over_it_ends() -> Result<()> {
    let (north, west, south) = ([0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]);
    let mut simulation = hall()
        .group(Group::at([[5.0, 5.0]]))
        .behaviour(Lure(0.0..4.0, north))
        .behaviour(Lure(1.0..3.0, west))
        .build()?;
    let id = simulation.world().people().next().unwrap().id();
    for (time, from_host, expected) in [
        (0.5, None, Some(north)),
        (1.5, None, Some(west)),
        (2.0, Some(south), Some(south)),
        (2.5, None, Some(west)),
        (3.5, None, Some(north)),
        (4.5, None, None),
    ] {
        simulation.set_detour(id, from_host.map(Vec2::from))?;
        simulation.run_until(time)?;
        let agent = simulation.world().agent(id).unwrap();
        assert_eq!(agent.detour(), expected.map(Vec2::from), "at {time} s");
        assert!(agent.velocity().unit().dot(expected.unwrap_or([1.0, 0.0]).into()) > 0.99);
    }
    Ok(())
}

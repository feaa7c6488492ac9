//! People who are sent to points and after each other, under every movement and clock.

mod movements;

use crowd_core::*;
use crowd_des::EventClock;
use crowd_fields::{Eikonal, Velocity};
use crowd_layers::{Hazard, Layer, Layers, Spot};
use movements::{MOVEMENTS, moving, rectangle};

const SPEED: f64 = 1.2;

/// Two rooms of 8 m by 12 m, with a door at the top of the wall between them and another at its foot.
fn rooms(movement: &str) -> SimulationBuilder {
    rooms_with(movement, |layers| layers)
}

fn rooms_with(movement: &str, add: impl FnOnce(Layers) -> Layers) -> SimulationBuilder {
    let top = rectangle(8.0, 10.0, 8.4, 11.2);
    let foot = rectangle(8.0, 0.8, 8.4, 2.0);
    let rooms = [rectangle(0.0, 0.0, 8.0, 12.0), rectangle(8.4, 0.0, 16.4, 12.0)];
    let plan = Plan::new(rooms.into_iter().chain([top.clone(), foot.clone()])).unwrap();
    moving(movement, plan, add).door("top", top).door("foot", foot)
}

fn to(x: f64, y: f64) -> Profile {
    Profile::new().speed(SPEED).goal(Goal::Point(Point::new(x, y)))
}

fn door(simulation: &Simulation, name: &str) -> PlaceId {
    simulation.world().place(name).unwrap().id()
}

fn person(simulation: &Simulation, id: AgentId) -> Agent<'_> {
    simulation.world().agent(id).unwrap()
}

fn distance(simulation: &Simulation, id: AgentId, to: [f64; 2]) -> f64 {
    simulation.world().plan().to_point(person(simulation, id).live_position()).distance(to.into())
}

/// Steps until `time`, and returns the events' times and kinds.
fn events_until(simulation: &mut Simulation, time: f64) -> Result<Vec<(f64, EventKind)>> {
    let mut events = Vec::new();
    while !simulation.world().has_reached(time) {
        simulation.step()?;
        events.extend(simulation.drain_events().map(|event| (event.time, event.kind)));
    }
    Ok(events)
}

fn kinds_until(simulation: &mut Simulation, time: f64) -> Result<Vec<EventKind>> {
    Ok(events_until(simulation, time)?.into_iter().map(|(_, kind)| kind).collect())
}

#[test]
fn somebody_walks_round_the_wall_to_a_point_and_rests_there() -> Result<()> {
    for movement in MOVEMENTS {
        let mut simulation = rooms(movement).build()?;
        let id = simulation.add([5.0, 5.8], &to(11.4, 5.8))?;
        let events = events_until(&mut simulation, 20.0)?;
        let [(time, EventKind::ReachedGoal)] = events[..] else { panic!("{movement}: {events:?}") };
        // By the lower door's jamb, 0.2 m off, it is twice 5 m and the wall's 0.4 m.
        let by_hand = 10.4 / SPEED;
        assert!((0.9 * by_hand..1.2 * by_hand + 1.5).contains(&time), "{movement}: {time} s");
        let agent = person(&simulation, id);
        assert!(distance(&simulation, id, [11.4, 5.8]) < 0.25, "{movement}: {agent:?}");
        assert!(
            agent.status() == Status::Arrived && agent.velocity().length() < 0.01,
            "{movement}"
        );
    }
    Ok(())
}

#[test]
fn a_point_that_is_cut_off_gives_the_nearest_spot_until_a_door_opens() -> Result<()> {
    for movement in MOVEMENTS {
        let mut simulation = rooms(movement).build()?;
        let doors = ["top", "foot"].map(|name| door(&simulation, name));
        doors.into_iter().try_for_each(|id| simulation.close(id, Notice::AtOnce))?;
        let id = simulation.add([3.0, 5.8], &to(11.4, 5.8))?;
        let kinds = kinds_until(&mut simulation, 12.0)?;
        assert_eq!(kinds, [EventKind::GoalOutOfReach, EventKind::ReachedGoal], "{movement}");
        assert!(distance(&simulation, id, [7.8, 5.8]) < 0.4, "{movement}");

        simulation.open(doors[0])?;
        simulation.run_until(f64::INFINITY)?;
        assert!(distance(&simulation, id, [11.4, 5.8]) < 0.25, "{movement}");
    }
    Ok(())
}

#[test]
fn sixty_who_are_sent_to_one_point_gather_round_it_and_come_to_rest() -> Result<()> {
    let speeds = [Distribution::Fixed(SPEED), Distribution::Normal { mean: 1.34, sd: 0.26 }];
    for (movement, speed) in MOVEMENTS.into_iter().flat_map(|own| speeds.map(|speed| (own, speed)))
    {
        let profile = to(12.4, 6.0).speed(speed);
        let crowd = Group::within(rectangle(0.0, 0.0, 8.0, 12.0), 60).profile(profile);
        let mut simulation = rooms(movement).group(crowd).build()?;
        let kinds = kinds_until(&mut simulation, 70.0)?;
        assert!(kinds.len() < 75, "{movement}: {} arrivals", kinds.len());
        for agent in simulation.world().people() {
            // At two to the square metre, sixty fill a disc with a radius of 3.1 m.
            let is_near = agent.point().distance(Point::new(12.4, 6.0)) < 3.5;
            let rests = agent.status() == Status::Arrived && agent.velocity().length() < 0.05;
            let is_apart = agent.nearest(0.33, |_| true).is_none();
            assert!(is_near && rests && is_apart, "{movement}: {agent:?}");
        }
    }
    Ok(())
}

#[test]
fn a_follower_keeps_up_round_the_wall_and_stands_once_its_leader_has_gone() -> Result<()> {
    for movement in MOVEMENTS {
        let mut simulation = rooms(movement).build()?;
        let leader = simulation.add([5.0, 5.8], &to(11.4, 5.8))?;
        let id =
            simulation.add([3.0, 5.8], &Profile::new().speed(1.5).goal(Goal::Follow(leader)))?;
        for second in 1..=15 {
            simulation.run_until(second.into())?;
            let gap = distance(&simulation, id, person(&simulation, leader).point().into());
            assert!(gap < if second < 15 { 2.6 } else { 1.2 }, "{movement}: {gap} m at {second} s");
        }
        assert_eq!(person(&simulation, id).status(), Status::Arrived, "{movement}");

        simulation.set_position(leader, [3.0, 9.0])?;
        simulation.set_goal(leader, Goal::Stand)?;
        simulation.run_until(f64::INFINITY)?;
        assert!(distance(&simulation, id, [3.0, 9.0]) < 1.2, "{movement}");
        simulation.remove(leader)?;
        simulation.step()?;
        assert_eq!(person(&simulation, id).status(), Status::Standing, "{movement}");
    }
    Ok(())
}

#[test]
fn a_door_that_shuts_turns_those_who_know_of_it_and_the_others_when_they_see_it() -> Result<()> {
    for movement in ["velocity", "layered on events"] {
        for (notice, goes_south) in [(Notice::AtOnce, false), (Notice::OnArrival, true)] {
            let mut simulation = rooms(movement).build()?;
            let id = simulation.add([3.0, 5.0], &to(11.4, 5.0))?;
            simulation.step()?;
            simulation.close(door(&simulation, "foot"), notice)?;
            simulation.run_until(3.0)?;
            assert_eq!(person(&simulation, id).point().y < 5.0, goes_south, "{movement}");
            simulation.run_until(30.0)?;
            assert!(distance(&simulation, id, [11.4, 5.0]) < 0.25, "{movement}, {notice:?}");
        }
    }
    Ok(())
}

#[test]
fn an_obstacle_that_does_not_concern_somebody_changes_nothing_for_it() -> Result<()> {
    let walk = |obstacle: Option<Polygon>| {
        let mut simulation = rooms("velocity").build()?;
        let id = simulation.add([3.0, 5.0], &to(11.4, 5.0))?;
        simulation.run_until(1.0)?;
        obstacle.map(|area| simulation.add_obstacle(&area, Notice::AtOnce)).transpose()?;
        simulation.run_until(2.0)?;
        simulation.path_of(id)
    };
    let undisturbed = walk(None)?;
    assert_eq!(walk(Some(rectangle(3.0, 8.0, 5.0, 10.0)))?, undisturbed);
    assert_ne!(walk(Some(rectangle(9.5, 3.0, 10.5, 4.0)))?, undisturbed);
    Ok(())
}

#[test]
fn the_way_to_a_point_or_to_an_exit_can_be_read() -> Result<()> {
    let mut simulation = rooms("velocity").exit("out", rectangle(11.4, 5.6, 12.4, 6.6)).build()?;
    let walkers =
        [to(11.4, 5.8), Profile::new()].map(|profile| simulation.add([5.0, 5.8], &profile));
    simulation.step()?;
    for id in walkers {
        let path = simulation.path_of(id?)?;
        let length: f64 = path.windows(2).map(|leg| leg[0].distance(leg[1])).sum();
        let plan = simulation.world().plan();
        let is_clear = |leg: &[Point]| plan.sees(plan.to_local(leg[0]), plan.to_local(leg[1]));
        assert!((10.0..10.9).contains(&length) && path.windows(2).all(is_clear), "{length} m");
    }
    Ok(())
}

#[test]
fn searches_are_spread_over_steps_alike_on_any_threads_and_across_a_checkpoint() -> Result<()> {
    let pillars = (0..15 * 15).map(|index| {
        let (x, y) = (f64::from(index % 15) * 4.0 + 1.5, f64::from(index / 15) * 4.0 + 1.5);
        rectangle(x, y, x + 1.0, y + 1.0)
    });
    let plan = Plan::with_obstacles([rectangle(0.0, 0.0, 60.0, 60.0)], pillars, 0.25)?;
    let run = |threads, is_on_events: bool, is_resumed: bool| {
        let builder = Simulation::builder(plan.clone(), Eikonal::default(), Velocity::default())
            .change(0.2, Change::obstacle(rectangle(20.0, 10.0, 21.0, 40.0), Notice::OnArrival))
            .group(Group::anywhere(1500).profile(to(59.0, 31.0)));
        let builder = if is_on_events { builder.clock(EventClock::default()) } else { builder };
        let mut simulation = builder.build()?;
        simulation.step()?;
        let moves = |agent: &Agent<'_>| agent.direction() != Some(Vec2::ZERO);
        assert!((50..1000).contains(&simulation.world().people().filter(moves).count()));

        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        for time in [0.1, 0.6, 2.0] {
            if is_resumed {
                let saved = Checkpoint::from_bytes(&simulation.checkpoint()?.to_bytes()?)?;
                let parts = Simulation::restore(&saved, Eikonal::default(), Velocity::default());
                let parts = if is_on_events { parts.clock(EventClock::default()) } else { parts };
                simulation = parts.build()?;
            }
            pool.install(|| simulation.run_until(time))?;
        }
        assert!(
            simulation.world().people().all(|own| moves(&own) || own.status() == Status::Arrived)
        );
        Ok::<_, Error>(simulation.world().state_hash())
    };
    for is_on_events in [false, true] {
        assert_eq!(run(1, is_on_events, false)?, run(3, is_on_events, true)?);
    }
    Ok(())
}

#[test]
fn a_point_that_is_no_number_or_a_leader_who_never_was_is_refused() -> Result<()> {
    let mut other = rooms("velocity").group(Group::anywhere(5)).build()?;
    let stranger = other.add([1.0, 1.0], &Profile::new())?;
    let mut simulation = rooms("velocity").build()?;
    let id = simulation.add([3.0, 5.0], &to(1e9, -1e9))?;
    let mut refusal = |goal| simulation.set_goal(id, goal).unwrap_err().to_string();
    assert!(refusal(Goal::Point(Point::new(f64::NAN, 0.0))).contains("a coordinate is NaN"));
    assert!(refusal(Goal::Follow(stranger)).contains("person 6 is not in the simulation"));

    simulation.run_until(f64::INFINITY)?;
    assert!(distance(&simulation, id, [16.2, 0.2]) < 0.4, "{:?}", person(&simulation, id));
    Ok(())
}

#[test]
fn on_a_map_a_path_keeps_out_of_every_cell_that_an_obstacle_has_closed() -> Result<()> {
    let open = Grid::new(ndarray::Array2::from_elem((5, 9), true), [0.0, 0.0], 1.0)?;
    let mut simulation = moving("velocity", Plan::from_cells(&open)?, |layers| layers).build()?;
    let id = simulation.add([1.5, 0.5], &to(7.5, 0.5))?;
    simulation.step()?;
    // This leaves 0.9 m free at the foot, but closes the lower four cells of its column.
    simulation.add_obstacle(&rectangle(4.4, 0.9, 4.6, 3.1), Notice::AtOnce)?;
    simulation.step()?;
    assert!(simulation.path_of(id)?.iter().any(|corner| corner.y > 4.19));
    simulation.run_until(15.0)?;
    assert_eq!(person(&simulation, id).status(), Status::Arrived);
    Ok(())
}

/// Runs until `time`, and returns the positions that the person has had.
fn trail(simulation: &mut Simulation, id: AgentId, time: f64) -> Result<Vec<Point>> {
    let mut trail = Vec::new();
    while !simulation.world().has_reached(time) {
        simulation.step()?;
        trail.push(person(simulation, id).point());
    }
    Ok(trail)
}

#[test]
fn a_hazard_that_breaks_out_across_a_path_is_walked_round() -> Result<()> {
    for movement in MOVEMENTS {
        // The first lies in the open, the second shuts the nearer door, and the third all but catches the person.
        for centre in [[6.0, 3.4], [8.2, 1.4], [4.4, 4.0]] {
            let hazard = Hazard::new(centre, 0.5, 1.5, 1.0)?.during(0.5..1e3)?;
            let mut simulation =
                rooms_with(movement, |layers| layers.with("fire", hazard)).build()?;
            let id = simulation.add([3.0, 5.0], &to(11.4, 5.0))?;
            let trail = trail(&mut simulation, id, 20.0)?;
            assert!(
                trail.iter().all(|at| at.distance(centre.into()) > 0.5),
                "{movement}, {centre:?}"
            );
            assert_eq!(
                trail.iter().any(|at| at.y > 10.0),
                centre[0] > 8.0,
                "{movement}, {centre:?}"
            );
            assert!(distance(&simulation, id, [11.4, 5.0]) < 0.25, "{movement}, {centre:?}");
        }
    }
    Ok(())
}

#[test]
fn a_point_behind_a_hazard_is_out_of_reach_until_that_is_over() -> Result<()> {
    for movement in MOVEMENTS {
        let hazard = Hazard::new([8.2, 1.4], 0.8, 1.5, 1.0)?.during(0.0..12.0)?;
        let mut simulation = rooms_with(movement, |layers| layers.with("fire", hazard)).build()?;
        let id = simulation.add([3.0, 5.8], &to(11.4, 5.8))?;
        simulation.run_until(1.0)?;
        // The door shuts after a search has gone round the hazard, which the next one must know of.
        simulation.close(door(&simulation, "top"), Notice::AtOnce)?;
        let kinds = kinds_until(&mut simulation, 11.0)?;
        assert!(kinds.ends_with(&[EventKind::GoalOutOfReach, EventKind::ReachedGoal]), "{kinds:?}");
        assert!(distance(&simulation, id, [7.8, 5.8]) < 0.4, "{movement}");
        simulation.run_until(30.0)?;
        assert!(distance(&simulation, id, [11.4, 5.8]) < 0.25, "{movement}");
    }
    Ok(())
}

/// Patches of ground that have one cost.
struct Mud {
    patches: Vec<Polygon>,
    cost: f32,
    cells: Vec<Cell>,
}

impl Layer for Mud {
    fn value(&self, _: Spot<'_>) -> f32 {
        1.0
    }

    fn prepare(&mut self, plan: &Plan) -> Result<()> {
        let raster = plan.raster();
        for region in self.patches.iter().map(|patch| plan.region(patch)) {
            self.cells
                .extend(raster.open_cells().filter(|&cell| region.contains(raster.centre(cell))));
        }
        Ok(())
    }

    fn add_costs(&self, costs: &mut Vec<(Cell, f32)>) {
        costs.extend(self.cells.iter().map(|&cell| (cell, self.cost)));
    }
}

#[test]
fn costly_ground_is_crossed_only_if_the_way_round_costs_more() -> Result<()> {
    let foot = rectangle(8.0, 0.8, 8.4, 2.0);
    let top = rectangle(8.0, 10.0, 8.4, 11.2);
    let round_the_point = rectangle(10.8, 1.6, 12.0, 2.8);
    // By the top door it is about 11 m farther, and a door is 0.4 m deep.
    let cases = [
        (vec![foot.clone()], 15.0, false),
        (vec![foot.clone()], 50.0, true),
        (vec![foot.clone(), round_the_point], 50.0, true),
        (vec![foot, top], 1000.0, false),
    ];
    for movement in ["velocity", "layered"] {
        for (patches, cost, goes_round) in cases.clone() {
            let mud = Mud { patches, cost, cells: Vec::new() };
            let mut simulation = rooms_with(movement, |layers| layers.with("mud", mud)).build()?;
            let id = simulation.add([5.0, 2.2], &to(11.4, 2.2))?;
            let trail = trail(&mut simulation, id, 25.0)?;
            assert_eq!(trail.iter().any(|at| at.y > 10.0), goes_round, "{movement}, {cost}");
            assert!(distance(&simulation, id, [11.4, 2.2]) < 0.25, "{movement}, {cost}");
        }
    }
    Ok(())
}

#[test]
fn a_path_straightens_when_the_crate_that_bent_it_goes() -> Result<()> {
    let plan = Plan::new([rectangle(0.0, 0.0, 200.0, 10.0)])?;
    let mut simulation = moving("velocity", plan, |layers| layers).build()?;
    let obstacle = simulation.add_obstacle(&rectangle(100.0, 4.0, 102.0, 6.0), Notice::AtOnce)?;
    let id = simulation.add([1.0, 5.0], &to(199.0, 5.0))?;
    simulation.step()?;
    assert!(simulation.path_of(id)?.len() > 2);
    simulation.remove_obstacle(obstacle)?;
    simulation.step()?;
    assert_eq!(simulation.path_of(id)?.len(), 2);
    Ok(())
}

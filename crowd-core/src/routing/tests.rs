use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::table::RouteEntry;
use super::*;
use crate::ids::RouteId;
use crate::*;

/// A navigator that counts its routes. They show what they were built for, and lead nowhere useful.
#[derive(Clone, Default)]
struct Counting {
    /// Whether it reads the plan, as a field does, and not the mesh.
    reads_plan: bool,
    /// There is no way on a mesh that is larger than this.
    most_triangles: Option<usize>,
    bytes: Option<u64>,
    built: Arc<AtomicUsize>,
}

struct Witness {
    /// The number of triangles or of walls.
    size: usize,
    has_way: bool,
    plan: Option<Plan>,
}

impl Counting {
    /// The routes that have been built since the last call.
    fn take_count(&self) -> usize {
        self.built.swap(0, Relaxed)
    }
}

impl Navigator for Counting {
    fn route(&self, destination: &Destination) -> Arc<dyn Route> {
        self.built.fetch_add(1, Relaxed);
        let plan = self.reads_plan.then(|| destination.plan().clone());
        let triangles = || destination.mesh().triangles_in_use();
        let size = plan.as_ref().map_or_else(triangles, |plan| plan.walls().len());
        let has_way = self.most_triangles.is_none_or(|most| size <= most);
        Arc::new(Witness { size, has_way, plan })
    }

    fn route_bytes(&self, _: &Destination) -> Option<u64> {
        self.bytes
    }

    fn save(&self) -> Result<Saved> {
        Ok(Saved::stateless("counting"))
    }
}

impl Route for Witness {
    fn direction(&self, _: Local) -> Option<Vec2> {
        self.has_way.then(|| Vec2::new(7.0, (self.size % 101) as f32).unit())
    }

    fn distance(&self, _: Local) -> Option<f32> {
        self.has_way.then_some(1.0)
    }
}

/// Moves people so slowly that they stay near where they were put.
struct Creeping;

impl Movement for Creeping {
    fn velocity(&self, walker: Walker<'_>) -> Vec2 {
        walker.desired_velocity() * 0.001
    }

    fn save(&self) -> Result<Saved> {
        Ok(Saved::stateless("creeping"))
    }
}

/// An event clock on which people decide only when the engine wakes them.
struct WhenWoken;

impl Clock for WhenWoken {
    fn advance(&mut self, engine: &mut Engine) -> Result<()> {
        engine.advance_due::<u8>(engine.world().time() + 0.1, |_, _, _| {})
    }
}

fn square([x, y]: [f64; 2], side: f64) -> Polygon {
    Polygon::rectangle(x, y, x + side, y + side).unwrap()
}

/// The points of a square lattice with 5 m between its rows.
fn lattice(rows: u32) -> impl Iterator<Item = [f64; 2]> {
    (0..rows * rows)
        .map(move |index| [index % rows, index / rows].map(|at| 5.0 * f64::from(at + 1)))
}

fn hall(navigator: &Counting) -> SimulationBuilder {
    let plan = Plan::with_cell_size([square([0.0, 0.0], 60.0)], 0.25).unwrap();
    Simulation::builder(plan, navigator.clone(), Creeping).exit("out", square([0.0, 0.0], 1.0))
}

/// A plan of about 7,500 triangles, with eight people of different sizes. Two routes fit in a step.
fn town(builder: impl FnOnce(Plan) -> SimulationBuilder) -> Result<Simulation> {
    let houses = lattice(30).map(|at| square(at, 1.0));
    let plan = Plan::with_obstacles([square([0.0, 0.0], 160.0)], houses, 1.0)?;
    let mut simulation = builder(plan).exit("out", square([0.0, 0.0], 1.0)).build()?;
    for size in 4..12 {
        let profile = Profile::new().radius(f64::from(size) / 40.0);
        simulation.add([5.0 * f64::from(size) + 3.0, 3.0], &profile)?;
    }
    Ok(simulation)
}

fn witness(agent: Agent<'_>) -> &Witness {
    (agent.route().unwrap() as &dyn Any).downcast_ref().unwrap()
}

/// How many people's routes are for the plan as it is.
fn up_to_date(simulation: &Simulation) -> usize {
    let triangles = simulation.world().navmesh().snapshot().triangles_in_use();
    simulation.world().people().filter(|&agent| witness(agent).size == triangles).count()
}

fn reopened(simulation: &mut Simulation, navigator: &Counting) -> Result<Simulation> {
    let bytes = simulation.checkpoint()?.to_bytes()?;
    Simulation::restore(&Checkpoint::from_bytes(&bytes)?, navigator.clone(), Creeping).build()
}

/// Puts somebody beside each of a hundred unannounced obstacles, and lets them see those.
fn hall_of_finders(navigator: &Counting) -> Result<Simulation> {
    let people = Group::at(lattice(10).map(|[x, y]| [x - 0.5, y]));
    let mut simulation =
        hall(navigator).group(people.profile(Profile::new().radius(0.2))).build()?;
    for at in lattice(10) {
        simulation.add_obstacle(&square(at, 1.0), Notice::OnArrival)?;
    }
    assert_eq!(navigator.take_count(), 1);
    simulation.step()?;
    Ok(simulation)
}

#[test]
fn a_route_is_built_anew_only_when_its_view_changes() -> Result<()> {
    for reads_plan in [false, true] {
        let navigator = Counting { reads_plan, ..Counting::default() };
        let builder = hall(&navigator).door("door", square([30.0, 30.0], 1.0));
        let people = Group::at([[9.5, 10.0], [50.0, 50.0]]).profile(Profile::new().radius(0.2));
        let mut simulation = builder.group(people).build()?;
        let door = simulation.world().place("door").unwrap().id();
        navigator.take_count();

        let obstacle = simulation.add_obstacle(&square([10.0, 10.0], 1.0), Notice::OnArrival)?;
        simulation.close(door, Notice::OnArrival)?;
        assert_eq!(navigator.take_count(), 0);
        simulation.step()?;
        assert_eq!(navigator.take_count(), 1, "one person has found the obstacle");
        simulation.close(door, Notice::AtOnce)?;
        assert_eq!(navigator.take_count(), 2, "both have heard of the door");
        simulation.remove_obstacle(obstacle)?;
        assert_eq!(navigator.take_count(), 0, "the finder takes the other's route");
        assert_eq!(simulation.world().routes.table.len(), 1);
    }
    Ok(())
}

#[test]
fn each_of_a_hundred_people_believes_in_just_the_obstacle_that_it_has_found() -> Result<()> {
    let navigator = Counting { reads_plan: true, ..Counting::default() };
    let mut simulation = hall_of_finders(&navigator)?;
    assert_eq!(navigator.take_count(), 100);
    for simulation in [reopened(&mut simulation, &navigator)?, simulation] {
        for agent in simulation.world().people() {
            let plan = witness(agent).plan.as_ref().unwrap();
            for [x, y] in lattice(10) {
                let middle = plan.to_local([x + 0.5, y + 0.5]);
                assert_eq!(plan.contains(middle), middle.distance(agent.position()) > 2.0);
            }
        }
    }
    Ok(())
}

#[test]
fn routes_on_the_mesh_need_no_perceived_plan_and_no_raster() -> Result<()> {
    let navigator = Counting::default();
    let mut simulation = hall_of_finders(&navigator)?;
    let world = simulation.world();
    let mut fresh = NavMesh::new(world.routes.bare_plan());
    fresh.add_obstacle(&world.plan().region(&square([25.0, 25.0], 1.0)));
    let finder = world.in_sight(world.plan().to_local([24.5, 25.0]), 0.1).next().unwrap();
    assert_eq!(witness(finder).size, fresh.snapshot().triangles_in_use());
    assert!(
        world
            .routes
            .table
            .iter()
            .all(|(_, entry)| !entry.view.has_plan() || entry.known.is_empty())
    );

    // One obstacle lands on somebody, and one on half of the exit.
    for corner in [[24.0, 24.5], [0.5, 0.5]] {
        simulation.add_obstacle(&square(corner, 1.0), Notice::AtOnce)?;
        simulation.step()?;
        let world = simulation.world();
        assert!(world.places()[0].target.is_cramped(world.plan().to_local([1.1, 0.2]), 0.5));
        assert!(!world.plan().has_raster_of_obstacles());
    }
    assert_eq!(simulation.world().counts().displaced, 1);
    Ok(())
}

#[test]
fn views_past_the_memory_limit_give_way_to_the_true_plan_and_are_counted() -> Result<()> {
    let navigator = Counting { reads_plan: true, bytes: Some(1 << 27), ..Counting::default() };
    let mut simulation = hall_of_finders(&navigator)?;
    // Eight routes make a gigabyte.
    assert_eq!(navigator.take_count(), 8 + 1);
    for simulation in [reopened(&mut simulation, &navigator)?, simulation] {
        let world = simulation.world();
        let knows_all = |&agent: &Agent<'_>| witness(agent).size == world.plan().walls().len();
        assert_eq!(world.people().filter(knows_all).count(), 92);
        assert_eq!(world.counts().routes_refused, 92);
    }
    Ok(())
}

#[test]
fn large_routes_are_renewed_a_few_in_each_step_on_either_clock() -> Result<()> {
    for is_event_clock in [false, true] {
        let navigator = Counting::default();
        let mut simulation = town(|plan| {
            let builder = Simulation::builder(plan, navigator.clone(), Creeping);
            if is_event_clock { builder.clock(WhenWoken) } else { builder }
        })?;
        simulation.step()?;
        navigator.take_count();
        simulation.add_obstacle(&square([82.5, 82.5], 1.0), Notice::AtOnce)?;
        for renewed in [2, 4, 6, 8] {
            simulation.step()?;
            assert_eq!((navigator.take_count(), up_to_date(&simulation)), (2, renewed));
            for agent in simulation.world().people() {
                let wanted = witness(agent).direction(agent.position()).unwrap();
                assert!(agent.velocity().unit().cross(wanted).abs() < 0.001 || !is_event_clock);
            }
        }
        assert!(!simulation.world().routes.has_backlog());
    }
    Ok(())
}

#[test]
fn whole_plan_routes_are_renewed_at_once() -> Result<()> {
    let navigator = Counting { reads_plan: true, ..Counting::default() };
    let mut simulation = town(|plan| Simulation::builder(plan, navigator.clone(), Creeping))?;
    navigator.take_count();
    simulation.add_obstacle(&square([82.5, 82.5], 1.0), Notice::AtOnce)?;
    assert_eq!(navigator.take_count(), 8);
    Ok(())
}

#[test]
fn no_route_waits_for_ever_and_a_checkpoint_keeps_those_that_wait() -> Result<()> {
    let navigator = Counting::default();
    let mut first = town(|plan| Simulation::builder(plan, navigator.clone(), Creeping))?;
    let mut second = reopened(&mut first, &navigator)?;
    let sizes = |simulation: &Simulation| {
        Vec::from_iter(simulation.world().people().map(|agent| witness(agent).size))
    };
    let at_start = sizes(&first)[0];
    for [x, y] in lattice(2) {
        for simulation in [&mut first, &mut second] {
            simulation.add_obstacle(&square([x + 82.5, y + 82.5], 1.0), Notice::AtOnce)?;
        }
        second = reopened(&mut second, &navigator)?;
        first.step()?;
        second.step()?;
        assert_eq!(sizes(&first), sizes(&second));
        assert_eq!(up_to_date(&first), 2);
    }
    assert!(!sizes(&first).contains(&at_start));
    assert_eq!(first.checkpoint()?.to_bytes()?, second.checkpoint()?.to_bytes()?);
    Ok(())
}

#[test]
fn a_stale_route_leaves_nobody_without_a_way_that_has_opened() -> Result<()> {
    let open = town(|plan| Simulation::builder(plan, Counting::default(), Creeping))?;
    let most_triangles = open.world().people().next().map(|agent| witness(agent).size);
    let navigator = Counting { most_triangles, ..Counting::default() };
    let mut simulation = town(|plan| Simulation::builder(plan, navigator, Creeping))?;
    let obstacle = simulation.add_obstacle(&square([82.5, 82.5], 1.0), Notice::AtOnce)?;
    (0..4).try_for_each(|_| simulation.step())?;
    assert!(simulation.world().people().all(|agent| agent.status() == Status::NoRoute));
    simulation.remove_obstacle(obstacle)?;
    assert!(simulation.world().people().all(|agent| agent.status() == Status::Walking));
    Ok(())
}

#[test]
fn routes_that_nobody_takes_are_dropped_and_their_ids_are_used_again() -> Result<()> {
    let navigator = Counting::default();
    let mut simulation = hall(&navigator).clock(FixedClock::new(5.0)).build()?;
    let walker = simulation.add([2.0, 58.0], &Profile::new())?;
    let mut goals = Vec::new();
    for (index, at) in lattice(10).enumerate() {
        goals.push(Goal::To(simulation.add_place(&index.to_string(), &square(at, 1.0))?));
    }
    let mut copy = reopened(&mut simulation, &navigator)?;
    for (index, &goal) in goals.iter().enumerate() {
        for simulation in [&mut simulation, &mut copy] {
            simulation.set_goal(walker, goal)?;
            simulation.step()?;
        }
        if index % 15 == 0 {
            copy = reopened(&mut copy, &navigator)?;
        }
        assert!(simulation.world().routes.table.iter().all(|(id, _)| id.0 < 36));
    }
    assert_eq!(simulation.checkpoint()?.to_bytes()?, copy.checkpoint()?.to_bytes()?);

    simulation.run_until(1000.0)?;
    navigator.take_count();
    simulation.set_goal(walker, goals[90])?;
    assert_eq!(navigator.take_count(), 0, "the latest routes are kept");
    simulation.set_goal(walker, goals[10])?;
    assert_eq!(navigator.take_count(), 1);
    Ok(())
}

#[test]
fn a_host_that_never_steps_does_not_pile_up_routes() -> Result<()> {
    let navigator = Counting { reads_plan: true, bytes: Some(1 << 27), ..Counting::default() };
    let mut simulation = hall(&navigator).build()?;
    let walker = simulation.add([2.0, 58.0], &Profile::new())?;
    for (index, at) in lattice(10).enumerate() {
        let place = simulation.add_place(&index.to_string(), &square(at, 1.0))?;
        simulation.set_goal(walker, Goal::To(place))?;
        assert!(simulation.world().routes.table.len() <= 8);
    }
    Ok(())
}

#[test]
fn with_every_id_taken_a_person_waits_with_no_route_until_one_is_free() -> Result<()> {
    let mut simulation = hall(&Counting::default()).build()?;
    simulation.route(Goal::NearestExit, 0.5)?;
    let routes = &mut simulation.engine.world.routes;
    while routes.table.room() > 0 {
        let first = routes.table.get(RouteId(0)).unwrap();
        let key = RouteKey { radius: 0.6 + 1e-6 * routes.table.len() as f32, ..first.key };
        let (route, view, known) = (first.route.clone(), first.view.clone(), first.known.clone());
        routes.table.insert(RouteEntry { key, route, view, known, ..*first });
    }
    let person = simulation.add([30.0, 30.0], &Profile::new().radius(0.2))?;
    let status = |simulation: &Simulation| simulation.world().agent(person).unwrap().status();
    simulation.step()?;
    assert_eq!(status(&simulation), Status::NoRoute);
    assert_eq!(simulation.world().counts().routes_refused, 1);
    (0..400).try_for_each(|_| simulation.step())?;
    assert_eq!(status(&simulation), Status::Walking);
    Ok(())
}

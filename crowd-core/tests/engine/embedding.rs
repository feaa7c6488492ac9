use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use approx::assert_abs_diff_eq;
use crowd_core::*;

use crate::support::*;

fn steady() -> Profile {
    Profile::new().speed(1.0)
}

#[test]
fn a_simulation_can_be_sent_to_another_thread() {
    let mut simulation = hall().group(Group::anywhere(10)).build().unwrap();
    let worker = std::thread::spawn(move || simulation.run_until(100.0).map(|()| simulation));
    assert!(worker.join().unwrap().unwrap().is_finished());
}

#[test]
fn work_runs_in_the_callers_pool() {
    let movement = rule(|_| {
        assert_eq!(std::thread::current().name(), Some("host"));
        Vec2::ZERO
    });
    let mut simulation =
        hall().movement(movement).group(Group::at(vec![[5.0, 5.0]; 5000])).build().unwrap();
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(3)
        .thread_name(|_| "host".into())
        .build()
        .unwrap();
    pool.install(|| simulation.step()).unwrap();
    assert_eq!(simulation.world().counts().agent_steps, 5000);
}

#[test]
fn a_stale_id_never_names_the_person_who_takes_its_slot() {
    let mut simulation = hall().build().unwrap();
    let first = simulation.add([1.0, 1.0], &steady()).unwrap();
    simulation.remove(first).unwrap();
    let second = simulation.add([2.0, 2.0], &steady()).unwrap();
    assert!(simulation.world().agent(first).is_none());
    assert_eq!(
        simulation.set_speed(first, 2.0).unwrap_err().to_string(),
        "person 1 is not in the simulation"
    );
    assert_eq!(simulation.world().agent(second).unwrap().point(), Point::new(2.0, 2.0));
}

#[test]
fn attached_data_follows_its_person() {
    #[derive(Clone, Default)]
    struct Name(String);

    let wander = rule(|walker| walker.desired_velocity() + fresh_random(*walker).direction() * 5.0);
    let mut simulation = hall().movement(wander).group(Group::anywhere(400)).build().unwrap();
    let ids: Vec<_> = simulation.world().people().map(|agent| agent.id()).collect();
    for &id in &ids {
        simulation.data_mut::<Name>(id).unwrap().0 = format!("no. {id}");
    }
    simulation.run_until(5.0).unwrap();
    let world = simulation.world();
    assert!((100..350).contains(&world.agents().len()));
    for agent in ids.iter().filter_map(|&id| world.agent(id)) {
        assert_eq!(agent.data::<Name>().unwrap().0, format!("no. {}", agent.id()));
        assert_eq!(
            Local::new(world.agents().x()[agent.row()], world.agents().y()[agent.row()]),
            agent.position()
        );
    }
}

#[test]
fn only_the_host_moves_an_avatar() {
    let mut simulation = hall().movement(rule(|_| Vec2::new(1.0, 0.0))).build().unwrap();
    let avatar = simulation.add([5.0, 5.0], &steady().goal(Goal::Manual)).unwrap();
    simulation.set_position(avatar, [19.5, 5.0]).unwrap();
    simulation.set_velocity(avatar, [0.0, 2.0]).unwrap();
    simulation.run_until(1.0).unwrap();
    let agent = simulation.world().agent(avatar).unwrap();
    assert_eq!((agent.point(), agent.velocity()), (Point::new(19.5, 5.0), Vec2::new(0.0, 2.0)));
}

#[test]
fn a_person_can_be_sent_to_a_place_and_then_out() {
    let mut simulation = hall().build().unwrap();
    let desk = simulation.add_place("desk", &rectangle(3.0, 4.0, 4.0, 6.0)).unwrap();
    let east = simulation.world().place("east").unwrap().id();
    let id = simulation.add([1.0, 5.0], &steady().goal(Goal::To(desk))).unwrap();
    let mut events = Vec::new();
    for step in 0..600 {
        if step == 200 {
            assert_eq!(simulation.world().agent(id).unwrap().status(), Status::Arrived);
            simulation.set_goal(id, Goal::NearestExit).unwrap();
        }
        simulation.step().unwrap();
        events.extend(simulation.drain_events());
    }
    let kinds: Vec<_> = events.iter().map(|event| (event.agent, event.kind)).collect();
    assert_eq!(kinds, [(id, EventKind::Arrived(desk)), (id, EventKind::Exited(east))]);
    assert_abs_diff_eq!(events[0].time, 2.0, epsilon = 0.06);
    assert_abs_diff_eq!(events[1].time, 26.0, epsilon = 0.06);
}

#[test]
fn news_passes_one_neighbour_a_step_because_all_read_the_frozen_present() {
    struct Gossip;
    impl Behaviour for Gossip {
        type Memory = bool;
        fn decide(&self, agent: Agent<'_>, knows: &mut bool, _: &mut Orders<'_>) {
            *knows |= agent.neighbours(1.1).any(|other| other.data() == Some(&true));
        }
    }
    let line = Group::at((1..10).map(|x| [f64::from(x), 5.0])).profile(steady().goal(Goal::Stand));
    let mut simulation = hall().behaviour(Gossip).group(line).build().unwrap();
    simulation.attach::<bool>()[0] = true;
    for knowing in 2..10 {
        simulation.step().unwrap();
        assert_eq!(simulation.attach::<bool>().iter().filter(|&&knows| knows).count(), knowing);
    }
}

#[test]
fn a_bad_order_is_reported_and_the_others_are_obeyed() {
    struct Muddled;
    impl Behaviour for Muddled {
        type Memory = ();
        fn decide(&self, _: Agent<'_>, (): &mut (), orders: &mut Orders<'_>) {
            orders.set_speed(f32::NAN);
            orders.set_goal(Goal::Along(Vec2::new(0.0, 7.0)));
        }
    }
    let mut simulation =
        hall().behaviour(Muddled).group(Group::at([[5.0, 5.0]]).profile(steady())).build().unwrap();
    simulation.step().unwrap();
    assert_eq!(simulation.drain_events().next().unwrap().kind, EventKind::OrderRefused("speed"));
    assert_eq!(simulation.world().people().next().unwrap().velocity(), Vec2::new(0.0, 1.0));
}

#[test]
fn routes_are_built_when_first_needed_and_shared() {
    struct Counting(Arc<AtomicUsize>);
    impl Navigator for Counting {
        fn route(&self, destination: &Destination) -> Arc<dyn Route> {
            self.0.fetch_add(1, Ordering::Relaxed);
            Beeline.route(destination)
        }
    }
    let built = Arc::new(AtomicUsize::new(0));
    let builder =
        hall().navigator(Counting(built.clone())).exit("west", rectangle(0.0, 0.0, 1.0, 10.0));
    let mut simulation =
        builder.group(Group::anywhere(50)).group(Group::anywhere(50)).build().unwrap();
    assert_eq!(built.load(Ordering::Relaxed), 1);
    for _ in 0..3 {
        simulation.add([5.0, 5.0], &steady().exit("west")).unwrap();
    }
    assert_eq!(built.load(Ordering::Relaxed), 2);
}

#[test]
fn a_long_step_is_split_and_time_does_not_drift() {
    struct Stiff;
    impl Movement for Stiff {
        fn velocity(&self, walker: Walker<'_>) -> Vec2 {
            assert_abs_diff_eq!(walker.dt(), 0.025);
            Vec2::ZERO
        }
        fn longest_dt(&self, _: f32) -> f64 {
            0.03
        }
    }
    let mut simulation = hall()
        .movement(Stiff)
        .clock(FixedClock::new(0.1))
        .group(Group::anywhere(1))
        .build()
        .unwrap();
    simulation.run_until(1000.0).unwrap();
    assert_eq!((simulation.world().time(), simulation.world().steps()), (1000.0, 40_000));
}

#[test]
fn a_users_clock_drives_the_same_parts() {
    struct Doubling;
    impl Clock for Doubling {
        fn advance(&mut self, engine: &mut Engine) -> Result<()> {
            engine.advance_to(2.0 * engine.world().time() + 1.0)
        }
    }
    let mut simulation =
        hall().clock(Doubling).group(Group::at([[1.0, 5.0]]).profile(steady())).build().unwrap();
    simulation.run_until(7.0).unwrap();
    assert_eq!(simulation.world().people().next().unwrap().point(), Point::new(8.0, 5.0));
    assert_eq!(simulation.world().steps(), 3);
}

#[test]
fn walls_stop_an_avatars_body_and_it_slides_along_them() -> Result<()> {
    let gaps = [rectangle(5.0, 1.975, 6.0, 2.025), rectangle(5.0, 6.0, 6.0, 6.5)];
    let rooms = [rectangle(0.0, 0.0, 5.0, 10.0), rectangle(6.0, 0.0, 10.0, 10.0)];
    let plan = Plan::new(rooms.into_iter().chain(gaps))?;
    let mut simulation = Simulation::builder(plan, Beeline, rule(|_| Vec2::ZERO)).build()?;
    let id = simulation.add([1.0, 2.0], &Profile::new().goal(Goal::Manual).radius(0.2))?;
    for (step, end) in [
        ([8.0, 0.0], [4.8, 2.0]),
        ([1.0, 1.0], [4.8, 3.0]),
        ([0.0, 3.25], [4.8, 6.25]),
        ([3.0, 0.0], [7.8, 6.25]),
        ([9.0, 9.0], [9.8, 9.8]),
    ] {
        let at = simulation.move_by(id, step, 2.0)?;
        assert!(at.distance(end.into()) < 0.03, "{at}, not {end:?}");
    }
    simulation.move_by(id, [-1.0, 0.0], 0.5)?;
    assert!(simulation.move_by(id, [f32::NAN, 0.0], 1.0).is_err());
    assert!(simulation.move_by(id, [1.0, 0.0], 0.0).is_err());
    assert!((simulation.world().agent(id).unwrap().velocity().x + 2.0).abs() < 1e-3);
    Ok(())
}

#[test]
fn an_avatar_stays_clear_of_jagged_walls() -> Result<()> {
    for seed in 0..5 {
        let polygon = crate::support::jagged(seed);
        let mut simulation =
            Simulation::builder(Plan::new([polygon.clone()])?, Beeline, rule(|_| Vec2::ZERO))
                .group(Group::anywhere(1).profile(Profile::new().goal(Goal::Manual).radius(0.3)))
                .build()?;
        let id = simulation.world().people().next().unwrap().id();
        let mut stream = Stream::new(seed, Purpose::new("player"));
        for _ in 0..300 {
            let at = simulation.move_by(id, stream.direction() * 6.0, 1.0)?;
            assert!(crate::support::is_inside(&polygon, at));
            assert!(crate::support::distance_to_edge(&polygon, at) > 0.29, "seed {seed}: {at}");
        }
    }
    Ok(())
}

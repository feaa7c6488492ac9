//! Doors, obstacles, queues and stairs, under every movement.

mod movements;

use crowd_core::ndarray::Array2;
use crowd_core::*;
use movements::*;

/// 20 m by 10 m, parted at x = 10 by a wall 1 m thick with a doorway near each end. Once it is drawn
/// and once it is a map. The exit is beyond the south doorway.
fn two_rooms() -> Vec<(String, SimulationBuilder)> {
    let parts = [
        [0.0, 0.0, 10.0, 10.0],
        [11.0, 0.0, 20.0, 10.0],
        [10.0, 1.0, 11.0, 3.0],
        [10.0, 7.0, 11.0, 9.0],
    ];
    let open = Array2::from_shape_fn((10, 20), |(row, column)| {
        column != 10 || [1, 2, 7, 8].contains(&row)
    });
    let plans = [
        ("drawn", Plan::new(parts.map(|[a, b, c, d]| rectangle(a, b, c, d))).unwrap()),
        ("map", Plan::from_cells(&Grid::new(open, [0.0, 0.0], 1.0).unwrap()).unwrap()),
    ];
    let build = |(kind, plan): (&str, Plan), movement| {
        let builder = moving(movement, plan, |layers| layers)
            .exit("out", rectangle(19.0, 0.0, 20.0, 3.0))
            .door("south", rectangle(10.4, 1.0, 10.6, 3.0))
            .door("north", rectangle(10.4, 7.0, 10.6, 9.0))
            .group(Group::within(rectangle(0.0, 0.0, 6.0, 6.0), 25));
        (format!("{movement}, {kind}"), builder)
    };
    plans
        .into_iter()
        .flat_map(|plan| MOVEMENTS.map(|movement| build(plan.clone(), movement)))
        .collect()
}

/// Runs on, and returns how many positions were in `area`.
fn visits(simulation: &mut Simulation, until: f64, area: [f64; 4]) -> usize {
    let mut visits = 0;
    while !simulation.is_finished() && !simulation.world().has_reached(until) {
        simulation.step().unwrap();
        let is_in =
            |at: Point| at.x > area[0] && at.y > area[1] && at.x < area[2] && at.y < area[3];
        visits += simulation.world().people().filter(|agent| is_in(agent.point())).count();
    }
    visits
}

#[test]
fn nobody_passes_a_closed_door_and_routes_lead_round_it() {
    for (name, builder) in two_rooms() {
        let mut simulation =
            builder.change(5.0, Change::close("south", Notice::AtOnce)).build().unwrap();
        simulation.run_until(5.0).unwrap();
        assert_eq!(visits(&mut simulation, 120.0, [10.4, 1.0, 10.6, 3.0]), 0, "{name}");
        assert_eq!(simulation.world().counts().exited, 25, "{name}");
    }
}

#[test]
fn people_walk_up_to_a_door_only_if_they_do_not_know() {
    for notice in [Notice::AtOnce, Notice::OnArrival] {
        for (name, builder) in two_rooms() {
            let mut simulation =
                builder.change(0.0, Change::close("south", notice)).build().unwrap();
            let near = visits(&mut simulation, 200.0, [8.5, 0.0, 10.4, 3.0]);
            assert_eq!(
                (near > 0, simulation.world().counts().exited),
                (notice == Notice::OnArrival, 25),
                "{name}"
            );
        }
    }
}

#[test]
fn with_every_door_shut_people_wait_and_then_leave() {
    for notice in [Notice::AtOnce, Notice::OnArrival] {
        for (name, builder) in two_rooms() {
            let shut = builder
                .change(1.0, Change::close("south", notice))
                .change(1.0, Change::close("north", notice).until(90.0));
            let mut simulation = shut.build().unwrap();
            simulation.run_until(89.0).unwrap();
            let waiting =
                simulation.world().people().filter(|agent| agent.status() == Status::NoRoute);
            assert_eq!(waiting.count(), 25, "{name}, {notice:?}");
            simulation.run_until(200.0).unwrap();
            assert_eq!(simulation.world().counts().exited, 25, "{name}, {notice:?}");
        }
    }
}

#[test]
fn an_obstacle_that_falls_on_a_crowd_moves_it_aside() {
    for (name, builder) in two_rooms() {
        let mut simulation = builder.build().unwrap();
        let bare = simulation.world().plan().area();
        let obstacle =
            simulation.add_obstacle(&rectangle(1.0, 1.0, 5.0, 5.0), Notice::AtOnce).unwrap();
        assert!((bare - simulation.world().plan().area() - 16.0).abs() < 1e-3);
        assert_eq!(visits(&mut simulation, 3.0, [1.0, 1.0, 5.0, 5.0]), 0, "{name}");
        simulation.remove_obstacle(obstacle).unwrap();
        simulation.run_until(120.0).unwrap();
        assert_eq!(
            (simulation.world().counts().exited, simulation.world().plan().area()),
            (25, bare),
            "{name}"
        );
    }
}

#[test]
fn an_unannounced_obstacle_is_seen_from_coarse_cells() {
    let plan = Plan::with_cell_size([rectangle(0.0, 0.0, 24.0, 12.0)], 2.0).unwrap();
    let builder = moving("layered", plan, |layers| layers)
        .exit("out", rectangle(22.0, 0.0, 24.0, 2.0))
        .group(Group::at([[1.0, 1.0]]));
    let mut simulation = builder
        .change(0.0, Change::obstacle(rectangle(10.6, 0.0, 12.0, 8.0), Notice::OnArrival))
        .build()
        .unwrap();
    simulation.run_until(60.0).unwrap();
    assert!(simulation.is_finished());
}

#[test]
fn what_an_obstacle_leaves_of_an_exit_is_reached_by_touch() {
    for movement in MOVEMENTS {
        let mut simulation = hall(movement)
            .group(Group::within(rectangle(15.0, 0.0, 20.0, 12.0), 5))
            .build()
            .unwrap();
        simulation.add_obstacle(&rectangle(23.1, 0.0, 24.0, 12.0), Notice::AtOnce).unwrap();
        simulation.run_until(60.0).unwrap();
        assert!(simulation.is_finished(), "{movement}");
    }
}

fn hall(movement: &str) -> SimulationBuilder {
    let plan = Plan::new([rectangle(0.0, 0.0, 24.0, 12.0)]).unwrap();
    moving(movement, plan, |layers| layers).exit("out", rectangle(23.0, 0.0, 24.0, 12.0))
}

#[test]
fn a_queue_waits_outside_its_stop_and_keeps_it_busy() {
    for movement in MOVEMENTS {
        let crowd = Group::within(rectangle(0.0, 0.0, 6.0, 12.0), 40)
            .profile(Profile::new().via(Journey::new().stop("desk")));
        let desk = Stop::new(rectangle(14.0, 5.0, 16.0, 6.2)).wait(5.0).capacity(2);
        let mut simulation = hall(movement).stop("desk", desk).group(crowd).build().unwrap();
        let (mut longest, mut steps, mut crowded) = (0, 0, 0);
        while !simulation.is_finished() && simulation.world().time() < 400.0 {
            simulation.step().unwrap();
            let (world, desk) = (simulation.world(), &simulation.world().places()[1]);
            let inside = world.people().filter(|agent| desk.region().contains(agent.position()));
            (longest, steps, crowded) =
                (longest.max(desk.queued()), steps + 1, crowded + usize::from(inside.count() > 3));
        }
        let time = simulation.world().time();
        assert!(
            longest > 30 && crowded * 10 < steps && (100.0..170.0).contains(&time),
            "{movement}: {longest}, {crowded} of {steps}, {time}"
        );
    }
}

#[test]
fn those_who_wait_make_room_for_newcomers() {
    for movement in MOVEMENTS {
        let crowd = Group::within(rectangle(0.0, 0.0, 6.0, 12.0), 50)
            .profile(Profile::new().via(Journey::new().stop("lounge")));
        let lounge = Stop::new(rectangle(12.0, 3.0, 18.0, 9.0)).wait(100.0);
        let mut simulation = hall(movement).stop("lounge", lounge).group(crowd).build().unwrap();
        simulation.run_until(40.0).unwrap();
        let settled = simulation.world().people().filter(|agent| agent.status() == Status::Arrived);
        let depths: Vec<_> = settled.map(|agent| agent.point().x).collect();
        assert!(
            depths.len() == 50 && depths.iter().filter(|&&x| x > 14.0).count() > 15,
            "{movement}: {depths:?}"
        );
    }
}

#[test]
fn a_stair_takes_its_own_time_up_and_down() {
    for movement in MOVEMENTS {
        let time = |heights: Option<[f64; 2]>| {
            let stair = heights.map(|[from, to]| {
                Slope::stair(rectangle(8.0, 0.0, 16.0, 12.0), [8.0, 0.0, from], [16.0, 0.0, to])
                    .unwrap()
            });
            let builder = stair.into_iter().fold(hall(movement), SimulationBuilder::slope);
            let mut simulation = builder
                .group(Group::at([[1.0, 6.0]]).profile(Profile::new().speed(1.34)))
                .build()
                .unwrap();
            simulation.run_until(60.0).unwrap();
            simulation.world().time()
        };
        for (heights, speed) in [([0.0, 6.0], 0.5), ([6.0, 0.0], 0.65)] {
            let on_stair = time(Some(heights)) - time(None) + 8.0 / 1.34;
            assert!(
                (on_stair * speed / 10.0 - 1.0).abs() < 0.03,
                "{movement}: {on_stair} s at {speed} m/s"
            );
        }
    }
}

#[test]
fn all_of_it_together_gives_one_result_on_any_threads() {
    for movement in MOVEMENTS {
        let hash = |threads| {
            let journey = Journey::new()
                .branch([(1.0, Journey::new().shortest_queue(["a", "b"])), (9.0, Journey::new())]);
            let builder = hall(movement)
                .exit("side", rectangle(0.0, 0.0, 1.0, 2.0))
                .stop(
                    "a",
                    Stop::new(rectangle(8.0, 1.0, 9.0, 2.0))
                        .wait(Distribution::Uniform { min: 0.1, max: 1.0 })
                        .capacity(1),
                )
                .stop("b", Stop::new(rectangle(8.0, 10.0, 9.0, 11.0)).wait(0.5).capacity(3))
                .slope(
                    Slope::ramp(
                        rectangle(10.0, 0.0, 14.0, 12.0),
                        [10.0, 0.0, 0.0],
                        [14.0, 0.0, 0.5],
                    )
                    .unwrap(),
                )
                .change(0.5, Change::close("side", Notice::OnArrival))
                .change(
                    1.0,
                    Change::obstacle(rectangle(18.0, 3.0, 19.0, 9.0), Notice::OnArrival).until(2.5),
                )
                .group(Group::anywhere(1100).profile(Profile::new().via(journey)));
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
                let mut simulation = builder.build().unwrap();
                simulation.run_until(3.0).unwrap();
                simulation.world().state_hash()
            })
        };
        assert_eq!(hash(1), hash(3), "{movement}");
    }
}

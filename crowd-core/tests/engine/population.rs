use approx::assert_abs_diff_eq;
use crowd_core::*;

use crate::support::*;

fn assert_no_overlap(world: &World) {
    let people: Vec<_> = world.people().collect();
    for (index, one) in people.iter().enumerate() {
        for other in &people[..index] {
            assert!(
                one.point().distance(other.point())
                    > f64::from(one.radius() + other.radius()) - 1e-4
            );
        }
    }
}

/// Guards against people who are placed in walls or on top of each other.
#[test]
fn people_start_clear_of_walls_and_of_each_other() {
    for (seed, count) in [(1, 100), (2, 1000), (3, 1700)] {
        let polygon = jagged(seed);
        let varied =
            Profile::new().radius(Distribution::Uniform { min: 0.15, max: 0.25 }).goal(Goal::Stand);
        let builder = Simulation::builder(
            Plan::new([polygon.clone()]).unwrap(),
            Beeline,
            rule(|_| Vec2::ZERO),
        );
        let group = |count| Group::anywhere(count).profile(varied.clone());
        let simulation = builder.group(group(20)).group(group(count)).build().unwrap();
        assert_eq!(simulation.world().agents().len(), count + 20);
        assert_no_overlap(simulation.world());
        for agent in simulation.world().people() {
            assert!(is_inside(&polygon, agent.point()));
            assert!(distance_to_edge(&polygon, agent.point()) > f64::from(agent.radius()) - 0.002);
        }
    }
}

#[test]
fn any_density_up_to_six_a_square_metre_is_placed_evenly_in_its_area() {
    let area = rectangle(0.0, 0.0, 10.0, 10.0);
    for count in [300, 360, 400, 500, 600] {
        let simulation = hall().group(Group::within(area.clone(), count)).build().unwrap();
        assert_no_overlap(simulation.world());
        assert!(simulation.world().people().all(|agent| is_inside(&area, agent.point())));
        let low = simulation.world().people().filter(|agent| agent.point().y < 5.0).count();
        assert_abs_diff_eq!(low as f64 / count as f64, 0.5, epsilon = 0.05);
    }
}

#[test]
fn people_are_numbered_in_the_order_of_their_groups() {
    let builder = hall().group(Group::anywhere(3)).group(Group::at([[9.0, 9.0], [1.0, 1.0]]));
    let simulation = builder.build().unwrap();
    let point = |number| {
        simulation.world().people().find(|agent| agent.id().number() == number).unwrap().point()
    };
    assert_eq!([point(4), point(5)], [Point::new(9.0, 9.0), Point::new(1.0, 1.0)]);
}

#[test]
fn people_are_put_only_where_they_have_a_way_if_there_is_any() {
    let plan =
        Plan::new([rectangle(0.0, 0.0, 10.0, 10.0), rectangle(10.1, 0.0, 20.0, 10.0)]).unwrap();
    let builder = Simulation::builder(plan, Beeline, rule(|_| Vec2::ZERO))
        .exit("east", rectangle(19.0, 0.0, 20.0, 10.0))
        .group(Group::anywhere(100))
        .group(Group::within(rectangle(1.0, 1.0, 5.0, 5.0), 10));
    let simulation = builder.build().unwrap();
    for agent in simulation.world().people() {
        let shut_in = agent.id().number() > 100;
        assert_eq!((agent.point().x < 10.0, agent.status() == Status::NoRoute), (shut_in, shut_in));
    }
    let subjects: Vec<_> = simulation.audit().into_iter().map(|problem| problem.subject).collect();
    assert_eq!(subjects, [Subject::Group(1)]);
    let [Problem { subject: Subject::Group(0), error: Error::CutOff { area, at, .. }, .. }] =
        simulation.remarks()
    else {
        panic!()
    };
    assert!((area - 9.6 * 9.6).abs() < 3.0 && at.x < 10.0, "{area} at {at}");
}

#[test]
fn speeds_follow_their_distribution() {
    let simulation = hall().group(Group::at(vec![[5.0, 5.0]; 20_000])).build().unwrap();
    let speeds = simulation.world().agents().speeds();
    let mean =
        |of: fn(f32) -> f32| speeds.iter().map(|&speed| f64::from(of(speed))).sum::<f64>() / 2e4;
    assert_abs_diff_eq!(mean(|speed| speed), 1.34, epsilon = 0.006);
    // Cutting at three standard deviations leaves 98.66% of one.
    assert_abs_diff_eq!(
        mean(|speed| (speed - 1.34).powi(2)).sqrt(),
        0.26 * 0.9866,
        epsilon = 0.004
    );
    assert!(speeds.iter().all(|speed| (0.56..=2.12).contains(speed)));
}

#[test]
fn people_take_their_own_exit_or_else_the_nearest() {
    let builder = hall()
        .exit("middle", rectangle(9.0, 0.0, 10.0, 10.0))
        .closed_exit("west", rectangle(0.0, 0.0, 1.0, 10.0))
        .group(Group::at([[2.0, 5.0]; 3]).profile(Profile::new().exit("east")))
        .group(Group::at([[2.0, 5.0]; 5]))
        .group(Group::at([[2.0, 5.0]; 7]).profile(Profile::new().exit("west")));
    let mut simulation = builder.build().unwrap();
    simulation.run_until(60.0).unwrap();
    assert_eq!(
        simulation.world().places().iter().map(Place::exited).collect::<Vec<_>>(),
        [3, 12, 0]
    );
}

#[test]
fn exits_are_drawn_by_weight() {
    let either = Profile::new().exits([("east", 7.0), ("west", 3.0)]);
    let builder = hall().exit("west", rectangle(0.0, 0.0, 1.0, 10.0));
    let mut simulation =
        builder.group(Group::at(vec![[10.0, 5.0]; 4000]).profile(either)).build().unwrap();
    simulation.run_until(60.0).unwrap();
    assert_abs_diff_eq!(simulation.world().places()[0].exited() as f64, 2800.0, epsilon = 100.0);
}

#[test]
fn a_runner_cannot_jump_a_thin_exit() {
    let runner = Group::at([[1.0, 5.0]]).profile(Profile::new().speed(20.0).exit("line"));
    let builder = hall().exit("line", rectangle(8.0, 0.0, 8.02, 10.0)).clock(FixedClock::new(0.5));
    let mut simulation = builder.group(runner).build().unwrap();
    simulation.step().unwrap();
    assert!(simulation.is_finished());
}

#[test]
fn a_delayed_person_starts_on_time() {
    let late = Group::at([[9.0, 5.0]]).profile(Profile::new().speed(1.0).delay(7.0));
    let mut simulation = hall().group(late).build().unwrap();
    simulation.run_until(7.0).unwrap();
    let agent = simulation.world().people().next().unwrap();
    assert_eq!((agent.status(), agent.point().x), (Status::Delayed, 9.0));
    simulation.run_until(8.0).unwrap();
    assert_abs_diff_eq!(
        simulation.world().people().next().unwrap().point().x,
        10.0,
        epsilon = 1e-4
    );
}

#[test]
fn a_source_keeps_its_rate_between_its_start_and_stop() {
    let source = Source::new(rectangle(0.0, 0.0, 3.0, 10.0), 90.0).start(10.0).stop(310.0);
    let mut simulation = hall().source(source).build().unwrap();
    for (time, spawned) in [(9.9, 0), (10.0, 1), (69.9, 90), (1000.0, 450)] {
        simulation.run_until(time).unwrap();
        assert_eq!(simulation.world().counts().spawned, spawned);
    }
    assert!(simulation.is_finished());
}

/// Guards against a full source that stacks its arrivals, or drops them.
#[test]
fn people_wait_their_turn_at_a_full_source() {
    let source = Source::new(rectangle(1.0, 1.0, 2.0, 2.0), 6000.0)
        .stop(1.0)
        .profile(Profile::new().speed(1.0));
    let mut simulation = hall().source(source).build().unwrap();
    simulation.run_until(1.0).unwrap();
    let counts = simulation.world().counts();
    assert!(counts.queued > 70 && counts.spawned + counts.queued == 100, "{counts:?}");
    while !simulation.is_finished() {
        simulation.step().unwrap();
        assert_no_overlap(simulation.world());
    }
    assert_eq!(simulation.world().counts().exited, 100);
}

#[test]
fn an_empty_crowd_runs() {
    let mut simulation = hall().group(Group::anywhere(0)).build().unwrap();
    simulation.step().unwrap();
    assert!(simulation.is_finished() && simulation.world().time() > 0.0);
}

#[test]
fn crowds_that_fit_are_placed_however_they_are_split_or_sized() {
    let varied = Profile::new().radius(Distribution::Normal { mean: 0.2, sd: 0.04 });
    let builders = [
        hall().group(Group::anywhere(400)).group(Group::anywhere(400)),
        hall().group(Group::anywhere(700).profile(varied)),
    ];
    for builder in builders {
        assert_no_overlap(builder.build().unwrap().world());
    }
}

#[test]
fn a_source_may_be_slimmer_than_a_cell_is_wide() {
    let mut simulation =
        hall().source(Source::new(rectangle(0.0, 4.0, 0.24, 6.0), 60.0).stop(3.0)).build().unwrap();
    simulation.run_until(60.0).unwrap();
    assert_eq!(simulation.world().counts().exited, 3);
}

#[test]
fn rows_of_seats_hold_as_many_by_count_as_by_position() {
    for degrees in [0.0f64, 1.0, 30.0, 90.0] {
        let (sine, cosine) = degrees.to_radians().sin_cos();
        let row = |index: u8| {
            let front = 0.9 * f64::from(index);
            let corners = [[0.0, front], [8.1, front], [8.1, front + 0.42], [0.0, front + 0.42]];
            Polygon::new(corners.map(|[x, y]| [x * cosine - y * sine, x * sine + y * cosine]))
        };
        let plan = Plan::new((0..8).map(|index| row(index).unwrap())).unwrap();
        let seated = |counts: &[usize]| {
            let group = |&count| Group::anywhere(count).profile(Profile::new().goal(Goal::Stand));
            let builder = Simulation::builder(plan.clone(), Beeline, rule(|_| Vec2::ZERO));
            counts.iter().map(group).fold(builder, SimulationBuilder::group).build()
        };
        // Twenty bodies 0.4 m across fit into each row.
        for counts in [&[160][..], &[64, 64], &[80, 80], &[100, 40, 20]] {
            let simulation = seated(counts).unwrap();
            assert_no_overlap(simulation.world());
            assert!(simulation.world().people().all(|agent| plan.fits(agent.position(), 0.198)));
        }
        let error = seated(&[161]).unwrap_err().to_string();
        assert!(error.contains("about 160"), "{degrees} degrees: {error}");
    }
}

//! Whole runs of the velocity model.

use crowd_core::*;
use crowd_fields::movement::VelocityParameters;
use crowd_fields::*;
use proptest::prelude::*;

use crate::support::*;

/// With an exit at each end, under each preset.
fn corridors(length: f64, width: f64) -> [SimulationBuilder; 2] {
    [Velocity::default(), Velocity::regulatory()].map(|model| {
        Simulation::builder(room(length, width, &[]), Eikonal::default(), model)
            .exit("west", rectangle(0.0, 0.0, 0.5, width))
            .exit("east", rectangle(length - 0.5, 0.0, length, width))
    })
}

fn walker(at: [f64; 2], exit: &str, speed: f64) -> Group {
    Group::at([at]).profile(Profile::new().exit(exit).speed(speed))
}

/// When `count` have left, and the least distance between two centres until then.
#[track_caller]
fn until_left(builder: SimulationBuilder, count: u64, within: f64) -> (f64, f32) {
    let mut simulation = builder.build().unwrap();
    let mut nearest = 1.0f32;
    while simulation.world().counts().exited < count {
        simulation.step().unwrap();
        let world = simulation.world();
        let distances = world.people().flat_map(|agent| {
            agent.neighbours(1.0).map(move |other| other.position().distance(agent.position()))
        });
        nearest = distances.fold(nearest, f32::min);
        assert!(world.time() < within, "{:?}", world.people().take(5).collect::<Vec<_>>());
    }
    (simulation.world().time(), nearest)
}

#[test]
fn two_who_meet_face_to_face_pass_in_any_corridor() {
    for width in [0.5, 0.6, 0.8, 1.0, 1.5, 6.0] {
        for builder in corridors(12.0, width) {
            let both = builder.group(walker([1.0, 0.5 * width], "east", 1.3)).group(walker(
                [11.0, 0.5 * width],
                "west",
                1.3,
            ));
            let (_, nearest) = until_left(both, 2, if width > 1.0 { 8.6 } else { 20.0 });
            assert!(
                nearest > if width > 1.0 { 0.39 } else { 0.15 },
                "{nearest} m apart in {width} m"
            );
        }
    }
}

#[test]
fn two_crowds_pass_each_other_in_a_passage_one_body_wide() {
    for (seed, width) in (0..12).zip([0.5, 0.55, 0.7].into_iter().cycle()) {
        let plan = room(
            20.0,
            8.0,
            &[[8.0, -1.0, 12.0, 4.0 - 0.5 * width], [8.0, 4.0 + 0.5 * width, 12.0, 9.0]],
        );
        let crowd = |x: f64, exit| {
            Group::within(rectangle(x, 1.0, x + 4.0, 7.0), 15).profile(Profile::new().exit(exit))
        };
        let builder = Simulation::builder(plan, Eikonal::default(), Velocity::default()).seed(seed);
        let builder = builder
            .exit("west", rectangle(0.0, 0.0, 1.0, 8.0))
            .exit("east", rectangle(19.0, 0.0, 20.0, 8.0));
        until_left(builder.group(crowd(2.0, "east")).group(crowd(14.0, "west")), 30, 300.0);
    }
}

#[test]
fn people_keep_right_unless_told_otherwise() {
    for keep_right in [0.05, -0.05] {
        let mut parameters = VelocityParameters::measured();
        parameters.keep_right = keep_right;
        let [builder, _] = corridors(12.0, 4.0);
        let builder = builder.movement(Velocity::new(parameters).unwrap());
        let mut simulation = builder
            .group(walker([1.0, 2.0], "east", 1.3))
            .group(walker([11.0, 2.0], "west", 1.3))
            .build()
            .unwrap();
        simulation.run_until(4.0).unwrap();
        let first = simulation.world().people().min_by_key(|agent| agent.id()).unwrap();
        assert!((2.0 - first.point().y) * f64::from(keep_right.signum()) > 0.1);
    }
}

#[test]
fn nobody_freezes_behind_somebody_who_stands() {
    let standing = [
        Profile::new().goal(Goal::Stand),
        Profile::new().delay(1e3),
        Profile::new().speed(0.0),
        Profile::new().goal(Goal::Manual),
    ];
    for (profile, width) in
        standing.iter().flat_map(|profile| [0.7, 1.0, 4.0].map(|width| (profile, width)))
    {
        for builder in corridors(12.0, width) {
            let both = builder
                .group(walker([1.0, 0.5 * width], "east", 1.3))
                .group(Group::at([[6.0, 0.5 * width]]).profile(profile.clone()));
            let (_, nearest) = until_left(both, 1, if width > 1.0 { 8.5 } else { 25.0 });
            assert!(width < 4.0 || nearest > 0.39, "{profile:?}: {nearest}");
        }
    }
}

#[test]
fn a_crowd_gets_through_a_row_and_a_block_of_people_who_stand() {
    for (rows, spacing) in [(1, 0.4), (5, 0.55)] {
        for builder in corridors(14.0, 4.0) {
            let places = (0..rows).flat_map(|row| {
                (0..(4.0 / spacing) as u8).map(move |seat| {
                    [7.0 + spacing * f64::from(row), spacing * (f64::from(seat) + 0.5)]
                })
            });
            let crowd = Group::within(rectangle(1.0, 0.0, 5.0, 4.0), 15)
                .profile(Profile::new().exit("east"));
            until_left(
                builder
                    .group(crowd)
                    .group(Group::at(places).profile(Profile::new().goal(Goal::Stand))),
                15,
                90.0,
            );
        }
    }
}

#[test]
fn standing_by_choice_makes_nobody_impatient() {
    let [builder, _] = corridors(12.0, 4.0);
    let late = Group::at([[5.3, 2.1]]).profile(Profile::new().exit("east").delay(10.0));
    let both = builder
        .group(late)
        .group(Group::at([[6.0, 2.0]]).profile(Profile::new().goal(Goal::Stand)));
    assert!(until_left(both, 1, 20.0).1 > 0.36);
}

#[test]
fn a_fast_walker_overtakes() {
    for (width, slow) in [(1.5, 0.3), (2.0, 0.8), (4.0, 1.0)] {
        let [builder, _] = corridors(41.0, width);
        let both = builder.group(walker([1.0, 0.5 * width], "east", 1.6)).group(walker(
            [4.0, 0.5 * width],
            "east",
            slow,
        ));
        let (_, nearest) = until_left(both, 1, 1.08 * 39.5 / 1.6);
        assert!(nearest > 0.38, "{nearest}");
    }
}

#[test]
fn a_gate_half_a_metre_wide_never_clogs() {
    for (seed, depth) in (0..8).zip([0.02, 0.2, 1.0, 3.0].into_iter().cycle()) {
        let model = if seed < 6 { Velocity::default() } else { Velocity::regulatory() };
        let middle = 4.0 + 0.013 * seed as f64;
        let plan = room(
            13.0,
            8.0,
            &[[8.0, -1.0, 8.0 + depth, middle - 0.25], [8.0, middle + 0.25, 8.0 + depth, 9.0]],
        );
        let builder = Simulation::builder(plan, Eikonal::default(), model)
            .seed(seed)
            .exit("out", rectangle(12.0, 0.0, 13.0, 8.0));
        let mut simulation =
            builder.group(Group::within(rectangle(0.0, 0.0, 8.0, 8.0), 120)).build().unwrap();
        while !simulation.is_finished() {
            simulation.step().unwrap();
            let world = simulation.world();
            assert!(
                world.time() - world.last_exit_time().unwrap_or(3.0) < 8.0,
                "seed {seed} at {}",
                world.time()
            );
        }
    }
}

#[test]
fn a_lone_walker_gets_through_a_gate_at_any_angle_and_offset() {
    for turn in 0..60 {
        let (sin, cos) = (0.027 * f64::from(turn / 2 * 2)).sin_cos();
        let shift = 0.0137 * f64::from(turn);
        let turned = |[x, y]: [f64; 2]| [x * cos - (y + shift) * sin, x * sin + (y + shift) * cos];
        let area = |[a, b, c, d]: [f64; 4]| {
            Polygon::new([[a, b], [c, b], [c, d], [a, d]].map(turned)).unwrap()
        };
        let depth = if turn % 2 == 0 { 0.2 } else { 2.0 };
        let plan = Plan::new(
            [[-3.0, -3.0, 0.0, 3.0], [-0.1, -0.25, depth + 0.1, 0.25], [depth, -3.0, 5.0, 3.0]]
                .map(area),
        )
        .unwrap();
        let builder = Simulation::builder(plan, Eikonal::default(), Velocity::default())
            .exit("out", area([4.0, -3.0, 5.0, 3.0]));
        until_left(
            builder.group(walker(turned([-0.4, 2.5]), "out", 1.0 + 0.02 * f64::from(turn))),
            1,
            14.0,
        );
    }
}

#[test]
fn people_at_one_point_part() {
    let [builder, _] = corridors(12.0, 6.0);
    let mut simulation = builder
        .group(Group::at([[6.0, 3.0]; 12]).profile(Profile::new().goal(Goal::Stand)))
        .build()
        .unwrap();
    simulation.run_until(5.0).unwrap();
    assert!(simulation.world().people().all(|agent| agent.neighbours(0.38).next().is_none()));
}

#[test]
fn four_streams_cross() {
    let plan =
        Plan::new([rectangle(-15.0, -2.0, 15.0, 2.0), rectangle(-2.0, -15.0, 2.0, 15.0)]).unwrap();
    let mut builder = Simulation::builder(plan, Eikonal::default(), Velocity::default());
    for (name, [x, y]) in
        [("a", [1.0, 0.0]), ("b", [-1.0, 0.0]), ("c", [0.0, 1.0]), ("d", [0.0, -1.0])]
    {
        let around = |along: f64, half: f64| {
            let (wide, high) = if x == 0.0 { (2.0, half) } else { (half, 2.0) };
            rectangle(along * x - wide, along * y - high, along * x + wide, along * y + high)
        };
        builder = builder
            .exit(name, around(14.5, 0.5))
            .group(Group::within(around(-9.0, 4.0), 60).profile(Profile::new().exit(name)));
    }
    until_left(builder, 240, 150.0);
}

#[test]
fn a_long_step_gives_much_the_same_time() {
    let time = |dt| {
        let plan = room(12.0, 8.0, &[[8.0, -1.0, 8.2, 3.4], [8.0, 4.6, 8.2, 9.0]]);
        let builder = Simulation::builder(plan, Eikonal::default(), Velocity::default())
            .clock(FixedClock::new(dt));
        until_left(
            builder
                .exit("out", rectangle(11.0, 0.0, 12.0, 8.0))
                .group(Group::within(rectangle(0.0, 0.0, 8.0, 8.0), 150)),
            150,
            100.0,
        )
        .0
    };
    for dt in [0.01, 0.1, 0.5] {
        approx::assert_relative_eq!(time(dt), time(0.05), max_relative = 0.05);
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn a_crowd_leaves_any_clutter(seed: u64, cautious: bool) {
        let model = if cautious { Velocity::regulatory() } else { Velocity::default() };
        let builder = Simulation::builder(cluttered(seed, 0.1), Eikonal::default(), model).exit("out", rectangle(0.0, 0.0, 1.0, 2.0));
        until_left(builder.group(Group::anywhere(100)), 100, 300.0);
    }
}

use approx::assert_relative_eq;
use proptest::prelude::*;

use crate::*;

fn at_speed(speed: f64) -> Profile {
    Profile::new().speed(speed)
}

#[test]
fn people_keep_their_own_speeds_and_diagonals_take_longer() {
    for (speed, dt) in [(0.6, 0.1), (1.34, 0.1), (1.34, 0.03), (1.34, 1.0), (9.0, 0.1)] {
        let time = |exit| {
            let builder =
                on(mapped(201, 201, |_, _| true), Layers::standard()).clock(FixedClock::new(dt));
            emptied(builder.exit("out", exit).group(person(0, 0, at_speed(speed))), 400.0)
                .world()
                .last_exit_time()
                .unwrap()
        };
        assert_relative_eq!(time(cells(200, 0, 201, 201)), 100.0 / speed, max_relative = 0.01);
        assert_relative_eq!(time(cells(200, 200, 201, 201)), 141.42 / speed, max_relative = 0.01);
    }
}

#[test]
fn people_5000_cells_from_their_goal_arrive() {
    let builder =
        on(mapped(5003, 3, |_, _| true), Layers::standard()).exit("end", cells(5002, 0, 5003, 3));
    let simulation =
        emptied(builder.group(Group::within(cells(0, 0, 2, 3), 6).profile(at_speed(2.5))), 1020.0);
    assert!(simulation.world().time() > 1000.0);
}

#[test]
fn a_contested_cell_goes_to_each_rival_equally_often() {
    let (plan, mut wins) = (drawn(&["#.#", "...", "#.#"]), [0; 3]);
    for seed in 0..900 {
        let rivals = Group::at([centre(0, 1), centre(2, 1), centre(1, 2)]).profile(at_speed(1.0));
        let mut simulation =
            on(plan.clone(), Layers::standard().with("occupancy", Occupancy::new(1.0).unwrap()))
                .seed(seed)
                .exit("out", cells(1, 0, 2, 1))
                .group(rivals)
                .build()
                .unwrap();
        simulation.run_until(0.5).unwrap();
        let winners: Vec<_> = simulation
            .world()
            .people()
            .filter(|agent| agent.point() == centre(1, 1).into())
            .collect();
        assert_eq!(winners.len(), 1);
        wins[winners[0].id().number() as usize - 1] += 1;
    }
    assert!(wins.iter().all(|count| (255..345).contains(count)), "{wins:?}");
}

#[test]
fn ties_are_drawn_by_the_seed() {
    let plan = drawn(&["...", ".#.", "..."]);
    let goes_north = |seed| {
        let mut simulation = on(plan.clone(), Layers::standard())
            .seed(seed)
            .exit("out", cells(2, 1, 3, 2))
            .group(person(0, 1, at_speed(1.0)))
            .build()
            .unwrap();
        simulation.run_until(0.5).unwrap();
        simulation.world().people().next().unwrap().point().y > 1.0
    };
    assert!((80..120).contains(&(0..200).filter(|&seed| goes_north(seed)).count()));
    assert!((0..20).all(|seed| goes_north(seed) == goes_north(seed)));
}

#[test]
fn head_on_people_get_past_each_other_in_any_corridor() {
    for (width, each, seed) in [(1, 1), (1, 8), (2, 1), (2, 20), (3, 30), (8, 80)]
        .into_iter()
        .flat_map(|(width, each)| (0..5).map(move |seed| (width, each, seed)))
    {
        let builder = on(mapped(40, width, |_, _| true), Layers::standard())
            .seed(seed)
            .exit("west", cells(0, 0, 1, width))
            .exit("east", cells(39, 0, 40, width))
            .group(Group::within(cells(1, 0, 15, width), each).profile(Profile::new().exit("east")))
            .group(
                Group::within(cells(25, 0, 39, width), each).profile(Profile::new().exit("west")),
            );
        emptied(builder, 120.0);
    }
}

#[test]
fn a_nearer_cell_behind_a_thin_wall_does_not_weaken_the_plan() {
    let wall = [[5.99, -1.0], [6.01, -1.0], [6.01, 50.0], [5.99, 50.0]];
    let plan = Plan::with_cell_size([cells(0, 0, 24, 104).with_hole(wall).unwrap()], 0.5).unwrap();
    let downhill = |spot: Spot<'_>| 0.5 - 0.25 * spot.step().y;
    let builder =
        on(plan, Layers::standard().with("downhill", downhill)).exit("out", cells(12, 0, 13, 1));
    emptied(builder.group(person(11, 0, at_speed(2.0))), 53.0);
}

#[test]
fn sources_wait_for_a_free_cell_and_a_full_room_empties() {
    let builder =
        on(mapped(12, 12, |_, _| true), Layers::standard()).exit("out", cells(11, 5, 12, 6));
    let source = Source::new(cells(0, 0, 2, 2), 600.0).stop(10.0);
    assert_eq!(
        emptied(builder.group(Group::anywhere(144)).source(source), 400.0).world().counts().exited,
        244
    );
    let error = on(mapped(12, 12, |_, _| true), Layers::standard())
        .group(Group::anywhere(145))
        .build()
        .unwrap_err();
    assert!(error.to_string().contains("room for only about 144"), "{error}");
}

#[test]
fn people_at_the_same_point_get_a_cell_each() {
    let builder =
        || on(mapped(12, 12, |_, _| true), Layers::standard()).exit("out", cells(11, 5, 12, 6));
    emptied(builder().group(Group::at([[2.1, 2.3]; 20])), 60.0);

    let mut simulation = builder().build().unwrap();
    for goal in [Goal::Manual, Goal::NearestExit, Goal::NearestExit, Goal::NearestExit] {
        simulation.add([2.1, 2.3], &Profile::new().goal(goal)).unwrap();
    }
    simulation.run_until(60.0).unwrap();
    assert_eq!(simulation.world().counts().exited, 3);
}

#[test]
fn layers_differ_by_person_and_change_mid_run() {
    let fence = Painted::new(Array2::from_shape_fn((3, 20), |(_, column)| f32::from(column != 10)))
        .unwrap();
    let builder =
        on(mapped(20, 3, |_, _| true), Layers::standard()).exit("out", cells(19, 0, 20, 3));
    let mut simulation = builder.group(Group::within(cells(0, 0, 1, 3), 3)).build().unwrap();
    let exited_after = |change: &dyn Fn(&mut Layers), simulation: &mut Simulation| {
        change(layers(simulation));
        simulation.run_until(simulation.world().time() + 30.0).unwrap();
        simulation.world().counts().exited
    };
    assert_eq!(
        exited_after(&|layers| layers.insert("fence", fence.clone()).unwrap(), &mut simulation),
        0
    );
    let for_two = |layers: &mut Layers| {
        layers.insert("fence", fence.clone().only_for(|agent| agent.id().number() > 1)).unwrap()
    };
    assert_eq!(exited_after(&for_two, &mut simulation), 1);
    let gate = |layers: &mut Layers| {
        layers.insert("fence", fence.clone()).unwrap();
        layers.get_mut::<Painted>("fence").unwrap().set([1, 10], 1.0).unwrap();
        layers.insert("second", |spot: Spot<'_>| f32::from(spot.point().x < 8.0)).unwrap();
    };
    assert_eq!(exited_after(&gate, &mut simulation), 1);
    assert!(simulation.world().people().all(|agent| agent.point().x > 7.0));
    assert_eq!(
        exited_after(
            &|layers| assert!(layers.remove("second") && !layers.remove("second")),
            &mut simulation
        ),
        3
    );
}

/// A room of 30 m by 20 m with a door 1 m wide in its west wall and another in its east wall.
fn time_with_two_doors(layers: Layers, seed: u64) -> (f64, u64) {
    let plan = mapped(64, 40, |column, row| (2..62).contains(&column) || (19..21).contains(&row));
    let builder = on(plan, layers)
        .seed(seed)
        .exit("near", cells(0, 19, 1, 21))
        .exit("far", cells(63, 19, 64, 21));
    let simulation = emptied(builder.group(Group::within(cells(2, 0, 28, 40), 500)), 600.0);
    (simulation.world().time(), simulation.world().places()[1].exited())
}

#[test]
fn with_congestion_people_turn_to_the_idle_exit() {
    for seed in 0..5 {
        let (heedless, idle) = time_with_two_doors(Layers::standard(), seed);
        let (aware, turned) =
            time_with_two_doors(Layers::standard().with("congestion", Congestion::default()), seed);
        println!(
            "seed {seed}: {heedless:.1} s, or {aware:.1} s with {turned} by the far door: {:.0}% sooner",
            100.0 - 100.0 * aware / heedless
        );
        assert!(idle == 0 && aware < 0.8 * heedless);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: prop::test_runner::RngSeed::Fixed(3), failure_persistence: None, max_shrink_iters: 32, ..Default::default() })]

    #[test]
    fn crossing_crowds_get_out_of_any_maze(seed: u64, blocked in 0.0..0.3) {
        let is_open = |column: usize, row: usize| column.is_multiple_of(39) || row == 15 || Stream::new(seed, Purpose::new("maze")).key((40 * row + column) as u64).uniform() >= blocked;
        let builder = on(mapped(40, 30, is_open), Layers::standard()).seed(seed).exit("west", cells(0, 0, 1, 2)).exit("east", cells(39, 28, 40, 30));
        emptied(builder.group(Group::anywhere(250).profile(Profile::new().exits([("west", 1.0), ("east", 1.0)]))), 900.0);
    }

    #[test]
    fn on_a_drawn_plan_nobody_hops_a_thin_wall(seed: u64, slant in -3.0..3.0f64, x in 4.0..6.0f64) {
        let wall = [[x, -1.0], [x + 0.02, -1.0], [x + slant + 0.02, 8.0], [x + slant, 8.0]];
        let plan = Plan::new([cells(0, 0, 24, 20).with_hole(wall).unwrap()]).unwrap();
        let sill = Polygon::rectangle(11.95, 0.0, 12.0, 1.0).unwrap();
        let simulation = emptied(on(plan, Layers::standard()).seed(seed).exit("sill", sill).group(Group::anywhere(60)), 120.0);
        prop_assert_eq!(simulation.world().plan().raster().cell_size(), 0.4);
    }

    #[test]
    fn the_state_hash_is_the_same_on_1_2_and_5_threads(seed: u64) {
        let hash = |threads| {
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
                let fire = Hazard::new([20.0, 20.0], 1.0, 4.0, 1.0).unwrap().during(1.0..2.0).unwrap();
                let layers = Layers::standard().with("fire", fire).with("congestion", Congestion::default());
                let builder = on(mapped(90, 90, |_, _| true), layers).seed(seed).exit("west", cells(0, 0, 1, 90)).exit("east", cells(89, 0, 90, 90));
                let crowd = Group::anywhere(4500).profile(Profile::new().exits([("west", 1.0), ("east", 1.0)]));
                let mut simulation = builder.group(crowd).build().unwrap();
                simulation.run_until(4.0).unwrap();
                simulation.world().state_hash()
            })
        };
        prop_assert_eq!([hash(2), hash(5)], [hash(1); 2]);
    }
}

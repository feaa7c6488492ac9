//! The general solvers and the grid planner, against the laws and against each other.

use approx::assert_abs_diff_eq;
use crowd_mdp::ndarray::{Array2, array};
use crowd_mdp::testing::*;
use crowd_mdp::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn check_all(mdp: &impl Mdp) -> Result<(), TestCaseError> {
    check_solver(&ValueIteration::in_place(1e-10)?, mdp, 1e-6)?;
    check_solver(&ValueIteration::parallel(1e-6)?, mdp, 1e-6)?;
    Ok(check_solver(&PolicyIteration::new(1e-6)?, mdp, 1e-6)?)
}

fn squares(terrain: &Terrain) -> impl Iterator<Item = Square> + use<> {
    let (rows, columns) = terrain.dim();
    (0..rows).flat_map(move |row| (0..columns).map(move |column| [row, column]))
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Default::default() })]

    #[test]
    fn every_solver_keeps_the_laws_on_mdps(mdp in mdps(12)) {
        check_all(&mdp)?;
    }

    #[test]
    fn every_solver_keeps_the_laws_on_smdps(smdp in smdps(12)) {
        check_all(&smdp)?;
    }

    #[test]
    fn every_solver_keeps_the_laws_on_grids(grid in grids(6)) {
        check_all(&grid.mdp(0.9)?)?;
        check_all(&grid.mdp(0.9)?.paying_at_once())?;
    }

    #[test]
    fn the_error_bound_holds_before_convergence(smdp in smdps(8), sweeps in 0..6usize) {
        let solution = ValueIteration::parallel(1e-12)?.with_limit(sweeps).solve(&Model::new(&smdp)?);
        agrees_with_exact(&smdp, &solution, f64::INFINITY)?;
    }

    #[test]
    fn the_planner_agrees_with_value_iteration(grid in grids(20)) {
        let terrain = grid.terrain()?;
        let mdp = grid.mdp(0.95)?;
        let solution = ValueIteration::in_place(1e-300)?.solve(&Model::new(&mdp)?);
        let plan = GridPlan::new(&terrain, grid.goals.iter().copied())?;
        for square in squares(&terrain).filter(|square| !grid.goals.contains(square)) {
            let value = solution.values()[mdp.state(square).unwrap()];
            prop_assert_eq!(plan.distance(square).is_some(), value > 0.0);
            let Some(distance) = plan.distance(square) else { continue };
            // A costly step is rounded to a 2,378th of a straight one.
            prop_assert!((value.log(0.95) / distance - 1.0).abs() < 2e-4, "{} against {distance}", value.log(0.95));
            let route: Vec<_> = plan.route(square).collect();
            let time = |pair: &[Square]| terrain.steps(pair[0]).find(|step| step.0 == pair[1]).unwrap().1;
            prop_assert!((route.windows(2).map(time).sum::<f64>() / distance - 1.0).abs() < 2e-4);
            prop_assert!(grid.goals.contains(&route[route.len() - 1]));
        }
    }

    #[test]
    fn a_repaired_plan_equals_a_new_one(
        mut grid in grids(24),
        rounds in prop::collection::vec(prop::collection::vec((0..24usize, 0..24usize, prop::sample::select(&[1.0, f32::INFINITY, 3.0, 1000.0][..])), 1..30), 1..6),
    ) {
        let mut plan = GridPlan::new(&grid.terrain()?, grid.goals.iter().copied())?;
        let (rows, columns) = grid.costs.dim();
        for changes in rounds {
            let changes: Vec<_> = changes.into_iter().map(|(row, column, cost)| ([row % rows, column % columns], cost)).collect();
            changes.iter().for_each(|&(square, cost)| grid.costs[square] = cost);
            plan.set_costs(changes)?;
            let fresh = GridPlan::several(&grid.terrain()?, &[&grid.goals])?.remove(0);
            for square in squares(plan.terrain()) {
                prop_assert_eq!((plan.distance(square), plan.next(square)), (fresh.distance(square), fresh.next(square)));
            }
        }
    }
}

/// The MDP Toolbox's forest example, whose values are 26.244, 29.484, 33.484.
#[test]
fn the_forest_has_its_published_values() {
    let wait = |next, reward| [Outcome::new(0, 0.1, reward), Outcome::new(next, 0.9, reward)];
    let builder = (0..3).fold(Model::builder(3, 0.9), |builder, age: usize| {
        builder
            .action(age, wait(2.min(age + 1), if age == 2 { 4.0 } else { 0.0 }))
            .action(age, [Outcome::new(0, 1.0, age as f64)])
    });
    let solution = PolicyIteration::new(1e-9).unwrap().solve(&builder.build().unwrap());
    assert_abs_diff_eq!(solution.values(), &[26.244, 29.484, 33.484][..], epsilon = 1e-8);
    assert_eq!(solution.policy(), [Some(0); 3]);
}

#[test]
fn parallel_value_iteration_is_the_same_on_any_threads() {
    let terrain = Terrain::new(
        Array2::from_shape_fn((90, 90), |(row, column)| 1.0 + ((row * column) % 5) as f32).view(),
    )
    .unwrap();
    let model = Model::new(&GridMdp::new(&terrain, [[3, 3]], 0.99).unwrap()).unwrap();
    let solve = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| ValueIteration::parallel(1e-6).unwrap().solve(&model))
    };
    assert!(solve(1).has_converged() && solve(1) == solve(2) && solve(1) == solve(5));
}

#[test]
fn with_no_discount_a_process_that_ends_converges_and_one_that_does_not_says_so() {
    let coin = Model::builder(2, 1.0)
        .action(0, [Outcome::new(0, 0.5, -1.0), Outcome::new(1, 0.5, -1.0)])
        .build()
        .unwrap();
    let endless = Model::builder(1, 1.0).action(0, [Outcome::new(0, 1.0, 1.0)]).build().unwrap();
    let solvers: [&dyn Solver; 3] = [
        &ValueIteration::in_place(1e-9).unwrap().with_limit(99),
        &ValueIteration::parallel(1e-9).unwrap().with_limit(99),
        &PolicyIteration::new(1e-9).unwrap().with_limit(99),
    ];
    for solver in solvers {
        assert_abs_diff_eq!(solver.solve(&coin).values()[0], -2.0, epsilon = 1e-8);
        let solution = solver.solve(&endless);
        assert_eq!(
            (solution.convergence(), solution.iterations(), solution.error_bound()),
            (Convergence::OutOfIterations, 99, f64::INFINITY)
        );
        assert!(solver.solve(&Model::builder(0, 0.9).build().unwrap()).has_converged());
    }
}

#[test]
fn a_grid_has_nine_actions_and_cuts_no_corner_unless_asked() {
    let open = Terrain::from_open(Array2::from_elem((3, 3), true).view()).unwrap();
    let mdp = GridMdp::new(&open, [[0, 0]], 0.9).unwrap();
    assert_eq!([0, 1, 4].map(|state| mdp.actions(state)), [0, 6, 9]);
    let diagonal = |terrain: Terrain| GridPlan::new(&terrain, [[0, 0]]).unwrap().distance([1, 1]);
    assert_abs_diff_eq!(diagonal(open.clone()).unwrap(), 2f64.sqrt(), epsilon = 1e-6);
    assert_eq!(diagonal(open.with_timing(Timing::Mdp)), Some(1.0));
    let corner = Terrain::from_open(array![[true, false], [true, true]].view()).unwrap();
    assert_eq!(diagonal(corner.clone()), Some(2.0));
    assert!(diagonal(corner.cutting_corners()).unwrap() < 1.5);
}

#[test]
fn the_papers_last_step_is_free() {
    let terrain = Terrain::from_open(Array2::from_elem((2, 3), true).view()).unwrap();
    let mdp = GridMdp::new(&terrain, [[0, 0]], 0.5).unwrap().paying_at_once();
    let solution = ValueIteration::in_place(1e-9).unwrap().solve(&Model::new(&mdp).unwrap());
    assert_eq!(solution.values(), [0.0, 1.0, 0.5, 1.0, 1.0, 0.5]);
}

#[test]
fn the_laws_catch_a_wrong_value_and_a_wrong_action() {
    let mdp = Table {
        discount: 0.5,
        actions: vec![vec![vec![Outcome::new(0, 1.0, 0.0)], vec![Outcome::new(0, 1.0, 1.0)]]],
    };
    let solution =
        |value| Solution::new(&Model::new(&mdp).unwrap(), vec![value], 1, Convergence::Converged);
    assert_eq!(exact_values(&mdp).unwrap(), [2.0]);
    for wrong in [2.001, f64::NAN] {
        assert!(
            bellman_residual(&mdp, &solution(wrong), 1e-4).is_err()
                && agrees_with_exact(&mdp, &solution(wrong), 1e-4).is_err()
        );
    }
    for wrong in [None, Some(0), Some(7)] {
        assert_eq!(
            greedy_policy(&mdp, &solution(2.0).with_policy(vec![wrong]), 1e-4).unwrap_err().law,
            "greedy policy"
        );
    }
}

#[test]
fn bad_input_is_refused_by_name() {
    let sure = Outcome::new(0, 1.0, 0.0);
    let refusal = |discount, outcomes: &[Outcome]| {
        Model::builder(3, discount)
            .action(2, [sure])
            .action(2, outcomes.iter().copied())
            .build()
            .unwrap_err()
            .to_string()
    };
    assert_eq!(
        refusal(0.9, &[Outcome::new(0, 0.5, 0.0), Outcome::new(1, 0.25, 0.0)]),
        "state 2, action 1: the sum of the probabilities is 0.75, but must be 1"
    );
    assert_eq!(refusal(1.5, &[sure]), "the discount is 1.5, but must be from 0 to 1");
    assert_eq!(
        refusal(0.9, &[sure.taking(0.0)]),
        "state 2, action 1: a duration is 0, but must be above 0 and finite"
    );
    assert!(refusal(0.9, &[Outcome::new(3, 1.0, 0.0)]).contains("the next state is 3"));
    assert!(refusal(0.9, &[Outcome::new(0, 1.0, f64::NAN)]).contains("a reward is NaN"));
    assert!(
        refusal(0.9, &[Outcome::new(0, -1.0, 0.0), sure, sure]).contains("a probability is -1")
    );
    assert!(
        refusal(f64::NAN, &[sure]).contains("discount is NaN")
            && refusal(0.9, &[]).contains("is 0")
    );
    assert!(
        Model::builder(1, 0.9).action(1, [sure]).build().is_err()
            && Model::builder(usize::MAX, 0.9).build().is_err()
    );
    assert!(ValueIteration::parallel(0.0).is_err() && PolicyIteration::new(f64::NAN).is_err());

    let error = Terrain::new(array![[1.0, 1.0], [f32::NAN, 1.0]].view()).unwrap_err();
    assert_eq!(
        error.to_string(),
        "the cost of row 1, column 0 is NaN, but must be from 1 to 1000, or infinite"
    );
    let mut plan =
        GridPlan::new(&Terrain::new(array![[1.0, 1.0]].view()).unwrap(), [[0, 0]]).unwrap();
    assert!(plan.set_costs([([0, 1], 5.0), ([0, 2], 1.0)]).is_err());
    assert_eq!((plan.distance([0, 1]), plan.terrain().cost([0, 1])), (Some(1.0), 1.0));
}

#[test]
fn a_process_with_no_exact_values_is_not_blamed_on_the_solver() {
    let actions =
        vec![vec![vec![Outcome::new(0, 1.0, -1.0)], vec![Outcome::new(1, 1.0, -2.0)]], vec![]];
    let solver = ValueIteration::in_place(1e-9).unwrap();
    let violation = check_solver(&solver, &Table { discount: 1.0, actions }, 1e-6).unwrap_err();
    assert_eq!(violation.law, "an exact solve");
}

#[test]
fn ways_lead_to_open_cells_past_open_corners_on_grids_of_any_shape() {
    for shape in [(0, 0), (1, 1), (3, 5000), (5000, 1), (97, 131)] {
        let open =
            Array2::from_shape_fn(shape, |(row, column)| (row * 7 + column * column) % 5 != 0);
        for open in [open.view(), open.t()] {
            let terrain = Terrain::from_open(open).unwrap();
            for ((row, column), &is_open) in open.indexed_iter() {
                let at = |x: i32, y: i32| {
                    open.get([(row as i32 + y) as usize, (column as i32 + x) as usize])
                        == Some(&true)
                };
                for (way, (x, y)) in crowd_core::Raster::WAYS.into_iter().enumerate() {
                    let leads = is_open && at(x, y) && at(x, 0) && at(0, y);
                    assert_eq!(terrain.ways([row, column]) >> way & 1 == 1, leads, "{shape:?}");
                }
            }
        }
    }
}

//! The laws of `crowd_mdp::testing` catch a solver that is subtly wrong, and shrink the case.

use crowd_mdp::testing::{check_solver, smdps};
use crowd_mdp::{Convergence, Model, Solution, Table};
use proptest::test_runner::{Config, RngSeed, TestError, TestRunner};

const MAX_SWEEPS: usize = 100_000;

/// Value iteration that stops when `change` of every value's difference in a sweep is small.
fn solve(model: &Model, change: fn(f64) -> f64) -> Solution {
    let mut values = vec![0.0; model.states()];
    for sweep in 1..MAX_SWEEPS {
        let mut largest_change = 0.0f64;
        for state in 0..model.states() {
            let value = model.best_action(state, &values).map_or(0.0, |(_, value)| value);
            largest_change = largest_change.max(change(value - values[state]));
            values[state] = value;
        }
        if largest_change < 1e-10 {
            return Solution::new(model, values, sweep, Convergence::Converged);
        }
    }
    Solution::new(model, values, MAX_SWEEPS, Convergence::OutOfIterations)
}

fn check_laws(change: fn(f64) -> f64) -> Result<(), TestError<Table>> {
    let config =
        Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    TestRunner::new(config).run(&smdps(10), |smdp| {
        Ok(check_solver(&|model: &Model| solve(model, change), &smdp, 1e-6)?)
    })
}

fn main() {
    assert!(check_laws(f64::abs).is_ok());
    println!("With the absolute change, the solver keeps the laws.");

    // The signed change gives the right answer whenever values only rise, as they do on any grid
    // whose rewards are 0 and 1. So tests on such grids would miss the fault.
    let Err(TestError::Fail(why, smdp)) = check_laws(|difference| difference) else {
        panic!("the fault was missed")
    };
    println!("Without it, it breaks one. {why}\nThe case shrinks to {smdp:?}");
    assert_eq!(smdp.actions.concat().concat().len(), 1);
}

#[test]
fn runs() {
    main();
}

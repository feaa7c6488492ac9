//! A random MDP of 100,000 states, 4 actions and 5 successors, with γ = 0.95, solved to 0.001.
//! Both solvers use all cores, and neither's time includes building its model.

use crowd_core::{Purpose, Stream};
use crowd_mdp::{Model, Outcome, Solver, Table, ValueIteration};
use serde_json::json;

use crate::python::Peer;
use crate::{Result, medians, timed};

const STATES: usize = 100_000;
const TOLERANCE: f64 = 1e-3;

fn random_action(stream: &mut Stream) -> Vec<Outcome> {
    let weights = [(); 5].map(|()| stream.uniform());
    let reward = stream.uniform();
    weights
        .iter()
        .map(|weight| {
            Outcome::new(stream.below(STATES), weight / weights.iter().sum::<f64>(), reward)
        })
        .collect()
}

/// Applies `part` to the outcomes of each action of each state.
fn by_action<T>(table: &Table, part: impl Fn(&[Outcome]) -> T) -> Vec<Vec<T>> {
    table
        .actions
        .iter()
        .map(|actions| actions.iter().map(|outcomes| part(outcomes)).collect())
        .collect()
}

pub fn against_mdpsolver() -> Result {
    let mut stream = Stream::new(1, Purpose::new("mdp"));
    let actions = (0..STATES).map(|_| (0..4).map(|_| random_action(&mut stream)).collect());
    let table = Table { discount: 0.95, actions: actions.collect() };
    let model = Model::new(&table)?;
    let solver = ValueIteration::parallel(TOLERANCE)?;
    let exact = ValueIteration::in_place(1e-9)?.solve(&model);
    let solution = solver.solve(&model);
    let error = solution
        .values()
        .iter()
        .zip(exact.values())
        .map(|(a, b)| (a - b).abs())
        .fold(0.0, f64::max);
    let scene = json!({
        "discount": table.discount,
        "tolerance": TOLERANCE,
        "exact": exact.values(),
        "rewards": by_action(&table, |outcomes| outcomes[0].reward),
        "probabilities": by_action(&table, |outcomes| Vec::from_iter(outcomes.iter().map(|outcome| outcome.probability))),
        "nexts": by_action(&table, |outcomes| Vec::from_iter(outcomes.iter().map(|outcome| outcome.next))),
    });
    let mut peer = Peer::start("mdpsolver_solve.py", &scene)?;
    let [ours, by_values, by_default] =
        medians(7, || Ok([timed(|| solver.solve(&model)).1, peer.measure(0)?, peer.measure(1)?]))?;
    println!(
        "crowd {ours:.3} s for {} sweeps, off by {error:.5} within a bound of {:.5}",
        solution.iterations(),
        solution.error_bound()
    );
    println!("mdpsolver's value iteration {by_values:.3} s: {:.1} times as fast", by_values / ours);
    println!(
        "mdpsolver's default method {by_default:.3} s: {:.1} times as fast",
        by_default / ours
    );
    Ok(())
}

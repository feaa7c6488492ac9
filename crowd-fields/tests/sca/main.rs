//! Situated cellular agents through their public API.

mod acting;
#[path = "../scenes/herd.rs"]
mod herd;
mod refusals;
mod spreading;

use crowd_core::Grid;
use crowd_core::ndarray::Array2;
use crowd_fields::sca::*;
use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}

fn site(index: usize) -> Site {
    Site::from_index(index)
}

fn line(sites: usize) -> Space {
    Space::from_edges(sites, (1..sites).map(|site| (site - 1, site))).unwrap()
}

fn board(open: Array2<bool>, adjacency: Adjacency) -> Space {
    Space::from_grid(&Grid::new(open, [0.0, 0.0], 1.0).unwrap(), adjacency).unwrap()
}

/// A type from a closure, which emits nothing.
struct Rule<F>(F);

impl<S, F: Fn(Situated<'_, S>) -> Action<S> + Send + Sync + 'static> AgentType<S> for Rule<F> {
    fn act(&self, me: Situated<'_, S>) -> Action<S> {
        self.0(me)
    }
}

fn rule<S, F: Fn(Situated<'_, S>) -> Action<S>>(act: F) -> Rule<F> {
    Rule(act)
}

/// Agents of one type, on these sites and in these states.
fn automaton<S: Send + Sync + 'static>(
    fields: Fields,
    agent_type: impl AgentType<S>,
    seed: u64,
    agents: impl IntoIterator<Item = (Site, S)>,
) -> Automaton<S> {
    let mut rules = Rules::new(fields);
    let agent_type = rules.add_type(agent_type);
    let mut automaton = Automaton::new(rules, seed);
    agents
        .into_iter()
        .for_each(|(site, state)| _ = automaton.add(agent_type, site, state).unwrap());
    automaton
}

fn sites<S: Send + Sync + 'static>(automaton: &Automaton<S>) -> Vec<usize> {
    automaton.occupants().map(|one| one.site.index()).collect()
}

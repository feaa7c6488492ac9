//! The trait that describes a decision process, and a table that implements it.

/// One way that an action can turn out.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// The state that follows.
    pub next: usize,
    /// The chance of this outcome, from 0 to 1. Those of one action sum to 1, within 10⁻⁶.
    pub probability: f64,
    /// The reward, within ±10¹⁰⁰. It is paid at once, with no discount.
    pub reward: f64,
    /// The time that the outcome takes, above 0. What follows is discounted by γ to this power.
    pub duration: f64,
}

impl Outcome {
    /// An outcome that takes one unit of time, as in an MDP.
    pub const fn new(next: usize, probability: f64, reward: f64) -> Self {
        Self { next, probability, reward, duration: 1.0 }
    }

    /// Sets how long the outcome takes, as in an SMDP.
    #[must_use]
    pub const fn taking(self, duration: f64) -> Self {
        Self { duration, ..self }
    }
}

/// A finite Markov or semi-Markov decision process, whose values solve
///
/// V(s) = maxₐ Σ p (r + γ^t V(s′)).
///
/// States and actions are numbered from 0. A state with no action is terminal, and is worth 0.
pub trait Mdp {
    /// How many states there are.
    fn states(&self) -> usize;

    /// The discount factor γ, from 0 to 1.
    fn discount(&self) -> f64;

    /// How many actions a state has.
    fn actions(&self, state: usize) -> usize;

    /// The ways that an action can turn out.
    fn outcomes(&self, state: usize, action: usize) -> impl IntoIterator<Item = Outcome>;
}

/// An [`Mdp`] that is written out in full. Asked about a state or action that it lacks, it panics.
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    /// The discount factor γ, from 0 to 1.
    pub discount: f64,
    /// Each action's outcomes, indexed by state and then by action.
    pub actions: Vec<Vec<Vec<Outcome>>>,
}

impl Mdp for Table {
    fn states(&self) -> usize {
        self.actions.len()
    }

    fn discount(&self) -> f64 {
        self.discount
    }

    fn actions(&self, state: usize) -> usize {
        self.actions[state].len()
    }

    fn outcomes(&self, state: usize, action: usize) -> impl IntoIterator<Item = Outcome> {
        self.actions[state][action].iter().copied()
    }
}

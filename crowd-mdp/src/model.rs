//! Decision processes, checked and stored sparsely.

use std::ops::Range;

use crate::error::{check_discount, require};
use crate::{Error, Mdp, Outcome, Result, Table};

const STATE_LIMIT: usize = 500_000_000;
/// The most outcomes of a model, so that a `u32` can index them.
const OUTCOME_LIMIT: usize = 4_000_000_000;

/// A checked [`Mdp`], stored for solving. Its methods panic on a state or action that it lacks.
#[derive(Clone, Debug)]
pub struct Model {
    /// The index of each state's first action, followed by the number of actions.
    first_actions: Vec<u32>,
    /// The index of each action's first transition, followed by the number of transitions.
    first_transitions: Vec<u32>,
    /// Each action's expected reward.
    rewards: Vec<f64>,
    /// Each transition's next state. Transitions to terminal states are left out, since those are
    /// worth nothing.
    next_states: Vec<u32>,
    /// Each transition's p γ^t.
    weights: Vec<f64>,
    /// The weights in single precision, which a sweep reads faster.
    single_weights: Vec<f32>,
    /// The least sum of any one action's weights.
    least_weight_sum: f64,
    /// The greatest sum of any one action's weights.
    greatest_weight_sum: f64,
}

impl Model {
    /// Checks and stores `mdp`.
    ///
    /// # Errors
    /// If the discount or an [`Outcome`] is out of range, an action's probabilities do not sum to
    /// one, or there are over 500 million states or 4 billion outcomes.
    pub fn new(mdp: &impl Mdp) -> Result<Self> {
        let states = check_states(mdp.states())?;
        let discount = check_discount(mdp.discount())?;
        let actions: Vec<_> = (0..states).map(|state| mdp.actions(state)).collect();
        let mut model = Self {
            first_actions: vec![0],
            first_transitions: vec![0],
            rewards: Vec::new(),
            next_states: Vec::new(),
            weights: Vec::new(),
            single_weights: Vec::new(),
            least_weight_sum: 1.0,
            greatest_weight_sum: 0.0,
        };
        for (state, &count) in actions.iter().enumerate() {
            for action in 0..count {
                model.push(mdp.outcomes(state, action), &actions, discount).map_err(|error| {
                    match error {
                        Error::Parameter { name, value, expected } => {
                            Error::Action { state, action, name, value, expected }
                        }
                        other => other,
                    }
                })?;
            }
            model.first_actions.push(model.rewards.len() as u32);
        }
        model.single_weights = model.weights.iter().map(|&weight| weight as f32).collect();
        Ok(model)
    }

    /// Starts a model with this many states and this discount, and no action yet.
    pub fn builder(states: usize, discount: f64) -> ModelBuilder {
        ModelBuilder { states, discount, actions: Vec::new() }
    }

    /// Checks and appends an action. `actions` has the number of actions of each state.
    fn push(
        &mut self,
        outcomes: impl IntoIterator<Item = Outcome>,
        actions: &[usize],
        discount: f64,
    ) -> Result<()> {
        let first = self.weights.len();
        let mut total = 0.0;
        let mut expected = 0.0;
        for Outcome { next, probability, reward, duration } in outcomes {
            require(
                next < actions.len(),
                "the next state",
                next as f64,
                "below the number of states",
            )?;
            require(
                (0.0..=1.0 + 1e-6).contains(&probability),
                "a probability",
                probability,
                "from 0 to 1",
            )?;
            require(reward.abs() <= 1e100, "a reward", reward, "within ±1e100")?;
            require(
                duration > 0.0 && duration.is_finite(),
                "a duration",
                duration,
                "above 0 and finite",
            )?;
            total += probability;
            expected += probability * reward;
            if actions[next] > 0 && probability > 0.0 {
                self.next_states.push(next as u32);
                self.weights.push(
                    probability
                        * if duration == 1.0 { discount } else { libm::pow(discount, duration) },
                );
            }
        }
        require((total - 1.0).abs() <= 1e-6, "the sum of the probabilities", total, "1")?;
        let size = self.weights.len().max(self.rewards.len());
        require(size < OUTCOME_LIMIT, "the number of outcomes", size as f64, "below 4 billion")?;
        // The probabilities may miss 1 by rounding, which an undiscounted process would compound.
        self.weights[first..].iter_mut().for_each(|weight| *weight /= total);
        let sum: f64 = self.weights[first..].iter().sum();
        self.least_weight_sum = self.least_weight_sum.min(sum);
        self.greatest_weight_sum = self.greatest_weight_sum.max(sum);
        self.rewards.push(expected / total);
        self.first_transitions.push(self.weights.len() as u32);
        Ok(())
    }

    /// How many states there are.
    pub fn states(&self) -> usize {
        self.first_actions.len() - 1
    }

    /// How many actions a state has. A terminal one has none.
    #[inline]
    pub fn actions(&self, state: usize) -> usize {
        self.action_range(state).len()
    }

    /// An action's expected reward.
    pub fn reward(&self, state: usize, action: usize) -> f64 {
        self.rewards[self.action_range(state)][action]
    }

    /// The states that an action can lead to, each with its weight p γ^t. Terminal states are left
    /// out.
    pub fn transitions(&self, state: usize, action: usize) -> impl Iterator<Item = (usize, f64)> {
        let ends =
            &self.first_transitions[self.action_range(state).start..=self.action_range(state).end];
        let range = ends[action] as usize..ends[action + 1] as usize;
        self.next_states[range.clone()]
            .iter()
            .zip(&self.weights[range])
            .map(|(&next, &weight)| (next as usize, weight))
    }

    /// The value of taking an action in a state, Q(s, a), given the states' values.
    ///
    /// # Panics
    /// If there is no such action, or `values` lacks a state.
    pub fn action_value(&self, state: usize, action: usize, values: &[f64]) -> f64 {
        self.transitions(state, action)
            .fold(self.reward(state, action), |sum, (next, weight)| sum + weight * values[next])
    }

    /// Makes the Bellman backup of a state, and returns its best action with that action's value.
    /// Of equal actions it takes the first.
    ///
    /// # Panics
    /// If there is no such state, or `values` lacks a state.
    #[inline]
    pub fn best_action(&self, state: usize, values: &[f64]) -> Option<(usize, f64)> {
        self.backup(&self.weights, state, values)
    }

    /// Makes the Bellman backup to about seven digits, which reads a third less memory.
    #[inline]
    pub(crate) fn best_action_in_single_precision(
        &self,
        state: usize,
        values: &[f64],
    ) -> Option<(usize, f64)> {
        self.backup(&self.single_weights, state, values)
    }

    #[inline(always)]
    fn backup(
        &self,
        weights: &[impl Copy + Into<f64>],
        state: usize,
        values: &[f64],
    ) -> Option<(usize, f64)> {
        let actions = self.action_range(state);
        let mut from = self.first_transitions[actions.start] as usize;
        let mut best = (0, f64::NEG_INFINITY);
        let ends = &self.first_transitions[actions.start + 1..actions.end + 1];
        for (action, (&end, &reward)) in ends.iter().zip(&self.rewards[actions.clone()]).enumerate()
        {
            let transitions =
                self.next_states[from..end as usize].iter().zip(&weights[from..end as usize]);
            let value = transitions
                .fold(reward, |sum, (&next, &weight)| sum + weight.into() * values[next as usize]);
            best = std::hint::select_unpredictable(value > best.1, (action, value), best);
            from = end as usize;
        }
        (!actions.is_empty()).then_some(best)
    }

    /// The factor by which a backup is sure to shrink an error: the greatest sum of an action's
    /// weights. It is γ for an MDP that never ends.
    pub fn contraction(&self) -> f64 {
        self.greatest_weight_sum.min(1.0)
    }

    /// Whether every action's weights have the same sum.
    pub(crate) fn is_evenly_discounted(&self) -> bool {
        self.greatest_weight_sum - self.least_weight_sum < 1e-12
    }

    #[inline]
    fn action_range(&self, state: usize) -> Range<usize> {
        self.first_actions[state] as usize..self.first_actions[state + 1] as usize
    }
}

fn check_states(states: usize) -> Result<usize> {
    require(states <= STATE_LIMIT, "the number of states", states as f64, "at most 500 million")
        .map(|_| states)
}

/// Lists a model's actions. [`build`](Self::build) checks them.
#[derive(Clone, Debug)]
#[must_use]
pub struct ModelBuilder {
    states: usize,
    discount: f64,
    actions: Vec<(usize, Vec<Outcome>)>,
}

impl ModelBuilder {
    /// Gives `state` its next action.
    pub fn action(mut self, state: usize, outcomes: impl IntoIterator<Item = Outcome>) -> Self {
        self.actions.push((state, outcomes.into_iter().collect()));
        self
    }

    /// Checks the actions and makes the model.
    ///
    /// # Errors
    /// As for [`Model::new`], and if an action was given to a state that does not exist.
    pub fn build(self) -> Result<Model> {
        let mut table = Table {
            discount: self.discount,
            actions: vec![Vec::new(); check_states(self.states)?],
        };
        for (state, outcomes) in self.actions {
            require(
                state < self.states,
                "an action's state",
                state as f64,
                "below the number of states",
            )?;
            table.actions[state].push(outcomes);
        }
        Model::new(&table)
    }
}

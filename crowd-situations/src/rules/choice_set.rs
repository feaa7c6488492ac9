//! The choices in one state and zone, and their probabilities: Figures 3 and 4 of Blyth and
//! Hamilton.

use std::f64::consts::E;
use std::ops::Range;

use super::exponential::exp;
use super::{Id, Link};
use crate::Compose;

/// Calls `work` with a slice of `len` zeros, which is on the stack unless it is long.
#[inline(always)]
pub(crate) fn with_scratch<T: Copy + Default, R>(
    len: usize,
    work: impl FnOnce(&mut [T]) -> R,
) -> R {
    let mut few = [T::default(); 32];
    let mut many = Vec::new();
    work(if len <= few.len() {
        &mut few[..len]
    } else {
        many.resize(len, T::default());
        &mut many
    })
}

/// A Boolean effect with a lower weight than this could round its action's weight to 0. It stays a
/// general factor, which can be taken by logarithms.
const LEAST_BOOLEAN_WEIGHT: f64 = -50.0;
/// A sum of weights outside this range may have lost its digits, and is computed again by
/// logarithms.
const ACCURATE_TOTALS: Range<f64> = 1e-100..1e100;

/// The transitions that are open in one state and zone, and the plan for weighing them.
#[derive(Debug, Default)]
pub(crate) struct ChoiceSet {
    pub(crate) links: Vec<Link>,
    /// Whether the state belongs to a situation that the person has left.
    pub(crate) is_way_back: bool,
    pub(crate) readings: Vec<Reading>,
    /// For each value that is read, the action that it is read for. Effects share values.
    pub(crate) actions: Vec<Id>,
    pub(crate) boolean_factors: Vec<BooleanFactor>,
    /// The factors, sorted by link and then by inclination.
    pub(crate) factors: Vec<Factor>,
    pub(crate) terms: Vec<Term>,
    /// For each term, its effect's number within the inclination.
    pub(crate) effects: Vec<u32>,
}

/// A run of values that one sensor gives, either as numbers or as truths.
#[derive(Debug)]
pub(crate) struct Reading {
    pub(crate) sensor: Id,
    pub(crate) is_boolean: bool,
    pub(crate) values: Range<u32>,
}

/// One inclination's part in one link's weight.
#[derive(Clone, Debug)]
pub(crate) struct Factor {
    pub(crate) link: u32,
    pub(crate) inclination: Id,
    pub(crate) terms: Range<u32>,
}

/// A factor with one Boolean effect, whose two values are computed beforehand.
#[derive(Debug)]
pub(crate) struct BooleanFactor {
    link: u32,
    value: u32,
    if_true: f64,
}

impl BooleanFactor {
    #[inline]
    fn ratio(&self, values: &[f32]) -> f64 {
        std::hint::select_unpredictable(values[self.value as usize] > 0.0, self.if_true, 1.0)
    }
}

/// One effect's part in a factor.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Term {
    /// α times the signed magnitude.
    pub(crate) weight: f64,
    pub(crate) value: u32,
    pub(crate) factor: u32,
}

impl Term {
    #[inline]
    fn contribution(&self, values: &[f32]) -> f64 {
        self.weight * f64::from(values[self.value as usize])
    }
}

/// An inclination's sigmoid, divided by its value with no effect, 1 / (1 + e).
///
/// Normalising cancels the divisor. With it, an inclination that does not bear on an action has the
/// factor 1, and can be left out.
#[inline(always)]
fn ratio(effect_sum: f64) -> f64 {
    (1.0 + E) / (1.0 + E * exp(-effect_sum))
}

impl ChoiceSet {
    /// Precomputes the factors that have one Boolean effect. The readings must have been planned,
    /// and afterwards the choice set serves only composition by the product.
    pub(super) fn precompute_booleans(&mut self, is_boolean: impl Fn(usize) -> bool) {
        let factors = std::mem::take(&mut self.factors);
        let terms = std::mem::take(&mut self.terms);
        for Factor { link, inclination, terms: range } in factors {
            match terms[range.start as usize..range.end as usize] {
                [Term { weight, value, .. }]
                    if is_boolean(range.start as usize) && weight > LEAST_BOOLEAN_WEIGHT =>
                {
                    self.boolean_factors.push(BooleanFactor {
                        link,
                        value,
                        if_true: ratio(weight),
                    });
                }
                ref own => {
                    let first = self.terms.len() as u32;
                    let factor = self.factors.len() as u32;
                    self.terms.extend(own.iter().map(|&term| Term { factor, ..term }));
                    self.factors.push(Factor {
                        link,
                        inclination,
                        terms: first..self.terms.len() as u32,
                    });
                }
            }
        }
        self.effects = Vec::new();
    }

    /// Plans to read each distinct value once. `wanted` has, for each term, its sensor, whether it
    /// is read as a truth, and the action that it is read for.
    pub(super) fn plan_readings(&mut self, wanted: &[(Id, bool, Id)]) {
        let mut distinct = wanted.to_vec();
        distinct.sort_unstable();
        distinct.dedup();
        for (term, wanted) in self.terms.iter_mut().zip(wanted) {
            term.value = distinct.partition_point(|other| other < wanted) as u32;
        }
        for run in distinct.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let values = self.actions.len() as u32..(self.actions.len() + run.len()) as u32;
            self.readings.push(Reading { sensor: run[0].0, is_boolean: run[0].1, values });
            self.actions.extend(run.iter().map(|&(.., action)| action));
        }
    }

    /// α times the sum of a factor's effects. αv is this less 1.
    #[inline]
    fn effect_sum(&self, factor: &Factor, values: &[f32]) -> f64 {
        self.terms[factor.terms.start as usize..factor.terms.end as usize]
            .iter()
            .map(|term| term.contribution(values))
            .sum()
    }

    /// The inclination's value.
    pub(crate) fn sigmoid(&self, factor: &Factor, values: &[f32]) -> f64 {
        1.0 / (1.0 + libm::exp(1.0 - self.effect_sum(factor, values)))
    }

    /// Computes each link's weight, and returns their sum, which is finite and above 0 if there is
    /// a link.
    #[inline]
    pub(crate) fn weigh(
        &self,
        values: &[f32],
        rule: Option<&dyn Compose>,
        weights: &mut [f64],
    ) -> f64 {
        self.reset(weights);
        if let Some(rule) = rule {
            return self.compose(values, rule, weights);
        }
        with_scratch(self.factors.len().next_multiple_of(4), |ratios: &mut [f64]| {
            for term in &self.terms {
                ratios[term.factor as usize] += term.contribution(values);
            }
            // Runs of four let the compiler vectorise the exponentials.
            for four in ratios.as_chunks_mut::<4>().0 {
                for value in four {
                    *value = ratio(*value);
                }
            }
            self.factors
                .iter()
                .zip(ratios)
                .for_each(|(factor, ratio)| weights[factor.link as usize] *= *ratio);
        });
        for factor in &self.boolean_factors {
            weights[factor.link as usize] *= factor.ratio(values);
        }
        let total = weights.iter().sum();
        if ACCURATE_TOTALS.contains(&total) {
            total
        } else {
            self.multiply_by_logarithms(values, weights)
        }
    }

    #[inline]
    fn reset(&self, weights: &mut [f64]) {
        weights.iter_mut().zip(&self.links).for_each(|(weight, link)| *weight = link.weight);
    }

    #[cold]
    fn multiply_by_logarithms(&self, values: &[f32], weights: &mut [f64]) -> f64 {
        let log_sigmoid = |x: f64| x.min(0.0) - libm::log1p(libm::exp(-x.abs()));
        weights.fill(0.0);
        for factor in &self.factors {
            weights[factor.link as usize] +=
                log_sigmoid(self.effect_sum(factor, values) - 1.0) - log_sigmoid(-1.0);
        }
        for factor in &self.boolean_factors {
            weights[factor.link as usize] += libm::log(factor.ratio(values));
        }
        // The graph's probabilities come last, since a huge logarithm would swallow them.
        let greatest = weights.iter().copied().fold(f64::MIN, f64::max);
        for (weight, link) in weights.iter_mut().zip(&self.links) {
            *weight = link.weight * libm::exp(*weight - greatest);
        }
        self.total_or_reset(weights)
    }

    fn compose(&self, values: &[f32], rule: &dyn Compose, weights: &mut [f64]) -> f64 {
        for factor in &self.factors {
            let weight = &mut weights[factor.link as usize];
            *weight = rule.compose(*weight, self.sigmoid(factor, values));
        }
        // `max` also takes care of a NaN.
        weights.iter_mut().for_each(|weight| *weight = weight.max(0.0));
        self.total_or_reset(weights)
    }

    fn total_or_reset(&self, weights: &mut [f64]) -> f64 {
        if !weights.iter().sum::<f64>().is_normal() {
            self.reset(weights);
        }
        weights.iter().sum()
    }

    /// The link whose interval holds `drawn`, which is from 0 up to the sum of the weights.
    #[inline]
    pub(crate) fn pick(&self, weights: &[f64], drawn: f64) -> Option<&Link> {
        let mut sum = 0.0;
        let mut picked = 0;
        for (index, &weight) in weights.iter().enumerate() {
            picked = if weight > 0.0 && sum <= drawn { index } else { picked };
            sum += weight;
        }
        self.links.get(picked)
    }
}

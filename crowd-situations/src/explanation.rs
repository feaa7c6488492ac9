//! The probabilities of a person's next decision, and what each sensor adds to them.

use std::fmt;

use crate::EffectKind;

/// A person's next decision, were it made now, from
/// [`Situations::explain`](crate::Situations::explain). It prints as a table.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Explanation<'a> {
    /// The name of the person's type.
    pub agent_type: &'a str,
    /// The state that the person decides in.
    pub state: &'a str,
    /// The names of the situations that the person is in, in alphabetical order.
    pub zone: Vec<&'a str>,
    /// The transitions that are open to the person, in the order of the model's actions.
    pub choices: Vec<Choice<'a>>,
}

/// One transition that a person could take.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Choice<'a> {
    /// The action's name.
    pub action: &'a str,
    /// The state that the transition leads to.
    pub to: &'a str,
    /// The transition's probability in the merged graph.
    pub in_graph: f64,
    /// The transition's probability after the inclinations.
    pub probability: f64,
    /// The influence of each inclination that the person has.
    pub influences: Vec<Influence<'a>>,
}

/// What one inclination makes of a [`Choice`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Influence<'a> {
    /// The inclination's name.
    pub inclination: &'a str,
    /// The input of the inclination's sigmoid: −1/α plus the effects' terms.
    pub v: f64,
    /// The sigmoid of `v`, from 0 to 1.
    pub value: f64,
    /// The inclination's effects that bear on the action.
    pub effects: Vec<EffectShare<'a>>,
}

/// What one effect makes of a [`Choice`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct EffectShare<'a> {
    /// The sensor's name.
    pub sensor: &'a str,
    /// How the effect uses the sensor.
    pub kind: EffectKind,
    /// The sensor's number, or 1 for true and 0 for false.
    pub reading: f64,
    /// What the effect adds to [`Influence::v`].
    pub term: f64,
    /// The choice's probability, less what that would be without this term.
    pub share: f64,
}

impl Explanation<'_> {
    /// The probability of an action, whatever state it leads to.
    pub fn probability(&self, action: &str) -> f64 {
        self.choices
            .iter()
            .filter(|choice| choice.action == action)
            .fold(0.0, |sum, choice| sum + choice.probability)
    }
}

impl fmt::Display for Explanation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}, {}, in {:?}", self.agent_type, self.state, self.zone)?;
        for Choice { action, in_graph, probability, influences, .. } in &self.choices {
            writeln!(f, "  {probability:.4}  {action} ({in_graph:.4} in the graph)")?;
            for Influence { inclination, effects, .. } in influences {
                for EffectShare { sensor, reading, term, share, .. } in effects {
                    writeln!(
                        f,
                        "    {share:+.4}  {inclination}: {sensor} reads {reading:.3}, and adds {term:.3}"
                    )?;
                }
            }
        }
        Ok(())
    }
}

//! What each person remembers, and what the host sees of it.

use crowd_core::{Agent, Local, Purpose, Vec2};
use serde::{Deserialize, Serialize};

use crate::rules::{Id, Rules};
use crate::stored::{StoredAction, StoredMind};

const INITIAL_STATES: Purpose = Purpose::new("crowd-situations/beginnings");

/// A person's type, state and action. Get one from [`Situations::mind`](crate::Situations::mind), and
/// give it to a [`Profile`](crowd_core::Profile::with) or a person.
///
/// The default has no type, and the situations leave its owner alone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "StoredMind", into = "StoredMind")]
pub struct Mind {
    pub(crate) agent_type: Option<Id>,
    /// The state that the present action leads to. `None` until the first state is drawn.
    pub(crate) state: Option<Id>,
    pub(crate) act: Option<CurrentAction>,
    /// The unit vector that the person faces after its action's turn. It is zero until it is drawn.
    pub(crate) facing: Vec2,
    /// A bit for each portable situation that the person carries.
    pub(crate) carried: u64,
    pub(crate) decisions: u32,
    /// The person's own speed, while an action has set another.
    pub(crate) own_speed: Option<f32>,
}

/// An action under way.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CurrentAction {
    pub(crate) action: Id,
    pub(crate) from: Id,
    pub(crate) is_way_back: bool,
    pub(crate) origin: Local,
    pub(crate) started: f64,
}

impl Mind {
    /// Sets the direction that the person faces. By default, and if `direction` has no length, it
    /// faces a random way.
    #[must_use]
    pub fn facing(self, direction: impl Into<Vec2>) -> Self {
        let facing = Some(direction.into().unit()).filter(|facing| facing.is_finite());
        Self { facing: facing.unwrap_or_default(), ..self }
    }

    /// The number of decisions that the person has made.
    pub fn decisions(&self) -> u32 {
        self.decisions
    }

    /// The person's type. `None` if it has none, or if the mind does not fit these rules because it
    /// comes from another model.
    #[inline]
    pub(crate) fn type_in(&self, rules: &Rules) -> Option<Id> {
        let states = rules.types.get(usize::from(self.agent_type?))?.states.len();
        let fits = |act: CurrentAction| {
            usize::from(act.action) < rules.actions.len() && usize::from(act.from) < states
        };
        self.agent_type.filter(|_| {
            self.state.is_none_or(|state| usize::from(state) < states) && self.act.is_none_or(fits)
        })
    }

    /// The state in which the person next decides, and the way that it then faces. Either is drawn
    /// if it is not yet known.
    #[inline]
    pub(crate) fn state_and_facing(&self, agent: Agent<'_>, first_states: &[Id]) -> (Id, Vec2) {
        let draws = || agent.random(INITIAL_STATES).key(self.decisions.into());
        let state = self.state.unwrap_or_else(|| first_states[draws().below(first_states.len())]);
        (state, if self.facing == Vec2::ZERO { draws().key(0).direction() } else { self.facing })
    }
}

/// The nearest other person of a type who is in sight and within so many metres.
pub(crate) fn nearest_of_type(agent: Agent<'_>, agent_type: Id, within: f32) -> Option<Agent<'_>> {
    let is_of_type = |other: Agent<'_>| {
        other.data::<Mind>().is_some_and(|mind| mind.agent_type == Some(agent_type))
    };
    agent.nearest(within, is_of_type).map(|(nearest, _)| nearest)
}

impl From<Mind> for StoredMind {
    fn from(mind: Mind) -> Self {
        Self {
            agent_type: mind.agent_type,
            state: mind.state,
            act: mind.act.map(|act| StoredAction {
                action: act.action,
                from: act.from,
                is_way_back: act.is_way_back,
                origin: act.origin.into(),
                started: act.started,
            }),
            facing: mind.facing.into(),
            carried: mind.carried,
            decisions: mind.decisions,
            own_speed: mind.own_speed,
        }
    }
}

impl From<StoredMind> for Mind {
    fn from(stored: StoredMind) -> Self {
        Self {
            agent_type: stored.agent_type,
            state: stored.state,
            act: stored.act.map(|act| CurrentAction {
                action: act.action,
                from: act.from,
                is_way_back: act.is_way_back,
                origin: act.origin.into(),
                started: act.started,
            }),
            facing: stored.facing.into(),
            carried: stored.carried,
            decisions: stored.decisions,
            own_speed: stored.own_speed,
        }
    }
}

/// What a person is doing: the clip to play, and how far in.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Doing<'a> {
    /// The name of the person's type.
    pub agent_type: &'a str,
    /// The state that the action began in.
    pub state: &'a str,
    /// The action's name.
    pub action: &'a str,
    /// The action's number in the model's order, to look a clip up by.
    pub action_index: usize,
    /// The state that the action ends in.
    pub next_state: &'a str,
    /// When the action began, in seconds.
    pub started: f64,
    /// How far the action has got, from 0 to 1: the share of its time that has passed, or of the
    /// straight way to a place that has been covered, if that is more.
    pub progress: f32,
    /// The unit vector that the person faces after any turn.
    pub facing: Vec2,
    /// Whether the action only leads back from a state of a situation that the person has left.
    pub is_way_back: bool,
}

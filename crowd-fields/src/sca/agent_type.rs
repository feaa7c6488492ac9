//! What a kind of agent emits, perceives and does.

use crowd_core::{Agent, Orders};

use super::{FieldId, Site, Situated, Value};

/// The rules of one kind of agent. All types that meet share the type `S` of their states.
///
/// Every method sees the world as it was at the step's start, and may be called on any thread.
pub trait AgentType<S>: Send + Sync + 'static {
    /// Chooses the one action of this step.
    fn act(&self, me: Situated<'_, S>) -> Action<S>;

    /// What the agent adds to a field for as long as it is in a state: Bandini, Manzoni and
    /// Vizzari's *emit*. Default: nothing.
    fn emission(&self, state: &S, field: FieldId) -> Option<Value> {
        let _ = (state, field);
        None
    }

    /// How the agent perceives a field in a state, if at all. Default: [`Perception::default`].
    fn perception<'a>(&'a self, state: &'a S, field: FieldId) -> Option<Perception<'a>> {
        let _ = (state, field);
        Some(Perception::default())
    }

    /// Whether an agent that has chosen [`Action::React`] asks this neighbour. Default: it asks
    /// all.
    fn invites(&self, me: Situated<'_, S>, other: Situated<'_, S>) -> bool {
        let _ = (me, other);
        true
    }

    /// The state that an agent would take in a reaction to which it is invited. Default: `None`,
    /// which declines.
    fn agree(&self, me: Situated<'_, S>, initiator: Situated<'_, S>) -> Option<S> {
        let _ = (me, initiator);
        None
    }

    /// Whether the agent can be invited to a reaction though it has chosen a trigger or a
    /// transport, which the reaction then replaces. By default it cannot, as for Bandini, Manzoni
    /// and Vizzari.
    fn is_interruptible(&self, state: &S) -> bool {
        let _ = state;
        false
    }

    /// The initiator's own next state, given the neighbours who have agreed, who are at least one.
    /// `None`, the default, calls the reaction off for all.
    fn react(&self, me: Situated<'_, S>, agreed: &[Situated<'_, S>]) -> Option<S> {
        let _ = (me, agreed);
        None
    }

    /// Gives the orders, such as a goal or a speed, that go with a state that a trigger or a
    /// reaction has just put a person in. It is called only in a `Simulation`.
    fn entered(&self, state: &S, person: Agent<'_>, orders: &mut Orders<'_>) {
        let _ = (state, person, orders);
    }
}

/// What an agent does in one step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Action<S> {
    /// The agent does nothing. In a `Simulation` the person goes on with its own goal.
    Pass,
    /// The agent stands.
    Hold,
    /// The agent takes this state.
    Trigger(S),
    /// The agent moves to this adjacent site, if that is empty and it wins the draw among all who
    /// want it.
    Transport(Site),
    /// The agent asks its neighbours in a random order to react with it, until `at_most` have
    /// agreed.
    React {
        /// The most partners.
        at_most: usize,
    },
}

impl<S> Action<S> {
    /// Converts the action to one for an enclosing type of state.
    pub fn map<T>(self, wrap: impl FnOnce(S) -> T) -> Action<T> {
        match self {
            Self::Pass => Action::Pass,
            Self::Hold => Action::Hold,
            Self::Trigger(state) => Action::Trigger(wrap(state)),
            Self::Transport(site) => Action::Transport(site),
            Self::React { at_most } => Action::React { at_most },
        }
    }

    /// Returns this action, or the result of `other` in place of [`Pass`](Self::Pass).
    #[must_use]
    pub fn or_else(self, other: impl FnOnce() -> Self) -> Self {
        if matches!(self, Self::Pass) { other() } else { self }
    }
}

/// How an agent perceives one field. The default has receptiveness 1 and threshold 0.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Perception<'a> {
    pub(super) receptiveness: f32,
    pub(super) threshold: f32,
    pub(super) payloads: Option<&'a [u32]>,
    pub(super) ignores_own: bool,
}

impl Default for Perception<'_> {
    fn default() -> Self {
        Self::new(1.0, 0.0)
    }
}

impl<'a> Perception<'a> {
    /// A perception that multiplies an intensity by `receptiveness`, and then
    /// [compares](super::FieldType::compare) it with `threshold`.
    pub const fn new(receptiveness: f32, threshold: f32) -> Self {
        Self { receptiveness, threshold, payloads: None, ignores_own: false }
    }

    /// Listens only to the emissions with these payloads: Bandini, Manzoni and Vizzari's set
    /// *Sens*.
    pub const fn only(self, payloads: &'a [u32]) -> Self {
        Self { payloads: Some(payloads), ..self }
    }

    /// Leaves out the agent's own emission.
    pub const fn without_own(self) -> Self {
        Self { ignores_own: true, ..self }
    }
}

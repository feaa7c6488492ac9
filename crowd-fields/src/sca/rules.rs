//! Fields and agent types together.

use std::fmt;

use crowd_core::{AgentData, SavedData, World, check_range};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::behaviour::BehaviourState;
use super::fields::FIRST_AGENT_KEY;
use super::spread::Emission;
use super::step_view::{Occupancy, StepView};
use super::{AgentType, Error, FieldId, Fields, Result, Site};

/// Names one of some [`Rules`]' agent types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct AgentTypeId(pub(super) u32);

impl AgentTypeId {
    pub(super) const NONE: Self = Self(u32::MAX);
}

/// An agent's type and state. In a `Simulation` it is each person's memory: give one to a
/// [`Profile`](crowd_core::Profile::with). The default has no type, and the rules leave its owner out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Member<S> {
    pub(super) agent_type: AgentTypeId,
    pub(super) state: S,
}

impl<S> Member<S> {
    /// A member of this type, in this state.
    pub fn new(agent_type: AgentTypeId, state: S) -> Self {
        Self { agent_type, state }
    }

    /// The agent's type, if it has one.
    pub fn agent_type(&self) -> Option<AgentTypeId> {
        (self.agent_type != AgentTypeId::NONE).then_some(self.agent_type)
    }

    /// The agent's state.
    pub fn state(&self) -> &S {
        &self.state
    }

    /// The agent's state, for changing it.
    pub fn state_mut(&mut self) -> &mut S {
        &mut self.state
    }
}

impl<S: Default> Default for Member<S> {
    fn default() -> Self {
        Self::new(AgentTypeId::NONE, S::default())
    }
}

/// [`Fields`], and the [`AgentType`]s that emit and perceive them. `S` is the type of agents' states.
///
/// Give them to an [`Automaton`](super::Automaton), or to
/// [`SimulationBuilder::behaviour`](crowd_core::SimulationBuilder::behaviour) if their space has cells.
pub struct Rules<S> {
    pub(super) fields: Fields,
    pub(super) types: Vec<Box<dyn AgentType<S>>>,
    pub(super) behaviour: BehaviourState<S>,
    /// What agents are about to emit into each field.
    emissions: Vec<Vec<Emission>>,
}

impl<S: Send + Sync + 'static> Rules<S> {
    /// Rules on these fields, with no types yet.
    pub fn new(fields: Fields) -> Self {
        Self {
            fields,
            types: Vec::new(),
            behaviour: BehaviourState::default(),
            emissions: Vec::new(),
        }
    }

    /// Adds a type of agent.
    pub fn add_type(&mut self, agent_type: impl AgentType<S>) -> AgentTypeId {
        self.types.push(Box::new(agent_type));
        AgentTypeId(self.types.len() as u32 - 1)
    }

    /// The space and the fields.
    pub fn fields(&self) -> &Fields {
        &self.fields
    }

    /// The space and the fields, for adding and removing sources.
    pub fn fields_mut(&mut self) -> &mut Fields {
        &mut self.fields
    }

    /// Sets the time between the rules' steps in a `Simulation`, from 0.001 to 3,600 s. Each is
    /// made in the first of the clock's steps after it is due. Default: 0.1 s.
    ///
    /// # Errors
    /// If it is out of range.
    pub fn set_interval(&mut self, seconds: f64) -> Result<()> {
        self.behaviour.interval = check_range("the interval", seconds, 1e-3..=3600.0, "s")?;
        Ok(())
    }

    /// Opts in to [checkpoints](crowd_core::Checkpoint), under a name as for
    /// [`Saved::new`](crowd_core::Saved::new). They keep the states and the emissions. To restore one,
    /// give rules with the same space, fields and types.
    pub fn save_as(&mut self, kind: &str)
    where
        S: AgentData + Serialize + DeserializeOwned,
    {
        self.behaviour.saved_as = Some((kind.to_owned(), SavedData::of::<Member<S>>(kind)));
    }

    /// Takes the first error that the rules have met in a `Simulation` since the last call. A step
    /// of the rules that fails is left out, and the simulation goes on.
    pub fn take_error(&mut self) -> Option<Error> {
        self.behaviour.error.take()
    }

    pub(super) fn view<'a>(
        &'a self,
        (members, occupancy): (&'a [Member<S>], &'a Occupancy),
        [seed, steps]: [u64; 2],
        world: Option<&'a World>,
    ) -> StepView<'a, S> {
        let fields = &self.fields;
        let types = &self.types[..];
        StepView {
            fields,
            types,
            members,
            occupancy,
            seed,
            steps,
            world,
            unknown_field: Default::default(),
        }
    }

    pub(super) fn type_of(&self, agent_type: AgentTypeId) -> Result<&dyn AgentType<S>> {
        self.types.get(agent_type.0 as usize).map(|rules| &**rules).ok_or(Error::UnknownType)
    }

    /// Notes what these agents emit, given by number, site, type and state. Nothing is spread yet.
    pub(super) fn collect<'a>(
        &mut self,
        agents: impl Iterator<Item = (u64, Site, AgentTypeId, &'a S)>,
    ) -> Result<()> {
        let mut emissions = std::mem::take(&mut self.emissions);
        emissions.resize_with(self.fields.ids().count(), Vec::new);
        emissions.iter_mut().for_each(Vec::clear);
        for (number, site, agent_type, state) in agents {
            let rules = self.type_of(agent_type)?;
            for (field, emissions) in self.fields.ids().zip(&mut emissions) {
                if let Some(value) = rules.emission(state, field) {
                    emissions.push(
                        self.fields.check(
                            field,
                            Emission { key: FIRST_AGENT_KEY + number, site, value },
                        )?,
                    );
                }
            }
        }
        emissions
            .iter_mut()
            .for_each(|emissions| emissions.sort_unstable_by_key(|emission| emission.key));
        self.emissions = emissions;
        Ok(())
    }

    /// Spreads the collected emissions, in place of those of the agent `only`, or with `None` of
    /// all agents.
    pub(super) fn spread(&mut self, only: Option<u64>) -> Result<()> {
        let keys = only.map_or(FIRST_AGENT_KEY..=u64::MAX, |number| {
            FIRST_AGENT_KEY + number..=FIRST_AGENT_KEY + number
        });
        let each = self.emissions.iter().enumerate();
        each.map(|(field, wanted)| self.fields.replace(FieldId(field), keys.clone(), wanted))
            .fold(Ok(()), Result::and)
    }
}

impl<S> fmt::Debug for Rules<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rules")
            .field("fields", &self.fields)
            .field("types", &self.types.len())
            .finish()
    }
}

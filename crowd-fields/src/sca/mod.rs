//! Situated Cellular Agents, after Bandini, Manzoni and Vizzari.
//!
//! Agents stand on the sites of a [`Space`], and emit [`Fields`] that spread over it. Each has a state,
//! and an [`AgentType`] that says what it emits, perceives and does in that state. [`Rules`] hold the
//! fields and the types. An [`Automaton`] runs them alone, with one agent to a site; as a
//! [`Behaviour`](crowd_core::Behaviour) they steer the people of a `Simulation`.
//!
//! ```
//! use crowd_fields::sca::*;
//!
//! /// Walks up a scent until it is fed.
//! struct Ant(FieldId);
//!
//! impl AgentType<bool> for Ant {
//!     fn act(&self, me: Situated<'_, bool>) -> Action<bool> {
//!         let scent = me.senses(self.0);
//!         match scent.here() {
//!             Some(value) if value.intensity > 9.5 => Action::Trigger(true),
//!             _ => scent.climb(),
//!         }
//!     }
//! }
//!
//! let mut fields = Fields::new(Space::from_edges(6, (0..5).map(|site| (site, site + 1)))?);
//! let scent = fields.add("scent", Linear::summed())?;
//! fields.add_source(scent, Site::from_index(5), Value::new(10.0, 0))?;
//! let mut rules = Rules::new(fields);
//! let ant = rules.add_type(Ant(scent));
//!
//! let mut automaton = Automaton::new(rules, 1);
//! let id = automaton.add(ant, Site::from_index(0), false)?;
//! (0..6).try_for_each(|_| automaton.step())?;
//! assert_eq!((automaton.site(id)?.index(), *automaton.state(id)?), (5, true));
//! # Ok::<(), Error>(())
//! ```

mod agent_type;
mod automaton;
mod behaviour;
mod error;
mod field_type;
mod fields;
mod reaction;
mod rules;
mod sense;
mod space;
mod spread;
mod step_view;
mod stored;
mod waypoints;

pub use agent_type::{Action, AgentType, Perception};
pub use automaton::{Automaton, Occupant, OccupantId};
pub use error::{Error, Result};
pub use field_type::{FieldType, Linear, Path, Value};
pub use fields::{FieldId, FieldReader, Fields, SourceId};
pub use rules::{AgentTypeId, Member, Rules};
pub use sense::Sense;
pub use space::{Adjacency, Edge, Site, Space};
pub use step_view::Situated;
pub use waypoints::Waypoints;

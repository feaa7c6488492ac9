//! What a checkpoint keeps of the engine itself.

use serde::{Deserialize, Serialize};

use super::Engine;
use crate::{AgentId, Event, EventKind, Local};

#[derive(Serialize, Deserialize)]
pub(crate) struct Resumption {
    /// Those whom the host's closures have immobilised, which the next step reports.
    caught: Vec<(f64, AgentId, Local)>,
    /// How many changes of the walls the parts have been told of.
    rebuilds: u64,
    fallen_due: usize,
    is_settled: bool,
}

impl Engine {
    pub(crate) fn resumption(&self) -> Resumption {
        Resumption {
            caught: self.caused.iter().map(|event| (event.time, event.agent, event.at)).collect(),
            rebuilds: self.rebuilds,
            fallen_due: self.scratch.fallen_due,
            is_settled: self.world.agents.is_settled(),
        }
    }

    pub(crate) fn resume(
        &mut self,
        Resumption { caught, rebuilds, fallen_due, is_settled }: Resumption,
    ) {
        let event = |(time, agent, at)| Event { time, agent, at, kind: EventKind::Immobilised };
        self.caused = caught.into_iter().map(event).collect();
        (self.rebuilds, self.scratch.fallen_due) = (rebuilds, fallen_due);
        if is_settled {
            self.settle();
        }
    }
}

//! Runs a behaviour over the whole crowd.

use std::any::{Any, TypeId};

use rayon::prelude::*;

use crate::agents::{BATCH, TASK_BATCHES};
use crate::parts::Order;
use crate::world::DetourOwner;
use crate::{Agent, Behaviour, Error, Orders, Plan, Result, Saved, SavedData, World};

/// One batch's orders, each with its person's row.
type OrderQueue = Vec<(u32, Order)>;

/// A [`Behaviour`] with its type of memory hidden.
pub(crate) trait DynBehaviour: Send {
    fn behaviour(&self) -> &dyn Any;
    fn behaviour_mut(&mut self) -> &mut dyn Any;
    fn prepare(&mut self, world: &mut World) -> Result<()>;
    fn replan(&mut self, plan: &Plan);
    /// Has everybody decide, and returns their orders, which the caller drains.
    fn run(&mut self, owner: DetourOwner, world: &mut World) -> &mut [OrderQueue];
    fn save(&self) -> Result<Saved>;
    fn restore(&mut self, saved: &Saved, world: &World) -> Result<()>;
    fn saved_data(&self) -> Option<SavedData>;
    /// The type of its memory and the remedy for a clash, if it cannot share that.
    fn own_memory(&self) -> Option<(TypeId, &str)>;
}

/// Refuses the behaviour with this index if it and an earlier one each need the same column.
pub(crate) fn check_memory(behaviours: &[Box<dyn DynBehaviour>], index: usize) -> Result<()> {
    let Some((memory, remedy)) = behaviours[index].own_memory() else { return Ok(()) };
    let mut earlier = behaviours[..index].iter().map(|other| other.own_memory());
    match earlier.position(|other| other.is_some_and(|other| other.0 == memory)) {
        Some(other) => Err(Error::SharedMemory { other, remedy: remedy.to_owned() }),
        None => Ok(()),
    }
}

pub(crate) fn boxed_behaviour<B: Behaviour>(behaviour: B) -> Box<dyn DynBehaviour> {
    Box::new(Running { behaviour, memories: Vec::new(), queues: Vec::new() })
}

struct Running<B: Behaviour> {
    behaviour: B,
    /// The next memories, so that neighbours read the present ones.
    memories: Vec<B::Memory>,
    /// Each batch's orders.
    queues: Vec<OrderQueue>,
}

impl<B: Behaviour> Running<B> {
    fn decide(&mut self, owner: DetourOwner, world: &World) {
        let present = world.agents.data::<B::Memory>().unwrap_or_default();
        self.memories.resize_with(present.len(), B::Memory::default);
        let batches = present.len().div_ceil(BATCH).max(self.queues.len());
        self.queues.resize_with(batches, || Vec::with_capacity(BATCH));
        let behaviour = &self.behaviour;
        (self.memories.par_chunks_mut(BATCH), &mut self.queues)
            .into_par_iter()
            .enumerate()
            .with_min_len(TASK_BATCHES)
            .for_each(|(batch, (memories, queue))| {
                for (row, memory) in (batch * BATCH..).zip(memories) {
                    memory.clone_from(&present[row]);
                    let agent = Agent::new(world, row);
                    behaviour.decide(agent, memory, &mut Orders { agent, owner, queue });
                }
            });
    }
}

impl<B: Behaviour> DynBehaviour for Running<B> {
    fn behaviour(&self) -> &dyn Any {
        &self.behaviour
    }

    fn behaviour_mut(&mut self) -> &mut dyn Any {
        &mut self.behaviour
    }

    fn prepare(&mut self, world: &mut World) -> Result<()> {
        world.agents.attach::<B::Memory>();
        self.behaviour.prepare(world)
    }

    fn replan(&mut self, plan: &Plan) {
        self.behaviour.replan(plan);
    }

    fn save(&self) -> Result<Saved> {
        self.behaviour.save()
    }

    fn restore(&mut self, saved: &Saved, world: &World) -> Result<()> {
        self.behaviour.restore(saved, world)
    }

    fn saved_data(&self) -> Option<SavedData> {
        self.behaviour.saved_data()
    }

    fn own_memory(&self) -> Option<(TypeId, &str)> {
        Some((TypeId::of::<B::Memory>(), self.behaviour.needs_own_memory()?))
    }

    fn run(&mut self, owner: DetourOwner, world: &mut World) -> &mut [OrderQueue] {
        self.behaviour.begin_step(world);
        self.decide(owner, world);
        std::mem::swap(world.agents.attach(), &mut self.memories);
        &mut self.queues
    }
}

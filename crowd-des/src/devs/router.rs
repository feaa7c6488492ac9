//! Routes the messages of one round from port to port.
//!
//! A message is put in the pool of its type, and follows the couplings at once. Each atomic input
//! that it reaches gets a delivery, which holds the message's index in the pool.

use std::any::Any;

use smallvec::SmallVec;

use super::port::{Key, Message};
use super::time::{Nanos, seconds};

/// The most messages that a round can send, and the most that it can deliver.
pub(super) const MESSAGE_LIMIT: usize = 1 << 24;
const NONE: u32 = u32::MAX;

/// What a port does with a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// The port holds the message for its atomic model.
    AtomicInput,
    /// The port keeps the message for the host.
    RootOutput,
    /// The port passes the message on along its couplings.
    Relay,
}

/// The data of a port that routing a message needs.
#[derive(Debug)]
pub(super) struct PortState {
    pub(super) owner: u32,
    /// Counts the uses of this index. It is odd while the index is free.
    generation: u32,
    pool: u32,
    /// The first and the last of the port's deliveries in this round.
    deliveries: [u32; 2],
    pub(super) role: Role,
    pub(super) targets: SmallVec<[u32; 2]>,
}

/// One message at one port, as a node of that port's linked list.
#[derive(Clone, Copy)]
struct Delivery {
    port: u32,
    message: u32,
    /// The port's next delivery.
    next: u32,
}

/// The messages of one type.
struct Pool<T> {
    messages: Vec<T>,
    /// For each of the root's outputs that has any, the messages that have come out, with their
    /// times.
    kept: Vec<(u32, Vec<(f64, T)>)>,
}

trait AnyPool: Any + Send {
    fn clear(&mut self);
    /// Keeps the last message for the host.
    fn keep(&mut self, port: u32, time: f64);
}

impl<T: Message> AnyPool for Pool<T> {
    fn clear(&mut self) {
        self.messages.clear();
    }

    fn keep(&mut self, port: u32, time: f64) {
        let entries = self.messages.last().map(|message| (time, message.clone()));
        match self.kept.iter_mut().find(|(own, _)| *own == port) {
            Some((_, kept)) => kept.extend(entries),
            None => self.kept.push((port, entries.into_iter().collect())),
        }
    }
}

/// Why a message was not sent.
#[derive(Clone, Copy, Debug)]
pub(super) enum Fault {
    ForeignPort,
    TooManyMessages,
}

#[derive(Default)]
pub(super) struct Router {
    pub(super) ports: Vec<PortState>,
    free: Vec<u32>,
    pools: Vec<Box<dyn AnyPool>>,
    used_pools: Vec<u32>,
    sent: usize,
    deliveries: Vec<Delivery>,
    /// Whether each model has a message in this round.
    pub(super) has_input: Vec<bool>,
    /// The models that have a message in this round.
    pub(super) receivers: Vec<u32>,
    /// Ports that have yet to pass the present message on.
    pending: Vec<u32>,
}

impl Router {
    pub(super) fn add<T: Message>(&mut self, owner: u32, role: Role) -> Key {
        let known = self.pools.iter().position(|pool| (&**pool as &dyn Any).is::<Pool<T>>());
        let pool = known.unwrap_or_else(|| {
            self.pools.push(Box::new(Pool::<T> { messages: Vec::new(), kept: Vec::new() }));
            self.pools.len() - 1
        }) as u32;
        let port_state = |generation| {
            let deliveries = [NONE; 2];
            let targets = SmallVec::new();
            PortState { owner, generation, pool, deliveries, role, targets }
        };
        let Some(index) = self.free.pop() else {
            self.ports.push(port_state(0));
            return Key { index: self.ports.len() as u32 - 1, generation: 0 };
        };
        let generation = self.ports[index as usize].generation + 1;
        self.ports[index as usize] = port_state(generation);
        Key { index, generation }
    }

    pub(super) fn remove(&mut self, port: u32) {
        let port_state = &mut self.ports[port as usize];
        port_state.generation += 1;
        // An index is retired before its generations could repeat.
        if port_state.generation < u32::MAX {
            self.free.push(port);
        }
    }

    #[inline]
    pub(super) fn port_state(&self, key: Key) -> Option<&PortState> {
        self.ports
            .get(key.index as usize)
            .filter(|port_state| port_state.generation == key.generation)
    }

    #[inline]
    fn pool<T: Message>(&self, port_state: &PortState) -> Option<&Pool<T>> {
        (&*self.pools[port_state.pool as usize] as &dyn Any).downcast_ref()
    }

    #[inline]
    fn pool_mut<T: Message>(&mut self, pool: u32) -> Option<&mut Pool<T>> {
        (&mut *self.pools[pool as usize] as &mut dyn Any).downcast_mut()
    }

    /// Whether the port exists, and carries `T`.
    pub(super) fn carries<T: Message>(&self, key: Key) -> bool {
        self.port_state(key).is_some_and(|port_state| self.pool::<T>(port_state).is_some())
    }

    /// Hands a message to a port, which must exist.
    #[inline]
    pub(super) fn send<T: Message>(
        &mut self,
        port: u32,
        value: T,
        now: Nanos,
    ) -> Result<(), Fault> {
        if self.sent >= MESSAGE_LIMIT {
            return Err(Fault::TooManyMessages);
        }
        let pool = self.ports[port as usize].pool;
        let messages = &mut self.pool_mut::<T>(pool).ok_or(Fault::ForeignPort)?.messages;
        let message = messages.len() as u32;
        messages.push(value);
        if message == 0 {
            self.used_pools.push(pool);
        }
        self.sent += 1;
        self.route(port, message, now)
    }

    fn route(&mut self, mut port: u32, message: u32, now: Nanos) -> Result<(), Fault> {
        if self.deliver(port, message, now) {
            return Ok(());
        }
        // Couplings lead up, across once, and down, so they have no cycle.
        loop {
            let count = self.ports[port as usize].targets.len();
            if self.deliveries.len() + count > MESSAGE_LIMIT {
                self.pending.clear();
                return Err(Fault::TooManyMessages);
            }
            for index in 0..count {
                let target = self.ports[port as usize].targets[index];
                if !self.deliver(target, message, now) {
                    self.pending.push(target);
                }
            }
            let Some(next) = self.pending.pop() else { return Ok(()) };
            port = next;
        }
    }

    /// Delivers a message to a port, and returns true, unless the port is a relay.
    #[inline(always)]
    fn deliver(&mut self, port: u32, message: u32, now: Nanos) -> bool {
        let port_state = &mut self.ports[port as usize];
        match port_state.role {
            Role::Relay => return false,
            Role::RootOutput => self.pools[port_state.pool as usize].keep(port, seconds(now)),
            Role::AtomicInput => {
                let delivery = self.deliveries.len() as u32;
                match port_state.deliveries {
                    [NONE, _] => port_state.deliveries[0] = delivery,
                    [_, last] => self.deliveries[last as usize].next = delivery,
                }
                port_state.deliveries[1] = delivery;
                self.deliveries.push(Delivery { port, message, next: NONE });
                if !std::mem::replace(&mut self.has_input[port_state.owner as usize], true) {
                    self.receivers.push(port_state.owner);
                }
            }
        }
        true
    }

    /// A port's messages in this round.
    #[inline]
    pub(super) fn read<T: Message>(
        &self,
        port_state: &PortState,
    ) -> impl Iterator<Item = &T> + use<'_, T> {
        let mut next = port_state.deliveries[0];
        let messages = self.pool::<T>(port_state).map_or(&[][..], |pool| &pool.messages);
        std::iter::from_fn(move || {
            let delivery = self.deliveries.get(next as usize)?;
            next = delivery.next;
            messages.get(delivery.message as usize)
        })
    }

    /// Takes the messages that one of the root's outputs has kept.
    pub(super) fn take_kept<T: Message>(&mut self, port: u32) -> Vec<(f64, T)> {
        let pool = self.pool_mut::<T>(self.ports[port as usize].pool);
        let kept = pool.and_then(|pool| pool.kept.iter_mut().find(|(own, _)| *own == port));
        kept.map(|(_, kept)| std::mem::take(kept)).unwrap_or_default()
    }

    pub(super) fn end_round(&mut self) {
        for delivery in self.deliveries.drain(..) {
            self.ports[delivery.port as usize].deliveries[0] = NONE;
        }
        self.used_pools.drain(..).for_each(|pool| self.pools[pool as usize].clear());
        self.receivers.clear();
        self.sent = 0;
    }
}

//! Ports, and the messages of one round.
//!
//! A message is put in the pool of its type, and follows the couplings at once. Each atomic input
//! that it reaches gets a letter, which names its place in the pool.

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
    /// An atomic model's input.
    Receives,
    /// An output of the root, which keeps messages for the host.
    Keeps,
    PassesOn,
}

#[derive(Debug)]
pub(super) struct Socket {
    pub(super) owner: u32,
    /// Odd while the place is free.
    generation: u32,
    pool: u32,
    /// Its first and last letters.
    letters: [u32; 2],
    pub(super) role: Role,
    pub(super) targets: SmallVec<[u32; 2]>,
}

#[derive(Clone, Copy)]
struct Letter {
    port: u32,
    message: u32,
    /// The port's next letter.
    next: u32,
}

struct Pool<T> {
    messages: Vec<T>,
    /// For each of the root's outputs that has any: what has come out, and when.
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
pub(super) struct Post {
    pub(super) sockets: Vec<Socket>,
    free: Vec<u32>,
    pools: Vec<Box<dyn AnyPool>>,
    used_pools: Vec<u32>,
    sent: usize,
    letters: Vec<Letter>,
    /// By model.
    pub(super) has_mail: Vec<bool>,
    /// The models that have mail.
    pub(super) receivers: Vec<u32>,
    /// Ports that have yet to pass the present message on.
    pending: Vec<u32>,
}

impl Post {
    pub(super) fn add<T: Message>(&mut self, owner: u32, role: Role) -> Key {
        let known = self.pools.iter().position(|pool| (&**pool as &dyn Any).is::<Pool<T>>());
        let pool = known.unwrap_or_else(|| {
            self.pools.push(Box::new(Pool::<T> { messages: Vec::new(), kept: Vec::new() }));
            self.pools.len() - 1
        }) as u32;
        let socket = |generation| {
            let (letters, targets) = ([NONE; 2], SmallVec::new());
            Socket { owner, generation, pool, letters, role, targets }
        };
        let Some(index) = self.free.pop() else {
            self.sockets.push(socket(0));
            return Key { index: self.sockets.len() as u32 - 1, generation: 0 };
        };
        let generation = self.sockets[index as usize].generation + 1;
        self.sockets[index as usize] = socket(generation);
        Key { index, generation }
    }

    pub(super) fn remove(&mut self, port: u32) {
        let socket = &mut self.sockets[port as usize];
        socket.generation += 1;
        // A place is retired before its generations could repeat.
        if socket.generation < u32::MAX {
            self.free.push(port);
        }
    }

    #[inline]
    pub(super) fn socket(&self, key: Key) -> Option<&Socket> {
        self.sockets.get(key.index as usize).filter(|socket| socket.generation == key.generation)
    }

    #[inline]
    fn pool<T: Message>(&self, socket: &Socket) -> Option<&Pool<T>> {
        (&*self.pools[socket.pool as usize] as &dyn Any).downcast_ref()
    }

    #[inline]
    fn pool_mut<T: Message>(&mut self, pool: u32) -> Option<&mut Pool<T>> {
        (&mut *self.pools[pool as usize] as &mut dyn Any).downcast_mut()
    }

    /// Whether the port is here, and carries `T`.
    pub(super) fn carries<T: Message>(&self, key: Key) -> bool {
        self.socket(key).is_some_and(|socket| self.pool::<T>(socket).is_some())
    }

    /// Hands a message to a port that is here.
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
        let pool = self.sockets[port as usize].pool;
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
        if self.end_at(port, message, now) {
            return Ok(());
        }
        // Couplings lead up, across once, and down, so they have no cycle.
        loop {
            let count = self.sockets[port as usize].targets.len();
            if self.letters.len() + count > MESSAGE_LIMIT {
                self.pending.clear();
                return Err(Fault::TooManyMessages);
            }
            for index in 0..count {
                let target = self.sockets[port as usize].targets[index];
                if !self.end_at(target, message, now) {
                    self.pending.push(target);
                }
            }
            let Some(next) = self.pending.pop() else { return Ok(()) };
            port = next;
        }
    }

    /// Delivers a message, unless the port passes it on.
    #[inline(always)]
    fn end_at(&mut self, port: u32, message: u32, now: Nanos) -> bool {
        let socket = &mut self.sockets[port as usize];
        match socket.role {
            Role::PassesOn => return false,
            Role::Keeps => self.pools[socket.pool as usize].keep(port, seconds(now)),
            Role::Receives => {
                let letter = self.letters.len() as u32;
                match socket.letters {
                    [NONE, _] => socket.letters[0] = letter,
                    [_, last] => self.letters[last as usize].next = letter,
                }
                socket.letters[1] = letter;
                self.letters.push(Letter { port, message, next: NONE });
                if !std::mem::replace(&mut self.has_mail[socket.owner as usize], true) {
                    self.receivers.push(socket.owner);
                }
            }
        }
        true
    }

    /// A port's messages in this round.
    #[inline]
    pub(super) fn read<T: Message>(
        &self,
        socket: &Socket,
    ) -> impl Iterator<Item = &T> + use<'_, T> {
        let mut next = socket.letters[0];
        let messages = self.pool::<T>(socket).map_or(&[][..], |pool| &pool.messages);
        std::iter::from_fn(move || {
            let letter = self.letters.get(next as usize)?;
            next = letter.next;
            messages.get(letter.message as usize)
        })
    }

    /// What one of the root's outputs has kept.
    pub(super) fn take_kept<T: Message>(&mut self, port: u32) -> Vec<(f64, T)> {
        let pool = self.pool_mut::<T>(self.sockets[port as usize].pool);
        let kept = pool.and_then(|pool| pool.kept.iter_mut().find(|(own, _)| *own == port));
        kept.map(|(_, kept)| std::mem::take(kept)).unwrap_or_default()
    }

    pub(super) fn end_round(&mut self) {
        for letter in self.letters.drain(..) {
            self.sockets[letter.port as usize].letters[0] = NONE;
        }
        self.used_pools.drain(..).for_each(|pool| self.pools[pool as usize].clear());
        self.receivers.clear();
        self.sent = 0;
    }
}

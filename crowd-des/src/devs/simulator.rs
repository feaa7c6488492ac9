//! Runs a network, round by round.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::fmt;

use super::atomic::Request;
use super::router::{Fault, MESSAGE_LIMIT, Role, Router};
use super::time::{NEVER, Nanos, after, seconds};
use super::{Context, Error, Input, Inputs, Message, ModelId, Network, Output, Outputs, Result};

/// How many transitions of each kind there have been.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transitions {
    /// The transitions of models whose time was up.
    pub internal: u64,
    /// The transitions of models that had messages.
    pub external: u64,
    /// The transitions of models that had messages just as their time was up.
    pub confluent: u64,
}

type Injection = Box<dyn FnOnce(&mut Router, Nanos) -> Result<(), Fault> + Send>;

/// A running [`Network`]. An event costs O(log n) in the models that have a time set, and nothing
/// for passive ones.
pub struct Simulator {
    network: Network,
    /// The host's messages, by time and then by the order of their injection.
    injections: BTreeMap<(Nanos, u64), Injection>,
    injected: u64,
    /// The rounds at the present instant, since the host last injected a message.
    rounds: u64,
    round_limit: u64,
    transitions: Transitions,
    imminent: Vec<u32>,
    requests: Vec<Request>,
    /// The round's first error.
    error: Option<Error>,
}

impl Simulator {
    /// A simulator of `network`, at time 0.
    pub fn new(network: Network) -> Self {
        Self {
            network,
            injections: BTreeMap::new(),
            injected: 0,
            rounds: 0,
            round_limit: 100_000,
            transitions: Transitions::default(),
            imminent: Vec::new(),
            requests: Vec::new(),
            error: None,
        }
    }

    /// Sets how many rounds at one instant count as an endless loop. Default: 100,000.
    pub fn set_round_limit(&mut self, rounds: u64) {
        self.round_limit = rounds.max(1);
    }

    /// The network of models.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// The network of models, for adding, removing or coupling some between rounds.
    pub fn network_mut(&mut self) -> &mut Network {
        &mut self.network
    }

    /// The simulated time, in seconds.
    pub fn time(&self) -> f64 {
        seconds(self.network.now)
    }

    /// The time of the next round, in seconds, unless nothing is left to happen.
    pub fn next_time(&self) -> Option<f64> {
        self.next_instant().map(seconds)
    }

    /// The transitions so far.
    pub fn transitions(&self) -> Transitions {
        self.transitions
    }

    /// Has a message come to any model's input at `time`, in seconds. For the present instant, that
    /// is in the next round. If the port is removed before, the message is dropped.
    ///
    /// # Errors
    /// If `time` is past, NaN or after 500 years, or the port has been removed.
    pub fn inject<T: Message>(&mut self, time: f64, port: Input<T>, message: T) -> Result<()> {
        let instant = self.instant_at(time).filter(|&instant| instant != NEVER);
        let instant = instant.ok_or(Error::Time { time, now: self.time() })?;
        let index = self.network.port_index::<T>(port.0)?;
        let deliver = move |router: &mut Router, now| match router.port_state(port.0) {
            Some(_) => router.send(index, message, now),
            None => Ok(()),
        };
        self.injections.insert((instant, self.injected), Box::new(deliver));
        self.injected += 1;
        self.rounds = 0;
        Ok(())
    }

    /// Takes what has reached an output of the root, each message with its time in seconds.
    ///
    /// # Errors
    /// If `port` is not the root's.
    pub fn take_output<T: Message>(&mut self, port: Output<T>) -> Result<Vec<(f64, T)>> {
        let index = self.network.port_index::<T>(port.0)?;
        if self.network.router.ports[index as usize].role != Role::RootOutput {
            let reason = "keeps no messages: couple it to an output of the root";
            return Err(Error::Structure { model: self.network.port_path(index), reason });
        }
        Ok(self.network.router.take_kept(index))
    }

    /// Runs the next round and returns its time, in seconds, unless nothing is left to happen.
    ///
    /// # Errors
    /// The round's first fault. The rest of the round has run, and the simulator can go on: a model
    /// with a bad time advance is passive. An endless loop is refused before its next round.
    pub fn step(&mut self) -> Result<Option<f64>> {
        let Some(instant) = self.next_instant() else { return Ok(None) };
        self.run_round(instant)?;
        Ok(Some(self.time()))
    }

    /// Runs every round up to and at `time`, in seconds, and then sets the clock to that. With
    /// infinity, it runs until nothing is left to happen.
    ///
    /// # Errors
    /// If `time` is past, NaN or after 500 years, or a [step](Self::step) fails.
    pub fn run_until(&mut self, time: f64) -> Result<()> {
        let end = self.instant_at(time).ok_or(Error::Time { time, now: self.time() })?;
        while let Some(instant) = self.next_instant().filter(|&instant| instant <= end) {
            self.run_round(instant)?;
        }
        if end != NEVER {
            self.move_to(end);
        }
        Ok(())
    }

    /// The instant for a time in seconds, unless that is past, NaN or after 500 years.
    fn instant_at(&self, time: f64) -> Option<Nanos> {
        // After 104 days a float no longer tells nanoseconds apart, so times are compared as floats.
        let instant = after(0, time)?;
        let shown = self.next_instant().into_iter().chain([self.network.now]);
        let same = shown.filter(|&shown| seconds(shown) == time).min();
        same.or(Some(instant).filter(|&instant| instant >= self.network.now))
    }

    fn next_instant(&self) -> Option<Nanos> {
        let injection = self.injections.first_key_value().map(|(&(instant, _), _)| instant);
        let due = self.network.queue.first(self.network.now).map(|(instant, _)| instant);
        injection.into_iter().chain(due).min()
    }

    fn move_to(&mut self, instant: Nanos) {
        if std::mem::replace(&mut self.network.now, instant) != instant {
            self.rounds = 0;
        }
    }

    fn run_round(&mut self, instant: Nanos) -> Result<()> {
        self.move_to(instant);
        if self.rounds >= self.round_limit
            && let Some((_, model)) = self.network.queue.first(instant)
        {
            let model = self.network.path_at(model);
            let rounds = std::mem::take(&mut self.rounds);
            return Err(Error::EndlessLoop { model, time: self.time(), rounds });
        }
        self.rounds += 1;
        if !self.injections.is_empty() {
            self.deliver_injections();
        }
        let mut imminent = std::mem::take(&mut self.imminent);
        self.network.queue.take_due(instant, &mut imminent);
        imminent.sort_by_key(|&model| self.network.slots[model as usize].serial);
        imminent.iter().for_each(|&model| self.send_output(model));
        imminent.drain(..).for_each(|model| self.make_transition(model, true));
        self.imminent = imminent;
        for index in 0..self.network.router.receivers.len() {
            let model = self.network.router.receivers[index];
            if self.network.router.has_input[model as usize] {
                self.make_transition(model, false);
            }
        }
        self.network.router.end_round();
        if !self.requests.is_empty() {
            self.make_changes();
        }
        self.error.take().map_or(Ok(()), Err)
    }

    fn deliver_injections(&mut self) {
        let now = self.network.now;
        while let Some(entry) = self.injections.first_entry().filter(|entry| entry.key().0 == now) {
            if let Err(fault) = entry.remove()(&mut self.network.router, now) {
                self.record_fault("the host".into(), fault);
            }
        }
    }

    #[inline]
    fn send_output(&mut self, model: u32) {
        let Network { slots, router, now, .. } = &mut self.network;
        let mut outputs = Outputs { router, model, now: *now, fault: None };
        if let Some(atomic) = &slots[model as usize].atomic {
            atomic.output(&mut outputs);
        }
        if let Some(fault) = outputs.fault {
            self.record_fault(self.network.path_at(model), fault);
        }
    }

    #[inline(always)]
    fn make_transition(&mut self, model: u32, is_imminent: bool) {
        let Network { slots, router, queue, now, .. } = &mut self.network;
        let counts = &mut self.transitions;
        let slot = &mut slots[model as usize];
        let now = *now;
        let fault = Cell::new(None);
        let Some(atomic) = &mut slot.atomic else { return };
        let has_input = std::mem::take(&mut router.has_input[model as usize]);
        let id = ModelId { serial: slot.serial, index: model };
        let inputs = Inputs { router, model, fault: &fault };
        let context = &mut Context { id, now, requests: &mut self.requests };
        if !is_imminent {
            counts.external += 1;
            atomic.external(seconds(now - slot.last_transition), inputs, context);
        } else if has_input {
            counts.confluent += 1;
            atomic.confluent(inputs, context);
        } else {
            counts.internal += 1;
            atomic.internal(context);
        }
        slot.last_transition = now;
        let advance = atomic.time_advance();
        let due = after(now, advance);
        queue.set(model, due.unwrap_or(NEVER), now);
        if let Some(fault) = fault.get() {
            self.record_fault(self.network.path_at(model), fault);
        }
        if due.is_none() {
            self.error.get_or_insert(self.network.bad_advance(model, advance));
        }
    }

    fn make_changes(&mut self) {
        self.requests.sort_by_key(|&(id, _)| id);
        // Named beforehand, since a change may remove a model that has asked for another.
        let paths: Vec<_> =
            self.requests.iter().map(|(id, _)| self.network.path_at(id.index)).collect();
        for ((_, change), model) in self.requests.drain(..).zip(paths) {
            if let Err(error) = change(&mut self.network) {
                self.error.get_or_insert(Error::Change { model, error: Box::new(error) });
            }
        }
    }

    #[cold]
    fn record_fault(&mut self, model: String, fault: Fault) {
        let time = self.time();
        self.error.get_or_insert(match fault {
            Fault::ForeignPort => Error::ForeignPort { model, time },
            Fault::TooManyMessages => Error::TooManyMessages { model, time, limit: MESSAGE_LIMIT },
        });
    }
}

impl fmt::Debug for Simulator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Simulator");
        fields.field("time", &self.time()).field("network", &self.network).finish_non_exhaustive()
    }
}

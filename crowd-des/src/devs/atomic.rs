//! The trait of an atomic model, and what its methods are handed.

use std::any::Any;
use std::cell::Cell;
use std::fmt;

use super::router::{Fault, Router};
use super::time::{Nanos, seconds};
use super::{Input, Message, ModelId, Network, Output, Result};

/// A model with a state of its own, which changes at events.
pub trait Atomic: Any + Send {
    /// The seconds from the model's last transition to its next internal one, or infinity to wait
    /// for a message. It is asked at the start and after each transition.
    fn time_advance(&self) -> f64;

    /// Sends the model's messages, just before an internal or confluent transition. Default: none.
    fn output(&self, outputs: &mut Outputs<'_>) {
        let _ = outputs;
    }

    /// Makes the internal transition, when the model's time is up.
    fn internal(&mut self, context: &mut Context<'_>);

    /// Makes the external transition, when messages come `elapsed` seconds after the model's last
    /// transition and before its time is up. The time advance counts from now on, so take `elapsed`
    /// off one that is to stand.
    fn external(&mut self, elapsed: f64, inputs: Inputs<'_>, context: &mut Context<'_>);

    /// Makes the confluent transition, when messages come just as the model's time is up. Default:
    /// the internal transition, and then the external one.
    fn confluent(&mut self, inputs: Inputs<'_>, context: &mut Context<'_>) {
        self.internal(context);
        self.external(0.0, inputs, context);
    }
}

/// Takes the messages that a model sends.
pub struct Outputs<'a> {
    pub(super) router: &'a mut Router,
    pub(super) model: u32,
    pub(super) now: Nanos,
    pub(super) fault: Option<Fault>,
}

impl Outputs<'_> {
    /// Sends a message. On another model's port it is dropped, and the step fails.
    #[inline]
    pub fn send<T: Message>(&mut self, port: Output<T>, message: T) {
        let sent = match self.router.port_state(port.0) {
            Some(port_state) if port_state.owner == self.model => {
                self.router.send(port.0.index, message, self.now)
            }
            _ => Err(Fault::ForeignPort),
        };
        self.fault = self.fault.or(sent.err());
    }
}

/// The messages that have come to a model in one round.
#[derive(Clone, Copy)]
pub struct Inputs<'a> {
    pub(super) router: &'a Router,
    pub(super) model: u32,
    pub(super) fault: &'a Cell<Option<Fault>>,
}

impl<'a> Inputs<'a> {
    /// The messages on one port, in the order of their sending. Another model's port has none, and
    /// the step fails.
    #[inline]
    pub fn on<T: Message>(self, port: Input<T>) -> impl Iterator<Item = &'a T> {
        let port_state =
            self.router.port_state(port.0).filter(|port_state| port_state.owner == self.model);
        if port_state.is_none() {
            self.fault.set(Some(Fault::ForeignPort));
        }
        port_state.map(|port_state| self.router.read(port_state)).into_iter().flatten()
    }
}

/// A change to the network, and who asked for it.
pub(super) type Request = (ModelId, Box<dyn FnOnce(&mut Network) -> Result<()> + Send>);

/// A model's place in time and in its network, during a transition.
pub struct Context<'a> {
    pub(super) id: ModelId,
    pub(super) now: Nanos,
    pub(super) requests: &'a mut Vec<Request>,
}

impl Context<'_> {
    /// The simulated time, in seconds.
    #[inline]
    pub fn time(&self) -> f64 {
        seconds(self.now)
    }

    /// The model's own id.
    pub fn id(&self) -> ModelId {
        self.id
    }

    /// Has `change` run at the end of the round. It can add and remove models and couplings, even
    /// this model. If it fails, the step does.
    pub fn change(&mut self, change: impl FnOnce(&mut Network) -> Result<()> + Send + 'static) {
        self.requests.push((self.id, Box::new(change)));
    }
}

impl fmt::Debug for Outputs<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Outputs").finish_non_exhaustive()
    }
}

impl fmt::Debug for Inputs<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Inputs").finish_non_exhaustive()
    }
}

impl fmt::Debug for Context<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Context");
        fields.field("id", &self.id).field("time", &self.time()).finish_non_exhaustive()
    }
}

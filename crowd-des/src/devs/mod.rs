//! Parallel DEVS with a structure that can change (Chow and Zeigler, 1994). It knows no crowd.
//!
//! Write [`Atomic`] models, join their ports in a [`Network`], and run that in a [`Simulator`].
//!
//! ```
//! use crowd_des::devs::*;
//!
//! /// Serves one customer after another, each for 2 s.
//! struct Till {
//!     arrivals: Input<char>,
//!     served: Output<char>,
//!     queue: Vec<char>,
//!     remaining: f64,
//! }
//!
//! impl Atomic for Till {
//!     fn time_advance(&self) -> f64 {
//!         if self.queue.is_empty() { f64::INFINITY } else { self.remaining }
//!     }
//!     fn output(&self, outputs: &mut Outputs<'_>) {
//!         outputs.send(self.served, self.queue[0]);
//!     }
//!     fn internal(&mut self, _: &mut Context<'_>) {
//!         self.queue.remove(0);
//!         self.remaining = 2.0;
//!     }
//!     fn external(&mut self, elapsed: f64, inputs: Inputs<'_>, _: &mut Context<'_>) {
//!         self.remaining = if self.queue.is_empty() { 2.0 } else { self.remaining - elapsed };
//!         self.queue.extend(inputs.on(self.arrivals));
//!     }
//! }
//!
//! let mut network = Network::new();
//! let door = network.add_output(Network::ROOT, "door")?;
//! let mut till = network.add_atomic(Network::ROOT, "till")?;
//! let (arrivals, served) = (till.input("arrivals"), till.output("served"));
//! till.start(Till { arrivals, served, queue: Vec::new(), remaining: 0.0 })?;
//! network.couple(served, door)?;
//!
//! let mut simulator = Simulator::new(network);
//! simulator.inject(0.5, arrivals, 'a')?;
//! simulator.inject(1.0, arrivals, 'b')?;
//! simulator.run_until(10.0)?;
//! assert_eq!(simulator.take_output(door)?, [(2.5, 'a'), (4.5, 'b')]);
//! # Ok::<(), Error>(())
//! ```
//!
//! # Time
//!
//! Times are given in seconds and kept as whole nanoseconds, up to 500 years. So sums do not drift:
//! ten advances of 0.1 s end at the same instant as one of 1 s.
//!
//! # Simultaneous events
//!
//! An instant has one or more rounds, and [`Simulator::step`] runs one:
//!
//! 1. The host's messages for this instant are delivered, in the order of their injection.
//! 2. The models whose time is up give their output, in the order in which they were added. A port
//!    has its messages in the order of their sending, once for each path of couplings.
//! 3. Each of those models, and each that has a message, makes one transition: internal, external,
//!    or confluent if both apply. None can see another's, so their order does not matter.
//! 4. The [changes](Context::change) that they asked for are made, again in the order of the models.
//!
//! A time advance of 0 leads to another round at the same instant.

mod atomic;
mod couplings;
mod error;
mod network;
mod port;
mod queue;
mod router;
mod simulator;
mod time;

pub use atomic::{Atomic, Context, Inputs, Outputs};
pub use error::{Error, Result};
pub use network::{Draft, ModelId, Network};
pub use port::{Input, Message, Output, Port};
pub use simulator::{Simulator, Transitions};

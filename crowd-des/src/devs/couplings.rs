//! Adds and removes the couplings between ports.

use super::port::Key;
use super::{Error, Message, Network, Port, Result};

/// The data of a port that routing a message does not need.
pub(super) struct Wiring {
    name: String,
    is_input: bool,
    /// The ports that are coupled to this one.
    sources: Vec<u32>,
}

impl Wiring {
    pub(super) fn input(name: String) -> Self {
        Self { name, is_input: true, sources: Vec::new() }
    }

    pub(super) fn output(name: String) -> Self {
        Self { is_input: false, ..Self::input(name) }
    }
}

impl Network {
    /// Makes messages at `from` go on to `to`. There are three kinds of coupling:
    ///
    /// - from a model's output to the input of another in the same coupled model;
    /// - from a coupled model's input to the input of one that it holds;
    /// - from a model's output to the output of the one that holds it.
    ///
    /// # Errors
    /// If it is none of those, it is there already, or a port has been removed.
    pub fn couple<T: Message>(&mut self, from: impl Port<T>, to: impl Port<T>) -> Result<()> {
        let from = self.port_index::<T>(from.key())?;
        let to = self.port_index::<T>(to.key())?;
        if let Some(reason) = self.why_not_couple(from, to) {
            return Err(self.bad_coupling(from, to, reason));
        }
        self.router.ports[from as usize].targets.push(to);
        self.wiring[to as usize].sources.push(from);
        Ok(())
    }

    /// Takes a coupling away.
    ///
    /// # Errors
    /// If there is no such coupling, or a port has been removed.
    pub fn decouple<T: Message>(&mut self, from: impl Port<T>, to: impl Port<T>) -> Result<()> {
        let from = self.port_index::<T>(from.key())?;
        let to = self.port_index::<T>(to.key())?;
        if !self.are_coupled(from, to) {
            return Err(self.bad_coupling(from, to, "does not exist"));
        }
        self.router.ports[from as usize].targets.retain(|target| *target != to);
        self.wiring[to as usize].sources.retain(|&source| source != from);
        Ok(())
    }

    /// Takes away every coupling from and to a port.
    ///
    /// # Errors
    /// If it has been removed.
    pub fn decouple_all<T: Message>(&mut self, port: impl Port<T>) -> Result<()> {
        self.port_index::<T>(port.key()).map(|port| self.isolate(port))
    }

    /// Removes every coupling from and to a port.
    pub(super) fn isolate(&mut self, port: u32) {
        for target in self.router.ports[port as usize].targets.drain(..) {
            self.wiring[target as usize].sources.retain(|&source| source != port);
        }
        for source in self.wiring[port as usize].sources.drain(..) {
            self.router.ports[source as usize].targets.retain(|target| *target != port);
        }
    }

    /// The index of a port, if that still exists and carries `T`.
    pub(super) fn port_index<T: Message>(&self, key: Key) -> Result<u32> {
        self.router.carries::<T>(key).then_some(key.index).ok_or(Error::UnknownPort)
    }

    fn are_coupled(&self, from: u32, to: u32) -> bool {
        let targets = &self.router.ports[from as usize].targets;
        let sources = &self.wiring[to as usize].sources;
        // Either list can be very long, so search the shorter.
        if targets.len() < sources.len() { targets.contains(&to) } else { sources.contains(&from) }
    }

    /// The reason why two ports cannot be coupled, if there is one.
    fn why_not_couple(&self, from: u32, to: u32) -> Option<&'static str> {
        let [sender, receiver] = [from, to].map(|port| self.router.ports[port as usize].owner);
        let parent = |model: u32| self.nodes[model as usize].parent.map(|(parent, _)| parent);
        match [from, to].map(|port| self.wiring[port as usize].is_input) {
            [false, true] if sender == receiver => Some("leads from a model back to itself"),
            [false, true] if parent(sender) != parent(receiver) => {
                Some("joins models that are not in the same coupled model")
            }
            [true, true] if parent(receiver) != Some(sender) => {
                Some("joins two inputs, but the first one's model does not hold the second's")
            }
            [false, false] if parent(sender) != Some(receiver) => {
                Some("joins two outputs, but the second one's model does not hold the first's")
            }
            [true, false] => Some("leads from an input to an output"),
            _ => self.are_coupled(from, to).then_some("exists already"),
        }
    }

    pub(super) fn port_path(&self, port: u32) -> String {
        let model = self.path_at(self.router.ports[port as usize].owner);
        format!("{model}.{}", self.wiring[port as usize].name)
    }

    fn bad_coupling(&self, from: u32, to: u32, reason: &'static str) -> Error {
        Error::Coupling { from: self.port_path(from), to: self.port_path(to), reason }
    }
}

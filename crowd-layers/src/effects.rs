//! The commands that a layer can give.

use crowd_core::{AgentId, Commands};

/// What a layer can do to the world when it is [updated](crate::Layer::update).
#[derive(Debug)]
pub struct Effects<'a> {
    pub(crate) commands: &'a mut Commands,
    pub(crate) costs_changed: bool,
}

impl Effects<'_> {
    /// Stops a person for good. Routes then lead round that person.
    pub fn immobilise(&mut self, id: AgentId) {
        self.commands.immobilise(id);
    }

    /// Keeps people from dithering between exits; see [`Commands::set_loyalty`].
    pub fn set_loyalty(&mut self, share: f32) {
        self.commands.set_loyalty(share);
    }

    /// Asks for the layers' [costs](crate::Layer::add_costs) to be collected again, the routes to
    /// be repaired, and this layer's [form](crate::Layer::form) to be read again.
    pub fn reroute(&mut self) {
        self.costs_changed = true;
    }
}

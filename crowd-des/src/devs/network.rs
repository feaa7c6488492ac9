//! The tree of models, and their ports.

use std::any::Any;
use std::fmt;

use super::couplings::Wiring;
use super::port::Key;
use super::queue::Queue;
use super::router::{Role, Router};
use super::time::{Nanos, after, seconds};
use super::{Atomic, Error, Input, Message, Output, Result};

/// Names one model of one network. It never comes to name another there.
///
/// Ids are ordered as their models were added.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ModelId {
    pub(super) serial: u64,
    pub(super) index: u32,
}

/// The serial number that marks a free slot.
const FREE: u64 = u64::MAX;

/// The data of a model that every round needs.
pub(super) struct Slot {
    /// The atomic model, or `None` for a coupled one.
    pub(super) atomic: Option<Box<dyn Atomic>>,
    pub(super) serial: u64,
    pub(super) last_transition: Nanos,
}

/// A model's name, ports and place in the tree.
#[derive(Default)]
pub(super) struct Node {
    name: String,
    /// The model's parent, and its index among that one's children.
    pub(super) parent: Option<(u32, usize)>,
    children: Vec<u32>,
    ports: Vec<u32>,
}

/// Coupled models, nested to any depth in the [root](Self::ROOT), with atomic ones as the leaves.
///
/// It can be changed while it runs: by the host through
/// [`network_mut`](super::Simulator::network_mut), and by a model through its
/// [`Context`](super::Context::change). A refused call changes nothing.
pub struct Network {
    pub(super) slots: Vec<Slot>,
    pub(super) nodes: Vec<Node>,
    /// Each port's name and sources, by the port's index.
    pub(super) wiring: Vec<Wiring>,
    pub(super) router: Router,
    pub(super) queue: Queue,
    pub(super) now: Nanos,
    free: Vec<u32>,
    added: u64,
}

impl Default for Network {
    fn default() -> Self {
        Self::new()
    }
}

impl Network {
    /// The outermost coupled model. What reaches its outputs is
    /// [kept for the host](super::Simulator::take_output).
    pub const ROOT: ModelId = ModelId { serial: 0, index: 0 };

    /// A network with nothing in its root.
    pub fn new() -> Self {
        let mut network = Self {
            slots: Vec::new(),
            nodes: Vec::new(),
            wiring: Vec::new(),
            router: Router::default(),
            queue: Queue::default(),
            now: 0,
            free: Vec::new(),
            added: 0,
        };
        network.insert_node(Node { name: "the root".into(), ..Node::default() });
        network
    }

    /// Adds an empty coupled model to another.
    ///
    /// # Errors
    /// If `parent` is atomic, or has been removed.
    pub fn add_coupled(&mut self, parent: ModelId, name: impl Into<String>) -> Result<ModelId> {
        let index = self.index_of(parent)?;
        if self.slots[index].atomic.is_some() {
            return Err(self.structure_error(parent, "is atomic, and so cannot hold other models"));
        }
        let parent = Some((parent.index, self.nodes[index].children.len()));
        let id = self.insert_node(Node { name: name.into(), parent, ..Node::default() });
        self.nodes[index].children.push(id.index);
        Ok(id)
    }

    /// Begins to add an atomic model to a coupled one. Give the draft its ports, and then
    /// [start](Draft::start) it.
    ///
    /// # Errors
    /// If `parent` is atomic, or has been removed.
    pub fn add_atomic(&mut self, parent: ModelId, name: impl Into<String>) -> Result<Draft<'_>> {
        let id = self.add_coupled(parent, name)?;
        Ok(Draft { network: self, id })
    }

    /// Gives a model another input.
    ///
    /// # Errors
    /// If it has been removed.
    pub fn add_input<T: Message>(
        &mut self,
        model: ModelId,
        name: impl Into<String>,
    ) -> Result<Input<T>> {
        let is_atomic = self.slots[self.index_of(model)?].atomic.is_some();
        let role = if is_atomic { Role::AtomicInput } else { Role::Relay };
        Ok(Input::new(self.add_port::<T>(model, Wiring::input(name.into()), role)))
    }

    /// Gives a model another output.
    ///
    /// # Errors
    /// If it has been removed.
    pub fn add_output<T: Message>(
        &mut self,
        model: ModelId,
        name: impl Into<String>,
    ) -> Result<Output<T>> {
        self.index_of(model)?;
        let role = if model == Self::ROOT { Role::RootOutput } else { Role::Relay };
        Ok(Output::new(self.add_port::<T>(model, Wiring::output(name.into()), role)))
    }

    /// Removes a model, with all that it holds and all their couplings.
    ///
    /// # Errors
    /// If it is the root, or has been removed.
    pub fn remove(&mut self, model: ModelId) -> Result<()> {
        let Some((parent, place)) = self.nodes[self.index_of(model)?].parent else {
            return Err(self.structure_error(model, "cannot be removed"));
        };
        let siblings = &mut self.nodes[parent as usize].children;
        siblings.swap_remove(place);
        if let Some(&moved) = siblings.get(place) {
            self.nodes[moved as usize].parent = Some((parent, place));
        }
        let mut to_remove = vec![model.index];
        while let Some(index) = to_remove.pop() {
            let Node { children, ports, .. } = std::mem::take(&mut self.nodes[index as usize]);
            to_remove.extend(children);
            for port in ports {
                self.isolate(port);
                self.router.remove(port);
            }
            self.queue.remove(index);
            self.slots[index as usize] = Slot { atomic: None, serial: FREE, last_transition: 0 };
            self.free.push(index);
        }
        Ok(())
    }

    /// Whether a model is still in the network.
    pub fn contains(&self, model: ModelId) -> bool {
        self.index_of(model).is_ok()
    }

    /// An atomic model, if it is still in the network and has this type.
    pub fn get<A: Atomic>(&self, model: ModelId) -> Option<&A> {
        (self.slots[self.index_of(model).ok()?].atomic.as_deref()? as &dyn Any).downcast_ref()
    }

    /// The coupled model that holds a model. `None` for the root, or for a model that has been
    /// removed.
    pub fn parent(&self, model: ModelId) -> Option<ModelId> {
        let (index, _) = self.nodes[self.index_of(model).ok()?].parent?;
        Some(ModelId { serial: self.slots[index as usize].serial, index })
    }

    /// A model's name after those of the models round it, as `shop/till`, if it is still in the
    /// network.
    pub fn path(&self, model: ModelId) -> Option<String> {
        self.contains(model).then(|| self.path_at(model.index))
    }

    pub(super) fn path_at(&self, index: u32) -> String {
        let parent = |node: &&Node| {
            let (parent, _) = node.parent.filter(|&(parent, _)| parent != Self::ROOT.index)?;
            Some(&self.nodes[parent as usize])
        };
        let line = std::iter::successors(Some(&self.nodes[index as usize]), parent);
        let mut names: Vec<_> = line.map(|node| node.name.as_str()).collect();
        names.reverse();
        names.join("/")
    }

    #[cold]
    pub(super) fn bad_advance(&self, index: u32, advance: f64) -> Error {
        Error::TimeAdvance { model: self.path_at(index), advance, time: seconds(self.now) }
    }

    fn index_of(&self, model: ModelId) -> Result<usize> {
        let index = model.index as usize;
        let is_here = self.slots.get(index).is_some_and(|slot| slot.serial == model.serial);
        is_here.then_some(index).ok_or(Error::UnknownModel)
    }

    fn structure_error(&self, model: ModelId, reason: &'static str) -> Error {
        Error::Structure { model: self.path_at(model.index), reason }
    }

    fn insert_node(&mut self, node: Node) -> ModelId {
        let serial = self.added;
        self.added += 1;
        let slot = Slot { atomic: None, serial, last_transition: self.now };
        if let Some(index) = self.free.pop() {
            self.slots[index as usize] = slot;
            self.nodes[index as usize] = node;
            return ModelId { serial, index };
        }
        self.slots.push(slot);
        self.nodes.push(node);
        self.router.has_input.push(false);
        self.queue.resize(self.slots.len());
        ModelId { serial, index: self.slots.len() as u32 - 1 }
    }

    fn add_port<T: Message>(&mut self, model: ModelId, wiring: Wiring, role: Role) -> Key {
        let key = self.router.add::<T>(model.index, role);
        match self.wiring.get_mut(key.index as usize) {
            Some(old) => *old = wiring,
            None => self.wiring.push(wiring),
        }
        self.nodes[model.index as usize].ports.push(key.index);
        key
    }
}

impl fmt::Debug for Network {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let models = self.slots.len() - self.free.len();
        f.debug_struct("Network").field("models", &models).finish_non_exhaustive()
    }
}

/// An atomic model that is getting its ports. If it is dropped unstarted, nothing is added.
#[derive(Debug)]
#[must_use = "the model is added only by `start`"]
pub struct Draft<'a> {
    network: &'a mut Network,
    id: ModelId,
}

impl Draft<'_> {
    /// Gives the model an input.
    pub fn input<T: Message>(&mut self, name: impl Into<String>) -> Input<T> {
        Input::new(self.network.add_port::<T>(
            self.id,
            Wiring::input(name.into()),
            Role::AtomicInput,
        ))
    }

    /// Gives the model an output.
    pub fn output<T: Message>(&mut self, name: impl Into<String>) -> Output<T> {
        let wiring = Wiring::output(name.into());
        Output::new(self.network.add_port::<T>(self.id, wiring, Role::Relay))
    }

    /// Adds the model. Its first time advance counts from the present.
    ///
    /// # Errors
    /// If that time advance is bad.
    pub fn start(self, model: impl Atomic) -> Result<ModelId> {
        let index = self.id.index;
        let now = self.network.now;
        let advance = model.time_advance();
        let due = after(now, advance).ok_or_else(|| self.network.bad_advance(index, advance))?;
        self.network.queue.set(index, due, now);
        self.network.slots[index as usize].atomic = Some(Box::new(model));
        Ok(self.id)
    }
}

impl Drop for Draft<'_> {
    fn drop(&mut self) {
        if self.network.slots[self.id.index as usize].atomic.is_none() {
            _ = self.network.remove(self.id);
        }
    }
}

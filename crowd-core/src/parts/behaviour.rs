//! The trait for rules that decide what people want.

use std::any::Any;

use crate::world::{DetourOwner, Detours};
use crate::{Agent, AgentData, Error, Goal, Plan, Result, Saved, SavedData, Vec2, World};

/// Decides what each person wants.
///
/// It is asked about everybody at the start of every step of any clock, on many threads. All see the
/// same frozen world, and their orders are carried out afterwards. Behaviours run in the order in which
/// they were added, and each sees the outcome of those before it.
///
/// ```
/// use crowd_core::{Agent, Behaviour, Orders};
///
/// /// People break into a run when somebody near them runs.
/// struct Panic;
///
/// #[derive(Clone, Default)]
/// struct Running(bool);
///
/// impl Behaviour for Panic {
///     type Memory = Running;
///
///     fn decide(&self, agent: Agent<'_>, running: &mut Running, orders: &mut Orders<'_>) {
///         let runs = |other: Agent<'_>| other.data::<Running>().is_some_and(|running| running.0);
///         if !running.0 && agent.neighbours(2.0).any(runs) {
///             running.0 = true;
///             orders.set_speed(3.0);
///         }
///     }
/// }
/// ```
pub trait Behaviour: Any + Send + Sync {
    /// What each person remembers between steps, or `()`. It is an
    /// [attached](crate::Simulation::attach) column, so the host and other parts can read it.
    ///
    /// Behaviours with the same type share one column, so wrap plain numbers in a type of your own.
    type Memory: AgentData;

    /// Decides for one person.
    fn decide(&self, agent: Agent<'_>, memory: &mut Self::Memory, orders: &mut Orders<'_>);

    /// Called once before the first step, when the places are there and the people are not.
    ///
    /// # Errors
    /// If the behaviour cannot work in this world.
    fn prepare(&mut self, world: &World) -> Result<()> {
        let _ = world;
        Ok(())
    }

    /// What to do instead, if two behaviours like this one would drive each other's people.
    ///
    /// A simulation is not built with two behaviours that have the same [`Memory`](Self::Memory) and
    /// both give an answer here. By default there is none, and the column is shared.
    fn needs_own_memory(&self) -> Option<&str> {
        None
    }

    /// Called before the next step when a door or obstacle has changed the walls.
    fn replan(&mut self, plan: &Plan) {
        let _ = plan;
    }

    /// Called once a step before anybody decides, to update state that all share.
    fn begin_step(&mut self, world: &World) {
        let _ = world;
    }

    /// Gives the behaviour's state for a [checkpoint](crate::Checkpoint), or [`Saved::stateless`].
    ///
    /// # Errors
    /// By default always, so that no state is lost unnoticed.
    fn save(&self) -> Result<Saved> {
        Err(Error::unsaved(
            format!("the behaviour `{}`", std::any::type_name::<Self>()),
            "Behaviour::save",
        ))
    }

    /// Takes back what [`save`](Self::save) gave. The behaviour has been prepared for the walls of `world`.
    ///
    /// # Errors
    /// If the state is damaged. By default, if there is any.
    fn restore(&mut self, saved: &Saved, world: &World) -> Result<()> {
        let _ = world;
        saved.expect_stateless()
    }

    /// Says how a checkpoint keeps the behaviour's [`Memory`](Self::Memory), unless that has no size.
    fn saved_data(&self) -> Option<SavedData> {
        None
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Order {
    Goal(Goal),
    Speed(f32),
    Delay(f64),
    Detour(DetourOwner, Option<Vec2>),
}

/// Takes a [`Behaviour`]'s orders for one person.
///
/// A bad order is ignored, and reported as [`EventKind::OrderRefused`](crate::EventKind).
#[derive(Debug)]
pub struct Orders<'a> {
    pub(crate) agent: Agent<'a>,
    pub(crate) owner: DetourOwner,
    pub(crate) queue: &'a mut Vec<(u32, Order)>,
}

impl Orders<'_> {
    /// Gives the person a new goal.
    pub fn set_goal(&mut self, goal: Goal) {
        self.push(Order::Goal(goal));
    }

    /// Sets the speed at which the person would like to walk, from 0 to 20 m/s.
    pub fn set_speed(&mut self, speed: f32) {
        self.push(Order::Speed(speed));
    }

    /// Has the person walk in a direction, or stand if that is zero, until `None` sends it on its way again.
    ///
    /// The person's goal and journey are kept. If its goal is an exit, it leaves by any open one that it
    /// walks into.
    ///
    /// Each behaviour has a detour of its own to give and to end. Where several hold, that of the
    /// behaviour which was added last prevails, and the host's prevails over all.
    pub fn set_detour(&mut self, direction: Option<Vec2>) {
        let given = self.agent.data::<Detours>().and_then(|all| all.given_by(self.owner));
        let has_orders =
            self.queue.last().is_some_and(|&(row, _)| row as usize == self.agent.row());
        // Orders are carried out on one thread, so those that change nothing are dropped here.
        if direction != given || has_orders {
            self.push(Order::Detour(self.owner, direction));
        }
    }

    /// Makes the person stand for this many seconds from now, up to 10⁹. 0 ends a delay.
    pub fn delay(&mut self, seconds: f64) {
        self.push(Order::Delay(seconds));
    }

    fn push(&mut self, order: Order) {
        self.queue.push((self.agent.row() as u32, order));
    }
}

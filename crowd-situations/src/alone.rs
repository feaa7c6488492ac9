//! Runs situations with no other model, as CrowdMixer does: actions move people, and nothing else
//! does.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crowd_core::{
    Checkpoint, Destination, Local, Movement, Navigator, Plan, Restorer, Route, Saved, Simulation,
    SimulationBuilder, Vec2, Walker,
};

use crate::rules::ActionRule;
use crate::{Mind, Situations};

/// The longest step at which people who walk to a goal are moved.
const WALKING_DT_S: f64 = 0.1;

impl Situations {
    /// Starts a simulation with no other model in it, as in Blyth and Hamilton's paper.
    ///
    /// Steps and shifts are made exactly. People pass through each other and stop at walls, and they
    /// go to places in a straight line. The clock's step is the shortest action's duration, up to 1 s,
    /// or up to 0.1 s if an action follows a route.
    pub fn alone(self, plan: Plan) -> SimulationBuilder {
        Simulation::builder(plan, StraightLine, self.playback()).behaviour(self)
    }

    /// [Restores](Simulation::restore) a simulation that ran [alone](Self::alone), with the same actions.
    pub fn restore_alone(self, checkpoint: &Checkpoint) -> Restorer<'_> {
        Simulation::restore(checkpoint, StraightLine, self.playback()).behaviour(self)
    }

    fn playback(&self) -> ActionPlayback {
        ActionPlayback { actions: self.rules.actions.clone(), is_in_use: self.is_alone.clone() }
    }
}

/// The movement that plays each person's action exactly, with no regard for other people.
struct ActionPlayback {
    actions: Vec<ActionRule>,
    /// Tells the behaviour that this movement plays the steps, so that it need not order them.
    is_in_use: Arc<AtomicBool>,
}

impl ActionPlayback {
    /// The velocity of a wait, step or shift. `None` for an action that follows a route.
    fn action_velocity(&self, walker: Walker<'_>) -> Option<Vec2> {
        let mind = walker.data::<Mind>()?;
        let act = mind.act?;
        let rule = self.actions.get(usize::from(act.action))?;
        let left = (act.started + rule.duration - walker.world().time()) as f32;
        // An action that ends within this step moves the person only for the time that is left.
        let share_of_step = (left / walker.dt()).clamp(0.0, 1.0);
        Some(rule.offset(mind.facing)? * (share_of_step / rule.duration as f32))
    }
}

impl Movement for ActionPlayback {
    #[inline]
    fn velocity(&self, walker: Walker<'_>) -> Vec2 {
        self.action_velocity(walker).unwrap_or_else(|| walker.desired_velocity())
    }

    fn needs_fixed_clock(&self) -> Option<&str> {
        Some("situations that run alone move people at every step")
    }

    fn preferred_dt(&self) -> f64 {
        let longest = |rule: &ActionRule| rule.offset(Vec2::ZERO).map_or(WALKING_DT_S, |_| 1.0);
        self.actions.iter().map(|rule| rule.duration.min(longest(rule))).fold(1.0, f64::min)
    }

    fn prepare(&mut self, _: &Plan) -> crowd_core::Result<()> {
        self.is_in_use.store(true, Ordering::Relaxed);
        Ok(())
    }

    fn save(&self) -> crowd_core::Result<Saved> {
        Ok(Saved::stateless("crowd-situations/clips"))
    }
}

/// The navigator that leads straight to a destination, whatever walls lie between.
struct StraightLine;

impl Navigator for StraightLine {
    fn route(&self, destination: &Destination) -> Arc<dyn Route> {
        let exists = destination.cells().next().is_some();
        Arc::new(StraightRoute(exists.then(|| destination.clone())))
    }

    fn save(&self) -> crowd_core::Result<Saved> {
        Ok(Saved::stateless("crowd-situations/beeline"))
    }
}

/// A straight route. It has no destination if that covers no cell.
struct StraightRoute(Option<Destination>);

impl Route for StraightRoute {
    fn direction(&self, at: Local) -> Option<Vec2> {
        Some(self.0.as_ref()?.offset_from(at).unit())
    }

    fn distance(&self, at: Local) -> Option<f32> {
        Some(self.0.as_ref()?.offset_from(at).length())
    }
}

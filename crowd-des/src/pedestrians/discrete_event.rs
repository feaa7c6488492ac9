//! The pedestrian that decides when something has changed: Qiu and Hu's Figures 2 to 5.

use crowd_core::Local;

use super::walker::Walker;
use crate::Tally;
use crate::devs::{Atomic, Context, Inputs, Output, Outputs};
use crate::move_avoid::Action;

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// The pedestrian is about to decide.
    Active,
    /// The pedestrian carries out its action for this many seconds.
    MoveOrAvoid(f64),
    /// The pedestrian is about to send its position to its neighbours.
    Message,
    /// The pedestrian has no destination left.
    Passive,
}

pub(super) struct DiscreteEvent {
    walker: Walker,
    moved: Output<Local>,
    resolution: f64,
    phase: Phase,
    /// The metres that the pedestrian has walked since its last message.
    covered: f64,
}

impl DiscreteEvent {
    pub(super) fn new(walker: Walker, moved: Output<Local>, resolution: f64) -> Self {
        Self { walker, moved, resolution, phase: Phase::Active, covered: 0.0 }
    }

    fn decide(&mut self, context: &Context<'_>) -> Phase {
        if self.walker.course.next_stop().is_none() {
            return Phase::Passive;
        }
        self.walker.decide(self.resolution as f32, context);
        let rest = (self.resolution - self.covered).max(0.0);
        let metres = match self.walker.action {
            // It looks again when it would have walked a stride.
            Action::Stand => self.resolution,
            Action::Move if self.walker.course.is_on_last_leg() => {
                rest.min(self.walker.to_go().max(1e-3).into())
            }
            _ => rest,
        };
        Phase::MoveOrAvoid(metres / self.walker.course.speed)
    }

    /// Couples the pedestrian to those who are near at the end of the round, when all have moved.
    fn couple_to_neighbours(&self, context: &mut Context<'_>) {
        let environment = self.walker.environment.clone();
        let index = self.walker.index;
        let at = self.walker.at;
        let moved = self.moved;
        let range = environment.range(self.resolution as f32);
        context.change(move |network| {
            network.decouple_all(moved)?;
            let registry = environment.registry();
            let mut near = registry.around(&environment.plan, index, at, range);
            near.try_for_each(|(_, other)| network.couple(moved, other.neighbour_moves))
        });
    }
}

impl Atomic for DiscreteEvent {
    fn time_advance(&self) -> f64 {
        match self.phase {
            Phase::Active | Phase::Message => 0.0,
            Phase::MoveOrAvoid(seconds) => seconds,
            Phase::Passive => f64::INFINITY,
        }
    }

    fn output(&self, outputs: &mut Outputs<'_>) {
        if self.phase == Phase::Message {
            outputs.send(self.moved, self.walker.at);
        }
    }

    fn internal(&mut self, context: &mut Context<'_>) {
        self.phase = match self.phase {
            Phase::Active if self.walker.leaves(context) => Phase::Passive,
            Phase::Active => self.decide(context),
            Phase::MoveOrAvoid(seconds) => {
                self.walker.walk(seconds);
                if self.walker.action == Action::Stand {
                    Phase::Active
                } else {
                    self.covered = 0.0;
                    self.couple_to_neighbours(context);
                    Phase::Message
                }
            }
            Phase::Message | Phase::Passive => Phase::Active,
        };
    }

    fn external(&mut self, elapsed: f64, inputs: Inputs<'_>, context: &mut Context<'_>) {
        let walker = &mut self.walker;
        if matches!(self.phase, Phase::MoveOrAvoid(_)) && elapsed > 0.0 {
            walker.walk(elapsed);
            self.covered +=
                if walker.action == Action::Stand { 0.0 } else { elapsed * walker.course.speed };
        }
        for _ in inputs.on(walker.neighbour_moves) {
            walker.environment.count(walker.index, context.time(), walker.at, Tally::MESSAGE);
        }
        if let Some(course) = inputs.on(walker.new_courses).last() {
            walker.course = course.clone();
        }
        // A message that it has yet to send comes first, and leads to a decision too.
        if self.phase != Phase::Message {
            self.phase = Phase::Active;
        }
    }
}

//! The pedestrian that decides at every time step: the paper's Figure 1.

use super::itinerary::Course;
use super::walker::Walker;
use crate::devs::{Atomic, Context, Inputs};

enum Phase {
    DecisionMaking,
    /// The seconds that are left of the step.
    UpdatePosition(f64),
}

pub(super) struct DiscreteTime {
    walker: Walker,
    time_step: f64,
    phase: Phase,
    /// It is taken up at the next decision.
    ordered: Option<Course>,
}

impl DiscreteTime {
    pub(super) fn new(walker: Walker, time_step: f64) -> Self {
        Self { walker, time_step, phase: Phase::DecisionMaking, ordered: None }
    }
}

impl Atomic for DiscreteTime {
    fn time_advance(&self) -> f64 {
        match self.phase {
            Phase::DecisionMaking => 0.0,
            Phase::UpdatePosition(left) => left,
        }
    }

    fn internal(&mut self, context: &mut Context<'_>) {
        self.phase = match self.phase {
            Phase::DecisionMaking => {
                if let Some(course) = self.ordered.take() {
                    self.walker.course = course;
                }
                self.walker.decide((self.walker.course.speed * self.time_step) as f32, context);
                Phase::UpdatePosition(self.time_step)
            }
            Phase::UpdatePosition(_) => {
                self.walker.walk(self.time_step);
                self.walker.leaves(context);
                Phase::DecisionMaking
            }
        };
    }

    fn external(&mut self, elapsed: f64, inputs: Inputs<'_>, _: &mut Context<'_>) {
        self.ordered = inputs.on(self.walker.orders).last().cloned().or(self.ordered.take());
        if let Phase::UpdatePosition(left) = &mut self.phase {
            *left = (*left - elapsed).max(0.0);
        }
    }
}

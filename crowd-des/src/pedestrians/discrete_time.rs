//! The pedestrian that decides at every time step: Qiu and Hu's Figure 1.

use super::itinerary::Course;
use super::walker::Walker;
use crate::devs::{Atomic, Context, Inputs};

enum Phase {
    DecisionMaking,
    /// The pedestrian walks for the rest of the step, which is this many seconds.
    UpdatePosition(f64),
}

pub(super) struct DiscreteTime {
    walker: Walker,
    time_step: f64,
    phase: Phase,
    /// A new course, which the pedestrian takes up at its next decision.
    pending_course: Option<Course>,
}

impl DiscreteTime {
    pub(super) fn new(walker: Walker, time_step: f64) -> Self {
        Self { walker, time_step, phase: Phase::DecisionMaking, pending_course: None }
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
                if let Some(course) = self.pending_course.take() {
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
        self.pending_course =
            inputs.on(self.walker.new_courses).last().cloned().or(self.pending_course.take());
        if let Phase::UpdatePosition(left) = &mut self.phase {
            *left = (*left - elapsed).max(0.0);
        }
    }
}

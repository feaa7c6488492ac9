//! What kind of person a group, a source or the host adds.

use std::sync::Arc;

use crate::agents::InitialValue;
use crate::distribution::{BoundedDistribution, DELAY, RADIUS, SPEED};
use crate::journey::Legs;
use crate::weights::{by_weight, running_totals};
use crate::{AgentData, Distribution, Error, Goal, Journey, Purpose, Result, World};

/// A kind of person: its speed, size, delay, journey and goal.
///
/// ```
/// use crowd_core::{Profile, Distribution};
///
/// let late_commuter = Profile::new().exit("east").delay(Distribution::Uniform { min: 0.0, max: 30.0 });
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Profile {
    speed: Distribution,
    radius: Distribution,
    delay: Distribution,
    aim: Aim,
    journey: Journey,
    data: Vec<InitialValue>,
}

#[derive(Clone, Debug)]
enum Aim {
    Goal(Goal),
    Named(Vec<(String, f64)>),
}

impl Default for Profile {
    fn default() -> Self {
        Self {
            speed: Distribution::Normal { mean: 1.34, sd: 0.26 },
            radius: Distribution::Fixed(0.2),
            delay: Distribution::Fixed(0.0),
            aim: Aim::Goal(Goal::NearestExit),
            journey: Journey::new(),
            data: Vec::new(),
        }
    }
}

impl Profile {
    /// Makes the profile of an adult who sets off at once for the nearest exit.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the free walking speed, from 0 to 20 m/s. Default: normal with mean 1.34 and sd 0.26, after
    /// Weidmann.
    pub fn speed(self, speed: impl Into<Distribution>) -> Self {
        Self { speed: speed.into(), ..self }
    }

    /// Sets the body's radius, from 0.05 to 1 m. Default: 0.2.
    pub fn radius(self, radius: impl Into<Distribution>) -> Self {
        Self { radius: radius.into(), ..self }
    }

    /// Sets how long the person stands before it sets off, from 0 to 10⁹ s. Default: 0.
    pub fn delay(self, delay: impl Into<Distribution>) -> Self {
        Self { delay: delay.into(), ..self }
    }

    /// Sets what the person wants. Default: the nearest exit.
    pub fn goal(self, goal: Goal) -> Self {
        Self { aim: Aim::Goal(goal), ..self }
    }

    /// Sends the person to the exit, or other place, with this name.
    pub fn exit(self, name: impl Into<String>) -> Self {
        self.exits([(name, 1.0)])
    }

    /// Sends the person to one of these exits, drawn by weight. The weights need not sum to 1.
    pub fn exits(self, weights: impl IntoIterator<Item = (impl Into<String>, f64)>) -> Self {
        let weights = weights.into_iter().map(|(name, weight)| (name.into(), weight));
        Self { aim: Aim::Named(weights.collect()), ..self }
    }

    /// Sets the stops that the person makes first. A new goal from the host or a behaviour ends the journey.
    pub fn via(self, journey: Journey) -> Self {
        Self { journey, ..self }
    }

    /// Adds a value that each person starts with, in the [attached](crate::Simulation::attach) column of its type,
    /// such as a behaviour's memory. Others start with the type's default.
    pub fn with(mut self, value: impl AgentData) -> Self {
        self.data.push(InitialValue::new(value));
        self
    }

    /// Returns the checked profile, or everything that is wrong with it.
    pub(crate) fn validate(&self, world: &World) -> Result<ValidProfile, Vec<Error>> {
        let mut errors = Vec::new();
        let values = [(SPEED, self.speed), (RADIUS, self.radius), (DELAY, self.delay)];
        let distributions = values
            .map(|(quantity, value)| quantity.validate(value).map_err(|error| errors.push(error)));
        let goals = self.goals(world).map_err(|error| errors.push(error));
        match (
            distributions,
            goals,
            self.journey.validate(world).map_err(|error| errors.push(error)),
        ) {
            ([Ok(speed), Ok(radius), Ok(delay)], Ok((goals, totals)), Ok(legs)) => {
                Ok(ValidProfile {
                    speed,
                    radius,
                    delay,
                    goals,
                    totals,
                    legs,
                    data: self.data.clone().into(),
                })
            }
            _ => Err(errors),
        }
    }

    /// The possible goals, and the running sums of their weights.
    fn goals(&self, world: &World) -> Result<(Vec<Goal>, Vec<f64>)> {
        let weights = match &self.aim {
            Aim::Goal(goal) => return Ok((vec![world.validate_goal(*goal)?], vec![1.0])),
            Aim::Named(weights) => weights,
        };
        let goals = weights.iter().map(|(name, _)| Ok(Goal::To(world.validate_name(name)?.id())));
        let goals: Vec<_> = goals.collect::<Result<_>>()?;
        let totals = running_totals("exits", weights.iter().map(|(_, weight)| *weight))?;
        let possible =
            goals.into_iter().zip(totals).zip(weights).filter(|(_, (_, weight))| *weight > 0.0);
        Ok(possible.map(|(pair, _)| pair).unzip())
    }
}

/// A checked [`Profile`].
#[derive(Clone, Debug)]
pub(crate) struct ValidProfile {
    pub(super) speed: BoundedDistribution,
    pub(crate) radius: BoundedDistribution,
    pub(super) delay: BoundedDistribution,
    pub(crate) goals: Vec<Goal>,
    /// The running sums of the goals' weights.
    pub(super) totals: Vec<f64>,
    pub(crate) legs: Option<Legs>,
    pub(crate) data: Arc<[InitialValue]>,
}

/// One person's draws from a profile.
#[derive(Clone, Debug)]
pub(crate) struct NewAgent {
    pub(crate) speed: f32,
    pub(crate) radius: f32,
    pub(crate) delay: f64,
    pub(crate) goal: Goal,
    pub(crate) legs: Option<Legs>,
    pub(crate) data: Arc<[InitialValue]>,
}

impl ValidProfile {
    /// Takes a goal out of the draw, and the others keep their weights. If none is left, `fallback` serves.
    pub(crate) fn drop_goal(&mut self, dropped: Goal, fallback: Goal) {
        if !self.goals.contains(&dropped) {
            return;
        }
        let starts = [0.0].into_iter().chain(self.totals.iter().copied());
        let weights = self.totals.iter().zip(starts).map(|(end, start)| end - start);
        let kept = self.goals.iter().zip(weights).filter(|&(&goal, _)| goal != dropped);
        let with_total = |total: &mut f64, (&goal, weight): (&Goal, f64)| {
            *total += weight;
            Some((goal, *total))
        };
        (self.goals, self.totals) = kept.scan(0.0, with_total).unzip();
        if self.goals.is_empty() {
            self.goals.push(fallback);
            self.totals.push(1.0);
        }
    }

    /// Draws one person. Each quantity has its own stream, so changing one leaves the others' draws alone.
    pub(crate) fn draw(&self, world: &World, purpose: Purpose, keys: [u64; 2]) -> NewAgent {
        let person = world.random(purpose).key(keys[0]).key(keys[1]);
        let stream = |quantity| person.clone().key(quantity);
        NewAgent {
            speed: self.speed.draw(stream(0)) as f32,
            radius: self.radius.draw(stream(1)) as f32,
            delay: self.delay.draw(stream(2)),
            goal: self.goals[by_weight(&self.totals, stream(3).uniform())],
            legs: self.legs.clone(),
            data: self.data.clone(),
        }
    }
}

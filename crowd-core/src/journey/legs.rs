//! A journey as the user gives it, and as a checked list of legs.

use std::sync::Arc;

use crate::weights::running_totals;
use crate::{Error, PlaceId, Result, World};

/// The stops that a person makes before it heads for its goal, in order. Give it to
/// [`Profile::via`](crate::Profile::via).
///
/// ```
/// use crowd_core::Journey;
///
/// let traveller = Journey::new()
///     .branch([(0.3, Journey::new().stop("ticket desk")), (0.7, Journey::new())])
///     .shortest_queue(["gate 1", "gate 2", "gate 3"]);
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Journey(Vec<Part>);

#[derive(Clone, Debug)]
enum Part {
    OneOf(Vec<String>),
    Branch(Vec<(f64, Journey)>),
}

/// A checked journey. It starts at the last leg, and each names the one that follows.
pub(crate) type Legs = Arc<[Leg]>;

#[derive(Debug)]
pub(crate) enum Leg {
    End,
    /// A visit to whichever of the stops has the shortest queue.
    Visit {
        stops: Vec<PlaceId>,
        next: usize,
    },
    /// A random choice of the next leg, with the running sums of the weights.
    Branch {
        totals: Vec<f64>,
        next: Vec<usize>,
    },
}

impl Journey {
    /// Makes a journey with no stop.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a visit to the stop, place or door with this name.
    ///
    /// A person goes through a door, and turns back through it only if its next leg has no other way.
    pub fn stop(self, name: impl Into<String>) -> Self {
        self.shortest_queue([name])
    }

    /// Adds a visit to whichever of these stops has the shortest queue for its capacity, counting those on
    /// their way there. Of equals a person takes the nearest. The last in a queue changes to a shorter one.
    pub fn shortest_queue(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.0.push(Part::OneOf(names.into_iter().map(Into::into).collect()));
        self
    }

    /// Adds one of these journeys, drawn by weight. The weights need not sum to 1.
    pub fn branch(mut self, journeys: impl IntoIterator<Item = (f64, Self)>) -> Self {
        self.0.push(Part::Branch(journeys.into_iter().collect()));
        self
    }

    /// Checks the names and weights, and returns the legs. `None` if there is no stop to make.
    pub(crate) fn validate(&self, world: &World) -> Result<Option<Legs>> {
        if self.0.is_empty() {
            return Ok(None);
        }
        let mut legs = vec![Leg::End];
        self.lead_to(0, world, &mut legs)?;
        Ok(Some(legs.into()))
    }

    /// Adds legs that end at the leg `next`, and returns the index of the first.
    fn lead_to(&self, mut next: usize, world: &World, legs: &mut Vec<Leg>) -> Result<usize> {
        for part in self.0.iter().rev() {
            let leg = match part {
                Part::OneOf(names) if names.is_empty() => {
                    return Err(Error::Parameter {
                        name: "the number of stops to choose from in via",
                        value: 0.0,
                        expected: "at least 1".into(),
                    });
                }
                Part::OneOf(names) => {
                    let stops = names.iter().map(|name| match world.validate_name(name)? {
                        exit if exit.is_exit() => Err(Error::NotAStop { name: name.clone() }),
                        stop => Ok(stop.id),
                    });
                    Leg::Visit { stops: stops.collect::<Result<_>>()?, next }
                }
                Part::Branch(journeys) => Leg::Branch {
                    totals: running_totals("via", journeys.iter().map(|(weight, _)| *weight))?,
                    next: journeys
                        .iter()
                        .map(|(_, journey)| journey.lead_to(next, world, legs))
                        .collect::<Result<_>>()?,
                },
            };
            legs.push(leg);
            next = legs.len() - 1;
        }
        Ok(next)
    }
}

impl Leg {
    /// The stops that the leg may lead to.
    pub(crate) fn stops(&self) -> &[PlaceId] {
        match self {
            Self::Visit { stops, .. } => stops,
            Self::End | Self::Branch { .. } => &[],
        }
    }
}

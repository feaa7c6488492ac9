//! How a run ended, and what its reader must know before any figure.

use std::fmt;

use crowd_core::{Counts, Simulation, World};

/// How a run ended. It is displayed as the `outcome` of `summary.json`, such as `emptied`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Ending {
    /// Everybody left, and nobody was still to come.
    Emptied,
    /// Somebody was immobilised, whether or not all of the others left.
    Casualties,
    /// Nobody was immobilised, but people were inside or still to come when the run stopped.
    Unfinished,
    /// The run was broken off, as by Ctrl-C.
    Interrupted,
}

impl Ending {
    /// The ending of a run that was not interrupted.
    #[doc(hidden)]
    pub fn new(immobilised: u64, is_finished: bool) -> Self {
        match (immobilised, is_finished) {
            (1.., _) => Self::Casualties,
            (0, false) => Self::Unfinished,
            (0, true) => Self::Emptied,
        }
    }
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Emptied => "emptied",
            Self::Casualties => "casualties",
            Self::Unfinished => "unfinished",
            Self::Interrupted => "interrupted",
        })
    }
}

/// A run's [`Ending`] and its warnings, with which a [`Report`](super::Report) starts.
#[derive(Clone, Debug)]
#[must_use]
pub struct Verdict {
    time: f64,
    counts: Counts,
    is_finished: bool,
    is_interrupted: bool,
    warnings: Vec<String>,
}

fn people_were(count: u64) -> String {
    if count == 1 { "1 person was".into() } else { format!("{count} people were") }
}

/// The warnings about people whom a door or an obstacle moved or immobilised, and about routes that were refused.
fn warnings_of(counts: Counts) -> Vec<String> {
    let moved = match counts.displaced {
        0 => None,
        1 => Some("once".into()),
        times => Some(format!("{times} times")),
    };
    let moved = moved
        .map(|times| format!("somebody was moved out of a closing door or a new obstacle {times}"));
    let caught = (counts.built_over > 0).then(|| {
        let people = people_were(counts.built_over);
        format!("{people} immobilised in a closing door or a new obstacle, with no ground near")
    });
    let refused = (counts.routes_refused > 0).then(|| {
        format!(
            "too many routes were in use, and {} more were refused, so some people were led round \
             obstacles that they had not found, or had no route",
            counts.routes_refused
        )
    });
    moved.into_iter().chain(caught).chain(refused).collect()
}

impl Verdict {
    /// Judges a simulation that has stopped. It warns of anybody whom a door or an obstacle moved or caught.
    pub fn of(simulation: &Simulation) -> Self {
        Self { is_finished: simulation.is_finished(), ..Self::of_world(simulation.world()) }
    }

    /// Judges a world alone, which does not know of people who are not due yet.
    pub(super) fn of_world(world: &World) -> Self {
        let counts = world.counts();
        Self {
            time: world.time(),
            counts,
            is_finished: counts.present == counts.immobilised && counts.queued == 0,
            is_interrupted: false,
            warnings: warnings_of(counts),
        }
    }

    /// Says whether the run was broken off before the time at which it was to stop.
    pub fn interrupted(self, is_interrupted: bool) -> Self {
        Self { is_interrupted, ..self }
    }

    /// Adds warnings, such as those of the scenario.
    pub fn with_warnings(mut self, warnings: impl IntoIterator<Item = impl ToString>) -> Self {
        self.warnings.extend(warnings.into_iter().map(|warning| warning.to_string()));
        self
    }

    /// How the run ended.
    pub fn ending(&self) -> Ending {
        if self.is_interrupted {
            Ending::Interrupted
        } else {
            Ending::new(self.counts.immobilised, self.is_finished)
        }
    }

    /// The warnings, in the order in which they were added.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// A sentence for each way in which the run fell short of emptying, its ending first.
    pub fn shortfalls(&self) -> Vec<String> {
        let Self { time, counts, .. } = self;
        let rest = match (counts.present - counts.immobilised, self.is_finished) {
            (_, true) => String::new(),
            (0, false) => ", while people were still to come".into(),
            (inside, false) => format!(", while {} still inside", people_were(inside)),
        };
        let mut sentences = Vec::new();
        if self.is_interrupted {
            sentences
                .push(format!("Interrupted: the run was stopped early, at {time:.1} s{rest}."));
        }
        if counts.immobilised > 0 {
            let caught = people_were(counts.immobilised);
            let all = counts.spawned;
            sentences.push(format!("Casualties: {caught} immobilised, out of {all}."));
        }
        if !self.is_finished && !self.is_interrupted {
            sentences.push(format!("Unfinished: the run stopped early, at {time:.1} s{rest}."));
        }
        sentences
    }

    pub(super) fn is_finished(&self) -> bool {
        self.is_finished
    }
}

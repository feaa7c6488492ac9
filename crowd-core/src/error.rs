//! What can be refused, and why.

use std::fmt;
use std::ops::RangeInclusive;

use crate::{AgentId, PlaceId, Point};

/// The result of a call that can be refused.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call was refused. A refused call changes nothing.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message shows what its fields hold")]
pub enum Error {
    /// A number is out of its range, or is not a number.
    #[error("{name} is {value}, but must be {expected}")]
    #[non_exhaustive]
    Parameter { name: &'static str, value: f64, expected: String },

    /// A polygon's outline, or one of its holes, crosses itself.
    #[error("the polygon crosses itself at {at}")]
    #[non_exhaustive]
    SelfCrossing { at: Point },

    /// A polygon's outline, or one of its holes, encloses nothing.
    #[error("the polygon that starts at {at} has no area")]
    #[non_exhaustive]
    NoArea { at: Point },

    /// A hole lies outside its polygon.
    #[error("the hole at {at} is outside its polygon; more ground needs a polygon of its own")]
    #[non_exhaustive]
    StrayHole { at: Point },

    /// A plan is so small that no cell's centre is on it.
    #[error(
        "the plan measures only {width} m by {height} m; if it is in degrees, project it to metres"
    )]
    #[non_exhaustive]
    PlanTooSmall { width: f32, height: f32 },

    /// A plan has nowhere to walk.
    #[error("the plan has no walkable ground")]
    EmptyPlan,

    /// A plan is past one of the limits listed on [`Plan`](crate::Plan).
    #[error("the plan is too large: {cause}")]
    #[non_exhaustive]
    PlanTooLarge { cause: String },

    /// An area has no walkable ground in it.
    #[error("the area from {min} to {max} is off the plan: it covers no walkable ground")]
    #[non_exhaustive]
    OffPlan { min: Point, max: Point },

    /// A person would stand inside a wall or outside the plan.
    #[error("{at} is inside a wall or off the plan")]
    #[non_exhaustive]
    InsideWall { at: Point },

    /// An area is too small for the people who are to stand in it.
    #[error("count is {count}, but the area has room for only about {room} people")]
    #[non_exhaustive]
    NoRoom { count: usize, room: usize },

    /// No centre in an area is a body's radius away from the walls.
    #[error("the area has no room for a body clear of the walls")]
    TooTight,

    /// No exit or place has this name or id.
    #[error("there is no exit or place {name:?}")]
    #[non_exhaustive]
    UnknownPlace { name: String },

    /// The id is that of an exit, door or stop that has been removed.
    #[error("the exit or place with the id {} has been removed", id.0)]
    #[non_exhaustive]
    RemovedPlace { id: PlaceId },

    /// A place that is neither an exit nor a door was to be opened or closed.
    #[error("{name:?} is not an exit or door, so it cannot open or close")]
    #[non_exhaustive]
    CannotClose { name: String },

    /// An exit was named in a journey.
    #[error("{name:?} is an exit, not a stop")]
    #[non_exhaustive]
    NotAStop { name: String },

    /// The obstacle has been removed.
    #[error("the obstacle is not in the simulation")]
    UnknownObstacle,

    /// Two exits or places have one name.
    #[error("the name {name:?} is taken by another exit or place")]
    #[non_exhaustive]
    DuplicatePlace { name: String },

    /// The person has left.
    #[error("person {id} is not in the simulation")]
    #[non_exhaustive]
    UnknownAgent { id: AgentId },

    /// People have no way to their goal. Reported by [`Simulation::audit`](crate::Simulation::audit).
    /// `cause` tells of a body that is too wide for every way, or of cells that are too coarse.
    #[error("there is no route from {from} to {goal}{}", cause.as_ref().map_or(String::new(), |cause| format!(": {cause}")))]
    #[non_exhaustive]
    NoRoute { from: Point, goal: String, cause: Option<String> },

    /// A group was put in only part of its area. Reported by
    /// [`Simulation::remarks`](crate::Simulation::remarks).
    #[error(
        "about {area:.0} m² of its area has no route for some or all of its people, and those were put elsewhere; see {at}"
    )]
    #[non_exhaustive]
    CutOff { area: f64, at: Point },

    /// Some of a group's areas were left empty, because no body fits there. Reported by
    /// [`Simulation::remarks`](crate::Simulation::remarks).
    #[error(
        "walls cover {count} of its areas or leave no room there, so its people were put in the others; see {at}"
    )]
    #[non_exhaustive]
    CoveredAreas { count: usize, at: Point },

    /// Nobody has a way to an exit. Reported by
    /// [`Simulation::unreachable_exits`](crate::Simulation::unreachable_exits).
    #[error("it is unreachable: no route leads there from where anybody starts")]
    Unreachable,

    /// An event clock was given a movement that [cannot run on it](crate::Movement::needs_fixed_clock).
    #[error("the movement needs the fixed clock: {reason}")]
    #[non_exhaustive]
    NeedsFixedClock { reason: String },

    /// A [`Backend`](crate::Backend) was given a clock with no fixed [interval](crate::Clock::interval).
    #[error(
        "a clock with no fixed step, such as the event clock, runs only on the CPU; change the clock or the backend"
    )]
    ClockNeedsCpu,

    /// A part or some data has not opted in to [checkpoints](crate::Checkpoint).
    #[error("{part} cannot be saved; to opt in, see `{remedy}`")]
    #[non_exhaustive]
    Unsaved { part: String, remedy: &'static str },

    /// A checkpoint is damaged, is of a later format, or does not fit the parts that it was given.
    #[error("the checkpoint {cause}")]
    #[non_exhaustive]
    Checkpoint { cause: String },

    /// Everything that is wrong with a simulation's set-up.
    #[error("{}", .0.iter().map(Problem::to_string).collect::<Vec<_>>().join("\n"))]
    Setup(Vec<Problem>),

    /// A named piece of a part, such as a layer, is at fault.
    #[error("{name:?}: {error}")]
    #[non_exhaustive]
    Named { name: String, error: Box<Error> },

    /// A part failed for a reason of its own.
    #[error(transparent)]
    Part(Box<dyn std::error::Error + Send + Sync>),

    /// A behaviour and the earlier one with the index `other` each
    /// [need their own](crate::Behaviour::needs_own_memory) type of memory.
    #[error(
        "it has the same memory as behaviour {}, so each would drive the other's people; {remedy}",
        other + 1
    )]
    #[non_exhaustive]
    SharedMemory { other: usize, remedy: String },

    /// The routes and people would pass the [memory limit](crate::SimulationBuilder::memory_limit).
    /// Both sizes are in bytes.
    #[error(
        "the simulation needs about {} of memory, but the limit is {}; {remedy}",
        readable_size(*needed),
        readable_size(*limit)
    )]
    #[non_exhaustive]
    MemoryLimit { needed: u64, limit: u64, remedy: String },
}

impl Error {
    /// Says which piece of a part `error` is about.
    pub fn named(name: impl Into<String>, error: Self) -> Self {
        Self::Named { name: name.into(), error: Box::new(error) }
    }

    /// Makes the error for a part that has not opted in to checkpoints. `remedy` names the item with which it can.
    pub fn unsaved(part: impl Into<String>, remedy: &'static str) -> Self {
        Self::Unsaved { part: part.into(), remedy }
    }

    /// Makes the error for a clock that cannot run a movement, with the movement's [reason](crate::Movement::needs_fixed_clock).
    pub fn needs_fixed_clock(reason: impl Into<String>) -> Self {
        Self::NeedsFixedClock { reason: reason.into() }
    }

    /// Makes the error for saved state in which `what` makes no sense.
    pub fn damaged(what: &str) -> Self {
        Self::checkpoint(format!("is damaged: there is a fault in its {what}"))
    }

    /// Makes an error about a checkpoint. `cause` goes on from the words "the checkpoint".
    pub fn checkpoint(cause: impl Into<String>) -> Self {
        Self::Checkpoint { cause: cause.into() }
    }

    /// Wraps a part's own error or message.
    pub fn part(cause: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        Self::Part(cause.into())
    }
}

/// Writes a number of bytes in megabytes or gigabytes.
pub(crate) fn readable_size(bytes: u64) -> String {
    match bytes as f64 / 1e6 {
        megabytes @ ..10.0 => format!("{megabytes:.1} MB"),
        megabytes @ ..1000.0 => format!("{megabytes:.0} MB"),
        megabytes => format!("{:.1} GB", megabytes / 1000.0),
    }
}

/// Passes `value` through if it lies in `range`.
///
/// # Errors
/// [`Error::Parameter`], which names the parameter, its range and its unit. NaN is in no range.
pub fn check_range<T>(
    name: &'static str,
    value: T,
    range: RangeInclusive<T>,
    unit: &str,
) -> Result<T>
where
    T: Copy + PartialOrd + fmt::Display,
{
    if range.contains(&value) {
        return Ok(value);
    }
    let expected = format!("from {} to {} {unit}", range.start(), range.end());
    // By way of text, so that an `f32` of 0.1 does not become 0.10000000149.
    let value = value.to_string().parse().unwrap_or(f64::NAN);
    Err(Error::Parameter { name, value, expected: expected.trim_end().to_owned() })
}

/// A fault in one item of a simulation's set-up.
#[derive(Debug, thiserror::Error)]
#[error("{subject}: {error}")]
#[non_exhaustive]
pub struct Problem {
    /// The item at fault.
    pub subject: Subject,
    /// What is wrong with the item.
    pub error: Error,
}

/// An item of a simulation's set-up. Indices count from 0 in the order of adding.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subject {
    /// The navigator, movement, clock or exit choice.
    Model,
    /// A behaviour.
    Behaviour(usize),
    /// An exit, door or stop, by index and name.
    Place(usize, String),
    /// A group.
    Group(usize),
    /// A source.
    Source(usize),
    /// A timed change.
    Change(usize),
    /// A stair or ramp.
    Slope(usize),
    /// A storey.
    Storey(usize),
    /// The height map.
    Heights,
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Model => write!(f, "model"),
            Self::Behaviour(index) => write!(f, "behaviour {}", index + 1),
            Self::Place(_, name) => write!(f, "{name:?}"),
            Self::Group(index) => write!(f, "group {}", index + 1),
            Self::Source(index) => write!(f, "source {}", index + 1),
            Self::Change(index) => write!(f, "change {}", index + 1),
            Self::Slope(index) => write!(f, "slope {}", index + 1),
            Self::Storey(index) => write!(f, "storey {}", index + 1),
            Self::Heights => write!(f, "heights"),
        }
    }
}

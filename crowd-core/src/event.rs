//! What happened during a step.

use crate::{AgentId, Local, ObstacleId, PlaceId};

/// Something that happened to one person.
///
/// Within a step, what the host has caused and those whom a closure has moved or caught come first.
/// Departures from stops and finds of doors and obstacles follow, then refused orders and those who
/// were immobilised, then what concerns points and followers, then arrivals and exits from the top of the plan down, and then entries in the
/// order of their sources.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// The simulated time, in seconds.
    pub time: f64,
    /// The person to whom the event happened.
    pub agent: AgentId,
    /// Where the person was. For an exit that it only touched, this is the exit's nearest point.
    pub at: Local,
    /// What happened.
    pub kind: EventKind,
}

/// What an [`Event`] reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EventKind {
    /// The person came in from a source.
    Entered,
    /// The person reached the place that is its goal, or the host moved an avatar into an open exit.
    Arrived(PlaceId),
    /// The person's wait at a stop is over.
    Departed(PlaceId),
    /// The person found an exit or door closed that it had thought open.
    FoundClosed(PlaceId),
    /// The person found an obstacle that it had not known of.
    FoundObstacle(ObstacleId),
    /// The person left by this exit. Its id is stale from now on.
    Exited(PlaceId),
    /// The person was stopped for good.
    Immobilised,
    /// A behaviour gave a bad `"goal"`, `"speed"`, `"delay"` or `"detour"`. The order was ignored.
    OrderRefused(&'static str),
    /// The person was moved out of a door that closed on it, or out of a new obstacle.
    Displaced,
    /// The person has come to rest at or near its [point](crate::Goal::Point), or has caught up with the
    /// one whom it [follows](crate::Goal::Follow).
    ReachedGoal,
    /// The person's point, or the one whom it follows, is in a wall or cut off. The person walks to
    /// the nearest position that it can reach, and goes on if a way opens.
    GoalOutOfReach,
    /// The host has [removed](crate::Simulation::remove_place) a place that was the person's goal or
    /// chosen exit, or that its journey had yet to lead to.
    PlaceRemoved(PlaceId),
}

//! When one person next decides.

use crowd_core::{Agent, Bounds, Decision, Goal, Local, Status, Vec2};

/// The share of its speed at which somebody who is held up is taken to walk, when its next decision
/// is set. Otherwise two who block each other would never look again.
const LEAST_SPEED_SHARE: f32 = 0.25;
/// The share of a tick by which rounding may make a stride too long.
const ROUNDING: f32 = 2e-3;

/// The tick of somebody who is at rest, and decides only when it is woken.
pub(super) const NEVER: u64 = u64::MAX;

/// The clock's scales, and the number of the present tick.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tick {
    /// The space resolution, in metres.
    pub(super) resolution: f32,
    /// The length of a tick.
    pub(super) seconds: f32,
    /// The ticks in one step of the fair fixed clock. Nobody decides more often than that.
    pub(super) fair_ticks: u64,
    pub(super) number: u64,
}

/// The position that a person last sent to its neighbours.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Broadcast {
    /// The person has sent none, since it is new or has been put somewhere else.
    #[default]
    Never,
    /// The person sent its position at the end of its last stride, and has not moved since.
    Current,
    /// The person was here when it last sent its position.
    At(Local),
}

/// When one person next decides, and what wakes it. Ticks are counted from 1, so the default is not
/// in the calendar.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Schedule {
    /// The tick at whose end the person falls due.
    pub(super) due: u64,
    /// The tick for which the person is in the calendar. That is past, or else no later than `due`.
    pub(super) queued_for: u64,
    /// The low bits of the tick at whose start the person last decided.
    pub(super) decided_at: u32,
    /// How near a neighbour's move must end to wake the person, in metres.
    pub(super) wake_radius: f32,
    pub(super) broadcast: Broadcast,
    /// Whether the person falls due because of a neighbour's message, and not at the end of its
    /// stride.
    pub(super) is_woken_early: bool,
}

impl Schedule {
    /// For how many ticks the last decision will have held at the end of tick `now`.
    pub(super) fn ticks_held(&self, now: u64) -> u32 {
        (now as u32).wrapping_sub(self.decided_at).saturating_add(1)
    }

    /// The schedule that follows a decision.
    pub(super) fn after(self, agent: Agent<'_>, decision: &Decision, tick: Tick) -> Self {
        let at = decision.position();
        let (broadcast, covered) = match self.broadcast {
            Broadcast::At(from) if from.distance(at) < tick.resolution => {
                (self.broadcast, from.distance(at))
            }
            Broadcast::Current => (Broadcast::At(at), 0.0),
            _ => (Broadcast::Never, 0.0),
        };
        let ticks = ticks_for(agent, decision, covered, tick);
        Self {
            due: if ticks < 1e15 { tick.number + ticks as u64 - 1 } else { NEVER },
            queued_for: self.queued_for,
            decided_at: tick.number as u32,
            wake_radius: decision.heeds_within(),
            broadcast,
            is_woken_early: false,
        }
    }
}

/// The whole ticks for which a decision holds, at least 1. Somebody who was woken in mid-stride has
/// `covered` some of that, and has only the rest to go.
fn ticks_for(agent: Agent<'_>, decision: &Decision, covered: f32, tick: Tick) -> f32 {
    let whole = |seconds: f32| (seconds / tick.seconds + ROUNDING).floor().max(1.0);
    if decision.is_at_rest() {
        return f32::INFINITY;
    } else if agent.world().is_cellular() {
        return if decision.holds_for().is_finite() { whole(decision.holds_for()) } else { 1.0 };
    }
    let speed = decision.velocity().length();
    let stride = (tick.resolution - covered) / speed;
    let ticks = whole(stride.min(tick.resolution / (LEAST_SPEED_SHARE * decision.speed())));
    let ticks = ticks.max(tick.fair_ticks as f32).min(whole(decision.holds_for()));
    if ticks == 1.0 || agent.status() != Status::Walking {
        return ticks;
    }
    ticks_to_arrive(agent, decision.velocity() * tick.seconds, ticks)
}

/// The ticks until a person enters an exit or its goal, if it walks `step` in each, but at most
/// `most`. So somebody who creeps is brought up to date as it arrives.
fn ticks_to_arrive(agent: Agent<'_>, step: Vec2, most: f32) -> f32 {
    let at = agent.position();
    let stride = step.length() * most;
    let world = agent.world();
    let goal = if let Goal::To(id) = agent.goal() { world.place_by_id(id) } else { None };
    // The search is a centimetre wider than the test that follows, to allow for rounding.
    let ends = world.exits_in(Bounds::around([at]).grown(stride + 0.01)).chain(goal);
    let near = ends.filter(|place| place.region().bounds().grown(stride).contains(at));
    let ahead = near.map(|place| place.region().offset_from(at)).filter(|way| way.dot(step) > 0.0);
    ahead.map(|way| (way.length_squared() / way.dot(step)).ceil().max(1.0)).fold(most, f32::min)
}

//! When one person next decides.

use crowd_core::{Agent, Decision, Goal, Local, Status, Vec2};
use serde::{Deserialize, Serialize};

/// Somebody who is held up decides as often as if it walked at this share of its speed. Otherwise
/// two who block each other would never look again.
const HELD_UP: f32 = 0.25;
/// The share of a tick by which rounding may make a stride too long.
const ROUNDING: f32 = 2e-3;

pub(super) const NEVER: u64 = u64::MAX;

/// The clock's scales, and the number of the present tick.
#[derive(Clone, Copy, Debug)]
pub(super) struct Beat {
    pub(super) resolution: f32,
    pub(super) tick: f32,
    /// The ticks in one step of the fair fixed clock. Nobody decides more often than that.
    pub(super) fair_ticks: u64,
    pub(super) number: u64,
}

/// What a person's neighbours know of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) enum Told {
    /// It is new, or has been put somewhere else.
    #[default]
    Nothing,
    /// It told them at the end of its last stride, and has not moved since.
    Everything,
    /// It was here when it last told them.
    At(Local),
}

/// What the clock keeps for a person. Ticks are counted from 1, so the default has no booking.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Entry {
    /// The tick at whose end it falls due.
    pub(super) due: u64,
    /// The tick for which it is in the calendar. That is past, or else no later than `due`.
    pub(super) booked: u64,
    /// The low bits of the tick at whose start it last decided.
    pub(super) decided: u32,
    pub(super) heeds_within: f32,
    pub(super) told: Told,
    /// Whether it falls due because it has heard from another, and not at the end of its stride.
    pub(super) has_heard: bool,
}

impl Entry {
    /// For how many ticks its last decision will have held at the end of this one.
    pub(super) fn ticks_held(&self, now: u64) -> u32 {
        (now as u32).wrapping_sub(self.decided).saturating_add(1)
    }

    /// The same after a decision.
    pub(super) fn after(self, agent: Agent<'_>, decision: &Decision, beat: Beat) -> Self {
        let at = decision.position();
        let (told, covered) = match self.told {
            Told::At(from) if from.distance(at) < beat.resolution => (self.told, from.distance(at)),
            Told::Everything => (Told::At(at), 0.0),
            _ => (Told::Nothing, 0.0),
        };
        let ticks = ticks_for(agent, decision, covered, beat);
        Self {
            due: if ticks < 1e15 { beat.number + ticks as u64 - 1 } else { NEVER },
            booked: self.booked,
            decided: beat.number as u32,
            heeds_within: decision.heeds_within(),
            told,
            has_heard: false,
        }
    }
}

/// The whole ticks for which a decision holds, at least 1. Somebody who was woken in mid-stride has
/// `covered` some of that, and has only the rest to go.
fn ticks_for(agent: Agent<'_>, decision: &Decision, covered: f32, beat: Beat) -> f32 {
    let whole = |seconds: f32| (seconds / beat.tick + ROUNDING).floor().max(1.0);
    if decision.is_at_rest() {
        return f32::INFINITY;
    } else if agent.world().is_cellular() {
        return if decision.holds_for().is_finite() { whole(decision.holds_for()) } else { 1.0 };
    }
    let speed = decision.velocity().length();
    let stride = (beat.resolution - covered) / speed;
    let ticks = whole(stride.min(beat.resolution / (HELD_UP * decision.speed())));
    let ticks = ticks.max(beat.fair_ticks as f32).min(whole(decision.holds_for()));
    if ticks == 1.0 || agent.status() != Status::Walking {
        return ticks;
    }
    ticks_to_arrive(agent, decision.velocity() * beat.tick, ticks)
}

/// When it enters an exit or its goal, if it walks `step` in each tick, but at most `most`. So
/// somebody who creeps is brought up to date as it arrives.
fn ticks_to_arrive(agent: Agent<'_>, step: Vec2, most: f32) -> f32 {
    let (at, stride) = (agent.position(), step.length() * most);
    let near = agent.world().places().iter().filter(|place| {
        place.region().bounds().grown(stride).contains(at)
            && (place.is_exit() || agent.goal() == Goal::To(place.id()))
    });
    let ahead = near.map(|place| place.region().offset_from(at)).filter(|way| way.dot(step) > 0.0);
    ahead.map(|way| (way.length_squared() / way.dot(step)).ceil().max(1.0)).fold(most, f32::min)
}

//! The velocity model's fixed constants, in metres and seconds. `plain` shows where each is used.
//!
//! A neighbour is *opposing* if it stands or comes the other way, and otherwise *aligned*.

use crowd_core::Vec2;

// Which neighbours count.

/// How far a person looks, from centre to centre. Large bodies look a metre beyond their own width.
pub(super) const VIEW_DISTANCE: f32 = 2.0;
/// The free speed below which a person counts as standing.
pub(super) const LEAST_SPEED: f32 = 0.01;
/// The cosine between two headings below which they are oncoming.
pub(super) const ONCOMING_COSINE: f32 = -0.3;

// Choosing a way.

/// The ways to the left that are tried beside straight on, as cosine and sine. They are mirrored too.
pub(super) const WAYS: [Vec2; 4] =
    [Vec2::new(0.98, 0.199), Vec2::new(0.9, 0.436), Vec2::new(0.7, 0.714), Vec2::new(0.3, 0.954)];
/// The gap between two bodies beyond which neither is in the other's way.
pub(super) const AVOIDANCE_GAP: f32 = 1.6;
/// The longest time ahead for which a neighbour's position is predicted.
pub(super) const ANTICIPATION_TIME: f32 = 1.0;
/// How much a neighbour who goes the same way blocks a way, against 1 for one who stands.
pub(super) const ALIGNED_WEIGHT: f32 = 0.55;
/// How much an oncoming neighbour blocks a way, against 1 for one who stands.
pub(super) const ONCOMING_WEIGHT: f32 = 2.0;
/// The width that a neighbour blocks to each side, over the sum of the radii.
pub(super) const BLOCKED_WIDTH: f32 = 1.5;
/// The shift to the left that breaks the tie with a neighbour who is dead ahead.
pub(super) const TIE_BREAK_OFFSET: f32 = 0.005;
/// The score that a wholly blocked way keeps, so that such ways can still be ranked.
pub(super) const LEAST_FREEDOM: f32 = 0.02;
/// The share of a way's score that turning a right angle would cost a person at rest.
pub(super) const TURN_COST_AT_REST: f32 = 0.3;
/// The share of a way's score that turning a right angle would cost a person at full speed.
pub(super) const TURN_COST_AT_SPEED: f32 = 0.58;
/// The bonus for going on to the side already taken, which stops a person from dithering.
pub(super) const SIDE_PERSISTENCE: f32 = 0.2;
/// The bonus for turning away from each oncoming neighbour. It makes lanes form.
pub(super) const EVASION_GAIN: f32 = 0.2;
/// The most that the bonuses for turning away from neighbours add up to.
pub(super) const EVASION_LIMIT: f32 = 0.5;
/// The offset to the side at which a neighbour gives its full bonus for turning away.
pub(super) const EVASION_OFFSET: f32 = 0.3;
/// The share of [`EVASION_GAIN`] for turning away from an aligned neighbour who has stopped.
pub(super) const OVERTAKING_SHARE: f32 = 0.6;
/// How much of the wish to overtake each oncoming neighbour cancels. In counterflow a person then
/// keeps to its lane.
pub(super) const LANE_KEEPING_GAIN: f32 = 4.0;
/// The most of the wish to overtake that the oncoming cancel. Above 1 it turns into following.
pub(super) const LANE_KEEPING_LIMIT: f32 = 1.3;
/// How far along a way walls count against it.
pub(super) const WALL_LOOK_AHEAD: f32 = 0.35;
/// The time constant with which a person turns to the way that it has chosen.
pub(super) const TURNING_TIME: f32 = 0.12;

// Choosing a speed.

/// Half the width of the strip ahead in which a person feels the density.
pub(super) const STRIP_HALF_WIDTH: f32 = 0.85;
/// The distance ahead over which the weights of the density strip fade in.
pub(super) const STRIP_FADE_DEPTH: f32 = 0.8;
/// The integral of the weights over the density strip, in square metres.
pub(super) const STRIP_AREA: f32 =
    4.0 / 3.0 * STRIP_HALF_WIDTH * (0.75 * VIEW_DISTANCE - 0.5 * STRIP_FADE_DEPTH);
/// The speed below which density alone slows nobody.
pub(super) const LEAST_CROWD_SPEED: f32 = 0.33;
/// The share of the lead in speed of those ahead that lifts the limit from density.
pub(super) const SPEED_MATCHING: f32 = 0.5;
/// The time gap T that a person keeps to an opposing neighbour.
pub(super) const OPPOSING_TIME_GAP: f32 = 0.66;
/// The speed S at which a person brushes past an opposing neighbour.
pub(super) const OPPOSING_PASSING_SPEED: f32 = 0.75;
/// The overlap at which creeping ends.
pub(super) const CREEP_DEPTH: f32 = 0.04;
/// The speed that having the right of way adds.
pub(super) const RIGHT_OF_WAY_SPEED: f32 = 0.2;
/// The share of its free speed below which a person is held up, and may grow impatient.
pub(super) const HELD_UP_SPEED_SHARE: f32 = 0.2;
/// The gap within which an opposing neighbour makes somebody who is held up grow impatient.
pub(super) const HELD_UP_GAP: f32 = 0.25;
/// The share of its free speed that neighbours must allow a person, for walls alone to be what holds
/// it up. That also makes it impatient.
pub(super) const UNHINDERED_SPEED_SHARE: f32 = 0.9;
/// The share of its speed that a person loses in the step in which its heading turns right round.
/// Otherwise it could hop to and fro across the one row of cells that leads into a gate.
pub(super) const REVERSAL_SLOWDOWN: f32 = 0.7;
/// The impatience above which a person also tries sides at random.
pub(super) const RANDOM_BIAS_IMPATIENCE: f32 = 0.9;
/// The greatest bonus for the side that is tried at random.
pub(super) const RANDOM_BIAS_LIMIT: f32 = 2.0;
/// How long a person keeps to the side that it has drawn.
pub(super) const RANDOM_BIAS_INTERVAL: f64 = 2.0;
/// How long full impatience takes to pass.
pub(super) const CALMING_TIME: f32 = 3.0;

// Being pushed.

/// The speed at which bodies part, for each metre of overlap.
pub(super) const PARTING_RATE: f32 = 3.5;
/// The share of [`PARTING_RATE`] with which somebody who has the right of way gives ground.
pub(super) const LEADER_PARTING_SHARE: f32 = 0.33;
/// The share of [`PARTING_RATE`] with which two people part while they squeeze past each other.
pub(super) const SQUEEZE_PARTING_SHARE: f32 = 0.15;
/// The share of a full squeeze that somebody who stands puts up with before it gives ground.
pub(super) const STANDING_SQUEEZE_SHARE: f32 = 0.3;
/// The share of a push along the pusher's heading that somebody who stands resists, so that it
/// gives ground to the side.
pub(super) const STANDING_RESISTANCE: f32 = 0.8;
/// The speed at which two who walk shoulder to shoulder drift apart.
pub(super) const LATERAL_DRIFT_SPEED: f32 = 0.2;
/// The gap at which two who walk side by side stop drifting apart.
pub(super) const LATERAL_DRIFT_GAP: f32 = 0.125;
/// The drift from a wall for each metre walked and each metre within the margin.
pub(super) const WALL_DRIFT: f32 = 4.4;
/// The least time in which a person closes its gap to a wall or a rigid body.
pub(super) const WALL_TIME: f32 = 0.15;
/// A speed of closing on a rigid body that counts as rounding, so that people still slide along it.
pub(super) const LEAST_CLOSING: f32 = 1e-5;
/// The gap to a body beyond which a wall is ignored.
pub(super) const WALL_GAP: f32 = 0.6;
/// The speed at which even a slow person can be pushed.
pub(super) const PUSHED_SPEED: f32 = 0.5;

// Stepping.

/// The farthest that a person walks on one decision.
pub(super) const LONGEST_STRIDE: f64 = 0.3;
/// The longest that somebody who is pushed keeps its velocity, on an event clock.
pub(super) const PUSHED_HOLD_TIME: f32 = 0.15;

//! The velocity model's numbers, for its shader.

use super::constants::*;
use super::{RANDOM_BIAS, Velocity};
use crate::movement::giving_way;
use crate::movement::memo::{IMPATIENCE_STEPS, QUARTER, VEER_STEPS};
use crate::movement::parting::{PARTING, SAME_POINT};
use crate::movement::rigid::{PARKED_GAP, RIGID_RADIUS};
use crate::portable::{Numbers, named};

impl Velocity {
    /// The constants and parameters that `crowd-gpu` gives its shader.
    #[doc(hidden)]
    pub fn numbers(&self) -> Numbers {
        let constants = [
            named![
                SAME_POINT,
                QUARTER,
                IMPATIENCE_STEPS,
                VEER_STEPS,
                VIEW_DISTANCE,
                LEAST_SPEED,
                ONCOMING_COSINE
            ],
            named![
                AVOIDANCE_GAP,
                ANTICIPATION_TIME,
                BLOCKED_WIDTH,
                TIE_BREAK_OFFSET,
                LEAST_FREEDOM,
                SIDE_PERSISTENCE,
                OVERTAKING_SHARE,
                WALL_LOOK_AHEAD
            ],
            named![TURNING_TIME, STRIP_AREA, LEAST_CROWD_SPEED, SPEED_MATCHING, CREEP_DEPTH],
            named![
                RIGHT_OF_WAY_SPEED,
                UNHINDERED_SPEED_SHARE,
                REVERSAL_SLOWDOWN,
                CALMING_TIME,
                PARTING_RATE,
                LEADER_PARTING_SHARE
            ],
            named![
                SQUEEZE_PARTING_SHARE,
                STANDING_SQUEEZE_SHARE,
                STANDING_RESISTANCE,
                WALL_DRIFT,
                WALL_TIME,
                WALL_GAP,
                PUSHED_SPEED
            ],
            named![RIGID_RADIUS, PARKED_GAP, LEAST_CLOSING],
            giving_way::constants(),
            named![ALIGNED_WEIGHT, ONCOMING_WEIGHT, TURN_COST_AT_REST, TURN_COST_AT_SPEED],
            named![
                EVASION_GAIN,
                EVASION_LIMIT,
                EVASION_OFFSET,
                LANE_KEEPING_GAIN,
                LANE_KEEPING_LIMIT
            ],
            named![STRIP_HALF_WIDTH, STRIP_FADE_DEPTH, OPPOSING_TIME_GAP, OPPOSING_PASSING_SPEED],
            named![HELD_UP_SPEED_SHARE, HELD_UP_GAP, LATERAL_DRIFT_SPEED, LATERAL_DRIFT_GAP],
            named![RANDOM_BIAS_IMPATIENCE, RANDOM_BIAS_LIMIT],
            vec![
                ("COSINES", WAYS.map(|way| way.x).to_vec()),
                ("SINES", WAYS.map(|way| way.y).to_vec()),
            ],
        ];
        let parameters = [
            named![self.parameters => time_gap, passing_speed, staggering, crowd_speed, creep],
            named![self.parameters => wall_margin, keep_right, patience, squeeze],
        ];
        Numbers {
            constants: constants.concat(),
            parameters: parameters.concat(),
            wall_gap: WALL_GAP,
            partings: PARTING,
            whims: (RANDOM_BIAS, RANDOM_BIAS_INTERVAL),
        }
    }
}

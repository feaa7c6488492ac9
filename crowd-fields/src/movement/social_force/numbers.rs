//! The social force model's numbers, for its shader.

use super::patience::{
    BLOCKING_GAP, FADE_END, FADE_START, IMPATIENCE_UPDATE_STEPS, ONCOMING_COSINE, SQUEEZE_END,
    SQUEEZE_SHARE, SQUEEZE_START,
};
use super::{
    ANISOTROPY_LIMIT, EXPONENT_LIMIT, FIDGET_INTERVAL, FIDGETING, KEEP_RIGHT_OFFSET, PUSHED_SPEED,
    SPEED_LIMIT_FACTOR, STUCK_SPEED_SHARE, SocialForce, WALL_PUSH_SHARE,
};
use crate::movement::giving_way;
use crate::movement::memo::{IMPATIENCE_STEPS, QUARTER, VEER_STEPS};
use crate::movement::parting::{PARTING, SAME_POINT};
use crate::movement::rigid::{PARKED_GAP, RIGID_RADIUS};
use crate::portable::{Numbers, named};

impl SocialForce {
    /// The constants and parameters that `crowd-gpu` gives its shader.
    #[doc(hidden)]
    pub fn numbers(&self) -> Numbers {
        let constants = [
            named![
                SAME_POINT,
                EXPONENT_LIMIT,
                ANISOTROPY_LIMIT,
                KEEP_RIGHT_OFFSET,
                STUCK_SPEED_SHARE,
                SPEED_LIMIT_FACTOR,
                PUSHED_SPEED,
                WALL_PUSH_SHARE
            ],
            named![QUARTER, IMPATIENCE_STEPS, VEER_STEPS, RIGID_RADIUS, PARKED_GAP],
            named![IMPATIENCE_UPDATE_STEPS, ONCOMING_COSINE, BLOCKING_GAP, SQUEEZE_SHARE],
            named![FADE_START, FADE_END, SQUEEZE_START, SQUEEZE_END],
            giving_way::constants(),
        ];
        let parameters = [
            named![self.parameters => mass, relaxation_time, repulsion, repulsion_range, fidget],
            named![self.parameters => rear_weight, stiffness, friction, navigation_weight],
            named![self.parameters => collision_weight, steering, view_distance, footing],
            vec![
                ("walls_hold_back", self.parameters.walls_hold_back.into()),
                ("view_cosine", self.view_cosine),
                ("impatience_rate", self.impatience_rate()),
                ("cut_off", self.cut_off),
            ],
        ];
        Numbers {
            constants: constants.concat(),
            parameters: parameters.concat(),
            wall_gap: self.cut_off,
            partings: PARTING,
            whims: (FIDGETING, FIDGET_INTERVAL),
        }
    }
}

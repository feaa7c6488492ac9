//! The social force model's numbers, for its shader.

use super::{
    EXPONENT_LIMIT, FIDGET_SPELL, FIDGETING, HEEDED, HURRY, JOSTLE, KEEP_RIGHT, STUCK, SocialForce,
    WALL_SWAY,
};
use crate::movement::parting::{PARTING, SAME_POINT};
use crate::portable::{Numbers, named};

impl SocialForce {
    #[doc(hidden)]
    pub fn numbers(&self) -> Numbers {
        let constants =
            named![SAME_POINT, EXPONENT_LIMIT, HEEDED, KEEP_RIGHT, STUCK, HURRY, JOSTLE, WALL_SWAY];
        let parameters = [
            named![self.parameters => mass, relaxation_time, repulsion, repulsion_range, fidget],
            named![self.parameters => rear_weight, stiffness, friction, navigation_weight],
            named![self.parameters => collision_weight, steering, view_distance],
            vec![
                ("walls_hold_back", self.parameters.walls_hold_back.into()),
                ("view_cosine", self.view_cosine),
                ("cut_off", self.cut_off),
            ],
        ];
        Numbers {
            constants,
            parameters: parameters.concat(),
            wall_gap: self.cut_off,
            partings: PARTING,
            whims: (FIDGETING, FIDGET_SPELL),
        }
    }
}

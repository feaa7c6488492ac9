//! What a person keeps between steps, in the engine's 32 bits.
//!
//! From the lowest bit: 8 for its heading, which neighbours read, 12 for its impatience and 12 for
//! its veer. Nobody veers by a right angle, so the two lowest codes of veer hold a [`Stance`] instead.
//! Checkpoints keep these bits, so a change of the layout needs a migration.

use crowd_core::{Agent, Vec2};

/// The steps of heading in each quarter of a turn.
pub(super) const QUARTER: f32 = 63.0;
/// The code of an impatience of 1.
pub(super) const IMPATIENCE_STEPS: f32 = 4095.0;
/// The code of a veer of 1.
pub(super) const VEER_STEPS: f32 = 2047.0;
/// The code of [`Stance::Backing`], in place of a veer.
const BACKING: u32 = 0x800;
/// The code of [`Stance::Pressing`], in place of a veer.
const PRESSING: u32 = 0x801;

/// The unit vector for each code. Code 0 is for somebody who stands.
const HEADINGS: [Vec2; 256] = {
    let mut headings = [Vec2::ZERO; 256];
    let mut code = 1;
    while code < 256 {
        let y = ((code % 128) as f32 - QUARTER - 1.0) / QUARTER;
        let x = if code < 128 { 1.0 - y.abs() } else { y.abs() - 1.0 };
        // Newton's method, since `sqrt` is not `const`.
        let mut length = 1.0;
        let mut round = 0;
        while round < 5 {
            length = 0.5 * (length + (x * x + y * y) / length);
            round = round + 1;
        }
        headings[code] = Vec2::new(x / length, y / length);
        code += 1;
    }
    headings
};

/// Where a person is in [giving way](super::giving_way). Unless that is ordinary, it keeps no veer,
/// and its impatience is how near it is to being cornered.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Stance {
    Ordinary,
    /// It backs, or waits for one who has the right of way.
    Backing,
    /// It follows its route again, since it is cornered or need give way no longer.
    Pressing,
}

/// A person's state between steps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Memo {
    /// The direction of the person's route, or the way that it backs, to a degree. It is zero if
    /// the person stands.
    pub(super) heading: Vec2,
    /// How near the person is to squeezing past in full, from 0 to 1.
    pub(super) impatience: f32,
    /// The sine of the angle from the heading to the way that the person walks, leftward.
    pub(super) veer: f32,
    pub(super) stance: Stance,
}

impl Memo {
    #[inline(always)]
    pub(super) fn of(agent: Agent<'_>) -> Self {
        Self::from_bits(agent.world().agents().memos()[agent.row()])
    }

    #[inline(always)]
    pub(super) fn is_backing(bits: u32) -> bool {
        bits >> 20 == BACKING
    }

    #[inline(always)]
    pub(super) fn heading_in(bits: u32) -> Vec2 {
        HEADINGS[usize::from(bits as u8)]
    }

    #[inline(always)]
    pub(super) fn from_bits(bits: u32) -> Self {
        let (stance, veer) = match bits >> 20 {
            BACKING => (Stance::Backing, 0),
            PRESSING => (Stance::Pressing, 0),
            _ => (Stance::Ordinary, bits as i32 >> 20),
        };
        Self {
            heading: Self::heading_in(bits),
            impatience: (bits >> 8 & 0xfff) as i32 as f32 * (1.0 / IMPATIENCE_STEPS),
            veer: veer as f32 * (1.0 / VEER_STEPS),
            stance,
        }
    }

    #[inline(always)]
    pub(super) fn to_bits(self) -> u32 {
        // Adding this leaves the nearest whole number in the low bits, and is quicker than a cast.
        let rounded = |value: f32| (value + 12_582_912.0).to_bits();
        let Vec2 { x, y } = self.heading;
        let code = rounded(y / (x.abs() + y.abs()) * QUARTER + QUARTER + 1.0) & 127
            | u32::from(x < 0.0) << 7;
        let heading = if self.heading == Vec2::ZERO { 0 } else { code };
        // Rounded towards 0, so that a veer dies away however short the step.
        let veer = rounded(self.veer * VEER_STEPS - 0.49f32.copysign(self.veer));
        let veer = match self.stance {
            Stance::Ordinary => veer,
            Stance::Backing => BACKING,
            Stance::Pressing => PRESSING,
        };
        heading | (rounded(self.impatience * IMPATIENCE_STEPS) & 0xfff) << 8 | veer << 20
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bits_in_checkpoints_keep_their_meaning() {
        let memo = Memo::from_bits(0x900f_ff7f);
        let heading = Vec2::new(0.0, 1.0);
        let veer = -1792.0 * (1.0 / 2047.0);
        assert_eq!(memo, Memo { heading, impatience: 1.0, veer, stance: Stance::Ordinary });
        for (bits, stance) in [(0x800f_ff7f, Stance::Backing), (0x801f_ff7f, Stance::Pressing)] {
            let memo = Memo { veer: 0.0, stance, ..memo };
            assert_eq!((Memo::from_bits(bits), memo.to_bits()), (memo, bits));
        }
        assert_eq!(Memo::heading_in(0xc0), Vec2::new(-1.0, 0.0));
    }

    #[test]
    fn a_memo_comes_back_as_it_went_in() {
        for step in 0..=1000 {
            let share = step as f32 / 1000.0;
            let angle = step as f32 * 0.0063;
            let heading = Vec2::new(angle.cos(), angle.sin());
            let memo = Memo {
                heading,
                impatience: share,
                veer: 0.99 * (2.0 * share - 1.0),
                stance: Stance::Ordinary,
            };
            let back = Memo::from_bits(memo.to_bits());
            assert!((back.heading - heading).length() < 1f32.to_radians(), "{memo:?}: {back:?}");
            assert!(
                (back.impatience - memo.impatience).abs() < 2e-4
                    && (back.veer - memo.veer).abs() < 5e-4
            );
        }
        assert_eq!(
            Memo { heading: Vec2::ZERO, impatience: 0.0, veer: 0.0, stance: Stance::Ordinary }
                .to_bits(),
            0
        );
    }
}

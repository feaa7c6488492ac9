//! What a person wants to do in one step, and who gets a cell that several want.

use crowd_core::Stream;

use super::floor::Floor;
use crate::spot::OWN;

/// Moves name one of the nine spots.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Wish {
    /// It stands, by choice or because it must.
    #[default]
    Stay,
    /// Its last step is not over.
    Stride,
    /// To go to the centre of its own cell first.
    Settle,
    /// To step to a free cell.
    Step(u8),
    /// To change places with whoever is there.
    Swap(u8),
}

impl Wish {
    /// Keeps only what others need to know.
    #[inline]
    pub(super) fn to_byte(self) -> u8 {
        match self {
            Self::Step(spot) => 0x10 | spot,
            Self::Swap(spot) => 0x20 | spot,
            Self::Stay | Self::Stride | Self::Settle => 0,
        }
    }

    #[inline]
    pub(super) fn from_byte(byte: u8) -> Self {
        match byte >> 4 {
            1 => Self::Step(byte & 15),
            2 => Self::Swap(byte & 15),
            _ => Self::Stay,
        }
    }

    /// The spot that the person on `cell` gets, once all have wished.
    ///
    /// Everybody who wants one cell makes the same draw from `lots`, so exactly one of them wins.
    #[inline]
    pub(super) fn granted(self, floor: &Floor, cell: usize, lots: &Stream) -> Option<usize> {
        // From the other end, a step to spot s is one to spot 8 − s.
        let (spot, wins) = match self {
            Self::Stay | Self::Stride => return None,
            Self::Settle => return Some(OWN),
            Self::Swap(spot) => {
                (spot, floor.wish(floor.at(cell, spot.into())) == Self::Swap(8 - spot))
            }
            Self::Step(spot) => {
                let (target, own) = (floor.at(cell, spot.into()), 1 << (8 - spot));
                let others = each_spot(floor.taken_around(target) & !own);
                let rivals = others.filter(|&other| {
                    floor.wish(floor.at(target, other)) == Self::Step(8 - other as u8)
                });
                let all = rivals.fold(own, |all, rival| all | 1 << rival);
                (spot, draw(all, lots, target) == usize::from(8 - spot))
            }
        };
        wins.then_some(spot.into())
    }
}

#[inline]
fn each_spot(mut spots: u16) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let spot = (spots != 0).then(|| spots.trailing_zeros() as usize);
        spots &= spots.wrapping_sub(1);
        spot
    })
}

/// One of the spots whose bits are set, each as likely. With none, the person's own.
#[inline]
pub(super) fn draw(spots: u16, lots: &Stream, cell: usize) -> usize {
    if spots.is_power_of_two() {
        return spots.trailing_zeros() as usize;
    }
    each_spot(spots)
        .nth(lots.clone().key(cell as u64).below(spots.count_ones() as usize))
        .unwrap_or(OWN)
}

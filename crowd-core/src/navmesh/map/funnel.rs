//! Funnels: all the taut ways that lead from a finish line through one chain of triangles.
//!
//! Left and right are as seen from the finish, looking out. A walker goes the other way.

use super::finish::FinishLine;
use crate::{Local, Vec2};

/// More than rounding can move a position on the largest plan, in metres.
const ROUNDING_M: f32 = 0.002;

/// The index of a [`Corner`] in its tree, or of none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct CornerId(u32);

impl CornerId {
    /// Stands for the finish line, where every chain of corners ends.
    const FINISH: Self = Self(u32::MAX);
}

/// The length of a way, in metres.
#[derive(Clone, Copy, Debug)]
pub(super) struct Length {
    /// The straight legs, from corner to corner.
    legs: f32,
    /// The arcs on which a body goes round those corners.
    arcs: f32,
}

impl Length {
    pub(super) fn metres(self) -> f32 {
        self.legs + self.arcs
    }

    pub(super) fn is_straight(self) -> bool {
        self.arcs == 0.0
    }

    /// What ways are compared by. An arc counts twice, which stands for the swerves past corners that
    /// a point misses. Otherwise people walk past the gate before them, to cut through the next at a slant.
    #[inline]
    pub(super) fn cost(self) -> f32 {
        self.legs + 2.0 * self.arcs
    }
}

/// A corner of the walls, with one taut way from it to the finish.
#[derive(Clone, Copy, Debug)]
pub(super) struct Corner {
    pub(super) at: Local,
    pub(super) length: Length,
    /// The unit vector along the edge of the corner's shadow, which is the way's first leg reversed.
    shadow: Vec2,
    next: CornerId,
}

/// The side of a funnel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Hand {
    Left,
    Right,
}

impl Hand {
    /// The sign of a cross product that turns this way.
    #[inline]
    pub(super) fn sign(self) -> f32 {
        if self == Self::Left { 1.0 } else { -1.0 }
    }
}

/// Where the way from a position first bends or ends.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bend {
    pub(super) corner: CornerId,
    /// The side of the way on which the corner's wall lies.
    pub(super) hand: Hand,
}

/// The ways through one edge (Lee and Preparata 1984). Those from the edge's ends meet at the apex.
#[derive(Clone, Copy, Debug)]
pub(super) struct Funnel {
    left: CornerId,
    right: CornerId,
    apex: Bend,
    /// The index of the finish line.
    line: u32,
}

/// The corners that funnels refer to. Each leads to the next, so ways share their common ends.
#[derive(Debug)]
pub(super) struct PathTree {
    corners: Vec<Corner>,
    lines: Vec<FinishLine>,
    /// The radius on which a body goes round a corner, in metres.
    pub(super) turning_radius: f32,
}

impl PathTree {
    pub(super) fn new(lines: &[FinishLine], turning_radius: f32) -> Self {
        Self { corners: Vec::new(), lines: lines.to_vec(), turning_radius }
    }

    /// The funnel of the triangle that holds a finish line, from where all ways are straight.
    pub(super) fn straight_to(line: usize) -> Funnel {
        let apex = Bend { corner: CornerId::FINISH, hand: Hand::Left };
        Funnel { left: CornerId::FINISH, right: CornerId::FINISH, apex, line: line as u32 }
    }

    /// The funnel through an edge of the triangle that `straight` belongs to.
    pub(super) fn open(&mut self, straight: &Funnel, left: Local, right: Local) -> Funnel {
        let left = self.add(straight, straight.apex, left);
        let right = self.add(straight, straight.apex, right);
        Funnel { left, right, ..*straight }
    }

    /// Parts a funnel at the far corner of its triangle. Returns the funnels on that corner's left and right.
    pub(super) fn split(&mut self, funnel: &Funnel, far_corner: Local) -> [Funnel; 2] {
        let bend = self.first_bend(funnel, far_corner);
        let middle = self.add(funnel, bend, far_corner);
        let apex_for = |hand: Hand| if bend.hand == hand { bend } else { funnel.apex };
        [
            Funnel { right: middle, apex: apex_for(Hand::Left), ..*funnel },
            Funnel { left: middle, apex: apex_for(Hand::Right), ..*funnel },
        ]
    }

    /// The corners at the left and right ends of a funnel's edge.
    pub(super) fn ends(&self, funnel: &Funnel) -> [&Corner; 2] {
        [funnel.left, funnel.right].map(|id| &self.corners[id.0 as usize])
    }

    /// Where the ways of a funnel meet, or else the middle of its finish line.
    pub(super) fn apex(&self, funnel: &Funnel) -> Local {
        let line = self.lines[funnel.line as usize].segment;
        self.corner(funnel.apex).map_or(line.start + line.span() * 0.5, |corner| corner.at)
    }

    /// Whether `at` is an end of the funnel's edge.
    #[inline]
    pub(super) fn ends_at(&self, funnel: &Funnel, at: Local) -> bool {
        let is_there =
            |id: CornerId| self.corners.get(id.0 as usize).is_some_and(|end| end.at == at);
        is_there(funnel.left) || is_there(funnel.right)
    }

    /// The length of the way from `at`, which is in the funnel's triangle.
    #[inline]
    pub(super) fn length(&self, funnel: &Funnel, at: Local) -> Length {
        self.length_by(funnel, self.first_bend(funnel, at), at)
    }

    #[inline]
    fn length_by(&self, funnel: &Funnel, bend: Bend, at: Local) -> Length {
        let leg = self.first_leg(funnel, bend, at);
        let metres = leg.length();
        let Some(corner) = self.corner(bend) else {
            return Length { legs: metres + self.lines[funnel.line as usize].distance, arcs: 0.0 };
        };
        let cosine = -corner.shadow.dot(leg) / metres.max(f32::MIN_POSITIVE);
        let arc = self.turning_radius * angle_of(cosine);
        Length { legs: metres + corner.length.legs, arcs: arc + corner.length.arcs }
    }

    /// Finds the first bend of the way from `at`, which is in the funnel's triangle.
    #[inline]
    pub(super) fn first_bend(&self, funnel: &Funnel, at: Local) -> Bend {
        for hand in [Hand::Left, Hand::Right] {
            for (id, corner) in self.chain(funnel, hand) {
                // Without the margin, rounding could put a position on the corner's own first leg
                // behind it, and its way would double back.
                let margin = if corner.shadow.dot(at - corner.at) > 0.0 { 0.0 } else { ROUNDING_M };
                if hand.sign() * corner.shadow.cross(at - corner.at) > margin {
                    return Bend { corner: id, hand };
                }
            }
        }
        funnel.apex
    }

    /// The vector from `at` to its first bend.
    #[inline]
    pub(super) fn first_leg(&self, funnel: &Funnel, bend: Bend, at: Local) -> Vec2 {
        match self.corner(bend) {
            Some(corner) => corner.at - at,
            None => -self.lines[funnel.line as usize].segment.offset_to(at),
        }
    }

    /// Whether the point of the finish line that is nearest to `at` lies between the line's ends.
    pub(super) fn faces_finish(&self, funnel: &Funnel, at: Local) -> bool {
        let line = self.lines[funnel.line as usize].segment;
        line.span().dot(at - line.start) > 0.0 && line.span().dot(at - line.end) < 0.0
    }

    /// The corner of a bend, unless the way ends there.
    #[inline]
    pub(super) fn corner(&self, bend: Bend) -> Option<&Corner> {
        self.corners.get(bend.corner.0 as usize)
    }

    /// The corners on one side of a funnel, from its edge up to but without its apex.
    #[inline]
    pub(super) fn chain(
        &self,
        funnel: &Funnel,
        hand: Hand,
    ) -> impl Iterator<Item = (CornerId, &Corner)> {
        let apex = funnel.apex.corner;
        let mut next = if hand == Hand::Left { funnel.left } else { funnel.right };
        std::iter::from_fn(move || {
            let corner = self.corners.get(next.0 as usize).filter(|_| next != apex)?;
            Some((std::mem::replace(&mut next, corner.next), corner))
        })
    }

    fn add(&mut self, funnel: &Funnel, bend: Bend, at: Local) -> CornerId {
        let length = self.length_by(funnel, bend, at);
        let shadow = -self.first_leg(funnel, bend, at).unit();
        self.corners.push(Corner { at, length, shadow, next: bend.corner });
        CornerId(self.corners.len() as u32 - 1)
    }
}

/// The angle with this cosine, in radians, to within 5%.
#[inline]
fn angle_of(cosine: f32) -> f32 {
    let squared_chord = (2.0 - 2.0 * cosine).max(0.0);
    // The series of twice the arcsine of half the chord, with a last term that gives π for a half turn.
    squared_chord.sqrt()
        * (1.0 + squared_chord * (1.0 / 24.0 + 0.0063 * squared_chord * squared_chord))
}

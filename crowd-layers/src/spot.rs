//! What a layer is asked about.

use std::cell::Cell;

use crowd_core::{Agent, Local, Point, Vec2};

/// The index of a person's own spot among the nine.
pub(crate) const OWN: usize = 4;

/// The offset of one of the nine spots, in spots.
#[inline]
pub(crate) fn offset(index: usize) -> Vec2 {
    const STEPS: [f32; 3] = [-1.0, 0.0, 1.0];
    Vec2::new(STEPS[index % 3], STEPS[index / 3])
}

/// Who else is on and round each of the nine spots.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Company {
    /// A bit for each spot that is taken.
    pub(crate) taken: u16,
    pub(crate) around: [u8; 9],
}

/// The 3 × 3 spots that one person chooses among, row by row from the bottom left. Its own is the
/// middle one.
#[derive(Debug)]
pub struct Around<'a> {
    agent: Agent<'a>,
    centre: Local,
    spacing: f32,
    /// Known at once on cells, and searched for in continuous space.
    pub(crate) company: Option<Company>,
    pub(crate) saw_nan: Cell<bool>,
}

impl<'a> Around<'a> {
    #[inline]
    pub(crate) fn new(
        agent: Agent<'a>,
        centre: Local,
        spacing: f32,
        company: Option<Company>,
    ) -> Self {
        Self { agent, centre, spacing, company, saw_nan: Cell::new(false) }
    }

    /// The spots round a person, `spacing` metres apart: for trying a layer out, or drawing it.
    pub fn of(agent: Agent<'a>, spacing: f32) -> Self {
        Self::new(agent, agent.position(), spacing, None)
    }

    /// The person who chooses.
    #[inline]
    pub fn agent(&self) -> Agent<'a> {
        self.agent
    }

    /// The middle spot's position.
    #[inline]
    pub fn centre(&self) -> Local {
        self.centre
    }

    /// The distance between spots in a row, in metres.
    #[inline]
    pub fn spacing(&self) -> f32 {
        self.spacing
    }

    /// One of the nine. An index past 8 wraps round.
    #[inline]
    pub fn spot(&self, index: usize) -> Spot<'_> {
        Spot { around: self, index: index % 9 }
    }
}

/// A spot that one person could step to.
#[derive(Clone, Copy, Debug)]
pub struct Spot<'a> {
    pub(crate) around: &'a Around<'a>,
    pub(crate) index: usize,
}

impl<'a> Spot<'a> {
    /// The person, where it stands now.
    #[inline]
    pub fn agent(&self) -> Agent<'a> {
        self.around.agent
    }

    /// The step to here, in metres: zero for the person's own spot.
    #[inline]
    pub fn step(&self) -> Vec2 {
        offset(self.index) * self.around.spacing
    }

    /// Where it is, in local coordinates.
    #[inline]
    pub fn position(&self) -> Local {
        self.around.centre + self.step()
    }

    /// Where it is, in the plan's coordinates.
    #[inline]
    pub fn point(&self) -> Point {
        self.agent().world().plan().to_point(self.position())
    }

    /// Whether somebody else is on it.
    pub fn is_taken(&self) -> bool {
        self.around.company.map_or_else(
            || self.others_within(0.5) > 0,
            |company| company.taken >> self.index & 1 != 0,
        )
    }

    /// How many others are on the eight spots round it, with no wall in between.
    pub fn people_around(&self) -> usize {
        let searched = || self.others_within(1.5) - self.others_within(0.5);
        self.around.company.map_or_else(searched, |company| company.around[self.index].into())
    }

    /// In a square that reaches this many spots each way.
    fn others_within(&self, spots: f32) -> usize {
        let (at, half) = (self.position(), spots * self.around.spacing);
        let near = self
            .agent()
            .world()
            .in_sight(at, 1.5 * half)
            .filter(|other| other.row() != self.agent().row());
        near.map(|other| other.position() - at)
            .filter(|offset| offset.x.abs().max(offset.y.abs()) < half)
            .count()
    }

    /// `value` cut to between 0 and 1. A NaN is noted, and counts as 0.
    #[inline]
    pub(crate) fn admit(&self, value: f32) -> f32 {
        if value.is_nan() {
            self.around.saw_nan.set(true);
            return 0.0;
        }
        value.clamp(0.0, 1.0)
    }
}

//! What a layer is asked about.

use std::cell::Cell;

use crowd_core::{Agent, Local, Point, Vec2, World};

/// The index of a person's own spot among the nine.
pub(crate) const OWN: usize = 4;
/// The most people in a batch. A set of them fits the bits of a `u64`.
pub(crate) const LANES: usize = 64;
/// The distance between the spots that a person looks at in continuous space, in metres.
pub(crate) const SPOT_SPACING_M: f32 = 0.4;

/// A number for each spot and person. People are innermost, so that loops over them vectorise.
pub(crate) type BySpot = [[f32; LANES]; 9];

/// The scores of a batch of [`Choosers`], one for each person and each of its nine spots.
#[derive(Clone, Debug)]
pub struct Scores(pub(crate) BySpot);

impl Scores {
    /// Creates scores that are all `score`.
    #[inline(always)]
    pub fn filled(score: f32) -> Self {
        Self([[score; LANES]; 9])
    }

    /// One spot's scores, by person. Entries past the last chooser mean nothing.
    ///
    /// # Panics
    /// If `index` is not below 9.
    #[inline(always)]
    pub fn spot(&self, index: usize) -> &[f32] {
        &self.0[index]
    }

    /// Mutably borrows one spot's scores, by person.
    ///
    /// # Panics
    /// If `index` is not below 9.
    #[inline(always)]
    pub fn spot_mut(&mut self, index: usize) -> &mut [f32] {
        &mut self.0[index]
    }
}

/// The offset of one of the nine spots from the middle one, in units of their spacing.
#[inline]
pub(crate) fn offset(index: usize) -> Vec2 {
    const X: [f32; 9] = [-1.0, 0.0, 1.0, -1.0, 0.0, 1.0, -1.0, 0.0, 1.0];
    const Y: [f32; 9] = [-1.0, -1.0, -1.0, 0.0, 0.0, 0.0, 1.0, 1.0, 1.0];
    Vec2::new(X[index], Y[index])
}

/// The surroundings of a batch of people who stand on cells, read from the grid in advance.
#[derive(Debug)]
pub(crate) struct CellSurroundings {
    /// Each person's column and row.
    pub(crate) coordinates: [[u32; 2]; LANES],
    /// For each person, a bit for each spot that no wall cuts off, its own included.
    pub(crate) reach: [u32; LANES],
    /// For each person, a bit for each spot that somebody else is on.
    pub(crate) taken: [u32; LANES],
    /// For each row of spots and each person, a byte for each spot with the number of others round
    /// it.
    pub(crate) around: [[u32; LANES]; 3],
}

impl CellSurroundings {
    pub(crate) const ALONE: Self = Self {
        coordinates: [[0; 2]; LANES],
        reach: [0; LANES],
        taken: [0; LANES],
        around: [[0; LANES]; 3],
    };

    #[inline(always)]
    pub(crate) fn people_around(&self, person: usize, spot: usize) -> u32 {
        self.around[spot / 3][person] >> (8 * (spot % 3)) & 0xff
    }
}

/// A batch of people, each of whom chooses among the 3 × 3 spots round its position.
///
/// Spots are numbered row by row from the bottom left, so a person's own is number 4.
#[derive(Debug)]
pub struct Choosers<'a> {
    world: &'a World,
    rows: [u32; LANES],
    len: usize,
    spacing: f32,
    pub(crate) on_cells: Option<CellSurroundings>,
    /// Whether the layer that is being applied has returned a NaN.
    pub(crate) saw_nan: Cell<bool>,
}

impl<'a> Choosers<'a> {
    /// Makes a batch of `people`, with spots `spacing` metres apart, to try a layer out. A batch
    /// holds at least 64 people, and any past its capacity are left out.
    ///
    /// # Panics
    /// If a person is not of `world`, when it is used.
    pub fn new(
        world: &'a World,
        people: impl IntoIterator<Item = Agent<'a>>,
        spacing: f32,
    ) -> Self {
        Self::of_rows(world, people.into_iter().map(|agent| agent.row()), spacing)
    }

    #[inline]
    pub(crate) fn of_rows(
        world: &'a World,
        rows: impl Iterator<Item = usize>,
        spacing: f32,
    ) -> Self {
        let mut choosers = Self {
            world,
            rows: [0; LANES],
            len: 0,
            spacing,
            on_cells: None,
            saw_nan: Cell::new(false),
        };
        for (stored, row) in choosers.rows.iter_mut().zip(rows) {
            *stored = row as u32;
            choosers.len += 1;
        }
        choosers
    }

    /// The number of people in the batch.
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether the batch has nobody.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The distance between spots in a row, in metres.
    #[inline]
    pub fn spacing(&self) -> f32 {
        self.spacing
    }

    /// A spot anywhere, as the first person would see it.
    pub(crate) fn spot_at(&self, at: Local) -> Spot<'_> {
        let own = self.spot(0, OWN);
        Spot { step: at - own.agent.position(), ..own }
    }

    /// The spot with this index, from 0 to 8, of the batch's `person`.
    ///
    /// # Panics
    /// If there is no such person or spot.
    #[inline]
    pub fn spot(&self, person: usize, index: usize) -> Spot<'_> {
        let agent = self
            .world
            .in_row(self.rows[..self.len][person] as usize)
            .expect("a chooser is of its world");
        Spot { choosers: self, agent, person, index, step: offset(index) * self.spacing }
    }
}

/// A spot that one person could step to.
#[derive(Clone, Copy, Debug)]
pub struct Spot<'a> {
    pub(crate) choosers: &'a Choosers<'a>,
    agent: Agent<'a>,
    pub(crate) person: usize,
    pub(crate) index: usize,
    step: Vec2,
}

impl<'a> Spot<'a> {
    /// The person who is considering the spot, at its present position.
    #[inline]
    pub fn agent(&self) -> Agent<'a> {
        self.agent
    }

    /// The step from the person to the spot, in metres. It is zero for the person's own spot.
    #[inline]
    pub fn step(&self) -> Vec2 {
        self.step
    }

    /// The cell of [`Plan::raster`](crowd_core::Plan::raster) that the spot lies in, if there is
    /// one.
    pub fn cell(&self) -> Option<crowd_core::Cell> {
        self.agent.world().plan().raster().cell_at(self.position())
    }

    /// The spot's position, in local coordinates.
    #[inline]
    pub fn position(&self) -> Local {
        let Some(cells) = &self.choosers.on_cells else { return self.agent.position() + self.step };
        // Counting from the raster's corner gives a cell the same centre from every side.
        let raster = self.agent.world().plan().raster();
        let [column, row] = cells.coordinates[self.person];
        let own = Vec2::new(column as f32 + 0.5, row as f32 + 0.5);
        raster.corner() + (own + offset(self.index)) * raster.cell_size()
    }

    /// The spot's position, in the plan's coordinates.
    #[inline]
    pub fn point(&self) -> Point {
        self.agent.world().plan().to_point(self.position())
    }

    /// Whether somebody else is on the spot.
    pub fn is_taken(&self) -> bool {
        match &self.choosers.on_cells {
            Some(cells) => cells.taken[self.person] >> self.index & 1 != 0,
            None => self.others_within(0.5) > 0,
        }
    }

    /// The number of other people on the eight spots round this one, with no wall in between.
    pub fn people_around(&self) -> usize {
        match &self.choosers.on_cells {
            Some(cells) => cells.people_around(self.person, self.index) as usize,
            None => self.others_within(1.5) - self.others_within(0.5),
        }
    }

    /// Counts the other people in sight within a square that reaches `spots` spacings each way.
    fn others_within(&self, spots: f32) -> usize {
        let at = self.position();
        let half = spots * self.choosers.spacing;
        // The factor covers the square's corners, which are √2 times as far as its sides.
        let near = self
            .agent
            .world()
            .in_sight(at, 1.5 * half)
            .filter(|other| other.row() != self.agent.row());
        near.map(|other| other.position() - at)
            .filter(|offset| offset.x.abs().max(offset.y.abs()) < half)
            .count()
    }

    /// Clamps a layer's value to between 0 and 1. A NaN is recorded, and counts as 0.
    #[inline]
    pub(crate) fn clamp_value(&self, value: f32) -> f32 {
        if value.is_nan() {
            self.choosers.saw_nan.set(true);
            return 0.0;
        }
        value.clamp(0.0, 1.0)
    }
}

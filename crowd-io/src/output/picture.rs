//! Pictures of a plan, with people or values on it.

use std::fmt;
use std::path::Path;

use crowd_core::measure::{Crowding, Square};
use crowd_core::{Agent, Bounds, Local, Point, Route, Segment, Status, Vec2, World};
use image::RgbImage;

use super::canvas::{Canvas, Colour, View, blend, to_png};
use super::scale::{HEAT, add_scale};
use crate::{Result, write_whole};

pub(super) const SOLID: Colour = [208.0, 211.0, 216.0];
pub(super) const GROUND: Colour = [255.0; 3];
pub(super) const WALL: Colour = [35.0, 38.0, 45.0];
pub(super) const EXIT: Colour = [25.0, 165.0, 85.0];
pub(super) const CLOSED: Colour = [120.0, 120.0, 120.0];
pub(super) const STOP: Colour = [140.0, 90.0, 190.0];
/// The colours of a person at rest, at half of its own speed, and at all of it.
pub(super) const SPEED_COLOURS: [Colour; 3] =
    [[205.0, 35.0, 45.0], [240.0, 165.0, 40.0], [35.0, 95.0, 200.0]];

/// The colour of the ground on which a hazard immobilises people.
const LETHAL: Colour = [240.0, 130.0, 120.0];
/// The colour of the ground that people avoid for a hazard.
const AVOIDED: Colour = [253.0, 226.0, 200.0];
const CASUALTY: Colour = [20.0, 20.0, 20.0];

/// The distance between two arrows.
const ARROW_SPACING_PX: f32 = 22.0;

/// The share of its own speed at which a person walks.
pub(crate) fn speed_share(agent: Agent<'_>) -> f32 {
    (agent.velocity().length() / agent.speed().max(1e-6)).min(1.0)
}

/// A picture of the plan as it is now, with at most 1,600 pixels on its longer side.
///
/// Open exits are green, closed ones grey, and stops are outlined in purple.
///
/// ```no_run
/// # fn draw(simulation: &crowd_core::Simulation) -> crowd_io::Result<()> {
/// crowd_io::Picture::new(simulation.world()).with_people().save("now.png")
/// # }
/// ```
#[must_use]
pub struct Picture<'a> {
    world: &'a World,
    pub(super) canvas: Canvas,
    /// The value at the end of the colour scale, if there is one.
    most: Option<f64>,
}

impl<'a> Picture<'a> {
    /// Starts a picture with only the plan and its places.
    pub fn new(world: &'a World) -> Self {
        Self::in_view(world, View::of(world.plan()))
    }

    pub(super) fn in_view(world: &'a World, view: View) -> Self {
        let plan = world.plan();
        let mut canvas = Canvas::new(view, SOLID);
        canvas.fill(plan.bounds(), GROUND, |at| f32::from(plan.contains(at)));
        Self { world, canvas, most: None }
    }

    /// Colours the ground of some squares of `side` metres, given by their centres, from white at 0 to dark red at
    /// `most`. The scale is drawn below the plan.
    pub fn with_squares(
        mut self,
        side: f64,
        most: f64,
        values: impl IntoIterator<Item = (Point, f64)>,
    ) -> Self {
        let plan = self.world.plan();
        for (centre, value) in values.into_iter().filter(|&(_, value)| value > 0.0) {
            let square = Bounds::around([plan.to_local(centre)]).grown(0.5 * side as f32);
            let colour = blend(&HEAT, (value / most) as f32);
            self.canvas
                .fill(square, colour, |at| f32::from(square.contains(at) && plan.contains(at)));
        }
        Self { most: Some(most), ..self }
    }

    /// Colours the ground by any value, such as a layer's, from white at 0 to dark red at `most`.
    /// Ground with no value is grey.
    pub fn with_values(mut self, most: f64, value: impl Fn(Local) -> Option<f32>) -> Self {
        let plan = self.world.plan();
        let colour = |at| value(at).map_or(CLOSED, |value| blend(&HEAT, value / most as f32));
        self.canvas.colour(plan.bounds(), |at| plan.contains(at).then(|| colour(at)));
        Self { most: Some(most), ..self }
    }

    /// Draws the directions of any vector field, as a lattice of arrows.
    pub fn with_arrows(mut self, vector: impl Fn(Local) -> Option<Vec2>) -> Self {
        let plan = self.world.plan();
        let spacing = ARROW_SPACING_PX * self.canvas.pixel();
        let counts = plan.bounds().size() / spacing;
        for (row, column) in (0..=counts.y as u32)
            .flat_map(|row| (0..=counts.x as u32).map(move |column| (row, column)))
        {
            let at = plan.bounds().min + Vec2::new(column as f32 + 0.5, row as f32 + 0.5) * spacing;
            let Some(along) = vector(at)
                .filter(|along| *along != Vec2::ZERO && along.is_finite() && plan.contains(at))
            else {
                continue;
            };
            let half = along.unit() * (0.33 * spacing);
            for tail in [-half, half * 0.4 + half.left() * 0.35, half * 0.4 - half.left() * 0.35] {
                self.canvas.stroke(Segment::new(at + tail, at + half), WALL);
            }
        }
        self
    }

    /// Shows a route: its distances in colour, and its directions as arrows.
    pub fn with_route(self, route: &dyn Route) -> Self {
        let raster = self.world.plan().raster();
        let distances = raster
            .open_cells()
            .step_by(1 + raster.len() / 1_000_000)
            .filter_map(|cell| route.distance(raster.centre(cell)));
        let most = (distances.fold(1.0, f32::max) / 4.0).ceil() * 4.0;
        self.with_values(most.into(), |at| route.distance(at)).with_arrows(|at| route.direction(at))
    }

    /// Shows a [`Crowding`]'s peak densities, up to a multiple of 4 a square metre.
    pub fn with_density(self, crowding: &Crowding) -> Self {
        self.with_peaks(crowding, 4.0, |square| square.peak_density)
    }

    /// Shows a [`Crowding`]'s peak pressures, up to a multiple of 400 N/m.
    pub fn with_pressure(self, crowding: &Crowding) -> Self {
        self.with_peaks(crowding, 400.0, |square| square.peak_pressure)
    }

    fn with_peaks(self, crowding: &Crowding, step: f64, value: fn(&Square) -> f64) -> Self {
        let squares = crowding.squares();
        let most = (squares.iter().map(value).fold(step, f64::max) / step).ceil() * step;
        self.with_squares(
            crowding.side(),
            most,
            squares.iter().map(|square| (square.centre, value(square))),
        )
    }

    /// Draws everybody: blue at its own speed, orange at half of it and red at rest.
    pub fn with_people(self) -> Self {
        self.with_people_in(|agent| blend(&SPEED_COLOURS, speed_share(agent)))
    }

    /// Colours the ground of hazards, and draws the immobilised in black.
    pub(crate) fn with_casualties(mut self, avoided: &[Bounds], lethal: &[Bounds]) -> Self {
        let world = self.world;
        for (strips, colour) in [(avoided, AVOIDED), (lethal, LETHAL)] {
            for &strip in strips {
                let cover = |at| f32::from(strip.contains(at) && world.plan().contains(at));
                self.canvas.fill(strip, colour, cover);
            }
        }
        let casualties = world.people().filter(|agent| agent.status() == Status::Immobilised);
        self.with_discs(casualties, |_| CASUALTY)
    }

    pub(super) fn with_people_in(self, colour: impl Fn(Agent<'_>) -> Colour) -> Self {
        let people = self.world.people();
        self.with_discs(people, colour)
    }

    fn with_discs(
        mut self,
        people: impl Iterator<Item = Agent<'a>>,
        colour: impl Fn(Agent<'_>) -> Colour,
    ) -> Self {
        let pixel = self.canvas.pixel();
        for agent in people {
            let centre = agent.live_position();
            let radius = agent.radius().max(2.0 * pixel);
            let cover = |at| (radius - centre.distance(at)) / pixel + 0.5;
            self.canvas.fill(Bounds::around([centre]).grown(radius), colour(agent), cover);
        }
        self
    }

    /// Writes the picture as a PNG.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save(self, path: impl AsRef<Path>) -> Result<()> {
        write_whole(path, self.into_png()?)
    }

    /// Encodes the picture as the bytes of a PNG.
    ///
    /// # Errors
    /// If it cannot be encoded.
    pub fn into_png(self) -> Result<Vec<u8>> {
        to_png(&self.into_image())
    }

    pub(super) fn into_image(self) -> RgbImage {
        let Self { world, mut canvas, most } = self;
        let pixel = canvas.pixel();
        world.plan().walls().iter().for_each(|wall| canvas.stroke(wall.segment(), WALL));
        for place in world.places().iter().filter(|place| !place.is_removed()) {
            let region = place.region();
            if place.is_exit() {
                let is_on = |at| region.offset_from(at).length() < 1.5 * pixel;
                let colour = if place.is_open() { EXIT } else { CLOSED };
                canvas.fill(region.bounds().grown(2.0 * pixel), colour, |at| {
                    0.75 * f32::from(is_on(at))
                });
            } else {
                region.edges().iter().for_each(|&edge| {
                    canvas.stroke(edge, if place.is_door() { CLOSED } else { STOP })
                });
            }
        }
        most.into_iter().fold(canvas.to_image(), |image, most| add_scale(&image, most))
    }
}

impl fmt::Debug for Picture<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Picture").field("most", &self.most).finish_non_exhaustive()
    }
}

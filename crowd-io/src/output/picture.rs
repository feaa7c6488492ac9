//! Pictures of a plan, with people or values on it.

use std::fmt;
use std::path::Path;

use crowd_core::{Agent, Bounds, Point, World};

use super::canvas::{Canvas, Colour, View, blend, to_png};
use super::scale::{HEAT, add_scale};
use crate::{Result, write_whole};

const SOLID: Colour = [208.0, 211.0, 216.0];
const GROUND: Colour = [255.0; 3];
const WALL: Colour = [35.0, 38.0, 45.0];
const EXIT: Colour = [25.0, 165.0, 85.0];
const SHUT: Colour = [120.0, 120.0, 120.0];
const STOP: Colour = [140.0, 90.0, 190.0];
/// At rest, at half of a person's own speed, and at all of it.
pub(super) const PACES: [Colour; 3] =
    [[205.0, 35.0, 45.0], [240.0, 165.0, 40.0], [35.0, 95.0, 200.0]];

/// The plan as it is now, 1,600 pixels across.
///
/// Open exits are green, closed ones grey, and stops are outlined in purple.
#[must_use]
pub struct Picture<'a> {
    world: &'a World,
    pub(super) canvas: Canvas,
    /// The value at the end of the colour scale, if there is one.
    most: Option<f64>,
}

impl<'a> Picture<'a> {
    /// The bare plan.
    pub fn new(world: &'a World) -> Self {
        let (plan, mut canvas) = (world.plan(), Canvas::new(View::of(world.plan()), SOLID));
        canvas.fill(plan.bounds(), GROUND, |at| f32::from(plan.contains(at)));
        Self { world, canvas, most: None }
    }

    /// Colours the ground of some squares, given by their centres, from white at 0 to dark red at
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

    /// Draws everybody: blue at its own speed, orange at half of it and red at rest.
    pub fn with_people(self) -> Self {
        self.with_people_in(|agent| {
            blend(&PACES, agent.velocity().length() / agent.speed().max(1e-6))
        })
    }

    pub(super) fn with_people_in(mut self, colour: impl Fn(Agent<'_>) -> Colour) -> Self {
        let pixel = self.canvas.pixel();
        for agent in self.world.people() {
            let (centre, radius) = (agent.position(), agent.radius().max(2.0 * pixel));
            let cover = |at| (radius - centre.distance(at)) / pixel + 0.5;
            self.canvas.fill(Bounds::around([centre]).grown(radius), colour(agent), cover);
        }
        self
    }

    /// Writes it as a PNG.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save(self, path: impl AsRef<Path>) -> Result<()> {
        let Self { world, mut canvas, most } = self;
        let pixel = canvas.pixel();
        world.plan().walls().iter().for_each(|wall| canvas.stroke(wall.segment(), WALL));
        for place in world.places() {
            let region = place.region();
            if place.is_exit() {
                let is_on = |at| region.offset_from(at).length() < 1.5 * pixel;
                let colour = if place.is_open() { EXIT } else { SHUT };
                canvas.fill(region.bounds().grown(2.0 * pixel), colour, |at| {
                    0.75 * f32::from(is_on(at))
                });
            } else {
                region.edges().iter().for_each(|&edge| {
                    canvas.stroke(edge, if place.is_door() { SHUT } else { STOP })
                });
            }
        }
        let image = most.into_iter().fold(canvas.to_image(), |image, most| add_scale(&image, most));
        write_whole(path, to_png(&image)?)
    }
}

impl fmt::Debug for Picture<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Picture").field("most", &self.most).finish_non_exhaustive()
    }
}

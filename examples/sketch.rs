//! Labelled drawings of a plan, as SVG.

use std::path::Path;

use crowd_core::{Plan, Point};
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::Result;
use crate::plot::{COLOURS, FONT, legend_width};

const WIDTH_PX: f64 = 880.0;
const MARGIN_PX: f64 = 10.0;
const LEGEND_HEIGHT_PX: i32 = 22;

/// A drawing of areas, paths and dots on a plan. Colours are given by number, such as
/// [`Sketch::BLUE`].
#[derive(Debug)]
#[must_use]
pub struct Sketch<'a> {
    plan: &'a Plan,
    shapes: Vec<(Shape, RGBColor)>,
    legend: Vec<(String, RGBColor)>,
}

#[derive(Debug)]
enum Shape {
    Area(String, Vec<Point>),
    Path(Vec<Point>),
    /// A disc whose radius is in metres.
    Dot {
        at: Point,
        radius: f64,
        opacity: f64,
    },
}

impl<'a> Sketch<'a> {
    /// The number of the colour blue.
    pub const BLUE: usize = 0;
    /// The number of the colour red.
    pub const RED: usize = 1;
    /// The number of the colour green.
    pub const GREEN: usize = 2;
    /// The number of the colour orange.
    pub const ORANGE: usize = 3;
    /// The number of the colour grey.
    pub const GREY: usize = 4;

    /// Starts a drawing that shows only the plan's walls.
    pub fn new(plan: &'a Plan) -> Self {
        Self { plan, shapes: Vec::new(), legend: Vec::new() }
    }

    /// Tints a polygon, and writes its name in its middle.
    pub fn area(&mut self, colour: usize, name: &str, corners: &[Point]) {
        self.shapes.push((Shape::Area(name.into(), corners.into()), COLOURS[colour]));
    }

    /// Draws a line through some points.
    pub fn path(&mut self, colour: usize, points: impl IntoIterator<Item = Point>) {
        self.shapes.push((Shape::Path(points.into_iter().collect()), COLOURS[colour]));
    }

    /// Draws a disc at each point, with a radius in metres and an opacity. The legend names the
    /// discs, unless `name` is empty.
    pub fn dots(
        &mut self,
        colour: usize,
        name: &str,
        [radius, opacity]: [f64; 2],
        points: impl IntoIterator<Item = Point>,
    ) {
        self.shapes.extend(
            points.into_iter().map(|at| (Shape::Dot { at, radius, opacity }, COLOURS[colour])),
        );
        self.legend.extend((!name.is_empty()).then(|| (name.into(), COLOURS[colour])));
    }

    /// Writes the drawing to the file `name` in `folder`. Without a folder, it does nothing.
    pub fn save_in(&self, folder: Option<&Path>, name: &str) -> Result {
        let Some(folder) = folder else { return Ok(()) };
        let mut svg = String::new();
        let size = self.plan.bounds().size();
        let scale = (WIDTH_PX - 2.0 * MARGIN_PX) / f64::from(size.x);
        let height = (f64::from(size.y) * scale + 2.0 * MARGIN_PX) as i32 + LEGEND_HEIGHT_PX;
        self.draw(
            &SVGBackend::with_string(&mut svg, (WIDTH_PX as u32, height as u32))
                .into_drawing_area(),
            scale,
        )?;
        Ok(crowd_io::write_whole(folder.join(name), svg)?)
    }

    fn draw(&self, root: &DrawingArea<SVGBackend<'_>, Shift>, scale: f64) -> Result {
        let [min, max] =
            [self.plan.bounds().min, self.plan.bounds().max].map(|at| self.plan.to_point(at));
        let pixel = |at: &Point| {
            (
                ((at.x - min.x) * scale + MARGIN_PX) as i32,
                ((max.y - at.y) * scale + MARGIN_PX) as i32 + LEGEND_HEIGHT_PX,
            )
        };
        let pixels = |points: &[Point]| Vec::from_iter(points.iter().map(pixel));
        root.fill(&WHITE)?;
        for (shape, colour) in &self.shapes {
            match shape {
                Shape::Area(_, corners) => {
                    root.draw(&Polygon::new(pixels(corners), colour.mix(0.13)))?
                }
                Shape::Path(points) => {
                    root.draw(&PathElement::new(pixels(points), colour.mix(0.7).stroke_width(2)))?
                }
                Shape::Dot { at, radius, opacity } => {
                    root.draw(&Circle::new(
                        pixel(at),
                        (radius * scale).round() as i32,
                        colour.mix(*opacity).filled(),
                    ))?;
                }
            }
        }
        for wall in self.plan.walls().iter().map(|wall| wall.segment()) {
            let ends = [wall.start, wall.end].map(|at| self.plan.to_point(at));
            root.draw(&PathElement::new(pixels(&ends), BLACK.stroke_width(2)))?;
        }
        for (shape, _) in &self.shapes {
            if let Shape::Area(name, corners) = shape {
                let (x, y) =
                    pixels(corners).iter().fold((0, 0), |sum, at| (sum.0 + at.0, sum.1 + at.1));
                let style = TextStyle::from(FONT).pos(Pos::new(HPos::Center, VPos::Center));
                root.draw(&Text::new(
                    name.as_str(),
                    (x / corners.len() as i32, y / corners.len() as i32),
                    style,
                ))?;
            }
        }
        let mut left = 20;
        for (name, colour) in &self.legend {
            root.draw(&Circle::new((left, 15), 5, colour.filled()))?;
            root.draw(&Text::new(name.as_str(), (left + 10, 9), FONT))?;
            left += legend_width(name);
        }
        Ok(root.present()?)
    }
}

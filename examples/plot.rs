//! Plots of points and lines, as SVG.

use std::path::Path;

use plotters::prelude::*;

use crate::Result;

/// The font's family, and its size in pixels.
pub(crate) const FONT: (&str, u32) = ("sans-serif", 15);
/// Blue, red, green, orange and grey, in the order in which series take them.
pub(crate) const COLOURS: [RGBColor; 5] = [
    RGBColor(35, 95, 200),
    RGBColor(205, 35, 45),
    RGBColor(25, 150, 85),
    RGBColor(230, 140, 20),
    RGBColor(90, 90, 90),
];

/// The width that a legend's entry takes, in pixels. It is an estimate, since SVG text has no size
/// until a viewer lays it out.
pub(crate) fn legend_width(name: &str) -> i32 {
    const MARK_AND_GAP_PX: i32 = 36;
    const CHARACTER_PX: i32 = 7;
    MARK_AND_GAP_PX + CHARACTER_PX * name.chars().count() as i32
}

/// A plot of named series of points or lines, on two axes that start at 0.
#[derive(Clone, Debug)]
#[must_use]
pub struct Plot {
    x: Axis,
    y: Axis,
    /// The width and height, in pixels.
    size: (u32, u32),
    series: Vec<Series>,
}

#[derive(Clone, Debug)]
struct Axis {
    label: &'static str,
    end: f64,
}

#[derive(Clone, Debug)]
struct Series {
    name: String,
    points: Vec<(f64, f64)>,
    is_line: bool,
}

impl Plot {
    /// Creates an empty plot from each axis's label and greatest value.
    pub fn new(x: (&'static str, f64), y: (&'static str, f64)) -> Self {
        let [x, y] = [x, y].map(|(label, end)| Axis { label, end });
        Self { x, y, size: (720, 420), series: Vec::new() }
    }

    /// Sets the plot's size, in pixels.
    pub fn sized(self, width: u32, height: u32) -> Self {
        Self { size: (width, height), ..self }
    }

    /// Adds a series that is drawn as dots.
    pub fn dots(mut self, name: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.series.push(Series {
            name: name.into(),
            points: points.into_iter().collect(),
            is_line: false,
        });
        self
    }

    /// Adds a series that is drawn as a line.
    pub fn line(self, name: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let mut plot = self.dots(name, points);
        plot.series.last_mut().into_iter().for_each(|series| series.is_line = true);
        plot
    }

    /// Writes the plot to the file `name` in `folder`. Without a folder, it does nothing.
    pub fn save_in(&self, folder: Option<&Path>, name: &str) -> Result {
        let Some(folder) = folder else { return Ok(()) };
        Ok(crowd_io::write_whole(folder.join(name), self.to_svg()?)?)
    }

    /// Draws the plot as the text of an SVG file.
    pub fn to_svg(&self) -> Result<String> {
        let mut svg = String::new();
        self.draw(&mut svg)?;
        Ok(svg)
    }

    fn draw(&self, svg: &mut String) -> Result {
        let root = SVGBackend::with_string(svg, self.size).into_drawing_area();
        let Self { x, y, size: (_, height), .. } = self;
        root.fill(&WHITE)?;
        let mut chart = ChartBuilder::on(&root)
            .margin(15)
            .margin_top(35)
            .x_label_area_size(40)
            .y_label_area_size(if y.end < 100.0 { 50 } else { 65 })
            .build_cartesian_2d(0.0..x.end, 0.0..y.end)?;
        let labels = (height / 50) as usize;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .y_labels(labels)
            .x_desc(x.label)
            .y_desc(y.label)
            .label_style(FONT)
            .draw()?;
        let mut left = 70;
        for (Series { name, points, is_line }, colour) in
            self.series.iter().zip(COLOURS.iter().cycle())
        {
            if *is_line {
                chart
                    .draw_series(LineSeries::new(points.iter().copied(), colour.stroke_width(2)))?;
                root.draw(&PathElement::new(
                    [(left - 6, 17), (left + 6, 17)],
                    colour.stroke_width(2),
                ))?;
            } else {
                chart.draw_series(
                    points.iter().map(|&point| Circle::new(point, 4, colour.filled())),
                )?;
                root.draw(&Circle::new((left, 17), 4, colour.filled()))?;
            }
            root.draw(&Text::new(name.as_str(), (left + 10, 11), FONT))?;
            left += legend_width(name);
        }
        Ok(root.present()?)
    }
}

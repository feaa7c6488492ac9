//! Plots of points and lines, as SVG.

use std::path::Path;

use plotters::prelude::*;

use crate::Result;

pub(crate) const FONT: (&str, u32) = ("sans-serif", 15);
pub(crate) const COLOURS: [RGBColor; 5] = [
    RGBColor(35, 95, 200),
    RGBColor(205, 35, 45),
    RGBColor(25, 150, 85),
    RGBColor(230, 140, 20),
    RGBColor(90, 90, 90),
];

/// Some series on two axes.
#[derive(Clone, Debug)]
#[must_use]
pub struct Plot {
    /// Each axis's label, and where it ends. Both start at 0.
    axes: [(&'static str, f64); 2],
    size: (u32, u32),
    series: Vec<Series>,
}

#[derive(Clone, Debug)]
struct Series {
    name: String,
    points: Vec<(f64, f64)>,
    is_line: bool,
}

impl Plot {
    /// With each axis's label and end.
    pub fn new(x: (&'static str, f64), y: (&'static str, f64)) -> Self {
        Self { axes: [x, y], size: (720, 420), series: Vec::new() }
    }

    /// In pixels.
    pub fn sized(self, width: u32, height: u32) -> Self {
        Self { size: (width, height), ..self }
    }

    /// Adds points.
    pub fn dots(mut self, name: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.series.push(Series {
            name: name.into(),
            points: points.into_iter().collect(),
            is_line: false,
        });
        self
    }

    /// Adds a line.
    pub fn line(self, name: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let mut plot = self.dots(name, points);
        plot.series.last_mut().into_iter().for_each(|series| series.is_line = true);
        plot
    }

    /// Writes it to a file in `folder`, if there is one.
    pub fn save_in(&self, folder: Option<&Path>, name: &str) -> Result {
        let Some(folder) = folder else { return Ok(()) };
        Ok(crowd_io::write_whole(folder.join(name), self.to_svg()?)?)
    }

    /// As the text of an SVG file.
    pub fn to_svg(&self) -> Result<String> {
        let mut svg = String::new();
        self.draw(&mut svg)?;
        Ok(svg)
    }

    fn draw(&self, svg: &mut String) -> Result {
        let (root, [x, y]) =
            (SVGBackend::with_string(svg, self.size).into_drawing_area(), self.axes);
        root.fill(&WHITE)?;
        let mut chart = ChartBuilder::on(&root)
            .margin(15)
            .margin_top(35)
            .x_label_area_size(40)
            .y_label_area_size(if y.1 < 100.0 { 50 } else { 65 })
            .build_cartesian_2d(0.0..x.1, 0.0..y.1)?;
        let labels = (self.size.1 / 50) as usize;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .y_labels(labels)
            .x_desc(x.0)
            .y_desc(y.0)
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
            left += 36 + 7 * name.chars().count() as i32;
        }
        Ok(root.present()?)
    }
}

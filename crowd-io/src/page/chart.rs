//! Charts of lines, as SVG.

use plotters::prelude::*;

use crate::{Error, Result};

pub(super) const COLOURS: [RGBColor; Line::LIMIT] = [
    RGBColor(35, 95, 200),
    RGBColor(205, 35, 45),
    RGBColor(25, 150, 85),
    RGBColor(230, 140, 20),
    RGBColor(140, 90, 190),
    RGBColor(20, 170, 190),
    RGBColor(150, 100, 60),
    RGBColor(90, 90, 90),
];
/// A line is thinned to about this many points.
const POINTS: usize = 2000;

/// One line of a chart.
#[derive(Debug)]
pub struct Line {
    /// The line's name in the legend. A line with an empty name is left out of it.
    pub name: String,
    /// The line's points, in order.
    pub points: Vec<(f64, f64)>,
}

impl Line {
    /// The most lines in one chart.
    pub const LIMIT: usize = 8;
}

pub(super) fn svg([x_label, y_label]: [&str; 2], lines: &[Line]) -> Result<String> {
    let points = || lines.iter().flat_map(|line| &line.points);
    let left = points().map(|point| point.0).reduce(f64::min).unwrap_or(0.0);
    let (right, top) =
        points().fold((left + 1.0, 1.0f64), |(x, y), point| (x.max(point.0), y.max(point.1)));
    let mut svg = String::new();
    let mut draw = || {
        let root = SVGBackend::with_string(&mut svg, (900, 340)).into_drawing_area();
        let mut chart = ChartBuilder::on(&root)
            .margin(16)
            .x_label_area_size(42)
            .y_label_area_size(64)
            .build_cartesian_2d(left..right, 0.0..1.03 * top)?;
        let short = |value: &f64| ((value * 1e3).round() / 1e3).to_string();
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(RGBColor(228, 230, 234))
            .y_labels(7)
            .x_label_formatter(&short)
            .y_label_formatter(&short)
            .x_desc(x_label)
            .y_desc(y_label)
            .label_style(("sans-serif", 16))
            .draw()?;
        for (Line { points, .. }, colour) in lines.iter().zip(COLOURS) {
            let thinned = points.iter().step_by(1 + points.len() / POINTS).chain(points.last());
            chart.draw_series(LineSeries::new(thinned.copied(), colour.stroke_width(2)))?;
        }
        root.present()
    };
    draw().map_err(Error::new)?;
    Ok(svg)
}

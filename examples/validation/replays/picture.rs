//! Draws a recording's tracks beside those of its replay, as SVG.

use crowd_core::Point;

use super::experiments::{Area, Layout};
use super::tracks::Track;

/// The height of the ground in a picture, in pixels.
const HEIGHT_PX: f64 = 300.0;
/// The room for a title above the ground, and the gap between the two panels, in pixels.
const MARGIN_PX: f64 = 24.0;
/// At most this many tracks are drawn in a panel, spread evenly over the run.
const TRACK_LIMIT: usize = 60;
/// A track is drawn through one in this many of its points.
const POINT_STRIDE: usize = 3;
/// The colours of those who end higher up than they began, and of the others.
const COLOURS: [&str; 2] = ["#235fc8", "#cd232d"];

pub(super) fn side_by_side(
    name: &str,
    layout: &Layout,
    recorded: &[Track],
    ours: &[Track],
) -> String {
    let [x_min, y_min, x_max, y_max] = layout.view.0;
    let scale = HEIGHT_PX / (y_max - y_min);
    let width = ((x_max - x_min) * scale).floor();
    // Half pixels keep the lines smooth and the numbers short.
    let pixel =
        |at: Point| [at.x - x_min, y_max - at.y].map(|metres| (2.0 * metres * scale).round());
    let rectangle = |&Area([x_min, y_min, x_max, y_max]): &Area| {
        let [left, top] = pixel(Point::new(x_min, y_max));
        let [right, bottom] = pixel(Point::new(x_max, y_min));
        format!("M{left} {top}H{right}V{bottom}H{left}z")
    };
    let line = |track: &Track| {
        let is_downward = track.points[track.points.len() - 1].y < track.points[0].y;
        let corners = track.points.iter().step_by(POINT_STRIDE).map(|&at| pixel(at));
        let mut corners = Vec::from_iter(corners.map(|[x, y]| format!("{x},{y}")));
        corners.dedup();
        let colour = COLOURS[usize::from(is_downward)];
        format!("<polyline stroke='{colour}' points='{}'/>\n", corners.join(" "))
    };
    let ground: String = layout.ground.iter().map(rectangle).collect();
    let panel = |left: f64, title: &str, tracks: &[Track]| {
        let drawn = tracks.iter().step_by(tracks.len().div_ceil(TRACK_LIMIT).max(1));
        let lines: String = drawn.map(line).collect();
        format!(
            "<text x='{left}' y='16'>{title}</text>\n\
            <svg x='{left}' y='{MARGIN_PX}' width='{width}' height='{HEIGHT_PX}'>\n\
            <rect width='{width}' height='{HEIGHT_PX}' fill='#bbb'/>\n\
            <g transform='scale(0.5)' fill='none' stroke-width='2' stroke-opacity='0.5'>\n\
            <path d='{ground}' fill='white'/>\n{lines}</g></svg>\n"
        )
    };
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{}' height='{}' font-family='sans-serif' font-size='14'>\n\
        <rect width='100%' height='100%' fill='white'/>\n{}{}</svg>\n",
        2.0 * width + MARGIN_PX,
        HEIGHT_PX + MARGIN_PX,
        panel(0.0, name, recorded),
        panel(width + MARGIN_PX, "its replay", ours),
    )
}

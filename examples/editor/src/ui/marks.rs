//! What is drawn over the scene: shapes, problems, arrows and the key.

use crowd_core::Local;
use eframe::egui::{self, Align2, Color32, FontId, Painter, Pos2, Rect, Stroke, vec2};

use super::Editor;
use super::bars::RED;
use super::canvas::{Gesture, Tool};
use crate::document::{Corner, Form, Kind, Shape, as_number};
use crate::session::{HEAT, Painting};

const INK: Color32 = Color32::from_rgb(35, 38, 45);
const CHOSEN: Color32 = Color32::from_rgb(0, 120, 255);
const FIRE: Color32 = Color32::from_rgb(240, 90, 10);

fn colour_of(kind: Kind) -> Color32 {
    match kind {
        Kind::Exit => Color32::from_rgb(15, 130, 65),
        Kind::Group => Color32::from_rgb(70, 110, 190),
        Kind::Source => Color32::from_rgb(0, 140, 160),
        Kind::Door | Kind::Stop => Color32::from_rgb(140, 90, 190),
        Kind::Hazard | Kind::Obstacle => FIRE,
        Kind::Room | Kind::Wall => Color32::from_black_alpha(28),
        _ => Color32::from_gray(110),
    }
}

/// Draws text on a pale ground, kept within the canvas.
fn label(painter: &Painter, at: Pos2, anchor: Align2, text: &str, colour: Color32) {
    let galley = painter.layout(text.to_owned(), FontId::proportional(12.5), colour, 260.0);
    let rect = anchor.anchor_size(at, galley.size());
    let room = painter.clip_rect().shrink(4.0);
    if !room.expand(20.0).contains(at) {
        return;
    }
    let rect = rect.translate(
        (room.max - rect.max).min(vec2(0.0, 0.0)) + (room.min - rect.min).max(vec2(0.0, 0.0)),
    );
    painter.rect_filled(rect.expand(2.0), 3.0, Color32::from_white_alpha(215));
    painter.galley(rect.min, galley, colour);
}

impl Editor {
    fn screen(&self, painter: &Painter, at: Corner, above: f32) -> Option<Pos2> {
        self.camera
            .project(at.into(), self.height(at) + above)
            .map(|pixel| painter.clip_rect().min + vec2(pixel.x, pixel.y))
    }

    fn corner(&self, at: Local) -> Corner {
        self.view.scenery.as_ref().map_or([0.0; 2], |scenery| scenery.plan.to_point(at).into())
    }

    fn ring(&self, painter: &Painter, [x, y]: Corner, radius: f64) -> Vec<Pos2> {
        let angles = (0..40).map(|step| f64::from(step) * std::f64::consts::TAU / 40.0);
        angles
            .filter_map(|angle| {
                self.screen(painter, [x + radius * angle.cos(), y + radius * angle.sin()], 0.0)
            })
            .collect()
    }

    pub(super) fn draw_marks(&self, painter: &Painter, pointer: Option<Corner>) {
        if self.camera.orbit.is_none() {
            self.backdrop.paint(painter, |at| self.screen(painter, at, 0.0));
            self.view.painting.iter().for_each(|painting| self.draw_arrows(painter, painting));
            self.draw_ruler(painter);
        }
        self.document.shapes().iter().for_each(|shape| self.draw_shape(painter, shape));
        if let Some(pointer) = pointer {
            self.draw_gesture(painter, pointer);
        }
        for (at, name) in
            [(self.view.avatar, "you"), (self.view.person.as_ref().map(|person| person.0), "")]
        {
            let Some(at) = at.map(|at| self.corner(at)) else { continue };
            let radius = 0.4f64.max(6.0 * f64::from(self.camera.pixel()));
            painter.add(egui::Shape::closed_line(
                self.ring(painter, at, radius),
                Stroke::new(2.5, if name.is_empty() { CHOSEN } else { INK }),
            ));
            if let Some(top) = self.screen(painter, at, 1.9).filter(|_| !name.is_empty()) {
                label(painter, top - vec2(0.0, 14.0), Align2::CENTER_BOTTOM, name, INK);
            }
        }
        self.view.painting.iter().for_each(|painting| draw_key(painter, painting));
    }

    fn draw_shape(&self, painter: &Painter, shape: &Shape) {
        let kind = shape.id.0;
        let is_selected = self.selected == Some(shape.id);
        if kind == Kind::Hazard {
            self.draw_hazard(painter, shape);
        }
        if self.camera.orbit.is_some() {
            return;
        }
        let problem = self.problems.iter().find(|problem| problem.0 == Some(shape.id));
        let colour = if problem.is_some() {
            RED
        } else if is_selected {
            CHOSEN
        } else {
            colour_of(kind)
        };
        let stroke = Stroke::new(if problem.is_some() || is_selected { 2.0 } else { 1.0 }, colour);
        for ring in shape.outlines() {
            let points =
                Vec::from_iter(ring.into_iter().filter_map(|at| self.screen(painter, at, 0.0)));
            if is_selected || matches!(shape.form, Form::Dot | Form::Dots) {
                points.iter().for_each(|&at| {
                    _ = painter.rect_filled(Rect::from_center_size(at, vec2(6.0, 6.0)), 1.0, colour)
                });
            }
            match shape.form {
                Form::Rectangle | Form::Polygon => {
                    _ = painter.add(egui::Shape::closed_line(points, stroke))
                }
                Form::Line => _ = painter.line(points, stroke),
                Form::Dot | Form::Dots => {}
            }
        }
        let [min, max] = shape.extent();
        let Some(at) = self.screen(painter, [min[0], max[1]], 0.0) else { return };
        if let Some((_, cause)) = problem {
            label(painter, at + vec2(2.0, -5.0), Align2::LEFT_BOTTOM, cause, RED);
        } else if !matches!(kind, Kind::Room | Kind::Wall | Kind::Hazard) {
            label(painter, at + vec2(2.0, -4.0), Align2::LEFT_BOTTOM, &shape.name, colour_of(kind));
        }
    }

    /// Draws a hazard's two radii. They are hollow while it does not burn.
    fn draw_hazard(&self, painter: &Painter, shape: &Shape) {
        let number = |key, default| {
            self.document.property(shape.id, key).and_then(as_number).unwrap_or(default)
        };
        let burns =
            (number("at", 0.0)..number("until", f64::MAX)).contains(&(self.view.time + 1e-6));
        for (key, opacity) in [("hazard.outer", 0.14), ("hazard.inner", 0.75)] {
            let ring = self.ring(painter, shape.rings[0][0], number(key, 0.0));
            let fill = FIRE.gamma_multiply(if burns { opacity } else { 0.0 });
            painter.add(egui::Shape::convex_polygon(ring, fill, Stroke::new(1.0, FIRE)));
        }
    }

    fn draw_gesture(&self, painter: &Painter, to: Corner) {
        let (corners, size) = match (&self.gesture, self.tool) {
            (&Gesture::Span(from), Tool::Area(_)) => (
                vec![from, [to[0], from[1]], to, [from[0], to[1]], from],
                format!("{:.2} m by {:.2} m", (to[0] - from[0]).abs(), (to[1] - from[1]).abs()),
            ),
            (&Gesture::Span(from), _) => {
                (vec![from, to], format!("{:.2} m", (to[0] - from[0]).hypot(to[1] - from[1])))
            }
            (Gesture::Polygon(corners), _) => {
                ([&corners[..], &[to]].concat(), "Enter ends it".into())
            }
            _ => return,
        };
        painter.line(
            corners.into_iter().filter_map(|at| self.screen(painter, at, 0.0)).collect(),
            Stroke::new(1.5, CHOSEN),
        );
        self.screen(painter, to, 0.0)
            .into_iter()
            .for_each(|at| label(painter, at + vec2(14.0, 14.0), Align2::LEFT_TOP, &size, CHOSEN));
    }

    fn draw_arrows(&self, painter: &Painter, painting: &Painting) {
        for &(at, vector) in &painting.arrows {
            if let [Some(tail), Some(tip)] =
                [-0.5, 0.5].map(|end| self.screen(painter, self.corner(at + vector * end), 0.0))
            {
                painter.arrow(tail, tip - tail, Stroke::new(1.0, Color32::from_black_alpha(150)));
            }
        }
    }

    fn draw_ruler(&self, painter: &Painter) {
        let least = 60.0 * self.camera.pixel();
        let decade = 10f32.powf(least.log10().floor());
        let metres = [1.0, 2.0, 5.0]
            .map(|step| step * decade)
            .into_iter()
            .find(|&metres| metres >= least)
            .unwrap_or(10.0 * decade);
        let left = painter.clip_rect().left_bottom() + vec2(14.0, -12.0);
        painter.line_segment(
            [left, left + vec2(metres / self.camera.pixel(), 0.0)],
            Stroke::new(2.0, INK),
        );
        painter.text(
            left - vec2(0.0, 3.0),
            Align2::LEFT_BOTTOM,
            format!("{} m", (metres * 100.0).round() / 100.0),
            FontId::proportional(12.5),
            INK,
        );
    }
}

fn draw_key(painter: &Painter, painting: &Painting) {
    let corner = painter.clip_rect().left_top() + vec2(12.0, 12.0);
    let rgb = |[red, green, blue]: [u8; 3]| Color32::from_rgb(red, green, blue);
    if let Some((unit, most)) = painting.scale {
        let mut bar = egui::Mesh::default();
        for (index, colour) in (0..).zip(HEAT) {
            [0.0, 12.0].into_iter().for_each(|y| {
                bar.colored_vertex(corner + vec2(40.0 * index as f32, y), rgb(colour))
            });
            (2 * index.max(1) - 2..2 * index)
                .for_each(|first| bar.add_triangle(first, first + 1, first + 2));
        }
        painter.add(bar);
        label(
            painter,
            corner + vec2(168.0, -1.0),
            Align2::LEFT_TOP,
            &format!("0 to {most} ({unit})"),
            INK,
        );
    }
    for (row, (name, colour)) in (0..16).zip(&painting.key) {
        let at = corner + vec2(0.0, 20.0 * row as f32);
        painter.rect_filled(Rect::from_min_size(at, vec2(14.0, 14.0)), 2.0, rgb(*colour));
        label(painter, at + vec2(20.0, 0.0), Align2::LEFT_TOP, name, INK);
    }
}

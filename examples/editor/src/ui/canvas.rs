//! The view of the place, and what the pointer does there.

use crowd_core::Point;
use eframe::egui::{Color32, Key, PointerButton, Pos2, Rect, Response, Sense, Ui};
use glam::{DVec2, Vec2};

use super::{Editor, Register};
use crate::document::{Corner, Form, Kind, Shape, number};
use crate::session::Command;

/// How near the pointer must be to take hold of something, in pixels.
const PICK_RADIUS_PX: f32 = 7.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tool {
    Select,
    Area(Kind),
    Line,
    Fire,
    Avatar,
    Scale,
}

const AREA_HINT: &str = "Drag a rectangle, or click a polygon's corners and then press Enter.";
/// Each tool, with its name and how it is used.
pub(super) const TOOLS: [(Tool, &str, &str); 12] = [
    (
        Tool::Select,
        "Select",
        "Click a person or a shape. Drag a shape, or its corners. Right-drag to move, scroll to zoom.",
    ),
    (Tool::Area(Kind::Room), "Room", AREA_HINT),
    (Tool::Line, "Wall", "Drag from one end to the other."),
    (Tool::Area(Kind::Wall), "Block", AREA_HINT),
    (Tool::Area(Kind::Exit), "Exit", AREA_HINT),
    (Tool::Area(Kind::Door), "Door", AREA_HINT),
    (Tool::Area(Kind::Stop), "Stop", AREA_HINT),
    (Tool::Area(Kind::Group), "Group", AREA_HINT),
    (Tool::Area(Kind::Source), "Source", AREA_HINT),
    (Tool::Fire, "Fire", "Click to drop a fire, or on one to put it out."),
    (Tool::Avatar, "Avatar", "Click to put it there, and steer it with the arrow keys or WASD."),
    (
        Tool::Scale,
        "Scale",
        "Drag along something in the image whose length you have entered on the right.",
    ),
];

/// What the pointer is in the middle of.
#[derive(Clone, Debug)]
pub(super) enum Gesture {
    None,
    /// A rectangle or a line, from here.
    Span(Corner),
    Polygon(Vec<Corner>),
    /// A shape as it was, and where it was taken hold of.
    Move(Shape, Corner),
    /// A shape as it was, and which corner is held.
    Corner(Shape, (usize, usize)),
    Pan,
}

impl Editor {
    pub(super) fn canvas(&mut self, ui: &mut Ui, register: Register<'_>) {
        let (response, painter) = ui.allocate_painter(ui.available_size(), Sense::click_and_drag());
        let rect = response.rect;
        self.camera.size = Vec2::new(rect.width(), rect.height()).max(Vec2::ONE);
        self.camera.height = self.height(self.camera.target.into());
        let pointer = ui.input(|input| input.pointer.latest_pos()).map(|at| pixel(at, rect));
        if let Some(pointer) = pointer {
            self.navigate(ui, &response, pointer);
            self.handle_pointer(ui, &response, pointer);
        }
        let texture =
            register(&self.renderer.draw(&self.view, &self.camera, ui.pixels_per_point()));
        painter.image(
            texture,
            rect,
            Rect::from_min_max(Pos2::ZERO, Pos2::new(1.0, 1.0)),
            Color32::WHITE,
        );
        self.backdrop.update(ui.ctx(), &self.document);
        self.draw_marks(&painter, pointer.map(|pointer| self.snapped(pointer)));
    }

    pub(super) fn height(&self, at: Corner) -> f32 {
        self.view.scenery.as_ref().map_or(0.0, |scenery| scenery.height(scenery.plan.to_local(at)))
    }

    /// The point that a pixel shows, so many metres above the ground.
    fn under(&self, pixel: Vec2, above: f32) -> Corner {
        (0..4).fold(self.camera.target.into(), |at, _| {
            self.camera.unproject(pixel, self.height(at) + above).into()
        })
    }

    /// The point that a pixel shows, on a grid that suits the zoom.
    fn snapped(&self, pixel: Vec2) -> Corner {
        let step = [0.01, 0.05, 0.1, 0.5]
            .into_iter()
            .find(|&step| step > 2.0 * f64::from(self.camera.pixel()))
            .unwrap_or(1.0);
        self.under(pixel, 0.0).map(|metres| (metres / step).round() * step)
    }

    fn navigate(&mut self, ui: &Ui, response: &Response, pointer: Vec2) {
        let moved = Vec2::new(response.drag_delta().x, response.drag_delta().y);
        let camera = &mut self.camera;
        if response.hovered() {
            camera.zoom(
                ui.input(|input| input.zoom_delta() * (input.smooth_scroll_delta.y / 600.0).exp()),
                pointer,
            );
        }
        match (&mut camera.orbit, response.dragged_by(PointerButton::Primary)) {
            (Some([bearing, angle]), true) => {
                *bearing -= moved.x / 200.0;
                *angle = (*angle + moved.y / 200.0).clamp(0.1, 1.5);
            }
            (None, true) if !matches!(self.gesture, Gesture::Pan) => {}
            _ => {
                camera.target += camera.unproject(0.5 * camera.size - moved, camera.height)
                    - camera.unproject(0.5 * camera.size, camera.height)
            }
        }
    }

    fn handle_pointer(&mut self, ui: &Ui, response: &Response, pointer: Vec2) {
        let at = self.snapped(pointer);
        let primary = PointerButton::Primary;
        if response.drag_started_by(primary) && self.camera.orbit.is_none() {
            self.begin_drag(
                ui.input(|input| input.pointer.press_origin())
                    .map_or(pointer, |origin| pixel(origin, response.rect)),
            );
        }
        let changed = match self.gesture.clone() {
            Gesture::Move(shape, from) => Some(shape.moved([at[0] - from[0], at[1] - from[1]])),
            Gesture::Corner(shape, corner) => Some(shape.with_corner(corner, at)),
            _ => None,
        };
        if let Some(shape) = changed.filter(|shape| self.document.shape(shape.id) != Some(shape)) {
            // A hazard would catch everybody on its way.
            if shape.id.0 != Kind::Hazard || response.drag_stopped() {
                self.edit_shape(shape.id.0, |document| document.reshape(&shape));
            }
        }
        if response.drag_stopped_by(primary) {
            self.end_drag(at);
        }
        if response.clicked() {
            self.click(pointer);
        }
        if let (Gesture::Polygon(corners), Tool::Area(kind)) = (&self.gesture, self.tool)
            && corners.len() > 2
            && (response.double_clicked() && corners.ends_with(&[at, at])
                || ui.input(|input| input.key_pressed(Key::Enter)))
        {
            let mut corners = corners.clone();
            corners.dedup();
            self.selected = Some(self.document.add(kind, Form::Polygon, corners));
            self.gesture = Gesture::None;
        }
    }

    fn begin_drag(&mut self, pointer: Vec2) {
        let at = self.under(pointer, 0.0);
        let slack = f64::from(PICK_RADIUS_PX * self.camera.pixel());
        let corner = self.selected.and_then(|id| self.document.shape(id)).and_then(|shape| {
            let near = |ring: &Vec<Corner>| {
                ring.iter().position(|&corner| DVec2::from(corner).distance(at.into()) < slack)
            };
            Some(Gesture::Corner(
                shape.clone(),
                shape
                    .outlines()
                    .iter()
                    .enumerate()
                    .find_map(|(index, ring)| Some((index, near(ring)?)))?,
            ))
        });
        // A room lies under everything, so it moves only once it is selected.
        let held = self
            .document
            .shape_at(at, slack)
            .filter(|shape| shape.id.0 != Kind::Room || self.selected == Some(shape.id));
        self.gesture = match (self.tool, corner, held) {
            _ if matches!(self.gesture, Gesture::Polygon(_)) => return,
            (Tool::Area(_) | Tool::Line, ..) => Gesture::Span(self.snapped(pointer)),
            (Tool::Scale, ..) => Gesture::Span(at),
            (Tool::Select, Some(corner), _) => corner,
            (Tool::Select, None, Some(shape)) => {
                self.selected = Some(shape.id);
                Gesture::Move(shape.clone(), self.snapped(pointer))
            }
            _ => Gesture::Pan,
        };
    }

    fn end_drag(&mut self, to: Corner) {
        match (std::mem::replace(&mut self.gesture, Gesture::None), self.tool) {
            (Gesture::Span(from), Tool::Area(kind)) if from[0] != to[0] && from[1] != to[1] => {
                self.selected = Some(self.document.add(kind, Form::Rectangle, vec![from, to]))
            }
            (Gesture::Span(from), Tool::Line) if from != to => {
                self.selected = Some(self.document.add(Kind::Wall, Form::Line, vec![from, to]))
            }
            (Gesture::Span(from), Tool::Scale) if from != to => {
                let factor = self.backdrop.known_length / DVec2::from(from).distance(to.into());
                self.backdrop.scale(&mut self.document, factor);
                self.camera.target *= factor;
                self.camera.span *= factor as f32;
                self.tool = Tool::Area(Kind::Room);
            }
            (polygon @ Gesture::Polygon(_), _) => self.gesture = polygon,
            _ => {}
        }
    }

    fn click(&mut self, pointer: Vec2) {
        let at = self.under(pointer, 0.0);
        let snapped = self.snapped(pointer);
        let slack = f64::from(PICK_RADIUS_PX * self.camera.pixel());
        match (self.tool, &mut self.gesture) {
            (Tool::Select, _) => {
                self.selected = self
                    .document
                    .shape_at(at, slack)
                    .map(|shape| shape.id)
                    .filter(|_| self.camera.orbit.is_none());
                self.session.send(Command::Inspect(Some(self.under(pointer, 1.1).into())));
            }
            (Tool::Area(_), Gesture::Polygon(corners)) => corners.push(snapped),
            (Tool::Area(_), gesture) => *gesture = Gesture::Polygon(vec![snapped]),
            (Tool::Avatar, _) => self.session.send(Command::Avatar(Some(Point::from(at)))),
            (Tool::Fire, _) => self.toggle_fire(snapped, slack.max(0.8)),
            (Tool::Line | Tool::Scale, _) => {}
        }
    }

    fn toggle_fire(&mut self, at: Corner, slack: f64) {
        self.selected = self
            .document
            .shapes()
            .iter()
            .find(|shape| shape.id.0 == Kind::Hazard && shape.is_near(at, slack))
            .map(|shape| shape.id);
        if self.selected.is_some() {
            return self.remove_selected();
        }
        if self.view.scenery.as_ref().is_none_or(|scenery| scenery.plan.admit(at).is_err()) {
            return;
        }
        let time = (self.view.time * 10.0).floor() / 10.0;
        self.selected = Some(self.edit_shape(Kind::Hazard, |document| {
            let id = document.add(Kind::Hazard, Form::Dot, vec![at]);
            document.set_property(id, "at", Some(number(time)));
            id
        }));
    }
}

fn pixel(at: Pos2, canvas: Rect) -> Vec2 {
    Vec2::new(at.x - canvas.min.x, at.y - canvas.min.y)
}

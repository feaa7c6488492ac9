//! Looks straight down on the plan, or orbits it.

use glam::camera::rh::proj::directx;
use glam::camera::rh::view::look_at_mat4;
use glam::{DVec2, Mat4, Vec2, Vec3};

const FIELD_OF_VIEW: f32 = 0.7;

/// Where the view is, in the plan's coordinates. Pixels count from the view's top left corner.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    /// The point in the middle of the view.
    pub target: DVec2,
    /// The ground's height at the target.
    pub height: f32,
    /// The metres from the view's bottom to its top, at the target.
    pub span: f32,
    /// The camera's bearing and its angle above the ground, in radians. `None` looks down, with no perspective.
    pub orbit: Option<[f32; 2]>,
    /// The view's size, in pixels.
    pub size: Vec2,
}

impl Default for Camera {
    fn default() -> Self {
        Self {
            target: DVec2::new(20.0, 12.0),
            height: 0.0,
            span: 32.0,
            orbit: None,
            size: Vec2::new(800.0, 600.0),
        }
    }
}

impl Camera {
    /// Shows all of a box.
    pub fn fit(&mut self, min: DVec2, max: DVec2) {
        let extent = (max - min).as_vec2();
        self.target = 0.5 * (min + max);
        self.span = 1.12 * extent.y.max(extent.x * self.size.y / self.size.x).max(5.0);
    }

    /// A pixel's side at the target, in metres.
    pub fn pixel(&self) -> f32 {
        self.span / self.size.y
    }

    /// Where the camera stands, relative to the target on level ground.
    pub fn eye(&self) -> Vec3 {
        let [bearing, angle] = self.orbit.unwrap_or([0.0, std::f32::consts::FRAC_PI_2]);
        let away =
            Vec3::new(bearing.sin() * angle.cos(), -bearing.cos() * angle.cos(), angle.sin());
        away * 0.5 * self.span / (0.5 * FIELD_OF_VIEW).tan() + Vec3::Z * self.height
    }

    /// The matrix from positions relative to the target to clip space.
    pub fn matrix(&self) -> Mat4 {
        let aspect = self.size.x / self.size.y;
        if self.orbit.is_none() {
            return Mat4::from_translation(0.5 * Vec3::Z)
                * Mat4::from_scale(Vec3::new(2.0 / (self.span * aspect), 2.0 / self.span, -1e-5));
        }
        directx::perspective(FIELD_OF_VIEW, aspect, 0.02 * self.span, 100.0 * self.span + 500.0)
            * look_at_mat4(self.eye(), Vec3::Z * self.height, Vec3::Z)
    }

    /// The pixel of a point at some height, unless that is behind the camera.
    pub fn project(&self, at: DVec2, height: f32) -> Option<Vec2> {
        let clip = self.matrix() * (at - self.target).as_vec2().extend(height).extend(1.0);
        (clip.w > 0.0)
            .then(|| Vec2::new(1.0 + clip.x / clip.w, 1.0 - clip.y / clip.w) * 0.5 * self.size)
    }

    /// The point at some height that a pixel shows.
    pub fn unproject(&self, pixel: Vec2, height: f32) -> DVec2 {
        let clip = Vec2::new(2.0 * pixel.x / self.size.x - 1.0, 1.0 - 2.0 * pixel.y / self.size.y);
        if self.orbit.is_none() {
            return self.target + (clip * 0.5 * self.size * self.pixel()).as_dvec2();
        }
        let eye = self.eye();
        let way = self.matrix().inverse().project_point3(clip.extend(0.9)) - self.eye();
        self.target + (eye + way * (height - eye.z) / way.z.min(-1e-3)).truncate().as_dvec2()
    }

    /// Comes nearer by a factor. What a pixel shows stays there.
    pub fn zoom(&mut self, factor: f32, pixel: Vec2) {
        let before = self.unproject(pixel, self.height);
        self.span = (self.span / factor).clamp(2.0, 20_000.0);
        self.target += before - self.unproject(pixel, self.height);
    }
}

//! Stairs and ramps.

use super::{USUAL_SPEED, hillside_pace};
use crate::{Error, Local, Plan, Point, Polygon, Region, Result, Vec2, check_range};

/// A stair or ramp: an area whose height changes evenly from one point to another.
///
/// Its speeds are measured along the slope, for somebody who walks at 1.34 m/s on the level.
/// Others are faster or slower in proportion.
///
/// ```
/// use crowd_core::{Polygon, Slope};
///
/// let flight = Polygon::rectangle(10.0, 0.0, 15.0, 2.0)?;
/// let stair = Slope::stair(flight, [10.0, 1.0, 0.0], [15.0, 1.0, 3.0])?.up(0.6)?;
/// # Ok::<(), crowd_core::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Slope {
    area: Polygon,
    /// The lower end, and its height.
    foot: (Point, f64),
    /// The upper end, and its height.
    head: (Point, f64),
    up: f64,
    down: f64,
    is_stair: bool,
}

impl Slope {
    /// A stair between two points at its area, each given as x, y and height. People climb it at 0.5 m/s and go
    /// down at 0.65 m/s: RiMEA's speeds for ages 30 to 50.
    ///
    /// # Errors
    /// If a number is NaN, a height is past ±10,000 m, the points are not from 0.01 to 10,000 m apart, or it
    /// is level or steeper than 2 in 1.
    pub fn stair(area: Polygon, from: [f64; 3], to: [f64; 3]) -> Result<Self> {
        for [x, y, height] in [from, to] {
            Point::new(x, y).checked()?;
            super::check_height(height)?;
        }
        let [foot, head] = if from[2] <= to[2] { [from, to] } else { [to, from] }
            .map(|[x, y, height]| (Point::new(x, y), height));
        check_range("the distance between its ends", foot.0.distance(head.0), 0.01..=1e4, "m")?;
        let stair = Self { area, foot, head, up: 0.5, down: 0.65, is_stair: true };
        if !(stair.gradient() > 0.0 && stair.gradient() <= 2.0) {
            let expected = "above 0 and at most 2".into();
            return Err(Error::Parameter {
                name: "its rise over its run",
                value: stair.gradient(),
                expected,
            });
        }
        Ok(stair)
    }

    /// A ramp between two points, each given as x, y and height. Its speeds follow from its
    /// gradient, as on a [height map](crate::SimulationBuilder::heights).
    ///
    /// # Errors
    /// As for [`stair`](Self::stair).
    pub fn ramp(area: Polygon, from: [f64; 3], to: [f64; 3]) -> Result<Self> {
        let slope = Self::stair(area, from, to)?;
        let gradient = slope.gradient();
        let speed = |gradient: f64| {
            USUAL_SPEED * f64::from(hillside_pace(gradient as f32)) * libm::hypot(1.0, gradient)
        };
        Ok(Self { up: speed(gradient), down: speed(-gradient), is_stair: false, ..slope })
    }

    /// Sets the speed on the way up.
    ///
    /// # Errors
    /// If it is not from 0.05 to 3 m/s.
    pub fn up(self, speed: f64) -> Result<Self> {
        Ok(Self { up: check_range("up", speed, 0.05..=3.0, "m/s")?, ..self })
    }

    /// Sets the speed on the way down.
    ///
    /// # Errors
    /// If it is not from 0.05 to 3 m/s.
    pub fn down(self, speed: f64) -> Result<Self> {
        Ok(Self { down: check_range("down", speed, 0.05..=3.0, "m/s")?, ..self })
    }

    fn gradient(&self) -> f64 {
        (self.head.1 - self.foot.1) / self.foot.0.distance(self.head.0)
    }

    pub(super) fn validate(&self, plan: &Plan) -> Result<Incline> {
        let (foot, head) = (plan.to_local(self.foot.0), plan.to_local(self.head.0));
        let region = plan.validate_area(&self.area)?;
        for end in [foot, head] {
            check_range(
                "the distance from an end to its area",
                region.offset_from(end).length(),
                0.0..=1.0,
                "m",
            )?;
        }
        let pace = |speed: f64| (speed / USUAL_SPEED / libm::hypot(1.0, self.gradient())) as f32;
        let (up, down) = (pace(self.up), pace(self.down));
        Ok(Incline {
            region,
            foot,
            uphill: (head - foot).unit(),
            gradient: self.gradient() as f32,
            foot_height: self.foot.1 as f32,
            head_height: self.head.1 as f32,
            up,
            down,
            across: if self.is_stair { up.midpoint(down) } else { 1.0 },
        })
    }
}

/// A [`Slope`] on a plan. Its paces are shares of a person's own speed, as seen from above.
///
/// With c the cosine between a person's way and `uphill`, the pace is `across` + (p − `across`) c²,
/// where p is `up` or `down`.
#[derive(Clone, Debug)]
pub struct Incline {
    /// The slope's area.
    pub region: Region,
    /// The unit vector that points up the slope.
    pub uphill: Vec2,
    /// The pace straight up.
    pub up: f32,
    /// The pace straight down.
    pub down: f32,
    /// The pace straight across.
    pub across: f32,
    pub(super) foot: Local,
    pub(super) gradient: f32,
    pub(super) foot_height: f32,
    pub(super) head_height: f32,
}

impl Incline {
    pub(super) fn height(&self, at: Local) -> f32 {
        (self.foot_height + (at - self.foot).dot(self.uphill) * self.gradient)
            .max(self.foot_height)
            .min(self.head_height)
    }

    pub(super) fn pace(&self, direction: Vec2) -> f32 {
        let climb = direction.dot(self.uphill);
        self.across + (if climb > 0.0 { self.up } else { self.down } - self.across) * climb * climb
    }

    /// The mean of the times that a metre takes up and down, against a metre on the level.
    pub(super) fn cost(&self) -> f32 {
        self.up.recip().midpoint(self.down.recip())
    }
}

//! What makes a comparison of two clocks fair: the same greatest position error.

use crowd_core::{Point, Result, check_range};

/// The fixed step, in seconds, whose greatest position error is `space_resolution` metres when the
/// fastest person walks at `fastest` m/s: TS = SR / v_max, Qiu and Hu's equation 5.
///
/// # Errors
/// Unless both are from 10⁻⁹ to 10⁹.
pub fn fair_time_step(space_resolution: f64, fastest: f64) -> Result<f64> {
    Ok(positive("space_resolution", space_resolution, "m")? / positive("speed", fastest, "m/s")?)
}

/// The space resolution, in metres, that is as exact as a step of `time_step` seconds: the inverse of
/// [`fair_time_step`].
///
/// # Errors
/// Unless both are from 10⁻⁹ to 10⁹.
pub fn fair_space_resolution(time_step: f64, fastest: f64) -> Result<f64> {
    Ok(positive("time_step", time_step, "s")? * positive("speed", fastest, "m/s")?)
}

fn positive(name: &'static str, value: f64, unit: &str) -> Result<f64> {
    check_range(name, value, 1e-9..=1e9, unit)
}

/// The exact path of somebody who walks straight from point to point at one speed, and is never
/// held up: Qiu and Hu's equation 1.
#[derive(Clone, Debug)]
pub struct AnalyticPath {
    start: Point,
    /// Each destination, and when it is reached.
    arrivals: Vec<(f64, Point)>,
}

impl AnalyticPath {
    /// The path from `start` at time 0 through `destinations`, at `speed` m/s.
    ///
    /// # Errors
    /// If `speed` is not from 10⁻⁹ to 10⁹, or a point is not finite.
    pub fn new(
        start: impl Into<Point>,
        speed: f64,
        destinations: impl IntoIterator<Item = impl Into<Point>>,
    ) -> Result<Self> {
        let start = start.into();
        let speed = positive("speed", speed, "m/s")?;
        let mut path = Self { start, arrivals: Vec::new() };
        for to in [start].into_iter().chain(destinations.into_iter().map(Into::into)) {
            let (time, from) = path.arrivals.last().copied().unwrap_or((0.0, start));
            let length = check_range("a leg's length", from.distance(to), 0.0..=1e9, "m")?;
            path.arrivals.push((time + length / speed, to));
        }
        Ok(path)
    }

    /// When the last destination is reached, in seconds.
    pub fn duration(&self) -> f64 {
        self.arrivals.last().map_or(0.0, |arrival| arrival.0)
    }

    /// The position at `time`, in seconds. It rests at both ends.
    pub fn position(&self, time: f64) -> Point {
        let passed = self.arrivals.partition_point(|arrival| arrival.0 <= time);
        match (self.arrivals[..passed].last(), self.arrivals.get(passed)) {
            (Some(&(left, from)), Some(&(due, to))) => {
                let share = (time - left) / (due - left);
                Point::new(from.x + share * (to.x - from.x), from.y + share * (to.y - from.y))
            }
            (last, _) => last.map_or(self.start, |arrival| arrival.1),
        }
    }

    /// The position error, in metres, of somebody who is taken to be at `at` at `time`.
    /// It is NaN if `at` is.
    pub fn error(&self, time: f64, at: impl Into<Point>) -> f64 {
        self.position(time).distance(at.into())
    }
}

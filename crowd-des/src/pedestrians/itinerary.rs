//! Where a pedestrian is to go, and how fast.

use std::collections::HashMap;
use std::sync::Arc;

use crowd_core::{Destination, Local, Navigator, Plan, Point, Polygon, Result, Route, check_range};

/// What a pedestrian does at its last destination.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// It stands there.
    #[default]
    Stay,
    /// It goes through the destinations again.
    Repeat,
    /// It leaves, and its model is removed.
    Leave,
}

/// A speed, and destinations in order. It is checked when it is given to a pedestrian.
#[derive(Clone, Debug)]
#[must_use]
pub struct Itinerary {
    speed: f64,
    destinations: Vec<Point>,
    ending: Ending,
}

impl Itinerary {
    /// At `speed`, from 10⁻⁶ to 20 m/s.
    pub fn new(speed: f64, destinations: impl IntoIterator<Item = impl Into<Point>>) -> Self {
        let destinations = destinations.into_iter().map(Into::into).collect();
        Self { speed, destinations, ending: Ending::default() }
    }

    /// What follows the last destination. Default: it stays.
    pub fn ending(self, ending: Ending) -> Self {
        Self { ending, ..self }
    }

    pub(super) fn admit(&self, plan: &Plan, guide: &mut Option<Guide>) -> Result<Course> {
        let speed = check_range("speed", self.speed, 1e-6..=20.0, "m/s")?;
        if self.ending == Ending::Repeat {
            let legs = self.destinations.windows(2).map(|leg| leg[0].distance(leg[1]));
            check_range(
                "the length of a round",
                legs.fold(0.0, |sum, leg| sum + leg),
                0.01..=1e9,
                "m",
            )?;
        }
        let stop = |&point: &Point| {
            let at = plan.admit(point)?;
            Ok((at, guide.as_mut().map(|guide| guide.route(plan, point)).transpose()?))
        };
        let stops = self.destinations.iter().map(stop).collect::<Result<_>>()?;
        Ok(Course { speed, stops, ending: self.ending, next: 0 })
    }
}

/// A destination, and the way there if there is a navigator.
pub(super) type Stop = (Local, Option<Arc<dyn Route>>);

/// A checked itinerary, and how far it has been followed.
#[derive(Clone)]
pub(super) struct Course {
    pub(super) speed: f64,
    stops: Arc<[Stop]>,
    pub(super) ending: Ending,
    next: usize,
}

impl Course {
    pub(super) fn next_stop(&self) -> Option<&Stop> {
        self.stops.get(self.next)
    }

    /// Whether it ends at the next stop.
    pub(super) fn is_on_last_leg(&self) -> bool {
        self.ending != Ending::Repeat && self.next + 1 == self.stops.len()
    }

    pub(super) fn arrive(&mut self) {
        self.next += 1;
        if self.ending == Ending::Repeat {
            self.next %= self.stops.len();
        }
    }
}

/// A navigator, and the routes that it has given.
pub(super) struct Guide {
    navigator: Box<dyn Navigator>,
    radius: f32,
    routes: HashMap<[u64; 2], Arc<dyn Route>>,
}

impl Guide {
    pub(super) fn new(mut navigator: impl Navigator, plan: &Plan, radius: f32) -> Result<Self> {
        navigator.prepare(plan)?;
        Ok(Self { navigator: Box::new(navigator), radius, routes: HashMap::new() })
    }

    fn route(&mut self, plan: &Plan, Point { x, y }: Point) -> Result<Arc<dyn Route>> {
        let key = [x, y].map(f64::to_bits);
        if !self.routes.contains_key(&key) {
            let half = f64::from(self.radius);
            let area = Polygon::rectangle(x - half, y - half, x + half, y + half)?;
            self.routes
                .insert(key, self.navigator.route(&Destination::new(plan, [&area], self.radius)?));
        }
        Ok(self.routes[&key].clone())
    }
}

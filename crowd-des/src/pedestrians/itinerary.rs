//! Where a pedestrian is to go, and how fast.

use std::collections::HashMap;
use std::sync::Arc;

use crowd_core::{Destination, Local, Navigator, Plan, Point, Polygon, Result, Route, check_range};

/// What a pedestrian does at its last destination.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// The pedestrian stands there.
    #[default]
    Stay,
    /// The pedestrian goes through the destinations again.
    Repeat,
    /// The pedestrian leaves, and its model is removed.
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
    /// An itinerary through `destinations` at `speed`, from 10⁻⁶ to 20 m/s.
    pub fn new(speed: f64, destinations: impl IntoIterator<Item = impl Into<Point>>) -> Self {
        let destinations = destinations.into_iter().map(Into::into).collect();
        Self { speed, destinations, ending: Ending::default() }
    }

    /// Sets what follows the last destination. Default: [`Ending::Stay`].
    pub fn ending(self, ending: Ending) -> Self {
        Self { ending, ..self }
    }

    /// Checks the itinerary against the plan, and finds its routes if there is a navigator.
    pub(super) fn validate(&self, plan: &Plan, routes: &mut Option<RouteCache>) -> Result<Course> {
        let speed = check_range("speed", self.speed, 1e-6..=20.0, "m/s")?;
        // A round of no length would be repeated endlessly at one instant.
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
            Ok((at, routes.as_mut().map(|routes| routes.route(plan, point)).transpose()?))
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

    /// Whether the course ends at the next stop.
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
pub(super) struct RouteCache {
    navigator: Box<dyn Navigator>,
    radius: f32,
    routes: HashMap<[u64; 2], Arc<dyn Route>>,
}

impl RouteCache {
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

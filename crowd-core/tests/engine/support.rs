use std::sync::Arc;

use crowd_core::*;
use proptest::test_runner::{Config, RngSeed};

pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Config::default() }
}

pub(crate) fn rectangle(x_min: f64, y_min: f64, x_max: f64, y_max: f64) -> Polygon {
    Polygon::rectangle(x_min, y_min, x_max, y_max).unwrap()
}

/// Leads straight to the destination from wherever that is in sight.
pub(crate) struct Beeline;
struct Towards(Destination);

impl Navigator for Beeline {
    fn route(&self, destination: &Destination) -> Arc<dyn Route> {
        Arc::new(Towards(destination.clone()))
    }
}

impl Route for Towards {
    fn direction(&self, at: Local) -> Option<Vec2> {
        let offset = self.0.offset_from(at);
        let exists = offset != Vec2::ZERO || self.0.is_reached(at, at);
        (exists && self.0.plan().sees(at, at + offset * 0.99)).then(|| offset.unit())
    }

    fn distance(&self, at: Local) -> Option<f32> {
        self.direction(at).map(|_| self.0.offset_from(at).length())
    }
}

/// A movement from a closure.
pub(crate) struct Rule<F>(F);

pub(crate) fn rule<F: Fn(Walker<'_>) -> Vec2 + Send + Sync + 'static>(velocity: F) -> Rule<F> {
    Rule(velocity)
}

impl<F: Fn(Walker<'_>) -> Vec2 + Send + Sync + 'static> Movement for Rule<F> {
    fn velocity(&self, walker: Walker<'_>) -> Vec2 {
        self.0(walker)
    }
}

pub(crate) fn fresh_random(agent: Agent<'_>) -> Stream {
    agent.random(Purpose::new("test")).key(agent.world().steps())
}

/// A hall of 20 m by 10 m, in which people walk through each other.
pub(crate) fn hall() -> SimulationBuilder {
    let plan = Plan::new([rectangle(0.0, 0.0, 20.0, 10.0)]).unwrap();
    Simulation::builder(plan, Beeline, rule(|walker| walker.desired_velocity()))
        .exit("east", rectangle(19.0, 0.0, 20.0, 10.0))
}

/// A jagged outline 40 m across with slanting walls 2 cm thick in it, far from (0, 0).
pub(crate) fn jagged(seed: u64) -> Polygon {
    let mut stream = Stream::new(seed, Purpose::new("jagged"));
    let mut between = |least: f64, most: f64| least + (most - least) * stream.uniform();
    let (x, y) = (395_000.0, 5_268_000.0);
    let outline: Vec<_> = (0..24)
        .map(|corner| {
            let (angle, radius) =
                (f64::from(corner) * std::f64::consts::TAU / 24.0, between(8.0, 20.0));
            [x + radius * angle.cos(), y + radius * angle.sin()]
        })
        .collect();
    (0..10).fold(Polygon::new(outline).unwrap(), |polygon, _| {
        let (x, y, (dy, dx)) =
            (x + between(-9.0, 9.0), y + between(-9.0, 9.0), between(0.0, 6.3).sin_cos());
        let corner =
            |along: f64, across: f64| [x + along * dx - across * dy, y + along * dy + across * dx];
        polygon
            .with_hole([corner(0.0, 0.0), corner(6.0, 0.0), corner(6.0, 0.02), corner(0.0, 0.02)])
            .unwrap()
    })
}

// What follows is geometry in `f64` on the polygon as it was given, with none of the engine's.

fn edges(ring: &[Point]) -> impl Iterator<Item = (Point, Point)> {
    ring.iter().copied().zip(ring.iter().copied().cycle().skip(1))
}

fn all_edges(polygon: &Polygon) -> impl Iterator<Item = (Point, Point)> {
    polygon.holes().chain([polygon.outline()]).flat_map(edges)
}

pub(crate) fn is_inside(polygon: &Polygon, at: Point) -> bool {
    let in_ring = |ring: &[Point]| {
        let crosses = |&(a, b): &(Point, Point)| {
            (a.y > at.y) != (b.y > at.y) && at.x < a.x + (at.y - a.y) / (b.y - a.y) * (b.x - a.x)
        };
        edges(ring).filter(crosses).count() % 2 == 1
    };
    in_ring(polygon.outline()) && !polygon.holes().any(in_ring)
}

pub(crate) fn distance_to_edge(polygon: &Polygon, at: Point) -> f64 {
    let distance = |(a, b): (Point, Point)| {
        let share =
            ((at.x - a.x) * (b.x - a.x) + (at.y - a.y) * (b.y - a.y)) / a.distance(b).powi(2);
        let share = share.clamp(0.0, 1.0);
        at.distance(Point::new(a.x + share * (b.x - a.x), a.y + share * (b.y - a.y)))
    };
    all_edges(polygon).map(distance).fold(f64::MAX, f64::min)
}

pub(crate) fn crosses_edge(polygon: &Polygon, from: Point, to: Point) -> bool {
    let side =
        |a: Point, b: Point, at: Point| (b.x - a.x) * (at.y - a.y) - (b.y - a.y) * (at.x - a.x);
    all_edges(polygon).any(|(a, b)| {
        side(a, b, from) * side(a, b, to) < 0.0 && side(from, to, a) * side(from, to, b) < 0.0
    })
}

use crowd_core::*;
use proptest::test_runner::{Config, RngSeed};

pub(crate) fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        max_shrink_iters: 32,
        ..Config::default()
    }
}

pub(crate) fn rectangle(x_min: f64, y_min: f64, x_max: f64, y_max: f64) -> Polygon {
    Polygon::rectangle(x_min, y_min, x_max, y_max).unwrap()
}

/// A room from (0, 0) with some upright blocks in it.
pub(crate) fn room(width: f64, height: f64, blocks: &[[f64; 4]]) -> Plan {
    let cut = |room: Polygon, &[left, bottom, right, top]: &[f64; 4]| {
        room.with_hole(rectangle(left, bottom, right, top).outline().to_vec()).unwrap()
    };
    Plan::new([blocks.iter().fold(rectangle(0.0, 0.0, width, height), cut)]).unwrap()
}

/// A room 16 m square with slanting walls of any thickness, which leave (0, 0) to (2, 2) clear.
pub(crate) fn cluttered(seed: u64, cell_size: f64) -> Plan {
    let mut stream = Stream::new(seed, Purpose::new("clutter"));
    let mut between = |least: f64, most: f64| least + (most - least) * stream.uniform();
    let polygon = (0..25).fold(rectangle(0.0, 0.0, 16.0, 16.0), |polygon, _| {
        let x = between(4.0, 16.0);
        let y = between(0.0, 16.0);
        let (dy, dx) = between(-1.5, 1.5).sin_cos();
        let length = between(0.3, 5.0);
        let width = between(0.14, 1.0).powi(2);
        let corner =
            |along: f64, across: f64| [x + along * dx - across * dy, y + along * dy + across * dx];
        polygon
            .with_hole([
                corner(0.0, 0.0),
                corner(length, 0.0),
                corner(length, width),
                corner(0.0, width),
            ])
            .unwrap()
    });
    Plan::with_cell_size([polygon], cell_size).unwrap()
}

pub(crate) fn destination(plan: &Plan, area: Polygon, radius: f32) -> Destination {
    Destination::new(plan, [&area], radius).unwrap()
}

/// The track of a point that follows `route` until it arrives, in steps of a fifth of a cell.
pub(crate) fn follow(route: &dyn Route, destination: &Destination, from: Local) -> Vec<Local> {
    let plan = destination.plan();
    let mut track = vec![from];
    let step = 0.2 * plan.refined().raster().cell_size();
    loop {
        let at = track[track.len() - 1];
        let start = plan.to_point(from);
        let now = plan.to_point(at);
        let direction =
            route.direction(at).unwrap_or_else(|| panic!("from {start} the route ends at {now}"));
        track.push(plan.guard(at, at + direction * step));
        if destination.is_reached(at, track[track.len() - 1]) {
            return track;
        }
        assert!(track.len() < 50_000, "from {start} the route is stuck at {now}");
    }
}

pub(crate) fn length(track: &[Local]) -> f32 {
    track.windows(2).map(|pair| pair[0].distance(pair[1])).sum()
}

/// A model without its kernel.
pub(crate) struct Plain<M>(pub(crate) M);

impl<M: Movement> Movement for Plain<M> {
    fn velocity(&self, walker: Walker<'_>) -> Vec2 {
        self.0.velocity(walker)
    }
    fn preferred_dt(&self) -> f64 {
        self.0.preferred_dt()
    }
    fn prepare(&mut self, plan: &Plan) -> Result<()> {
        self.0.prepare(plan)
    }
}

//! The shortest route to some areas, against plain searches and by walking it.

use std::sync::Arc;

use crowd_core::ndarray::Array2;
use crowd_core::*;

use super::reference::{clearance, shortest, widest_passing};
use super::scene::Scene;
use super::seeds;
use crate::support::rectangle;

/// A route may find a gap that is this much too narrow on each side, in metres.
const SLACK_M: f32 = 0.003;

fn square(plan: &Plan, centre: Local, half: f64) -> Polygon {
    let Point { x, y } = plan.to_point(centre);
    rectangle(x - half, y - half, x + half, y + half)
}

fn route_to(plan: &Plan, areas: &[Polygon], radius: f32) -> (Destination, Arc<dyn Route>) {
    let destination = Destination::new(plan, areas, radius).unwrap();
    let route = destination.shortest_route().unwrap();
    (destination, route)
}

/// Follows a route in short steps. Returns the length and the least clearance, if it arrives.
fn walk(destination: &Destination, route: &dyn Route, mut at: Local) -> Option<(f32, f32)> {
    const STEP_M: f32 = 0.02;
    let plan = destination.plan();
    let mut least = f32::INFINITY;
    for steps in 1..10_000 {
        let next = plan.guard(at, at + route.direction(at)? * STEP_M);
        if destination.is_reached(at, next) {
            return Some((steps as f32 * STEP_M, least));
        }
        at = next;
        let walls = plan.walls_near(at, 1.0).map(|wall| wall.segment().distance(at));
        least = walls.fold(least, f32::min);
    }
    None
}

#[test]
fn a_route_leads_on_exactly_if_a_disc_gets_through() {
    let mut cut_off = 0;
    for seed in seeds(100) {
        let mut scene = Scene::new(seed);
        for _ in 0..12 {
            let (Some(from), Some(to)) = (scene.on_ground(0.7), scene.on_ground(1.0)) else {
                continue;
            };
            let widest = widest_passing(&scene.plan, from, to);
            let area = [square(&scene.plan, to, 0.01)];
            // A larger body might touch the area through a gap that it cannot pass.
            let largest = (clearance(&scene.plan, to) - 0.1) / std::f32::consts::SQRT_2;
            let largest = largest.min(clearance(&scene.plan, from)).min(1.0);
            for radius in [widest - SLACK_M, widest + SLACK_M] {
                if (0.01..largest).contains(&radius) {
                    let (_, route) = route_to(&scene.plan, &area, radius);
                    let answers = [
                        route.leads_on(from),
                        route.direction(from).is_some(),
                        route.distance(from).is_some(),
                    ];
                    assert_eq!(answers, [radius < widest; 3], "seed {seed}: {radius} m");
                    cut_off += usize::from(radius > widest);
                }
            }
        }
    }
    assert!(cut_off > 10, "only {cut_off} trips were cut off");
}

#[test]
fn distances_are_those_of_a_visibility_graph() {
    let mut errors = Vec::new();
    for seed in seeds(60) {
        let mut scene = Scene::new(seed);
        let radius = 0.005;
        let (Some(from), Some(a), Some(b)) =
            (scene.on_ground(0.1), scene.on_ground(0.2), scene.on_ground(0.2))
        else {
            continue;
        };
        let lengths = [a, b].map(|to| shortest(&scene.plan, from, to, radius));
        let Some(least) = lengths.into_iter().flatten().reduce(f32::min) else { continue };
        let (_, route) =
            route_to(&scene.plan, &[a, b].map(|to| square(&scene.plan, to, 0.005)), radius);
        errors.push(route.distance(from).unwrap() - least);
    }
    // A route passes corners at 0.1 m, which adds 0.6 m for a whole turn.
    assert!(
        errors.len() > 40 && errors.iter().all(|error| (-0.03..0.6).contains(error)),
        "{errors:?}"
    );
    let mean = errors.iter().sum::<f32>() / errors.len() as f32;
    assert!(mean < 0.1, "{mean} m too long on average");
}

#[test]
fn following_a_route_arrives_clear_of_the_walls() {
    let mut walks = 0;
    let mut grazes = 0;
    for seed in seeds(100) {
        let mut scene = Scene::new(seed);
        let radius = scene.radius().min(0.5);
        // An area may be a dot or a room's size, and may reach into the walls.
        let half = [0.01, 0.2, 0.6, 2.0][scene.stream.below(4)];
        let ends = [scene.on_ground(0.01), scene.on_ground(0.01)].into_iter().flatten();
        let areas = Vec::from_iter(ends.map(|at| square(&scene.plan, at, half)));
        let (destination, route) = route_to(&scene.plan, &areas, radius);
        for _ in 0..10 {
            let from = scene.by_a_corner();
            let Some(distance) = route.distance(from).filter(|_| scene.plan.fits(from, 0.01))
            else {
                continue;
            };
            let trip = format!("seed {seed}: {radius} m from {from:?}, {distance} m to go");
            let (length, least) = walk(&destination, &*route, from).expect(&trip);
            assert!(length < 1.1 * distance + 12.0 * (radius + 0.1), "{trip}: walked {length} m");
            if clearance(&scene.plan, from) >= radius {
                walks += 1;
                grazes += usize::from(least < radius - 0.03);
            }
        }
    }
    println!("{grazes} of {walks} walks grazed a wall");
    assert!(walks > 200 && grazes * 50 < walks);
}

/// On a map, walls lie in line and cells' centres fall on edges and corners.
#[test]
fn on_a_map_every_start_with_room_arrives() {
    let mut walks = 0;
    for seed in seeds(15).chain([165]) {
        let mut stream = Stream::new(seed, Purpose::new("map"));
        let blocked = 0.4 * stream.uniform();
        let size = [0.25, 0.5, 1.0][seed as usize % 3];
        let radius = [0.05, 0.05, 0.2, 0.1, 0.0][seed as usize % 5];
        let mut open = Array2::from_shape_simple_fn((25, 25), || stream.uniform() >= blocked);
        let goal = [stream.below(25), stream.below(25)];
        open[goal] = true;
        let grid = Grid::new(open, [0.0, 0.0], size).unwrap();
        let plan = Plan::from_cells(&grid).unwrap();
        let area = square(&plan, plan.to_local(grid.centre(goal)), 0.5 * size);
        let (destination, route) = route_to(&plan, &[area], radius);
        for ((row, column), _) in grid.view().indexed_iter() {
            let centre = plan.to_local(grid.centre([row, column]));
            let from = centre + stream.direction() * 0.4 * size as f32;
            if plan.fits(from, radius + 0.005) && route.leads_on(from) {
                walks += 1;
                assert!(walk(&destination, &*route, from).is_some(), "seed {seed} from {from:?}");
            }
        }
    }
    assert!(walks > 3000, "only {walks} walks");
}

#[test]
fn a_gate_ahead_is_preferred_to_cutting_through_the_next_at_a_slant() {
    let gate = |x: f64| rectangle(x, -1.5, x + 0.6, 0.0);
    let halls = [rectangle(0.0, 0.0, 30.0, 20.0), rectangle(0.0, -12.0, 30.0, -1.5)];
    let plan = Plan::new(halls.into_iter().chain([11.0, 12.0].map(gate))).unwrap();
    let (_, route) = route_to(&plan, &[rectangle(0.0, -12.0, 2.0, -8.0)], 0.2);
    let direction = route.direction(plan.to_local([12.3, 0.25])).unwrap();
    assert!(direction.y < -0.7, "{direction:?}");
}

#[test]
fn many_directions_at_once_are_those_of_one_at_a_time() {
    for seed in seeds(20) {
        let mut scene = Scene::new(seed);
        let Some(to) = scene.on_ground(0.3) else { continue };
        let area = [square(&scene.plan, to, 0.5)];
        let mut positions = Vec::from_iter((0..200).map(|_| scene.anywhere()));
        positions.extend([Local::new(f32::NAN, 0.0), Local::new(1e30, -1e30)]);
        let (x, y): (Vec<_>, Vec<_>) = positions.iter().map(|at| (at.x, at.y)).unzip();
        let mut together = vec![None; positions.len()];
        route_to(&scene.plan, &area, 0.2).1.directions(&x, &y, &mut together);
        let (_, fresh) = route_to(&scene.plan, &area, 0.2);
        for (&at, direction) in positions.iter().zip(together).rev() {
            assert_eq!(fresh.direction(at), direction, "seed {seed} at {at:?}");
        }
    }
}

#[test]
fn open_ground_is_crossed_within_two_degrees_of_the_straight_line() {
    for seed in seeds(20) {
        let mut stream = Stream::new(seed, Purpose::new("open ground"));
        let side = 30.0 + 300.0 * stream.uniform();
        let plan = Plan::with_cell_size([rectangle(0.0, 0.0, side, 0.7 * side)], 0.5).unwrap();
        let anywhere = |stream: &mut Stream| {
            [side, 0.7 * side].map(|length| 1.0 + (length - 6.0) * stream.uniform())
        };
        let area = |_| {
            let [x, y] = anywhere(&mut stream);
            rectangle(x, y, x + 1.0 + 3.0 * stream.uniform(), y + 1.0 + 3.0 * stream.uniform())
        };
        let areas = Vec::from_iter((0..=seed % 4).map(area));
        let (destination, route) = route_to(&plan, &areas, 0.2);
        for _ in 0..500 {
            let at = plan.to_local(anywhere(&mut stream));
            let straight = destination.offset_from(at);
            let excess = route.distance(at).unwrap() - straight.length();
            assert!(excess.abs() < 0.01, "seed {seed}: {excess} m off at {at:?}");
            // Between two areas, the border may be a little out.
            if areas.len() == 1 && straight.length() > 8.0 {
                let error = (route.direction(at).unwrap() - straight.unit()).length();
                assert!(error < 0.035, "seed {seed}: {error} rad off at {at:?}");
            }
        }
    }
}

#[test]
fn a_noisy_image_is_left_to_fields() {
    let suits_mesh = |side: usize| {
        let open = Array2::from_shape_fn((side, side), |(row, column)| row % 2 + column % 2 < 2);
        let plan = Plan::from_cells(&Grid::new(open, [0.0, 0.0], 0.1).unwrap()).unwrap();
        Destination::new(&plan, [&rectangle(0.0, 0.0, 1.0, 1.0)], 0.0).unwrap().suits_mesh()
    };
    // Each has about as many walls as cells.
    assert_eq!([100, 330].map(suits_mesh), [true, false]);
}

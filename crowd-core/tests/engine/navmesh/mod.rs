//! The navigation mesh, on random plans against plain searches, and on cases worked by hand.

mod by_hand;
mod reference;
mod routes;
mod scene;

use crowd_core::*;
use reference::{clearance, gap, shortest, widest_passing};
use scene::Scene;

/// What the mesh promises, in metres.
const TOLERANCE: f32 = 0.001;

/// The seeds of `count` scenes, times `CROWD_NAVMESH_ROUNDS` if that is set.
fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("CROWD_NAVMESH_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap())
}

fn legs(path: &NavPath) -> impl Iterator<Item = Segment> {
    path.corners().windows(2).map(|pair| Segment::new(pair[0], pair[1]))
}

#[track_caller]
fn assert_clear(plan: &Plan, path: &NavPath, radius: f32, seed: u64) {
    assert!(plan.contains(path.corners()[0]), "seed {seed}: {path:?}");
    for leg in legs(path) {
        let gap = gap(plan, leg);
        assert!(
            gap >= radius - TOLERANCE,
            "seed {seed}: {leg:?} is {gap} m from a wall, in {path:?}"
        );
    }
}

#[test]
fn a_body_gets_through_exactly_if_a_disc_can() {
    let mut scratch = NavScratch::new();
    let mut bottlenecks = 0;
    for seed in seeds(100) {
        let mut scene = Scene::new(seed);
        for _ in 0..12 {
            let (Some(from), Some(to)) = (scene.on_ground(0.7), scene.on_ground(0.7)) else {
                continue;
            };
            let widest = widest_passing(&scene.plan, from, to);
            let at_ends = clearance(&scene.plan, from).min(clearance(&scene.plan, to));
            bottlenecks += usize::from(widest < at_ends);
            for radius in [widest - TOLERANCE, widest + TOLERANCE, scene.radius()] {
                if !(0.005..at_ends.min(1.0)).contains(&radius)
                    || (radius - widest).abs() < 0.9 * TOLERANCE
                {
                    continue;
                }
                let mut query = scene.mesh.query(radius, &mut scratch).unwrap();
                let path = query.path(from, to).unwrap();
                let answers = [query.is_reachable(from, to).unwrap(), path.reaches_target()];
                assert_eq!(
                    answers,
                    [radius < widest; 2],
                    "seed {seed}: {radius} m of {widest} m, {path:?}"
                );
                assert_clear(&scene.plan, &path, radius, seed);
            }
        }
    }
    assert!(bottlenecks > 100, "only {bottlenecks} trips had a bottleneck");
}

#[test]
fn paths_are_about_as_short_as_on_a_visibility_graph() {
    let mut scratch = NavScratch::new();
    let mut ratios = Vec::new();
    for seed in seeds(100) {
        let mut scene = Scene::new(seed);
        let radius = scene.radius();
        let (Some(from), Some(to)) = (scene.on_ground(radius), scene.on_ground(radius)) else {
            continue;
        };
        let Some(least) = shortest(&scene.plan, from, to, radius) else { continue };
        let path = scene.mesh.query(radius, &mut scratch).unwrap().path(from, to).unwrap();
        assert!(path.reaches_target(), "seed {seed}");
        ratios.push(path.length() / least);
    }
    let mean = ratios.iter().sum::<f32>() / ratios.len() as f32;
    let worst = ratios.iter().copied().fold(0.0, f32::max);
    println!("{} paths: {mean} times the shortest on average, and {worst} at worst", ratios.len());
    assert!(ratios.len() > 50 && (0.99..1.01).contains(&mean) && worst < 1.3);
}

#[test]
fn paths_from_and_to_anywhere_keep_clear_of_the_walls() {
    let mut scratch = NavScratch::new();
    for seed in seeds(100) {
        let mut scene = Scene::new(seed);
        for _ in 0..40 {
            let radius = scene.radius();
            let from = scene.by_a_corner();
            let to = [scene.anywhere(), scene.by_a_corner(), from + scene.stream.direction()]
                [scene.stream.below(3)];
            let mut query = scene.mesh.query(radius, &mut scratch).unwrap();
            match query.path(from, to) {
                Ok(path) => {
                    assert_clear(&scene.plan, &path, radius, seed);
                    let end = *path.corners().last().unwrap();
                    assert_eq!(path.reaches_target(), end == to, "seed {seed}");
                    assert!(query.is_reachable(from, end).unwrap(), "seed {seed}");
                    assert!(
                        legs(&path).all(|leg| query.ray(leg.start, leg.end).unwrap().is_none()),
                        "seed {seed}"
                    );
                }
                Err(error) => {
                    assert!(matches!(error, Error::TooTight) && !scene.plan.fits(from, radius))
                }
            }
        }
    }
}

#[test]
fn nothing_is_nearer_than_the_nearest_position() {
    let mut scratch = NavScratch::new();
    for seed in seeds(100) {
        let mut scene = Scene::new(seed);
        let radius = scene.radius();
        let Some(from) = scene.on_ground(radius) else { continue };
        for target in [(); 4].map(|()| scene.anywhere()) {
            let mut query = scene.mesh.query(radius, &mut scratch).unwrap();
            let walkable = query.nearest_walkable(target).unwrap();
            let reachable = query.nearest_reachable(from, target).unwrap();
            assert!(clearance(&scene.plan, walkable) >= radius - TOLERANCE, "seed {seed}");
            assert!(
                widest_passing(&scene.plan, from, reachable) >= radius - TOLERANCE,
                "seed {seed}"
            );
            let end = *query.path(from, target).unwrap().corners().last().unwrap();
            assert!(
                (end.distance(target) - reachable.distance(target)).abs() < TOLERANCE,
                "seed {seed}"
            );

            for _ in 0..200 {
                let inward = scene.stream.direction() * scene.stream.uniform().powf(0.2) as f32;
                let nearer = |found: Local| target + inward * (found.distance(target) - TOLERANCE);
                assert!(
                    walkable == target || !scene.plan.fits(nearer(walkable), radius + TOLERANCE),
                    "seed {seed}"
                );
                let fits =
                    reachable != target && scene.plan.fits(nearer(reachable), radius + TOLERANCE);
                assert!(
                    !fits || !query.is_reachable(from, nearer(reachable)).unwrap(),
                    "seed {seed}"
                );
            }
        }
    }
}

#[test]
fn a_ray_stops_at_the_first_wall() {
    let mut scratch = NavScratch::new();
    for seed in seeds(100) {
        let mut scene = Scene::new(seed);
        for _ in 0..20 {
            let radius = scene.radius();
            let Some(from) = scene.on_ground(radius) else { continue };
            let to = scene.anywhere();
            let hit = scene.mesh.query(radius, &mut scratch).unwrap().ray(from, to).unwrap();
            let end = hit.map_or(to, |hit| hit.position);
            assert!(
                gap(&scene.plan, Segment::new(from, end)) >= radius - 1.5 * TOLERANCE,
                "seed {seed}"
            );
            if let Some(hit) = hit {
                let touched = end - hit.normal * radius;
                assert!(
                    gap(&scene.plan, Segment::new(touched, touched)) < TOLERANCE,
                    "seed {seed}"
                );
                assert!(hit.normal.dot(to - from) < 0.0, "seed {seed}");
                assert!((hit.distance - from.distance(end)).abs() < TOLERANCE, "seed {seed}");
            }
        }
    }
}

#[test]
fn an_edited_mesh_answers_and_works_exactly_as_a_fresh_one() {
    for seed in seeds(100) {
        let mut scene = Scene::new(seed);
        let mut fresh = NavMesh::new(&scene.bare);
        scene.obstacles.iter().rev().for_each(|obstacle| _ = fresh.add_obstacle(obstacle));
        let mut used = NavScratch::new();
        for _ in 0..20 {
            // Round positions lie on edges and corners, and make ways of equal length.
            let grain = [0.5, 0.001][scene.stream.below(2)];
            let rounded = |value: f32| (value / grain).round() * grain;
            let [from, to] = [(); 2]
                .map(|()| scene.anywhere())
                .map(|at| Local::new(rounded(at.x), rounded(at.y)));
            let radius = [0.0, 0.25, 0.5, scene.radius()][scene.stream.below(4)];
            let answers = |mesh: &NavMesh, scratch: &mut NavScratch| {
                let work_before = scratch.work();
                let mut query = mesh.query(radius, scratch).unwrap();
                let answers = (
                    query.path(from, to).ok(),
                    query.is_reachable(from, to).ok(),
                    query.nearest_walkable(to).ok(),
                    query.nearest_reachable(from, to).ok(),
                    query.random_reachable(from, &mut scene.stream.clone()).ok(),
                    query.ray(from, to).ok(),
                );
                (answers, scratch.work() - work_before)
            };
            let edited = answers(&scene.mesh, &mut used);
            assert_eq!(edited, answers(&fresh, &mut NavScratch::new()), "seed {seed}");
            edited.0.0.inspect(|path| assert_clear(&scene.plan, path, radius, seed));
        }
    }
}

//! Cases whose answers are known.

use std::f32::consts::PI;

use approx::assert_abs_diff_eq;
use crowd_core::ndarray::array;
use crowd_core::*;

use super::assert_clear;
use crate::support::rectangle;

fn path(plan: &Plan, mesh: &NavMesh, radius: f32, from: [f64; 2], to: [f64; 2]) -> NavPath {
    let mut scratch = NavScratch::new();
    let mut query = mesh.query(radius, &mut scratch).unwrap();
    query.path(plan.to_local(from), plan.to_local(to)).unwrap()
}

#[test]
fn a_hairpin_is_two_straights_and_half_a_circle() {
    // The second wall is thinner than the mesh can tell, and must still be one.
    for thickness in [0.1, 0.00005] {
        let wall = rectangle(5.0, -1.0, 5.0 + thickness, 6.0);
        let plan = Plan::with_obstacles([rectangle(0.0, 0.0, 10.0, 10.0)], [wall], 1.0).unwrap();
        let path = path(&plan, &NavMesh::new(&plan), 0.5, [4.5, 1.0], [5.5 + thickness, 1.0]);
        let exact = 10.0 + 0.5 * PI + thickness as f32;
        assert!((exact - 0.002..exact + 0.1).contains(&path.length()), "{path:?}");
        assert_clear(&plan, &path, 0.5, 0);
    }
}

#[test]
fn cells_that_touch_at_a_corner_let_nobody_through() {
    let open = Grid::new(array![[true, false], [false, true]], [0.0, 0.0], 1.0).unwrap();
    let plan = Plan::from_cells(&open).unwrap();
    let mesh = NavMesh::new(&plan);
    assert!(!path(&plan, &mesh, 0.0, [0.5, 0.5], [1.5, 1.5]).reaches_target());
    let [from, to] = [[0.5, 0.5], [1.5, 1.5]].map(|at| plan.to_local(at));
    let hit = mesh.query(0.0, &mut NavScratch::new()).unwrap().ray(from, to).unwrap().unwrap();
    assert!(hit.position.distance(plan.to_local([1.0, 1.0])) < 0.005);
}

#[test]
fn a_door_shuts_and_opens_at_the_far_end_of_the_largest_plan() {
    let ground = [rectangle(0.0, 0.0, 8000.0, 10.0)];
    let walls = [rectangle(7990.0, 0.0, 7990.2, 4.0), rectangle(7990.0, 4.8, 7990.2, 10.0)];
    let plan = Plan::with_obstacles(ground, walls, 5.0).unwrap();
    let mut mesh = NavMesh::new(&plan);
    let through = |mesh: &NavMesh, radius| path(&plan, mesh, radius, [1.0, 9.0], [7992.0, 9.0]);
    let open = through(&mesh, 0.399);
    assert!(open.reaches_target() && !through(&mesh, 0.401).reaches_target());
    assert_clear(&plan, &open, 0.399, 0);

    let door = plan.region(&rectangle(7990.0, 4.0, 7990.2, 4.8));
    assert!(open.touches(mesh.add_obstacle(&door)));
    mesh.add_obstacle(&door);
    mesh.remove_obstacle(&door).unwrap();
    assert!(!through(&mesh, 0.0).reaches_target());
    mesh.remove_obstacle(&door).unwrap();
    assert_eq!(through(&mesh, 0.399), open);
    assert!(!open.touches(mesh.add_obstacle(&plan.region(&rectangle(20.0, 0.0, 21.0, 1.0)))));
}

#[test]
fn obstacles_may_have_holes_enclose_others_and_reach_far_off_the_plan() {
    let pillar = rectangle(9.0, 9.0, 11.0, 11.0);
    let plan = Plan::with_obstacles([rectangle(0.0, 0.0, 40.0, 40.0)], [pillar], 1.0).unwrap();
    let mut mesh = NavMesh::new(&plan);
    let nearest = |mesh: &NavMesh| {
        let found =
            mesh.query(0.5, &mut NavScratch::new())?.nearest_walkable(plan.to_local([8.0, 10.0]));
        found.map(|at| plan.to_point(at))
    };
    let yard = [[20.0, 5.0], [30.0, 5.0], [30.0, 15.0], [20.0, 15.0]];
    let all_but_a_yard = plan.region(&rectangle(-1e3, -1e3, 1e3, 1e3).with_hole(yard).unwrap());
    mesh.add_obstacle(&all_but_a_yard);
    assert_eq!(nearest(&mesh).unwrap(), Point::new(20.5, 10.0));

    let everything = plan.region(&Polygon::new([[-1e9, -1e9], [1e9, -1e9], [0.0, 1e9]]).unwrap());
    mesh.add_obstacle(&everything);
    mesh.remove_obstacle(&all_but_a_yard).unwrap();
    assert!(matches!(nearest(&mesh), Err(Error::TooTight)));
    mesh.remove_obstacle(&everything).unwrap();
    assert_eq!(nearest(&mesh).unwrap(), Point::new(8.0, 10.0));
}

#[test]
fn a_body_that_is_wedged_is_not_moved_through_a_wall() {
    // A slot of 0.3 m lies behind a thin wall, and opens at the top.
    let wall = rectangle(0.3, -1.0, 0.35, 8.0);
    let plan = Plan::with_obstacles([rectangle(0.0, 0.0, 10.0, 10.0)], [wall], 1.0).unwrap();
    let mesh = NavMesh::new(&plan);
    let near_the_top = path(&plan, &mesh, 0.25, [0.2, 7.5], [5.0, 9.0]);
    assert!(plan.to_point(near_the_top.corners()[0]).y > 8.0, "{near_the_top:?}");
    let [deep_inside, outside] = [[0.2, 1.0], [5.0, 9.0]].map(|at| plan.to_local(at));
    let stuck = mesh.query(0.25, &mut NavScratch::new()).unwrap().path(deep_inside, outside);
    assert!(matches!(stuck, Err(Error::TooTight)));
}

#[test]
fn random_positions_are_even_over_the_ground_in_reach() {
    // The body's centre has 3 × 3 m in the room, and 12 × 0.5 m in the arm. The shed is apart.
    let ground = [
        rectangle(0.0, 0.0, 4.0, 4.0),
        rectangle(4.0, 0.0, 16.0, 1.5),
        rectangle(8.0, 3.0, 12.0, 6.0),
    ];
    let plan = Plan::new(ground).unwrap();
    let mesh = NavMesh::new(&plan);
    let mut scratch = NavScratch::new();
    let mut query = mesh.query(0.5, &mut scratch).unwrap();
    let mut stream = Stream::new(1, Purpose::new("test"));
    let mut counts = [0.0; 4];
    for _ in 0..20_000 {
        let at = query.random_reachable(plan.to_local([1.0, 1.0]), &mut stream).unwrap();
        let Point { x, y } = plan.to_point(at);
        assert!(plan.fits(at, 0.499) && (x < 4.0 || y < 1.5));
        counts[[2.0, 3.5, 9.5].partition_point(|&border| border < x)] += 1.0 / 20_000.0;
    }
    let round_the_corner = 0.25 * (1.0 - PI / 4.0);
    for (share, area) in counts.into_iter().zip([4.5, 4.5, 3.0 + round_the_corner, 3.0]) {
        assert_abs_diff_eq!(share, area / (15.0 + round_the_corner), epsilon = 0.01);
    }
}

#[test]
fn a_trip_into_or_out_of_a_closed_yard_does_not_flood_the_town() {
    let block = |index: u32| [index % 40, index / 40].map(|place| f64::from(10 * place + 3));
    let blocks = (0..1600).map(block).map(|[x, y]| rectangle(x, y, x + 6.0, y + 6.0));
    let plan = Plan::with_obstacles([rectangle(0.0, 0.0, 420.0, 420.0)], blocks, 5.0).unwrap();
    let mut mesh = NavMesh::new(&plan);
    let yard = [[411.0, 411.0], [415.0, 411.0], [415.0, 415.0], [411.0, 415.0]];
    mesh.add_obstacle(
        &plan.region(&rectangle(410.0, 410.0, 416.0, 416.0).with_hole(yard).unwrap()),
    );
    let mut scratch = NavScratch::new();
    let [from, to] = [[380.0, 410.0], [412.0, 413.0]].map(|at| plan.to_local(at));
    let path = mesh.query(0.25, &mut scratch).unwrap().path(from, to).unwrap();
    assert_eq!(path.corners(), [from, plan.to_local([409.75, 413.0])]);
    let path = mesh.query(0.25, &mut scratch).unwrap().path(to, plan.to_local([1.0, 1.0])).unwrap();
    assert_eq!(path.corners(), [to, plan.to_local([411.25, 411.25])]);
    assert!(scratch.work() < 500, "{} visits among {mesh:?}", scratch.work());
}

#[test]
fn bad_input_is_named() {
    let plan = Plan::new([rectangle(0.0, 0.0, 4.0, 4.0)]).unwrap();
    let mut mesh = NavMesh::new(&plan);
    let mut scratch = NavScratch::new();
    let never_added = plan.region(&rectangle(1.0, 1.0, 2.0, 2.0));
    assert!(matches!(mesh.remove_obstacle(&never_added), Err(Error::UnknownObstacle)));
    for radius in [-0.1, 1.1, f32::NAN] {
        let error = mesh.query(radius, &mut scratch).unwrap_err();
        assert_eq!(error.to_string(), format!("radius is {radius}, but must be from 0 to 1 m"));
    }
    let mut query = mesh.query(0.25, &mut scratch).unwrap();
    let middle = Local::default();
    for bad in [f32::NAN, f32::INFINITY, f32::MIN].map(|x| Local::new(x, 0.0)) {
        for (from, to) in [(bad, middle), (middle, bad)] {
            let errors = [
                query.path(from, to).err(),
                query.is_reachable(from, to).err(),
                query.nearest_reachable(from, to).err(),
                query.ray(from, to).err(),
                query.nearest_walkable(bad).err(),
                query.random_reachable(bad, &mut Stream::new(1, Purpose::new("test"))).err(),
            ];
            assert!(errors.iter().all(|error| matches!(error, Some(Error::Parameter { .. }))));
        }
    }
    let far = Local::new(1e9, 0.0);
    assert_abs_diff_eq!(query.nearest_walkable(far).unwrap().x, 1.75, epsilon = 0.001);
    assert_eq!(query.ray(middle, far).unwrap().unwrap().distance, 1.75);
}

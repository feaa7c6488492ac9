use approx::assert_abs_diff_eq;
use crowd_core::ndarray::Array2;
use crowd_core::*;
use proptest::prelude::*;

use crate::support::*;

fn scattered(plan: &Plan, seed: u64, count: usize) -> impl Iterator<Item = Local> {
    let (bounds, mut stream) =
        (plan.bounds().grown(3.0), Stream::new(seed, Purpose::new("points")));
    let mut along = move |length: f32| length * stream.uniform() as f32;
    (0..count).map(move |_| bounds.min + Vec2::new(along(bounds.size().x), along(bounds.size().y)))
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn contains_agrees_with_the_polygon(seed: u64, cell_size in 0.08..3.0) {
        let polygon = jagged(seed);
        let plan = Plan::with_cell_size([polygon.clone()], cell_size).unwrap();
        for at in scattered(&plan, seed, 20_000) {
            let point = plan.to_point(at);
            if distance_to_edge(&polygon, point) > 0.002 {
                prop_assert_eq!(plan.contains(at), is_inside(&polygon, point), "at {}", point);
            }
        }
    }

    #[test]
    fn walls_near_equals_brute_force(seed: u64, radius in prop_oneof![0.0..2.0f32, 2.0..30.0f32]) {
        let plan = Plan::new([jagged(seed)]).unwrap();
        for at in scattered(&plan, seed, 500) {
            let mut found: Vec<*const Wall> = plan.walls_near(at, radius).map(std::ptr::from_ref).collect();
            found.sort();
            let is_near = |wall: &&Wall| wall.segment().offset_to(at).length_squared() <= radius * radius;
            prop_assert_eq!(found, plan.walls().iter().filter(is_near).map(std::ptr::from_ref).collect::<Vec<_>>());
            prop_assert!(plan.walls().iter().all(|wall| wall.segment().distance(at) >= plan.free_radius(at)));
        }
    }

    #[test]
    fn the_raster_knows_clearances_and_thin_walls(seed: u64, cell_size in 0.2..1.0) {
        let polygon = jagged(seed);
        let plan = Plan::with_cell_size([polygon.clone()], cell_size).unwrap();
        let raster = plan.raster();
        for cell in raster.open_cells() {
            let centre = plan.to_point(raster.centre(cell));
            assert_abs_diff_eq!(f64::from(raster.clearance(cell)), distance_to_edge(&polygon, centre).min(2.0), epsilon = 1e-3);
            for side in Side::ALL {
                let next = raster.centre(cell) + side.direction() * raster.cell_size();
                let is_linked = raster.links(cell) & side.bit() != 0;
                if distance_to_edge(&polygon, plan.to_point(next)) > 0.002 {
                    prop_assert_eq!(is_linked, !crosses_edge(&polygon, centre, plan.to_point(next)));
                }
                prop_assert!(!is_linked || raster.centre(raster.beside(cell, side)).distance(next) < 1e-3);
            }
        }
    }

    #[test]
    fn a_plan_from_cells_has_those_cells(open in prop::collection::vec(prop::bool::weighted(0.7), 20 * 37)) {
        let grid = Grid::new(Array2::from_shape_vec((20, 37), open.clone()).unwrap(), [-3.0, 100.0], 0.4).unwrap();
        let plan = Plan::from_cells(&grid).unwrap();
        assert_abs_diff_eq!(plan.area(), 0.16 * open.iter().filter(|&&open| open).count() as f64, epsilon = 1e-3);
        prop_assert_eq!(plan.raster().to_grid(false, |_| true), grid.clone());
        prop_assert!(plan.refined().raster().cell_size() < 0.25);
        for at in scattered(&plan, 1, 2000) {
            let expected = grid.at(plan.to_point(at)) == Some(&true);
            prop_assert_eq!((plan.contains(at), plan.refined().contains(at)), (expected, expected));
        }
    }
}

#[test]
fn parts_that_overlap_or_touch_are_one_ground() {
    let parts = [
        rectangle(0.0, 0.0, 6.0, 4.0),
        rectangle(4.0, 2.0, 10.0, 6.0),
        rectangle(10.0, 2.0, 12.0, 6.0),
    ];
    let plan = Plan::new(parts).unwrap();
    assert_abs_diff_eq!(plan.area(), 24.0 + 24.0 - 4.0 + 8.0, epsilon = 1e-4);
    assert!(plan.sees(plan.to_local([1.0, 3.0]), plan.to_local([11.0, 3.0])));
}

#[test]
fn a_wall_presses_once_however_it_is_drawn() {
    let in_pieces =
        (0..=40).map(|piece| [f64::from(piece) * 0.25, 0.0]).chain([[10.0, 10.0], [0.0, 10.0]]);
    let plan = Plan::new([Polygon::new(in_pieces).unwrap()]).unwrap();
    for x in [5.0, 5.1, 5.25] {
        let at = plan.to_local([x, 0.5]);
        let offsets: Vec<_> = plan.walls_near(at, 2.0).filter_map(|wall| wall.facing(at)).collect();
        assert_eq!(offsets, [Vec2::new(0.0, 0.5)]);
    }
}

#[test]
fn a_pillar_presses_once_from_every_side() {
    let pillar = [[4.0, 4.0], [5.0, 4.0], [5.0, 5.0], [4.0, 5.0]];
    let mut cells = Array2::from_elem((9, 9), true);
    cells[[4, 4]] = false;
    let drawn = Plan::new([rectangle(0.0, 0.0, 9.0, 9.0).with_hole(pillar).unwrap()]).unwrap();
    for plan in [drawn, Plan::from_cells(&Grid::new(cells, [0.0, 0.0], 1.0).unwrap()).unwrap()] {
        for angle in (0..360).map(|degrees| f64::from(degrees).to_radians()) {
            let at = plan.to_local([4.5 + angle.cos(), 4.5 + angle.sin()]);
            assert_eq!(plan.walls_near(at, 2.0).filter_map(|wall| wall.facing(at)).count(), 1);
        }
    }
}

#[test]
fn storage_follows_the_ground_and_not_the_bounding_box() {
    let street =
        Polygon::new([[0.0, 0.0], [10.0, 0.0], [2000.0, 2000.0], [1990.0, 2000.0]]).unwrap();
    let plan = Plan::new([street]).unwrap();
    assert!((plan.raster().len() as f64) < 1.5 * plan.area() / 0.01);
}

#[test]
fn parts_that_share_a_slanting_edge_have_no_wall_between() {
    for degrees in 0..180 {
        let (sin, cos) = f64::from(degrees).to_radians().sin_cos();
        let at = |x: f64, y: f64| [395_000.0 + x * cos - y * sin, 5_268_000.0 + x * sin + y * cos];
        let part = |left, bottom, right, top| {
            Polygon::new([at(left, bottom), at(right, bottom), at(right, top), at(left, top)])
                .unwrap()
        };
        let plan = Plan::with_cell_size(
            [part(0.0, 0.0, 10.0, 10.0), part(10.0, 3.0, 20.0, 6.0), part(20.02, 0.0, 22.0, 9.0)],
            1.0,
        )
        .unwrap();
        let sees = |x| plan.sees(plan.to_local(at(5.0, 4.4)), plan.to_local(at(x, 4.6)));
        assert!(sees(19.0) && !sees(21.0), "at {degrees} degrees");
    }
}

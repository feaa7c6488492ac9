use crowd_core::ndarray::{Array2, s};
use crowd_core::*;
use crowd_fields::*;
use proptest::prelude::*;

use crate::support::*;

#[test]
fn on_open_ground_routes_are_within_a_percent_of_the_straight_line() {
    let plan = room(130.0, 130.0, &[]);
    let destination = destination(&plan, rectangle(64.8, 64.8, 65.2, 65.2), 0.2);
    let field = Eikonal::default().field(&destination);
    let mut worst = 0.0f32;
    for (degrees, range) in
        (0..360).flat_map(|degrees| [1.0, 2.0, 4.0, 10.0, 60.0].map(|range| (degrees, range)))
    {
        let (sin, cos) = f64::from(degrees).to_radians().sin_cos();
        let from = plan.to_local([65.0 + range * cos, 65.0 + range * sin]);
        let track = follow(&field, &destination, from);
        // The last step may overshoot the edge.
        let walked = length(&track[..track.len() - 1])
            + destination.offset_from(track[track.len() - 2]).length();
        worst = worst.max(walked / destination.offset_from(from).length() - 1.0);
    }
    println!("the longest route is {:.2}% over the straight line", 100.0 * worst);
    assert!(worst < 0.01);
}

/// The first-order upwind solution by sweeping until nothing changes, in cells from `[0, 0]`.
fn swept(costs: &Array2<f32>) -> Array2<f64> {
    let mut times = costs.map(|_| f64::INFINITY);
    times[[0, 0]] = 0.0;
    loop {
        let before = times.clone();
        for ((row, column), &cost) in costs.indexed_iter().filter(|cell| cell.1.is_finite()) {
            let at = |row, column| times.get([row, column]).copied().unwrap_or(f64::INFINITY);
            let a = at(row.wrapping_sub(1), column).min(at(row + 1, column));
            let b = at(row, column.wrapping_sub(1)).min(at(row, column + 1));
            let cost = f64::from(cost);
            let time = if (a - b).abs() < cost {
                (a + b + (2.0 * cost * cost - (a - b).powi(2)).sqrt()) / 2.0
            } else {
                a.min(b) + cost
            };
            times[[row, column]] = times[[row, column]].min(time);
        }
        if times == before {
            return times;
        }
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn distances_equal_a_plain_solver_within_a_thousandth(seed: u64, spread in prop_oneof![Just(0.0), 0.0..20.0]) {
        let mut stream = Stream::new(seed, Purpose::new("costs"));
        let mut draw = || if stream.uniform() < 0.2 { f32::INFINITY } else { 1.0 + (spread * stream.uniform()) as f32 };
        let mut costs = Array2::from_shape_simple_fn((50, 70), &mut draw);
        costs.slice_mut(s![..3, ..3]).fill(1.0);
        let grid = Grid::new(costs.clone(), [0.0, 0.0], 0.25).unwrap();
        let plan = Plan::from_cells(&Grid::new(costs.map(|cost| cost.is_finite()), [0.0, 0.0], 0.25).unwrap()).unwrap();
        let eikonal = Eikonal::default().with_wall_avoidance(0.5, 0.0).unwrap().with_costs(grid.clone()).unwrap();
        let field = eikonal.field(&destination(&plan, rectangle(0.0, 0.0, 0.25, 0.25), 0.0));
        for ((row, column), &cells) in swept(&costs).indexed_iter() {
            let ours = field.distance(plan.to_local(grid.centre([row, column]))).map_or(f64::INFINITY, f64::from);
            prop_assert!(ours == cells || (ours / (0.25 * cells) - 1.0).abs() < 1e-3, "{ours} against {}", 0.25 * cells);
        }
    }
}

#[test]
fn routes_keep_clear_of_a_corner() {
    let plan = room(20.0, 20.0, &[[-1.0, 8.0, 10.0, 12.0]]);
    let destination = destination(&plan, rectangle(1.0, 16.0, 2.0, 17.0), 0.2);
    let nearest = |eikonal: Eikonal| {
        let track = follow(&eikonal.field(&destination), &destination, plan.to_local([2.0, 3.0]));
        track.iter().map(|at| at.distance(plan.to_local([10.0, 8.0]))).fold(f32::MAX, f32::min)
    };
    assert!(nearest(Eikonal::default().with_wall_avoidance(0.5, 1.0).unwrap()) > 0.45);
    assert!(
        (0.15..0.3).contains(&nearest(Eikonal::default().with_wall_avoidance(0.5, 0.0).unwrap()))
    );
}

#[test]
fn routes_bend_at_costly_ground_by_snells_law() {
    let plan = room(40.0, 40.0, &[]);
    let south_half = Grid::new(Array2::from_elem((2, 4), 2.0), [0.0, 0.0], 10.0).unwrap();
    let destination = destination(&plan, rectangle(34.8, 34.8, 35.2, 35.2), 0.2);
    let field = Eikonal::default().with_costs(south_half).unwrap().field(&destination);
    let track = follow(&field, &destination, plan.to_local([5.0, 5.0]));
    let border = *track.iter().find(|&&at| plan.to_point(at).y > 20.0).unwrap();
    let before = (border - track[0]).unit();
    let after = (track[track.len() - 1] - border).unit();
    approx::assert_abs_diff_eq!(after.x / before.x, 2.0, epsilon = 0.06);
}

#[test]
fn an_infinite_cost_is_walked_round_and_out_of() {
    let plan = room(20.0, 10.0, &[]);
    let fire = Grid::new(Array2::from_elem((7, 2), f32::INFINITY), [9.0, 0.0], 1.0).unwrap();
    let destination = destination(&plan, rectangle(19.0, 0.0, 20.0, 2.0), 0.2);
    let field = Eikonal::default().with_costs(fire.clone()).unwrap().field(&destination);
    let track = follow(&field, &destination, plan.to_local([1.0, 1.0]));
    assert!(track.iter().all(|&at| fire.at(plan.to_point(at)).is_none()));
    follow(&field, &destination, plan.to_local([9.5, 3.0]));
}

#[test]
fn a_bad_cost_is_named_with_its_cell() {
    for bad in [f32::NAN, 0.5, -1.0, 1e4, f32::NEG_INFINITY] {
        let mut costs = Array2::from_elem((3, 4), 1.0);
        costs[[1, 2]] = bad;
        let error =
            Eikonal::default().with_costs(Grid::new(costs, [0.0, 0.0], 1.0).unwrap()).unwrap_err();
        assert!(error.to_string().contains("(row 1, column 2)"), "{error}");
    }
}

//! What holds for every navigator.

use crowd_core::ndarray::Array2;
use crowd_core::*;
use crowd_fields::*;
use proptest::prelude::*;

use crate::support::*;

fn navigators() -> [Box<dyn Navigator>; 4] {
    let short = Backflow::new(5).unwrap();
    [
        Box::new(Eikonal::default()),
        Box::new(Wavefront::default()),
        Box::new(Backflow::default()),
        Box::new(short),
    ]
}

fn flood_fill(open: &Array2<bool>, from: [usize; 2]) -> Array2<bool> {
    let mut reached = open.map(|_| false);
    let mut stack = vec![from];
    while let Some([row, column]) = stack.pop() {
        if open.get([row, column]) == Some(&true)
            && !std::mem::replace(&mut reached[[row, column]], true)
        {
            stack.extend([
                [row + 1, column],
                [row.wrapping_sub(1), column],
                [row, column + 1],
                [row, column.wrapping_sub(1)],
            ]);
        }
    }
    reached
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn on_a_map_every_cell_that_a_flood_reaches_arrives(seed: u64, blocked in 0.0..0.4, cell_size in prop_oneof![Just(0.25), Just(0.5)]) {
        let mut stream = Stream::new(seed, Purpose::new("map"));
        let mut open = Array2::from_shape_simple_fn((35, 41), || stream.uniform() >= blocked);
        let goals = [(); 2].map(|()| [stream.below(35), stream.below(41)]);
        goals.iter().for_each(|&goal| open[goal] = true);
        let reachable = flood_fill(&open, goals[0]) | flood_fill(&open, goals[1]);
        let grid = Grid::new(open, [0.0, 0.0], cell_size).unwrap();
        let plan = Plan::from_cells(&grid).unwrap();
        let areas = goals.map(|[row, column]| {
            let Point { x, y } = grid.centre([row, column]);
            let half = 0.5 * cell_size;
            rectangle(x - half, y - half, x + half, y + half)
        });
        let destination = Destination::new(&plan, &areas, 0.05).unwrap();
        for navigator in navigators() {
            let route = navigator.route(&destination);
            for ((row, column), &is_reachable) in reachable.indexed_iter() {
                let at = plan.to_local(grid.centre([row, column])) + stream.direction() * 0.4 * cell_size as f32;
                prop_assert_eq!((route.direction(at).is_some(), route.distance(at).is_some()), (is_reachable, is_reachable));
                if is_reachable {
                    follow(&*route, &destination, at);
                }
            }
        }
    }

    #[test]
    fn among_slanting_walls_every_route_arrives(seed: u64, radius in 0.05..0.35f32, cell_size in 0.08..0.5) {
        let plan = cluttered(seed, cell_size);
        let destination = destination(&plan, rectangle(0.0, 0.0, 1.5, 1.5), radius);
        let mut stream = Stream::new(seed, Purpose::new("starts"));
        for navigator in navigators() {
            let route = navigator.route(&destination);
            let starts = (0..400).map(|_| plan.to_local([16.0 * stream.uniform(), 16.0 * stream.uniform()]));
            let with_a_way = starts.filter(|&at| plan.fits(at, 0.005) && route.direction(at).is_some());
            let tracks: Vec<_> = with_a_way.map(|at| follow(&*route, &destination, at)).collect();
            prop_assert!(tracks.len() > 100);
        }
    }
}

/// A wall at x = 5 with a slit at y = 2, and maybe a door at the top.
fn slit_wall(slit: f64, thickness: f64, top: f64) -> Plan {
    let left = 5.03;
    let right = 5.03 + thickness;
    room(10.0, 10.0, &[[left, -1.0, right, 2.02], [left, 2.02 + slit, right, top]])
}

#[test]
fn no_field_leads_through_a_gap_that_the_body_cannot_pass() {
    for navigator in navigators() {
        for thickness in [0.02, 1.0] {
            let heights = |slit, top, radius| {
                let plan = slit_wall(slit, thickness, top);
                let destination = destination(&plan, rectangle(9.0, 1.0, 10.0, 3.0), radius);
                let route = navigator.route(&destination);
                let highest = |at: Local| {
                    follow(&*route, &destination, at)
                        .iter()
                        .map(|&at| plan.to_point(at).y)
                        .fold(0.0, f64::max)
                };
                // From the open, and from right against the wall beside the slit.
                [[1.0, 2.2], [4.95, 1.9], [4.9, 2.2]]
                    .map(|at| plan.to_local(at))
                    .map(|at| route.direction(at).map(|_| highest(at)))
            };
            assert_eq!(heights(0.38, 11.0, 0.2), [None; 3]);
            assert!(heights(0.38, 8.0, 0.2).iter().all(|height| height.unwrap() > 8.0));
            assert!(heights(0.38, 8.0, 0.1).iter().all(|height| height.unwrap() < 3.5));
            assert!(heights(0.5, 8.0, 0.2).iter().all(|height| height.unwrap() < 3.5));
        }
    }
}

#[test]
fn a_slit_between_the_centres_of_coarse_cells_is_shut_too() {
    let wall = |bottom: f64, top: f64| [[4.99, bottom], [5.01, bottom], [5.01, top], [4.99, top]];
    let polygon = rectangle(0.0, 0.0, 10.0, 10.0)
        .with_hole(wall(-1.0, 2.2))
        .unwrap()
        .with_hole(wall(2.3, 11.0))
        .unwrap();
    let plan = Plan::with_cell_size([polygon], 0.5).unwrap();
    let field = Eikonal::default().field(&destination(&plan, rectangle(9.0, 1.0, 10.0, 3.0), 0.2));
    assert_eq!(field.direction(plan.to_local([1.0, 2.25])), None);
}

#[test]
fn a_maps_gap_of_exactly_a_body_is_shut() {
    let cells = Grid::new(
        Array2::from_shape_fn((5, 9), |(row, column)| column != 4 || row == 2),
        [0.0, 0.0],
        0.5,
    )
    .unwrap();
    let plan = Plan::from_cells(&cells).unwrap();
    let way = |radius| {
        Eikonal::default()
            .field(&destination(&plan, rectangle(3.5, 0.0, 4.5, 2.5), radius))
            .direction(plan.to_local([1.0, 1.25]))
    };
    assert!(way(0.225).is_some() && way(0.25).is_none());
}

#[test]
fn looking_up_many_equals_looking_up_one_anywhere() {
    let plan = cluttered(1, 0.1);
    let field = Eikonal::default().field(&destination(&plan, rectangle(0.0, 0.0, 1.5, 1.5), 0.2));
    let mut stream = Stream::new(1, Purpose::new("anywhere"));
    let mut column = || -> Vec<f32> {
        (0..5000)
            .map(|_| 20.0 * stream.uniform() as f32 - 10.0)
            .chain([f32::NAN, 1e30, -1e30])
            .collect()
    };
    let x = column();
    let y = column();
    let mut many = vec![None; 5003];
    field.directions(&x, &y, &mut many);
    assert!((0..5003).all(|index| many[index] == field.direction(Local::new(x[index], y[index]))));
    assert_eq!(many[5000..], [None; 3]);
}

#[test]
fn no_cell_along_a_slanting_wall_is_cut_off() {
    for rise in (1..30).map(|step| 0.018 * f64::from(step)) {
        let plan =
            Plan::new([
                Polygon::new([[0.0, 0.0], [60.0, rise], [60.0, 1.8 + rise], [0.0, 1.8]]).unwrap()
            ])
            .unwrap();
        let field =
            Eikonal::default().field(&destination(&plan, rectangle(0.0, 0.0, 1.0, 2.0), 0.2));
        let mut centres = plan.raster().open_cells().map(|cell| plan.raster().centre(cell));
        assert_eq!(centres.find(|&at| !field.leads_on(at)), None, "rising {rise} m");
    }
}

use std::collections::BTreeSet;

use crowd_core::ndarray::Array2;
use crowd_core::*;
use crowd_fields::*;

use crate::support::*;

/// The share of walkers from a quarter circle of 20 m who are within 0.25 m of the diagonal when
/// they are 10 m from the goal. On straight lines it is 2 asin(0.025) / (π / 2), or 3.2%.
fn diagonal_convergence(navigator: impl Navigator) -> f64 {
    let plan = room(50.0, 50.0, &[]);
    let destination = destination(&plan, rectangle(24.9, 24.9, 25.1, 25.1), 0.2);
    let route = navigator.route(&destination);
    let goal = plan.to_local([25.0, 25.0]);
    let on_diagonal = (0..1000).filter(|&walker| {
        let (sin, cos) = ((walker as f32 + 0.5) / 1000.0 * std::f32::consts::FRAC_PI_2).sin_cos();
        let track = follow(&*route, &destination, goal + Vec2::new(cos, sin) * 20.0);
        let half_way = *track.iter().find(|at| at.distance(goal) < 10.0).unwrap() - goal;
        half_way.cross(Vec2::new(1.0, 1.0).unit()).abs() < 0.25
    });
    on_diagonal.count() as f64 / 1000.0
}

#[test]
fn backflow_removes_diagonal_convergence() {
    let plain = diagonal_convergence(Wavefront::default());
    let smoothed = [10, 50, 200].map(|limit| diagonal_convergence(Backflow::new(limit).unwrap()));
    let eikonal = diagonal_convergence(Eikonal::default());
    println!(
        "wavefront {plain}, backflow of 10, 50 and 200 iterations {smoothed:?}, eikonal {eikonal}"
    );
    assert!(plain > 0.45);
    assert!(plain > smoothed[0] && smoothed[0] > smoothed[1] && smoothed[1] > smoothed[2]);
    assert!(smoothed[2] < 2.0 * 0.032 && eikonal < 2.0 * 0.032);
}

type Square = (i32, i32);

/// The paper's algorithm as it is written, with a flood from every cell.
struct Paper {
    open: Array2<bool>,
    waves: Array2<i32>,
}

impl Paper {
    fn new(open: Array2<bool>, goal: Square) -> Self {
        let mut paper = Self { waves: open.map(|_| -1), open };
        let mut front = BTreeSet::from([goal]);
        for wave in 0..1000 {
            front.iter().for_each(|&(x, y)| paper.waves[[y as usize, x as usize]] = wave);
            front = paper.next_in_wave(&front, -1);
        }
        paper
    }

    fn visible(&self, (x, y): Square) -> impl Iterator<Item = Square> {
        let is_open = |x: i32, y: i32| self.open.get([y as usize, x as usize]) == Some(&true);
        let around = (x - 1..=x + 1).flat_map(move |x| (y - 1..=y + 1).map(move |y| (x, y)));
        around.filter(move |&(to_x, to_y)| {
            is_open(to_x, to_y) && is_open(x, to_y) && is_open(to_x, y)
        })
    }

    fn wave(&self, (x, y): Square) -> i32 {
        self.waves[[y as usize, x as usize]]
    }

    fn next_in_wave(&self, front: &BTreeSet<Square>, wave: i32) -> BTreeSet<Square> {
        front
            .iter()
            .flat_map(|&cell| self.visible(cell))
            .filter(|&cell| self.wave(cell) == wave)
            .collect()
    }

    fn backflow(&self, cell: Square, limit: i32) -> Vec2 {
        let mut front = BTreeSet::from([cell]);
        let mut sum = Vec2::ZERO;
        for iteration in 1..=limit.min(self.wave(cell)) {
            let meets_obstacle = front.iter().any(|&cell| self.visible(cell).count() < 9);
            front = self.next_in_wave(&front, self.wave(cell) - iteration);
            let offsets =
                front.iter().map(|&(x, y)| Vec2::new((x - cell.0) as f32, (y - cell.1) as f32));
            sum += offsets.sum::<Vec2>() * (limit + 1 - iteration) as f32;
            if meets_obstacle {
                break;
            }
        }
        sum.unit()
    }
}

#[test]
fn backflow_equals_a_flood_from_every_cell() {
    // A wall with one way round it leaves no ridge, where the two differ on purpose.
    let open = Array2::from_shape_fn((50, 60), |(y, x)| !((25..28).contains(&x) && y < 30));
    let paper = Paper::new(open.clone(), (8, 10));
    let grid = Grid::new(open, [0.0, 0.0], 0.25).unwrap();
    let plan = Plan::from_cells(&grid).unwrap();
    let destination = destination(&plan, rectangle(2.0, 2.5, 2.25, 2.75), 0.0);
    for limit in [3, 12, 100] {
        let field = Backflow::new(limit).unwrap().field(&destination);
        let mut compared = 0;
        let in_the_open =
            |&(x, y): &Square| paper.visible((x, y)).count() == 9 && paper.wave((x, y)) > 1;
        for (x, y) in (0..60).flat_map(|x| (0..50).map(move |y| (x, y))).filter(in_the_open) {
            let ours =
                field.direction(plan.to_local(grid.centre([y as usize, x as usize]))).unwrap();
            let expected = paper.backflow((x, y), limit as i32);
            // Where the paper's vectors lead back and forth, ours are turned.
            let dx = expected.x.signum();
            let dy = expected.y.signum();
            let beyond = |dx: f32, dy: f32| {
                paper.backflow((x + dx as i32, y + dy as i32), limit as i32).dot(Vec2::new(dx, dy))
            };
            if beyond(dx, 0.0) < 0.0 || beyond(0.0, dy) < 0.0 {
                continue;
            }
            compared += 1;
            assert!(
                (ours - expected).length() < 0.02,
                "{ours:?} against {expected:?} at {x}, {y} with {limit}"
            );
        }
        assert!(compared > 2400, "{compared}");
    }
}

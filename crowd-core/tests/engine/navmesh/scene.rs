//! Random plans, with obstacles that come and go.

use std::f64::consts::TAU;

use crowd_core::*;

const SIDE_M: f64 = 16.0;

/// A mesh that has been edited, beside a plan that was made with the same obstacles from the start.
pub(super) struct Scene {
    /// The plan that the mesh was built from.
    pub(super) bare: Plan,
    pub(super) obstacles: Vec<Region>,
    pub(super) mesh: NavMesh,
    pub(super) plan: Plan,
    pub(super) stream: Stream,
}

impl Scene {
    /// Some scenes are drawn on a grid, where walls overlap and corners lie on one line or circle.
    /// Some miss the grid by a hair, as drawings do. Some are at the coordinates of a map projection.
    pub(super) fn new(seed: u64) -> Self {
        let mut stream = Stream::new(seed, Purpose::new("scene"));
        let [x, y] = [[0.0, 0.0], [565_432.1, 5_934_567.8]][stream.below(2)];
        let share_on_grid = [0.0, 0.5, 1.0][stream.below(3)];
        let error = [0.0, 0.0, 0.0006][stream.below(3)];
        let shape = |stream: &mut Stream| {
            let corners =
                if stream.uniform() < share_on_grid { on_grid(stream) } else { slanted(stream) };
            let mut miss = || error * (stream.uniform() - 0.5);
            Polygon::new(corners.into_iter().map(|at| [x + at[0] + miss(), y + at[1] + miss()]))
                .unwrap()
        };
        let ground = [Polygon::rectangle(x, y, x + SIDE_M, y + SIDE_M).unwrap()];
        let fixed = Vec::from_iter((0..stream.below(16)).map(|_| shape(&mut stream)));
        let bare = Plan::with_obstacles(ground.clone(), fixed.clone(), 1.0).unwrap();

        let mut mesh = NavMesh::new(&bare);
        let mut added = Vec::new();
        for _ in 0..stream.below(40) {
            if !added.is_empty() && stream.below(3) == 0 {
                let gone = added.swap_remove(stream.below(added.len()));
                mesh.remove_obstacle(&bare.region(&gone)).unwrap();
            } else {
                let obstacle = shape(&mut stream);
                mesh.add_obstacle(&bare.region(&obstacle));
                added.push(obstacle);
            }
        }
        let obstacles = added.iter().map(|obstacle| bare.region(obstacle)).collect();
        let plan = Plan::with_obstacles(ground, fixed.into_iter().chain(added), 1.0).unwrap();
        Self { bare, obstacles, mesh, plan, stream }
    }

    /// A position on the plan or just off it.
    pub(super) fn anywhere(&mut self) -> Local {
        let bounds = self.plan.bounds().grown(0.5);
        let shares = [self.stream.uniform() as f32, self.stream.uniform() as f32];
        bounds.min + Vec2::new(shares[0] * bounds.size().x, shares[1] * bounds.size().y)
    }

    /// A position from which a body has the most trouble to get away.
    pub(super) fn by_a_corner(&mut self) -> Local {
        let corner = self.plan.walls()[self.stream.below(self.plan.walls().len())].segment().start;
        corner + self.stream.direction() * self.stream.uniform() as f32
    }

    pub(super) fn radius(&mut self) -> f32 {
        0.01 + 0.99 * self.stream.uniform().powi(2) as f32
    }

    pub(super) fn on_ground(&mut self, radius: f32) -> Option<Local> {
        let tries = Vec::from_iter((0..50).map(|_| self.anywhere()));
        tries.into_iter().find(|&at| self.plan.fits(at, radius))
    }
}

fn on_grid(stream: &mut Stream) -> Vec<[f64; 2]> {
    let [x, y] = [(); 2].map(|()| 0.5 * stream.below(34) as f64 - 2.0);
    let [width, height] = [(); 2].map(|()| [0.5, 0.5, 1.0, 2.0, 5.0][stream.below(5)]);
    let corners = [[x, y], [x + width, y], [x + width, y + height], [x, y + height]];
    corners[..3 + stream.below(3).min(1)].to_vec()
}

/// A thin wall, a round pillar, a pole or a jagged block.
fn slanted(stream: &mut Stream) -> Vec<[f64; 2]> {
    let [x, y] = [(); 2].map(|()| SIDE_M * stream.uniform());
    let (sine, cosine) = (TAU * stream.uniform()).sin_cos();
    let size = 0.05 + 2.0 * stream.uniform();
    let (count, length, width, roughness) = match stream.below(6) {
        0 | 1 => (4, 3.0 * size, 0.02, 0.0),
        2 => (12, 0.5 * size, 0.5 * size, 0.0),
        3 => (3 + stream.below(3), 0.02 * size, 0.02 * size, 0.0),
        _ => (3 + stream.below(5), size, size, 0.8),
    };
    let corner = |index: usize| {
        let angle = TAU * (index as f64 + 0.5) / count as f64;
        let scale = 1.0 - roughness * stream.uniform();
        let along = scale * length * angle.cos();
        let across = scale * width * angle.sin();
        [x + along * cosine - across * sine, y + along * sine + across * cosine]
    };
    (0..count).map(corner).collect()
}

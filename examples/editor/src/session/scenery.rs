//! The ground and the walls, ready to draw.

use std::collections::VecDeque;

use crowd_core::{Bounds, Local, Place, Plan, Vec2, World};
use crowd_io::Projection;
use crowd_scenario::Scenario;
use rayon::prelude::*;

/// The ground's image reaches at least this far beyond the plan, in metres.
const RIM: f32 = 0.3;

/// Four bytes or one float for each texel of a box, row by row from the bottom.
#[derive(Debug)]
pub struct Image<T = [u8; 4]> {
    /// The numbers of columns and rows.
    pub size: [u32; 2],
    /// The value of each texel.
    pub texels: Vec<T>,
}

impl<T: Send> Image<T> {
    /// Samples `value` at texels of about `side` metres, or as many as `most` each way.
    pub(super) fn of(
        bounds: Bounds,
        (side, most): (f32, f32),
        value: impl Fn(Local) -> T + Sync,
    ) -> Self {
        let (size, centre) = lattice(bounds, (side, most));
        Self {
            size,
            texels: (0..size[0] * size[1])
                .into_par_iter()
                .map(|index| value(centre(index)))
                .collect(),
        }
    }
}

/// An image's columns and rows, and the centre of each texel.
pub(super) fn lattice(
    bounds: Bounds,
    (side, most): (f32, f32),
) -> ([u32; 2], impl Fn(u32) -> Local + Sync) {
    let Vec2 { x: width, y: height } = bounds.size();
    let size = [width, height]
        .map(|length| (length / side.max(width.max(height) / most)).ceil().max(2.0) as u32);
    let centre = move |index: u32| {
        bounds.min
            + Vec2::new(
                ((index % size[0]) as f32 + 0.5) * width / size[0] as f32,
                ((index / size[0]) as f32 + 0.5) * height / size[1] as f32,
            )
    };
    (size, centre)
}

/// All that stands still.
#[derive(Debug)]
pub struct Scenery {
    /// The plan that is shown.
    pub plan: Plan,
    /// How degrees were turned into the plan's metres, if they were.
    pub projection: Option<Projection>,
    /// The box that every image covers.
    pub bounds: Bounds,
    /// The ground's colour. Alpha passes a half at the walls, so they stay sharp between texels.
    /// What lies outside the building is black.
    pub ground: Image,
    /// The ground's height, in metres.
    pub heights: Image<f32>,
    /// Whether each place is open.
    open: Vec<bool>,
}

impl Scenery {
    /// Makes the scenery of a scenario as it is now.
    pub fn of(scenario: &Scenario) -> Self {
        let world = scenario.simulation.world();
        let mut scenery = Self::new(world.plan().clone(), scenario.projection, world.places());
        if !world.is_level() {
            scenery.heights = Image::of(scenery.bounds, (0.2, 256.0), |at| {
                world.height(nearest_ground(world.plan(), at))
            });
        }
        scenery
    }

    /// Makes the scenery of a plan with nothing on it.
    pub fn level(plan: Plan, projection: Option<Projection>) -> Self {
        Self::new(plan, projection, &[])
    }

    /// The box of a plan's images.
    pub(super) fn bounds_of(plan: &Plan) -> Bounds {
        plan.bounds().grown(RIM + plan.bounds().size().length() / 400.0)
    }

    fn new(plan: Plan, projection: Option<Projection>, places: &[Place]) -> Self {
        let bounds = Self::bounds_of(&plan);
        let reach = 2.0 * (bounds.size().x.max(bounds.size().y) / 2048.0).max(0.04);
        let mut ground = Image::of(bounds, (0.04, 2048.0), |at| {
            let walls = (plan.free_radius(at) < reach).then(|| plan.walls_near(at, reach));
            let gap = walls
                .into_iter()
                .flatten()
                .map(|wall| wall.segment().distance(at))
                .fold(reach, f32::min);
            let place = places
                .iter()
                .find(|place| place.region().bounds().contains(at) && place.region().contains(at));
            let [red, green, blue] = match place {
                Some(place) if !place.is_open() => [150, 150, 150],
                Some(place) if place.is_exit() => [95, 200, 135],
                Some(_) => [226, 212, 240],
                None => [255; 3],
            };
            [
                red,
                green,
                blue,
                (127.5 + 127.5 * if plan.contains(at) { gap / reach } else { -gap / reach }).round()
                    as u8,
            ]
        });
        blacken_outside(&mut ground);
        let heights = Image { size: [2, 2], texels: vec![0.0; 4] };
        Self {
            plan,
            projection,
            bounds,
            ground,
            heights,
            open: places.iter().map(Place::is_open).collect(),
        }
    }

    pub(super) fn shows(&self, world: &World) -> bool {
        self.plan.is(world.plan())
            && world.places().iter().map(Place::is_open).eq(self.open.iter().copied())
    }

    /// The ground's height, in metres.
    pub fn height(&self, at: Local) -> f32 {
        let [columns, rows] = self.heights.size;
        let Vec2 { x, y } = at - self.bounds.min;
        let size = self.bounds.size();
        let index = |share: f32, count: u32| ((share * count as f32) as u32).min(count - 1);
        self.heights.texels
            [(index(y / size.y, rows) * columns + index(x / size.x, columns)) as usize]
    }
}

/// Floods from a corner, through the texels that are well off the ground.
fn blacken_outside(Image { size: [columns, _], texels }: &mut Image) {
    let columns = *columns as usize;
    let mut queue = VecDeque::from([0]);
    while let Some(index) = queue.pop_front() {
        for next in [index + 1, index + columns, index.wrapping_sub(1), index.wrapping_sub(columns)]
        {
            if let Some(texel) = texels.get_mut(next).filter(|texel| texel[3] == 0 && texel[0] != 0)
            {
                *texel = [0; 4];
                queue.push_back(next);
            }
        }
    }
}

/// Returns `at`, or the nearest spot of ground if it is in a wall.
fn nearest_ground(plan: &Plan, at: Local) -> Local {
    let walls = (!plan.contains(at)).then(|| plan.walls_near(at, 2.0)).into_iter().flatten();
    let nearest =
        walls.map(|wall| wall.segment()).min_by(|a, b| a.distance(at).total_cmp(&b.distance(at)));
    nearest.map_or(at, |wall| {
        // A little inwards, and clear of the corners.
        let on_wall = at + wall.offset_to(at);
        on_wall
            + ((wall.start + wall.span() * 0.5 - on_wall).unit() + wall.span().unit().left()) * 0.02
    })
}

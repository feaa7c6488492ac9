//! One source during a run.

use super::schedule::Schedule;
use crate::ids::RouteId;
use crate::population::{NewAgent, SpawnArea, ValidProfile};
use crate::{Local, Purpose, Region, Stream, World};

const DRAWS: Purpose = Purpose::new("crowd-core/source");
const POSITIONS: Purpose = Purpose::new("crowd-core/source positions");

/// How many random positions are tried in each step for the person at the head of the queue.
pub(crate) const TRIES: usize = 32;
/// People up to this fast, in m/s, are seen coming when a spot is looked for.
const APPROACH_SPEED: f32 = 5.0;

/// A checked [`Source`](super::Source), and how many of its people have entered.
#[derive(Clone, Debug)]
pub(crate) struct SourceState {
    /// The source's index, which keys its random streams.
    pub(super) index: u64,
    pub(crate) region: Region,
    pub(crate) area: SpawnArea,
    pub(crate) profile: ValidProfile,
    pub(crate) schedule: Schedule,
    pub(crate) entered: u64,
}

impl SourceState {
    /// Whether nobody is still to come.
    pub(crate) fn is_exhausted(&self) -> bool {
        self.is_exhausted_after(0)
    }

    /// Whether nobody comes after the next `people`.
    pub(crate) fn is_exhausted_after(&self, people: usize) -> bool {
        self.entered + people as u64 >= self.schedule.total()
    }

    /// Draws the person who has this many `ahead` of it in the queue.
    pub(crate) fn next_person(&self, world: &World, ahead: u64) -> NewAgent {
        self.profile.draw(world, DRAWS, [self.index, self.entered + ahead])
    }

    pub(crate) fn positions(&self, world: &World) -> Stream {
        world.random(POSITIONS).key(self.index)
    }

    /// How many people are due by `time` and have not entered.
    pub(crate) fn queued(&self, time: f64) -> u64 {
        self.schedule.due(time).saturating_sub(self.entered)
    }

    /// Finds a spot for the next person that will be free in `dt` seconds, and from which `route` leads
    /// on. If it leads on from nowhere in the area, any free spot will do, and the person waits there.
    pub(super) fn find_room(
        &self,
        world: &World,
        radius: f32,
        route: RouteId,
        dt: f32,
        entering: &[(Local, NewAgent)],
    ) -> Option<Local> {
        let is_free = |at: Local| {
            let is_clear = |other: Local, other_radius| {
                at.distance(other) >= world.footprint(radius) + world.footprint(other_radius)
            };
            let reach = world.footprint(radius)
                + world.footprint(world.largest_radius())
                + APPROACH_SPEED * dt;
            world.in_sight(at, reach).all(|other| {
                is_clear(other.live_position() + other.velocity() * dt, other.radius())
            }) && entering.iter().all(|(other, person)| is_clear(*other, person.radius))
        };
        let raster = world.routes.bare_plan().raster();
        let snapped = |at| match world.is_cellular() {
            true => raster.cell_at(at).map(|cell| raster.centre(cell)),
            false => Some(at),
        };
        let mut stream = self.positions(world).key(self.entered).key(world.steps());
        let tries = (0..TRIES).filter_map(|_| snapped(self.area.draw(&mut stream)));

        let mut free = tries.filter(|&at| {
            !world.routes.is_barred(at) && self.area.fits(world, at, radius) && is_free(at)
        });
        let first = free.next()?;
        let with_way = [first].into_iter().chain(free).find(|&at| world.routes.leads_on(route, at));
        with_way.or_else(|| (!self.area.is_served_by(world, route)).then_some(first))
    }
}

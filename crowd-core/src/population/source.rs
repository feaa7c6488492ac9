//! People who arrive during the run.

use serde::{Deserialize, Serialize};

use super::schedule::Schedule;
use super::{AGENT_LIMIT, Body, Ground, Kind};
use crate::checkpoint::ensure;
use crate::routes::RouteId;
use crate::world::COUNT_LIMIT;
use crate::{Error, Local, Polygon, Profile, Purpose, Region, Stream, World};

const DRAWS: Purpose = Purpose::new("crowd-core/source");
const POSITIONS: Purpose = Purpose::new("crowd-core/source positions");

/// Random tries in each step for the person at the head of the queue.
pub(crate) const TRIES: usize = 32;

/// An area where people arrive at even intervals, the first of them at its start.
///
/// Somebody for whom there is no room waits its turn outside, even past the source's stop.
#[derive(Clone, Debug)]
#[must_use]
pub struct Source {
    area: Polygon,
    per_minute: f64,
    changes: Vec<(f64, f64)>,
    start: f64,
    stop: f64,
    profile: Profile,
}

impl Source {
    /// From 0 to a million people a minute, with their centres in `area`.
    pub fn new(area: Polygon, per_minute: f64) -> Self {
        Self {
            area,
            per_minute,
            changes: Vec::new(),
            start: 0.0,
            stop: f64::INFINITY,
            profile: Profile::default(),
        }
    }

    /// Changes the rate at `time`, in seconds. Give the changes in the order of their times.
    pub fn rate_from(mut self, time: f64, per_minute: f64) -> Self {
        self.changes.push((time, per_minute));
        self
    }

    /// When the first person is due, in seconds. Default: 0.
    pub fn start(self, start: f64) -> Self {
        Self { start, ..self }
    }

    /// The time from which nobody more falls due, in seconds. Default: never.
    pub fn stop(self, stop: f64) -> Self {
        Self { stop, ..self }
    }

    /// The kind of person. Default: [`Profile::new`].
    pub fn profile(self, profile: Profile) -> Self {
        Self { profile, ..self }
    }

    /// The running source, or everything that is wrong with it.
    pub(crate) fn admit(&self, world: &World, index: usize) -> Result<Spring, Vec<Error>> {
        let mut errors = Vec::new();
        let schedule = Schedule::new(self.per_minute, &self.changes, self.start, self.stop)
            .map_err(|more| errors.extend(more));
        let ground = Ground::new(world, Some(&self.area)).map_err(|error| errors.push(error));
        let kind = self.profile.admit(world).map_err(|more| errors.extend(more));
        let (Ok(schedule), Ok(ground), Ok(kind)) = (schedule, ground, kind) else {
            return Err(errors);
        };
        if ground.samples(world, kind.radius.most as f32).next().is_none() {
            return Err(vec![Error::TooTight]);
        }
        let region = world.plan().region(&self.area);
        Ok(Spring { index: index as u64, region, ground, kind, schedule, entered: 0 })
    }
}

/// A checked, running [`Source`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Spring {
    index: u64,
    pub(crate) region: Region,
    pub(crate) ground: Ground,
    pub(crate) kind: Kind,
    pub(crate) schedule: Schedule,
    pub(crate) entered: u64,
}

impl Spring {
    /// For one from a checkpoint.
    pub(crate) fn check(&self, world: &World) -> crate::Result<()> {
        let is_sound =
            self.ground.is_sound(world) && self.kind.is_sound(world) && self.schedule.is_sound();
        ensure(is_sound && self.entered < COUNT_LIMIT, "sources")
    }

    pub(crate) fn is_dry(&self) -> bool {
        self.is_dry_in(0)
    }

    /// Whether nobody comes after the next `people`.
    pub(crate) fn is_dry_in(&self, people: usize) -> bool {
        self.entered + people as u64 >= self.schedule.total()
    }

    /// The person who has this many `ahead` of it.
    pub(crate) fn body(&self, world: &World, ahead: u64) -> Body {
        self.kind.draw(world, DRAWS, [self.index, self.entered + ahead])
    }

    pub(crate) fn positions(&self, world: &World) -> Stream {
        world.random(POSITIONS).key(self.index)
    }

    /// How many are due by `time` and have not entered.
    pub(crate) fn queued(&self, time: f64) -> u64 {
        self.schedule.due(time).saturating_sub(self.entered)
    }

    /// Finds room for those who are due by `time`, where it will be free `dt` seconds from now.
    pub(crate) fn release(
        &mut self,
        world: &mut World,
        time: f64,
        dt: f32,
        entering: &mut Vec<(Local, Body)>,
    ) {
        while self.queued(time) > 0 && world.agents.len() + entering.len() < AGENT_LIMIT {
            let body = self.body(world, 0);
            let route = world.route_for(body.goal, body.radius, 0);
            let Some(at) = self.find_room(world, body.radius, route, dt, entering) else { return };
            entering.push((at, body));
            self.entered += 1;
        }
    }

    fn find_room(
        &self,
        world: &World,
        radius: f32,
        route: RouteId,
        dt: f32,
        entering: &[(Local, Body)],
    ) -> Option<Local> {
        let mut stream = self.positions(world).key(self.entered).key(world.steps());
        let is_free = |at: Local| {
            let is_clear = |other: Local, other_radius| {
                at.distance(other) >= world.footprint(radius) + world.footprint(other_radius)
            };
            let mut near = world.in_sight(
                at,
                world.footprint(radius) + world.footprint(world.largest_radius()) + 5.0 * dt,
            );
            near.all(|other| {
                is_clear(other.live_position() + other.velocity() * dt, other.radius())
            }) && entering.iter().all(|(other, body)| is_clear(*other, body.radius))
        };
        let raster = world.plan().raster();
        let settled = |at| {
            if world.is_cellular() {
                raster.cell_at(at).map(|cell| raster.centre(cell))
            } else {
                Some(at)
            }
        };
        let tries = (0..TRIES).filter_map(|_| settled(self.ground.draw(&mut stream)));

        let mut free = tries.filter(|&at| {
            !world.is_barred(at) && self.ground.fits(world, at, radius) && is_free(at)
        });
        let first = free.next()?;
        let with_a_way = [first].into_iter().chain(free).find(|&at| world.leads_on(route, at));
        with_a_way.or_else(|| (!self.ground.is_served_by(world, route)).then_some(first))
    }
}

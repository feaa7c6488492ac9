//! People who are present at the start.

use super::placement::{Occupied, Placement};
use super::{AGENT_LIMIT, Body, Ground, Kind};
use crate::routes::RouteId;
use crate::{
    Error, Local, Point, Polygon, Problem, Profile, Purpose, Result, Subject, World, check_range,
};

const DRAWS: Purpose = Purpose::new("crowd-core/group");
const POSITIONS: Purpose = Purpose::new("crowd-core/group positions");

/// People who are present at the start.
#[derive(Clone, Debug)]
#[must_use]
pub struct Group {
    layout: Layout,
    profile: Profile,
}

#[derive(Clone, Debug)]
enum Layout {
    Scattered { count: usize, area: Option<Polygon> },
    At(Vec<Point>),
}

impl Group {
    /// `count` people scattered over the whole plan, as for [`within`](Self::within).
    pub fn anywhere(count: usize) -> Self {
        Self { layout: Layout::Scattered { count, area: None }, profile: Profile::default() }
    }

    /// `count` people with their centres in `area`, clear of the walls and of each other.
    ///
    /// If only part of the area has a way to their goal, they are put in that part. They stand at
    /// random, or on a honeycomb if they are too many for that.
    pub fn within(area: Polygon, count: usize) -> Self {
        Self { layout: Layout::Scattered { count, area: Some(area) }, profile: Profile::default() }
    }

    /// A person at each of `positions`. They may overlap.
    pub fn at(positions: impl IntoIterator<Item = impl Into<Point>>) -> Self {
        let layout = Layout::At(positions.into_iter().map(Into::into).collect());
        Self { layout, profile: Profile::default() }
    }

    /// The kind of person. Default: [`Profile::new`].
    pub fn profile(self, profile: Profile) -> Self {
        Self { profile, ..self }
    }

    pub(crate) fn count(&self) -> usize {
        match &self.layout {
            Layout::Scattered { count, .. } => *count,
            Layout::At(positions) => positions.len(),
        }
    }

    /// Makes the checks that need no route. `before` people are in earlier groups.
    fn admit(&self, world: &World, before: usize) -> Result<Admitted, Vec<Error>> {
        let kind = self.profile.admit(world);
        let site = match &self.layout {
            Layout::At(points) => {
                let positions = points.iter().map(|&at| world.plan().admit(at));
                positions.collect::<Result<_>>().map(Site::At)
            }
            Layout::Scattered { count, area } => {
                Ground::new(world, area.as_ref()).and_then(|ground| {
                    // Far too many are refused before any is drawn. Placement finds the exact room.
                    let radius = kind.as_ref().map_or(0.05, |kind| kind.radius.least);
                    let each = 12f64.sqrt() * radius * radius;
                    let room = (ground.area().min(world.plan().area()) / each) as usize;
                    if *count > 10 * room + 10_000 {
                        return Err(Error::NoRoom { count: *count, room });
                    }
                    Ok(Site::Scattered(ground))
                })
            }
        };
        let most = AGENT_LIMIT.saturating_sub(before);
        let site =
            site.and_then(|site| check_range("count", self.count(), 0..=most, "").map(|_| site));
        match (kind, site) {
            (Ok(kind), Ok(site)) => Ok(Admitted { kind, site, count: self.count() }),
            (kind, site) => {
                Err(site.err().into_iter().chain(kind.err().into_iter().flatten()).collect())
            }
        }
    }
}

enum Site {
    Scattered(Ground),
    At(Vec<Local>),
}

struct Admitted {
    kind: Kind,
    site: Site,
    count: usize,
}

/// Adds the people of every sound group, in order, and returns what is wrong with the others.
pub(crate) fn populate(world: &mut World, groups: &[Group]) -> Vec<Problem> {
    let (mut problems, mut admitted, mut total) = (Vec::new(), Vec::new(), 0);
    let mut report =
        |index, error| problems.push(Problem { subject: Subject::Group(index), error });
    for (index, group) in groups.iter().enumerate() {
        match group.admit(world, total) {
            Ok(group) => {
                total += group.count;
                admitted.push((index, group));
            }
            Err(errors) => errors.into_iter().for_each(|error| report(index, error)),
        }
    }
    let largest = admitted.iter().map(|(_, group)| group.kind.radius.most).fold(0.0, f64::max);
    let mut occupied = Occupied::new(world.plan().bounds(), total, largest as f32);
    // Those with set positions go first, so that the scattered keep clear of them.
    for (_, Admitted { kind, site, .. }) in &admitted {
        if let Site::At(positions) = site {
            positions.iter().for_each(|&at| occupied.insert(at, kind.radius.most as f32));
        }
    }
    world.agents.reserve(total);
    for (index, Admitted { kind, site, count }) in admitted {
        let draw = |person| kind.draw(world, DRAWS, [index as u64, person as u64]);
        let bodies: Vec<Body> = (0..count).map(draw).collect();
        let positions = match site {
            Site::At(positions) => Ok(positions),
            Site::Scattered(ground) => scatter(world, index, ground, &bodies, &mut occupied),
        };
        match positions {
            Ok(positions) => {
                positions.into_iter().zip(bodies).for_each(|(at, body)| _ = world.spawn(at, body))
            }
            Err(error) => report(index, error),
        }
    }
    problems
}

fn scatter(
    world: &mut World,
    index: usize,
    mut ground: Ground,
    bodies: &[Body],
    occupied: &mut Occupied,
) -> Result<Vec<Local>> {
    let mut needs: Vec<_> =
        bodies.iter().map(|body| (body.radius, world.route_for(body.goal, body.radius))).collect();
    let mut routes: Vec<RouteId> = Vec::new();
    for &(_, route) in &needs {
        if !routes.contains(&route) {
            routes.push(route);
        }
    }
    // Those with no way from anywhere in the area stand where they fit, and wait.
    let hopeless = ground.keep_reachable(world, &routes);
    for need in needs.iter_mut().filter(|need| hopeless.contains(&need.1)) {
        need.1 = RouteId::NONE;
    }
    let stream = world.random(POSITIONS).key(index as u64);
    Placement { world, ground: &ground, occupied, stream }.place(&needs)
}

//! People who are present at the start.

use super::{NewAgent, SpawnArea, ValidProfile};
use crate::agents::AGENT_LIMIT;
use crate::{Error, Local, Point, Polygon, Profile, Purpose, Result, World, check_range};

const DRAWS: Purpose = Purpose::new("crowd-core/group");

/// How many of a group's bad positions are named.
const POSITIONS_REPORTED: usize = 100;

/// People who are present at the start.
#[derive(Clone, Debug)]
#[must_use]
pub struct Group {
    layout: Layout,
    profile: Profile,
}

#[derive(Clone, Debug)]
enum Layout {
    /// With no area, they are anywhere on the plan.
    Scattered {
        count: usize,
        areas: Vec<Polygon>,
    },
    At(Vec<Point>),
}

impl Group {
    /// Makes a group of `count` people scattered over the whole plan, as for [`within`](Self::within).
    pub fn anywhere(count: usize) -> Self {
        Self::among([], count)
    }

    /// Makes a group of `count` people with their centres in `area`, clear of the walls and of each other.
    ///
    /// If only part of the area has a way to their goal, they are put in that part. They stand at
    /// random, or on a hexagonal lattice if they are too many for that.
    pub fn within(area: Polygon, count: usize) -> Self {
        Self::among([area], count)
    }

    /// Makes a group of `count` people shared among `areas`, each of which is filled as for [`within`](Self::within).
    ///
    /// An area's share follows its ground that has room for a body and a way to the goal. So one
    /// that is sealed or covered by walls stays empty, and a [remark](crate::Simulation::remarks)
    /// gives a point in it. With no area, this is [`anywhere`](Self::anywhere).
    pub fn among(areas: impl IntoIterator<Item = Polygon>, count: usize) -> Self {
        let layout = Layout::Scattered { count, areas: areas.into_iter().collect() };
        Self { layout, profile: Profile::default() }
    }

    /// Makes a group with a person at each of `positions`. They may overlap.
    pub fn at(positions: impl IntoIterator<Item = impl Into<Point>>) -> Self {
        let layout = Layout::At(positions.into_iter().map(Into::into).collect());
        Self { layout, profile: Profile::default() }
    }

    /// Sets the kind of person. Default: [`Profile::new`].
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
    pub(crate) fn validate(
        &self,
        world: &World,
        index: usize,
        before: usize,
    ) -> Result<ValidGroup, Vec<Error>> {
        let profile = self.profile.validate(world);
        let mut errors = Vec::new();
        let mut covered = Vec::new();
        let site = match &self.layout {
            Layout::At(points) => {
                let to_local =
                    |&at: &Point| world.plan().admit(at).map_err(|error| errors.push(error)).ok();
                Ok(Site::At(points.iter().filter_map(to_local).collect()))
            }
            Layout::Scattered { count, areas } => {
                let least = profile.as_ref().map_or(0.05, |profile| profile.radius.least as f32);
                let radius = world.footprint(least);
                grounds(world, areas, radius, &mut covered).and_then(|grounds| {
                    // Far too many are refused before any is drawn. Placement finds the exact room.
                    let area = grounds.iter().map(SpawnArea::area).sum::<f64>();
                    // On a hexagonal lattice, each disc takes √12 r².
                    let each = 12f64.sqrt() * f64::from(radius) * f64::from(radius);
                    let room = (area.min(world.plan().area()) / each) as usize;
                    if *count > 10 * room + 10_000 {
                        return Err(Error::NoRoom { count: *count, room });
                    }
                    Ok(Site::Scattered(grounds))
                })
            }
        };
        errors.truncate(POSITIONS_REPORTED);
        let most = AGENT_LIMIT.saturating_sub(before);
        let site =
            site.and_then(|site| check_range("count", self.count(), 0..=most, "").map(|_| site));
        match (
            site.map_err(|error| errors.push(error)),
            profile.map_err(|more| errors.extend(more)),
        ) {
            (Ok(site), Ok(profile)) if errors.is_empty() => {
                Ok(ValidGroup { index, profile, site, count: self.count(), covered })
            }
            _ => Err(errors),
        }
    }
}

/// The ground of each area that has room for a body. A point of each other area goes to `covered`.
fn grounds(
    world: &World,
    areas: &[Polygon],
    radius: f32,
    covered: &mut Vec<Point>,
) -> Result<Vec<SpawnArea>> {
    let mut grounds = Vec::new();
    if areas.len() > 1 {
        for area in areas {
            match SpawnArea::new(world, Some(area)) {
                Ok(ground) if ground.samples(world, radius).next().is_some() => {
                    grounds.push(ground)
                }
                _ => covered.push(area.interior_point()),
            }
        }
    }
    if grounds.is_empty() {
        // There is no other area to use, so the fault of the first is the group's.
        covered.clear();
        grounds.push(SpawnArea::new(world, areas.first())?);
    }
    Ok(grounds)
}

pub(super) enum Site {
    Scattered(Vec<SpawnArea>),
    At(Vec<Local>),
}

/// A checked [`Group`].
pub(crate) struct ValidGroup {
    /// The group's index, which keys its random streams.
    pub(super) index: usize,
    pub(super) profile: ValidProfile,
    pub(super) site: Site,
    pub(crate) count: usize,
    /// A point in each area that was left out for want of room.
    pub(super) covered: Vec<Point>,
}

impl ValidGroup {
    /// Draws the group's person with this number, counted from 0.
    pub(crate) fn person(&self, world: &World, number: u64) -> NewAgent {
        self.profile.draw(world, DRAWS, [self.index as u64, number])
    }
}

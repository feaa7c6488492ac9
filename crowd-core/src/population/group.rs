//! People who are present at the start.

use super::{AGENT_LIMIT, Ground, Kind};
use crate::{Error, Local, Point, Polygon, Profile, Result, World, check_range};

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
    pub(super) fn admit(&self, world: &World, before: usize) -> Result<Admitted, Vec<Error>> {
        let kind = self.profile.admit(world);
        let mut errors = Vec::new();
        let site = match &self.layout {
            Layout::At(points) => {
                let admit =
                    |&at: &Point| world.plan().admit(at).map_err(|error| errors.push(error)).ok();
                Ok(Site::At(points.iter().filter_map(admit).collect()))
            }
            Layout::Scattered { count, area } => {
                Ground::new(world, area.as_ref()).and_then(|ground| {
                    // Far too many are refused before any is drawn. Placement finds the exact room.
                    let radius = f64::from(
                        world
                            .footprint(kind.as_ref().map_or(0.05, |kind| kind.radius.least as f32)),
                    );
                    let room = (ground.area().min(world.plan().area())
                        / (12f64.sqrt() * radius * radius)) as usize;
                    if *count > 10 * room + 10_000 {
                        return Err(Error::NoRoom { count: *count, room });
                    }
                    Ok(Site::Scattered(ground))
                })
            }
        };
        errors.truncate(POSITIONS_REPORTED);
        let most = AGENT_LIMIT.saturating_sub(before);
        let site =
            site.and_then(|site| check_range("count", self.count(), 0..=most, "").map(|_| site));
        match (site.map_err(|error| errors.push(error)), kind.map_err(|more| errors.extend(more))) {
            (Ok(site), Ok(kind)) if errors.is_empty() => {
                Ok(Admitted { kind, site, count: self.count() })
            }
            _ => Err(errors),
        }
    }
}

pub(super) enum Site {
    Scattered(Ground),
    At(Vec<Local>),
}

pub(super) struct Admitted {
    pub(super) kind: Kind,
    pub(super) site: Site,
    pub(super) count: usize,
}

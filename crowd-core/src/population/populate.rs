//! Puts all the groups on the plan.

use super::group::{Site, ValidGroup};
use super::placement::{HexLattice, Need, Placement};
use super::survey::Survey;
use super::{NewAgent, SpawnArea};
use crate::agents::Occupancy;
use crate::ids::RouteId;
use crate::routing::RouteRequest;
use crate::world::Router;
use crate::{Error, Local, Problem, Purpose, Result, Subject, World};

const POSITIONS: Purpose = Purpose::new("crowd-core/group positions");

/// The groups' people with their positions, and what is wrong or worth a remark.
#[derive(Default)]
pub(crate) struct Population {
    /// The people to add, in the order of their groups.
    pub(crate) people: Vec<(Local, NewAgent)>,
    pub(crate) problems: Vec<Problem>,
    pub(crate) remarks: Vec<Problem>,
}

/// Where the people of one part of a group go.
enum Spot {
    Scattered(SpawnArea),
    At(Vec<Local>),
}

/// The people who have been drawn for one area of a valid group.
struct Drawn {
    index: usize,
    /// Which of the group's areas it is.
    part: usize,
    spot: Spot,
    bodies: Vec<NewAgent>,
    needs: Vec<Need>,
}

/// Draws the people of every group, and finds each a position.
pub(crate) fn populate(mut router: Router<'_>, groups: Vec<ValidGroup>) -> Population {
    let mut outcome = Population::default();
    let mut drawn = Vec::new();
    let total = groups.iter().map(|group| group.count).sum();
    for group in groups {
        let index = group.index;
        let (parts, remarks) = draw(&mut router, group);
        let problem = |error| Problem { subject: Subject::Group(index), error };
        outcome.remarks.extend(remarks.into_iter().map(problem));
        drawn.extend(parts);
    }
    let world = &*router;
    let largest =
        drawn.iter().flat_map(|group| &group.needs).map(|need| need.radius).fold(0.05, f32::max);
    let mut placed = place(world, &drawn, largest, |placement| {
        if world.is_cellular() { placement.on_cells() } else { placement.loosely() }
    });
    if !world.is_cellular() && drawn.len() > 1 && placed.iter().any(Result::is_err) {
        // Groups that crowd each other out at random may still fit on one lattice, or in rows.
        let lattice = HexLattice::tightest(world.plan().bounds(), largest);
        let mut packed = place(world, &drawn, largest, |placement| placement.on(lattice));
        if packed.iter().any(Result::is_err) {
            packed = place(world, &drawn, largest, |placement| placement.in_rows());
        }
        if packed.iter().all(Result::is_ok) {
            placed = packed;
        }
    }
    outcome.people.reserve(total);
    for (Drawn { index, bodies, .. }, positions) in drawn.into_iter().zip(placed) {
        match positions {
            Ok(positions) => outcome.people.extend(positions.into_iter().zip(bodies)),
            Err(error) => outcome.problems.push(Problem { subject: Subject::Group(index), error }),
        }
    }
    outcome
}

/// Draws a group's people and shares them among its areas. Also returns what to remark on.
fn draw(router: &mut Router<'_>, group: ValidGroup) -> (Vec<Drawn>, Vec<Error>) {
    let bodies = Vec::from_iter((0..group.count as u64).map(|number| group.person(router, number)));
    let ValidGroup { index, site, count, covered, .. } = group;
    let request = |body: &NewAgent| RouteRequest::of_newcomer(body.goal, body.radius);
    router.build_routes(bodies.iter().map(request));
    let need = |body: &NewAgent| Need {
        radius: router.footprint(body.radius),
        route: router.route(request(body)),
    };
    let needs: Vec<_> = bodies.iter().map(need).collect();
    let world = &**router;
    let grounds = match site {
        Site::At(positions) => {
            let spot = Spot::At(positions);
            return (vec![Drawn { index, part: 0, spot, bodies, needs }], Vec::new());
        }
        Site::Scattered(grounds) => grounds,
    };
    let mut kinds: Vec<Need> = Vec::new();
    for need in &needs {
        if kinds.iter().all(|known| known.route != need.route) {
            kinds.push(*need);
        }
    }
    let survey = Survey::new(world, &grounds, &kinds);
    let covered = covered.first().map(|&at| Error::CoveredAreas { count: covered.len(), at });
    let remarks = covered.into_iter().chain(survey.cut_off(world)).collect();
    let mut people = bodies.into_iter().zip(needs);
    let mut parts = Vec::new();
    for (part, (mut ground, share)) in grounds.into_iter().zip(survey.shares(count)).enumerate() {
        let (bodies, mut needs): (_, Vec<Need>) = people.by_ref().take(share).unzip();
        let routes = survey.routes_from(part);
        // Those with no way from anywhere in the area stand where they fit, and wait.
        for need in needs.iter_mut().filter(|need| !routes.contains(&need.route)) {
            need.route = RouteId::NONE;
        }
        ground.keep_reachable(world, routes);
        parts.push(Drawn { index, part, spot: Spot::Scattered(ground), bodies, needs });
    }
    (parts, remarks)
}

fn place(
    world: &World,
    groups: &[Drawn],
    largest_radius: f32,
    scatter: impl Fn(Placement<'_>) -> Result<Vec<Local>>,
) -> Vec<Result<Vec<Local>>> {
    let total = groups.iter().map(|group| group.needs.len()).sum();
    let mut occupied = Occupancy::new(world.plan().bounds(), total, largest_radius);
    // Those with set positions go first, so that the scattered keep clear of them.
    let mut set = |(&at, need): (&Local, &Need)| {
        let at = if world.is_cellular() {
            free_cell_near(world, &occupied, at, need.radius).unwrap_or(at)
        } else {
            at
        };
        occupied.insert(at, need.radius);
        at
    };
    let fixed = groups.iter().map(|Drawn { spot, needs, .. }| match spot {
        Spot::At(positions) => positions.iter().zip(needs).map(&mut set).collect(),
        Spot::Scattered(_) => Vec::new(),
    });
    let fixed: Vec<_> = fixed.collect();
    let positions = |(Drawn { index, part, spot, needs, .. }, fixed): (&Drawn, _)| match spot {
        Spot::At(_) => Ok(fixed),
        Spot::Scattered(ground) => {
            let stream = world.random(POSITIONS).key(*index as u64);
            let stream = if *part == 0 { stream } else { stream.key(*part as u64) };
            scatter(Placement { world, ground, needs, occupied: &mut occupied, stream })
        }
    };
    groups.iter().zip(fixed).map(positions).collect()
}

/// The centre of the nearest free cell in sight, within eight cells.
fn free_cell_near(world: &World, occupied: &Occupancy, at: Local, radius: f32) -> Option<Local> {
    let (plan, raster) = (world.plan(), world.plan().raster());
    let is_free = |cell| {
        occupied.is_free(raster.centre(cell), radius)
            && plan.fits(raster.centre(cell), radius + 0.003)
    };
    let mut found = [0.0, 2.0, 8.0]
        .into_iter()
        .filter_map(|cells| plan.nearest_cell(at, cells * raster.cell_size(), is_free));
    found.next().map(|cell| raster.centre(cell))
}

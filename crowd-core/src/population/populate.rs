//! Puts all the groups on the plan.

use super::group::{Admitted, Site};
use super::placement::{Honeycomb, Need, Occupied, Placement};
use super::{Body, Ground};
use crate::routes::RouteId;
use crate::{Error, Group, Local, Problem, Purpose, Result, Subject, World};

const DRAWS: Purpose = Purpose::new("crowd-core/group");
const POSITIONS: Purpose = Purpose::new("crowd-core/group positions");
const SURVEY: Purpose = Purpose::new("crowd-core/group survey");

/// What came of it.
#[derive(Default)]
pub(crate) struct Populated {
    pub(crate) problems: Vec<Problem>,
    pub(crate) remarks: Vec<Problem>,
}

/// A sound group whose people have been drawn.
struct Drawn {
    index: usize,
    site: Site,
    bodies: Vec<Body>,
    needs: Vec<Need>,
}

/// Adds the people of every sound group, in order.
pub(crate) fn populate(world: &mut World, groups: &[Group]) -> Populated {
    let (mut outcome, mut drawn, mut total) = (Populated::default(), Vec::new(), 0);
    for (index, group) in groups.iter().enumerate() {
        let problem = |error| Problem { subject: Subject::Group(index), error };
        match group.admit(world, total) {
            Ok(group) => {
                total += group.count;
                let (group, remark) = draw(world, index, group);
                outcome.remarks.extend(remark.map(problem));
                drawn.push(group);
            }
            Err(errors) => outcome.problems.extend(errors.into_iter().map(problem)),
        }
    }
    let largest =
        drawn.iter().flat_map(|group| &group.needs).map(|need| need.0).fold(0.05, f32::max);
    let mut placed = place(world, &drawn, largest, |placement| {
        if world.is_cellular() { placement.on_cells() } else { placement.loosely() }
    });
    if !world.is_cellular() && drawn.len() > 1 && placed.iter().any(Result::is_err) {
        // Groups that crowd each other out at random may still fit on one honeycomb.
        let honeycomb = Honeycomb::tightest(world.plan().bounds(), largest);
        let packed = place(world, &drawn, largest, |placement| placement.on(honeycomb));
        if packed.iter().all(Result::is_ok) {
            placed = packed;
        }
    }
    world.agents.reserve(total);
    for (Drawn { index, bodies, .. }, positions) in drawn.into_iter().zip(placed) {
        match positions {
            Ok(positions) => {
                positions.into_iter().zip(bodies).for_each(|(at, body)| _ = world.spawn(at, body))
            }
            Err(error) => outcome.problems.push(Problem { subject: Subject::Group(index), error }),
        }
    }
    outcome
}

/// Also returns a remark if some of the group's ground is cut off.
fn draw(
    world: &mut World,
    index: usize,
    Admitted { kind, mut site, count }: Admitted,
) -> (Drawn, Option<Error>) {
    let bodies: Vec<Body> =
        (0..count).map(|person| kind.draw(world, DRAWS, [index as u64, person as u64])).collect();
    world.build_routes(&bodies);
    let mut needs: Vec<_> = bodies
        .iter()
        .map(|body| (world.footprint(body.radius), world.route_for(body.goal, body.radius, 0)))
        .collect();
    let mut remark = None;
    if let Site::Scattered(ground) = &mut site {
        let mut kinds: Vec<Need> = Vec::new();
        for need in &needs {
            if kinds.iter().all(|known| known.1 != need.1) {
                kinds.push(*need);
            }
        }
        // Those with no way from anywhere in the area stand where they fit, and wait.
        kinds.retain(|need| ground.is_served_by(world, need.1));
        for need in needs.iter_mut().filter(|need| kinds.iter().all(|known| known.1 != need.1)) {
            need.1 = RouteId::NONE;
        }
        remark = cut_off(world, ground, &kinds);
        ground.keep_reachable(world, &Vec::from_iter(kinds.iter().map(|need| need.1)));
    }
    (Drawn { index, site, bodies, needs }, remark)
}

/// Estimates the ground where a body fits but has no way on.
fn cut_off(world: &World, ground: &Ground, kinds: &[Need]) -> Option<Error> {
    let (mut stream, samples) = (world.random(SURVEY), (10.0 * ground.area()).min(2e4) as usize);
    let spots = (0..samples).map(|slice| ground.draw_in_slice(slice, samples, &mut stream));
    let is_cut_off = |at| {
        kinds
            .iter()
            .any(|&(radius, route)| !world.leads_on(route, at) && ground.fits(world, at, radius))
    };
    let spots: Vec<_> = spots.filter(|&at| is_cut_off(at)).collect();
    let (area, at) =
        (ground.area() * spots.len() as f64 / samples as f64, spots.get(spots.len() / 2)?);
    (area >= 1.0).then(|| Error::CutOff { area, at: world.plan().to_point(*at) })
}

fn place(
    world: &World,
    groups: &[Drawn],
    largest_radius: f32,
    scatter: impl Fn(Placement<'_>) -> Result<Vec<Local>>,
) -> Vec<Result<Vec<Local>>> {
    let total = groups.iter().map(|group| group.needs.len()).sum();
    let mut occupied = Occupied::new(world.plan().bounds(), total, largest_radius);
    // Those with set positions go first, so that the scattered keep clear of them.
    let mut set = |(&at, need): (&Local, &Need)| {
        let at = if world.is_cellular() {
            free_cell_near(world, &occupied, at, need.0).unwrap_or(at)
        } else {
            at
        };
        occupied.insert(at, need.0);
        at
    };
    let fixed = groups.iter().map(|Drawn { site, needs, .. }| match site {
        Site::At(positions) => positions.iter().zip(needs).map(&mut set).collect(),
        Site::Scattered(_) => Vec::new(),
    });
    let fixed: Vec<_> = fixed.collect();
    let positions = |(Drawn { index, site, needs, .. }, fixed): (&Drawn, _)| match site {
        Site::At(_) => Ok(fixed),
        Site::Scattered(ground) => {
            let stream = world.random(POSITIONS).key(*index as u64);
            scatter(Placement { world, ground, needs, occupied: &mut occupied, stream })
        }
    };
    groups.iter().zip(fixed).map(positions).collect()
}

/// The centre of the nearest free cell in sight, within eight cells.
fn free_cell_near(world: &World, occupied: &Occupied, at: Local, radius: f32) -> Option<Local> {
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

//! `crowd route`.

use std::path::PathBuf;

use crowd_core::{Destination, Error, Local, Navigator, Plan, Point, Polygon, Route, Segment};
use crowd_fields::{Backflow, Eikonal, Wavefront};
use crowd_io::{Drawing, PlanReader, Unit};
use crowd_mdp::{GridPlan, Terrain, Timing};

use crate::failure::{Failure, log};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Navigation {
    Eikonal,
    Backflow,
    Wavefront,
    Smdp,
    Mdp,
}

#[derive(clap::Args)]
pub(crate) struct Options {
    /// A .wkt, .dxf, .geojson, .scenario, .map or .png file
    plan: PathBuf,
    /// Where the route starts
    #[arg(long, value_name = "X,Y", value_parser = point, allow_hyphen_values = true)]
    from: Point,
    /// Where it ends
    #[arg(long, value_name = "X,Y", value_parser = point, allow_hyphen_values = true)]
    to: Point,
    /// The side of a cell or pixel [default: 1 for a map, else 0.1]
    #[arg(long, value_name = "M", allow_negative_numbers = true)]
    cell_size: Option<f64>,
    /// The unit of a .wkt, .dxf or .geojson file, whatever it says: m, cm, mm, in, ft or us-ft
    #[arg(long)]
    unit: Option<Unit>,
    /// The level of an indoor map: its number, id or name
    #[arg(long, allow_hyphen_values = true)]
    level: Option<String>,
    /// With smdp and mdp, the route runs between the centres of the two cells
    #[arg(long, value_enum, default_value_t = Navigation::Eikonal)]
    navigation: Navigation,
    /// The radius of the body that must fit
    #[arg(long, value_name = "M", default_value_t = 0.0, allow_negative_numbers = true)]
    radius: f32,
}

fn point(text: &str) -> Result<Point, &'static str> {
    let numbers = text
        .split_once(',')
        .and_then(|(x, y)| Some(Point::new(x.trim().parse().ok()?, y.trim().parse().ok()?)));
    numbers.ok_or("it must be two numbers with a comma between")
}

/// Returns the route's length.
pub(crate) fn route(options: &Options) -> Result<String, Failure> {
    let reader = options.cell_size.into_iter().fold(PlanReader::new(), PlanReader::cell_size);
    let reader = options.unit.into_iter().fold(reader, PlanReader::unit);
    let reader = options.level.iter().fold(reader, PlanReader::level);
    let Drawing { plan, projection, remarks, .. } =
        reader.read_drawing(&options.plan).map_err(Failure::bad_input)?;
    remarks.iter().for_each(|warning| log("warning", warning));
    let admit = |flag: &str, at| {
        plan.admit(projection.map_or(at, |projection| projection.admit(at))).map_err(|error| {
            Failure::bad_input(format!("{}: {flag}: {error}", options.plan.display()))
        })
    };
    let from = admit("--from", options.from)?;
    let to = admit("--to", options.to)?;
    let radius = crowd_core::check_range("--radius", options.radius, 0.0..=1.0, "m")
        .map_err(Failure::bad_input)?;
    if let Some(at) = [from, to].into_iter().find(|&at| radius > 0.0 && !plan.fits(at, radius)) {
        return Err(Failure::bad_input(format!(
            "a body of radius {radius} m does not fit at {}",
            plan.to_point(at)
        )));
    }
    let length = match options.navigation {
        Navigation::Eikonal => {
            // The shortest line does not shun walls.
            let eikonal = Eikonal::default().with_wall_avoidance(0.5, 0.0);
            in_field(&plan, options, eikonal.map_err(Failure::bad_input)?, from, to)
        }
        Navigation::Backflow => in_field(&plan, options, Backflow::default(), from, to),
        Navigation::Wavefront => in_field(&plan, options, Wavefront::default(), from, to),
        Navigation::Smdp => on_grid(&plan, Timing::Smdp, radius, from, to).map_err(Error::part),
        Navigation::Mdp => on_grid(&plan, Timing::Mdp, radius, from, to).map_err(Error::part),
    };
    let length = length.map_err(Failure::bad_input)?;
    let length = length.ok_or_else(|| {
        Failure::Other(format!("no route from {} to {}", options.from, options.to))
    })?;
    Ok(format!("{length:.3} m"))
}

fn on_grid(
    plan: &Plan,
    timing: Timing,
    radius: f32,
    from: Local,
    to: Local,
) -> crowd_mdp::Result<Option<f64>> {
    let square = |at| {
        plan.cell_for(at)
            .map(|cell| plan.raster().coordinates(cell))
            .map(|(column, row)| [row, column])
    };
    let (Some(from), Some(to)) = (square(from), square(to)) else { return Ok(None) };
    let route: Vec<_> =
        GridPlan::new(&Terrain::from_plan(plan, radius)?.with_timing(timing), [to])?
            .route(from)
            .collect();
    let diagonals = route
        .windows(2)
        .filter(|step| step[0][0] != step[1][0] && step[0][1] != step[1][1])
        .count();
    let cells = route
        .len()
        .checked_sub(1)
        .map(|steps| steps as f64 + diagonals as f64 * (std::f64::consts::SQRT_2 - 1.0));
    Ok(cells.map(|cells| cells * f64::from(plan.raster().cell_size())))
}

/// Measures the walk along a navigator's field. An eikonal one is pulled taut.
fn in_field(
    plan: &Plan,
    options: &Options,
    mut navigator: impl Navigator,
    from: Local,
    to: Local,
) -> crowd_core::Result<Option<f64>> {
    let Point { x, y } = plan.to_point(to);
    let dot = Polygon::rectangle(x - 0.005, y - 0.005, x + 0.005, y + 0.005)?;
    let destination = Destination::new(plan, [&dot], options.radius)?;
    navigator.prepare(plan)?;
    let Some(mut track) = walk(&*navigator.route(&destination), &destination, from) else {
        return Ok(None);
    };
    track.push(to);
    if options.navigation == Navigation::Eikonal {
        // Once from each end, since a pass leaves its bends a little past the corners.
        for _ in 0..2 {
            track = pull_taut(plan, options.radius, track);
            track.reverse();
        }
    }
    Ok(Some(track.windows(2).map(|step| f64::from(step[0].distance(step[1]))).sum()))
}

/// Follows a route, and returns the positions before the step that arrives.
fn walk(route: &dyn Route, destination: &Destination, mut at: Local) -> Option<Vec<Local>> {
    let plan = destination.plan();
    let mut track = Vec::new();
    let raster = plan.refined().raster();
    // A route visits each cell at most once.
    while track.len() < 20 * raster.len() {
        track.push(at);
        let next = plan.guard(at, at + route.direction(at)? * (0.2 * raster.cell_size()));
        if destination.is_reached(at, next) {
            return Some(track);
        }
        at = next;
    }
    None
}

/// Straightens each stretch of `track` that the body can walk in a line.
fn pull_taut(plan: &Plan, radius: f32, mut track: Vec<Local>) -> Vec<Local> {
    let mut first = 0;
    while first + 1 < track.len() {
        let is_straight =
            |last: &usize| plan.passes(Segment::new(track[first], track[*last]), radius);
        let last = (first + 2..track.len()).take_while(is_straight).last().unwrap_or(first + 1);
        let start = track[first];
        let span = track[last] - track[first];
        for (index, at) in track[first..last].iter_mut().enumerate() {
            *at = start + span * (index as f32 / (last - first) as f32);
        }
        first = last;
    }
    track
}

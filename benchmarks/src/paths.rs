//! Single paths beside polyanya's, and the cost of building and editing the mesh.
//!
//! The real plans come from the folder that `CROWD_DATA` names. Times are the thread's CPU time.

use std::path::PathBuf;

use cpu_time::ThreadTime;
use crowd_core::{Local, NavMesh, NavScratch, Plan, Point, Polygon, Purpose, Stream};
use crowd_io::PlanReader;

use crate::scenes::{SITE_SIDE_M, site_buildings};
use crate::{Result, medians};

const PLANS: [&str; 6] = [
    "maps/Berlin_0_256.map",
    "maps/Paris_1_512.map",
    "maps/16room_000.map",
    "plans/BUW.wkt",
    "plans/hospital_section.png",
    "plans/germany-hh-stellingen-small.geojson",
];
const TRIPS: usize = 500;
const ROUNDS: usize = 3;
const EDITS: usize = 200;
const BODY_RADIUS_M: f32 = 0.25;

pub fn against_polyanya() -> Result {
    match std::env::var_os("CROWD_DATA").map(PathBuf::from) {
        Some(folder) => {
            for name in PLANS {
                compare(name, &PlanReader::new().read(folder.join(name))?)?;
            }
        }
        None => println!("skipped the real plans: CROWD_DATA is not set"),
    }
    compare("a site of 1.4 km²", &site()?)
}

fn site() -> Result<Plan> {
    let ground = Polygon::rectangle(0.0, 0.0, SITE_SIDE_M, SITE_SIDE_M)?;
    Ok(Plan::with_obstacles([ground], site_buildings()?, 2.0)?)
}

/// What `work` gives, and the microseconds that it took.
fn cpu_timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let started = ThreadTime::now();
    (work(), 1e6 * started.elapsed().as_secs_f64())
}

fn median_and_worst(figures: impl IntoIterator<Item = f64>) -> String {
    let mut figures = Vec::from_iter(figures);
    figures.sort_by(f64::total_cmp);
    format!("{:.1} µs, at worst {:.0}", figures[figures.len() / 2], figures[figures.len() - 1])
}

fn compare(name: &str, plan: &Plan) -> Result {
    let outlines = plan.outlines().into_iter().filter_map(|rings| Polygon::try_from(rings).ok());
    let largest =
        outlines.max_by(|a, b| a.area().total_cmp(&b.area())).ok_or("there is no ground")?;
    let allocations = stats_alloc::Region::new(&stats_alloc::INSTRUMENTED_SYSTEM);
    let (mut mesh, our_build) = cpu_timed(|| NavMesh::new(plan));
    let held = allocations.change();
    let megabytes = (held.bytes_allocated - held.bytes_deallocated) as f64 / 1e6;
    let (theirs, their_build) = cpu_timed(|| polyanya_mesh(plan, &largest));
    println!("{name}: {} walls, {megabytes:.2} MB, {mesh:?}", plan.walls().len());
    println!("  built in {:.1} ms, polyanya's in {:.1} ms", our_build / 1e3, their_build / 1e3);

    let mut scratch = NavScratch::new();
    let mut stream = Stream::new(1, Purpose::new("trips"));
    let home = plan.to_local(largest.interior_point());
    let mut query = mesh.query(0.01, &mut scratch)?;
    let mut anywhere = || query.random_reachable(home, &mut stream);
    let trips = (0..TRIPS).map(|_| Ok([anywhere()?, anywhere()?])).collect::<Result<Vec<_>>>()?;
    compare_paths(&mesh, &theirs, &trips)?;

    let mut edits = Vec::new();
    for [at, _] in &trips[..EDITS] {
        let Point { x, y } = plan.to_point(*at);
        let obstacle = plan.region(&Polygon::rectangle(x - 1.0, y - 1.0, x + 1.0, y + 1.0)?);
        edits.extend(medians(3, || {
            let adding = cpu_timed(|| mesh.add_obstacle(&obstacle)).1;
            let (removed, removing) = cpu_timed(|| mesh.remove_obstacle(&obstacle));
            Ok(removed.map(|_| [adding, removing])?)
        })?);
    }
    println!("  an obstacle of 2 × 2 m comes or goes in {}", median_and_worst(edits));
    Ok(())
}

/// Polyanya at its best: its triangles are merged, and its indices are built.
fn polyanya_mesh(plan: &Plan, ground: &Polygon) -> polyanya::Mesh {
    let ring = |ring: &[Point]| Vec::from_iter(ring.iter().map(|&at| to_glam(plan.to_local(at))));
    let mut triangulation = polyanya::Triangulation::from_outer_edges(&ring(ground.outline()));
    triangulation.add_obstacles(ground.holes().map(ring));
    let mut mesh = triangulation.as_navmesh();
    while mesh.merge_polygons() {}
    mesh.bake();
    mesh
}

fn to_glam(at: Local) -> glam::Vec2 {
    glam::Vec2::new(at.x, at.y)
}

/// Polyanya's paths are the shortest for a point, so they are the measure of length too.
fn compare_paths(mesh: &NavMesh, theirs: &polyanya::Mesh, trips: &[[Local; 2]]) -> Result {
    let mut scratch = NavScratch::new();
    let mut ratios = Vec::new();
    for &[from, to] in trips {
        let ours = mesh.query(0.0, &mut scratch)?.path(from, to)?;
        let shortest = theirs.path(to_glam(from), to_glam(to));
        ratios.extend(shortest.map(|shortest| ours.length() / shortest.length));
    }
    let work = scratch.work() / trips.len() as u64;

    // A trip is not repeated at once, or the processor would learn its branches. Its best round counts.
    let mut times = vec![[f64::INFINITY; 3]; trips.len()];
    for _ in 0..ROUNDS {
        for (contender, radius) in [Some(0.0), Some(BODY_RADIUS_M), None].into_iter().enumerate() {
            for (&[from, to], times) in trips.iter().zip(&mut times) {
                let time = match radius {
                    Some(radius) => {
                        cpu_timed(|| mesh.query(radius, &mut scratch)?.path(from, to)).1
                    }
                    None => cpu_timed(|| theirs.path(to_glam(from), to_glam(to))).1,
                };
                times[contender] = times[contender].min(time);
            }
        }
    }
    for (contender, name) in ["a point", "a body", "polyanya"].into_iter().enumerate() {
        println!("  {name}: {}", median_and_worst(times.iter().map(|times| times[contender])));
    }
    println!(
        "  {} paths are {:.4} times the shortest, at worst {:.3}, for {work} visits each",
        ratios.len(),
        ratios.iter().sum::<f32>() / ratios.len() as f32,
        ratios.iter().copied().fold(0.0, f32::max)
    );
    Ok(())
}

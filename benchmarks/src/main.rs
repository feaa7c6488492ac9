//! Measures the crowd crates beside their peers. Start it with `benchmarks/run`.
//!
//! Contenders take turns in short rounds, so that a busy machine slows them alike. Every figure is
//! a median over the rounds.

mod cellular;
mod changes;
mod devs;
mod eikonal;
mod events;
mod layered;
mod paths;
mod planning;
mod python;
mod routes;
mod scale;
mod scenes;
mod setup;
mod situations;
mod solving;
mod stepping;
mod town;
mod velocity;

use std::time::Instant;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;
type Benchmark = (&'static str, fn() -> Result);

/// Each benchmark's name and function. `site` is first, since it reads the process's peak memory.
const BENCHMARKS: [Benchmark; 25] = [
    ("site", scale::site),
    ("velocity", velocity::hall),
    ("velocity-jam", velocity::jam),
    ("velocity-pillars", velocity::pillars),
    ("hall", stepping::hall),
    ("jam", stepping::jam),
    ("pillars", stepping::pillars),
    ("million", scale::million),
    ("placing", scale::placing),
    ("setup", setup::large_inputs),
    ("eikonal", eikonal::against_scikit_fmm),
    ("planning", planning::against_pathfinding),
    ("paths", paths::against_polyanya),
    ("routes", routes::against_fields),
    ("changes", changes::site),
    ("town", town::orders_and_building),
    ("solving", solving::against_mdpsolver),
    ("layered", layered::against_krabmaga),
    ("layered-million", layered::million),
    ("devstone", devs::against_xdevs),
    ("timers", devs::against_nexosim),
    ("events", events::velocity),
    ("events-others", events::others),
    ("situations", situations::against_the_paper),
    ("cellular", cellular::against_maps),
];

fn main() -> Result {
    let wanted: Vec<String> = std::env::args().skip(1).collect();
    let names = BENCHMARKS.map(|(name, _)| name);
    if let Some(unknown) = wanted.iter().find(|name| !names.contains(&name.as_str())) {
        return Err(format!("there is no benchmark {unknown}; choose from {names:?}").into());
    }
    for (name, benchmark) in BENCHMARKS {
        if wanted.is_empty() || wanted.iter().any(|wanted| wanted == name) {
            println!("\n== {name}");
            benchmark()?;
        }
    }
    Ok(())
}

/// Runs `work`, and returns its result and the seconds that it took.
fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let started = Instant::now();
    (work(), started.elapsed().as_secs_f64())
}

/// Builds a thread pool in which each thread is pinned to a core of its own. Without that, Linux at
/// times keeps two threads on one core for seconds.
fn pool(threads: usize) -> Result<rayon::ThreadPool> {
    let cores = core_affinity::get_core_ids().unwrap_or_default();
    let pin = move |thread| _ = cores.get(thread).copied().map(core_affinity::set_for_current);
    Ok(rayon::ThreadPoolBuilder::new().num_threads(threads).start_handler(pin).build()?)
}

/// Runs `round` once to warm up and then `rounds` times, and returns the median of each figure.
fn medians<const N: usize>(
    rounds: usize,
    mut round: impl FnMut() -> Result<[f64; N]>,
) -> Result<[f64; N]> {
    round()?;
    let mut figures = (0..rounds).map(|_| round()).collect::<Result<Vec<_>>>()?;
    Ok(std::array::from_fn(|index| {
        figures.sort_by(|a, b| a[index].total_cmp(&b[index]));
        figures[rounds / 2][index]
    }))
}

//! Times a step on your own GPU, after Figure 6 of Karmakharm, Richmond and Romano (2010).
//!
//! `cargo bench -p crowd-gpu` runs all of it. After `--`, name `velocity`, `social-force`, `layered`,
//! `grids` or `fields` to run a few.

use std::time::{Duration, Instant};

use crowd_core::{Destination, Group, Plan, Polygon, Simulation, SimulationBuilder};
use crowd_fields::{Backflow, SocialForce, Velocity};
use crowd_gpu::{Gpu, GpuBackend, Usage};
use crowd_layers::Layered;
use crowd_mdp::Planner;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

const CROWDS: [usize; 6] = [1 << 10, 1 << 12, 1 << 14, 1 << 16, 1 << 18, 1 << 20];
const GRIDS: [usize; 6] = [64, 128, 256, 512, 1024, 2048];
/// The largest cell that a plan can have, in metres.
const LARGEST_CELL: f64 = 10.0;
/// Steps are timed for about this long, or until the crowd has walked for 5 s.
const TIMED: Duration = Duration::from_millis(1500);

/// A square hall with four blocks in it, and the exit in the middle of its east side.
fn hall(side: f64, cell_size: f64) -> Result<(Plan, Polygon)> {
    let mut ground = Polygon::rectangle(0.0, 0.0, side, side)?;
    for (x, y) in [(0.2, 0.2), (0.2, 0.7), (0.7, 0.2), (0.7, 0.7)] {
        let corners = [[x, y], [x + 0.1, y], [x + 0.1, y + 0.1], [x, y + 0.1]];
        ground = ground.with_hole(corners.map(|corner| corner.map(|share| share * side)))?;
    }
    let exit = Polygon::rectangle(side - cell_size.max(1.0), 0.4 * side, side, 0.6 * side)?;
    Ok((Plan::with_cell_size([ground], cell_size)?, exit))
}

/// As in the paper, the hall grows with the crowd: it has a square metre for each.
fn crowd(movement: &str, people: usize, grid: usize) -> Result<SimulationBuilder> {
    let side = (people as f64).sqrt();
    let (plan, exit) = hall(side, side / grid as f64)?;
    let builder = Simulation::builder(plan, Backflow::default(), Velocity::default());
    let builder = match movement {
        "social-force" => builder.movement(SocialForce::default()),
        "layered" => builder.movement(Layered::default()).navigator(Planner::default()),
        _ => builder,
    };
    Ok(builder.exit("east", exit).group(Group::anywhere(people)))
}

/// What some steps asked of the device, and the milliseconds that one took as the host sees it.
struct Run {
    before: Usage,
    after: Usage,
    step: f64,
    read_back: f64,
}

impl Run {
    fn of(builder: SimulationBuilder, backend: GpuBackend) -> Result<Self> {
        let device = backend.gpu().device().clone();
        let mut simulation = builder.backend(backend).build()?;
        let usage = |own: &Simulation| own.backend().map(GpuBackend::usage).unwrap_or_default();
        let run = |simulation: &mut Simulation, steps| -> Result<Duration> {
            let started = Instant::now();
            simulation.run_ahead(steps)?;
            device.poll(crowd_gpu::wgpu::PollType::wait_indefinitely())?;
            Ok(started.elapsed())
        };
        // The first steps compile and load.
        run(&mut simulation, 2)?;
        let one = run(&mut simulation, 1)?;
        simulation.catch_up()?;
        let most = (15.0 / simulation.world().time()) as u64;
        // Layered people hop in about one step of three, so it takes six for a fair mean.
        let (steps, before) =
            ((TIMED.div_duration_f64(one) as u64).clamp(6, most), usage(&simulation));
        let step = milliseconds(run(&mut simulation, steps)?) / steps as f64;
        let (after, started) = (usage(&simulation), Instant::now());
        simulation.catch_up()?;
        Ok(Self { before, after, step, read_back: milliseconds(started.elapsed()) })
    }

    fn per_step(&self, count: fn(&Usage) -> u64) -> u64 {
        (count(&self.after) - count(&self.before)) / (self.after.steps - self.before.steps)
    }

    fn passes(&self) -> impl Iterator<Item = (&str, f64)> {
        let steps = (self.after.steps - self.before.steps) as f64;
        let pairs = self.after.passes.iter().zip(&self.before.passes);
        pairs.map(move |(after, before)| (after.0, milliseconds(after.1 - before.1) / steps))
    }
}

fn milliseconds(time: Duration) -> f64 {
    time.as_secs_f64() * 1e3
}

fn row(cells: impl IntoIterator<Item = String>) {
    println!("| {} |", Vec::from_iter(cells).join(" | "));
}

fn passes(gpu: &Gpu, movement: &str) -> Result {
    println!("\n{movement}, on a grid of 2048 at most: milliseconds a step, and for each pass");
    for people in CROWDS {
        let builder = || crowd(movement, people, 2 * people.isqrt());
        let whole = Run::of(builder()?, GpuBackend::on(gpu)?)?;
        // Timestamps cost time, so the whole step is timed without them.
        let timed = GpuBackend::on(gpu)?.timed().ok().map(|backend| Run::of(builder()?, backend));
        let timed = timed.transpose()?;
        let passes = || timed.iter().flat_map(Run::passes);
        if people == CROWDS[0] {
            let names = ["people", "step"].into_iter().chain(passes().map(|pass| pass.0));
            let more = ["read-back", "dispatches", "bytes up", "bytes down", "bytes a person"];
            row(names.chain(more).map(str::to_owned));
        }
        let times =
            [whole.step].into_iter().chain(passes().map(|pass| pass.1)).chain([whole.read_back]);
        let counts = [
            whole.per_step(|usage| usage.dispatches),
            whole.per_step(|usage| usage.uploaded),
            whole.per_step(|usage| usage.read_back),
            whole.after.memory / people as u64,
        ];
        let times = times.map(|time| format!("{time:.2}"));
        row([people.to_string()]
            .into_iter()
            .chain(times)
            .chain(counts.map(|count| count.to_string())));
    }
    Ok(())
}

fn grids(gpu: &Gpu) -> Result {
    println!("\nsocial-force: milliseconds a step, by the cells along the grid's side");
    row(["people".to_owned()].into_iter().chain(GRIDS.map(|grid| grid.to_string())));
    for people in CROWDS {
        let time = |grid: usize| -> Result<String> {
            if (people as f64).sqrt() / grid as f64 > LARGEST_CELL {
                return Ok("cells too large".into());
            }
            let run = Run::of(crowd("social-force", people, grid)?, GpuBackend::on(gpu)?)?;
            Ok(format!("{:.2}", run.step))
        };
        row([Ok(people.to_string())]
            .into_iter()
            .chain(GRIDS.map(time))
            .collect::<Result<Vec<_>>>()?);
    }
    Ok(())
}

fn fields(gpu: &Gpu) -> Result {
    println!("\nfields: milliseconds to build one, with cells of 0.1 m");
    row(["grid", "wavefront", "backflow", "backflow on the CPU"].map(str::to_owned));
    for (index, grid) in [GRIDS[0]].into_iter().chain(GRIDS).enumerate() {
        let (plan, exit) = hall(0.1 * grid as f64, 0.1)?;
        let (destination, backflow) = (Destination::new(&plan, [&exit], 0.2)?, Backflow::default());
        let builds: [&dyn Fn() -> crowd_gpu::Result<_>; 3] =
            [&|| gpu.wavefront(&destination), &|| gpu.backflow(backflow, &destination), &|| {
                Ok(backflow.field(&destination))
            }];
        let mut cells = vec![grid.to_string()];
        for build in builds {
            let started = Instant::now();
            build()?;
            cells.push(format!("{:.1}", milliseconds(started.elapsed())));
        }
        // The first round compiles the shaders.
        if index > 0 {
            row(cells);
        }
    }
    Ok(())
}

fn main() -> Result {
    const NAMES: [&str; 5] = ["velocity", "social-force", "layered", "grids", "fields"];
    let asked: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    if let Some(unknown) = asked.iter().find(|word| !NAMES.contains(&word.as_str())) {
        return Err(
            format!("there is no benchmark {unknown}; choose among {}", NAMES.join(", ")).into()
        );
    }
    let gpu = Gpu::new().map_err(|error| error.to_string())?;
    println!("{gpu:?}");
    for name in
        NAMES.into_iter().filter(|name| asked.is_empty() || asked.iter().any(|own| own == name))
    {
        match name {
            "grids" => grids(&gpu)?,
            "fields" => fields(&gpu)?,
            movement => passes(&gpu, movement)?,
        }
    }
    Ok(())
}

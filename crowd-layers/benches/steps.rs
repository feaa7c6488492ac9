//! Five seconds of 10,000 people on cells, with more and more layers.

use criterion::{BatchSize, Criterion};
use crowd_core::{Group, Plan, Polygon, Result, Simulation};
use crowd_layers::{Congestion, Layered, Layers, Openness};
use crowd_mdp::Planner;

type Stack = (&'static str, fn() -> Layers);

fn main() -> Result<()> {
    let (plan, exit) = (
        Plan::with_cell_size([Polygon::rectangle(0.0, 0.0, 100.0, 100.0)?], 0.4)?,
        Polygon::rectangle(99.0, 48.0, 100.0, 52.0)?,
    );
    let stacks: [Stack; 3] = [
        ("plan and occupancy", Layers::standard),
        ("with openness", || Layers::standard().with("openness", Openness::default())),
        ("with congestion", || Layers::standard().with("congestion", Congestion::default())),
    ];
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    for (name, layers) in stacks {
        let crowd = || {
            let builder =
                Simulation::builder(plan.clone(), Planner::default(), Layered::new(layers()));
            builder
                .exit("east", exit.clone())
                .group(Group::anywhere(10_000))
                .build()
                .expect("the scene is sound")
        };
        criterion.bench_function(name, |bencher| {
            bencher.iter_batched_ref(crowd, |crowd| crowd.run_until(5.0), BatchSize::PerIteration)
        });
    }
    criterion.final_summary();
    Ok(())
}

//! Building each field, and one step of the social force model.

use criterion::{Criterion, Throughput};
use crowd_core::{Destination, Group, Navigator, Plan, Polygon, Result, Simulation};
use crowd_fields::fields::Collision;
use crowd_fields::{Backflow, Eikonal, SocialForce, Wavefront};

fn main() -> Result<()> {
    let pillar = [[20.0, 20.0], [30.0, 22.0], [28.0, 32.0], [18.0, 30.0]];
    let plan = Plan::new([Polygon::rectangle(0.0, 0.0, 50.0, 50.0)?.with_hole(pillar)?])?;
    let exit = Polygon::rectangle(49.0, 24.0, 50.0, 26.0)?;
    let mut criterion = Criterion::default().sample_size(20).configure_from_args();

    let mut fields = criterion.benchmark_group("field");
    fields.throughput(Throughput::Elements(plan.raster().open_cells().count() as u64));
    let destination = Destination::new(&plan, [&exit], 0.2)?;
    let navigators: [(&str, &dyn Navigator); 3] = [
        ("eikonal", &Eikonal::default()),
        ("wavefront", &Wavefront::default()),
        ("backflow", &Backflow::default()),
    ];
    for (name, navigator) in navigators {
        fields.bench_function(name, |bencher| bencher.iter(|| navigator.route(&destination)));
    }
    fields
        .bench_function("collision", |bencher| bencher.iter(|| Collision::default().field(&plan)));
    fields.finish();

    let mut steps = criterion.benchmark_group("50 steps of social force");
    for count in [2400, 9600] {
        let crowd = || {
            let builder =
                Simulation::builder(plan.clone(), Eikonal::default(), SocialForce::default());
            builder
                .exit("east", exit.clone())
                .group(Group::anywhere(count))
                .build()
                .expect("the scene is sound")
        };
        steps.throughput(Throughput::Elements(50 * count as u64));
        steps.bench_function(format!("{count} people"), |bencher| {
            bencher.iter_batched_ref(
                crowd,
                |simulation| simulation.run_until(0.5),
                criterion::BatchSize::PerIteration,
            );
        });
    }
    steps.finish();
    criterion.final_summary();
    Ok(())
}

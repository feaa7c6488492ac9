use crowd_core::{Checkpoint, Group, Simulation, SimulationBuilder, Source};
use crowd_fields::{Backflow, Velocity};
use crowd_gpu::GpuBackend;
use crowd_layers::Layered;
use crowd_mdp::Planner;

use crate::support::*;

fn crowded(movement: &str) -> SimulationBuilder {
    plain(movement, cluttered())
        .exit("out", rectangle(20.0, 6.0, 24.0, 10.0))
        .group(Group::within(rectangle(8.0, 2.0, 14.0, 14.0), 150))
        .source(Source::new(rectangle(0.0, 0.0, 3.0, 3.0), 120.0))
}

#[test]
fn a_layered_run_passes_between_the_backends_unchanged() -> crowd_core::Result<()> {
    let gpu = gpu!(Ok(()));
    let [mut unbroken, mut broken] = both(&gpu, || crowded("layered"));
    for (stop, is_on_gpu) in (1..).zip([true, false, true, false]) {
        unbroken.run_until(2.3 * f64::from(stop))?;
        broken.run_until(2.3 * f64::from(stop))?;
        assert_eq!(broken.world().state_hash(), unbroken.world().state_hash(), "stop {stop}");
        let saved = Checkpoint::from_bytes(&broken.checkpoint()?.to_bytes()?)?;
        let restorer = Simulation::restore(&saved, Planner::default(), Layered::default());
        broken =
            if is_on_gpu { restorer.backend(GpuBackend::on(&gpu)?) } else { restorer }.build()?;
    }
    Ok(())
}

#[test]
fn a_continuous_run_resumes_bit_for_bit_on_one_device() -> crowd_core::Result<()> {
    let gpu = gpu!(Ok(()));
    let mut unbroken = on(&gpu, crowded("velocity").navigator(Backflow::new(20)?));
    unbroken.run_until(3.0)?;
    let saved = unbroken.checkpoint()?;
    let mut resumed = Simulation::restore(&saved, Backflow::default(), Velocity::default())
        .backend(GpuBackend::on(&gpu)?)
        .build()?;
    unbroken.run_until(9.0)?;
    resumed.run_until(9.0)?;
    assert_eq!(resumed.world().state_hash(), unbroken.world().state_hash());
    Ok(())
}

//! Shows a scenario's hazards in its report.

use crowd_core::{Bounds, Point};
use crowd_io::Report;
use crowd_layers::{Hazard, Layer};
use crowd_scenario::Scenario;
use serde::de::IgnoredAny;

/// A hazard's stored form: the centre, the inner and outer radii with the intensity, the times, and the state.
type Stored = (Point, [f32; 3], (f64, f64), IgnoredAny);

/// Adds each hazard among the scenario's layers. A resumed run has them there too.
pub(crate) fn add_to_report(scenario: &Scenario, report: &mut Report) -> crowd_core::Result<()> {
    let Some(layers) = scenario.layers() else { return Ok(()) };
    let plan = scenario.simulation.world().plan();
    for hazard in layers.names().filter_map(|name| layers.get::<Hazard>(name)) {
        // A hazard tells its place and times only in its stored form.
        let saved = hazard.save()?;
        let (centre, [_, outer, _], (start, end), _): Stored = saved.read(saved.kind(), 1)?;
        let within = Bounds::around([plan.to_local(centre)]).grown(outer);
        let safety = |at| if plan.contains(at) { hazard.safety(at) } else { 1.0 };
        report.add_hazard(start..end, within, safety);
    }
    Ok(())
}

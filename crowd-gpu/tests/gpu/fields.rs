//! Fields that the device builds, against the CPU's.

use crowd_core::ndarray::Array2;
use crowd_core::{Destination, Grid, Plan, Purpose, Route, Stream};
use crowd_fields::fields::NavigationField;
use crowd_fields::{Backflow, Wavefront};

use crate::support::*;

/// Cells of 0.2 m, a third of which are walls, so that ways wind through many tiles.
fn maze() -> Plan {
    let mut stream = Stream::new(3, Purpose::new("maze"));
    let open = Array2::from_shape_fn((90, 130), |(row, column)| {
        let is_baffle = column % 20 == 19 && (row + column / 20 % 2 * 84) % 168 >= 6 && row != 89;
        row + column < 8 || !is_baffle && stream.uniform() > 0.2
    });
    Plan::from_cells(&Grid::new(open, [0.0, 0.0], 0.2).unwrap()).unwrap()
}

/// Returns how many cells have a way.
fn assert_alike(plan: &Plan, ours: &NavigationField, theirs: &NavigationField) -> usize {
    let centres: Vec<_> =
        plan.raster().open_cells().map(|cell| plan.raster().centre(cell)).collect();
    let mut turned = 0;
    for &at in &centres {
        assert_eq!(ours.distance(at), theirs.distance(at), "at {at:?}");
        let (own, other) = (ours.direction(at), theirs.direction(at));
        assert_eq!(own.is_some(), other.is_some());
        turned +=
            usize::from((own.unwrap_or_default() - other.unwrap_or_default()).length() > 0.02);
    }
    assert!(turned <= centres.len() / 10_000, "{turned} of {} cells", centres.len());
    centres.iter().filter(|&&at| ours.distance(at).is_some()).count()
}

#[test]
fn wavefront_and_backflow_are_the_cpus() {
    let gpu = gpu!();
    let (corner, east) = (rectangle(0.0, 0.0, 0.6, 0.6), rectangle(23.0, 6.0, 24.0, 10.0));
    let cases = [
        (cluttered(), vec![&corner, &east], 0.2),
        (cluttered(), vec![&east], 0.9),
        (maze(), vec![&corner], 0.05),
    ];
    for (plan, areas, radius) in cases {
        let destination = Destination::new(&plan, areas, radius).unwrap();
        let theirs = Wavefront::default().field(&destination);
        assert!(assert_alike(&plan, &gpu.wavefront(&destination).unwrap(), &theirs) > 5000);
        for backflow in [2, 25, 10_000].map(|iterations| Backflow::new(iterations).unwrap()) {
            let ours = gpu.backflow(backflow, &destination).unwrap();
            assert_alike(&plan, &ours, &backflow.field(&destination));
        }
    }
}

#[test]
fn with_no_destination_nowhere_has_a_way() {
    let (gpu, plan) = (gpu!(), cluttered());
    let destination = Destination::new(&plan, [], 0.2).unwrap();
    let ours = gpu.backflow(Backflow::default(), &destination).unwrap();
    assert_eq!(assert_alike(&plan, &ours, &Backflow::default().field(&destination)), 0);
}

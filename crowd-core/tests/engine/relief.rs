//! Heights, ramps and hillsides.

use approx::assert_relative_eq;
use crowd_core::ndarray::Array2;
use crowd_core::*;

use crate::support::*;

const EAST: Vec2 = Vec2::new(1.0, 0.0);

fn map(height: impl Fn(f32) -> f32) -> Grid<f32> {
    Grid::new(
        Array2::from_shape_fn((10, 20), |(_, column)| height(column as f32 + 0.5)),
        [0.0, 0.0],
        1.0,
    )
    .unwrap()
}

/// Tobler's hiking function, in km/h.
fn tobler(gradient: f32) -> f32 {
    6.0 * (-3.5 * (gradient + 0.05).abs()).exp()
}

#[test]
fn slopes_lie_over_storeys_and_those_over_the_map() {
    let stair =
        Slope::stair(rectangle(8.0, 0.0, 12.0, 2.0), [12.0, 1.0, 7.0], [8.0, 1.0, 5.0]).unwrap();
    let simulation = hall()
        .heights(map(|x| 0.1 * x))
        .storey(rectangle(6.0, 0.0, 14.0, 4.0), 5.0)
        .slope(stair)
        .build()
        .unwrap();
    let height = |at: [f64; 2]| simulation.world().height(simulation.world().plan().to_local(at));
    assert_relative_eq!(
        [[3.2, 1.0], [0.1, 9.0], [7.0, 1.0], [11.0, 0.3]].map(height)[..],
        [0.32, 0.01, 5.0, 6.5][..],
        epsilon = 1e-5
    );
}

#[test]
fn hillsides_and_ramps_follow_toblers_function() {
    let ramp =
        Slope::ramp(rectangle(0.0, 0.0, 20.0, 10.0), [0.0, 0.0, 0.0], [20.0, 0.0, 4.0]).unwrap();
    for builder in [hall().heights(map(|x| 0.2 * x)), hall().slope(ramp)] {
        let mut simulation = builder
            .group(Group::at([[1.0, 5.0]]).profile(Profile::new().speed(1.0)))
            .build()
            .unwrap();
        let paces =
            [EAST, -EAST, EAST.left()].map(|way| simulation.world().pace(Local::default(), way));
        assert_relative_eq!(
            paces[..],
            [tobler(0.2) / tobler(0.0), tobler(-0.2) / tobler(0.0), 1.0][..],
            epsilon = 1e-5
        );
        simulation.run_until(100.0).unwrap();
        assert_relative_eq!(simulation.world().time() as f32, 18.0 / paces[0], epsilon = 0.06);
    }
}

#[test]
fn a_sheer_step_in_the_map_slows_nobody() {
    let simulation = hall().heights(map(|x| if x > 10.0 { 3.0 } else { 0.0 })).build().unwrap();
    assert!(
        (-20..20).all(
            |tenths| simulation.world().pace(Local::new(0.1 * tenths as f32, 0.0), EAST) == 1.0
        )
    );
}

#[test]
fn bad_heights_are_refused_by_name() {
    let stair = |to| Slope::stair(rectangle(30.0, 0.0, 34.0, 2.0), [0.0; 3], to);
    let causes = [[4.0, 0.0, 0.0], [1.0, 0.0, 3.0], [0.0, 0.0, 3.0], [4.0, 0.0, f64::NAN]]
        .map(|to| stair(to).unwrap_err().to_string());
    let starts = [
        "its rise over its run is 0",
        "its rise over its run is 3",
        "the distance between its ends is 0",
        "height is NaN",
    ];
    assert!(causes.iter().zip(starts).all(|(cause, start)| cause.starts_with(start)), "{causes:?}");
    let builder = hall().slope(stair([4.0, 0.0, 2.0]).unwrap()).heights(map(|_| f32::NAN));
    let error = builder.build().unwrap_err().to_string();
    assert!(
        error.starts_with("slope 1: the area from (30, 0)")
            && error.contains("\nheights: height is NaN"),
        "{error}"
    );
}

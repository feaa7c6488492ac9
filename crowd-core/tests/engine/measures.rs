//! Measurements of crowds whose every step is known.

use approx::assert_relative_eq;
use crowd_core::measure::*;
use crowd_core::*;
use proptest::prelude::*;

use crate::support::*;

/// Ten people in file, 1 m apart at 1.25 m/s.
fn file(dt: f64, measurements: Measurements) -> Measurements {
    let walkers =
        Group::at((1..=10).map(|x| [f64::from(x), 5.0])).profile(Profile::new().speed(1.25));
    let mut simulation = hall().clock(FixedClock::new(dt)).group(walkers).build().unwrap();
    simulation.add_observer(measurements);
    simulation.run_until(60.0).unwrap();
    let mut measurements: Measurements = simulation.take_observer().unwrap();
    measurements.finish();
    measurements
}

fn line(x: f64) -> LineFlow {
    LineFlow::new([x, 0.0], [x, 10.0]).unwrap()
}

#[test]
fn a_line_counts_at_any_step_even_on_the_edge_of_an_exit() {
    for dt in [0.01, 0.07, 0.4] {
        let beside = LineFlow::new([15.0, 5.1], [15.0, 10.0]).unwrap();
        let lines = Measurements::new(10.0)
            .unwrap()
            .with("middle", line(15.0))
            .with("edge", line(19.0))
            .with("beside", beside);
        let measurements = file(dt, lines.with_during("window", 5.0..=7.0, line(15.0)));
        let get = |name| measurements.get::<LineFlow>(name).unwrap();
        assert_eq!(
            ["middle", "edge", "beside", "window"].map(|name| get(name).crossings().len()),
            [10, 10, 0, 2],
            "dt {dt}"
        );
        assert_relative_eq!(get("middle").flow().unwrap(), 1.25, max_relative = 1e-3);
        assert_relative_eq!(get("edge").flow().unwrap(), 1.25, max_relative = 1e-3);
        assert!(get("middle").crossings().iter().all(|crossing| crossing.is_rightward));
        assert_relative_eq!(get("middle").crossings()[0].time, 4.0, max_relative = 1e-3);
    }
}

#[test]
fn an_area_gives_its_head_count_and_their_speed() {
    let area = AreaDensity::new(&rectangle(10.3, 4.0, 14.3, 6.0));
    let measurements = file(
        0.05,
        Measurements::new(10.0)
            .unwrap()
            .with_during("area", 3.5..=7.0, area)
            .with("egress", Egress::default()),
    );
    let area = measurements.get::<AreaDensity>("area").unwrap();
    assert_eq!((area.density(), area.readings().len()), (Some(0.5), 36));
    assert_relative_eq!(area.speed().unwrap(), 1.25, max_relative = 1e-4);
    let times = Vec::from_iter(measurements.get::<Egress>("egress").unwrap().times());
    assert_relative_eq!(
        times[..],
        Vec::from_iter((9..19).map(|metres| f64::from(metres) / 1.25))[..],
        epsilon = 0.051
    );
}

#[test]
fn time_in_jams_leaves_out_those_who_stand_by_choice() {
    let creeping = Group::at([[18.0, 2.5]]).profile(Profile::new().speed(0.1).delay(20.0));
    let mut simulation = hall()
        .group(creeping)
        .group(Group::at([[1.0, 8.0]]).profile(Profile::new().speed(1.0)))
        .build()
        .unwrap();
    simulation.add_observer(
        Measurements::new(10.0).unwrap().with("", JamTime::default()).with("", Crowding::default()),
    );
    simulation.run_until(60.0).unwrap();
    let mut measurements: Measurements = simulation.take_observer().unwrap();
    measurements.finish();
    let (jams, squares) = (
        measurements.get::<JamTime>("").unwrap(),
        measurements.get::<Crowding>("").unwrap().squares(),
    );
    assert_relative_eq!(
        [jams.longest().unwrap(), jams.mean().unwrap()][..],
        [10.0, 5.0][..],
        epsilon = 0.15
    );
    let jammed = Vec::from_iter(squares.iter().filter(|square| square.jam_time > 0.0));
    assert!(
        matches!(jammed[..], [square] if square.centre == Point::new(18.5, 2.5) && (square.peak_density - 1.0).abs() < 1e-9)
    );
}

#[test]
fn a_track_shorter_than_the_window_still_has_its_speed() {
    let mut measurements = Measurements::new(10.0)
        .unwrap()
        .with_speed_window(25)
        .unwrap()
        .with("", AreaDensity::new(&rectangle(-1.0, -1.0, 9.0, 1.0)));
    (0..30).for_each(|frame| {
        measurements.add_frame(frame, [Sighting::new(1, [0.13 * frame as f64, 0.0])])
    });
    measurements.finish();
    assert_relative_eq!(
        measurements.get::<AreaDensity>("").unwrap().speed().unwrap(),
        1.3,
        max_relative = 1e-9
    );
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn pressure_equals_a_sum_over_all_pairs(people in prop::collection::vec((-2.0..2.0, -2.0..2.0, 0.1..0.4f32), 1..80)) {
        let sightings = Vec::from_iter((1..).zip(&people).map(|(id, &(x, y, radius))| {
            let mut sighting = Sighting::new(id, [x, y]);
            sighting.radius = radius;
            sighting
        }));
        let mut measurements = Measurements::new(1.0).unwrap().with("", Crowding::default());
        measurements.add_frame(0, sightings.clone());
        measurements.finish();
        for square in measurements.get::<Crowding>("").unwrap().squares() {
            let here = Vec::from_iter(sightings.iter().filter(|one| (one.at.x - square.centre.x).abs() <= 0.5 && (one.at.y - square.centre.y).abs() <= 0.5));
            let pressure = |one: &&Sighting| {
                let overlap = |other: &Sighting| (f64::from(one.radius + other.radius) - one.at.distance(other.at)).max(0.0);
                1.2e5 * sightings.iter().filter(|other| other.id != one.id).map(overlap).sum::<f64>() / (std::f64::consts::TAU * f64::from(one.radius))
            };
            prop_assert_eq!(square.peak_density, here.len() as f64);
            prop_assert!((square.peak_pressure - here.iter().map(pressure).fold(0.0, f64::max)).abs() < 1e-6);
        }
    }
}

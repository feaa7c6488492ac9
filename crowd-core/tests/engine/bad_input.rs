//! Each mistake in the input is refused where it is made, in words that name it.

use crowd_core::*;

use crate::support::*;

fn refusal(builder: SimulationBuilder) -> String {
    builder.build().unwrap_err().to_string()
}

#[test]
fn bad_rings_are_refused() {
    let refusal =
        |corners: &[[f64; 2]]| Polygon::new(corners.iter().copied()).unwrap_err().to_string();
    let bow_tie = [[0.0, 0.0], [4.0, 4.0], [4.0, 0.0], [0.0, 4.0]];
    assert_eq!(refusal(&bow_tie), "the polygon crosses itself at (2, 2)");
    let through_a_corner =
        [[0.0, 0.0], [2.0, 2.0], [6.0, 6.0], [6.0, -2.0], [2.0, 2.0], [0.0, 4.0]];
    assert_eq!(refusal(&through_a_corner), "the polygon crosses itself at (2, 2)");
    assert_eq!(
        refusal(&[[0.0, 0.0], [1.0, 1.0], [2.0, 2.0]]),
        "the polygon that starts at (0, 0) has no area"
    );
    assert!(refusal(&[[0.0, 0.0], [1.0, f64::NAN], [2.0, 0.0]]).starts_with("a coordinate is NaN"));
    assert!(refusal(&[[0.0, 0.0], [1.0, 1.0], [0.0, 0.0]]).contains("corners is 2"));
    assert!(matches!(
        rectangle(5.0, 0.0, 9.0, 9.0).with_hole([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]),
        Err(Error::StrayHole { .. })
    ));
    assert!(rectangle(-9.0, -9.0, 9.0, 9.0).with_hole(bow_tie).is_err());
    assert_eq!(
        Polygon::rectangle(3.0, 0.0, 1.0, 1.0).unwrap_err().to_string(),
        "x_max is 1, but must be above 3"
    );
}

#[test]
fn a_ring_may_touch_itself_repeat_points_and_run_clockwise() {
    let pinched = [[0.0, 0.0], [0.0, 4.0], [0.0, 4.0], [2.0, 0.0], [4.0, 4.0], [4.0, 0.0]];
    assert_eq!(Plan::new([Polygon::new(pinched).unwrap()]).unwrap().area(), 8.0);
}

#[test]
fn a_plan_in_millimetres_is_past_the_limit() {
    for (width, height) in [(30_000.0, 20_000.0), (8000.0, 5000.0), (2000.0, 1000.0)] {
        let error = Plan::new([rectangle(0.0, 0.0, width, height)]).unwrap_err().to_string();
        assert!(
            error.contains(&format!("{width} m by {height} m")) && error.contains("millimetres"),
            "{error}"
        );
    }
}

#[test]
fn a_plan_needs_ground_and_a_sane_cell() {
    assert!(
        Plan::new([rectangle(9.93, 53.59, 9.935, 53.593)])
            .unwrap_err()
            .to_string()
            .contains("degrees")
    );
    assert!(matches!(Plan::new([]), Err(Error::EmptyPlan)));
    let filled =
        rectangle(1.0, 1.0, 2.0, 2.0).with_hole([[0.0, 0.0], [9.0, 0.0], [0.0, 9.0]]).unwrap();
    assert!(matches!(Plan::new([filled]), Err(Error::EmptyPlan)));
    for size in [0.0, -1.0, f64::NAN, 1e9] {
        assert!(matches!(
            Plan::with_cell_size([rectangle(0.0, 0.0, 9.0, 9.0)], size),
            Err(Error::Parameter { .. })
        ));
    }
}

#[test]
fn every_problem_of_a_set_up_is_named_at_once() {
    let builder = hall()
        .clock(FixedClock::new(0.0))
        .exit("far", rectangle(20.0, 0.0, 22.0, 1.0))
        .exit("east", rectangle(1.0, 1.0, 2.0, 2.0))
        .group(Group::at([[1.0, 1.0], [25.0, 1.0], [1.0, -1.0]]))
        .group(Group::anywhere(1).profile(Profile::new().speed(-1.0).radius(f64::NAN).exit("west")))
        .group(Group::anywhere(1).profile(Profile::new().exit("far")))
        .source(Source::new(rectangle(1.0, 1.0, 2.0, 2.0), -5.0).start(9.0).stop(3.0));
    let expected = [
        "model: dt is 0, but must be from 0.0001 to 10 s",
        "\"far\": the area from (20, 0) to (22, 1) is off the plan: it covers no walkable ground",
        "\"east\": the name \"east\" is taken by another exit or place",
        "group 1: (25, 1) is inside a wall or off the plan",
        "group 1: (1, -1) is inside a wall or off the plan",
        "group 2: speed is -1, but must be from 0 to 20 m/s",
        "group 2: radius is NaN, but must be from 0.05 to 1 m",
        "group 2: there is no exit or place \"west\"",
        "source 1: per_minute is -5, but must be from 0 to 1000000",
        "source 1: stop is 3, but must be from 9 to inf s",
    ];
    assert_eq!(refusal(builder), expected.join("\n"));
}

#[test]
fn bad_distributions_are_refused() {
    let values = [
        Distribution::Normal { mean: 1.0, sd: -0.1 },
        Distribution::Normal { mean: f64::NAN, sd: 0.1 },
        Distribution::Normal { mean: 1.0, sd: f64::INFINITY },
        Distribution::Uniform { min: 2.0, max: 1.0 },
        Distribution::Uniform { min: -1.0, max: 1.0 },
    ];
    for value in values {
        let group = Group::anywhere(1).profile(Profile::new().speed(value));
        assert!(refusal(hall().group(group)).starts_with("group 1: speed is"));
    }
}

#[test]
fn more_people_than_fit_are_refused() {
    for count in [1500, 5_000_000, usize::MAX] {
        let Err(Error::Setup(problems)) = hall().group(Group::anywhere(count)).build() else {
            panic!()
        };
        let Error::NoRoom { room, .. } = problems[0].error else { panic!("{problems:?}") };
        assert!((1300..1500).contains(&room), "{room}");
    }
}

#[test]
fn a_source_that_nobody_fits_in_is_refused() {
    let sliver = Source::new(rectangle(0.0, 0.0, 0.1, 5.0), 10.0);
    assert!(refusal(hall().source(sliver)).starts_with("source 1: the area has no room"));
}

#[test]
fn a_step_that_rounding_would_swallow_is_refused() {
    let plan = Plan::with_cell_size([rectangle(0.0, 0.0, 7900.0, 2.0)], 1.0).unwrap();
    let builder =
        Simulation::builder(plan, Beeline, rule(|_| Vec2::ZERO)).clock(FixedClock::new(0.001));
    assert_eq!(refusal(builder), "model: dt is 0.001, but must be from 0.0079 to 10 s");
}

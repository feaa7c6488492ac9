use approx::assert_relative_eq;
use crowd_core::*;
use crowd_fields::fields::Collision;

use crate::support::*;

#[test]
fn the_force_decays_exponentially_from_the_greatest_to_the_least() {
    let plan = room(10.0, 10.0, &[]);
    let field = Collision::new(0.5, 10.0, 160.0).unwrap().field(&plan);
    for (x, expected) in
        [(0.05, 160.0), (0.15, 80.0), (0.25, 40.0), (0.35, 20.0), (0.45, 10.0), (0.55, 0.0)]
    {
        let force = field.force(plan.to_local([x, 5.0]));
        assert_relative_eq!(force.x, expected, max_relative = 1e-5);
        assert_eq!(force.y, 0.0);
    }
}

#[test]
fn it_points_away_from_corners_and_from_both_faces_of_a_thin_wall() {
    let plan = room(10.0, 10.0, &[[5.0, 2.0, 5.02, 8.0]]);
    let field = Collision::default().field(&plan);
    let diagonal = Vec2::new(1.0, 1.0).unit();
    let expected = [
        ([0.05, 0.05], diagonal),
        ([4.95, 5.0], Vec2::new(-1.0, 0.0)),
        ([5.05, 5.0], Vec2::new(1.0, 0.0)),
        ([9.75, 9.75], -diagonal),
    ];
    for (at, direction) in expected {
        assert!((field.force(plan.to_local(at)).unit() - direction).length() < 1e-5, "at {at:?}");
    }
    assert_eq!(field.force(plan.to_local([-1.0, 5.0])), Vec2::ZERO);
}

#[test]
fn its_parameters_are_checked() {
    let error = Collision::new(1.0, 50.0, 20.0).unwrap_err();
    assert_eq!(error.to_string(), "greatest_force is 20, but must be from 50 to 100000 N");
    assert!(Collision::new(f32::NAN, 1.0, 2.0).is_err() && Collision::new(1.0, 0.0, 2.0).is_err());
}

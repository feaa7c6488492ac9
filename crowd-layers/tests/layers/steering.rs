//! Layers that turn headings in continuous space.

use crate::*;

/// Walks along its heading.
#[derive(Debug)]
struct Straight;

impl Movement for Straight {
    fn velocity(&self, walker: Walker<'_>) -> Vec2 {
        walker.heading()
    }
}

/// Where somebody who is bound east stands after 3 s, with a layer that is multiplied by `scale`.
fn end_of_walk(layer: fn(Point) -> f32, scale: f32) -> Point {
    let layers = Layers::empty().with("own", move |spot: Spot<'_>| scale * layer(spot.point()));
    let plan = Plan::new([cells(0, 0, 40, 20)]).unwrap();
    let mut simulation =
        Simulation::builder(plan, Planner::default(), Steered::new(Straight, layers))
            .exit("east", cells(38, 0, 40, 20))
            .group(Group::at([[2.0, 5.0]]))
            .build()
            .unwrap();
    simulation.run_until(3.0).unwrap();
    simulation.world().people().next().unwrap().point()
}

#[test]
fn only_the_ratios_of_a_layer_steer() {
    let rising: fn(Point) -> f32 = |at| libm::exp2f(2.0 * (at.y as f32 - 10.0));
    let forbidding: fn(Point) -> f32 = |at| f32::from(at.y > 4.9);
    for layer in [rising, forbidding] {
        let plain = end_of_walk(layer, 1.0);
        assert!(plain.y > 5.2 && plain.x > 3.0, "{plain:?}");
        for scale in [1e-3, 1e-7, 1e-25] {
            let scaled = end_of_walk(layer, scale);
            assert!(scaled.distance(plain) < 1e-3, "{scale}: {scaled:?} against {plain:?}");
        }
    }
}

#[test]
fn a_layer_that_forbids_every_spot_leaves_the_heading() {
    assert_eq!(end_of_walk(|_| 0.0, 1.0), end_of_walk(|_| 1.0, 1.0));
}

/// A pit east of x = 4 m, which does not steer. It reports its distance if it `warns`.
struct Pit {
    warns: bool,
}

impl Layer for Pit {
    fn value(&self, _: Spot<'_>) -> f32 {
        1.0
    }

    fn clearance(&self, at: Local) -> f32 {
        if self.warns { 4.0 - at.x } else { f32::INFINITY }
    }
}

#[test]
fn a_users_layer_keeps_people_from_its_edge_by_its_clearance() -> Result<()> {
    let last_x = |warns| -> Result<f32> {
        let movement = Steered::new(Straight, Layers::empty().with("pit", Pit { warns }));
        let plan = Plan::new([Polygon::rectangle(-10.0, -5.0, 10.0, 5.0)?])?;
        let start = plan.to_point(Local::new(2.0, 1.0));
        let mut simulation = Simulation::builder(plan, Planner::default(), movement)
            .group(
                Group::at([start]).profile(Profile::new().goal(Goal::Along(Vec2::new(1.0, 0.0)))),
            )
            .build()?;
        simulation.run_until(4.0)?;
        Ok(simulation.world().people().next().unwrap().position().x)
    };
    assert!(last_x(false)? > 5.0);
    let stopped_at = last_x(true)?;
    assert!((3.4..=3.65).contains(&stopped_at), "{stopped_at}");
    Ok(())
}

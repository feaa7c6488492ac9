//! Narrow ways in which people could get stuck, and which few seeds have.

use crowd_core::*;
use crowd_fields::{Backflow, Eikonal, SocialForce, Wavefront};
use crowd_mdp::Planner;

const RADIUS: f32 = 0.2;

fn navigators() -> [(&'static str, Box<dyn Navigator>); 4] {
    [
        ("eikonal", Box::new(Eikonal::default())),
        ("wavefront", Box::new(Wavefront::default())),
        ("backflow", Box::new(Backflow::default())),
        ("planner", Box::new(Planner::default())),
    ]
}

#[test]
fn a_corner_beside_an_opening_has_a_route() -> Result<()> {
    let turned = |[left, bottom, right, top]: [f64; 4]| {
        let [cosine, sine] = [0.398_358, -0.917_23];
        let corners = [[left, bottom], [right, bottom], [right, top], [left, top]];
        Polygon::new(corners.map(|[x, y]| [x * cosine - y * sine, x * sine + y * cosine]))
    };
    let plan = Plan::new([
        turned([0.0, 0.0, 6.2745, 7.1916])?,
        turned([6.2745, 0.435, 11.2595, 1.2793])?,
        turned([11.2595, 0.0, 16.5302, 5.5147])?,
    ])?;
    let destination = Destination::new(&plan, [&turned([15.7, 0.0, 16.5, 5.5])?], RADIUS)?;
    for (name, navigator) in navigators() {
        let route = navigator.route(&destination);
        for centre in plan.raster().open_cells().map(|cell| plan.raster().centre(cell)) {
            assert!(route.direction(centre).is_some(), "{name}: {}", plan.to_point(centre));
        }
    }
    Ok(())
}

#[test]
fn somebody_who_is_pressed_against_a_wall_is_led_along_it() -> Result<()> {
    let plan = Plan::new([Polygon::rectangle(0.0, 0.0, 10.0, 0.85)?])?;
    let destination =
        Destination::new(&plan, [&Polygon::rectangle(9.5, 0.0, 10.0, 0.85)?], RADIUS)?;
    for (name, navigator) in navigators() {
        let route = navigator.route(&destination);
        for centimetres in 500..510 {
            let at = plan.to_local([0.01 * f64::from(centimetres), 0.15]);
            let direction = route.direction(at).unwrap();
            assert!(direction.x > 0.4 && direction.y > 0.0, "{name}: {direction:?}");
        }
    }
    Ok(())
}

#[test]
fn counterflow_clears_a_narrow_stair_under_social_force_and_the_planner() -> Result<()> {
    let upper = Polygon::rectangle(0.0, 0.0, 5.0, 6.0)?;
    let stair = Polygon::rectangle(5.0, 1.29, 8.1, 2.14)?;
    let lower = Polygon::rectangle(8.1, 0.0, 13.0, 6.0)?;
    let plan = Plan::new([upper.clone(), stair.clone(), lower.clone()])?;
    let going_down = Group::within(Polygon::rectangle(0.6, 0.0, 5.0, 6.0)?, 30);
    let going_up = Group::within(Polygon::rectangle(8.1, 0.0, 12.4, 6.0)?, 15);
    let mut simulation = Simulation::builder(plan, Planner::default(), SocialForce::default())
        .seed(2)
        .storey(upper, 0.0)
        .storey(lower, -1.7)
        .slope(Slope::stair(stair, [5.0, 1.69, 0.0], [8.1, 1.69, -1.7])?)
        .exit("west", Polygon::rectangle(0.0, 0.0, 0.5, 6.0)?)
        .exit("east", Polygon::rectangle(12.5, 0.0, 13.0, 6.0)?)
        .group(going_down.profile(Profile::new().exit("east")))
        .group(going_up.profile(Profile::new().exit("west")))
        .build()?;
    simulation.run_until(400.0)?;
    assert_eq!(simulation.world().counts().exited, 45);
    Ok(())
}

//! Parts from different crates, together.

use crowd_core::ndarray::Array2;
use crowd_core::*;
use crowd_fields::*;
use crowd_layers::*;
use crowd_mdp::{Planner, Timing};

/// 20 m by 10 m, with a block that leaves a way below it and a longer one above. Once it is drawn
/// and once it is a map.
fn plans() -> Result<[Plan; 2]> {
    let block = [[5.0, 2.0], [15.0, 2.0], [15.0, 8.0], [5.0, 8.0]];
    let open = Array2::from_shape_fn((10, 20), |(row, column)| {
        !((5..15).contains(&column) && (2..8).contains(&row))
    });
    Ok([
        Plan::new([Polygon::rectangle(0.0, 0.0, 20.0, 10.0)?.with_hole(block)?])?,
        Plan::from_cells(&Grid::new(open, [0.0, 0.0], 1.0)?)?,
    ])
}

fn navigators() -> [Box<dyn Navigator>; 5] {
    [
        Box::new(Eikonal::default()),
        Box::new(Wavefront::default()),
        Box::new(Backflow::default()),
        Box::new(Planner::default()),
        Box::new(Planner::new(Timing::Mdp)),
    ]
}

#[test]
fn every_navigator_leads_every_movement_round_a_fire() -> Result<()> {
    for (plan, is_layered) in
        plans()?.into_iter().flat_map(|plan| [(plan.clone(), true), (plan, false)])
    {
        for (index, navigator) in navigators().into_iter().enumerate() {
            let fire = Hazard::new([10.5, 1.2], 1.5, 3.0, 1.0)?.during(1.0, f64::INFINITY)?;
            let builder = if is_layered {
                Simulation::builder(
                    plan.clone(),
                    navigator,
                    Layered::new(Layers::standard().with("fire", fire)),
                )
            } else {
                Simulation::builder(
                    plan.clone(),
                    navigator,
                    Steered::new(SocialForce::default(), Layers::default().with("fire", fire)),
                )
            };
            let mut simulation = builder
                .exit("out", Polygon::rectangle(19.0, 0.0, 20.0, 3.0)?)
                .group(Group::within(Polygon::rectangle(0.0, 0.0, 5.0, 5.0)?, 20))
                .group(Group::at([[10.5, 1.2]]).profile(Profile::new().delay(5.0)))
                .build()?;
            simulation.run_until(120.0)?;
            let (counts, left) =
                (simulation.world().counts(), simulation.world().people().collect::<Vec<_>>());
            assert_eq!(
                (counts.exited, counts.immobilised),
                (20, 1),
                "navigator {index}, layered {is_layered}: {left:?}"
            );
        }
    }
    Ok(())
}

#[test]
fn congestion_turns_people_in_continuous_space_too() -> Result<()> {
    let time = |layers| -> Result<(f64, u64)> {
        let plan = Plan::new([
            Polygon::rectangle(1.0, 0.0, 21.0, 14.0)?,
            Polygon::rectangle(0.0, 6.5, 22.0, 7.5)?,
        ])?;
        let mut simulation = Simulation::builder(
            plan,
            Eikonal::default(),
            Steered::new(SocialForce::default(), layers),
        )
        .exit("near", Polygon::rectangle(0.0, 6.5, 0.5, 7.5)?)
        .exit("far", Polygon::rectangle(21.5, 6.5, 22.0, 7.5)?)
        .group(Group::within(Polygon::rectangle(1.0, 0.0, 9.0, 14.0)?, 200))
        .build()?;
        simulation.run_until(400.0)?;
        Ok((simulation.world().time(), simulation.world().places()[1].exited()))
    };
    let (heedless, aware) = (
        time(Layers::default())?,
        time(Layers::default().with("congestion", Congestion::default()))?,
    );
    assert!(
        heedless.1 == 0 && aware.1 > 40 && aware.0 < heedless.0,
        "{aware:?} against {heedless:?}"
    );
    Ok(())
}

#[test]
fn in_continuous_space_a_hazard_catches_by_true_distance_on_any_cells() -> Result<()> {
    let [_, map] = plans()?;
    let layers = Layers::default().with("fire", Hazard::new([2.0, 5.0], 0.6, 2.0, 1.0)?);
    let mut simulation =
        Simulation::builder(map, Eikonal::default(), Steered::new(SocialForce::default(), layers))
            .group(Group::at([[2.05, 5.05], [2.0, 4.35]]))
            .build()?;
    simulation.step()?;
    let caught = simulation.world().people().filter(|agent| agent.status() == Status::Immobilised);
    assert_eq!(caught.map(|agent| agent.id().number()).collect::<Vec<_>>(), [1]);
    Ok(())
}

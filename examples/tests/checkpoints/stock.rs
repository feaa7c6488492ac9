use crowd_core::ndarray::Array2;
use crowd_des::MoveAvoidParameters;
use crowd_fields::movement::SocialForceParameters;
use crowd_fields::{Backflow, Wavefront};
use crowd_layers::{Obstacles, Occupancy, Openness, Painted, PathPlan};
use crowd_mdp::Timing;

use crate::*;

#[test]
fn every_movement_on_either_clock_resumes_bit_for_bit() -> Result<()> {
    let times = Vec::from_iter((0..24).map(|stop| 0.7 * f64::from(stop)).chain([90.0]));
    for movement in MOVEMENTS {
        let ended = assert_resumes(
            movement,
            &times,
            || busy(movement, 70),
            |saved| restore(movement, saved),
        )?;
        assert!(
            ended.world().counts().exited > 50 && ended.world().counts().immobilised > 0,
            "{movement}"
        );
    }
    Ok(())
}

fn in_hall(navigator: impl Navigator, movement: impl Movement) -> SimulationBuilder {
    Simulation::builder(hall(), navigator, movement)
        .exit("out", rectangle(11.0, 3.0, 12.0, 4.0))
        .group(Group::anywhere(60))
}

fn takes_parameters<N: Navigator + Default, M: Movement + Default>(
    parts: impl Fn() -> Result<(N, M)>,
) -> Result<()> {
    let start = || {
        parts().and_then(|(navigator, movement)| {
            in_hall(navigator, movement).clock(FixedClock::new(0.07)).build()
        })
    };
    let restore =
        |saved: &Checkpoint| Simulation::restore(saved, N::default(), M::default()).build();
    let movement = std::any::type_name::<M>().rsplit(':').next().unwrap().to_lowercase();
    released::assert_opens(&format!("0.1-{movement}"), start, restore)?;
    assert_resumes(std::any::type_name::<(N, M)>(), &[1.0, 5.0], start, restore).map(drop)
}

#[test]
fn stock_parts_take_their_parameters_from_the_checkpoint() -> Result<()> {
    let mud = Grid::new(Array2::from_elem((4, 2), 9.0), [6.0, 2.0], 1.0)?;
    takes_parameters(|| {
        Ok((
            Eikonal::default().with_wall_avoidance(1.0, 2.0)?.with_costs(mud.clone())?,
            Velocity::regulatory(),
        ))
    })?;
    takes_parameters(|| {
        Ok((Backflow::new(5)?, SocialForce::new(SocialForceParameters::literature())?))
    })?;
    takes_parameters(|| {
        Ok((Wavefront::default(), MoveAvoid::new(MoveAvoidParameters::literature())?))
    })?;
    takes_parameters(|| {
        let paint = Array2::from_shape_fn((16, 24), |(row, _)| 1.0 - row as f32 / 20.0);
        let layers = Layers::empty()
            .with("plan", PathPlan::new(0.2)?.with_free_diagonals())
            .with("apart", Occupancy::new(0.8)?)
            .with("paint", Painted::new(paint)?)
            .with("open", Openness::new(2.0, 0.1)?)
            .with("walls", Obstacles::default());
        Ok((
            Planner::new(Timing::Mdp),
            Layered::new(layers).with_cell_size(0.5)?.with_time_gap(1.0)?,
        ))
    })
}

#[test]
fn what_the_host_has_just_changed_is_kept() -> Result<()> {
    for movement in MOVEMENTS {
        let start = || {
            let mut simulation = busy(movement, 30)?;
            simulation.run_until(1.0)?;
            let ids = Vec::from_iter(simulation.world().people().map(|agent| agent.id()));
            simulation.remove(ids[0])?;
            simulation.set_position(ids[1], [9.0, 4.2])?;
            simulation.set_goal(ids[2], Goal::Manual)?;
            simulation.set_detour(ids[3], Some(Vec2::new(0.0, 1.0)))?;
            simulation.add([2.2, 2.2], &Profile::new().speed(2.5))?;
            simulation.add_obstacle(&rectangle(2.8, 2.8, 4.8, 4.8), Notice::OnArrival)?;
            simulation.set_rate(0, 200.0)?;
            Ok(simulation)
        };
        assert_resumes(movement, &[1.0, 8.0], start, |saved| restore(movement, saved))?;
    }
    Ok(())
}

#[test]
fn a_cache_of_fields_changes_no_result() -> Result<()> {
    let plan = hall();
    let hash = |seed| -> Result<u64> {
        let mut simulation =
            Simulation::builder(plan.clone(), Eikonal::default(), SocialForce::default())
                .seed(seed)
                .exit("out", rectangle(11.0, 3.0, 12.0, 4.0))
                .change(1.0, Change::obstacle(rectangle(6.0, 1.0, 7.0, 6.0), Notice::AtOnce))
                .group(Group::anywhere(20))
                .build()?;
        simulation.run_until(4.0)?;
        Ok(simulation.world().state_hash())
    };
    let route = || {
        Simulation::builder(plan.clone(), Eikonal::default(), Velocity::default())
            .exit("out", rectangle(0.0, 0.0, 1.0, 1.0))
            .build()?
            .route(Goal::NearestExit, 0.2)
    };
    let is_shared =
        || Ok::<_, Error>(std::sync::Arc::ptr_eq(&route()?.unwrap(), &route()?.unwrap()));
    let expected = [hash(1)?, hash(2)?];
    assert!(!is_shared()?);
    let _cache = plan.cache_fields();
    assert_eq!([hash(1)?, hash(2)?], expected);
    assert!(is_shared()?);
    Ok(())
}

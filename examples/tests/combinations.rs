//! Parts from different crates, together.

mod movements;

use crowd_core::ndarray::Array2;
use crowd_core::*;
use crowd_fields::*;
use crowd_layers::*;
use crowd_mdp::{Planner, Timing};
use movements::{MOVEMENTS, moving, rectangle};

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
    for (plan, movement) in
        plans()?.into_iter().flat_map(|plan| MOVEMENTS.map(|movement| (plan.clone(), movement)))
    {
        for (index, navigator) in navigators().into_iter().enumerate() {
            let fire = Hazard::new([10.5, 1.2], 1.5, 3.0, 1.0)?.during(1.0..f64::INFINITY)?;
            let builder = moving(movement, plan.clone(), |layers| layers.with("fire", fire))
                .navigator(navigator);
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
                "navigator {index}, {movement}: {left:?}"
            );
        }
    }
    Ok(())
}

/// The time to empty, how many take the far exit, and the share who turn back twice or more.
fn between_two_exits(movement: &str, heeds_jams: bool) -> Result<(f64, u64, f64)> {
    let plan = Plan::new([rectangle(1.0, 0.0, 21.0, 14.0), rectangle(0.0, 6.5, 22.0, 7.5)])?;
    let layers = |layers: Layers| {
        if heeds_jams { layers.with("congestion", Congestion::default()) } else { layers }
    };
    let mut simulation = moving(movement, plan, layers)
        .exit("near", rectangle(0.0, 6.5, 0.5, 7.5))
        .exit("far", rectangle(21.5, 6.5, 22.0, 7.5))
        .group(Group::within(rectangle(1.0, 0.0, 9.0, 14.0), 250))
        .build()?;
    // For each: its farthest x so far in the way that it is going, that way, and its turns.
    let mut walks = std::collections::HashMap::new();
    while !simulation.is_finished() && simulation.world().time() < 400.0 {
        simulation.step()?;
        for agent in simulation.world().people() {
            let (x, (farthest, way, turns)) =
                (agent.point().x, walks.entry(agent.id()).or_insert((agent.point().x, -1.0, 0)));
            if (x - *farthest) * *way < -3.0 {
                (*way, *turns) = (-*way, *turns + 1);
            }
            *farthest = if (x - *farthest) * *way > 0.0 { x } else { *farthest };
        }
    }
    let ditherers = walks.values().filter(|walk| walk.2 > 1).count() as f64 / 250.0;
    Ok((simulation.world().time(), simulation.world().places()[1].exited(), ditherers))
}

#[test]
fn congestion_turns_people_to_an_idle_exit_and_they_do_not_dither() -> Result<()> {
    for movement in MOVEMENTS {
        let (heedless, aware) =
            (between_two_exits(movement, false)?, between_two_exits(movement, true)?);
        println!("{movement}: {aware:?} against {heedless:?}");
        assert!(
            heedless.1 == 0 && aware.0 < 0.8 * heedless.0 && aware.2 < 0.02,
            "{movement}: {aware:?} against {heedless:?}"
        );
    }
    Ok(())
}

#[test]
fn congestion_turns_people_to_an_idle_inner_door() -> Result<()> {
    let time = |heeds_jams: bool| -> Result<f64> {
        let rooms = [rectangle(0.0, 0.0, 12.0, 14.0), rectangle(12.3, 0.0, 18.0, 14.0)];
        let plan = Plan::new(
            rooms.into_iter().chain([1.0, 11.0].map(|y| rectangle(12.0, y, 12.3, y + 1.0))),
        )?;
        let layers = |layers: Layers| {
            if heeds_jams { layers.with("congestion", Congestion::default()) } else { layers }
        };
        let builder = moving("velocity", plan, layers).exit("out", rectangle(17.0, 0.0, 18.0, 4.0));
        let mut simulation =
            builder.group(Group::within(rectangle(0.0, 0.0, 12.0, 8.0), 250)).build()?;
        simulation.run_until(400.0)?;
        Ok(simulation.world().time())
    };
    let (heedless, aware) = (time(false)?, time(true)?);
    assert!(aware < 0.8 * heedless, "{aware} against {heedless}");
    Ok(())
}

#[test]
fn in_continuous_space_a_hazard_catches_by_true_distance_on_any_cells() -> Result<()> {
    let [_, map] = plans()?;
    let layers = Layers::empty().with("fire", Hazard::new([2.0, 5.0], 0.6, 2.0, 1.0)?);
    let mut simulation =
        Simulation::builder(map, Eikonal::default(), Steered::new(SocialForce::default(), layers))
            .group(Group::at([[2.05, 5.05], [2.0, 4.35]]))
            .build()?;
    simulation.step()?;
    let caught = simulation.world().people().filter(|agent| agent.status() == Status::Immobilised);
    assert_eq!(caught.map(|agent| agent.id().number()).collect::<Vec<_>>(), [1]);
    Ok(())
}

#[test]
fn an_actions_speed_lasts_as_long_as_the_action_and_the_hosts_speed_is_kept() {
    use crowd_situations::{Action, AgentType, Model, Motion, Situations, Transition};

    for movement in MOVEMENTS {
        let sprinter = AgentType::new("sprinter", ["fresh", "spent"], ["dash", "rest"])
            .transition(Transition::new("fresh", "dash", "spent", 1.0))
            .transition(Transition::new("spent", "rest", "fresh", 1.0));
        let dash = Action::new("dash").motion(Motion::Shift([8.0, 0.0])).duration(4.0);
        let model = Model::new()
            .action(dash)
            .action(Action::new("rest").duration(4.0))
            .agent_type(sprinter);
        let situations = Situations::new(model).unwrap();
        let profile =
            Profile::new().speed(1.0).with(situations.mind_in("sprinter", "fresh").unwrap());
        let builder =
            moving(movement, Plan::new([rectangle(0.0, 0.0, 30.0, 6.0)]).unwrap(), |layers| layers);
        let mut simulation = builder
            .behaviour(situations)
            .group(Group::at([[2.0, 3.0]]).profile(profile))
            .build()
            .unwrap();
        let id = simulation.world().people().next().unwrap().id();
        simulation.run_until(7.0).unwrap();
        let agent = simulation.world().agent(id).unwrap();
        assert!(
            agent.speed() == 1.0 && agent.point().distance([10.0, 3.0].into()) < 0.7,
            "{movement}: {agent:?}"
        );
        simulation.run_until(10.0).and_then(|()| simulation.set_speed(id, 1.5)).unwrap();
        simulation.run_until(15.0).unwrap();
        assert_eq!(simulation.world().agent(id).unwrap().speed(), 1.5, "{movement}");
    }
}

/// The table in the manual's page on design.
#[test]
fn every_combination_empties_a_room_or_is_refused_with_the_reason() {
    let gpu = crowd_gpu::Gpu::new().ok();
    if gpu.is_none() {
        assert!(std::env::var("CROWD_GPU").as_deref() != Ok("required"), "there is no GPU adapter");
        _ = std::io::Write::write_all(
            &mut std::io::stderr(),
            b"skipped: the combinations on a GPU need an adapter\n",
        );
    }
    let room = "room = [{ area = [0, 0, 8, 6] }]\nwall = [{ line = [4, 0, 4, 4] }]\nexit = [{ area = [7, 0, 8, 2] }]\ngroup = [{ count = 15 }]";
    let room = gpu
        .iter()
        .cloned()
        .fold(crowd_cli::ScenarioFile::new("room", room), crowd_cli::ScenarioFile::gpu);
    for movement in ["velocity", "social-force", "layered", "move-avoid"] {
        for (clock, backend) in
            [("fixed", "cpu"), ("events", "cpu"), ("fixed", "gpu"), ("events", "gpu")]
                .into_iter()
                .filter(|own| own.1 == "cpu" || gpu.is_some())
        {
            let reason = match (movement, clock, backend) {
                ("social-force", "events", _) => Some("needs the fixed clock"),
                ("move-avoid", _, "gpu") => Some("MoveAvoid"),
                (_, "events", "gpu") => Some("runs only on the CPU"),
                _ => None,
            };
            for navigation in ["eikonal", "backflow", "wavefront", "smdp", "mdp"] {
                let model = format!(
                    "{{ movement = {movement:?}, clock = {clock:?}, backend = {backend:?}, navigation = {navigation:?} }}"
                );
                match (room.clone().set("model", &model).unwrap().load(), reason) {
                    (Err(faults), Some(reason)) => {
                        assert!(faults.to_string().contains(reason), "{model}: {faults}")
                    }
                    (Ok(mut scenario), None) => {
                        scenario.simulation.run_until(60.0).unwrap();
                        assert_eq!(scenario.simulation.world().counts().exited, 15, "{model}");
                    }
                    (outcome, _) => panic!("{model}: {:?}", outcome.err()),
                }
            }
        }
    }
}

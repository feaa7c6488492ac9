use approx::assert_relative_eq;

use crate::*;

fn hazard(column: usize, row: usize, inner: f32, outer: f32) -> Hazard {
    Hazard::new(centre(column, row), inner, outer, 1.0).unwrap()
}

#[test]
fn in_the_open_it_follows_equation_2() {
    let plan = mapped(40, 40, |_, _| true);
    for intensity in [0.0, 1.0, 2.5] {
        let mut hazard = Hazard::new(centre(20, 20), 1.2, 6.0, intensity).unwrap();
        hazard.prepare(&plan).unwrap();
        for at in (0..1600).map(|cell| Point::from(centre(cell % 40, cell / 40))) {
            let distance = at.distance(centre(20, 20).into()) as f32;
            let expected = if distance <= 1.2 {
                0.0
            } else {
                ((distance - 1.2) / 4.8).min(1.0).powf(intensity)
            };
            assert_relative_eq!(hazard.safety(plan.to_local(at)), expected, max_relative = 1e-4);
        }
    }
}

#[test]
fn it_acts_round_a_wall_and_not_through_it() {
    let (plan, mut hazard) =
        (mapped(20, 40, |column, row| column != 10 || row > 20), hazard(9, 18, 1.2, 5.0));
    hazard.prepare(&plan).unwrap();
    let safety = |column, row| hazard.safety(plan.to_local(centre(column, row)));
    // Up three cells, across two and down three is 4 m.
    assert_relative_eq!(safety(11, 18), (4.0 - 1.2) / 3.8, max_relative = 1e-4);
    assert_eq!([safety(7, 18), safety(11, 14)], [0.0, 1.0]);
}

#[test]
fn those_who_are_caught_stay_immobilised_after_it_has_gone() {
    let builder =
        on(mapped(30, 9, |_, _| true), Layers::standard()).exit("out", cells(29, 0, 30, 9));
    let mut simulation = builder
        .group(Group::at([centre(10, 4), centre(12, 4), centre(13, 4), centre(2, 4)]))
        .build()
        .unwrap();
    layers(&mut simulation).insert("fire", hazard(10, 4, 1.2, 2.0)).unwrap();
    simulation.step().unwrap();
    let caught: Vec<_> = simulation
        .drain_events()
        .filter(|event| event.kind == EventKind::Immobilised)
        .map(|event| event.agent)
        .collect();
    assert_eq!(caught.iter().map(|id| id.number()).collect::<Vec<_>>(), [1, 2]);

    layers(&mut simulation).remove("fire");
    simulation.set_goal(caught[0], Goal::Along(Vec2::new(1.0, 0.0))).unwrap();
    simulation.delay(caught[1], 1.0).unwrap();
    simulation.run_until(60.0).unwrap();
    let (counts, first) =
        (simulation.world().counts(), simulation.world().agent(caught[0]).unwrap());
    assert!(simulation.is_finished() && (counts.exited, counts.immobilised) == (2, 2));
    assert_eq!((first.status(), first.point()), (Status::Immobilised, centre(10, 4).into()));
    simulation.remove(caught[0]).unwrap();
    assert_eq!(simulation.world().counts().immobilised, 1);
}

/// Two corridors to one exit. The shorter is the lower.
fn two_ways(hazard: Hazard) -> SimulationBuilder {
    let plan = mapped(40, 20, |column, row| !((4..36).contains(&column) && (3..17).contains(&row)));
    on(plan, Layers::standard().with("fire", hazard))
        .exit("out", cells(39, 0, 40, 3))
        .group(Group::within(cells(0, 0, 10, 3), 12))
}

#[test]
fn people_go_another_way_where_the_papers_form_traps_them() {
    assert_eq!(emptied(two_ways(hazard(20, 1, 1.0, 4.0)), 90.0).world().counts().exited, 12);
    let mut trapped = two_ways(hazard(20, 1, 1.0, 4.0).without_rerouting()).build().unwrap();
    trapped.run_until(200.0).unwrap();
    assert_eq!((trapped.world().counts().exited, trapped.world().counts().immobilised), (0, 0));
}

#[test]
fn with_every_way_barred_people_wait_until_it_is_over() {
    let fire = hazard(20, 1, 1.0, 2.0).during(0.0..30.0).unwrap();
    let builder = on(mapped(40, 3, |_, _| true), Layers::standard().with("fire", fire))
        .exit("out", cells(39, 0, 40, 3));
    let mut simulation = builder.group(Group::within(cells(0, 0, 10, 3), 12)).build().unwrap();
    simulation.run_until(29.0).unwrap();
    assert!(simulation.world().people().all(|agent| agent.status() == Status::NoRoute));
    simulation.run_until(90.0).unwrap();
    assert_eq!(simulation.world().counts().exited, 12);
}

#[test]
fn however_fierce_it_is_those_who_must_pass_it_do() {
    for intensity in [0.0, 1.0, 8.0, 100.0] {
        let fire = Hazard::new(centre(20, 0), 0.8, 6.0, intensity).unwrap();
        let builder = on(mapped(40, 4, |_, _| true), Layers::standard().with("fire", fire))
            .exit("out", cells(39, 0, 40, 4));
        assert_eq!(
            emptied(builder.group(Group::within(cells(0, 0, 8, 4), 20)), 120.0)
                .world()
                .counts()
                .exited,
            20
        );
    }
}

#[test]
fn a_row_of_the_immobilised_is_walked_round() {
    let builder =
        on(mapped(20, 20, |_, _| true), Layers::standard()).exit("out", cells(19, 9, 20, 11));
    let mut simulation =
        builder.group(Group::at((3..17).map(|row| centre(10, row)))).build().unwrap();
    for id in simulation.world().people().map(|agent| agent.id()).collect::<Vec<_>>() {
        simulation.immobilise(id).unwrap();
    }
    simulation.add(centre(2, 10), &Profile::new()).unwrap();
    simulation.run_until(30.0).unwrap();
    assert_eq!(simulation.world().counts().exited, 1);
}

#[test]
fn those_with_no_route_let_the_others_by() {
    let builder =
        on(mapped(40, 4, |_, _| true), Layers::standard().with("fire", hazard(34, 2, 1.5, 2.0)))
            .exit("west", cells(0, 0, 1, 4))
            .place("east", cells(39, 0, 40, 4))
            .group(Group::within(cells(5, 0, 13, 4), 32).profile(Profile::new().exit("east")))
            .group(Group::within(cells(15, 0, 25, 4), 20).profile(Profile::new().exit("west")));
    let mut simulation = builder.build().unwrap();
    while simulation.world().time() < 60.0 {
        simulation.step().unwrap();
        assert!(simulation.world().people().all(|agent| agent.neighbours(0.1).next().is_none()));
    }
    assert_eq!(simulation.world().counts().exited, 20);
}

#[test]
fn those_whose_exit_a_hazard_bars_take_another() {
    let builder =
        on(mapped(40, 4, |_, _| true), Layers::standard().with("fire", hazard(34, 2, 1.5, 2.0)))
            .exit("west", cells(0, 0, 1, 4))
            .exit("east", cells(39, 0, 40, 4))
            .group(Group::within(cells(5, 0, 13, 4), 10).profile(Profile::new().exit("east")));
    let mut simulation = builder.build().unwrap();
    simulation.run_until(60.0).unwrap();
    assert_eq!(simulation.world().places()[0].exited(), 10);
}

#[test]
fn a_crowded_gap_between_the_immobilised_is_taken_in_the_end() {
    // Two more neighbours outweigh a cell of progress here, so equation 1 alone stops short.
    let walls = [0, 1, 3, 4].map(|row| centre(5, row));
    let layers = Layers::standard().with("path plan", PathPlan::new(0.3).unwrap());
    let mut simulation = on(mapped(20, 5, |_, _| true), layers)
        .exit("out", cells(19, 0, 20, 5))
        .group(Group::at(walls))
        .build()
        .unwrap();
    for id in simulation.world().people().map(|agent| agent.id()).collect::<Vec<_>>() {
        simulation.immobilise(id).unwrap();
    }
    simulation.add(centre(0, 2), &Profile::new()).unwrap();
    simulation.run_until(60.0).unwrap();
    assert_eq!(simulation.world().counts().exited, 1);
}

#[test]
fn a_source_puts_nobody_into_it() {
    let source = Source::new(cells(0, 0, 12, 12), 120.0).start(1.0).stop(21.0);
    let builder =
        on(mapped(30, 16, |_, _| true), Layers::standard().with("fire", hazard(5, 5, 2.0, 3.0)));
    assert_eq!(
        emptied(builder.exit("out", cells(29, 0, 30, 16)).source(source), 90.0)
            .world()
            .counts()
            .exited,
        40
    );
}

#[test]
fn a_hazard_smaller_than_a_cell_or_shorter_than_a_step_still_acts() {
    let spark = Hazard::new([2.05, 2.05], 0.1, 0.2, 1.0).unwrap().during(1.01..1.09).unwrap();
    let builder = on(mapped(9, 9, |_, _| true), Layers::standard().with("spark", spark));
    let simulation = emptied(builder.group(person(4, 4, Profile::new().goal(Goal::Stand))), 2.0);
    assert_eq!(simulation.world().counts().immobilised, 1);
    assert!(hazard(1, 1, 1.0, 2.0).during(1.0..1.0).is_err());
}

//! Actions in time and space, and situations that come, go and are carried.

use std::collections::BTreeSet;

use super::*;

fn doing(simulation: &Simulation, number: u64) -> Option<Doing<'_>> {
    of(simulation).doing(person(simulation, number))
}

#[test]
fn steps_and_turns_trace_a_square_and_the_host_sees_each_clip_play() {
    let side = Action::new("side").turn(90.0).motion(Motion::Step([2.0, 0.0])).duration(2.0);
    let (model, prototype) = looping([("side", side)]);
    let model = model.action(Action::new("blink").duration(0.5)).agent_type(prototype);
    let mut simulation = alone(Situations::new(model).unwrap(), &[("one", [0.0, 0.0])]);
    assert_eq!(doing(&simulation, 1), None);
    for (side, corner) in
        [[-2.0, 0.0], [-2.0, -2.0], [0.0, -2.0], [0.0, 0.0]].into_iter().enumerate()
    {
        for progress in [0.25, 0.5, 0.75, 1.0] {
            simulation.step().unwrap();
            let clip = doing(&simulation, 1).unwrap();
            assert_eq!(
                (clip.action, clip.started, clip.progress),
                ("side", 2.0 * side as f64, progress)
            );
        }
        assert!(person(&simulation, 1).point().distance(corner.into()) < 1e-4);
    }
}

#[test]
fn an_action_that_ends_within_a_step_goes_no_farther_than_its_length() {
    let (model, prototype) =
        looping([("hop", Action::new("hop").motion(Motion::Shift([1.0, 0.0])).duration(1.5))]);
    let mut simulation =
        alone(Situations::new(model.agent_type(prototype)).unwrap(), &[("one", [0.0, 0.0])]);
    simulation.run_until(6.0).unwrap();
    assert!(person(&simulation, 1).point().distance([3.0, 0.0].into()) < 1e-4);
    simulation.run_until(100.0).unwrap();
    assert!((19.9..20.0).contains(&person(&simulation, 1).point().x), "the wall stops it");
}

#[test]
fn first_states_are_drawn_from_the_default_graph() {
    let prototype = AgentType::new("one", ["a", "b", "c"], ["x"])
        .transition(Transition::new("a", "x", "a", 1.0))
        .transition(Transition::new("b", "x", "b", 1.0));
    let elsewhere = Situation::new("elsewhere").transition(Transition::new("c", "x", "a", 1.0));
    let model = Model::new().action(Action::new("x")).agent_type(prototype).situation(elsewhere);
    let mut simulation = alone(Situations::new(model).unwrap(), &[("one", [0.0, 0.0]); 400]);
    simulation.step().unwrap();
    let count = |state| {
        (1..=400).filter(|&number| doing(&simulation, number).unwrap().state == state).count()
    };
    assert!((170..230).contains(&count("a")) && count("a") + count("b") == 400);
}

#[test]
fn somebody_whose_situation_goes_takes_the_shortest_way_back() {
    let mut simulation = alone(Situations::new(school()).unwrap(), &[("pupil", [5.0, 5.0])]);
    let (id, asleep) =
        (person(&simulation, 1).id(), of(&simulation).mind_in("pupil", "asleep").unwrap());
    *simulation.data_mut(id).unwrap() = asleep;
    let room = of(&simulation).areas_of("classroom").unwrap()[0];
    of_mut(&mut simulation).remove_area(room).unwrap();
    let mut next = || {
        simulation.step().unwrap();
        doing(&simulation, 1).map(|doing| (doing.next_state.to_owned(), doing.is_way_back)).unwrap()
    };
    assert_eq!(
        [next(), next(), next()],
        [("sitting".into(), true), ("standing".into(), true), ("standing".into(), false)]
    );
}

#[test]
fn with_no_way_back_it_starts_anew() {
    let prototype = AgentType::new("one", ["free", "caught"], ["x"])
        .transition(Transition::new("free", "x", "free", 1e-9));
    let trap = Situation::new("trap")
        .area([-1.0, -1.0, 1.0, 1.0])
        .transition(Transition::new("free", "x", "caught", 1.0))
        .transition(Transition::new("caught", "x", "caught", 1.0));
    let model = Model::new().action(Action::new("x")).agent_type(prototype).situation(trap);
    let mut simulation = alone(Situations::new(model).unwrap(), &[("one", [0.0, 0.0])]);
    simulation.run_until(5.0).unwrap();
    assert_eq!(doing(&simulation, 1).unwrap().state, "caught");
    simulation.set_position(person(&simulation, 1).id(), [9.0, 9.0]).unwrap();
    simulation.run_until(7.0).unwrap();
    assert_eq!(doing(&simulation, 1).unwrap().state, "free");
}

#[test]
fn a_carried_situation_goes_with_its_carrier_and_reaches_those_near_it() {
    let actions = ["light", "walk", "douse", "stand"];
    let bearer = AgentType::new("bearer", ["ready", "lit", "far", "done"], actions)
        .transition(Transition::new("ready", "light", "lit", 1.0))
        .transition(Transition::new("done", "stand", "done", 1.0));
    let torch = Situation::new("torch")
        .reach(2.0)
        .transition(Transition::new("lit", "walk", "far", 1.0))
        .transition(Transition::new("far", "douse", "done", 1.0));
    let model = Model::new()
        .action(Action::new("light").pick_up("torch"))
        .action(Action::new("walk").motion(Motion::Shift([10.0, 0.0])))
        .action(Action::new("douse").put_down("torch"))
        .action(Action::new("stand"))
        .agent_type(bearer)
        .situation(torch);
    let people = [[0.0, 0.0], [0.0, 1.9], [10.0, 1.9], [10.0, 2.1]].map(|at| ("bearer", at));
    let mut simulation = alone(Situations::new(model).unwrap(), &people);
    for number in 1..=4 {
        let mind =
            of(&simulation).mind_in("bearer", if number == 1 { "ready" } else { "done" }).unwrap();
        *simulation.data_mut(person(&simulation, number).id()).unwrap() = mind;
    }
    let lit = |simulation: &Simulation| {
        Vec::from_iter(
            (1..=4)
                .filter(|&number| of(simulation).zone_of(person(simulation, number)) == ["torch"]),
        )
    };
    for expected in [&[1, 2][..], &[1, 3], &[]] {
        simulation.step().unwrap();
        assert_eq!(lit(&simulation), expected);
    }
    let fourth = person(&simulation, 4);
    let (id, mind) =
        (fourth.id(), of(&simulation).carrying(*fourth.data().unwrap(), "torch", true).unwrap());
    *simulation.data_mut(id).unwrap() = mind;
    assert_eq!(lit(&simulation), [3, 4]);
}

#[test]
fn a_situation_that_is_added_mid_run_takes_effect_and_a_bad_one_changes_nothing() {
    let mut simulation = alone(Situations::new(school()).unwrap(), &[("pupil", [-5.0, -5.0]); 50]);
    let actions = |simulation: &mut Simulation| {
        simulation.step().unwrap();
        BTreeSet::from_iter(
            (1..=50).map(|number| doing(simulation, number).unwrap().action.to_owned()),
        )
    };
    let lull = |action| {
        Situation::new("lull")
            .area([-9.0, -9.0, 0.0, 0.0])
            .transition(Transition::new("standing", action, "asleep", 1e9))
    };
    assert!(of_mut(&mut simulation).add_situation(lull("snore")).is_err());
    assert_eq!(*of(&simulation).model(), school());
    assert!(actions(&mut simulation).iter().eq(["stand", "step", "turn"]));
    of_mut(&mut simulation).add_situation(lull("doze")).unwrap();
    assert!(actions(&mut simulation).iter().eq(["doze"]));
}

#[test]
fn those_with_no_type_or_one_of_another_model_or_a_delay_are_left_alone() {
    let foreign = Situations::new(school()).unwrap().mind_in("pupil", "asleep").unwrap();
    let (model, prototype) = looping([("x", Action::new("x"))]);
    let situations = Situations::new(model.agent_type(prototype)).unwrap();
    let late = Profile::new().delay(5.0).with(situations.mind("one").unwrap());
    let groups = [Profile::new(), Profile::new().with(foreign), late]
        .map(|one| Group::at([[0.0, 0.0]]).profile(one));
    let mut simulation = groups
        .into_iter()
        .fold(situations.alone(floor()), crowd_core::SimulationBuilder::group)
        .build()
        .unwrap();
    simulation.run_until(5.0).unwrap();
    assert!((1..=3).all(|number| doing(&simulation, number).is_none()));
    simulation.step().unwrap();
    assert_eq!([1, 2, 3].map(|number| doing(&simulation, number).is_some()), [false, false, true]);
}

#[test]
fn alone_people_go_to_places_in_a_straight_line() {
    let prototype = AgentType::new("one", ["out", "there"], ["go", "leave"])
        .transition(Transition::new("out", "go", "there", 1.0))
        .transition(Transition::new("there", "leave", "there", 1.0));
    let model = Model::new()
        .action(Action::new("go").motion(Motion::go(["desk"])).speed(2.0))
        .action(Action::new("leave").motion(Motion::Leave))
        .agent_type(prototype);
    let situations = Situations::new(model).unwrap();
    let profile = Profile::new().speed(1.0).with(situations.mind_in("one", "out").unwrap());
    let mut simulation = situations
        .alone(floor())
        .place("desk", Polygon::rectangle(10.0, -1.0, 12.0, 1.0).unwrap())
        .exit("door", Polygon::rectangle(9.0, 5.0, 11.0, 7.0).unwrap())
        .group(Group::at([[0.0, 0.0]]).profile(profile))
        .build()
        .unwrap();
    simulation.run_until(2.5).unwrap();
    let clip = doing(&simulation, 1).unwrap();
    assert!((clip.progress - 0.5).abs() < 0.01 && clip.facing.x > 0.99, "{clip:?}");
    simulation.run_until(60.0).unwrap();
    assert!((simulation.world().last_exit_time().unwrap() - 10.0).abs() < 0.3);
}

#[test]
fn a_guide_walks_to_a_point_and_only_a_visitor_who_is_near_enough_follows() {
    let follow = Motion::Follow { agent_type: "guide".into(), within: 5.0 };
    let (model, visitor) = looping([("follow", Action::new("follow").motion(follow))]);
    let guide =
        AgentType::new("guide", ["s"], ["lead"]).transition(Transition::new("s", "lead", "s", 1.0));
    let lead = Action::new("lead").motion(Motion::GoTo([8.0, 6.0])).speed(0.5);
    let model = model.action(lead).agent_type(visitor).agent_type(guide);
    let people = [("guide", [0.0, 0.0]), ("one", [-3.0, 0.0]), ("one", [-9.0, 0.0])];
    let mut simulation = alone(Situations::new(model).unwrap(), &people);

    // The guide has 10 m to go, at 0.5 m/s.
    simulation.run_until(10.0).unwrap();
    assert!((doing(&simulation, 1).unwrap().progress - 0.5).abs() < 0.01);
    simulation.run_until(30.0).unwrap();
    let [guide, near, far] = [1, 2, 3].map(|number| person(&simulation, number).point());
    assert!(
        guide.distance([8.0, 6.0].into()) < 0.2 && near.distance(guide) < 1.0,
        "{guide}, {near}"
    );
    assert_eq!(far, [-9.0, 0.0].into());
}

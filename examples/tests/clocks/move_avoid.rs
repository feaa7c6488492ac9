//! The pedestrian of Qiu and Hu, as a movement and as DEVS models.

use crowd_core::*;
use crowd_des::devs::{Network, Simulator};
use crowd_des::pedestrians::{Ending, Form, Itinerary, Pedestrians};
use crowd_des::*;
use crowd_fields::Eikonal;

use crate::*;

const FORMS: [Form; 2] =
    [Form::DiscreteEvent { space_resolution: 0.1 }, Form::DiscreteTime { time_step: 0.1 }];

/// The angle to the left, in degrees, of the first step of somebody who heads east among people who
/// stand at these offsets. `None` if it stands.
fn first_turn(parameters: MoveAvoidParameters, offsets: &[[f64; 2]]) -> Option<i32> {
    let others = Group::at(offsets.iter().map(|[x, y]| [10.0 + x, 10.0 + y]))
        .profile(Profile::new().goal(Goal::Stand));
    let builder = hall("rule").movement(MoveAvoid::new(parameters).unwrap());
    let mut simulation = builder.group(one_at(10.0, 10.0, 1.0)).group(others).build().unwrap();
    simulation.step().unwrap();
    let velocity = numbered(&simulation, 1).velocity();
    (velocity != Vec2::ZERO).then(|| velocity.y.atan2(velocity.x).to_degrees().round() as i32)
}

#[test]
fn it_turns_away_from_the_nearest_in_view_and_further_if_it_would_collide() {
    let turn = |offsets: &[[f64; 2]]| first_turn(MoveAvoidParameters::default(), offsets);
    assert_eq!(turn(&[[0.75, 0.0]]), Some(0), "farther than the minimum distance");
    assert_eq!(turn(&[[-0.5, 0.0]]), Some(0), "behind");
    assert_eq!(turn(&[[0.6, 0.25]]), Some(-20));
    assert_eq!(turn(&[[0.6, -0.25]]), Some(20));
    // A step of 0.3 m at the angle a ends 0.4 m from it where cos a = (0.09 + 0.25 − 0.16) / 0.3.
    assert_eq!(turn(&[[0.5, 0.0]]), Some(-60));
    assert_eq!(turn(&[[0.5, 0.0], [0.2, -0.48]]), Some(60), "the right is blocked");
    assert_eq!(turn(&[[0.45, 0.0], [0.15, -0.45], [0.15, 0.45]]), None);
}

#[test]
fn it_sees_only_what_is_in_its_ellipse() {
    let mut wide = MoveAvoidParameters::default();
    wide.view_width = 3.0;
    assert_eq!(first_turn(MoveAvoidParameters::default(), &[[0.1, 0.6]]), Some(0));
    assert_eq!(first_turn(wide, &[[0.1, 0.6]]), Some(-20));
    wide.view_length = f32::NAN;
    assert!(MoveAvoid::new(wide).unwrap_err().to_string().starts_with("view_length is NaN"));
}

#[test]
fn two_who_meet_in_a_narrow_passage_pass_only_if_their_patience_ends() -> Result<()> {
    for (parameters, passed) in
        [(MoveAvoidParameters::default(), 2), (MoveAvoidParameters::literature(), 0)]
    {
        let towards = |x, exit| Group::at([[x, 0.3]]).profile(Profile::new().exit(exit));
        let mut simulation = builder("rule", Plan::new([rectangle(0.0, 0.0, 10.0, 0.6)])?)
            .movement(MoveAvoid::new(parameters)?)
            .exit("west", rectangle(0.0, 0.0, 0.5, 0.6))
            .exit("east", rectangle(9.5, 0.0, 10.0, 0.6))
            .group(towards(2.0, "east"))
            .group(towards(8.0, "west"))
            .build()?;
        simulation.run_until(60.0)?;
        assert_eq!(simulation.world().counts().exited, passed);
    }
    Ok(())
}

#[test]
fn two_at_one_point_part() -> Result<()> {
    let mut simulation = hall("move-avoid").build()?;
    for _ in 0..2 {
        simulation.add([5.0, 5.0], &Profile::new().speed(1.0))?;
    }
    simulation.run_until(5.0)?;
    assert!(
        numbered(&simulation, 1).position().distance(numbered(&simulation, 2).position()) > 0.4
    );
    Ok(())
}

#[test]
fn two_who_walk_alike_on_one_spot_part() -> Result<()> {
    for movement in ["move-avoid", "move-avoid on events"] {
        let mut simulation = hall(movement).build()?;
        let eastward = Profile::new().speed(1.0).goal(Goal::Along(Vec2::new(1.0, 0.0)));
        // They are abreast, so neither is in the other's way.
        simulation.add([5.0, 5.0], &eastward)?;
        simulation.add([5.0, 5.02], &eastward)?;
        simulation.run_until(1.0)?;
        let [first, second] = [1, 2].map(|number| numbered(&simulation, number).position());
        assert!(first.distance(second) > 0.1, "{movement}: {first:?} and {second:?}");
    }
    Ok(())
}

fn start(ground: Polygon, form: Form) -> (Pedestrians, Simulator) {
    let mut crowd =
        Pedestrians::new(Plan::new([ground]).unwrap(), MoveAvoid::default(), form).unwrap();
    crowd.count_in(Activity::new(1.0, 1.0).unwrap());
    (crowd, Simulator::new(Network::new()))
}

#[test]
fn devs_pedestrians_who_meet_head_on_keep_apart_and_tell_each_other_only_while_near() -> Result<()>
{
    for form in FORMS {
        let (mut crowd, mut simulator) = start(rectangle(0.0, 0.0, 22.0, 10.0), form);
        crowd.add(simulator.network_mut(), [1.0, 5.0], &Itinerary::new(1.0, [[21.0, 5.0]]))?;
        crowd.add(simulator.network_mut(), [21.0, 5.0], &Itinerary::new(0.9, [[1.0, 5.0]]))?;
        while simulator.time() < 25.0 && simulator.step().unwrap().is_some() {
            assert!(
                crowd.position(1).unwrap().distance(crowd.position(2).unwrap()) > 0.38,
                "{form:?}"
            );
        }
        assert_eq!(
            [crowd.position(1), crowd.position(2)],
            [[21.0, 5.0], [1.0, 5.0]].map(|at| Some(at.into()))
        );
        let activity = crowd.activity().unwrap();
        let talking: Vec<_> = activity
            .by_time()
            .filter(|(_, tally)| tally.messages > 0)
            .map(|entry| entry.0)
            .collect();
        assert_eq!(talking, if form == FORMS[0] { vec![10.0, 11.0] } else { vec![] });
    }
    Ok(())
}

#[test]
fn a_devs_pedestrian_that_is_interrupted_keeps_its_distance_and_ends_on_a_short_move() -> Result<()>
{
    let (mut crowd, mut simulator) = start(rectangle(0.0, 0.0, 10.0, 10.0), FORMS[0]);
    let slow = Itinerary::new(0.01, [[5.55, 5.0]]).ending(Ending::Leave);
    crowd.add(simulator.network_mut(), [5.0, 5.0], &slow)?;
    let to_and_fro = Itinerary::new(1.3, [[7.0, 5.8], [4.0, 5.8]]).ending(Ending::Repeat);
    crowd.add(simulator.network_mut(), [4.0, 5.8], &to_and_fro)?;
    while crowd.position(1).is_some() && simulator.time() < 100.0 {
        simulator.step().unwrap();
    }
    assert!(crowd.activity().unwrap().by_person().next().unwrap().1.messages > 200);
    assert!((simulator.time() - 55.0).abs() < 0.11, "{}", simulator.time());
    Ok(())
}

#[test]
fn a_dense_devs_crowd_gets_out_by_one_point_with_no_loop() -> Result<()> {
    for form in FORMS {
        let (mut crowd, mut simulator) = start(rectangle(0.0, 0.0, 10.0, 10.0), form);
        simulator.set_round_limit(8);
        for index in 0..64 {
            let way_out =
                Itinerary::new(0.5 + 0.01 * f64::from(index), [[9.7, 5.0]]).ending(Ending::Leave);
            let at = [2.0 + 0.45 * f64::from(index / 8), 3.0 + 0.45 * f64::from(index % 8)];
            crowd.add(simulator.network_mut(), at, &way_out)?;
        }
        simulator.run_until(200.0).unwrap();
        assert_eq!((crowd.present(), simulator.next_time()), (0, None), "{form:?}");
    }
    Ok(())
}

#[test]
fn with_a_navigator_devs_pedestrians_take_the_shortest_way_round_an_obstacle() -> Result<()> {
    for form in FORMS {
        let ground = rectangle(0.0, 0.0, 20.0, 20.0).with_hole([
            [9.0, 6.0],
            [11.0, 6.0],
            [11.0, 16.0],
            [9.0, 16.0],
        ])?;
        let (crowd, mut simulator) = start(ground, form);
        let mut crowd = crowd.with_navigator(Eikonal::default())?;
        crowd.add(
            simulator.network_mut(),
            [6.0, 10.0],
            &Itinerary::new(1.0, [[14.0, 10.0]]).ending(Ending::Leave),
        )?;
        while crowd.present() > 0 && simulator.time() < 60.0 {
            simulator.step().unwrap();
        }
        // By the two southern corners it is 5 + 2 + 5 m for a point.
        assert!((12.0..13.0).contains(&simulator.time()), "{form:?}: {}", simulator.time());
    }
    Ok(())
}

#[test]
fn bad_pedestrians_are_refused_and_add_nothing() -> Result<()> {
    let (mut crowd, mut simulator) = start(rectangle(0.0, 0.0, 10.0, 10.0), FORMS[0]);
    let cases = [
        ([11.0, 1.0], Itinerary::new(1.0, [[2.0, 2.0]]), "is inside a wall or off the plan"),
        ([1.0, 1.0], Itinerary::new(1.0, [[f64::NAN, 2.0]]), "NaN"),
        ([1.0, 1.0], Itinerary::new(0.0, [[2.0, 2.0]]), "speed is 0"),
        (
            [1.0, 1.0],
            Itinerary::new(1.0, [[2.0, 2.0]]).ending(Ending::Repeat),
            "the length of a round is 0",
        ),
    ];
    for (at, itinerary, words) in cases {
        let refusal = crowd.add(simulator.network_mut(), at, &itinerary).unwrap_err().to_string();
        assert!(refusal.contains(words), "{refusal}");
    }
    assert!(crowd.redirect(&mut simulator, 1.0, 1, &Itinerary::new(1.0, [[2.0, 2.0]])).is_err());
    assert_eq!((crowd.present(), crowd.position(0), simulator.next_time()), (0, None, None));
    let plan = Plan::new([rectangle(0.0, 0.0, 1.0, 1.0)])?;
    assert!(
        Pedestrians::new(plan, MoveAvoid::default(), Form::DiscreteTime { time_step: 0.0 })
            .is_err()
    );
    Ok(())
}

#[test]
fn the_fair_rule_and_the_analytic_path_follow_the_papers_equations() -> Result<()> {
    assert_eq!((fair_time_step(1.35, 0.5)?, fair_space_resolution(5.4, 0.5)?), (2.7, 2.7));
    assert!(fair_time_step(1.0, 0.0).is_err());
    let path = AnalyticPath::new([0.0, 0.0], 0.5, [[3.0, 4.0], [3.0, 4.0], [3.0, 6.0]])?;
    assert_eq!(path.duration(), 14.0);
    let expected = [[0.0, 0.0], [1.5, 2.0], [3.0, 4.0], [3.0, 5.0], [3.0, 6.0]].map(Point::from);
    assert_eq!([-1.0, 5.0, 10.0, 12.0, 99.0].map(|time| path.position(time)), expected);
    assert_eq!(path.error(10.0, [0.0, 0.0]), 5.0);
    Ok(())
}

//! Each fault is refused, by the culprit's name.

use crowd_situations::EffectKind::DirectNumeric;

use super::*;

#[test]
fn faulty_models_are_refused() {
    let step = |from, action, to, weight| Transition::new(from, action, to, weight);
    let own = |transition| {
        school().agent_type(AgentType::new("cat", ["up", "down"], ["step"]).transition(transition))
    };
    let added = |transition| school().situation(Situation::new("yard").transition(transition));
    let act = |action| school().action(action);
    let effect = |effect| {
        school()
            .sensor("bell", StockSensor::signal())
            .inclination(Inclination::new("fear").effect(effect))
    };
    let sensor = |sensor| school().sensor("eye", sensor);
    let cases = [
        (own(step("up", "step", "dwon", 1.0)), r#"type "cat": there is no state "dwon""#),
        (own(step("up", "fly", "up", 1.0)), r#"type "cat": there is no action "fly""#),
        (
            own(step("up", "turn", "up", 1.0)),
            r#"type "cat": there is no action of this type "turn""#,
        ),
        (own(step("up", "step", "down", 1.0)), r#"type "cat": the state "down" has no way out"#),
        (
            own(step("up", "step", "up", 0.0)),
            r#"type "cat": the weights of the transitions from "up" are all zero"#,
        ),
        (
            own(step("up", "step", "up", -1.0)),
            r#"type "cat": action "step": weight is -1, but must be from 0 to"#,
        ),
        (
            own(step("up", "step", "up", 1.0).only_for(["cat"])),
            r#"type "cat": only a situation's transitions"#,
        ),
        (
            added(step("flying", "step", "standing", 1.0)),
            r#"situation "yard": there is no state "flying""#,
        ),
        (
            added(step("standing", "fly", "standing", 1.0)),
            r#"situation "yard": there is no action "fly""#,
        ),
        (
            added(step("sitting", "step", "sitting", 0.0)),
            r#"situation "yard": type "pupil": the weights of the transitions from "sitting""#,
        ),
        (
            added(step("sitting", "step", "sitting", f64::NAN)),
            r#"situation "yard": type "pupil": action "step": weight is NaN"#,
        ),
        (
            added(step("sitting", "step", "sitting", 1.0).only_for(["dog"])),
            r#"situation "yard": there is no type "dog""#,
        ),
        (
            added(step("sitting", "fly", "sitting", 1.0)).action(Action::new("fly")),
            r#"situation "yard": no type has all of "sitting", "fly""#,
        ),
        (
            school().situation(Situation::new("yard").inclination("fear")),
            r#"situation "yard": there is no inclination "fear""#,
        ),
        (
            school().situation(Situation::new("yard").sensors(["eye"])),
            r#"situation "yard": there is no sensor "eye""#,
        ),
        (
            school().situation(Situation::new("yard").area([1.0, 0.0, 0.0, 1.0])),
            r#"situation "yard": x_max is 0"#,
        ),
        (
            school().situation(Situation::new("yard").reach(-1.0)),
            r#"situation "yard": reach is -1"#,
        ),
        (
            school().situation(Situation::new("classroom")),
            r#"the situation "classroom" is given twice"#,
        ),
        (
            effect(Effect::new("nose", DirectNumeric, 1.0)),
            r#"inclination "fear": there is no sensor "nose""#,
        ),
        (
            effect(Effect::new("bell", DirectNumeric, 1.0).on(["fly"])),
            r#"inclination "fear": there is no action "fly""#,
        ),
        (
            effect(Effect::new("bell", DirectNumeric, 1.0).for_type("dog", 1.0)),
            r#"inclination "fear": there is no type "dog""#,
        ),
        (
            effect(Effect::new("bell", DirectNumeric, f64::NAN)),
            r#"inclination "fear": a magnitude of "bell" is NaN"#,
        ),
        (
            school().inclination(Inclination::new("fear").alpha(0.0)),
            r#"inclination "fear": alpha is 0"#,
        ),
        (act(Action::new("x").duration(0.0)), r#"action "x": duration is 0"#),
        (act(Action::new("x").turn(f64::NAN)), r#"action "x": turn is NaN"#),
        (act(Action::new("x").speed(1.0)), r#"action "x": a wait, step or shift takes no `speed`"#),
        (
            act(Action::new("x").motion(Motion::Step([30.0, 0.0]))),
            r#"action "x": its length over its duration is 30"#,
        ),
        (
            act(Action::new("x").motion(Motion::Shift([f64::NAN, 0.0]))),
            r#"action "x": its length over its duration is NaN"#,
        ),
        (
            act(Action::new("x").motion(Motion::go([""; 0]))),
            r#"action "x": the number of places to go to is 0"#,
        ),
        (
            act(Action::new("x").pick_up("classroom")),
            r#"action "x": the situation "classroom" cannot be carried"#,
        ),
        (sensor(StockSensor::proximity("yard")), r#"sensor "eye": there is no situation "yard""#),
        (sensor(StockSensor::proximity([f64::NAN, 0.0])), r#"sensor "eye": a coordinate is NaN"#),
        (
            sensor(StockSensor::nearest(3.0, 2.0)),
            r#"sensor "eye": below is 3, but must be from 0 to 2 m"#,
        ),
        (
            sensor(StockSensor::nearest_of_type("dog", 1.0, 2.0)),
            r#"sensor "eye": there is no type "dog""#,
        ),
        (Model::new(), "the number of types is 0"),
    ];
    for (model, expected) in cases {
        let message = Situations::new(model).unwrap_err().to_string();
        assert!(message.starts_with(expected), "{message}");
    }
}

#[test]
fn a_missing_place_is_refused_when_the_simulation_is_built() {
    let situations =
        Situations::new(school().action(Action::new("x").motion(Motion::go(["till"])))).unwrap();
    let message = situations.alone(floor()).build().unwrap_err().to_string();
    assert_eq!(message, r#"behaviour 1: action "x": there is no exit or place "till""#);
}

#[test]
fn bad_calls_are_refused() {
    let mut situations = Situations::new(school()).unwrap();
    let room = situations.areas_of("classroom").unwrap()[0];
    assert!(situations.move_area(room, [f64::NAN, 0.0]).is_err());
    situations.remove_area(room).unwrap();
    assert!(matches!(situations.move_area(room, [0.0, 0.0]), Err(Error::UnknownArea)));
    assert_eq!(
        situations.set_signal("bell", true).unwrap_err().to_string(),
        r#"there is no signal "bell""#
    );
    assert_eq!(
        situations.mind_in("pupil", "x").unwrap_err().to_string(),
        r#"type "pupil": there is no state "x""#
    );
}

#[test]
fn stored_models_with_stray_keys_or_a_later_format_are_refused() {
    let cases = [
        (r#"{ "format": 2 }"#, "the model has format 2, but this version of crowd reads format 1"),
        (r#"{ "action": [{ "name": "x", "sped": 1 }] }"#, "unknown field `sped`"),
        (r#"{ "sensors": { "x": { "kind": "signal", "below": 1 } } }"#, "unknown field `below`"),
        (r#"{ "situation": [{ "name": "x", "areas": [[1, 2, 3]] }] }"#, "an area must be [x_min"),
        (r#"{ "situation": [{ "name": "x", "areas": [[[1, 2], 3]] }] }"#, "an area must be [x_min"),
        (
            r#"{ "situation": [{ "name": "x", "areas": [{ "outline": [], "hole": [] }] }] }"#,
            "an area must be [x_min",
        ),
    ];
    for (text, expected) in cases {
        let message = serde_json::from_str::<Model>(text).unwrap_err().to_string();
        assert!(message.starts_with(expected), "{message}");
    }
}

//! Scenarios that name a model of situations.

use super::*;

/// People browse until the alarm, and then run on with their journeys.
const MODEL: &str = r#"action = [{ name = "browse" }, { name = "flee", motion = "carry_on", speed = 2.5, duration = 99 }]
[[type]]
name = "shopper"
states = ["calm"]
actions = ["browse", "flee"]
inclinations = ["fear"]
transitions = [{ from = "calm", action = "browse", to = "calm" }, { from = "calm", action = "flee", to = "calm", weight = 1e-9 }]
[sensors]
alarm = { kind = "signal" }
[[inclination]]
name = "fear"
effects = [{ sensor = "alarm", kind = "inverse_boolean", magnitude = 100, actions = ["browse"] }]
"#;
const REST: &str = r#"type = "shopper"
speed = 0.3
via = ["desk"]
[model]
situations = "m.toml"
[[stop]]
name = "desk"
area = [7, 1, 10, 7]
[[event]]
at = 50
signal = "alarm"
"#;

fn run_with(rest: &str, model: &str) -> Outcome {
    crowd_among(
        &[("in/s.toml", &format!("{ROOM}{rest}")), ("in/m.toml", model)],
        "run in/s.toml --out out --fps 0",
    )
}

#[test]
fn a_signal_sets_people_off_at_the_actions_speed_with_their_journeys_whole() {
    let json =
        serde_json::to_string(&toml::from_str::<crowd_situations::Model>(MODEL).unwrap()).unwrap();
    let [summary, from_json] = [MODEL, &json].map(|model| run_with(REST, model).summary());
    assert!((52.0..65.0).contains(&summary["evacuation_time"].as_f64().unwrap()), "{summary}");
    assert_eq!(
        (&summary["stops"]["desk"]["served"], &summary["state_hash"]),
        (&20.into(), &from_json["state_hash"])
    );
}

#[test]
fn faults_are_traced_to_their_files() {
    let in_scenario = [
        ("\"shopper\"", "\"thief\"", "s.toml:9: type: there is no type \"thief\""),
        ("\"alarm\"", "\"bell\"", "s.toml:19: signal: there is no signal \"bell\""),
        ("m.toml", "none.toml", "s.toml:13: situations: in/none.toml"),
        ("situations = \"m.toml\"", "", "s.toml:9: type needs `situations` in [model]"),
    ];
    let in_model = [
        ("states", "state", "s.toml:13: situations: in/m.toml:4: unknown field `state`"),
        (
            "to = \"calm\" }",
            "to = \"clam\" }",
            "in/m.toml: type \"shopper\": there is no state \"clam\"",
        ),
        (
            "\"carry_on\"",
            "{ go = [\"till\"] }",
            "s.toml:13: situations: action \"flee\": there is no exit or place \"till\"",
        ),
        ("action = [{", "chance = 1\nformat = 2\naction = [{", "in/m.toml has format 2"),
    ];
    let outcomes =
        in_scenario.map(|(old, new, words)| (run_with(&REST.replace(old, new), MODEL), words));
    for (outcome, words) in outcomes
        .into_iter()
        .chain(in_model.map(|(old, new, words)| (run_with(REST, &MODEL.replace(old, new)), words)))
    {
        assert!(outcome.status == Some(2) && outcome.errors.contains(words), "{}", outcome.errors);
    }
}

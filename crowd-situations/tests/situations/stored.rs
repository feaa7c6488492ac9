//! Version 1 of each stored form, written out apart from the crate's own types. Never change these.

use std::collections::BTreeMap;

use crowd_core::{Behaviour, Saved};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::*;

/// A model with every key of format 1.
fn whole_model() -> Value {
    let transition = json!({ "from": "s", "action": "step", "to": "s", "weight": 0.5 });
    let outline = [[0.0, 0.0], [9.0, 0.0], [0.0, 9.0]];
    let hole = [[1.0, 1.0], [2.0, 1.0], [1.0, 2.0]];
    json!({
        "format": 1,
        "action": [
            { "name": "step", "motion": { "step": [0.5, 0.0] }, "duration": 2.0, "turn": 90.0 },
            { "name": "run", "motion": "leave", "speed": 3.0, "turn": 0.0 },
            { "name": "take", "motion": "wait", "turn": 0.0, "pick_up": "ball" },
            { "name": "drop", "motion": "carry_on", "turn": 0.0, "put_down": "ball" },
        ],
        "type": [{
            "name": "one",
            "states": ["s"],
            "actions": ["step", "run"],
            "transitions": [transition],
            "inclinations": ["fear"],
        }],
        "sensors": {
            "alarm": { "kind": "signal" },
            "near": { "kind": "nearest_of_type", "of": "one", "below": 1.0, "range": 2.0 },
        },
        "inclination": [{
            "name": "fear",
            "alpha": 2.0,
            "types": ["one"],
            "effects": [{
                "sensor": "alarm",
                "kind": "direct_boolean",
                "magnitude": 4.0,
                "actions": ["run"],
                "by_type": { "one": 5.0 },
            }],
        }],
        "situation": [{
            "name": "ball",
            "areas": [
                [0.0, 0.0, 1.0, 1.0],
                { "outline": outline, "holes": [hole] },
                { "centre": [3.0, 4.0], "radius": 2.0 },
            ],
            "reach": 1.5,
            "transitions": [
                { "from": "s", "action": "run", "to": "s", "weight": 1.0, "types": ["one"] },
            ],
            "inclinations": ["fear"],
            "sensors": ["alarm"],
        }],
    })
}

#[test]
fn a_model_of_format_1_is_read_and_written_back_with_every_key() {
    let model: Model = serde_json::from_value(whole_model()).unwrap();
    assert_eq!(serde_json::to_value(&model).unwrap(), whole_model());
    Situations::new(model).unwrap();
}

#[test]
fn a_mind_of_version_1_is_read_and_written_back_with_every_key() {
    let stored = json!({
        "agent_type": 1,
        "state": 2,
        "act": { "action": 3, "from": 4, "is_way_back": true, "origin": [5.0, 6.0], "started": 7.0 },
        "facing": [0.0, 1.0],
        "carried": 8,
        "decisions": 9,
        "own_speed": 1.5,
    });
    let mind: Mind = serde_json::from_value(stored.clone()).unwrap();
    assert_eq!(mind.decisions(), 9);
    assert_eq!(serde_json::to_value(mind).unwrap(), stored);
}

/// JSON has no numbers for keys, so the areas need a type.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Areas {
    laid: BTreeMap<u64, Value>,
    issued: u64,
}

#[test]
fn situations_of_version_1_are_restored_and_saved_with_every_key() {
    const KIND: &str = "crowd-situations/situations";
    let outline = Polygon::rectangle(0.0, 0.0, 2.0, 2.0).unwrap();
    let area = json!({ "situation": 0, "outline": outline, "centre": [10.0, 12.0] });
    let areas = Areas { laid: BTreeMap::from([(4, area)]), issued: 6 };
    let signals = json!([["alarm", { "is_set": true, "spells": [{ "start": 1.0, "end": 2.0 }] }]]);
    let stored = (whole_model(), areas, signals, json!([]), false);

    let simulation = alone(Situations::new(school()).unwrap(), &[]);
    let mut situations = Situations::new(school()).unwrap();
    situations.restore(&Saved::new(KIND, 1, &stored).unwrap(), simulation.world()).unwrap();

    assert_eq!(situations.zone_at(simulation.world(), [10.5, 12.5]), ["ball"]);
    assert_eq!(stored, situations.save().unwrap().read(KIND, 1).unwrap());
}

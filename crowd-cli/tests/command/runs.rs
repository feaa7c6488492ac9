use serde_json::json;

use crate::*;

#[test]
fn a_run_writes_its_summary_trajectories_and_picture() {
    let outcome = run(ROOM, "");
    assert_eq!(
        outcome.written(),
        [
            "density.png",
            "measurements.json",
            "pressure.png",
            "report.html",
            "summary.json",
            "tracks.png",
            "trajectories.txt"
        ]
    );
    let summary = outcome.summary();
    for (key, value) in
        [("format", 1), ("spawned", 20), ("exited", 20), ("remaining", 0), ("immobilised", 0)]
    {
        assert_eq!(summary[key], value);
    }
    assert_eq!(
        (&summary["exits"], &summary["evacuation_time"]),
        (&json!({ "east": 20 }), &summary["simulated_time"])
    );

    let text = outcome.file("trajectories.txt");
    assert!(text.starts_with("# framerate: 10\n# id frame x/m y/m\n1 0 "));
    let frames: Vec<f64> =
        text.lines().skip(2).map(|row| row.split(' ').nth(1).unwrap().parse().unwrap()).collect();
    assert!(frames.is_sorted());
    assert!(
        (frames[frames.len() - 1] / 10.0 - summary["evacuation_time"].as_f64().unwrap()).abs()
            < 0.11
    );
    // There is one step to a frame.
    assert!((frames.len() as f64 - summary["agent_steps"].as_f64().unwrap()).abs() <= 20.0);
    assert_eq!(image::open(outcome.folder.path().join("out/tracks.png")).unwrap().width(), 1600);
}

#[test]
fn only_the_seed_changes_the_result() {
    let hash = |flags| run(ROOM, flags).summary()["state_hash"].clone();
    let expected = hash("--threads 1 --fps 0");
    assert_eq!(
        [hash("--threads 2 --fps 7"), hash("--threads 5 --seed 1")],
        [expected.clone(), expected.clone()]
    );
    assert_ne!(hash("--seed 2"), expected);
}

#[test]
fn a_run_that_stops_early_says_who_is_left_and_where() {
    let scenario = ROOM.replace("count = 20", "positions = [[1, 2], [10.5, 4]]\ndelay = 5");
    for outcome in [
        run(&scenario, "--until 2 --fps 0"),
        run(&format!("duration = 2\n{scenario}"), "--until 9 --fps 0"),
    ] {
        let summary = outcome.summary();
        assert_eq!(
            (&summary["remaining"], &summary["evacuation_time"], &summary["simulated_time"]),
            (&json!(2), &json!(null), &json!(2.0))
        );
        assert!(
            outcome.out.contains("2 people still inside")
                && outcome.out.contains("1 at (1.00, 2.00), delayed")
        );
        assert_eq!(outcome.written(), ["summary.json"]);
    }
}

#[test]
fn an_empty_crowd_runs() {
    let outcome = run(&ROOM.replace("count = 20", "count = 0"), "");
    assert_eq!(
        (&outcome.summary()["spawned"], &outcome.summary()["evacuation_time"]),
        (&json!(0), &json!(0.0))
    );
    assert_eq!(outcome.file("trajectories.txt").lines().count(), 2);
}

#[test]
fn every_key_takes_effect() {
    let scenario = r#"
        format = 1
        [plan]
        file = "plans/hall.map"
        cell_size = 3
        [model]
        movement = "social-force"
        clock = "fixed"
        backend = "cpu"
        navigation = "backflow"
        backflow_iterations = 30
        dt = 0.005
        collision = { influence_distance = 1, least_force = 1, greatest_force = 50 }
        [[exit]]
        name = "a \"quoted\" <name>"
        area = "POLYGON ((8 0, 9 0, 9 3, 8 0))"
        [[exit]]
        name = "shut"
        area = [0, 0, 1, 1]
        open = false
        [[group]]
        count = 3
        area = [0, 3, 3, 6]
        speed = { mean = 1, sd = 0.1 }
        radius = { min = 0.15, max = 0.2 }
        [[source]]
        area = [0, 0, 2, 2]
        per_minute = 60
        start = 2
        stop = 6
        exits = { shut = 1 }
    "#;
    let summary = |scenario: &str, until: u32| {
        let files = [
            ("in/s.toml", scenario),
            ("in/plans/hall.map", "type octile\nheight 2\nwidth 3\nmap\n..@\n...\n"),
        ];
        crowd_among(&files, &format!("run in/s.toml --out out --fps 0 --until {until}")).summary()
    };
    assert_eq!(summary(scenario, 100)["exits"], json!({ "a \"quoted\" <name>": 7, "shut": 0 }));
    // While people are inside, the hash shows any change in their steps.
    let first = summary(scenario, 5);
    let changes = [
        ("= 30", "= 2"),
        ("0.005", "0.01"),
        ("= 50", "= 90"),
        ("sd = 0.1", "sd = 0"),
        ("0.15", "0.1"),
        ("= 2\n", "= 2.5\n"),
        ("false", "true"),
    ];
    for (from, to) in changes {
        assert_ne!(
            summary(&scenario.replace(from, to), 5)["state_hash"],
            first["state_hash"],
            "{from}"
        );
    }
}

#[test]
fn each_navigation_is_its_own() {
    // With two exits, the timing of diagonals decides which is nearer.
    let room = format!("{ROOM}[[exit]]\narea = [0, 0, 1, 1]\n");
    let hashes = ["eikonal", "backflow", "wavefront", "smdp", "mdp"].map(|name| {
        let summary = run(&format!("{room}[model]\nnavigation = \"{name}\""), "--fps 0").summary();
        assert_eq!(summary["exited"], 20);
        summary["state_hash"].to_string()
    });
    assert_eq!(std::collections::HashSet::from(hashes).len(), 5);
}

#[test]
fn a_hazard_immobilises_those_within_it_under_every_movement() {
    let hazard = "[[event]]\nat = 1\nuntil = 3\nhazard = { centre = [2, 4], inner = 1, outer = 3 }";
    let groups = "positions = [[2.2, 4.2], [1, 7], [8, 1]]\ndelay = 4";
    for model in [
        "movement = 'layered'",
        "movement = 'layered'\nnavigation = 'mdp'\ncongestion = true",
        "navigation = 'smdp'",
        "movement = 'social-force'",
        "",
    ] {
        let outcome =
            run(&format!("{}\n{hazard}\n[model]\n{model}", ROOM.replace("count = 20", groups)), "");
        let summary = outcome.summary();
        assert_eq!(
            ["spawned", "exited", "remaining", "immobilised"]
                .map(|key| summary[key].as_u64().unwrap()),
            [3, 2, 0, 1],
            "{model}"
        );
        assert!(
            summary["evacuation_time"].as_f64().unwrap() < 30.0
                && outcome.out.contains("1 at (2.20, 4.20), immobilised")
        );
    }
}

#[test]
fn output_that_cannot_be_written_is_not_bad_input() {
    let outcome = crowd_among(&[("s.toml", ROOM), ("out", "a file")], "run s.toml --out out");
    assert!(
        outcome.status == Some(1) && outcome.errors.starts_with("error: out: "),
        "{}",
        outcome.errors
    );
}

#[test]
fn the_readmes_scenario_empties() {
    let files = [
        ("station.toml", include_str!("../../../examples/scenarios/station.toml")),
        ("station.wkt", include_str!("../../../examples/scenarios/station.wkt")),
    ];
    assert_eq!(crowd_among(&files, "check station.toml").status, Some(0));
    assert_eq!(crowd_among(&files, "run station.toml --out out --fps 0").summary()["exited"], 2400);
}

#[test]
fn the_manuals_scenario_is_sound() {
    let manual = include_str!("../../../docs/scenarios.md");
    let scenario = manual.split("```toml\n").nth(1).unwrap().split("```").next().unwrap();
    let outcome = check(scenario);
    assert_eq!(outcome.status, Some(0), "{}", outcome.errors);
}

//! Bad input is refused before the run, with its file, line and cause.

use crate::*;

#[test]
fn each_mistake_is_refused_on_its_line() {
    let cases = [
        ("12 0, 12 8", "12 8, 12 0", "3: wkt: the polygon crosses itself at (6, 4)"),
        (
            "12 0, 12 8, 0 8",
            "12000 0, 12000 8000, 0 8000",
            "3: wkt: the plan is too large: it measures 12000 m by 8000 m",
        ),
        ("[plan]", "[plan]\ncell_size = 0", "3: cell_size is 0, but must be from 0.005 to 10 m"),
        ("[plan]", "[plan]\nfile = \"a.wkt\"", "4: give `file` or `wkt`, not both"),
        (
            "[11, 3, 12, 5]",
            "[13, 3, 14, 5]",
            "6: exit \"east\": the area from (13, 3) to (14, 5) is off the plan",
        ),
        (
            "[11, 3, 12, 5]",
            "[5.2, 3.2, 5.8, 4]",
            "6: exit \"east\": the area from (5.2, 3.2) to (5.8, 4) is off the plan",
        ),
        ("[11, 3, 12, 5]", "[11, 3, nan, 5]", "6: area: a coordinate is NaN"),
        (
            "[11, 3, 12, 5]",
            "[11, 3, 12]",
            "6: area must be [x_min, y_min, x_max, y_max] or a WKT polygon, not [11, 3, 12]",
        ),
        ("[[exit]]", "[exit]", "4: exit must be written as [[exit]]"),
        (
            "count = 20",
            "positions = [\n[1, 1],\n[5.5, 4],\n]",
            "10: group 1: (5.5, 4) is inside a wall or off the plan",
        ),
        ("count = 20", "positions = [[nan, 1]]", "8: group 1: a coordinate is NaN"),
        (
            "count = 20",
            "count = 900",
            "8: group 1: count is 900, but the area has room for only about 6",
        ),
        (
            "count = 20",
            "count = 4000000000000",
            "8: group 1: count is 4000000000000, but the area has room",
        ),
        ("count = 20", "count = -3", "8: count must be a whole number, 0 or more, not -3"),
        ("count = 20", "speed = 1", "7: group needs `count` or `positions`"),
        (
            "count = 20",
            "count = 20\nspeed = -1",
            "9: group 1: speed is -1, but must be from 0 to 20 m/s",
        ),
        ("count = 20", "count = 20\nspeed = nan", "9: group 1: speed is NaN"),
        (
            "count = 20",
            "count = 20\nspeed = { mean = 1 }",
            "9: speed must be a number, { mean, sd } or { min, max }",
        ),
        (
            "count = 20",
            "count = 20\nsped = 1",
            "9: unknown key `sped` in group; did you mean `speed`?",
        ),
        (
            "count = 20",
            "count = 20\nexit = \"eats\"",
            "9: group 1: there is no exit or place \"eats\"; did you mean \"east\"?",
        ),
        ("count = 20", "count = 20\n[model]\ndt = 0", "10: model: dt is 0"),
        (
            "count = 20",
            "count = 20\n[model]\nmovement = \"fly\"",
            "10: movement \"fly\" is not available",
        ),
        ("count = 20", "count = ", "8: "),
        (
            "count = 20",
            "count = 20\n[[event]]\nat = 1\nhazard = { centre = [2, 2], inner = 3, outer = 2 }",
            "11: hazard: outer is 2, but must be beyond inner, which is 3",
        ),
        (
            "count = 20",
            "count = 20\n[[event]]\nat = 1\nhazard = { centre = [5.5, 4], inner = 1, outer = 2 }",
            "11: hazard: (5.5, 4) is inside a wall",
        ),
        (
            "count = 20",
            "count = 20\n[[event]]\nat = 5\nuntil = 2\nhazard = { centre = [2, 2], inner = 1, outer = 2 }",
            "11: until: the end is 2",
        ),
        (
            "count = 20",
            "count = 20\n[model]\ncongestion = true\nnavigation = 'backflow'",
            "10: congestion needs a navigation that weighs costs",
        ),
        ("seed = 1", "duration = -1", "1: duration is -1"),
        (
            "seed = 1",
            "format = 2\nnovelty = 1",
            "1: the scenario has format 2, but this version of crowd reads format 1",
        ),
    ];
    for (from, to, expected) in cases {
        let scenario = ROOM.replace(from, to);
        for outcome in [run(&scenario, ""), check(&scenario)] {
            assert!(
                outcome.errors.contains(&format!("error: s.toml:{expected}")),
                "{to}: {}",
                outcome.errors
            );
            assert_eq!((outcome.status, outcome.written()), (Some(2), vec![]));
        }
    }
}

#[test]
fn a_fault_in_the_plans_file_names_both_files() {
    let scenario = "[plan]\nfile = 'p.wkt'\n[[exit]]\narea = [0, 0, 1, 1]";
    let outcome = crowd_among(
        &[("s.toml", scenario), ("p.wkt", "\n\nPOLYGON ((0 0, 2 2, 2 0, 0 2))")],
        "check s.toml",
    );
    assert_eq!(outcome.errors, "error: s.toml:2: p.wkt:3: the polygon crosses itself at (1, 1)\n");
    assert!(check(scenario).errors.starts_with("error: s.toml:2: p.wkt: "));
    assert_eq!(crowd_among(&[], "check s.toml").status, Some(2));
}

#[test]
fn check_names_every_problem_once() {
    let more = "radios = 1\n[[exit]]\nname = 'b'\narea = 5\n[[group]]\narea = 1\ncount = 1\n[[group]]\ncount = 1\nexit = 'b'\nradius = 7";
    let errors = check(&format!("{ROOM}{more}")).errors;
    let lines: Vec<_> = errors.lines().map(|line| line.split(':').nth(2).unwrap()).collect();
    assert_eq!(lines, ["9", "12", "14", "19"], "{errors}");
    assert!(errors.contains("group 3: radius is 7"));
}

#[test]
fn an_unreachable_exit_fails_the_check_and_only_warns_a_run() {
    let walled = ROOM.replace("(5 3, 6 3, 6 5, 5 5, 5 3)", "(5 0, 6 0, 6 7.7, 5 7.7)")
        + "area = [0, 0, 4, 8]";
    let checked = check(&walled);
    assert_eq!(checked.status, Some(2));
    assert!(
        checked.errors.contains("s.toml:6: exit \"east\": it is unreachable"),
        "{}",
        checked.errors
    );
    assert!(checked.errors.contains("s.toml:9: group 1: there is no route from"));

    let ran = run(&walled, "--until 1");
    let at_the_end = ran.errors.strip_prefix(&checked.errors.replace("error", "warning")).unwrap();
    assert!(at_the_end.starts_with("warning: no route at the end: 20 people"), "{at_the_end}");
    assert_eq!(at_the_end.lines().count(), 1);
    assert_eq!(ran.summary()["left_inside"][19]["status"], "no_route");
}

#[test]
fn ground_that_is_cut_off_is_pointed_out() {
    let walled = ROOM.replace("(5 3, 6 3, 6 5, 5 5, 5 3)", "(5 0, 6 0, 6 7.7, 5 7.7)");
    let checked = check(&walled);
    assert!(
        checked.status == Some(0)
            && checked.errors.starts_with("warning: s.toml:7: group 1: about 3"),
        "{}",
        checked.errors
    );
    let late_source =
        walled + "area = [7, 0, 9, 8]\n[[source]]\narea = [0, 0, 2, 2]\nper_minute = 5\nstart = 9";
    assert!(
        run(&late_source, "--until 1")
            .errors
            .starts_with("warning: s.toml:11: source 1: there is no route")
    );
}

#[test]
fn a_bad_flag_is_bad_input() {
    for flag in ["--fps -1", "--fps nan", "--until nan", "--threads 0", "--seed x"] {
        assert_eq!(run(ROOM, flag).status, Some(2), "{flag}");
    }
}

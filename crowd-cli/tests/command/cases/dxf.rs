//! CAD drawings, and the messages for a scenario that is not TOML.

use super::*;

/// Where everybody stands at the start.
fn first_positions(outcome: &Outcome) -> Vec<[f64; 2]> {
    let text = outcome.file("trajectories.txt");
    let rows = text.lines().filter(|row| !row.starts_with('#'));
    let rows = rows.map(|row| Vec::from_iter(row.split(' ').map(|word| word.parse().unwrap())));
    rows.filter(|row| row[1] == 0.0).map(|row| [row[2], row[3]]).collect()
}

fn is_within([x_min, y_min, x_max, y_max]: [f64; 4], [x, y]: [f64; 2]) -> bool {
    (x_min..x_max).contains(&x) && (y_min..y_max).contains(&y)
}

/// The last point in brackets of the warning with these words.
fn point_of(outcome: &Outcome, words: &str) -> [f64; 2] {
    let warning = outcome.errors.lines().find(|line| line.contains(words)).unwrap();
    let (x, y) = warning.rsplit(['(', ')']).nth(1).unwrap().split_once(", ").unwrap();
    [x, y].map(|word| word.parse().unwrap())
}

#[track_caller]
fn assert_says(outcome: &Outcome, words: &[&str]) {
    for words in words {
        assert!(outcome.out.contains(words), "{words}: {}{}", outcome.out, outcome.errors);
    }
}

#[test]
fn a_file_that_ezdxf_saved_runs() {
    assert_says(&run_file("ezdxf-a"), &["20 people left"]);
}

#[test]
fn a_hatch_is_a_wall() {
    assert_says(&run_file("filled-wall-a"), &["\"door\": 20 crossed"]);
}

#[test]
fn a_spline_with_only_fit_points_is_an_obstacle() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases/files/dxf-fit-spline.toml");
    let scenario = crowd_cli::ScenarioFile::read(path).unwrap().check().unwrap();
    let taken = 200.0 - scenario.simulation.world().plan().area();
    // That is the area which ezdxf and shapely find within it.
    assert!((taken / 22.514 - 1.0).abs() < 0.003, "{taken}");
}

#[test]
fn what_is_not_shown_takes_no_ground_and_is_named() {
    for (name, words) in
        [("frozen", "frozen"), ("invisible", "invisible"), ("upright-ellipse", "vertical plane")]
    {
        let outcome = among_files(&format!("check dxf-{name}.toml"));
        assert_says(&outcome, &["200 m² of ground"]);
        assert!(outcome.errors.contains(words), "{}", outcome.errors);
    }
}

#[test]
fn what_gdal_writes_is_ground_and_its_unit_is_doubted() {
    for name in ["outline", "polygon"] {
        let outcome = among_files(&format!("check gdal-{name}.toml"));
        assert!(
            outcome.errors.contains("inches, makes the plan 3.0 m across"),
            "{}",
            outcome.errors
        );
        assert!(outcome.errors.contains("`unit = \"m\"` makes it 120 m"));
        let mended = outcome.then(&format!("check gdal-{name}.toml --set plan.unit=m"));
        assert_says(&mended, &["9600 m² of ground"]);
        assert_eq!(mended.errors, "");
    }
}

#[test]
fn people_leave_by_the_door_and_not_by_the_window() {
    assert_says(&run_file("door-swing-a"), &["\"door\": 20 crossed", "\"window\": 0 crossed"]);
}

#[test]
fn a_layer_of_windows_that_is_left_out_is_named() {
    let words = "people may walk through windows";
    let without = among_files("check door-swing-a.toml --set plan.layers.walls=A-WALL");
    assert!(without.errors.contains(words), "{}", without.errors);
    assert!(!among_files("check door-swing-a.toml").errors.contains(words));
}

#[test]
fn a_door_in_a_double_line_wall_passes_as_many_as_one_between_obstacles() {
    let flow = |flags: &str| {
        let outcome =
            among_files(&format!("run double-line-door-a.toml --out out --fps 0 {flags}"));
        let rate = outcome.out.split(" a second").next().unwrap().rsplit(' ').next();
        rate.unwrap().parse::<f64>().unwrap()
    };
    let ratio = flow("") / flow("--set plan.layers={obstacles='W'}");
    assert!((ratio - 1.0).abs() < 0.05, "{ratio}");
}

#[test]
fn a_count_alone_starts_indoors_unless_there_is_no_room() {
    let positions = first_positions(&run_file("garden-a"));
    assert_eq!(positions.iter().filter(|&&at| is_within([0.0, 0.0, 10.0, 6.2], at)).count(), 60);
    let crowded = among_files("check garden-a.toml --set group.count=400");
    assert!(crowded.status == Some(0) && crowded.errors.contains("outdoors too"));
}

#[test]
fn an_exit_may_be_well_away_from_a_house_that_has_no_ground() {
    let outcome = among_files("run garden-a.toml --out out --fps 0 --set exit.area=[30,25,32,27]");
    assert_says(&outcome, &["60 people left"]);
    among_files("check garden-a.toml --set exit.area=[300,0,302,2]")
        .assert_fails(2, "off the plan");
    among_files("check filled-wall-a.toml --set exit.area=[30,0,32,2]")
        .assert_fails(2, "off the plan");
}

#[test]
fn a_covered_or_sealed_start_area_is_named_and_the_other_is_used() {
    let cases = [
        ("covered-start-a", "covered", [4.0, 4.0, 6.0, 5.0], [8.0, 1.0, 14.0, 9.0], 60),
        ("sealed-start-a", "no route", [2.0, 2.0, 8.0, 8.0], [10.0, 2.0, 16.0, 8.0], 40),
    ];
    for (name, words, unused, used, count) in cases {
        let outcome = run_file(name);
        assert!(is_within(unused, point_of(&outcome, words)), "{}", outcome.errors);
        assert_eq!(
            first_positions(&outcome).iter().filter(|&&at| is_within(used, at)).count(),
            count
        );
        assert_says(&outcome, &[&format!("{count} people left")]);
    }
}

#[test]
fn a_start_area_that_the_scenario_covers_is_named_too() {
    let outcome = among_files("check sealed-start-a.toml --set wall=[{area=[1,1,9,9]}]");
    assert!(is_within([1.8, 1.8, 8.2, 8.2], point_of(&outcome, "walls cover 1 of its areas")));
    assert_says(&outcome, &["40 people at the start"]);
}

#[test]
fn people_whose_only_area_is_sealed_are_told_that_they_have_no_route() {
    let outcome = among_files("check sealed-start-a.toml --set group.area=[1.8,1.8,8.2,8.2]");
    outcome.assert_fails(2, "there is no route from");
}

#[test]
fn check_lists_the_layers_whether_or_not_they_are_chosen() {
    let listed = "\"A-OPENING\" (not used): 3 LINE, 1 ARC";
    assert_says(&among_files("check door-swing-a.dxf"), &[listed]);
    let unchosen = among_files("check door-swing-a.toml --set plan.layers={}");
    assert_says(&unchosen, &[listed]);
    unchosen.assert_fails(2, "say in `layers` which has the ground or the walls");
    assert_says(
        &among_files("check door-swing-a.toml"),
        &["is sound", "\"A-WALL\" (walls): 6 LWPOLYLINE"],
    );
}

#[test]
fn in_an_architects_house_everybody_starts_indoors_and_leaves_by_a_door() {
    let Some(data) = std::env::var_os("CROWD_DATA") else {
        return eprintln!("skipped, since CROWD_DATA is not set");
    };
    let scenario = format!(
        "plan = {{ file = {:?}, layers = {{ walls = ['A-WALL', 'A-OPENING'] }} }}
        exit = [{{ area = [-9, -9, -7, -8] }}]
        group = [{{ count = 60 }}]
        measure = [{{ name = 'front door', line = [-6.73, 1.08, -5.81, 1.08] }}]",
        Path::new(&data).join("plans/floorplan.dxf")
    );
    assert_says(&run(&scenario, "--fps 0"), &["60 people left", "\"front door\": 60 crossed"]);
}

#[test]
fn a_character_that_toml_refuses_is_named() {
    run_file("no-break-space-a")
        .assert_fails(2, "no-break-space-a.toml:3: there is a no-break space");
    run_file("windows-path-a").assert_fails(2, "a backslash starts an escape");
    for (line, cause) in [
        ("plan.file = \"plans\\new.dxf\"", "a backslash starts an escape"),
        ("plan.file = \"C:\\plans\\\"", "a backslash starts an escape"),
        #[cfg(unix)]
        ("plan.file = 'plans\\hall.dxf'", "separates folders only on Windows"),
        ("plan.file = “hall.dxf”", "curly quote (U+201C) in column 13"),
        ("seed = 1\u{200b}", "invisible (U+200B)"),
        ("duration = −1", "typographic dash"),
        ("duration = 1,5", "decimal point"),
    ] {
        check(line).assert_fails(2, cause);
    }
    let in_a_name = ROOM.replace("east", "east\u{a0}door") + "# a\u{a0}comment\n";
    assert_eq!(check(&in_a_name).status, Some(0));
}

//! The cause that comes with "no route".

use crate::{check, crowd_among, run};

const SLANTED_DOOR: &str = include_str!("../../../cases/walking/layered-slanted-door-a.toml");

/// Two rooms with a doorway from y = 2.05 up to `jamb`.
fn rooms(jamb: f64, cell_size: f64, radius: f64) -> String {
    format!(
        "room = [{{ area = [0, 0, 5, 5] }}, {{ area = [5, 2.05, 6, {jamb}] }}, {{ area = [6, 0, 9, 5] }}]
         exit = [{{ area = [8, 0, 9, 5] }}]
         group = [{{ positions = [[2, 2]], radius = {radius} }}]
         plan = {{ cell_size = {cell_size} }}"
    )
}

/// The scenario with a navigator whose routes are made of cells.
fn on_fields(scenario: String) -> String {
    scenario + "\nmodel = { navigation = 'wavefront' }"
}

#[test]
fn cells_that_shut_a_door_are_named() {
    check(SLANTED_DOOR).assert_fails(2, "any open exit: the movement's cells of 0.4 m shut a way");
    assert_eq!(check(&SLANTED_DOOR.replace("'layered'", "'velocity'")).status, Some(0));

    let coarse = check(&on_fields(rooms(2.7, 1.0, 0.25)));
    coarse.assert_fails(2, "the plan's cells of 1 m shut a way");
    coarse.assert_fails(2, "set its cell_size to 0.1");
    assert_eq!(check(&on_fields(rooms(2.7, 0.1, 0.25))).status, Some(0));
    assert_eq!(check(&rooms(2.7, 1.0, 0.25)).status, Some(0), "the mesh needs no cells");
}

#[test]
fn a_body_that_is_too_wide_is_told_what_would_fit() {
    for cell_size in [0.1, 1.0] {
        let wide = check(&rooms(2.67, cell_size, 0.4));
        wide.assert_fails(2, "a body 0.80 m wide is too wide for every way");
        wide.assert_fails(2, "about 0.60 m; widen that, or use a radius of at most 0.3\n");
    }
    assert_eq!(check(&rooms(2.67, 0.1, 0.3)).status, Some(0));
}

#[test]
fn a_sealed_room_is_not_blamed_on_bodies_or_cells() {
    let sealed = rooms(2.7, 0.5, 0.2).replace("[5, 2.05", "[5.5, 2.05");
    check(&sealed).assert_fails(2, "there is no route from (2, 2) to any open exit\n");
}

#[test]
fn a_run_names_the_cause_in_its_summary_its_report_and_on_the_screen() {
    let open = rooms(3.5, 0.1, 0.2);
    let hazard = "{ centre = [5.5, 2.8], inner = 1.2, outer = 1.4 }";
    let cases = [
        (rooms(2.67, 0.1, 0.4), "a body 0.80 m wide is too wide for every way"),
        (on_fields(rooms(2.7, 1.0, 0.25)), "cells of 1 m shut a way that the body fits through"),
        (SLANTED_DOOR.to_owned(), "cells of 0.4 m shut a way that the body fits through"),
        (open.replace("[5, 2.05", "[5.5, 2.05"), "walls, closed doors or obstacles shut every way"),
        // The rest have a route at the start, so that no warning about the scenario names the cause.
        (
            format!("{open}\nevent = [{{ at = 0.5, obstacle = [5.2, 2, 5.8, 4] }}]"),
            "shut every way",
        ),
        (format!("{open}\nevent = [{{ at = 0.5, close = 'exit 1' }}]"), "no exit is open"),
        (format!("{open}\nevent = [{{ at = 0.5, hazard = {hazard} }}]"), "hazards or immobilised"),
    ];
    for (scenario, cause) in cases {
        let outcome = run(&scenario, "--until 2");
        let summary = outcome.summary();
        let person = &summary["left_inside"][0];
        assert_eq!(person["status"], "no_route", "{cause}");
        let named = person["cause"].as_str().unwrap_or_default();
        assert!(named.contains(cause), "{cause}: {person}");
        assert!(outcome.out.contains(&format!("no route: {named}\n")), "{}", outcome.out);
        let warning = summary["warnings"][0].as_str().unwrap();
        assert!(
            warning.starts_with("no route at the end") && warning.ends_with(named),
            "{warning}"
        );
        let report = outcome.file("report.html");
        let (_, warned) = report.split_once("no route at the end").unwrap();
        assert!(warned[..warning.len()].contains(cause), "{cause}");
    }
    let walking = run(&open, "--until 1 --fps 0").summary();
    assert!(walking["left_inside"][0].get("cause").is_none() && walking["warnings"][0].is_null());
}

#[test]
fn each_person_has_its_own_cause_and_a_sweep_warns_of_each_kind() {
    let scenario = "duration = 1
        room = [{ area = [0, 0, 5, 5] }, { area = [5, 2, 6, 2.6] }, { area = [6, 0, 9, 5] }, { area = [0, 6, 3, 9] }]
        exit = [{ area = [8, 0, 9, 5] }]
        group = [{ count = 3, area = [0, 0, 4, 5], radius = { min = 0.4, max = 0.5 } }, { positions = [[1, 7]] }]";
    let summary = run(scenario, "--fps 0").summary();
    let cause = |index: usize| summary["left_inside"][index]["cause"].as_str().unwrap();
    assert!(cause(0).contains("too wide") && cause(3).starts_with("walls"), "{summary}");
    let sweep = crowd_among(&[("s.toml", scenario)], "sweep s.toml --seeds 1 --out out");
    let rows = sweep.file("runs.csv");
    assert_eq!(rows.matches("no route at the end").count(), 2, "{rows}");
    assert!(rows.contains("no route at the end: 3 people"), "{rows}");
}

#[test]
fn the_remark_on_ground_that_is_cut_off_names_the_cause_for_its_own_group() {
    let spread = |scenario: String, radius: f64| {
        let groups =
            format!("{{ positions = [[7, 4]], radius = 0.6 }}, {{ count = 3, radius = {radius} }}");
        check(&scenario.replace("{ positions = [[2, 2]], radius = 0.2 }", &groups)).errors
    };
    let wide = spread(rooms(2.67, 0.1, 0.2), 0.4);
    assert!(wide.contains("put elsewhere") && wide.contains("a body 0.80 m wide is too"), "{wide}");
    let sealed = spread(rooms(2.7, 0.1, 0.2).replace("[5, 2.05", "[5.5, 2.05"), 0.2);
    assert!(sealed.contains("put elsewhere") && sealed.contains("shut every way"), "{sealed}");
}

//! What is drawn in a plan's file, and pictures of fields.

use crate::*;

const PLAN: &str = r#"{"type": "FeatureCollection", "features": [
{"type": "Polygon", "coordinates": [[[0, 0], [12, 0], [12, 8], [0, 8]]]},
{"type": "Point", "coordinates": [1, 1]},
{"type": "LineString", "properties": {"role": "exit", "name": "east"}, "coordinates": [[12, 3], [12, 5]]},
{"type": "Polygon", "properties": {"role": "start", "count": 5}, "coordinates": [[[0, 0], [2, 0], [2, 2], [0, 2]]]},
{"type": "Polygon", "properties": {"role": "start"}, "coordinates": [[[0, 4], [3, 4], [3, 8], [0, 8]]]}]}"#;

fn drawn(more: &str) -> Outcome {
    let scenario = format!("[plan]\nfile = 'p.geojson'\nunit = 'M'\n{more}");
    crowd_among(&[("s.toml", &scenario), ("p.geojson", PLAN)], "run s.toml --out out")
}

#[test]
fn drawn_exits_and_people_are_used_unless_the_scenario_has_its_own() {
    let starts = |more: &str| {
        let text = drawn(more).file("trajectories.txt");
        let rows = text
            .lines()
            .skip(2)
            .map(|row| Vec::from_iter(row.split(' ').map(|word| word.parse::<f64>().unwrap())));
        let first = Vec::from_iter(rows.filter(|row| row[1] == 0.0));
        [
            first.len(),
            first.iter().filter(|row| row[2] < 2.0 && row[3] < 2.0).count(),
            first.iter().filter(|row| row[2] < 3.0 && row[3] > 4.0).count(),
        ]
    };
    assert_eq!(starts(""), [17, 5, 12]);
    assert_eq!(starts("[[group]]\ncount = 8\nexit = 'east'"), [8, 2, 6]);
    assert_eq!(starts("[[group]]\npositions = [[6, 6]]"), [1, 0, 0]);
    assert!(drawn("[[group]]\ncount = 100").errors.contains("spread over the whole plan"));
    drawn("drawn = false").assert_fails(2, "needs an [[exit]]");
    let outcome = drawn("").then("check s.toml");
    assert!(
        outcome.status == Some(0)
            && outcome.errors.contains("warning: p.geojson: a feature that is a point")
    );
}

#[test]
fn a_scenario_in_a_windows_code_page_keeps_its_names() {
    let folder = folder_with(&[]);
    std::fs::write(
        folder.path().join("s.toml"),
        Vec::from_iter(ROOM.replace("east", "Tür").chars().map(|letter| letter as u8)),
    )
    .unwrap();
    let outcome = Outcome::of(command("run s.toml --out out --fps 0"), folder);
    assert!(
        outcome.summary()["exits"]["Tür"] == 20
            && outcome.errors.contains("s.toml:5: the text is not Unicode")
    );
}

#[test]
fn a_field_or_a_layer_is_drawn_by_its_name() {
    let scenario = format!(
        "{ROOM}[[event]]\nat = 0\nhazard = {{ centre = [3, 4], inner = 0.5, outer = 2 }}\n[model]\nmovement = 'layered'"
    );
    let picture = |show: &str| {
        let mut command = command("picture s.toml --out p.png --at 0.2 --show");
        command.arg(show);
        Outcome::of(command, folder_with(&[("s.toml", &scenario)]))
    };
    // The darker, the greater.
    for (show, dark, light) in [
        ("hazard 1", [3.0, 4.0], [9.0, 4.0]),
        ("navigation:east", [0.5, 0.5], [10.5, 4.0]),
        ("collision", [0.1, 2.0], [9.0, 4.0]),
    ] {
        let image = image::open(picture(show).folder.path().join("p.png")).unwrap().into_luma8();
        let at = |[x, y]: [f64; 2]| {
            (0..9)
                .map(|shift| {
                    image.get_pixel(
                        (12.0 + 131.3 * x) as u32 + shift,
                        (1062.0 - 131.3 * y) as u32 + shift,
                    )[0]
                })
                .max()
        };
        assert!(
            at(dark) < Some(130) && at(light) > Some(200),
            "{show}: {:?}, {:?}",
            at(dark),
            at(light)
        );
    }
    assert_eq!(picture("occupancy").status, Some(0));
    picture("fog").assert_fails(2, "\"hazard 1\"");
}

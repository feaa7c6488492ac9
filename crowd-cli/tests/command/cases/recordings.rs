//! Recorded trajectories.

use std::io::Write;

use super::*;

#[track_caller]
fn assert_prints(outcome: &Outcome, phrases: &[&str]) {
    assert_eq!(outcome.status, Some(0), "{}", outcome.errors);
    for phrase in phrases {
        assert!(outcome.out.contains(phrase), "no {phrase:?} in {}", outcome.out);
    }
}

#[test]
fn frames_before_ids_are_told_without_a_header() {
    let arguments = "measure frame-first-a.txt --fps 25 --unit m --line 6,0,6,5 --area 4,0,8,5";
    let inferred = among_files(arguments);
    assert_prints(&inferred, &["30 people", "30 crossed", "0.625 a second"]);
    let speed = inferred.out.split("a square metre, at ").nth(1).unwrap();
    assert!((speed[..5].parse::<f64>().unwrap() - 1.31).abs() < 0.005, "{speed}");
    assert!(inferred.errors.contains("taken as frame,id,x,y; --columns"), "{}", inferred.errors);

    let given = among_files(&format!("{arguments} --columns frame,id,x,y"));
    assert!(given.out == inferred.out && !given.errors.contains("--columns"));
    let swapped = format!("{arguments} --columns id,frame,x,y");
    among_files(&swapped).assert_fails(2, "not how pedestrians move");
    assert_prints(&among_files(&format!("{swapped} --any-speed")), &["138 people"]);
}

#[test]
fn a_comment_gives_the_order_of_the_columns() {
    let outcome = among_files("measure trajectory-columns-a.txt --line 1,0,1,3");
    assert_prints(&outcome, &["3 crossed", "5.000 a second"]);
    assert_eq!(outcome.errors, "");
}

#[test]
fn a_comment_gives_the_unit_in_words() {
    let outcome = among_files("measure unit-in-words-a.txt --line 0,-1,0,1 --area -1,-1,1,1");
    assert_prints(&outcome, &["1 crossed", "at 1.300 m/s"]);
    assert_eq!(outcome.errors, "");
}

#[test]
fn a_runs_database_measures_as_its_text_does() {
    let database = among_files("run binary-recording-a.toml --sqlite --out out")
        .then("measure out/trajectories.sqlite --line 8,3.5,8,4.5");
    assert_prints(&database, &["25 crossed"]);
    assert_eq!(database.errors, "");
    let figures = database.out.clone();
    assert_eq!(database.then("measure out/trajectories.txt --line 8,3.5,8,4.5").out, figures);
}

#[test]
fn a_run_at_the_greatest_speed_can_be_measured() {
    let scenario = "plan.wkt = 'POLYGON ((0 0, 100 0, 100 4, 0 4, 0 0))'
        exit = [{ area = [98, 0, 100, 4] }]
        group = [{ positions = [[1, 2]], speed = 20 }]";
    let outcome = run(scenario, "").then("measure out/trajectories.txt --line 50,0,50,4");
    assert_prints(&outcome, &["1 crossed"]);
    assert!(outcome.errors.contains("people move at 20.0 m/s"), "{}", outcome.errors);
}

/// The figures are PedPy 1.5.1's, with speeds over ±5 frames: people, crossings, flow, density and speed.
/// It has no loader for the CSV and `obsmat` files, so it was given their rows with the gaps filled.
#[test]
fn real_recordings_measure_as_in_pedpy() {
    let Some(folder) = std::env::var_os("CROWD_DATA") else {
        // Not `eprintln!`, which the test harness would hide.
        _ = writeln!(std::io::stderr(), "skipped the real recordings: CROWD_DATA is not set");
        return;
    };
    const HERMES: &str = "--fps 16 --unit cm";
    // The area is the square of 2 m round a point, and the line of 8 m runs through it along an axis.
    let along_x = [4.0, 0.0];
    let along_y = [0.0, 4.0];
    #[rustfmt::skip]
    let cases = [
        ("experiments/040_c_56_h-.txt.gz", "", [0.05, 1.05], along_y, (75, 69), [1.093, 4.808, 0.155]),
        ("experiments/bo-360-090-090.txt.gz", HERMES, [2.05, 0.05], along_x, (214, 214), [3.838, 0.771, 1.291]),
        ("experiments/bo-360-160-160.txt.gz", HERMES, [2.05, -0.95], along_x, (309, 309), [4.396, 1.637, 0.762]),
        ("experiments/eo-240-050-240.txt.gz", HERMES, [0.05, 0.05], along_y, (64, 64), [1.212, 0.419, 1.336]),
        ("experiments/eo-240-100-240.txt.gz", HERMES, [0.05, 0.05], along_y, (106, 106), [2.205, 0.763, 1.057]),
        ("experiments/eo-240-150-240.txt.gz", HERMES, [0.05, 0.05], along_y, (107, 107), [2.986, 0.967, 0.921]),
        ("experiments/eo-240-240-240.txt.gz", HERMES, [0.05, 0.05], along_y, (161, 161), [3.351, 1.288, 0.763]),
        ("experiments/ko-240-050-240.txt.gz", "", [-0.95, 0.05], along_x, (134, 134), [2.364, 0.650, 1.200]),
        ("experiments/lyon-Topview_2F.txt.gz", "--fps 30 --unit m", [-0.95, 4.05], along_y, (183, 134), [1.684, 0.413, 1.108]),
        ("experiments/uo-180-180-180.txt.gz", HERMES, [1.05, 2.05], along_x, (220, 220), [2.785, 1.284, 0.998]),
        ("experiments/zara02-obsmat.txt.gz", "--fps 25 --unit m", [-1.95, -3.95], along_x, (204, 180), [0.437, 0.293, 0.382]),
        ("recordings/00_01a.h5", "", [0.05, 2.05], along_x, (46, 35), [1.507, 2.717, 0.230]),
        ("recordings/trajectories.sqlite", "", [1.05, 6.05], along_x, (30, 30), [2.083, 0.485, 0.840]),
        ("recordings/n34_cam2.csv", "--fps 25", [0.05, 0.05], along_y, (71, 68), [0.570, 0.573, 0.480]),
        // PedPy drops each person's last footstep, so its recording ends at 24.1 s.
        ("recordings/vadere_postvis.traj", "--stop 24.1", [4.05, 4.05], along_x, (20, 20), [1.044, 0.836, 0.565]),
    ];
    for (name, flags, [x, y], half_line, (people, crossings), expected) in cases {
        let corners = |[dx, dy]: [f64; 2]| format!("{},{},{},{}", x - dx, y - dy, x + dx, y + dy);
        let line = corners(half_line);
        let area = corners([1.0, 1.0]);
        let mut command = command(&format!(
            "measure {flags} --line {line} --area {area} --window 5 --out m.json"
        ));
        command.arg(Path::new(&folder).join(name));
        let outcome = Outcome::of(command, folder_with(&[]));
        assert_prints(&outcome, &[&format!("{people} people"), &format!(" {crossings} crossed")]);

        let json = std::fs::read(outcome.folder.path().join("m.json")).unwrap();
        let json: serde_json::Value = serde_json::from_slice(&json).unwrap();
        let figures = [("line 1", "flow"), ("area 1", "density"), ("area 1", "speed")];
        for ((measure, figure), theirs) in figures.into_iter().zip(expected) {
            let ours = json["measures"][measure][figure].as_f64().unwrap();
            assert!((ours / theirs - 1.0).abs() < 0.005, "{name}: the {figure} is {ours}");
        }
    }
}

//! Runs that are interrupted or killed, or whose disk is full.

use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use crate::*;

fn start_until(arguments: &str, folder: &TempDir, is_ready: impl Fn() -> bool) -> Child {
    let (child, started) = (
        command(arguments)
            .current_dir(folder)
            .stderr(Stdio::null())
            .stdout(Stdio::null())
            .spawn()
            .unwrap(),
        Instant::now(),
    );
    while !is_ready() && started.elapsed() < Duration::from_secs(60) {
        std::thread::sleep(Duration::from_millis(2));
    }
    child
}

#[test]
fn ctrl_c_leaves_whole_results_and_a_checkpoint() {
    let endless = format!("duration = 1e9\n{ROOM}[[source]]\narea = [0, 0, 2, 2]\nper_minute = 20");
    let folder = folder_with(&[("s.toml", &endless)]);
    let drafts = || std::fs::read_dir(folder.path().join("out")).into_iter().flatten().flatten();
    let mut child = start_until("run s.toml --out out --sqlite --checkpoint a", &folder, || {
        drafts().any(|file| file.metadata().is_ok_and(|file| file.len() > 100_000))
    });
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(1));

    let outcome = Outcome::of(command("resume a --out later --fps 0 --until 0"), folder);
    let (summary, text) = (outcome.summary(), outcome.file("trajectories.txt"));
    let last_frame: f64 = text.lines().last().unwrap().split(' ').nth(1).unwrap().parse().unwrap();
    assert!(
        summary["interrupted"] == true
            && (summary["simulated_time"].as_f64().unwrap() - last_frame / 10.0).abs() < 1e-6
    );
    assert!(outcome.written().len() == 8 && outcome.file("report.html").ends_with("</html>\n"));
    assert!(
        outcome.file("../later/summary.json").contains(summary["state_hash"].as_str().unwrap())
    );
}

#[test]
fn a_full_disk_is_an_error_and_leaves_the_earlier_files() {
    let earlier = run(ROOM, "--sqlite --gif --until 1");
    let (names, text) = (earlier.written(), earlier.file("trajectories.txt"));
    // With that signal ignored, a write past the limit fails as one to a full disk does.
    let mut limited = Command::new("sh");
    limited.args([
        "-c",
        "trap '' XFSZ; ulimit -f 20; exec \"$0\" run s.toml --out out --sqlite --gif",
        env!("CARGO_BIN_EXE_crowd"),
    ]);
    let outcome = Outcome::of(limited, earlier.folder);
    outcome.assert_fails(1, "error: out/");
    assert_eq!(
        (
            outcome.written(),
            std::fs::read_to_string(outcome.folder.path().join("out/trajectories.txt")).unwrap()
        ),
        (names, text)
    );
}

#[test]
fn a_sweep_that_is_killed_goes_on_where_it_stopped() {
    const SWEEP: &str = "sweep s.toml --seeds 60 --set group.count=100 --out out";
    let folder = folder_with(&[("s.toml", ROOM)]);
    let journal = folder.path().join("out/runs.journal");
    let mut child = start_until(SWEEP, &folder, || {
        std::fs::read_to_string(&journal).is_ok_and(|text| text.lines().count() >= 4)
    });
    child.kill().and_then(|()| child.wait()).unwrap();
    let text = std::fs::read_to_string(&journal).unwrap();
    std::fs::write(&journal, &text[..text.len() - 9]).unwrap();

    let outcome = Outcome::of(command(SWEEP), folder);
    assert!(
        outcome.out.contains(&format!("{} runs were there already", text.lines().count() - 1)),
        "{}",
        outcome.out
    );
    assert_eq!(outcome.file("runs.csv"), crowd_among(&[("s.toml", ROOM)], SWEEP).file("runs.csv"));
    assert!(outcome.then(SWEEP).out.contains("60 runs were there"));
}

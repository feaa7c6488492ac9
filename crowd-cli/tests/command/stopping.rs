//! Runs that are interrupted or killed, or whose disk is full.

use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use crate::*;

const ENDLESS: &str = "run s.toml --out out --checkpoint a";

fn wait_until(is_ready: impl Fn() -> bool) {
    let started = Instant::now();
    while !is_ready() && started.elapsed() < Duration::from_secs(60) {
        std::thread::sleep(Duration::from_millis(2));
    }
}

fn start_until(mut command: Command, folder: &TempDir, is_ready: impl Fn() -> bool) -> Child {
    command.current_dir(folder).stderr(Stdio::null()).stdout(Stdio::null());
    let child = command.spawn().unwrap();
    wait_until(is_ready);
    child
}

/// Starts a run that goes on for ever, and waits until it has written some frames.
fn start_endless(command: Command) -> (Child, TempDir) {
    let endless = format!("duration = 1e9\n{ROOM}[[source]]\narea = [0, 0, 2, 2]\nper_minute = 20");
    let folder = folder_with(&[("s.toml", &endless)]);
    (start_until(command, &folder, || longest_file(&folder) > 100_000), folder)
}

fn longest_file(folder: &TempDir) -> u64 {
    let files = std::fs::read_dir(folder.path().join("out")).into_iter().flatten().flatten();
    files.filter_map(|file| Some(file.metadata().ok()?.len())).max().unwrap_or(0)
}

/// Sends some signals, a few milliseconds apart so that they are not merged.
fn signal(child: &Child, names: &[&str]) {
    let each = names.iter().map(|name| format!("kill -{name} {}; sleep 0.005;", child.id()));
    Command::new("sh").args(["-c", &String::from_iter(each)]).status().unwrap();
}

#[track_caller]
fn assert_stops_whole(mut child: Child, folder: TempDir) {
    assert_eq!(child.wait().unwrap().code(), Some(1));
    let outcome = Outcome::of(command("resume a --out later --fps 0 --until 0"), folder);
    assert_eq!(outcome.summary()["outcome"], "interrupted");
    assert!(outcome.file("report.html").contains("</h1>\n<p class=\"alert\">Interrupted"));
    assert_eq!(outcome.written().len(), 7);
}

#[test]
fn a_signal_that_comes_twice_loses_nothing() {
    for name in ["TERM", "INT"] {
        let (child, folder) = start_endless(command(ENDLESS));
        signal(&child, &[name, name]);
        assert_stops_whole(child, folder);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_hangup_ends_a_run_unless_it_is_under_nohup() {
    let under = |words: &[&str]| {
        let mut wrapper = Command::new(words[0]);
        wrapper.args(&words[1..]).arg(env!("CARGO_BIN_EXE_crowd")).args(ENDLESS.split(' '));
        start_endless(wrapper)
    };
    // The tests themselves may be under nohup.
    let (child, folder) = under(&["env", "--default-signal=HUP"]);
    signal(&child, &["HUP"]);
    assert_stops_whole(child, folder);

    let (child, folder) = under(&["nohup"]);
    let has_ended = || folder.path().join("out/summary.json").exists();
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    signal(&child, &["HUP"]);
    let written = longest_file(&folder);
    wait_until(|| has_ended() || longest_file(&folder) > written + 200_000);
    let has_survived = !has_ended();
    signal(&child, &["TERM"]);
    assert_stops_whole(child, folder);
    let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:\t")).unwrap();
    assert!(has_survived && u64::from_str_radix(ignored, 16).unwrap() & 1 == 1);
}

#[test]
fn a_folder_takes_one_run_or_sweep_at_a_time() {
    let (mut first, folder) = start_endless(command(ENDLESS));
    let other = include_str!("../cases/runs/two-runs-one-folder-a.toml");
    std::fs::write(folder.path().join("other.toml"), other).unwrap();
    let run = Outcome::of(command("run other.toml --out ./out/ --fps 0"), folder);
    let refusal = (run.status, run.errors.clone());
    let sweep = run.then("sweep other.toml --seeds 1 --out out");
    first.kill().and_then(|()| first.wait()).unwrap();
    assert!(refusal.0 == Some(1) && refusal.1.contains("another run or sweep"), "{refusal:?}");
    sweep.assert_fails(1, "another run or sweep");
    // A run that was killed holds the folder no longer.
    assert_eq!(sweep.then("run other.toml --out out --fps 0").summary()["exited"], 40);
}

#[test]
fn ctrl_c_leaves_whole_results_and_a_checkpoint() {
    let (mut child, folder) = start_endless(command(&format!("{ENDLESS} --sqlite")));
    signal(&child, &["INT"]);
    assert_eq!(child.wait().unwrap().code(), Some(1));

    let outcome = Outcome::of(command("resume a --out later --fps 0 --until 0"), folder);
    let summary = outcome.summary();
    let text = outcome.file("trajectories.txt");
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
    let names = earlier.written();
    let text = earlier.file("trajectories.txt");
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
    let mut child = start_until(command(SWEEP), &folder, || {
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

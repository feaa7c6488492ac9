//! The `crowd` command, run as a user runs it.

mod cases;
mod drawings;
mod features;
mod gpu;
mod launchers;
#[cfg(target_os = "linux")]
mod memory;
mod outcomes;
mod overwriting;
mod refusals;
mod released_api;
mod released_checkpoints;
mod resuming;
mod routes;
mod runs;
mod situations;
#[cfg(unix)]
mod stopping;
mod sweeps;

use std::process::Command;

use tempfile::TempDir;

const ROOM: &str = r#"seed = 1
[plan]
wkt = "POLYGON ((0 0, 12 0, 12 8, 0 8, 0 0), (5 3, 6 3, 6 5, 5 5, 5 3))"
[[exit]]
name = "east"
area = [11, 3, 12, 5]
[[group]]
count = 20
"#;

struct Outcome {
    folder: TempDir,
    status: Option<i32>,
    out: String,
    errors: String,
}

/// Runs `crowd` in a new folder that holds these files.
fn crowd_among(files: &[(&str, &str)], arguments: &str) -> Outcome {
    crowd_with(&[], files, arguments)
}

fn crowd_with(variables: &[(&str, &str)], files: &[(&str, &str)], arguments: &str) -> Outcome {
    let mut command = command(arguments);
    command.envs(variables.iter().copied());
    Outcome::of(command, folder_with(files))
}

fn command(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_crowd"));
    command.args(arguments.split_whitespace());
    command
}

fn folder_with(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    folder
}

fn run(scenario: &str, flags: &str) -> Outcome {
    crowd_among(&[("s.toml", scenario)], &format!("run s.toml --out out {flags}"))
}

fn check(scenario: &str) -> Outcome {
    crowd_among(&[("s.toml", scenario)], "check s.toml")
}

impl Outcome {
    /// Runs `crowd` again in the same folder.
    fn then(self, arguments: &str) -> Self {
        Self::of(command(arguments), self.folder)
    }

    fn of(mut command: Command, folder: TempDir) -> Self {
        let output = command.current_dir(&folder).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            folder,
            status: output.status.code(),
            out: text(output.stdout),
            errors: text(output.stderr),
        }
    }

    #[track_caller]
    fn assert_fails(&self, status: i32, cause: &str) {
        assert!(
            self.status == Some(status) && self.errors.contains(cause),
            "{:?}: {}",
            self.status,
            self.errors
        );
    }

    fn file(&self, name: &str) -> String {
        assert_eq!(self.status, Some(0), "{}", self.errors);
        std::fs::read_to_string(self.folder.path().join("out").join(name)).unwrap()
    }

    fn summary(&self) -> serde_json::Value {
        serde_json::from_str(&self.file("summary.json")).unwrap()
    }

    fn written(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.folder.path().join("out")).into_iter().flatten();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }
}

//! The inputs in `tests/cases`. The first line of each says what is expected of it.

mod changes;
mod dxf;
mod host;
mod maps;
mod recordings;
mod vadere;
mod walking;

use std::path::Path;

use crate::*;

/// Runs `crowd` among copies of the inputs in `tests/cases/files`.
fn among_files(arguments: &str) -> Outcome {
    let folder = folder_with(&[]);
    let cases = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases/files");
    for entry in std::fs::read_dir(cases).unwrap().map(Result::unwrap) {
        std::fs::copy(entry.path(), folder.path().join(entry.file_name())).unwrap();
    }
    Outcome::of(command(arguments), folder)
}

/// Runs the scenario `name.toml` of those inputs.
fn run_file(name: &str) -> Outcome {
    among_files(&format!("run {name}.toml --out out"))
}

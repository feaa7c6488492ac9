//! Refuses an output that would replace an input or another output, however either is spelt.

use std::fs::Metadata;
use std::path::{Component, Path, PathBuf};

/// How many symbolic links are followed in one path. More are taken for a loop.
const LINK_LIMIT: usize = 40;

/// Checks that no file of `outputs` is among `inputs`. The error starts with `flag`.
pub fn check_not_input(
    flag: &str,
    outputs: &[impl AsRef<Path>],
    inputs: &[impl AsRef<Path>],
) -> Result<(), String> {
    // Whoever reads an input that is missing, or is a folder, gives the better error.
    let is_file = |path: &&Path| path.exists() && !path.is_dir();
    let inputs = Vec::from_iter(inputs.iter().map(AsRef::as_ref).filter(is_file));
    check_distinct(flag, outputs, "input", &inputs)
}

/// Checks that `output` is none of the `others` that the command writes.
pub fn check_not_output(flag: &str, output: &Path, others: &[PathBuf]) -> Result<(), String> {
    check_distinct(flag, &[output], "output", others)
}

fn check_distinct(
    flag: &str,
    outputs: &[impl AsRef<Path>],
    role: &str,
    others: &[impl AsRef<Path>],
) -> Result<(), String> {
    for other in others.iter().map(AsRef::as_ref) {
        if let Some(output) = outputs.iter().map(AsRef::as_ref).find(|own| collide(own, other)) {
            return Err(format!(
                "{flag}: writing {} would overwrite the {role} {}; give another name",
                output.display(),
                other.display()
            ));
        }
    }
    Ok(())
}

/// Whether two paths name one file, or one needs the other to be a folder.
fn collide(a: &Path, b: &Path) -> bool {
    let [a, b] = [a, b].map(resolved);
    let [a_id, b_id] = [&a, &b].map(|path| file_id(&path.metadata().ok()?));
    let [a, b] = [a, b].map(folded);
    a.starts_with(&b) || b.starts_with(&a) || (a_id.is_some() && a_id == b_id)
}

/// The absolute path with no links, `.` or `..`. Unlike for `canonicalize`, it need not exist yet.
fn resolved(path: &Path) -> PathBuf {
    fn follow(done: &mut PathBuf, path: &Path, links: &mut usize) {
        for part in path.components() {
            match part {
                Component::CurDir => {}
                Component::ParentDir => _ = done.pop(),
                _ => done.push(part),
            }
            if let Ok(real) = done.canonicalize() {
                *done = real;
            } else if let Some(target) = done.read_link().ok().filter(|_| *links < LINK_LIMIT) {
                *links += 1;
                done.pop();
                follow(done, &target, links);
            }
        }
    }
    let mut done = PathBuf::new();
    follow(&mut done, &std::path::absolute(path).unwrap_or_else(|_| path.into()), &mut 0);
    done
}

/// The usual file systems of Windows and macOS ignore case.
fn folded(path: PathBuf) -> PathBuf {
    if cfg!(any(windows, target_os = "macos")) {
        path.to_string_lossy().to_lowercase().into()
    } else {
        path
    }
}

/// The device and inode, which all hard links to a file share.
#[cfg(unix)]
pub(crate) fn file_id(metadata: &Metadata) -> Option<(u64, u64)> {
    use std::os::unix::fs::MetadataExt;
    Some((metadata.dev(), metadata.ino()))
}

#[cfg(not(unix))]
pub(crate) fn file_id(_: &Metadata) -> Option<(u64, u64)> {
    None
}

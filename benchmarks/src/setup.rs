//! The time and the peak memory of the `crowd` command on large inputs.
//!
//! `CROWD_BASELINE` may name another build of the command to compare with. The city quarter comes
//! from the folder that `CROWD_DATA` names. GNU `time` takes the measurements.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::scenes::{SITE_SIDE_M, site_buildings};
use crate::{Result, medians};

const QUARTER: &str = "plans/germany-hh-stellingen-small.geojson";
const QUARTER_TABLES: &str = "
[[exit]]
area = [9.9268, 53.5868, 9.9273, 53.5872]
[[group]]
count = 300
";
const HALL: &str = r#"
[[room]]
area = [0, 0, 1000, 1000]
[model]
movement = "social-force"
[[exit]]
area = [999, 495, 1000, 505]
[[group]]
count = 1000000
"#;

pub fn large_inputs() -> Result {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let mut build = Command::new(env!("CARGO"));
    build.args(["build", "--quiet", "--release", "-p", "crowd-cli", "--target-dir", "target"]);
    if !build.current_dir(&root).status()?.success() {
        return Err("the command could not be built".into());
    }
    let command = root.join("target/release/crowd");
    let baseline = std::env::var_os("CROWD_BASELINE").map(std::path::absolute).transpose()?;
    let folder = root.join("target/setup-benchmark");
    std::fs::create_dir_all(&folder)?;

    let compare = |title: &str, scenario: &str, arguments: &str| -> Result {
        std::fs::write(folder.join("s.toml"), scenario)?;
        let [seconds, megabytes] = medians(3, || measure(&command, arguments, &folder))?;
        println!("{title}: {seconds:.2} s of CPU time, {megabytes:.0} MB");
        if let Some(baseline) = &baseline {
            let [old_seconds, old_megabytes] = measure(baseline, arguments, &folder)?;
            println!(
                "  the baseline: {old_seconds:.2} s, {old_megabytes:.0} MB: {:.1} and {:.1} times as much",
                old_seconds / seconds,
                old_megabytes / megabytes
            );
        }
        Ok(())
    };
    match std::env::var_os("CROWD_DATA").map(PathBuf::from) {
        Some(data) => {
            let file = std::path::absolute(data.join(QUARTER))?;
            let scenario = format!("[plan]\nfile = {file:?}{QUARTER_TABLES}");
            compare("checking a city quarter", &scenario, "check s.toml")?;
        }
        None => println!("skipped the city quarter: CROWD_DATA is not set"),
    }
    compare("checking a hall with a million people", HALL, "check s.toml")?;
    compare("10 s on a site of 1.4 km²", &site()?, "run s.toml --out out --until 10")
}

/// The scenario of the site, with 10,000 people who are shared among an exit at each corner.
fn site() -> Result<String> {
    let side = SITE_SIDE_M;
    let mut text = format!("[[room]]\narea = [0, 0, {side}, {side}]\n");
    for building in site_buildings()? {
        let outline = building.outline();
        let ring = outline.iter().chain(&outline[..1]).map(|at| format!("{} {}", at.x, at.y));
        writeln!(text, "[[wall]]\narea = 'POLYGON (({}))'", Vec::from_iter(ring).join(", "))?;
    }
    let far = side - 2.0;
    for (name, x, y) in [("sw", 0.0, 0.0), ("se", far, 0.0), ("nw", 0.0, far), ("ne", far, far)] {
        writeln!(text, "[[exit]]\nname = {name:?}\narea = {:?}", [x, y, x + 2.0, y + 2.0])?;
    }
    Ok(text + "[[group]]\ncount = 10000\nexits = { sw = 1, se = 1, nw = 1, ne = 1 }\n")
}

/// Runs a command in `folder`, and returns its CPU time in seconds and its peak memory in megabytes.
fn measure(command: &Path, arguments: &str, folder: &Path) -> Result<[f64; 2]> {
    let mut timed = Command::new("time");
    timed.args(["--format", "%U %S %M"]).arg(command).args(arguments.split_whitespace());
    let output =
        timed.current_dir(folder).output().map_err(|cause| format!("GNU time: {cause}"))?;
    let errors = String::from_utf8_lossy(&output.stderr);
    let figures = errors.lines().last().unwrap_or_default().split_whitespace();
    match Vec::from_iter(figures.map_while(|figure| figure.parse::<f64>().ok()))[..] {
        [user, system, kibibytes] if output.status.success() => {
            Ok([user + system, kibibytes * 1024.0 / 1e6])
        }
        _ => Err(format!("{} {arguments}: {errors}", command.display()).into()),
    }
}

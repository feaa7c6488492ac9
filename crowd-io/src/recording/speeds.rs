//! Catches a misread recording by its speeds.

use crowd_core::Point;

use super::header::Header;
use super::tracks::Recording;
use super::values::quantile;
use crate::{Error, Result, Unit};

/// A speed is taken over at least this long, in seconds, so that a tracker's jitter does not count.
const BASELINE_S: f64 = 0.5;
/// The share of the speeds that may be anything, since trackers do confuse people.
const OUTLIER_SHARE: f64 = 0.1;
/// A speed that people reach only by running, in m/s.
pub(super) const RUNNING_SPEED: f64 = 3.0;
/// A sprinter's speed, in m/s.
const SPRINTING_SPEED: f64 = 10.0;
/// The highest speed in a simulation's output: a little over the 20 m/s that a scenario may give
/// people.
const SIMULATED_SPEED: f64 = 25.0;
/// Even in a queue, some speeds in a hundred are over this, in m/s.
const SHUFFLING_SPEED: f64 = 0.25;
/// A crowd that only sways still reaches this, in m/s.
const SWAYING_SPEED: f64 = 0.05;

pub(super) fn distance(a: Point, b: Point) -> f64 {
    ((a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y)).sqrt()
}

/// Refuses speeds that no pedestrian has, and warns of unlikely ones.
pub(super) fn check(
    recording: &Recording,
    unit: Unit,
    is_timed: bool,
    header: &mut Header,
) -> Result<()> {
    let (mut speeds, first_jump) = moving_speeds(recording);
    let (Some(brisk), Some(top)) =
        (quantile(&mut speeds, 1.0 - OUTLIER_SHARE), quantile(&mut speeds, 0.99))
    else {
        return Ok(());
    };
    // A file that leaves nothing to guess may be a simulation's, with any speeds that it was given.
    let states_all =
        header.names_columns && header.states_unit() && (is_timed || header.states_fps());
    let (usual, possible) = if states_all {
        (SWAYING_SPEED..=SPRINTING_SPEED, 0.0..=SIMULATED_SPEED)
    } else {
        (SHUFFLING_SPEED..=RUNNING_SPEED, SWAYING_SPEED..=SPRINTING_SPEED)
    };
    let (speed, finding) = if brisk > *usual.end() {
        (brisk, format!("people move at {brisk:.1} m/s"))
    } else if top < *usual.start() {
        (top, format!("people only creep, at {top:.4} m/s"))
    } else {
        if let Some((id, time)) = first_jump {
            let count = speeds.iter().filter(|&&speed| speed > SIMULATED_SPEED).count();
            header.warnings.push(format!(
                "person {id} jumps at over {SIMULATED_SPEED} m/s at {time:.2} s, as when an id is used again; such jumps in all: {count}"
            ));
        }
        return Ok(());
    };

    let causes = likely_causes(speed, recording.fps(), unit, is_timed, header);
    if possible.contains(&speed) || header.given.any_speed {
        header.warnings.push(format!("{finding}; if they should walk, {causes}"));
        return Ok(());
    }
    Err(Error::new(format!(
        "{finding}, which is not how pedestrians move; {causes}; if the speeds are right, give --any-speed"
    )))
}

/// The speeds of those who move, in m/s, and the id and time of the first that is a jump.
fn moving_speeds(recording: &Recording) -> (Vec<f64>, Option<(u64, f64)>) {
    let mut speeds = Vec::new();
    let mut first_jump = None;
    for track in &recording.tracks {
        let mut from = track.rows[0];
        for (index, &to) in track.rows.iter().enumerate().skip(1) {
            let seconds = (to.0 - from.0) / recording.fps();
            let is_whole_track = index + 1 == track.rows.len() && from.0 == track.rows[0].0;
            if seconds >= BASELINE_S || is_whole_track && seconds > 0.0 {
                let speed = distance(from.1, to.1) / seconds;
                if speed > SIMULATED_SPEED {
                    first_jump.get_or_insert((track.id, to.0 / recording.fps()));
                }
                speeds.extend(Some(speed).filter(|&speed| speed > 0.0));
                from = to;
            }
        }
    }
    (speeds, first_jump)
}

/// Lists the likely causes of a wrong speed for a message, the likeliest first.
fn likely_causes(speed: f64, fps: f64, unit: Unit, is_timed: bool, header: &Header) -> String {
    let is_walking = |speed: f64| (SHUFFLING_SPEED..=RUNNING_SPEED).contains(&speed);
    let speed_in = |other: Unit| speed * unit.per_metre() / other.per_metre();
    let units = [Unit::Metres, Unit::Centimetres, Unit::Millimetres, Unit::Feet];
    let better = units.into_iter().find(|&other| is_walking(speed_in(other)));
    let unit = match better {
        Some(other) => {
            let fix = if header.states_unit() { "mend the header" } else { "--unit" };
            format!("the unit may be {other} and not {unit} ({fix})")
        }
        None => format!("the unit may not be {unit}"),
    };
    let clock = if !is_timed {
        format!("the frame rate may not be {fps} (--fps)")
    } else if is_walking(speed * 1e3) {
        "the times may be milliseconds (name their column time_ms)".into()
    } else {
        "the times may not be seconds".into()
    };
    let [first, second] = if better.is_some() { [unit, clock] } else { [clock, unit] };
    format!("{first}, or {second}, or the columns may be in another order (--columns)")
}

//! Tells the order of a table's columns from its values.
//!
//! The layouts in common use start with the id and the frame, in either order. Read the wrong way round,
//! a "track" hops from person to person within one frame, so it is fast and jagged.

use crowd_core::Point;

use super::Columns;
use super::cells::Record;
use super::header::Header;
use super::row_format::RowFormat;
use super::rows::Rows;
use super::speeds::{RUNNING_SPEED, distance};
use super::values::{is_missing, quantile};
use crate::Unit;

/// `id frame x y`, as PeTrack and PedPy have it.
pub(super) const ID_FIRST: Columns = Columns::new(0, 1, 2, 3);
/// How much smoother another layout must be, to be preferred to [`ID_FIRST`].
const MARGIN: f64 = 1.5;
/// A swerve of this many metres may be mere rounding.
const ROUNDING_M: f64 = 0.01;
/// The width of a row of `obsmat.txt`: frame, id, x, z, y and the three velocities.
const OBSMAT_WIDTH: usize = 8;

/// How far tracks move and swerve, in the file's unit.
struct Roughness {
    /// The distance moved plus the swerve, for each frame, or for each second where the rows have
    /// times.
    per_tick: f64,
    /// How far a row is from where the two before it point.
    swerve: f64,
}

pub(super) struct Inference {
    pub(super) columns: Columns,
    /// Another layout in which the rows are as much like walking.
    pub(super) rival: Option<Columns>,
}

/// The layout that makes the first rows most like walking, if any fits them.
pub(super) fn infer(sample: &[Record], format: RowFormat, header: &Header) -> Option<Inference> {
    let column = |index: usize| {
        let cells = sample.iter().map(move |record| record.cells.get(index).copied());
        cells.flatten().filter(|cell| !is_missing(cell)).map(|cell| format.decimal.number(cell))
    };
    let is_zero = |index| column(index).all(|value| value == Some(0.0));
    let is_whole =
        |index| column(index).all(|value| value.is_some_and(|value| value.fract() == 0.0));
    // Row numbers may come first, or an empty column.
    let is_index = column(0).zip(column(0).skip(1)).all(|(a, b)| a.map(|a| a + 1.0) == b);
    let width = sample.first()?.width();

    let mut layouts = Vec::new();
    for first in (0..=usize::from(is_index && width > 4)).rev() {
        let second = first + 1;
        let x = first + 2;
        let has_z_before_y =
            [5, OBSMAT_WIDTH].contains(&(width - first)) && is_zero(x + 1) && !is_zero(x + 2);
        let frame_first = Columns::new(second, first, x, x + 1 + usize::from(has_z_before_y));
        for layout in [Columns::new(first, second, x, x + 1), frame_first] {
            let is_timed = !is_whole(layout.clock);
            // Two fractions before a whole number are x, y and a frame, and not a time, x and y.
            let has_frame_last = !is_whole(x) && is_whole(layout.y) && !is_zero(layout.y);
            if !(is_timed && has_frame_last) {
                layouts.push(Columns { is_timed, ..layout });
            }
        }
    }

    let fitting = layouts
        .into_iter()
        .filter_map(|columns| Some((columns, roughness(sample, RowFormat { columns, ..format })?)));
    let fitting = Vec::from_iter(fitting);
    choose(&fitting, header)
}

fn choose(fitting: &[(Columns, Roughness)], header: &Header) -> Option<Inference> {
    let per_metre = header.unit().unwrap_or(Unit::Metres).per_metre();
    let walks = |roughness: &Roughness| {
        header.fps().is_some_and(|fps| roughness.per_tick * fps / per_metre < RUNNING_SPEED)
    };
    let smoothest = fitting.iter().min_by(|a, b| a.1.per_tick.total_cmp(&b.1.per_tick))?;
    let is_beaten = |usual: &Roughness| {
        if walks(usual) {
            // Slowness proves nothing here: neighbours may be closer than a step is long.
            smoothest.1.swerve * MARGIN + ROUNDING_M * per_metre < usual.swerve
        } else {
            smoothest.1.per_tick * MARGIN < usual.per_tick
        }
    };
    let usual = fitting.iter().find(|(columns, usual)| *columns == ID_FIRST && !is_beaten(usual));
    let (columns, chosen) = usual.unwrap_or(smoothest);
    let rival = fitting.iter().find(|(other, roughness)| {
        other != columns
            && walks(roughness)
            && roughness.swerve <= chosen.swerve * MARGIN + ROUNDING_M * per_metre
    });
    Some(Inference { columns: *columns, rival: rival.map(|rival| rival.0) })
}

/// Measures the tracks that the rows make in this format. `None` if they cannot be read in it, and
/// infinite if nobody has two rows.
fn roughness(sample: &[Record], format: RowFormat) -> Option<Roughness> {
    let mut rows = Rows::new(format.columns.is_timed);
    // One faulty row says nothing about the layout. It is refused later, with its line.
    let faults = sample.iter().filter(|record| format.add(record, &mut rows).is_err()).count();
    if faults * 10 > sample.len() {
        return None;
    }
    let mut per_tick = Vec::new();
    let mut swerves = Vec::new();
    let mut clashes = 0;
    for fixes in rows.people.values_mut() {
        fixes.sort_by(|a, b| a.0.total_cmp(&b.0));
        fixes.dedup();
        let mut last_velocity = None;
        for pair in fixes.windows(2) {
            let [(from, start), (to, end)] = [pair[0], pair[1]];
            let ticks = to - from;
            if ticks == 0.0 {
                clashes += 1;
                continue;
            }
            let velocity = Point::new((end.x - start.x) / ticks, (end.y - start.y) / ticks);
            let swerve = last_velocity.replace(velocity).map(|last| distance(last, velocity));
            per_tick.push(distance(start, end) / ticks + swerve.unwrap_or(0.0));
            swerves.extend(swerve.map(|swerve| swerve * ticks));
        }
    }
    // Many short tracks are a sign of the wrong layout as well.
    let rows_per_step = sample.len() as f64 / per_tick.len() as f64;
    let typical = |values: &mut [f64]| {
        quantile(values, 0.5).map_or(f64::INFINITY, |median| median * rows_per_step)
    };
    (clashes * 2 <= sample.len())
        .then(|| Roughness { per_tick: typical(&mut per_tick), swerve: typical(&mut swerves) })
}

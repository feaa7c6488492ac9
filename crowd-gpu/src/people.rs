//! The people on the device: for a host to draw, and for the engine to read back.

use crowd_core::backend::Report;
use crowd_core::{Local, Segment, Status, Vec2};
use wgpu::{Buffer, BufferSlice};

use crate::buffers::{Buffers, COLUMNS, EVENT_BYTES, ROW_BYTES};
use crate::layout::{CUT_SHORT, NONE, STATUS_SHIFT, STATUSES, State};
use crate::{Error, Gpu, Result};

/// The people's buffer on the device, as it is after the steps that have been submitted. A host can
/// draw from it.
///
/// Each column has 16 bytes a row, and can be a vertex buffer or be bound as storage. Rows are in
/// another order after each step. A step may move them to a larger buffer, so ask for this at each frame.
#[derive(Clone, Copy, Debug)]
pub struct People<'a> {
    pub(crate) present: &'a Buffer,
    pub(crate) state: &'a Buffer,
    pub(crate) rows: u32,
}

impl<'a> People<'a> {
    /// How many instances to draw. The rows after the last person have a radius of 0.
    pub fn rows(&self) -> u32 {
        self.rows
    }

    /// The column of motions, with four `f32` a row: the [local](crowd_core::Local) position in
    /// metres, and the velocity in m/s.
    pub fn motions(&self) -> BufferSlice<'a> {
        self.column(0)
    }

    /// The column of bodies. A row starts with two `f32`: the radius in metres, and the person's
    /// own speed in m/s. The other 8 bytes are private.
    pub fn bodies(&self) -> BufferSlice<'a> {
        self.column(1)
    }

    /// The column of ids. A row starts with two `u32`: the low and the high half of the person's
    /// [number](crowd_core::AgentId::number). The other 8 bytes are private.
    pub fn numbers(&self) -> BufferSlice<'a> {
        self.column(2)
    }

    /// One `u32` with the number of people present. Copy it into the arguments of an indirect draw.
    pub fn count(&self) -> BufferSlice<'a> {
        self.state.slice(..4)
    }

    fn column(&self, index: u64) -> BufferSlice<'a> {
        let bytes = self.present.size() / COLUMNS;
        self.present.slice(index * bytes..(index + 1) * bytes)
    }
}

pub(crate) fn status_code(status: Status) -> u32 {
    let code = |status| STATUSES.iter().position(|known| known.0 == status);
    code(status).or(code(Status::Standing)).unwrap_or(0) as u32
}

pub(crate) fn read_state(gpu: &Gpu, buffers: &Buffers) -> Result<State> {
    let words = gpu.read(&[(&buffers.state, 0..size_of::<State>() as u64)])?;
    let state: State = bytemuck::pod_read_unaligned(bytemuck::cast_slice(&words));
    if state.halts & CUT_SHORT == 0 { Ok(state) } else { Err(Error::CutShort) }
}

/// Reads back everybody, and the events after the first `seen`. Returns the number of bytes read.
pub(crate) fn read_report(
    gpu: &Gpu,
    buffers: &Buffers,
    seen: &mut u32,
    report: &mut Report,
) -> Result<u64> {
    let state = read_state(gpu, buffers)?;
    let entry = |index: u32| size_of::<State>() as u64 + EVENT_BYTES * u64::from(index);
    let event_log = gpu.read(&[(&buffers.state, entry(*seen)..entry(state.logged))])?;
    let columns = [0, 1, 2].map(|column| {
        let start = column * buffers.capacity() * ROW_BYTES;
        (&buffers.present, start..start + u64::from(state.count) * ROW_BYTES)
    });
    let words = gpu.read(&columns)?;

    let position = |x, y| Local::new(f32::from_bits(x), f32::from_bits(y));
    for &[step, ticket, place, _, x0, y0, x1, y1] in event_log.as_chunks().0 {
        match place {
            NONE => report.entered(step, ticket, position(x1, y1)),
            _ => report.reached(
                step,
                ticket,
                place,
                Segment::new(position(x0, y0), position(x1, y1)),
            ),
        }
    }
    let rows = words.as_chunks().0;
    let count = state.count as usize;
    for row in 0..count {
        let [x, y, vx, vy] = rows[row];
        let [_, _, memo, course] = rows[count + row];
        let [_, _, ticket, _] = rows[2 * count + row];
        let status = STATUSES[(course >> STATUS_SHIFT) as usize % STATUSES.len()].0;
        let velocity = Vec2::new(f32::from_bits(vx), f32::from_bits(vy));
        report.present(ticket, position(x, y), velocity, memo, status);
    }
    *seen = state.logged;
    Ok((size_of::<State>() + 4 * (event_log.len() + words.len())) as u64)
}

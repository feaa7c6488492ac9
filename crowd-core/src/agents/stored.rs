//! The columns and the roster in a checkpoint.

use serde::{Deserialize, Serialize};

use super::roster::{Record, Roster};
use super::{Agents, Columns, State};
use crate::checkpoint::ensure;
use crate::engine::VELOCITY_LIMIT;
use crate::routes::RouteId;
use crate::{Bounds, Goal, Result, Status};

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredAgents {
    // By row.
    x: Vec<f32>,
    y: Vec<f32>,
    vx: Vec<f32>,
    vy: Vec<f32>,
    radius: Vec<f32>,
    speed: Vec<f32>,
    memo: Vec<u32>,
    slot: Vec<u32>,
    state: Vec<(RouteId, Status)>,
    /// By slot: its number, goal, end of delay and choice of exit.
    records: Vec<(u64, Goal, f64, (u16, u8))>,
    free: Vec<u32>,
    issued: u64,
}

impl Agents {
    /// Whether the rows are in the order of the strips.
    pub(crate) fn is_settled(&self) -> bool {
        !self.disturbed && self.strips.end() == self.len()
    }

    pub(crate) fn store(&self) -> StoredAgents {
        let Columns { x, y, vx, vy, radius, speed, memo, slot, state } = self.columns.clone();
        let records = self.roster.records.iter();
        StoredAgents {
            x,
            y,
            vx,
            vy,
            radius,
            speed,
            memo,
            slot,
            state: state.iter().map(|state| (state.route, state.status)).collect(),
            records: records.map(|own| (own.number, own.goal, own.wakes_at, own.choice)).collect(),
            free: self.roster.free.clone(),
            issued: self.roster.issued(),
        }
    }

    /// The rows keep their order until they are settled.
    pub(crate) fn restore(stored: StoredAgents, bounds: Bounds) -> Result<Self> {
        let StoredAgents { x, y, vx, vy, radius, speed, memo, slot, state, records, free, issued } =
            stored;
        let lengths = [&y, &vx, &vy, &radius, &speed].map(Vec::len);
        let mut lengths = lengths.into_iter().chain([memo.len(), slot.len(), state.len()]);
        ensure(lengths.all(|length| length == x.len()), "columns")?;
        ensure(
            vx.iter().chain(&vy).all(|part| part.abs() <= VELOCITY_LIMIT * 1.001),
            "velocities",
        )?;

        let mut slots: Vec<_> = slot.iter().chain(&free).map(|&slot| slot as usize).collect();
        slots.sort_unstable();
        let number = |slot: &u32| records[*slot as usize].0;
        let is_sound = slots.into_iter().eq(0..records.len())
            && slot.iter().all(|slot| (1..=issued).contains(&number(slot)))
            && free.iter().all(|slot| number(slot) == 0);
        ensure(is_sound, "ids")?;

        let state =
            state.into_iter().map(|(route, status)| State { route, status, arriving: false });
        let records = records.into_iter();
        let records = records.map(|(number, goal, wakes_at, choice)| Record {
            number,
            goal,
            wakes_at,
            choice,
        });
        Ok(Self {
            columns: Columns { x, y, vx, vy, radius, speed, memo, slot, state: state.collect() },
            roster: Roster::restored(records.collect(), free, issued),
            disturbed: true,
            ..Self::new(bounds)
        })
    }
}

//! The frozen form of the columns and the slots in a checkpoint.

use serde::{Deserialize, Serialize};

use super::slots::{Record, SlotTable};
use super::{Agents, Columns, State, VELOCITY_LIMIT};
use crate::ids::RouteId;
use crate::saved::ensure;
use crate::{Bounds, Goal, PlaceId, Result, Status};

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredAgents {
    x: Vec<f32>,
    y: Vec<f32>,
    vx: Vec<f32>,
    vy: Vec<f32>,
    radius: Vec<f32>,
    speed: Vec<f32>,
    memo: Vec<u32>,
    slot: Vec<u32>,
    /// Each row's route id and status.
    state: Vec<(u16, Status)>,
    /// By slot: the person's number, goal and end of delay, and its last exit and count of choices.
    records: Vec<(u64, Goal, f64, (PlaceId, u8))>,
    free: Vec<u32>,
    issued: u64,
}

impl Agents {
    pub(crate) fn store(&self) -> StoredAgents {
        let Columns { x, y, vx, vy, radius, speed, memo, slot, state } = self.columns.clone();
        let records = self.slots.records.iter();
        StoredAgents {
            x,
            y,
            vx,
            vy,
            radius,
            speed,
            memo,
            slot,
            state: state.iter().map(|state| (state.route.0, state.status)).collect(),
            records: records
                .map(|own| (own.number, own.goal, own.wakes_at, (own.last_exit, own.exit_choices)))
                .collect(),
            free: self.slots.free.clone(),
            issued: self.slots.issued(),
        }
    }

    /// Rebuilds the columns. The rows keep their stored order until they are next sorted.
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

        let mut all_slots: Vec<_> = slot.iter().chain(&free).map(|&slot| slot as usize).collect();
        all_slots.sort_unstable();
        let number = |slot: &u32| records[*slot as usize].0;
        let is_valid = all_slots.into_iter().eq(0..records.len())
            && slot.iter().all(|slot| (1..=issued).contains(&number(slot)))
            && free.iter().all(|slot| number(slot) == 0);
        ensure(is_valid, "ids")?;

        let state = state.into_iter().map(|(route, status)| State {
            route: RouteId(route),
            status,
            arriving: false,
        });
        let records = records.into_iter();
        let records = records.map(|(number, goal, wakes_at, (last_exit, exit_choices))| Record {
            number,
            goal,
            wakes_at,
            last_exit,
            exit_choices,
        });
        Ok(Self {
            columns: Columns { x, y, vx, vy, radius, speed, memo, slot, state: state.collect() },
            slots: SlotTable::restored(records.collect(), free, issued),
            is_disordered: true,
            ..Self::new(bounds)
        })
    }
}

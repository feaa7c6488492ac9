//! Submits steps, many at a time.

use std::collections::VecDeque;
use std::time::Duration;

use crowd_core::backend::{Progress, Step};
use wgpu::BindGroup;

use crate::buffers::{Buffers, STEP_LIMIT};
use crate::completion::Recording;
use crate::cooling::Cooldown;
use crate::kernels::ENTRY_BYTES;
use crate::layout::{BLOCK, CALLED, GROUP, NONE, Now, Setup, State, halves};
use crate::people::read_state;
use crate::program::{Extent, Kernel, Program};
use crate::submission_size::SubmissionSize;
use crate::usage::{Timer, Usage};
use crate::{Gpu, Result};

/// The person-steps that a submission to a software driver may always have, with the stock shaders.
/// Such a driver has no watchdog, and a small submission's time is mostly the machine's load.
const SOFTWARE_WORK: usize = 1 << 16;
/// A submission is timed at least once in the steps of this many full ones.
const TIMED_EVERY: usize = 4;
/// The host gets this many submissions ahead of the device at most.
const IN_FLIGHT: usize = 3;

/// The facts about a load that decide how its steps are submitted.
#[derive(Clone, Copy, Default)]
pub(crate) struct LoadSummary {
    /// The first step in which a newcomer is due.
    pub(crate) first_due: Option<u32>,
    /// Whether a step can turn out to be the last.
    pub(crate) may_halt: bool,
    /// Whether a newcomer may be trapped where it enters, before it can move.
    pub(crate) traps_newcomers: bool,
    /// How long a stuck person keeps one random bias, in seconds.
    pub(crate) spell: f64,
    /// Layered movement's time gap, in seconds.
    pub(crate) time_gap: f64,
}

/// The crowd that is on the device.
pub(crate) struct Loaded {
    pub(crate) setup: Setup,
    pub(crate) summary: LoadSummary,
    pub(crate) bindings: BindGroup,
    /// The number of steps made since the load.
    pub(crate) made: u32,
    /// The number of events read since the load.
    pub(crate) seen: u32,
}

/// Submits steps, and keeps the state that lasts from one submission to the next.
#[derive(Default)]
pub(crate) struct Runner {
    pub(crate) usage: Usage,
    pub(crate) timer: Option<Timer>,
    pub(crate) cooling: Cooldown,
    /// Whether the device is a CPU, and the host has added no shader.
    pub(crate) is_stock_software: bool,
    in_flight: VecDeque<wgpu::SubmissionIndex>,
    /// The size of a submission, in steps.
    submission_size: SubmissionSize,
    /// The number of rows when a submission was last timed.
    timed_rows: u32,
    /// The number of steps since then.
    untimed_steps: usize,
}

impl Loaded {
    pub(crate) fn rows(&self) -> u32 {
        self.setup.loaded + self.setup.newcomers
    }

    /// Records one pass. Each dispatch comes with the index of its step's entry.
    pub(crate) fn record(
        &self,
        work: &mut Recording<'_>,
        dispatches: &[(usize, &Kernel)],
        timestamp_writes: Option<wgpu::ComputePassTimestampWrites<'_>>,
    ) {
        work.pass(timestamp_writes, |pass| {
            for step in dispatches.chunk_by(|a, b| a.0 == b.0) {
                pass.set_bind_group(0, &self.bindings, &[step[0].0 as u32 * ENTRY_BYTES as u32]);
                for (_, kernel) in step {
                    let groups = match kernel.extent {
                        Extent::One => 1,
                        Extent::Blocks => self.setup.bin_count / BLOCK,
                        Extent::People => self.rows().div_ceil(GROUP).max(1),
                    };
                    // One dimension of a dispatch is limited to 65,535 workgroups.
                    let lines = groups.div_ceil(u16::MAX.into());
                    pass.set_pipeline(&kernel.pipeline);
                    pass.dispatch_workgroups(groups.div_ceil(lines), lines, 1);
                }
            }
        });
    }
}

impl Runner {
    pub(crate) fn run(
        &mut self,
        (gpu, program, buffers): (&Gpu, &Program, &Buffers),
        loaded: &mut Loaded,
        steps: &[Step],
    ) -> Result<Progress> {
        let most = self.most_steps(loaded.rows());
        let steps = &steps[..steps.len().min(most)];
        let summary = loaded.summary;
        // A copy runs ahead, since a halt may leave the later steps unmade.
        let mut cooling = self.cooling.clone();
        let mut entries = vec![];
        let mut dispatches = vec![];
        for (entry, step) in steps.iter().enumerate() {
            let index = loaded.made + entry as u32;
            entries.push(Now {
                step_number: halves(step.number),
                spell: halves((step.start / summary.spell) as u64),
                index,
                seconds: step.start as f32,
                dt: step.dt,
                dt_per_cell: step.dt / loaded.setup.cell_size,
                released: cooling.begin(step, summary.time_gap),
                may_end: step.may_end.into(),
            });
            let admits = step.admits && summary.first_due.is_some_and(|due| due <= index);
            let admit = program.admit.iter().filter(|_| admits);
            let kernels = admit.chain(&program.moves).chain(&program.sorts);
            dispatches.extend(kernels.map(|kernel| (entry, kernel)));
        }
        self.usage.uploaded += gpu.write_entries(&buffers.steps, &entries);
        let is_read = summary.may_halt || steps.iter().any(|step| step.may_end);
        // Timing means waiting. That costs nothing before a read, and little for a submission that is
        // as long as it may be. Otherwise the host runs ahead, and only now and then waits.
        let is_timed = is_read
            || (steps.len() == most && most < STEP_LIMIT)
            || self.untimed_steps >= TIMED_EVERY * most;
        let took = self.submit(gpu, loaded, &dispatches, is_timed)?;
        self.usage.steps += steps.len() as u64;

        let mut progress = Progress::Made(steps.len());
        if is_read {
            let State { stop, halts, .. } = read_state(gpu, buffers)?;
            self.usage.read_back += size_of::<State>() as u64;
            let made = stop.saturating_sub(loaded.made) as usize;
            if stop != NONE {
                progress = if halts & CALLED == 0 {
                    Progress::Halted(made)
                } else {
                    Progress::Called(made)
                };
            }
        }
        self.untimed_steps += steps.len();
        if let Some(took) = took {
            // The steps after a halt do nothing, so they must not count as quick ones.
            self.submission_size.record_time(progress.steps(), took);
            self.timed_rows = loaded.rows();
            self.untimed_steps = 0;
        }
        for step in steps.iter().take(progress.steps()) {
            self.cooling.begin(step, summary.time_gap);
            loaded.made += 1;
        }
        Ok(progress)
    }

    /// How many steps the next submission may have.
    fn most_steps(&mut self, rows: u32) -> usize {
        // The time of a much smaller crowd says nothing of this one's.
        if rows > self.timed_rows + self.timed_rows / 2 {
            self.submission_size = SubmissionSize::default();
        }
        let least = if self.is_stock_software { SOFTWARE_WORK / rows.max(1) as usize } else { 1 };
        self.submission_size.most().max(least).min(STEP_LIMIT)
    }

    /// Submits the dispatches. If `is_timed`, waits for the device and returns the time that they
    /// took.
    fn submit(
        &mut self,
        gpu: &Gpu,
        loaded: &Loaded,
        dispatches: &[(usize, &Kernel)],
        is_timed: bool,
    ) -> Result<Option<Duration>> {
        let record = |work: &mut Recording<'_>| match &self.timer {
            None => loaded.record(work, dispatches, None),
            Some(timer) => (0..).zip(dispatches.chunks(1)).for_each(|(pass, dispatch)| {
                loaded.record(work, dispatch, Some(timer.timestamp_writes(pass)));
            }),
        };
        let took = if is_timed {
            self.in_flight.clear();
            Some(gpu.submit_timed(record)?)
        } else {
            self.in_flight.push_back(gpu.submit(record));
            None
        };
        self.usage.submissions += 1;
        self.usage.dispatches += dispatches.len() as u64;
        if let Some(timer) = &self.timer {
            let names: Vec<_> = dispatches.iter().map(|(_, kernel)| kernel.name).collect();
            timer.collect(gpu, &names, &mut self.usage)?;
        }
        if self.in_flight.len() > IN_FLIGHT {
            gpu.wait_for(self.in_flight.pop_front())?;
        }
        Ok(took)
    }
}

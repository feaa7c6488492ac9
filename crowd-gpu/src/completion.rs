//! Has the device count the work that it finishes, since a driver's report of completion is not
//! enough.
//!
//! wgpu's Metal backend reports a submission that the system has killed as completed. So each pass ends
//! with a dispatch that adds its submission's number to a sum on the device. The host keeps the same
//! sum, and every read-back compares the two. The number comes with the submission's uploads, so a
//! loss of those shows too.

use std::sync::{Mutex, MutexGuard, PoisonError};

use wgpu::{
    BindGroup, Buffer, BufferUsages, CommandEncoder, ComputePass, ComputePassTimestampWrites,
    ComputePipeline, Device, Queue, SubmissionIndex,
};

use crate::kernels::{self, Slot};

const SOURCE: &str = "
    struct Counter { sum: u32, number: u32 }
    @group(0) @binding(0) var<storage, read_write> counter: Counter;
    @compute @workgroup_size(1) fn crowd_count() { counter.sum += counter.number; }";
const SLOTS: [Slot; 1] = [Slot::Write];
/// The bytes of the sum. The submission's number follows it in the buffer.
pub(crate) const SUM_BYTES: u64 = 4;

pub(crate) struct CompletionCounter {
    device: Device,
    queue: Queue,
    buffer: Buffer,
    bindings: BindGroup,
    pipeline: ComputePipeline,
    /// The lock is held while submitting, so that the queue has the order of the numbers.
    expected: Mutex<ExpectedCount>,
}

/// The host's own count, which the device's must match.
#[derive(Default)]
pub(crate) struct ExpectedCount {
    pub(crate) submissions: u32,
    sum: u32,
    /// The submission that the system is to kill.
    #[cfg(test)]
    pub(crate) to_kill: Option<u32>,
}

/// A submission that is being recorded.
pub(crate) struct Recording<'a> {
    /// The encoder, for copies. Passes must go through [`pass`](Self::pass), to be counted.
    pub(crate) encoder: CommandEncoder,
    completion: &'a CompletionCounter,
    passes: u32,
}

impl Recording<'_> {
    /// Records a compute pass. The pass counts itself, since Metal kills each pass separately.
    pub(crate) fn pass(
        &mut self,
        timestamp_writes: Option<ComputePassTimestampWrites<'_>>,
        record: impl FnOnce(&mut ComputePass<'_>),
    ) {
        let descriptor = wgpu::ComputePassDescriptor { label: Some("crowd"), timestamp_writes };
        let mut pass = self.encoder.begin_compute_pass(&descriptor);
        record(&mut pass);
        pass.set_pipeline(&self.completion.pipeline);
        pass.set_bind_group(0, &self.completion.bindings, &[]);
        pass.dispatch_workgroups(1, 1, 1);
        self.passes += 1;
    }
}

impl CompletionCounter {
    pub(crate) fn new(device: &Device, queue: &Queue) -> Self {
        let buffer = device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("the count of finished work"),
            size: 2 * SUM_BYTES,
            usage: BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        // The sum does not start at 0, which is what a read-back that was killed would show.
        let expected = ExpectedCount { sum: 1, ..ExpectedCount::default() };
        queue.write_buffer(&buffer, 0, bytemuck::bytes_of(&expected.sum));
        Self {
            device: device.clone(),
            queue: queue.clone(),
            bindings: kernels::bind(device, &SLOTS, [&buffer]),
            pipeline: kernels::pipeline(device, &kernels::module(device, SOURCE), "count", &SLOTS),
            buffer,
            expected: Mutex::new(expected),
        }
    }

    pub(crate) fn expected(&self) -> MutexGuard<'_, ExpectedCount> {
        self.expected.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Submits work that the device is to count.
    pub(crate) fn submit(&self, record: impl FnOnce(&mut Recording<'_>)) -> SubmissionIndex {
        let encoder = self.device.create_command_encoder(&Default::default());
        let mut recording = Recording { encoder, completion: self, passes: 0 };
        record(&mut recording);
        if recording.passes == 0 {
            recording.pass(None, |_| {});
        }
        self.submit_counted(recording.encoder, recording.passes).0
    }

    /// Submits copies, and after them one of the device's sum to `offset` in `staging`. Also returns
    /// what that sum must be.
    pub(crate) fn submit_read(
        &self,
        mut copies: CommandEncoder,
        staging: &Buffer,
        offset: u64,
    ) -> (SubmissionIndex, u32) {
        copies.copy_buffer_to_buffer(&self.buffer, 0, staging, offset, SUM_BYTES);
        self.submit_counted(copies, 0)
    }

    fn submit_counted(&self, encoder: CommandEncoder, passes: u32) -> (SubmissionIndex, u32) {
        let commands = Some(encoder.finish());
        let mut expected = self.expected();
        expected.submissions = expected.submissions.wrapping_add(1);
        if passes > 0 {
            self.queue.write_buffer(
                &self.buffer,
                SUM_BYTES,
                bytemuck::bytes_of(&expected.submissions),
            );
            expected.sum = expected.sum.wrapping_add(expected.submissions.wrapping_mul(passes));
        }
        #[cfg(test)]
        let commands = commands.filter(|_| expected.to_kill != Some(expected.submissions));
        (self.queue.submit(commands), expected.sum)
    }
}

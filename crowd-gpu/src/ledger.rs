//! Has the device count the work that it finishes, since a driver's word for that is not enough.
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
    struct Ledger { sum: u32, number: u32 }
    @group(0) @binding(0) var<storage, read_write> ledger: Ledger;
    @compute @workgroup_size(1) fn crowd_count() { ledger.sum += ledger.number; }";
const SLOTS: [Slot; 1] = [Slot::Write];
/// The bytes of the sum, which the number follows.
pub(crate) const SUM_BYTES: u64 = 4;

pub(crate) struct Ledger {
    device: Device,
    queue: Queue,
    buffer: Buffer,
    bindings: BindGroup,
    pipeline: ComputePipeline,
    /// It is held while submitting, so that the queue has the same order.
    account: Mutex<Account>,
}

/// The host's side.
#[derive(Default)]
pub(crate) struct Account {
    pub(crate) submissions: u32,
    sum: u32,
    /// The submission that the system is to kill.
    #[cfg(test)]
    pub(crate) doomed: Option<u32>,
}

/// A submission that is being recorded.
pub(crate) struct Recording<'a> {
    /// For copies. Passes go through [`pass`](Self::pass), to be counted.
    pub(crate) encoder: CommandEncoder,
    ledger: &'a Ledger,
    passes: u32,
}

impl Recording<'_> {
    /// Records a compute pass. Its count is made within it, since Metal kills each pass by itself.
    pub(crate) fn pass(
        &mut self,
        timestamp_writes: Option<ComputePassTimestampWrites<'_>>,
        record: impl FnOnce(&mut ComputePass<'_>),
    ) {
        let descriptor = wgpu::ComputePassDescriptor { label: Some("crowd"), timestamp_writes };
        let mut pass = self.encoder.begin_compute_pass(&descriptor);
        record(&mut pass);
        pass.set_pipeline(&self.ledger.pipeline);
        pass.set_bind_group(0, &self.ledger.bindings, &[]);
        pass.dispatch_workgroups(1, 1, 1);
        self.passes += 1;
    }
}

impl Ledger {
    pub(crate) fn new(device: &Device, queue: &Queue) -> Self {
        let buffer = device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("the count of finished work"),
            size: 2 * SUM_BYTES,
            usage: BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        // The sum does not start at 0, which is what a read-back that was killed would show.
        let account = Account { sum: 1, ..Account::default() };
        queue.write_buffer(&buffer, 0, bytemuck::bytes_of(&account.sum));
        Self {
            device: device.clone(),
            queue: queue.clone(),
            bindings: kernels::bind(device, &SLOTS, [&buffer]),
            pipeline: kernels::pipeline(device, &kernels::module(device, SOURCE), "count", &SLOTS),
            buffer,
            account: Mutex::new(account),
        }
    }

    pub(crate) fn account(&self) -> MutexGuard<'_, Account> {
        self.account.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Submits work that the device is to count.
    pub(crate) fn submit(&self, record: impl FnOnce(&mut Recording<'_>)) -> SubmissionIndex {
        let encoder = self.device.create_command_encoder(&Default::default());
        let mut recording = Recording { encoder, ledger: self, passes: 0 };
        record(&mut recording);
        if recording.passes == 0 {
            recording.pass(None, |_| {});
        }
        self.enter(recording.encoder, recording.passes).0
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
        self.enter(copies, 0)
    }

    fn enter(&self, encoder: CommandEncoder, passes: u32) -> (SubmissionIndex, u32) {
        let commands = Some(encoder.finish());
        let mut account = self.account();
        account.submissions = account.submissions.wrapping_add(1);
        if passes > 0 {
            self.queue.write_buffer(
                &self.buffer,
                SUM_BYTES,
                bytemuck::bytes_of(&account.submissions),
            );
            account.sum = account.sum.wrapping_add(account.submissions.wrapping_mul(passes));
        }
        #[cfg(test)]
        let commands = commands.filter(|_| account.doomed != Some(account.submissions));
        (self.queue.submit(commands), account.sum)
    }
}

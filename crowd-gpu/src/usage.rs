//! Counts what a backend asks of its device.

use std::time::Duration;

use wgpu::{Buffer, BufferUsages, QuerySet};

use crate::{Error, Gpu, Result};

/// What a backend has asked of its device so far. The building of fields is not counted.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Usage {
    /// The steps that were submitted.
    pub steps: u64,
    /// The submissions that held those steps.
    pub submissions: u64,
    /// The dispatches in those submissions.
    pub dispatches: u64,
    /// How many times the whole crowd was uploaded.
    pub loads: u64,
    /// Bytes from the host to the device.
    pub uploaded: u64,
    /// Bytes from the device to the host.
    pub read_back: u64,
    /// Bytes in the backend's buffers now.
    pub memory: u64,
    /// Each pass's name and time, if the backend is [timed](crate::GpuBackend::timed).
    pub passes: Vec<(&'static str, Duration)>,
}

/// Times passes with timestamp queries.
pub(crate) struct Timer {
    queries: QuerySet,
    resolved: Buffer,
}

impl Timer {
    pub(crate) fn new(gpu: &Gpu) -> Result<Self> {
        if !gpu.device().features().contains(wgpu::Features::TIMESTAMP_QUERY) {
            return Err(Error::Unsupported {
                part: "the timing of passes".into(),
                advice: "request the device with wgpu's TIMESTAMP_QUERY feature, or leave it untimed",
            });
        }
        let count = wgpu::QUERY_SET_MAX_QUERIES;
        let descriptor =
            wgpu::QuerySetDescriptor { label: None, ty: wgpu::QueryType::Timestamp, count };
        let usage = BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC;
        gpu.checked(|| {
            let resolved = gpu.buffer("the timestamps", 8 * u64::from(count), usage)?;
            Ok(Self { queries: gpu.device().create_query_set(&descriptor), resolved })
        })
    }

    /// The timestamps to write round the pass with this index in its submission.
    pub(crate) fn timestamp_writes(&self, pass: u32) -> wgpu::ComputePassTimestampWrites<'_> {
        wgpu::ComputePassTimestampWrites {
            query_set: &self.queries,
            beginning_of_pass_write_index: Some(2 * pass),
            end_of_pass_write_index: Some(2 * pass + 1),
        }
    }

    /// Waits for the last submission, whose passes had these names, and adds up their times.
    pub(crate) fn collect(
        &self,
        gpu: &Gpu,
        names: &[&'static str],
        usage: &mut Usage,
    ) -> Result<()> {
        let count = 2 * names.len() as u32;
        gpu.submit(|work| {
            work.encoder.resolve_query_set(&self.queries, 0..count, &self.resolved, 0)
        });
        let words = gpu.read(&[(&self.resolved, 0..8 * u64::from(count))])?;
        let period = f64::from(gpu.queue().get_timestamp_period());
        for (&name, [start, end]) in
            names.iter().zip(bytemuck::pod_collect_to_vec::<_, [u64; 2]>(&words))
        {
            let time = Duration::from_nanos((end.saturating_sub(start) as f64 * period) as u64);
            match usage.passes.iter_mut().find(|pass| pass.0 == name) {
                Some(pass) => pass.1 += time,
                None => usage.passes.push((name, time)),
            }
        }
        Ok(())
    }
}

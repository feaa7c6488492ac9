//! A device, with calls that return its errors instead of panicking.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::fmt;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, mpsc};
use std::time::{Duration, Instant};

use wgpu::{Buffer, BufferUsages, ComputePipeline, ErrorFilter, ShaderModule, SubmissionIndex};

use crate::completion::{CompletionCounter, Recording, SUM_BYTES};
use crate::kernels::{self, Compiled, ENTRY_BYTES, Slot};
use crate::{Error, Result};

/// A wgpu device and its queue, with the shaders that have been compiled for it. Clones share all
/// three, so keep one for all your simulations.
///
/// ```no_run
/// use crowd_gpu::{Gpu, GpuBackend};
///
/// let gpu = Gpu::new()?;
/// let first = GpuBackend::on(&gpu)?;
/// let second = GpuBackend::on(&gpu)?;
/// # Ok::<(), crowd_gpu::Error>(())
/// ```
#[derive(Clone)]
pub struct Gpu {
    device: wgpu::Device,
    queue: wgpu::Queue,
    /// Why the device was lost, once that is known.
    loss: Arc<OnceLock<String>>,
    /// The shaders that have been compiled, by their source.
    compiled: Arc<Mutex<HashMap<String, Compiled>>>,
    /// The counter is made at the first submission, where errors are being caught.
    completion: Arc<OnceLock<CompletionCounter>>,
}

impl Gpu {
    /// Opens the machine's most powerful GPU, with buffers as large as it allows. wgpu's
    /// environment variables `WGPU_BACKEND` and `WGPU_POWER_PREF` choose another.
    ///
    /// # Errors
    /// If there is none, or it is too weak.
    pub fn new() -> Result<Self> {
        let no_adapter = |cause: &dyn fmt::Display| Error::NoAdapter { cause: cause.to_string() };
        let instance =
            wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
        let power_preference =
            wgpu::PowerPreference::from_env().unwrap_or(wgpu::PowerPreference::HighPerformance);
        let options = wgpu::RequestAdapterOptions { power_preference, ..Default::default() };
        let adapter = pollster::block_on(instance.request_adapter(&options))
            .map_err(|cause| no_adapter(&cause))?;
        let descriptor = wgpu::DeviceDescriptor {
            label: Some("crowd"),
            required_features: adapter.features() & wgpu::Features::TIMESTAMP_QUERY,
            required_limits: adapter.limits(),
            ..Default::default()
        };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor))
            .map_err(|cause| no_adapter(&cause))?;
        let gpu = Self::with_device(device, queue)?;
        let loss = gpu.loss.clone();
        gpu.device.set_device_lost_callback(move |reason, message| {
            _ = loss.set(if message.is_empty() { format!("{reason:?}") } else { message });
        });
        Ok(gpu)
    }

    /// Uses the host's own device, which needs no feature and no more than WebGPU's default limits.
    /// The device's callbacks and error handler are left alone.
    ///
    /// # Errors
    /// If its limits are too low.
    pub fn with_device(device: wgpu::Device, queue: wgpu::Queue) -> Result<Self> {
        let limits = device.limits();
        macro_rules! at_least {
            ($($limit:ident: $needs:expr),*) => { [$((stringify!($limit), limits.$limit, $needs)),*] };
        }
        let needed = at_least![
            max_storage_buffers_per_shader_stage: 8,
            max_uniform_buffers_per_shader_stage: 3,
            max_dynamic_uniform_buffers_per_pipeline_layout: 1,
            max_compute_invocations_per_workgroup: 256,
            max_compute_workgroup_size_x: 256,
            max_compute_workgroup_storage_size: 4096,
            max_compute_workgroups_per_dimension: 65_535
        ];
        if let Some((limit, has, needs)) = needed.into_iter().find(|(_, has, needs)| has < needs) {
            return Err(Error::WeakDevice { limit, has, needs });
        }
        Ok(Self {
            device,
            queue,
            loss: Arc::default(),
            compiled: Arc::default(),
            completion: Arc::default(),
        })
    }

    /// The device.
    pub fn device(&self) -> &wgpu::Device {
        &self.device
    }

    /// The device's queue. What a host submits there runs after the steps that came before.
    pub fn queue(&self) -> &wgpu::Queue {
        &self.queue
    }

    /// The most bytes in one storage buffer. Shaders index words with 32 bits.
    pub(crate) fn buffer_limit(&self) -> u64 {
        let limits = self.device.limits();
        limits.max_storage_buffer_binding_size.min(limits.max_buffer_size).min(1 << 31) & !15
    }

    /// Runs `work`, and returns any error that the device reports meanwhile.
    pub(crate) fn checked<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let [internal, validation, memory] =
            [ErrorFilter::Internal, ErrorFilter::Validation, ErrorFilter::OutOfMemory]
                .map(|filter| self.device.push_error_scope(filter));
        let outcome = work();
        let reported = [memory, validation, internal].map(|scope| pollster::block_on(scope.pop()));
        if let Some(cause) = self.loss.get() {
            return Err(Error::lost(cause));
        }
        match reported.into_iter().flatten().next() {
            None => outcome,
            Some(wgpu::Error::OutOfMemory { .. }) => Err(Error::OutOfMemory),
            // A lost device says nothing of itself, and what is made on it is then invalid.
            Some(_) if self.is_lost() => Err(Error::lost("it no longer answers")),
            Some(error) => Err(Error::Driver { message: error.to_string() }),
        }
    }

    fn is_lost(&self) -> bool {
        let scope = self.device.push_error_scope(ErrorFilter::Validation);
        let read = self.storage("a probe", 4).and_then(|probe| self.read(&[(&probe, 0..4)]));
        pollster::block_on(scope.pop()).is_some() || read.is_err()
    }

    pub(crate) fn buffer(
        &self,
        what: &'static str,
        bytes: u64,
        usage: BufferUsages,
    ) -> Result<Buffer> {
        let size = bytes.max(64).next_multiple_of(16);
        let most = match usage.contains(BufferUsages::STORAGE) {
            true => self.buffer_limit(),
            false => self.device.limits().max_buffer_size,
        };
        if size > most {
            return Err(Error::TooLarge { what, bytes, most });
        }
        let usage = usage | BufferUsages::COPY_DST;
        let descriptor =
            wgpu::BufferDescriptor { label: Some(what), size, usage, mapped_at_creation: false };
        Ok(self.device.create_buffer(&descriptor))
    }

    /// Creates a storage buffer that is filled with zeros.
    pub(crate) fn storage(&self, what: &'static str, bytes: u64) -> Result<Buffer> {
        self.buffer(what, bytes, BufferUsages::STORAGE | BufferUsages::COPY_SRC)
    }

    pub(crate) fn storage_of(&self, what: &'static str, words: &[u32]) -> Result<Buffer> {
        let buffer = self.storage(what, 4 * words.len() as u64)?;
        self.write(&buffer, 0, words);
        Ok(buffer)
    }

    /// Queues a write, which takes effect before the next submission. Returns the number of bytes.
    pub(crate) fn write(&self, buffer: &Buffer, offset: u64, values: &[impl bytemuck::Pod]) -> u64 {
        if !values.is_empty() {
            self.queue.write_buffer(buffer, offset, bytemuck::cast_slice(values));
        }
        size_of_val(values) as u64
    }

    /// Fills a [`Slot::Entry`]'s buffer from its start. Returns the number of bytes.
    pub(crate) fn write_entries<T: bytemuck::Pod>(&self, buffer: &Buffer, entries: &[T]) -> u64 {
        let mut bytes = vec![0; entries.len() * ENTRY_BYTES as usize];
        for (bytes, entry) in bytes.chunks_mut(ENTRY_BYTES as usize).zip(entries) {
            bytes[..size_of::<T>()].copy_from_slice(bytemuck::bytes_of(entry));
        }
        self.write(buffer, 0, &bytes)
    }

    pub(crate) fn module(&self, source: &str) -> Result<ShaderModule> {
        self.checked(|| Ok(kernels::module(&self.device, source)))
    }

    /// The pipeline for an entry point, compiled on first use. One source must always come with the
    /// same slots.
    pub(crate) fn kernel(
        &self,
        source: &str,
        entry: &'static str,
        slots: &[Slot],
    ) -> Result<ComputePipeline> {
        let mut by_source = self.compiled.lock().unwrap_or_else(PoisonError::into_inner);
        let compiled = match by_source.entry(source.to_owned()) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                new.insert(Compiled { module: self.module(source)?, pipelines: HashMap::new() })
            }
        };
        if let Some(pipeline) = compiled.pipelines.get(entry) {
            return Ok(pipeline.clone());
        }
        let pipeline =
            self.checked(|| Ok(kernels::pipeline(&self.device, &compiled.module, entry, slots)))?;
        compiled.pipelines.insert(entry, pipeline.clone());
        Ok(pipeline)
    }

    fn completion(&self) -> &CompletionCounter {
        self.completion.get_or_init(|| CompletionCounter::new(&self.device, &self.queue))
    }

    /// Submits work without waiting for it. The next [read](Self::read) fails unless the device has
    /// done all of it.
    pub(crate) fn submit(&self, record: impl FnOnce(&mut Recording<'_>)) -> SubmissionIndex {
        self.completion().submit(record)
    }

    /// Submits work and returns how long it took. Earlier work is waited for first, so as not to
    /// count.
    pub(crate) fn submit_timed(&self, record: impl FnOnce(&mut Recording<'_>)) -> Result<Duration> {
        self.wait_for(None)?;
        let started = Instant::now();
        self.wait_for(Some(self.submit(record)))?;
        Ok(started.elapsed())
    }

    /// Waits for a submission, or with `None` for all that has been submitted.
    pub(crate) fn wait_for(&self, submission_index: Option<SubmissionIndex>) -> Result<()> {
        let wait = wgpu::PollType::Wait { submission_index, timeout: None };
        // wgpu panics if the device is lost while it waits.
        let outcome = catch_unwind(AssertUnwindSafe(|| self.device.poll(wait)));
        outcome.map_err(|_| Error::lost("it failed while at work"))?.map(drop).map_err(Error::lost)
    }

    /// Waits for the device, and returns these ranges of bytes, one after another. It fails if the device
    /// has left any work undone.
    pub(crate) fn read(&self, parts: &[(&Buffer, Range<u64>)]) -> Result<Vec<u32>> {
        let bytes: u64 = parts.iter().map(|(_, range)| range.end - range.start).sum();
        if bytes == 0 {
            return Ok(Vec::new());
        }
        let staging = self.buffer("a read-back", bytes + SUM_BYTES, BufferUsages::MAP_READ)?;
        let mut copies = self.device.create_command_encoder(&Default::default());
        let mut offset = 0;
        for (buffer, Range { start, end }) in parts {
            copies.copy_buffer_to_buffer(buffer, *start, &staging, offset, end - start);
            offset += end - start;
        }
        let (submission, sum) = self.completion().submit_read(copies, &staging, offset);
        let bytes = bytes + SUM_BYTES;
        let (sender, receiver) = mpsc::channel();
        staging.map_async(wgpu::MapMode::Read, ..bytes, move |outcome| _ = sender.send(outcome));
        self.wait_for(Some(submission))?;
        // Another thread's poll may be the one that calls back.
        receiver.recv().map_err(Error::lost)?.map_err(Error::lost)?;
        let view = staging.get_mapped_range(..bytes).map_err(Error::lost)?;
        let mut words: Vec<u32> = bytemuck::pod_collect_to_vec(&view);
        if words.pop() != Some(sum) {
            let cause =
                "it left work undone, as when the system ends a submission that takes too long";
            return Err(Error::lost(self.loss.get_or_init(|| cause.into())));
        }
        Ok(words)
    }
}

impl fmt::Debug for Gpu {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let wgpu::AdapterInfo { name, backend, .. } = self.device.adapter_info();
        write!(f, "{name} on {backend:?}")
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use crowd_core::{Group, Plan, Polygon, Simulation};
    use crowd_fields::{Backflow, Velocity};

    use crate::{Error, Gpu, GpuBackend};

    /// Floods a field, and makes three steps ahead and three with a read-back each. Notes the state's
    /// hash after each read.
    fn run(gpu: &Gpu, hashes: &mut Vec<u64>) -> crowd_core::Result<()> {
        let plan = Plan::new([Polygon::rectangle(0.0, 0.0, 6.0, 3.0)?])?;
        let mut simulation = Simulation::builder(plan, Backflow::default(), Velocity::default())
            .backend(GpuBackend::on(gpu)?)
            .exit("east", Polygon::rectangle(5.0, 0.0, 6.0, 3.0)?)
            .group(Group::within(Polygon::rectangle(0.0, 0.0, 2.0, 3.0)?, 5))
            .build()?;
        simulation.run_ahead(3)?;
        for _ in 0..3 {
            let before = simulation.world().time();
            let outcome = simulation.step();
            // The steps ahead may have been read before the failure.
            assert!(outcome.is_ok() || hashes.is_empty() || simulation.world().time() == before);
            outcome?;
            hashes.push(simulation.world().state_hash());
        }
        Ok(())
    }

    #[test]
    fn whichever_submission_is_killed_in_silence_the_device_counts_as_lost() {
        let Ok(first) = Gpu::new() else {
            return assert!(std::env::var("CROWD_GPU").as_deref() != Ok("required"));
        };
        let mut expected = Vec::new();
        run(&first, &mut expected).unwrap();
        let mut kills = 0;
        for to_kill in 1.. {
            let mut gpu = Gpu::with_device(first.device().clone(), first.queue().clone()).unwrap();
            gpu.compiled = Arc::clone(&first.compiled);
            gpu.completion().expected().to_kill = Some(to_kill);
            let mut hashes = Vec::new();
            let outcome = run(&gpu, &mut hashes);
            if gpu.completion().expected().submissions < to_kill {
                break;
            }
            let error = outcome.expect_err("a submission was killed");
            assert!(
                matches!(Error::within(&error), Some(Error::Lost { .. })),
                "{to_kill}: {error}"
            );
            assert!(expected.starts_with(&hashes), "{to_kill}");
            kills += 1;
        }
        assert!(kills > 15, "{kills}");
    }
}

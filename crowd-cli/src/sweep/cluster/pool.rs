//! Makes runs in the background, so that a rank can go on answering.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};

use crowd_scenario::internal::{Job, JobResult, Worker};

use crate::interrupt;

/// Some workers, each with one job at most. Dropping it stops their runs.
pub(super) struct WorkerPool {
    size: usize,
    /// Workers are started only when they are needed.
    idle: Vec<Worker>,
    busy: usize,
    sender: mpsc::Sender<(Worker, Option<JobResult>)>,
    receiver: mpsc::Receiver<(Worker, Option<JobResult>)>,
    is_stopped: Arc<AtomicBool>,
}

impl WorkerPool {
    pub(super) fn new(size: usize) -> Self {
        let (sender, receiver) = mpsc::channel();
        Self { size, idle: Vec::new(), busy: 0, sender, receiver, is_stopped: Arc::default() }
    }

    pub(super) fn has_room(&self) -> bool {
        self.busy < self.size
    }

    pub(super) fn start(&mut self, job: &Job) -> Result<(), String> {
        let worker =
            self.idle.pop().map_or_else(Worker::new, Ok).map_err(|error| error.to_string())?;
        let job = job.clone();
        let sender = self.sender.clone();
        let is_stopped = self.is_stopped.clone();
        let run = move || {
            let is_over = || is_stopped.load(Ordering::Relaxed) || interrupt::is_asked();
            let done = worker.run(&job, &is_over);
            // Nobody listens once the pool has been dropped.
            _ = sender.send((worker, done));
        };
        std::thread::Builder::new().spawn(run).map_err(|error| error.to_string())?;
        self.busy += 1;
        Ok(())
    }

    /// Takes a run that has ended, if there is one, without waiting.
    pub(super) fn take_result(&mut self) -> Option<JobResult> {
        self.receiver.try_iter().find_map(|(worker, done)| {
            self.idle.push(worker);
            self.busy -= 1;
            done
        })
    }
}

impl Drop for WorkerPool {
    fn drop(&mut self) {
        self.is_stopped.store(true, Ordering::Relaxed);
    }
}

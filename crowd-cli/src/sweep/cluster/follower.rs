//! What a rank other than 0 does.

use std::path::PathBuf;
use std::time::Duration;

use crowd_scenario::internal::{Job, fingerprints};
use crowd_scenario::{Models, ScenarioFile};

use super::link::Link;
use super::pool::WorkerPool;
use super::{Reply, Request};
use crate::failure::Failure;
use crate::interrupt;

/// How long a rank waits for a request before it looks at its runs again.
const PAUSE: Duration = Duration::from_millis(1);

struct Follower {
    pool: WorkerPool,
    models: Models,
    /// The last scenario and its fingerprint. The next one takes over its cache of plans.
    case: Option<(u64, ScenarioFile)>,
}

/// Makes the runs that rank 0 requests, until that ends the sweep or falls silent.
pub(super) fn work(link: &mut Link, threads: usize, models: &Models) -> Result<(), Failure> {
    interrupt::catch();
    link.send(0, &Reply::Ready { threads });
    // A rank that stops working still stays to the end, since a launcher ends all when one leaves.
    let mut at_work =
        Some(Follower { pool: WorkerPool::new(threads), models: models.clone(), case: None });
    loop {
        let request = link.receive::<Request>(PAUSE).map(|(_, request)| request);
        match request {
            Some(Some(Request::End)) => return Ok(()),
            Some(Some(Request::Stop)) => at_work = None,
            None if link.is_silent(0) => {
                return Err(Failure::Other(format!(
                    "rank {} has heard nothing from rank 0 for {} s; the same command goes on with the sweep",
                    link.rank(),
                    link.timeout().as_secs()
                )));
            }
            _ => {}
        }
        let Some(follower) = &mut at_work else { continue };
        while let Some(done) = follower.pool.take_result() {
            link.send(0, &Reply::Done(done));
        }
        let outcome = match request {
            _ if interrupt::is_asked() => Err("got a signal to stop".into()),
            Some(Some(Request::Case { fingerprint, path, text })) => {
                follower.take_case(fingerprint, path, text)
            }
            Some(Some(Request::Run { index, seed })) => follower.start(index, seed),
            Some(None) => Err("ran another version of crowd".into()),
            _ => Ok(()),
        };
        if let Err(cause) = outcome {
            link.send(0, &Reply::Unable { cause });
            at_work = None;
        }
    }
}

impl Follower {
    /// Takes the scenario of the next runs. Fails if it would not give here what it gives on rank 0.
    fn take_case(&mut self, fingerprint: u64, path: PathBuf, text: String) -> Result<(), String> {
        let file = match &self.case {
            Some((_, last)) => last.with_text(text),
            None => ScenarioFile::new(path, text).models(self.models.clone()).caching(),
        };
        if fingerprints(std::slice::from_ref(&file)) == [fingerprint] {
            self.case = Some((fingerprint, file));
            return Ok(());
        }
        let unreadable = file.inputs().into_iter().find(|path| std::fs::File::open(path).is_err());
        Err(match unreadable {
            Some(path) => format!("could not read {}", path.display()),
            None => "had other files than rank 0, or another version of crowd".into(),
        })
    }

    fn start(&mut self, index: usize, seed: u64) -> Result<(), String> {
        let (fingerprint, file) = self.case.clone().ok_or("was sent no scenario")?;
        self.pool
            .start(&Job { index, seed, fingerprint, file })
            .map_err(|error| format!("could not start a thread ({error})"))
    }
}

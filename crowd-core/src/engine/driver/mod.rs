//! Has a [`Backend`] make the steps, and takes over for those that need the engine.

mod replay;
mod session;

use session::BackendSession;

use super::cursor::StepCursor;
use super::phases::StepStart;
use crate::backend::{Backend, Progress, Report, Step};
use crate::time::INSTANT;
use crate::world::is_review_tick;
use crate::{Engine, Error, Result};

/// The most steps that a backend is given at once.
const LONGEST_RUN: u32 = 256;
/// Just after a load a backend is given this many at most, since those after a halt are wasted.
const FIRST_RUN: u32 = 8;

/// Keeps time for a backend, and passes the crowd between it and the engine.
pub(crate) struct BackendDriver {
    pub(crate) backend: Box<dyn Backend>,
    next: StepCursor,
    session: Option<BackendSession>,
    /// Whether the engine must begin the next step, for a reason that its state does not show.
    is_called: bool,
    /// Whether the engine has begun that step, and the backend has yet to make it.
    is_begun: bool,
    report: Report,
    steps: Vec<Step>,
}

impl BackendDriver {
    /// Loads the crowd at once, so that a backend which cannot take it says so now.
    pub(crate) fn new(
        engine: &mut Engine,
        mut backend: Box<dyn Backend>,
        interval: f64,
        is_called: bool,
    ) -> Result<Self> {
        let parts = engine.parts_in(interval, engine.world.fastest);
        let tick = (engine.world.time / interval).round() as u64;
        let number = engine.world.steps;
        let next = StepCursor { interval, tick, part: 0, parts, number };

        BackendSession::new(engine, &mut *backend, next, true)?;
        let (report, steps) = Default::default();
        Ok(Self { backend, next, session: None, is_called, is_begun: false, report, steps })
    }

    /// Puts all of the state where a checkpoint finds it. Returns whether the engine begins the next step.
    pub(crate) fn prepare_to_save(&mut self, engine: &mut Engine) -> Result<bool> {
        self.fetch(engine)?;
        if self.is_begun || self.next.part > 0 {
            return Err(Error::checkpoint(
                "cannot be made in the middle of a step that has failed",
            ));
        }
        self.backend.store(&engine.world, &mut *engine.movement)?;
        Ok(self.is_called)
    }

    /// Has the engine begin the next step, because the host has changed something.
    pub(crate) fn call_engine(&mut self) {
        self.is_called = true;
    }

    /// Starts `ticks` more of the clock's steps.
    pub(crate) fn run_ahead(&mut self, engine: &mut Engine, ticks: u64) -> Result<()> {
        let last = self.next.tick.saturating_add(ticks);
        while self.next.tick < last {
            self.run_once(engine, last, false)?;
        }
        Ok(())
    }

    pub(crate) fn run_until(&mut self, engine: &mut Engine, time: f64) -> Result<()> {
        let last = ((time - INSTANT) / self.next.interval).ceil() as u64;
        self.fetch(engine)?;
        while self.next.tick < last {
            let is_current =
                self.session.as_ref().is_none_or(|session| session.fetched == session.made);
            if self.next.part == 0 {
                if is_current && engine.is_finished() {
                    break;
                }
                engine.drop_old_events();
            }
            self.run_once(engine, last, true)?;
            if !self.can_go_on() {
                self.fetch(engine)?;
            }
        }
        self.fetch(engine)
    }

    /// Brings the world up to date with the steps that the backend has made.
    pub(crate) fn fetch(&mut self, engine: &mut Engine) -> Result<()> {
        let Some(session) = self.session.as_mut().filter(|session| session.fetched < session.made)
        else {
            return Ok(());
        };
        self.report.people.clear();
        self.report.events.clear();
        self.backend.fetch(&mut self.report)?;
        session.replay(engine, &mut self.report)
    }

    fn can_go_on(&self) -> bool {
        !self.is_called && self.session.as_ref().is_some_and(|session| session.made < session.limit)
    }

    /// Makes at least one step, and as many as need nothing of the engine before tick `last`.
    fn run_once(&mut self, engine: &mut Engine, last: u64, may_end: bool) -> Result<()> {
        let first_new = engine.events.len();
        self.review_extremes(engine)?;
        if !self.can_go_on() || engine.must_begin(&*self.backend, self.next) {
            self.lend(engine)?;
        }
        let Some(session) = &mut self.session else { return Ok(()) };
        let is_watched = !engine.observers.is_empty();
        let longest = if is_watched || self.is_called {
            1
        } else {
            session.made.clamp(FIRST_RUN, LONGEST_RUN)
        };
        self.steps.clear();
        for index in 0..longest.min(session.limit - session.made) {
            let step = self.next.after(index);
            if index > 0
                && (step.tick >= last
                    || engine.must_begin(&*self.backend, step)
                    || needs_review(engine, step))
            {
                break;
            }
            self.steps.push(Step {
                number: step.number,
                start: step.start(),
                dt: step.dt() as f32,
                admits: index > 0 || !self.is_begun,
                may_end: may_end && session.is_last && step.after(1).part == 0,
            });
        }
        let progress = self.backend.run(&self.steps)?;

        let made = progress.steps().clamp(1, self.steps.len()) as u32;
        self.next = self.next.after(made);
        self.is_begun = false;
        session.made += made;
        if !matches!(progress, Progress::Made(_)) {
            session.limit = session.made;
        }
        self.is_called |= matches!(progress, Progress::Called(_));
        if is_watched {
            self.fetch(engine)?;
            engine.notify_observers(first_new);
        }
        Ok(())
    }

    /// Has the engine forget those who have gone, and ends the session if that makes steps cheaper.
    fn review_extremes(&mut self, engine: &mut Engine) -> Result<()> {
        let next = self.next;
        if next.part > 0 || self.is_begun || self.can_go_on() && !needs_review(engine, next) {
            return Ok(());
        }
        self.fetch(engine)?;
        if engine.review_extremes(next.start(), next.span())
            || engine.parts_in(next.span(), engine.world.fastest) != next.parts
        {
            self.session = None;
        }
        Ok(())
    }

    /// Takes the crowd back, begins the next step if that is the engine's to do, and lends it again.
    fn lend(&mut self, engine: &mut Engine) -> Result<()> {
        self.fetch(engine)?;
        self.session = None;
        if self.next.part == 0 && !self.is_begun {
            self.next.parts = engine.parts_in(self.next.span(), engine.world.fastest);
        }
        // A step is begun only once, even if its load has failed.
        if !self.is_begun && (self.is_called || engine.must_begin(&*self.backend, self.next)) {
            let immobilised = engine.world.counts.immobilised;
            let backend = Some(&mut *self.backend);
            engine.begin_step(StepStart {
                end: self.next.end(),
                dt: self.next.dt() as f32,
                backend,
            });
            // Routes are led round those who have been stopped at the step after.
            self.is_called = engine.world.counts.immobilised != immobilised;
            self.is_begun = true;
        }
        self.session =
            Some(BackendSession::new(engine, &mut *self.backend, self.next, self.is_begun)?);
        Ok(())
    }
}

/// Whether the crowd must be fetched before `step`, to see if a fast or large person has gone.
fn needs_review(engine: &Engine, step: StepCursor) -> bool {
    step.part == 0
        && is_review_tick(step.start(), step.span())
        && (step.parts > engine.parts_in(step.span(), 0.0) || engine.world.has_large_body())
}

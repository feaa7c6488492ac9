//! The host's loop: it takes commands, steps the simulation in time with the clock, and shows the result.

use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use crowd_core::{Agent, AgentId, Goal, Notice, Result, Simulation};
use crowd_gpu::GpuBackend;
use crowd_scenario::Scenario;
use crowd_situations::Situations;

use super::avatar::Avatar;
use super::loader::Loader;
use super::{Command, Crowd, Overlay, Scenery, View};

/// The longest that the worker steps before it takes commands again.
const SLICE: Duration = Duration::from_millis(30);
/// How long the worker waits for a command when there is nothing to do.
const IDLE_WAIT: Duration = Duration::from_millis(8);
/// How often a GPU's crowd is read back for the counts, and an overlay is painted at most.
const REFRESH_INTERVAL: Duration = Duration::from_millis(300);

#[derive(Default)]
pub(super) struct Worker {
    loader: Loader,
    view: View,
    speed: f64,
    overlay: Overlay,
    run: Option<Run>,
}

struct Run {
    scenario: Scenario,
    /// The simulated time that the wall clock asks for.
    target_time: f64,
    /// The length of the last step, in seconds.
    step: f64,
    avatar: Avatar,
    inspected: Option<AgentId>,
    is_view_stale: bool,
    is_overlay_stale: bool,
    next_refresh: Instant,
}

impl Worker {
    pub(super) fn run(mut self, commands: &Receiver<Command>, shared: &Mutex<View>) {
        let mut last = Instant::now();
        loop {
            let is_behind =
                self.run.as_ref().is_some_and(|run| run.target_time > self.view.time + 1e-6);
            let first =
                match commands.recv_timeout(if is_behind { Duration::ZERO } else { IDLE_WAIT }) {
                    Err(RecvTimeoutError::Disconnected) => return,
                    other => other.ok(),
                };
            for command in first.into_iter().chain(commands.try_iter()) {
                if let Err(error) = self.apply(command) {
                    self.view.error = Some(error.to_string());
                }
            }
            self.take_loaded();
            let elapsed = std::mem::replace(&mut last, Instant::now()).elapsed().as_secs_f64();
            if let Some(Err(error)) = self
                .run
                .as_mut()
                .map(|run| run.advance(self.speed * elapsed, &self.overlay, &mut self.view))
            {
                self.view.error = Some(error.to_string());
                self.run = None;
            }
            *shared.lock().unwrap_or_else(PoisonError::into_inner) = self.view.clone();
        }
    }

    fn take_loaded(&mut self) {
        if let Some((loads, loaded)) = self.loader.poll() {
            let (scenario, scenery) = loaded.unzip();
            self.view = View { loads, scenery: scenery.flatten().map(Arc::new), ..View::default() };
            self.run = None;
            match scenario {
                Some(Ok(scenario)) => {
                    self.view.warnings = [&scenario.warnings[..], &scenario.remarks].concat();
                    self.run = Some(Run {
                        scenario,
                        target_time: 0.0,
                        step: 0.0,
                        avatar: Avatar::default(),
                        inspected: None,
                        is_view_stale: true,
                        is_overlay_stale: true,
                        next_refresh: Instant::now(),
                    });
                }
                Some(Err(faults)) => self.view.faults = faults.all().to_vec(),
                None => self.view.error = Some("Loading the scenario has crashed.".into()),
            }
        }
        self.view.loading_since = self.loader.since;
    }

    fn apply(&mut self, command: Command) -> Result<()> {
        match (command, &mut self.run) {
            (Command::Load(file), _) => self.loader.ask(file.with_layers()),
            (Command::Speed(speed), _) => self.speed = speed,
            (Command::Overlay(overlay), _) => self.overlay = overlay,
            (Command::Steer(way, leads), Some(run)) => {
                run.avatar.way = way;
                run.avatar.leads = leads;
                return Ok(());
            }
            (command, Some(run)) => {
                self.view.error = None;
                run.apply(command, self.view.time)?;
            }
            (_, None) => {}
        }
        if let Some(run) = &mut self.run {
            run.is_view_stale = true;
            run.is_overlay_stale = true;
            run.next_refresh = Instant::now();
        }
        Ok(())
    }
}

impl Run {
    fn apply(&mut self, command: Command, time: f64) -> Result<()> {
        let simulation = &mut self.scenario.simulation;
        simulation.catch_up()?;
        match command {
            Command::Step => self.target_time = time + 1e-5,
            Command::Inspect(at) => {
                let world = simulation.world();
                let at = at.map(|at| world.plan().to_local(at));
                let near = at.into_iter().flat_map(|at| {
                    world.people().map(move |agent| {
                        (agent.live_position().distance(at) - agent.radius(), agent.id())
                    })
                });
                self.inspected = near
                    .filter(|own| own.0 < 0.25)
                    .min_by(|a, b| a.0.total_cmp(&b.0))
                    .map(|own| own.1);
            }
            Command::SetOpen(name, is_open) => {
                match simulation.world().place(&name).map(|place| place.id()) {
                    Some(place) if is_open => simulation.open(place)?,
                    Some(place) => simulation.close(place, Notice::AtOnce)?,
                    None => {}
                }
            }
            Command::Rate(source, per_minute) => simulation.set_rate(source, per_minute)?,
            Command::Avatar(at) => self.avatar.put(simulation, at)?,
            Command::Hazards(hazards) => {
                if let Some(layers) = self.scenario.layers_mut() {
                    let old = Vec::from_iter(
                        layers
                            .names()
                            .filter(|name| name.starts_with("hazard "))
                            .map(str::to_owned),
                    );
                    old.iter().for_each(|name| _ = layers.remove(name));
                    (1..).zip(hazards).try_for_each(|(number, hazard)| {
                        layers.insert(format!("hazard {number}"), hazard)
                    })?;
                }
            }
            Command::Load(_) | Command::Speed(_) | Command::Overlay(_) | Command::Steer(..) => {}
        }
        Ok(())
    }

    fn advance(&mut self, seconds: f64, overlay: &Overlay, view: &mut View) -> Result<()> {
        let started = Instant::now();
        let Scenario { simulation, duration, .. } = &mut self.scenario;
        let is_on_gpu = simulation.backend::<GpuBackend>().is_some();
        self.target_time += seconds;
        view.is_over = simulation.is_finished() || view.time >= *duration - 1e-6;
        while view.time + 1e-6 < self.target_time && !view.is_over && started.elapsed() < SLICE {
            self.avatar.walk(simulation, self.step as f32)?;
            if is_on_gpu && self.step > 0.0 {
                // The crowd stays on the device, and its clock is a fixed one.
                simulation.run_ahead(1)?;
                view.time += self.step;
            } else {
                simulation.step()?;
                self.step = simulation.world().time()
                    - std::mem::replace(&mut view.time, simulation.world().time());
            }
            self.is_view_stale = true;
            self.is_overlay_stale = true;
            view.is_over = simulation.is_finished() || view.time >= *duration - 1e-6;
        }
        // Time that it cannot keep up with is dropped.
        self.target_time =
            if view.is_over { view.time } else { self.target_time.min(view.time + self.step) };
        let is_refresh_due = started >= self.next_refresh;
        if is_refresh_due || self.inspected.is_some() {
            simulation.catch_up()?;
        }
        view.lag = if simulation.world().is_cellular() || seconds == 0.0 {
            0.0
        } else {
            (view.time - self.target_time).clamp(0.0, self.step) as f32
        };
        if std::mem::take(&mut self.is_view_stale) || is_refresh_due && self.is_overlay_stale {
            self.show(view);
        }
        if is_refresh_due && std::mem::take(&mut self.is_overlay_stale) {
            let painting = Instant::now();
            let is_static = overlay.is_static()
                && view.painting.as_ref().is_some_and(|old| {
                    old.overlay == *overlay && old.plan.is(self.scenario.simulation.world().plan())
                });
            if !is_static {
                view.painting = overlay.paint(&mut self.scenario, self.inspected).map(Arc::new);
            }
            self.next_refresh = Instant::now() + REFRESH_INTERVAL.max(4 * painting.elapsed());
        }
        Ok(())
    }

    fn show(&self, view: &mut View) {
        let simulation = &self.scenario.simulation;
        let world = self.scenario.simulation.world();
        if view.scenery.as_ref().is_none_or(|scenery| !scenery.shows(world)) {
            view.scenery = Some(Arc::new(Scenery::of(&self.scenario)));
        }
        view.crowd = Some(Crowd::of(simulation));
        let layers = self.scenario.layers().into_iter().flat_map(|layers| layers.names());
        view.names = [
            layers.map(str::to_owned).collect(),
            world.places().iter().map(|place| place.name().to_owned()).collect(),
        ];
        view.counts = world.counts();
        view.person = self
            .inspected
            .and_then(|id| world.agent(id))
            .map(|agent| (agent.live_position(), facts(simulation, agent)));
        view.avatar = self.avatar.position(world);
    }
}

impl Crowd {
    /// The people of a simulation. Those on a GPU are not read back.
    pub fn of(simulation: &Simulation) -> Self {
        if let Some(people) = simulation.backend().map(GpuBackend::people) {
            return Self::OnDevice(
                people.motions().buffer().clone(),
                [people.motions().offset(), people.bodies().offset()],
                people.rows(),
            );
        }
        let people = || simulation.world().people();
        let motions = people()
            .map(|agent| (agent.live_position(), agent.velocity()))
            .map(|(at, velocity)| [at.x, at.y, velocity.x, velocity.y]);
        Self::Copied(Arc::new(
            motions
                .chain(people().map(|agent| [agent.radius(), agent.speed(), 0.0, 0.0]))
                .collect(),
        ))
    }
}

fn facts(simulation: &Simulation, agent: Agent<'_>) -> Vec<(&'static str, String)> {
    let goal = match agent.goal() {
        Goal::NearestExit => "the nearest exit",
        Goal::To(place) => agent.world().places()[place.index()].name(),
        Goal::Along(_) => "a direction",
        Goal::Point(_) => "a point",
        Goal::Follow(_) => "another person",
        _ => "none",
    };
    let mut facts = vec![
        ("person", agent.id().number().to_string()),
        ("goal", goal.to_owned()),
        (
            "state",
            if agent.detour().is_some() {
                format!("{}, on a detour", agent.status())
            } else {
                agent.status().to_string()
            },
        ),
        ("speed", format!("{:.2} of {:.2} m/s", agent.velocity().length(), agent.speed())),
    ];
    facts.extend(
        agent
            .route()
            .and_then(|route| route.distance(agent.position()))
            .map(|metres| ("to go", format!("{metres:.1} m"))),
    );
    if let Some((situations, doing)) =
        simulation.behaviour::<Situations>().and_then(|own| Some((own, own.doing(agent)?)))
    {
        facts.extend([
            ("type", doing.agent_type.into()),
            ("action", doing.action.into()),
            ("situations", situations.zone_of(agent).join(", ")),
        ]);
    }
    facts
}

//! The simulation runs on a thread of its own, so the window never waits for it. The window sends
//! [`Command`]s, and reads the latest [`View`].

mod avatar;
mod loader;
mod overlay;
mod scenery;
mod worker;

use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use crowd_core::{Counts, Local, Point, Vec2};
use crowd_gpu::wgpu;
use crowd_layers::Hazard;
use crowd_scenario::{Fault, ScenarioFile};
pub use overlay::{HEAT, Overlay, Painting};
pub use scenery::{Image, Scenery};

/// What the window asks for.
#[derive(Debug)]
pub enum Command {
    /// To start this scenario afresh.
    Load(ScenarioFile),
    /// To go on at so many simulated seconds a second; 0 pauses.
    Speed(f64),
    /// To make one step.
    Step,
    /// To show this on the ground.
    Overlay(Overlay),
    /// To tell about whoever is at a point, or about nobody.
    Inspect(Option<Point>),
    /// To have these hazards and no others.
    Hazards(Vec<Hazard>),
    /// To open or close an exit or a door.
    SetOpen(String, bool),
    /// To give a source so many people a minute.
    Rate(usize, f64),
    /// To put the avatar somewhere, or take it away.
    Avatar(Option<Point>),
    /// To walk the avatar this way. The flag says whether those near it follow.
    Steer(Vec2, bool),
}

/// The people, to draw. Each has four floats in each column: its position and velocity, and then its
/// radius and own speed.
#[derive(Clone, Debug)]
pub enum Crowd {
    /// The people were copied from the CPU: the first column, and then the second.
    Copied(Arc<Vec<[f32; 4]>>),
    /// The people are on the device already: its buffer, each column's offset, and the rows.
    OnDevice(wgpu::Buffer, [u64; 2], u32),
}

/// All that the window knows of the simulation.
#[derive(Clone, Debug, Default)]
pub struct View {
    /// How many loads have been asked for and are over.
    pub loads: u64,
    /// When the load that is under way began.
    pub loading_since: Option<Instant>,
    /// Why the scenario does not load.
    pub faults: Vec<Fault>,
    /// What is worth a look in a scenario that loads.
    pub warnings: Vec<Fault>,
    /// The last error in running the simulation.
    pub error: Option<String>,
    /// The ground and the walls.
    pub scenery: Option<Arc<Scenery>>,
    /// What lies on the ground.
    pub painting: Option<Arc<Painting>>,
    /// The people, if the scenario has loaded.
    pub crowd: Option<Crowd>,
    /// How many people are inside, have left, and so on.
    pub counts: Counts,
    /// The simulated time, in seconds.
    pub time: f64,
    /// How far the moment to show is behind `time`. People are drawn that much earlier along their step.
    pub lag: f32,
    /// Whether the run can go no further.
    pub is_over: bool,
    /// The names of the scenario's layers, and of its places.
    pub names: [Vec<String>; 2],
    /// Where the inspected person is, and some facts about it.
    pub person: Option<(Local, Vec<(&'static str, String)>)>,
    /// Where the avatar is.
    pub avatar: Option<Local>,
}

/// The window's handle on the simulation. The thread ends when this is dropped.
#[derive(Debug)]
pub struct Session {
    commands: Sender<Command>,
    view: Arc<Mutex<View>>,
}

impl Default for Session {
    fn default() -> Self {
        let (commands, receiver) = mpsc::channel();
        let view = Arc::<Mutex<View>>::default();
        let shared = view.clone();
        std::thread::spawn(move || worker::Worker::default().run(&receiver, &shared));
        Self { commands, view }
    }
}

impl Session {
    /// Sends a command, which takes effect before the next step.
    pub fn send(&self, command: Command) {
        if self.commands.send(command).is_err() {
            self.view.lock().unwrap_or_else(PoisonError::into_inner).error =
                Some("The simulation has crashed. Save, and start the editor again.".into());
        }
    }

    /// The latest view of the simulation.
    pub fn view(&self) -> View {
        self.view.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

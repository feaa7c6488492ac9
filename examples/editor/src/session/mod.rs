//! The simulation runs on a thread of its own, so the window never waits for it. The window sends
//! [`Order`]s, and reads the latest [`View`].

mod avatar;
mod loader;
mod overlay;
mod scenery;
mod worker;

use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use crowd_cli::{Fault, ScenarioFile};
use crowd_core::{Counts, Local, Point, Vec2};
use crowd_gpu::wgpu;
use crowd_layers::Hazard;
pub use overlay::{HEAT, Overlay, Painting};
pub use scenery::{Image, Scenery};

/// What the window asks for.
#[derive(Debug)]
pub enum Order {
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
    /// The first column, and then the second.
    Copied(Arc<Vec<[f32; 4]>>),
    /// They are on the device already: its buffer, each column's offset, and the rows.
    OnDevice(wgpu::Buffer, [u64; 2], u32),
}

/// All that the window knows of the simulation.
#[derive(Clone, Debug, Default)]
pub struct View {
    /// How many loads have been asked for and are over.
    pub loads: u64,
    /// When the present one began.
    pub loading_since: Option<Instant>,
    /// Why the scenario does not load.
    pub faults: Vec<Fault>,
    /// What is worth a look, though it does.
    pub warnings: Vec<Fault>,
    /// The last error in running it.
    pub error: Option<String>,
    /// The ground and the walls.
    pub scenery: Option<Arc<Scenery>>,
    /// What lies on the ground.
    pub painting: Option<Arc<Painting>>,
    /// The people, if the scenario has loaded.
    pub crowd: Option<Crowd>,
    /// How many are where.
    pub counts: Counts,
    /// The simulated time, in seconds.
    pub time: f64,
    /// How far the moment to show is behind that. People are drawn that much earlier along their step.
    pub lag: f32,
    /// Whether it can go no further.
    pub is_over: bool,
    /// The names of its layers, and of its places.
    pub names: [Vec<String>; 2],
    /// Where the inspected person is, and some facts about it.
    pub person: Option<(Local, Vec<(&'static str, String)>)>,
    /// Where the avatar is.
    pub avatar: Option<Local>,
}

/// The window's end. The thread ends when this is dropped.
#[derive(Debug)]
pub struct Session {
    orders: Sender<Order>,
    view: Arc<Mutex<View>>,
}

impl Default for Session {
    fn default() -> Self {
        let ((orders, receiver), view) = (mpsc::channel(), Arc::<Mutex<View>>::default());
        let shared = view.clone();
        std::thread::spawn(move || worker::Worker::default().run(&receiver, &shared));
        Self { orders, view }
    }
}

impl Session {
    /// It takes effect before the next step.
    pub fn send(&self, order: Order) {
        if self.orders.send(order).is_err() {
            self.view.lock().unwrap_or_else(PoisonError::into_inner).error =
                Some("The simulation has crashed. Save, and start the editor again.".into());
        }
    }

    /// The latest.
    pub fn view(&self) -> View {
        self.view.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

//! A small world in which a system can be tested without the engine.

use std::sync::Arc;

use super::Control;
use super::exit_choice::ExitChooser;
use super::paths::Paths;
use crate::place::Role;
use crate::relief::Relief;
use crate::{
    Agent, Destination, Goal, Local, Navigator, PlaceId, Plan, Polygon, Region, Route,
    StockExitChoice, Vec2, World,
};

pub(super) const WEST: PlaceId = PlaceId(0);
pub(super) const EAST: PlaceId = PlaceId(1);

/// Leads straight to the destination from wherever that is in sight.
struct Beeline;
struct Towards(Destination);

impl Navigator for Beeline {
    fn route(&self, destination: &Destination) -> Arc<dyn Route> {
        Arc::new(Towards(destination.clone()))
    }
}

impl Route for Towards {
    fn direction(&self, at: Local) -> Option<Vec2> {
        self.distance(at).map(|_| self.0.offset_from(at).unit())
    }

    fn distance(&self, at: Local) -> Option<f32> {
        let offset = self.0.offset_from(at);
        self.0.plan().sees(at, at + offset).then(|| offset.length())
    }
}

pub(super) fn rectangle([x_min, y_min, x_max, y_max]: [f64; 4]) -> Polygon {
    Polygon::rectangle(x_min, y_min, x_max, y_max).unwrap()
}

/// A hall of 20 m by 10 m, with an exit 1 m deep along each short side.
pub(super) struct Hall {
    pub(super) world: World,
    pub(super) exits: ExitChooser,
    pub(super) paths: Paths,
}

impl Hall {
    pub(super) fn new() -> Self {
        let plan = Plan::new([rectangle([0.0, 0.0, 20.0, 10.0])]).unwrap();
        let world = World::new(plan, Relief::default(), Box::new(Beeline), 1, false);
        let mut hall = Self {
            world,
            exits: ExitChooser::new(Box::new(StockExitChoice::default())),
            paths: Paths::default(),
        };
        hall.add_place("west", Role::Exit, [0.0, 0.0, 1.0, 10.0]);
        hall.add_place("east", Role::Exit, [19.0, 0.0, 20.0, 10.0]);
        hall
    }

    pub(super) fn region(&self, corners: [f64; 4]) -> Region {
        self.world.plan().region(&rectangle(corners))
    }

    pub(super) fn add_place(&mut self, name: &str, role: Role, corners: [f64; 4]) -> PlaceId {
        self.world.add_place(name.into(), role, self.region(corners))
    }

    /// Adds somebody of radius 0.2 m who wants the nearest exit, and returns its row.
    pub(super) fn add_person(&mut self, at: [f64; 2]) -> usize {
        let row = self.world.add_agent(self.world.plan().to_local(at), 0.2, 1.0);
        self.control().set_goal(row, Goal::NearestExit);
        row
    }

    pub(super) fn person(&self, row: usize) -> Agent<'_> {
        Agent::new(&self.world, row)
    }

    pub(super) fn control(&mut self) -> Control<'_> {
        Control::new(&mut self.world, &mut self.exits, &mut self.paths)
    }
}

//! The frozen form of the world in a checkpoint. Walls and routes are built anew from it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Counts, Detours, Steering, Stride, World};
use crate::agents::{PerSlot, StoredAgents};
use crate::knowledge::{Fact, Knowledge};
use crate::place::Role;
use crate::plan::stored::StoredPlan;
use crate::relief::{Relief, StoredRelief};
use crate::routing::{Obstruction, StoredDoorPass, StoredRoutes};
use crate::saved::{COUNT_LIMIT, ensure};
use crate::{Agents, Navigator, Place, PlaceId, Plan, Region, Result, Status, Vec2};

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredWorld {
    /// The plan with no obstacle and every door open.
    pub(crate) bare_plan: StoredPlan,
    pub(crate) is_cellular: bool,
    pub(crate) relief: StoredRelief,
    pub(crate) places: Vec<StoredPlace>,
    pub(crate) routes: StoredRoutes,
    pub(crate) agents: StoredAgents,
    /// By slot: the unannounced blockages that the person knows of.
    pub(crate) knowledge: Vec<Knowledge>,
    /// By slot.
    pub(crate) door_passes: BTreeMap<u32, StoredDoorPass>,
    /// By slot: the direction and the speed limit of somebody who is on a path.
    pub(crate) steering: Vec<(Vec2, f32)>,
    /// On an event clock, the slots of those who decide next.
    pub(crate) woken: Option<Vec<u32>>,
    pub(crate) wall_revision: u64,
    pub(crate) walls_will_open: bool,
    pub(crate) loyalty: f32,
    pub(crate) seed: u64,
    pub(crate) time: f64,
    pub(crate) steps: u64,
    pub(crate) counts: Counts,
    pub(crate) largest_radius: f32,
    pub(crate) fastest: f32,
    pub(crate) last_exit_time: Option<f64>,
    pub(crate) exit_hash: u64,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredPlace {
    pub(crate) name: String,
    pub(crate) region: Region,
    pub(crate) role: StoredRole,
    pub(crate) is_open: bool,
    /// The place's number in people's knowledge, if it is closed unannounced.
    pub(crate) unannounced: Option<Fact>,
    pub(crate) exited: u64,
    #[serde(default)]
    pub(crate) history: StoredHistory,
}

/// What moves and removals have made of a place's entry.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct StoredHistory {
    /// How many places had the index before this one.
    generation: u32,
    revision: u64,
    is_removed: bool,
}

#[derive(Serialize, Deserialize)]
pub(crate) enum StoredRole {
    Exit,
    Door,
    Stop,
}

impl StoredPlace {
    fn new(place: &Place) -> Self {
        Self {
            name: place.name.clone(),
            region: place.region().clone(),
            role: match place.role {
                Role::Exit => StoredRole::Exit,
                Role::Door => StoredRole::Door,
                Role::Stop => StoredRole::Stop,
            },
            is_open: place.is_open,
            unannounced: place.unannounced,
            exited: place.exited,
            history: StoredHistory {
                generation: place.id.0 / PlaceId::INDICES,
                revision: place.revision,
                is_removed: place.is_removed,
            },
        }
    }

    fn add_to(self, world: &mut World) -> Result<()> {
        let role = match self.role {
            StoredRole::Exit => Role::Exit,
            StoredRole::Door => Role::Door,
            StoredRole::Stop => Role::Stop,
        };
        let StoredHistory { generation, revision, is_removed } = self.history;
        let is_valid = generation <= u32::MAX / PlaceId::INDICES
            && revision < COUNT_LIMIT
            && if is_removed { !self.is_open } else { world.place(&self.name).is_none() };
        ensure(is_valid, "places")?;
        let id = PlaceId(generation * PlaceId::INDICES + world.places.len() as u32);
        let place = Place::new(id, self.name, role, world.routes.target(self.region));
        world.places.push_restored(Place {
            is_open: self.is_open,
            is_removed,
            revision,
            unannounced: self.unannounced,
            exited: self.exited,
            ..place
        });
        Ok(())
    }
}

impl StoredWorld {
    pub(crate) fn new(world: &World) -> Self {
        let door_passes = world.door_passes.iter().map(|(&slot, &pass)| (slot, pass.into()));
        Self {
            bare_plan: world.routes.bare_plan().store(),
            is_cellular: world.is_cellular(),
            relief: world.relief.store(),
            places: world.places.iter().map(StoredPlace::new).collect(),
            routes: world.routes.store(),
            agents: world.agents.store(),
            knowledge: world.knowledge.0.clone(),
            door_passes: door_passes.collect(),
            steering: world.steering.0.iter().map(|own| (own.direction, own.speed_limit)).collect(),
            woken: world.strides.is_on.then(|| world.strides.woken.clone()),
            wall_revision: world.wall_revision,
            walls_will_open: world.walls_will_open,
            loyalty: world.loyalty,
            seed: world.seed,
            time: world.time,
            steps: world.steps,
            counts: world.counts(),
            largest_radius: world.largest_radius,
            fastest: world.fastest,
            last_exit_time: world.last_exit_time,
            exit_hash: world.exit_hash,
        }
    }

    /// Rebuilds the world, with the obstructions of its restored blockages.
    pub(crate) fn restore(
        self,
        mut navigator: Box<dyn Navigator>,
        obstructions: Vec<Obstruction>,
    ) -> Result<World> {
        let bare = Plan::restore(self.bare_plan)?;
        navigator.prepare(&bare)?;
        let is_valid =
            (0.0..=1e12).contains(&self.time) && self.places.len() <= PlaceId::INDICES as usize;
        ensure(is_valid, "time or places")?;
        let relief = Relief::restore(self.relief)?;
        let mut world = World::new(bare.clone(), relief, navigator, self.seed, self.is_cellular);
        world.set_obstructions(obstructions);
        self.places.into_iter().try_for_each(|place| place.add_to(&mut world))?;
        world.routes.restore(self.routes, &world.places)?;

        world.agents = Agents::restore(self.agents, bare.bounds())?;
        world.knowledge = PerSlot(self.knowledge);
        for (slot, pass) in self.door_passes {
            ensure(world.agents.slots.is_taken(slot), "ways through doors")?;
            world.door_passes.insert(slot, pass.restore(&world.places, &bare)?);
        }
        for (direction, speed_limit) in self.steering {
            ensure(direction.length() < 1.001 && speed_limit >= 0.0, "paths")?;
            world.steering.0.push(Steering { direction, speed_limit });
        }
        world.strides.is_on = self.woken.is_some();
        world.strides.woken = self.woken.unwrap_or_default();
        world.wall_revision = self.wall_revision;
        world.walls_will_open = self.walls_will_open;
        world.loyalty = self.loyalty;
        world.time = self.time;
        world.steps = self.steps;
        world.counts = self.counts;
        world.largest_radius = self.largest_radius;
        world.fastest = self.fastest;
        world.last_exit_time = self.last_exit_time;
        world.exit_hash = self.exit_hash;
        check_people(&world)?;
        check_counts(&world)?;
        Ok(world)
    }
}

fn check_people(world: &World) -> Result<()> {
    let is_valid = world.people().all(|agent| {
        let route = world.agents.columns.state[agent.row()].route;
        world.plan().bounds().contains(agent.position())
            && (0.05..=world.largest_radius).contains(&agent.radius())
            && (0.0..=world.fastest).contains(&agent.speed())
            && world.validate_goal(agent.goal()).is_ok()
            && agent.chosen_exit().is_none_or(|exit| exit.index() < world.places.len())
            && route.index().is_none_or(|index| world.routes.nth(index).is_some())
    });
    ensure(is_valid && world.largest_radius <= 1.0 && world.fastest <= 20.0, "people")
}

fn check_counts(world: &World) -> Result<()> {
    let Counts { spawned, exited, present, immobilised, removed, .. } = world.counts();
    let Counts { agent_steps, decisions, messages, displaced, built_over, .. } = world.counts;
    let of_people = [spawned, exited, removed, displaced, built_over];
    let of_work = [world.steps, world.wall_revision, agent_steps, decisions, messages];
    let of_exits = world.places.iter().map(Place::exited);
    let stopped = world.people().filter(|agent| agent.status() == Status::Immobilised).count();
    let is_valid =
        of_people.into_iter().chain(of_work).chain(of_exits).all(|count| count < COUNT_LIMIT)
            && spawned == exited + present + removed
            && immobilised == stopped as u64;
    ensure(is_valid, "counts")
}

/// Checks the engine's own attached columns, once those are restored.
pub(crate) fn check_attached_columns(world: &World) -> Result<()> {
    let strides = world.agents.data::<Stride>();
    let detours = world.agents.data::<Detours>().unwrap_or_default();
    let leads = strides.unwrap_or_default().iter().map(|stride| stride.covered(world.time));
    let is_valid = leads
        .chain(detours.iter().flat_map(Detours::directions))
        .all(|way| way.is_finite())
        && world.strides.woken.iter().all(|&slot| (slot as usize) < world.agents.slots.capacity())
        && (!world.strides.is_on || world.agents.is_empty() || strides.is_some());
    ensure(is_valid, "strides")
}

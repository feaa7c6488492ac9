//! Version 1 of the engine's section, which release 0.1.0 wrote.
//!
//! It kept the systems' state and that of the exit choice inside the world's. The types that it shares
//! with later versions are frozen where they are defined.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::super::Sections;
use super::super::engine::{KIND, StoredEngine};
use crate::agents::StoredAgents;
use crate::engine::{StoredEvent, StoredProgress};
use crate::journey::StoredLegs;
use crate::knowledge::Knowledge;
use crate::plan::stored::StoredPlan;
use crate::relief::StoredRelief;
use crate::routing::{StoredRoute, StoredRoutes};
use crate::systems::StoredSystems;
use crate::systems::blockages::{StoredBlockage, StoredBlockages, StoredTimedChange};
use crate::systems::delays::StoredDelays;
use crate::systems::exit_choice::{STOCK_KIND, StoredStockChoice};
use crate::systems::journeys::{StoredJourneys, StoredStop, StoredTraveller};
use crate::systems::sources::StoredSources;
use crate::world::{StoredPlace, StoredRole, StoredWorld};
use crate::{AgentId, Cell, Counts, Local, PlaceId, Region, Result, Saved, SecondChoice};

#[derive(Deserialize)]
struct EngineV1 {
    world: WorldV1,
    springs: StoredSources,
    timetable: Vec<StoredTimedChange>,
    resumption: ProgressV1,
    group_sizes: Vec<usize>,
    is_called: bool,
}

#[derive(Deserialize)]
struct WorldV1 {
    closures: BlockagesV1,
    is_cellular: bool,
    relief: StoredRelief,
    places: Vec<PlaceV1>,
    routes: RoutesV1,
    agents: StoredAgents,
    travellers: JourneysV1,
    roused: Option<Vec<u32>>,
    seed: u64,
    time: f64,
    steps: u64,
    counts: Counts,
    largest_radius: f32,
    fastest: f32,
    alarms: StoredDelays,
    last_exit_time: Option<f64>,
    exit_hash: u64,
    loyalty: LoyaltyV1,
}

/// Its field `is_stale` was false between any two steps, and is not read.
#[derive(Deserialize)]
struct BlockagesV1 {
    bare: StoredPlan,
    second_choice: SecondChoice,
    list: Vec<StoredBlockage>,
    obstacles_added: u64,
    knowledge: Vec<u64>,
    rebuilds: u64,
    has_openings_to_come: bool,
    next_talk: f64,
}

/// Its field `seems_open` follows from the blockages, and is not read.
#[derive(Deserialize)]
struct PlaceV1 {
    name: String,
    region: Region,
    role: StoredRole,
    is_open: bool,
    desk: StoredStop,
    exited: u64,
}

/// Its field `beliefs` follows from the keys, and is not read.
#[derive(Deserialize)]
struct RoutesV1 {
    costs: Vec<(Cell, f32)>,
    /// By id.
    keys: Vec<RouteKeyV1>,
}

#[derive(Deserialize)]
struct RouteKeyV1 {
    place: Option<PlaceId>,
    radius: f32,
    /// The bits of the unannounced obstructions that the route's people do not know of.
    unknown: u64,
}

#[derive(Deserialize)]
struct JourneysV1 {
    journeys: Vec<StoredLegs>,
    by_slot: Vec<Option<StoredTraveller>>,
    next_look: f64,
}

#[derive(Deserialize)]
struct LoyaltyV1 {
    share: f32,
    turned: Vec<f32>,
    time: f64,
}

#[derive(Deserialize)]
struct ProgressV1 {
    /// The people whom the host's closures had immobilised since the last step.
    caught: Vec<(f64, AgentId, Local)>,
    rebuilds: u64,
    fallen_due: usize,
    is_settled: bool,
}

/// Replaces the engine's section with version 2, and gives the exit choice a section of its own.
pub(super) fn upgrade(sections: &mut Sections) -> Result<()> {
    let old: EngineV1 = sections.engine.read(KIND, 1)?;
    let world = old.world;
    let closures = world.closures;
    let exit_choice = StoredStockChoice {
        second_choice: closures.second_choice,
        recent_switches: world.loyalty.turned,
        faded_at: world.loyalty.time,
    };
    let (places, stops) = split_places(world.places, &closures.list);
    let systems = StoredSystems {
        blockages: StoredBlockages {
            list: closures.list,
            timetable: old.timetable,
            obstacles_added: closures.obstacles_added,
            is_any_discovered: !closures.knowledge.is_empty(),
            next_telling: closures.next_talk,
        },
        delays: world.alarms,
        journeys: StoredJourneys {
            journeys: world.travellers.journeys,
            travellers: world.travellers.by_slot,
            stops,
            next_look: world.travellers.next_look,
        },
        paths: Default::default(),
        sources: old.springs,
        ..StoredSystems::default()
    };
    let world = StoredWorld {
        bare_plan: closures.bare,
        is_cellular: world.is_cellular,
        relief: world.relief,
        places,
        routes: upgrade_routes(world.routes),
        agents: world.agents,
        knowledge: closures.knowledge.into_iter().map(Knowledge::from_bits).collect(),
        door_passes: BTreeMap::new(),
        steering: Vec::new(),
        woken: world.roused,
        wall_revision: closures.rebuilds,
        walls_will_open: closures.has_openings_to_come,
        loyalty: world.loyalty.share,
        seed: world.seed,
        time: world.time,
        steps: world.steps,
        counts: world.counts,
        largest_radius: world.largest_radius,
        fastest: world.fastest,
        last_exit_time: world.last_exit_time,
        exit_hash: world.exit_hash,
    };
    let progress = upgrade_progress(old.resumption);
    let EngineV1 { group_sizes, is_called, .. } = old;
    let engine = StoredEngine { world, systems, progress, group_sizes, is_called };
    sections.engine = Saved::new(KIND, 2, &engine)?;
    sections.exit_choice = Saved::new(STOCK_KIND, 1, &exit_choice)?;
    Ok(())
}

/// Parts each place from its queue.
fn split_places(
    places: Vec<PlaceV1>,
    blockages: &[StoredBlockage],
) -> (Vec<StoredPlace>, Vec<StoredStop>) {
    let split = |(old, id): (PlaceV1, PlaceId)| {
        let PlaceV1 { name, region, role, is_open, desk, exited } = old;
        let unannounced = blockages.iter().find_map(|own| own.fact_of(id));
        let history = Default::default();
        (StoredPlace { name, region, role, is_open, unannounced, exited, history }, desk)
    };
    places.into_iter().zip((0..).map(PlaceId)).map(split).unzip()
}

fn upgrade_routes(old: RoutesV1) -> StoredRoutes {
    let route = |(key, id): (RouteKeyV1, u16)| StoredRoute {
        id,
        place: key.place,
        radius: key.radius,
        known: Knowledge::from_bits(!key.unknown),
        ..StoredRoute::default()
    };
    let routes = old.keys.into_iter().zip(0..=u16::MAX).map(route).collect();
    StoredRoutes { costs: old.costs, routes, ..StoredRoutes::default() }
}

fn upgrade_progress(old: ProgressV1) -> StoredProgress {
    let event = |(time, agent, at)| StoredEvent::immobilised(time, agent, at);
    StoredProgress {
        unreported: old.caught.into_iter().map(event).collect(),
        replanned_revision: old.rebuilds,
        fallen_due: old.fallen_due,
        is_sorted: old.is_settled,
    }
}

//! How people find out about blockages that were not announced.

use super::{Blockage, BlockageId, Blockages};
use crate::knowledge::{Fact, Knowledge};
use crate::{Agent, Event, EventKind, Status, World};

/// A body this near a closed door or an obstacle sees it, in metres.
const SIGHT_M: f32 = 1.0;
/// Somebody with no way tells those whose bodies are this near its own, in metres.
const EARSHOT_M: f32 = 0.6;
/// The seconds between tellings, which set how fast news passes back through a crowd.
const TELLING_INTERVAL_S: f64 = 0.5;

/// The command that a person learns of some blockages.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Discovery {
    pub(crate) row: usize,
    pub(crate) facts: Knowledge,
}

impl Blockages {
    /// Whether any door or obstacle is unannounced, so that somebody may see it in any step.
    pub(crate) fn has_unannounced_walls(&self) -> bool {
        self.list.iter().any(|own| own.unannounced.is_some() && own.region.is_some())
    }

    /// When people next tell each other what they know, if anybody knows anything.
    pub(crate) fn next_telling(&self) -> Option<f64> {
        self.is_any_discovered.then_some(self.next_telling)
    }

    /// Notes that somebody has learnt of a blockage, and so has something to tell.
    pub(crate) fn note_discovery(&mut self) {
        self.is_any_discovered = true;
    }

    /// Returns who sees an unannounced door or obstacle now, and who hears of one from somebody who
    /// is stuck. Those who see it get an event.
    pub(crate) fn discoveries(&mut self, world: &World, events: &mut Vec<Event>) -> Vec<Discovery> {
        let mut discoveries = Vec::new();
        for blockage in &self.list {
            let Some(fact) = blockage.unannounced else { continue };
            let kind = match blockage.id {
                BlockageId::Obstacle(id) => EventKind::FoundObstacle(id),
                BlockageId::Door(id) | BlockageId::Exit(id) => EventKind::FoundClosed(id),
            };
            for agent in finders(world, blockage, fact).into_iter().flatten() {
                discoveries
                    .push(Discovery { row: agent.row(), facts: Knowledge::from_iter([fact]) });
                events.push(agent.event(kind));
            }
        }
        if self.next_telling().is_some_and(|time| world.has_reached(time)) {
            self.next_telling = world.time() + TELLING_INTERVAL_S;
            let is_teller =
                |own: &Agent<'_>| own.status() == Status::NoRoute && !own.known().is_empty();
            discoveries.extend(world.people().filter(is_teller).flat_map(hearers));
        }
        discoveries
    }
}

/// Those who see a blockage and did not know of it. `None` for an exit, which has to be reached.
fn finders<'a>(
    world: &'a World,
    blockage: &'a Blockage,
    fact: Fact,
) -> Option<impl Iterator<Item = Agent<'a>>> {
    let region = blockage.region.as_ref()?;
    let plan = world.plan();
    let sight = SIGHT_M + 1.5 * world.hop();
    // A map's door takes whole cells, and so shows from outside its own outline.
    let margin = if plan.is_exact() { 1.5 * plan.cell_size() } else { 0.01 };
    let finds_it = move |agent: &Agent<'_>| {
        if agent.knows(fact) {
            return false;
        }
        let at = agent.position();
        let offset = region.offset_from(at);
        let to_face = offset.capped((offset.length() - margin).max(0.0));
        to_face.length() <= sight + agent.radius() && plan.sees(at, at + to_face)
    };
    let half = region.bounds().size() * 0.5;
    let reach = half.length() + sight + world.largest_radius() + margin;
    let near = world.agents().within(region.bounds().min + half, reach);
    Some(near.map(|row| Agent::new(world, row)).filter(finds_it))
}

/// What `teller`'s neighbours learn from it.
fn hearers(teller: Agent<'_>) -> impl Iterator<Item = Discovery> {
    let world = teller.world();
    let facts = teller.known();
    let reach = teller.radius() + world.largest_radius() + EARSHOT_M + world.hop();
    teller.neighbours(reach).filter_map(move |other| {
        let is_news = !other.known().includes(&facts);
        is_news.then(|| Discovery { row: other.row(), facts: facts.clone() })
    })
}

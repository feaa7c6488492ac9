//! How people find out what was not announced, and choose another exit.

use super::{SecondChoice, Shut};
use crate::{Agent, Event, EventKind, Goal, PlaceId, Purpose, Status, World};

/// A body this near a door or obstacle sees that it is shut, in metres.
const SIGHT: f32 = 1.0;
/// Somebody with no way tells those whose bodies are this near its own, in metres.
const EARSHOT: f32 = 0.6;
/// Seconds between tellings.
const TALK_EVERY: f64 = 0.5;

const CHOICES: Purpose = Purpose::new("crowd-core/second choice");

impl World {
    pub(crate) fn known_in(&self, row: usize) -> u64 {
        self.closures.known_to(self.agents.columns.slot[row])
    }

    fn learn(&mut self, row: usize, secrets: u64) {
        let (slot, knowledge) =
            (self.agents.columns.slot[row] as usize, &mut self.closures.knowledge);
        knowledge.resize(knowledge.len().max(slot + 1), 0);
        knowledge[slot] |= secrets;
        self.reconsider(row);
    }

    /// For somebody who has reached an exit that only seemed open.
    pub(crate) fn find_closed(&mut self, row: usize, exit: PlaceId) {
        self.learn(row, self.closures.secret_of(Shut::Exit(exit)));
    }

    /// Lets people see the unannounced doors and obstacles, and hear from those who are stuck.
    pub(crate) fn spread_news(&mut self, events: &mut Vec<Event>) {
        let mut news = Vec::new();
        for closure in self.closures.list.iter().filter(|closure| closure.secret != 0) {
            let Some(region) = &closure.blocks else { continue };
            let (half, sight) = (region.bounds().size() * 0.5, SIGHT + 1.5 * self.hop());
            // A map's door takes whole cells, and so shows from outside its own outline.
            let margin = if self.plan().raster().is_exact() {
                1.5 * self.plan().raster().cell_size()
            } else {
                0.01
            };
            for row in self.agents.within(
                region.bounds().min + half,
                half.length() + sight + self.largest_radius() + margin,
            ) {
                let agent = Agent::new(self, row);
                let (at, offset) = (agent.position(), region.offset_from(agent.position()));
                let to_face = offset.capped((offset.length() - margin).max(0.0));
                if self.known_in(row) & closure.secret == 0
                    && to_face.length() <= sight + agent.radius()
                    && self.plan().sees(at, at + to_face)
                {
                    news.push((row, closure.secret));
                    events.push(self.event(
                        row,
                        match closure.what {
                            Shut::Obstacle(id) => EventKind::FoundObstacle(id),
                            Shut::Door(id) | Shut::Exit(id) => EventKind::FoundClosed(id),
                        },
                    ));
                }
            }
        }
        if self.closures.next_talk().is_some_and(|time| self.has_reached(time)) {
            self.closures.next_talk = self.time + TALK_EVERY;
            for teller in self.people().filter(|agent| agent.status() == Status::NoRoute) {
                let known = self.known_in(teller.row());
                let reach = if known == 0 {
                    0.0
                } else {
                    teller.radius() + self.largest_radius() + EARSHOT + self.hop()
                };
                let hearers = teller
                    .neighbours(reach)
                    .filter(|other| known & !self.known_in(other.row()) != 0);
                news.extend(hearers.map(|other| (other.row(), known)));
            }
        }
        news.into_iter().for_each(|(row, secrets)| self.learn(row, secrets));
    }

    /// The exit for somebody who has found some closed: its own or the one that it chose last, if
    /// that still serves.
    pub(crate) fn exit_to_try(&mut self, row: usize) -> Option<PlaceId> {
        let (agent, known) = (Agent::new(self, row), self.known_in(row));
        let (goal, mut stream) = (agent.goal(), agent.random(CHOICES).key(self.steps()));
        let seems_open = |id: PlaceId| {
            self.places[id.index()].seems_open
                && self.closures.secret_of(Shut::Exit(id)) & known == 0
        };
        let mut exits: Vec<_> = self
            .places
            .iter()
            .filter(|place| place.is_exit() && seems_open(place.id))
            .map(|place| place.id)
            .collect();
        let (second_choice, (chosen, choices)) =
            (self.closures.second_choice, self.agents.record(row).choice);
        let mut distance = |id: PlaceId| self.distance_to(row, id);
        let own = if let Goal::To(own) = goal { Some(own) } else { None };
        let chosen = (choices > 0).then_some(PlaceId(chosen.into()));
        if let Some(exit) = own
            .into_iter()
            .chain(chosen)
            .find(|&exit| exits.contains(&exit) && distance(exit).is_some())
        {
            return Some(exit);
        }
        if second_choice == SecondChoice::Nearest {
            let ways = exits.into_iter().filter_map(|id| Some((distance(id)?, id)));
            return ways.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, id)| id);
        }
        // Drawn one by one, so that only the routes that are tried get built.
        let mut draws = std::iter::from_fn(|| {
            (!exits.is_empty()).then(|| exits.swap_remove(stream.below(exits.len())))
        });
        draws.find(|&id| distance(id).is_some())
    }
}

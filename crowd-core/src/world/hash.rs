//! A fingerprint of the world.

use super::World;
use crate::random::hash_word;
use crate::{Agent, Goal};

impl World {
    /// A hash of the time, everybody's state, and who left where and when. Equal runs have equal
    /// hashes. Attached columns are not covered.
    pub fn state_hash(&self) -> u64 {
        let people = self.people().map(|agent| self.hash_of(agent)).fold(0, u64::wrapping_add);
        let counts = self.counts();
        let words = [
            self.time.to_bits(),
            people,
            self.exit_hash,
            counts.spawned,
            counts.removed,
            counts.queued,
        ];
        let doors = self.places.iter().map(|place| u64::from(place.is_open));
        words.into_iter().chain(doors).fold(0, hash_word)
    }

    fn hash_of(&self, agent: Agent<'_>) -> u64 {
        let pair = |[a, b]: [f32; 2]| u64::from(a.to_bits()) << 32 | u64::from(b.to_bits());
        let (goal, detail) = match agent.goal() {
            Goal::NearestExit => (0, 0),
            Goal::To(place) => (1, place.index() as u64),
            Goal::Along(direction) => (2, pair(direction.into())),
            Goal::Stand => (3, 0),
            Goal::Manual => (4, 0),
            Goal::Point(at) => (5, hash_word(at.x.to_bits(), at.y.to_bits())),
            Goal::Follow(id) => (6, id.number()),
        };
        let record = self.agents.record(agent.row());
        let words = [
            agent.id().number(),
            pair(agent.live_position().into()),
            pair(agent.velocity().into()),
            pair([agent.radius(), agent.speed()]),
            self.agents.memos()[agent.row()].into(),
            goal,
            detail,
            agent.status() as u64,
            record.wakes_at.to_bits(),
            agent.known().digest(),
            u64::from(record.last_exit.0) << 8 | u64::from(record.exit_choices),
            self.journey_progress.get(self.agents.slot(agent.row())),
        ];
        words
            .into_iter()
            .chain(agent.detour().map(|direction| pair(direction.into())))
            .fold(0, hash_word)
    }
}

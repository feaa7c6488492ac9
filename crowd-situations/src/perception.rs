//! What a person perceives when it decides: where it stands, and which situations it is in.

use crowd_core::{Agent, Local, Place, Vec2};
use smallvec::SmallVec;

use crate::Mind;
use crate::areas::Areas;
use crate::mind::nearest_of_type;
use crate::rules::{Id, MotionRule, Rules};

/// One person's circumstances at a decision, which its sensors share.
pub(crate) struct Perception<'a> {
    pub(crate) rules: &'a Rules,
    /// For each action, the names of the places that it may go to.
    places: &'a [Vec<String>],
    pub(crate) agent: Agent<'a>,
    pub(crate) at: Local,
    pub(crate) facing: Vec2,
    /// The situations that the person is in, sorted and each once.
    pub(crate) zone: SmallVec<[Id; 8]>,
    /// For each situation in `zone`, the centre of its nearest area or carrier.
    centres: SmallVec<[Local; 8]>,
}

impl<'a> Perception<'a> {
    #[inline]
    pub(crate) fn new(
        rules: &'a Rules,
        areas: &Areas,
        places: &'a [Vec<String>],
        agent: Agent<'a>,
        facing: Vec2,
        carried: u64,
    ) -> Self {
        let at = agent.live_position();
        let mut perception = Self {
            rules,
            places,
            agent,
            at,
            facing,
            zone: SmallVec::new(),
            centres: SmallVec::new(),
        };
        areas.visit(agent.world().plan(), at, |situation, centre| {
            perception.enter(situation, centre)
        });
        rules.carried(carried).for_each(|(situation, _)| perception.enter(situation, at));
        let farthest = rules.portable.iter().map(|&(_, reach)| reach).fold(0.0, f32::max);
        if farthest > 0.0
            && let Some(minds) = agent.world().agents().data::<Mind>()
        {
            for other in agent.neighbours(farthest) {
                for (situation, reach) in rules.carried(minds[other.row()].carried) {
                    if other.position().distance(agent.position()) < reach {
                        perception.enter(situation, other.position());
                    }
                }
            }
        }
        perception
    }

    /// Adds a situation to the zone, or keeps the nearer centre if it is there already.
    #[inline]
    fn enter(&mut self, situation: Id, centre: Local) {
        let index = self.zone.iter().take_while(|&&other| other < situation).count();
        if self.zone.get(index) != Some(&situation) {
            self.zone.insert(index, situation);
            self.centres.insert(index, centre);
            return;
        }
        // Ties go by position, so that the order of the areas cannot show.
        let rank = |centre: Local| (centre.distance(self.at), centre.x, centre.y);
        if rank(centre) < rank(self.centres[index]) {
            self.centres[index] = centre;
        }
    }

    #[inline]
    pub(crate) fn centre_of(&self, situation: Id) -> Option<Local> {
        self.zone.iter().position(|&other| other == situation).map(|index| self.centres[index])
    }
    /// The displacement that an action which follows a route would make, were there no walls.
    pub(crate) fn route_displacement(&self, action: Id) -> Vec2 {
        let agent = self.agent;
        let action = usize::from(action);
        let rule = &self.rules.actions[action];
        let world = agent.world();
        match rule.motion {
            MotionRule::CarryOn => {
                let heading = agent.route().and_then(|route| route.direction(self.at));
                let metres = rule.speed.unwrap_or(agent.speed()) * rule.duration as f32;
                heading.unwrap_or(agent.velocity().unit()) * metres
            }
            MotionRule::GoTo(point) => agent.world().plan().to_local(point) - self.at,
            MotionRule::Follow { agent_type, within } => nearest_of_type(agent, agent_type, within)
                .map_or(Vec2::ZERO, |leader| leader.position() - self.at),
            MotionRule::Leave => self.to_nearest(world.exits().filter(|exit| exit.is_open())),
            _ => {
                let names = self.places.get(action).into_iter().flatten();
                self.to_nearest(names.filter_map(|name| world.place(name)))
            }
        }
    }

    /// The offset to the nearest of some places, or zero. Of equals, the one that was added first counts.
    fn to_nearest<'p>(&self, places: impl Iterator<Item = &'p Place>) -> Vec2 {
        let offsets = places.map(|place| (place.region().offset_from(self.at), place.id()));
        let nearest = offsets.min_by_key(|&(offset, id)| (offset.length().to_bits(), id));
        nearest.map_or(Vec2::ZERO, |(offset, _)| offset)
    }
}

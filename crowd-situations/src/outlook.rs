//! What a person perceives when it decides: where it stands, and which situations it is in.

use crowd_core::{Agent, Local, Place, PlaceId, Vec2};
use smallvec::SmallVec;

use crate::Mind;
use crate::areas::Areas;
use crate::rules::{Id, Movement, Rules};

pub(crate) struct Outlook<'a> {
    pub(crate) rules: &'a Rules,
    /// For each action, the places that it may go to.
    places: &'a [Vec<PlaceId>],
    pub(crate) agent: Agent<'a>,
    pub(crate) at: Local,
    pub(crate) facing: Vec2,
    /// The situations that it is in, in order and each once.
    pub(crate) zone: SmallVec<[Id; 8]>,
    /// For each of them, the nearest centre.
    centres: SmallVec<[Local; 8]>,
}

impl<'a> Outlook<'a> {
    #[inline]
    pub(crate) fn new(
        rules: &'a Rules,
        areas: &Areas,
        places: &'a [Vec<PlaceId>],
        agent: Agent<'a>,
        facing: Vec2,
        carried: u64,
    ) -> Self {
        let at = agent.live_position();
        let mut outlook = Self {
            rules,
            places,
            agent,
            at,
            facing,
            zone: SmallVec::new(),
            centres: SmallVec::new(),
        };
        areas.visit(agent.world().plan(), at, |situation, centre| outlook.enter(situation, centre));
        rules.carried(carried).for_each(|(situation, _)| outlook.enter(situation, at));
        let farthest = rules.portable.iter().map(|&(_, reach)| reach).fold(0.0, f32::max);
        if farthest > 0.0
            && let Some(minds) = agent.world().agents().data::<Mind>()
        {
            for other in agent.neighbours(farthest) {
                for (situation, reach) in rules.carried(minds[other.row()].carried) {
                    if other.position().distance(agent.position()) < reach {
                        outlook.enter(situation, other.position());
                    }
                }
            }
        }
        outlook
    }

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
    pub(crate) fn way_of(&self, action: Id) -> Vec2 {
        let agent = self.agent;
        let action = usize::from(action);
        let (rule, places) = (&self.rules.actions[action], agent.world().places());
        let is_end = |place: &&Place| match rule.movement {
            Movement::Leave => place.is_exit() && place.is_open(),
            _ => self.places.get(action).is_some_and(|own| own.contains(&place.id())),
        };
        if rule.movement == Movement::CarryOn {
            let heading = agent.route().and_then(|route| route.direction(self.at));
            let metres = rule.speed.unwrap_or(agent.speed()) * rule.duration as f32;
            return heading.unwrap_or(agent.velocity().unit()) * metres;
        }
        let offsets = places.iter().filter(is_end).map(|place| place.region().offset_from(self.at));
        offsets.min_by(|a, b| a.length().total_cmp(&b.length())).unwrap_or_default()
    }
}

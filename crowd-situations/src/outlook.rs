//! Where a person stands when it decides, and what it senses there.

use crowd_core::{Agent, Local, Place, Vec2};
use smallvec::SmallVec;

use crate::rules::{Id, Menu, Movement, Reading};
use crate::{Mind, Probe, Readings, Situations};

pub(crate) struct Outlook<'a> {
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
        situations: &Situations,
        agent: Agent<'a>,
        facing: Vec2,
        carried: u64,
    ) -> Self {
        let (at, rules) = (agent.live_position(), &situations.rules);
        let mut outlook =
            Self { agent, at, facing, zone: SmallVec::new(), centres: SmallVec::new() };
        situations
            .areas
            .visit(agent.world().plan(), at, |situation, centre| outlook.enter(situation, centre));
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
}

impl Situations {
    pub(crate) fn merge(&self, key: (Id, Id, &[Id]), is_whole: bool) -> Menu {
        let heeds_action = |sensor| self.sensors[usize::from(sensor)].heeds_action();
        self.rules.menu(key, is_whole || self.compose.is_some(), heeds_action)
    }

    /// Takes all of the menu's readings.
    #[inline]
    pub(crate) fn read(&self, menu: &Menu, outlook: &Outlook<'_>, values: &mut [f32]) {
        for Reading { sensor, is_boolean, values: range } in &menu.readings {
            let range = range.start as usize..range.end as usize;
            let (actions, values) = (&menu.actions[range.clone()], &mut values[range]);
            let probe = Probe { situations: self, outlook, action: actions[0] };
            self.sensors[usize::from(*sensor)].read_all(Readings {
                probe,
                actions,
                values,
                are_truths: *is_boolean,
            });
        }
    }

    /// How far an action that follows a route would take the person.
    pub(crate) fn way_of(&self, probe: &Probe<'_>) -> Vec2 {
        let (agent, action) = (probe.agent(), usize::from(probe.action));
        let (rule, places) = (&self.rules.actions[action], agent.world().places());
        let is_end = |place: &&Place| match rule.movement {
            Movement::Leave => place.is_exit() && place.is_open(),
            _ => self.places.get(action).is_some_and(|own| own.contains(&place.id())),
        };
        if rule.movement == Movement::CarryOn {
            let heading = agent.route().and_then(|route| route.direction(probe.position()));
            let metres = rule.speed.unwrap_or(agent.speed()) * rule.duration as f32;
            return heading.unwrap_or(agent.velocity().unit()) * metres;
        }
        let offsets =
            places.iter().filter(is_end).map(|place| place.region().offset_from(probe.position()));
        offsets.min_by(|a, b| a.length().total_cmp(&b.length())).unwrap_or_default()
    }
}

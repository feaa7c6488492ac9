//! Ends each person's action, draws the next, and gives the orders for it.

use std::sync::atomic::Ordering;

use crowd_core::{
    Agent, Behaviour, Goal, Orders, Purpose, Saved, SavedData, Status, Stream, Vec2, World,
};

use crate::error::within;
use crate::mind::{CurrentAction, nearest_of_type};
use crate::perception::Perception;
use crate::rules::{ChoiceSet, Id, MotionRule, Reading, with_scratch};
use crate::{Error, Mind, Motion, Probe, Readings, Situations};

const CHOICES: Purpose = Purpose::new("crowd-situations/choices");
/// Above this speed, somebody who follows a route faces along its velocity.
const LEAST_FACING_SPEED_M_S: f32 = 0.05;

impl Behaviour for Situations {
    type Memory = Mind;

    fn prepare(&mut self, world: &World) -> crowd_core::Result<()> {
        // In a restored run, a name that is missing may be that of a place which the host has removed.
        let is_as_built = world.places().iter().all(|place| place.revision() == 0);
        let find = |name: &String| match world.place(name) {
            None if is_as_built => {
                Err(Error::Unknown { kind: "exit or place", name: name.clone() })
            }
            _ => Ok(name.clone()),
        };
        let places = self.model.actions.iter().map(|action| match &action.motion {
            Motion::Go(names) => {
                within("action", &action.name, || names.iter().map(find).collect())
            }
            _ => Ok(Vec::new()),
        });
        self.places = places.collect::<Result<_, Error>>()?;
        Ok(())
    }

    fn needs_own_memory(&self) -> Option<&str> {
        Some("a simulation takes one `Situations`, so put the types of both in one model")
    }

    fn begin_step(&mut self, world: &World) {
        self.sensors.iter_mut().for_each(|sensor| sensor.begin_step(world));
        self.cache.trim();
    }

    #[inline]
    fn decide(&self, agent: Agent<'_>, mind: &mut Mind, orders: &mut Orders<'_>) {
        let Some(agent_type) = mind.type_in(&self.rules) else { return };
        if let Some(act) = mind.act {
            if self.rules.actions[usize::from(act.action)].offset(mind.facing).is_none()
                && agent.velocity().length() > LEAST_FACING_SPEED_M_S
            {
                mind.facing = agent.velocity().unit();
            }
            if !self.is_over(act, agent) {
                return;
            }
        }
        if !matches!(agent.status(), Status::Delayed | Status::Manual | Status::Immobilised) {
            let last = mind.act;
            let draws = self.choose(agent, agent_type, mind);
            self.give_orders(agent, last, mind, draws, orders);
        }
    }

    fn save(&self) -> crowd_core::Result<Saved> {
        self.save_state()
    }

    fn restore(&mut self, saved: &Saved, world: &World) -> crowd_core::Result<()> {
        self.restore_state(saved, world)
    }

    fn saved_data(&self) -> Option<SavedData> {
        Some(SavedData::of::<Mind>("crowd-situations/mind"))
    }
}

/// Prefetches the ids of a run of rows. Reading an id misses the cache, and read together the
/// misses overlap.
#[inline]
fn prefetch_ids(agent: Agent<'_>) {
    const RUN: usize = 32;
    if agent.row().is_multiple_of(RUN) {
        let ahead = (agent.row()..agent.row() + RUN).filter_map(|row| agent.world().in_row(row));
        std::hint::black_box(ahead.fold(0, |all, other| all ^ other.id().number()));
    }
}

impl Situations {
    /// Whether an action's time is up, or its walk to a goal has ended.
    #[inline]
    pub(crate) fn is_over(&self, act: CurrentAction, agent: Agent<'_>) -> bool {
        let rule = &self.rules.actions[usize::from(act.action)];
        agent.world().has_reached(act.started + rule.duration)
            || matches!(rule.motion, MotionRule::Go | MotionRule::GoTo(_) | MotionRule::Leave)
                && matches!(agent.status(), Status::Arrived | Status::NoRoute | Status::Standing)
    }

    /// Finds the situations that a person is in. `carried` has the bits of those that it carries.
    #[inline]
    pub(crate) fn perceive<'a>(
        &'a self,
        agent: Agent<'a>,
        facing: Vec2,
        carried: u64,
    ) -> Perception<'a> {
        Perception::new(&self.rules, &self.areas, &self.places, agent, facing, carried)
    }

    /// Builds the choice set for a type, state and zone. With `keeps_all_factors` it keeps every factor, as an
    /// explanation and a host's rule of composition need.
    pub(crate) fn merge(&self, key: (Id, Id, &[Id]), keeps_all_factors: bool) -> ChoiceSet {
        let heeds_action = |sensor| self.sensors[usize::from(sensor)].heeds_action();
        self.rules.choice_set(key, keeps_all_factors || self.compose.is_some(), heeds_action)
    }

    /// Reads all the sensors that a choice set needs into `values`.
    #[inline]
    pub(crate) fn read(
        &self,
        choice_set: &ChoiceSet,
        perception: &Perception<'_>,
        values: &mut [f32],
    ) {
        for Reading { sensor, is_boolean, values: range } in &choice_set.readings {
            let range = range.start as usize..range.end as usize;
            let actions = &choice_set.actions[range.clone()];
            self.sensors[usize::from(*sensor)].read_all(Readings {
                probe: Probe { perception, action: actions[0] },
                actions,
                values: &mut values[range],
                is_boolean: *is_boolean,
            });
        }
    }

    /// Draws and starts the person's next action, if it has one. Returns the decision's random
    /// stream, for further draws.
    fn choose(&self, agent: Agent<'_>, agent_type: Id, mind: &mut Mind) -> Stream {
        prefetch_ids(agent);
        let mut draws = agent.random(CHOICES).key(mind.decisions.into());
        let prototype = &self.rules.types[usize::from(agent_type)];
        let (state, facing) = mind.state_and_facing(agent, &prototype.first_states);
        let perception = self.perceive(agent, facing, mind.carried);
        let key = (agent_type, state, &perception.zone[..]);
        let choice_set = self.cache.get(key, || self.merge(key, false));

        let link = with_scratch(choice_set.links.len(), |weights| {
            let total = with_scratch(choice_set.actions.len(), |values| {
                self.read(choice_set, &perception, values);
                choice_set.weigh(values, self.compose.as_deref(), weights)
            });
            choice_set.pick(weights, total * draws.uniform())
        });
        let Some(link) = link else {
            // With no way back the person starts anew, and in a first state it waits for a situation.
            let state = Some(state).filter(|state| prototype.first_states.contains(state));
            *mind = Mind { state, facing, act: None, ..*mind };
            return draws;
        };
        let rule = &self.rules.actions[usize::from(link.action)];
        let started = agent.world().time();
        *mind = Mind {
            state: Some(link.to),
            act: Some(CurrentAction {
                action: link.action,
                from: state,
                is_way_back: choice_set.is_way_back,
                origin: perception.at,
                started,
            }),
            facing: rule.turned(facing),
            carried: mind.carried & !rule.puts_down | rule.picks_up,
            decisions: mind.decisions.wrapping_add(1),
            ..*mind
        };
        draws
    }

    /// Gives the orders for the mind's present action, and undoes those of the `last` one.
    fn give_orders(
        &self,
        agent: Agent<'_>,
        last: Option<CurrentAction>,
        mind: &mut Mind,
        mut draws: Stream,
        orders: &mut Orders<'_>,
    ) {
        let rule_of = |act: CurrentAction| &self.rules.actions[usize::from(act.action)];
        let rule = mind.act.map(rule_of);
        let offset = rule.and_then(|rule| rule.offset(mind.facing));
        let is_played = offset.is_some() && self.is_alone.load(Ordering::Relaxed);

        // A speed that the host has set in the meantime is the person's own from now on.
        let is_unchanged = last.and_then(|act| rule_of(act).speed) == Some(agent.speed());
        let own_speed = mind.own_speed.filter(|_| is_unchanged).unwrap_or(agent.speed());
        let action_speed = rule.and_then(|rule| rule.speed).filter(|_| !is_played);
        mind.own_speed = action_speed.map(|_| own_speed);
        if action_speed.unwrap_or(own_speed) != agent.speed() {
            orders.set_speed(action_speed.unwrap_or(own_speed));
        }

        orders.set_detour(offset.map(|offset| if is_played { Vec2::ZERO } else { offset.unit() }));
        match (mind.act, rule.map(|rule| rule.motion)) {
            (Some(act), Some(MotionRule::Go)) => {
                let names = self.places.get(usize::from(act.action)).into_iter().flatten();
                let mut places = names.filter_map(|name| agent.world().place(name));
                let drawn = places.nth(draws.below(places.clone().count()));
                orders.set_goal(drawn.map_or(Goal::Stand, |place| Goal::To(place.id())));
            }
            (_, Some(MotionRule::Leave)) => orders.set_goal(Goal::NearestExit),
            (_, Some(MotionRule::GoTo(point))) => orders.set_goal(Goal::Point(point)),
            (_, Some(MotionRule::Follow { agent_type, within })) => {
                let leader = nearest_of_type(agent, agent_type, within);
                orders.set_goal(leader.map_or(Goal::Stand, |leader| Goal::Follow(leader.id())));
            }
            _ => {}
        }
    }
}

//! Ends each person's action, draws the next, and gives the orders for it.

use std::sync::atomic::Ordering;

use crowd_core::{
    Agent, Behaviour, Goal, Orders, Purpose, Saved, SavedData, Status, Stream, Vec2, World,
};

use crate::error::within;
use crate::mind::Act;
use crate::outlook::Outlook;
use crate::rules::{Id, Menu, Movement, Reading, with_scratch};
use crate::{Error, Mind, Motion, Probe, Readings, Situations};

const CHOICES: Purpose = Purpose::new("crowd-situations/choices");
/// Somebody who follows a route faces along its velocity above this speed, in m/s.
const MOVING: f32 = 0.05;

impl Behaviour for Situations {
    type Memory = Mind;

    fn prepare(&mut self, world: &World) -> crowd_core::Result<()> {
        let find = |name: &String| {
            let place = world.place(name).map(|place| place.id());
            place.ok_or_else(|| Error::Unknown { kind: "exit or place", name: name.clone() })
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
                && agent.velocity().length() > MOVING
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
            self.order(agent, last, mind, draws, orders);
        }
    }

    fn save(&self) -> crowd_core::Result<Saved> {
        self.store()
    }

    fn restore(&mut self, saved: &Saved, world: &World) -> crowd_core::Result<()> {
        self.take_back(saved, world)
    }

    fn saved_data(&self) -> Option<SavedData> {
        Some(SavedData::of::<Mind>("crowd-situations/mind"))
    }
}

/// Reading an id misses the cache. For a run of rows at once, the misses overlap.
#[inline]
fn fetch_ids_ahead(agent: Agent<'_>) {
    const RUN: usize = 32;
    if agent.row().is_multiple_of(RUN) {
        let ahead = (agent.row()..agent.row() + RUN).filter_map(|row| agent.world().in_row(row));
        std::hint::black_box(ahead.fold(0, |all, other| all ^ other.id().number()));
    }
}

impl Situations {
    #[inline]
    pub(crate) fn is_over(&self, act: Act, agent: Agent<'_>) -> bool {
        let rule = &self.rules.actions[usize::from(act.action)];
        agent.world().has_reached(act.started + rule.duration)
            || matches!(rule.movement, Movement::Go | Movement::Leave)
                && matches!(agent.status(), Status::Arrived | Status::NoRoute | Status::Standing)
    }

    /// Finds the situations that a person is in. `carried` has the bits of those that it carries.
    #[inline]
    pub(crate) fn perceive<'a>(
        &'a self,
        agent: Agent<'a>,
        facing: Vec2,
        carried: u64,
    ) -> Outlook<'a> {
        Outlook::new(&self.rules, &self.areas, &self.places, agent, facing, carried)
    }

    /// Builds the choice set for a type, state and zone. With `is_whole` it keeps every factor, as an
    /// explanation and a host's rule of composition need.
    pub(crate) fn merge(&self, key: (Id, Id, &[Id]), is_whole: bool) -> Menu {
        let heeds_action = |sensor| self.sensors[usize::from(sensor)].heeds_action();
        self.rules.menu(key, is_whole || self.compose.is_some(), heeds_action)
    }

    /// Reads all the sensors that a choice set needs into `values`.
    #[inline]
    pub(crate) fn read(&self, menu: &Menu, outlook: &Outlook<'_>, values: &mut [f32]) {
        for Reading { sensor, is_boolean, values: range } in &menu.readings {
            let range = range.start as usize..range.end as usize;
            let actions = &menu.actions[range.clone()];
            self.sensors[usize::from(*sensor)].read_all(Readings {
                probe: Probe { outlook, action: actions[0] },
                actions,
                values: &mut values[range],
                are_truths: *is_boolean,
            });
        }
    }

    /// Starts the next action, if there is one. Returns the rest of the decision's random numbers.
    fn choose(&self, agent: Agent<'_>, agent_type: Id, mind: &mut Mind) -> Stream {
        fetch_ids_ahead(agent);
        let mut draws = agent.random(CHOICES).key(mind.decisions.into());
        let prototype = &self.rules.types[usize::from(agent_type)];
        let (state, facing) = mind.stance(agent, &prototype.first_states);
        let outlook = self.perceive(agent, facing, mind.carried);
        let key = (agent_type, state, &outlook.zone[..]);
        let menu = self.cache.get(key, || self.merge(key, false));

        let link = with_scratch(menu.links.len(), |weights| {
            let total = with_scratch(menu.actions.len(), |values| {
                self.read(menu, &outlook, values);
                menu.weigh(values, self.compose.as_deref(), weights)
            });
            menu.pick(weights, total * draws.uniform())
        });
        let Some(link) = link else {
            // With no way back it starts anew, and in a first state it waits for a situation.
            let state = Some(state).filter(|state| prototype.first_states.contains(state));
            *mind = Mind { state, facing, act: None, ..*mind };
            return draws;
        };
        let (rule, started) = (&self.rules.actions[usize::from(link.action)], agent.world().time());
        *mind = Mind {
            state: Some(link.to),
            act: Some(Act {
                action: link.action,
                from: state,
                is_way_back: menu.is_way_back,
                origin: outlook.at,
                started,
            }),
            facing: rule.turned(facing),
            carried: mind.carried & !rule.puts_down | rule.picks_up,
            decisions: mind.decisions.wrapping_add(1),
            ..*mind
        };
        draws
    }

    /// Undoes what the `last` action set, and sets what the mind's action needs.
    fn order(
        &self,
        agent: Agent<'_>,
        last: Option<Act>,
        mind: &mut Mind,
        mut draws: Stream,
        orders: &mut Orders<'_>,
    ) {
        let rule_of = |act: Act| &self.rules.actions[usize::from(act.action)];
        let rule = mind.act.map(rule_of);
        let offset = rule.and_then(|rule| rule.offset(mind.facing));
        let is_played = offset.is_some() && self.is_alone.load(Ordering::Relaxed);

        // A speed that the host has set in the meantime is the person's own from now on.
        let is_unchanged = last.and_then(|act| rule_of(act).speed) == Some(agent.speed());
        let own = mind.own_speed.filter(|_| is_unchanged).unwrap_or(agent.speed());
        let set = rule.and_then(|rule| rule.speed).filter(|_| !is_played);
        mind.own_speed = set.map(|_| own);
        if set.unwrap_or(own) != agent.speed() {
            orders.set_speed(set.unwrap_or(own));
        }

        orders.set_detour(offset.map(|offset| if is_played { Vec2::ZERO } else { offset.unit() }));
        match (mind.act, rule.map(|rule| rule.movement)) {
            (Some(act), Some(Movement::Go)) => {
                let places =
                    self.places.get(usize::from(act.action)).map_or(&[][..], Vec::as_slice);
                places
                    .get(draws.below(places.len()))
                    .into_iter()
                    .for_each(|&place| orders.set_goal(Goal::To(place)));
            }
            (_, Some(Movement::Leave)) => orders.set_goal(Goal::NearestExit),
            _ => {}
        }
    }
}

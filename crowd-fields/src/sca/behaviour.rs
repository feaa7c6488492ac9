//! The rules as a behaviour of people who walk by some movement.

use crowd_core::{
    Agent, AgentData, Behaviour, Orders, Plan, Purpose, Saved, SavedData, Segment, Vec2, World,
};

use super::step_view::Occupancy;
use super::stored::StoredRules;
use super::{Action, Error, Member, Result, Rules, Site};

const SEEDS: Purpose = Purpose::new("crowd-fields/sca/seeds");

/// What the rules keep while they are part of a simulation.
pub(super) struct BehaviourState<S> {
    pub(super) interval: f64,
    pub(super) error: Option<Error>,
    pub(super) saved_as: Option<(String, SavedData)>,
    /// The time at which the rules' next step is due, in seconds.
    due: f64,
    /// How many steps the rules have made.
    steps: u64,
    occupancy: Occupancy,
    /// Each row's action. It is empty between the rules' steps.
    actions: Vec<Action<S>>,
}

impl<S> Default for BehaviourState<S> {
    fn default() -> Self {
        let (error, occupancy, actions) = Default::default();
        Self { interval: 0.1, error, saved_as: None, due: 0.0, steps: 0, occupancy, actions }
    }
}

impl<S: AgentData> Behaviour for Rules<S> {
    type Memory = Member<S>;

    fn prepare(&mut self, world: &World) -> crowd_core::Result<()> {
        let space = self.fields.space();
        let plan = world.plan();
        if !space
            .sites()
            .filter_map(|site| space.centre(site))
            .any(|centre| plan.contains(plan.to_local(centre)))
        {
            return Err(crowd_core::Error::part(
                "the rules need a space of cells that lie on the plan",
            ));
        }
        self.behaviour.occupancy = Occupancy::new(space);
        Ok(())
    }

    fn needs_own_memory(&self) -> Option<&str> {
        Some("add the types of both to one `Rules`, or give each `Rules` its own type of state")
    }

    fn replan(&mut self, plan: &Plan) {
        let outcome = self.fields.replan(plan);
        self.record_error(outcome);
    }

    fn begin_step(&mut self, world: &World) {
        self.behaviour.actions.clear();
        if world.has_reached(self.behaviour.due) {
            let interval = self.behaviour.interval;
            self.behaviour.due = ((world.time() / interval + 1e-6).floor() + 1.0) * interval;
            let mut occupancy = std::mem::take(&mut self.behaviour.occupancy);
            let mut actions = std::mem::take(&mut self.behaviour.actions);
            let outcome =
                self.step(world, &mut occupancy, &mut actions).inspect_err(|_| actions.clear());
            self.behaviour.occupancy = occupancy;
            self.behaviour.actions = actions;
            self.record_error(outcome);
        }
    }

    fn decide(&self, person: Agent<'_>, member: &mut Member<S>, orders: &mut Orders<'_>) {
        let detour = match self.behaviour.actions.get(person.row()) {
            Some(Action::Pass) => None,
            Some(Action::Hold) => Some(Vec2::ZERO),
            Some(&Action::Transport(site)) => self.heading(person, site),
            Some(Action::Trigger(state)) => {
                member.state.clone_from(state);
                return self.types[member.agent_type.0 as usize].entered(state, person, orders);
            }
            _ => return,
        };
        orders.set_detour(detour);
    }

    fn save(&self) -> crowd_core::Result<Saved> {
        let BehaviourState { interval, due, steps, saved_as, .. } = &self.behaviour;
        let unsaved = || crowd_core::Error::unsaved("the cellular agents' rules", "Rules::save_as");
        let state: StoredRules = (*interval, *due, *steps, self.types.len(), self.fields.store());
        Saved::new(&saved_as.as_ref().ok_or_else(unsaved)?.0, 1, &state)
    }

    fn restore(&mut self, saved: &Saved, world: &World) -> crowd_core::Result<()> {
        let (interval, due, steps, types, fields): StoredRules = saved.read(saved.kind(), 1)?;
        if types != self.types.len() {
            let given = self.types.len();
            return Err(crowd_core::Error::checkpoint(format!(
                "has {types} types of cellular agent, but was given {given}"
            )));
        } else if steps > world.steps() {
            return Err(crowd_core::Error::damaged("count of the rules' steps"));
        }
        self.set_interval(interval)?;
        self.behaviour.due = due;
        self.behaviour.steps = steps;
        self.fields.restore(fields)
    }

    fn saved_data(&self) -> Option<SavedData> {
        self.behaviour.saved_as.as_ref().map(|(_, data)| data.clone())
    }
}

impl<S: AgentData> Rules<S> {
    /// Keeps an error for [`Rules::take_error`], unless an earlier one is waiting.
    fn record_error(&mut self, outcome: Result<()>) {
        self.behaviour.error = self.behaviour.error.take().or(outcome.err());
    }

    fn step(
        &mut self,
        world: &World,
        occupancy: &mut Occupancy,
        actions: &mut Vec<Action<S>>,
    ) -> Result<()> {
        let members = world.agents().data::<Member<S>>().unwrap_or_default();
        occupancy.clear();
        for (person, member) in world.people().zip(members) {
            let site = member.agent_type().and_then(|_| {
                self.fields.space().site_at(world.plan().to_point(person.live_position())).ok()
            });
            occupancy.push(site.unwrap_or(Occupancy::NOWHERE), person.id().number());
        }
        let agents = members.iter().zip(&occupancy.sites).zip(&occupancy.numbers);
        let on_sites = agents.filter(|&((_, &site), _)| site != Occupancy::NOWHERE);
        self.collect(
            on_sites
                .map(|((member, &site), &number)| (number, site, member.agent_type, &member.state)),
        )?;
        let outcome = self.spread(None);
        self.record_error(outcome);
        self.view(
            (members, occupancy),
            [world.random(SEEDS).bits(), self.behaviour.steps],
            Some(world),
        )
        .choose_actions(actions)?;
        self.behaviour.steps += 1;
        Ok(())
    }

    /// The direction to a site, or where there is room, to a point beyond it. That keeps people off
    /// the cells' axes.
    fn heading(&self, person: Agent<'_>, to: Site) -> Option<Vec2> {
        let plan = person.world().plan();
        let at = person.live_position();
        let [from, to] = [self.behaviour.occupancy.sites[person.row()], to]
            .map(|site| self.fields.space().centre(site));
        let from = plan.to_local(from?);
        let to = plan.to_local(to?);
        let beyond = to + (to - from) * 2.0;
        Some(
            (if plan.passes(Segment::new(at, beyond), person.radius()) { beyond } else { to } - at)
                .unit(),
        )
    }
}

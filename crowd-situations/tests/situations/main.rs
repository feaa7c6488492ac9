//! Situations through their public API.

mod deciding;
#[path = "../scenes/fair.rs"]
mod fair;
mod moving;
#[path = "../scenes/plain.rs"]
mod plain;
mod properties;
mod refusals;
mod stored;

use crowd_core::{Agent, Goal, Group, Plan, Polygon, Profile, Simulation};
use crowd_situations::*;

fn floor() -> Plan {
    Plan::with_cell_size([Polygon::rectangle(-20.0, -20.0, 20.0, 20.0).unwrap()], 0.5).unwrap()
}

/// A type "one" in the state "s", which takes each of these actions with the same weight.
fn looping(actions: impl IntoIterator<Item = (&'static str, Action)>) -> (Model, AgentType) {
    let (names, actions): (Vec<_>, Vec<_>) = actions.into_iter().unzip();
    let transitions = names.iter().map(|&name| Transition::new("s", name, "s", 1.0));
    let prototype =
        transitions.fold(AgentType::new("one", ["s"], names.clone()), AgentType::transition);
    (actions.into_iter().fold(Model::new(), Model::action), prototype)
}

/// People of these types at these points, who face north.
fn alone(situations: Situations, people: &[(&str, [f64; 2])]) -> Simulation {
    let groups = Vec::from_iter(people.iter().map(|&(name, at)| {
        let mind = situations.mind(name).unwrap().facing([0.0, 1.0]);
        Group::at([at]).profile(Profile::new().goal(Goal::Stand).with(mind))
    }));
    groups
        .into_iter()
        .fold(situations.alone(floor()), |builder, group| builder.group(group))
        .build()
        .unwrap()
}

fn of(simulation: &Simulation) -> &Situations {
    simulation.behaviour().unwrap()
}

fn of_mut(simulation: &mut Simulation) -> &mut Situations {
    simulation.behaviour_mut().unwrap()
}

fn person(simulation: &Simulation, number: u64) -> Agent<'_> {
    simulation.world().people().find(|agent| agent.id().number() == number).unwrap()
}

/// The paper's Figures 1 and 2, less the two ways of facing.
fn school() -> Model {
    let actions = ["step", "stand", "turn", "sit down", "doze", "wake", "stand up"];
    let pupil = AgentType::new("pupil", ["standing", "sitting", "asleep"], actions)
        .transition(Transition::new("standing", "step", "standing", 0.3))
        .transition(Transition::new("standing", "stand", "standing", 0.2))
        .transition(Transition::new("standing", "turn", "standing", 0.5));
    let classroom = Situation::new("classroom")
        .area([0.0, 0.0, 10.0, 10.0])
        .transition(Transition::new("standing", "sit down", "sitting", 1.0))
        .transition(Transition::new("sitting", "doze", "asleep", 0.5))
        .transition(Transition::new("sitting", "stand up", "standing", 0.5))
        .transition(Transition::new("asleep", "wake", "sitting", 1.0));
    actions
        .map(Action::new)
        .into_iter()
        .fold(Model::new(), Model::action)
        .agent_type(pupil)
        .situation(classroom)
}

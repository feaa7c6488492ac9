//! The scenarios whose results are pinned.

use crowd_core::ndarray::Array2;
use crowd_core::*;
use crowd_des::{EventClock, MoveAvoid};
use crowd_fields::sca::{self, FieldId, Fields, Linear, Member, Rules, Situated, Space, Value};
use crowd_fields::{Backflow, Eikonal, SocialForce, Velocity, Wavefront};
use crowd_layers::{Congestion, Hazard, Layered};
use crowd_mdp::{Planner, Timing};
use crowd_situations::{Action, AgentType, Model, Motion, Situation, Situations, Transition};

use crate::movements::{MOVEMENTS, moving, rectangle};

pub(crate) struct Scenario {
    pub(crate) name: &'static str,
    pub(crate) builder: Result<SimulationBuilder>,
    /// Runs the simulation, and may change it on the way.
    pub(crate) host: fn(&mut Simulation) -> Result<()>,
}

pub(crate) fn all() -> Vec<Scenario> {
    let left_alone = |name, builder| Scenario { name, builder, host: |own| own.run_until(40.0) };
    let with_host = |name, builder| Scenario { name, builder, host: meddle };
    let eikonal = Eikonal::default;
    let velocity = Velocity::default;
    let events = EventClock::default;
    let mut all = Vec::from_iter(MOVEMENTS.map(|name| left_alone(name, building_on_fire(name))));
    all.extend([
        left_alone("station", station(Backflow::default(), velocity())),
        left_alone("station on cells", station(Planner::new(Timing::Mdp), Layered::default())),
        left_alone("locked exits", locked_exits(SecondChoice::Random)),
        left_alone("locked exits, nearest next", locked_exits(SecondChoice::Nearest)),
        left_alone("market", market()),
        with_host("host", station(eikonal(), SocialForce::default())),
        with_host(
            "host on events",
            station(eikonal(), MoveAvoid::default()).map(|own| own.clock(events())),
        ),
    ]);
    all
}

fn two_rooms() -> Result<Plan> {
    let rooms = [rectangle(0.0, 0.0, 8.0, 8.0), rectangle(8.4, 0.0, 14.0, 8.0)];
    let doorways = [0.8, 5.6].map(|y| rectangle(8.0, y, 8.4, y + 1.2));
    Plan::new(rooms.into_iter().chain(doorways))
}

/// A fire, congestion, a queue, a source, a stair, and a door and an exit that close unannounced.
fn building_on_fire(movement: &str) -> Result<SimulationBuilder> {
    let fire = Hazard::new([4.2, 6.6], 0.7, 2.0, 1.0)?.during(2.0..9.0)?;
    let late = Profile::new().delay(Distribution::Uniform { min: 0.0, max: 8.0 });
    let customer =
        Profile::new().via(Journey::new().stop("desk")).exits([("north", 1.0), ("south", 2.0)]);
    let builder = moving(movement, two_rooms()?, |layers| {
        layers.with("fire", fire).with("jams", Congestion::default())
    });
    Ok(builder
        .exit("north", rectangle(13.2, 6.0, 14.0, 8.0))
        .exit("south", rectangle(13.2, 0.0, 14.0, 2.0))
        .door("door", rectangle(8.0, 0.8, 8.4, 2.0))
        .stop("desk", Stop::new(rectangle(4.0, 0.0, 5.2, 1.2)).wait(1.5).capacity(1))
        .slope(Slope::stair(rectangle(10.0, 0.0, 12.0, 8.0), [10.0, 4.0, 0.0], [12.0, 4.0, 1.0])?)
        .change(3.0, Change::close("door", Notice::OnArrival).until(11.0))
        .change(16.0, Change::close("north", Notice::OnArrival).until(22.0))
        .change(5.0, Change::obstacle(rectangle(2.0, 2.0, 3.4, 3.8), Notice::AtOnce).until(12.0))
        .group(Group::within(rectangle(0.0, 0.0, 8.0, 8.0), 70).profile(late))
        .source(Source::new(rectangle(0.0, 2.0, 1.2, 4.0), 60.0).stop(10.0).profile(customer)))
}

/// Journeys that branch, choose the shortest queue, pass a door and lose a stop to an obstacle.
fn station(navigator: impl Navigator, movement: impl Movement) -> Result<SimulationBuilder> {
    let gate = |y: f64| Stop::new(rectangle(11.0, y, 12.0, y + 1.0)).wait(1.0).capacity(1);
    let lounge = Stop::new(rectangle(0.0, 5.0, 3.0, 8.0));
    let lounge = lounge.wait(Distribution::Uniform { min: 2.0, max: 9.0 });
    let first_stops = ["lounge", "kiosk", "door"].map(|name| (1.0, Journey::new().stop(name)));
    let journey = Journey::new().branch(first_stops).shortest_queue(["gate 1", "gate 2"]);
    let traveller = Profile::new().via(journey);
    let returning = Profile::new().via(Journey::new().stop("door")).exit("street");
    Ok(Simulation::builder(two_rooms()?, navigator, movement)
        .exit("platform", rectangle(13.2, 3.0, 14.0, 5.0))
        .exit("street", rectangle(0.0, 0.0, 0.8, 1.6))
        .door("door", rectangle(8.0, 0.8, 8.4, 2.0))
        .stop("lounge", lounge)
        .stop("kiosk", Stop::new(rectangle(5.0, 7.0, 6.0, 8.0)).wait(3.0).capacity(2))
        .stop("gate 1", gate(1.0))
        .stop("gate 2", gate(6.0))
        .change(7.0, Change::obstacle(rectangle(4.6, 6.6, 6.4, 8.0), Notice::OnArrival))
        .change(20.0, Change::obstacle(rectangle(10.6, 5.6, 12.4, 7.4), Notice::AtOnce))
        .group(Group::within(rectangle(1.0, 0.0, 8.0, 6.0), 30).profile(traveller.clone()))
        .group(Group::within(rectangle(3.0, 0.0, 6.0, 3.0), 4).profile(returning))
        .source(Source::new(rectangle(1.0, 2.0, 2.0, 4.0), 40.0).stop(15.0).profile(traveller)))
}

/// On a hillside, people find exits locked and both doorways blocked, and tell each other.
fn locked_exits(second_choice: SecondChoice) -> Result<SimulationBuilder> {
    let heights = Array2::from_shape_fn((8, 14), |(_, column)| 0.1 * column as f32);
    let sizes = Distribution::Uniform { min: 0.17, max: 0.24 };
    let blocked = |y: f64| Change::obstacle(rectangle(8.0, y, 8.4, y + 1.2), Notice::OnArrival);
    Ok(Simulation::builder(two_rooms()?, Wavefront::default(), Velocity::default())
        .heights(Grid::new(heights, [0.0, 0.0], 1.0)?)
        .second_choice(second_choice)
        .exit("west", rectangle(0.0, 3.0, 0.6, 5.0))
        .exit("north", rectangle(10.0, 7.4, 12.0, 8.0))
        .exit("south", rectangle(10.0, 0.0, 12.0, 0.6))
        .closed_exit("east", rectangle(13.4, 3.0, 14.0, 5.0))
        .change(0.0, Change::close("west", Notice::OnArrival))
        .change(0.0, Change::close("north", Notice::OnArrival))
        .change(6.0, blocked(0.8).until(25.0))
        .change(8.0, blocked(5.6))
        .change(27.0, Change::open("east"))
        .group(Group::anywhere(50).profile(Profile::new().radius(sizes)))
        .group(Group::anywhere(10).profile(Profile::new().exit("north"))))
}

/// A cellular agent that stands still wherever it senses the field.
struct Listener(FieldId);

impl sca::AgentType<bool> for Listener {
    fn act(&self, me: Situated<'_, bool>) -> sca::Action<bool> {
        if me.senses(self.0).here().is_some() { sca::Action::Hold } else { sca::Action::Pass }
    }
}

/// Gives an order that is refused to the first person, at one step.
struct Careless;

impl Behaviour for Careless {
    type Memory = ();

    fn decide(&self, agent: Agent<'_>, (): &mut (), orders: &mut Orders<'_>) {
        if agent.id().number() == 1 && agent.world().steps() == 3 {
            orders.set_speed(-1.0);
        }
    }
}

/// Situations send shoppers between stalls, and cellular rules hold those who hear a busker.
fn market() -> Result<SimulationBuilder> {
    let plan = two_rooms()?;
    let mut fields = Fields::new(Space::from_plan(&plan, 0.5, 0.2)?);
    let music = fields.add("music", Linear::strongest())?;
    fields.add_source(music, fields.space().site_at([4.0, 4.0])?, Value::new(1.0, 0))?;
    let mut rules = Rules::new(fields);
    let listener = Member::new(rules.add_type(Listener(music)), false);

    let shopper = AgentType::new("shopper", ["browsing"], ["stroll", "look", "leave"])
        .transition(Transition::new("browsing", "stroll", "browsing", 1.0))
        .transition(Transition::new("browsing", "leave", "browsing", 0.2));
    let at_the_fruit = Situation::new("at the fruit")
        .area([0.0, 5.0, 3.0, 8.0])
        .transition(Transition::new("browsing", "look", "browsing", 3.0));
    let model = Model::new()
        .action(Action::new("stroll").motion(Motion::go(["fruit", "bread"])).duration(12.0))
        .action(Action::new("look").duration(3.0))
        .action(Action::new("leave").motion(Motion::Leave))
        .agent_type(shopper)
        .situation(at_the_fruit);
    let situations = Situations::new(model)?;
    let profile = Profile::new().with(situations.mind_in("shopper", "browsing")?).with(listener);
    Ok(Simulation::builder(plan, Planner::default(), Velocity::default())
        .behaviour(situations)
        .behaviour(rules)
        .behaviour(Careless)
        .exit("gate", rectangle(13.2, 3.0, 14.0, 5.0))
        .place("fruit", rectangle(0.0, 5.0, 3.0, 8.0))
        .place("bread", rectangle(10.0, 0.0, 13.0, 2.0))
        .group(Group::anywhere(40).profile(profile)))
}

/// Makes each change that a host can make, in a [`station`].
fn meddle(simulation: &mut Simulation) -> Result<()> {
    let place = |name| simulation.world().place(name).unwrap().id();
    let [door, street] = ["door", "street"].map(place);
    simulation.run_until(4.0)?;
    let mut ids = Vec::from_iter(simulation.world().people().map(|agent| agent.id()));
    ids.sort_unstable();
    let bench = simulation.add_place("bench", &rectangle(3.0, 3.0, 4.0, 4.0))?;
    simulation.remove(ids[0])?;
    simulation.immobilise(ids[1])?;
    simulation.set_goal(ids[2], Goal::To(bench))?;
    simulation.set_goal(ids[3], Goal::Along(Vec2::new(0.0, 1.0)))?;
    simulation.set_detour(ids[4], Some(Vec2::ZERO))?;
    simulation.set_speed(ids[5], 2.5)?;
    simulation.delay(ids[6], 3.0)?;
    simulation.set_rate(0, 90.0)?;
    simulation.close(street, Notice::OnArrival)?;
    let avatar = simulation.add([2.0, 1.0], &Profile::new().goal(Goal::Manual).radius(0.35))?;
    for _ in 0..10 {
        simulation.move_by(avatar, [-0.2, 0.0], 0.1)?;
        simulation.step()?;
    }
    simulation.run_until(9.0)?;
    simulation.remove(avatar)?;
    simulation.set_detour(ids[4], None)?;
    simulation.close(door, Notice::AtOnce)?;
    let obstacle = simulation.add_obstacle(&rectangle(5.0, 2.0, 7.0, 5.0), Notice::OnArrival)?;
    simulation.run_until(13.0)?;
    let is_held = |agent: &Agent<'_>| matches!(agent.status(), Status::Queuing | Status::Arrived);
    let held = Vec::from_iter(simulation.world().people().filter(is_held).map(|agent| agent.id()));
    for (index, id) in held.into_iter().step_by(2).take(5).enumerate() {
        simulation.set_position(id, [1.5 + 0.6 * index as f64, 2.5])?;
    }
    simulation.run_until(16.0)?;
    simulation.remove_obstacle(obstacle)?;
    simulation.open(door)?;
    simulation.open(street)?;
    simulation.run_until(40.0)
}

//! A market that combines the library's models. Shoppers choose what to do by their situations, and
//! an alarm passes from one to the next as a field of cellular agents. They follow SMDP routes, walk
//! by the velocity model, and decide on the event clock.

use crowd_core::{Group, Plan, Polygon, Profile, Simulation};
use crowd_des::EventClock;
use crowd_examples::Result;
use crowd_fields::Velocity;
use crowd_fields::sca::{self, FieldId, Fields, Linear, Member, Rules, Situated, Space, Value};
use crowd_mdp::Planner;
use crowd_situations::{
    Action, AgentType, Effect, EffectKind, Inclination, Model, Motion, Probe, Sensor, Situation,
    Situations, Transition,
};

const SHOPPERS: usize = 80;
const ALARM_TIME_S: f64 = 30.0;
/// Each stall's name, and its left, bottom, right and top.
const STALLS: [(&str, [f64; 4]); 3] = [
    ("fruit", [3.0, 11.0, 9.0, 15.0]),
    ("cheese", [12.0, 1.0, 18.0, 5.0]),
    ("bread", [20.0, 11.0, 26.0, 15.0]),
];

/// A cellular agent whose state is whether it has heard the alarm. Once it has, it shouts, and is
/// heard 5 m away.
struct AlarmRelay(FieldId);

impl sca::AgentType<bool> for AlarmRelay {
    fn act(&self, me: Situated<'_, bool>) -> sca::Action<bool> {
        if !me.state() && me.senses(self.0).here().is_some() {
            sca::Action::Trigger(true)
        } else {
            sca::Action::Pass
        }
    }

    fn emission(&self, has_heard: &bool, _: FieldId) -> Option<Value> {
        has_heard.then_some(Value::new(5.0, 0))
    }
}

/// A sensor that tells the situations whether a shopper has heard the alarm.
struct Alarmed;

impl Sensor for Alarmed {
    fn number(&self, probe: &Probe<'_>) -> f32 {
        probe.agent().data::<Member<bool>>().is_some_and(|member| *member.state()).into()
    }
}

fn shopping() -> Result<Situations> {
    let shopper = AgentType::new("shopper", ["browsing", "leaving"], ["stroll", "look", "leave"])
        .transition(Transition::new("browsing", "stroll", "browsing", 1.0))
        .transition(Transition::new("browsing", "leave", "leaving", 1e-9))
        .transition(Transition::new("leaving", "leave", "leaving", 1.0))
        .inclination("fear");
    let fear = Inclination::new("fear")
        .effect(Effect::new("alarmed", EffectKind::InverseBoolean, 50.0).on(["stroll", "look"]));
    let stall = Situation::new("at a stall")
        .transition(Transition::new("browsing", "look", "browsing", 6.0));
    let model = Model::new()
        .action(
            Action::new("stroll").motion(Motion::go(STALLS.map(|(name, _)| name))).duration(12.0),
        )
        .action(Action::new("look").duration(3.0))
        .action(Action::new("leave").motion(Motion::Leave))
        .inclination(fear)
        .agent_type(shopper)
        .situation(STALLS.iter().fold(stall, |situation, &(_, area)| situation.area(area)));
    Ok(Situations::builder(model).sensor("alarmed", Alarmed).build()?)
}

/// Returns how many shoppers had left when the alarm was raised, and the seconds from then until
/// the last had left.
fn run() -> Result<(u64, f64)> {
    let plan = Plan::new([Polygon::rectangle(0.0, 0.0, 30.0, 16.0)?])?;
    let mut fields = Fields::new(Space::from_plan(&plan, 0.5, 0.2)?);
    let alarm = fields.add("alarm", Linear::strongest())?;
    let mut rules = Rules::new(fields);
    let situations = shopping()?;
    let shopper = Profile::new()
        .with(situations.mind_in("shopper", "browsing")?)
        .with(Member::new(rules.add_type(AlarmRelay(alarm)), false));

    let mut builder = Simulation::builder(plan, Planner::default(), Velocity::default())
        .clock(EventClock::default())
        .behaviour(rules)
        .behaviour(situations)
        .exit("gate", Polygon::rectangle(29.0, 6.0, 30.0, 10.0)?)
        .group(Group::anywhere(SHOPPERS).profile(shopper));
    for (name, [x_min, y_min, x_max, y_max]) in STALLS {
        builder = builder.place(name, Polygon::rectangle(x_min, y_min, x_max, y_max)?);
    }
    let mut simulation = builder.build()?;
    simulation.run_until(ALARM_TIME_S)?;
    let left_before_alarm = simulation.world().counts().exited;

    let fields =
        simulation.behaviour_mut::<Rules<bool>>().ok_or("the rules are missing")?.fields_mut();
    fields.add_source(alarm, fields.space().site_at([6.0, 13.0])?, Value::new(8.0, 0))?;
    simulation.run_until(600.0)?;
    Ok((left_before_alarm, simulation.world().time() - ALARM_TIME_S))
}

fn main() -> Result {
    let (left_before_alarm, seconds) = run()?;
    println!(
        "{left_before_alarm} of {SHOPPERS} had left when the alarm was raised. The market was empty {seconds:.0} s later."
    );
    Ok(())
}

#[test]
fn shoppers_stay_until_the_alarm_and_then_all_leave() -> Result {
    let (left_before_alarm, seconds) = run()?;
    assert!(left_before_alarm == 0 && seconds < 300.0, "{left_before_alarm}, {seconds}");
    Ok(())
}

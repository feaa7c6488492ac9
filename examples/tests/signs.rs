//! Situated cellular agents' rules, as the behaviour of people who walk by each movement.

mod movements;

use crowd_core::{Agent, Change, Goal, Group, Notice, Orders, Plan, Profile, Simulation, Vec2};
use crowd_examples::Result;
use crowd_fields::sca::*;
use crowd_layers::Spot;
use movements::{MOVEMENTS, moving, rectangle};

/// 30 m by 10 m. A wall at x = 10 leaves a gap at the top.
fn hall() -> Result<(Plan, Fields)> {
    let wall = [[10.0, -1.0], [10.2, -1.0], [10.2, 7.0], [10.0, 7.0]];
    let plan = Plan::new([rectangle(0.0, 0.0, 30.0, 10.0).with_hole(wall)?])?;
    let fields = Fields::new(Space::from_plan(&plan, 0.25, 0.2)?);
    Ok((plan, fields))
}

fn add_source(
    fields: &mut Fields,
    field: FieldId,
    at: [f64; 2],
    intensity: f32,
) -> Result<SourceId> {
    Ok(fields.add_source(field, fields.space().site_at(at)?, Value::new(intensity, 0))?)
}

fn rules<S: crowd_core::AgentData>(simulation: &mut Simulation) -> &mut Rules<S> {
    simulation.behaviour_mut().unwrap()
}

struct Reader(FieldId);

impl AgentType<()> for Reader {
    fn act(&self, me: Situated<'_, ()>) -> Action<()> {
        me.senses(self.0).climb()
    }
}

#[test]
fn those_who_see_a_sign_take_the_far_exit_until_it_is_gone_or_walled_off() -> Result {
    for movement in MOVEMENTS {
        for (fate, expected) in [("stays", [10, 20]), ("goes", [30, 0]), ("is walled off", [30, 0])]
        {
            let (plan, mut fields) = hall()?;
            let signs = fields.add("signs", Linear::strongest())?;
            let sign = add_source(&mut fields, signs, [29.5, 5.0], 50.0)?;
            let mut readers = Rules::new(fields);
            let reader = Profile::new().with(Member::new(readers.add_type(Reader(signs)), ()));
            let mut builder = moving(movement, plan, |layers| layers)
                .behaviour(readers)
                .exit("near", rectangle(0.0, 4.0, 1.0, 6.0))
                .exit("far", rectangle(29.0, 4.0, 30.0, 6.0))
                .group(Group::within(rectangle(2.0, 1.0, 7.0, 5.0), 20).profile(reader))
                .group(Group::within(rectangle(2.0, 5.0, 7.0, 9.0), 10));
            if fate == "is walled off" {
                builder = builder
                    .change(1.0, Change::obstacle(rectangle(9.9, 6.5, 10.3, 10.0), Notice::AtOnce));
            }
            let mut simulation = builder.build()?;
            simulation.run_until(1.0)?;
            if fate == "goes" {
                rules::<()>(&mut simulation).fields_mut().remove_source(sign)?;
            }
            simulation.run_until(120.0)?;
            let exited =
                Vec::from_iter(simulation.world().places().iter().map(|exit| exit.exited()));
            assert_eq!(exited, expected, "{movement}: the sign {fate}");
            assert!(rules::<()>(&mut simulation).take_error().is_none());
        }
    }
    Ok(())
}

/// Its state is whether it is awake. One who is awake wakes those next to it.
struct Sleeper(FieldId);

impl AgentType<bool> for Sleeper {
    fn act(&self, me: Situated<'_, bool>) -> Action<bool> {
        match (me.state(), me.senses(self.0).here()) {
            (true, _) => Action::React { at_most: 8 },
            (false, heard) => heard.map_or(Action::Pass, |_| Action::Trigger(true)),
        }
    }

    fn agree(&self, me: Situated<'_, bool>, _: Situated<'_, bool>) -> Option<bool> {
        (!me.state()).then_some(true)
    }

    fn react(&self, _: Situated<'_, bool>, _: &[Situated<'_, bool>]) -> Option<bool> {
        Some(true)
    }

    fn entered(&self, _: &bool, _: Agent<'_>, orders: &mut Orders<'_>) {
        orders.delay(0.0);
    }
}

#[test]
fn an_alarm_wakes_those_in_earshot_through_a_wall_and_they_wake_whom_they_pass() -> Result {
    for movement in MOVEMENTS {
        let plan = hall()?.0;
        let mut fields = Fields::new(Space::from_plan(&plan, 1.0, 0.0)?);
        let alarm = fields.add("alarm", Linear::summed().through_walls())?;
        let mut sleepers = Rules::new(fields);
        let asleep =
            Profile::new().delay(1e6).with(Member::new(sleepers.add_type(Sleeper(alarm)), false));
        let people = Group::at([[12.0, 2.0], [22.0, 2.6], [22.0, 9.0]]).profile(asleep);
        let builder = moving(movement, plan, |layers| layers).behaviour(sleepers).group(people);
        let mut simulation = builder.exit("east", rectangle(29.0, 1.5, 30.0, 2.5)).build()?;
        simulation.run_until(5.0)?;
        add_source(rules::<bool>(&mut simulation).fields_mut(), alarm, [9.0, 2.0], 5.0)?;
        simulation.run_until(60.0)?;
        let left = Vec::from_iter(simulation.world().people().map(|agent| agent.id().number()));
        assert_eq!(left, [3], "{movement}");
    }
    Ok(())
}

/// Its state is whether it is the guide.
struct Tourist(FieldId);

impl AgentType<bool> for Tourist {
    fn act(&self, me: Situated<'_, bool>) -> Action<bool> {
        if *me.state() { Action::Pass } else { me.senses(self.0).keep_within(9.0..=10.5) }
    }

    fn emission(&self, is_guide: &bool, _: FieldId) -> Option<Value> {
        is_guide.then_some(Value::new(12.0, 0))
    }
}

#[test]
fn people_follow_a_guide_round_a_wall() -> Result {
    for movement in MOVEMENTS {
        let (plan, mut fields) = hall()?;
        let flag = fields.add("flag", Linear::strongest())?;
        let mut tour = Rules::new(fields);
        let tourist = tour.add_type(Tourist(flag));
        let guide = Profile::new().speed(0.6).exit("statue").with(Member::new(tourist, true));
        let party = Profile::new().goal(Goal::Stand).with(Member::new(tourist, false));
        let mut simulation = moving(movement, plan, |layers| layers)
            .behaviour(tour)
            .place("statue", rectangle(22.0, 3.0, 23.0, 4.0))
            .group(Group::at([[7.0, 4.0]]).profile(guide))
            .group(Group::within(rectangle(1.0, 1.0, 4.0, 4.0), 8).profile(party))
            .build()?;
        simulation.run_until(70.0)?;
        let is_near = |agent: Agent<'_>| agent.point().distance([22.0, 4.0].into()) < 4.0;
        assert!(
            simulation.world().people().all(is_near),
            "{movement}: {:?}",
            Vec::from_iter(simulation.world().people())
        );
    }
    Ok(())
}

#[test]
fn any_number_of_threads_gives_one_result() -> Result {
    let hash = |threads| -> Result<u64> {
        let plan = Plan::new([rectangle(0.0, 0.0, 60.0, 60.0)])?;
        let mut fields = Fields::new(Space::from_plan(&plan, 0.25, 0.2)?);
        let flag = fields.add("flag", Linear::summed())?;
        let mut tour = Rules::new(fields);
        let tourist = tour.add_type(Tourist(flag));
        let group = |count, is_guide| {
            Group::anywhere(count).profile(Profile::new().with(Member::new(tourist, is_guide)))
        };
        let builder =
            moving("velocity", plan, |layers| layers).exit("out", rectangle(59.0, 0.0, 60.0, 60.0));
        let mut simulation =
            builder.behaviour(tour).group(group(20, true)).group(group(3000, false)).build()?;
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()?
            .install(|| simulation.run_until(2.0))?;
        assert!(simulation.world().people().filter(|one| one.detour().is_some()).count() > 1000);
        Ok(simulation.world().state_hash())
    };
    assert_eq!([hash(2)?, hash(5)?], [hash(1)?; 2]);
    Ok(())
}

#[test]
fn a_field_serves_as_a_layer() -> Result {
    for movement in MOVEMENTS {
        let nearest = |intensity| -> Result<f64> {
            let (plan, mut fields) = hall()?;
            let smoke = fields.add("smoke", Linear::summed())?;
            let reader = fields.reader(smoke)?;
            let layer = move |spot: Spot<'_>| f32::exp(-3.0 * reader.intensity(spot.point()));
            let walker = Group::at([[12.0, 5.0]])
                .profile(Profile::new().goal(Goal::Along(Vec2::new(1.0, 0.0))));
            let builder = moving(movement, plan, |layers| layers.with("smoke", layer));
            let mut simulation =
                builder.behaviour(Rules::<()>::new(fields)).group(walker).build()?;
            add_source(rules::<()>(&mut simulation).fields_mut(), smoke, [20.0, 4.2], intensity)?;
            let mut nearest = f64::MAX;
            while simulation.world().people().all(|agent| agent.point().x < 25.0) {
                assert!(simulation.world().time() < 60.0, "{movement}: it is stuck");
                simulation.step()?;
                nearest = simulation
                    .world()
                    .people()
                    .map(|agent| agent.point().distance([20.0, 4.2].into()))
                    .fold(nearest, f64::min);
            }
            Ok(nearest)
        };
        let [clear, smoky] = [nearest(0.0)?, nearest(3.0)?];
        assert!(clear < 1.3 && smoky > clear + 0.5, "{movement}: {clear} {smoky}");
    }
    Ok(())
}

#[test]
fn a_space_that_is_not_on_the_plan_is_refused_and_a_faulty_rule_is_reported() -> Result {
    let apart = Rules::<()>::new(Fields::new(Space::from_edges(2, [(0, 1)])?));
    let refusal =
        moving("velocity", hall()?.0, |layers| layers).behaviour(apart).build().unwrap_err();
    assert_eq!(
        refusal.to_string(),
        "behaviour 1: the rules need a space of cells that lie on the plan"
    );

    let (foreign, (plan, fields)) = (hall()?.1.add("elsewhere", Linear::summed())?, hall()?);
    let mut faulty = Rules::new(fields);
    let group = Group::anywhere(1)
        .profile(Profile::new().with(Member::new(faulty.add_type(Reader(foreign)), ())));
    let mut simulation =
        moving("velocity", plan, |layers| layers).behaviour(faulty).group(group).build()?;
    simulation.step()?;
    assert!(matches!(rules::<()>(&mut simulation).take_error(), Some(Error::UnknownField { .. })));
    Ok(())
}

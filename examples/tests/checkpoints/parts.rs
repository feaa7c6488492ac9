//! Situations, cellular agents, and parts of a host's own.

use crowd_fields::sca::{self, FieldId, Fields, Linear, Member, Rules, Situated, Space};
use crowd_layers::{Layer, Mapped, Spot};
use crowd_situations::{Probe, Sensor, Situations};
use serde::{Deserialize, Serialize};

use crate::*;

/// Everybody tires, and all the faster as the day goes on.
#[derive(Default)]
struct Tiring(f32);

#[derive(Clone, Default, Serialize, Deserialize)]
struct Fatigue(f32);

#[derive(Clone, Default, PartialEq, Debug, Serialize, Deserialize)]
struct Ticket(String);

impl Behaviour for Tiring {
    type Memory = Fatigue;

    fn begin_step(&mut self, _: &World) {
        self.0 += 0.001;
    }

    fn decide(&self, _: Agent<'_>, fatigue: &mut Fatigue, orders: &mut Orders<'_>) {
        fatigue.0 += self.0;
        orders.set_speed(1.5 / (1.0 + fatigue.0));
    }

    fn save(&self) -> Result<Saved> {
        Saved::new("test/tiring", 1, &self.0)
    }

    fn restore(&mut self, saved: &Saved, _: &World) -> Result<()> {
        saved.read("test/tiring", 1).map(|rate| self.0 = rate)
    }

    fn saved_data(&self) -> Option<SavedData> {
        Some(SavedData::of::<Fatigue>("test/fatigue"))
    }
}

fn shaded() -> Steered<Velocity> {
    let shade = |spot: Spot<'_>| if spot.point().y < 3.0 { 0.2 } else { 1.0 };
    let fire = Hazard::new([6.0, 4.0], 0.3, 2.0, 1.0).unwrap().during(1.0..3.0).unwrap();
    Steered::new(
        Velocity::default(),
        Layers::empty().with("shade", shade.weighted(2.0).unwrap().times(fire)),
    )
}

fn own() -> SimulationBuilder {
    let holder = Profile::new().with(Ticket("B 12".into()));
    Simulation::builder(hall(), Eikonal::default(), shaded())
        .behaviour(Tiring::default())
        .exit("out", rectangle(11.0, 3.0, 12.0, 4.0))
        .group(Group::anywhere(20))
        .source(Source::new(rectangle(0.0, 0.0, 2.0, 2.0), 30.0).start(3.0).profile(holder))
}

fn tickets() -> SavedData {
    SavedData::of::<Ticket>("test/ticket")
}

#[test]
fn a_hosts_parts_and_data_are_kept_if_they_opt_in() -> Result<()> {
    let restore = |saved: &Checkpoint| {
        Simulation::restore(saved, Eikonal::default(), shaded())
            .behaviour(Tiring::default())
            .save_data(tickets())
            .build()
    };
    let start = || own().save_data(tickets()).build();
    released::assert_opens("0.1-own", start, restore)?;
    let ended = assert_resumes("own", &[2.0, 6.0], start, restore)?;
    let holders =
        ended.world().people().filter(|agent| agent.data() == Some(&Ticket("B 12".into())));
    assert_eq!(holders.count(), 2);
    Ok(())
}

#[test]
fn what_is_missing_or_has_not_opted_in_is_named() -> Result<()> {
    struct Forgetful;
    impl Layer for Forgetful {
        fn value(&self, _: Spot<'_>) -> f32 {
            1.0
        }
    }
    let forgetful = Layered::new(Layers::empty().with("mist", Forgetful));
    let saved = own().save_data(tickets()).build()?.checkpoint()?;
    let restore = |movement| Simulation::restore(&saved, Eikonal::default(), movement);
    let bare = Steered::new(Velocity::default(), Layers::empty());
    let refusals = [
        (
            own().build()?.checkpoint().map(drop),
            "Ticket` cannot be saved; to opt in, see `SavedData`",
        ),
        (
            Simulation::builder(hall(), Planner::default(), forgetful)
                .build()?
                .checkpoint()
                .map(drop),
            "Forgetful` cannot be saved",
        ),
        (
            restore(shaded()).build().map(drop),
            "has the behaviours [\"test/tiring\"], but was given 0",
        ),
        (restore(shaded()).behaviour(Tiring::default()).build().map(drop), "\"test/ticket\""),
        (
            restore(shaded())
                .behaviour(Tiring::default())
                .clock(EventClock::default())
                .build()
                .map(drop),
            "was given \"crowd-des/event clock\"",
        ),
        (
            restore(bare).behaviour(Tiring::default()).save_data(tickets()).build().map(drop),
            "has the layer \"shade\"",
        ),
    ];
    for (outcome, cause) in refusals {
        let error = outcome.unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    Ok(())
}

/// Counts the steps.
#[derive(Default)]
struct Boredom(f32);

impl Sensor for Boredom {
    fn number(&self, _: &Probe<'_>) -> f32 {
        self.0
    }
    fn begin_step(&mut self, _: &World) {
        self.0 += 0.1;
    }
    fn save(&self) -> Result<Saved> {
        Saved::new("test/boredom", 1, &self.0)
    }
    fn restore(&mut self, saved: &Saved) -> Result<()> {
        saved.read("test/boredom", 1).map(|steps| self.0 = steps)
    }
}

fn playground() -> Situations {
    use crowd_situations::*;
    let child = AgentType::new("child", ["up"], ["hop", "turn", "rest"])
        .transition(Transition::new("up", "hop", "up", 1.0))
        .transition(Transition::new("up", "turn", "up", 1.0))
        .inclination("mood");
    let mood = Inclination::new("mood")
        .effect(Effect::new("bell", EffectKind::DirectBoolean, 5.0).on(["hop"]))
        .effect(Effect::new("boredom", EffectKind::DirectNumeric, 1.0).on(["turn"]));
    let model = Model::new()
        .action(Action::new("hop").motion(Motion::Step([0.6, 0.0])).duration(0.5))
        .action(Action::new("turn").turn(70.0).duration(0.3))
        .action(Action::new("rest"))
        .sensor("bell", StockSensor::signal())
        .inclination(mood)
        .agent_type(child)
        .situation(Situation::new("shade").transition(Transition::new("up", "rest", "up", 5.0)));
    Situations::builder(model).sensor("boredom", Boredom::default()).build().unwrap()
}

#[test]
fn situations_resume_with_their_areas_signals_and_sensors() -> Result<()> {
    for is_alone in [true, false] {
        let start = || {
            let mut situations = playground();
            let area = situations.add_area("shade", [0.0, 0.0, 4.0, 4.0])?;
            situations.move_area(area, [6.0, 4.0])?;
            situations.signal_during("bell", 3.0..6.0)?;
            let children =
                Group::anywhere(30).profile(Profile::new().with(situations.mind("child")?));
            let builder = if is_alone {
                situations.alone(hall())
            } else {
                Simulation::builder(hall(), Eikonal::default(), Velocity::default())
                    .behaviour(situations)
            };
            builder.group(children).build()
        };
        let restore = |saved: &Checkpoint| match is_alone {
            true => playground().restore_alone(saved).build(),
            false => Simulation::restore(saved, Eikonal::default(), Velocity::default())
                .behaviour(playground())
                .build(),
        };
        released::assert_opens(
            if is_alone { "0.1-alone" } else { "0.1-situations" },
            start,
            restore,
        )?;
        assert_resumes("situations", &[1.0, 4.2, 9.0], start, restore)?;
    }
    let saved = playground().alone(hall()).build()?.checkpoint()?;
    let error = Situations::from_saved(&saved.behaviours()[0]).unwrap_err();
    assert!(error.to_string().contains("\"boredom\""), "{error}");
    Ok(())
}

/// Climbs towards a shout, and takes it up when it is near.
struct Hearer(FieldId);

impl sca::AgentType<bool> for Hearer {
    fn act(&self, me: Situated<'_, bool>) -> sca::Action<bool> {
        match me.senses(self.0).here() {
            _ if *me.state() => me.wander(),
            Some(value) if value.intensity > 2.0 => sca::Action::Trigger(true),
            _ => me.senses(self.0).climb(),
        }
    }

    fn emission(&self, shouts: &bool, _: FieldId) -> Option<sca::Value> {
        shouts.then_some(sca::Value::new(2.6, 0))
    }
}

#[test]
fn cellular_agents_resume_with_their_states_and_sources() -> Result<()> {
    let rules = || -> Result<_> {
        let mut fields = Fields::new(Space::from_plan(&hall(), 0.5, 0.2)?);
        let shout = fields.add("shout", Linear::strongest())?;
        let mut rules = Rules::new(fields);
        let hearer = rules.add_type(Hearer(shout));
        rules.save_as("test/hearers");
        Ok((rules, shout, hearer))
    };
    let start = || {
        let (mut rules, shout, hearer) = rules()?;
        let site = rules.fields().space().site_at([2.0, 2.0])?;
        rules.fields_mut().add_source(shout, site, sca::Value::new(5.0, 0))?;
        rules.set_interval(0.3)?;
        Simulation::builder(hall(), Eikonal::default(), Velocity::default())
            .behaviour(rules)
            .exit("out", rectangle(11.0, 3.0, 12.0, 4.0))
            .change(1.5, Change::obstacle(rectangle(3.0, 0.0, 3.5, 3.0), Notice::AtOnce))
            .group(Group::anywhere(60).profile(Profile::new().with(Member::new(hearer, false))))
            .build()
    };
    let restore = |saved: &Checkpoint| {
        Simulation::restore(saved, Eikonal::default(), Velocity::default())
            .behaviour(rules()?.0)
            .build()
    };
    released::assert_opens("0.1-cellular", start, restore)?;
    let ended = assert_resumes("cellular agents", &[0.4, 1.0, 2.5, 8.0], start, restore)?;
    assert!(
        ended
            .world()
            .people()
            .filter(|agent| *agent.data::<Member<bool>>().unwrap().state())
            .count()
            > 10
    );
    Ok(())
}

/// Footprints by cell, which people avoid.
#[derive(Default)]
struct Trodden(Vec<u16>);

impl Layer for Trodden {
    fn value(&self, spot: Spot<'_>) -> f32 {
        spot.cell().map_or(1.0, |cell| 1.0 / (1.0 + 0.1 * f32::from(self.0[cell.index()])))
    }

    fn prepare(&mut self, plan: &Plan) -> Result<()> {
        self.0 = vec![0; plan.raster().len()];
        Ok(())
    }

    fn update(&mut self, world: &World, _: &mut crowd_layers::Effects<'_>) {
        let cells = world.people().filter_map(|own| world.plan().cell_for(own.position()));
        cells.for_each(|cell| self.0[cell.index()] += 1);
    }

    fn save(&self) -> Result<Saved> {
        Saved::new("test/trodden", 1, &self.0)
    }

    fn restore(&mut self, saved: &Saved, _: &World) -> Result<()> {
        saved.read("test/trodden", 1).map(|counts| self.0 = counts)
    }
}

#[test]
fn a_layer_keeps_its_state_and_weight_through_new_walls_and_a_checkpoint() -> Result<()> {
    let movement = |weight| {
        Trodden::default()
            .weighted(weight)
            .map(|own| Layered::new(Layers::standard().with("trodden", own)))
    };
    let start = || {
        Simulation::builder(hall(), Planner::default(), movement(2.0)?)
            .exit("out", rectangle(11.0, 3.0, 12.0, 4.0))
            .change(1.0, Change::obstacle(rectangle(8.0, 0.0, 8.8, 4.0), Notice::AtOnce))
            .group(Group::within(rectangle(0.0, 0.0, 4.0, 8.0), 20))
            .build()
    };
    let restore =
        |saved: &Checkpoint| Simulation::restore(saved, Planner::default(), movement(0.0)?).build();
    let resumed = assert_resumes("trodden", &[0.5, 2.0, 3.0], start, restore)?;
    let layers = resumed.movement::<Layered>().unwrap().layers();
    let footprints: u16 = layers.get::<Mapped<Trodden>>("trodden").unwrap().inner().0.iter().sum();
    assert_eq!(u64::from(footprints), 20 * resumed.world().steps());
    Ok(())
}

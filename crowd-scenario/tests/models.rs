//! A host's own models in the table: loading, faults, sweeps and checkpoints.

use std::panic::{RefUnwindSafe, UnwindSafe};

use crowd_core::measure::{LineFlow, Measurements};
use crowd_core::{
    Agent, Behaviour, Checkpoint, Distribution, Error, Evacuee, ExitChoice, Group, Movement,
    Orders, PlaceId, Plan, Point, Polygon, Result, Saved, Simulation, Vec2, Walker, World,
    check_range,
};
use crowd_fields::{Eikonal, Velocity};
use crowd_layers::{Layers, Spot, Steered};
use crowd_scenario::{Models, Resume, Scenario, ScenarioFile, Sweep};

/// Three lines, so that what a test adds starts on line 4.
const ROOM: &str = "room = [{ area = [0, 0, 12, 6] }]
exit = [{ area = [11, 0, 12, 6] }]
group = [{ count = 12, area = [0, 0, 4, 6] }]
";
const ALL_FOUR: &str = "[model]
movement = 'stroll'
navigation = 'shy'
layers = ['north']
behaviours = ['alarm']
[parameters]
stroll.pace = 0.7
shy.reach = 0.9
north.of = 3
alarm = { at = 4, speed = 2 }
";

struct Stroll(f32);

impl Movement for Stroll {
    fn velocity(&self, walker: Walker<'_>) -> Vec2 {
        walker.desired_velocity() * self.0
    }

    fn prepare(&mut self, _: &Plan) -> Result<()> {
        check_range("pace", self.0, 0.0..=1.0, "").map(drop)
    }

    fn save(&self) -> Result<Saved> {
        Ok(Saved::stateless("tests/stroll"))
    }
}

struct Alarm {
    at: f64,
    speed: f32,
}

impl Behaviour for Alarm {
    type Memory = ();

    fn decide(&self, agent: Agent<'_>, _: &mut (), orders: &mut Orders<'_>) {
        if agent.world().has_reached(self.at) && agent.speed() != self.speed {
            orders.set_speed(self.speed);
        }
    }

    fn prepare(&mut self, _: &World) -> Result<()> {
        if self.at < 0.0 { Err(Error::part("it rings too early")) } else { Ok(()) }
    }

    fn save(&self) -> Result<Saved> {
        Ok(Saved::stateless("tests/alarm"))
    }
}

fn north_of(y: f64) -> impl Fn(Spot<'_>) -> f32 {
    move |spot| (spot.point().y / y).min(1.0).powi(4) as f32
}

fn models() -> Models {
    let alarm = |parameters: &crowd_scenario::Parameters<'_>| {
        let speed = check_range("speed", parameters.get("speed").unwrap_or(1.0), 0.0..=5.0, "m/s")?;
        Ok(Alarm { at: parameters.require("at")?, speed })
    };
    Models::stock()
        .movement("stroll", &["pace"], |given| Ok(Stroll(given.get("pace").unwrap_or(1.0))))
        .navigator("shy", &["reach"], |given| {
            Eikonal::default().with_wall_avoidance(given.get("reach").unwrap_or(0.5), 1.0)
        })
        .layer("north", &["of"], |given| Ok(north_of(given.require("of")?)))
        .behaviour("alarm", &["at", "speed"], alarm)
        .behaviour("all-clear", &["at", "speed"], alarm)
}

fn file(more: &str) -> ScenarioFile {
    ScenarioFile::new("s.toml", format!("{ROOM}{more}")).models(models())
}

fn final_hash(mut simulation: Simulation) -> u64 {
    simulation.run_until(120.0).unwrap();
    assert!(simulation.is_finished());
    simulation.world().state_hash()
}

/// Takes a scenario through the bytes of its checkpoint.
fn resumed(scenario: &mut Scenario, models: Models) -> Result<Scenario> {
    let checkpoint = Checkpoint::from_bytes(&scenario.checkpoint()?.to_bytes()?)?;
    Resume::new(&checkpoint).models(models).load()
}

#[test]
fn a_file_gives_the_run_that_the_builder_gives() {
    let area = |x_min, x_max| Polygon::rectangle(x_min, 0.0, x_max, 6.0).unwrap();
    let navigator = Eikonal::default().with_wall_avoidance(0.9, 1.0).unwrap();
    let movement = Steered::new(Stroll(0.7), Layers::empty().with("north", north_of(3.0)));
    let built = Simulation::builder(Plan::new([area(0.0, 12.0)]).unwrap(), navigator, movement)
        .behaviour(Alarm { at: 4.0, speed: 2.0 })
        .exit("exit 1", area(11.0, 12.0))
        .group(Group::within(area(0.0, 4.0), 12));
    let loaded = file(ALL_FOUR).load().unwrap().simulation;
    assert_eq!(final_hash(loaded), final_hash(built.build().unwrap()));
}

#[test]
fn a_sweep_varies_the_parameters_of_each_kind_of_part() {
    let axes = [
        ("parameters.stroll.pace", ["0.7", "1"]),
        ("parameters.shy.reach", ["0.9", "0.3"]),
        ("parameters.north.of", ["3", "5"]),
        ("parameters.alarm.at", ["4", "1"]),
    ];
    for (key, values) in axes {
        let ensemble = Sweep::new(file(ALL_FOUR), 1).vary(key, values).threads(1).run().unwrap();
        let swept = [0, 1].map(|case| ensemble.cases[case].runs[0].outcome.clone().unwrap());
        let alone = values.map(|value| file(ALL_FOUR).set(key, value).unwrap().load().unwrap());
        let alone = alone.map(|scenario| final_hash(scenario.simulation));
        assert_eq!(swept.map(|outcome| outcome.state_hash), alone, "{key}");
        assert_ne!(alone[0], alone[1], "{key}");
    }
}

#[test]
fn a_resumed_run_keeps_the_parameters_and_ends_as_an_unbroken_one() {
    let two_of_a_kind = "model.behaviours = ['all-clear', 'alarm']
        parameters.alarm = { at = 4, speed = 2 }
        parameters.all-clear = { at = 3, speed = 0.5 }";
    let cases = [
        ALL_FOUR.to_owned(),
        ALL_FOUR.replace("layers = ['north']", "clock = 'events'"),
        ALL_FOUR.replace("movement = 'stroll'", "congestion = true"),
        ALL_FOUR.replace("'stroll'\nnavigation = 'shy'", "'layered'"),
        two_of_a_kind.to_owned(),
    ];
    for case in cases {
        let mut whole = file(&case).load().unwrap();
        whole.simulation.run_until(1.0).unwrap();
        let mut second = resumed(&mut whole, models()).unwrap();
        second.simulation.run_until(2.0).unwrap();
        let third = resumed(&mut second, models()).unwrap();
        assert_eq!(final_hash(third.simulation), final_hash(whole.simulation), "{case}");
    }
}

#[test]
fn a_checkpoint_has_what_the_measures_have_seen() {
    let mut whole = file("measure = [{ line = [5, 0, 5, 6] }]").load().unwrap();
    whole.start_measuring();
    whole.simulation.run_until(3.0).unwrap();
    let mut rest = resumed(&mut whole, Models::stock()).unwrap();
    rest.start_measuring();
    rest.simulation.run_until(60.0).unwrap();
    let measurements = rest.simulation.observer::<Measurements>().unwrap();
    let (_, line) = measurements.all::<LineFlow>().next().unwrap();
    assert_eq!(line.crossings().len(), 12);
    assert!(line.crossings()[0].time < 2.5);
}

#[test]
fn a_program_that_lacks_a_model_refuses_the_checkpoint_by_name() {
    let mut scenario = file(ALL_FOUR).load().unwrap();
    let error = resumed(&mut scenario, Models::stock()).unwrap_err().to_string();
    assert!(
        error.contains("has the movement \"stroll\", which only its own program has"),
        "{error}"
    );

    // A bare simulation's checkpoint lacks the parameters, so the defaults must not stand in for them.
    let bare = scenario.simulation.checkpoint().unwrap();
    let error = Resume::new(&bare).models(models()).load().unwrap_err().to_string();
    assert!(error.contains("tests/stroll"), "{error}");

    let changed = models().layer("north", &["of"], |given| {
        Ok(north_of(given.get::<Point>("of").map_or(1.0, |at| at.y)))
    });
    assert!(resumed(&mut scenario, changed).unwrap_err().to_string().contains("\"north\""));
}

#[test]
fn bad_parameters_are_reported_on_their_lines() {
    let cases = [
        ("[parameters.stroll]\npaec = 1", "5: unknown key `paec` in stroll; did you mean `pace`?"),
        (
            "parameters.strol.pace = 1",
            "4: unknown key `strol` in parameters; did you mean `stroll`?",
        ),
        ("parameters.velocity.pace = 1", "4: unknown key `pace` in velocity; it takes none"),
        ("parameters.stroll = 1", "4: stroll must be a table, not 1"),
        ("[parameters.stroll]\npace = 'slow'", "5: pace must be a number, not 'slow'"),
        ("[parameters.north]\nof = true", "5: of must be a number, not true"),
        ("model.layers = 'north'", "4: north: it needs the parameter `of`"),
        (
            "model.behaviours = 'alarm'\n[parameters.alarm]\nat = 1\nspeed = 9",
            "7: alarm: speed is 9, but must be from 0 to 5 m/s",
        ),
        (
            "model.movement = 'stroll'\n[parameters.stroll]\npace = 2",
            "6: model: pace is 2, but must be from 0 to 1",
        ),
        ("parameters.alarm.at = -1\nmodel.behaviours = ['alarm']", "5: alarm: it rings too early"),
        (
            "model.behaviours = ['north']",
            "4: behaviours \"north\" is not available; choose from [\"alarm\", \"all-clear\"]",
        ),
        ("model.layers = ['congestion', 'congestion']", "4: layers has \"congestion\" twice"),
        (
            "model.movement = 'stroll'\nmodel.preset = 'regulatory'",
            "5: preset needs to be \"measured\" for stroll",
        ),
    ];
    for (more, fault) in cases {
        assert_eq!(file(more).load().unwrap_err().to_string(), format!("s.toml:{fault}"));
    }
}

#[test]
fn a_bad_parameter_does_not_hide_the_other_faults() {
    let more =
        "model.layers = ['north']\nparameters.north.of = 'x'\ndoor = [{ area = [50, 0, 51, 1] }]";
    let faults = file(more).load().unwrap_err();
    assert_eq!(Vec::from_iter(faults.all().iter().map(|fault| fault.line())), [Some(5), Some(6)]);
}

#[test]
fn every_type_of_parameter_is_read_and_comes_back_from_a_checkpoint() {
    let keys = ["count", "flag", "name", "at", "area", "delay", "weights"];
    let models = Models::stock().movement("probe", &keys, |given| {
        assert_eq!(given.get("count"), Some(3_usize));
        assert_eq!(given.get("flag"), Some(true));
        assert_eq!(given.get("name"), Some("a".to_owned()));
        assert_eq!(given.get("at"), Some(Point::new(1.0, 2.5)));
        assert_eq!(given.get("area"), Polygon::rectangle(0.0, 0.0, 2.0, 1.0).ok());
        assert_eq!(given.get("delay"), Some(Distribution::Uniform { min: 1.0, max: 2.0 }));
        assert_eq!(given.get("weights"), Some(vec![0.1, 3.0]));
        Ok(Stroll(0.25))
    });
    let more = "model.movement = 'probe'
        [parameters.probe]
        count = 3
        flag = true
        name = 'a'
        at = [1, 2.5]
        area = [0, 0, 2, 1]
        delay = { min = 1, max = 2 }
        weights = [0.1, 3]";
    let mut scenario = file(more).models(models.clone()).load().unwrap();
    let again = resumed(&mut scenario, models).unwrap();
    assert_eq!(again.simulation.movement::<Stroll>().unwrap().0, 0.25);
}

#[test]
fn hazards_steer_a_hosts_movement_and_its_layers_can_be_reached() {
    let hazard = "event = [{ at = 0, hazard = { centre = [8, 3], inner = 0.5, outer = 2 } }]\n";
    let mut scenario = file(&format!("{hazard}{ALL_FOUR}")).load().unwrap();
    assert!(scenario.layers().unwrap().names().eq(["north", "hazard 1"]));
    assert!(scenario.layers_mut().unwrap().remove("north"));
    assert!(resumed(&mut scenario, models()).unwrap().layers().unwrap().names().eq(["hazard 1"]));
}

#[test]
fn a_stock_name_can_be_given_to_another_model() {
    let models = Models::stock().movement("velocity", &[], |_| Ok(Stroll(0.5)));
    assert!(models.movements().eq(Models::stock().movements()));
    let simulation = file("").models(models).load().unwrap().simulation;
    assert!(
        simulation.movement::<Stroll>().is_some() && simulation.movement::<Velocity>().is_none()
    );
}

#[test]
fn the_table_keeps_the_auto_traits_of_a_scenario_file() {
    fn has_them<T: Send + Sync + UnwindSafe + RefUnwindSafe>() {}
    has_them::<Models>();
    #[cfg(not(feature = "gpu"))]
    has_them::<(ScenarioFile, Sweep)>();
}

#[test]
fn an_exit_choice_takes_its_parameters_from_the_file_and_keeps_them_on_resuming() -> Result<()> {
    struct Favourite(String);
    impl ExitChoice for Favourite {
        fn choose(&mut self, person: &mut Evacuee<'_>) -> Option<PlaceId> {
            person.world().place(&self.0).map(|exit| exit.id())
        }
        fn save(&self) -> Result<Saved> {
            Ok(Saved::stateless("tests/favourite"))
        }
    }
    let models =
        models().exit_choice("favourite", &["exit"], |given| Ok(Favourite(given.require("exit")?)));
    let text = "room = [{ area = [0, 0, 12, 6] }]
        exit = [{ name = 'near', area = [0, 0, 1, 6] }, { name = 'far', area = [11, 0, 12, 6] }]
        source = [{ area = [2, 0, 4, 6], per_minute = 60, stop = 6 }]
        model.exit_choice = 'favourite'
        parameters.favourite.exit = 'far'";
    let file = ScenarioFile::new("s.toml", text).models(models.clone());
    let mut first = file.load().unwrap();
    first.simulation.run_until(2.5)?;
    let mut second = resumed(&mut first, models)?.simulation;
    assert_eq!(second.exit_choice::<Favourite>().unwrap().0, "far");
    second.run_until(60.0)?;
    assert_eq!(second.world().place("far").unwrap().exited(), 6);

    let refusal = resumed(&mut first, Models::stock()).unwrap_err().to_string();
    assert!(refusal.contains("has the exit choice \"favourite\""), "{refusal}");
    let both = file.set("model.second_choice", "nearest").unwrap().load().unwrap_err().to_string();
    assert!(both.contains("second_choice is for the stock exit choice"), "{both}");
    Ok(())
}

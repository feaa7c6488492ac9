//! Sensors, effects and composition, against values that were worked out by hand.

use crowd_situations::EffectKind::*;

use super::*;

fn compass() -> (Model, AgentType) {
    looping([
        ("ahead", Action::new("ahead").motion(Motion::Step([1.0, 0.0]))),
        ("right", Action::new("right").turn(-90.0).motion(Motion::Step([2.0, 0.0]))),
        ("about", Action::new("about").turn(180.0)),
    ])
}

fn with_effects(effects: impl IntoIterator<Item = Effect>) -> Model {
    let (model, prototype) = compass();
    let other = AgentType::new("other", ["s"], ["about"])
        .transition(Transition::new("s", "about", "s", 1.0));
    let inclination = effects.into_iter().fold(Inclination::new("i"), Inclination::effect);
    model.agent_type(prototype.inclination("i")).agent_type(other).inclination(inclination)
}

fn sigmoid(v: f64) -> f64 {
    1.0 / (1.0 + (-v).exp())
}

/// Each action's number and truth, for somebody at the origin, with others at (0, 1.2) and (−3, −4).
fn readings(sensor: StockSensor) -> Vec<(f64, bool)> {
    let model =
        with_effects([DirectNumeric, DirectBoolean].map(|kind| Effect::new("x", kind, 1.0)));
    let people = [("one", [0.0, 0.0]), ("one", [0.0, 1.2]), ("other", [-3.0, -4.0])];
    let simulation = alone(Situations::new(model.sensor("x", sensor)).unwrap(), &people);
    let explanation = of(&simulation).explain(person(&simulation, 1)).unwrap();
    let effects = explanation.choices.iter().map(|choice| &choice.influences[0].effects);
    effects
        .map(|effects| ((effects[0].reading * 1e3).round() / 1e3, effects[1].reading == 1.0))
        .collect()
}

#[test]
fn each_sensor_gives_its_number_and_its_truth() {
    let proximity = StockSensor::proximity([0.0, 1.5]);
    assert_eq!(readings(proximity), [(-1.0, false), (1.0, true), (0.0, false)]);
    let orientation = StockSensor::orientation([0.0, -7.0], 1.5);
    assert_eq!(
        readings(orientation),
        [(2.0, false), ((2f64.sqrt() * 1e3).round() / 1e3, true), (0.0, true)]
    );
    let occupied = |area: [f64; 4]| readings(StockSensor::occupied(area));
    assert_eq!(occupied([-4.0, -5.0, -2.0, -3.0]), [(1.0, true); 3]);
    assert_eq!(occupied([-1.0, -1.0, 1.0, 1.1]), [(0.0, false); 3], "it does not count itself");
    assert_eq!(
        readings(StockSensor::occupied_ahead(0.5)),
        [(1.0, true), (0.0, false), (0.0, false)]
    );
    assert_eq!(readings(StockSensor::signal()), [(0.0, false); 3]);
    assert_eq!(readings(StockSensor::nearest(1.3, 9.0)), [(1.2, true); 3]);
    assert_eq!(readings(StockSensor::nearest(1.1, 9.0)), [(1.2, false); 3]);
    let other = |range| readings(StockSensor::nearest_of_type("other", 4.0, range));
    assert_eq!((other(9.0), other(4.5)), (vec![(5.0, false); 3], vec![(4.5, false); 3]));
}

#[test]
fn a_wall_blocks_the_steps_that_reach_it() {
    let model =
        with_effects([Effect::new("x", InverseBoolean, 1e3)]).sensor("x", StockSensor::blocked());
    assert_eq!(
        probabilities(&alone(Situations::new(model).unwrap(), &[("one", [18.5, 18.5])])),
        [0.5, 0.0, 0.5]
    );
}

#[test]
fn a_sensor_follows_the_area_that_it_is_about() {
    let model = with_effects([Effect::new("x", DirectNumeric, 1.0)])
        .sensor("x", StockSensor::proximity("fire"))
        .situation(Situation::new("fire"));
    let mut simulation = alone(Situations::new(model).unwrap(), &[("one", [0.0, 0.0])]);
    let ahead = |simulation: &Simulation| {
        of(simulation).explain(person(simulation, 1)).unwrap().choices[0].influences[0].effects[0]
            .reading
            .round()
    };
    assert_eq!(ahead(&simulation), 0.0);
    let area = of_mut(&mut simulation).add_area("fire", Area::disc([0.0, 3.0], 5.0)).unwrap();
    assert_eq!(ahead(&simulation), -1.0);
    of_mut(&mut simulation).move_area(area, [0.0, -3.0]).unwrap();
    assert_eq!(ahead(&simulation), 1.0);
}

/// Reads what the host last set.
struct Dial(f32);

impl Sensor for Dial {
    fn number(&self, _: &Probe<'_>) -> f32 {
        self.0
    }
}

fn dialled(builder: SituationsBuilder, reading: f32) -> Simulation {
    let mut simulation =
        alone(builder.sensor("x", Dial(0.0)).build().unwrap(), &[("one", [0.0, 0.0])]);
    of_mut(&mut simulation).sensor_mut::<Dial>("x").unwrap().0 = reading;
    simulation
}

fn probabilities(simulation: &Simulation) -> Vec<f64> {
    let explanation = of(simulation).explain(person(simulation, 1)).unwrap();
    explanation.choices.iter().map(|choice| choice.probability).collect()
}

#[test]
fn the_four_effects_move_v_as_figure_4_says() {
    for (kind, term) in
        [(DirectNumeric, 1.5), (InverseNumeric, -1.5), (DirectBoolean, 3.0), (InverseBoolean, -3.0)]
    {
        let effect = Effect::new("x", kind, 99.0).for_type("one", 3.0).on(["ahead"]);
        let simulation = dialled(Situations::builder(with_effects([effect])), 0.5);
        let ahead = &of(&simulation).explain(person(&simulation, 1)).unwrap().choices[0];
        let expected = sigmoid(term - 1.0) / (sigmoid(term - 1.0) + 2.0 * sigmoid(-1.0));
        assert_eq!(
            (ahead.influences[0].v, ahead.influences[0].effects[0].term),
            (term - 1.0, term)
        );
        assert!((ahead.probability - expected).abs() < 1e-12);
        assert!((ahead.influences[0].effects[0].share - (expected - 1.0 / 3.0)).abs() < 1e-12);
    }
}

#[test]
fn an_effect_needs_its_sensor_from_some_situation() {
    let (model, prototype) = compass();
    let model = model
        .agent_type(prototype)
        .inclination(
            Inclination::new("i").effect(Effect::new("x", DirectBoolean, 9.0).on(["ahead"])),
        )
        .situation(
            Situation::new("urge").area([-5.0, -5.0, 5.0, 5.0]).inclination("i").sensors([""; 0]),
        )
        .situation(Situation::new("sight").sensors(["x"]));
    let mut simulation = dialled(Situations::builder(model), 1.0);
    assert_eq!(probabilities(&simulation), [1.0 / 3.0; 3]);
    of_mut(&mut simulation).add_area("sight", [-1.0, -1.0, 1.0, 1.0]).unwrap();
    assert!(probabilities(&simulation)[0] > 0.6);
}

#[test]
fn a_rule_of_ones_own_meets_every_inclination_for_every_action() {
    let model = || with_effects([Effect::new("x", DirectNumeric, 2.0).on(["ahead"])]);
    let summed =
        probabilities(&dialled(Situations::builder(model()).compose(|a: f64, b: f64| a + b), 1.0));
    let expected = (1.0 / 3.0 + sigmoid(1.0)) / (1.0 + sigmoid(1.0) + 2.0 * sigmoid(-1.0));
    assert!((summed[0] - expected).abs() < 1e-12);
    for nonsense in [f64::NAN, f64::INFINITY, -1.0, 0.0] {
        let simulation = dialled(Situations::builder(model()).compose(move |_, _| nonsense), 1.0);
        assert_eq!(probabilities(&simulation), [1.0 / 3.0; 3], "{nonsense}");
    }
}

#[test]
fn extreme_magnitudes_and_readings_give_no_nan() {
    for reading in [f32::MAX, f32::INFINITY, f32::NEG_INFINITY, f32::NAN, 1.0, f32::MIN_POSITIVE] {
        for kinds in [[DirectNumeric, InverseNumeric], [InverseNumeric; 2], [DirectBoolean; 2]] {
            let model = with_effects(kinds.map(|kind| Effect::new("x", kind, f64::MAX)));
            let mut simulation = dialled(Situations::builder(model), reading);
            assert!(
                probabilities(&simulation).iter().all(|p| (p - 1.0 / 3.0).abs() < 1e-12),
                "{reading} {kinds:?}"
            );
            let explanation = of(&simulation).explain(person(&simulation, 1)).unwrap();
            assert!(!format!("{explanation:?}").contains("NaN"));
            simulation.step().unwrap();
            assert!(of(&simulation).doing(person(&simulation, 1)).is_some());
        }
    }
}

#[test]
fn sigmoids_that_all_underflow_keep_their_ratios() {
    let effects = [
        Effect::new("x", InverseNumeric, 5000.0),
        Effect::new("x", DirectNumeric, 2f64.ln()).on(["ahead"]),
    ];
    let found = probabilities(&dialled(Situations::builder(with_effects(effects)), 1.0));
    assert!(found.iter().zip([0.5, 0.25, 0.25]).all(|(a, b)| (a - b).abs() < 1e-9), "{found:?}");
}

#[test]
fn decisions_have_the_explained_frequencies_even_when_all_sigmoids_underflow() {
    let (model, prototype) = compass();
    let model = model
        .agent_type(prototype.inclination("dread").inclination("urge"))
        .inclination(Inclination::new("dread").effect(Effect::new("x", InverseNumeric, 5000.0)))
        .inclination(
            Inclination::new("urge").effect(Effect::new("x", DirectBoolean, 2.0).on(["ahead"])),
        );
    let mut simulation = alone(
        Situations::builder(model).sensor("x", Dial(1.0)).build().unwrap(),
        &[("one", [0.0, 0.0]); 4000],
    );
    let expected = sigmoid(1.0) / (sigmoid(1.0) + 2.0 * sigmoid(-1.0));
    assert!((probabilities(&simulation)[0] - expected).abs() < 1e-9);
    simulation.step().unwrap();
    let ahead = simulation
        .world()
        .people()
        .filter(|&one| of(&simulation).doing(one).unwrap().action == "ahead");
    assert!((ahead.count() as f64 / 4000.0 - expected).abs() < 0.025);
}

#[test]
fn a_signal_holds_when_it_is_set_and_during_its_spells() {
    let effect = Effect::new("alarm", InverseBoolean, 1e3).on(["ahead", "right"]);
    let model = with_effects([effect]).sensor("alarm", StockSensor::signal());
    let mut simulation = alone(Situations::new(model).unwrap(), &[("one", [0.0, 0.0])]);
    of_mut(&mut simulation).signal_during("alarm", 2.0..4.0).unwrap();
    let heard = (0..7).map(|second| {
        of_mut(&mut simulation).set_signal("alarm", second == 5).unwrap();
        let is_heard = probabilities(&simulation)[2] == 1.0;
        simulation.step().unwrap();
        is_heard
    });
    assert_eq!(Vec::from_iter(heard), [false, false, true, true, false, true, false]);
}

#[test]
fn a_merged_graph_is_renormalised_and_drawn_with_names_as_text() {
    let odd =
        Situation::new("odd").transition(Transition::new("standing", "turn", "standing", 0.5));
    let situations = Situations::new(school().situation(odd)).unwrap();
    let graph = situations.graph("pupil", &["classroom", "odd"]).unwrap();
    let standing = graph.edges.iter().filter(|edge| edge.from == "standing");
    let standing =
        Vec::from_iter(standing.map(|edge| (edge.action, edge.probability, edge.is_added)));
    assert_eq!(
        standing,
        [
            ("step", 0.12, false),
            ("stand", 0.08, false),
            ("turn", 0.4, false),
            ("sit down", 0.4, true)
        ]
    );
    assert!(
        graph
            .to_dot()
            .contains("  \"asleep\" -> \"sitting\" [label=\"wake 1.00\", style=dashed];\n")
    );

    let (model, prototype) = looping([("a\"];\n\\N&lt;", Action::new("a\"];\n\\N&lt;"))]);
    let dot =
        Situations::new(model.agent_type(prototype)).unwrap().graph("one", &[]).unwrap().to_dot();
    assert_eq!(
        dot.lines().nth(2),
        Some(r#"  "s" -> "s" [label="a\"];\n\\N&amp;lt; 1.00", style=solid];"#)
    );
}

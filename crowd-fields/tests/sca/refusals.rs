//! Each fault is refused, and changes nothing.

use crowd_core::{Plan, Polygon};

use super::*;

#[track_caller]
fn assert_refused<T>(result: Result<T>, words: &str) {
    let message = result.err().expect("it should be refused").to_string();
    assert!(message.starts_with(words), "{message}");
}

#[test]
fn bad_spaces_are_refused() {
    assert_refused(
        Space::from_edges(3, [(0, 3)]),
        "the edge from 0 to 3 leads to a missing site: there are only 3",
    );
    assert_refused(Space::from_edges(3, [(1, 1)]), "an edge leads from site 1 to itself");
    assert_refused(Space::from_edges(3, [Edge::new(0, 1).length(f32::NAN)]), "length is NaN");
    assert_refused(Space::from_edges(usize::MAX, [(0, 1)]), "the number of sites is");
    let plan =
        Plan::with_cell_size([Polygon::rectangle(0.0, 0.0, 900.0, 900.0).unwrap()], 5.0).unwrap();
    assert_refused(Space::from_plan(&plan, 0.05, 0.2), "the number of cells is 324000000");
    assert_refused(Space::from_plan(&plan, f64::NAN, 0.2), "cell_size is NaN");
    let space = Space::from_plan(&plan, 100.0, 0.2).unwrap();
    assert_refused(space.site_at([-1.0, 5.0]), "there is no site at");
    assert_refused(space.site_at([f64::NAN, 5.0]), "there is no site at");
    assert_eq!((space.adjacent(site(usize::MAX)).count(), space.centre(site(1 << 20))), (0, None));
}

/// Emits its state, and then takes the next of some actions.
struct Script(Vec<Action<f32>>);

impl AgentType<f32> for Script {
    fn act(&self, me: Situated<'_, f32>) -> Action<f32> {
        self.0[me.site().index()]
    }

    fn emission(&self, &intensity: &f32, _: FieldId) -> Option<Value> {
        Some(Value::new(intensity, 0))
    }
}

#[test]
fn bad_calls_and_steps_are_refused() -> Result<()> {
    let mut fields = Fields::new(line(5));
    let light = fields.add("light", Linear::summed())?;
    let mut others = Fields::new(line(1));
    let foreign = others.add("one", Linear::summed()).and(others.add("two", Linear::summed()))?;
    assert_refused(fields.add("light", Linear::summed()), "the name \"light\" is taken");
    assert_refused(fields.find("sound"), "there is no field \"sound\"");
    assert_refused(
        fields.add_source(foreign, site(0), Value::default()),
        "there is no field \"#1\"",
    );
    assert_refused(
        fields.add_source(light, site(5), Value::default()),
        "site 5 is inside a wall or not in the space",
    );
    assert_refused(
        fields.add_source(light, site(0), Value::new(f32::NAN, 0)),
        "the field \"light\" has an intensity of NaN at site 0",
    );
    let source = fields.add_source(light, site(0), Value::default())?;
    assert_refused(
        fields.remove_source(source).and(fields.remove_source(source)),
        "the source is not in the space",
    );

    let mut rules = Rules::new(fields);
    let actions = vec![
        Action::Transport(site(1)),
        Action::Pass,
        Action::Transport(site(4)),
        Action::Trigger(f32::NAN),
    ];
    let script = rules.add_type(Script(actions));
    let nosy = rules.add_type(rule(move |me| me.senses(foreign).climb()));
    let mut automaton = Automaton::new(rules, 1);
    let first = automaton.add(script, site(0), 2.0)?;
    assert_refused(automaton.add(script, site(0), 1.0), "site 0 is taken by agent 1");
    assert_refused(
        automaton.add(script, site(1), f32::INFINITY),
        "the field \"light\" has an intensity of inf",
    );
    assert_refused(
        automaton.set_state(first, f32::NAN),
        "the field \"light\" has an intensity of NaN",
    );
    for (agent_type, at, words) in [
        (script, 2, "agent 2 was to move from site 2 to site 4, which is not adjacent"),
        (script, 3, "the field \"light\" has an intensity of NaN at site 3"),
        (nosy, 4, "there is no field \"#1\""),
    ] {
        let culprit = automaton.add(agent_type, site(at), 0.5)?;
        assert_refused(automaton.set_site(culprit, site(0)), "site 0 is taken");
        assert_refused(automaton.step(), words);
        assert_eq!((sites(&automaton), automaton.steps()), (vec![0, at], 0));
        automaton.remove(culprit)?;
        assert_refused(automaton.site(culprit), &format!("{culprit} is not in the automaton"));
    }
    automaton.step()?;
    assert_eq!(automaton.fields().value(light, site(1))?, Some(Value::new(2.0, 0)));
    Ok(())
}

struct Singular;

impl FieldType for Singular {
    fn reach(&self, _: Value) -> f32 {
        f32::INFINITY
    }

    fn diffuse(&self, emitted: Value, path: Path) -> Value {
        Value::new(emitted.intensity / path.distance, 0)
    }
}

#[test]
fn a_nan_from_a_fields_type_is_reported() -> Result<()> {
    let mut fields = Fields::new(line(3));
    let field = fields.add("pull", Singular)?;
    assert_refused(
        fields.add_source(field, site(1), Value::default()),
        "the field \"pull\" has an intensity of NaN at site 1",
    );
    assert_eq!(fields.value(field, site(0))?, None);
    Ok(())
}

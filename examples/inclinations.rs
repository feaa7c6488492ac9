//! Blyth and Hamilton's Tables 1, 2 and 3, and their Test 3.

use std::collections::BTreeMap;

use crowd_core::{Goal, Group, Plan, Point, Polygon, Profile, Simulation};
use crowd_examples::Result;
use crowd_situations::*;

/// The name of each straight step, and its displacement in metres.
const STRAIGHT: [(&str, [f64; 2]); 4] = [
    ("backward", [0.0, -0.1]),
    ("forward", [0.0, 0.1]),
    ("left", [-0.1, 0.0]),
    ("right", [0.1, 0.0]),
];
/// The diagonal steps. Each is open in the two situations that its name has.
const DIAGONAL: [(&str, [f64; 2]); 4] = [
    ("backward left", [-0.1, -0.1]),
    ("backward right", [0.1, -0.1]),
    ("forward left", [-0.1, 0.1]),
    ("forward right", [0.1, 0.1]),
];

/// The 99th percentile of the chi-squared distribution with 22 degrees of freedom.
const CRITICAL_CHI_SQUARED: f64 = 40.29;

/// An agent type with one state, an action for each of `steps`, and no transitions yet.
fn prototype(name: &str, steps: &[(&str, [f64; 2])]) -> AgentType {
    AgentType::new(name, ["standing"], steps.iter().map(|(name, _)| *name))
}

fn self_transition(action: &str) -> Transition {
    Transition::new("standing", action, "standing", 1.0)
}

/// A model with the type "straight", which may take any of `steps` anywhere, and has these
/// inclinations.
fn unrestricted_model(steps: &[(&str, [f64; 2])], inclinations: &[&str]) -> Model {
    let walker = steps
        .iter()
        .map(|(name, _)| self_transition(name))
        .fold(prototype("straight", steps), AgentType::transition);
    with_actions(steps)
        .agent_type(inclinations.iter().copied().fold(walker, AgentType::inclination))
}

fn with_actions(steps: &[(&str, [f64; 2])]) -> Model {
    steps
        .iter()
        .map(|&(name, step)| Action::new(name).motion(Motion::Shift(step)))
        .fold(Model::new(), Model::action)
}

/// Builds a simulation with a person of each given type at each given point.
fn start(model: Model, people: &[(&str, [f64; 2])]) -> Result<Simulation> {
    let situations = Situations::new(model)?;
    let mut groups = Vec::new();
    for &(agent_type, at) in people {
        groups.push(
            Group::at([at])
                .profile(Profile::new().goal(Goal::Stand).with(situations.mind(agent_type)?)),
        );
    }
    let plan = Plan::new([Polygon::rectangle(-3.0, -3.0, 3.0, 3.0)?])?;
    Ok(groups
        .into_iter()
        .fold(situations.alone(plan), |builder, group| builder.group(group))
        .build()?)
}

/// The `figure` of each choice that a straight agent has at `at`, by the action's name.
fn figures_at(
    model: Model,
    at: [f64; 2],
    figure: fn(&Choice<'_>) -> f64,
) -> Result<BTreeMap<String, f64>> {
    let simulation = start(model, &[("straight", at)])?;
    let situations = simulation.behaviour::<Situations>().ok_or("no situations")?;
    let explanation =
        simulation.world().people().find_map(|agent| situations.explain(agent)).ok_or("nobody")?;
    Ok(explanation.choices.iter().map(|choice| (choice.action.into(), figure(choice))).collect())
}

fn probabilities(model: Model, at: [f64; 2]) -> Result<BTreeMap<String, f64>> {
    figures_at(model, at, |choice| choice.probability)
}

/// Prints a row in the order of `columns`, and returns it. An action that is not open is NaN.
fn print_row<const N: usize>(
    title: &str,
    columns: [&str; N],
    row: BTreeMap<String, f64>,
) -> [f64; N] {
    let cells =
        columns.map(|column| row.get(column).map_or("N/A".into(), |figure| format!("{figure:.4}")));
    println!("{title:<18}{}", cells.map(|cell| format!("{cell:>10}")).concat());
    columns.map(|column| row.get(column).copied().unwrap_or(f64::NAN))
}

fn print_heading<const N: usize>(title: &str, columns: [&'static str; N]) -> [&'static str; N] {
    println!("\n{title:<18}{}", columns.map(|column| format!("{column:>10}")).concat());
    columns
}

fn assert_near<const N: usize>(found: [f64; N], expected: [f64; N], tolerance: f64) {
    let is_near = |(a, b): (&f64, &f64)| (a - b).abs() <= tolerance || a.is_nan() && b.is_nan();
    assert!(found.iter().zip(&expected).all(is_near), "{found:?} is not {expected:?}");
}

fn table_1() -> Result {
    let effect = Effect::new("centre", EffectKind::DirectBoolean, 3.0).on(["forward"]);
    let model = unrestricted_model(&[STRAIGHT[1], STRAIGHT[0], ("turn", [0.0; 2])], &["outward"])
        .sensor("centre", StockSensor::proximity([0.0, 0.0]))
        .inclination(Inclination::new("outward").alpha(2.0).effect(effect));
    let columns = print_heading("Table 1", ["forward", "backward", "turn"]);
    let line = |title, figure| {
        figures_at(model.clone(), [0.0, 1.0], figure).map(|row| print_row(title, columns, row))
    };
    assert_near(line("v", |choice| choice.influences[0].v)?, [2.5, -0.5, -0.5], 0.0);
    assert_near(
        line("sigmoid", |choice| choice.influences[0].value)?,
        [0.9933, 0.2689, 0.2689],
        5e-5,
    );
    assert_near(line("probability", |choice| choice.probability)?, [0.6487, 0.1756, 0.1756], 5e-5);
    Ok(())
}

/// Reproduces Table 2. The paper gives neither α nor the magnitude, which are fitted here, nor its
/// rule of composition.
fn table_2() -> Result {
    let columns = print_heading("Table 2", STRAIGHT.map(|(name, _)| name));
    let line = |title, inclinations: &[&str]| -> Result<_> {
        let model = [("right", 0.5), ("left", -0.5)].into_iter().fold(
            unrestricted_model(&STRAIGHT, inclinations),
            |model, (name, x)| {
                let away = Inclination::new(name).effect(Effect::new(
                    name,
                    EffectKind::DirectNumeric,
                    15.0,
                ));
                model.sensor(name, StockSensor::proximity([x, 0.0])).inclination(away)
            },
        );
        Ok(print_row(title, columns, probabilities(model, [-0.1, 0.3])?))
    };
    assert_near(line("none", &[])?, [0.25; 4], 0.0);
    assert_near(line("right proximity", &["right"])?, [0.1330, 0.3404, 0.4570, 0.0697], 2.5e-4);
    assert_near(line("left proximity", &["left"])?, [0.1094, 0.3800, 0.0809, 0.4297], 2.5e-4);
    assert_near(line("product", &["right", "left"])?, [0.069, 0.614, 0.175, 0.142], 1e-3);
    println!(
        "The paper's composed row is 0.0398, 0.6512, 0.1797 and 0.1292, by a rule that it does not give."
    );
    Ok(())
}

/// A model with a situation in each of `areas`, which opens the steps that have its name.
fn zoned_model(areas: [[f64; 4]; 4]) -> Model {
    let steps = [STRAIGHT, DIAGONAL].concat();
    let situations = STRAIGHT.iter().zip(areas).map(|(&(name, _), area)| {
        let transitions = steps
            .iter()
            .filter(|(step, _)| step.contains(name))
            .map(|(step, _)| self_transition(step));
        transitions.fold(Situation::new(name).area(area), Situation::transition)
    });
    let model = with_actions(&steps)
        .agent_type(prototype("straight", &STRAIGHT))
        .agent_type(prototype("diagonal", &DIAGONAL));
    situations.fold(model, Model::situation)
}

fn table_3() -> Result {
    let cross = zoned_model([
        [-1.0, -1.0, 1.0, 3.0],
        [-1.0, -3.0, 1.0, 1.0],
        [-1.0, -1.0, 3.0, 1.0],
        [-3.0, -1.0, 1.0, 1.0],
    ]);
    let columns = print_heading("Table 3", STRAIGHT.map(|(name, _)| name));
    for (index, (zone, at)) in
        [("B", [0.0, 2.0]), ("F", [0.0, -2.0]), ("L", [2.0, 0.0]), ("R", [-2.0, 0.0])]
            .into_iter()
            .enumerate()
    {
        let expected = std::array::from_fn(|action| if action == index { 1.0 } else { f64::NAN });
        assert_near(print_row(zone, columns, probabilities(cross.clone(), at)?), expected, 0.0);
    }
    assert_near(print_row("C", columns, probabilities(cross, [0.0, 0.0])?), [0.25; 4], 0.0);
    Ok(())
}

/// The situations that hold at a point of Test 3: those of the sides that it is on, or all four in
/// the middle.
fn sides_at(Point { x, y }: Point) -> Vec<&'static str> {
    let sides = [y >= 1.0, y < -1.0, x >= 1.0, x < -1.0];
    let holding = STRAIGHT.iter().zip(sides).filter(|(_, holds)| *holds || sides == [false; 4]);
    holding.map(|((name, _), _)| *name).collect()
}

/// Reproduces Test 3, in which five agents of each type start in each of nine zones.
fn test_3() -> Result {
    let sides = [
        [-3.0, 1.0, 3.0, 3.0],
        [-3.0, -3.0, 3.0, -1.0],
        [1.0, -3.0, 3.0, 3.0],
        [-3.0, -3.0, -1.0, 3.0],
    ];
    let mut people = Vec::new();
    for zone in 0..9 {
        let at = [f64::from(zone % 3) * 2.0 - 2.03, f64::from(zone / 3) * 2.0 - 2.03];
        people.extend([("straight", at), ("diagonal", at)].repeat(5));
    }
    let mut counts = BTreeMap::<_, BTreeMap<String, f64>>::new();
    let mut simulation = start(zoned_model(sides), &people)?;
    for (name, _) in STRAIGHT {
        simulation
            .behaviour_mut::<Situations>()
            .ok_or("no situations")?
            .add_area(name, [-1.0, -1.0, 1.0, 1.0])?;
    }
    let homes =
        Vec::from_iter(simulation.world().people().map(|agent| (agent.id(), agent.point())));
    // Everybody drifts to the middle, and so is sent home now and then.
    for _ in 0..100 {
        homes.iter().try_for_each(|&(id, at)| simulation.set_position(id, at))?;
        for _ in 0..20 {
            let zones = Vec::from_iter(
                simulation.world().people().map(|agent| (agent.id(), sides_at(agent.point()))),
            );
            simulation.step()?;
            for (id, zone) in zones {
                let doing = simulation.behaviour::<Situations>().zip(simulation.world().agent(id));
                let doing = doing
                    .and_then(|(situations, agent)| situations.doing(agent))
                    .ok_or("somebody is idle")?;
                *counts
                    .entry((zone, doing.agent_type == "diagonal"))
                    .or_default()
                    .entry(doing.action.into())
                    .or_default() += 1.0;
            }
        }
    }

    println!("\nTest 3, in backward and right   expected  observed");
    let mut chi_squared = 0.0;
    let mut degrees_of_freedom = 0;
    for ((zone, is_diagonal), observed) in &counts {
        let total: f64 = observed.values().sum();
        for (action, count) in observed {
            let opened = zone.iter().filter(|situation| action.contains(*situation)).count();
            let expected = opened as f64 / (zone.len() * (1 + usize::from(*is_diagonal))) as f64;
            chi_squared += (count - expected * total).powi(2) / (expected * total);
            if zone == &["backward", "right"] {
                println!("{action:<30}{expected:>10.4}{:>10.4}", count / total);
            }
        }
        degrees_of_freedom += observed.len() - 1;
    }
    println!(
        "Over all nine zones, chi-squared is {chi_squared:.1} on {degrees_of_freedom} degrees of freedom; 40.3 would fail."
    );
    assert!(counts.len() == 18 && degrees_of_freedom == 22 && chi_squared < CRITICAL_CHI_SQUARED);
    Ok(())
}

fn main() -> Result {
    [table_1, table_2, table_3, test_3].into_iter().try_for_each(|part| part())
}

#[test]
fn runs() -> Result {
    main()
}

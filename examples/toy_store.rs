//! Blyth and Hamilton's toy store, with real shelves to walk round. Its model is in
//! `scenarios/toy_store_model.toml`. Every action is checked against the house rules below.
//!
//! Give a folder to save a picture, and each type's graph for Graphviz.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};

use crowd_cli::ScenarioFile;
use crowd_core::{AgentId, Point, Simulation};
use crowd_examples::{Result, Sketch};
use crowd_situations::{Area, Doing, Situations};

/// The left, bottom, right and top, in metres.
type Rectangle = [f64; 4];

const AISLES: [Rectangle; 4] =
    [[5.0, 6.0, 8.5, 14.0], [9.5, 6.0, 13.0, 14.0], [14.0, 6.0, 17.5, 14.0], TOYS];
const TOYS: Rectangle = [18.5, 6.0, 22.0, 14.0];
const PICK_UP: Rectangle = [0.0, 0.0, 4.0, 3.0];
const CHECKOUT: Rectangle = [16.5, 1.4, 21.5, 3.4];
const DROP_OFF: Rectangle = [23.0, 0.0, 26.0, 3.0];
/// The disc in which children may stumble.
const BLOCK_CENTRE: Point = Point::new(12.0, 3.5);
const BLOCK_RADIUS_M: f64 = 1.8;

/// Whether a person may start an action. These rules are written independently of the model's
/// graphs, so that they can check them.
fn is_allowed(doing: Doing<'_>, at: Point, has_cart: bool) -> bool {
    let is_in = |[left, bottom, right, top]: Rectangle| {
        (left..=right).contains(&at.x) && (bottom..=top).contains(&at.y)
    };
    let is_child = doing.agent_type == "child";
    let in_aisle = AISLES.into_iter().any(is_in);
    let at_block = at.distance(BLOCK_CENTRE) <= BLOCK_RADIUS_M;
    match doing.action {
        "turn left" | "turn right" => true,
        "walk" => !has_cart,
        "look at a shelf" => in_aisle,
        "stand" | "run" | "go to the toys" => is_child,
        "play with toys" => is_child && is_in(TOYS),
        "fall down" => is_child && at_block,
        "have a tantrum" => is_child && (is_in(TOYS) || at_block),
        "get up" => is_child && doing.state == "on the floor",
        "go to the carts" => !is_child && !has_cart,
        "get a cart" => !is_child && !has_cart && is_in(PICK_UP),
        "push the cart" | "go down an aisle" | "go to the drop-off" => has_cart,
        "put an item in the cart" | "go to the checkout" => has_cart && in_aisle,
        "pay" => has_cart && is_in(CHECKOUT),
        "leave the cart" => has_cart && is_in(DROP_OFF),
        _ => false,
    }
}

#[derive(Default)]
struct Log {
    /// The places at which actions were begun, by agent type and action.
    begun: BTreeMap<(String, String), Vec<Point>>,
    /// The people who have a cart.
    carts: HashSet<AgentId>,
    tracks: HashMap<AgentId, Vec<Point>>,
}

impl Log {
    fn step(&mut self, simulation: &mut Simulation) -> Result {
        let now = simulation.world().time();
        let world = simulation.world();
        let before = Vec::from_iter(
            world.people().map(|agent| (agent.id(), world.plan().to_point(agent.live_position()))),
        );
        simulation.step()?;
        for (id, at) in before {
            let agent = simulation.world().agent(id).ok_or("somebody has left")?;
            let doing = situations(simulation)?.doing(agent).ok_or("somebody is idle")?;
            self.tracks.entry(id).or_default().push(at);
            if doing.started == now {
                assert!(is_allowed(doing, at, self.carts.contains(&id)), "{doing:?} at {at}");
                self.begun
                    .entry((doing.agent_type.into(), doing.action.into()))
                    .or_default()
                    .push(at);
                match doing.action {
                    "get a cart" => _ = self.carts.insert(id),
                    "leave the cart" => _ = self.carts.remove(&id),
                    _ => {}
                }
            }
        }
        Ok(())
    }

    /// Each action that this agent type has begun, and the places where.
    fn of(&self, agent_type: &str) -> impl Iterator<Item = (&str, &[Point])> {
        let of_type = self.begun.iter().filter(move |((name, _), _)| name == agent_type);
        of_type.map(|((_, action), points)| (action.as_str(), points.as_slice()))
    }
}

fn situations(simulation: &Simulation) -> Result<&Situations> {
    Ok(simulation.behaviour().ok_or("the scenario names no situations")?)
}

fn shop(scenario: ScenarioFile) -> Result<(Simulation, Log)> {
    let mut scenario = scenario.load()?;
    let mut log = Log::default();
    while !scenario.simulation.world().has_reached(scenario.duration) {
        log.step(&mut scenario.simulation)?;
    }
    assert_eq!(
        ["adult", "child"].map(|name| log.of(name).count()),
        [13, 11],
        "every action is seen"
    );
    let trips = log.of("adult").find(|(action, _)| *action == "leave the cart");
    assert!(trips.is_some_and(|(_, places)| places.len() >= 20), "people get their shopping done");
    Ok((scenario.simulation, log))
}

fn scenario() -> Result<ScenarioFile> {
    Ok(ScenarioFile::read(concat!(env!("CARGO_MANIFEST_DIR"), "/scenarios/toy_store.toml"))?)
}

fn draw(simulation: &Simulation, log: &Log, folder: Option<&Path>) -> Result {
    let mut sketch = Sketch::new(simulation.world().plan());
    let named = [
        ("toy aisle", TOYS),
        ("cart pick-up", PICK_UP),
        ("checkout", CHECKOUT),
        ("drop-off", DROP_OFF),
    ];
    let areas = named
        .into_iter()
        .chain(AISLES[..3].iter().map(|&aisle| ("aisle", aisle)))
        .map(|(name, area)| (name, area.into()));
    for (name, area) in areas.chain([("stumbling block", Area::disc(BLOCK_CENTRE, BLOCK_RADIUS_M))])
    {
        sketch.area(Sketch::GREY, name, area.to_polygon()?.outline());
    }
    for (id, track) in &log.tracks {
        // Draw the track of one adult and of one child.
        if let 1 | 21 = id.number() {
            let colour = if id.number() == 1 { Sketch::BLUE } else { Sketch::RED };
            sketch.path(colour, track.iter().copied().take(3000).step_by(5));
        }
    }
    for (colour, agent_type, action) in [
        (Sketch::GREEN, "adult", "put an item in the cart"),
        (Sketch::ORANGE, "child", "play with toys"),
        (Sketch::GREY, "child", "fall down"),
    ] {
        let places =
            log.of(agent_type).filter(|(name, _)| *name == action).flat_map(|(_, places)| places);
        sketch.dots(colour, action, [0.08, 0.8], places.copied().take(150));
    }
    for (colour, name) in [(Sketch::BLUE, "adult"), (Sketch::RED, "child")] {
        let situations = situations(simulation)?;
        let people = simulation
            .world()
            .people()
            .filter(|&agent| situations.doing(agent).is_some_and(|doing| doing.agent_type == name));
        sketch.dots(colour, name, [0.2, 1.0], people.map(|agent| agent.point()));
        let graph = situations.graph(name, &["aisle", "toy aisle", "move with cart"])?;
        folder
            .map(|folder| crowd_io::write_whole(folder.join(format!("{name}.dot")), graph.to_dot()))
            .transpose()?;
    }
    sketch.save_in(folder, "toy-store.svg")
}

fn main() -> Result {
    let (simulation, log) = shop(scenario()?)?;
    for ((agent_type, action), places) in &log.begun {
        println!("{:>6}  {agent_type}: {action}", places.len());
    }
    let situations = situations(&simulation)?;
    let mut explanations =
        simulation.world().people().filter_map(|agent| situations.explain(agent));
    if let Some(explanation) = explanations
        .find(|explanation| explanation.zone.len() > 1 && explanation.state == "shopping")
    {
        print!("\nWhy one does what it does next:\n{explanation}");
    }
    draw(&simulation, &log, std::env::args_os().nth(1).map(PathBuf::from).as_deref())
}

#[test]
fn the_rules_hold_with_every_movement_and_clock() -> Result {
    for movement in ["velocity", "social-force", "layered", "move-avoid"] {
        for clock in &["fixed", "events"][..if movement == "social-force" { 1 } else { 2 }] {
            shop(scenario()?.set("model.movement", movement)?.set("model.clock", clock)?)?;
        }
    }
    Ok(())
}

//! An exit choice of one's own: the multinomial logit model, which weighs distance against queues.
//!
//! A crowd starts beside a narrow exit, and a wide one is 20 m away. Give a file name to save a picture
//! of the tracks.

use crowd_core::{
    Agent, Evacuee, ExitChoice, Group, PlaceId, Plan, Polygon, Purpose, Saved, Simulation,
    SimulationBuilder,
};
use crowd_examples::Result;
use crowd_fields::{Eikonal, Velocity};
use crowd_io::Tracks;
use rand_distr::{Distribution, Gumbel};

const PEOPLE: usize = 150;
const TASTES: Purpose = Purpose::new("logit-example/tastes");

/// Each person takes the exit with the greatest utility: a weighted sum, plus a taste of its own.
///
/// With tastes from the Gumbel distribution, an exit's probability is proportional to e to the power
/// of its sum (McFadden 1974). The weights here are for show, and are not fitted to data.
struct Logit {
    /// The utility that a metre of walking takes away.
    per_metre: f32,
    /// The utility that each person who is nearer to the exit, and bound for it, takes away.
    per_person_ahead: f32,
}

impl ExitChoice for Logit {
    fn choose(&mut self, person: &mut Evacuee<'_>) -> Option<PlaceId> {
        let utilities = person.exits().filter_map(|exit| {
            let distance = person.distance(exit)?;
            let ahead = people_ahead(person.agent(), exit) as f32;
            let sum = -self.per_metre * distance - self.per_person_ahead * ahead;
            Some((sum + taste(person.agent(), exit), exit))
        });
        utilities.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, exit)| exit)
    }

    fn interval(&self) -> Option<f64> {
        Some(2.0)
    }

    fn save(&self) -> crowd_core::Result<Saved> {
        Ok(Saved::stateless("logit-example/logit"))
    }
}

/// The taste is the same each time that it is drawn, so people change their minds only as queues do.
fn taste(agent: Agent<'_>, exit: PlaceId) -> f32 {
    let standard = Gumbel::new(0.0, 1.0).expect("the scale is above 0");
    standard.sample(&mut agent.random(TASTES).key(exit.index() as u64))
}

fn people_ahead(agent: Agent<'_>, exit: PlaceId) -> usize {
    let region = agent.world().places()[exit.index()].region();
    let distance = |own: Agent<'_>| region.offset_from(own.position()).length();
    let bound_there = agent.world().people().filter(|other| other.chosen_exit() == Some(exit));
    bound_there.filter(|&other| distance(other) < distance(agent)).count()
}

fn hall() -> Result<SimulationBuilder> {
    let narrow = Polygon::rectangle(-1.0, 5.6, 0.0, 6.4)?;
    let wide = Polygon::rectangle(24.0, 4.5, 25.0, 7.5)?;
    let plan = Plan::new([Polygon::rectangle(0.0, 0.0, 24.0, 12.0)?, narrow, wide])?;
    Ok(Simulation::builder(plan, Eikonal::default(), Velocity::default())
        .exit("narrow", Polygon::rectangle(-1.0, 5.6, -0.5, 6.4)?)
        .exit("wide", Polygon::rectangle(24.5, 4.5, 25.0, 7.5)?))
}

/// Empties the hall, and returns the seconds that this took.
fn evacuate(name: &str, builder: SimulationBuilder, picture: Option<String>) -> Result<f64> {
    let crowd = Group::within(Polygon::rectangle(0.0, 0.0, 10.0, 12.0)?, PEOPLE);
    let mut simulation = builder.group(crowd).build()?;
    simulation.add_observer(Tracks::new(simulation.world().plan(), 10.0)?);
    simulation.run_until(600.0)?;

    let world = simulation.world();
    let by_wide = world.place("wide").map_or(0, |exit| exit.exited());
    println!(
        "{name}: {by_wide} of {PEOPLE} took the wide exit, and all were out at {:.0} s",
        world.time()
    );
    if let (Some(path), Some(tracks)) = (picture, simulation.observer::<Tracks>()) {
        tracks.save(world, path)?;
    }
    Ok(world.time())
}

fn compare(picture: Option<String>) -> Result<[f64; 2]> {
    let logit = Logit { per_metre: 0.3, per_person_ahead: 0.2 };
    Ok([
        evacuate("nearest exit", hall()?, None)?,
        evacuate("logit", hall()?.exit_choice(logit), picture)?,
    ])
}

fn main() -> Result {
    compare(std::env::args().nth(1)).map(drop)
}

#[test]
fn weighing_the_queues_empties_the_hall_sooner() -> Result {
    let [nearest, logit] = compare(None)?;
    assert!(logit < 0.6 * nearest, "{logit} s against {nearest} s");
    Ok(())
}

#[test]
fn the_shares_of_the_exits_are_those_of_the_logit_formula() -> Result {
    // From here the narrow exit is 10.5 m away and the wide one 14.5 m.
    let crowd = Group::at([[10.0, 6.0]; 2000]);
    let logit = Logit { per_metre: 0.3, per_person_ahead: 0.0 };
    let simulation = hall()?.exit_choice(logit).group(crowd).build()?;
    let wide = simulation.world().place("wide").map(|exit| exit.id());
    let to_wide = simulation.world().people().filter(|own| own.chosen_exit() == wide).count();
    let expected = 1.0 / (1.0 + f64::exp(0.3 * 4.0));
    // The share's standard deviation is under 0.01.
    assert!((to_wide as f64 / 2000.0 - expected).abs() < 0.03, "{to_wide}");
    Ok(())
}

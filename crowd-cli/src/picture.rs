//! `crowd picture`.

use std::path::PathBuf;

use crowd_core::{Goal, Vec2};
use crowd_io::Picture;
use crowd_scenario::internal::check_not_input;
use crowd_scenario::{Models, Scenario};

use crate::arguments::{ScenarioArguments, seconds};
use crate::failure::{Failure, log};

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    scenario: ScenarioArguments,
    /// The PNG file to write
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// people, navigation, navigation:PLACE, collision, or the name of a layer
    #[arg(long, value_name = "WHAT", default_value = "people")]
    show: String,
    /// The simulated time to show
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value_t = 0.0, allow_negative_numbers = true)]
    at: f64,
}

pub(crate) fn picture(options: &Options, models: &Models) -> Result<String, Failure> {
    let file = options.scenario.file(models)?;
    check_not_input("--out", &[&options.out], &file.all_files()).map_err(Failure::bad_input)?;
    let mut scenario = file.load()?;
    scenario.remarks.iter().chain(&scenario.warnings).for_each(|words| log("warning", words));
    scenario.simulation.run_until(options.at.min(scenario.duration)).map_err(Failure::other)?;
    let (picture, key) = draw(&mut scenario, &options.show)?;
    picture.save(&options.out).map_err(Failure::other)?;
    Ok(format!(
        "{} shows {key}, at {:.1} s.",
        options.out.display(),
        scenario.simulation.world().time()
    ))
}

/// Draws `what`, and also returns what the colours mean.
fn draw<'a>(
    scenario: &'a mut Scenario,
    what: &str,
) -> Result<(Picture<'a>, &'static str), Failure> {
    if let Some(place) = what
        .strip_prefix("navigation")
        .or(what.strip_prefix("path plan"))
        .filter(|rest| rest.is_empty() || rest.starts_with(':'))
    {
        let simulation = &mut scenario.simulation;
        let unknown =
            |name| Failure::bad_input(format!("--show: there is no exit or place {name:?}"));
        let goal = match place.strip_prefix(':') {
            Some(name) => {
                Goal::To(simulation.world().place(name).ok_or_else(|| unknown(name))?.id())
            }
            None => Goal::NearestExit,
        };
        let radius = Some(simulation.world().largest_radius())
            .filter(|&radius| radius >= 0.05)
            .unwrap_or(0.2);
        let route = simulation
            .route(goal, radius)
            .map_err(Failure::other)?
            .ok_or_else(|| Failure::other("there is no route"))?;
        return Ok((
            Picture::new(simulation.world()).with_route(&*route),
            "the way and the metres to go",
        ));
    }
    let world = scenario.simulation.world();
    let picture = Picture::new(world);
    match what {
        "people" => Ok((picture.with_people(), "the people")),
        "collision" => {
            let collision = scenario.collision();
            let field = collision.field(world.plan());
            let picture = picture.with_values(collision.greatest_force().into(), |at| {
                Some(Vec2::length(field.force(at)))
            });
            Ok((picture.with_arrows(|at| Some(field.force(at))), "the collision field in newtons"))
        }
        name => match scenario
            .layers()
            .and_then(|layers| layers.values(name, world, world.people().next()))
        {
            Some(value) => Ok((
                picture.with_values(1.0, |at| Some(1.0 - value(at))),
                "1 less the layer's value",
            )),
            None => {
                let layers = scenario.layers().into_iter().flat_map(|layers| layers.names());
                let names =
                    Vec::from_iter(["people", "navigation", "collision"].into_iter().chain(layers));
                let cause = if names.contains(&name) {
                    "needs somebody to see it".into()
                } else {
                    format!("is not among {names:?}")
                };
                Err(Failure::bad_input(format!("--show: {name:?} {cause}")))
            }
        },
    }
}

//! A run as one page of HTML.

mod replay;

use std::path::Path;

use crowd_core::measure::{Crowding, Egress, Measurements};
use crowd_core::{Event, Observer, Place, Plan, Status, World};
use replay::Replay;

use crate::page::{Line, Page};
use crate::{Picture, Result};

/// How many of those left inside are listed.
const LISTED: usize = 1000;
/// The seconds over which the flow at an exit is taken.
const WINDOW: f64 = 10.0;

/// Records a run, for a page that works offline: a replay, the egress curve, the flow at each exit, a
/// density map, and anybody who is left inside.
///
/// The page stays under 20 MB. For that, a long run's replay has fewer frames a second, and one of over
/// 50,000 people shows a sample.
#[derive(Debug)]
pub struct Report {
    title: String,
    replay: Replay,
}

impl Observer for Report {
    fn observe(&mut self, world: &World, _: &[Event]) {
        self.replay.record(world);
    }
}

impl Report {
    /// With nothing recorded yet.
    pub fn new(title: impl Into<String>, plan: &Plan) -> Self {
        Self { title: title.into(), replay: Replay::new(plan) }
    }

    /// Writes the page. The curves need an [`Egress`] among the [finished](Measurements::finish)
    /// `measurements`, and the map needs a [`Crowding`].
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save(
        &self,
        world: &World,
        measurements: &Measurements,
        path: impl AsRef<Path>,
    ) -> Result<()> {
        let (mut page, counts) = (Page::new(&self.title), world.counts());
        let last = world
            .last_exit_time()
            .map(|time| format!(", the last at {time:.1} s"))
            .unwrap_or_default();
        page.text(&format!(
            "After {:.1} s, {} of {} people had left{last}.",
            world.time(),
            counts.exited,
            counts.spawned
        ));
        if counts.queued > 0 {
            page.text(&format!("Another {} were waiting for room at a source.", counts.queued));
        }
        self.add_replay(&mut page, world);
        if let Some((_, egress)) = measurements.all::<Egress>().next() {
            add_egress(&mut page, world, egress)?;
            add_flows(&mut page, world, egress)?;
        }
        if let Some((_, crowding)) = measurements.all::<Crowding>().next() {
            page.heading("Peak density");
            page.text(&format!(
                "In people a square metre: the highest mean over a second, in squares of {} m.",
                crowding.side()
            ));
            page.picture(
                &Picture::new(world).with_density(crowding).into_png()?,
                "A map of peak density",
            );
        }
        add_those_left(&mut page, world);
        page.save(path)
    }

    fn add_replay(&self, page: &mut Page, world: &World) {
        let Some(data) = self.replay.data(world) else { return };
        page.heading("Replay");
        page.widget(include_str!("replay.html"), &data, include_str!("replay.js"));
        let sample = match self.replay.people_stride {
            1 => String::new(),
            stride => format!(" One person in up to {stride} is shown."),
        };
        let walls =
            if self.replay.lacks_walls { " There was no room for all of the walls." } else { "" };
        page.text(&format!("People are blue at their own speed, orange at half of it and red at rest. Double-click to zoom, \
             and drag to move. There is a frame every {} s.{sample}{walls}", self.replay.interval()));
    }
}

fn add_egress(page: &mut Page, world: &World, egress: &Egress) -> Result<()> {
    // A resumed run may not have been measured from its start.
    let before = world.counts().exited.saturating_sub(egress.times().len() as u64) as f64;
    let steps = egress
        .times()
        .zip(0..)
        .flat_map(|(time, count)| [0.0, 1.0].map(|up| (time, before + f64::from(count) + up)));
    let points = (before == 0.0)
        .then_some((0.0, 0.0))
        .into_iter()
        .chain(steps)
        .chain([(world.time(), world.counts().exited as f64)]);
    page.heading("Egress");
    page.chart(
        ["time (s)", "people who have left"],
        &[Line { name: String::new(), points: points.collect() }],
    )
}

fn add_flows(page: &mut Page, world: &World, egress: &Egress) -> Result<()> {
    let exits = world.places().iter().filter(|place| place.is_exit());
    let mut exits =
        Vec::from_iter(exits.map(|exit| (exit, Vec::from_iter(egress.times_by(exit.id())))));
    let flow = |times: &[f64], middle: f64| {
        let until = |end: f64| times.partition_point(|&time| time <= end);
        (until(middle + 0.5 * WINDOW) - until(middle - 0.5 * WINDOW)) as f64 / WINDOW
    };
    let row = |(exit, times): &(&Place, Vec<f64>)| {
        let shown = |value: Option<f64>, decimals: usize| {
            value.map_or("–".into(), |value| format!("{value:.decimals$}"))
        };
        let (first, last) = (times.first().copied(), times.last().copied());
        let mean = first
            .zip(last)
            .filter(|(first, last)| first < last)
            .map(|(first, last)| (times.len() - 1) as f64 / (last - first));
        let peak =
            times.iter().map(|time| flow(times, time - 0.5 * WINDOW + 1e-6)).reduce(f64::max);
        vec![
            exit.name().into(),
            exit.exited().to_string(),
            shown(first, 1),
            shown(last, 1),
            shown(mean, 2),
            shown(peak, 2),
        ]
    };
    page.heading("Flow at each exit");
    page.table(
        &["exit", "people", "first (s)", "last (s)", "mean (1/s)", "peak over 10 s (1/s)"],
        exits.iter().map(row),
    );
    exits.retain(|(_, times)| !times.is_empty());
    exits.sort_by_key(|(_, times)| std::cmp::Reverse(times.len()));
    if exits.len() > Line::LIMIT {
        page.text(&format!("The chart has the {} busiest.", Line::LIMIT));
    }
    // Near the run's ends, the window is cut short.
    let span = |middle: f64| {
        ((middle + 0.5 * WINDOW).min(world.time()) - (middle - 0.5 * WINDOW).max(0.0)).max(1e-3)
    };
    let line = |(exit, times): &(&Place, Vec<f64>)| {
        let middles = (0..=300).map(|index| world.time() * f64::from(index) / 300.0);
        Line {
            name: exit.name().into(),
            points: middles
                .map(|middle| (middle, flow(times, middle) * WINDOW / span(middle)))
                .collect(),
        }
    };
    page.chart(
        ["time (s)", "people a second, over 10 s"],
        &Vec::from_iter(exits.iter().take(Line::LIMIT).map(line)),
    )
}

fn add_those_left(page: &mut Page, world: &World) {
    let mut inside = Vec::from_iter(world.people());
    inside.sort_unstable_by_key(|agent| (agent.status() == Status::Immobilised, agent.id()));
    page.heading("Left inside");
    if inside.is_empty() {
        return page.text("Nobody.");
    }
    let listed = if inside.len() > LISTED {
        format!(" The first {LISTED} are listed.")
    } else {
        String::new()
    };
    page.text(&format!(
        "{} in all, of whom {} immobilised. The replay ends with them.{listed}",
        inside.len(),
        world.counts().immobilised
    ));
    let rows = inside.iter().take(LISTED).map(|agent| {
        vec![
            agent.id().number().to_string(),
            format!("{:.2}", agent.point().x),
            format!("{:.2}", agent.point().y),
            agent.status().to_string(),
        ]
    });
    page.table(&["id", "x (m)", "y (m)", "status"], rows);
}

//! A run as one page of HTML.

mod hazard;
mod replay;
mod verdict;

use std::collections::HashMap;
use std::ops::Range;
use std::path::Path;

use crowd_core::measure::{Crowding, Egress, Measurements};
use crowd_core::{
    Agent, AgentId, Bounds, Event, EventKind, Local, Observer, Place, Plan, Status, World,
};
use hazard::HazardArea;
use replay::Replay;
pub use verdict::{Ending, Verdict};

use crate::page::{Line, Page};
use crate::{Picture, Result};

/// The most people left inside who are listed.
const INSIDE_LISTED: usize = 1000;
/// The most casualties who are listed.
const CASUALTIES_LISTED: usize = 10_000;
/// Further hazards are not drawn once there are this many strips, which take 11 bytes each.
const STRIP_LIMIT: usize = 80_000;
/// The time over which the flow at an exit is taken.
const FLOW_WINDOW_S: f64 = 10.0;

/// An observer that records a run, for a page of HTML that works offline.
///
/// The page has a replay, the egress curve, the flow at each exit, a density map, and anybody who
/// is left inside. Casualties, an early stop and warnings come first.
///
/// The page stays under 20 MB. For that, a long run's replay has fewer frames a second, and one of over
/// 50,000 people shows a sample.
#[derive(Debug)]
pub struct Report {
    title: String,
    replay: Replay,
    hazards: Vec<HazardArea>,
    lacks_hazards: bool,
    /// When each casualty was immobilised, in simulated seconds.
    immobilised_at: HashMap<AgentId, f64>,
}

impl Observer for Report {
    fn observe(&mut self, world: &World, events: &[Event]) {
        self.replay.record(world);
        let immobilised_at = events.iter().filter(|event| event.kind == EventKind::Immobilised);
        self.immobilised_at.extend(immobilised_at.map(|event| (event.agent, event.time)));
    }
}

impl Report {
    /// Starts a report with nothing recorded yet.
    pub fn new(title: impl Into<String>, plan: &Plan) -> Self {
        Self {
            title: title.into(),
            replay: Replay::new(plan),
            hazards: Vec::new(),
            lacks_hazards: false,
            immobilised_at: HashMap::new(),
        }
    }

    /// Draws a hazard that acts during these simulated seconds. `safety` must be 0 where people are
    /// immobilised, under 1 where they keep away, and 1 outside the box `within`.
    pub fn add_hazard(
        &mut self,
        seconds: Range<f64>,
        within: Bounds,
        safety: impl Fn(Local) -> f32,
    ) {
        self.lacks_hazards |=
            self.hazards.iter().map(HazardArea::strips).sum::<usize>() >= STRIP_LIMIT;
        if !self.lacks_hazards {
            self.hazards.push(HazardArea::new(seconds, within, safety));
        }
    }

    /// Writes the page. The curves need an [`Egress`] among the [finished](Measurements::finish)
    /// `measurements`, and the map needs a [`Crowding`].
    ///
    /// A world does not know whether its sources have people still to come. [`save_with`](Self::save_with) does.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save(
        &self,
        world: &World,
        measurements: &Measurements,
        path: impl AsRef<Path>,
    ) -> Result<()> {
        self.save_with(&Verdict::of_world(world), world, measurements, path)
    }

    /// Writes the page as [`save`](Self::save) does, and starts it with the run's `verdict`.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save_with(
        &self,
        verdict: &Verdict,
        world: &World,
        measurements: &Measurements,
        path: impl AsRef<Path>,
    ) -> Result<()> {
        let mut page = Page::new(&self.title);
        add_summary(&mut page, verdict, world);
        self.add_casualties(&mut page, world)?;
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
        add_people_inside(&mut page, verdict, world);
        page.text(&format!("Made with crowd {}.", env!("CARGO_PKG_VERSION")));
        page.save(path)
    }

    fn add_casualties(&self, page: &mut Page, world: &World) -> Result<()> {
        let casualties = people_by_id(world, |status| status == Status::Immobilised);
        if casualties.is_empty() {
            return Ok(());
        }
        page.heading("Casualties");
        let begun = || self.hazards.iter().filter(|hazard| world.has_reached(hazard.times.start));
        let avoided = Vec::from_iter(begun().flat_map(|hazard| &hazard.avoided).copied());
        let lethal = Vec::from_iter(begun().flat_map(|hazard| &hazard.lethal).copied());
        let map = Picture::new(world).with_casualties(&avoided, &lethal);
        page.text(&format!(
            "{} in all, shown in black.{}{}",
            casualties.len(),
            self.hazard_key(),
            cut_note(casualties.len(), CASUALTIES_LISTED)
        ));
        page.picture(&map.into_png()?, "A map of the casualties and the hazards");
        let rows = casualties.iter().take(CASUALTIES_LISTED).map(|&agent| {
            // A resumed run has not seen the earlier ones being caught.
            let time = self.immobilised_at.get(&agent.id());
            let mut row = person_row(agent);
            row.push(time.map_or("–".into(), |time| format!("{time:.1}")));
            row
        });
        page.table(&["id", "x (m)", "y (m)", "status", "since (s)"], rows);
        Ok(())
    }

    fn hazard_key(&self) -> String {
        let key = " A hazard immobilises people on red ground, and they keep away from pale orange ground.";
        let rest = " There was no room for all of the hazards.";
        let parts = [(!self.hazards.is_empty(), key), (self.lacks_hazards, rest)];
        parts.into_iter().filter_map(|(applies, text)| applies.then_some(text)).collect()
    }

    fn add_replay(&self, page: &mut Page, world: &World) {
        let Some(data) = self.replay.data(world, &self.hazards) else { return };
        page.heading("Replay");
        page.widget(include_str!("replay.html"), &data, include_str!("replay.js"));
        let sample = match self.replay.people_stride {
            1 => String::new(),
            stride => format!(" One person in up to {stride} is shown."),
        };
        let walls =
            if self.replay.lacks_walls { " There was no room for all of the walls." } else { "" };
        page.text(&format!("People are blue at their own speed, orange at half of it, red at rest and black if immobilised.{} Double-click to zoom, \
             and drag to move. There is a frame every {} s.{sample}{walls}", self.hazard_key(), self.replay.interval()));
    }
}

fn add_summary(page: &mut Page, verdict: &Verdict, world: &World) {
    verdict.shortfalls().iter().for_each(|sentence| page.alert(sentence));
    let counts = world.counts();
    // While more may come, those who have entered are not all.
    let all = if verdict.is_finished() { format!(" of {}", counts.spawned) } else { String::new() };
    let last =
        world.last_exit_time().map(|time| format!(", the last at {time:.1} s")).unwrap_or_default();
    page.text(&format!(
        "After {:.1} s, {}{all} people had left{last}.",
        world.time(),
        counts.exited
    ));
    if counts.queued > 0 {
        page.text(&format!("Another {} were waiting for room at a source.", counts.queued));
    }
    page.warnings(verdict.warnings());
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
        (until(middle + 0.5 * FLOW_WINDOW_S) - until(middle - 0.5 * FLOW_WINDOW_S)) as f64
            / FLOW_WINDOW_S
    };
    let row = |(exit, times): &(&Place, Vec<f64>)| {
        let shown = |value: Option<f64>, decimals: usize| {
            value.map_or("–".into(), |value| format!("{value:.decimals$}"))
        };
        let first = times.first().copied();
        let last = times.last().copied();
        let mean = first
            .zip(last)
            .filter(|(first, last)| first < last)
            .map(|(first, last)| (times.len() - 1) as f64 / (last - first));
        let peak = times
            .iter()
            .map(|time| flow(times, time - 0.5 * FLOW_WINDOW_S + 1e-6))
            .reduce(f64::max);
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
        ((middle + 0.5 * FLOW_WINDOW_S).min(world.time()) - (middle - 0.5 * FLOW_WINDOW_S).max(0.0))
            .max(1e-3)
    };
    let line = |(exit, times): &(&Place, Vec<f64>)| {
        let middles = (0..=300).map(|index| world.time() * f64::from(index) / 300.0);
        Line {
            name: exit.name().into(),
            points: middles
                .map(|middle| (middle, flow(times, middle) * FLOW_WINDOW_S / span(middle)))
                .collect(),
        }
    };
    page.chart(
        ["time (s)", "people a second, over 10 s"],
        &Vec::from_iter(exits.iter().take(Line::LIMIT).map(line)),
    )
}

fn add_people_inside(page: &mut Page, verdict: &Verdict, world: &World) {
    let inside = people_by_id(world, |status| status != Status::Immobilised);
    let casualties = world.counts().immobilised;
    page.heading("Left inside");
    if inside.is_empty() {
        return page.text(match (casualties, verdict.is_finished()) {
            (0, true) => "Nobody.",
            (0, false) => "The plan was empty when the run stopped, but people were still to come.",
            (_, true) => "Only the casualties.",
            (_, false) => "Only the casualties, but people were still to come.",
        });
    }
    page.text(&format!(
        "{} in all{}. The replay ends with them.{}",
        inside.len(),
        if casualties > 0 { ", besides the casualties" } else { "" },
        cut_note(inside.len(), INSIDE_LISTED)
    ));
    let rows = inside.into_iter().take(INSIDE_LISTED).map(person_row);
    page.table(&["id", "x (m)", "y (m)", "status"], rows);
}

/// The people present who have a wanted status, sorted by id.
fn people_by_id(world: &World, is_wanted: impl Fn(Status) -> bool) -> Vec<Agent<'_>> {
    let mut people = Vec::from_iter(world.people().filter(|agent| is_wanted(agent.status())));
    people.sort_unstable_by_key(|agent| agent.id());
    people
}

fn person_row(agent: Agent<'_>) -> Vec<String> {
    vec![
        agent.id().number().to_string(),
        format!("{:.2}", agent.point().x),
        format!("{:.2}", agent.point().y),
        agent.status().to_string(),
    ]
}

fn cut_note(count: usize, limit: usize) -> String {
    if count > limit { format!(" The first {limit} are listed.") } else { String::new() }
}

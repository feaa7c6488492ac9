//! Counts of decisions and messages.

use std::collections::BTreeMap;

use crowd_core::{AgentId, Event, EventKind, Local, Observer, Point, Result, World, check_range};

/// A count of decisions and messages.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// Movement decisions.
    pub decisions: u64,
    /// Messages about a neighbour's move. Each counts for its receiver.
    pub messages: u64,
}

impl Tally {
    pub(crate) const DECISION: Self = Self { decisions: 1, messages: 0 };
    pub(crate) const MESSAGE: Self = Self { decisions: 0, messages: 1 };

    fn add(&mut self, more: Self) {
        self.decisions += more.decisions;
        self.messages += more.messages;
    }
}

/// Decisions and messages by person, by time and by place.
///
/// Add it to a [`Simulation`](crowd_core::Simulation) on either clock as an observer, or give it to
/// [`Pedestrians`](crate::pedestrians::Pedestrians::count_in).
#[derive(Clone, Debug)]
pub struct Activity {
    interval: f64,
    side: f64,
    total: Tally,
    by_person: BTreeMap<u64, Tally>,
    by_time: BTreeMap<u64, Tally>,
    by_place: BTreeMap<[i64; 2], Tally>,
    /// When the step that is observed next begins.
    step_start: Option<f64>,
}

impl Activity {
    /// An empty count, by intervals of `interval` seconds and by squares with a side of `side`
    /// metres.
    ///
    /// # Errors
    /// Unless both are from 0.001 to 10⁹.
    pub fn new(interval: f64, side: f64) -> Result<Self> {
        Ok(Self {
            interval: check_range("interval", interval, 0.001..=1e9, "s")?,
            side: check_range("side", side, 0.001..=1e9, "m")?,
            total: Tally::default(),
            by_person: BTreeMap::new(),
            by_time: BTreeMap::new(),
            by_place: BTreeMap::new(),
            step_start: None,
        })
    }

    /// The sum of all decisions and messages.
    pub fn total(&self) -> Tally {
        self.total
    }

    /// The tally of each person that has any, with its [number](AgentId::number), in order.
    pub fn by_person(&self) -> impl Iterator<Item = (u64, Tally)> {
        self.by_person.iter().map(|(&number, &tally)| (number, tally))
    }

    /// The tally of each interval that has any, with its start in seconds, in order.
    pub fn by_time(&self) -> impl Iterator<Item = (f64, Tally)> {
        self.by_time.iter().map(|(&index, &tally)| (index as f64 * self.interval, tally))
    }

    /// The tally of each square that has any, with its centre.
    pub fn by_place(&self) -> impl Iterator<Item = (Point, Tally)> {
        let middle = |index: i64| (index as f64 + 0.5) * self.side;
        self.by_place.iter().map(move |(square, &tally)| (square.map(middle).into(), tally))
    }

    /// The side of a square, in metres.
    pub fn side(&self) -> f64 {
        self.side
    }

    pub(crate) fn count(&mut self, number: u64, time: f64, at: Point, tally: Tally) {
        // A step's time is a rounded product, and may fall just short of an interval's start.
        let interval = ((time + 1e-7) / self.interval) as u64;
        let square = [at.x, at.y].map(|metres| (metres / self.side).floor() as i64);
        self.total.add(tally);
        self.by_person.entry(number).or_default().add(tally);
        self.by_time.entry(interval).or_default().add(tally);
        self.by_place.entry(square).or_default().add(tally);
    }
}

impl Observer for Activity {
    fn observe(&mut self, world: &World, events: &[Event]) {
        let Some(start) = self.step_start.replace(world.time()) else { return };
        let mut count = |id: AgentId, time, at: Local, tally| {
            self.count(id.number(), time, world.plan().to_point(at), tally);
        };
        world.messages().iter().for_each(|&(id, at)| count(id, world.time(), at, Tally::MESSAGE));
        if let Some(decisions) = world.decisions() {
            return decisions
                .iter()
                .for_each(|one| count(one.id(), start, one.position(), Tally::DECISION));
        }
        // On a fixed clock everybody decided who was present at the step's start. People who hop
        // between cells enter before that.
        let is_late = |event: &&Event| event.kind == EventKind::Entered && !world.is_cellular();
        let first_late = events.iter().find(is_late).map(|event| event.agent);
        let stayed = world.people().filter(|agent| first_late.is_none_or(|late| agent.id() < late));
        stayed.for_each(|agent| count(agent.id(), start, agent.position(), Tally::DECISION));
        for event in events.iter().filter(|event| matches!(event.kind, EventKind::Exited(_))) {
            count(event.agent, start, event.at, Tally::DECISION);
        }
    }
}

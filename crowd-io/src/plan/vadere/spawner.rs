//! When a source's people come.

use crowd_core::check_range;

use super::numbers;
use super::times::{Kind, Times};
use crate::plan::Arrivals;
use crate::plan::json::Node;
use crate::plan::warnings::Warnings;
use crate::{Error, Result};

/// The most batches that are timed one by one.
const BATCH_LIMIT: f64 = 10_000.0;
/// A batch falls due within this many seconds, if it is not too large for the highest rate.
const BURST_S: f64 = 0.125;
/// The highest rate of a burst, in people a second. It is below the highest that a source takes.
const HIGHEST_RATE: f64 = 1e4;
/// The latest time that a source takes, in seconds. Files give the greatest number for "never".
const LATEST_S: f64 = 1e9;
/// Times within this share of an interval count as equal.
const ROUNDING: f64 = 1e-9;

/// Batches of one size at even intervals.
#[derive(Clone, Copy)]
struct BatchRun {
    first: f64,
    interval: f64,
    batches: f64,
    size: f64,
}

impl BatchRun {
    fn once(first: f64, size: f64) -> Self {
        Self { first, interval: BURST_S.max(size / HIGHEST_RATE), batches: 1.0, size }
    }

    fn people(&self) -> f64 {
        self.batches * self.size
    }

    /// When a further batch would come.
    fn end(&self) -> f64 {
        self.first + self.batches * self.interval
    }

    /// The run's batches from `from` to `to`, both included.
    fn between(self, from: f64, to: f64) -> Self {
        let skipped = ((from - self.first) / self.interval - ROUNDING).ceil().max(0.0);
        let begun = ((to - self.first) / self.interval + ROUNDING).floor() + 1.0;
        let batches = (self.batches.min(begun) - skipped).max(0.0);
        Self { first: self.first + skipped * self.interval, batches, ..self }
    }
}

/// A source's runs of batches, in order. None is empty.
pub(super) struct Timetable(Vec<BatchRun>);

impl Timetable {
    /// Reads a source's timetable. Each key has one name from format 2.4 on, within `spawner`, and
    /// another before.
    pub(super) fn read(source: Node<'_>, id: &str, warnings: &mut Warnings) -> Result<Self> {
        let spawner = source.get("spawner");
        let key = |new, old| spawner.get(new).or(source.get(old));
        let size = key("eventElementCount", "spawnNumber").count()?.unwrap_or(1) as f64;
        let from = key("constraintsTimeStart", "startTime").optional_number()?.unwrap_or(0.0);
        let to = key("constraintsTimeEnd", "endTime").optional_number()?.unwrap_or(0.0);
        let most = key("constraintsElementsMax", "maxSpawnNumberTotal").optional_number()?;
        let (from, to) = (from.clamp(0.0, LATEST_S), to.min(LATEST_S));

        // The spawners of a series and of a mixture may hold the parameters themselves.
        let holds_times = spawner.get("intervalLength").or(spawner.get("switchpoints")).given();
        let node = holds_times.map_or(spawner.get("distribution").or(source), |_| spawner);
        let times = Times::read(node, "interSpawnTimeDistribution");
        let delay = source.get("spawnDelay").optional_number()?.filter(|&delay| delay > 0.0);
        let mut reader = Reader { size, is_random: false };
        let runs = match times {
            Ok(times) if times.kind == Kind::Series => {
                // Only the regular spawner sends a whole batch at each of the series' times.
                let is_regular =
                    spawner.get("type").word().is_ok_and(|name| name.contains("regular"));
                reader.size = if is_regular { size } else { 1.0 };
                reader.runs(times, from, if to > from { to } else { LATEST_S })?
            }
            Ok(times) if times.kind == Kind::Single => reader.runs(times, from, LATEST_S)?,
            _ if to <= from => vec![BatchRun::once(from, size)],
            times => match (times?, delay) {
                (Times { kind: Kind::Constant, .. }, Some(delay)) => {
                    reader.even(delay, from, to)?
                }
                (times, _) => reader.runs(times, from, to)?,
            },
        };
        if reader.is_random {
            warnings.add_about_element(
                "source",
                id,
                "the random times between its arrivals are replaced by their mean",
            );
        }
        let timetable = Self::of(runs, most.filter(|&most| most >= 0.0).unwrap_or(f64::INFINITY));
        if timetable.batches() > BATCH_LIMIT {
            warnings.add_about_element(
                "source",
                id,
                &format!("after {BATCH_LIMIT} batches, its people are spread evenly"),
            );
        }
        Ok(timetable)
    }

    /// Keeps the first `most` people of the runs.
    fn of(runs: Vec<BatchRun>, mut most: f64) -> Self {
        let mut kept = Vec::new();
        for run in runs.into_iter().filter(|run| run.people() > 0.0) {
            let whole = BatchRun { batches: run.batches.min((most / run.size).floor()), ..run };
            most -= whole.people();
            kept.push(whole);
            if whole.batches < run.batches {
                kept.push(BatchRun::once(whole.end(), most.floor()));
                break;
            }
        }
        kept.retain(|run| run.people() > 0.0);
        Self(kept)
    }

    pub(super) fn people(&self) -> f64 {
        self.0.iter().map(BatchRun::people).sum()
    }

    /// The number of batches of more than one person.
    fn batches(&self) -> f64 {
        self.0.iter().filter(|run| run.size > 1.0).map(|run| run.batches).sum()
    }

    /// Whether everybody comes at time 0.
    pub(super) fn is_at_start(&self) -> bool {
        self.0.iter().all(|run| run.first == 0.0 && run.batches == 1.0)
    }

    /// The mean rate, and the times and rates a minute that replace it if it is not even.
    pub(super) fn arrivals(&self) -> Option<(Arrivals, Vec<(f64, f64)>)> {
        let first = self.0.first()?;
        let last = self.0.last()?;
        let per_minute = 60.0 * self.people() / (last.end() - first.first);
        let mean = Arrivals { per_minute, start: first.first, stop: last.end() };
        let mut rates = Vec::new();
        let mut add = |from: f64, seconds: f64, people: f64| {
            // A run that starts before the last is over waits for it, so that nobody is lost.
            let from = rates.last().map_or(from, |&(end, _)| from.max(end));
            rates.extend([(from, 60.0 * people / seconds), (from + seconds, 0.0)]);
        };
        let mut still_to_time = BATCH_LIMIT;
        for run in &self.0 {
            let burst = BatchRun::once(0.0, run.size).interval;
            let has_gaps = run.size > 1.0 && burst < run.interval;
            let timed = if has_gaps { run.batches.min(still_to_time) } else { 0.0 };
            still_to_time -= timed;
            for batch in 0..timed as u32 {
                add(run.first + f64::from(batch) * run.interval, burst, run.size);
            }
            let rest = run.batches - timed;
            if rest > 0.0 {
                add(run.first + timed * run.interval, rest * run.interval, rest * run.size);
            }
        }
        let (stop, _) = rates.pop()?;
        if stop < mean.stop {
            rates.push((stop, 0.0));
        } else if rates.len() == 1 {
            rates.clear();
        }
        Some((Arrivals { stop: stop.max(mean.stop), ..mean }, rates))
    }
}

/// Turns a distribution into runs of batches.
struct Reader {
    /// The people in a batch.
    size: f64,
    /// Whether random times have been replaced by their mean.
    is_random: bool,
}

impl Reader {
    fn runs(&mut self, times: Times<'_>, from: f64, to: f64) -> Result<Vec<BatchRun>> {
        match times.kind {
            Kind::Series => self.series(times, from, to),
            Kind::Mixed => self.mixed(times, from, to),
            Kind::Interpolated => self.interpolated(times, from, to),
            Kind::Single => {
                let size = times.parameters.get("spawnNumber").count()?;
                let size = size.map_or(self.size, |size| size as f64);
                Ok(vec![BatchRun::once(times.mean()?.max(from), size).between(from, to)])
            }
            kind => {
                self.is_random |= kind != Kind::Constant;
                self.even(times.mean()?, from, to)
            }
        }
    }

    fn even(&self, interval: f64, from: f64, to: f64) -> Result<Vec<BatchRun>> {
        let interval = check_interval(interval.clamp(f64::MIN, LATEST_S))?;
        let endless = BatchRun { first: from, interval, batches: f64::INFINITY, size: self.size };
        Ok(vec![endless.between(from, to)])
    }

    /// A count for each interval from time 0 on.
    fn series(&self, times: Times<'_>, from: f64, to: f64) -> Result<Vec<BatchRun>> {
        let length = check_interval(times.parameter(&["intervalLength"], 0).number()?)?;
        let counts = times.parameter(&["spawnsPerInterval", "eventsPerInterval"], 1);
        counts.given().ok_or_else(|| counts.expected("a list of counts"))?;
        let mut runs = Vec::new();
        for (index, count) in counts.list()?.enumerate() {
            let batches = count.count()?.unwrap_or(0) as f64;
            if batches > 0.0 {
                let first = index as f64 * length;
                let run = BatchRun { first, interval: length / batches, batches, size: self.size };
                runs.push(run.between(from, to));
            }
        }
        Ok(runs)
    }

    /// One distribution up to each switch point, and a last one after them.
    fn mixed(&mut self, times: Times<'_>, mut from: f64, to: f64) -> Result<Vec<BatchRun>> {
        let switches = numbers(times.parameters.get("switchpoints"))?;
        let parts = times.parameters.get("distributions").list()?;
        if parts.len() != switches.len() + 1 {
            return Err(Error::new("`distributions` must be one more than `switchpoints`"));
        }
        let mut runs = Vec::<BatchRun>::new();
        for (part, switch) in parts.zip(switches.into_iter().chain([f64::INFINITY])) {
            // An arrival at the switch point itself belongs to the next distribution.
            let last = to.min(switch - 1e-6);
            runs.extend(self.runs(Times::read(part, "interSpawnTimeDistribution")?, from, last)?);
            // The gap after a last batch must not hold up the next distribution.
            if let Some(run) = runs.pop_if(|run| run.batches >= 1.0 && run.end() > switch) {
                let earlier = BatchRun { batches: run.batches - 1.0, ..run };
                runs.extend([earlier, BatchRun::once(earlier.end(), run.size)]);
            }
            from = from.max(switch);
        }
        Ok(runs)
    }

    /// Batches at even intervals, whose sizes follow a line through points of time and size.
    fn interpolated(&self, times: Times<'_>, from: f64, to: f64) -> Result<Vec<BatchRun>> {
        let interval = check_interval(times.mean()?)?;
        let [seconds, sizes] = ["xValues", "yValues"].map(|key| numbers(times.parameters.get(key)));
        let seconds = seconds?;
        let sizes = sizes?;
        if seconds.len() < 2 || seconds.len() != sizes.len() || !seconds.is_sorted_by(|a, b| a < b)
        {
            return Err(Error::new(
                "`xValues` must be two or more rising times, one for each of `yValues`",
            ));
        }
        let endless = BatchRun { first: from, interval, batches: f64::INFINITY, size: 1.0 };
        let all = endless.between(seconds[0], to.min(seconds[seconds.len() - 1]));
        check_range("the number of its batches", all.batches, 0.0..=BATCH_LIMIT, "")?;
        let batch = |index: u32| {
            let time = all.first + f64::from(index) * interval;
            let next = seconds.partition_point(|&point| point < time).clamp(1, seconds.len() - 1);
            let share = (time - seconds[next - 1]) / (seconds[next] - seconds[next - 1]);
            let size = sizes[next - 1] + share * (sizes[next] - sizes[next - 1]);
            BatchRun::once(time, size.round().max(0.0))
        };
        Ok((0..all.batches as u32).map(batch).collect())
    }
}

fn check_interval(seconds: f64) -> Result<f64> {
    Ok(check_range("the time between arrivals", seconds, 1e-3..=LATEST_S, "s")?)
}

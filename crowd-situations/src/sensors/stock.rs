//! The implementations of the [stock sensors](StockSensor).

use std::ops::Range;
use std::sync::OnceLock;

use crowd_core::{Agent, Local, Point, Vec2, World, check_range};

use super::{Probe, Readings, Sensor};
use crate::areas::{LazyRegion, centre_of};
use crate::rules::{Id, Rules};
use crate::stored::{StoredInterval, StoredSignal};
use crate::{Mind, Result, StockSensor, Target};

const LONGEST_RANGE_M: f64 = 1000.0;

pub(crate) fn from_stock(sensor: &StockSensor, rules: &Rules) -> Result<Box<dyn Sensor>> {
    let resolve = |target: &Target| -> Result<_> {
        Ok(match target {
            Target::Point(point) => ResolvedTarget::Point(Point::from(*point).checked()?),
            Target::Situation(name) => ResolvedTarget::Situation(rules.names.situations.id(name)?),
        })
    };
    let nearest = |of, below, range| -> Result<_> {
        let range = check_range("range", range, 0.0..=LONGEST_RANGE_M, "m")?;
        let below = check_range("below", below, 0.0..=range, "m")?;
        Ok(Box::new(Nearest { of, below: below as f32, range: range as f32 }))
    };
    Ok(match *sensor {
        StockSensor::Proximity { ref to } => Box::new(Proximity(resolve(to)?)),
        StockSensor::Orientation { ref to, below } => Box::new(Orientation {
            to: resolve(to)?,
            below: check_range("below", below, 0.0..=2.0, "")? as f32,
        }),
        StockSensor::Occupied { ref area } => Box::new(Occupied {
            area: LazyRegion::new(area.to_polygon()?),
            step: None,
            occupants: OnceLock::new(),
        }),
        StockSensor::OccupiedAhead { radius } => {
            Box::new(OccupiedAhead(
                check_range("radius", radius, 0.0..=LONGEST_RANGE_M, "m")? as f32
            ))
        }
        StockSensor::Blocked {} => Box::new(Blocked),
        StockSensor::Signal {} => Box::new(Signal::default()),
        StockSensor::Nearest { below, range } => nearest(None, below, range)?,
        StockSensor::NearestOfType { ref of, below, range } => {
            nearest(Some(rules.names.types.id(of)?), below, range)?
        }
    })
}

enum ResolvedTarget {
    Point(Point),
    Situation(Id),
}

impl ResolvedTarget {
    #[inline]
    fn find(&self, probe: &Probe<'_>) -> Option<Local> {
        match *self {
            Self::Point(point) => Some(probe.agent().world().plan().to_local(point)),
            Self::Situation(situation) => probe.perception.centre_of(situation),
        }
    }
}

struct Proximity(ResolvedTarget);

impl Proximity {
    /// Returns a function that reads each of the person's actions, with the work that they share
    /// done once. `None` if the person is not in the target's situation.
    #[inline(always)]
    fn reader(&self, probe: &Probe<'_>) -> Option<impl Fn(&Probe<'_>) -> f32 + Copy + use<>> {
        let to = self.0.find(probe)?;
        let now = probe.position().distance(to);
        Some(
            #[inline(always)]
            move |probe: &Probe<'_>| probe.destination().distance(to) - now,
        )
    }
}

impl Sensor for Proximity {
    fn number(&self, probe: &Probe<'_>) -> f32 {
        self.reader(probe).map_or(0.0, |read| read(probe))
    }

    fn read_all(&self, readings: Readings<'_>) {
        if let Some(read) = self.reader(&readings.probe()) {
            readings.fill(read, |probe| read(probe) > 0.0);
        }
    }
}

struct Orientation {
    to: ResolvedTarget,
    below: f32,
}

impl Orientation {
    #[inline(always)]
    fn reader(&self, probe: &Probe<'_>) -> Option<impl Fn(&Probe<'_>) -> f32 + Copy + use<>> {
        let towards = (self.to.find(probe)? - probe.position()).unit();
        Some(
            #[inline(always)]
            move |probe: &Probe<'_>| {
                let along = probe.destination() - probe.position();
                (towards - if along == Vec2::ZERO { probe.facing() } else { along.unit() }).length()
            },
        )
    }
}

impl Sensor for Orientation {
    fn number(&self, probe: &Probe<'_>) -> f32 {
        self.reader(probe).map_or(0.0, |read| read(probe))
    }

    fn is_true(&self, probe: &Probe<'_>) -> bool {
        self.reader(probe).is_some_and(|read| read(probe) < self.below)
    }

    fn read_all(&self, readings: Readings<'_>) {
        if let Some(read) = self.reader(&readings.probe()) {
            readings.fill(read, |probe| read(probe) < self.below);
        }
    }
}

struct Occupied {
    area: LazyRegion,
    /// The step that has last begun. `occupants` holds only for that one.
    step: Option<u64>,
    occupants: OnceLock<[Option<usize>; 2]>,
}

impl Occupied {
    /// The rows of up to two people in the area. Two are enough, since only one can be the person
    /// who asks.
    fn find(&self, world: &World) -> [Option<usize>; 2] {
        let region = self.area.on(world.plan());
        // The radius is a little over half the box's diagonal, to allow for rounding.
        let rows = world
            .agents()
            .within(centre_of(region.bounds()), 0.501 * region.bounds().size().length());
        let mut inside = rows.filter(|&row| {
            world.in_row(row).is_some_and(|agent| region.contains(agent.position()))
        });
        [inside.next(), inside.next()]
    }
}

impl Sensor for Occupied {
    fn number(&self, probe: &Probe<'_>) -> f32 {
        let world = probe.agent().world();
        let own = probe.agent().row();
        let find = || self.find(world);
        let rows = if self.step == Some(world.steps()) {
            *self.occupants.get_or_init(find)
        } else {
            find()
        };
        rows.into_iter().flatten().any(|row| row != own).into()
    }

    fn begin_step(&mut self, world: &World) {
        self.step = Some(world.steps());
        self.occupants = OnceLock::new();
    }

    fn heeds_action(&self) -> bool {
        false
    }
}

struct OccupiedAhead(f32);

impl Sensor for OccupiedAhead {
    #[inline(always)]
    fn number(&self, probe: &Probe<'_>) -> f32 {
        let mut there = probe.agent().world().in_sight(probe.destination(), self.0);
        there.any(|other| other.row() != probe.agent().row()).into()
    }
}

struct Blocked;

impl Sensor for Blocked {
    fn number(&self, probe: &Probe<'_>) -> f32 {
        (!probe.agent().world().plan().sees(probe.position(), probe.destination())).into()
    }
}

#[derive(Default)]
pub(crate) struct Signal {
    pub(crate) is_set: bool,
    /// The simulated seconds during which the signal counts as set in any case.
    pub(crate) intervals: Vec<Range<f64>>,
}

impl From<&Signal> for StoredSignal {
    fn from(signal: &Signal) -> Self {
        let store = |&Range { start, end }| StoredInterval { start, end };
        Self { is_set: signal.is_set, spells: signal.intervals.iter().map(store).collect() }
    }
}

impl From<StoredSignal> for Signal {
    fn from(stored: StoredSignal) -> Self {
        let load = |StoredInterval { start, end }| start..end;
        Self { is_set: stored.is_set, intervals: stored.spells.into_iter().map(load).collect() }
    }
}

impl Sensor for Signal {
    #[inline(always)]
    fn number(&self, probe: &Probe<'_>) -> f32 {
        let world = probe.agent().world();
        let is_on = |seconds: &Range<f64>| {
            world.has_reached(seconds.start) && !world.has_reached(seconds.end)
        };
        (self.is_set || self.intervals.iter().any(is_on)).into()
    }

    fn heeds_action(&self) -> bool {
        false
    }
}

struct Nearest {
    of: Option<Id>,
    below: f32,
    range: f32,
}

impl Nearest {
    #[inline]
    fn within(&self, agent: Agent<'_>, radius: f32) -> Option<f32> {
        let found = match self.of {
            None => agent.nearest(radius, |_| true),
            Some(of) => {
                let minds = agent.world().agents().data::<Mind>()?;
                agent.nearest(radius, |other| minds[other.row()].agent_type == Some(of))
            }
        };
        found.map(|(_, distance)| distance)
    }
}

impl Sensor for Nearest {
    #[inline(always)]
    fn number(&self, probe: &Probe<'_>) -> f32 {
        self.within(probe.agent(), self.range).unwrap_or(self.range)
    }

    #[inline(always)]
    fn is_true(&self, probe: &Probe<'_>) -> bool {
        self.within(probe.agent(), self.below).is_some()
    }

    fn heeds_action(&self) -> bool {
        false
    }
}

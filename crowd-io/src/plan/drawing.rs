//! A plan with what is drawn on it.

use crowd_core::{
    Distribution, Goal, Group, Journey, Plan, Point, Polygon, Profile, SimulationBuilder, Slope,
    Source, Stop,
};

use crate::{Error, Projection};

/// A plan, with the places and people that its file has. All lengths are in metres.
#[derive(Debug)]
#[non_exhaustive]
pub struct Drawing {
    /// The walkable ground.
    pub plan: Plan,
    /// The exits and stops.
    pub places: Vec<DrawnPlace>,
    /// The areas where people start.
    pub starts: Vec<Start>,
    /// The stairs.
    pub stairs: Vec<DrawnStair>,
    /// The areas in which density and speed are to be measured.
    pub measures: Vec<DrawnMeasure>,
    /// The footprints of the buildings, if the ground reaches outside them. Otherwise this is
    /// empty.
    ///
    /// Give them to [`Group::among`], to start people indoors.
    pub indoors: Vec<Polygon>,
    /// Whether the file draws no ground, so that the plan is a box round all that it draws.
    pub is_ground_assumed: bool,
    /// How the file's coordinates were turned into true metres, if they were.
    pub projection: Option<Projection>,
    /// A warning for each thing that was ignored or assumed.
    pub remarks: Vec<Error>,
}

/// An exit or stop in a file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DrawnPlace {
    /// The place's name, which is unique in the drawing.
    pub name: String,
    /// The place's area.
    pub area: Polygon,
    /// Whether the place is an exit or a stop.
    pub kind: PlaceKind,
}

/// What a [`DrawnPlace`] is for.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum PlaceKind {
    /// An exit, where people leave.
    Exit,
    /// A stop, where people stay for a while.
    #[non_exhaustive]
    Stop {
        /// How long each person stays, in seconds.
        wait: Distribution,
    },
    /// A stop that only some can use at once, while the others queue.
    #[non_exhaustive]
    Queue {
        /// How long each person stays, in seconds.
        wait: Distribution,
        /// How many people can use the stop at once.
        capacity: usize,
    },
}

/// A stair in a file, with the speeds of [`Slope::stair`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DrawnStair {
    /// The stair's area.
    pub area: Polygon,
    /// The stair's lower end, as x, y and height.
    pub from: [f64; 3],
    /// The stair's upper end, as x, y and height.
    pub to: [f64; 3],
    slope: Slope,
}

/// An area in a file that is to be measured, as by [`AreaDensity`](crowd_core::measure::AreaDensity).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DrawnMeasure {
    /// The measure's name, which is unique among the drawing's measures.
    pub name: String,
    /// The area to measure.
    pub area: Polygon,
}

/// A leg of a [`Journey`] in a file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum DrawnLeg {
    /// A visit to one of the stops with these names, as for [`Journey::shortest_queue`].
    OneOf(Vec<String>),
    /// One of these lists of legs, drawn by weight.
    Branch(Vec<(f64, Vec<DrawnLeg>)>),
}

/// An area where people start. A field is `None` if the file does not give it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Start {
    /// The area in which people start.
    pub area: Polygon,
    /// How many people are there at the start of the run.
    pub count: Option<usize>,
    /// The exact position, if the start is one person whom the file places.
    pub position: Option<Point>,
    /// The people who arrive during the run, in place of `count`.
    pub arrivals: Option<Arrivals>,
    /// Changes in the rate of arrival: each is a time in seconds, and the people a minute from then
    /// on. If there are any, the rate in `arrivals` is the mean.
    pub rates: Vec<(f64, f64)>,
    /// The names of the stops that the people visit, in order.
    pub via: Vec<String>,
    /// The rest of the journey after `via`, from the first leg that has a choice.
    pub legs: Vec<DrawnLeg>,
    /// The name of the place where the journey ends.
    pub exit: Option<String>,
    /// Whether people with no `exit` stand, instead of taking the nearest exit.
    pub stands: bool,
    /// The people's speed, in m/s.
    pub speed: Option<Distribution>,
    /// The people's radius, in metres.
    pub radius: Option<f64>,
}

/// When people arrive, as for a [`Source`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Arrivals {
    /// How many people arrive a minute.
    pub per_minute: f64,
    /// When arrivals begin, in seconds.
    pub start: f64,
    /// When arrivals end, in seconds.
    pub stop: f64,
}

impl From<Plan> for Drawing {
    fn from(plan: Plan) -> Self {
        Self {
            plan,
            places: Vec::new(),
            starts: Vec::new(),
            stairs: Vec::new(),
            measures: Vec::new(),
            indoors: Vec::new(),
            is_ground_assumed: false,
            projection: None,
            remarks: Vec::new(),
        }
    }
}

impl Drawing {
    /// Copies the places and people onto another plan. The copy has no remarks.
    pub fn with_plan(&self, plan: Plan) -> Self {
        Self {
            plan,
            places: self.places.clone(),
            starts: self.starts.clone(),
            stairs: self.stairs.clone(),
            measures: self.measures.clone(),
            indoors: self.indoors.clone(),
            is_ground_assumed: self.is_ground_assumed,
            projection: self.projection,
            remarks: Vec::new(),
        }
    }

    /// Adds all of the drawing's stairs, places and people to a simulation. Its
    /// [measures](Self::measures) are left for an observer.
    pub fn add_to(&self, builder: SimulationBuilder) -> SimulationBuilder {
        let builder = self.stairs.iter().fold(builder, |builder, stair| stair.add_to(builder));
        let builder = self.places.iter().fold(builder, |builder, place| place.add_to(builder));
        self.starts.iter().fold(builder, |builder, start| start.add_to(builder))
    }
}

impl DrawnPlace {
    /// Adds the place to a simulation, as an exit or a stop.
    pub fn add_to(&self, builder: SimulationBuilder) -> SimulationBuilder {
        match &self.kind {
            PlaceKind::Exit => builder.exit(&self.name, self.area.clone()),
            PlaceKind::Stop { wait } => {
                builder.stop(&self.name, Stop::new(self.area.clone()).wait(*wait))
            }
            PlaceKind::Queue { wait, capacity } => builder
                .stop(&self.name, Stop::new(self.area.clone()).wait(*wait).capacity(*capacity)),
        }
    }
}

impl DrawnStair {
    pub(super) fn new(area: Polygon, from: [f64; 3], to: [f64; 3]) -> crowd_core::Result<Self> {
        Ok(Self { slope: Slope::stair(area.clone(), from, to)?, area, from, to })
    }

    /// Adds the stair to a simulation as it was read, whatever its fields now hold.
    pub fn add_to(&self, builder: SimulationBuilder) -> SimulationBuilder {
        builder.slope(self.slope.clone())
    }
}

impl DrawnLeg {
    fn extend(journey: Journey, legs: &[Self]) -> Journey {
        legs.iter().fold(journey, |journey, leg| match leg {
            Self::OneOf(names) => journey.shortest_queue(names),
            Self::Branch(branches) => journey.branch(
                branches.iter().map(|(weight, legs)| (*weight, Self::extend(Journey::new(), legs))),
            ),
        })
    }
}

impl Start {
    pub(super) fn new(area: Polygon) -> Self {
        Self {
            area,
            count: None,
            position: None,
            arrivals: None,
            rates: Vec::new(),
            via: Vec::new(),
            legs: Vec::new(),
            exit: None,
            stands: false,
            speed: None,
            radius: None,
        }
    }

    /// The start's `count`, or if the file gives none, one person for each square metre and at
    /// least one.
    pub fn people(&self) -> usize {
        self.count.unwrap_or((self.area.area().round() as usize).max(1))
    }

    /// Adds the start to a simulation, as a source or as a group of its [people](Self::people).
    pub fn add_to(&self, builder: SimulationBuilder) -> SimulationBuilder {
        let mut profile = self.speed.into_iter().fold(Profile::new(), Profile::speed);
        profile = self.radius.into_iter().fold(profile, Profile::radius);
        if self.stands {
            profile = profile.goal(Goal::Stand);
        }
        profile = self.exit.iter().fold(profile, Profile::exit);
        let stops = self.via.iter().fold(Journey::new(), Journey::stop);
        profile = profile.via(DrawnLeg::extend(stops, &self.legs));
        let area = self.area.clone();
        match (self.arrivals, self.position) {
            (Some(Arrivals { per_minute, start, stop }), _) => {
                let source = Source::new(area, per_minute).start(start).stop(stop).profile(profile);
                let change =
                    |source: Source, &(time, rate): &(f64, f64)| source.rate_from(time, rate);
                builder.source(self.rates.iter().fold(source, change))
            }
            (None, Some(at)) => builder.group(Group::at([at]).profile(profile)),
            (None, None) => builder.group(Group::within(area, self.people()).profile(profile)),
        }
    }
}

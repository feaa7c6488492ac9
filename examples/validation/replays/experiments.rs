//! The recorded runs, with the ground of each and where it is measured.
//!
//! To add a run, put its file under `CROWD_DATA/experiments`, and add a line to [`all`].

use crowd_core::Point;
use crowd_io::{TrajectoryReader, Unit};

/// A box in the recording's coordinates, in metres: the least x and y, and then the greatest.
#[derive(Clone, Copy)]
pub(super) struct Area(pub(super) [f64; 4]);

impl Area {
    pub(super) fn contains(self, at: Point) -> bool {
        self.distance(at) == 0.0
    }

    pub(super) fn distance(self, at: Point) -> f64 {
        let [x_min, y_min, x_max, y_max] = self.0;
        at.distance(Point::new(at.x.clamp(x_min, x_max), at.y.clamp(y_min, y_max)))
    }

    /// The box's size, in square metres.
    pub(super) fn size(self) -> f64 {
        let [x_min, y_min, x_max, y_max] = self.0;
        (x_max - x_min) * (y_max - y_min)
    }
}

/// The ground of a run, and where each figure is taken. A figure with no place is not taken.
pub(super) struct Layout {
    /// The name of the kind of run. Runs of one kind are judged together.
    pub(super) kind: &'static str,
    pub(super) ground: Vec<Area>,
    /// The exits lie well past what is measured, so that they do not shape it.
    pub(super) exits: Vec<Area>,
    /// The y of the line at which the flow is taken.
    pub(super) flow_at_y: f64,
    pub(super) time_in: Option<Area>,
    pub(super) density_in: Option<Area>,
    /// Where turning and acceleration are taken. The cameras must have seen it.
    pub(super) motion_in: Option<Area>,
    /// The width of the street, if it turns round a tip at (0, 0) from along -x to along +y.
    pub(super) corner_width: Option<f64>,
    /// What the picture shows.
    pub(super) view: Area,
}

/// One recorded run.
pub(super) struct Experiment {
    /// The name of the run's file, less `.txt.gz`.
    pub(super) name: &'static str,
    pub(super) reader: TrajectoryReader,
    pub(super) layout: Layout,
}

pub(super) fn all() -> Vec<Experiment> {
    // Most files of the HERMES experiments state neither their frame rate nor their unit.
    let hermes = |name, layout| {
        let reader = TrajectoryReader::new().fps(16.0).unit(Unit::Centimetres);
        Experiment { name, reader, layout }
    };
    let in_metres = |name, layout| Experiment {
        name,
        reader: TrajectoryReader::new().unit(Unit::Metres),
        layout,
    };
    vec![
        hermes("bo-360-090-090", two_way(3.6)),
        hermes("bo-360-160-160", two_way(3.6)),
        hermes("eo-240-050-240", corner(2.4)),
        hermes("eo-240-100-240", corner(2.4)),
        hermes("eo-240-150-240", corner(2.4)),
        hermes("eo-240-240-240", corner(2.4)),
        in_metres("ko-240-050-240", junction(2.4)),
        in_metres("040_c_56_h-", gate(5.6)),
    ]
}

/// A corridor 8 m long that opens into a hall at each end. People leave a hall to the left or the right.
fn two_way(width: f64) -> Layout {
    let corridor = Area([0.0, -4.0, width, 4.0]);
    let hall = |y_min, y_max| Area([-3.0, y_min, width + 3.0, y_max]);
    let sides = |y_min, y_max| [-3.0, width + 2.5].map(|x| Area([x, y_min, x + 0.5, y_max]));
    Layout {
        kind: "two-way corridor",
        ground: vec![corridor, hall(-9.0, -4.0), hall(4.0, 9.0)],
        exits: [sides(-9.0, -4.0), sides(4.0, 9.0)].concat(),
        flow_at_y: 0.0,
        time_in: Some(corridor),
        density_in: Some(Area([0.0, -3.0, width, 3.0])),
        motion_in: Some(corridor),
        corner_width: None,
        view: hall(-7.0, 7.0),
    }
}

/// A street that turns right.
pub(super) fn corner(width: f64) -> Layout {
    let view = Area([-width, -width, 4.0, 4.0]);
    Layout {
        kind: "corner",
        ground: vec![Area([-width, -width, 6.0, 0.0]), Area([-width, 0.0, 0.0, 9.0])],
        exits: vec![Area([-width, 8.5, 0.0, 9.0])],
        flow_at_y: 2.0,
        time_in: Some(Area([-width, -width, 3.0, 3.0])),
        density_in: Some(Area([0.0, -width, 2.0, 0.0])),
        motion_in: Some(view),
        corner_width: Some(width),
        view,
    }
}

/// Two arms that meet head on, and merge into a stem.
fn junction(width: f64) -> Layout {
    let street = corner(width);
    let view = Area([-width - 2.4, -width, 4.0, 4.0]);
    Layout {
        kind: "T-junction",
        ground: vec![Area([-width - 6.0, -width, 6.0, 0.0]), street.ground[1]],
        time_in: Some(Area([-width - 2.0, -width, 3.0, 3.0])),
        density_in: None,
        motion_in: Some(view),
        corner_width: None,
        view,
        ..street
    }
}

/// A lane of this width, in which a crowd waits before a gate of 0.5 m.
fn gate(width: f64) -> Layout {
    let lane = |y_min, y_max| Area([-0.5 * width, y_min, 0.5 * width, y_max]);
    Layout {
        kind: "gate",
        ground: vec![lane(0.0, 8.0), Area([-0.25, -1.1, 0.25, 0.0]), lane(-4.0, -1.1)],
        exits: vec![lane(-4.0, -3.5)],
        flow_at_y: -0.5,
        time_in: None,
        density_in: Some(Area([-0.4, 0.5, 0.4, 1.3])),
        motion_in: None,
        corner_width: None,
        view: lane(-2.0, 6.0),
    }
}

//! The tables of a scenario that have a place.

use crowd_core::Point;
use crowd_io::Projection;
use toml_edit::{DocumentMut, TableLike, Value};

use super::tables::{self, as_number, number};

/// In the plan's metres.
pub type Corner = [f64; 2];

/// Its kind, and its index among the tables of that kind.
pub type ShapeId = (Kind, usize);

/// What a shape is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "each is the scenario's table of its name, or an event's key")]
pub enum Kind {
    Room,
    Wall,
    Storey,
    Stair,
    Ramp,
    Exit,
    Door,
    Stop,
    Group,
    Source,
    Measure,
    Obstacle,
    Hazard,
}

const KINDS: [(Kind, &str); 13] = [
    (Kind::Room, "room"),
    (Kind::Wall, "wall"),
    (Kind::Storey, "storey"),
    (Kind::Stair, "stair"),
    (Kind::Ramp, "ramp"),
    (Kind::Exit, "exit"),
    (Kind::Door, "door"),
    (Kind::Stop, "stop"),
    (Kind::Group, "group"),
    (Kind::Source, "source"),
    (Kind::Measure, "measure"),
    (Kind::Obstacle, "obstacle"),
    (Kind::Hazard, "hazard"),
];

impl Kind {
    /// In lower case.
    pub fn name(self) -> &'static str {
        KINDS[self as usize].1
    }

    pub(super) fn table(self) -> &'static str {
        if matches!(self, Self::Obstacle | Self::Hazard) { "event" } else { self.name() }
    }

    /// The keys that can hold its place.
    fn keys(self) -> &'static [(&'static str, Form)] {
        match self {
            Self::Hazard => &[("hazard.centre", Form::Dot)],
            Self::Obstacle => &[("obstacle", Form::Rectangle)],
            _ => &[("area", Form::Rectangle), ("line", Form::Line), ("positions", Form::Dots)],
        }
    }
}

/// What a shape's corners mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// Two opposite corners.
    Rectangle,
    /// An outline, and holes.
    Polygon,
    /// Two ends.
    Line,
    /// One point.
    Dot,
    /// Any number of points.
    Dots,
}

/// Where one table of the scenario lies.
#[derive(Clone, Debug, PartialEq)]
pub struct Shape {
    /// Which table.
    pub id: ShapeId,
    /// What its corners mean.
    pub form: Form,
    /// Its corners. Only a polygon has several lists.
    pub rings: Vec<Vec<Corner>>,
    /// Its own name, or else its kind and number.
    pub name: String,
}

pub(super) fn all(toml: &DocumentMut, projection: Option<Projection>) -> Vec<Shape> {
    let tables = KINDS.iter().flat_map(|&(kind, _)| {
        (0..)
            .zip(tables::list(toml.as_table(), kind.table()))
            .map(move |(index, table)| ((kind, index), table))
    });
    let mut shapes = Vec::from_iter(tables.filter_map(|(id, table)| read(id, table)));
    if let Some(projection) = projection {
        shapes
            .iter_mut()
            .flat_map(|shape| shape.rings.iter_mut().flatten())
            .for_each(|at| *at = projection.admit((*at).into()).into());
    }
    shapes
}

fn read(id: ShapeId, table: &dyn TableLike) -> Option<Shape> {
    let (value, mut form) =
        id.0.keys().iter().find_map(|&(key, form)| Some((tables::get(table, key)?, form)))?;
    let rings = match value.as_str() {
        Some(wkt) => {
            form = Form::Polygon;
            rings_of(wkt)
        }
        None => vec![numbers(value).as_chunks().0.to_vec()],
    };
    let name = tables::get(table, "name")
        .and_then(Value::as_str)
        .map_or_else(|| format!("{} {}", id.0.name(), id.1 + 1), str::to_owned);
    let is_whole =
        rings.first()?.len() >= if matches!(form, Form::Dot | Form::Dots) { 1 } else { 2 };
    (is_whole && rings.iter().flatten().flatten().all(|part| part.is_finite())).then_some(Shape {
        id,
        form,
        rings,
        name,
    })
}

fn numbers(value: &Value) -> Vec<f64> {
    value
        .as_array()
        .map_or(Vec::from_iter(as_number(value)), |list| list.iter().flat_map(numbers).collect())
}

/// It also takes a polygon that crosses itself, so that it can be seen and mended.
fn rings_of(wkt: &str) -> Vec<Vec<Corner>> {
    let corner = |words: &str| {
        let mut parts = words.split_whitespace().map(|word| word.parse().ok());
        Some([parts.next()??, parts.next()??])
    };
    let ring = |text: &str| {
        let mut ring =
            text.split(')').next()?.split(',').map(corner).collect::<Option<Vec<Corner>>>()?;
        ring.truncate(ring.len() - usize::from(ring.len() > 1 && ring.first() == ring.last()));
        Some(ring)
    };
    wkt.split('(').filter_map(ring).collect()
}

impl Shape {
    pub(super) fn write(&self, table: &mut dyn TableLike) {
        let list = |parts: &[f64]| Value::from_iter(parts.iter().map(|&part| number(part)));
        let value = match self.form {
            Form::Rectangle => list(self.extent().as_flattened()),
            Form::Line | Form::Dot => list(self.rings[0].as_flattened()),
            Form::Dots => self.rings[0].iter().map(|at| list(at)).collect(),
            Form::Polygon => crowd_io::to_wkt(&[self
                .rings
                .iter()
                .map(|ring| ring.iter().map(|&at| at.into()).collect())
                .collect()])
            .into(),
        };
        let keys = self.id.0.keys();
        tables::set(
            table,
            keys.iter().find(|key| key.1 == self.form).unwrap_or(&keys[0]).0,
            Some(value),
        );
    }

    /// The least and the greatest coordinates.
    pub fn extent(&self) -> [Corner; 2] {
        self.rings.iter().flatten().fold([[f64::MAX; 2], [f64::MIN; 2]], |[min, max], &[x, y]| {
            [[min[0].min(x), min[1].min(y)], [max[0].max(x), max[1].max(y)]]
        })
    }

    /// The lists of corners to draw, and to take hold of.
    pub fn outlines(&self) -> Vec<Vec<Corner>> {
        let [min, max] = self.extent();
        if self.form == Form::Rectangle {
            vec![vec![min, [max[0], min[1]], max, [min[0], max[1]]]]
        } else {
            self.rings.clone()
        }
    }

    fn edges(&self) -> Vec<[Corner; 2]> {
        let step = usize::from(self.form != Form::Dots);
        self.outlines()
            .iter()
            .flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(step)).map(|(&a, &b)| [a, b]))
            .collect()
    }

    /// Its area, in square metres.
    pub fn size(&self) -> f64 {
        let [x, y] = self.rings[0][0];
        self.edges()
            .iter()
            .map(|[a, b]| 0.5 * ((a[0] - x) * (b[1] - y) - (b[0] - x) * (a[1] - y)))
            .sum::<f64>()
            .abs()
    }

    /// Whether a point is in it, or within `slack` metres of an edge.
    pub fn holds(&self, [x, y]: Corner, slack: f64) -> bool {
        let is_near = |[a, b]: &[Corner; 2]| {
            let span = [b[0] - a[0], b[1] - a[1]];
            let share = (((x - a[0]) * span[0] + (y - a[1]) * span[1])
                / (span[0] * span[0] + span[1] * span[1]).max(1e-12))
            .clamp(0.0, 1.0);
            Point::new(a[0] + share * span[0], a[1] + share * span[1]).distance([x, y].into())
                <= slack
        };
        let crosses = |[a, b]: &&[Corner; 2]| {
            (a[1] > y) != (b[1] > y) && x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0])
        };
        let edges = self.edges();
        edges.iter().any(is_near) || edges.iter().filter(crosses).count() % 2 == 1
    }

    /// The same, shifted.
    #[must_use]
    pub fn moved(mut self, by: [f64; 2]) -> Self {
        self.rings.iter_mut().flatten().for_each(|at| *at = [at[0] + by[0], at[1] + by[1]]);
        self
    }

    /// The same, with one corner of its [outlines](Self::outlines) put elsewhere.
    #[must_use]
    pub fn with_corner(mut self, (ring, index): (usize, usize), to: Corner) -> Self {
        match self.form {
            Form::Rectangle => self.rings = vec![vec![self.outlines()[0][(index + 2) % 4], to]],
            _ => self.rings[ring][index] = to,
        }
        self
    }
}

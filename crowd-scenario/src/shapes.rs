//! Where a scenario's tables lie on the plan, for an editor. It is not part of the stable API.

use crowd_core::{Local, Plan, Point, Polygon, Segment};
use crowd_io::Projection;
use crowd_layers::Hazard;

use crate::document::{Item, Table, values};
pub use crate::file::FILE_KEYS;
use crate::file::ScenarioFile;
use crate::format::events;
pub use crate::format::events::EVENT_KEYS;

/// A point in the plan's metres.
pub type Corner = [f64; 2];

/// A shape's kind, and its index in the scenario's list of such tables.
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
    /// The kind's name, in lower case.
    pub fn name(self) -> &'static str {
        KINDS[self as usize].1
    }

    /// The key of the scenario's list of tables that holds shapes of this kind.
    pub fn table(self) -> &'static str {
        if matches!(self, Self::Obstacle | Self::Hazard) { "event" } else { self.name() }
    }

    /// The dotted keys that can hold such a shape, each with its form. A rectangle's also takes a polygon.
    pub fn keys(self) -> &'static [(&'static str, Form)] {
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
    /// Which table it is.
    pub id: ShapeId,
    /// What the corners mean.
    pub form: Form,
    /// The corners. Only a polygon has several lists.
    pub rings: Vec<Vec<Corner>>,
    /// The table's `name`, or else its kind and number.
    pub name: String,
}

/// Reads every shape of a scenario, in the order of drawing, whatever else is at fault.
///
/// A shape that a run would refuse is included, such as a polygon that crosses itself, so that it
/// can be seen and mended. `projection` is that of the scenario's plan.
pub fn shapes(file: &ScenarioFile, projection: Option<Projection>) -> Vec<Shape> {
    let read_all = |root: Item<'_>| {
        root.document.projection.set(projection);
        Some(tables(root).filter_map(|(id, table)| Shape::read(id, &table)).collect())
    };
    file.inspect(read_all).unwrap_or_default()
}

/// Lists each line on which a shape's table or one of its values starts, from 1, with that shape.
pub fn lines(file: &ScenarioFile) -> Vec<(usize, ShapeId)> {
    let line_ends = Vec::from_iter(file.text().match_indices('\n').map(|(offset, _)| offset));
    let line_of = |item: Item<'_>| 1 + line_ends.partition_point(|&end| end < item.offset());
    let list_all = |root: Item<'_>| {
        let mut lines = Vec::new();
        for (id, table) in tables(root).filter(|(id, table)| Shape::read(*id, table).is_some()) {
            lines.extend(table.values().chain([table.item]).map(|item| (line_of(item), id)));
        }
        Some(lines)
    };
    file.inspect(list_all).unwrap_or_default()
}

/// Reads a scenario's hazards as a run does. `None` if any is at fault.
pub fn hazards(
    file: &ScenarioFile,
    plan: &Plan,
    projection: Option<Projection>,
) -> Option<Vec<Hazard>> {
    file.inspect(|root| {
        root.document.projection.set(projection);
        let events = tables(root).filter(|(id, _)| id.0 == Kind::Hazard);
        let read = |(_, event)| events::hazard(&event, Some(plan), events::times(&event));
        let hazards = events.filter_map(read).collect();
        (!root.document.has_faults()).then_some(hazards)
    })
}

/// Each table that may hold a shape. An event comes once for each kind that it may hold.
fn tables(root: Item<'_>) -> impl Iterator<Item = (ShapeId, Table<'_>)> {
    let root = root.any_table();
    KINDS.into_iter().flat_map(move |(kind, _)| {
        let list = root.as_ref().and_then(|root| root.get(kind.table())?.list("a list"));
        let items = list.into_iter().flatten().enumerate();
        items.filter_map(move |(index, item)| Some(((kind, index), item.any_table()?)))
    })
}

impl Shape {
    fn read(id: ShapeId, table: &Table<'_>) -> Option<Self> {
        let (kind, index) = id;
        let (item, form) =
            kind.keys().iter().find_map(|&(key, form)| Some((table.get_dotted(key)?, form)))?;
        let is_wkt = form == Form::Rectangle && item.is_text();
        let form = if is_wkt { Form::Polygon } else { form };
        let rings = match form {
            Form::Polygon => values::wkt_rings(item)?,
            Form::Rectangle | Form::Line => vec![values::two_points(item)?.into()],
            Form::Dot => vec![vec![values::point(item)?]],
            Form::Dots => vec![values::points(item)?],
        };
        let is_drawable = rings.first().is_some_and(|outline| !outline.is_empty())
            && rings.iter().flatten().all(|corner| corner.is_finite());
        let corners = |ring: Vec<Point>| ring.into_iter().map(Corner::from).collect();
        is_drawable.then(|| Self {
            id,
            form,
            rings: rings.into_iter().map(corners).collect(),
            name: table.name_or(kind.name(), index + 1),
        })
    }

    /// The least and the greatest coordinates.
    pub fn extent(&self) -> [Corner; 2] {
        self.rings.iter().flatten().fold([[f64::MAX; 2], [f64::MIN; 2]], |[min, max], &[x, y]| {
            [[min[0].min(x), min[1].min(y)], [max[0].max(x), max[1].max(y)]]
        })
    }

    /// The lists of corners to draw and to drag. A rectangle has all four of its corners there.
    pub fn outlines(&self) -> Vec<Vec<Corner>> {
        let [min, max] = self.extent();
        if self.form == Form::Rectangle {
            vec![vec![min, [max[0], min[1]], max, [min[0], max[1]]]]
        } else {
            self.rings.clone()
        }
    }

    /// The ground that the shape covers. An outline that crosses itself gives all that it winds round.
    fn polygons(&self) -> Vec<Polygon> {
        if !matches!(self.form, Form::Rectangle | Form::Polygon) {
            return Vec::new();
        }
        let outlines = self.outlines();
        let points = |ring: &Vec<Corner>| Vec::from_iter(ring.iter().map(|&at| Point::from(at)));
        match Polygon::try_from(Vec::from_iter(outlines.iter().map(points))) {
            Ok(polygon) => vec![polygon],
            Err(_) => {
                Polygon::untangled(outlines.into_iter().take(1).flatten()).unwrap_or_default()
            }
        }
    }

    /// The area that the shape covers, in square metres.
    pub fn area(&self) -> f64 {
        self.polygons().iter().map(Polygon::area).fold(0.0, |sum, area| sum + area)
    }

    /// Whether `at` is in the shape, or within `margin` metres of it.
    pub fn is_near(&self, at: Corner, margin: f64) -> bool {
        let [min, max] = self.extent();
        if (0..2).any(|axis| at[axis] < min[axis] - margin || at[axis] > max[axis] + margin) {
            return false;
        }
        // Measuring from `at` keeps the precision, however far the plan is from its origin.
        let local =
            |corner: &Corner| Local::new((corner[0] - at[0]) as f32, (corner[1] - at[1]) as f32);
        let step = usize::from(self.form != Form::Dots);
        let is_near_edge = self.outlines().iter().any(|ring| {
            let ends = ring.iter().zip(ring.iter().cycle().skip(step));
            ends.map(|(start, end)| Segment::new(local(start), local(end)))
                .any(|edge| f64::from(edge.distance(Local::default())) <= margin)
        });
        is_near_edge || self.polygons().iter().any(|polygon| polygon.distance(at.into()) <= margin)
    }

    /// Shifts the shape.
    #[must_use]
    pub fn moved(mut self, by: [f64; 2]) -> Self {
        self.rings.iter_mut().flatten().for_each(|at| *at = [at[0] + by[0], at[1] + by[1]]);
        self
    }

    /// Puts one corner of the shape's [outlines](Self::outlines) elsewhere.
    #[must_use]
    pub fn with_corner(mut self, (ring, index): (usize, usize), to: Corner) -> Self {
        match self.form {
            Form::Rectangle => self.rings = vec![vec![self.outlines()[0][(index + 2) % 4], to]],
            _ => self.rings[ring][index] = to,
        }
        self
    }
}

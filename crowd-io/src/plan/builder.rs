//! Collects the shapes of a vector file, and builds a drawing of them.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use crowd_core::{Plan, Polygon};

use super::areas::{self, Shape};
use super::corners::{Corner, Extent, across, distance, extent, is_flat, named_point, polygon};
use super::warnings::Warnings;
use super::{Drawing, DrawnPlace, PlaceKind, Projection, Role, Start};
use crate::{Error, Result};

/// The thickness of a wall that is drawn as a single line, in metres.
pub(super) const WALL_THICKNESS_M: f64 = 0.1;
/// A door that is drawn as a line leads through a wall this thick, in metres.
const DOOR_DEPTH_M: f64 = 0.6;
const EXIT_DEPTH_M: f64 = 0.4;
/// With obstacles and no ground, the ground reaches this far beyond all that is drawn, in metres.
const MARGIN_M: f64 = 5.0;
/// How far across a plan can be, in metres.
pub(super) const SIZES_M: RangeInclusive<f64> = 2.0..=8000.0;
/// The radius of a person whom the file gives none, in metres.
const USUAL_RADIUS_M: f64 = 0.2;
/// The most corners in a file, once its curves and blocks are laid out.
pub(super) const CORNER_LIMIT: usize = 5_000_000;

/// The shapes that a reader has found so far, in metres, sorted by role.
#[derive(Default)]
pub(super) struct DrawingBuilder {
    pub(super) ground: Vec<Polygon>,
    pub(super) obstacles: Vec<Polygon>,
    /// The areas that are cut out of the obstacles.
    pub(super) doorways: Vec<Shape>,
    /// The footprints of the buildings, if no ground is drawn.
    pub(super) indoors: Vec<Polygon>,
    pub(super) places: Vec<DrawnPlace>,
    pub(super) starts: Vec<Start>,
    pub(super) projection: Option<Projection>,
    /// What to say about the unit, if the plan's size is absurd.
    pub(super) unit_hint: Option<String>,
    names: HashSet<String>,
    warnings: Warnings,
}

/// Whether a body of the start area's people fits anywhere in it.
fn has_room(plan: &Plan, start: &Start) -> bool {
    let radius = start.radius.unwrap_or(USUAL_RADIUS_M) as f32 - 1e-3;
    let region = plan.region(&start.area);
    let raster = plan.raster();
    let centres = raster.open_cells_in(region.bounds()).map(|cell| raster.centre(cell));
    let mut spots = [plan.to_local(start.area.interior_point())].into_iter().chain(centres);
    spots.any(|at| region.contains(at) && plan.fits(at, radius))
}

impl DrawingBuilder {
    /// Adds a warning. Warnings with the same message are given once, with their count.
    pub(super) fn warn(&mut self, line: Option<usize>, message: String) {
        self.warnings.add(line, &message, None);
    }

    /// Adds a warning about a subject. Those with the same message are given once, with their first subjects.
    pub(super) fn warn_about(&mut self, line: Option<usize>, message: &str, subject: String) {
        self.warnings.add(line, message, Some(subject));
    }

    /// Sets the warning that comes before all the others.
    pub(super) fn warn_first(&mut self, message: Option<String>) {
        self.warnings.first = message;
    }

    /// Adds an exit. A name that is taken gets a number.
    fn add_exit(&mut self, name: Option<&str>, area: Polygon) {
        let number = self.places.len() + 1;
        let mut name = name.map_or_else(|| format!("drawn exit {number}"), str::to_owned);
        while !self.names.insert(name.clone()) {
            name = format!("{name} ({number})");
        }
        self.places.push(DrawnPlace { name, area, kind: PlaceKind::Exit });
    }

    pub(super) fn add_area(&mut self, role: Role, name: Option<&str>, area: Polygon) {
        match role {
            Role::Ground => self.ground.push(area),
            Role::Obstacles | Role::Walls | Role::Windows => self.obstacles.push(area),
            Role::Doors | Role::Openings => self.doorways.push(areas::shape_of(&area)),
            Role::Exits => self.add_exit(name, area),
            Role::Starts => self.starts.push(Start::new(area)),
        }
    }

    /// Adds a polygon, and returns whether its outline encloses anything. An obstacle's outline may
    /// cross itself.
    pub(super) fn add_rings(
        &mut self,
        role: Role,
        name: Option<&str>,
        rings: Vec<Vec<Corner>>,
    ) -> crowd_core::Result<bool> {
        let spare = (role == Role::Obstacles && rings.len() == 1).then(|| rings[0].clone());
        match (polygon(rings), spare) {
            (Err(crowd_core::Error::SelfCrossing { at, .. }), Some(ring)) => {
                self.obstacles.extend(Polygon::untangled(ring)?);
                let message = "an obstacle crosses itself, and all that it winds round is blocked";
                self.warn_about(None, message, named_point(at));
                Ok(true)
            }
            (area, _) => Ok(area?.map(|area| self.add_area(role, name, area)).is_some()),
        }
    }

    /// Adds a line, and returns whether a line means anything in this role.
    pub(super) fn add_line(
        &mut self,
        role: Role,
        name: Option<&str>,
        line: &[Corner],
    ) -> crowd_core::Result<bool> {
        let has_length = |from: Corner, to: Corner| distance(from, to) > 1e-6;
        match (role, line) {
            (Role::Walls | Role::Windows, _) => {
                for ends in line.windows(2).filter(|ends| has_length(ends[0], ends[1])) {
                    self.obstacles.push(Polygon::strip(
                        ends[0],
                        ends[1],
                        WALL_THICKNESS_M,
                        0.5 * WALL_THICKNESS_M,
                    )?);
                }
            }
            (Role::Exits, &[from, .., to]) if has_length(from, to) && is_flat(line) => {
                self.add_exit(name, Polygon::strip(from, to, EXIT_DEPTH_M, 0.0)?);
            }
            (Role::Doors | Role::Openings, &[from, .., to]) if has_length(from, to) => {
                self.add_area(role, name, Polygon::strip(from, to, DOOR_DEPTH_M, 0.0)?);
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Refuses a plan in this box if its size is impossible and its unit may be the cause.
    pub(super) fn check_size(&self, bounds: [Corner; 2]) -> Result<()> {
        let across = across(bounds);
        match self.unit_hint.as_ref().filter(|_| across > 0.0 && !SIZES_M.contains(&across)) {
            Some(hint) => Err(Error::new(format!(
                "the plan is {across:.3} m across, but must be from 2 to 8,000 m; {hint}"
            ))),
            None => Ok(()),
        }
    }

    pub(super) fn finish(mut self, cell_size: f64) -> Result<Drawing> {
        let marks = self
            .places
            .iter()
            .map(|place| &place.area)
            .chain(self.starts.iter().map(|start| &start.area));
        let shapes = if self.ground.is_empty() {
            self.obstacles.iter().chain(marks).collect()
        } else {
            Vec::from_iter(&self.ground)
        };
        let bounds = Extent::of(shapes);
        self.check_size(bounds.0)?;
        let is_ground_assumed = self.ground.is_empty() && !self.obstacles.is_empty();
        if is_ground_assumed {
            let Extent([min, max]) = bounds.grown(MARGIN_M);
            self.ground.push(Polygon::rectangle(min[0], min[1], max[0], max[1])?);
            let message = format!(
                "no ground is drawn, so it is the box {MARGIN_M} m round all that is, from {} to {}",
                named_point(min),
                named_point(max)
            );
            self.warn(None, message);
        }
        let obstacles = self.take_obstacles()?;
        let plan = Plan::with_obstacles(std::mem::take(&mut self.ground), obstacles, cell_size)?;
        self.drop_covered_starts(&plan);
        Ok(Drawing {
            places: self.places,
            starts: self.starts,
            indoors: self.indoors,
            is_ground_assumed,
            projection: self.projection,
            remarks: self.warnings.finish(),
            ..Drawing::from(plan)
        })
    }

    /// Takes the obstacles, with the doorways cut out.
    ///
    /// All that are near a doorway are united and cut in one overlay. Cutting each by itself would
    /// round their corners differently.
    fn take_obstacles(&mut self) -> Result<Vec<Polygon>> {
        let obstacles = std::mem::take(&mut self.obstacles);
        let doorways = Extent(extent(self.doorways.iter().flatten().flatten().copied()));
        let (near, mut far): (Vec<_>, Vec<_>) =
            obstacles.into_iter().partition(|obstacle| doorways.overlaps(Extent::of([obstacle])));
        let near = Vec::from_iter(near.iter().map(areas::shape_of));
        far.extend(areas::polygons(areas::difference(&near, &self.doorways))?);
        Ok(far)
    }

    /// Drops each start area with no room for a body, with a warning, so that the others can be used.
    fn drop_covered_starts(&mut self, plan: &Plan) {
        let (roomy, covered): (Vec<_>, Vec<_>) =
            self.starts.iter().cloned().partition(|start| has_room(plan, start));
        if roomy.is_empty() {
            return;
        }
        self.starts = roomy;
        for start in covered {
            let message = "a start area is left out with its people, since it is covered by an obstacle, is off the ground or has no room for a body";
            self.warn_about(None, message, named_point(start.area.interior_point()));
        }
    }
}

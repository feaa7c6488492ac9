//! Reads an architect's lines as walls, doors and windows, and finds what is indoors.

mod arcs;
mod envelope;
mod hinged;
mod linework;
mod plain;
mod sliding;
mod solids;

use linework::{Linework, Stroke};
pub(super) use solids::is_slim;

use super::Role;
use super::areas::{self, Shape};
use super::builder::{DrawingBuilder, WALL_THICKNESS_M};
use super::corners::{Corner, named_point};
use super::edge::Edge;
use crate::Result;

/// In a drawing of double-line walls, at most this share of the lines' length is single lines.
const MOST_SINGLE_SHARE: f64 = 0.25;
/// A line of the openings may be a door from this many metres on.
const NARROWEST_OPENING_M: f64 = 0.6;
/// A shut door closes the gap up to this far from its leaf, in metres.
const DOOR_MARGIN_M: f64 = 0.15;
/// A building is worth a warning from this size on, in square metres.
const LEAST_BUILDING_M2: f64 = 20.0;
/// The warning also needs this share of the drawn ground to be outside the building.
const LEAST_SHARE: f64 = 0.15;

/// What is drawn of a building, in metres.
#[derive(Default)]
pub(super) struct Building {
    /// The lines, each with a role for which [`Role::is_architecture`] holds.
    pub(super) lines: Vec<(Role, Vec<Corner>)>,
    /// The walls that are drawn as filled areas.
    pub(super) fills: Vec<Shape>,
}

impl Building {
    /// Adds the building's walls and doorways to `builder`, and marks what is indoors.
    pub(super) fn add_to(self, builder: &mut DrawingBuilder) -> Result<()> {
        let mut linework = Linework::new(&self.lines, &self.fills);
        let mut doors = hinged::recognise(&mut linework)?;
        doors.extend(sliding::recognise(&mut linework)?);
        doors.extend(plain::recognise(&mut linework)?);
        let is_judged = |stroke: &Stroke| {
            stroke.role == Role::Openings || stroke.role == Role::Walls && stroke.is_erased
        };
        if linework.strokes.iter().any(is_judged) {
            let count = doors.len();
            builder.warn(None, format!(
                "doors are recognised by their symbols and left open, {count} in all; the other lines of the walls and openings block"
            ));
        }
        let shut: Vec<_> = doors.iter().map(|door| door.shut).collect();
        let walls = self.walls(&linework, &shut, builder)?;
        let shut_in = [walls.clone(), strips(&shut, DOOR_MARGIN_M)].concat();
        if builder.ground.is_empty() {
            find_indoors(builder, shut_in)?;
        } else if !walls.is_empty() && builder.starts.is_empty() {
            warn_of_garden(builder, &envelope::footprint(&shut_in));
        }
        builder.obstacles.extend(areas::polygons(walls)?);
        builder.doorways.extend(doors.into_iter().filter_map(|door| door.cut));
        Ok(())
    }

    /// The areas that the fills and the remaining lines block.
    fn walls(
        &self,
        linework: &Linework,
        doors: &[Edge],
        builder: &mut DrawingBuilder,
    ) -> Result<Vec<Shape>> {
        let lines =
            [Role::Walls, Role::Windows, Role::Openings].map(|role| linework.remaining(role));
        let solids = solids::find(&lines.concat(), &self.fills)?;
        let [mut walls, windows, openings] =
            lines.each_ref().map(|edges| solids::single_lines(edges, &solids));
        let middle = |edge: &Edge| named_point(edge.middle());
        for edge in openings.iter().filter(|edge| edge.length() >= NARROWEST_OPENING_M) {
            let message = "a single line across an opening is taken for a window; if it is a door, give its layer as `doors` or draw a [[room]] over it";
            builder.warn_about(None, message, middle(edge));
        }
        let mut blocked =
            [solids, strips(&[windows, openings].concat(), 0.5 * WALL_THICKNESS_M)].concat();
        let length = |edges: &[Edge]| edges.iter().map(|edge| edge.length()).sum::<f64>();
        let is_double_line = length(&walls) <= MOST_SINGLE_SHARE * length(&lines[0]);
        if is_double_line && !walls.is_empty() && !doors.is_empty() {
            let house =
                envelope::footprint(&[blocked.clone(), strips(doors, DOOR_MARGIN_M)].concat());
            for edge in envelope::take_porch_edges(&mut walls, &house, doors) {
                let message = "single lines round a porch are taken for steps; if one is a wall, add it as a [[wall]]";
                builder.warn_about(None, message, middle(&edge));
            }
        }
        blocked.extend(strips(&walls, 0.5 * WALL_THICKNESS_M));
        Ok(blocked)
    }
}

/// Sets the drawing's indoor areas from `walls`, which has the doors shut, and from its obstacles.
fn find_indoors(builder: &mut DrawingBuilder, mut walls: Vec<Shape>) -> Result<()> {
    let has_walls = !walls.is_empty();
    walls.extend(builder.obstacles.iter().map(areas::shape_of));
    builder.indoors = areas::polygons(envelope::footprint(&walls))?;
    if has_walls && builder.indoors.is_empty() && builder.starts.is_empty() {
        let message = "the walls enclose no building, so people who are given only as a count may start outdoors";
        builder.warn(None, message.into());
    }
    Ok(())
}

fn strips(edges: &[Edge], margin: f64) -> Vec<Shape> {
    edges.iter().map(|edge| edge.strip(margin)).collect()
}

/// Warns if much of the drawn ground is outside the walls. That may be a site round a house, or a
/// hall round an office.
fn warn_of_garden(builder: &mut DrawingBuilder, footprint: &[Shape]) {
    let ground = areas::union(builder.ground.iter().map(areas::shape_of));
    let all = areas::area(&ground);
    let inside = areas::area(&areas::intersection(&ground, footprint));
    let least = LEAST_SHARE * all;
    if inside >= LEAST_BUILDING_M2 && all - inside >= least {
        let message = format!(
            "{:.0} m² of the ground is outside the walls and {inside:.0} m² inside; people who are given only as a count start on both",
            all - inside
        );
        builder.warn(None, message);
    }
}

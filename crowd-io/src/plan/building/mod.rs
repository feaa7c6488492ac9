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
use super::corners::{Corner, named_point};
use super::edge::Edge;
use super::sheet::{Sheet, WALL_THICKNESS};
use crate::Result;

/// In a drawing of double-line walls, at most this share of the lines' length is single lines.
const MOST_SINGLE: f64 = 0.25;
/// A line of the openings may be a door from this many metres on.
const NARROWEST_OPENING: f64 = 0.6;
/// A shut door closes the gap up to this far from its leaf, in metres.
const DOOR_MARGIN: f64 = 0.15;
/// A building is worth a warning from this size on, in square metres.
const LEAST_BUILDING: f64 = 20.0;
/// The warning also needs this share of the drawn ground to be outside the building.
const LEAST_SHARE: f64 = 0.15;

/// What is drawn of a building, in metres.
#[derive(Default)]
pub(super) struct Building {
    /// Each has a role for which [`Role::is_architecture`] holds.
    pub(super) lines: Vec<(Role, Vec<Corner>)>,
    /// The walls that are drawn as filled areas.
    pub(super) fills: Vec<Shape>,
}

impl Building {
    /// Adds its walls and doorways to `sheet`, and says what is indoors.
    pub(super) fn add_to(self, sheet: &mut Sheet) -> Result<()> {
        let mut linework = Linework::new(&self.lines, &self.fills);
        let mut doors = hinged::recognise(&mut linework)?;
        doors.extend(sliding::recognise(&mut linework)?);
        doors.extend(plain::recognise(&mut linework)?);
        let is_judged =
            |own: &Stroke| own.role == Role::Openings || own.role == Role::Walls && own.is_erased;
        if linework.strokes.iter().any(is_judged) {
            let count = doors.len();
            sheet.warn(None, format!(
                "doors are recognised by their symbols and left open, {count} in all; the other lines of the walls and openings block"
            ));
        }
        let shut: Vec<_> = doors.iter().map(|door| door.shut).collect();
        let walls = self.walls(&linework, &shut, sheet)?;
        let shut_in = [walls.clone(), strips(&shut, DOOR_MARGIN)].concat();
        if sheet.ground.is_empty() {
            find_indoors(sheet, shut_in)?;
        } else if !walls.is_empty() && sheet.starts.is_empty() {
            warn_of_garden(sheet, &envelope::footprint(&shut_in));
        }
        sheet.obstacles.extend(areas::polygons(walls)?);
        sheet.doorways.extend(doors.into_iter().filter_map(|door| door.cut));
        Ok(())
    }

    /// The areas that its fills and the remaining lines block.
    fn walls(&self, linework: &Linework, doors: &[Edge], sheet: &mut Sheet) -> Result<Vec<Shape>> {
        let lines =
            [Role::Walls, Role::Windows, Role::Openings].map(|role| linework.remaining(role));
        let solids = solids::find(&lines.concat(), &self.fills)?;
        let [mut walls, windows, openings] =
            lines.each_ref().map(|edges| solids::single_lines(edges, &solids));
        let middle = |edge: &Edge| named_point(edge.middle());
        for edge in openings.iter().filter(|edge| edge.length() >= NARROWEST_OPENING) {
            let words = "a single line across an opening is taken for a window; if it is a door, give its layer as `doors` or draw a [[room]] over it";
            sheet.warn_about(None, words, middle(edge));
        }
        let mut blocked =
            [solids, strips(&[windows, openings].concat(), 0.5 * WALL_THICKNESS)].concat();
        let length = |edges: &[Edge]| edges.iter().map(|edge| edge.length()).sum::<f64>();
        let is_double_line = length(&walls) <= MOST_SINGLE * length(&lines[0]);
        if is_double_line && !walls.is_empty() && !doors.is_empty() {
            let house =
                envelope::footprint(&[blocked.clone(), strips(doors, DOOR_MARGIN)].concat());
            for edge in envelope::take_porch_edges(&mut walls, &house, doors) {
                let words = "single lines round a porch are taken for steps; if one is a wall, add it as a [[wall]]";
                sheet.warn_about(None, words, middle(&edge));
            }
        }
        blocked.extend(strips(&walls, 0.5 * WALL_THICKNESS));
        Ok(blocked)
    }
}

/// `walls` has the doors shut. Walls may also have been given as obstacles.
fn find_indoors(sheet: &mut Sheet, mut walls: Vec<Shape>) -> Result<()> {
    let has_walls = !walls.is_empty();
    walls.extend(sheet.obstacles.iter().map(areas::shape_of));
    sheet.indoors = areas::polygons(envelope::footprint(&walls))?;
    if has_walls && sheet.indoors.is_empty() && sheet.starts.is_empty() {
        let words = "the walls enclose no building, so people who are given only as a count may start outdoors";
        sheet.warn(None, words.into());
    }
    Ok(())
}

fn strips(edges: &[Edge], margin: f64) -> Vec<Shape> {
    edges.iter().map(|edge| edge.strip(margin)).collect()
}

/// Drawn ground round the walls may be a site round a house, or a hall round an office.
fn warn_of_garden(sheet: &mut Sheet, footprint: &[Shape]) {
    let ground = areas::union(sheet.ground.iter().map(areas::shape_of));
    let all = areas::area(&ground);
    let inside = areas::area(&areas::intersection(&ground, footprint));
    let least = LEAST_SHARE * all;
    if inside >= LEAST_BUILDING && all - inside >= least {
        let words = format!(
            "{:.0} m² of the ground is outside the walls and {inside:.0} m² inside; people who are given only as a count start on both",
            all - inside
        );
        sheet.warn(None, words);
    }
}

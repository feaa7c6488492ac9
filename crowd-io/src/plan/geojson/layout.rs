//! Builds the walls of rooms and fences, with their doors left open.

use crowd_core::Polygon;

use super::geometry::{each_without, edges_round, has_direction};
use super::spaces::{
    Connections, Contact, Kind, ROUNDING_M, Space, THICKEST_WALL_M, contacts, space_at,
};
use crate::Result;
use crate::plan::builder::{DrawingBuilder, WALL_THICKNESS_M};
use crate::plan::corners::Corner;
use crate::plan::edge::Edge;

/// A doorway reaches this far to each side, so that it passes the thickest wall.
const DOORWAY_REACH_M: f64 = THICKEST_WALL_M + WALL_THICKNESS_M;
/// A door that the map does not have is a wide one, so that a guess makes no bottleneck.
const ASSUMED_DOOR_M: f64 = 2.0;
/// Less wall than this has no room for a door.
const NARROWEST_DOOR_M: f64 = 0.7;

/// A door or gate that is mapped as a point.
pub(super) struct DoorNode {
    pub(super) at: Corner,
    pub(super) width: f64,
    /// What to say about it, if it turns out to be in a wall.
    pub(super) warning: Option<String>,
}

/// The parts of one level that doors act on.
#[derive(Default)]
pub(super) struct Layout {
    pub(super) spaces: Vec<Space>,
    pub(super) walls: Vec<Edge>,
    pub(super) solids: Vec<Polygon>,
    /// The doors, each from jamb to jamb.
    pub(super) doors: Vec<Edge>,
    pub(super) door_nodes: Vec<DoorNode>,
}

impl Layout {
    pub(super) fn draw(mut self, builder: &mut DrawingBuilder) -> Result<()> {
        self.place_door_nodes(builder);
        let contacts = contacts(&self.spaces);
        let mut connections = Connections::new(self.spaces.len());
        self.join_floors(&contacts, &mut connections, builder)?;
        self.assume_doors(&contacts, &mut connections, builder);

        // An edge with no ground beyond it is a wall already.
        for on_edge in contacts.chunk_by(|a, b| (a.space, a.edge) == (b.space, b.edge)) {
            let space = &self.spaces[on_edge[0].space];
            self.walls.extend((space.kind != Kind::Floor).then_some(space.edges[on_edge[0].edge]));
        }
        for &wall in &self.walls {
            for piece in pieces(wall, &self.doors) {
                builder.obstacles.push(piece.to_polygon(WALL_THICKNESS_M, 0.5 * WALL_THICKNESS_M)?);
            }
        }
        let mut doorways = Vec::new();
        for &door in &self.doors {
            let doorway = door.to_polygon(2.0 * DOORWAY_REACH_M, 0.0)?;
            // Where a map leaves a gap for the wall's thickness, the threshold is missing.
            if self.sides(door).iter().all(Option::is_some) {
                builder.ground.push(doorway.clone());
            }
            doorways.push(doorway);
        }
        builder.obstacles.extend(each_without(self.solids, &doorways)?);
        builder.ground.extend(self.spaces.into_iter().map(|space| space.polygon));
        Ok(())
    }

    /// Turns each node into a door along the nearest wall or outline.
    fn place_door_nodes(&mut self, builder: &mut DrawingBuilder) {
        let solid_edges = Vec::from_iter(self.solids.iter().flat_map(edges_round));
        for DoorNode { at, width, warning } in std::mem::take(&mut self.door_nodes) {
            let near =
                self.spaces.iter().filter(|space| space.extent.grown(THICKEST_WALL_M).holds(at));
            let edges =
                self.walls.iter().chain(near.flat_map(|space| &space.edges)).chain(&solid_edges);
            // Where walls meet, a door is in the one that runs on past it.
            let badness = |edge: &Edge| {
                let along = edge.locate(at)[0];
                let room = along.min(edge.length() - along).clamp(0.0, 1.0);
                edge.distance_to(at) - ROUNDING_M * room
            };
            let nearest = edges
                .filter(|edge| edge.distance_to(at) <= THICKEST_WALL_M)
                .min_by(|a, b| badness(a).total_cmp(&badness(b)));
            match nearest {
                Some(edge) => {
                    self.doors.push(edge.centred(at, width));
                    warning.into_iter().for_each(|message| builder.warn(None, message));
                }
                None => builder.warn(None, "a door or gate that is in no wall is ignored".into()),
            }
        }
    }

    /// The space on each side of a door.
    fn sides(&self, door: Edge) -> [Option<usize>; 2] {
        [-1.0, 1.0].map(|side| {
            [DOORWAY_REACH_M, WALL_THICKNESS_M].into_iter().find_map(|depth| {
                let at = door.point(0.5 * door.length(), side * depth);
                space_at(&self.spaces, 0..self.spaces.len(), at)
            })
        })
    }

    /// Connects the spaces that have no wall between them, and closes the cracks that rounding left.
    fn join_floors(
        &self,
        contacts: &[Contact],
        connections: &mut Connections,
        builder: &mut DrawingBuilder,
    ) -> Result<()> {
        for &Contact { space, neighbour, stretch, .. } in contacts {
            let other = &self.spaces[neighbour];
            let reaches =
                |share: f64, left| other.holds(stretch.point(share * stretch.length(), left));
            if self.spaces[space].kind != Kind::Floor {
                continue;
            }
            if other.kind == Kind::Floor || reaches(0.5, WALL_THICKNESS_M) {
                connections.join(space, neighbour);
            }
            if other.kind == Kind::Floor
                && ![0.1, 0.5, 0.9].iter().all(|&share| reaches(share, -1e-5))
            {
                builder.ground.push(stretch.to_polygon(2.0 * ROUNDING_M, 0.0)?);
            }
        }
        Ok(())
    }

    /// Gives doors to the rooms that have none. One is only added where there is no other way, so
    /// none makes a short cut.
    fn assume_doors(
        &mut self,
        contacts: &[Contact],
        connections: &mut Connections,
        builder: &mut DrawingBuilder,
    ) {
        let mut lacks_door =
            Vec::from_iter(self.spaces.iter().map(|space| space.kind != Kind::Floor));
        for &door in &self.doors {
            let sides = self.sides(door);
            sides.iter().flatten().for_each(|&space| lacks_door[space] = false);
            if let [Some(one), Some(other)] = sides {
                connections.join(one, other);
            }
        }
        let mut places = Vec::from_iter(contacts.iter().filter(|contact| {
            lacks_door[contact.space] && contact.stretch.length() >= NARROWEST_DOOR_M
        }));
        places.sort_by(|a, b| {
            let by_kind = self.spaces[a.neighbour].kind.cmp(&self.spaces[b.neighbour].kind);
            by_kind.then(b.stretch.length().total_cmp(&a.stretch.length()))
        });
        for &Contact { space, neighbour, stretch, .. } in places {
            if connections.join(space, neighbour) {
                let width = (stretch.length() - 2.0 * WALL_THICKNESS_M).min(ASSUMED_DOOR_M);
                self.doors.push(stretch.centred(stretch.middle(), width.max(NARROWEST_DOOR_M)));
                builder.warn(
                    None,
                    format!(
                        "a room has no door in the file, so it gets one of up to {ASSUMED_DOOR_M} m in the middle of a wall"
                    ),
                );
            }
        }
    }
}

/// What is left of a wall beside the doors in it.
fn pieces(wall: Edge, doors: &[Edge]) -> Vec<Edge> {
    let gap = |door: &Edge| {
        let [along, left] = wall.locate(door.middle());
        // A door in a corner opens both walls, but one beside a partition leaves that whole.
        let is_in_wall = match wall.runs_with(*door) {
            true => left.abs() <= DOORWAY_REACH_M,
            false => wall.distance_to(door.middle()) <= ROUNDING_M,
        };
        // The pieces jut past their ends, and must leave the door its clear width.
        let half = 0.5 * (door.length() + WALL_THICKNESS_M);
        is_in_wall.then_some([along - half, along + half])
    };
    let mut gaps = Vec::from_iter(doors.iter().filter_map(gap));
    gaps.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let mut pieces = Vec::new();
    let mut from = 0.0_f64;
    for [start, end] in gaps.into_iter().chain([[wall.length(); 2]]) {
        pieces.extend(Some(wall.part(from, start.min(wall.length()))).filter(has_direction));
        from = from.max(end);
    }
    pieces
}

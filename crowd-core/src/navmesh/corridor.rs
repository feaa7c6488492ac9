//! Finds the chain of triangles that a path runs through, by A*.
//!
//! Costs between the middles of edges would often pick the wrong side of an obstacle. So each node
//! carries a funnel, as in Polyanya (Cui, Harabor and Grastien 2017), and its cost is that of a taut
//! string. Unlike there, an edge is crossed only once, by the best node. That bounds the work by
//! the number of edges, and gives up a little length.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::flood::{Marks, Reach};
use super::mesh::{Edge, Mesh, Spot};
use crate::{Local, Vec2};

/// The flood that tells whether the goal is cut off makes one step for this many of the search.
const STEPS_PER_PROBE: u64 = 8;

/// An edge as the body meets it, less the radius at each end. Positions are measured from the goal.
#[derive(Clone, Copy, Debug)]
struct Portal {
    left: Vec2,
    right: Vec2,
}

/// The last corner of the way so far, and the two points between which it sees the last portal.
#[derive(Clone, Copy, Debug)]
struct Funnel {
    apex: Vec2,
    /// The length of the way to the apex.
    length: f32,
    left: Vec2,
    right: Vec2,
}

impl Funnel {
    fn new(apex: Vec2, length: f32, portal: Portal) -> Self {
        Self { apex, length, left: portal.left, right: portal.right }
    }

    /// The funnel at the next portal.
    #[inline]
    fn through(self, portal: Portal) -> Self {
        let to_left = self.left - self.apex;
        let to_right = self.right - self.apex;
        if to_right.cross(portal.left - self.apex) < 0.0 {
            return self.round(self.right, portal.right, portal);
        }
        if to_left.cross(portal.right - self.apex) > 0.0 {
            return self.round(self.left, portal.left, portal);
        }
        let keeps_left = to_left.cross(portal.left - self.apex) > 0.0;
        let keeps_right = to_right.cross(portal.right - self.apex) < 0.0;
        Self {
            left: if keeps_left { self.left } else { portal.left },
            right: if keeps_right { self.right } else { portal.right },
            ..self
        }
    }

    /// Turns round `corner`, and round the portal's `inner_end` too if it still faces away.
    #[inline]
    fn round(self, corner: Vec2, inner_end: Vec2, portal: Portal) -> Self {
        let length = self.length + (corner - self.apex).length();
        if (portal.right - corner).cross(portal.left - corner) > 0.0 {
            Self::new(corner, length, portal)
        } else {
            Self::new(inner_end, length + (inner_end - corner).length(), portal)
        }
    }

    /// The length of the whole way to the goal, if nothing stood beyond `portal`.
    #[inline]
    fn estimate(self, portal: Portal) -> f32 {
        // Coming back to a goal on this side takes as long as going on to its mirror image.
        let across = portal.left - portal.right;
        let behind = portal.right.cross(across).max(0.0);
        let goal = across.left() * (-2.0 * behind / across.length_squared().max(f32::MIN_POSITIVE));
        let round = |corner: Vec2, end: Vec2, side: f32| {
            let onward = if side * (end - corner).cross(goal - corner) > 0.0 {
                (end - corner).length() + (goal - end).length()
            } else {
                (goal - corner).length()
            };
            (corner - self.apex).length() + onward
        };
        let to_goal = goal - self.apex;
        let rest = if (self.left - self.apex).cross(to_goal) > 0.0 {
            round(self.left, portal.left, 1.0)
        } else if (self.right - self.apex).cross(to_goal) < 0.0 {
            round(self.right, portal.right, -1.0)
        } else {
            to_goal.length()
        };
        self.length + rest
    }
}

/// A way into a triangle.
#[derive(Clone, Copy, Debug)]
struct Node {
    /// The edge that it comes in by, which has the triangle on its left.
    entrance: Edge,
    parent: Option<u32>,
    funnel: Funnel,
}

/// A node's estimate and then its index, so that ties go by the order of finding.
type Rank = u64;

/// The memory of the search.
#[derive(Clone, Debug, Default)]
pub(super) struct CorridorSearch {
    nodes: Vec<Node>,
    open: BinaryHeap<Reverse<Rank>>,
    /// The edges that have been crossed, in either direction.
    closed: Marks,
    /// The result: the edge by which the way enters each triangle after the first.
    pub(super) entrances: Vec<Edge>,
    pub(super) work: u64,
}

/// What stays the same during one search.
struct Trip<'a> {
    mesh: &'a Mesh,
    goal: Local,
    goal_triangle: usize,
    width: f32,
}

impl Trip<'_> {
    /// The portal at `exit` and the edge beyond it, unless it is too narrow or leads nowhere.
    #[inline]
    fn portal(&self, exit: Edge) -> Option<(Portal, Edge)> {
        let mesh = self.mesh;
        if mesh.width(exit) < self.width {
            return None;
        }
        let entrance = mesh.twin(exit);
        let widest_onward = mesh.width(entrance.next()).max(mesh.width(entrance.previous()));
        if widest_onward < self.width && entrance.triangle() != self.goal_triangle {
            return None;
        }
        let left = mesh.start(entrance).local() - self.goal;
        let right = mesh.start(exit).local() - self.goal;
        let inset = (left - right) * (0.5 * self.width / mesh.width(exit));
        Some((Portal { left: left - inset, right: right + inset }, entrance))
    }
}

impl CorridorSearch {
    /// Returns whether there is a way over edges of at least `width` metres. The home of `reach`
    /// is the start.
    pub(super) fn run(
        &mut self,
        mesh: &Mesh,
        [start, goal]: [Spot; 2],
        width: f32,
        reach: &mut Reach,
    ) -> bool {
        let trip = Trip { mesh, goal: goal.at.local(), goal_triangle: goal.edge.triangle(), width };
        self.entrances.clear();
        if start.edge.triangle() == trip.goal_triangle {
            return true;
        }
        self.nodes.clear();
        self.open.clear();
        self.closed.clear(mesh.edges.len());
        for (portal, entrance) in start.edge.all().into_iter().filter_map(|exit| trip.portal(exit))
        {
            let funnel = Funnel::new(start.at.local() - trip.goal, 0.0, portal);
            let rank = self.add(Node { entrance, parent: None, funnel }, portal);
            self.open.push(Reverse(rank));
        }

        let mut is_reachable = reach.ask(mesh, goal.edge);
        let mut best_child = None;
        let mut steps = 0;
        while let Some(index) = self.take_best(best_child.take()) {
            let entrance = self.nodes[index as usize].entrance;
            if !self.closed.insert(entrance.index()) {
                continue;
            }
            self.closed.insert(mesh.twin(entrance).index());
            self.work += 1;
            if entrance.triangle() == trip.goal_triangle {
                self.trace_back(index);
                return true;
            }
            best_child = self.expand(&trip, index);
            steps += 1;
            if is_reachable.is_none() && steps % STEPS_PER_PROBE == 0 {
                is_reachable = reach.step(mesh);
            }
            if is_reachable == Some(false) {
                break;
            }
        }
        false
    }

    #[inline]
    fn add(&mut self, node: Node, portal: Portal) -> Rank {
        self.nodes.push(node);
        // The bits of positive floats are in the order of their values.
        u64::from(node.funnel.estimate(portal).to_bits()) << 32 | (self.nodes.len() as u64 - 1)
    }

    /// Adds a node's children. The best is returned and not queued, since it is often the next anyway.
    #[inline]
    fn expand(&mut self, trip: &Trip<'_>, index: u32) -> Option<Rank> {
        let node = self.nodes[index as usize];
        let mut best: Option<Rank> = None;
        for exit in [node.entrance.next(), node.entrance.previous()] {
            if !self.closed.contains(exit.index())
                && let Some((portal, entrance)) = trip.portal(exit)
            {
                let funnel = node.funnel.through(portal);
                let rank = self.add(Node { entrance, parent: Some(index), funnel }, portal);
                self.open.extend(best.map(|other| Reverse(other.max(rank))));
                best = Some(best.map_or(rank, |other| other.min(rank)));
            }
        }
        best
    }

    /// The index of the best among the queued nodes and `child`. The others stay queued.
    #[inline]
    fn take_best(&mut self, child: Option<Rank>) -> Option<u32> {
        let rank = match child {
            None => self.open.pop()?.0,
            Some(child) => match self.open.peek_mut() {
                Some(mut first) if first.0 < child => std::mem::replace(&mut first.0, child),
                _ => child,
            },
        };
        Some(rank as u32)
    }

    fn trace_back(&mut self, last: u32) {
        let node = |index: u32| &self.nodes[index as usize];
        let chain = std::iter::successors(Some(node(last)), |child| child.parent.map(node));
        self.entrances.extend(chain.map(|node| node.entrance));
        self.entrances.reverse();
    }
}

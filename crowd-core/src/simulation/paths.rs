//! The way that a person will walk, for drawing.

use super::Simulation;
use crate::{Agent, AgentId, Error, Local, Point, Result, Route, Vec2};

/// A route is traced in steps of this many cells.
const TRACE_STEP_CELLS: f32 = 1.0;
/// A traced step that turns by less than this sine adds no corner. It is about 1°.
const STRAIGHT: f32 = 0.02;

/// Reading people's paths.
impl Simulation {
    /// The way that a person means to walk: its position, each turn, and the end.
    ///
    /// With [`Goal::Point`](crate::Goal::Point) or [`Goal::Follow`](crate::Goal::Follow) that is its
    /// own path, once a step has searched for it. On the way to an exit or place it is traced along
    /// the route. Somebody who goes nowhere has only its position.
    ///
    /// # Errors
    /// If the id is stale.
    pub fn path_of(&self, id: AgentId) -> Result<Vec<Point>> {
        let agent = self.world().agent(id).ok_or(Error::UnknownAgent { id })?;
        let mut corners = vec![agent.live_position()];
        match agent.route() {
            Some(route) => trace(agent, route, &mut corners),
            None => corners.extend(self.engine.systems.paths.corners_ahead(agent)),
        }
        Ok(corners.into_iter().map(|at| self.world().plan().to_point(at)).collect())
    }
}

/// Follows `route` from the person's position to its end, and adds the turns to `corners`.
fn trace(agent: Agent<'_>, route: &dyn Route, corners: &mut Vec<Local>) {
    let plan = agent.world().plan();
    let step = TRACE_STEP_CELLS * plan.raster().cell_size();
    let mut at = agent.live_position();
    let Some(distance) = route.distance(at) else { return };
    // A route of a user's may lead in circles, so the tracing stops at twice the distance.
    let most_steps = ((2.0 * distance / step) as usize).min(plan.raster().len()) + 4;
    let mut last_direction = Vec2::ZERO;
    for _ in 0..most_steps {
        let Some(direction) = route.direction(at).filter(|&way| way != Vec2::ZERO) else { break };
        at = plan.guard(at, at + direction * step);
        if last_direction.dot(direction) > 0.0 && last_direction.cross(direction).abs() < STRAIGHT {
            corners.pop();
        } else {
            last_direction = direction;
        }
        corners.push(at);
    }
}

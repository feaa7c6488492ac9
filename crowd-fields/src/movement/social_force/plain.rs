//! The social force step for one person, with sums in `f64`. The kernel is tested against this.

use crowd_core::{Movement, Vec2, Walker};

use super::patience::{PairTerms, pair_terms, squeezed, stands_rigidly};
use super::{
    ANISOTROPY_LIMIT, EXPONENT_LIMIT, KEEP_RIGHT_OFFSET, Load, PUSHED_SPEED, SAME_POINT,
    SPEED_LIMIT_FACTOR, STUCK_SPEED_SHARE, SocialForce, WALL_PUSH_SHARE,
};
use crate::movement::memo::Memo;
use crate::movement::rigid::is_parked;

fn wide(vector: Vec2) -> (f64, f64) {
    (vector.x.into(), vector.y.into())
}

/// The forces from people and walls.
pub(super) fn load(model: &SocialForce, walker: Walker<'_>) -> Load {
    let mut load = of_people(model, walker);
    load.push += model.parting_force(walker);
    add_walls(model, walker, &mut load);
    load
}

fn of_people(model: &SocialForce, walker: Walker<'_>) -> Load {
    let constants = &model.parameters;
    let (ex, ey) = wide(walker.heading());
    let mut push = (0.0, 0.0);
    let mut drag = (0.0, 0.0);
    let mut damping = 0.0;
    let is_rigid = stands_rigidly(*walker);
    let holds_ground = is_rigid && is_parked(*walker);
    for other in walker.neighbours(model.reach(walker.world().largest_radius())) {
        let offset = other.position() - walker.position();
        let is_withstood = holds_ground && Memo::of(other).heading != Vec2::ZERO;
        if is_withstood || offset.length_squared() < SAME_POINT * SAME_POINT {
            continue;
        }
        let (x, y) = wide(offset);
        let (ux, uy) = wide(other.velocity() - walker.velocity());
        let distance = (x * x + y * y).sqrt();
        let (nx, ny) = (-x / distance, -y / distance);
        let PairTerms { contact, social_share } = pair_terms(*walker, other);
        let overlap = f64::from(contact) - distance;
        let contact = overlap.max(0.0);

        // f = [A exp((r − d)/B) − anisotropy + k g] n + κ g (u·t) t
        let exponent = (overlap / f64::from(constants.repulsion_range)).min(EXPONENT_LIMIT.into());
        let growth = libm::exp(exponent);
        let behind = 0.5 * (1.0 + nx * ex + ny * ey);
        let anisotropy =
            f64::from(1.0 - constants.rear_weight) * behind * growth.min(ANISOTROPY_LIMIT.into());
        let normal = f64::from(constants.repulsion * social_share) * (growth - anisotropy)
            + f64::from(constants.stiffness) * contact;
        let sliding = f64::from(constants.friction) * contact * (uy * nx - ux * ny);
        // A rigid body that stands is not carried along the other's heading.
        let (hx, hy) = if is_rigid { wide(Memo::of(other).heading) } else { (0.0, 0.0) };
        let across = |x: f64, y: f64| (x - hx * (x * hx + y * hy), y - hy * (x * hx + y * hy));
        let pushed = across(normal * nx, normal * ny);
        let dragged = across(-sliding * ny, sliding * nx);
        push = (push.0 + pushed.0, push.1 + pushed.1);
        drag = (drag.0 + dragged.0, drag.1 + dragged.1);
        damping += f64::from(constants.friction) * contact;

        if x * ex + y * ey > f64::from(model.view_cosine) * distance {
            let closing = (-(ux * ex + uy * ey)).max(0.0);
            let nearness = (1.0 - distance / f64::from(constants.view_distance)).max(0.0);
            let rightward = (f64::from(constants.steering) * closing * nearness)
                .copysign(ex * y - ey * x + f64::from(KEEP_RIGHT_OFFSET));
            push = (push.0 + rightward * ey, push.1 - rightward * ex);
        }
    }
    let narrow = |(x, y): (f64, f64)| Vec2::new(x as f32, y as f32);
    Load { push: narrow(push), drag: narrow(drag), damping: damping as f32 }
}

fn add_walls(model: &SocialForce, walker: Walker<'_>, load: &mut Load) {
    let constants = &model.parameters;
    let at = walker.position();
    let heading = walker.heading();
    let radius = squeezed(*walker, Memo::of(*walker).impatience);
    let collision = model.collision.as_ref().map_or(Vec2::ZERO, |field| field.force(at));
    let mut repulsion = collision * constants.collision_weight;
    let mut body = Vec2::ZERO;
    let walls = walker.world().plan().walls_near(at, radius + model.cut_off);
    for offset in walls.filter_map(|wall| wall.facing(at)) {
        let normal = offset.unit();
        let overlap = radius - offset.length();
        let damping = constants.friction * overlap.max(0.0);
        repulsion += normal * model.repulsion(overlap);
        body += normal * (constants.stiffness * overlap.max(0.0));
        load.drag -= normal.left() * (damping * walker.velocity().dot(normal.left()));
        load.damping += damping;
    }
    if !constants.walls_hold_back {
        let drive = constants.mass * walker.speed() * constants.navigation_weight
            / constants.relaxation_time;
        repulsion -= heading * repulsion.dot(heading).min(0.0);
        repulsion = repulsion.capped(WALL_PUSH_SHARE * drive + load.push.length());
    }
    load.push += repulsion + body;
}

/// What is left of `push` once somebody who stands has withstood what it can.
pub(super) fn after_footing(model: &SocialForce, walker: Walker<'_>, push: Vec2) -> Vec2 {
    let footing = if walker.heading() == Vec2::ZERO { model.parameters.footing } else { 0.0 };
    push * (1.0 - footing / push.length().max(1e-12)).max(0.0)
}

/// How stuck a person is, from 0 to 1: how far it is both slow and held back by over half its
/// driving force.
pub(super) fn stuck(model: &SocialForce, walker: Walker<'_>, load: Load) -> f32 {
    let constants = &model.parameters;
    let speed = walker.speed() * constants.navigation_weight;
    if speed < 1e-6 {
        return 0.0;
    }
    let drive = constants.mass * speed / constants.relaxation_time;
    let slowness = 1.0 - walker.velocity().dot(walker.heading()) / (STUCK_SPEED_SHARE * speed);
    let hindrance = -2.0 * load.push.dot(walker.heading()) / drive - 1.0;
    slowness.clamp(0.0, 1.0) * hindrance.clamp(0.0, 1.0)
}

/// The velocity after a step under `load`, by the semi-implicit Euler rule.
pub(super) fn integrate(model: &SocialForce, walker: Walker<'_>, load: Load) -> Vec2 {
    let constants = &model.parameters;
    let dt = walker.dt();
    let speed = walker.speed() * constants.navigation_weight;
    let drive = (walker.heading() * speed - walker.velocity())
        * (constants.mass / constants.relaxation_time);
    // Friction can stop the sliding within a step, but never reverse it.
    let drag = load.drag * (constants.mass / (2.0 * dt * load.damping)).min(1.0);
    let next = walker.velocity() + (drive + load.push + drag) * (dt / constants.mass);
    next.capped((SPEED_LIMIT_FACTOR * speed).max(PUSHED_SPEED))
}

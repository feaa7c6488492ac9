//! The social force step, for eight people at a time.

use crowd_core::{Batch, Movement, Moves, Vec2};
use fearless_simd::f32x8;
use fearless_simd::prelude::*;

use super::pairs::{Forces, Pairs};
use super::patience::{IMPATIENCE_UPDATE_STEPS, driven_heading, needs_plain_forces, updated_memo};
use super::walls::WallForces;
use super::{Load, PUSHED_SPEED, SPEED_LIMIT_FACTOR, STUCK_SPEED_SHARE, SocialForce, plain};
use crate::movement::lanes::{LANES, Vectors, lanes_of, load};
use crate::movement::memo::Memo;
use crate::movement::near_walls;
use crate::movement::occluders::WallOccluders;
use crate::movement::packs::Packs;
use crate::movement::rigid::RIGID_RADIUS;

/// A person in each lane.
pub(super) struct Bodies<S: Simd> {
    pub(super) position: Vectors<S>,
    pub(super) velocity: Vectors<S>,
    pub(super) heading: Vectors<S>,
    pub(super) radius: f32x8<S>,
    /// The free speed, times the navigation force's weight.
    pub(super) speed: f32x8<S>,
}

/// A [`Load`] in each lane.
pub(super) struct Loads<S: Simd> {
    pub(super) push: Vectors<S>,
    pub(super) drag: Vectors<S>,
    pub(super) damping: f32x8<S>,
}

impl<S: Simd> Loads<S> {
    #[inline(always)]
    fn set_lane(&mut self, lane: usize, load: Load) {
        self.push.set_lane(lane, load.push);
        self.drag.set_lane(lane, load.drag);
        self.damping[lane] = load.damping;
    }
}

#[inline(always)]
pub(super) fn move_batch<S: Simd>(
    simd: S,
    model: &SocialForce,
    batch: Batch<'_>,
    moves: &mut Moves<'_>,
) {
    let world = batch.world();
    let has_patience = model.parameters.patience.is_some();
    let mut headings;
    let mut driven = batch;
    if has_patience && world.largest_radius() >= RIGID_RADIUS {
        headings = [Vec2::ZERO; Batch::CAPACITY];
        for (heading, walker) in headings.iter_mut().zip(batch.walkers()) {
            *heading = driven_heading(model, walker);
        }
        driven = batch.with_headings(&headings);
    }
    accelerate(simd, model, driven, moves);
    if has_patience && world.steps() % IMPATIENCE_UPDATE_STEPS as u64 == 0 {
        for (index, walker) in batch.walkers().enumerate() {
            moves.remember(index, updated_memo(model, walker).to_bits());
        }
    }
}

/// Moves each person by the forces on it.
#[inline(always)]
fn accelerate<S: Simd>(simd: S, model: &SocialForce, batch: Batch<'_>, moves: &mut Moves<'_>) {
    let world = batch.world();
    let agents = batch.world().agents();
    let reach = model.reach(world.largest_radius());
    let watched = reach.max(model.wall_reach(world.largest_radius()));
    let mut packs = Packs::new(batch, reach);
    let mut occluders = WallOccluders::new(simd);
    let mut pairs = Pairs::new(simd);
    let collision = &mut [Vec2::ZERO; Batch::CAPACITY];
    if let Some(field) = model
        .collision
        .as_ref()
        .filter(|field| batch.free_radii().iter().any(|&free| free <= field.reach()))
    {
        field.forces(batch, collision);
    }
    // One pass over the batch spares most packs the test of each person.
    let memos = agents.memos()[batch.rows()].iter().fold(0, |all, memo| all | memo);
    let has_patience = model.parameters.patience.is_some();
    let may_need_plain_forces = has_patience
        && (Memo::from_bits(memos).impatience > 0.0 || world.largest_radius() >= RIGID_RADIUS);
    while let Some(pack) = packs.next(simd) {
        let first = pack.rows.start - batch.rows().start;
        let len = pack.rows.len();
        let walker = |lane: usize| batch.walker(first + lane);
        let used = u8::MAX >> (LANES - len);
        let bodies = Bodies {
            position: pack.position,
            velocity: Vectors { x: pack.load(agents.vx()), y: pack.load(agents.vy()) },
            heading: Vectors::from_slice(simd, &batch.headings()[first..]),
            radius: pack.load(agents.radii()),
            speed: load(simd, batch.speeds(), first) * model.parameters.navigation_weight,
        };
        let near_walls =
            load(simd, batch.free_radii(), first).simd_le(watched).to_bitmask() as u8 & used;
        let mut walls = WallForces::new(
            Vectors::from_slice(simd, &collision[first..]).times(model.parameters.collision_weight),
        );
        occluders.clear();
        let unserved = near_walls::visit(
            world.plan(),
            bodies.position,
            near_walls,
            reach,
            &mut occluders,
            #[inline(always)]
            |offset, lanes| walls.add(model, &bodies, offset, lanes),
        );

        let mut forces = Forces::new(model, agents, &bodies, reach);
        forces.add_all(pack.windows, &mut pairs, &occluders);
        let mut loads = forces.loads();
        for lane in lanes_of(forces.coincident() & used) {
            loads.push.set_lane(lane, loads.push.lane(lane) + model.parting_force(walker(lane)));
        }
        if near_walls != 0 {
            walls.add_to(&mut loads, model, &bodies);
        }
        let mut plain_lanes = unserved;
        if may_need_plain_forces {
            (0..len).for_each(|lane| {
                plain_lanes |= u8::from(needs_plain_forces(*walker(lane))) << lane
            });
        }
        for lane in lanes_of(plain_lanes) {
            loads.set_lane(lane, plain::load(model, walker(lane)));
        }
        let stands = bodies.heading.dot(bodies.heading).simd_eq(0.0);
        if stands.any_true() {
            let force = loads.push.dot(loads.push).sqrt().max(1e-12);
            let left = (1.0 - model.parameters.footing / force).max(0.0);
            loads.push = loads.push.times(left).or(stands, loads.push);
        }

        let stuck = stuck(model, &bodies, &loads);
        let mut fidget = Vectors::splat(simd, [0.0; 2]);
        for lane in lanes_of(stuck.simd_gt(0.0).to_bitmask() as u8 & used) {
            fidget.set_lane(lane, model.fidget(walker(lane)) * stuck[lane]);
        }
        loads.push = loads.push.plus(fidget, 1.0);
        integrate(model, &bodies, &loads, batch.dt()).walk(moves, first, len);
    }
}

/// How stuck each person is, as in [`plain::stuck`].
#[inline(always)]
fn stuck<S: Simd>(model: &SocialForce, bodies: &Bodies<S>, loads: &Loads<S>) -> f32x8<S> {
    let constants = &model.parameters;
    let slowness = (STUCK_SPEED_SHARE * bodies.speed - bodies.velocity.dot(bodies.heading))
        * (1.0 / STUCK_SPEED_SHARE);
    let hindrance = loads.push.dot(bodies.heading)
        * (-2.0 * constants.relaxation_time / constants.mass)
        - bodies.speed;
    let within = |value: f32x8<S>| value.min(bodies.speed).max(0.0);
    within(slowness) * within(hindrance) / (bodies.speed * bodies.speed).max(1e-12)
}

/// Each person's velocity after the step, as in [`plain::integrate`].
#[inline(always)]
fn integrate<S: Simd>(
    model: &SocialForce,
    bodies: &Bodies<S>,
    loads: &Loads<S>,
    dt: f32,
) -> Vectors<S> {
    let mass = model.parameters.mass;
    let relaxation_time = model.parameters.relaxation_time;
    let damping_limit = 0.5 * mass / dt;
    let force = loads.push.plus(loads.drag, damping_limit / loads.damping.max(damping_limit));
    let lack = bodies.heading.times(bodies.speed).minus(bodies.velocity);
    let next = bodies.velocity.plus(lack, dt / relaxation_time).plus(force, dt / mass);
    next.capped((bodies.speed * SPEED_LIMIT_FACTOR).max(PUSHED_SPEED))
}

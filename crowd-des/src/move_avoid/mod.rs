//! The pedestrian of Qiu and Hu, as a movement.

mod choice;
mod giving_way;
mod parameters;
mod stored;

pub(crate) use choice::{Action, Mover, Neighbour};
use choice::{RIGID_RADIUS, SQUEEZE};
use crowd_core::{
    Agent, Batch, Movement, Moves, Purpose, Result, Saved, Status, Vec2, Walker, World,
};
use giving_way::Memo;
pub use parameters::MoveAvoidParameters;
use stored::StoredParameters;

const KIND: &str = "crowd-des/move-avoid";

/// The longest stride that misses no door that a body fits through, in metres.
const SHORT_STRIDE: f32 = 0.2;

/// The distance between centres within which two people step apart, in metres.
const SAME_SPOT: f32 = 0.1;

const PARTING: Purpose = Purpose::new("crowd-des/parting");

/// The pedestrian of Qiu and Hu, who walks at its full speed or stands.
///
/// It sees an ellipse ahead of it. It *moves* along its route until a body or wall in view is too
/// near, and then *avoids* that by turning away. If it foresees a collision on the new course it tries
/// other angles, and if none is free it stands.
#[derive(Clone, Debug)]
pub struct MoveAvoid {
    parameters: MoveAvoidParameters,
    /// The cosine and sine of each angle that a person tries, up to a right angle.
    turns: Vec<Vec2>,
}

impl Default for MoveAvoid {
    fn default() -> Self {
        Self::unchecked(MoveAvoidParameters::default())
    }
}

impl MoveAvoid {
    /// The model with these constants.
    ///
    /// # Errors
    /// If one is out of its range.
    pub fn new(parameters: MoveAvoidParameters) -> Result<Self> {
        parameters.check()?;
        Ok(Self::unchecked(parameters))
    }

    fn unchecked(parameters: MoveAvoidParameters) -> Self {
        let degrees = (1..).map(|count| count as f32 * parameters.turn_angle);
        let radians = degrees.take_while(|&degrees| degrees <= 90.0).map(f32::to_radians);
        let turns = radians.map(|angle| Vec2::new(libm::cosf(angle), libm::sinf(angle)));
        Self { parameters, turns: turns.collect() }
    }

    /// The model's constants.
    pub fn parameters(&self) -> &MoveAvoidParameters {
        &self.parameters
    }

    /// How near another's centre must be to matter.
    fn range(&self, walker: Walker<'_>) -> f32 {
        let gap = self.widest_gap(walker.speed() * walker.dt());
        walker.radius() + walker.world().largest_radius() + gap
    }

    /// A person's own speed, or less where a long stride would carry it past a turn of its route.
    /// It could otherwise pace to and fro in front of a door for ever.
    fn speed(&self, walker: Walker<'_>) -> f32 {
        let heading = walker.heading();
        let overshoots = |stride: f32| {
            let end = walker.position() + heading * stride;
            let onward = walker.route().and_then(|route| route.direction(end));
            onward.is_some_and(|onward| onward.dot(heading) < 0.0)
        };
        let mut speed = walker.speed();
        while speed * walker.dt() > SHORT_STRIDE && overshoots(speed * walker.dt()) {
            speed *= 0.5;
        }
        speed
    }

    /// The direction in which a person steps off a spot that it shares after squeezing past, if it
    /// has to.
    ///
    /// Somebody who is about to stand steps off another who is still. Somebody on its way also steps
    /// off one who has the right of way, or two who dodge alike would stay together.
    fn way_off_another(&self, walker: Walker<'_>, action: Action) -> Option<Vec2> {
        if self.parameters.patience.is_infinite() {
            return None;
        }
        let is_on_its_way = walker.desired_velocity() != Vec2::ZERO;
        let other = walker.neighbours(SAME_SPOT).find(|&other| {
            let is_still = stands(other) || other.velocity() == Vec2::ZERO;
            (action == Action::Stand && is_still) || (is_on_its_way && rank(other) < rank(*walker))
        })?;
        let away = walker.position() - other.position();
        let away =
            if away == Vec2::ZERO { walker.random(PARTING).direction() } else { away.unit() };
        let heading = walker.heading();
        if heading == Vec2::ZERO {
            return Some(away);
        }
        // Somebody who is on its way steps aside, since a step back would undo its squeezing past.
        let aside = heading.left() * heading.cross(away).signum();
        let stride = self.speed(walker) * walker.dt();
        let has_room = |way: &Vec2| {
            walker.world().plan().fits(walker.position() + *way * stride, SQUEEZE * walker.radius())
        };
        [aside, -aside].into_iter().find(has_room)
    }

    /// A person's velocity and memo, or `None` if it has nowhere to go.
    fn decide(&self, walker: Walker<'_>) -> Option<(Vec2, Memo)> {
        let world = walker.world();
        let speed = self.speed(walker);
        if walker.desired_velocity() == Vec2::ZERO {
            return self
                .way_off_another(walker, Action::Stand)
                .map(|way| (way * speed, Memo::default()));
        }
        let impatience = self.impatience_after(
            Memo::of(*walker).impatience,
            walker.velocity().dot(walker.heading()) / speed,
            walker.dt(),
        );
        let (heading, memo) = self.giving_way(walker, impatience);
        if heading == Vec2::ZERO {
            return Some((Vec2::ZERO, memo));
        }
        let at = walker.position();
        let radius = walker.radius();
        let stride = speed * walker.dt();
        let near = walker.neighbours(self.range(walker)).map(|other| {
            let at = other.position();
            let velocity = other.velocity();
            let radius = other.radius();
            let stands = stands(other);
            let has_priority = move || {
                // However impatient, a rigid body does not drive into those who give way.
                let is_spared = walker.radius() >= RIGID_RADIUS && Memo::of(other).is_backing;
                is_spared || rank(other) < rank(*walker)
            };
            (Neighbour { at, velocity, radius, stands }, has_priority)
        });
        let action = self.choose(
            world.plan(),
            Mover { at, heading, speed, radius, stride, impatience: memo.impatience },
            near,
        );
        let way_off = self.way_off_another(walker, action);
        Some((way_off.unwrap_or(action.direction(heading)) * speed, memo))
    }

    fn step(&self, walker: Walker<'_>, index: usize, moves: &mut Moves<'_>) {
        let decision = self.decide(walker);
        let (velocity, memo) = decision.unwrap_or_default();
        moves.walk(index, velocity);
        moves.remember(index, memo.to_bits());
        if decision.is_some() && self.speed(walker) < walker.speed() {
            moves.hold_for(index, walker.dt());
        }
        moves.heed_within(index, if decision.is_some() { self.range(walker) } else { 0.0 });
    }
}

fn stands(agent: Agent<'_>) -> bool {
    agent.status() != Status::Walking || agent.speed() == 0.0
}

/// The key that gives the right of way to its least value: to one who walks, then to the one with
/// less far to go, then to the earlier.
fn rank(agent: Agent<'_>) -> (bool, Option<u32>, u64) {
    let to_go = agent.route().and_then(|route| route.distance(agent.position()));
    (stands(agent), to_go.map(f32::to_bits), agent.id().number())
}

impl Movement for MoveAvoid {
    fn velocity(&self, walker: Walker<'_>) -> Vec2 {
        self.decide(walker).unwrap_or_default().0
    }

    fn move_batch(&self, batch: Batch<'_>, moves: &mut Moves<'_>) {
        batch.walkers().enumerate().for_each(|(index, walker)| self.step(walker, index, moves));
    }

    fn reach(&self, largest_radius: f32) -> f32 {
        2.0 * largest_radius + self.widest_gap(0.0)
    }

    fn preferred_dt(&self) -> f64 {
        0.1
    }

    fn save(&self) -> Result<Saved> {
        Saved::new(KIND, 1, &StoredParameters::from(self.parameters))
    }

    fn restore(&mut self, saved: &Saved, _: &World) -> Result<()> {
        *self = Self::new(saved.read::<StoredParameters>(KIND, 1)?.into())?;
        Ok(())
    }
}

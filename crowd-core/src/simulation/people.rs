//! What the host can do to people between steps.

use super::Simulation;
use crate::agents::{AGENT_LIMIT, VELOCITY_LIMIT};
use crate::parts::Order;
use crate::world::DetourOwner;
use crate::{
    Agent, AgentData, AgentId, Error, EventKind, Goal, Local, Place, Point, Profile, Purpose,
    Result, Segment, Status, Vec2, check_range,
};

const HOST_DRAWS: Purpose = Purpose::new("crowd-core/host");

/// Changing its people between steps. A method that takes an id refuses a stale one with
/// [`Error::UnknownAgent`]. Any fails if it cannot [catch up](Self::catch_up) with a backend.
impl Simulation {
    /// Adds a person, who may overlap others.
    ///
    /// # Errors
    /// If `at` is in a wall or off the plan, the profile is bad, or 50 million are present.
    pub fn add(&mut self, at: impl Into<Point>, profile: &Profile) -> Result<AgentId> {
        self.take_back()?;
        let world = self.world();
        let at = world.plan().admit(at)?;
        let profile = profile.validate(world).map_err(|mut errors| errors.swap_remove(0))?;
        check_range("the number of people", world.agents().len() + 1, 0..=AGENT_LIMIT, "")?;
        let person = profile.draw(world, HOST_DRAWS, [world.counts().spawned, 0]);
        Ok(self.engine.spawn(at, person))
    }

    /// Removes a person, who then counts as removed and not as exited.
    ///
    /// # Errors
    /// If the id is stale.
    pub fn remove(&mut self, id: AgentId) -> Result<()> {
        let row = self.row(id)?;
        self.engine.remove(row);
        Ok(())
    }

    /// Puts a person at `at`, whatever lies in between. For a move that walls stop, see
    /// [`move_by`](Self::move_by).
    ///
    /// Somebody who is taken away from the place where it has arrived walks back, arrives again and
    /// begins any wait anew. Somebody who is taken out of a queue loses its turn.
    ///
    /// # Errors
    /// If the id is stale, or `at` is in a wall or off the plan.
    pub fn set_position(&mut self, id: AgentId, at: impl Into<Point>) -> Result<()> {
        let row = self.row(id)?;
        let to = self.world().plan().admit(at)?;
        self.take_along(row, [Segment::new(to, to)].into_iter());
        Ok(())
    }

    /// Moves an avatar by `step`, in metres, as if that took `seconds`. Walls stop its body, which slides
    /// along them, and people do not. Returns where it then is. Its velocity tells others what to expect.
    ///
    /// Call it at every frame for somebody with [`Goal::Manual`], with a zero step while it stands.
    /// Somebody who is immobilised stays where it is. A body that is in a gap narrower than itself can
    /// move along it and out of it.
    ///
    /// When an avatar comes into an exit, the next step reports [`EventKind::Arrived`], or
    /// [`EventKind::FoundClosed`]. It stays until it is [removed](Self::remove), or is given
    /// [`Goal::NearestExit`] and so leaves.
    ///
    /// # Errors
    /// If the id is stale, the step is NaN or over 100 m, or `seconds` is not from 10⁻⁶ to 10⁹.
    pub fn move_by(&mut self, id: AgentId, step: impl Into<Vec2>, seconds: f64) -> Result<Point> {
        let row = self.row(id)?;
        let step = step.into();
        check_range("a step's length", step.length(), 0.0..=100.0, "m")?;
        check_range("a step's time", seconds, 1e-6..=1e9, "s")?;
        let agent = Agent::new(self.world(), row);
        let plan = self.world().plan().clone();
        let from = agent.live_position();
        if agent.status() == Status::Immobilised {
            return Ok(plan.to_point(from));
        }
        let to = self.take_along(row, plan.guard_body(from, step, agent.radius()));
        self.set_velocity(id, ((to - from) / seconds as f32).capped(0.99 * VELOCITY_LIMIT))?;
        Ok(plan.to_point(to))
    }

    /// Puts a person at the end of `path`, which it returns, and reports the exits that an avatar enters.
    fn take_along(&mut self, row: usize, path: impl Iterator<Item = Segment>) -> Local {
        let world = &mut self.engine.world;
        let agent = Agent::new(world, row);
        let from = agent.live_position();
        let radius = agent.radius();
        let is_avatar = agent.status() == Status::Manual;
        let mut at = from;
        for piece in path {
            let reaches =
                |exit: &Place, path| exit.target.is_reached(world.plan(), path, radius, false);
            for exit in world.exits().take_while(|_| is_avatar) {
                if reaches(exit, piece) && !reaches(exit, Segment::new(at, at)) {
                    let kind =
                        if exit.is_open { EventKind::Arrived } else { EventKind::FoundClosed };
                    let mut event = agent.event(kind(exit.id));
                    event.at = piece.end;
                    self.engine.unreported.push(event);
                }
            }
            at = piece.end;
        }
        world.agents.put(row, at);
        world.reset_stride(row);
        self.engine.reroute_after_move(row, from);
        at
    }

    /// Sets a person's velocity, in m/s. With [`Goal::Manual`] it only tells others what to expect.
    /// Somebody who is immobilised stays at rest.
    ///
    /// # Errors
    /// If the id is stale, or the velocity is NaN or above 1,000 m/s.
    pub fn set_velocity(&mut self, id: AgentId, velocity: impl Into<Vec2>) -> Result<()> {
        let row = self.row(id)?;
        let velocity = velocity.into();
        check_range("velocity", velocity.length(), 0.0..=VELOCITY_LIMIT, "m/s")?;
        if Agent::new(self.world(), row).status() == Status::Immobilised {
            return Ok(());
        }
        let columns = &mut self.engine.world.agents.columns;
        (columns.vx[row], columns.vy[row]) = (velocity.x, velocity.y);
        self.engine.world.wake(row);
        Ok(())
    }

    /// Gives a person a new goal, which ends its journey. The first to head for a place waits for
    /// its route to be built. A path to a point or a person is searched for in the next steps.
    ///
    /// # Errors
    /// If the id is stale, the place or the person to follow is unknown, or a number is NaN.
    pub fn set_goal(&mut self, id: AgentId, goal: Goal) -> Result<()> {
        self.order(id, Order::Goal(goal))
    }

    /// Sets the speed at which a person would like to walk.
    ///
    /// # Errors
    /// If the id is stale, or `speed` is not from 0 to 20 m/s.
    pub fn set_speed(&mut self, id: AgentId, speed: f32) -> Result<()> {
        self.order(id, Order::Speed(speed))
    }

    /// Makes a person stand for this many seconds from now. 0 ends a delay.
    ///
    /// # Errors
    /// If the id is stale, or `seconds` is not from 0 to 10⁹.
    pub fn delay(&mut self, id: AgentId, seconds: f64) -> Result<()> {
        self.order(id, Order::Delay(seconds))
    }

    /// Starts or ends the host's [detour](crate::Orders::set_detour), which prevails over those of behaviours.
    ///
    /// # Errors
    /// If the id is stale, or the direction is NaN.
    pub fn set_detour(&mut self, id: AgentId, direction: Option<Vec2>) -> Result<()> {
        self.order(id, Order::Detour(DetourOwner::HOST, direction))
    }

    /// Stops a person for good, where it stands.
    ///
    /// # Errors
    /// If the id is stale.
    pub fn immobilise(&mut self, id: AgentId) -> Result<()> {
        let row = self.row(id)?;
        self.engine.immobilise(row);
        Ok(())
    }

    /// Keeps a `T` for each person from now on, and borrows the column, in the order of the rows.
    pub fn attach<T: AgentData>(&mut self) -> &mut [T] {
        self.engine.world.agents.attach::<T>()
    }

    /// Borrows one person's `T`, which is [attached](Self::attach) if it is new.
    ///
    /// # Errors
    /// If the id is stale.
    pub fn data_mut<T: AgentData>(&mut self, id: AgentId) -> Result<&mut T> {
        self.catch_up()?;
        let row = self.world().agents().row(id).ok_or(Error::UnknownAgent { id })?;
        Ok(&mut self.attach()[row])
    }

    /// The row of somebody who is to be changed.
    fn row(&mut self, id: AgentId) -> Result<usize> {
        self.take_back()?;
        self.world().agents().row(id).ok_or(Error::UnknownAgent { id })
    }

    fn order(&mut self, id: AgentId, order: Order) -> Result<()> {
        let row = self.row(id)?;
        self.engine.obey(row, order)
    }
}

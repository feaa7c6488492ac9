//! What the host can do to places, walls and sources between steps.

use super::Simulation;
use crate::place::Role;
use crate::systems::blockages::{BlockageId, Blockages};
use crate::{Error, Notice, ObstacleId, PlaceId, Polygon, Result, Stop};

/// Changing its places between steps.
impl Simulation {
    /// Adds a place that people can be sent to with [`Goal::To`](crate::Goal::To).
    ///
    /// # Errors
    /// If the name is taken, the area is off the plan, or there are 2²⁰ places already.
    pub fn add_place(&mut self, name: &str, area: &Polygon) -> Result<PlaceId> {
        self.take_back()?;
        self.engine.add_place(name, &Stop::new(area.clone()), Role::Stop)
    }

    /// Gives an exit, door or stop a new area. It keeps its id, name, counts and timed changes, and
    /// everybody knows at once where it is.
    ///
    /// Those who are bound for it turn to the new area, and a queue keeps its order. Somebody who has
    /// arrived and is left outside walks there, arrives again and begins any wait anew. A closed door takes
    /// its wall along, as an [obstacle](Self::add_obstacle) that everybody knows of.
    ///
    /// The routes to the place are built anew. For a target that moves in every frame,
    /// [`Goal::Point`](crate::Goal::Point) and [`Goal::Follow`](crate::Goal::Follow) cost far less.
    ///
    /// # Errors
    /// If the id is stale or unknown, or the area is off the plan.
    pub fn move_place(&mut self, place: PlaceId, area: &Polygon) -> Result<()> {
        self.world().validate_place(place)?;
        let region = self.world().routes.bare_plan().validate_area(area)?;
        self.take_back()?;
        self.engine.move_place(place, region);
        Ok(())
    }

    /// Removes an exit, door or stop. Its name is free again, its id is stale, and its timed changes
    /// are cancelled. A closed door gives its ground back.
    ///
    /// Those whose goal it was take the nearest exit if it was an exit, and otherwise stand. A journey
    /// takes another stop of a choice, or leaves the visit out. The next step reports
    /// [`EventKind::PlaceRemoved`](crate::EventKind::PlaceRemoved) for each of these people. A source
    /// shares the place's weight among its other goals.
    ///
    /// ```
    /// # use crowd_core::{Error, Goal, Polygon, Profile, Simulation};
    /// # fn rally(simulation: &mut Simulation) -> crowd_core::Result<()> {
    /// let flag = simulation.add_place("flag", &Polygon::rectangle(4.0, 4.0, 6.0, 6.0)?)?;
    /// let soldier = simulation.add([1.0, 1.0], &Profile::new().goal(Goal::To(flag)))?;
    /// simulation.move_place(flag, &Polygon::rectangle(8.0, 4.0, 10.0, 6.0)?)?;
    ///
    /// simulation.remove_place(flag)?;
    /// assert_eq!(simulation.world().agent(soldier).unwrap().goal(), Goal::Stand);
    /// assert!(matches!(simulation.remove_place(flag), Err(Error::RemovedPlace { .. })));
    /// # Ok(())
    /// # }
    /// ```
    ///
    /// # Errors
    /// If the id is stale or unknown.
    pub fn remove_place(&mut self, place: PlaceId) -> Result<()> {
        self.world().validate_place(place)?;
        self.take_back()?;
        self.engine.remove_place(place);
        Ok(())
    }

    /// Opens an exit or door. Everybody knows at once.
    ///
    /// # Errors
    /// If `place` is not one of this simulation's exits or doors.
    pub fn open(&mut self, place: PlaceId) -> Result<()> {
        let id = BlockageId::of(self.world().validate_place(place)?)?;
        self.change(|blockages| blockages.unblock(id))?;
        Ok(())
    }

    /// Closes an exit or door. A closed door is an [obstacle](Self::add_obstacle).
    ///
    /// # Errors
    /// If `place` is not one of this simulation's exits or doors.
    pub fn close(&mut self, place: PlaceId, notice: Notice) -> Result<()> {
        let place = self.world().validate_place(place)?;
        let id = BlockageId::of(place)?;
        let region = place.region().clone();
        self.change(|blockages| blockages.block(id, &region, notice))?;
        Ok(())
    }

    /// Takes `area` from the walkable ground, and brings the walls and routes up to date. A plan that
    /// was made from cells loses every cell that `area` reaches into.
    ///
    /// Anybody in it is put on the nearest ground with room that it could have walked to, with
    /// [`EventKind::Displaced`](crate::EventKind::Displaced). If there is none within 3.5 m, it is
    /// immobilised where it stands.
    ///
    /// # Errors
    /// If the area is off the plan.
    pub fn add_obstacle(&mut self, area: &Polygon, notice: Notice) -> Result<ObstacleId> {
        let region = self.world().routes.bare_plan().validate_area(area)?;
        self.take_back()?;
        let id = self.engine.systems.blockages.new_obstacle();
        self.change(|blockages| blockages.block(BlockageId::Obstacle(id), &region, notice))?;
        Ok(id)
    }

    /// Gives an obstacle's ground back. Everybody knows at once.
    ///
    /// # Errors
    /// If it has been removed already.
    pub fn remove_obstacle(&mut self, id: ObstacleId) -> Result<()> {
        self.change(|blockages| blockages.unblock(BlockageId::Obstacle(id)))?
            .then_some(())
            .ok_or(Error::UnknownObstacle)
    }

    /// Sets a source's rate from now on, in place of any later ones. Sources count from 0.
    ///
    /// # Errors
    /// If there is no such source, or the rate is not from 0 to a million.
    pub fn set_rate(&mut self, source: usize, per_minute: f64) -> Result<()> {
        self.take_back()?;
        let now = self.world().time();
        self.engine.systems.sources.set_rate(source, now, per_minute)
    }

    /// Changes the blockages, and the world with them. `change` and this return whether anything has changed.
    fn change(&mut self, change: impl FnOnce(&mut Blockages) -> bool) -> Result<bool> {
        self.take_back()?;
        let has_changed = change(&mut self.engine.systems.blockages);
        if has_changed {
            self.engine.apply_blockages();
        }
        Ok(has_changed)
    }
}

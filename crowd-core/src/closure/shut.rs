//! Opens and shuts things. The changes take effect together, at [`World::settle_closures`].

use std::sync::Arc;

use super::{Closure, Notice, ObstacleId, Shut};
use crate::place::Role;
use crate::target::Target;
use crate::{Error, Event, PlaceId, Region, Result, World};

impl World {
    /// What closing a place would shut.
    pub(crate) fn closable(&self, id: PlaceId) -> Result<Shut> {
        let place = self.admit_place(id)?;
        match place.role {
            Role::Exit => Ok(Shut::Exit(id)),
            Role::Door => Ok(Shut::Door(id)),
            Role::Stop => Err(Error::CannotClose { name: place.name.clone() }),
        }
    }

    pub(crate) fn new_obstacle(&mut self) -> ObstacleId {
        self.closures.obstacles_added += 1;
        ObstacleId(self.closures.obstacles_added)
    }

    /// Shuts something, or announces what is shut already. Returns whether that changes anything.
    pub(crate) fn shut(&mut self, what: Shut, region: &Region, notice: Notice) -> bool {
        if let Some(index) = self.closures.list.iter().position(|closure| closure.what == what) {
            return notice == Notice::AtOnce && self.announce(index);
        }
        let secret = if notice == Notice::AtOnce { 0 } else { self.free_secret() };
        let blocks = (!matches!(what, Shut::Exit(_))).then(|| region.clone());
        self.closures.is_stale |= blocks.is_some();
        self.closures.list.push(Closure { what, blocks, secret });
        self.show(what, false, secret != 0);
        true
    }

    /// Returns whether it was shut.
    pub(crate) fn reopen(&mut self, what: Shut) -> bool {
        let Some(index) = self.closures.list.iter().position(|closure| closure.what == what) else {
            return false;
        };
        self.announce(index);
        self.closures.is_stale |= self.closures.list.remove(index).blocks.is_some();
        self.show(what, true, true);
        true
    }

    fn show(&mut self, what: Shut, is_open: bool, seems_open: bool) {
        if let Shut::Exit(id) | Shut::Door(id) = what {
            let place = &mut self.places[id.index()];
            (place.is_open, place.seems_open) = (is_open, seems_open);
        }
    }

    /// Makes a closure known to all, and frees its bit. Returns whether it was a secret.
    fn announce(&mut self, index: usize) -> bool {
        let closure = &mut self.closures.list[index];
        let (what, secret) = (closure.what, std::mem::take(&mut closure.secret));
        self.closures.is_stale |= secret != 0 && closure.blocks.is_some();
        self.closures.knowledge.iter_mut().for_each(|known| *known &= !secret);
        if self.closures.list.iter().all(|closure| closure.secret == 0) {
            self.closures.knowledge.clear();
        }
        self.show(what, false, false);
        secret != 0
    }

    fn free_secret(&mut self) -> u64 {
        let taken = |world: &Self| world.closures.secrets(true) | world.closures.secrets(false);
        if taken(self) == u64::MAX
            && let Some(oldest) = self.closures.list.iter().position(|closure| closure.secret != 0)
        {
            self.announce(oldest);
        }
        1 << taken(self).trailing_ones()
    }

    /// Brings the walls, the routes and everybody's way up to date.
    pub(crate) fn settle_closures(&mut self, events: &mut Vec<Event>) {
        if std::mem::take(&mut self.closures.is_stale) {
            (0..self.agents.len()).for_each(|row| self.halt(row));
            let before = self.plan().clone();
            self.routes.restart(self.closures.plan_with(|_, _| true), self.closures.secrets(true));
            self.closures.rebuilds += 1;
            for place in &mut self.places {
                place.target =
                    Arc::new(Target::on(&self.routes.setting.plan, place.region().clone()));
            }
            self.displace(&before, events);
            self.build_routes_for_all();
        } else {
            self.routes.refresh_nearest(&self.places);
        }
        self.reconsider_all();
    }
}

//! The trait for rules that choose a person's exit.

use std::any::Any;

use smallvec::SmallVec;

use crate::world::Router;
use crate::{Agent, Error, PlaceId, Result, Saved, World};

/// Chooses the exit for a person who wants to leave and has no exit of its own that serves.
///
/// That is somebody with [`Goal::NearestExit`](crate::Goal::NearestExit), or somebody whose own exit
/// is closed or cut off as far as it knows. The rule is asked, on one thread, whenever such a person's
/// route is worked out: when it enters or gets its goal, when its delay or detour ends, when it finds
/// something closed, and when exits, walls or costs change. The default is
/// [`StockExitChoice`](crate::StockExitChoice).
///
/// ```
/// use crowd_core::{Evacuee, ExitChoice, PlaceId};
///
/// /// People leave by the entrance that they know, unless it is over 40 m away.
/// struct Familiar;
///
/// impl ExitChoice for Familiar {
///     fn choose(&mut self, person: &mut Evacuee<'_>) -> Option<PlaceId> {
///         let entrance = person.world().place("main entrance")?.id();
///         (person.distance(entrance)? <= 40.0).then_some(entrance)
///     }
/// }
/// ```
pub trait ExitChoice: Any + Send {
    /// Names the exit that the person heads for, or gives `None` for the nearest on foot.
    ///
    /// Name an exit that has a [`distance`](Evacuee::distance). With any other place, the person waits
    /// with [`Status::NoRoute`](crate::Status::NoRoute) until the rule is next asked.
    fn choose(&mut self, person: &mut Evacuee<'_>) -> Option<PlaceId>;

    /// The seconds, from 0.01 to 10⁹, after which everybody who is on the way out is asked again.
    /// A rule that weighs queues needs that. By default people are not asked again without a cause.
    ///
    /// It is read once, after [`prepare`](Self::prepare) and [`restore`](Self::restore).
    fn interval(&self) -> Option<f64> {
        None
    }

    /// Whether the rule may now name an exit for somebody who has found none closed. While it may not,
    /// a [`Backend`](crate::Backend) lets people in and ends their delays without the engine, which is
    /// quicker. By default it may.
    fn is_active(&self, world: &World) -> bool {
        let _ = world;
        true
    }

    /// Checks the rule against the world. It is called once, when the places are there.
    ///
    /// # Errors
    /// If a parameter is out of range, or the rule cannot work in this world.
    fn prepare(&mut self, world: &World) -> Result<()> {
        let _ = world;
        Ok(())
    }

    /// Gives the rule's state for a [checkpoint](crate::Checkpoint), or [`Saved::stateless`].
    ///
    /// # Errors
    /// By default always, so that no state is lost unnoticed.
    fn save(&self) -> Result<Saved> {
        let part = format!("the exit choice `{}`", std::any::type_name::<Self>());
        Err(Error::unsaved(part, "ExitChoice::save"))
    }

    /// Takes back what [`save`](Self::save) gave. The rule has been prepared for `world`.
    ///
    /// # Errors
    /// If the state is damaged. By default, if there is any.
    fn restore(&mut self, saved: &Saved, world: &World) -> Result<()> {
        let _ = world;
        saved.expect_stateless()
    }
}

/// Lets a rule be chosen at run time.
impl ExitChoice for Box<dyn ExitChoice> {
    fn choose(&mut self, person: &mut Evacuee<'_>) -> Option<PlaceId> {
        (**self).choose(person)
    }

    fn interval(&self) -> Option<f64> {
        (**self).interval()
    }

    fn is_active(&self, world: &World) -> bool {
        (**self).is_active(world)
    }

    fn prepare(&mut self, world: &World) -> Result<()> {
        (**self).prepare(world)
    }

    fn save(&self) -> Result<Saved> {
        (**self).save()
    }

    fn restore(&mut self, saved: &Saved, world: &World) -> Result<()> {
        (**self).restore(saved, world)
    }
}

/// A person who is choosing an exit, with what it knows of the exits.
#[derive(Debug)]
pub struct Evacuee<'a> {
    router: Router<'a>,
    row: usize,
}

impl<'a> Evacuee<'a> {
    pub(crate) fn new(router: Router<'a>, row: usize) -> Self {
        Self { router, row }
    }

    /// The person who is choosing. [`Agent::chosen_exit`] gives its last choice.
    pub fn agent(&self) -> Agent<'_> {
        Agent::new(&self.router, self.row)
    }

    /// The world that the person is in.
    pub fn world(&self) -> &World {
        &self.router
    }

    /// The exits that the person believes to be open, in the order in which they were added.
    ///
    /// The list borrows nothing, so [`distance`](Self::distance) can be asked in a loop over it.
    pub fn exits(&self) -> impl ExactSizeIterator<Item = PlaceId> + use<> {
        let places = self.world().exits().map(|place| place.id());
        let exits: SmallVec<[_; 16]> = places.filter(|&id| self.is_open_exit(id)).collect();
        exits.into_iter()
    }

    /// How far the person has to walk to an exit by the way that it knows, in metres weighted by the
    /// routes' costs. `None` if it knows no way, or if `exit` is not one of its [`exits`](Self::exits).
    ///
    /// The first call for each exit and size of body builds a route over the whole plan.
    pub fn distance(&mut self, exit: PlaceId) -> Option<f32> {
        self.is_open_exit(exit).then(|| self.router.distance_to(self.row, exit))?
    }

    /// How many exits the person has chosen so far: 0 before its first choice, and one more for each
    /// change of mind, up to 255. Changes after it has found an exit closed do not count.
    pub fn choices(&self) -> u32 {
        self.world().agents.record(self.row).exit_choices.into()
    }

    /// Whether the person knows of a closed exit whose closure has not been announced.
    pub fn has_found_exit_closed(&self) -> bool {
        self.agent().has_found_exit_closed()
    }

    fn is_open_exit(&self, id: PlaceId) -> bool {
        self.world().place_by_id(id).is_some_and(|place| {
            place.is_exit()
                && place.seems_open()
                && !place.unannounced.is_some_and(|fact| self.agent().knows(fact))
        })
    }
}

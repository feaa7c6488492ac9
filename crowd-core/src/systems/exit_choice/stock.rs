//! The default rule for choosing an exit. It uses only what a user's rule can use.

use serde::{Deserialize, Serialize};

use crate::{Error, Evacuee, ExitChoice, Goal, PlaceId, Purpose, Result, Saved, World};

pub(crate) const STOCK_KIND: &str = "crowd-core/exit choice";

/// With more open exits than this, a route to each would cost too much, so people take the nearest.
const COMPARED_EXIT_LIMIT: usize = 16;
/// Each change of mind multiplies by this what another exit may cost at most, which ends dithering.
const SWITCH_RELUCTANCE: f32 = 0.65;
/// What each person who has lately switched to an exit adds to its cost for the next, in metres.
const SWITCH_PENALTY_M: f32 = 0.6;
/// The seconds in which that penalty fades by a factor of e, as the jam's own cost takes over.
const SWITCH_PENALTY_DECAY_S: f32 = 10.0;

const SWITCH_MARGINS: Purpose = Purpose::new("crowd-core/loyalty");
const SECOND_CHOICES: Purpose = Purpose::new("crowd-core/second choice");

/// Which exit a person tries after it has found its own closed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum SecondChoice {
    /// Any other that it has a way to, each as likely, as in Karmakharm, Richmond and Romano (2010).
    #[default]
    Random,
    /// The nearest on foot.
    Nearest,
}

/// The default [`ExitChoice`]: people take the exit that is nearest on foot.
///
/// Somebody who has found an exit closed keeps to its last choice while that serves, and otherwise
/// makes a [`SecondChoice`]. While a movement asks for [loyalty](crate::Commands::set_loyalty), people
/// keep their exits until another is clearly cheaper.
#[derive(Clone, Debug, Default)]
pub struct StockExitChoice {
    second_choice: SecondChoice,
    /// By place: how many have lately switched to it, less those who have switched away. Costs do not
    /// show these people yet, and without them a whole crowd would turn to an exit that looks idle.
    recent_switches: Vec<f32>,
    /// The time to which `recent_switches` has faded.
    faded_at: f64,
}

/// The stored form of a [`StockExitChoice`]. It is frozen.
#[derive(Serialize, Deserialize)]
pub(crate) struct StoredStockChoice {
    pub(crate) second_choice: SecondChoice,
    pub(crate) recent_switches: Vec<f32>,
    pub(crate) faded_at: f64,
}

impl StockExitChoice {
    /// Makes the rule with this second choice.
    pub fn new(second_choice: SecondChoice) -> Self {
        Self { second_choice, ..Self::default() }
    }

    fn choose_after_closure(&self, person: &mut Evacuee<'_>) -> Option<PlaceId> {
        let last = person.agent().chosen_exit().filter(|&exit| person.distance(exit).is_some());
        if last.is_some() || self.second_choice == SecondChoice::Nearest {
            return last;
        }
        let mut stream = person.agent().random(SECOND_CHOICES).key(person.world().steps());
        let mut exits = Vec::from_iter(person.exits());
        // Exits are drawn one by one, so that only the routes that are tried get built.
        let mut draws = std::iter::from_fn(|| {
            (!exits.is_empty()).then(|| exits.swap_remove(stream.below(exits.len())))
        });
        draws.find(|&exit| person.distance(exit).is_some())
    }

    fn choose_loyally(&mut self, person: &mut Evacuee<'_>) -> Option<PlaceId> {
        let exits = person.exits();
        if !(2..=COMPARED_EXIT_LIMIT).contains(&exits.len()) {
            return None;
        }
        self.fade(person.world());
        let last = person.agent().chosen_exit();
        // Margins differ from person to person, so that a crowd does not turn all at once.
        let draw = person.agent().random(SWITCH_MARGINS).uniform() as f32;
        let switch_margin = 2.0 * person.world().loyalty() * draw;
        let discount =
            (1..person.choices()).fold(1.0 - switch_margin, |share, _| share * SWITCH_RELUCTANCE);
        let cost = |exit: PlaceId| {
            let distance = person.distance(exit)?;
            let penalty = SWITCH_PENALTY_M * self.recent_switches[exit.index()].max(0.0);
            Some((if last == Some(exit) { distance * discount } else { distance + penalty }, exit))
        };
        let cheaper = |best: (f32, _), next: (f32, _)| if best.0 <= next.0 { best } else { next };
        let (_, exit) = exits.filter_map(cost).reduce(cheaper)?;
        if let Some(last) = last {
            self.recent_switches[last.index()] -= 1.0;
            self.recent_switches[exit.index()] += 1.0;
        }
        Some(exit)
    }

    fn fade(&mut self, world: &World) {
        self.recent_switches.resize(world.places().len(), 0.0);
        if world.time() > self.faded_at {
            let kept = libm::expf((self.faded_at - world.time()) as f32 / SWITCH_PENALTY_DECAY_S);
            world.exits().for_each(|exit| self.recent_switches[exit.id().index()] *= kept);
            self.faded_at = world.time();
        }
    }
}

impl ExitChoice for StockExitChoice {
    fn choose(&mut self, person: &mut Evacuee<'_>) -> Option<PlaceId> {
        if person.has_found_exit_closed() {
            self.choose_after_closure(person)
        } else if self.is_active(person.world()) && person.agent().goal() == Goal::NearestExit {
            self.choose_loyally(person)
        } else {
            None
        }
    }

    fn is_active(&self, world: &World) -> bool {
        world.loyalty() > 0.0
    }

    fn save(&self) -> Result<Saved> {
        let stored = StoredStockChoice {
            second_choice: self.second_choice,
            recent_switches: self.recent_switches.clone(),
            faded_at: self.faded_at,
        };
        Saved::new(STOCK_KIND, 1, &stored)
    }

    fn restore(&mut self, saved: &Saved, _: &World) -> Result<()> {
        let stored: StoredStockChoice = saved.read(STOCK_KIND, 1)?;
        if !stored.recent_switches.iter().all(|count| count.is_finite()) {
            return Err(Error::damaged("choices of exit"));
        }
        self.second_choice = stored.second_choice;
        self.recent_switches = stored.recent_switches;
        self.faded_at = stored.faded_at;
        Ok(())
    }
}

//! The parts that a simulation is built or restored with.

use std::any::Any;

use crate::engine::DynBehaviour;
use crate::{
    Backend, Clock, ExitChoice, FixedClock, Movement, Navigator, SavedData, StockExitChoice,
};

pub(crate) struct Parts {
    pub(crate) navigator: Box<dyn Navigator>,
    pub(crate) movement: Box<dyn Movement>,
    pub(crate) clock: Box<dyn Clock>,
    pub(crate) exit_choice: Box<dyn ExitChoice>,
    pub(crate) backend: Option<Box<dyn Backend>>,
    pub(crate) behaviours: Vec<Box<dyn DynBehaviour>>,
    pub(crate) saved_data: Vec<SavedData>,
}

impl Parts {
    pub(crate) fn new(navigator: impl Navigator, movement: impl Movement) -> Self {
        Self {
            navigator: Box::new(navigator),
            movement: Box::new(movement),
            clock: Box::new(FixedClock::default()),
            exit_choice: Box::new(StockExitChoice::default()),
            backend: None,
            behaviours: Vec::new(),
            saved_data: Vec::new(),
        }
    }
}

/// Boxes a rule, unless it is a box already. The host can then get it back by its own type.
pub(crate) fn boxed_exit_choice<E: ExitChoice>(rule: E) -> Box<dyn ExitChoice> {
    let mut rule = Some(rule);
    let boxed = (&mut rule as &mut dyn Any).downcast_mut::<Option<Box<dyn ExitChoice>>>();
    boxed.and_then(Option::take).unwrap_or_else(|| Box::new(rule.expect("it was not taken")))
}

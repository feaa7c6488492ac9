//! The parts that a simulation is built or restored with.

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

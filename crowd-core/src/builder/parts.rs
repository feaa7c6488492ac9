//! The parts that a simulation is built or restored with.

use crate::engine::Decider;
use crate::{Backend, Clock, FixedClock, Movement, Navigator, SavedData};

pub(crate) struct Parts {
    pub(crate) navigator: Box<dyn Navigator>,
    pub(crate) movement: Box<dyn Movement>,
    pub(crate) clock: Box<dyn Clock>,
    pub(crate) backend: Option<Box<dyn Backend>>,
    pub(crate) deciders: Vec<Box<dyn Decider>>,
    pub(crate) saved_data: Vec<SavedData>,
}

impl Parts {
    pub(crate) fn new(navigator: impl Navigator, movement: impl Movement) -> Self {
        Self {
            navigator: Box::new(navigator),
            movement: Box::new(movement),
            clock: Box::new(FixedClock::default()),
            backend: None,
            deciders: Vec::new(),
            saved_data: Vec::new(),
        }
    }
}

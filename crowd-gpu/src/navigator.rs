//! Puts the device's floods in the place of the wavefront and backflow navigators.

use std::any::Any;
use std::sync::{Arc, OnceLock};

use crowd_core::{Destination, Local, Navigator, Route, Saved, Vec2};
use crowd_fields::{Backflow, Wavefront};

use crate::{Error, Gpu};

/// Any other navigator is returned as it is, and runs on the CPU.
pub(crate) fn on_device(
    navigator: Box<dyn Navigator>,
    gpu: &Gpu,
    failure: &Arc<OnceLock<Error>>,
) -> Box<dyn Navigator> {
    let mut inner: &dyn Any = &*navigator;
    while let Some(boxed) = inner.downcast_ref::<Box<dyn Navigator>>() {
        inner = &**boxed;
    }
    let backflow = inner.downcast_ref::<Backflow>().copied();
    if backflow.is_none() && !inner.is::<Wavefront>() {
        return navigator;
    }
    Box::new(Flooder { original: navigator, gpu: gpu.clone(), backflow, failure: failure.clone() })
}

struct Flooder {
    original: Box<dyn Navigator>,
    gpu: Gpu,
    backflow: Option<Backflow>,
    failure: Arc<OnceLock<Error>>,
}

impl Navigator for Flooder {
    fn route(&self, destination: &Destination) -> Arc<dyn Route> {
        let field = match self.backflow {
            Some(backflow) => self.gpu.backflow(backflow, destination),
            None => self.gpu.wavefront(destination),
        };
        match field {
            Ok(field) => Arc::new(field),
            Err(error) => {
                _ = self.failure.set(error);
                Arc::new(Unbuilt)
            }
        }
    }

    fn save(&self) -> crowd_core::Result<Saved> {
        self.original.save()
    }
}

/// Nobody walks it: the next load fails.
struct Unbuilt;

impl Route for Unbuilt {
    fn direction(&self, _: Local) -> Option<Vec2> {
        None
    }

    fn distance(&self, _: Local) -> Option<f32> {
        None
    }
}

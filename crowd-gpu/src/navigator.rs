//! Replaces the wavefront and backflow navigators with floods on the device.

use std::any::Any;
use std::sync::{Arc, OnceLock};

use crowd_core::{Destination, Local, Navigator, Route, Saved, Vec2};
use crowd_fields::{Backflow, Wavefront};

use crate::{Error, Gpu};

/// Wraps a wavefront or backflow navigator. Any other is returned as it is, and runs on the CPU.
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
    Box::new(DeviceNavigator {
        original: navigator,
        gpu: gpu.clone(),
        backflow,
        failure: failure.clone(),
    })
}

struct DeviceNavigator {
    original: Box<dyn Navigator>,
    gpu: Gpu,
    backflow: Option<Backflow>,
    failure: Arc<OnceLock<Error>>,
}

impl Navigator for DeviceNavigator {
    fn route(&self, destination: &Destination) -> Arc<dyn Route> {
        let field = match self.backflow {
            Some(backflow) => self.gpu.backflow(backflow, destination),
            None => self.gpu.wavefront(destination),
        };
        match field {
            Ok(field) => Arc::new(field),
            Err(error) => {
                _ = self.failure.set(error);
                Arc::new(FailedRoute)
            }
        }
    }

    fn route_bytes(&self, destination: &Destination) -> Option<u64> {
        self.original.route_bytes(destination)
    }

    fn save(&self) -> crowd_core::Result<Saved> {
        self.original.save()
    }
}

/// Stands in for a field that could not be built. Nobody follows it, since the next load fails.
struct FailedRoute;

impl Route for FailedRoute {
    fn direction(&self, _: Local) -> Option<Vec2> {
        None
    }

    fn distance(&self, _: Local) -> Option<f32> {
        None
    }
}

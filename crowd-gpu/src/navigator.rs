//! Gives the stock navigators the forms that suit the device.

use std::any::Any;
use std::sync::{Arc, OnceLock};

use crowd_core::{Destination, Local, Navigator, Plan, Route, Saved, Vec2};
use crowd_fields::{Backflow, Eikonal, Wavefront};

use crate::{Error, Gpu};

/// Wraps a navigator that builds fields. Any other is returned as it is, and runs on the CPU.
pub(crate) fn on_device(
    navigator: Box<dyn Navigator>,
    gpu: &Gpu,
    failure: &Arc<OnceLock<Error>>,
) -> Box<dyn Navigator> {
    let mut inner: &dyn Any = &*navigator;
    while let Some(boxed) = inner.downcast_ref::<Box<dyn Navigator>>() {
        inner = &**boxed;
    }
    if let Some(eikonal) = inner.downcast_ref::<Eikonal>() {
        return Box::new(TabledEikonal { given: eikonal.clone(), used: eikonal.clone() });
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

/// The device reads a route at the centres of the plan's cells. A route on the mesh can lead through
/// gaps that coarse cells miss, so on those the route is marched.
struct TabledEikonal {
    given: Eikonal,
    used: Eikonal,
}

impl Navigator for TabledEikonal {
    fn prepare(&mut self, plan: &Plan) -> crowd_core::Result<()> {
        if plan.raster().cell_size() > Plan::DEFAULT_CELL_SIZE as f32 {
            self.used = self.given.clone().marching();
        }
        self.used.prepare(plan)
    }

    fn route(&self, destination: &Destination) -> Arc<dyn Route> {
        self.used.route(destination)
    }

    fn route_bytes(&self, destination: &Destination) -> Option<u64> {
        self.used.route_bytes(destination)
    }

    fn save(&self) -> crowd_core::Result<Saved> {
        self.given.save()
    }
}

/// Floods on the device, in place of a wavefront or backflow navigator.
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

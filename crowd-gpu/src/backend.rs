//! The backend that a simulation is given.

use std::any::Any;
use std::fmt;
use std::sync::{Arc, OnceLock};

use crowd_core::backend::{Progress, Report, Scene, Step};
use crowd_core::{Backend, Movement, Navigator, Plan, World};
use crowd_layers::{Form, Layered};

use crate::atlas::Atlas;
use crate::buffers::Buffers;
use crate::cooling::Cooldown;
use crate::layout::HOST_VALUES;
use crate::load::{Upload, check_layers};
use crate::model::{Kind, Model, steering_layers};
use crate::people::read_report;
use crate::program::{Program, Role, Shader};
use crate::run::{Loaded, Runner};
use crate::usage::Timer;
use crate::{Error, Gpu, People, Result, Usage, navigator};

/// A backend that runs a simulation's steps on a GPU.
///
/// Give it to [`SimulationBuilder::backend`](crowd_core::SimulationBuilder::backend), and reach it
/// later with [`Simulation::backend`](crowd_core::Simulation::backend).
///
/// A run repeats exactly on one device and driver, however often the crowd is read back.
///
/// ```no_run
/// let mut backend = crowd_gpu::GpuBackend::new()?
///     .with_force("wind", "fn wind(person: Person) -> vec2f { return vec2f(value(0), 0.0); }")?;
/// backend.set_values(&[40.0])?;
/// # Ok::<(), crowd_gpu::Error>(())
/// ```
pub struct GpuBackend {
    gpu: Gpu,
    shaders: Vec<Shader>,
    buffers: Buffers,
    atlas: Atlas,
    runner: Runner,
    program: Option<Program>,
    loaded: Option<Loaded>,
    /// Why a field could not be built. Navigators cannot fail, so the next load reports it.
    field_failure: Arc<OnceLock<Error>>,
}

impl GpuBackend {
    /// Creates a backend on a [new](Gpu::new) device.
    ///
    /// # Errors
    /// As for [`Gpu::new`] and [`on`](Self::on).
    pub fn new() -> Result<Self> {
        Self::on(&Gpu::new()?)
    }

    /// Creates a backend on a device that others may use too.
    ///
    /// # Errors
    /// If the device is lost or out of memory.
    pub fn on(gpu: &Gpu) -> Result<Self> {
        let (buffers, atlas) = gpu.checked(|| Ok((Buffers::new(gpu)?, Atlas::new(gpu)?)))?;
        Ok(Self {
            gpu: gpu.clone(),
            shaders: Vec::new(),
            buffers,
            atlas,
            runner: Runner::default(),
            program: None,
            loaded: None,
            field_failure: Arc::default(),
        })
    }

    /// Adds a force on each person, in newtons. `wgsl` defines `fn name(person: Person) -> vec2f`.
    ///
    /// The velocity model has no forces, and takes 160 N for a drift of 1 m/s. A force that is NaN or
    /// infinite counts as none. Whatever it is, nobody passes through a wall. Layered movement
    /// refuses forces when the simulation is built.
    ///
    /// | a shader can use | which is |
    /// | --- | --- |
    /// | `Person` | `position` (local), `velocity` and `heading` as `vec2f`; `radius` and `speed` as `f32`; the low half of its `number` as `u32` |
    /// | `Spot` | the `person`, the spot's `position`, and the `step` to it, both `vec2f` |
    /// | `origin()` | the `vec2f` to add to a position for the plan's own coordinates; at UTM northings it is good to 0.5 m |
    /// | `time()` | the time at the step's start, in seconds |
    /// | `value(index)` | one of the host's [values](Self::set_values) |
    /// | `near(position)` | a `Near` with a `count` of people: all within the movement's reach, and some others |
    /// | `neighbour(near, index)` | one of those, with no heading; it may be the person itself |
    /// | `sees(a, b)` | whether no wall lies between two positions |
    ///
    /// Units are metres and seconds. Counts and indices are `u32`, and one that is out of range gives any
    /// value. Other fields and the structs' constructors may change in any release. These names, WGSL's
    /// own and those that start with `crowd_` are taken.
    ///
    /// # Errors
    /// If the source does not compile, is over a megabyte, or declares a name that is taken.
    pub fn with_force(self, name: &str, wgsl: &str) -> Result<Self> {
        self.with_shader(Role::Force, name, wgsl)
    }

    /// Adds a [layer](crowd_layers::Layer), after the movement's own. `wgsl` defines
    /// `fn name(spot: Spot) -> f32`, with what a [force](Self::with_force) can use.
    ///
    /// The function's value is clamped to between 0 and 1, and NaN counts as 0. A continuous
    /// movement is then [steered](crowd_layers::Steered).
    ///
    /// # Errors
    /// As for a force.
    pub fn with_layer(self, name: &str, wgsl: &str) -> Result<Self> {
        self.with_shader(Role::Layer, name, wgsl)
    }

    fn with_shader(mut self, role: Role, name: &str, wgsl: &str) -> Result<Self> {
        self.shaders.push(Shader::new(&self.gpu, (role, name, wgsl), &self.shaders)?);
        Ok(self)
    }

    /// Times each pass, for [`Usage::passes`]. The host then waits for every submission.
    ///
    /// # Errors
    /// If the device has no timestamps.
    pub fn timed(mut self) -> Result<Self> {
        self.runner.timer = Some(Timer::new(&self.gpu)?);
        Ok(self)
    }

    /// Sets the values that the host's shaders read with `value(index)`, from the next step on.
    /// There are 64, and all are 0 at first. A shorter slice sets only the first ones.
    ///
    /// # Errors
    /// If there are more than 64, or the device is lost.
    pub fn set_values(&mut self, values: &[f32]) -> Result<()> {
        if values.len() > HOST_VALUES as usize {
            return Err(Error::TooManyValues { given: values.len(), most: HOST_VALUES as usize });
        }
        let write = || Ok(self.gpu.write(&self.buffers.setup, 0, values));
        self.runner.usage.uploaded += self.gpu.checked(write)?;
        Ok(())
    }

    /// The device that the backend runs on.
    pub fn gpu(&self) -> &Gpu {
        &self.gpu
    }

    /// The people's buffer on the device, to draw from. The host's changes show after the next
    /// step.
    pub fn people(&self) -> People<'_> {
        let rows = self.loaded.as_ref().map_or(0, Loaded::rows);
        People { present: &self.buffers.present, state: &self.buffers.state, rows }
    }

    /// Counts of what the backend has asked of the device so far.
    pub fn usage(&self) -> Usage {
        Usage { memory: self.buffers.bytes(&self.atlas.buffer), ..self.runner.usage.clone() }
    }

    /// Uploads a scene. The caller must have opened the device's error scopes.
    fn load_checked(&mut self, scene: &Scene<'_>) -> Result<()> {
        let gpu = &self.gpu;
        let model = Model::of(scene.movement())?;
        let Some(program) = &mut self.program else { return Err(unready()) };
        self.atlas.begin_load();
        // Pieces that are no longer used may be all that stands in the way, so try again without
        // them.
        let upload = match Upload::new(gpu, scene, model, &mut self.atlas) {
            Err(Error::TooLarge { .. }) if self.atlas.idle_words() > 0 => {
                self.atlas.clear();
                Upload::new(gpu, scene, model, &mut self.atlas)
            }
            upload => upload,
        }?;
        if upload.has_newcomers() {
            program.expect_newcomers(gpu, model.is_cellular())?;
        }
        let (loaded, bytes) = upload.write(gpu, program, &mut self.buffers, &self.atlas)?;
        // A run that resumes from a checkpoint brings the cells that its time gap keeps empty.
        if let (Kind::Layered(layered), 0) = (model.kind, self.runner.usage.loads) {
            let (grid, range) = self.buffers.stamps();
            let trails = layered.trails();
            if !trails.cooling.is_empty() || !trails.maybe_left.is_empty() {
                let cells = (range.end - range.start) as usize / 4;
                let (cooling, stamps) = Cooldown::of(trails, cells, scene.world().steps() as u32);
                self.runner.cooling = cooling;
                self.runner.usage.uploaded += gpu.write(grid, range.start, &stamps);
            }
        }
        self.runner.usage.loads += 1;
        self.runner.usage.uploaded += bytes + std::mem::take(&mut self.atlas.uploaded);
        self.loaded = Some(loaded);
        Ok(())
    }
}

fn unready() -> Error {
    Error::Driver { message: "the backend was asked to work before it had a crowd".into() }
}

impl Backend for GpuBackend {
    fn prepare(&mut self, plan: &Plan, movement: &mut dyn Movement) -> crowd_core::Result<()> {
        if Model::of(movement)?.is_cellular() {
            movement.prepare(plan)?;
        } else if let Some(layers) = steering_layers(movement) {
            layers.prepare(plan)?;
        }
        let model = Model::of(movement)?;
        check_layers(model, plan)?;
        self.program = Some(Program::new(&self.gpu, model, &self.shaders)?);
        let is_software = self.gpu.device().adapter_info().device_type == wgpu::DeviceType::Cpu;
        self.runner.is_stock_software = is_software && self.shaders.is_empty();
        Ok(())
    }

    fn replan(&mut self, plan: &Plan, movement: &mut dyn Movement) {
        self.atlas.clear();
        if Model::of(movement).is_ok_and(Model::is_cellular) {
            movement.replan(plan);
        } else if let Some(layers) = steering_layers(movement) {
            layers.replan(plan);
        }
    }

    fn navigator(&mut self, navigator: Box<dyn Navigator>) -> Box<dyn Navigator> {
        navigator::on_device(navigator, &self.gpu, &self.field_failure)
    }

    fn quiet_until(&self, world: &World, movement: &dyn Movement) -> f64 {
        if self.loaded.as_ref().is_some_and(|loaded| loaded.summary.traps_newcomers) {
            return 0.0;
        }
        let layers = Model::of(movement).ok().and_then(|model| model.layers);
        let forms = layers.into_iter().flat_map(|layers| layers.forms(world.plan()));
        forms.fold(f64::INFINITY, |time, (_, form, _)| match form {
            Form::Ground(ground) => time.min(ground.update_by),
            _ => time,
        })
    }

    fn load(&mut self, scene: &Scene<'_>) -> crowd_core::Result<()> {
        self.loaded = None;
        if let Some(error) = self.field_failure.get() {
            return Err(error.clone().into());
        }
        let outcome = self.gpu.clone().checked(|| self.load_checked(scene));
        Ok(outcome.inspect_err(|_| self.atlas.clear())?)
    }

    fn run(&mut self, steps: &[Step]) -> crowd_core::Result<Progress> {
        let (program, loaded) =
            self.program.as_ref().zip(self.loaded.as_mut()).ok_or_else(unready)?;
        let parts = (&self.gpu, program, &self.buffers);
        Ok(self.gpu.checked(|| self.runner.run(parts, loaded, steps))?)
    }

    fn fetch(&mut self, report: &mut Report) -> crowd_core::Result<()> {
        let seen = &mut self.loaded.as_mut().ok_or_else(unready)?.seen;
        self.runner.usage.read_back +=
            self.gpu.checked(|| read_report(&self.gpu, &self.buffers, seen, report))?;
        Ok(())
    }

    fn store(&mut self, world: &World, movement: &mut dyn Movement) -> crowd_core::Result<()> {
        let Some(layered) = (movement as &mut dyn Any).downcast_mut::<Layered>() else {
            return Ok(());
        };
        let stamps = self.gpu.checked(|| self.gpu.read(&[self.buffers.stamps()]))?;
        self.runner.usage.read_back += 4 * stamps.len() as u64;
        layered.set_trails(self.runner.cooling.trails(&stamps, world.steps() as u32))
    }
}

impl fmt::Debug for GpuBackend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("GpuBackend").field("gpu", &self.gpu).finish_non_exhaustive()
    }
}

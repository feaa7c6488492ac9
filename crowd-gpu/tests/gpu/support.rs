use std::io::Write;
use std::sync::OnceLock;

use crowd_core::{Plan, Polygon, Simulation, SimulationBuilder, World};
use crowd_fields::{Eikonal, SocialForce, Velocity};
use crowd_gpu::{Gpu, GpuBackend, Usage, wgpu};
use crowd_layers::{Layered, Layers, Steered};
use crowd_mdp::Planner;

pub(crate) const MOVEMENTS: [&str; 3] = ["velocity", "social force", "layered"];

pub(crate) fn device_with(limits: wgpu::Limits) -> Option<(wgpu::Device, wgpu::Queue)> {
    static ADAPTER: OnceLock<Option<wgpu::Adapter>> = OnceLock::new();
    let adapter = ADAPTER.get_or_init(|| {
        let descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
        pollster::block_on(wgpu::Instance::new(descriptor).request_adapter(&Default::default()))
            .ok()
    });
    let Some(adapter) = adapter else {
        assert!(std::env::var("CROWD_GPU").as_deref() != Ok("required"), "there is no GPU adapter");
        let test = std::thread::current().name().unwrap_or_default().to_owned();
        // Not `eprintln!`, which the harness would swallow.
        _ = writeln!(std::io::stderr(), "skipped: {test} needs a GPU adapter");
        return None;
    };
    let descriptor = wgpu::DeviceDescriptor { required_limits: limits, ..Default::default() };
    Some(pollster::block_on(adapter.request_device(&descriptor)).unwrap())
}

pub(crate) fn gpu_with(limits: wgpu::Limits) -> Option<Gpu> {
    device_with(limits).map(|(device, queue)| Gpu::with_device(device, queue).unwrap())
}

pub(crate) fn shared_gpu() -> Option<Gpu> {
    static GPU: OnceLock<Option<Gpu>> = OnceLock::new();
    let mut is_first = false;
    let gpu = GPU.get_or_init(|| {
        is_first = true;
        gpu_with(wgpu::Limits::default())
    });
    gpu.clone().or_else(|| if is_first { None } else { gpu_with(wgpu::Limits::default()) })
}

pub(crate) fn rectangle(x_min: f64, y_min: f64, x_max: f64, y_max: f64) -> Polygon {
    Polygon::rectangle(x_min, y_min, x_max, y_max).unwrap()
}

pub(crate) fn hall(width: f64, height: f64) -> Plan {
    Plan::new([rectangle(0.0, 0.0, width, height)]).unwrap()
}

/// 24 m by 16 m, with a slanted pillar, and a wall 2 cm thick that has a gap of 1.6 m.
pub(crate) fn cluttered() -> Plan {
    let wall = |from, to| [[14.0, from], [14.02, from], [14.02, to], [14.0, to]];
    let holes =
        [wall(-1.0, 7.2), wall(8.8, 17.0), [[5.0, 5.0], [7.5, 6.0], [7.0, 9.0], [4.5, 8.0]]];
    let room = rectangle(0.0, 0.0, 24.0, 16.0);
    Plan::new([holes.into_iter().fold(room, |room, hole| room.with_hole(hole).unwrap())]).unwrap()
}

/// With the navigator that suits the movement, and whatever `add` adds to its layers.
pub(crate) fn moving(
    movement: &str,
    plan: Plan,
    add: impl FnOnce(Layers) -> Layers,
) -> SimulationBuilder {
    if movement == "layered" {
        return Simulation::builder(
            plan,
            Planner::default(),
            Layered::new(add(Layers::standard())),
        );
    }
    let (builder, layers) =
        (Simulation::builder(plan, Eikonal::default(), Velocity::default()), add(Layers::empty()));
    let is_steered = layers.names().next().is_some();
    match (movement, is_steered) {
        ("velocity", false) => builder,
        ("velocity", true) => builder.movement(Steered::new(Velocity::default(), layers)),
        (_, false) => builder.movement(SocialForce::default()),
        (_, true) => builder.movement(Steered::new(SocialForce::default(), layers)),
    }
}

pub(crate) fn plain(movement: &str, plan: Plan) -> SimulationBuilder {
    moving(movement, plan, |layers| layers)
}

pub(crate) fn on(gpu: &Gpu, builder: SimulationBuilder) -> Simulation {
    builder.backend(GpuBackend::on(gpu).unwrap()).build().unwrap()
}

/// The same simulation on the CPU and on the GPU.
pub(crate) fn both(gpu: &Gpu, builder: impl Fn() -> SimulationBuilder) -> [Simulation; 2] {
    [builder().build().unwrap(), on(gpu, builder())]
}

pub(crate) fn usage(simulation: &Simulation) -> Usage {
    simulation.backend::<GpuBackend>().unwrap().usage()
}

pub(crate) fn assert_nobody_is_lost(world: &World) {
    let counts = world.counts();
    assert_eq!(counts.spawned, counts.exited + counts.present + counts.removed);
    assert_eq!(counts.exited, world.places().iter().map(|place| place.exited()).sum());
    for agent in world.people() {
        assert!(world.plan().contains(agent.position()), "{agent:?} is in a wall");
    }
}

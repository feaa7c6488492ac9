//! What cannot run is refused by name, with what to do.

use crowd_core::{Clock, Engine, Group, Movement, Profile, SimulationBuilder, Vec2, Walker};
use crowd_fields::{Backflow, Velocity};
use crowd_gpu::{Error, Gpu, GpuBackend, wgpu};
use crowd_layers::{Layered, Occupancy, Spot, Steered};

use crate::support::*;

struct Ghost;

impl Movement for Ghost {
    fn velocity(&self, walker: Walker<'_>) -> Vec2 {
        walker.desired_velocity()
    }
}

struct Wayward;

impl Clock for Wayward {
    fn advance(&mut self, engine: &mut Engine) -> crowd_core::Result<()> {
        engine.advance_to(engine.world().time() * 1.1 + 0.1)
    }
}

fn refusal(gpu: &Gpu, builder: SimulationBuilder) -> crowd_core::Error {
    builder.backend(GpuBackend::on(gpu).unwrap()).build().unwrap_err()
}

#[test]
fn parts_that_need_the_cpu() {
    let (gpu, room) = (gpu!(), || hall(8.0, 8.0));
    let cases = [
        (plain("velocity", room()).movement(Ghost), "Ghost` cannot run"),
        (
            plain("velocity", room()).movement(Steered::new(Ghost, crowd_layers::Layers::empty())),
            "Ghost` cannot run",
        ),
        (
            moving("layered", room(), |layers| layers.with("wet", |_: Spot<'_>| 0.5)),
            "\"wet\" cannot run",
        ),
        (
            moving("velocity", room(), |layers| layers.with("crowd", Occupancy::default())),
            "leave it out",
        ),
    ];
    for (builder, expected) in cases {
        let error = refusal(&gpu, builder);
        assert!(matches!(Error::within(&error), Some(Error::Unsupported { .. })), "{error}");
        assert!(error.to_string().contains(expected), "{error}");
    }
    assert!(
        refusal(&gpu, plain("velocity", room()).clock(Wayward))
            .to_string()
            .contains("only on the CPU")
    );

    let force = "fn wind(person: Person) -> vec2f { return vec2f(); }";
    let mut backend = GpuBackend::on(&gpu).unwrap().with_force("wind", force).unwrap();
    assert!(matches!(backend.set_values(&[0.0; 65]), Err(Error::TooManyValues { .. })));
    let error = plain("layered", room()).backend(backend).build().unwrap_err();
    assert!(error.to_string().contains("the force \"wind\""), "{error}");
    assert!(matches!(GpuBackend::on(&gpu).unwrap().timed(), Err(Error::Unsupported { .. })));
}

#[test]
fn a_layer_in_rust_that_comes_mid_run_stops_the_run_until_it_is_removed() {
    let gpu = gpu!();
    let builder = || {
        plain("layered", hall(20.0, 8.0))
            .exit("east", rectangle(19.0, 0.0, 20.0, 8.0))
            .group(Group::anywhere(50))
    };
    let [mut cpu, mut device] = both(&gpu, builder);
    device.run_ahead(20).unwrap();
    device
        .movement_mut::<Layered>()
        .unwrap()
        .layers_mut()
        .insert("wet", |_: Spot<'_>| 0.5)
        .unwrap();
    for _ in 0..2 {
        assert!(device.step().unwrap_err().to_string().contains("\"wet\""));
        assert_eq!(device.world().steps(), 20);
    }
    device.movement_mut::<Layered>().unwrap().layers_mut().remove("wet");
    device.run_until(6.0).unwrap();
    cpu.run_until(6.0).unwrap();
    assert_eq!(device.world().state_hash(), cpu.world().state_hash());
}

#[test]
fn a_crowd_or_a_plan_past_the_devices_limits() {
    let limits = wgpu::Limits { max_storage_buffer_binding_size: 48 * 1024, ..Default::default() };
    let Some(gpu) = gpu_with(limits) else { return };
    let plan = || crowd_core::Plan::with_cell_size([rectangle(0.0, 0.0, 30.0, 30.0)], 0.5).unwrap();
    let crowd = |count| plain("velocity", plan()).group(Group::anywhere(count));
    let error = refusal(&gpu, crowd(1025));
    assert!(
        matches!(
            Error::within(&error),
            Some(Error::TooManyPeople { people: 1025, most: 1024, .. })
        ),
        "{error}"
    );

    let mut simulation = on(&gpu, crowd(1024));
    simulation.step().unwrap();
    let extra = simulation.add([5.0, 5.0], &Profile::new()).unwrap();
    assert!(matches!(
        Error::within(&simulation.step().unwrap_err()),
        Some(Error::TooManyPeople { .. })
    ));
    simulation.remove(extra).unwrap();
    simulation.step().unwrap();
    assert_eq!((simulation.world().steps(), simulation.world().counts().present), (2, 1024));

    let flooded =
        crowd_core::Simulation::builder(hall(30.0, 30.0), Backflow::default(), Velocity::default());
    for builder in
        [flooded, plain("layered", hall(30.0, 30.0)), plain("velocity", hall(300.0, 30.0))]
    {
        let error = refusal(
            &gpu,
            builder.exit("out", rectangle(0.0, 0.0, 1.0, 1.0)).group(Group::anywhere(5)),
        );
        assert!(matches!(Error::within(&error), Some(Error::TooLarge { .. })), "{error}");
    }
}

#[test]
fn a_weak_device() {
    let Some((device, queue)) = device_with(wgpu::Limits::downlevel_defaults()) else { return };
    let error = Gpu::with_device(device, queue).unwrap_err();
    assert!(matches!(
        error,
        Error::WeakDevice { limit: "max_storage_buffers_per_shader_stage", .. }
    ));
}

#[test]
fn a_lost_device_leaves_the_world_as_it_was_last_read() {
    let Some(hosts) = gpu_with(wgpu::Limits::default()) else { return };
    for gpu in [hosts, Gpu::new().unwrap()] {
        let mut simulation = on(&gpu, plain("velocity", hall(9.0, 9.0)).group(Group::anywhere(20)));
        simulation.run_until(1.0).unwrap();
        let hash = simulation.world().state_hash();
        simulation.run_ahead(5).unwrap();
        gpu.device().destroy();
        let anybody = simulation.world().people().next().unwrap().id();
        let errors = [
            simulation.catch_up(),
            simulation.step(),
            simulation.run_until(9.0),
            simulation.remove(anybody),
        ];
        for error in errors.map(Result::unwrap_err) {
            assert!(matches!(Error::within(&error), Some(Error::Lost { .. })), "{error}");
        }
        assert_eq!(simulation.world().state_hash(), hash);
        let anew = GpuBackend::on(&gpu).map_err(crowd_core::Error::from);
        let error = anew
            .and_then(|backend| plain("layered", hall(9.0, 9.0)).backend(backend).build())
            .unwrap_err();
        assert!(matches!(Error::within(&error), Some(Error::Lost { .. })), "{error}");
    }
}

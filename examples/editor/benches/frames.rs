//! The time to draw a crowd, with its upload, until the device has finished.

use std::sync::Arc;
use std::time::Instant;

use crowd_editor::render::{Camera, Renderer};
use crowd_editor::session::{Crowd, Scenery, View};
use crowd_gpu::{Gpu, wgpu};
use crowd_scenario::ScenarioFile;
use glam::{DVec2, Vec2};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let gpu = Gpu::new()?;
    println!(
        "{}, 1000 by 760 pixels; the median of 21 frames, in ms",
        gpu.device().adapter_info().name
    );
    println!("| people | plan | 3D, all in view | 3D, among them |");
    for people in [0, 10_000, 100_000] {
        let side = f64::from(people).sqrt().max(100.0).round();
        let text = format!(
            "room = [{{ area = [0, 0, {side}, {side}] }}]\nexit = [{{ area = [0, 0, 1, 9] }}]\ngroup = [{{ count = {people} }}]"
        );
        let mut scenario = ScenarioFile::new("hall", text).load()?;
        scenario.simulation.run_until(1.0)?;
        let mut view = View { scenery: Some(Arc::new(Scenery::of(&scenario))), ..View::default() };
        let mut renderer = Renderer::new(&gpu);
        let mut plan = Camera { size: Vec2::new(1000.0, 760.0), ..Camera::default() };
        plan.fit(DVec2::ZERO, DVec2::splat(side));
        let far = Camera { orbit: Some([0.35, 0.75]), ..plan };
        print!("| {people} |");
        for camera in [plan, far, Camera { span: 15.0, ..far }] {
            let mut times = Vec::new();
            for _ in 0..21 {
                view.crowd = Some(Crowd::of(&scenario.simulation));
                let started = Instant::now();
                renderer.draw(&view, &camera, 1.0);
                gpu.device().poll(wgpu::PollType::wait_indefinitely())?;
                times.push(started.elapsed());
            }
            times.sort();
            print!(" {:.0} |", times[10].as_secs_f64() * 1e3);
        }
        println!();
    }
    Ok(())
}

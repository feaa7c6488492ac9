//! Trajectories and pictures of a run whose every position is known.

use std::sync::Arc;

use crowd_core::*;
use crowd_io::{Tracks, TrajectoryWriter};

struct East;

impl Navigator for East {
    fn route(&self, _: &Destination) -> Arc<dyn Route> {
        Arc::new(East)
    }
}

impl Route for East {
    fn direction(&self, _: Local) -> Option<Vec2> {
        Some(Vec2::new(1.0, 0.0))
    }
    fn distance(&self, _: Local) -> Option<f32> {
        None
    }
}

impl Movement for East {
    fn velocity(&self, walker: Walker<'_>) -> Vec2 {
        walker.desired_velocity()
    }
}

/// People who walk east at 1 m/s in steps of 0.25 s, in a hall from (−10, −5) to (10, 5).
fn walking(positions: &[[f64; 2]]) -> Simulation {
    let plan = Plan::new([Polygon::rectangle(-10.0, -5.0, 10.0, 5.0).unwrap()]).unwrap();
    Simulation::builder(plan, East, East)
        .clock(FixedClock::new(0.25))
        .exit("east", Polygon::rectangle(9.0, -5.0, 10.0, 5.0).unwrap())
        .group(Group::at(positions.iter().copied()).profile(Profile::new().speed(1.0)))
        .build()
        .unwrap()
}

fn trajectories(mut simulation: Simulation, fps: f64, run: impl FnOnce(&mut Simulation)) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("trajectories.txt");
    simulation.add_observer(TrajectoryWriter::create(&path, fps).unwrap());
    run(&mut simulation);
    assert!(!path.exists());
    simulation.take_observer::<TrajectoryWriter>().unwrap().finish().unwrap();
    std::fs::read_to_string(path).unwrap()
}

#[test]
fn frames_between_steps_are_interpolated_and_ordered_by_id() {
    let text = trajectories(walking(&[[-0.2, 3.0], [-8.0, -4.05]]), 10.0, |simulation| {
        simulation.run_until(0.5).unwrap()
    });
    let mut expected = "# framerate: 10\n# id frame x/m y/m\n".to_owned();
    for frame in 0..=5 {
        let tenths = |start: i32| f64::from(start + frame) / 10.0;
        expected +=
            &format!("1 {frame} {:.4} 3.0000\n2 {frame} {:.4} -4.0500\n", tenths(-2), tenths(-80));
    }
    assert_eq!(text, expected);
}

#[test]
fn the_first_frames_may_be_empty() {
    let text = trajectories(walking(&[]), 2.0, |simulation| {
        (0..3).for_each(|_| simulation.step().unwrap());
        simulation.add([1.0, 1.0], &Profile::new().speed(1.0)).unwrap();
        simulation.step().unwrap();
    });
    assert_eq!(text, "# framerate: 2\n# id frame x/m y/m\n1 2 1.2500 1.0000\n");
}

#[test]
fn an_unfinished_file_leaves_the_old_one_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("trajectories.txt");
    std::fs::write(&path, "old").unwrap();
    walking(&[[0.0, 0.0]]).add_observer(TrajectoryWriter::create(&path, 10.0).unwrap());
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    assert!(TrajectoryWriter::create(&path, f64::NAN).is_err());
    assert!(TrajectoryWriter::create(path.join("deeper"), 10.0).is_err());
}

#[test]
fn the_picture_shows_the_track_the_exit_and_who_is_left() {
    let mut simulation = walking(&[[-5.0, 2.5]]);
    simulation.add_observer(Tracks::new(simulation.world().plan(), 5.0).unwrap());
    simulation.run_until(10.0).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("tracks.png");
    simulation.observer::<Tracks>().unwrap().save(simulation.world(), &path).unwrap();
    let picture = image::open(path).unwrap().into_rgb8();
    let at = |x: f64, y: f64| {
        picture.get_pixel((800.0 + 78.8 * x) as u32, (406.0 - 78.8 * y) as u32).0.map(i32::from)
    };
    let ([red, _, blue], [exit_red, exit_green, _]) = (at(0.0, 2.5), at(9.5, 0.0));
    assert!(blue > red + 30 && exit_green > exit_red + 50);
    assert_eq!((at(0.0, -2.5), at(5.0, 2.5)), ([255; 3], [20; 3]));
}

#[test]
fn a_gif_shows_the_walker_where_it_is() {
    use image::AnimationDecoder;

    let (mut simulation, folder) = (walking(&[[-5.0, 2.5]]), tempfile::tempdir().unwrap());
    let path = folder.path().join("run.gif");
    simulation
        .add_observer(crowd_io::GifWriter::create(&path, simulation.world().plan(), 20.0).unwrap());
    simulation.run_until(10.0).unwrap();
    simulation.take_observer::<crowd_io::GifWriter>().unwrap().finish().unwrap();
    let decoder =
        image::codecs::gif::GifDecoder::new(std::io::Cursor::new(std::fs::read(path).unwrap()));
    let frames = decoder.unwrap().into_frames().collect_frames().unwrap();
    let at =
        |frame: usize, x: f64| frames[frame].buffer().get_pixel((400.0 + 38.8 * x) as u32, 109).0;
    assert_eq!(
        (frames.len(), at(4, -1.0), at(5, -1.0), at(5, 0.0)),
        (11, [35, 95, 200, 255], [255; 4], [35, 95, 200, 255])
    );
}

#[test]
fn a_report_of_a_long_run_of_10_000_stays_under_20_mb() {
    let (mut simulation, folder) =
        (walking(&vec![[-5.0, 2.5]; 10_000]), tempfile::tempdir().unwrap());
    for id in Vec::from_iter(simulation.world().people().map(|agent| agent.id())) {
        simulation.set_speed(id, 0.01).unwrap();
    }
    simulation.add_observer(crowd_io::Report::new("<b>", simulation.world().plan()));
    // By then the replay is as full as it gets, for the third time.
    simulation.run_until(158.0).unwrap();
    let (path, nothing) =
        (folder.path().join("report.html"), measure::Measurements::new(1.0).unwrap());
    simulation
        .observer::<crowd_io::Report>()
        .unwrap()
        .save(simulation.world(), &nothing, &path)
        .unwrap();
    let page = std::fs::read_to_string(path).unwrap();
    assert!((12_000_000..20_000_000).contains(&page.len()) && page.contains("a frame every 0.8 s"));
    assert!(page.contains("<h1>&lt;b&gt;</h1>") && page.contains("10000 in all"));
}

//! Recorded trajectories and height maps.

use std::io::Write;

use crowd_core::measure::{Egress, LineFlow, Measurements};
use crowd_io::{Recording, TrajectoryReader, Unit, read_heights};

const METRES: &str = "# framerate: 2\n# id frame x/m y/m\n1 0 -1 0\n1 1 1 0\n2 0 -3 0\n2 4 1 0\n";

/// The times of crossing x = 0, and of leaving.
fn times(recording: &Recording) -> (Vec<f64>, Vec<f64>) {
    let line = LineFlow::new([0.0, -1.0], [0.0, 1.0]).unwrap();
    let mut measurements =
        Measurements::new(recording.fps()).unwrap().with("", line).with("", Egress::default());
    recording.play(&mut measurements).unwrap();
    let crossings =
        measurements.get::<LineFlow>("").unwrap().crossings().iter().map(|crossing| crossing.time);
    (crossings.collect(), measurements.get::<Egress>("").unwrap().times().collect())
}

#[test]
fn every_form_of_one_recording_measures_alike() {
    let bare = "2\t4\t100\t0\t170\r\n\r\n1 1 1e2 0 170\r\n2 0 -300 0 170\r\n1 0 -100 0 170";
    let folder = tempfile::tempdir().unwrap();
    let mut zipped = flate2::write::GzEncoder::new(
        std::fs::File::create(folder.path().join("a.gz")).unwrap(),
        Default::default(),
    );
    zipped.write_all(METRES.as_bytes()).unwrap();
    zipped.finish().unwrap();
    let recordings = [
        TrajectoryReader::new().parse(METRES),
        TrajectoryReader::new().parse(&format!("# body heights are in cm\n{METRES}")),
        TrajectoryReader::new().read(folder.path().join("a.gz")),
        TrajectoryReader::new().fps(2.0).unit(Unit::Centimetres).parse(bare),
        TrajectoryReader::new()
            .parse(&format!("#Framerate: 2.00 fps\n#X,Y,Z: the coordinates (in cm)\n{bare}")),
    ];
    for recording in recordings {
        assert_eq!(times(&recording.unwrap()), (vec![0.25, 1.5], vec![0.5]));
    }
}

#[test]
fn a_bad_recording_is_refused_with_its_cause() {
    let cases = [
        ("# framerate: 2\n", "", "no header gives the frame rate"),
        ("x/m y/m", "x y", "no header gives the unit"),
        ("framerate: 2", "framerate: 0", "fps is 0"),
        ("1 1 1 0", "1 1 1,5 0", "line 4: x must be a number with a decimal point, not \"1,5\""),
        ("1 1 1 0", "1 1 nan 0", "line 4: x must be a number"),
        ("1 1 1 0", "1,1,1,0", "line 4: a row must be `id frame x y`"),
        ("1 1 1 0", "1 -1 1 0", "line 4: the frame must be a whole number"),
        ("1 1 1 0", "1 0 1 0", "person 1 is twice in frame 0"),
        ("1 1 1 0", "1 18446744073709551615 1 0", "the span is"),
        ("1 1 1 0", "# x/cm", "line 4: the unit is Centimetres here, but was given as Metres"),
    ];
    for (from, to, cause) in cases {
        let error =
            TrajectoryReader::new().parse(&METRES.replace(from, to)).unwrap_err().to_string();
        assert!(error.starts_with(cause), "{error}");
    }
}

#[test]
fn a_height_map_has_its_first_row_at_the_top() {
    let (folder, text) = (
        tempfile::tempdir().unwrap(),
        "NCOLS 3\nnrows 2\nxllcenter 11\nyllcorner 20\ncellsize 2\nNODATA_value -9999\n1 2 3\n4 -9999\n6.5\n",
    );
    let read = |text: &str| {
        std::fs::write(folder.path().join("h.asc"), text).unwrap();
        read_heights(folder.path().join("h.asc"))
    };
    let grid = read(text).unwrap();
    assert_eq!(read(&text.replace("-9999", "NaN")).unwrap(), grid);
    assert_eq!(
        [[10.1, 23.9], [13.0, 21.0], [15.9, 20.1], [9.9, 21.0]].map(|at| grid.at(at).copied()),
        [Some(1.0), Some(0.0), Some(6.5), None]
    );
    for (from, to, cause) in [
        ("6.5", "", "there are 5 values"),
        ("6.5", "6,5", "h.asc:9: \"6,5\" is not a number"),
        ("cellsize 2", "", "needs `cellsize`"),
        ("nrows 2", "nrows 1e12", "nrows is"),
    ] {
        let error = read(&text.replace(from, to)).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

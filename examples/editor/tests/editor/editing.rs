use std::fs;

use crowd_editor::document::{Contents, Document, Form, Kind, Reading};
use crowd_scenario::ScenarioFile;

fn opened(path: &std::path::Path) -> Document {
    Document::new(Contents::open(path, &Reading::default()).unwrap().0)
}

fn drawn() -> Document {
    let mut document = Document::default();
    let shapes = [
        (Kind::Room, Form::Rectangle, vec![[10.0, 6.0], [0.0, 0.0]]),
        (Kind::Room, Form::Polygon, vec![[10.0, 0.0], [14.0, 3.0], [10.0, 6.0]]),
        (Kind::Wall, Form::Line, vec![[5.0, 1.0], [5.0, 3.8]]),
        (Kind::Exit, Form::Rectangle, vec![[12.0, 2.5], [13.0, 3.5]]),
        (Kind::Group, Form::Rectangle, vec![[0.0, 0.0], [4.0, 5.0]]),
    ];
    for (kind, form, corners) in shapes {
        document.add(kind, form, corners);
        document.end_gesture();
    }
    document
}

#[test]
fn a_drawing_runs_and_opens_again_as_it_was() {
    let mut document = drawn();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("s.toml");
    assert!(
        document.is_unsaved()
            && document.save(&path.join("deeper")).is_err()
            && document.is_unsaved()
    );
    document.save(&path).unwrap();
    let mut scenario = ScenarioFile::read(&path).unwrap().check().unwrap();
    scenario.simulation.run_until(60.0).unwrap();
    let world = scenario.simulation.world();
    assert!(
        (world.plan().area() - (60.0 + 12.0 - 0.6)).abs() < 1e-4 && world.counts().exited == 20
    );
    let again = opened(&path);
    assert_eq!(
        (again.text(), again.shapes(), document.is_unsaved()),
        (document.text(), document.shapes(), false)
    );
    document.undo();
    assert!(document.is_unsaved() && document.path() == Some(&*path));
}

#[test]
fn a_drag_is_undone_as_one_and_can_be_redone() {
    let mut document = drawn();
    let before = document.text().to_owned();
    let wall = document.shape_at([5.05, 2.0], 0.1).unwrap().clone();
    (1..=10).for_each(|step| document.reshape(&wall.clone().moved([0.1 * f64::from(step), 0.0])));
    document.end_gesture();
    let room = document.shape((Kind::Room, 0)).unwrap().clone();
    document.reshape(&room.with_corner((0, 3), [-2.0, 7.0]));
    let after = document.text().to_owned();
    assert!(
        after.contains("line = [6, 1, 6, 3.8]") && after.contains("area = [-2, 0, 10, 7]"),
        "{after}"
    );
    (0..2).for_each(|_| document.undo());
    assert_eq!(document.text(), before);
    (0..9).for_each(|_| document.undo());
    assert_eq!(document.text(), "");
    (0..9).for_each(|_| document.redo());
    assert_eq!(document.text(), after);
    document.replace(Contents::bundled());
    document.undo();
    assert_eq!(document.text(), after);
}

#[test]
fn comments_other_keys_and_other_files_are_kept() {
    let text = "# Ours.\nplan.file = 'p.wkt'\nexit = [{ area = [0, 0, 1, 1] }]\n\n[[group]]\ncount = 3 # Few.\narea = [2, 2, 4, 4]\ndelay = { min = 0, max = 1 }\n";
    let [here, there] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    fs::write(here.path().join("s.toml"), text).unwrap();
    fs::write(here.path().join("p.wkt"), "POLYGON ((0 0, 9 0, 9 9, 0 9))").unwrap();
    let mut document = opened(&here.path().join("s.toml"));
    document.set_property((Kind::Group, 0), "count", Some(5.into()));
    document.save(&here.path().join("s.toml")).unwrap();
    assert_eq!(fs::read_to_string(here.path().join("s.toml")).unwrap(), text.replace("= 3", "= 5"));

    document.add(Kind::Exit, Form::Rectangle, vec![[8.0, 8.0], [9.0, 9.0]]);
    document.add(Kind::Wall, Form::Rectangle, vec![[5.0, 5.0], [7.0, 6.0]]);
    document.remove((Kind::Exit, 0));
    document.save(&there.path().join("s.toml")).unwrap();
    let moved = ScenarioFile::read(there.path().join("s.toml")).unwrap().load().unwrap().simulation;
    assert_eq!(
        (
            moved.world().plan().area(),
            moved.world().places()[0].name(),
            moved.world().places().len()
        ),
        (79.0, "exit 2", 1)
    );
}

#[test]
fn a_fault_is_traced_to_its_shape() {
    let mut document = drawn();
    let stray = document.add(Kind::Exit, Form::Rectangle, vec![[30.0, 0.0], [31.0, 1.0]]);
    let knot = document.add(
        Kind::Wall,
        Form::Polygon,
        vec![[1.0, 1.0], [2.0, 2.0], [2.0, 1.0], [1.0, 2.0]],
    );
    let faults = document.file().load().unwrap_err();
    let lines = document.lines_of_shapes();
    let blamed = Vec::from_iter(
        faults
            .all()
            .iter()
            .map(|fault| lines.iter().find(|own| Some(own.0) == fault.line()).unwrap().1),
    );
    assert!(blamed.len() == 2 && blamed.contains(&stray) && blamed.contains(&knot), "{faults}");
    assert!(document.file().plan().is_some());
}

#[test]
fn a_plan_opens_as_shapes_with_its_exits_and_people() {
    let folder = tempfile::tempdir().unwrap();
    let plan = r#"{"type": "FeatureCollection", "features": [
        {"type": "Polygon", "coordinates": [[[200, 0], [212, 0], [212, 8], [200, 8]], [[205, 3], [206, 3], [206, 5], [205, 5]]]},
        {"type": "LineString", "properties": {"role": "exit"}, "coordinates": [[212, 3], [212, 5]]},
        {"type": "Polygon", "properties": {"role": "start", "count": 5}, "coordinates": [[[200, 0], [202, 0], [202, 2], [200, 2]]]}]}"#;
    fs::write(folder.path().join("p.geojson"), plan).unwrap();
    let document = opened(&folder.path().join("p.geojson"));
    assert!(document.shapes().iter().map(|shape| shape.id.0).eq([
        Kind::Room,
        Kind::Wall,
        Kind::Exit,
        Kind::Group
    ]));
    let simulation = document.file().load().unwrap().simulation;
    assert_eq!((simulation.world().plan().area(), simulation.world().counts().present), (94.0, 5));
}

#[test]
fn a_drawing_opens_with_the_layers_and_unit_that_are_given() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("p.dxf");
    let mut reading = Reading { unit: Some(crowd_io::Unit::Centimetres), ..Reading::default() };
    fs::write(
        &path,
        "0 SECTION 2 ENTITIES 0 LWPOLYLINE 8 Floor 70 1 10 0 20 0 10 900 20 0 10 0 20 400 0 ENDSEC"
            .replace(' ', "\n"),
    )
    .unwrap();
    assert!(Contents::open(&path, &reading).unwrap_err().contains("\"Floor\""));
    reading.layers[0] = "floor".into();
    assert_eq!(Document::new(Contents::open(&path, &reading).unwrap().0).shapes()[0].area(), 18.0);
}

fn of_text(text: &str) -> Document {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("s.toml"), text).unwrap();
    opened(&folder.path().join("s.toml"))
}

#[test]
fn a_click_finds_the_smallest_shape_even_one_that_crosses_itself() {
    let document = of_text(
        "room = [{ area = 'POLYGON ((500000 0, 500020 0, 500020 9, 500000 9), (500012 1, 500012 4, 500016 4, 500016 1))' }]
        wall = [{ area = 'POLYGON ((500001 1, 500005 5, 500005 1, 500001 5))' }, { line = [500008, 1, 500008, 5] }]
        group = [{ positions = [[500001, 8], [500005, 8]] }]",
    );
    let found = |x: f64, y| document.shape_at([500_000.0 + x, y], 0.1).map(|shape| shape.id);
    let room = Some((Kind::Room, 0));
    assert_eq!([found(1.5, 3.0), found(4.5, 3.0)], [Some((Kind::Wall, 0)); 2]);
    assert_eq!([found(3.0, 4.5), found(8.2, 3.0), found(3.0, 8.0), found(12.05, 2.0)], [room; 4]);
    assert_eq!(
        [found(8.09, 3.0), found(5.05, 8.0)],
        [Some((Kind::Wall, 1)), Some((Kind::Group, 0))]
    );
    assert_eq!([found(14.0, 2.0), found(20.2, 2.0)], [None; 2]);
}

#[test]
fn an_area_is_shown_as_a_run_reads_it() {
    let disc = "CURVEPOLYGON (CIRCULARSTRING (0 0, 4 0, 0 0))";
    let document = of_text(&format!("room = [{{ area = '{disc}' }}]"));
    let (plan, _) = document.file().plan().unwrap();
    assert!((document.shapes()[0].area() - plan.area()).abs() < 1e-3 && plan.area() > 12.0);
}

#[test]
fn a_hazard_is_sent_to_the_run_only_if_a_run_would_take_it() {
    let mut document = drawn();
    let (plan, _) = document.file().plan().unwrap();
    let fire = document.add(Kind::Hazard, Form::Dot, vec![[8.0, 3.0]]);
    assert_eq!(document.hazards(&plan).map(|hazards| hazards.len()), Some(1));
    document.set_property(fire, "hazard.inner", None);
    assert!(document.hazards(&plan).is_none() && document.file().load().is_err());
}

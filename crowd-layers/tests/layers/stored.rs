//! Version 1 of each stored form, written out apart from the crate's own types. Never change these.

use serde::Serialize;

use crate::*;

#[derive(Serialize)]
struct Trails {
    maybe_left: Vec<u32>,
    cooling: Vec<(u32, f64)>,
}

fn version_1(kind: &str, state: impl Serialize) -> Saved {
    Saved::new(&format!("crowd-layers/{kind}"), 1, &state).unwrap()
}

#[test]
fn every_stored_form_of_version_1_is_read_and_written_back_byte_for_byte() -> Result<()> {
    let simulation = on(mapped(8, 6, |_, _| true), Layers::standard()).build()?;
    let world = simulation.world();
    let (columns, rows) = world.plan().raster().dimensions();

    let openness = version_1("openness", (1.5, 0.75));
    let hazard = ([1.0, 2.0], [0.5, 1.5, 2.0], (3.0, 4.0), [false, true, false, true]);
    let paint = Vec::from_iter((0..rows * columns).map(|cell| (cell % 5) as f32 / 4.0));
    let combined = (&openness, Saved::stateless("crowd-layers/closure"));
    let layers = vec![
        ("path plan", version_1("path plan", (2.5, 0.25))),
        ("occupancy", version_1("occupancy", 1.5)),
        ("obstacles", Saved::stateless("crowd-layers/obstacles")),
        ("openness", openness.clone()),
        ("painted", version_1("painted", ((rows, columns), paint))),
        ("hazard", version_1("hazard", hazard)),
        ("congestion", version_1("congestion", (7.0, 0.75, 0, Some(1.5), [(3, 0.5), (4, 0.25)]))),
        ("mapped", version_1("mapped", (&openness, Some(3.0)))),
        ("combined", version_1("combined", combined)),
    ];
    let trails = Trails { maybe_left: vec![40], cooling: vec![(41, 0.5), (42, 0.75)] };
    let saved = version_1("layered", (1.25, trails, version_1("layers", (layers, false, 2))));

    let own_layers = Layers::empty()
        .with("mapped", Openness::default().weighted(1.0)?)
        .with("combined", Openness::default().times(|_: Spot<'_>| 1.0));
    let mut movement = Layered::new(own_layers);
    movement.prepare(world.plan())?;
    movement.restore(&saved, world)?;

    assert_eq!(movement.time_gap(), 1.25);
    let jams = movement.layers().get::<Congestion>("congestion").unwrap().jams();
    assert_eq!(jams, [(Cell::from_index(3), 0.5), (Cell::from_index(4), 0.25)]);
    assert_eq!(movement.save()?, saved);
    Ok(())
}

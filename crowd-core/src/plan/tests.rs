//! Compares plans that are edited locally with plans that are built whole.

use ndarray::Array2;
use rand::rngs::Xoshiro256PlusPlus as Rng;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::{Segment, Vec2};

/// The side of a random plan, in metres.
const SIDE_M: f64 = 12.0;
const SEEDS: u64 = 24;
const EDITS: usize = 10;

/// A coordinate on or near the plan. Half metres make shapes share corners and edges.
fn on_lattice(rng: &mut Rng) -> f64 {
    f64::from(rng.random_range(-2..2 * SIDE_M as i32)) / 2.0
}

/// A rectangle that is turned by `angle` about the plan's middle.
fn turned([left, bottom, right, top]: [f64; 4], angle: f64) -> Polygon {
    let (sin, cos) = libm::sincos(angle);
    let middle = SIDE_M / 2.0;
    let corners = [[left, bottom], [right, bottom], [right, top], [left, top]];
    let offsets = corners.map(|[x, y]| [x - middle, y - middle]);
    Polygon::new(offsets.map(|[x, y]| [middle + x * cos - y * sin, middle + x * sin + y * cos]))
        .unwrap()
}

fn random_shape(rng: &mut Rng) -> Polygon {
    let [x, y] = [(); 2].map(|()| on_lattice(rng));
    let [width, height] = [(); 2].map(|()| f64::from(rng.random_range(1..7)) / 2.0);
    let rectangle = |x, y, width, height| Polygon::rectangle(x, y, x + width, y + height).unwrap();
    match rng.random_range(0..12) {
        0 => rectangle(-3.0, y, SIDE_M + 6.0, 0.5),
        1 => rectangle(x, y, 6.0, 6.0),
        2 => {
            let hole = [[x + 1.0, y + 1.0], [x + 3.0, y + 1.0], [x + 2.0, y + 3.0]];
            rectangle(x, y, 4.0, 4.0).with_hole(hole).unwrap()
        }
        3 => Polygon::new([[x, y], [x + width, y], [x, y + width]]).unwrap(),
        4..=6 => turned([x, y, x + width, y + 0.1 * height], rng.random_range(0.0..6.0)),
        _ => rectangle(x, y, width, height),
    }
}

/// Two rooms with a doorway between them, which [`DOOR`] fills exactly.
fn rooms(angle: f64) -> [Polygon; 3] {
    [[0.0, 0.0, 6.0, SIDE_M], DOOR, [6.5, 0.0, SIDE_M, SIDE_M]].map(|room| turned(room, angle))
}

const DOOR: [f64; 4] = [6.0, 5.0, 6.5, 6.5];

fn random_plan(rng: &mut Rng, is_map: bool) -> Plan {
    if is_map {
        let size = [0.1, 0.5, 1.0][rng.random_range(0..3)];
        let count = (SIDE_M / size) as usize;
        let blocks = Array2::from_shape_simple_fn((12, 12), || rng.random_bool(0.8));
        let is_open = |(row, column)| blocks[[row * 12 / count, column * 12 / count]];
        let open = Array2::from_shape_fn((count, count), is_open);
        return Plan::from_cells(&Grid::new(open, [0.0, 0.0], size).unwrap()).unwrap();
    }
    let pillars = Vec::from_iter((0..rng.random_range(0..6)).map(|_| random_shape(rng)));
    Plan::with_obstacles(rooms(0.0), pillars, [0.1, 0.2][rng.random_range(0..2)]).unwrap()
}

/// Calls `check` after each of a series of random edits, with the bare plan, the obstacles and the
/// edited plan.
fn for_each_edit(check: impl Fn(&mut Rng, &Plan, &[&Region], &Plan)) {
    for seed in 0..SEEDS {
        let rng = &mut Rng::seed_from_u64(seed);
        let bare = random_plan(rng, seed % 3 == 0);
        let mut obstacles = vec![bare.region(&turned(DOOR, 0.0))];
        let mut plan = bare.clone();
        for edit in 0..EDITS {
            println!("seed {seed}, edit {edit}");
            // Some plans are never asked for their rasters.
            for _ in 0..rng.random_range(1..3) {
                if obstacles.len() > 1 && rng.random_bool(0.3) {
                    obstacles.remove(rng.random_range(0..obstacles.len()));
                } else {
                    obstacles.push(bare.region(&random_shape(rng)));
                }
                plan = bare.without_reusing(&Vec::from_iter(&obstacles), &plan);
            }
            check(rng, &bare, &Vec::from_iter(&obstacles), &plan);
        }
    }
}

/// Builds the whole index and the whole raster for `walls`, on the tiles of `bare`.
fn built_whole(bare: &Plan, walls: Vec<Wall>) -> Plan {
    let old = bare.raster();
    let raster = Raster {
        directory: old.directory.clone(),
        tiles: old.tiles.clone(),
        cells: Vec::new(),
        ..*old
    };
    let area = outline::area(&walls);
    Plan::assemble(bare.0.frame, area, Arc::new(WallIndex::new(walls, bare.bounds())), raster)
}

/// The walls that one overlay of the whole plan gives, or one pass over all of a map's cells.
fn walls_cut_whole(bare: &Plan, obstacles: &[&Region]) -> Vec<Wall> {
    if !bare.is_exact() {
        return outline::without(bare.walls(), obstacles);
    }
    let raster = bare.raster();
    let open = raster.to_grid(false, |cell| {
        let centre = raster.centre(cell);
        let inside = Bounds::around([centre]).grown(0.5 * raster.cell_size() - 0.002);
        !obstacles.iter().any(|region| {
            region.contains(centre) || region.edges().iter().any(|edge| edge.enters(inside))
        })
    });
    let size = open.cell_size();
    let corner = |x: isize, y: isize| bare.to_local([x as f64 * size, y as f64 * size]);
    outline::of_cells(open.view(), corner).collect()
}

fn random_position(rng: &mut Rng, plan: &Plan) -> Local {
    let is_round = rng.random_bool(0.3);
    let coordinate = |()| if is_round { on_lattice(rng) } else { rng.random_range(-1.0..13.0) };
    plan.to_local([(); 2].map(coordinate))
}

/// Restoring a plan checks that its walls form closed rings.
fn assert_closed(plan: &Plan) {
    assert!(plan.walls().is_empty() || Plan::restore(plan.store()).is_ok());
}

#[test]
fn an_edited_plan_does_not_depend_on_earlier_edits_or_on_the_order_of_obstacles() {
    for_each_edit(|rng, bare, obstacles, plan| {
        let mut shuffled = obstacles.to_vec();
        shuffled.shuffle(rng);
        let direct = bare.without(&shuffled);
        assert_eq!(format!("{:?}", plan.walls()), format!("{:?}", direct.walls()));
        assert_eq!(plan.area(), direct.area());

        let whole = built_whole(bare, plan.walls().to_vec());
        assert!(plan.0.walls == whole.0.walls && direct.0.walls == whole.0.walls);
        let fine = bare.is_exact().then(|| built_whole(bare.refined(), plan.walls().to_vec()));
        let fine = fine.as_ref().unwrap_or(&whole);
        for (own, expected) in [(plan, &whole), (&direct, &whole), (plan.refined(), fine)] {
            assert!(own.raster().cells == expected.raster().cells);
        }
    });
}

#[test]
fn an_edited_plan_has_the_ground_of_one_that_is_cut_whole() {
    for_each_edit(|rng, bare, obstacles, plan| {
        let whole = built_whole(bare, walls_cut_whole(bare, obstacles));
        assert_closed(plan);
        assert!((plan.area() - whole.area()).abs() < 1e-4);
        for (one, other) in [(plan, &whole), (&whole, plan)] {
            for wall in one.walls().iter().map(Wall::segment) {
                for at in [0.0, 0.3, 0.7].map(|share| wall.start + wall.span() * share) {
                    assert!(other.walls_near(at, 1e-4).next().is_some(), "{wall:?}");
                }
                let is_same = |other: &Wall| other.segment() == wall;
                assert!(!bare.is_exact() || other.walls().iter().any(is_same));
            }
        }
        let own = plan.raster();
        let expected = whole.raster();
        for cell in (0..own.len()).map(Cell::from_index) {
            let flags =
                |raster: &Raster| (raster.is_open(cell), raster.is_cut(cell), raster.links(cell));
            assert_eq!(flags(own), flags(expected));
            assert!((own.clearance(cell) - expected.clearance(cell)).abs() < 1.5e-4);
        }

        for _ in 0..200 {
            let at = random_position(rng, plan);
            assert_eq!(plan.fits(at, 0.002), whole.fits(at, 0.002), "{at:?}");
            // A round position may be on the very line where a wall starts to face it.
            let at = at + Vec2::new(0.0123, 0.0071);
            if !whole.fits(at, 0.01) {
                continue;
            }
            let to = at + Vec2::new(rng.random_range(-2.0..2.0), rng.random_range(-2.0..2.0));
            let path = Segment::new(at, to);
            assert_eq!(plan.sees(at, to), whole.sees(at, to));
            assert_eq!(plan.passes(path, 0.2), whole.passes(path, 0.2));
            assert!(whole.fits(plan.guard(at, to), 0.002));
            assert!((plan.free_radius(at) - whole.free_radius(at)).abs() < 1e-4);
            // Where two rings touch, the overlay may pair the walls across the solid and not across
            // the ground, which makes a corner jut out that does not.
            let corners = whole.walls_near(at, 1.0).map(|wall| wall.segment().start);
            let corners = Vec::from_iter(corners);
            let is_repeated = |index: usize| corners[..index].contains(&corners[index]);
            if !bare.is_exact() && (0..corners.len()).any(is_repeated) {
                continue;
            }
            let push = |plan: &Plan| {
                let offsets = plan.walls_near(at, 1.0).filter_map(|wall| wall.facing(at));
                offsets.fold(Vec2::ZERO, |sum, offset| sum + offset * (1.0 - offset.length()))
            };
            assert!((push(plan) - push(&whole)).length() < 1e-3, "{at:?}");
        }
    });
}

#[test]
fn a_door_that_just_fills_a_slanting_doorway_leaves_no_sliver() {
    for step in 0..60 {
        let angle = f64::from(step) * 0.107;
        let bare = Plan::with_cell_size(rooms(angle), 0.5).unwrap();
        let door = bare.region(&turned([6.1, DOOR[1], 6.4, DOOR[3]], angle));
        let plan = bare.without(&[&door]);
        assert_closed(&plan);
        assert_eq!(plan.outlines().len(), 2, "at {angle}");
        assert_eq!(plan.walls().len(), bare.walls().len() + 4, "at {angle}");
    }
}

#[test]
fn obstacles_that_are_flush_with_slanting_walls_take_just_their_ground() {
    for seed in 0..SEEDS {
        let rng = &mut Rng::seed_from_u64(seed);
        let angle = rng.random_range(0.0..6.0);
        // An island moves the origin away, which makes the rounding coarser.
        let far = [20.0, 400.0, 7000.0][seed as usize % 3];
        let island = Polygon::rectangle(far, 0.0, far + 1.0, 1.0).unwrap();
        let bare = Plan::with_cell_size(rooms(angle).into_iter().chain([island]), 0.5).unwrap();
        let obstacle = |_| {
            let [x, y] = [(); 2].map(|()| on_lattice(rng));
            let [width, height] = [(); 2].map(|()| f64::from(rng.random_range(1..7)) / 2.0);
            bare.region(&turned([x, y, x + width, y + height], angle))
        };
        let obstacles = Vec::from_iter((0..30).map(obstacle));
        let plan = bare.without(&Vec::from_iter(&obstacles));
        assert_closed(&plan);
        for _ in 0..500 {
            let at = random_position(rng, &plan);
            let gaps = obstacles.iter().map(|region| region.offset_from(at).length());
            let gap = gaps.fold(f32::MAX, f32::min);
            let has_room = |radius| bare.fits(at, radius) && gap > radius;
            if has_room(0.09) == has_room(0.11) {
                assert_eq!(plan.fits(at, 0.1), has_room(0.1), "seed {seed}, {at:?}");
                let is_inside = plan.0.walls.encloses(at) && plan.walls_near(at, 0.1).count() == 0;
                assert_eq!(is_inside, has_room(0.1), "seed {seed}, {at:?}");
            }
        }
    }
}

#[test]
fn obstacles_may_cover_all_of_the_plan_or_none() {
    let bare = Plan::new(rooms(0.0)).unwrap();
    let square = |from, to| bare.region(&Polygon::rectangle(from, from, to, to).unwrap());
    for reach in [SIDE_M, 100.0, 1e6] {
        let covered = bare.without(&[&square(SIDE_M - reach, reach)]);
        assert_eq!(covered.walls(), []);
        assert_eq!(covered.raster().open_cells().count(), 0);
        let missed = bare.without_reusing(&[&square(SIDE_M + 1.0, 2.0 * reach)], &covered);
        assert_eq!(missed.walls(), bare.walls());
        assert!(missed.raster().cells == bare.raster().cells);
    }
}

#[test]
fn queries_about_walls_do_not_build_the_raster() {
    let bare = random_plan(&mut Rng::seed_from_u64(0), true);
    let plan = bare.without(&[&bare.region(&turned(DOOR, 0.0))]);
    let at = plan.to_local([6.2, 6.0]);
    assert!(!plan.fits(at, 0.1) && !plan.refined().contains(at));
    assert!(plan.is_exact() && plan.cellular_radius() > 0.0);
    assert_eq!(ImplicitRaster::new(&plan, false).cell_for(at), None);
    for plan in [&plan, plan.refined()] {
        assert!(matches!(&plan.0.cells, Cells::Obstructed(own) if !own.has_raster()));
    }
}

#[test]
fn shared_tiles_hold_what_a_search_of_every_wall_finds() {
    for seed in 0..6 {
        let rng = &mut Rng::seed_from_u64(seed);
        let cell_size = [0.2, 1.0, 1.5][seed as usize % 3];
        let hall = turned([-4.0, -4.0, 150.0 * cell_size, 100.0 * cell_size], 0.3 * seed as f64);
        let bare = Plan::with_obstacles([hall], [random_shape(rng)], cell_size).unwrap();
        let obstacles = [(); 3].map(|()| bare.region(&random_shape(rng)));
        for plan in [&bare, &bare.without(&obstacles.each_ref())] {
            let raster = plan.raster();
            let near_walls = Vec::from_iter(raster.cells_near_walls());
            assert_eq!(near_walls.len() < raster.len(), cell_size <= 1.0, "seed {seed}");
            for cell in (0..raster.len()).map(Cell::from_index) {
                let centre = raster.centre(cell);
                let walls = || plan.walls().iter().map(Wall::segment);
                let crossings = walls().filter_map(|wall| wall.x_at(centre.y));
                let is_enclosed = crossings.filter(|&x| x > centre.x).count() % 2 == 1;
                let distance = walls().map(|wall| wall.distance(centre)).fold(2.0, f32::min);
                let is_open = is_enclosed && distance >= 0.001;
                assert_eq!(raster.is_open(cell), is_open, "seed {seed}, {centre:?}");
                assert!(!is_open || (raster.clearance(cell) - distance).abs() < 1e-4);
                if near_walls.binary_search(&cell).is_err() {
                    assert_eq!(raster.ways(cell, |cell| raster.links(cell)), u8::MAX);
                }
            }
        }
    }
}

#[test]
fn an_obstacle_replaces_only_the_tiles_near_it() {
    let bare = Plan::new([Polygon::rectangle(0.0, 0.0, 100.0, 100.0).unwrap()]).unwrap();
    // The obstacle is clear of the wall. If it split that, every tile along it would be measured again.
    let plan = bare.without(&[&bare.region(&Polygon::rectangle(0.5, 50.5, 1.0, 51.0).unwrap())]);
    let address = |cells: &Option<Arc<_>>| cells.as_ref().map(Arc::as_ptr);
    let tiles = plan.raster().cells.iter().zip(&bare.raster().cells);
    let replaced = tiles.filter(|(own, old)| address(own) != address(old)).count();
    // With 2 m round it, the obstacle spans two columns and four rows of tiles, each 1.6 m across.
    assert!((1..=8).contains(&replaced), "{replaced}");
}

#[test]
fn the_implicit_raster_has_the_cells_and_links_of_the_stored_one() {
    for_each_edit(|rng, _, _, plan| {
        for (is_cellular, stored) in [(true, plan), (false, plan.refined())] {
            let implicit = ImplicitRaster::new(plan, is_cellular);
            let raster = stored.raster();
            for _ in 0..100 {
                let at = random_position(rng, plan);
                let cell = implicit.cell_for(at);
                let expected = stored.cell_for(at);
                let centre = cell.map(|cell| implicit.centre(cell));
                // Off the ground, the stored raster may lack the tile, and then looks for another.
                if plan.fits(at, 0.002) {
                    assert_eq!(centre, expected.map(|cell| raster.centre(cell)), "{at:?}");
                }
                let Some((cell, expected)) = cell.zip(expected) else { continue };
                let linked = implicit.linked(cell).map(|next| implicit.centre(next));
                let sides = Side::all_in(raster.links(expected));
                let beside = sides.map(|side| raster.centre(raster.beside(expected, side)));
                assert_eq!(Vec::from_iter(linked), Vec::from_iter(beside), "{at:?}");
            }
        }
    });
}

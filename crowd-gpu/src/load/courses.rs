//! Loads the people, their routes, and the places where the routes end.

use std::collections::HashMap;

use crowd_core::backend::{Course, Lead};
use crowd_core::{Place, Segment, Status};
use crowd_fields::portable::arrows_of;

use super::{Loader, region_words};
use crate::Result;
use crate::atlas::Key;
use crate::layout::{
    AWAKE_SHIFT, CLOSED_EXIT, End, HAS_DIRECTION, NO_RECORD, NONE, OPEN_EXIT, OTHER_PLACE, Route,
    STATUS_SHIFT, halves,
};
use crate::people::status_code;
use crate::table::Table;

/// The routes that are in use. `None` stands for no route, which any open exit ends.
#[derive(Default)]
pub(super) struct Routes {
    in_order: Vec<Option<usize>>,
    records: HashMap<Option<usize>, u32>,
    /// The last look-up. People in consecutive rows mostly share a route, so this spares the
    /// hashing.
    last: Option<(Option<usize>, u32)>,
}

impl Routes {
    fn record_for(&mut self, route: Option<usize>) -> u32 {
        let known = self.last.filter(|last| last.0 == route).map(|last| last.1);
        let record = known.unwrap_or_else(|| {
            *self.records.entry(route).or_insert_with(|| {
                self.in_order.push(route);
                self.in_order.len() as u32 - 1
            })
        });
        self.last = Some((route, record));
        record
    }

    /// Packs a person's route, statuses and flag into the word that `layout.rs` describes.
    pub(super) fn course_word(&mut self, course: Course, status: Status) -> u32 {
        let has_ends = course.route.is_some() || course.takes_any_exit;
        let record = if has_ends { self.record_for(course.route) } else { NO_RECORD };
        record
            | status_code(status) << STATUS_SHIFT
            | status_code(course.awake) << AWAKE_SHIFT
            | course.direction.map_or(0, |_| HAS_DIRECTION)
    }
}

impl Loader<'_> {
    pub(super) fn add_people(&mut self) {
        let world = self.scene.world();
        let mut directions = Vec::new();
        let mut direct = |ticket: usize, course: Course| {
            if let Some(direction) = course.direction {
                directions.resize(ticket, [0.0; 2]);
                directions.push(direction.into());
            }
        };
        let [motions, bodies, names] = &mut self.out.columns;
        for (agent, &memo) in world.people().zip(world.agents().memos()) {
            let course = self.scene.course(agent);
            let at = agent.position();
            let velocity = agent.velocity();
            let word = self.routes.course_word(course, agent.status());
            let [low, high] = halves(agent.id().number());
            motions.push([at.x, at.y, velocity.x, velocity.y].map(f32::to_bits));
            bodies.push([agent.radius().to_bits(), self.scene.speed(agent).to_bits(), memo, word]);
            names.push([low, high, agent.row() as u32, course.delay]);
            direct(agent.row(), course);
        }
        let newcomers = self.scene.stocks().iter().flat_map(|stock| stock.newcomers());
        (world.agents().len()..)
            .zip(newcomers)
            .for_each(|(ticket, newcomer)| direct(ticket, newcomer.course));
        self.out.setup.directions_at = self.push_records(&directions)[0];
    }

    pub(super) fn add_routes(&mut self) -> Result<()> {
        let world = self.scene.world();
        let mut records = Vec::new();
        for route in std::mem::take(&mut self.routes.in_order) {
            let (mut record, ends, radius) = match route.and_then(|route| self.scene.lead(route)) {
                Some(lead) => (self.add_table(&lead)?, lead.ends, lead.radius),
                None => {
                    let exits = world.exits().filter(|exit| exit.is_open());
                    (
                        Route { table: NONE, ..Route::default() },
                        exits.collect(),
                        world.largest_radius(),
                    )
                }
            };
            let ends = ends.into_iter().map(|place| self.add_end(place, radius));
            let ends = ends.collect::<Result<Vec<_>>>()?;
            record.ends = self.push_records(&ends);
            records.push(record);
        }
        self.out.setup.routes_at = self.push_records(&records)[0];
        Ok(())
    }

    /// Adds a route's table: distances for a cellular movement, and arrows for a continuous one.
    fn add_table(&mut self, lead: &Lead<'_>) -> Result<Route> {
        let plan = self.plan;
        let raster = self.plan.raster();
        let is_cellular = self.model.is_cellular();
        let units = lead.route.table().filter(|_| is_cellular);
        let table = self.atlas.piece(Key::Route { revision: lead.revision }, || match units {
            Some((units, _)) => Table::new(raster, 32, NONE).of(|_, column, row| {
                units.get(row * raster.dimensions().0 + column).copied().unwrap_or(NONE)
            }),
            None if is_cellular => Table::new(raster, 32, NONE).of_open(|at| {
                let cells = lead.route.distance(at).map(|metres| metres / raster.cell_size());
                cells.filter(|cells| cells.is_finite()).map_or(NONE, f32::to_bits)
            }),
            None => {
                let arrows = arrows_of(lead.route, plan);
                Table::new(raster, 16, 0).of(|_, column, row| arrows(column, row).into())
            }
        })?;
        let per_unit = units.map_or(0.0, |(_, per_cell)| (per_cell as f32).recip());
        Ok(Route { table, per_unit, ends: [0; 2] })
    }

    /// Adds a place where a route ends. On cells, the place's table has a bit for each hop that
    /// reaches it. In continuous space, it marks the cells from which touching the place counts as
    /// arriving.
    fn add_end(&mut self, place: &Place, radius: f32) -> Result<End> {
        let scene = self.scene;
        let raster = self.plan.raster();
        let index = place.id().index();
        let revision = place.revision();
        let touch = scene.touch(radius);
        let near = place.region().bounds().grown(touch + 2.0 * raster.cell_size());
        let hops = |column: usize, row: usize| {
            let reaches = |spot: usize| {
                let to = (column + spot % 3).checked_sub(1).zip((row + spot / 3).checked_sub(1));
                to.is_some_and(|to| {
                    let path =
                        Segment::new(raster.centre_of(column, row), raster.centre_of(to.0, to.1));
                    scene.reaches(place, path, radius)
                })
            };
            (0..9).map(|spot| u32::from(reaches(spot)) << spot).sum()
        };
        let key = Key::Arrivals { place: index, revision, radius: radius.to_bits() };
        let table = self.atlas.piece(key, || {
            let bits = if self.model.is_cellular() { 16 } else { 1 };
            Table::new(raster, bits, 0).within(near).of(|_, column, row| {
                match raster.centre_of(column, row) {
                    centre if !near.contains(centre) => 0,
                    _ if bits > 1 => hops(column, row),
                    centre => scene.is_cramped(place, centre, radius).into(),
                }
            })
        })?;
        let kind = match (place.is_exit(), place.is_open()) {
            (true, true) => OPEN_EXIT,
            (true, false) => CLOSED_EXIT,
            (false, _) => OTHER_PLACE,
        };
        self.out.summary.may_halt |= kind == CLOSED_EXIT;
        let region =
            self.atlas.piece(Key::Place { index, revision }, || region_words(place.region()))?;
        Ok(End { place: index as u32, kind, region, table, touch })
    }
}

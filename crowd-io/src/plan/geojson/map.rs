//! Sorts the features of one level into ground, obstacles, walls and doors.

use crowd_core::{Distribution, Polygon};

use super::feature::{Feature, Shape};
use super::geometry::{difference, each_without, edges_of, edges_round};
use super::layout::{DoorNode, Layout};
use super::meaning::{Area, Opening, may_be_thick};
use super::spaces::{Kind, Space};
use super::tags::Tags;
use crate::plan::areas::{mean_thickness, shape_of};
use crate::plan::builder::DrawingBuilder;
use crate::plan::corners::{Corner, Extent, named_point, polygon};
use crate::text::quoted;
use crate::{Result, Role};

const DOOR_WIDTH_M: f64 = 1.0;
const ENTRANCE_WIDTH_M: f64 = 2.0;
const PASSAGE_WIDTH_M: f64 = 3.0;
/// A `width` outside this range is in some other unit.
const PLAUSIBLE_WIDTHS_M: std::ops::RangeInclusive<f64> = 0.3..=30.0;
/// A wall's polygon that is thinner than this is its footprint, and a wider one is what it encloses.
const THICKEST_FOOTPRINT_M: f64 = 1.0;
/// Where no ground is drawn, it reaches this far beyond all that is.
const MARGIN_M: f64 = 5.0;

/// What kind of map a file is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Setting {
    /// A floor plan, whose polygons are the ground.
    Plan,
    /// A map of streets, whose ground is what lies between its buildings.
    Streets,
    /// An indoor map, whose rooms and corridors are the ground. On the ground level, so are the
    /// squares round them.
    Indoors { has_outdoors: bool },
}

pub(super) struct Map<'a> {
    builder: &'a mut DrawingBuilder,
    setting: Setting,
    /// The user's role for the polygons that have none.
    usual: Option<Role>,
    layout: Layout,
    buildings: Vec<Polygon>,
    waters: Vec<Polygon>,
    passages: Vec<Polygon>,
    open_land: Vec<Polygon>,
    level_outlines: Vec<Polygon>,
}

impl<'a> Map<'a> {
    pub(super) fn new(
        builder: &'a mut DrawingBuilder,
        setting: Setting,
        usual: Option<Role>,
    ) -> Self {
        Self {
            builder,
            setting,
            usual,
            layout: Layout::default(),
            buildings: Vec::new(),
            waters: Vec::new(),
            passages: Vec::new(),
            open_land: Vec::new(),
            level_outlines: Vec::new(),
        }
    }

    fn warn(&mut self, message: impl Into<String>) {
        self.builder.warn(None, message.into());
    }

    pub(super) fn add(&mut self, feature: &Feature) -> Result<()> {
        let Feature { tags, meaning, shapes, .. } = feature;
        if let (Some(word), None) = (tags.text("role"), meaning.role) {
            let roles = Role::NAMED.map(|(_, name)| name.trim_end_matches('s')).join(", ");
            let message = format!("a role that is none of {roles} is ignored");
            self.builder.warn_about(None, &message, quoted(word));
        }
        if shapes.is_empty() {
            self.warn("a feature that is a point or has no geometry is ignored");
        }
        let starts = self.builder.starts.len();
        for shape in shapes {
            match shape {
                Shape::Point(at) => self.add_point(feature, *at),
                Shape::Line(line) => self.add_line(feature, line)?,
                Shape::Polygon(rings) => match meaning.role {
                    Some(role) => self.add_rings(role, tags, rings)?,
                    None => self.add_polygon(feature, rings)?,
                },
            }
        }
        let starts = &mut self.builder.starts[starts..];
        let parts = starts.len();
        for (index, start) in starts.iter_mut().enumerate() {
            let share = |count: usize| count / parts + usize::from(index < count % parts);
            start.count = tags.count("count")?.map(share);
            start.speed = tags.number("speed")?.map(Distribution::Fixed);
            start.radius = tags.number("radius")?;
            start.exit = tags.text("exit").map(str::to_owned);
        }
        Ok(())
    }

    fn add_point(&mut self, Feature { tags, meaning, .. }: &Feature, at: Corner) {
        let Some(opening) = meaning.opening else {
            return self.warn("a feature that is a point or has no geometry is ignored");
        };
        let (what, usual) = match opening {
            Opening::Door => ("a door", DOOR_WIDTH_M),
            Opening::Entrance => ("an entrance or gate", ENTRANCE_WIDTH_M),
        };
        let width = width_of(tags);
        let warning = width
            .is_none()
            .then(|| format!("{what} with no `width` is taken to be {usual} m wide"));
        self.layout.door_nodes.push(DoorNode { at, width: width.unwrap_or(usual), warning });
    }

    fn add_line(&mut self, Feature { tags, meaning, .. }: &Feature, line: &[Corner]) -> Result<()> {
        // A room that has a drawn door needs no assumed one.
        if matches!(meaning.role, Some(Role::Doors | Role::Openings)) {
            self.layout.doors.extend(edges_of(line));
        }
        match meaning.role {
            Some(role) if self.builder.add_line(role, tags.text("name"), line)? => {}
            None if meaning.is_wall || meaning.area == Area::Solid => {
                self.layout.walls.extend(edges_of(line))
            }
            None if meaning.opening.is_some() => self.layout.doors.extend(edges_of(line)),
            None if meaning.is_passage => {
                let width = width_of(tags).unwrap_or(PASSAGE_WIDTH_M);
                for stretch in edges_of(line) {
                    self.passages.push(stretch.to_polygon(width, 0.5 * width)?);
                }
            }
            _ => self.warn("a line that is no wall and no straight exit is ignored"),
        }
        Ok(())
    }

    fn add_rings(&mut self, role: Role, tags: &Tags, rings: &[Vec<Corner>]) -> Result<()> {
        if !self.builder.add_rings(role, tags.text("name"), rings.to_vec())? {
            self.warn("a polygon with no area is ignored");
        }
        Ok(())
    }

    /// Makes polygons of rings. An outline may cross itself, since one slip should not refuse a
    /// large map.
    fn polygons(&mut self, rings: &[Vec<Corner>]) -> Result<Vec<Polygon>> {
        match polygon(rings.to_vec()) {
            Err(crowd_core::Error::SelfCrossing { at, .. }) if rings.len() == 1 => {
                let message = "an outline crosses itself, and stands for all that it winds round";
                self.builder.warn_about(None, message, named_point(at));
                Ok(Polygon::untangled(rings[0].clone())?)
            }
            Ok(None) => {
                self.warn("a polygon with no area is ignored");
                Ok(Vec::new())
            }
            whole => Ok(Vec::from_iter(whole?)),
        }
    }

    /// What a polygon with no role is on this kind of map.
    fn area_of(&self, Feature { tags, meaning, .. }: &Feature) -> Area {
        let has_level = ["level", "level_id", "floor"].iter().any(|key| tags.text(key).is_some());
        // Exports have bare outlines of venues and of relations' members, which are not ground.
        let is_exported =
            ["category", "@id", "osm_id", "osm_way_id"].iter().any(|key| tags.has(key))
                || ["way/", "relation/"].iter().any(|kind| tags.word("id").starts_with(kind));
        match (self.setting, meaning.area) {
            (Setting::Indoors { .. }, Area::Building | Area::Open | Area::Land | Area::Plain)
                if self.usual == Some(Role::Ground) =>
            {
                Area::Floor
            }
            (Setting::Indoors { .. }, Area::Plain) if self.usual.is_some() => Area::Solid,
            (Setting::Indoors { .. }, Area::Plain | Area::Land) if meaning.is_wall => Area::Land,
            (Setting::Indoors { .. }, Area::Open | Area::Land | Area::Plain) if has_level => {
                Area::Floor
            }
            (Setting::Indoors { .. }, Area::Plain) if !is_exported => Area::Floor,
            (Setting::Indoors { has_outdoors: false }, Area::Open) => Area::Ignored,
            (Setting::Indoors { .. }, area) => area,
            _ if self.usual.is_some() => Area::Plain,
            (_, area) if area.is_indoors() && tags.has("building") => Area::Building,
            (_, area) if area.is_indoors() => Area::Ignored,
            (Setting::Streets, Area::Plain) if meaning.is_wall => Area::Land,
            (Setting::Plan, Area::Open | Area::Land) => Area::Plain,
            (_, area) => area,
        }
    }

    fn add_polygon(&mut self, feature: &Feature, rings: &[Vec<Corner>]) -> Result<()> {
        let Feature { tags, meaning, .. } = feature;
        if tags.is("indoor", &["door"]) {
            let edges = rings.iter().flat_map(|ring| edges_of(ring));
            self.layout.doors.extend(edges.max_by(|a, b| a.length().total_cmp(&b.length())));
            return Ok(());
        }
        if meaning.is_wall {
            let polygons = self.polygons(rings)?;
            let edges = Vec::from_iter(polygons.iter().flat_map(edges_round));
            let is_thin = |part| mean_thickness(&shape_of(part)) < THICKEST_FOOTPRINT_M;
            let is_footprint = tags.has("area") || polygons.iter().all(is_thin);
            if meaning.area == Area::Plain && may_be_thick(tags) && is_footprint {
                self.layout.solids.extend(polygons);
                return Ok(());
            }
            self.layout.walls.extend(edges);
        }
        if meaning.is_passage {
            let polygons = self.polygons(rings)?;
            self.passages.extend(polygons);
        }
        let area = self.area_of(feature);
        let is_indoors = matches!(self.setting, Setting::Indoors { .. });
        let ignored = match area {
            Area::Plain if !is_indoors => {
                let is_streets = self.setting == Setting::Streets;
                let usual = if is_streets { Role::Obstacles } else { Role::Ground };
                return self.add_rings(self.usual.unwrap_or(usual), tags, rings);
            }
            Area::Land if is_indoors && meaning.is_wall => return Ok(()),
            Area::Plain | Area::Land if is_indoors => {
                "a polygon that is no room, corridor or square and has no `role` is ignored"
            }
            Area::Roof if is_indoors => "a roof is ignored",
            Area::Ignored => "a polygon that is underground or only a label is ignored",
            _ => return self.add_area(area, rings),
        };
        self.warn(ignored);
        Ok(())
    }

    fn add_area(&mut self, area: Area, rings: &[Vec<Corner>]) -> Result<()> {
        let polygons = self.polygons(rings)?.into_iter();
        match area {
            Area::Room => {
                self.layout.spaces.extend(polygons.map(|part| Space::new(part, Kind::Room)))
            }
            Area::Floor => {
                self.layout.spaces.extend(polygons.map(|part| Space::new(part, Kind::Floor)))
            }
            Area::Level => self.level_outlines.extend(polygons),
            Area::Solid => self.layout.solids.extend(polygons),
            Area::Building => self.buildings.extend(polygons),
            Area::Water => self.waters.extend(polygons),
            _ => self.open_land.extend(polygons),
        }
        Ok(())
    }

    /// Gives all that has been added to the drawing's builder.
    pub(super) fn draw(mut self) -> Result<()> {
        self.builder
            .obstacles
            .extend(each_without(std::mem::take(&mut self.waters), &self.passages)?);
        self.buildings = each_without(std::mem::take(&mut self.buildings), &self.passages)?;
        if matches!(self.setting, Setting::Indoors { .. }) {
            return self.draw_indoors();
        }
        let Self { builder, layout, buildings, open_land, .. } = self;
        builder.obstacles.extend(buildings);
        layout.draw(builder)?;
        if builder.ground.is_empty() && !open_land.is_empty() {
            let places = builder.places.iter().map(|place| &place.area);
            let marks = places.chain(builder.starts.iter().map(|start| &start.area));
            let all = Extent::of(open_land.iter().chain(&builder.obstacles).chain(marks));
            let Extent([min, max]) = all.grown(MARGIN_M);
            builder.ground.push(Polygon::rectangle(min[0], min[1], max[0], max[1])?);
            let [min, max] = [min, max].map(named_point);
            builder.warn(
                None,
                format!("no ground is drawn, so it is the box {MARGIN_M} m round all that is, from {min} to {max}"),
            );
        }
        Ok(())
    }

    fn draw_indoors(self) -> Result<()> {
        let Self { builder, mut layout, buildings, mut open_land, level_outlines, .. } = self;
        if layout.spaces.is_empty() && builder.ground.is_empty() {
            let outlines = if level_outlines.is_empty() { &buildings } else { &level_outlines };
            layout
                .spaces
                .extend(outlines.iter().map(|outline| Space::new(outline.clone(), Kind::Floor)));
        }
        let indoors = Vec::from_iter(layout.spaces.iter().map(|space| space.polygon.clone()));
        let reach = Extent::of(&indoors).grown(MARGIN_M);
        open_land.retain(|land| Extent::of([land]).overlaps(reach));
        let outdoors = difference(&open_land, buildings.iter().chain(&indoors))?;
        // Outlines that nearly agree leave slivers, where nobody fits.
        let outdoors = Vec::from_iter(outdoors.into_iter().filter(|part| part.area() > 1.0));
        if !outdoors.is_empty() {
            builder.indoors = indoors;
        }
        let floors = builder.ground.drain(..);
        layout.spaces.extend(floors.map(|floor| Space::new(floor, Kind::Floor)));
        layout.spaces.extend(outdoors.into_iter().map(|part| Space::new(part, Kind::Outdoors)));
        layout.draw(builder)
    }
}

fn width_of(tags: &Tags) -> Option<f64> {
    let keys = ["width", "door:width", "maxwidth:physical", "est_width"];
    keys.iter().filter_map(|key| tags.length(key)).find(|width| PLAUSIBLE_WIDTHS_M.contains(width))
}

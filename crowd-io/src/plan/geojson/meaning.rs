//! What a feature stands for, by its `role`, its IMDF category or its OpenStreetMap tags.

use super::tags::Tags;
use crate::Role;

/// What a polygon stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Area {
    /// Indoor ground with walls round it.
    Room,
    /// Indoor ground with no walls of its own, such as a corridor.
    Floor,
    /// The outline of a level in IMDF, which its units fill.
    Level,
    /// A column, a thick wall, a counter or a void.
    Solid,
    Building,
    Water,
    /// A square or a park, which is ground even on a map of rooms.
    Open,
    /// Land with some use, which is no obstacle.
    Land,
    /// A canopy, or the raised part of a building. People walk beneath it.
    Roof,
    /// A polygon with no known tag.
    Plain,
    /// What is underground or only a label.
    Ignored,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Opening {
    Door,
    /// A building's entrance, or a gate.
    Entrance,
}

#[derive(Clone, Copy)]
pub(super) struct Meaning {
    /// A role overrules all else.
    pub(super) role: Option<Role>,
    pub(super) area: Area,
    /// Whether the feature's lines and outlines are walls.
    pub(super) is_wall: bool,
    pub(super) opening: Option<Opening>,
    /// Whether the feature leads through a building or over water.
    pub(super) is_passage: bool,
}

const IMDF_FLOORS: [&str; 12] = [
    "walkway",
    "movingwalkway",
    "ramp",
    "steps",
    "lobby",
    "platform",
    "footbridge",
    "unenclosedarea",
    "terrace",
    "parking",
    "road",
    "fieldofplay",
];
const IMDF_SOLIDS: [&str; 10] = [
    "brick",
    "column",
    "concrete",
    "drywall",
    "glass",
    "wood",
    "structure",
    "opentobelow",
    "nonpublic",
    "vegetation",
];
const IMDF_FIXTURES: [&str; 13] = [
    "baggagecarousel",
    "boardinggate",
    "checkin",
    "desk",
    "equipment",
    "furniture",
    "immigration",
    "inspection",
    "obstruction",
    "securityequipment",
    "stage",
    "wall",
    "water",
];
const IMDF_OPENINGS: [&str; 5] =
    ["pedestrian", "emergencyexit", "service", "automobile", "bicycle"];
/// The other types of IMDF, which label or group what is drawn.
const IMDF_LABELS: [&str; 11] = [
    "address",
    "amenity",
    "anchor",
    "building",
    "detail",
    "footprint",
    "geofence",
    "occupant",
    "relationship",
    "section",
    "venue",
];

/// The barriers that may be drawn with their thickness.
const THICK_BARRIERS: [&str; 4] = ["wall", "hedge", "city_wall", "retaining_wall"];
const THIN_BARRIERS: [&str; 9] = [
    "fence",
    "wire_fence",
    "guard_rail",
    "handrail",
    "railing",
    "jersey_barrier",
    "cable_barrier",
    "ditch",
    "yes",
];
/// The barriers that people pass, besides every kind of gate.
const GAPS: [&str; 8] = [
    "entrance",
    "opening",
    "door",
    "stile",
    "turnstile",
    "full-height_turnstile",
    "cycle_barrier",
    "bollard",
];
const LAND_KEYS: [&str; 12] = [
    "landuse",
    "landcover",
    "leisure",
    "natural",
    "amenity",
    "tourism",
    "place",
    "highway",
    "area:highway",
    "aeroway",
    "sport",
    "surface",
];

impl Area {
    pub(super) fn is_indoors(self) -> bool {
        matches!(self, Self::Room | Self::Floor | Self::Level)
    }

    pub(super) fn is_never_a_line(self) -> bool {
        self.is_indoors() || matches!(self, Self::Solid | Self::Building)
    }
}

impl Meaning {
    pub(super) fn of(tags: &Tags) -> Self {
        let word = tags.word("role");
        let role = Role::NAMED
            .iter()
            .find(|(_, name)| name.trim_end_matches('s') == word.trim_end_matches('s'))
            .map(|named| named.0);
        let plain =
            Self { role, area: Area::Plain, is_wall: false, opening: None, is_passage: false };
        match imdf(tags) {
            _ if role.is_some() => plain,
            Some((area, opening)) => Self { area, opening, ..plain },
            None => Self {
                role,
                area: osm_area(tags),
                is_wall: may_be_thick(tags)
                    || tags.is("barrier", &THIN_BARRIERS)
                    || tags.is("natural", &["cliff"])
                    || (tags.has("wall") || tags.has("fence_type"))
                        && osm_area(tags) == Area::Plain,
                opening: osm_opening(tags),
                is_passage: tags.is("man_made", &["bridge", "pier"])
                    || tags.has("highway")
                        && (tags.has("bridge") || tags.is("tunnel", &["building_passage"])),
            },
        }
    }
}

/// Whether a feature is a kind of wall whose polygon may be its footprint.
pub(super) fn may_be_thick(tags: &Tags) -> bool {
    tags.is("indoor", &["wall"]) || tags.is("barrier", &THICK_BARRIERS)
}

/// What a feature of Apple's Indoor Mapping Data Format stands for. `None` for any other feature.
fn imdf(tags: &Tags) -> Option<(Area, Option<Opening>)> {
    let category = tags.word("category");
    let category = category.split('.').next().unwrap_or_default();
    let is_on_level = tags.text("level_id").is_some() && !category.is_empty();
    let given = tags.word("feature_type");
    // GDAL and QGIS drop `feature_type`, and then the properties must tell.
    let kind = match &*given {
        "" if tags.text("ordinal").is_some() && tags.text("short_name").is_some() => "level",
        "" if is_on_level && IMDF_OPENINGS.contains(&category) => "opening",
        "" if is_on_level && IMDF_FIXTURES.contains(&category) => "fixture",
        "" if is_on_level => "unit",
        kind => kind,
    };
    let area = match kind {
        "opening" => return Some((Area::Ignored, Some(Opening::Door))),
        "level" => Area::Level,
        "unit" if IMDF_FLOORS.contains(&category) => Area::Floor,
        "unit" if IMDF_SOLIDS.contains(&category) => Area::Solid,
        "unit" => Area::Room,
        "fixture" | "kiosk" => Area::Solid,
        _ if IMDF_LABELS.contains(&kind) => Area::Ignored,
        _ => return None,
    };
    Some((area, None))
}

fn osm_area(tags: &Tags) -> Area {
    let is_above = |key, least| tags.length(key).is_some_and(|height| height >= least);
    let is_overhead = tags.is("building", &["roof"])
        || tags.is("building:part", &["roof"])
        || is_above("building:min_level", 1.0)
        || is_above("min_height", 2.0);
    let is_underground = tags.is("location", &["underground"])
        || tags.is("parking", &["underground"]) && !tags.has("building");
    // `buildingpart` is the key of the scheme before Simple Indoor Tagging.
    let indoor = if tags.has("indoor") { tags.word("indoor") } else { tags.word("buildingpart") };
    match &*indoor {
        "room" | "verticalpassage" if !tags.is("wall", &["no"]) => Area::Room,
        "room" | "corridor" | "area" | "hall" | "level" => Area::Floor,
        "column" => Area::Solid,
        "door" => Area::Ignored,
        _ if is_underground && !tags.has("level") => Area::Ignored,
        _ if is_overhead => Area::Roof,
        _ if tags.has("building") || tags.has("building:part") => Area::Building,
        _ if tags.is("natural", &["water", "wetland"])
            || tags.is("waterway", &["riverbank", "dock"])
            || tags.is("landuse", &["basin", "reservoir"])
            || tags.is("leisure", &["swimming_pool"])
            || tags.is("amenity", &["fountain"]) =>
        {
            Area::Water
        }
        _ if tags.is("highway", &["pedestrian", "footway", "platform"])
            || tags.is("area:highway", &["pedestrian", "footway"])
            || tags.is("leisure", &["park", "garden"])
            || tags.is("landuse", &["grass"])
            || tags.is("place", &["square"])
            || tags.is("shop", &["mall"])
            || tags.is("railway", &["platform"])
            || tags.is("public_transport", &["platform"])
            || tags.is("man_made", &["bridge", "pier", "courtyard"]) =>
        {
            Area::Open
        }
        _ if tags.is("boundary", &["administrative", "postal_code", "political"]) => Area::Ignored,
        _ if LAND_KEYS.iter().any(|key| tags.has(key)) => Area::Land,
        _ => Area::Plain,
    }
}

fn osm_opening(tags: &Tags) -> Option<Opening> {
    let barrier = tags.word("barrier");
    if tags.has("locked") || tags.is("entrance", &["no"]) {
        None
    } else if tags.has("entrance") || barrier.ends_with("gate") || GAPS.contains(&&*barrier) {
        Some(Opening::Entrance)
    } else {
        // `door=no` is a doorway with no leaf.
        (tags.text("door").is_some() || tags.is("indoor", &["door"])).then_some(Opening::Door)
    }
}

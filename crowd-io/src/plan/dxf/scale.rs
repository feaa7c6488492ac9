//! The unit of a drawing. Headers are often wrong, since few people ever set them.

use std::ops::RangeInclusive;

use super::curves::sweep;
use super::layers::{Layers, role_in_name};
use super::records::File;
use super::walk::walk;
use crate::plan::builder::SIZES_M;
use crate::{Error, Result, Role, Unit};

/// The codes of `$INSUNITS`, each with its name and its length in metres.
const UNITS: [(f64, &str, f64); 9] = [
    (1.0, "inches", 0.0254),
    (2.0, "feet", 0.3048),
    (4.0, "millimetres", 0.001),
    (5.0, "centimetres", 0.01),
    (6.0, "metres", 1.0),
    (7.0, "kilometres", 1000.0),
    (10.0, "yards", 0.9144),
    (14.0, "decimetres", 0.1),
    (21.0, "US survey feet", 1200.0 / 3937.0),
];
/// The units that a drawing is likely to be in when its header is wrong.
const LIKELY: [Unit; 5] =
    [Unit::Metres, Unit::Millimetres, Unit::Centimetres, Unit::Inches, Unit::Feet];
/// The sizes of a plan that raise no doubt, in metres.
const USUAL_SIZES_M: RangeInclusive<f64> = 5.0..=1000.0;
/// The widths of most doors, in metres.
const DOOR_WIDTHS_M: RangeInclusive<f64> = 0.6..=1.25;
/// The values of `$LUNITS` that show lengths in feet and inches.
const FEET_AND_INCHES: [f64; 2] = [3.0, 4.0];

/// The unit that a drawing is read in.
pub(super) struct Scale {
    /// The unit's length in metres.
    pub(super) metres: f64,
    origin: Origin,
}

enum Origin {
    Given(Unit),
    /// The header gives the unit, which has this name.
    Header(&'static str),
    Missing,
}

/// Whether a drawing's unit can be believed.
#[derive(Default)]
pub(super) struct Review {
    pub(super) warning: Option<String>,
    /// The length of another unit, if the plan is impossible in this one and its doors tell which.
    pub(super) correction: Option<f64>,
}

impl Scale {
    pub(super) fn new(file: &File<'_>, given: Option<Unit>) -> Result<Self> {
        if let Some(unit) = given {
            return Ok(Self { metres: 1.0 / unit.per_metre(), origin: Origin::Given(unit) });
        }
        let code = file.variable("$INSUNITS")?;
        match UNITS.iter().find(|unit| unit.0 == code) {
            Some(&(_, name, metres)) => Ok(Self { metres, origin: Origin::Header(name) }),
            None if code == 0.0 => Ok(Self { metres: 1.0, origin: Origin::Missing }),
            None => Err(Error::new(format!(
                "$INSUNITS is {code}, which is no unit for a building; give its `unit`"
            ))),
        }
    }

    /// What to say if the plan's size is impossible.
    pub(super) fn hint(&self) -> String {
        match self.origin {
            Origin::Given(unit) => format!("is its unit really {unit}?"),
            _ => format!("it was read in {}, so if that is wrong, give its `unit`", self.name()),
        }
    }

    fn name(&self) -> &str {
        if let Origin::Header(name) = self.origin { name } else { "metres" }
    }

    /// Judges the unit, for a plan that is `across` metres in it.
    pub(super) fn review(&self, file: &File<'_>, layers: &Layers, across: f64) -> Result<Review> {
        let said = match self.origin {
            Origin::Given(_) => return Ok(Review::default()),
            Origin::Header(name) => format!("the header's unit, {name}, makes the plan"),
            Origin::Missing => "the drawing has no unit, and in metres the plan is".into(),
        };
        let said = format!("{said} {} m across", rounded(across));
        let across_in = |unit: Unit| across / self.metres / unit.per_metre();
        let is_possible = SIZES_M.contains(&across);
        let swings = swing_radii(file, layers, !is_possible)?;
        let has_doors_in = |metres: f64| {
            let doors = swings.iter().filter(|&radius| DOOR_WIDTHS_M.contains(&(radius * metres)));
            2 * doors.count() > swings.len()
        };
        let by_doors = LIKELY.into_iter().find(|&unit| {
            has_doors_in(1.0 / unit.per_metre()) && SIZES_M.contains(&across_in(unit))
        });
        let is_confirmed = has_doors_in(self.metres);
        if let Some(unit) = by_doors.filter(|_| !is_confirmed) {
            let fix = if is_possible { "if that is right, give" } else { "so it is read as with" };
            let size = rounded(across_in(unit));
            let warning = Some(format!(
                "{said}, but its doors have a door's width only in a unit that makes it {size} m; {fix} `unit = \"{unit}\"`"
            ));
            return Ok(Review {
                warning,
                correction: (!is_possible).then(|| 1.0 / unit.per_metre()),
            });
        }
        // Inches are what GDAL and many templates write, whatever was drawn.
        let is_template =
            self.name() == "inches" && !FEET_AND_INCHES.contains(&file.variable("$LUNITS")?);
        let is_doubtful = !is_confirmed && (is_template || !USUAL_SIZES_M.contains(&across));
        if is_doubtful || matches!(self.origin, Origin::Missing) {
            let is_other = |unit: &Unit| (self.metres * unit.per_metre() - 1.0).abs() > 1e-3;
            let others = LIKELY
                .into_iter()
                .filter(is_other)
                .filter(|&unit| SIZES_M.contains(&across_in(unit)));
            let others = others.take(2).map(|unit| {
                format!("; `unit = \"{unit}\"` makes it {} m", rounded(across_in(unit)))
            });
            let warning =
                format!("{said}; if that is wrong, give its `unit`{}", String::from_iter(others));
            return Ok(Review { warning: Some(warning), correction: None });
        }
        Ok(Review::default())
    }
}

fn rounded(metres: f64) -> String {
    format!("{metres:.*}", usize::from(metres < 100.0))
}

/// The radii of the quarter circles that are likely to be doors' swings, in the drawing's unit.
///
/// Those among the walls may be rounded corners, so they count only `if_need_be`.
fn swing_radii(file: &File<'_>, layers: &Layers, if_need_be: bool) -> Result<Vec<f64>> {
    let mut of_doors = Vec::new();
    let mut of_walls = Vec::new();
    walk(file, 1.0, &mut |entity, context| {
        let groups = entity.groups;
        if entity.kind != "ARC" || entity.is_in_paper_space {
            return Ok(0);
        }
        let role = layers.role(&context.layer.to_lowercase());
        let roles = [role, role_in_name(context.layer), role_in_name(&context.block)];
        let radii =
            if roles.iter().flatten().any(|role| matches!(role, Role::Doors | Role::Openings)) {
                &mut of_doors
            } else if role == Some(Role::Walls) {
                &mut of_walls
            } else {
                return Ok(0);
            };
        let turn =
            sweep(groups.number(50, 0.0)?.to_radians(), groups.number(51, 0.0)?.to_radians());
        if (turn.to_degrees() - 90.0).abs() < 10.0 {
            radii.push(groups.number(40, 0.0)? * context.transform.scale());
        }
        Ok(entity.size())
    })?;
    Ok(if of_doors.is_empty() && if_need_be { of_walls } else { of_doors })
}

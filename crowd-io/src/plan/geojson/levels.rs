//! Keeps one level of a map that has several.

use std::collections::{BTreeMap, BTreeSet};

use super::feature::Feature;
use super::meaning::{Area, Opening};
use crate::plan::builder::DrawingBuilder;
use crate::text::quoted;
use crate::{Error, Result};

const GROUND_LEVEL: &str = "0";
/// A range that reaches further from the ground is no range of levels.
const FARTHEST_LEVEL: i32 = 300;
/// The most levels that a message names.
const LISTED_LIMIT: usize = 40;

/// The levels of a map. Each goes by its number where the file gives one, and else by its id.
#[derive(Default)]
struct Levels {
    /// Each level that has something on it, and its other names.
    names: BTreeMap<String, Vec<String>>,
    /// The number of each IMDF level, by its id.
    ordinals: BTreeMap<String, String>,
}

/// Removes the features that are not on the `chosen` level. Returns whether the ground level is left.
///
/// `has_outdoors` says that the map is one of streets, which are on the ground level.
pub(super) fn keep_one(
    features: &mut Vec<Feature>,
    chosen: Option<&str>,
    has_outdoors: bool,
    builder: &mut DrawingBuilder,
) -> Result<bool> {
    let mut levels = Levels::of_map(features);
    if levels.names.is_empty() {
        return match chosen {
            Some(name) if number_or_name(name) != GROUND_LEVEL => Err(Error::new(format!(
                "there is no level {}: no feature has a `level` or a `level_id`",
                quoted(name)
            ))),
            _ => Ok(true),
        };
    }
    if has_outdoors {
        levels.names.entry(GROUND_LEVEL.into()).or_default();
    }
    let kept = match chosen {
        Some(name) => levels.find(name)?,
        None => BTreeSet::from([levels.usual(builder)?]),
    };
    let is_ground_level = kept.contains(GROUND_LEVEL);
    let keeps_unplaced = is_ground_level || levels.names.len() == 1;
    let has_buildings = features.iter().any(|feature| feature.area() == Some(Area::Building));
    features.retain(|feature| {
        let own = levels.of(feature);
        if !own.is_empty() {
            return own.iter().any(|level| kept.contains(level));
        }
        // A door that has no level of its own is on that of the wall that it is in.
        let is_on_all = feature.meaning.role.is_some()
            || feature.meaning.opening == Some(Opening::Door)
            || feature.area() == Some(Area::Plain) && !has_buildings;
        if feature.area().is_some_and(Area::is_indoors) && levels.names.len() > 1 {
            builder.warn(None, "a room or corridor with no level is taken to be on level 0".into());
        }
        is_on_all || keeps_unplaced || feature.area() == Some(Area::Building) && !has_outdoors
    });
    Ok(is_ground_level)
}

impl Levels {
    fn of_map(features: &[Feature]) -> Self {
        let mut levels = Self::default();
        for Feature { tags, .. } in
            features.iter().filter(|feature| feature.meaning.area == Area::Level)
        {
            if let (Some(id), Some(ordinal)) = (tags.text("id"), tags.text("ordinal")) {
                levels.ordinals.insert(number_or_name(id), number_or_name(ordinal));
            }
        }
        for feature in features.iter().filter(|feature| feature.outline().next().is_some()) {
            for level in levels.of(feature) {
                levels.names.entry(level).or_default();
            }
        }
        for feature @ Feature { tags, meaning, .. } in features {
            if (meaning.area == Area::Level || tags.is("indoor", &["level"]))
                && let [level] = &levels.of(feature)[..]
                && let Some(names) = levels.names.get_mut(level)
            {
                let own = ["name", "short_name", "level:ref"].map(|key| tags.text(key));
                names.extend(own.into_iter().flatten().map(str::to_owned));
            }
        }
        levels
    }

    fn of(&self, Feature { tags, meaning, .. }: &Feature) -> Vec<String> {
        let own_id = tags.text("id").filter(|_| meaning.area == Area::Level);
        if let Some(id) = tags.text("level_id").or(own_id).map(number_or_name) {
            return vec![self.ordinals.get(&id).cloned().unwrap_or(id)];
        }
        // `floor` may also name a material.
        let floor = tags.text("floor").filter(|text| text.trim().parse::<f64>().is_ok());
        let ordinal = tags.text("ordinal").filter(|_| meaning.area == Area::Level);
        let lists = [tags.text("level").or(ordinal).or(floor), tags.text("repeat_on")];
        let levels = Vec::from_iter(lists.into_iter().flatten().flat_map(expand));
        // On a building, `level` is a common slip for the number of its storeys.
        let is_standing =
            meaning.area == Area::Building && levels.iter().any(|level| !level.starts_with('-'));
        if is_standing { Vec::new() } else { levels }
    }

    /// Finds the levels that a user names. A level's number comes before another's name, since the
    /// first floor is often called `1`.
    fn find(&self, name: &str) -> Result<BTreeSet<String>> {
        let wanted = number_or_name(name);
        let wanted = self.ordinals.get(&wanted).unwrap_or(&wanted);
        if self.names.contains_key(wanted) {
            return Ok(BTreeSet::from([wanted.clone()]));
        }
        let is_wanted =
            |name: &String| number_or_name(name).to_lowercase() == wanted.to_lowercase();
        let named =
            self.names.iter().filter(|(level, names)| names.iter().chain([*level]).any(is_wanted));
        let listed = expand(name);
        match &Vec::from_iter(named.map(|(level, _)| level))[..] {
            [level] => Ok(BTreeSet::from([(*level).clone()])),
            [_, _, ..] => Err(Error::new(format!(
                "several levels are called {}; choose by number from {}",
                quoted(name),
                self.list()
            ))),
            [] if !listed.is_empty()
                && listed.iter().all(|level| self.names.contains_key(level)) =>
            {
                Ok(BTreeSet::from_iter(listed))
            }
            [] => Err(Error::new(format!(
                "there is no level {}; choose from {}",
                quoted(name),
                self.list()
            ))),
        }
    }

    /// The level that is read when none is chosen.
    fn usual(&self, builder: &mut DrawingBuilder) -> Result<String> {
        if let [only] = Vec::from_iter(self.names.keys())[..] {
            return Ok(only.clone());
        }
        let list = self.list();
        if !self.names.contains_key(GROUND_LEVEL) {
            return Err(Error::new(format!("it has the levels {list}; choose one with `level`")));
        }
        builder.warn(
            None,
            format!("it has the levels {list}; only level 0 is read, and `level` chooses another"),
        );
        Ok(GROUND_LEVEL.into())
    }

    /// The levels from the bottom up, for a message.
    fn list(&self) -> String {
        let height = |level: &str| level.parse().unwrap_or(f64::MAX);
        let mut levels = Vec::from_iter(&self.names);
        levels.sort_by(|a, b| height(a.0).total_cmp(&height(b.0)));
        let mut words = Vec::from_iter(levels.iter().take(LISTED_LIMIT).map(|(level, names)| {
            let level = if height(level) == f64::MAX { quoted(level) } else { (*level).clone() };
            names.first().map_or(level.clone(), |name| format!("{level} ({})", quoted(name)))
        }));
        if levels.len() > LISTED_LIMIT {
            words.push(format!("{} more", levels.len() - LISTED_LIMIT));
        }
        let last = words.pop().unwrap_or_default();
        if words.is_empty() { last } else { format!("{} and {last}", words.join(", ")) }
    }
}

/// Spells a number in one way, so that `1`, `+1`, `01` and `1.0` are one level.
fn number_or_name(text: &str) -> String {
    let text = text.trim().replace('\u{2212}', "-");
    // Longer digits are an id, which a float would round.
    let number = text.parse::<f64>().ok().filter(|number| number.abs() < 1e9);
    number.map_or(text, |number| (number + 0.0).to_string())
}

/// The levels of a list such as `-2--1;0.5;3`.
fn expand(list: &str) -> Vec<String> {
    let range = |item: &str| {
        let (dash, _) = item.char_indices().skip(1).find(|(_, letter)| *letter == '-')?;
        let end = |text: &str| {
            text.trim().parse::<f64>().ok().filter(|end| end.abs() <= f64::from(FARTHEST_LEVEL))
        };
        let ends = [end(&item[..dash])?, end(&item[dash + 1..])?];
        let whole = ends[0].min(ends[1]).ceil() as i32..=ends[0].max(ends[1]).floor() as i32;
        Some(Vec::from_iter(
            whole.map(f64::from).chain(ends).map(|level| (level + 0.0).to_string()),
        ))
    };
    let items = list.split([';', ',']).map(number_or_name).filter(|item| !item.is_empty());
    let levels = BTreeSet::from_iter(items.flat_map(|item| range(&item).unwrap_or(vec![item])));
    levels.into_iter().collect()
}

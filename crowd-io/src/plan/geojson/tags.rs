//! A feature's properties as text, however its writer nested or typed them.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::plan::json::Node;
use crate::{Error, Result, Unit};

/// Where osmtogeojson and ogr2ogr put the tags of OpenStreetMap that have no property of their own.
const NESTS: [&str; 3] = ["tags", "other_tags", "all_tags"];

/// A feature's properties, with keys in lower case. Null and empty values, which tables have in
/// place of none, are left out.
#[derive(Default)]
pub(super) struct Tags(BTreeMap<String, String>);

impl Tags {
    pub(super) fn of(feature: Node<'_>) -> Self {
        let mut tags = Self::default();
        let properties = feature.get("properties");
        // IMDF has these two beside the properties.
        for key in ["id", "feature_type"] {
            tags.insert(key, feature.get(key).value);
        }
        tags.insert_all(properties.value);
        for nest in NESTS.map(|key| properties.get(key).value) {
            match nest.as_str() {
                Some(text) => match serde_json::from_str(text) {
                    Ok(object) => tags.insert_all(&object),
                    Err(_) => tags.insert_hstore(text),
                },
                None => tags.insert_all(nest),
            }
        }
        tags
    }

    fn insert_all(&mut self, object: &Value) {
        for (key, value) in object.as_object().into_iter().flatten() {
            self.insert(key, value);
        }
    }

    /// Reads `"key"=>"value",…`.
    fn insert_hstore(&mut self, text: &str) {
        let mut words = Vec::new();
        let mut word: Option<String> = None;
        let mut letters = text.chars();
        while let Some(letter) = letters.next() {
            match (letter, &mut word) {
                ('"', None) => word = Some(String::new()),
                ('"', Some(_)) => words.extend(word.take()),
                ('\\', Some(word)) => word.extend(letters.next()),
                (_, Some(word)) => word.push(letter),
                (_, None) => {}
            }
        }
        for pair in words.chunks_exact(2) {
            self.insert(&pair[0], &Value::from(&*pair[1]));
        }
    }

    fn insert(&mut self, key: &str, value: &Value) {
        let text = as_text(value);
        if !text.trim().is_empty() {
            self.0.entry(key.to_lowercase()).or_insert(text);
        }
    }

    pub(super) fn text(&self, key: &str) -> Option<&str> {
        self.0.get(key).map(String::as_str)
    }

    /// A value in lower case, which is empty if the key is missing.
    pub(super) fn word(&self, key: &str) -> String {
        self.text(key).unwrap_or_default().trim().to_lowercase()
    }

    /// Whether the key is there, and is not denied as in `building=no`.
    pub(super) fn has(&self, key: &str) -> bool {
        self.0.contains_key(key) && !self.is(key, &["no", "false"])
    }

    /// Whether the key has one of `values`, perhaps in a list such as `wall;fence`.
    pub(super) fn is(&self, key: &str, values: &[&str]) -> bool {
        let mut listed = self.text(key).into_iter().flat_map(|list| list.split(';'));
        listed.any(|listed| values.iter().any(|value| listed.trim().eq_ignore_ascii_case(value)))
    }

    pub(super) fn number(&self, key: &str) -> Result<Option<f64>> {
        let wrong = || Error::new(format!("`{key}` must be a number"));
        self.text(key).map(|text| decimal(text).ok_or_else(wrong)).transpose()
    }

    /// A value as a whole number. A comma is refused, since `1,000` has two meanings.
    pub(super) fn count(&self, key: &str) -> Result<Option<usize>> {
        let whole = |text: &str| {
            let number = text.trim().parse::<f64>().ok();
            let count = number.filter(|number| *number >= 0.0 && number.fract() == 0.0);
            count.ok_or_else(|| Error::new(format!("`{key}` must be a whole number, 0 or more")))
        };
        self.text(key).map(|text| Ok(whole(text)? as usize)).transpose()
    }

    /// A length such as `0.9`, `90 cm` or `3'6"`, in metres.
    pub(super) fn length(&self, key: &str) -> Option<f64> {
        let text = self.text(key)?.trim();
        if let Some((feet, inches)) = text.split_once('\'') {
            let inches = decimal(inches.trim_end_matches('"')).unwrap_or(0.0);
            return Some((12.0 * decimal(feet)? + inches) / Unit::Inches.per_metre());
        }
        let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
        let unit = if unit.is_empty() { Unit::Metres } else { unit.parse().ok()? };
        Some(decimal(number)? / unit.per_metre())
    }
}

fn decimal(text: &str) -> Option<f64> {
    text.trim().replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite())
}

fn as_text(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Bool(flag) => flag.to_string(),
        // A column of floats has 2.0 for the name 2.
        Value::Number(number) if number.is_f64() => number.as_f64().unwrap_or(0.0).to_string(),
        Value::Number(number) => number.to_string(),
        Value::Array(items) => Vec::from_iter(items.iter().map(as_text)).join(";"),
        // IMDF gives a name in several languages.
        Value::Object(names) => {
            names.get("en").or(names.values().next()).map(as_text).unwrap_or_default()
        }
    }
}

//! Walks a JSON document, and names the way to any fault.

use serde_json::Value;

use crate::{Error, Result};

/// A value, which is null if it is missing.
#[derive(Clone, Copy)]
pub(super) struct Node<'a> {
    pub(super) value: &'a Value,
    key: &'a str,
}

/// Parses JSON. `serde_json` refuses what nests over 128 deep, which bounds the readers' recursion.
pub(super) fn parse(text: &str) -> Result<Value> {
    serde_json::from_str(text)
        .map_err(|error| Error::new(format!("malformed JSON: {error}")).on_line(error.line()))
}

/// Says which item of a list an error is about.
pub(super) fn within<T>(
    what: &str,
    number: impl std::fmt::Display,
    read: impl FnOnce() -> Result<T>,
) -> Result<T> {
    read().map_err(|error| Error::new(format!("{what} {number}: {error}")))
}

impl<'a> Node<'a> {
    pub(super) fn root(value: &'a Value) -> Self {
        Self { value, key: "the file" }
    }

    /// The value under a key, in any letter case.
    pub(super) fn get(self, key: &'a str) -> Self {
        let found = self.value.as_object().and_then(|object| {
            object.get(key).or_else(|| {
                object
                    .iter()
                    .find(|(name, _)| name.eq_ignore_ascii_case(key))
                    .map(|(_, value)| value)
            })
        });
        Self { value: found.unwrap_or(&Value::Null), key }
    }

    /// This node, unless its value is missing.
    pub(super) fn given(self) -> Option<Self> {
        (!self.value.is_null()).then_some(self)
    }

    pub(super) fn or(self, other: Self) -> Self {
        self.given().unwrap_or(other)
    }

    pub(super) fn expected(self, what: &str) -> Error {
        Error::new(format!("`{}` must be {what}", self.key))
    }

    pub(super) fn number(self) -> Result<f64> {
        self.value.as_f64().ok_or_else(|| self.expected("a number"))
    }

    pub(super) fn optional_number(self) -> Result<Option<f64>> {
        self.given().map(Self::number).transpose()
    }

    pub(super) fn count(self) -> Result<Option<usize>> {
        let whole =
            |number: f64| (number >= 0.0 && number.fract() == 0.0).then_some(number as usize);
        self.optional_number()?
            .map(|number| whole(number).ok_or_else(|| self.expected("a whole number, 0 or more")))
            .transpose()
    }

    pub(super) fn flag(self, default: bool) -> Result<bool> {
        self.given()
            .map_or(Some(default), |node| node.value.as_bool())
            .ok_or_else(|| self.expected("true or false"))
    }

    /// The value as text, trimmed and in lower case.
    pub(super) fn word(self) -> Result<String> {
        self.value
            .as_str()
            .map(|text| text.trim().to_lowercase())
            .ok_or_else(|| self.expected("text"))
    }

    /// The items of a list. A missing list is empty.
    pub(super) fn list(self) -> Result<impl ExactSizeIterator<Item = Self>> {
        let items =
            self.given().map_or(Some(&[][..]), |node| node.value.as_array().map(Vec::as_slice));
        Ok(items
            .ok_or_else(|| self.expected("a list"))?
            .iter()
            .map(move |value| Self { value, ..self }))
    }
}

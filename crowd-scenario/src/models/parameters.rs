//! A model's parameters, from a scenario or from a checkpoint.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt;

use crowd_core::{Distribution, Error, Point, Polygon, Result, Saved};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::PRESETS;
use crate::document::{Item, Table, values};

const VALUE_KIND: &str = "crowd-scenario/parameter";

/// The values that a model was given, by key. Points and areas are in the plan's metres.
pub(crate) type ParameterValues = BTreeMap<String, Saved>;

/// The table `[parameters.NAME]` of a scenario, from which one of the [`Models`](crate::Models) is made.
///
/// A value of the wrong type is reported on its line, and keeps the scenario from loading. So is an
/// error of [`check_range`](crowd_core::check_range) that the model's function returns, if it names a key.
///
/// ```
/// use crowd_core::{Point, check_range};
/// use crowd_layers::Spot;
/// use crowd_scenario::Models;
///
/// let models = Models::stock().layer("puddle", &["centre", "radius"], |parameters| {
///     let centre: Point = parameters.require("centre")?;
///     let radius = check_range("radius", parameters.get("radius").unwrap_or(1.0), 0.1..=50.0, "m")?;
///     Ok(move |spot: Spot<'_>| if spot.point().distance(centre) < radius { 0.1 } else { 1.0 })
/// });
/// ```
pub struct Parameters<'a> {
    /// `[model]`, which has the parameters of the stock models.
    model: Option<Table<'a>>,
    /// `[parameters.NAME]`.
    table: Option<Table<'a>>,
    /// What has been read from the table so far. With no table, they are a checkpoint's.
    values: RefCell<ParameterValues>,
    /// Why a value could not be stored, or a stored one be read.
    failure: RefCell<Option<Error>>,
}

/// The error for a required value that is malformed. The fault itself has been reported.
#[derive(Debug, thiserror::Error)]
#[error("`{0}` is malformed")]
struct Malformed(String);

impl<'a> Parameters<'a> {
    pub(crate) fn from_file(model: Option<Table<'a>>, table: Option<Table<'a>>) -> Self {
        Self { model, table, values: RefCell::default(), failure: RefCell::default() }
    }

    pub(crate) fn from_values(values: ParameterValues) -> Self {
        Self { values: values.into(), ..Self::from_file(None, None) }
    }

    /// The value of a key, or `None` if the scenario does not give it or it is malformed.
    pub fn get<T: Parameter>(&self, key: &str) -> Option<T> {
        let fail = |error| _ = self.failure.replace(Some(error));
        let Some(table) = &self.table else {
            return self.values.borrow().get(key)?.read(VALUE_KIND, 1).map_err(fail).ok();
        };
        let value = T::read(sealed::Value(table.get(key)?))?;
        let saved = Saved::new(VALUE_KIND, 1, &value).map_err(fail).ok()?;
        self.values.borrow_mut().insert(key.to_owned(), saved);
        Some(value)
    }

    /// The value of a key that has no default.
    ///
    /// # Errors
    /// If the scenario does not give it, or it is malformed. Return the error from the model's function.
    pub fn require<T: Parameter>(&self, key: &str) -> Result<T> {
        self.get(key).ok_or_else(|| match self.table.as_ref().and_then(|table| table.get(key)) {
            Some(_) => Error::part(Malformed(key.to_owned())),
            None => Error::part(format!("it needs the parameter `{key}`")),
        })
    }

    /// Whether `error` only repeats a fault that reading a value has reported.
    pub(crate) fn has_reported(error: &Error) -> bool {
        matches!(error, Error::Part(cause) if cause.is::<Malformed>())
    }

    /// Returns the values that were read, for a checkpoint.
    pub(crate) fn finish(self) -> Result<ParameterValues> {
        self.failure.into_inner().map_or(Ok(self.values.into_inner()), Err)
    }

    pub(super) fn model_key(&self, key: &str) -> Option<Item<'a>> {
        self.model.as_ref()?.get(key)
    }

    pub(super) fn preset(&self) -> &'static str {
        self.model_key("preset").and_then(|item| item.choice(&PRESETS)).unwrap_or(PRESETS[0])
    }
}

impl fmt::Debug for Parameters<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Parameters").finish_non_exhaustive()
    }
}

/// The value in a model's table of parameters that `error` is about, if it names one.
pub(crate) fn find_parameter<'a>(table: &Table<'a>, error: &Error) -> Option<Item<'a>> {
    match error {
        Error::Parameter { name, .. } => table.get(name),
        Error::Named { error, .. } => find_parameter(table, error),
        _ => None,
    }
}

/// A type that [`Parameters`] can read. Other crates cannot implement it.
///
/// | type | in the file |
/// | --- | --- |
/// | `f32`, `f64` | a number |
/// | `u32`, `u64`, `usize` | a whole number, 0 or more |
/// | `bool`, `String` | `true` or `false`; text in quotes |
/// | [`Point`] | `[x, y]` |
/// | [`Polygon`] | an area: `[x_min, y_min, x_max, y_max]`, or a WKT polygon |
/// | [`Distribution`] | a number, `{ mean, sd }` or `{ min, max }` |
/// | `Vec` of any of these | a list |
///
/// Points and areas are turned into the plan's metres, as all others of the scenario are.
pub trait Parameter: sealed::Read {}

mod sealed {
    use super::{DeserializeOwned, Item, Serialize};

    #[expect(missing_debug_implementations, reason = "no other crate can name it")]
    pub struct Value<'a>(pub(super) Item<'a>);

    pub trait Read: Serialize + DeserializeOwned {
        /// Reads the value, or reports why it cannot.
        fn read(value: Value<'_>) -> Option<Self>;
    }
}

macro_rules! parameter {
    ($($type:ty => $read:expr,)*) => {$(
        impl Parameter for $type {}

        impl sealed::Read for $type {
            fn read(value: sealed::Value<'_>) -> Option<Self> {
                Some(value.0).and_then($read)
            }
        }
    )*};
}

parameter! {
    f32 => |item| item.number().map(|number| number as f32),
    f64 => Item::number,
    u32 => Item::whole,
    u64 => Item::whole,
    usize => Item::whole,
    bool => Item::flag,
    String => |item| item.text().map(str::to_owned),
    Point => values::point,
    Polygon => values::area,
    Distribution => values::distribution,
}

impl<T: Parameter> Parameter for Vec<T> {}

impl<T: Parameter> sealed::Read for Vec<T> {
    fn read(value: sealed::Value<'_>) -> Option<Self> {
        value.0.list("a list")?.into_iter().map(|item| T::read(sealed::Value(item))).collect()
    }
}

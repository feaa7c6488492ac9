//! Reaches into TOML, whether its tables are inline or not.

use crowd_scenario::shapes::{Form, Shape, ShapeId};
use toml_edit::{ArrayOfTables, DocumentMut, InlineTable, Item, Table, TableLike, Value};

/// Makes a value of a number: rounded to a micrometre, and as an integer if it is one.
pub fn number(value: f64) -> Value {
    let value = (value * 1e6).round() / 1e6;
    if value.fract() == 0.0 && value.abs() < 1e15 { (value as i64).into() } else { value.into() }
}

/// Reads any integer or float.
pub fn as_number(value: &Value) -> Option<f64> {
    value.as_float().or(value.as_integer().map(|whole| whole as f64))
}

pub(super) fn get<'a>(table: &'a dyn TableLike, key: &str) -> Option<&'a Value> {
    match key.split_once('.') {
        Some((first, rest)) => get(table.get(first)?.as_table_like()?, rest),
        None => table.get(key)?.as_value(),
    }
}

/// Sets a dotted key, or removes it. A value that is replaced keeps its comment.
pub(super) fn set(table: &mut dyn TableLike, key: &str, value: Option<Value>) {
    match (key.split_once('.'), value) {
        (Some((first, rest)), value) => {
            if value.is_some() && !table.contains_key(first) {
                table.insert(first, Item::Value(InlineTable::new().into()));
            }
            let Some(inner) = table.get_mut(first).and_then(Item::as_table_like_mut) else {
                return;
            };
            let is_new = !inner.contains_key(rest);
            set(inner, rest, value);
            if let Some(inline) =
                table.get_mut(first).and_then(Item::as_inline_table_mut).filter(|_| is_new)
            {
                inline.fmt();
            }
        }
        (None, Some(mut value)) => match table.get_mut(key).and_then(Item::as_value_mut) {
            Some(old) => {
                *value.decor_mut() = old.decor().clone();
                *old = value;
            }
            None => _ = table.insert(key, Item::Value(value)),
        },
        (None, None) => _ = table.remove(key),
    }
}

pub(super) fn list<'a>(root: &'a Table, key: &str) -> Vec<&'a dyn TableLike> {
    match root.get(key) {
        Some(Item::ArrayOfTables(list)) => list.iter().map(|table| table as _).collect(),
        Some(Item::Value(Value::Array(list))) => {
            list.iter().map_while(Value::as_inline_table).map(|table| table as _).collect()
        }
        _ => Vec::new(),
    }
}

pub(super) fn nth(root: &mut DocumentMut, (kind, index): ShapeId) -> Option<&mut dyn TableLike> {
    match root.get_mut(kind.table())? {
        Item::ArrayOfTables(list) => Some(list.get_mut(index)?),
        other => Some(other.as_array_mut()?.get_mut(index)?.as_inline_table_mut()?),
    }
}

/// Adds an empty table to a list, and returns its index.
pub(super) fn push(root: &mut DocumentMut, key: &str) -> usize {
    match root.entry(key).or_insert(ArrayOfTables::new().into()) {
        Item::ArrayOfTables(list) => {
            list.push(Table::new());
            list.len() - 1
        }
        Item::Value(Value::Array(list)) => {
            list.push(InlineTable::new());
            list.len() - 1
        }
        _ => 0,
    }
}

/// Writes a shape's corners into its table.
pub(super) fn write_shape(table: &mut dyn TableLike, shape: &Shape) {
    let list = |parts: &[f64]| Value::from_iter(parts.iter().map(|&part| number(part)));
    let value = match shape.form {
        Form::Rectangle => list(shape.extent().as_flattened()),
        Form::Line | Form::Dot => list(shape.rings[0].as_flattened()),
        Form::Dots => shape.rings[0].iter().map(|at| list(at)).collect(),
        Form::Polygon => {
            let rings = shape.rings.iter().map(|ring| ring.iter().map(|&at| at.into()).collect());
            crowd_io::to_wkt(&[rings.collect()]).into()
        }
    };
    let keys = shape.id.0.keys();
    let (key, _) = keys.iter().find(|(_, form)| *form == shape.form).unwrap_or(&keys[0]);
    set(table, key, Some(value));
}

//! Height maps from Esri ASCII grids.

use std::collections::HashMap;
use std::path::Path;

use crowd_core::ndarray::{Array2, s};
use crowd_core::{Grid, check_range};

use crate::text::quoted;
use crate::{Error, Result, Text};

const KEYS: [&str; 8] = [
    "ncols",
    "nrows",
    "xllcorner",
    "yllcorner",
    "xllcenter",
    "yllcenter",
    "cellsize",
    "nodata_value",
];

/// Reads heights in metres from an Esri ASCII grid (`.asc`), for [`SimulationBuilder::heights`](crowd_core::SimulationBuilder::heights).
///
/// Its coordinates must be the plan's. A cell with no data has the height 0.
///
/// # Errors
/// As for [`Text::read`], and if the header or a value is malformed, or the values are too few or too many.
pub fn read_heights(path: impl AsRef<Path>) -> Result<Grid<f32>> {
    parse(&Text::read(&path)?.contents).map_err(|error| error.in_file(path.as_ref()))
}

fn parse(text: &str) -> Result<Grid<f32>> {
    let (mut header, mut values) = (HashMap::new(), Vec::new());
    for (line_number, line) in (1..).zip(text.lines()) {
        let number = |word: &str| {
            let wrong =
                || Error::new(format!("{} is not a number", quoted(word))).on_line(line_number);
            word.parse::<f64>().map_err(|_| wrong())
        };
        let mut words = line.split_whitespace().peekable();
        match words
            .peek()
            .and_then(|first| KEYS.into_iter().find(|key| first.eq_ignore_ascii_case(key)))
        {
            Some(key) if values.is_empty() => {
                _ = header.insert(key, number(words.nth(1).unwrap_or_default())?)
            }
            _ => words.try_for_each(|word| {
                let value = number(word)?;
                let is_blank = header
                    .get("nodata_value")
                    .is_some_and(|blank: &f64| *blank == value || blank.is_nan() && value.is_nan());
                values.push(if is_blank { 0.0 } else { value as f32 });
                Ok::<(), Error>(())
            })?,
        }
    }
    let get = |key: &str| {
        header.get(key).copied().ok_or_else(|| Error::new(format!("the header needs `{key}`")))
    };
    let count =
        |key: &'static str| Ok::<_, Error>(check_range(key, get(key)?, 1.0..=1e8, "")? as usize);
    let (columns, rows, size) = (count("ncols")?, count("nrows")?, get("cellsize")?);
    let edge = |corner: &str, centre: &str| {
        get(centre).map(|centre| centre - 0.5 * size).or_else(|_| get(corner))
    };
    let (corner, found) =
        ([edge("xllcorner", "xllcenter")?, edge("yllcorner", "yllcenter")?], values.len());
    let top_down = Array2::from_shape_vec((rows, columns), values).map_err(|_| {
        Error::new(format!(
            "there are {found} values, but the header asks for {rows} rows of {columns}"
        ))
    })?;
    Ok(Grid::new(top_down.slice(s![..;-1, ..]).as_standard_layout().into_owned(), corner, size)?)
}

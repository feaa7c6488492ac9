//! The Esri ASCII grid, as ArcGIS and GDAL write it.

use std::collections::HashMap;

use crowd_core::check_range;
use crowd_core::ndarray::{Array2, s};

use super::Raster;
use crate::text::quoted;
use crate::{Error, Result};

const KEYS: [&str; 11] = [
    "ncols",
    "nrows",
    "xllcorner",
    "yllcorner",
    "xllcenter",
    "yllcenter",
    "cellsize",
    "dx",
    "dy",
    "nodata_value",
    "nodata",
];
/// The format's own mark for no data. No land is so low, so it and all below it count as such.
const NO_DATA: f32 = -9999.0;
/// The greatest `f32` is another mark, which programs round in many ways.
const HUGE: f32 = 1e30;
/// How GRASS and the C library of Windows spell a missing number.
const MISSING_SPELLINGS: [&str; 6] = ["*", "null", "1.#qnan", "-1.#qnan", "-1.#ind", "-nan(ind)"];

pub(super) fn parse(text: &str) -> Result<Raster> {
    // ArcGIS writes the decimal comma of its locale. One comma alone is more likely a slip.
    let has_decimal_commas = !text.contains('.') && text.matches(',').nth(1).is_some();
    let mut header = HashMap::new();
    let mut values = Vec::new();
    for (line_number, line) in (1..).zip(text.trim_end_matches(['\u{1a}', '\n']).lines()) {
        let number = |word: &str| {
            let number =
                if has_decimal_commas { word.replace(',', ".").parse() } else { word.parse() };
            number.or_else(|_| match MISSING_SPELLINGS.contains(&&*word.to_lowercase()) {
                true => Ok(f64::NAN),
                false => Err(not_a_number(word).on_line(line_number)),
            })
        };
        let mut words = line.split_whitespace().peekable();
        let key = words.peek().and_then(|word| {
            KEYS.into_iter().find(|key| word.replace("tre", "ter").eq_ignore_ascii_case(key))
        });
        match key {
            Some(key) if values.is_empty() => {
                header.insert(key, number(words.nth(1).unwrap_or_default())?);
            }
            _ => {
                for word in words {
                    values.push(number(word)? as f32);
                }
            }
        }
    }
    let no_data =
        header.get("nodata_value").or(header.get("nodata")).map(|&no_data| no_data as f32);
    for value in &mut values {
        if Some(*value) == no_data || *value <= NO_DATA || *value >= HUGE {
            *value = f32::NAN;
        }
    }
    into_raster(&header, values)
}

fn not_a_number(word: &str) -> Error {
    if word.ends_with(':') {
        return Error::new(format!(
            "{} is no key of an Esri ASCII grid; convert the file with `gdal_translate -of AAIGrid`",
            quoted(word)
        ));
    }
    Error::new(format!("{} is not a number", quoted(word)))
}

fn into_raster(header: &HashMap<&str, f64>, values: Vec<f32>) -> Result<Raster> {
    let get = |key: &str| {
        header.get(key).copied().ok_or_else(|| Error::new(format!("the header needs `{key}`")))
    };
    let count = |key| Ok::<_, Error>(check_range(key, get(key)?, 1.0..=1e8, "")? as usize);
    let columns = count("ncols")?;
    let rows = count("nrows")?;
    let side = |key| {
        let size = get(key).or_else(|_| get("cellsize"))?;
        Ok::<_, Error>(check_range("cellsize", size, 1e-9..=1e6, "")?)
    };
    let cell = [side("dx")?, side("dy")?];
    let edge = |corner: &str, centre: &str, size: f64| {
        get(centre).map(|centre| centre - 0.5 * size).or_else(|_| get(corner))
    };
    let corner =
        [edge("xllcorner", "xllcenter", cell[0])?, edge("yllcorner", "yllcenter", cell[1])?];
    crowd_core::Point::from(corner).checked()?;
    let found = values.len();
    let top_down = Array2::from_shape_vec((rows, columns), values).map_err(|_| {
        Error::new(format!(
            "there are {found} values, but the header asks for {rows} rows of {columns}"
        ))
    })?;
    let values = top_down.slice(s![..;-1, ..]).as_standard_layout().into_owned();
    Ok(Raster { values, corner, cell })
}

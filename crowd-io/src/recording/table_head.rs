//! Finds the start of a text table: its separator, its titles, and the line that names its columns.

use super::cells::{Record, Records, Separator, comment};
use super::columns::Name;
use super::header::Header;
use super::values::{ColumnUnit, is_missing, is_numeric, words};
use super::{Columns, unread_format};
use crate::text::quoted;
use crate::{Error, Result, Unit};

/// How many rows tell the separator and the decimal mark.
pub(super) const SNIFFED_ROWS: usize = 200;
/// How many rows tell the layout. They must span several frames of a large crowd.
const SAMPLE_ROWS: usize = 50_000;
/// Vadere's default time step is 0.4 s.
const VADERE_FPS: f64 = 2.5;

fn is_data(record: &Record) -> bool {
    record.cells.len() >= 4 && record.cells.iter().filter(|cell| is_numeric(cell)).nth(2).is_some()
}

/// The start of a table.
pub(super) struct Head<'a> {
    pub(super) separator: Separator,
    pub(super) names: Option<Names<'a>>,
    /// The first line after the titles and the header.
    pub(super) body_line: usize,
    /// The first rows from there on.
    pub(super) sample: Vec<Record<'a>>,
}

impl<'a> Head<'a> {
    pub(super) fn read(text: &'a str, header: &mut Header) -> Result<Self> {
        match text.trim_start().as_bytes() {
            [b'{', ..] | [b'[', b'{' | b'[' | b'\n', ..] => return Err(unread_format("JSON")),
            [b'<', ..] => return Err(unread_format("XML")),
            _ => {}
        }
        let rows = |separator| Records::new(text, separator).filter(|record| !record.is_comment());
        let data_rows = |separator| rows(separator).take(SNIFFED_ROWS).filter(is_data).count();
        let best = Separator::ALL.into_iter().rev().max_by_key(|&separator| data_rows(separator));
        let mut separator = best.unwrap_or(Separator::Blanks);

        let first_rows = Vec::from_iter(rows(separator).take(SNIFFED_ROWS));
        let is_numbering = |record: &Record| {
            // These are the names that pandas gives to columns that have none.
            let mut names = record.cells.iter().skip_while(|cell| cell.is_empty()).enumerate();
            separator != Separator::Blanks && names.all(|(index, cell)| *cell == index.to_string())
        };
        let data =
            Vec::from_iter(first_rows.iter().filter(|row| is_data(row) && !is_numbering(row)));
        let Some(first_data) = data.first() else { return Err(no_rows(&first_rows)) };
        let above =
            Records::new(text, separator).take_while(|record| record.line < first_data.line);
        let above = Vec::from_iter(above);
        let mut names = Names::find(&above, &data, separator);

        let has_header_row = names.as_ref().is_some_and(|names| names.is_row);
        let mut body_line = first_data.line;
        let mut titles = Vec::new();
        for record in &above {
            let on_line = |error: Error| error.on_line(record.line);
            match &mut names {
                Some(names) if names.is_row && record.line == names.line => {}
                Some(names) if names.is_row && record.line > names.line && !record.is_comment() => {
                    if record.cells.iter().any(|cell| is_numeric(cell)) {
                        // The first rows may have missing values.
                        body_line = record.line;
                        break;
                    }
                    names.units.clone_from(&record.cells);
                }
                _ if record.is_comment() => header.read_comment(record.text).map_err(on_line)?,
                _ if record.cells.iter().all(|cell| is_numeric(cell) || is_missing(cell))
                    && !has_header_row =>
                {
                    body_line = record.line;
                    break;
                }
                _ => {
                    header.read_comment(record.text).map_err(on_line)?;
                    // Viswalk's first line and Excel's `sep=;` belong to their formats.
                    if !["$VISION", "sep="].iter().any(|start| record.text.starts_with(start)) {
                        titles.push(record);
                    }
                }
            }
        }
        if let Some(first) = titles.first() {
            header.warnings.push(format!(
                "lines above the table are taken for titles: {}, from {} on",
                titles.len(),
                quoted(first.text)
            ));
        }
        // PedPy's text mixes tabs and spaces freely.
        if separator == Separator::Mark('\t') && !has_header_row {
            separator = Separator::Blanks;
        }
        let is_named = names.as_ref().is_some_and(|names| Columns::named(&names.cells).is_ok());
        let size = if is_named { SNIFFED_ROWS } else { SAMPLE_ROWS };
        let sample = rows(separator).filter(|record| record.line >= body_line).take(size).collect();
        Ok(Self { separator, names, body_line, sample })
    }
}

fn no_rows(first_rows: &[Record]) -> Error {
    match first_rows
        .iter()
        .find(|record| record.text.contains(|letter: char| letter.is_ascii_digit()))
    {
        Some(record) => Error::new(format!(
            "a row must be `id frame x y`, with spaces, tabs, commas or semicolons between, not {}",
            quoted(record.text)
        ))
        .on_line(record.line),
        None => Error::new("there is no row"),
    }
}

/// The line that names the columns.
pub(super) struct Names<'a> {
    pub(super) line: usize,
    pub(super) text: &'a str,
    pub(super) cells: Vec<&'a str>,
    /// Whether the line is a row of the table, and not a comment.
    pub(super) is_row: bool,
    /// The cells of a row of units below it, as Pathfinder writes.
    units: Vec<&'a str>,
}

impl<'a> Names<'a> {
    /// The last line `above` the `data` that names all that is needed, or else a row of other names.
    fn find(above: &[Record<'a>], data: &[&Record], separator: Separator) -> Option<Self> {
        let width = data.iter().map(|record| record.cells.len()).max()?;
        let new = |record: &Record<'a>, mut cells: Vec<&'a str>| {
            let is_row = !record.is_comment();
            if is_row && cells.len() + 1 == data[0].width() && has_row_names(record, data) {
                cells.insert(0, "");
            }
            Self { line: record.line, text: record.text, cells, is_row, units: Vec::new() }
        };
        let known = |record: &Record<'a>| {
            let text =
                comment(record.text).map_or(record.text, |text| text.trim_start_matches('#'));
            // A comment may have a label, as in `# columns: id frame x y`.
            let labelled =
                text.split_once(':').filter(|_| record.is_comment()).map(|parts| parts.1);
            let texts = labelled.into_iter().chain([text]);
            let separators = [separator].into_iter().chain(Separator::ALL);
            let mut splits = texts.flat_map(|text| {
                separators.clone().map(move |separator| split_names(text, separator))
            });
            let cells = splits.find(|cells| {
                // A sentence may hold all four names, but not in their columns' places.
                Columns::named(cells).is_ok_and(|columns| {
                    !record.is_comment()
                        || columns.width() <= width
                            && (cells.len() == width || Name::new(cells[0]).is_known())
                })
            })?;
            Some(new(record, cells))
        };
        let rows = || above.iter().rev().filter(|record| !record.is_comment());
        rows().find_map(known).or_else(|| above.iter().rev().find_map(known)).or_else(|| {
            let is_header = |record: &&Record| {
                (record.width() + 1 >= data[0].width() && record.cells.len() <= width)
                    && (is_data(record) || !record.cells.iter().any(|cell| is_numeric(cell)))
            };
            rows().find(is_header).map(|record| new(record, record.cells.clone()))
        })
    }

    /// Tells the `header` the units of these columns, and what the program that wrote them implies.
    pub(super) fn read_units(&self, columns: Columns, header: &mut Header) -> Result<()> {
        let unit = |index: usize| {
            let below = self.units.get(index).and_then(|cell| match &words(cell)[..] {
                [word] => ColumnUnit::named(word),
                _ => None,
            });
            below.or_else(|| Name::new(self.cells.get(index)?).unit)
        };
        header.state_coordinates(unit(columns.x))?;
        header.state_coordinates(unit(columns.y))?;
        if let Some(ColumnUnit::Time(ticks)) = unit(columns.clock) {
            header.ticks_per_second = Some(ticks);
        }
        let has = |stem| self.cells.iter().any(|cell| Name::new(cell).is(stem));
        let is_vaderes = has("pedestrianid") && (has("timestep") || has("startx"));
        if is_vaderes {
            header.usual_fps = Some(VADERE_FPS);
        }
        if is_vaderes && header.unit().is_none() {
            header.state_unit(Unit::Metres)?;
        } else if self.is_row {
            header.usual_unit = Some(Unit::Metres);
        }
        Ok(())
    }
}

/// Splits a line of names. Between blanks, a unit that stands apart stays with its name, as in `x [m]`.
fn split_names(text: &str, separator: Separator) -> Vec<&str> {
    let cells = separator.split(text);
    if separator != Separator::Blanks || text.contains('"') {
        return cells;
    }
    let mut spans: Vec<std::ops::Range<usize>> = Vec::new();
    let mut position = 0;
    for cell in cells {
        let start = position + text[position..].find(cell).unwrap_or_default();
        position = start + cell.len();
        let is_unit = cell.starts_with(['[', '(', '/'])
            || cell.ends_with([']', ')']) && !cell.contains(['[', '('])
            || ["in", "m", "cm", "mm"].contains(&cell);
        match spans.last_mut() {
            Some(span) if is_unit => span.end = position,
            _ => spans.push(start..position),
        }
    }
    spans.into_iter().map(|span| &text[span]).collect()
}

/// Whether the rows start with R's row names or pandas' index, for which the `header` has no cell.
fn has_row_names(header: &Record, data: &[&Record]) -> bool {
    let mut firsts = Vec::from_iter(data.iter().map(|record| record.cells[0]));
    firsts.sort_unstable();
    firsts.dedup();
    let is_marked = header.text.starts_with(' ') || data[0].text.starts_with('"');
    firsts.len() == data.len() && (is_marked || ["0", "1"].contains(&data[0].cells[0]))
}

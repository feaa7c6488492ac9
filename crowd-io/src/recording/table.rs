//! Trajectories as a text table: chooses its columns, and reads its rows.

use super::cells::{Record, Records, Separator};
use super::columns::Name;
use super::header::Header;
use super::row_format::RowFormat;
use super::rows::Rows;
use super::table_head::{Head, Names, SNIFFED_ROWS};
use super::values::Decimal;
use super::{Columns, layout};
use crate::text::quoted;
use crate::{Error, Result};

pub(super) fn read(text: &str, header: &mut Header) -> Result<Rows> {
    let text = text.trim_start_matches('\u{feff}');
    let Head { separator, names, body_line, sample } = Head::read(text, header)?;
    let has_header_row = names.as_ref().is_some_and(|names| names.is_row);
    let mut format = RowFormat {
        columns: layout::ID_FIRST,
        decimal: decimal_mark(&sample, separator),
        separator,
        has_header_row,
        usual_width: sample.first().map_or(0, Record::width),
    };
    format.columns = choose_columns(names.as_ref(), &sample, format, header)?;
    if let Some(time) = format.columns.spare_time {
        format.columns = choose_clock(time, &sample, format, header);
    }
    if let Some(names) = &names {
        names.read_units(format.columns, header).map_err(|error| error.on_line(names.line))?;
    }
    // Numbers with decimal commas and no quotes fall into two cells each.
    let most_cells = names
        .as_ref()
        .filter(|_| has_header_row && header.names_columns && separator == Separator::Mark(','))
        .map_or(usize::MAX, |names| names.cells.len());

    let mut rows = Rows::new(format.columns.is_timed);
    let mut records = Records::new(text, separator);
    let mut record = Record::default();
    while records.read(&mut record) {
        // Files that were joined end to end repeat their header.
        if record.line < body_line || names.as_ref().is_some_and(|names| names.text == record.text)
        {
            continue;
        }
        if record.is_comment() {
            header.read_comment(record.text)
        } else if record.width() > most_cells {
            Err(Error::new(format!(
                "the row has {} cells, but the header names {most_cells}; decimal commas need semicolons between the cells",
                record.width()
            )))
        } else {
            format.add(&record, &mut rows)
        }
        .map_err(|error| error.on_line(record.line))?;
    }
    Ok(rows)
}

/// The mark that most of the first rows' numbers have.
fn decimal_mark(sample: &[Record], separator: Separator) -> Decimal {
    let rows = &sample[..sample.len().min(SNIFFED_ROWS)];
    let only_with = |mark: Decimal, other: Decimal| {
        let cells = rows.iter().flat_map(|record| &record.cells);
        cells.filter(|cell| mark.number(cell).is_some() && other.number(cell).is_none()).count()
    };
    let commas = only_with(Decimal::Comma, Decimal::Point);
    let points = only_with(Decimal::Point, Decimal::Comma);
    // Between blanks or commas, a stray comma is more likely a slip than the file's custom.
    let is_comma = match separator {
        Separator::Mark(';') => commas >= points,
        Separator::Mark('\t' | '|') => commas > points,
        _ => commas > points && commas * 2 > rows.len(),
    };
    if is_comma { Decimal::Comma } else { Decimal::Point }
}

/// The columns that the caller gives, or else that the header names, or else that the values suggest.
fn choose_columns(
    names: Option<&Names>,
    sample: &[Record],
    format: RowFormat,
    header: &mut Header,
) -> Result<Columns> {
    let named = names.map(|names| (names, Columns::named(&names.cells)));
    match (header.given.columns, named) {
        (Some(given), Some((_, Ok(named)))) if given != named => {
            header.warnings.push(format!("the header has {named}, but {given} is read, as given"));
            Ok(given)
        }
        (_, Some((_, Ok(named)))) => {
            header.names_columns = true;
            Ok(named)
        }
        (Some(given), _) => Ok(given),
        (None, Some((names, Err(lacking))))
            if names.cells.iter().any(|cell| Name::new(cell).is_known()) =>
        {
            Err(Error::new(format!(
                "no column is named {lacking} in {}; say which is which, as in --columns frame,id,x,_,y",
                quoted(names.text)
            ))
            .on_line(names.line))
        }
        (None, _) => {
            let (columns, rival) = match layout::infer(sample, format, header) {
                Some(inference) => (inference.columns, inference.rival),
                None => (fall_back_to_usual(sample, format)?, None),
            };
            let doubt = rival.map(|rival| format!(", but {rival} fits as well")).unwrap_or_default();
            header.warnings.push(format!(
                "no header names the columns, so from their values they are taken as {columns}{doubt}; --columns gives another order"
            ));
            Ok(columns)
        }
    }
}

/// Explains why rows that fit no layout are not in the usual `format`. If each row alone is valid,
/// that format is kept, and reading then finds whoever is in two places at once.
fn fall_back_to_usual(sample: &[Record], format: RowFormat) -> Result<Columns> {
    let mut rows = Rows::new(false);
    for record in sample {
        format.add(record, &mut rows).map_err(|fault| {
            Error::new(format!(
                "{fault}; no header names the columns id, frame, x and y, and the values fit no usual order, so give it with --columns"
            ))
            .on_line(record.line)
        })?;
    }
    Ok(format.columns)
}

/// Chooses between frames and a column of times. Frames are exact, but need a rate.
fn choose_clock(time: usize, sample: &[Record], format: RowFormat, header: &mut Header) -> Columns {
    let by_frames = Columns { spare_time: None, ..format.columns };
    let both = Vec::from_iter(sample.iter().filter_map(|record| {
        let number = |index: usize| format.decimal.number(record.cells.get(index)?);
        number(by_frames.clock).zip(number(time))
    }));
    let Some(fps) = header.fps() else {
        return Columns { clock: time, is_timed: true, ..by_frames };
    };
    let earliest = both.iter().min_by(|a, b| a.0.total_cmp(&b.0));
    let latest = both.iter().max_by(|a, b| a.0.total_cmp(&b.0));
    if let Some((from, to)) = earliest.zip(latest) {
        let rate = (to.0 - from.0) / (to.1 - from.1);
        // The times may be in milliseconds.
        if [rate, rate * 1e3].iter().all(|rate| (rate / fps - 1.0).abs() > 0.1) {
            header.warnings.push(format!(
                "the times suggest {rate:.3} frames a second, but the frames are read at {fps}"
            ));
        }
    }
    by_frames
}

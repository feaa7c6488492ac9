//! Numbers, times and units as tables spell them.

use crate::Unit;

/// What pandas, R, spreadsheets and TrajNet write for a missing value.
const MISSING: [&str; 11] =
    ["", "na", "nan", "nat", "n/a", "#n/a", "#nv", "<na>", "null", "none", "?"];

pub(super) fn is_missing(cell: &str) -> bool {
    MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// The mark before a number's fraction.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Decimal {
    Point,
    Comma,
}

impl Decimal {
    /// Parses a finite number. `1,234` with a decimal point could be read in two ways, so it is
    /// refused.
    pub(super) fn number(self, cell: &str) -> Option<f64> {
        let plain = if self == Self::Point { cell.parse().ok() } else { None };
        plain.or_else(|| self.formatted(cell, false)).filter(|value| value.is_finite())
    }

    /// A whole number, 0 or more. It may be spelled as `7.0`, `7e+00` or `1,000`.
    pub(super) fn whole(self, cell: &str) -> Option<u64> {
        cell.parse().ok().or_else(|| {
            let value = self.number(cell).or_else(|| self.formatted(cell, true))?;
            (value.fract() == 0.0 && (0.0..u64::MAX as f64).contains(&value))
                .then_some(value as u64)
        })
    }

    /// A number with this mark, and perhaps with a typeset minus or with its thousands grouped.
    fn formatted(self, cell: &str, is_whole: bool) -> Option<f64> {
        let (mark, other_mark) = if self == Self::Point { ('.', ',') } else { (',', '.') };
        let cell = cell.replace('\u{2212}', "-");
        let (integer, fraction) = match cell.split_once(mark) {
            Some(parts) => parts,
            None if cell.contains(other_mark) && !is_whole => return None,
            None => (&*cell, ""),
        };
        let groups = Vec::from_iter(integer.split([other_mark, ' ', '\u{a0}', '\u{202f}', '\'']));
        if groups[1..].iter().any(|group| group.len() != 3) {
            return None;
        }
        let point = if fraction.is_empty() { "" } else { "." };
        format!("{}{point}{fraction}", groups.concat()).parse().ok()
    }

    /// The seconds of `12:30:05.2`, `30:05.2`, `2024-05-01T12:30:05+02:00` or `0 days 00:00:05`. A date
    /// counts from 1970.
    pub(super) fn clock_time(self, cell: &str) -> Option<f64> {
        let cell = cell.trim_end_matches(['Z', 'z']).trim_end_matches(" UTC");
        let (days, time) = match cell.split_once(" days ") {
            Some((days, time)) => (days.parse::<u32>().ok()?.into(), time),
            None => match cell.split_once(['T', ' ']) {
                Some((date, time)) => (days_since_1970(date)?, time),
                None => (0, cell),
            },
        };
        let (time, zone) = time.split_at(time.find(['+', '-']).unwrap_or(time.len()));
        // The zone is ±hh, ±hhmm or ±hh:mm.
        let zone: i32 = match zone.len() {
            0 => 0,
            3 => format!("{zone}00").parse().ok()?,
            _ => zone.replace(':', "").parse().ok()?,
        };
        let zone_minutes = f64::from(zone / 100 * 60 + zone % 100);
        let (larger, seconds) = time.trim().rsplit_once(':')?;
        let minutes = larger
            .split(':')
            .try_fold(0.0, |sum, part| Some(sum * 60.0 + f64::from(part.parse::<u16>().ok()?)))?;
        let seconds = self.number(seconds).or_else(|| Self::Point.number(seconds))?;
        Some((days as f64 * 1440.0 + minutes - zone_minutes) * 60.0 + seconds)
    }
}

/// The day of a date whose year comes first. Other orders are ambiguous.
fn days_since_1970(date: &str) -> Option<i64> {
    const DAYS_BEFORE_MONTH: [i64; 12] = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];
    let parts: Option<Vec<u16>> = date.split(['-', '/']).map(|part| part.parse().ok()).collect();
    let [year @ 1000..=9999, month @ 1..=12, day @ 1..=31] = parts?[..] else { return None };
    let leap_days = |year: i64| year / 4 - year / 100 + year / 400;
    let year = i64::from(year);
    let leaps = leap_days(year - i64::from(month <= 2)) - leap_days(1969);
    Some(
        (year - 1970) * 365 + leaps + DAYS_BEFORE_MONTH[usize::from(month) - 1] + i64::from(day)
            - 1,
    )
}

/// Whether a cell is a number or a time, with either decimal mark.
pub(super) fn is_numeric(cell: &str) -> bool {
    [Decimal::Point, Decimal::Comma]
        .iter()
        .any(|mark| mark.number(cell).or_else(|| mark.clock_time(cell)).is_some())
}

/// The runs of letters and digits in some text, in lower case.
pub(super) fn words(text: &str) -> Vec<String> {
    let words = text.split(|letter: char| !letter.is_alphanumeric());
    words.filter(|word| !word.is_empty()).map(str::to_lowercase).collect()
}

/// The unit of a column.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ColumnUnit {
    Length(Unit),
    /// A unit of time, with how many of it make a second.
    Time(f64),
    Pixels,
}

impl ColumnUnit {
    /// The unit that a word in lower case names.
    pub(super) fn named(word: &str) -> Option<Self> {
        let singular = if word.len() > 3 { word.trim_end_matches('s') } else { word };
        Some(match singular {
            "m" | "metre" | "meter" => Self::Length(Unit::Metres),
            "cm" | "centimetre" | "centimeter" | "zentimeter" => Self::Length(Unit::Centimetres),
            "mm" | "millimetre" | "millimeter" => Self::Length(Unit::Millimetres),
            "in" | "inch" | "inche" => Self::Length(Unit::Inches),
            "ft" | "foot" | "feet" => Self::Length(Unit::Feet),
            "min" | "minute" => Self::Time(1.0 / 60.0),
            "s" | "sec" | "second" => Self::Time(1.0),
            "ms" | "msec" | "milli" | "millisecond" => Self::Time(1e3),
            "us" | "µs" | "microsecond" => Self::Time(1e6),
            "ns" | "nanosecond" => Self::Time(1e9),
            "px" | "pixel" => Self::Pixels,
            _ => return None,
        })
    }
}

/// The value that this share of `values` is below. The slice is reordered.
pub(super) fn quantile(values: &mut [f64], share: f64) -> Option<f64> {
    let index = ((values.len() as f64 * share) as usize).min(values.len().checked_sub(1)?);
    Some(*values.select_nth_unstable_by(index, f64::total_cmp).1)
}

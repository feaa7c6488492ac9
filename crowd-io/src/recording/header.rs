//! The frame rate and the unit: what the caller and the file say of them.

use super::TrajectoryReader;
use super::values::{ColumnUnit, Decimal, words};
use crate::{Error, Result, Unit};

/// Words that show a comment to be about positions.
const ABOUT_POSITIONS: [&str; 7] =
    ["x", "coordinate", "coordinates", "position", "positions", "unit", "units"];

/// Words with which a comment turns to something else that has a unit.
const ABOUT_OTHERS: [&str; 7] =
    ["height", "heights", "speed", "speeds", "velocity", "velocities", "radius"];

/// What is known of a recording besides its rows.
pub(super) struct Header {
    pub(super) given: TrajectoryReader,
    /// The frame rate that the file states outright. The caller must not contradict it.
    stated_fps: Option<f64>,
    stated_unit: Option<Unit>,
    /// The frame rate that a comment mentions in passing. It counts only if nothing else gives one.
    mentioned_fps: Option<f64>,
    /// The unit that a comment mentions, and whether that comment was about positions.
    mentioned_unit: Option<(Unit, bool)>,
    /// The format's usual frame rate. It counts last, with a warning.
    pub(super) usual_fps: Option<f64>,
    pub(super) usual_unit: Option<Unit>,
    /// How many of the time column's units make a second, if the file says.
    pub(super) ticks_per_second: Option<f64>,
    /// Whether the file's own names told the columns.
    pub(super) names_columns: bool,
    pub(super) warnings: Vec<String>,
}

impl Header {
    pub(super) fn new(given: &TrajectoryReader) -> Self {
        Self {
            given: *given,
            stated_fps: None,
            stated_unit: None,
            mentioned_fps: None,
            mentioned_unit: None,
            usual_fps: None,
            usual_unit: None,
            ticks_per_second: None,
            names_columns: false,
            warnings: Vec::new(),
        }
    }

    pub(super) fn state_fps(&mut self, fps: f64) -> Result<()> {
        agree(self.given.fps.or(self.stated_fps), fps, "frame rate")?;
        self.stated_fps = Some(fps);
        Ok(())
    }

    pub(super) fn state_unit(&mut self, unit: Unit) -> Result<()> {
        agree(self.given.unit.or(self.stated_unit), unit, "unit")?;
        self.stated_unit = Some(unit);
        Ok(())
    }

    /// Takes note of the unit of the column x or y.
    pub(super) fn state_coordinates(&mut self, unit: Option<ColumnUnit>) -> Result<()> {
        match unit {
            Some(ColumnUnit::Length(unit)) => self.state_unit(unit),
            Some(ColumnUnit::Pixels) => Err(Error::new(
                "the positions are in pixels; project them to the ground, in metres",
            )),
            _ => Ok(()),
        }
    }

    /// Takes the frame rate and the unit from a comment or a title.
    pub(super) fn read_comment(&mut self, comment: &str) -> Result<()> {
        let comment = comment.to_lowercase();
        if let Some((_, rest)) = comment.split_once("framerate") {
            let fps = first_number(rest);
            self.state_fps(fps.ok_or_else(|| Error::new("the frame rate is not a number"))?)?;
        }
        self.mentioned_fps = self.mentioned_fps.or_else(|| mentioned_fps(&comment));

        let words = words(&comment);
        let mut is_about_positions = false;
        for pair in words.windows(2) {
            is_about_positions |= ABOUT_POSITIONS.contains(&&*pair[0]);
            is_about_positions &= !ABOUT_OTHERS.contains(&&*pair[0]);
            // In a sentence, "in" is no inch.
            if pair[1] == "in" {
                continue;
            }
            let Some(ColumnUnit::Length(unit)) = ColumnUnit::named(&pair[1]) else { continue };
            let outranks = |(_, earlier): (Unit, bool)| is_about_positions && !earlier;
            if pair[0] == "x" {
                self.state_unit(unit)?;
            } else if (pair[0] == "in" || ABOUT_POSITIONS.contains(&&*pair[0]))
                && self.mentioned_unit.is_none_or(outranks)
            {
                self.mentioned_unit = Some((unit, is_about_positions));
            }
        }
        Ok(())
    }

    pub(super) fn fps(&self) -> Option<f64> {
        self.given.fps.or(self.stated_fps).or(self.mentioned_fps)
    }

    pub(super) fn unit(&self) -> Option<Unit> {
        self.given.unit.or(self.stated_unit).or(self.mentioned_unit.map(|(unit, _)| unit))
    }

    pub(super) fn states_fps(&self) -> bool {
        self.stated_fps.is_some()
    }

    pub(super) fn states_unit(&self) -> bool {
        self.stated_unit.is_some()
    }

    /// Decides the frame rate of a file with frames, and warns if that is an assumption.
    pub(super) fn resolve_fps(&mut self) -> Result<f64> {
        match (self.fps(), self.usual_fps) {
            (Some(fps), _) => Ok(fps),
            (None, Some(fps)) => {
                self.warnings.push(format!(
                    "no header gives the frame rate, so it is taken as {fps} a second, the format's default; --fps gives another"
                ));
                Ok(fps)
            }
            (None, None) => {
                Err(Error::new("no header gives the frame rate, so it must be given, with --fps"))
            }
        }
    }

    /// Decides the unit of the positions, and warns if that is an assumption.
    pub(super) fn resolve_unit(&mut self) -> Result<Unit> {
        let unit = self.unit().or(self.usual_unit).ok_or_else(|| {
            Error::new("no header gives the unit, so it must be given, with --unit")
        })?;
        let is_sure = self.given.unit.or(self.stated_unit).is_some();
        match self.mentioned_unit {
            Some((other, true)) if other != unit => self
                .warnings
                .push(format!("a comment speaks of {other}, but positions are taken as {unit}")),
            None | Some((_, false)) if !is_sure => self.warnings.push(format!(
                "no header gives the positions' unit, so it is taken as {unit}; --unit gives another"
            )),
            _ => {}
        }
        Ok(unit)
    }
}

fn agree<T: PartialEq + std::fmt::Debug>(known: Option<T>, found: T, what: &str) -> Result<()> {
    match known {
        Some(given) if given != found => {
            Err(Error::new(format!("the {what} is {found:?} here, but was given as {given:?}")))
        }
        _ => Ok(()),
    }
}

/// The rate in `fps: 25`, `frame rate = 25` or `25 fps`.
fn mentioned_fps(comment: &str) -> Option<f64> {
    let after_key =
        ["fps", "frame rate", "frame_rate", "frames per second"].iter().find_map(|key| {
            let value = comment.split_once(key)?.1.trim_start_matches([' ', '"']);
            first_number(value.strip_prefix([':', '=', ',', ';', '\t'])?)
        });
    after_key.or_else(|| first_number(comment.split_once("fps")?.0.split_whitespace().last()?))
}

/// The first number in some words, with either decimal mark.
fn first_number(text: &str) -> Option<f64> {
    let start = text.find(|letter: char| letter.is_ascii_digit())?;
    let start = text[..start].trim_end_matches(['-', '.']).len().max(start.saturating_sub(1));
    let is_part = |letter: char| letter.is_ascii_digit() || ".,e+-".contains(letter);
    let word = text[start..].split(|letter| !is_part(letter)).next()?;
    let word = word.trim_end_matches(|letter: char| !letter.is_ascii_digit());
    Decimal::Point.number(word).or_else(|| Decimal::Comma.number(word))
}

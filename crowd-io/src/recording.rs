//! Recorded trajectories, to measure.

use std::collections::BTreeMap;
use std::path::Path;

use crowd_core::measure::{Measurements, Sighting};
use crowd_core::{Point, check_range};

use crate::text::quoted;
use crate::{Error, Result, Text, Unit};

/// The most frames from the first to the last.
const FRAME_LIMIT: u64 = 10_000_000;
/// The most positions, with those that fill gaps.
const POSITION_LIMIT: u64 = 200_000_000;

/// Reads trajectories in PedPy's text format, plain or gzipped.
///
/// A row is `id frame x y`, and any further columns are ignored. Rows may come in any order. Lines
/// that start with `#` may give the frame rate, as `framerate: 16`, and the unit, as `x/m` or `x/cm`.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct TrajectoryReader {
    fps: Option<f64>,
    unit: Option<Unit>,
    /// From words such as "in cm" in a comment. It counts only if nothing else gives the unit.
    mentioned: Option<Unit>,
}

/// Everybody's track, in metres.
#[derive(Clone, Debug)]
pub struct Recording {
    fps: f64,
    /// In the order of their first frames.
    tracks: Vec<Track>,
}

#[derive(Clone, Debug)]
struct Track {
    id: u64,
    /// Frames and positions, in order. There is at least one.
    rows: Vec<(u64, Point)>,
}

impl TrajectoryReader {
    /// A reader that takes the frame rate and the unit from the file.
    pub fn new() -> Self {
        Self::default()
    }

    /// The frames a second, from 0.001 to 1,000, for a file that does not say.
    pub fn fps(self, fps: f64) -> Self {
        Self { fps: Some(fps), ..self }
    }

    /// The unit, for a file that does not say.
    pub fn unit(self, unit: Unit) -> Self {
        Self { unit: Some(unit), ..self }
    }

    /// Reads a file.
    ///
    /// # Errors
    /// As for [`Text::read`] and [`parse`](Self::parse).
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Recording> {
        self.parse(&Text::read(&path)?.contents).map_err(|error| error.in_file(path.as_ref()))
    }

    /// Reads a file's text.
    ///
    /// # Errors
    /// If a row is malformed or given twice; if the frame rate or unit is unknown, or the file says
    /// otherwise; if it spans over 10 million frames or 200 million positions.
    pub fn parse(&self, text: &str) -> Result<Recording> {
        let (mut settings, mut tracks) = (*self, BTreeMap::<u64, Vec<(u64, Point)>>::new());
        for (number, line) in
            (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty())
        {
            match line.strip_prefix('#') {
                Some(comment) => settings.read_header(&comment.to_lowercase()),
                None => {
                    row(line).map(|(id, frame, at)| tracks.entry(id).or_default().push((frame, at)))
                }
            }
            .map_err(|error| error.on_line(number))?;
        }
        let fps = settings
            .fps
            .ok_or_else(|| Error::new("no header gives the frame rate, so it must be given"))?;
        let unit = settings
            .unit
            .or(settings.mentioned)
            .ok_or_else(|| Error::new("no header gives the unit, so it must be given"))?;

        let tracks = tracks.into_iter().map(|(id, rows)| Track::new(id, rows, unit.per_metre()));
        Recording::new(fps, tracks.collect::<Result<_>>()?)
    }

    fn read_header(&mut self, comment: &str) -> Result<()> {
        if let Some((_, rest)) = comment.split_once("framerate") {
            let word = rest
                .trim_start_matches([':', '=', ' ', '\t'])
                .split_whitespace()
                .next()
                .unwrap_or_default();
            let fps = word
                .trim_end_matches("fps")
                .parse()
                .map_err(|_| Error::new("the frame rate is not a number"))?;
            agree(&mut self.fps, fps, "frame rate")?;
        }
        let words: Vec<_> = comment
            .split(|letter: char| !letter.is_alphanumeric())
            .filter(|word| !word.is_empty())
            .collect();
        for pair in words.windows(2) {
            let unit = match pair[1] {
                "m" => Unit::Metres,
                "cm" => Unit::Centimetres,
                "mm" => Unit::Millimetres,
                _ => continue,
            };
            match pair[0] {
                "x" => agree(&mut self.unit, unit, "unit")?,
                "in" => self.mentioned = self.mentioned.or(Some(unit)),
                _ => {}
            }
        }
        Ok(())
    }
}

fn agree<T: Copy + PartialEq + std::fmt::Debug>(
    known: &mut Option<T>,
    found: T,
    what: &str,
) -> Result<()> {
    match *known.get_or_insert(found) {
        given if given == found => Ok(()),
        given => {
            Err(Error::new(format!("the {what} is {found:?} here, but was given as {given:?}")))
        }
    }
}

fn row(line: &str) -> Result<(u64, u64, Point)> {
    let mut words = line.split_whitespace();
    let mut word = |what: &'static str| {
        words
            .next()
            .map(|word| (word, what))
            .ok_or_else(|| Error::new("a row must be `id frame x y`, with spaces or tabs between"))
    };
    let wrong = |(word, what): (&str, &str), kind: &str| {
        Error::new(format!("{what} must be {kind}, not {}", quoted(word)))
    };
    let [id, frame, x, y] = [word("the id")?, word("the frame")?, word("x")?, word("y")?];
    let whole = |field: (&str, &str)| {
        field.0.parse::<u64>().map_err(|_| wrong(field, "a whole number, 0 or more"))
    };
    let coordinate = |field: (&str, &str)| {
        field
            .0
            .parse::<f64>()
            .ok()
            .filter(|value| value.abs() <= 1e11)
            .ok_or_else(|| wrong(field, "a number with a decimal point"))
    };
    Ok((whole(id)?, whole(frame)?, Point::new(coordinate(x)?, coordinate(y)?)))
}

impl Track {
    fn new(id: u64, mut rows: Vec<(u64, Point)>, per_metre: f64) -> Result<Self> {
        rows.sort_by_key(|&(frame, _)| frame);
        if let Some(pair) = rows.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(Error::new(format!("person {id} is twice in frame {}", pair[0].0)));
        }
        rows.iter_mut().for_each(|(_, at)| *at = Point::new(at.x / per_metre, at.y / per_metre));
        Ok(Self { id, rows })
    }

    fn frames(&self) -> (u64, u64) {
        (self.rows[0].0, self.rows[self.rows.len() - 1].0)
    }

    /// For a frame from its first to its last. A gap is bridged by a straight line.
    fn at(&self, frame: u64) -> Point {
        let index = self.rows.partition_point(|&(earlier, _)| earlier < frame);
        let ((from, start), (to, end)) = (self.rows[index.saturating_sub(1)], self.rows[index]);
        let back = (to - frame) as f64 / (to - from).max(1) as f64;
        Point::new(end.x + (start.x - end.x) * back, end.y + (start.y - end.y) * back)
    }
}

impl Recording {
    fn new(fps: f64, mut tracks: Vec<Track>) -> Result<Self> {
        if tracks.is_empty() {
            return Err(Error::new("there is no row"));
        }
        tracks.sort_by_key(|track| track.frames().0);
        let recording =
            Self { fps: check_range("fps", fps, 0.001..=1000.0, "frames a second")?, tracks };
        let (first, last) = recording.frames();
        check_range("the span", last - first, 0..=FRAME_LIMIT, "frames")?;
        let positions =
            recording.tracks.iter().map(|track| track.frames().1 - track.frames().0 + 1).sum();
        check_range("the number of positions", positions, 0..=POSITION_LIMIT, "")?;
        Ok(recording)
    }

    /// The frames a second.
    pub fn fps(&self) -> f64 {
        self.fps
    }

    /// How many people it has.
    pub fn people(&self) -> usize {
        self.tracks.len()
    }

    /// Its first and last frames.
    pub fn frames(&self) -> (u64, u64) {
        (
            self.tracks[0].frames().0,
            self.tracks.iter().map(|track| track.frames().1).fold(0, u64::max),
        )
    }

    /// Shows every frame to `measurements`, and finishes them. Bodies have a radius of 0.2 m. Whoever
    /// is not in the last frame has left, by no exit in particular.
    ///
    /// # Errors
    /// If they were made for another frame rate.
    pub fn play(&self, measurements: &mut Measurements) -> Result<()> {
        check_range("the measurements' fps", measurements.fps(), self.fps..=self.fps, "")?;
        let ((first, last), mut to_come, mut present) =
            (self.frames(), self.tracks.iter().peekable(), Vec::new());
        for frame in first..=last {
            present
                .extend(std::iter::from_fn(|| to_come.next_if(|track| track.frames().0 == frame)));
            measurements.add_frame(
                frame,
                present.iter().map(|track| Sighting::new(track.id, track.at(frame))),
            );
            for track in present.extract_if(.., |track| frame < last && track.frames().1 == frame) {
                measurements.add_leaver(track.id);
            }
        }
        measurements.finish();
        Ok(())
    }
}

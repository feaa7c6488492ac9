//! Which column holds what, and the names that programs give them.

use std::fmt;
use std::str::FromStr;

use super::values::{ColumnUnit, words};
use crate::{Error, Result};

/// The order of a table's columns.
///
/// As text it lists them from the left: `id`, `x`, `y`, and `frame` or `time`, which is in seconds. Any
/// other word stands for a column that is not read, and those at the end may be left out.
///
/// ```
/// use crowd_io::{TrajectoryReader, Unit};
///
/// let reader = TrajectoryReader::new().unit(Unit::Metres).columns("time,id,x,_,y".parse()?);
/// assert_eq!(reader.parse("0.0 7 0.0 1.8 2.0\n0.5 7 0.6 1.8 2.0")?.fps(), 2.0);
/// # Ok::<(), crowd_io::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Columns {
    pub(super) id: usize,
    /// The column of frames, or else of times.
    pub(super) clock: usize,
    pub(super) is_timed: bool,
    pub(super) x: usize,
    pub(super) y: usize,
    /// A column of times beside one of frames.
    pub(super) spare_time: Option<usize>,
    /// The time, x and y at which a step ends, where each row is one of Vadere's footsteps.
    pub(super) step_end: Option<[usize; 3]>,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Id,
    Frame,
    Time,
    X,
    Y,
    EndTime,
    EndX,
    EndY,
}

/// The words for a tracked person.
const PERSON: &str = "pedestrian ped person pers agent occupant participant subject walker track \
    tracker tracking trajectory traj particle object obj user p";
/// What follows the word for a person or a frame, in the name of its number.
const NUMBER: &str = "id no nr num number idx index";
/// What stands before or after the axis, in the name of a coordinate.
const POSITION: &str = "pos position coord coords coordinate coordcent coordinatecenter start world \
    loc location center centre est";

fn is_among(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

/// A column's name, taken apart.
pub(super) struct Name {
    /// The name's letters and digits in lower case, without the unit.
    stem: String,
    pub(super) unit: Option<ColumnUnit>,
}

impl Name {
    pub(super) fn new(text: &str) -> Self {
        // Viswalk puts `$PEDESTRIAN:` before the first name.
        let text = text.strip_prefix('$').and_then(|rest| rest.split(':').nth(1)).unwrap_or(text);
        let mut words = words(text);
        // Vadere adds the number of the processor that wrote the column, as in `x-PID1`.
        let is_processor = |word: &mut String| {
            word.strip_prefix("pid").is_some_and(|number| number.parse::<u32>().is_ok())
        };
        words.pop_if(is_processor);
        let unit = words.iter().skip(1).next_back().and_then(|word| ColumnUnit::named(word));
        if unit.is_some() {
            words.pop();
            words.pop_if(|word| word == "in");
        }
        Self { stem: words.concat(), unit }
    }

    /// What the name says that its column holds, and how surely. Of two columns, the surer is read.
    fn role(&self) -> Option<(Role, u8)> {
        let stem = &*self.stem;
        let numbered = |nouns: &str| {
            nouns.split(' ').any(|noun| {
                stem.strip_prefix(noun).is_some_and(|rest| is_among(NUMBER, rest))
                    || stem.strip_prefix("id") == Some(noun)
            })
        };
        let coordinate = |axis: char| {
            let rest = stem.strip_prefix(axis).or_else(|| stem.strip_suffix(axis));
            rest.is_some_and(|rest| is_among(POSITION, rest))
        };
        Some(match stem {
            "pid" | "uid" => (Role::Id, 1),
            _ if numbered(PERSON) => (Role::Id, 3),
            "id" => (Role::Id, 2),
            _ if stem != "p" && is_among(PERSON, stem) => (Role::Id, 1),
            "no" | "nr" | "number" | "name" => (Role::Id, 0),
            "frame" | "frames" | "fr" => (Role::Frame, 1),
            _ if numbered("frame") => (Role::Frame, 1),
            "timestep" | "step" | "tick" | "f" => (Role::Frame, 0),
            "time" | "t" | "simtime" | "simsec" | "simulationtime" | "zeit" => (Role::Time, 1),
            "timestamp" | "datetime" | "seconds" | "sec" | "starttime" => (Role::Time, 0),
            "x" => (Role::X, 1),
            "y" => (Role::Y, 1),
            _ if stem == "easting" || coordinate('x') => (Role::X, 0),
            _ if stem == "northing" || coordinate('y') => (Role::Y, 0),
            "endtime" => (Role::EndTime, 0),
            "endx" => (Role::EndX, 0),
            "endy" => (Role::EndY, 0),
            _ => return None,
        })
    }

    pub(super) fn is_known(&self) -> bool {
        self.role().is_some()
    }

    pub(super) fn is(&self, stem: &str) -> bool {
        self.stem == stem
    }
}

impl Columns {
    pub(super) const fn new(id: usize, frame: usize, x: usize, y: usize) -> Self {
        Self { id, clock: frame, is_timed: false, x, y, spare_time: None, step_end: None }
    }

    /// Finds the columns by their names. The error is the name of a column that is missing.
    pub(super) fn named(names: &[&str]) -> Result<Self, &'static str> {
        let roles = Vec::from_iter(names.iter().map(|name| Name::new(name).role()));
        let candidates = |wanted: Role| {
            roles.iter().enumerate().filter_map(move |(index, role)| {
                role.filter(|role| role.0 == wanted).map(|(_, sureness)| (index, sureness))
            })
        };
        let find = |role| candidates(role).rev().max_by_key(|found| found.1).map(|found| found.0);
        let id = find(Role::Id).ok_or("id")?;
        let frame = find(Role::Frame);
        let time = find(Role::Time);
        let clock = frame.or(time).ok_or("frame or time")?;
        let y = find(Role::Y).ok_or("y")?;
        // R calls a column of row numbers `X`, so of two the one beside y is the coordinate.
        let x =
            candidates(Role::X).min_by_key(|&(x, sureness)| (u8::MAX - sureness, x.abs_diff(y)));
        let step_end = match [Role::EndTime, Role::EndX, Role::EndY].map(find) {
            [Some(time), Some(x), Some(y)] if frame.is_none() => Some([time, x, y]),
            _ => None,
        };
        Ok(Self {
            is_timed: frame.is_none(),
            spare_time: frame.and(time),
            step_end,
            ..Self::new(id, clock, x.ok_or("x")?.0, y)
        })
    }

    /// How many cells a row needs.
    pub(super) fn width(&self) -> usize {
        let all = [self.id, self.clock, self.x, self.y].into_iter().chain(self.spare_time);
        1 + all.chain(self.step_end.into_iter().flatten()).fold(0, usize::max)
    }
}

impl FromStr for Columns {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let names = if text.contains(',') {
            Vec::from_iter(text.split(','))
        } else {
            Vec::from_iter(text.split_whitespace())
        };
        let fault = |fault: String| {
            Error::new(format!(
                "the columns {fault}; list them from the left, as in frame,id,x,_,y"
            ))
        };
        let parsed = Vec::from_iter(names.iter().map(|name| Name::new(name)));
        for (name, text) in parsed.iter().zip(&names).filter(|(name, _)| name.is_known()) {
            if parsed.iter().filter(|other| other.stem == name.stem).count() > 1 {
                return Err(fault(format!("have {text} twice")));
            }
            if name.unit.is_some() {
                return Err(fault(format!("take no unit, as {text} has")));
            }
        }
        Self::named(&names).map_err(|lacking| fault(format!("have no {lacking}")))
    }
}

impl fmt::Display for Columns {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut names = vec!["_"; self.width()];
        let clock = if self.is_timed { "time" } else { "frame" };
        let named = [(self.id, "id"), (self.clock, clock), (self.x, "x"), (self.y, "y")];
        let ends = self.step_end.into_iter().flatten().zip(["end_time", "end_x", "end_y"]);
        let spare_time = self.spare_time.map(|index| (index, "time"));
        for (index, name) in named.into_iter().chain(ends).chain(spare_time) {
            names[index] = name;
        }
        f.write_str(&names.join(","))
    }
}

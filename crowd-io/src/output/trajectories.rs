//! Trajectories as text that PedPy loads.

use std::path::Path;

use crowd_core::{Event, Frames, Local, Observer, World};

use crate::file::Draft;
use crate::{Error, Result};

/// Streams everybody's position to a text file, in the plan's coordinates.
///
/// Rows are `id frame x y`, ordered by frame and then by id. Where the ground has heights, z follows.
/// The file appears at [`finish`](Self::finish).
///
/// ```no_run
/// # use crowd_core::Observer;
/// # fn record(simulation: &mut crowd_core::Simulation) -> crowd_io::Result<()> {
/// let mut writer = crowd_io::TrajectoryWriter::create("trajectories.txt", 10.0)?;
/// while !simulation.is_finished() {
///     simulation.step()?;
///     writer.observe(simulation.world(), &[]);
/// }
/// writer.finish()
/// # }
/// ```
#[derive(Debug)]
pub struct TrajectoryWriter {
    /// The file, or the first error in writing it.
    draft: Result<Draft>,
    frames: Frames,
    people: Vec<(u64, Local)>,
    /// Whether the columns have been named. That waits for the world, which may have heights.
    has_header: bool,
    text: Vec<u8>,
}

impl TrajectoryWriter {
    /// Starts a file with `fps` frames for each simulated second, from 0.001 to 1,000.
    ///
    /// # Errors
    /// If `fps` is out of range, or the file cannot be written.
    pub fn create(path: impl AsRef<Path>, fps: f64) -> Result<Self> {
        let frames = Frames::new(fps)?;
        let mut draft = Draft::create(path.as_ref())?;
        draft.append(format!("# framerate: {fps}\n").as_bytes())?;
        Ok(Self {
            draft: Ok(draft),
            frames,
            people: Vec::new(),
            has_header: false,
            text: Vec::new(),
        })
    }

    /// The error that stopped the writing, such as a full disk.
    pub fn error(&self) -> Option<&Error> {
        self.draft.as_ref().err()
    }

    /// Completes the file.
    ///
    /// # Errors
    /// If any of it could not be written.
    pub fn finish(self) -> Result<()> {
        self.draft?.finish()
    }
}

impl Observer for TrajectoryWriter {
    fn observe(&mut self, world: &World, _: &[Event]) {
        while let (Ok(draft), Some(frame)) = (&mut self.draft, self.frames.due(world)) {
            let people = world.people().map(|agent| (agent.id().number(), frame.position(agent)));
            self.people.extend(people);
            self.people.sort_unstable_by_key(|&(id, _)| id);
            self.text.clear();
            if !std::mem::replace(&mut self.has_header, true) {
                self.text.extend(
                    if world.is_level() {
                        "# id frame x/m y/m\n"
                    } else {
                        "# id frame x/m y/m z/m\n"
                    }
                    .bytes(),
                );
            }
            for (id, at) in self.people.drain(..) {
                push_digits(&mut self.text, id, 1, b' ');
                push_digits(&mut self.text, frame.number(), 1, b' ');
                let point = world.plan().to_point(at);
                push_metres(&mut self.text, point.x, b' ');
                push_metres(&mut self.text, point.y, if world.is_level() { b'\n' } else { b' ' });
                if !world.is_level() {
                    push_metres(&mut self.text, world.height(at).into(), b'\n');
                }
            }
            if let Err(error) = draft.append(&self.text) {
                self.draft = Err(error);
            }
        }
    }
}

/// Appends a length with four decimals, and then the byte `end`. `format!` would take longer than
/// the simulation does.
fn push_metres(text: &mut Vec<u8>, metres: f64, end: u8) {
    let units = (metres.abs() * 1e4 + 0.5) as u64;
    if metres < 0.0 && units > 0 {
        text.push(b'-');
    }
    push_digits(text, units / 10_000, 1, b'.');
    push_digits(text, units % 10_000, 4, end);
}

/// Appends a number, padded with zeros to at least `least` digits, and then the byte `end`.
fn push_digits(text: &mut Vec<u8>, mut number: u64, least: usize, end: u8) {
    let mut digits = [b'0'; 20];
    let mut first = digits.len();
    while number > 0 {
        first -= 1;
        digits[first] += (number % 10) as u8;
        number /= 10;
    }
    text.extend_from_slice(&digits[first.min(digits.len() - least)..]);
    text.push(end);
}

//! A recording's tracks, and playing them to measures.

use crowd_core::measure::{Measurements, Sighting};
use crowd_core::{Point, check_range};

use crate::Result;

/// The most frames from the first to the last.
const FRAME_LIMIT: u64 = 10_000_000;
/// The most positions, with those that fill gaps.
const POSITION_LIMIT: u64 = 200_000_000;

/// Everybody's recorded track in metres, as a [`TrajectoryReader`](crate::TrajectoryReader) reads
/// it.
#[derive(Clone, Debug)]
pub struct Recording {
    fps: f64,
    /// The tracks, in the order of their first frames. There is at least one.
    pub(super) tracks: Vec<Track>,
    pub(super) warnings: Vec<String>,
}

#[derive(Clone, Debug)]
pub(super) struct Track {
    pub(super) id: u64,
    /// Frames and positions, in order. There is at least one. A row that had a time may lie between
    /// two frames.
    pub(super) rows: Vec<(f64, Point)>,
}

impl Track {
    /// The track's first and last whole frames. A track that lies between two frames is seen in the
    /// later.
    fn frames(&self) -> (u64, u64) {
        let first = self.rows[0].0.ceil() as u64;
        (first, first.max(self.rows[self.rows.len() - 1].0 as u64))
    }

    /// The position in a frame from its first to its last. A gap is bridged by a straight line.
    fn at(&self, frame: u64) -> Point {
        let frame = frame as f64;
        let index = self.rows.partition_point(|&(earlier, _)| earlier < frame);
        let (from, start) = self.rows[index.saturating_sub(1)];
        let (to, end) = self.rows[index.min(self.rows.len() - 1)];
        let back = if from < to { (to - frame) / (to - from) } else { 0.0 };
        Point::new(end.x + (start.x - end.x) * back, end.y + (start.y - end.y) * back)
    }
}

impl Recording {
    pub(super) fn new(fps: f64, mut tracks: Vec<Track>) -> Result<Self> {
        tracks.sort_by_key(|track| track.frames().0);
        let recording = Self { fps, tracks, warnings: Vec::new() };
        let (first, last) = recording.frames();
        check_range("the span", last - first, 0..=FRAME_LIMIT, "frames")?;
        let positions =
            recording.tracks.iter().map(|track| track.frames().1 - track.frames().0 + 1).sum();
        check_range("the number of positions", positions, 0..=POSITION_LIMIT, "")?;
        Ok(recording)
    }

    /// What was assumed or left out in reading the file, and what looks wrong.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The frame rate, in frames a second.
    pub fn fps(&self) -> f64 {
        self.fps
    }

    /// The number of people in the recording.
    pub fn people(&self) -> usize {
        self.tracks.len()
    }

    /// The numbers of the recording's first and last frames.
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
    /// If the measurements were made for another frame rate.
    pub fn play(&self, measurements: &mut Measurements) -> Result<()> {
        check_range("the measurements' fps", measurements.fps(), self.fps..=self.fps, "")?;
        let (first, last) = self.frames();
        let mut to_come = self.tracks.iter().peekable();
        let mut present = Vec::new();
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

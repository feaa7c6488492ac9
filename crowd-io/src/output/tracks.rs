//! A picture of where everybody walked.

use std::collections::HashMap;
use std::path::Path;

use crowd_core::{AgentId, Event, Frames, Local, Observer, Plan, Segment, World};

use super::canvas::{Canvas, Colour, View, blend};
use super::picture::{Picture, SPEED_COLOURS, speed_share};
use crate::Result;

const PERSON: Colour = [20.0, 20.0, 20.0];

/// An observer that draws everybody's track on a [`Picture`] of the plan.
///
/// Tracks are blue where people kept their own speed, orange at half of it and red where they were
/// held up. Those who are still present are black dots. Memory does not
/// grow with the length of the run.
#[derive(Debug)]
pub struct Tracks {
    view: View,
    frames: Frames,
    /// Each person's position in the last frame, and that frame's number.
    last_seen: HashMap<AgentId, (Local, u64)>,
    /// For each pixel, the length of track in it, and that length weighted by the share of full
    /// speed.
    ink: Vec<[f32; 2]>,
}

impl Tracks {
    /// Starts an empty picture of `plan`, which takes `fps` positions for each simulated second.
    ///
    /// # Errors
    /// If `fps` is not from 0.001 to 1,000.
    pub fn new(plan: &Plan, fps: f64) -> Result<Self> {
        let view = View::of(plan);
        Ok(Self {
            view,
            frames: Frames::new(fps)?,
            last_seen: HashMap::new(),
            ink: vec![[0.0; 2]; view.len()],
        })
    }

    /// Writes the picture as a PNG, with the exits and people of `world`.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save(&self, world: &World, path: impl AsRef<Path>) -> Result<()> {
        let mut picture = Picture::new(world);
        if View::of(world.plan()).len() == self.view.len() {
            self.paint_tracks(&mut picture.canvas);
        }
        picture.with_people_in(|_| PERSON).save(path)
    }

    fn paint_tracks(&self, canvas: &mut Canvas) {
        // The more tracks cross a typical pixel, the fainter each is.
        let inked = self.ink.iter().filter(|ink| ink[0] > 0.0);
        let (count, total) =
            inked.fold((0.0, 0.0), |(count, total), ink| (count + 1.0, total + f64::from(ink[0])));
        let typical = ((total / count) as f32).max(0.8);
        for (pixel, &[length, weighted]) in
            self.ink.iter().enumerate().filter(|(_, ink)| ink[0] > 0.0)
        {
            canvas.paint(
                pixel,
                blend(&SPEED_COLOURS, weighted / length),
                (length / (length + typical)).powf(0.7),
            );
        }
    }
}

impl Observer for Tracks {
    fn observe(&mut self, world: &World, _: &[Event]) {
        while let Some(frame) = self.frames.due(world) {
            for agent in world.people() {
                let at = frame.position(agent);
                let Some((before, _)) = self.last_seen.insert(agent.id(), (at, frame.number()))
                else {
                    continue;
                };
                let speed_share = speed_share(agent);
                self.view.trace(Segment::new(before, at), |pixel, share| {
                    self.ink[pixel][0] += share;
                    self.ink[pixel][1] += share * speed_share;
                });
            }
            // People who have left are forgotten only now and then, since that takes a pass over
            // all.
            if self.last_seen.len() > 2 * world.agents().len() {
                self.last_seen.retain(|_, seen| seen.1 == frame.number());
            }
        }
    }
}

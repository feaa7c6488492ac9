//! A picture of where everybody walked.

use std::collections::HashMap;
use std::path::Path;

use crowd_core::{AgentId, Bounds, Event, Local, Observer, Plan, Segment, World};

use super::canvas::{Canvas, Colour, View, mix};
use super::frames::Frames;
use crate::{Result, write_whole};

const SOLID: Colour = [208.0, 211.0, 216.0];
const GROUND: Colour = [255.0; 3];
const WALL: Colour = [35.0, 38.0, 45.0];
const EXIT: Colour = [25.0, 165.0, 85.0];
const SHUT: Colour = [120.0, 120.0, 120.0];
const PERSON: Colour = [20.0, 20.0, 20.0];
/// At rest, at half of a person's own speed, and at all of it.
const PACES: [Colour; 3] = [[205.0, 35.0, 45.0], [240.0, 165.0, 40.0], [35.0, 95.0, 200.0]];

/// Draws everybody's track on the plan, in a picture 1,600 pixels across.
///
/// Tracks are blue where people kept their own speed, orange at half of it and red where they were
/// held up. Open exits are green, and those who are still present are black dots. Memory does not
/// grow with the length of the run.
#[derive(Debug)]
pub struct Tracks {
    view: View,
    frames: Frames,
    /// Each person's position in the last frame, and that frame's number.
    last_seen: HashMap<AgentId, (Local, u64)>,
    /// For each pixel: the length of track in it, and that weighted by pace.
    ink: Vec<[f32; 2]>,
}

impl Tracks {
    /// An empty picture of `plan`, which takes `fps` positions for each simulated second.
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
        let (plan, pixel) = (world.plan(), 1.0 / self.view.pixels_per_metre);
        let mut canvas = Canvas::new(self.view, SOLID);
        canvas.fill(plan.bounds(), GROUND, |at| f32::from(plan.contains(at)));
        self.paint_tracks(&mut canvas);
        plan.walls().iter().for_each(|wall| canvas.stroke(wall.segment(), WALL));
        for exit in world.places().iter().filter(|place| place.is_exit()) {
            let (region, colour) = (exit.region(), if exit.is_open() { EXIT } else { SHUT });
            let is_on = |at| region.offset_from(at).length() < 1.5 * pixel;
            canvas
                .fill(region.bounds().grown(2.0 * pixel), colour, |at| 0.75 * f32::from(is_on(at)));
        }
        for agent in world.people() {
            let (centre, radius) = (agent.position(), agent.radius().max(2.0 * pixel));
            canvas.fill(Bounds::around([centre]).grown(radius), PERSON, |at| {
                (radius - at.distance(centre)) / pixel + 0.5
            });
        }
        write_whole(path, canvas.to_png()?)
    }

    fn paint_tracks(&self, canvas: &mut Canvas) {
        // The more tracks cross a typical pixel, the fainter each is.
        let inked = self.ink.iter().filter(|ink| ink[0] > 0.0);
        let (count, total) =
            inked.fold((0.0, 0.0), |(count, total), ink| (count + 1.0, total + f64::from(ink[0])));
        let typical = ((total / count) as f32).max(0.8);
        for (pixel, &[length, paced]) in self.ink.iter().enumerate().filter(|(_, ink)| ink[0] > 0.0)
        {
            let pace = 2.0 * paced / length;
            let colour = if pace < 1.0 {
                mix(PACES[0], PACES[1], pace)
            } else {
                mix(PACES[1], PACES[2], pace - 1.0)
            };
            canvas.paint(pixel, colour, (length / (length + typical)).powf(0.7));
        }
    }
}

impl Observer for Tracks {
    fn observe(&mut self, world: &World, _: &[Event]) {
        while let Some(frame) = self.frames.due(world) {
            for agent in world.people() {
                let at = frame.position(agent);
                let Some((before, _)) = self.last_seen.insert(agent.id(), (at, frame.number))
                else {
                    continue;
                };
                let pace = (agent.velocity().length() / agent.speed()).min(1.0);
                self.view.trace(Segment::new(before, at), |pixel, share| {
                    self.ink[pixel][0] += share;
                    self.ink[pixel][1] += share * pace;
                });
            }
            if self.last_seen.len() > 2 * world.agents().len() {
                self.last_seen.retain(|_, seen| seen.1 == frame.number);
            }
        }
    }
}

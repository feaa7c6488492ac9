//! Records a run for the page to play, in a bounded number of bytes.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use crowd_core::{Agent, Bounds, Frames, Local, Place, Plan, Status, World};
use serde_json::{Value, json};

use super::hazard::HazardArea;
use crate::output::speed_share;

/// Frames for each simulated second, until there are too many.
const FPS: f64 = 5.0;
const FRAME_LIMIT: usize = 6000;
/// The most bytes for people's positions. Base 64 adds a third.
const PEOPLE_BYTES: usize = 10_000_000;
/// The most bytes for walls.
const WALL_BYTES: usize = 1_500_000;
/// The most people in a frame. Of a larger crowd, a sample is shown.
const PEOPLE_LIMIT: u64 = 50_000;
/// The most edges of all places together.
const EDGE_LIMIT: usize = 20_000;
/// The colour of an immobilised person. The colours from 0 to 7 are shares of a person's own speed.
const CASUALTY: u64 = 8;
const COLOURS: u64 = CASUALTY + 1;

#[derive(Clone, Debug)]
struct RecordedFrame {
    time: f64,
    inside: usize,
    /// The people in the order of their ids. Each is a varint of [`COLOURS`] times the step from
    /// the last id plus the colour, and then x and y.
    people: Vec<u8>,
}

#[derive(Debug)]
pub(super) struct Replay {
    frames: Frames,
    bounds: Bounds,
    /// One frame in this many is kept.
    pub(super) frame_stride: u64,
    /// One person in this many is kept.
    pub(super) people_stride: u64,
    first_frame: Option<u64>,
    recorded: Vec<RecordedFrame>,
    bytes: usize,
    plan: Option<Plan>,
    /// The walls, each with the time from which they stand.
    grounds: Vec<(f64, Vec<u8>)>,
    pub(super) lacks_walls: bool,
    /// For each place, the times at which it closed, opened, closed again and so on.
    toggles: Vec<Vec<f64>>,
}

/// Appends a number in LEB128: seven bits a byte, lowest first.
fn push_varint(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= 128 {
        bytes.push(number as u8 | 128);
        number >>= 7;
    }
    bytes.push(number as u8);
}

impl Replay {
    pub(super) fn new(plan: &Plan) -> Self {
        Self {
            frames: Frames::new(FPS).expect("the constant is in range"),
            bounds: plan.bounds(),
            frame_stride: 1,
            people_stride: 1,
            first_frame: None,
            recorded: Vec::new(),
            bytes: 0,
            plan: None,
            grounds: Vec::new(),
            lacks_walls: false,
            toggles: Vec::new(),
        }
    }

    pub(super) fn interval(&self) -> f64 {
        self.frame_stride as f64 / FPS
    }

    fn per_metre(&self) -> f32 {
        f32::from(u16::MAX) / self.bounds.size().x.max(self.bounds.size().y)
    }

    /// Quantises a position to 16 bits on each axis.
    fn units(&self, at: Local) -> [u16; 2] {
        <[f32; 2]>::from((at - self.bounds.min) * self.per_metre())
            .map(|units| units.round() as u16)
    }

    pub(super) fn record(&mut self, world: &World) {
        self.record_walls_and_places(world);
        while let Some(frame) = self.frames.due(world) {
            if !(frame.number() - *self.first_frame.get_or_insert(frame.number()))
                .is_multiple_of(self.frame_stride)
            {
                continue;
            }
            self.people_stride = self
                .people_stride
                .max((world.agents().len() as u64).div_ceil(PEOPLE_LIMIT).next_power_of_two());
            let snapshot =
                self.snapshot(world, frame.number() as f64 / FPS, |agent| frame.position(agent));
            self.bytes += snapshot.people.len();
            self.recorded.push(snapshot);
            while self.bytes > PEOPLE_BYTES || self.recorded.len() > FRAME_LIMIT {
                self.recorded = std::mem::take(&mut self.recorded).into_iter().step_by(2).collect();
                self.bytes = self.recorded.iter().map(|snapshot| snapshot.people.len()).sum();
                self.frame_stride *= 2;
            }
        }
    }

    fn snapshot(
        &self,
        world: &World,
        time: f64,
        position: impl Fn(Agent<'_>) -> Local,
    ) -> RecordedFrame {
        let sample =
            world.people().filter(|agent| agent.id().number().is_multiple_of(self.people_stride));
        let mut sample = Vec::from_iter(sample.map(|agent| {
            let colour = match agent.status() {
                Status::Immobilised => CASUALTY,
                _ => (7.0 * speed_share(agent)).round() as u64,
            };
            (agent.id().number(), colour, self.units(position(agent)))
        }));
        sample.sort_unstable_by_key(|&(id, ..)| id);
        let mut people = Vec::with_capacity(5 * sample.len());
        let mut last = 0;
        for (id, colour, at) in sample {
            push_varint(&mut people, COLOURS * (id - std::mem::replace(&mut last, id)) + colour);
            people.extend(at.into_iter().flat_map(u16::to_le_bytes));
        }
        RecordedFrame { time, inside: world.agents().len(), people }
    }

    fn record_walls_and_places(&mut self, world: &World) {
        self.toggles.resize(world.places().len(), Vec::new());
        for (place, toggles) in world.places().iter().zip(&mut self.toggles) {
            if place.is_open() != toggles.len().is_multiple_of(2) {
                toggles.push(world.time());
            }
        }
        let plan = world.plan();
        if self.lacks_walls || self.plan.replace(plan.clone()).is_some_and(|last| last.is(plan)) {
            return;
        }
        let room =
            WALL_BYTES.saturating_sub(self.grounds.iter().map(|ground| ground.1.len()).sum());
        let mut rings = plan.outlines().concat();
        let mut bytes = Vec::new();
        rings.sort_by_key(|ring| std::cmp::Reverse(ring.len()));
        for ring in rings {
            // A ring that is too long by itself loses corners.
            let corners = ring.iter().step_by(1 + 8 * ring.len() / WALL_BYTES);
            self.lacks_walls |=
                corners.len() < ring.len() || bytes.len() + 4 * corners.len() > room;
            if bytes.len() + 4 * corners.len() <= room {
                push_varint(&mut bytes, corners.len() as u64);
                bytes.extend(
                    corners
                        .flat_map(|&at| self.units(plan.to_local(at)))
                        .flat_map(u16::to_le_bytes),
                );
            }
        }
        if !self.lacks_walls || self.grounds.is_empty() {
            self.grounds.push((world.time(), bytes));
        }
    }

    /// The data that `replay.js` reads, with `world` as the last frame. `None` if nothing has been
    /// recorded.
    pub(super) fn data(&self, world: &World, hazards: &[HazardArea]) -> Option<Value> {
        self.grounds.first()?;
        let last = self.snapshot(world, world.time(), |agent| agent.live_position());
        let recorded =
            self.recorded.iter().filter(|snapshot| snapshot.time < last.time - 1e-6).chain([&last]);
        let frames = recorded.map(|frame| {
            let people = BASE64_STANDARD.encode(&frame.people);
            json!({ "time": frame.time, "inside": frame.inside, "people": people })
        });
        let place = |(place, toggles): (&Place, _)| {
            // A removed exit is shown as closed from then on, and any other removed place not at all.
            let is_shown = place.is_exit() || !place.is_removed();
            let most = if is_shown { EDGE_LIMIT / world.places().len() } else { 0 };
            let edges = place.region().edges().iter().take(most);
            let edges = Vec::from_iter(
                edges.map(|edge| [self.units(edge.start), self.units(edge.end)].concat()),
            );
            json!({ "isExit": place.is_exit(), "edges": edges, "toggles": toggles })
        };
        let strips = |strips: &[Bounds]| {
            let corners = strips.iter().flat_map(|strip| [strip.min, strip.max]);
            let bytes = corners.flat_map(|at| self.units(at)).flat_map(u16::to_le_bytes);
            BASE64_STANDARD.encode(Vec::from_iter(bytes))
        };
        // JSON has no infinity, so a hazard that never ends has null.
        let hazards = hazards.iter().map(|HazardArea { times, lethal, avoided }| {
            json!({ "start": times.start, "end": times.end, "lethal": strips(lethal), "avoided": strips(avoided) })
        });
        Some(json!({
            "hazards": Vec::from_iter(hazards),
            "size": self.units(self.bounds.max),
            "radius": world.largest_radius().min(0.2) * self.per_metre(),
            "grounds": Vec::from_iter(self.grounds.iter().map(|(time, rings)| (time, BASE64_STANDARD.encode(rings)))),
            "places": Vec::from_iter(world.places().iter().zip(&self.toggles).map(place)),
            "frames": Vec::from_iter(frames),
        }))
    }
}

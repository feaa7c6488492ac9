//! A run as a GIF.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt;
use std::path::{Path, PathBuf};

use crowd_core::{Bounds, Event, Frame, Frames, Observer, Plan, World, check_range};

use super::canvas::{Colour, View, blend, mix, to_rgb};
use super::picture::{
    CLOSED, EXIT, GROUND, Picture, SOLID, SPEED_COLOURS, STOP, WALL, speed_share,
};
use super::scale::dots;
use crate::file::Draft;
use crate::{Error, Result};

const LONG_SIDE_PX: f32 = 800.0;
/// The height of the strip below the plan that shows the time.
const FOOTER_PX: usize = 24;
/// How long each frame is shown, in hundredths of a second.
const FRAME_DELAY_CS: u16 = 5;
/// The number of colours for people's speeds. They start the palette, and the wall's colour
/// follows.
const SHADES: u8 = 16;
const INK: u8 = SHADES;
/// The transparent colour, which keeps the last frame's pixel and so compresses well.
const TRANSPARENT: u8 = 255;

/// Streams a run to a GIF of at most 800 pixels across the plan, with the time in seconds below it. People have the
/// colours of a [`Picture`]. The file appears at [`finish`](Self::finish).
pub struct GifWriter {
    /// The file, or the first error in writing it.
    encoder: Result<gif::Encoder<Draft>>,
    path: PathBuf,
    frames: Frames,
    view: View,
    /// The plan that `ground` shows, and whether each place is open, with its revision.
    scene: Option<(Plan, Vec<(bool, u64)>)>,
    ground: Vec<u8>,
    /// The palette index of each pixel in the last frame.
    shown: Vec<u8>,
}

fn palette() -> Vec<Colour> {
    let speeds =
        (0..SHADES).map(|shade| blend(&SPEED_COLOURS, f32::from(shade) / f32::from(SHADES - 1)));
    let pairs =
        [WALL, EXIT, CLOSED, STOP].into_iter().flat_map(|ink| [(ink, GROUND), (ink, SOLID)]);
    speeds
        .chain(
            pairs.flat_map(|(ink, paper)| {
                (0..=8).map(move |share| mix(ink, paper, share as f32 / 8.0))
            }),
        )
        .collect()
}

impl GifWriter {
    /// Starts a file that plays `speed` simulated seconds in each second, from 0.1 to 1,000.
    ///
    /// # Errors
    /// If `speed` is out of range, or the file cannot be written.
    pub fn create(path: impl AsRef<Path>, plan: &Plan, speed: f64) -> Result<Self> {
        let path = path.as_ref();
        let view = View::sized(plan, LONG_SIDE_PX);
        let frames = Frames::new(
            100.0 / f64::from(FRAME_DELAY_CS) / check_range("the speed", speed, 0.1..=1000.0, "")?,
        )?;
        let mut colours = Vec::from_iter(palette().into_iter().flat_map(|colour| to_rgb(colour).0));
        colours.resize(3 * 256, 0);
        let (width, height) = (view.width as u16, (view.height + FOOTER_PX) as u16);
        let encoder = gif::Encoder::new(Draft::create(path)?, width, height, &colours)
            .and_then(|mut encoder| encoder.set_repeat(gif::Repeat::Infinite).map(|()| encoder));
        let encoder = Ok(encoder.map_err(|cause| Error::new(cause).in_file(path))?);
        Ok(Self {
            encoder,
            path: path.to_owned(),
            frames,
            view,
            scene: None,
            ground: Vec::new(),
            shown: Vec::new(),
        })
    }

    /// The error that stopped the writing, such as a full disk.
    pub fn error(&self) -> Option<&Error> {
        self.encoder.as_ref().err()
    }

    /// Completes the file.
    ///
    /// # Errors
    /// If any of it could not be written.
    pub fn finish(self) -> Result<()> {
        self.encoder?.into_inner().map_err(|cause| Error::new(cause).in_file(&self.path))?.finish()
    }

    fn draw_ground(&mut self, world: &World) {
        let places = world.places().iter().map(|place| (place.is_open(), place.revision()));
        let places = Vec::from_iter(places);
        if self.scene.as_ref().is_some_and(|scene| scene.0.is(world.plan()) && scene.1 == places) {
            return;
        }
        let palette = palette();
        let mut known = HashMap::new();
        let mut nearest = |colour: [u8; 3]| {
            *known.entry(colour).or_insert_with(|| {
                let gap = |index: &usize| {
                    (0..3)
                        .map(|part| (palette[*index][part] - f32::from(colour[part])).abs() as u32)
                        .sum::<u32>()
                };
                (INK.into()..palette.len()).min_by_key(gap).unwrap_or(0) as u8
            })
        };
        self.ground = Picture::in_view(world, self.view)
            .into_image()
            .pixels()
            .map(|pixel| nearest(pixel.0))
            .collect();
        self.ground.resize(self.view.len() + FOOTER_PX * self.view.width, nearest(to_rgb(SOLID).0));
        self.scene = Some((world.plan().clone(), places));
    }

    /// Draws a frame, in which the pixels that have not changed are transparent.
    fn draw(&mut self, world: &World, frame: Frame) -> Vec<u8> {
        self.draw_ground(world);
        let mut pixels = self.ground.clone();
        let view = self.view;
        for agent in world.people() {
            let centre = frame.position(agent);
            let radius = agent.radius().max(1.5 * view.pixel());
            let shade = (speed_share(agent) * f32::from(SHADES - 1)).round() as u8;
            let disc = view
                .pixels_in(Bounds::around([centre]).grown(radius))
                .filter(|&(_, at)| centre.distance(at) <= radius);
            disc.for_each(|(pixel, _)| pixels[pixel] = shade);
        }
        for [x, y] in dots(&format!("{:.1}", frame.number() as f64 / self.frames.fps())) {
            let (column, row) = (12 + x as usize, view.height + y as usize);
            if column < view.width {
                pixels[row * view.width + column] = INK;
            }
        }
        self.shown.resize(pixels.len(), TRANSPARENT);
        let changes = pixels
            .iter()
            .zip(&self.shown)
            .map(|(&now, &before)| if now == before { TRANSPARENT } else { now })
            .collect();
        self.shown = pixels;
        changes
    }
}

impl Observer for GifWriter {
    fn observe(&mut self, world: &World, _: &[Event]) {
        while let Some(frame) = self.frames.due(world).filter(|_| self.encoder.is_ok()) {
            let frame = gif::Frame {
                buffer: Cow::Owned(self.draw(world, frame)),
                width: self.view.width as u16,
                height: (self.view.height + FOOTER_PX) as u16,
                delay: FRAME_DELAY_CS,
                dispose: gif::DisposalMethod::Keep,
                transparent: Some(TRANSPARENT),
                ..Default::default()
            };
            if let Ok(Err(cause)) = self.encoder.as_mut().map(|encoder| encoder.write_frame(&frame))
            {
                self.encoder = Err(Error::new(cause).in_file(&self.path));
            }
        }
    }
}

impl fmt::Debug for GifWriter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("GifWriter").field("path", &self.path).finish_non_exhaustive()
    }
}

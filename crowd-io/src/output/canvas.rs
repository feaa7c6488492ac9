//! Maps a plan to pixels, and paints on them.

use crowd_core::{Bounds, Local, Plan, Segment, Vec2};
use image::{ImageEncoder, Rgb, RgbImage};

use crate::{Error, Result};

pub(super) type Colour = [f32; 3];

const LONG_SIDE_PX: f32 = 1600.0;
const MARGIN_PX: f32 = 12.0;

/// The mapping from a plan's local coordinates to a picture's pixels.
#[derive(Clone, Copy, Debug)]
pub(super) struct View {
    top_left: Local,
    pixels_per_metre: f32,
    pub(super) width: usize,
    pub(super) height: usize,
}

impl View {
    pub(super) fn of(plan: &Plan) -> Self {
        Self::sized(plan, LONG_SIDE_PX)
    }

    pub(super) fn sized(plan: &Plan, long_side: f32) -> Self {
        let size = plan.bounds().size();
        let pixels_per_metre = (long_side - 2.0 * MARGIN_PX) / size.x.max(size.y).max(12.0);
        let bounds = plan.bounds().grown(MARGIN_PX / pixels_per_metre);
        let pixels = bounds.size() * pixels_per_metre;
        Self {
            top_left: Local::new(bounds.min.x, bounds.max.y),
            pixels_per_metre,
            width: pixels.x.round() as usize,
            height: pixels.y.round() as usize,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.width * self.height
    }

    /// A pixel's side, in metres.
    pub(super) fn pixel(self) -> f32 {
        1.0 / self.pixels_per_metre
    }

    /// Converts a position to pixels from the centre of the top left one.
    fn to_pixels(self, at: Local) -> Vec2 {
        let scaled = (at - self.top_left) * self.pixels_per_metre;
        Vec2::new(scaled.x - 0.5, -scaled.y - 0.5)
    }

    /// The index and centre of each pixel in `bounds`.
    pub(super) fn pixels_in(self, bounds: Bounds) -> impl Iterator<Item = (usize, Local)> {
        let (from, to) = (self.to_pixels(bounds.min), self.to_pixels(bounds.max));
        let columns = from.x as usize..((to.x + 2.0) as usize).min(self.width);
        let rows = to.y as usize..((from.y + 2.0) as usize).min(self.height);
        rows.flat_map(move |row| {
            columns.clone().map(move |column| {
                let offset =
                    Vec2::new(column as f32 + 0.5, -(row as f32) - 0.5) / self.pixels_per_metre;
                (row * self.width + column, self.top_left + offset)
            })
        })
    }

    /// Rasterises an anti-aliased line: calls `add` with each pixel and its share. The shares sum
    /// to the line's length in pixels.
    pub(super) fn trace(self, line: Segment, mut add: impl FnMut(usize, f32)) {
        let (start, end) = (self.to_pixels(line.start), self.to_pixels(line.end));
        let length = (end - start).length();
        let samples = (1.5 * length).min(1e4) as usize + 1;
        for sample in 0..samples {
            let at = start + (end - start) * ((sample as f32 + 0.5) / samples as f32);
            let (column, row) = (at.x as usize, at.y as usize);
            if at.x < 0.0 || at.y < 0.0 || column >= self.width - 1 || row >= self.height - 1 {
                continue;
            }
            let right = at.x - column as f32;
            let down = at.y - row as f32;
            let share = length / samples as f32;
            for (row, share) in [(row, share * (1.0 - down)), (row + 1, share * down)] {
                add(row * self.width + column, share * (1.0 - right));
                add(row * self.width + column + 1, share * right);
            }
        }
    }
}

pub(super) struct Canvas {
    view: View,
    pixels: Vec<Colour>,
}

pub(super) fn mix(from: Colour, to: Colour, share: f32) -> Colour {
    std::array::from_fn(|channel| {
        from[channel] + (to[channel] - from[channel]) * share.clamp(0.0, 1.0)
    })
}

/// Interpolates a gradient of evenly spaced colours, at `share` of the way along it.
pub(super) fn blend(colours: &[Colour], share: f32) -> Colour {
    let place = share.max(0.0) * (colours.len() - 1) as f32;
    let index = (place as usize).min(colours.len() - 2);
    mix(colours[index], colours[index + 1], place - index as f32)
}

pub(super) fn to_rgb(colour: Colour) -> Rgb<u8> {
    colour.map(|channel| channel.round() as u8).into()
}

pub(super) fn to_png(image: &RgbImage) -> Result<Vec<u8>> {
    let mut png = Vec::new();
    let encoder = image::codecs::png::PngEncoder::new(&mut png);
    encoder
        .write_image(image, image.width(), image.height(), image::ExtendedColorType::Rgb8)
        .map_err(Error::new)?;
    Ok(png)
}

impl Canvas {
    pub(super) fn new(view: View, colour: Colour) -> Self {
        Self { view, pixels: vec![colour; view.len()] }
    }

    pub(super) fn paint(&mut self, pixel: usize, colour: Colour, opacity: f32) {
        self.pixels[pixel] = mix(self.pixels[pixel], colour, opacity);
    }

    pub(super) fn fill(&mut self, bounds: Bounds, colour: Colour, opacity: impl Fn(Local) -> f32) {
        for (pixel, at) in self.view.pixels_in(bounds) {
            self.paint(pixel, colour, opacity(at));
        }
    }

    /// Paints each pixel that `colour` has a colour for.
    pub(super) fn colour(&mut self, bounds: Bounds, colour: impl Fn(Local) -> Option<Colour>) {
        for (pixel, at) in self.view.pixels_in(bounds) {
            self.pixels[pixel] = colour(at).unwrap_or(self.pixels[pixel]);
        }
    }

    pub(super) fn stroke(&mut self, line: Segment, colour: Colour) {
        self.view.trace(line, |pixel, share| self.paint(pixel, colour, 1.6 * share));
    }

    /// A pixel's side, in metres.
    pub(super) fn pixel(&self) -> f32 {
        self.view.pixel()
    }

    pub(super) fn to_image(&self) -> RgbImage {
        let View { width, height, .. } = self.view;
        RgbImage::from_fn(width as u32, height as u32, |x, y| {
            to_rgb(self.pixels[y as usize * width + x as usize])
        })
    }
}

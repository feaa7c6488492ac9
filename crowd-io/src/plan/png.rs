//! Plans drawn as images, with dark walls, and the occupancy maps of robots.

use std::io::Cursor;

use crowd_core::ndarray::{Array2, s};
use image::codecs::png::PngDecoder;
use image::{DynamicImage, ImageDecoder, LumaA};

use crate::{Error, Result};

const PIXEL_LIMIT: u64 = 150_000_000;
/// The darkest tone that is floor in a drawing.
const MID_GREY: u8 = 128;
/// The tones in which ROS saves what a robot has not seen, and what it has found free.
const ROS_UNKNOWN: u8 = 205;
const ROS_FREE: u8 = 254;
/// Lighter tones than this are paper.
const LIGHTEST_GREY: u8 = 230;
/// A tone is a fill if it lies flat over this share of the image.
const FILL_SHARE: f64 = 0.001;
/// A grey surrounds the map if it has this share of the image's rim.
const RIM_SHARE: f64 = 0.1;

/// Whether each pixel is open, top row first, and a warning about any grey.
pub(super) fn open_cells(bytes: &[u8]) -> Result<(Array2<bool>, Option<Error>)> {
    let tones = tones(bytes)?;
    let (darkest_floor, warning) = match grey_of(&tones) {
        Some(Grey::Unknown(tone)) => (
            tone + 1,
            Some(format!(
                "the grey {tone} is taken for the unknown space of a robot's map, and is not floor; if it is floor, paint it white"
            )),
        ),
        Some(Grey::Doubtful(tone)) => (
            MID_GREY,
            Some(format!(
                "the grey {tone} is taken for floor; if it is the unknown space of a robot's map, paint it black"
            )),
        ),
        None => (MID_GREY, None),
    };
    Ok((tones.mapv(|tone| tone >= darkest_floor), warning.map(Error::new)))
}

/// How light each pixel would be on white paper.
fn tones(bytes: &[u8]) -> Result<Array2<u8>> {
    let unreadable = |cause| Error::new(format!("it is not a sound PNG: {cause}"));
    let decoder = PngDecoder::with_limits(Cursor::new(bytes), image::Limits::default())
        .map_err(unreadable)?;
    let (width, height) = decoder.dimensions();
    if u64::from(width) * u64::from(height) > PIXEL_LIMIT {
        return Err(Error::new(format!(
            "the image has {width} by {height} pixels, and the limit is {PIXEL_LIMIT} in all"
        )));
    }
    let image = DynamicImage::from_decoder(decoder).map_err(unreadable)?.into_luma_alpha8();
    let tone = |&LumaA([grey, opacity]): &LumaA<u8>| {
        255 - (u32::from(255 - grey) * u32::from(opacity) / 255) as u8
    };
    Array2::from_shape_vec((height as usize, width as usize), image.pixels().map(tone).collect())
        .map_err(Error::new)
}

/// A grey fill in an image that also has a lighter floor.
enum Grey {
    Unknown(u8),
    Doubtful(u8),
}

/// Finds a grey that fills part of the image. Only flat fills count, so the soft edges of lines and
/// the grain of a scan do not.
fn grey_of(tones: &Array2<u8>) -> Option<Grey> {
    let flat = flat_pixels(tones);
    let is_fill = |tone: &u8| flat[usize::from(*tone)] as f64 > FILL_SHARE * tones.len() as f64;
    let commonest = |tones: std::ops::RangeInclusive<u8>| {
        tones
            .filter(|&tone| flat[usize::from(tone)] > 0)
            .max_by_key(|&tone| flat[usize::from(tone)])
    };
    let floor = commonest(LIGHTEST_GREY + 1..=u8::MAX)?;
    let grey = commonest(MID_GREY..=LIGHTEST_GREY).filter(is_fill)?;
    let rim = [s![0, ..], s![-1, ..], s![.., 0], s![.., -1]].map(|side| tones.slice(side));
    let share_of_rim = |tone: u8| {
        let pixels = rim.iter().flatten();
        pixels.clone().filter(|&&pixel| pixel == tone).count() as f64 / pixels.count() as f64
    };
    let surrounds = share_of_rim(grey) > RIM_SHARE;
    // A drawing may shade its rooms in one of these greys, but has pure white paper round them.
    let is_on_paper = share_of_rim(u8::MAX) > 1.0 - RIM_SHARE;
    match grey {
        MID_GREY if !is_on_paper => Some(Grey::Unknown(grey)),
        ROS_UNKNOWN if surrounds || floor == ROS_FREE => Some(Grey::Unknown(grey)),
        MID_GREY | ROS_UNKNOWN => Some(Grey::Doubtful(grey)),
        _ => surrounds.then_some(Grey::Doubtful(grey)),
    }
}

/// For each tone, how many blocks of 3 by 3 pixels have nothing else, times their 9 pixels.
fn flat_pixels(tones: &Array2<u8>) -> [usize; 256] {
    let mut counts = [0; 256];
    for block in tones.exact_chunks((3, 3)) {
        let first = block[[0, 0]];
        if block.iter().all(|&tone| tone == first) {
            counts[usize::from(first)] += block.len();
        }
    }
    counts
}

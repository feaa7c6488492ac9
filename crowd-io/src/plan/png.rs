//! Plans drawn as images, with dark walls.

use std::io::Cursor;

use crowd_core::ndarray::Array2;
use image::codecs::png::PngDecoder;
use image::{DynamicImage, ImageDecoder, LumaA};

use crate::{Error, Result};

const PIXEL_LIMIT: u64 = 150_000_000;

/// Whether each pixel is open, top row first.
pub(super) fn open_cells(bytes: &[u8]) -> Result<Array2<bool>> {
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
    let is_light = |&LumaA([grey, opacity]): &LumaA<u8>| {
        u32::from(255 - grey) * u32::from(opacity) < 128 * 255
    };
    Array2::from_shape_vec(
        (height as usize, width as usize),
        image.pixels().map(is_light).collect(),
    )
    .map_err(Error::new)
}

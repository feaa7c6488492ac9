//! A colour scale with its numbers, below a picture.

use image::{Rgb, RgbImage, imageops};

use super::canvas::{Colour, blend, to_rgb};

pub(super) const HEAT: [Colour; 5] = [
    [255.0, 255.0, 255.0],
    [250.0, 225.0, 120.0],
    [245.0, 150.0, 55.0],
    [210.0, 50.0, 40.0],
    [95.0, 10.0, 40.0],
];

const INK: Rgb<u8> = Rgb([35, 38, 45]);
const BAR_LEFT_PX: u32 = 40;
const BAR_LENGTH_PX: u32 = 480;
const BAR_HEIGHT_PX: u32 = 18;
/// The side of one dot of a digit.
const DOT_PX: u32 = 3;
/// The digits and the decimal point. Each octal figure is a row of three dots, from the top.
const GLYPHS: [u16; 11] = [
    0o75557, 0o26227, 0o71747, 0o71717, 0o55711, 0o74717, 0o74757, 0o71111, 0o75757, 0o75717,
    0o00002,
];

/// Returns a copy of `picture` with a colour scale from 0 to `most` below it.
pub(super) fn add_scale(picture: &RgbImage, most: f64) -> RgbImage {
    let top = picture.height() + 10;
    let mut whole = RgbImage::from_pixel(
        picture.width().max(BAR_LENGTH_PX + 2 * BAR_LEFT_PX),
        top + BAR_HEIGHT_PX + 12 * DOT_PX,
        Rgb([240; 3]),
    );
    imageops::replace(&mut whole, picture, 0, 0);
    let mut fill = |x: u32, y: u32, width: u32, height: u32, colour| {
        imageops::replace(
            &mut whole,
            &RgbImage::from_pixel(width, height, colour),
            x.into(),
            y.into(),
        );
    };
    (0..BAR_LENGTH_PX).for_each(|x| {
        fill(
            BAR_LEFT_PX + x,
            top,
            1,
            BAR_HEIGHT_PX,
            to_rgb(blend(&HEAT, x as f32 / BAR_LENGTH_PX as f32)),
        )
    });
    for quarter in 0..=4 {
        let x = BAR_LEFT_PX + BAR_LENGTH_PX * quarter / 4;
        let label = format!("{}", (most * f64::from(quarter) * 25.0).round() / 100.0);
        fill(x, top, 1, BAR_HEIGHT_PX + DOT_PX, INK);
        let start = x.saturating_sub(2 * DOT_PX * label.len() as u32);
        dots(&label)
            .for_each(|[x, y]| fill(start + x, top + BAR_HEIGHT_PX + 3 * DOT_PX + y, 1, 1, INK));
    }
    whole
}

/// The pixels that spell a number, from its top left corner.
pub(super) fn dots(number: &str) -> impl Iterator<Item = [u32; 2]> {
    (0..).zip(number.chars()).flat_map(|(index, letter)| {
        let glyph = GLYPHS[letter.to_digit(10).unwrap_or(10) as usize];
        let pixels =
            (0..15 * DOT_PX * DOT_PX).map(|pixel| [pixel % (3 * DOT_PX), pixel / (3 * DOT_PX)]);
        pixels
            .filter(move |[x, y]| glyph >> (14 - 3 * (y / DOT_PX) - x / DOT_PX) & 1 != 0)
            .map(move |[x, y]| [4 * DOT_PX * index + x, y])
    })
}

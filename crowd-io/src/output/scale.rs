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
/// The bar's left edge, length and height, in pixels.
const BAR: (u32, u32, u32) = (40, 480, 18);
/// The side of a digit's dot, in pixels.
const DOT: u32 = 3;
/// The digits and the decimal point. Each octal figure is a row of three dots, from the top.
const GLYPHS: [u16; 11] = [
    0o75557, 0o26227, 0o71747, 0o71717, 0o55711, 0o74717, 0o74757, 0o71111, 0o75757, 0o75717,
    0o00002,
];

/// `picture`, with a scale from 0 to `most` below it.
pub(super) fn add_scale(picture: &RgbImage, most: f64) -> RgbImage {
    let ((left, length, height), top) = (BAR, picture.height() + 10);
    let mut whole = RgbImage::from_pixel(
        picture.width().max(length + 2 * left),
        top + height + 12 * DOT,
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
    (0..length).for_each(|x| {
        fill(left + x, top, 1, height, to_rgb(blend(&HEAT, x as f32 / length as f32)))
    });
    for quarter in 0..=4 {
        let (x, label) = (
            left + length * quarter / 4,
            format!("{}", (most * f64::from(quarter) * 25.0).round() / 100.0),
        );
        fill(x, top, 1, height + DOT, INK);
        let start = x.saturating_sub(2 * DOT * label.len() as u32);
        dots(&label).for_each(|[x, y]| fill(start + x, top + height + 3 * DOT + y, 1, 1, INK));
    }
    whole
}

/// The pixels that spell a number, from its top left corner.
pub(super) fn dots(number: &str) -> impl Iterator<Item = [u32; 2]> {
    (0..).zip(number.chars()).flat_map(|(index, letter)| {
        let glyph = GLYPHS[letter.to_digit(10).unwrap_or(10) as usize];
        let pixels = (0..15 * DOT * DOT).map(|pixel| [pixel % (3 * DOT), pixel / (3 * DOT)]);
        pixels
            .filter(move |[x, y]| glyph >> (14 - 3 * (y / DOT) - x / DOT) & 1 != 0)
            .map(move |[x, y]| [4 * DOT * index + x, y])
    })
}

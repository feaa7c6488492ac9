//! Binary DXF, which holds the same groups as the text form.

use std::io::Write;

use crate::{Error, Result};

/// How a binary DXF starts.
pub(super) const SIGNATURE: &[u8] = b"AutoCAD Binary DXF";
const HEADER_LENGTH: usize = 22;

struct Input<'a>(&'a [u8]);

impl<'a> Input<'a> {
    fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        self.0.split_off(..count).ok_or_else(cut_short)
    }

    fn bytes<const N: usize>(&mut self) -> Result<[u8; N]> {
        self.take(N)?.try_into().map_err(|_| cut_short())
    }
}

fn cut_short() -> Error {
    Error::new("the binary DXF is cut short")
}

/// Converts a binary drawing to the text form, in the drawing's own code page.
pub(super) fn as_text(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut input = Input(bytes.get(HEADER_LENGTH..).ok_or_else(cut_short)?);
    // Up to release 12 a code is one byte, or 255 and two more. The first code is always 0.
    let has_short_codes = input.0.get(1) != Some(&0);
    let mut text = Vec::new();
    loop {
        let code = match has_short_codes {
            true if input.0.first() != Some(&255) => u16::from(input.bytes::<1>()?[0]),
            true => input.take(1).and_then(|_| input.bytes()).map(u16::from_le_bytes)?,
            false => u16::from_le_bytes(input.bytes()?),
        };
        let value = value(code, &mut input)?;
        _ = writeln!(text, "{code}");
        text.extend(value.iter().map(|&byte| if b"\r\n".contains(&byte) { b' ' } else { byte }));
        text.push(b'\n');
        if code == 0 && value == b"EOF" || input.0.is_empty() {
            return Ok(text);
        }
    }
}

/// Reads a group's value as text. Its code decides its binary type.
fn value(code: u16, input: &mut Input<'_>) -> Result<Vec<u8>> {
    let number = match code {
        10..=59 | 110..=149 | 210..=239 | 460..=469 | 1010..=1059 => {
            format!("{:e}", f64::from_le_bytes(input.bytes()?))
        }
        60..=79 | 170..=179 | 270..=289 | 370..=389 | 400..=409 | 1060..=1070 => {
            i16::from_le_bytes(input.bytes()?).to_string()
        }
        90..=99 | 420..=429 | 440..=459 | 1071 => i32::from_le_bytes(input.bytes()?).to_string(),
        160..=169 => i64::from_le_bytes(input.bytes()?).to_string(),
        290..=299 => input.bytes::<1>()?[0].to_string(),
        // Raw data, such as a preview, has no bearing on the plan.
        310..=319 | 1004 => {
            let [length] = input.bytes()?;
            input.take(length.into()).map(|_| String::new())?
        }
        _ => {
            let length = input.0.iter().position(|&byte| byte == 0).ok_or_else(cut_short)?;
            return Ok(input.take(length + 1)?[..length].to_vec());
        }
    };
    Ok(number.into_bytes())
}

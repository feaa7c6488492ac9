//! Splits DXF into its groups, each of which is a code and a value.

use encoding_rs::Encoding;

use super::binary;
use crate::text::{decode, quoted};
use crate::{Error, Result};

#[derive(Clone, Copy)]
pub(super) struct Group<'a> {
    pub(super) code: i32,
    pub(super) value: &'a str,
    /// The line of the value.
    pub(super) line: usize,
}

impl Group<'_> {
    pub(super) fn number(&self) -> Result<f64> {
        let number = self.value.parse().ok().filter(|number: &f64| number.is_finite());
        number.ok_or_else(|| {
            Error::new(format!(
                "group {} must be a number with a decimal point, not {}",
                self.code,
                quoted(self.value)
            ))
            .on_line(self.line)
        })
    }
}

/// The drawing as text, and a warning if its encoding is a guess.
pub(super) fn text_of(bytes: &[u8]) -> Result<(String, Option<Error>)> {
    if bytes.starts_with(b"AC10") {
        return Err(Error::new("it is a DWG file, which cannot be read; save the drawing as DXF"));
    }
    if bytes.starts_with(binary::SIGNATURE) {
        let text = binary::as_text(bytes)?;
        return decode(&text, code_page(&text));
    }
    decode(bytes, code_page(bytes))
}

/// The code page that the header names. Before AutoCAD 2007, the text is in that.
fn code_page(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(4096)]).to_lowercase();
    let mut words = head.split_whitespace().skip_while(|&word| word != "$dwgcodepage");
    let label = match words.nth(2)?.strip_prefix("ansi_")? {
        "932" => "shift_jis".into(),
        "936" => "gbk".into(),
        "949" => "euc-kr".into(),
        "950" => "big5".into(),
        page => format!("windows-{page}"),
    };
    Encoding::for_label(label.as_bytes())
}

/// Every group up to the end of the file.
pub(super) fn split(text: &str) -> Result<Vec<Group<'_>>> {
    let is_double_spaced =
        text.trim_start().lines().skip(1).step_by(2).all(|line| line.trim().is_empty());
    let stride = if is_double_spaced { 2 } else { 1 };
    // Any value may be blank. Only if the file makes no sense that way is a blank line a stray one.
    split_with(text, stride, |_| true).or_else(|error| {
        split_with(text, stride, |code| !matches!(code, 0 | 9..=99 | 210..=239)).or(Err(error))
    })
}

fn split_with(text: &str, stride: usize, may_be_blank: fn(i32) -> bool) -> Result<Vec<Group<'_>>> {
    let mut lines = (1..).zip(text.lines().map(str::trim));
    let mut groups = Vec::new();
    while let Some((line, code)) = lines.find(|(_, code)| !code.is_empty()) {
        let code: i32 = code.parse().map_err(|_| {
            Error::new(format!("{} is not a DXF group code", quoted(code))).on_line(line)
        })?;
        let value = match code != 0 && may_be_blank(code) {
            true => lines.nth(stride - 1),
            false => lines.find(|(_, value)| !value.is_empty()),
        };
        let (line, value) = value
            .ok_or_else(|| Error::new("the file is cut short, after a group code").on_line(line))?;
        if code == 0 && value.eq_ignore_ascii_case("EOF") {
            break;
        }
        groups.push(Group { code, value, line });
    }
    Ok(groups)
}

//! Text, however it was saved.

use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::file::read_bytes;
use crate::{Error, Result};

/// A text file's contents.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Text {
    /// With no byte-order mark, and `\n` for every kind of line end.
    pub contents: String,
    /// If it was not Unicode: how it was read, as `file:line: cause`.
    pub warning: Option<String>,
}

impl Text {
    /// Reads UTF-8 or UTF-16, gzipped or not. Anything else is taken for Windows-1252.
    ///
    /// # Errors
    /// If the file cannot be read, is over 256 MB, or is not text.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let (contents, guess) =
            decode(&read_bytes(path)?, None).map_err(|error| error.in_file(path))?;
        Ok(Self { contents, warning: guess.map(|guess| guess.in_file(path).to_string()) })
    }
}

/// `declared` is the code page that the file names. Also returns a warning, if the encoding is a guess.
pub(crate) fn decode(
    bytes: &[u8],
    declared: Option<&'static Encoding>,
) -> Result<(String, Option<Error>)> {
    let (encoding, guess) = match (bytes, str::from_utf8(bytes)) {
        ([0xff, 0xfe, ..] | [1..=255, 0, ..], _) => (UTF_16LE, None),
        ([0xfe, 0xff, ..] | [0, 1..=255, ..], _) => (UTF_16BE, None),
        (_, Ok(_)) => (encoding_rs::UTF_8, None),
        (_, Err(error)) => {
            let line =
                1 + bytes[..error.valid_up_to()].iter().filter(|&&byte| byte == b'\n').count();
            if declared.is_none() && bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) {
                return Err(Error::new("the text is partly UTF-8, but not here; save it as UTF-8")
                    .on_line(line));
            }
            let guess = Error::new(
                "the text is not Unicode, so it is read as Windows-1252; if names look wrong, save it as UTF-8",
            );
            (declared.unwrap_or(WINDOWS_1252), declared.is_none().then(|| guess.on_line(line)))
        }
    };
    let text = encoding
        .decode_without_bom_handling_and_without_replacement(bytes)
        .filter(|text| !text.contains('\0'));
    let text = text.ok_or_else(|| {
        Error::new(format!("it is not sound text in {}; save it as UTF-8", encoding.name()))
    })?;
    Ok((text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n"), guess))
}

/// The start of some input, in quotes, for a message.
pub(crate) fn quoted(text: &str) -> String {
    format!("{:?}", String::from_iter(text.chars().take(40)))
}

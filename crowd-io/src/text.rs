//! Decodes text in the encodings and line ends that editors save.

use std::fmt;
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::file::read_bytes;
use crate::{Error, Result};

/// A text file's contents.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Text {
    /// The text, with no byte-order mark, and `\n` for every kind of line end.
    pub contents: String,
    /// If the file was not Unicode, a warning that says how it was read, as `file:line: cause`.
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

/// Decodes text, and also returns a warning if the encoding is a guess. `declared` is the code page
/// that the file names.
pub(crate) fn decode(
    bytes: &[u8],
    declared: Option<&'static Encoding>,
) -> Result<(String, Option<Error>)> {
    if let Some(binary) = Binary::of(bytes) {
        return Err(Error::new(format!("it is {binary}, not text")));
    }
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

/// A kind of file that is not text.
#[derive(Clone, Copy)]
pub(crate) enum Binary {
    Sqlite,
    Hdf5,
    /// Any other kind, with its name for a message, such as "a Parquet file".
    Other(&'static str),
}

/// How other binary files start.
const SIGNATURES: [(&[u8], &str); 20] = [
    (b"PK\x03\x04", "a ZIP archive or a spreadsheet (.xlsx, .ods)"),
    (b"\xd0\xcf\x11\xe0", "an old Office document (.xls)"),
    (b"PAR1", "a Parquet file"),
    (b"ARROW1", "an Arrow or Feather file"),
    (b"\x93NUMPY", "a NumPy array"),
    (b"\x80\x04\x95", "a Python pickle"),
    (b"\x80\x05\x95", "a Python pickle"),
    (b"MATLAB ", "a MATLAB file"),
    (b"X\n\0\0", "an R data file"),
    (b"RDX", "an R data file"),
    (b"\x1f\x8b", "a gzip archive"),
    (b"BZh", "a bzip2 archive"),
    (b"\xfd7zXZ", "an xz archive"),
    (b"\x28\xb5\x2f\xfd", "a Zstandard archive"),
    (b"7z\xbc\xaf", "a 7-Zip archive"),
    (b"\x89PNG", "a PNG image"),
    (b"\xff\xd8\xff", "a JPEG image"),
    (b"II*\0", "a TIFF image"),
    (b"MM\0*", "a TIFF image"),
    (b"%PDF", "a PDF document"),
];
/// How many bytes at a file's start tell whether it is binary.
const SNIFFED_BYTES: usize = 8192;

impl Binary {
    /// Recognises a binary format. `None` if the bytes are text in some encoding.
    pub(crate) fn of(bytes: &[u8]) -> Option<Self> {
        let start = &bytes[..bytes.len().min(SNIFFED_BYTES)];
        // Text has hardly any control characters but for blanks, DOS's end mark and the escape.
        let is_control = |unit: u16| matches!(unit, 0..=8 | 14..=25 | 28..=31);
        let has_many_controls = |units: Vec<u16>| {
            units.iter().filter(|&&unit| is_control(unit)).count() * 50 > units.len()
        };
        let pairs = start.chunks_exact(2).map(|pair| [pair[0], pair[1]]);
        let looks_binary = has_many_controls(match start {
            [0xff, 0xfe, ..] | [1..=255, 0, ..] => pairs.map(u16::from_le_bytes).collect(),
            [0xfe, 0xff, ..] | [0, 1..=255, ..] => pairs.map(u16::from_be_bytes).collect(),
            _ => start.iter().map(|&byte| byte.into()).collect(),
        });
        // Some signatures are plain letters, with which a text may start too.
        let is_plain = !looks_binary
            && !start.contains(&0)
            && !str::from_utf8(start).is_err_and(|error| error.error_len().is_some());
        // HDF5 may follow a block of the user's, of 512 bytes or a power of two times that.
        let mut hdf5_starts = [0].into_iter().chain((9..28).map(|power| 1 << power));
        let is_hdf5_at =
            |at| bytes.get(at..).is_some_and(|rest: &[u8]| rest.starts_with(b"\x89HDF\r\n\x1a\n"));
        if bytes.starts_with(b"SQLite format 3\0") {
            Some(Self::Sqlite)
        } else if hdf5_starts.any(is_hdf5_at) {
            Some(Self::Hdf5)
        } else if is_plain {
            None
        } else {
            let known = SIGNATURES.iter().find(|(signature, _)| bytes.starts_with(signature));
            known.map(|known| known.1).or(looks_binary.then_some("a binary file")).map(Self::Other)
        }
    }
}

impl fmt::Display for Binary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Sqlite => "an SQLite database",
            Self::Hdf5 => "an HDF5 file",
            Self::Other(name) => name,
        })
    }
}

/// The start of some input, in quotes, for a message.
pub(crate) fn quoted(text: &str) -> String {
    format!("{:?}", String::from_iter(text.chars().take(40)))
}

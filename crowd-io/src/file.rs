//! Reads files within a limit, and writes them whole or not at all.

use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;
use tempfile::NamedTempFile;

use crate::{Error, Result};

const SIZE_LIMIT: u64 = 256 << 20;
/// How a gzipped file starts.
const GZIP: [u8; 2] = [0x1f, 0x8b];

pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let read = || {
        let file = File::open(path)?;
        if file.metadata()?.len() > SIZE_LIMIT {
            return Err(too_large());
        }
        let bytes = read_within_limit(file)?;
        if bytes.starts_with(&GZIP) {
            read_within_limit(MultiGzDecoder::new(&bytes[..]))
        } else {
            Ok(bytes)
        }
    };
    read().map_err(|cause| Error::new(cause).in_file(path))
}

fn read_within_limit(source: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if source.take(SIZE_LIMIT + 1).read_to_end(&mut bytes)? as u64 > SIZE_LIMIT {
        Err(too_large())
    } else {
        Ok(bytes)
    }
}

fn too_large() -> io::Error {
    io::Error::other(format!("the file is over the limit of {} MB", SIZE_LIMIT >> 20))
}

/// Reads a text file in UTF-8 or UTF-16, gzipped or not. Every kind of line end becomes `\n`.
///
/// # Errors
/// If the file cannot be read, is over 256 MB, or is in another encoding.
pub fn read_text(path: impl AsRef<Path>) -> Result<String> {
    let text = decode(&read_bytes(path.as_ref())?).map_err(|error| error.in_file(path.as_ref()))?;
    Ok(text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n"))
}

fn decode(bytes: &[u8]) -> Result<String> {
    let unit: fn([u8; 2]) -> u16 = match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => u16::from_be_bytes,
        _ => {
            return str::from_utf8(bytes).map(str::to_owned).map_err(|error| {
                let line =
                    1 + bytes[..error.valid_up_to()].iter().filter(|&&byte| byte == b'\n').count();
                Error::new("the text is not UTF-8 or UTF-16; save it as UTF-8").on_line(line)
            });
        }
    };
    let (pairs, rest) = bytes.as_chunks();
    let text = char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<String, _>>();
    let text = text.ok().filter(|text| rest.is_empty() && !text.contains('\0'));
    text.ok_or_else(|| Error::new("the text is not UTF-8 or sound UTF-16; save it as UTF-8"))
}

/// A file that takes its name only when it is complete. Dropped before that, it leaves nothing.
#[derive(Debug)]
pub(crate) struct Draft {
    path: PathBuf,
    file: BufWriter<NamedTempFile>,
}

impl Draft {
    pub(crate) fn create(path: &Path) -> Result<Self> {
        let folder =
            path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // Opened here, so that it gets an ordinary file's permissions.
        let file = tempfile::Builder::new()
            .prefix(".crowd-")
            .suffix(".part")
            .make_in(folder, |path| File::create_new(path));
        let file = file.map_err(|cause| Error::new(cause).in_file(path))?;
        Ok(Self { path: path.to_owned(), file: BufWriter::with_capacity(1 << 16, file) })
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.write_all(bytes).map_err(|cause| Error::new(cause).in_file(&self.path))
    }

    pub(crate) fn finish(self) -> Result<()> {
        let finish = || -> io::Result<()> {
            let file = self.file.into_inner()?;
            file.as_file().sync_all()?;
            file.persist(&self.path)?;
            Ok(())
        };
        finish().map_err(|cause| Error::new(cause).in_file(&self.path))
    }
}

/// Writes a file whole. On failure, any earlier file of that name is left as it was.
///
/// # Errors
/// If the file cannot be written.
pub fn write_whole(path: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> Result<()> {
    let mut draft = Draft::create(path.as_ref())?;
    draft.write(contents.as_ref())?;
    draft.finish()
}

//! Reads files within a limit, and writes them whole or not at all.

use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use crowd_core::Checkpoint;
use flate2::read::MultiGzDecoder;
use tempfile::NamedTempFile;

use crate::{Error, Result};

/// The most bytes of an input file, also once it is unzipped.
pub(crate) const SIZE_LIMIT: u64 = 256 << 20;
/// The first bytes of a gzipped file.
const GZIP_SIGNATURE: [u8; 2] = [0x1f, 0x8b];

pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let read = || {
        let file = File::open(path)?;
        if file.metadata()?.len() > SIZE_LIMIT {
            return Err(too_large());
        }
        let bytes = read_within_limit(file)?;
        if bytes.starts_with(&GZIP_SIGNATURE) {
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

/// Reads a checkpoint of any size.
///
/// # Errors
/// If the file cannot be read, or as for [`Checkpoint::from_bytes`].
pub fn read_checkpoint(path: impl AsRef<Path>) -> Result<Checkpoint> {
    let read = || -> io::Result<_> {
        let file = File::open(&path)?;
        let mut bytes = Vec::new();
        let length = file.metadata()?.len();
        file.take(length).read_to_end(&mut bytes)?;
        Ok(bytes)
    };
    let checkpoint =
        read().map_err(Error::new).and_then(|bytes| Ok(Checkpoint::from_bytes(&bytes)?));
    checkpoint.map_err(|error| error.in_file(path.as_ref()))
}

/// A file that is written under a temporary name, and renamed when it is complete. If it is dropped
/// before that, it leaves nothing behind.
#[derive(Debug)]
pub(crate) struct Draft {
    path: PathBuf,
    file: BufWriter<NamedTempFile>,
}

impl Draft {
    pub(crate) fn create(path: &Path) -> Result<Self> {
        let folder =
            path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // The file is opened here, so that it gets an ordinary file's permissions.
        let file = tempfile::Builder::new()
            .prefix(".crowd-")
            .suffix(".part")
            .make_in(folder, |path| File::create_new(path));
        let file = file.map_err(|cause| Error::new(cause).in_file(path))?;
        Ok(Self { path: path.to_owned(), file: BufWriter::with_capacity(1 << 16, file) })
    }

    pub(crate) fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.write_all(bytes).map_err(|cause| Error::new(cause).in_file(&self.path))
    }

    /// The temporary path, for a library that opens files itself.
    #[cfg(feature = "sqlite")]
    pub(crate) fn draft_path(&self) -> &Path {
        self.file.get_ref().path()
    }

    #[cfg(feature = "sqlite")]
    pub(crate) fn path(&self) -> &Path {
        &self.path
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

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// Writes a file whole. On failure, any earlier file of that name is left as it was.
///
/// # Errors
/// If the file cannot be written.
pub fn write_whole(path: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> Result<()> {
    let mut draft = Draft::create(path.as_ref())?;
    draft.append(contents.as_ref())?;
    draft.finish()
}

//! Writing a file whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::{Error, Result};

/// Writes `bytes` to `path` through a [`Draft`].
pub fn save_atomically(path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> Result<()> {
    let mut draft = Draft::new(&path)?;
    draft.write_all(bytes.as_ref()).map_err(|error| Error::from(error).in_file(path))?;
    draft.commit()
}

/// A file being written, which takes its name only on [`commit`](Self::commit). So a failed or
/// interrupted save leaves the old file whole.
///
/// A symbolic link is followed, and a file that exists keeps its permissions. A pipe or a device,
/// such as `/dev/stdout`, is written to directly.
pub struct Draft {
    path: PathBuf,
    out: BufWriter<File>,
    /// The temporary file, and the name that it is to take.
    rename: Option<(TempPath, PathBuf)>,
}

impl Draft {
    /// Begins to write `path`.
    pub fn new(path: impl AsRef<Path>) -> Result<Self> {
        Self::open(path.as_ref()).map_err(|error| Error::from(error).in_file(path))
    }

    /// Puts what was written in the file's place.
    pub fn commit(self) -> Result<()> {
        let Self { path, mut out, rename } = self;
        let finish = || {
            out.flush()?;
            let Some((draft, target)) = rename else { return Ok(()) };
            out.get_ref().sync_all()?;
            drop(out);
            draft.persist(target).map_err(|failure| failure.error)
        };
        finish().map_err(|error| Error::from(error).in_file(path))
    }

    fn open(path: &Path) -> io::Result<Self> {
        let old = fs::metadata(path).ok();
        let target = follow_links(path)?;
        let draft = |file, rename| Self { path: path.into(), out: BufWriter::new(file), rename };
        if old.as_ref().is_some_and(|old| !old.is_file()) || is_descriptor(&target) {
            return Ok(draft(OpenOptions::new().append(true).open(path)?, None));
        }
        if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
        }
        // Opened by hand, because a temporary file is otherwise private to its owner.
        let (file, temporary) = tempfile::Builder::new()
            .prefix(".sinew-")
            .make_in(folder_of(&target), |draft| File::create_new(draft))?
            .into_parts();
        if let Some(old) = old {
            file.set_permissions(old.permissions())?;
        }
        Ok(draft(file, Some((temporary, target))))
    }
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// Unlike `canonicalize`, this also follows a link to a file that does not exist yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    const MOST_LINKS: usize = 40;
    let mut path = path.to_path_buf();
    for _ in 0..MOST_LINKS {
        match fs::read_link(&path) {
            Ok(next) if !is_descriptor(&path) => path = folder_of(&path).join(next),
            _ => return Ok(path),
        }
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

/// Whether `path` names an open stream, which a shell may have redirected to an ordinary file.
fn is_descriptor(path: &Path) -> bool {
    path.starts_with("/dev/fd") || path.starts_with("/proc/self/fd")
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn saving_through_a_link_replaces_its_target_with_an_ordinary_file() {
        let folder = tempfile::tempdir().unwrap();
        let [link, real, plain] = ["link", "real", "plain"].map(|name| folder.path().join(name));
        std::os::unix::fs::symlink("real", &link).unwrap();
        fs::write(&plain, "").unwrap();
        save_atomically(&link, "old").unwrap();
        save_atomically(&link, "new").unwrap();
        assert_eq!(fs::read_to_string(&real).unwrap(), "new");
        assert!(link.is_symlink());
        assert_eq!(real.metadata().unwrap().permissions(), plain.metadata().unwrap().permissions());
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 3);
    }

    #[test]
    fn a_missing_folder_is_reported_with_the_files_name() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("absent/out.ron");
        assert_eq!(save_atomically(&path, "").unwrap_err().file(), Some(path.as_path()));
    }
}

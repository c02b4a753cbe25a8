use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::{Error, Result};

/// Writes `bytes` to `path` so that a failed or interrupted save leaves the old file whole.
///
/// A symbolic link is followed, and a file that exists keeps its permissions. A pipe or a device,
/// such as `/dev/stdout`, is written to directly.
pub fn save_atomically(path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> Result<()> {
    save(path.as_ref(), bytes.as_ref()).map_err(|error| Error::from(error).in_file(path))
}

fn save(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    let target = follow_links(path)?;
    if old.as_ref().is_some_and(|old| !old.is_file()) || is_descriptor(&target) {
        return OpenOptions::new().append(true).open(path)?.write_all(bytes);
    }
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
    }
    // Opened by hand, because a temporary file is otherwise private to its owner.
    let mut draft = tempfile::Builder::new()
        .prefix(".sinew-")
        .make_in(folder_of(&target), |draft| fs::File::create_new(draft))?;
    draft.as_file_mut().write_all(bytes)?;
    if let Some(old) = old {
        draft.as_file().set_permissions(old.permissions())?;
    }
    draft.as_file().sync_all()?;
    draft.persist(target).map(drop).map_err(|failure| failure.error)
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

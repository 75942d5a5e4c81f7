//! The file system in which stylesheets are looked for.

use std::path::Path;

use super::error::ReadError;
use super::source::read_source;

/// A read-only file system: the real one, or the files of an old commit.
pub trait Disk: Send + Sync {
    /// Returns whether `path` is a file, or a link to one.
    fn is_file(&self, path: &Path) -> bool;
    /// Returns whether `path` is a folder, or a link to one.
    fn is_dir(&self, path: &Path) -> bool;
    /// Returns the text of a file, with line endings as [`read_source`] gives them.
    fn read(&self, path: &Path) -> Result<String, ReadError>;
}

/// The real file system, with the files as they are today.
pub struct Today;

impl Disk for Today {
    fn is_file(&self, path: &Path) -> bool {
        path.is_file()
    }

    fn is_dir(&self, path: &Path) -> bool {
        path.is_dir()
    }

    fn read(&self, path: &Path) -> Result<String, ReadError> {
        read_source(path)
    }
}

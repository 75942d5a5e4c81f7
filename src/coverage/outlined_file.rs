//! Reads the Sass files that coverage and mutation testing work on, and caches their outlines.
//!
//! An *outline* lists the statements, branches and callables of a stylesheet. Hundreds of compiles may load one
//! file, so its text is read each time, but each version of that text is outlined only once.

use std::collections::{BTreeMap, VecDeque};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::outline::Outline;
use crate::compile::Syntax;
use crate::engines::resolve::read_source;
use crate::patterns::real_path;
use crate::scan::line_at;

/// How many versions of one file the cache keeps. One is not enough, because JavaScript may ask for a
/// version by its hash just after an edit has made a newer one.
const VERSIONS_KEPT: usize = 3;

/// The latest versions of each file, by its real path. The newest version comes first.
type OutlineCache = BTreeMap<PathBuf, VecDeque<Arc<OutlinedFile>>>;

static CACHE: Mutex<OutlineCache> = Mutex::new(BTreeMap::new());

/// Why a file cannot be compiled with probes.
#[derive(Debug, Clone, thiserror::Error)]
pub enum ProbeError {
    /// The file cannot be read. It holds the reader's explanation.
    #[error("{0}")]
    Unreadable(String),
    /// The scanner found a bracket, a quote or a comment that is not closed, or not opened.
    #[error("What starts on line {line} has no partner.")]
    Unbalanced { line: usize },
    /// The copy with probes fails, or writes other CSS. It holds the compile's explanation.
    #[error("{0}")]
    CopyFails(String),
}

/// One version of a Sass file, with its outline.
pub struct OutlinedFile {
    /// The file's path, with links resolved.
    pub path: String,
    /// A hash of the path and the text, by which JavaScript refers to this version.
    pub hash: String,
    pub outline: Outline,
    /// Why the file cannot get probes, if it cannot. Its outline is then only a stand-in.
    pub problem: Option<ProbeError>,
}

impl OutlinedFile {
    /// Reads and outlines the file at `path`, or returns `None` if there is no such file.
    ///
    /// If its text has not changed since it was last read, the outline comes from the cache.
    pub fn at(path: &Path) -> Option<Arc<Self>> {
        Self::at_real_path(real_path(path))
    }

    /// Reads and outlines the file at `path`, whose links must already be resolved. Returns `None` if it is no file.
    ///
    /// If its text has not changed since it was last read, the outline comes from the cache.
    pub fn at_real_path(path: PathBuf) -> Option<Arc<Self>> {
        if !path.is_file() {
            return None;
        }
        // A file that cannot be read is cached too, with the error's message in place of its text.
        let source = read_source(&path).map_err(|error| error.to_string());
        let mut hasher = DefaultHasher::new();
        (&path, &source).hash(&mut hasher);
        let hash = format!("{:x}", hasher.finish());

        if let Some(newest) = newest_cached(&path)
            && newest.hash == hash
        {
            return Some(newest);
        }
        let file = Arc::new(Self::from_source(&path, hash, source));
        add_to_cache(path, &file);
        Some(file)
    }

    /// Returns the version of a file that has this hash, if it is still in the cache.
    pub fn with_hash(hash: &str) -> Option<Arc<Self>> {
        let cache = lock_cache();
        let mut versions = cache.values().flatten();
        versions.find(|version| version.hash == hash).cloned()
    }

    /// Outlines the file at `path`. `source` is its text, or the reason why it could not be read.
    ///
    /// A file that cannot be read or scanned gets a `problem`, and a stand-in outline from `Outline::by_lines`.
    /// That counts each line as a statement that never runs, so the file still lowers the coverage.
    fn from_source(path: &Path, hash: String, source: Result<String, String>) -> Self {
        /// Stands for the text of an unreadable file, which so counts as one uncovered line.
        const ONE_PLACEHOLDER_LINE: &str = "?";
        let (outline, problem) = match source {
            Err(reason) => {
                let problem = ProbeError::Unreadable(reason);
                (Outline::by_lines(ONE_PLACEHOLDER_LINE), Some(problem))
            }
            Ok(text) => match Outline::of(&text, Syntax::of_file(path)) {
                Ok(outline) => (outline, None),
                Err(unclosed) => {
                    let line = line_at(&text, unclosed.offset);
                    let problem = ProbeError::Unbalanced { line };
                    (Outline::by_lines(&text), Some(problem))
                }
            },
        };
        Self {
            path: path.to_string_lossy().into_owned(),
            hash,
            outline,
            problem,
        }
    }
}

/// Locks the cache, even if another thread has panicked while it held the lock.
fn lock_cache() -> MutexGuard<'static, OutlineCache> {
    CACHE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Returns the version of the file at the real path `path` that was read last.
fn newest_cached(path: &Path) -> Option<Arc<OutlinedFile>> {
    lock_cache().get(path)?.front().cloned()
}

/// Makes `file` the newest version of the file at `path`, and forgets the oldest beyond the limit.
fn add_to_cache(path: PathBuf, file: &Arc<OutlinedFile>) {
    let mut cache = lock_cache();
    let versions = cache.entry(path).or_default();
    // If an edit was undone, this version is in the list already, further back.
    versions.retain(|version| version.hash != file.hash);
    versions.push_front(Arc::clone(file));
    versions.truncate(VERSIONS_KEPT);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_latest_versions_of_a_file_are_kept() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.scss");
        let hashes = [1, 2, 3, 1, 4].map(|number| {
            std::fs::write(&path, format!("$a: {number};")).unwrap();
            OutlinedFile::at(&path).unwrap().hash.clone()
        });
        assert_eq!(
            hashes.map(|hash| OutlinedFile::with_hash(&hash).is_some()),
            [true, false, true, true, true]
        );
    }
}

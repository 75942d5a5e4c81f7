//! One file that can get probes.

use std::collections::{BTreeMap, VecDeque};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::outline::Outline;
use crate::compile::Syntax;
use crate::engines::resolve::read_source;
use crate::patterns::real_path;
use crate::scan::line_at;

/// JavaScript may ask for a version by its hash just after an edit has made another.
const MOST_VERSIONS: usize = 3;

type Known = BTreeMap<PathBuf, VecDeque<Arc<Subject>>>;

/// Hundreds of compiles may load one file. Its text is read each time, and outlined once. The newest comes first.
static VERSIONS: Mutex<Known> = Mutex::new(BTreeMap::new());

fn versions() -> MutexGuard<'static, Known> {
    VERSIONS.lock().unwrap_or_else(PoisonError::into_inner)
}

pub struct Subject {
    /// With links resolved.
    pub path: String,
    /// Of its path and text.
    pub hash: String,
    pub outline: Outline,
    /// Why it cannot be probed.
    pub problem: Option<String>,
}

impl Subject {
    /// `None` if there is no such file.
    pub fn at(path: &Path) -> Option<Arc<Self>> {
        let path = &real_path(path);
        let source = path.is_file().then(|| read_source(path))?;
        let mut hasher = DefaultHasher::new();
        (path, &source).hash(&mut hasher);
        let hash = format!("{:x}", hasher.finish());
        if let Some(newest) = versions()
            .get(path)
            .and_then(VecDeque::front)
            .filter(|it| it.hash == hash)
        {
            return Some(Arc::clone(newest));
        }
        let (outline, problem) = match source {
            Err(problem) => (Outline::by_lines("?"), Some(problem.to_string())),
            Ok(text) => match Outline::of(&text, Syntax::of_file(path)) {
                Ok(outline) => (outline, None),
                Err(at) => {
                    let line = line_at(&text, at);
                    (
                        Outline::by_lines(&text),
                        Some(format!("What starts on line {line} has no partner.")),
                    )
                }
            },
        };
        let subject = Arc::new(Self {
            path: path.to_string_lossy().into_owned(),
            hash,
            outline,
            problem,
        });
        let mut versions = versions();
        let own = versions.entry(path.clone()).or_default();
        own.retain(|it| it.hash != subject.hash);
        own.push_front(Arc::clone(&subject));
        own.truncate(MOST_VERSIONS);
        Some(subject)
    }

    pub fn with_hash(hash: &str) -> Option<Arc<Self>> {
        versions()
            .values()
            .flatten()
            .find(|it| it.hash == hash)
            .cloned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_latest_versions_of_a_file_are_kept() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.scss");
        let hash_of = |number| {
            (
                std::fs::write(&path, format!("$a: {number};")).unwrap(),
                Subject::at(&path).unwrap().hash.clone(),
            )
                .1
        };
        let hashes = [1, 2, 3, 1, 4].map(hash_of);
        assert_eq!(
            hashes.map(|it| Subject::with_hash(&it).is_some()),
            [true, false, true, true, true]
        );
    }
}

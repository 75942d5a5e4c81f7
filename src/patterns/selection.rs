//! The set of files that a configuration chooses with its lists of `include` and `exclude` patterns.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::paths::real_path;
use super::pattern::Pattern;

/// `include` and `exclude` as a configuration has them.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Patterns {
    /// The folder that the patterns are relative to.
    pub root: PathBuf,
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub include: Vec<String>,
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub exclude: Vec<String>,
}

/// The files that `include` and `exclude` choose.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(from = "Patterns")]
pub struct FileSelection {
    /// The folder that the patterns are relative to.
    pub root: PathBuf,
    /// `root` with its links resolved.
    pub real_root: PathBuf,
    pub include: Vec<Pattern>,
    exclude: Vec<Pattern>,
}

impl From<Patterns> for FileSelection {
    /// Parses the patterns as the user wrote them, each relative to the folder `patterns.root`.
    /// A negated `include` pattern, such as `!vendor`, counts as the `exclude` pattern `vendor`.
    fn from(patterns: Patterns) -> Self {
        let root = patterns.root;
        let mut include = Vec::new();
        let mut exclude: Vec<_> = patterns
            .exclude
            .iter()
            .map(|written| Pattern::new(&root, written))
            .collect();
        for written in &patterns.include {
            match written.strip_prefix('!') {
                Some(negated) => exclude.push(Pattern::new(&root, negated)),
                None => include.push(Pattern::new(&root, written)),
            }
        }
        Self {
            real_root: real_path(&root),
            root,
            include,
            exclude,
        }
    }
}

impl FileSelection {
    /// Returns whether any `include` pattern matches `path`.
    /// Returns `None` if the `include` list is empty, so that each caller can apply its own default.
    pub fn includes(&self, path: &Path) -> Option<bool> {
        if self.include.is_empty() {
            return None;
        }
        Some(self.include.iter().any(|pattern| pattern.matches(path)))
    }

    /// Whether an `exclude` pattern matches `path`.
    pub fn excludes(&self, path: &Path) -> bool {
        self.exclude.iter().any(|pattern| pattern.matches(path))
    }

    /// Searches the disk for the Sass files that `include` matches. `exclude` is not applied.
    /// The result also lists each pattern that matches no file, as the user wrote it.
    pub fn search(&self) -> IncludeSearch<'_> {
        let mut search = IncludeSearch::default();
        for pattern in &self.include {
            let files = pattern.search().files;
            if files.is_empty() {
                search.unmatched_patterns.push(&pattern.written);
            }
            search.files.extend(files);
        }
        search
    }
}

/// What a search of the disk for the `include` patterns of a [`FileSelection`] has found.
#[derive(Default)]
pub struct IncludeSearch<'a> {
    pub files: BTreeSet<PathBuf>,
    /// The patterns that match no Sass file, as the user wrote them.
    pub unmatched_patterns: Vec<&'a str>,
}

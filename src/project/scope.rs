//! Decides which files are code under test, and so get coverage and mutants.
//!
//! A *selection* is one configuration's `include` and `exclude` patterns. A file has two paths that
//! those may match: the one by which it is loaded, and its *real* path, with links resolved.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use serde::Deserialize;

use super::test_code::is_test_code;
use crate::coverage::{OutlinedFile, UnderTest};
use crate::engines::resolve::file_of;
use crate::patterns::{FileSelection, Patterns, has_test_name, is_sass_file, real_path, relative};
use crate::scan::StatementKind;

/// The selections of all the configurations for which a test file's coverage counts, the innermost
/// first. A file is under test if any of them chooses it.
#[derive(Debug, Clone, Default, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Scope(#[cfg_attr(test, ts(as = "Vec<Patterns>"))] Vec<FileSelection>);

/// What a search of the disk for the `include` patterns of a [`Scope`] has found.
pub struct IncludedFiles {
    /// The files under test that the patterns name, in the order of their paths.
    pub files: Vec<Arc<OutlinedFile>>,
    /// The patterns that match no Sass file.
    pub unmatched_patterns: Vec<String>,
}

impl UnderTest for Scope {
    /// Reads and parses the file at `path` if it is code under test. That is a Sass file which the `include` and
    /// `exclude` patterns choose, which has code to measure, and which holds no tests. Returns `None` for any other.
    fn file_under_test(&self, path: &Path) -> Option<Arc<OutlinedFile>> {
        // What an importer has loaded may have a URL in place of a path.
        let is_on_disk = file_of(&path.to_string_lossy()).is_some();
        if !is_on_disk || !is_sass_file(path) || has_test_name(path) {
            return None;
        }
        let real_path = real_path(path);
        let is_chosen_by_patterns = self.has(path, &real_path);
        if !is_chosen_by_patterns {
            return None;
        }
        let file = OutlinedFile::at_real_path(real_path)?;
        // A file of only `@use` and `@forward` has nothing to measure. That is checked first, because
        // `is_test_code` would follow those rules into every file that they load.
        if has_only_module_rules(&file) || is_test_code(&file) {
            return None;
        }
        Some(file)
    }

    /// Returns a file's name for reports: its path relative to the folder of the outermost configuration.
    /// Without any configuration, that is the whole path, with forward slashes.
    fn name_of(&self, path: &Path) -> String {
        match self.selections().last() {
            Some(outermost) => relative(&outermost.real_root, path),
            None => relative(Path::new(""), path),
        }
    }
}

impl Scope {
    /// Returns the scope of one configuration.
    pub fn of(patterns: Patterns) -> Self {
        Self(vec![patterns.into()])
    }

    /// Returns whether the patterns of any configuration in the scope choose a file. `path` is the path by which
    /// Sass loads the file, and `real_path` is that path with its links resolved.
    pub fn has(&self, path: &Path, real_path: &Path) -> bool {
        let mut selections = self.selections().iter();
        selections.any(|selection| chooses(selection, path, real_path))
    }

    /// Searches the disk for all the files under test that the `include` patterns name.
    pub fn included_files(&self) -> IncludedFiles {
        let mut files_by_real_path = BTreeMap::new();
        let mut unmatched_patterns = Vec::new();
        for selection in self.selections() {
            let found = selection.search();
            for path in found.files {
                if let Some(file) = self.file_under_test(&path) {
                    files_by_real_path.insert(file.path.clone(), file);
                }
            }
            unmatched_patterns.extend(found.unmatched_patterns.into_iter().map(str::to_owned));
        }
        IncludedFiles {
            files: files_by_real_path.into_values().collect(),
            unmatched_patterns,
        }
    }

    /// Returns the selections, the innermost configuration's first.
    fn selections(&self) -> &[FileSelection] {
        &self.0
    }
}

/// Returns whether a stylesheet has nothing but `@use` and `@forward` rules, which get neither coverage nor mutants.
fn has_only_module_rules(file: &OutlinedFile) -> bool {
    // A file that cannot be read or scanned has no known statements, and must be reported as not measured.
    if file.problem.is_some() {
        return false;
    }
    let outline = &file.outline;
    outline.scanned.iter().all(|statement| {
        let kind = statement.kind(&outline.text);
        matches!(kind, StatementKind::Use(_) | StatementKind::Forward(_))
    })
}

/// Returns whether `selection` chooses the file that is loaded as `path` and lies at `real_path`.
///
/// A file whose real path is in `node_modules` is never chosen. Otherwise `include` must match one of the two paths,
/// and `exclude` must match neither.
fn chooses(selection: &FileSelection, path: &Path, real_path: &Path) -> bool {
    let path_from_root = relative(&selection.real_root, real_path);
    if path_from_root.split('/').any(|name| name == "node_modules") {
        return false;
    }
    // `includes` gives `None` where there is no `include`, and then every file is included.
    let is_included = |path: &Path| selection.includes(path).unwrap_or(true);
    if !is_included(path) && !is_included(real_path) {
        return false;
    }
    if selection.excludes(real_path) {
        return false;
    }
    // A workspace's package is loaded through a link in `node_modules`, but is the project's own code.
    // So only its real path can exclude it.
    let is_linked_package = path.iter().any(|name| name == "node_modules");
    is_linked_package || !selection.excludes(path)
}

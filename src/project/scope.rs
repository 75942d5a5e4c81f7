//! Which files are code under test.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use serde::Deserialize;

use super::test_code::is_test_code;
use crate::coverage::{Subject, UnderTest};
use crate::engines::resolve::file_of;
use crate::patterns::{Patterns, Selection, has_test_name, is_sass_file, real_path, relative};

/// The choices of each configuration that wants to hear of a file's tests.
#[derive(Debug, Clone, Default, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Scope(#[cfg_attr(test, ts(as = "Vec<Patterns>"))] Vec<Selection>);

impl UnderTest for Scope {
    fn subject(&self, path: &Path) -> Option<Arc<Subject>> {
        let subject = (file_of(&path.to_string_lossy()).is_some()
            && is_sass_file(path)
            && !has_test_name(path))
        .then(|| real_path(path));
        Subject::at(&subject.filter(|real| self.has(path, real))?)
            .filter(|subject| !is_test_code(subject, &mut Default::default()))
    }

    fn search(&self) -> (Vec<Arc<Subject>>, Vec<String>) {
        let (mut subjects, mut unmatched) = (BTreeMap::new(), Vec::new());
        for (files, entries) in self.0.iter().map(Selection::search) {
            subjects.extend(
                files
                    .iter()
                    .filter_map(|file| self.subject(file))
                    .map(|it| (it.path.clone(), it)),
            );
            unmatched.extend(entries.into_iter().map(str::to_owned));
        }
        (subjects.into_values().collect(), unmatched)
    }

    fn name_of(&self, path: &Path) -> String {
        relative(
            self.0
                .last()
                .map_or(Path::new(""), |outermost| &outermost.real_root),
            path,
        )
    }
}

impl Scope {
    pub fn of(patterns: Patterns) -> Self {
        Self(vec![patterns.into()])
    }

    /// A workspace's package is the project's own, though a link in `node_modules` leads to it.
    pub fn has(&self, path: &Path, real: &Path) -> bool {
        self.0.iter().any(|selection| {
            !relative(&selection.real_root, real)
                .split('/')
                .any(|name| name == "node_modules")
                && [path, real]
                    .iter()
                    .any(|it| selection.includes(it).unwrap_or(true))
                && !selection.excludes(real)
                && (!selection.excludes(path) || path.iter().any(|name| name == "node_modules"))
        })
    }
}

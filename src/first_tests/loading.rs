//! Decides how a test file loads the source file that it tests.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::library::Library;
use crate::api::as_users_write_it;
use crate::scan::StatementKind;

/// One rule at the top of a test file.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub enum LoadRule {
    /// A `@use` of the module in this file, under the name that [`namespace_of`] gives.
    Use(PathBuf),
    /// A `@use` of an entry, whose only purpose is to configure the modules that follow it.
    Configure(PathBuf),
    Import(PathBuf),
}

/// How the tests of one source file reach its members.
pub struct Loading {
    /// The ways to load the file. The first loads the least, and the others serve if it does not do.
    pub ways: Vec<Vec<LoadRule>>,
    /// The namespace of its members. A file that is imported has none.
    pub namespace: Option<String>,
    /// The files whose variables are global in the test file, whichever way it takes.
    pub imported_files: BTreeSet<usize>,
}

impl Loading {
    /// Returns how to load the library's file `index`: with `@import` if the library does so, and else with `@use`.
    pub fn of(library: &Library, index: usize) -> Self {
        if library.is_imported(index) {
            return Self::of_imported_file(library, index);
        }
        let path = &library.files[index].path;
        let mut ways = vec![vec![LoadRule::Use(path.clone())]];
        if index != Library::ENTRY {
            let entry = library.files[Library::ENTRY].path.clone();
            ways.push(vec![
                LoadRule::Configure(entry),
                LoadRule::Use(path.clone()),
            ]);
        }
        Self {
            ways,
            namespace: Some(namespace_of(path)),
            imported_files: BTreeSet::new(),
        }
    }

    /// Returns how to load a file that leans on the global names of the files imported before it.
    ///
    /// The first way imports only the parts of the library that have no style rules, such as its
    /// variables and its mixins, since that is much quicker than compiling all of it.
    fn of_imported_file(library: &Library, index: usize) -> Self {
        let is_outermost_importer = |other: &usize| {
            !library.is_imported(*other) && library.with_imports(&[*other]).contains(&index)
        };
        let importer = (0..library.files.len())
            .find(is_outermost_importer)
            .unwrap_or(Library::ENTRY);

        let mut choices = Vec::new();
        if can_be_left_out(library, importer) {
            let all_parts = &library.files[importer].imports;
            let mut quick_parts = all_parts.clone();
            quick_parts.retain(|&part| !library.has_rules(part));
            if !library.with_imports(&quick_parts).contains(&index) {
                quick_parts.push(index);
            }
            choices.extend([quick_parts, all_parts.clone()]);
            choices.dedup();
        }
        choices.push(vec![importer]);

        let import_rule = |file: &usize| LoadRule::Import(library.files[*file].path.clone());
        Self {
            ways: choices
                .iter()
                .map(|files| files.iter().map(import_rule).collect())
                .collect(),
            namespace: None,
            imported_files: library.with_imports(&choices[0]),
        }
    }
}

/// Returns whether a test may import the parts of file `importer` in its place, and gains by that.
/// The file must declare nothing itself, have only the project's own parts, and write CSS.
fn can_be_left_out(library: &Library, importer: usize) -> bool {
    let file = &library.files[importer];
    let declares_names = file.top_level().any(|kind| {
        kind.is_definition()
            || matches!(
                kind,
                StatementKind::Assignment(_) | StatementKind::Forward(_)
            )
    });
    let has_only_own_parts = file.imports.iter().all(|&part| library.files[part].is_own);
    let includes_mixin = file
        .top_level()
        .any(|kind| matches!(kind, StatementKind::Include(_)));
    !declares_names && has_only_own_parts && (includes_mixin || library.has_rules(importer))
}

/// Returns the namespace for the module in a file: `grid` for `grid/_index.scss`, and `m-2d` for `_2d.scss`.
pub fn namespace_of(path: &Path) -> String {
    let url = as_users_write_it(&crate::patterns::with_slashes(path));
    let last_part = url.rsplit('/').next().unwrap_or_default();
    let name = last_part.replace(
        |character: char| !character.is_alphanumeric() && character != '_',
        "-",
    );
    if name.starts_with(char::is_alphabetic) && name != "true" {
        name
    } else {
        format!("m-{name}")
    }
}

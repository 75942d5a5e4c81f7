//! Decides with which `@use` or `@import` rules a generated test file loads the source file that it tests.
//!
//! A source file may not compile alone, so there are several alternatives, from the one that loads the least to the
//! one that loads the whole library. The *entry* is the stylesheet that loads the library. Files are referred to
//! by their index in the `Library`.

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
        let file_alone = vec![LoadRule::Use(path.clone())];
        let mut ways = vec![file_alone];
        if index != Library::ENTRY {
            // The module may work only with the configuration that the entry gives it, so we can load that first.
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

    /// Returns how to load file `index`, which the library loads with `@import`, and which may therefore
    /// depend on the global names of the files imported before it.
    fn of_imported_file(library: &Library, index: usize) -> Self {
        let alternatives = import_alternatives(library, index);
        let import_rule = |&file: &usize| LoadRule::Import(library.files[file].path.clone());
        let mut ways = Vec::new();
        for files in &alternatives {
            ways.push(files.iter().map(import_rule).collect());
        }
        let smallest_alternative = &alternatives[0];
        Self {
            ways,
            namespace: None,
            imported_files: library.with_imports(smallest_alternative),
        }
    }
}

/// Returns the alternative lists of files that a test could import to get file `index` and all that it depends on.
/// The main file is the outermost one that imports `index`, such as `main.scss`. The lists are, the quickest first:
///
/// 1. The main file's partials that write no CSS, and `index` if those do not load it.
/// 2. All of the main file's partials.
/// 3. The main file itself. This is the only list if its partials should not be imported directly.
fn import_alternatives(library: &Library, index: usize) -> Vec<Vec<usize>> {
    let main_file = outermost_importer(library, index);
    let mut alternatives = Vec::new();
    if should_import_partials_directly(library, main_file) {
        let all_partials = &library.files[main_file].imports;
        let mut quick_partials = all_partials.clone();
        quick_partials.retain(|&partial| !library.has_rules(partial));
        let loads_tested_file = library.with_imports(&quick_partials).contains(&index);
        if !loads_tested_file {
            quick_partials.push(index);
        }
        alternatives.extend([quick_partials, all_partials.clone()]);
        // The two lists are equal if no partial writes CSS.
        alternatives.dedup();
    }
    alternatives.push(vec![main_file]);
    alternatives
}

/// Returns the first file that imports file `index`, directly or through others, and that no other file imports.
/// If there is no such file, it returns the entry.
fn outermost_importer(library: &Library, index: usize) -> usize {
    for candidate in 0..library.files.len() {
        if !library.is_imported(candidate) && library.with_imports(&[candidate]).contains(&index) {
            return candidate;
        }
    }
    Library::ENTRY
}

/// Returns whether a test should import the partials that `main_file` imports, in place of `main_file` itself.
/// The test can then leave out the partials that write CSS, and so compiles faster.
fn should_import_partials_directly(library: &Library, main_file: usize) -> bool {
    let file = &library.files[main_file];
    let declares_names = file.top_level().any(|kind| {
        kind.is_definition()
            || matches!(
                kind,
                StatementKind::Assignment(_) | StatementKind::Forward(_)
            )
    });
    let has_only_own_partials = file
        .imports
        .iter()
        .all(|&partial| library.files[partial].is_own);
    // Without `main_file`, the test would lack the names that it declares. And a test should not import the
    // partials of an installed package one by one.
    if declares_names || !has_only_own_partials {
        return false;
    }
    // There is time to save only if `main_file` may write CSS, through a mixin or through style rules.
    let includes_mixin = file
        .top_level()
        .any(|kind| matches!(kind, StatementKind::Include(_)));
    includes_mixin || library.has_rules(main_file)
}

/// Returns the namespace for the module in a file: `grid` for `grid/_index.scss`, and `m-2d` for `_2d.scss`.
pub fn namespace_of(path: &Path) -> String {
    let url = as_users_write_it(&crate::patterns::with_slashes(path));
    let last_part = url.rsplit('/').next().unwrap_or_default();
    let name = last_part.replace(
        |character: char| !character.is_alphanumeric() && character != '_',
        "-",
    );
    // A namespace must be an identifier, and `true` is taken by the test library.
    if name.starts_with(char::is_alphabetic) && name != "true" {
        name
    } else {
        format!("m-{name}")
    }
}

//! Decides which Sass files are test files, and what it means if one has no tests.
//!
//! A configuration file may have `include` and `exclude` patterns. Several can apply to one Sass file:
//! the *nearest*, in its folder or the closest above, and those further out.

use std::path::{Path, PathBuf};

use serde::Serialize;

use super::Project;
use crate::compile::{CompileError, ErrorKind, Request};
use crate::patterns::{has_test_name, is_sass_file, relative};
use crate::suite::SuiteReport;

/// Whether a file is a test file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub enum Role {
    /// An `include` or a `compileOnly` has it, or else its name is a test's, such as `a.test.scss`.
    Test,
    /// A configuration says that it is no test.
    LeftOut,
    /// It has no test's name and no configuration speaks of it. It is a test only if someone names it.
    Other,
}

impl Project<'_> {
    /// Classifies `file` as a test file, as one that a configuration leaves out, or as neither.
    ///
    /// By default, names such as `a.test.scss` make a test file. If the nearest configuration has an `include`,
    /// that replaces the default. A configuration further out can add files, or exclude them.
    pub fn role(&self, file: &Path) -> Role {
        if !is_sass_file(file) {
            return Role::Other;
        }
        if self.excludes_file(file) {
            return Role::LeftOut;
        }
        // The configurations that apply to the file, the nearest first.
        let configs: Vec<_> = self
            .configs_for(file.parent().unwrap_or(file))
            .iter()
            .map(|config_file| self.config(config_file))
            .collect();
        let is_included = configs
            .iter()
            .any(|config| config.tests.includes(file) == Some(true));
        let nearest_has_include = configs
            .first()
            .is_some_and(|nearest| !nearest.tests.include.is_empty());

        if is_included || self.is_compile_only(file) {
            Role::Test
        } else if nearest_has_include {
            // That `include` replaces the default names, and does not match this file.
            Role::LeftOut
        } else if has_test_name(file) {
            Role::Test
        } else {
            Role::Other
        }
    }

    /// Returns whether a configuration that applies to `file` lists it in `compileOnly`.
    /// Such a file needs no tests of its own, and passes if it compiles.
    pub fn is_compile_only(&self, file: &Path) -> bool {
        for config_file in self.configs_for(file.parent().unwrap_or(file)) {
            // `includes` gives `None` for a list with no patterns.
            if let Some(list) = &self.config(&config_file).compile_only
                && list.includes(file) == Some(true)
                && !list.excludes(file)
            {
                return true;
            }
        }
        false
    }

    /// Returns whether one of the configurations that apply to a file excludes it.
    pub(super) fn excludes_file(&self, file: &Path) -> bool {
        let folder = file.parent().unwrap_or(file);
        let excluding_config = self.load_configs_until_excluded(file, folder);
        excluding_config.is_some()
    }

    /// Loads the configurations that apply in `folder`, from the outermost inwards, and stops at the
    /// first that excludes `path`. Returns that one's file, or `None` if all have been loaded.
    ///
    /// The order matters because loading a configuration runs its JavaScript. This way, a configuration inside an
    /// excluded folder never runs.
    pub(super) fn load_configs_until_excluded(
        &self,
        path: &Path,
        folder: &Path,
    ) -> Option<PathBuf> {
        // `configs_for` lists the nearest first, and `config` loads a file on its first use.
        for config_file in self.configs_for(folder).into_iter().rev() {
            let config = self.config(&config_file);
            if config.tests.excludes(path) {
                return Some(config_file);
            }
        }
        None
    }
}

/// Gives a report an error if its file has run no test. Such a file would otherwise look just like
/// one whose tests all pass.
pub fn require_tests(request: &Request, report: &mut SuiteReport) {
    if report.is_empty() {
        let name = relative(&request.cwd, Path::new(&request.entry.origin));
        let error = CompileError::new(ErrorKind::Empty, format!("No tests found in {name}."));
        report.fail(request, &error);
    }
}

/// Gives the report of a file in `compileOnly` one passing test, if the file compiles and has none of its own.
pub fn count_compile_as_test(request: &Request, report: &mut SuiteReport) {
    if report.is_empty() {
        let name = relative(&request.cwd, Path::new(&request.entry.origin));
        report.replace_with_passing_test("(compile only)", name);
    }
}

/// Returns whether a file is what Sass calls a partial: one whose name starts with `_`.
pub fn is_partial(file: &str) -> bool {
    Path::new(file)
        .file_name()
        .is_some_and(|name| name.as_encoded_bytes().starts_with(b"_"))
}

//! Which stylesheets `--diff` compares: those of today, and those that a commit had.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::Project;
use super::test_files::{Role, is_partial};
use crate::engines::resolve::Disk;
use crate::git::Checkout;
use crate::patterns::{Pattern, is_sass_file, is_searched, relative};

#[derive(Default, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Stylesheets {
    files: BTreeSet<String>,
    /// A sentence on each pattern that gave none.
    unmatched: Vec<String>,
    problems: Vec<String>,
}

impl Project<'_> {
    /// With no `arguments`, those of each configuration's `diff.include`.
    pub fn stylesheets(&self, arguments: &[String], in_git: &[Checkout]) -> Stylesheets {
        let (mut found, mut bases) = (Stylesheets::default(), BTreeSet::new());
        let mut chosen_by = |pattern: Pattern| {
            bases.insert(pattern.base.clone());
            self.chosen_by(&pattern.seen_from(self.root), in_git)
        };
        let mut add = |files: Vec<PathBuf>, problem: String| {
            found.unmatched.extend(files.is_empty().then_some(problem));
            found
                .files
                .extend(files.iter().map(|file| file.to_string_lossy().into_owned()));
        };
        for argument in arguments {
            match Pattern::problem(self.root, argument) {
                Some(problem) => add(Vec::new(), problem),
                None => add(
                    chosen_by(Pattern::new(self.root, argument)),
                    format!("No stylesheet found in \"{argument}\"."),
                ),
            }
        }
        if arguments.is_empty() {
            self.discover(&[".".to_owned()]);
            for file in self.configs_read() {
                let (config, name) = (self.config(&file), relative(self.root, &file));
                let Some(selection) = &config.diff else {
                    continue;
                };
                for pattern in &selection.include {
                    let mut files = chosen_by(pattern.clone());
                    // From inside a package, the configuration of its workspace has other packages' too.
                    let is_elsewhere = |it: &PathBuf| {
                        !it.starts_with(self.root) && !selection.root.starts_with(self.root)
                    };
                    files.retain(|it| !selection.excludes(it));
                    if files.is_empty() || !files.iter().all(is_elsewhere) {
                        files.retain(|it| !is_elsewhere(it));
                        add(
                            files,
                            format!(
                                "In {name}, `diff.include` has \"{}\", which matches no stylesheet.",
                                pattern.written
                            ),
                        );
                    }
                }
            }
        }
        found
            .problems
            .extend(bases.iter().flat_map(|base| lost_submodules(base, in_git)));
        found
    }

    /// A folder or a glob gives no partials and no tests, since Sass makes no CSS file of those.
    fn chosen_by(&self, pattern: &Pattern, in_git: &[Checkout]) -> Vec<PathBuf> {
        let base = &pattern.base;
        if pattern.names(base) && (base.is_file() || in_git.iter().any(|it| it.is_file(base))) {
            return vec![base.clone()];
        }
        let is_met = |file: &&PathBuf| {
            file.strip_prefix(base)
                .is_ok_and(|rest| rest.iter().all(is_searched))
        };
        let old = in_git
            .iter()
            .flat_map(|it| it.files().0.keys())
            .filter(|it| is_sass_file(it) && pattern.matches(it))
            .filter(is_met);
        let is_stylesheet =
            |file: &Path| !is_partial(&file.to_string_lossy()) && self.role(file) != Role::Test;
        old.cloned()
            .chain(pattern.search().files)
            .filter(|file| is_stylesheet(file))
            .collect()
    }
}

/// A submodule that is gone may have had stylesheets.
fn lost_submodules(base: &Path, in_git: &[Checkout]) -> Vec<String> {
    let Some(Checkout { tree, .. }) = in_git.first() else {
        return Vec::new();
    };
    let lost = tree
        .unreadable
        .iter()
        .filter(|(folder, _)| folder.starts_with(base) && !folder.exists());
    lost.filter_map(|(folder, _)| tree.gap_at(folder)).collect()
}

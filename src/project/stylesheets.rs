//! Finds the stylesheets that `--diff` compares: those of today, and those that only a commit has.
//!
//! `--diff` compiles each stylesheet on two *sides*, such as a commit and the working folder. A
//! `Checkout` is a side whose files come from git. A `Pattern` is a file, a folder or a glob, with the
//! `base` path at which its search starts.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::Project;
use super::components::components_with_sass;
use super::test_files::{Role, is_partial};
use crate::engines::resolve::Disk;
use crate::git::{Checkout, Tree};
use crate::patterns::{FileSelection, Pattern, has_test_name, is_sass_file, is_searched, relative};

/// The stylesheets of a run, and what went wrong in looking for them.
#[derive(Default, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Stylesheets {
    files: BTreeSet<String>,
    /// The Vue, Svelte and Astro files with Sass that the patterns match too. They are not compared.
    components: BTreeSet<String>,
    /// A sentence on each pattern that matches no stylesheet.
    unmatched: Vec<String>,
    /// A sentence on each other reason why some stylesheets may be missing.
    problems: Vec<String>,
}

impl Project<'_> {
    /// Returns the stylesheets that `arguments` name as files, folders or globs, or with no arguments those of
    /// each configuration's `diff.include`. It searches the disk, and the files that `checkouts` take from git.
    pub fn stylesheets(&self, arguments: &[String], checkouts: &[Checkout]) -> Stylesheets {
        let mut search = StylesheetSearch {
            project: self,
            checkouts,
            searched_paths: BTreeSet::new(),
            found: Stylesheets::default(),
        };
        if arguments.is_empty() {
            search.add_configured();
        }
        for argument in arguments {
            search.add_argument(argument);
        }
        search.finish()
    }
}

/// The files that one pattern matches.
struct PatternMatches {
    stylesheets: Vec<PathBuf>,
    /// The Vue, Svelte and Astro files that hold Sass.
    components: Vec<PathBuf>,
}

impl PatternMatches {
    /// Keeps only the files of either kind for which `is_kept` is true.
    fn retain(&mut self, is_kept: impl Fn(&PathBuf) -> bool) {
        self.stylesheets.retain(&is_kept);
        self.components.retain(&is_kept);
    }
}

/// One search for stylesheets, with what it has found so far.
struct StylesheetSearch<'a> {
    project: &'a Project<'a>,
    checkouts: &'a [Checkout],
    /// The file or folder at which each pattern's search has started.
    searched_paths: BTreeSet<PathBuf>,
    found: Stylesheets,
}

impl StylesheetSearch<'_> {
    /// Adds the stylesheets that one argument of the command names.
    fn add_argument(&mut self, argument: &str) {
        let root = self.project.root;
        // An extended glob such as `!(a|b)` is refused, since we would misread it.
        if let Some(problem) = Pattern::problem(root, argument) {
            self.found.unmatched.push(problem);
            return;
        }
        let matches = self.search_for(Pattern::new(root, argument));
        if matches.stylesheets.is_empty() {
            self.found
                .unmatched
                .push(format!("No stylesheet found in \"{argument}\"."));
        }
        self.add_matches(&matches);
    }

    /// Adds the stylesheets in the `diff.include` of each configuration in the project.
    fn add_configured(&mut self) {
        let project = self.project;
        // Only the side effect is wanted: the search for test files loads each configuration on its way.
        project.discover(&[".".to_owned()]);
        for config_file in project.configs_read() {
            if let Some(selection) = &project.config(&config_file).diff {
                self.add_selection(selection, &config_file);
            }
        }
    }

    /// Adds the stylesheets that the `diff` key of one configuration selects.
    fn add_selection(&mut self, selection: &FileSelection, config_file: &Path) {
        let root = self.project.root;
        let config_is_above_root = !selection.root.starts_with(root);
        for pattern in &selection.include {
            let mut matches = self.search_for(pattern.clone());
            matches.retain(|file| !selection.excludes(file));
            if matches.stylesheets.is_empty() {
                let config_name = relative(root, config_file);
                self.found.unmatched.push(format!(
                    "In {config_name}, `diff.include` has \"{}\", which matches no stylesheet.",
                    pattern.written
                ));
            }
            // In a monorepo, the configuration may list other packages too. A run inside one package compares only that
            // one.
            if config_is_above_root {
                matches.retain(|file| file.starts_with(root));
            }
            self.add_matches(&matches);
        }
    }

    /// Adds the files that one pattern has matched to the result.
    ///
    /// Its `components` are Vue, Svelte and Astro files with Sass, which a report mentions but does not compare.
    fn add_matches(&mut self, matches: &PatternMatches) {
        let as_text = |file: &PathBuf| file.to_string_lossy().into_owned();
        let found = &mut self.found;
        found.files.extend(matches.stylesheets.iter().map(as_text));
        found
            .components
            .extend(matches.components.iter().map(as_text));
    }

    /// Searches the disk and git for the files that a pattern matches, and notes where it has searched.
    /// A folder or a glob leaves out tests and partials (files such as `_a.scss`), since those produce no CSS file.
    fn search_for(&mut self, pattern: Pattern) -> PatternMatches {
        self.searched_paths.insert(pattern.base.clone());
        let pattern = pattern.resolve_link_into(self.project.root);
        let base = &pattern.base;
        // A pattern that is just the path of one file gives that file, even if it is a partial or a test.
        let is_single_file = pattern.names(base) && self.is_file_on_any_side(base);
        if is_single_file {
            return PatternMatches {
                stylesheets: vec![base.clone()],
                components: Vec::new(),
            };
        }
        let walk = pattern.search();
        // Components are Vue, Svelte and Astro files with Sass. A report mentions them, but does not compare them.
        let mut components = components_with_sass(&walk.folders);
        components.retain(|file| pattern.matches(file));

        let mut files = Vec::from_iter(walk.files);
        files.extend(self.matches_in_git(&pattern));
        files.retain(|file| !self.is_test_file(file) && !is_partial(&file.to_string_lossy()));
        PatternMatches {
            stylesheets: files,
            components,
        }
    }

    /// Returns the Sass files in the checkouts that `pattern` matches. The disk may lack them.
    fn matches_in_git(&self, pattern: &Pattern) -> Vec<PathBuf> {
        let mut files = Vec::new();
        for checkout in self.checkouts {
            for file in checkout.files().paths() {
                if search_would_find(pattern, file) {
                    files.push(file.clone());
                }
            }
        }
        files
    }

    /// Returns whether `file` is a test file, and so no stylesheet to compare.
    fn is_test_file(&self, file: &Path) -> bool {
        if self.project.role(file) != Role::Test {
            return false;
        }
        // A file in `compileOnly` runs as a test, but is a real stylesheet unless it has a test's name.
        has_test_name(file) || !self.project.is_compile_only(file)
    }

    /// Returns whether the disk or any of the checkouts has a file at `path`.
    fn is_file_on_any_side(&self, path: &Path) -> bool {
        path.is_file() || self.checkouts.iter().any(|checkout| checkout.is_file(path))
    }

    /// Returns what has been found, with a problem for each searched submodule that could not be read.
    fn finish(mut self) -> Stylesheets {
        if let Some(checkout) = self.checkouts.first() {
            for searched in &self.searched_paths {
                self.found
                    .problems
                    .extend(lost_submodules(&checkout.tree, searched));
            }
        }
        self.found
    }
}

/// Returns whether a search of the disk for `pattern` would find a file, if it were there.
/// Such a search skips folders like `node_modules`.
fn search_would_find(pattern: &Pattern, file: &Path) -> bool {
    let Ok(from_base) = file.strip_prefix(&pattern.base) else {
        return false;
    };
    is_sass_file(file) && pattern.matches(file) && from_base.iter().all(is_searched)
}

/// Returns a message for each git submodule in `folder` that `tree` (a commit's files) has, but that has since
/// been removed. Git cannot list its old files, so stylesheets may be missing from the comparison.
fn lost_submodules(tree: &Tree, folder: &Path) -> Vec<String> {
    let mut messages = Vec::new();
    for submodule in tree.missing_submodules() {
        // `missing_submodules` are those whose old commit no local clone has. One that is still on the disk gets no
        // message here.
        if !submodule.starts_with(folder) || submodule.exists() {
            continue;
        }
        // `gap_at` gives the error that says why git cannot read this path.
        if let Some(error) = tree.gap_at(submodule) {
            messages.push(error.to_string());
        }
    }
    messages
}

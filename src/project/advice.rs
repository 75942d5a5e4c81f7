//! Advises a user whose search has found no test file. The advice names the files that load the test
//! library, and gives the `include` line that would run them.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::Project;
use super::dependencies::may_mean;
use crate::compile::{ImporterAnswer, Request, Syntax};
use crate::engines::resolve::{Resolver, Url, is_library, read_source};
use crate::patterns::{Pattern, relative};
use crate::scan::loads;

/// How many files the advice's first sentence names. The `include` line has them all.
const MAX_FILES_LISTED: usize = 10;

/// The advice for a project that has Sass, and no tests under any name.
const INIT_ADVICE: &str = "\nTo write a first suite from the calls that your Sass makes, run: npx sass-true-rs --init <entry>";

impl Project<'_> {
    /// Returns the advice for a search that has found only `files`, none of which counts as a test.
    /// It starts with a line break. If none of them leads to the test library, the advice is `--init`,
    /// provided that the search has covered the whole project, and is empty otherwise.
    pub(super) fn advice(&self, files: &BTreeSet<PathBuf>, searched: &Pattern) -> String {
        let mut not_excluded = files.clone();
        not_excluded.retain(|file| !self.excludes_file(file));
        let likely_tests = likely_test_files(&not_excluded);
        if likely_tests.is_empty() {
            let has_only_untested_sass = searched.names(self.root) && !not_excluded.is_empty();
            return if has_only_untested_sass {
                INIT_ADVICE
            } else {
                ""
            }
            .to_owned();
        }
        let file_list = list_of_names(self.root, &likely_tests);
        let instruction = self.how_to_include(&likely_tests);
        format!("\nThe test library is loaded by {file_list}. To run such files, {instruction}")
    }

    /// Returns the words that tell which line to put in which configuration, so that `files` run.
    fn how_to_include(&self, files: &[&PathBuf]) -> String {
        let Some(config) = self.config_to_extend(files) else {
            let entries = include_entries(self.root, files);
            return format!(
                "put this in sass-true.config.mjs:\n  export default {{ include: [{entries}] }};"
            );
        };
        let entries = include_entries(config.parent().unwrap_or(self.root), files);
        let config_name = relative(self.root, &config);
        format!("add this to {config_name}:\n  include: [{entries}],")
    }

    /// Returns the configuration file in which `files` should be included: the nearest one, if that is
    /// the same for all of them, and else the root's. Returns `None` if there is no such file yet.
    fn config_to_extend(&self, files: &[&PathBuf]) -> Option<PathBuf> {
        let mut nearest_configs = BTreeSet::new();
        for file in files {
            nearest_configs.insert(self.nearest_config(file.parent().unwrap_or(file)));
        }
        if nearest_configs.len() == 1 {
            nearest_configs.pop_first().flatten()
        } else {
            self.nearest_config(self.root)
        }
    }
}

/// Lists files by their paths from `root`, as in `a.scss, b.scss and 3 more`.
fn list_of_names(root: &Path, files: &[&PathBuf]) -> String {
    let (listed, only_counted) = files.split_at(files.len().min(MAX_FILES_LISTED));
    let paths: Vec<String> = listed.iter().map(|file| relative(root, file)).collect();
    if only_counted.is_empty() {
        paths.join(", ")
    } else {
        format!("{} and {} more", paths.join(", "), only_counted.len())
    }
}

/// Writes files as JavaScript strings for the `include` of a configuration in `folder`, as in
/// `'a.scss', 'b/c.scss'`.
fn include_entries(folder: &Path, files: &[&PathBuf]) -> String {
    let mut entries = Vec::new();
    for file in files {
        let escaped = relative(folder, file)
            .replace('\\', r"\\")
            .replace('\'', r"\'")
            .replace('\n', r"\n");
        // An entry that starts with `!` would exclude the file.
        let prefix = if escaped.starts_with('!') { "./" } else { "" };
        entries.push(format!("'{prefix}{escaped}'"));
    }
    entries.join(", ")
}

/// Returns those of `files` that look like test files, because they load the test library, directly or
/// through others. If `all.scss` always loads `_a.scss`, only `all.scss` is returned, since it runs both.
fn likely_test_files(files: &BTreeSet<PathBuf>) -> Vec<&PathBuf> {
    let graph = LoadGraph::read(files);
    let mut likely: Vec<&PathBuf> = files
        .iter()
        .filter(|file| graph.leads_to_library(file))
        .collect();

    let mut loaded_by_another = BTreeSet::new();
    for &file in &likely {
        // A file that is dropped drops no other, so of two that load each other, one stays.
        if !loaded_by_another.contains(file) {
            let mut always_loaded = graph.reachable_from(file, |load| load.is_sure);
            always_loaded.remove(file);
            loaded_by_another.extend(always_loaded);
        }
    }
    likely.retain(|&file| !loaded_by_another.contains(file));
    likely
}

/// What each stylesheet loads, by its path. Every file that one of them loads has an entry too.
struct LoadGraph {
    loads_by_file: BTreeMap<PathBuf, DirectLoads>,
}

impl LoadGraph {
    /// Reads `files`, and all the files that they lead to.
    fn read(files: &BTreeSet<PathBuf>) -> Self {
        let mut graph = BTreeMap::new();
        let mut pending: Vec<PathBuf> = files.iter().cloned().collect();
        while let Some(file) = pending.pop() {
            if graph.contains_key(&file) {
                continue;
            }
            let direct = DirectLoads::read(&file, files);
            pending.extend(direct.files.iter().map(|load| load.file.clone()));
            graph.insert(file, direct);
        }
        Self {
            loads_by_file: graph,
        }
    }

    /// Returns whether a file may load the test library, itself or through other files.
    fn leads_to_library(&self, file: &Path) -> bool {
        let loads_library = |file: &Path| self.loads_by_file[file].has_library;
        let reachable = self.reachable_from(file, |_| true);
        loads_library(file) || reachable.iter().any(|other| loads_library(other))
    }

    /// Returns the files that `start` leads to, through the loads that `should_follow` accepts.
    fn reachable_from(
        &self,
        start: &Path,
        should_follow: impl Fn(&PossibleLoad) -> bool,
    ) -> BTreeSet<&PathBuf> {
        let mut reached = BTreeSet::new();
        let mut pending: Vec<&PossibleLoad> = self.loads_by_file[start].files.iter().collect();
        while let Some(load) = pending.pop() {
            if should_follow(load) && reached.insert(&load.file) {
                pending.extend(&self.loads_by_file[&load.file].files);
            }
        }
        reached
    }
}

/// What the rules of one stylesheet load.
#[derive(Default)]
struct DirectLoads {
    /// Whether one of them loads the test library.
    has_library: bool,
    files: Vec<PossibleLoad>,
}

/// A file that a stylesheet may load.
struct PossibleLoad {
    file: PathBuf,
    /// Whether it is loaded every time, and its URL can mean no other file.
    is_sure: bool,
}

impl DirectLoads {
    /// Reads the rules of `file`. Load paths and importers are not known here, so a URL that needs one
    /// is taken to mean each of `all_files` that it fits.
    fn read(file: &Path, all_files: &BTreeSet<PathBuf>) -> Self {
        let mut resolver = Resolver::new(&Request::default());
        let origin = match resolver.resolve_file(&Url::of_path(file), false) {
            Ok(Some(stylesheet)) => stylesheet.origin,
            _ => String::new(),
        };
        let no_importer = &mut |_| ImporterAnswer::default();
        let text = read_source(file).unwrap_or_default();

        let mut direct = Self::default();
        for load in loads(&text, Syntax::of_file(file)) {
            direct.has_library |= is_library(&load.url);
            let resolved = resolver.resolve(&load.url, &origin, load.from_import, no_importer);
            if let Ok(Some(stylesheet)) = resolved {
                direct.add_resolved(stylesheet.origin.into(), load.is_sure);
            } else if !is_library(&load.url) {
                direct.add_guesses(&load.url, all_files);
            }
        }
        direct
    }

    /// Adds the file to which a URL has led.
    fn add_resolved(&mut self, file: PathBuf, is_sure: bool) {
        self.has_library |= file.ends_with("sass/_true.scss");
        self.files.push(PossibleLoad { file, is_sure });
    }

    /// Adds each of `all_files` that a URL may mean, given the right load path or alias.
    ///
    /// For `@styles/button`, that may be `src/_button.scss` or `lib/button/index.scss`.
    fn add_guesses(&mut self, url: &str, all_files: &BTreeSet<PathBuf>) {
        let url_without_alias = match url.split_once('/') {
            Some((first, rest)) if first.starts_with(['@', '~', '$']) => rest,
            _ => url,
        };
        for file in all_files {
            if may_mean(url_without_alias, file) {
                self.files.push(PossibleLoad {
                    file: file.clone(),
                    is_sure: false,
                });
            }
        }
    }
}

//! Advises a user whose search has found no test file. The advice names the files that load the test
//! library, and gives the `include` line that would run them.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::Project;
use super::dependencies::url_may_lead_to;
use crate::compile::{ImporterAnswer, Request, Syntax};
use crate::engines::resolve::{Resolver, Url, is_library, read_source};
use crate::patterns::{Pattern, relative};
use crate::scan::loads;

/// How many files the advice's first sentence names. The `include` line has them all.
const MAX_FILES_LISTED: usize = 10;

/// The advice for a project that has Sass, and no tests under any name.
const INIT_ADVICE: &str = "\nTo write a first suite from the calls that your Sass makes, run: npx sass-true-rs --init <entry>";

impl Project<'_> {
    /// Returns the advice to append to "No tests found", which is either empty or starts with a line break.
    ///
    /// `sass_files` are all the Sass files that a search for the pattern `searched` has found. If some of them
    /// load the test library, the advice says how to run those. Otherwise it may suggest `--init`.
    pub(super) fn advice_on_no_tests(
        &self,
        sass_files: &BTreeSet<PathBuf>,
        searched: &Pattern,
    ) -> String {
        let mut not_excluded = sass_files.clone();
        not_excluded.retain(|file| !self.excludes_file(file));

        let likely_tests = likely_test_files(&not_excluded);
        if !likely_tests.is_empty() {
            let file_list = list_of_names(self.root, &likely_tests);
            let instruction = self.how_to_include(&likely_tests);
            return format!(
                "\nThe test library is loaded by {file_list}. To run such files, {instruction}"
            );
        }

        let has_searched_whole_project = searched.names(self.root);
        if has_searched_whole_project && !not_excluded.is_empty() {
            return INIT_ADVICE.to_owned();
        }
        String::new()
    }

    /// Returns the end of a sentence that tells the user how to make `files` run: which `include` line to add
    /// to which configuration file, or what to put in a new one.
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
            // The one element is itself `None` if none of the files has a configuration.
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
        // A file that is already dropped must not drop others. Otherwise two files that load each other would both go.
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
    /// Builds the graph of which file loads which. It reads `files`, and then all that they load, at any depth.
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
        let loads_library = |file: &Path| self.loads_by_file[file].loads_test_library;
        let follow_every_load = |_: &PossibleLoad| true;
        let reachable = self.reachable_from(file, follow_every_load);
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
    loads_test_library: bool,
    files: Vec<PossibleLoad>,
}

/// A file that a stylesheet may load.
struct PossibleLoad {
    file: PathBuf,
    /// Whether it is loaded every time, and its URL can mean no other file.
    is_sure: bool,
}

impl DirectLoads {
    /// Reads `file`, and finds the files to which its `@use`, `@forward` and `@import` rules may lead.
    ///
    /// Load paths and importers are not known here, so a URL that needs one is taken to mean each of
    /// `all_files` (the project's Sass files) whose path ends like it.
    fn read(file: &Path, all_files: &BTreeSet<PathBuf>) -> Self {
        let mut resolver = Resolver::new(&Request::default());
        let from_import = false;
        // The resolver must know this file before it can follow relative URLs from it. If it cannot find the file,
        // those URLs are left to the guesses below.
        let own_path = match resolver.resolve_file(&Url::of_path(file), from_import) {
            Ok(Some(stylesheet)) => stylesheet.origin,
            _ => String::new(),
        };
        let no_importer = &mut |_| ImporterAnswer::default();
        let text = read_source(file).unwrap_or_default();

        let mut direct_loads = Self::default();
        for load in loads(&text, Syntax::of_file(file)) {
            direct_loads.loads_test_library |= is_library(&load.url);
            let resolved = resolver.resolve(&load.url, &own_path, load.from_import, no_importer);
            if let Ok(Some(stylesheet)) = resolved {
                // A load is "sure" if it always happens, and not only when some block runs.
                direct_loads.add_resolved(stylesheet.origin.into(), load.is_sure);
            } else if !is_library(&load.url) {
                direct_loads.add_guesses(&load.url, all_files);
            }
        }
        direct_loads
    }

    /// Records that the stylesheet loads `file`, and notes if that is True's own entry file.
    /// `is_sure` says whether the load happens every time, and not only if some block runs.
    fn add_resolved(&mut self, file: PathBuf, is_sure: bool) {
        self.loads_test_library |= file.ends_with("sass/_true.scss");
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
            if url_may_lead_to(url_without_alias, file) {
                self.files.push(PossibleLoad {
                    file: file.clone(),
                    is_sure: false,
                });
            }
        }
    }
}

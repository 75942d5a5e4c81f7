//! Decides which files `--init` adds to a project: a test file for each source file that lacks tests, and perhaps
//! a configuration file.
//!
//! A *member* is a function or a mixin. An *entry* is a stylesheet that loads the library, and its *recording* has
//! the calls of members that were seen when it was compiled. A *draft* is a test file that is yet to be written.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::choose::choose_calls;
use super::draft::{Draft, title_of};
use super::existing::{ExistingTests, TestStatus, common_folder};
use super::loading::namespace_of;
use super::record::{RecordedMember, RecordedSource, Recording};
use crate::api::{self, ApiTargets, PlanError};
use crate::patterns::{normalize, relative};

/// Why `--init` has nothing to work on.
#[derive(Debug, thiserror::Error)]
pub enum InitError {
    #[error(
        "--init found no entry in package.json. Name the stylesheet that loads your library, as in: npx sass-true-rs --init scss/main.scss"
    )]
    NoEntry,
    #[error("No Sass file matches \"{0}\".")]
    NoMatch(String),
    #[error("The entries belong to several packages. Run --init in each package's folder.")]
    SeveralPackages,
    #[error(transparent)]
    BadTargets(PlanError),
    #[error(
        "No public function or mixin of this project is loaded by {0}, so no tests were written."
    )]
    NoMembers(String),
}

/// Returns the paths of the entries to record, relative to the working directory.
///
/// The entries are the files that the user has named, or else the stylesheets that `package.json` offers.
/// The `--api` mode needs the same search, so this uses that mode's plan.
pub fn find_entries(targets: &ApiTargets) -> Result<Vec<String>, InitError> {
    match api::plan(targets) {
        Ok(plan) => {
            // `--api` compares an old release with a new one. The new one is the project as it is on disk.
            let files_on_disk = plan.entries.into_iter().filter_map(|entry| entry.new_file);
            Ok(files_on_disk.collect())
        }
        Err(PlanError::NoEntry) => Err(InitError::NoEntry),
        Err(PlanError::NoMatch(pattern)) => Err(InitError::NoMatch(pattern)),
        Err(PlanError::SeveralPackages) => Err(InitError::SeveralPackages),
        Err(other) => Err(InitError::BadTargets(other)),
    }
}

/// A project whose entries have been recorded.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct InitProject {
    root: PathBuf,
    entries: Vec<String>,
    /// The recording of each entry.
    recordings: Vec<Recording>,
    /// The test files that the project already has.
    test_files: Vec<PathBuf>,
}

/// The test files to add, and what stays untested although it has a test file.
#[derive(Default, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct InitPlan {
    drafts: Vec<Draft>,
    untested: Vec<UntestedMember>,
}

/// A public member that no test calls, and to whose test file nothing may be added.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct UntestedMember {
    /// Its source file, from the folder of the run.
    pub file: String,
    /// Such as `double()` or `@mixin button`.
    pub title: String,
    /// Whether it has a `describe` that waits for its tests.
    pub has_todo: bool,
}

/// Plans a draft for each source file that has members which no existing test mentions.
///
/// An existing file is never changed. So two kinds of member get no new test, and are only listed in `untested`:
/// one whose test file's path is taken, and one that already has a `describe` but no test that calls it.
pub fn plan(project: InitProject) -> Result<InitPlan, InitError> {
    let sources = merge_recordings(project.recordings);
    if sources.is_empty() {
        return Err(InitError::NoMembers(project.entries.join(", ")));
    }
    let existing = ExistingTests::read(&project.test_files);
    let paths = test_paths(&sources, &existing, &project.root);
    let title_counts = count_titles(&sources);

    let mut plan = InitPlan::default();
    for (mut source, path) in sources.into_iter().zip(paths) {
        let is_path_taken = path.symlink_metadata().is_ok();
        let mut members_to_test = Vec::new();
        for member in source.members {
            let title = title_of(&member);
            // A title, such as `double()`, is ambiguous if several members of the library have it.
            let is_name_ambiguous = title_counts[&title] > 1;
            match existing.status_of(&member, &source.path, is_name_ambiguous) {
                // An existing test calls the member, so it needs no other.
                TestStatus::Called => {}
                TestStatus::Unmentioned if !is_path_taken => members_to_test.push(member),
                status => plan.untested.push(UntestedMember {
                    file: relative(&project.root, &source.path),
                    title,
                    has_todo: status == TestStatus::Todo,
                }),
            }
        }
        if !members_to_test.is_empty() {
            source.members = members_to_test;
            drop_calls_with_clashing_modules(&mut source);
            plan.drafts.push(Draft { path, source });
        }
    }
    Ok(plan)
}

/// Counts how many members of `sources` have each title, such as `double()` or `@mixin button`.
fn count_titles(sources: &[RecordedSource]) -> BTreeMap<String, usize> {
    let mut counts = BTreeMap::new();
    for member in sources.iter().flat_map(|source| &source.members) {
        *counts.entry(title_of(member)).or_default() += 1;
    }
    counts
}

/// Merges the recordings of all the entries into one list that has each source file once, in the order of their paths.
fn merge_recordings(recordings: Vec<Recording>) -> Vec<RecordedSource> {
    let mut by_path: BTreeMap<PathBuf, RecordedSource> = BTreeMap::new();
    for recording in recordings {
        for source in recording.sources {
            let Some(known_source) = by_path.get_mut(&source.path) else {
                by_path.insert(source.path.clone(), source);
                continue;
            };
            // Two entries may load the file differently: with `@use` and a namespace, or with `@import` and none.
            // Calls that were written for one way do not fit the other, so the later entry's calls are then dropped.
            let is_loaded_alike = known_source.namespace == source.namespace;
            if is_loaded_alike {
                merge_members(&mut known_source.members, source.members);
            }
        }
    }
    by_path.into_values().collect()
}

/// Adds `new_members` to `members`. A member that is in both lists keeps the best of the calls from both.
fn merge_members(members: &mut Vec<RecordedMember>, new_members: Vec<RecordedMember>) {
    for new_member in new_members {
        let title = title_of(&new_member);
        match members.iter_mut().find(|known| title_of(known) == title) {
            Some(known) => {
                let all_calls = [known.calls.as_slice(), &new_member.calls].concat();
                known.calls = choose_calls(all_calls);
            }
            None => members.push(new_member),
        }
    }
}

/// Removes the calls that would make the test file `@use` two modules under the same namespace, such as
/// `a/_theme.scss` and `b/_theme.scss`. The module that is needed first keeps the namespace.
fn drop_calls_with_clashing_modules(source: &mut RecordedSource) {
    let mut owners_by_namespace: BTreeMap<String, PathBuf> = BTreeMap::new();
    for member in &mut source.members {
        member.calls.retain(|call| {
            for module in &call.modules {
                let owner = owners_by_namespace
                    .entry(namespace_of(module))
                    .or_insert(module.clone());
                if owner != module {
                    return false;
                }
            }
            true
        });
    }
}

/// Returns the path of the test file for each of `sources`, in the project at `root`.
///
/// The tests mirror the folders of the sources: `scss/mixins/_grid.scss` gets `test/mixins/grid.test.scss`.
fn test_paths(sources: &[RecordedSource], existing: &ExistingTests, root: &Path) -> Vec<PathBuf> {
    let source_folders: Vec<&Path> = sources
        .iter()
        .filter_map(|source| source.path.parent())
        .collect();
    let source_root = common_folder(&source_folders).unwrap_or(root.to_owned());
    let test_folder = existing.folder(root).unwrap_or(root.join("test"));
    // If the existing tests all lie in `test/mixins/`, as the sources do in `scss/mixins/`, the root is `test/`.
    let test_root = without_mirrored_subfolder(test_folder, &source_root, &source_folders);

    let mut taken = BTreeSet::new();
    let mut paths = Vec::new();
    for source in sources {
        let mirrored = test_root.join(relative(&source_root, &source.path));
        // A test file has the same syntax as its source file.
        let extension = if source.habits.is_indented {
            "sass"
        } else {
            "scss"
        };
        // The ending, such as `test.scss`, follows the names of the existing tests.
        let ending = format!("{}.{extension}", existing.suffix());
        let path = unused_test_path(&mirrored, &ending, &taken);
        taken.insert(path.clone());
        paths.push(path);
    }
    paths
}

/// Returns `test_folder`, which holds the existing tests, without a last part that only mirrors a source subfolder.
///
/// Say that `source_root` is `scss/`, and one of the `source_folders` is `scss/mixins/`. Then `test/mixins/` gives
/// `test/`. Any folder that ends in no such subfolder is returned as it is.
fn without_mirrored_subfolder(
    mut test_folder: PathBuf,
    source_root: &Path,
    source_folders: &[&Path],
) -> PathBuf {
    for folder in source_folders {
        let subfolder = folder.strip_prefix(source_root).unwrap_or(Path::new(""));
        let depth = subfolder.components().count();
        if depth > 0 && test_folder.ends_with(subfolder) {
            for _ in 0..depth {
                test_folder.pop();
            }
            break;
        }
    }
    test_folder
}

/// Turns a `path` such as `test/_grid.scss` into `test/grid.test.scss`, given an `ending` such as `test.scss`.
///
/// While that path is among those `taken`, `-2` is added to its name, as in `test/grid-2.test.scss`.
fn unused_test_path(path: &Path, ending: &str, taken: &BTreeSet<PathBuf>) -> PathBuf {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    // A file whose name starts with `_` would be taken for a partial.
    let mut name = stem.trim_start_matches('_').to_owned();
    loop {
        let test_path = normalize(&path.with_file_name(format!("{name}.{ending}")));
        if !taken.contains(&test_path) {
            return test_path;
        }
        name.push_str("-2");
    }
}

/// What the tests need of a configuration, in a project that has none.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct ConfigNeeds {
    root: PathBuf,
    /// The folders that the command was given with `--load-path`.
    load_paths: Vec<PathBuf>,
    /// Whether the project has the `sass` package, in a version that has a binary.
    uses_project_binary: bool,
}

/// Returns the text of `sass-true.config.js`, or `None` if the tests need none.
pub fn config_text(needs: &ConfigNeeds) -> Option<String> {
    let mut keys = String::new();
    if needs.uses_project_binary {
        keys.push_str("  // The project's version of Sass, on Dart's binary, which is much faster than the package.\n");
        keys.push_str("  sass: 'sass@project',\n");
    }
    if !needs.load_paths.is_empty() {
        let mut folders = Vec::new();
        for folder in &needs.load_paths {
            folders.push(quoted_relative_path(&needs.root, folder));
        }
        keys.push_str(&format!("  loadPaths: [{}],\n", folders.join(", ")));
    }
    if keys.is_empty() {
        return None;
    }
    let export = if has_es_modules(&needs.root) {
        "export default"
    } else {
        "module.exports ="
    };
    Some(format!("{export} {{\n{keys}}};\n"))
}

/// Returns the path from `root` to `folder` as a JavaScript string literal, such as `'src/scss'` or `'.'`.
fn quoted_relative_path(root: &Path, folder: &Path) -> String {
    let path = relative(root, &normalize(&root.join(folder)));
    let path = if path.is_empty() { "." } else { &path };
    let escaped = path.replace('\\', r"\\").replace('\'', r"\'");
    format!("'{escaped}'")
}

/// Returns whether Node takes a `.js` file in `folder` for an ES module, as the nearest `package.json` decides.
fn has_es_modules(folder: &Path) -> bool {
    for ancestor in folder.ancestors() {
        if let Ok(json) = std::fs::read_to_string(ancestor.join("package.json")) {
            // Malformed JSON becomes `null`, which has no `type`.
            let manifest: serde_json::Value = serde_json::from_str(&json).unwrap_or_default();
            return manifest["type"] == "module";
        }
    }
    false
}

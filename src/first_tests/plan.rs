//! Decides which files `--init` adds to a project, and which members each of them tests.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::choose::choose_calls;
use super::draft::{Draft, title_of};
use super::existing::{Attention, ExistingTests, common_folder};
use super::loading::namespace_of;
use super::record::{RecordedSource, Recording};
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

/// Returns the entries that the user has named, or else those that `--api` would take, from the folder of the run.
pub fn find_entries(targets: &ApiTargets) -> Result<Vec<String>, InitError> {
    match api::plan(targets) {
        Ok(plan) => Ok(plan
            .entries
            .into_iter()
            .filter_map(|entry| entry.new_file)
            .collect()),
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

/// Returns a draft for each source file with members that no test mentions, unless its test file exists.
pub fn plan(project: InitProject) -> Result<InitPlan, InitError> {
    let sources = merge_recordings(project.recordings);
    if sources.is_empty() {
        return Err(InitError::NoMembers(project.entries.join(", ")));
    }
    let existing = ExistingTests::read(&project.test_files);
    let paths = test_paths(&sources, &existing, &project.root);
    let mut title_counts: BTreeMap<String, usize> = BTreeMap::new();
    for member in sources.iter().flat_map(|source| &source.members) {
        *title_counts.entry(title_of(member)).or_default() += 1;
    }

    let mut plan = InitPlan::default();
    for (mut source, path) in sources.into_iter().zip(paths) {
        let is_path_taken = path.symlink_metadata().is_ok();
        for member in std::mem::take(&mut source.members) {
            let title = title_of(&member);
            let has_namesake = title_counts[&title] > 1;
            match existing.attention_to(&member, &source.path, has_namesake) {
                Attention::Called => {}
                Attention::Unmentioned if !is_path_taken => source.members.push(member),
                attention => plan.untested.push(UntestedMember {
                    file: relative(&project.root, &source.path),
                    title,
                    has_todo: attention == Attention::Todo,
                }),
            }
        }
        if !source.members.is_empty() {
            drop_calls_with_clashing_modules(&mut source);
            plan.drafts.push(Draft { path, source });
        }
    }
    Ok(plan)
}

/// Returns each source file once, in the order of their paths, with the best calls from all the entries.
fn merge_recordings(recordings: Vec<Recording>) -> Vec<RecordedSource> {
    let mut by_path: BTreeMap<PathBuf, RecordedSource> = BTreeMap::new();
    for source in recordings
        .into_iter()
        .flat_map(|recording| recording.sources)
    {
        let Some(merged) = by_path.get_mut(&source.path) else {
            by_path.insert(source.path.clone(), source);
            continue;
        };
        // Calls that were written for `@use` do not fit a file that loads with `@import`.
        if merged.namespace != source.namespace {
            continue;
        }
        for member in source.members {
            match merged
                .members
                .iter_mut()
                .find(|known| title_of(known) == title_of(&member))
            {
                Some(known) => {
                    known.calls = choose_calls([known.calls.as_slice(), &member.calls].concat())
                }
                None => merged.members.push(member),
            }
        }
    }
    by_path.into_values().collect()
}

/// Drops each call that needs a module whose namespace an earlier call has taken for another module.
fn drop_calls_with_clashing_modules(source: &mut RecordedSource) {
    let mut modules_by_namespace: BTreeMap<String, PathBuf> = BTreeMap::new();
    for member in &mut source.members {
        member.calls.retain(|call| {
            call.modules.iter().all(|module| {
                let owner = modules_by_namespace
                    .entry(namespace_of(module))
                    .or_insert(module.clone());
                owner == module
            })
        });
    }
}

/// Returns the path of the test file for each source. The tests mirror the folders of the sources:
/// `scss/mixins/_grid.scss` gets `test/mixins/grid.test.scss`.
fn test_paths(sources: &[RecordedSource], existing: &ExistingTests, root: &Path) -> Vec<PathBuf> {
    let source_folders: Vec<&Path> = sources
        .iter()
        .filter_map(|source| source.path.parent())
        .collect();
    let source_root = common_folder(&source_folders).unwrap_or(root.to_owned());
    let mut test_root = existing.folder(root).unwrap_or(root.join("test"));
    // Tests that all lie in `test/mixins/` mirror the sources in `mixins/`, and so have `test/` as their root.
    for folder in &source_folders {
        let subfolder = folder.strip_prefix(&source_root).unwrap_or(Path::new(""));
        if test_root.ends_with(subfolder) && subfolder.iter().next().is_some() {
            subfolder.iter().for_each(|_| _ = test_root.pop());
            break;
        }
    }

    let mut taken = BTreeSet::new();
    let mut paths = Vec::new();
    for source in sources {
        let mirrored = test_root.join(relative(&source_root, &source.path));
        let stem = source
            .path
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy();
        let extension = if source.habits.is_indented {
            "sass"
        } else {
            "scss"
        };
        // A file whose name starts with `_` would be taken for a partial.
        let mut name = stem.trim_start_matches('_').to_owned();
        loop {
            let path = normalize(
                &mirrored.with_file_name(format!("{name}.{}.{extension}", existing.suffix())),
            );
            if taken.insert(path.clone()) {
                paths.push(path);
                break;
            }
            name.push_str("-2");
        }
    }
    paths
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
            let name = relative(&needs.root, &normalize(&needs.root.join(folder)));
            let name = if name.is_empty() { "." } else { &name };
            folders.push(format!(
                "'{}'",
                name.replace('\\', r"\\").replace('\'', r"\'")
            ));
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

/// Returns whether Node takes a `.js` file in `folder` for an ES module, as the nearest `package.json` decides.
fn has_es_modules(folder: &Path) -> bool {
    let manifest = folder
        .ancestors()
        .find_map(|outer| std::fs::read_to_string(outer.join("package.json")).ok());
    let manifest: serde_json::Value =
        serde_json::from_str(&manifest.unwrap_or_default()).unwrap_or_default();
    manifest["type"] == "module"
}

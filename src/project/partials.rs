//! Decides which of the partials in a run must not run by themselves.
//!
//! A partial such as `_a.test.scss` may need what the file that loads it, its *loader*, has set up. So
//! it runs by itself only if no other file of the run loads it, or if the user has named it.
//!
//! A *candidate* is any file of the run, and a *whole file* is one that is sure to run by itself. What
//! a candidate loads is known roughly from its source, and exactly once it has been compiled.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::dependencies::{Dependencies, url_may_lead_to};
use super::test_files::is_partial;

/// A file that may run by itself, with what is known of the files that it loads.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields = nullable))]
pub struct Candidate {
    file: String,
    /// Whether the user has asked for this very file.
    #[serde(default)]
    is_named: bool,
    /// What its source says that it loads. This is not needed once it has compiled without an error.
    #[serde(default)]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    source: Dependencies,
    /// What a compile has shown, or `None` if it has not been compiled yet.
    compiled: Option<CompiledLoads>,
}

/// What a compile of a file has loaded.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
struct CompiledLoads {
    loaded: Vec<String>,
    /// Whether the compile has ended with an error, perhaps before some of its loads.
    is_broken: bool,
}

/// Says which partials have a loader, and which files must be compiled to know that of the others.
#[derive(Default, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Partials<'a> {
    /// Each partial that does not run by itself, and the file that runs its tests.
    loaders: BTreeMap<&'a str, &'a str>,
    /// The files whose source does not tell whether they load a partial. The caller must compile them,
    /// and ask again.
    undecided: Vec<&'a str>,
}

/// Finds the loader of each partial among the `files` of a run, and the files that must be compiled before
/// that is known of the remaining partials.
pub fn partials(files: &[Candidate]) -> Partials<'_> {
    let (partials, whole_files): (Vec<&Candidate>, Vec<&Candidate>) = files
        .iter()
        .partition(|candidate| !candidate.is_named && is_partial(&candidate.file));
    let index = PartialIndex::of(&partials);

    // Earlier files get the first chance to be a loader: the whole files, and then the partials that no other partial
    // loads.
    let ordered_partials = outermost_first(&partials, &index);
    let ordered_files = whole_files.iter().chain(&ordered_partials).copied();
    let LoaderAssignment {
        loaders,
        run_by_themselves,
    } = assign_loaders(ordered_files, &index);

    // No partial is compiled while a whole file may yet turn out to load it.
    let mut undecided = files_to_compile(&whole_files, &run_by_themselves, &index);
    if undecided.is_empty() {
        undecided = files_to_compile(&partials, &run_by_themselves, &index);
    }
    Partials { loaders, undecided }
}

/// The files of a run, divided into those that another file loads and those that run by themselves.
struct LoaderAssignment<'a> {
    /// The loader of each partial that has one.
    loaders: BTreeMap<&'a str, &'a str>,
    run_by_themselves: BTreeSet<&'a str>,
}

/// Goes through `candidates` in order. Each that has no loader by its turn runs by itself, and becomes the
/// loader of the partials that it loads. So of two partials that load each other, the first runs.
fn assign_loaders<'a>(
    candidates: impl Iterator<Item = &'a Candidate>,
    index: &PartialIndex<'a>,
) -> LoaderAssignment<'a> {
    let mut loaders = BTreeMap::new();
    let mut run_by_themselves = BTreeSet::new();
    for candidate in candidates {
        let file = candidate.file.as_str();
        let has_loader = loaders.contains_key(file);
        if has_loader {
            continue;
        }
        run_by_themselves.insert(file);
        for partial in index.loaded_by(candidate) {
            // A partial that has had its turn keeps running by itself, and one that has a loader keeps that loader.
            if !run_by_themselves.contains(partial) {
                loaders.entry(partial).or_insert(file);
            }
        }
    }
    LoaderAssignment {
        loaders,
        run_by_themselves,
    }
}

/// Orders partials so that those which no other partial loads come first.
fn outermost_first<'a>(partials: &[&'a Candidate], index: &PartialIndex) -> Vec<&'a Candidate> {
    let loaded_by_partials: BTreeSet<&str> = partials
        .iter()
        .flat_map(|partial| index.loaded_by(partial))
        .collect();
    let mut ordered = partials.to_vec();
    // `false` sorts before `true`.
    ordered.sort_by_key(|partial| loaded_by_partials.contains(partial.file.as_str()));
    ordered
}

/// Returns the `candidates` that must be compiled to learn which partials they load.
///
/// Such a candidate runs by itself, has not been compiled yet, and may load a partial that has no loader so far.
/// `run_by_themselves` has every file for which no loader has been found.
fn files_to_compile<'a>(
    candidates: &[&'a Candidate],
    run_by_themselves: &BTreeSet<&str>,
    index: &PartialIndex,
) -> Vec<&'a str> {
    let mut undecided = Vec::new();
    for candidate in candidates {
        let file = candidate.file.as_str();
        if candidate.compiled.is_some() || !run_by_themselves.contains(file) {
            continue;
        }
        let may_load_partial_without_loader = index
            .perhaps_loaded_by(&candidate.source)
            .iter()
            .any(|&partial| partial != file && run_by_themselves.contains(partial));
        if may_load_partial_without_loader {
            undecided.push(file);
        }
    }
    undecided
}

/// The partials of a run. The keys are paths, so that two spellings of one path find the same partial.
struct PartialIndex<'a> {
    by_path: HashMap<&'a Path, &'a str>,
}

impl<'a> PartialIndex<'a> {
    /// Indexes the partials by their paths.
    fn of(partials: &[&'a Candidate]) -> Self {
        let by_path = partials
            .iter()
            .map(|partial| (Path::new(&partial.file), partial.file.as_str()));
        Self {
            by_path: by_path.collect(),
        }
    }

    /// Returns the other partials of the run that `candidate` loads. That is taken from its compile if it has had
    /// one, and else from what its source is sure to load.
    fn loaded_by(&self, candidate: &Candidate) -> Vec<&'a str> {
        let mut partials = match &candidate.compiled {
            Some(compiled) => self.partials_in(&compiled.loaded),
            // `included` has the files that the source always loads.
            None => self.partials_in(&candidate.source.included),
        };
        // A file that does not compile has stopped before some of its loads. We count all the partials that it may load
        // as loaded, so that the user gets its one error, and not one more for each partial.
        if let Some(compiled) = &candidate.compiled
            && compiled.is_broken
        {
            partials.extend(self.perhaps_loaded_by(&candidate.source));
        }
        partials.retain(|&partial| partial != candidate.file);
        partials
    }

    /// Returns the partials that a file may load, judging by the `@use` and `@import` rules in its `source`.
    fn perhaps_loaded_by(&self, source: &Dependencies) -> Vec<&'a str> {
        // First take the files to which its URLs resolve.
        let mut partials = self.partials_in(&source.files);
        // A URL that does not resolve may only lack a load path. So `@use 'a'` counts for any partial named `_a.scss`.
        for url in &source.missing {
            for (path, partial) in &self.by_path {
                if url_may_lead_to(url, path) {
                    partials.push(partial);
                }
            }
        }
        partials
    }

    /// Returns those of `files` that are partials of the run.
    fn partials_in(&self, files: &[String]) -> Vec<&'a str> {
        files
            .iter()
            .filter_map(|file| self.by_path.get(Path::new(file)).copied())
            .collect()
    }
}

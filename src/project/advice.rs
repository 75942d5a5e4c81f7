//! What to say where no test file is found: the `include` line that would run every test there is.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::Project;
use super::dependencies::may_mean;
use crate::compile::{ImporterAnswer, Request, Syntax};
use crate::engines::resolve::{Resolver, Url, is_library, read_source};
use crate::patterns::relative;
use crate::scan::loads;

const MOST_NAMED: usize = 10;

#[derive(Default)]
struct Loads {
    has_library: bool,
    /// What it may load, and whether that is certain.
    files: Vec<(PathBuf, bool)>,
}

/// Load paths and importers are not known here. A URL that needs one may mean any of `files` that it fits.
fn loads_of(file: &Path, files: &BTreeSet<PathBuf>) -> Loads {
    let (mut found, mut resolver) = (Loads::default(), Resolver::new(&Request::default()));
    let origin = resolver
        .resolve_file(&Url::of_path(file), false)
        .ok()
        .flatten()
        .map(|it| it.origin);
    for load in loads(
        &read_source(file).unwrap_or_default(),
        Syntax::of_file(file),
    ) {
        let containing = origin.as_deref().unwrap_or_default();
        let next = resolver.resolve(&load.url, containing, load.from_import, &mut |_| {
            ImporterAnswer::default()
        });
        let next = next.ok().flatten().map(|it| PathBuf::from(it.origin));
        found.has_library |= is_library(&load.url)
            || next
                .as_ref()
                .is_some_and(|it| it.ends_with("sass/_true.scss"));
        match next {
            Some(next) => found.files.push((next, load.is_sure)),
            None if is_library(&load.url) => {}
            None => {
                // An alias stands at the start.
                let url = load
                    .url
                    .split_once('/')
                    .filter(|_| load.url.starts_with(['@', '~', '$']));
                let url = url.map_or(load.url.as_str(), |(_, rest)| rest);
                found.files.extend(
                    files
                        .iter()
                        .filter(|it| may_mean(url, it))
                        .map(|it| (it.clone(), false)),
                );
            }
        }
    }
    found
}

/// Those of `files` that lead to the test library, less those that another of them is sure to load.
fn outermost(files: &BTreeSet<PathBuf>) -> Vec<&PathBuf> {
    let (mut graph, mut pending) = (BTreeMap::new(), files.iter().cloned().collect::<Vec<_>>());
    while let Some(file) = pending.pop() {
        graph.entry(file).or_insert_with_key(|file| {
            let loads = loads_of(file, files);
            pending.extend(loads.files.iter().map(|(next, _)| next.clone()));
            loads
        });
    }
    let below = |start: &PathBuf, only_sure: bool| {
        let (mut seen, mut pending) = (BTreeSet::new(), vec![&graph[start]]);
        while let Some(loads) = pending.pop() {
            let next = loads
                .files
                .iter()
                .filter(|(next, is_sure)| (*is_sure || !only_sure) && seen.insert(next));
            pending.extend(next.map(|(next, _)| &graph[next]));
        }
        seen
    };
    let reaches = |file: &&PathBuf| {
        graph[*file].has_library || below(file, false).iter().any(|it| graph[*it].has_library)
    };
    let mut loaded = BTreeSet::new();
    let reaching: Vec<_> = files.iter().filter(reaches).collect();
    for &file in &reaching {
        // Two that load each other must not both go.
        if !loaded.contains(file) {
            loaded.extend(below(file, true).into_iter().filter(|it| *it != file));
        }
    }
    reaching
        .into_iter()
        .filter(|file| !loaded.contains(*file))
        .collect()
}

impl Project<'_> {
    pub(super) fn advice(&self, files: &BTreeSet<PathBuf>) -> String {
        let is_allowed = |file: &&PathBuf| !self.is_excluded(file, file.parent().unwrap_or(file));
        let allowed = files.iter().filter(is_allowed).cloned().collect();
        let likely = outermost(&allowed);
        let nearest = |file: &&PathBuf| {
            self.configs_for(file.parent().unwrap_or(file))
                .into_iter()
                .next()
        };
        let config =
            match Vec::from_iter(likely.iter().map(nearest).collect::<BTreeSet<_>>()).as_slice() {
                [] => return String::new(),
                [shared] => shared.clone(),
                _ => self.configs_for(self.root).into_iter().next(),
            };
        let home = config
            .as_deref()
            .and_then(Path::parent)
            .unwrap_or(self.root);
        let quoted = |file: &&PathBuf| {
            let name = relative(home, file)
                .replace('\\', r"\\")
                .replace('\'', r"\'")
                .replace('\n', r"\n");
            format!("'{}{name}'", if name.starts_with('!') { "./" } else { "" })
        };
        let include = likely.iter().map(quoted).collect::<Vec<_>>().join(", ");
        let line = match &config {
            Some(config) => format!(
                "add this to {}:\n  include: [{include}],",
                relative(self.root, config)
            ),
            None => {
                format!(
                    "put this in sass-true.config.mjs:\n  export default {{ include: [{include}] }};"
                )
            }
        };
        let names: Vec<_> = likely
            .iter()
            .take(MOST_NAMED)
            .map(|file| relative(self.root, file))
            .collect();
        let more = likely
            .len()
            .checked_sub(MOST_NAMED + 1)
            .map(|more| format!(" and {} more", more + 1));
        format!(
            "\nThe test library is loaded by {}{}. To run such files, {line}",
            names.join(", "),
            more.unwrap_or_default()
        )
    }
}

//! The rules about test files: which files are tests, which partials run by themselves, which results
//! repeat others, and what a file with no tests means.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::Project;
use super::dependencies::{Dependencies, may_mean};
use crate::compile::{CompileError, ErrorKind, Request};
use crate::patterns::{has_test_name, is_sass_file, relative};
use crate::suite::SuiteReport;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub enum Role {
    Test,
    /// A configuration says that it is no test.
    LeftOut,
    /// It has no test's name and no configuration speaks of it. It is a test only if someone names it.
    Other,
}

impl Project<'_> {
    /// The nearest configuration's `include` takes the place of the default names. One further out can
    /// add to those, or exclude.
    pub fn role(&self, file: &Path) -> Role {
        let Some(folder) = file.parent().filter(|_| is_sass_file(file)) else {
            return Role::Other;
        };
        if self.is_excluded(file, folder) {
            return Role::LeftOut;
        }
        let answers: Vec<_> = self
            .configs_for(folder)
            .iter()
            .map(|config| self.config(config).tests.includes(file))
            .collect();
        match answers.first() {
            _ if answers.contains(&Some(true)) => Role::Test,
            Some(Some(false)) => Role::LeftOut,
            _ if has_test_name(file) => Role::Test,
            _ => Role::Other,
        }
    }

    /// The outermost is asked first, so that a configuration in an excluded folder is never loaded.
    pub(super) fn is_excluded(&self, path: &Path, folder: &Path) -> bool {
        self.configs_for(folder)
            .iter()
            .rev()
            .any(|config| self.config(config).tests.excludes(path))
    }
}

/// A file that runs no test fails, since it looks just like one whose tests pass.
pub fn require_tests(request: &Request, report: &mut SuiteReport) {
    if report.is_empty() {
        let name = relative(&request.cwd, Path::new(&request.entry.origin));
        report.fail(
            request,
            &CompileError::new(ErrorKind::Empty, format!("No tests found in {name}.")),
        );
    }
}

/// Such a file may need what its loader has set up, so it runs by itself only if no other loads it.
pub fn is_partial(file: &str) -> bool {
    Path::new(file)
        .file_name()
        .is_some_and(|name| name.as_encoded_bytes().starts_with(b"_"))
}

/// One of the files of a run, with what is known of what it loads.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields = nullable))]
pub struct Candidate {
    file: String,
    /// Whether the user has asked for this very file.
    #[serde(default)]
    is_named: bool,
    /// From its source. Not needed once it has compiled.
    #[serde(default)]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    source: Dependencies,
    compiled: Option<Compiled>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
struct Compiled {
    loaded: Vec<String>,
    is_broken: bool,
}

#[derive(Default, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Partials<'a> {
    /// Each partial that does not run by itself, and the file that runs its tests.
    loaders: BTreeMap<&'a str, &'a str>,
    /// The files whose source does not tell whether they load one of the others. Compile them, and ask again.
    undecided: Vec<&'a str>,
}

/// The partials of a run, by their paths.
struct ByPath<'a>(HashMap<&'a Path, &'a str>);

impl<'a> ByPath<'a> {
    fn among(&self, files: &[String]) -> Vec<&'a str> {
        files
            .iter()
            .filter_map(|file| self.0.get(Path::new(file)).copied())
            .collect()
    }

    /// A URL that is missing may have been meant for one, through a load path that has been forgotten.
    fn perhaps_loaded_by(&self, source: &Dependencies) -> Vec<&'a str> {
        let meant = |url| {
            self.0
                .iter()
                .filter(move |(path, _)| may_mean(url, path))
                .map(|(_, file)| *file)
        };
        self.among(&source.files)
            .into_iter()
            .chain(source.missing.iter().map(String::as_str).flat_map(meant))
            .collect()
    }

    fn loaded_by(
        &self,
        Candidate {
            file,
            source,
            compiled,
            ..
        }: &Candidate,
    ) -> Vec<&'a str> {
        let mut partials = match compiled {
            None => self.among(&source.included),
            // It is one error, and stands for all that it would have loaded.
            Some(Compiled {
                loaded,
                is_broken: true,
            }) => [self.among(loaded), self.perhaps_loaded_by(source)].concat(),
            Some(Compiled { loaded, .. }) => self.among(loaded),
        };
        partials.retain(|partial| partial != file);
        partials
    }
}

pub fn partials(files: &[Candidate]) -> Partials<'_> {
    let (partials, others): (Vec<_>, Vec<_>) = files
        .iter()
        .partition(|it| !it.is_named && is_partial(&it.file));
    let by_path = ByPath(
        partials
            .iter()
            .map(|it| (Path::new(&it.file), it.file.as_str()))
            .collect(),
    );
    let mut found = Partials::default();
    // A file that is left out leaves out no other, so two that load each other cannot both go.
    let mut runs = BTreeSet::new();
    let loaded_by_partials: BTreeSet<_> = partials
        .iter()
        .flat_map(|it| by_path.loaded_by(it))
        .collect();
    let (inner, outer): (Vec<&Candidate>, Vec<_>) = partials
        .iter()
        .partition(|it| loaded_by_partials.contains(it.file.as_str()));
    for loader in others.iter().chain(&outer).chain(&inner) {
        if !found.loaders.contains_key(loader.file.as_str()) {
            runs.insert(loader.file.as_str());
            for partial in by_path
                .loaded_by(loader)
                .into_iter()
                .filter(|it| !runs.contains(it))
            {
                found.loaders.entry(partial).or_insert(&loader.file);
            }
        }
    }
    let may_load_one = |loader: &&Candidate| {
        loader.compiled.is_none()
            && runs.contains(loader.file.as_str())
            && by_path
                .perhaps_loaded_by(&loader.source)
                .iter()
                .any(|it| *it != loader.file && runs.contains(it))
    };
    // A partial is not compiled while a whole file may yet turn out to load it.
    let undecided = [&others, &partials].map(|files| {
        files
            .iter()
            .copied()
            .filter(may_load_one)
            .collect::<Vec<_>>()
    });
    let undecided = undecided
        .into_iter()
        .find(|files| !files.is_empty())
        .unwrap_or_default();
    found.undecided = undecided.into_iter().map(|it| it.file.as_str()).collect();
    found
}

/// A file's results on all its engines.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Ran {
    file: String,
    loaded: BTreeSet<String>,
    has_error: bool,
    engines: BTreeSet<String>,
    /// Anything that tells one failure on one engine from another.
    failures: BTreeSet<String>,
}

/// The files that another file loads, and whose results there show all that is red in their own. That may
/// not be so, since a file can be loaded with other settings.
pub fn repeated(results: &[Ran]) -> BTreeSet<&str> {
    let mut repeated = BTreeSet::new();
    let by_file: HashMap<_, _> = results.iter().map(|it| (&it.file, it)).collect();
    for loader in results.iter().filter(|it| !it.has_error) {
        for own in loader
            .loaded
            .iter()
            .filter(|it| **it != loader.file)
            .filter_map(|it| by_file.get(it))
        {
            // Two files that load each other must not both drop out.
            let is_mutual =
                repeated.contains(loader.file.as_str()) && own.loaded.contains(&loader.file);
            let is_shown =
                own.engines.is_subset(&loader.engines) && own.failures.is_subset(&loader.failures);
            if is_shown && !own.has_error && !is_mutual {
                repeated.insert(own.file.as_str());
            }
        }
    }
    repeated
}

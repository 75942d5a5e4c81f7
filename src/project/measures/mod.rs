//! Works out which configuration files get a coverage report or a mutation score, and from which tests.
//!
//! A project may have several configuration files, as a monorepo has one for each package. Each that has a
//! `coverage` or `mutation` key is scored on its own files, by the tests below its folder. A [`Measure`] is
//! one such score to be taken: the configuration file, its `include` and `exclude` patterns, and the test
//! files that count for it. A [`MeasureKind`] says whether the score is coverage or mutation.

mod mutation_plan;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{Config, Project, Scope};
use crate::coverage::Coverage;
use crate::patterns::Patterns;
pub use mutation_plan::MutationPlan;

/// The value of a configuration's `coverage` or `mutation` key.
#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
pub struct Choices {
    include: Option<Vec<String>>,
    exclude: Option<Vec<String>>,
    /// The lowest mutation score that passes. Only `mutation` has this key.
    threshold: Option<f64>,
}

/// The two ways to measure how good tests are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MeasureKind {
    Coverage,
    Mutation,
}

/// One configuration's part in measuring a run.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Measure {
    /// The path of the configuration file. `None` in a project that has no such file.
    config: Option<PathBuf>,
    /// The patterns that choose its files under test.
    patterns: Patterns,
    /// The test files that count for it.
    tests: BTreeSet<PathBuf>,
}

/// Every file that `coverage.include` names, before any test has run.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Untested {
    /// The files, with every count at zero.
    coverage: Coverage,
    /// A sentence on each pattern that matches no file.
    mistakes: Vec<String>,
}

/// An entry of `coverage.include` or `mutation.include` that matches nothing.
#[derive(Debug, thiserror::Error)]
#[error("`{key}.include` has \"{pattern}\", which matches no Sass file.")]
struct UnmatchedInclude {
    /// `coverage` or `mutation`.
    key: &'static str,
    pattern: String,
}

/// Returns the files that the `include` patterns of `scope` name, each with counts of zero.
///
/// A report adds these to the real counts, so that a file which no test loads shows as 0%.
pub fn untested(scope: &Scope) -> Untested {
    let included = scope.included_files();
    let mut mistakes = Vec::new();
    for pattern in included.unmatched_patterns {
        let key = "coverage";
        mistakes.push(UnmatchedInclude { key, pattern }.to_string());
    }
    Untested {
        coverage: Coverage::untested(&included.files, scope),
        mistakes,
    }
}

impl Config {
    /// Returns the configuration's sections that apply to `kind`, in order of precedence.
    ///
    /// Mutation takes from the `coverage` section whatever the `mutation` section does not say.
    fn settings_for(&self, kind: MeasureKind) -> Vec<&Choices> {
        match kind {
            MeasureKind::Coverage => self.coverage.iter().collect(),
            MeasureKind::Mutation => self.mutation.iter().chain(&self.coverage).collect(),
        }
    }
}

impl Project<'_> {
    /// Returns a measure for each configuration that takes part in a run, with the test files that count for it.
    /// `tests` are the run's test files, and `configs` are all the configuration files that it found.
    ///
    /// If both the root and `packages/a` configure coverage, `packages/a/x.test.scss` counts for two measures.
    /// That of `packages/a` comes first, since a folder always comes before those around it.
    pub fn measures(
        &self,
        tests: &[PathBuf],
        configs: &[PathBuf],
        kind: MeasureKind,
    ) -> Vec<Measure> {
        let mut by_folder = self.measures_with_tests(tests, kind);

        // Add the configurations that have settings for `kind` but no tests, so that their thresholds are checked too.
        for config in configs {
            for measure in self.measures_for_file(config, kind) {
                if self.is_configured(&measure, kind) {
                    let folder = measure.patterns.root.clone();
                    by_folder.entry(folder).or_insert(measure);
                }
            }
        }
        // A folder sorts before those inside it, so the reverse order has the innermost first.
        by_folder.into_values().rev().collect()
    }

    /// Returns each measure for which some of `tests` count, with those tests, by its configuration's folder.
    fn measures_with_tests(
        &self,
        tests: &[PathBuf],
        kind: MeasureKind,
    ) -> BTreeMap<PathBuf, Measure> {
        let mut by_folder: BTreeMap<PathBuf, Measure> = BTreeMap::new();
        for test in tests {
            for empty_measure in self.measures_for_file(test, kind) {
                let folder = empty_measure.patterns.root.clone();
                let measure = by_folder.entry(folder).or_insert(empty_measure);
                measure.tests.insert(test.clone());
            }
        }
        by_folder
    }

    /// Returns whether `measure` comes from a configuration file with settings for `kind`. The default measure,
    /// which the root gets when no file has such settings, does not.
    fn is_configured(&self, measure: &Measure, kind: MeasureKind) -> bool {
        match &measure.config {
            Some(config_file) => self.has_settings_for(config_file, kind),
            None => false,
        }
    }

    /// Returns the measures for which the tests in `folder` count. They list no test files yet.
    ///
    /// There is one for each configuration around `folder` that has settings for this kind of measure.
    /// If none has, the root's configuration gets the only one.
    pub fn measures_in(&self, folder: &Path, kind: MeasureKind) -> Vec<Measure> {
        let mut measures = Vec::new();
        for config_file in self.configs_for(folder) {
            if self.has_settings_for(&config_file, kind) {
                measures.push(self.empty_measure_for(Some(config_file), kind));
            }
        }
        if measures.is_empty() {
            // The nearest configuration file comes first. A project may have none at all.
            let root_config = self.configs_for(self.root).into_iter().next();
            measures.push(self.empty_measure_for(root_config, kind));
        }
        measures
    }

    /// Returns the measures that apply in the folder of `file`.
    ///
    /// Returns none if a configuration file of that folder fails to load, or if the root's does, which is the
    /// fallback. The search for test files has already reported that failure.
    fn measures_for_file(&self, file: &Path, kind: MeasureKind) -> Vec<Measure> {
        let Some(folder) = file.parent() else {
            return Vec::new();
        };
        if !self.can_load_configs_for(folder) || !self.can_load_configs_for(self.root) {
            return Vec::new();
        }
        self.measures_in(folder, kind)
    }

    /// Returns whether every configuration file that applies in `folder` loads without a mistake.
    fn can_load_configs_for(&self, folder: &Path) -> bool {
        let config_files = self.configs_for(folder);
        config_files
            .iter()
            .all(|file| self.try_load_config(file).is_some())
    }

    /// Returns whether the configuration in `config_file` has a key for this kind of measure.
    fn has_settings_for(&self, config_file: &Path, kind: MeasureKind) -> bool {
        !self.config(config_file).settings_for(kind).is_empty()
    }

    /// Returns the measure of one configuration file, with no test files yet.
    ///
    /// Without a configuration file, the measure takes in every file below the project's root.
    fn empty_measure_for(&self, config_file: Option<PathBuf>, kind: MeasureKind) -> Measure {
        let config = match &config_file {
            Some(file) => self.config(file),
            None => Default::default(),
        };
        // For mutation, the sections are `mutation` and then `coverage`. The first to set a key decides that key.
        let sections = config.settings_for(kind);
        let include = sections.iter().find_map(|section| section.include.clone());
        let exclude = sections.iter().find_map(|section| section.exclude.clone());
        let folder = config_file.as_deref().and_then(Path::parent);
        Measure {
            patterns: Patterns {
                root: folder.unwrap_or(self.root).to_owned(),
                include: include.unwrap_or_default(),
                exclude: exclude.unwrap_or_default(),
            },
            config: config_file,
            tests: BTreeSet::new(),
        }
    }
}

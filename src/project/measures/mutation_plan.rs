//! Plans a mutation run: which files get mutants, and which thresholds their scores must reach.
//!
//! A *mutant* is a small deliberate fault in the code under test, which some test should notice.
//! A *suite* is one test file on one engine. It has been *surveyed*, that is, run once unchanged, so the
//! files that it loads are known. A [`Measure`] is one configuration file, with its `include` and
//! `exclude` patterns and the test files that count for it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Serialize;

use super::{Measure, MeasureKind, UnmatchedInclude};
use crate::coverage::{OutlinedFile, ProbeError, UnderTest};
use crate::git::Commit;
use crate::mutation::{
    Loaded, MutatedFile, MutationError, MutationRun, PendingMutant, SurveyedSuite, UserFunctions,
    keep_edited,
};
use crate::patterns::relative;
use crate::project::thresholds::MutationThreshold;
use crate::project::{Config, Project, Scope};

/// A mutation run that is ready to start.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct MutationPlan {
    /// The number by which later calls refer to the run.
    run_id: usize,
    mutants: Vec<PendingMutant>,
    thresholds: Vec<MutationThreshold>,
    /// Why the run fails whatever its score is.
    problems: Vec<String>,
}

/// A reason why a mutation run fails whatever its score is.
#[derive(Debug, thiserror::Error)]
enum PlanProblem {
    #[error(transparent)]
    UnmatchedInclude(UnmatchedInclude),
    #[error("{file} cannot be mutated. {reason}")]
    CannotMutate { file: String, reason: ProbeError },
    #[error(
        "There is nothing to mutate: the tests load no code under test that has a statement to change."
    )]
    NothingToMutate,
    /// `--since` cannot tell which lines have been edited.
    #[error(transparent)]
    UnknownEdits(MutationError),
}

/// For each test file of a run, the real paths of the Sass files that it loads on any engine.
type LoadsByTest = BTreeMap<PathBuf, BTreeSet<PathBuf>>;

/// Gathers the files and the problems of a plan, one configuration at a time.
struct Planner {
    loads_by_test: LoadsByTest,
    /// The functions of all the stylesheets seen so far. They may hide Sass's own.
    user_functions: UserFunctions,
    /// The files that have at least one mutant, by their real paths.
    files: BTreeMap<String, MutatedFile>,
    problems: Vec<PlanProblem>,
}

/// The files in which one configuration has mutants.
struct MutatedByConfig<'a> {
    measure: &'a Measure,
    /// The configuration's `mutation.threshold`, in percent.
    threshold: Option<f64>,
    /// The real paths of the files.
    paths: Vec<String>,
}

impl Project<'_> {
    /// Chooses the mutants and the thresholds of a mutation run, and registers the run so that later
    /// calls can find it by its id.
    ///
    /// `suite_ids` are the suites that will run against the mutants. `configs` are the project's
    /// configuration files. With `since`, only lines edited since that commit get mutants.
    pub fn mutation_plan(
        &self,
        suite_ids: &[usize],
        configs: &[PathBuf],
        since: Option<&Commit>,
    ) -> Result<MutationPlan, MutationError> {
        let mut planner = Planner::for_suites(suite_ids)?;
        let measures = self.measures(&planner.test_files(), configs, MeasureKind::Mutation);

        let mutated_by_config = self.add_files_to_plan(&mut planner, &measures);
        let thresholds = self.mutation_thresholds(mutated_by_config, since);
        // With `since`, this also drops the mutants on lines that have not been edited.
        let files_to_mutate = planner.take_files(since);
        // This comes last, since adding and taking the files may each record problems.
        let problems = planner.problems.iter().map(ToString::to_string).collect();

        let run_id = MutationRun::start(suite_ids, files_to_mutate)?;
        let mutants = MutationRun::with_id(run_id)?.pending_mutants()?;
        Ok(MutationPlan {
            run_id,
            mutants,
            thresholds,
            problems,
        })
    }

    /// Adds each configuration's files under test to `planner`.
    /// Returns, for each configuration, the paths of its files that have mutants, and the score that they must reach.
    fn add_files_to_plan<'a>(
        &self,
        planner: &mut Planner,
        measures: &'a [Measure],
    ) -> Vec<MutatedByConfig<'a>> {
        let mut mutated_by_config = Vec::new();
        for measure in measures {
            let config = match &measure.config {
                Some(config_file) => self.config(config_file),
                None => Default::default(),
            };
            let paths = planner.add_files_of_config(measure, &config);
            let threshold = config
                .mutation
                .as_ref()
                .and_then(|mutation| mutation.threshold);
            mutated_by_config.push(MutatedByConfig {
                measure,
                threshold,
                paths,
            });
        }
        mutated_by_config
    }

    /// Returns the threshold of each configuration that sets one, with the files that must reach it.
    fn mutation_thresholds(
        &self,
        mutated_by_config: Vec<MutatedByConfig>,
        since: Option<&Commit>,
    ) -> Vec<MutationThreshold> {
        let has_several_configs = mutated_by_config.len() > 1;
        let mut thresholds = Vec::new();
        for mutated in mutated_by_config {
            let Some(percent) = mutated.threshold else {
                continue;
            };
            // A message needs the folder only to tell several configurations apart.
            let folder = if has_several_configs {
                Some(relative(self.root, &mutated.measure.patterns.root))
            } else {
                None
            };
            // Files without any mutant have no score, which normally misses the threshold. That is excused if the
            // files do have mutants, and only `--since` may drop them all.
            let may_lack_score = since.is_some() && !mutated.paths.is_empty();
            thresholds.push(MutationThreshold {
                percent,
                folder,
                may_lack_score,
                files: mutated.paths,
            });
        }
        thresholds
    }
}

impl Planner {
    /// Starts a plan, with no files yet, for the surveyed suites that have these ids.
    fn for_suites(suite_ids: &[usize]) -> Result<Self, MutationError> {
        let mut loads_by_test = LoadsByTest::new();
        let mut user_functions = UserFunctions::default();
        for &id in suite_ids {
            let suite = SurveyedSuite::with_id(id)?;
            let loads = loads_by_test
                .entry(PathBuf::from(&suite.test_file))
                .or_default();
            let loaded_paths = suite.files.keys().map(PathBuf::from);
            loads.extend(loaded_paths);
            // A function that the user defines may hide a Sass built-in, which affects how calls are mutated.
            user_functions.add_all(&suite.user_functions);
        }
        Ok(Self {
            loads_by_test,
            user_functions,
            files: BTreeMap::new(),
            problems: Vec::new(),
        })
    }

    /// Returns the paths of the run's test files.
    fn test_files(&self) -> Vec<PathBuf> {
        self.loads_by_test.keys().cloned().collect()
    }

    /// Adds one configuration's files under test to the plan, with their mutants, and returns the real paths of
    /// those that have any. The files are those that its `include` names, and those that its tests load.
    /// A pattern that matches nothing is recorded as a problem.
    fn add_files_of_config(&mut self, measure: &Measure, config: &Config) -> Vec<String> {
        let scope = Scope::of(measure.patterns.clone());
        let included = scope.included_files();
        for pattern in included.unmatched_patterns {
            // The message names the section that has the pattern: `mutation` or `coverage`.
            let key = key_with_include(config);
            let mistake = UnmatchedInclude { key, pattern };
            self.problems.push(PlanProblem::UnmatchedInclude(mistake));
        }

        let mut candidates = BTreeMap::new();
        let loaded_files = self.loaded_files(measure, &scope);
        for file in included.files.into_iter().chain(loaded_files) {
            let is_test_file = self.loads_by_test.contains_key(Path::new(&file.path));
            if !is_test_file {
                candidates.insert(file.path.clone(), file);
            }
        }
        self.add_mutants_of(candidates, &scope)
    }

    /// Adds the mutants of `candidates`, which are files under test by their real paths, and returns
    /// the paths of those that have any. `scope` names the files in messages.
    fn add_mutants_of(
        &mut self,
        candidates: BTreeMap<String, Arc<OutlinedFile>>,
        scope: &Scope,
    ) -> Vec<String> {
        // If the user defines a function such as `min`, a call of it must not be mutated as Sass's own `min`.
        // The definition may be in any of the files, so we collect all their functions first.
        for file in candidates.values() {
            let outline = &file.outline;
            self.user_functions
                .add_stylesheet(&outline.text, &outline.scanned);
        }

        let mut mutated_paths = Vec::new();
        for (path, file) in candidates {
            match MutatedFile::of(file, &self.user_functions, self.how_loaded(&path)) {
                // A file with nothing to mutate is left out of the plan.
                Ok(mutated) if mutated.mutants.is_empty() => {}
                Ok(mutated) => {
                    mutated_paths.push(path.clone());
                    self.files.insert(path, mutated);
                }
                Err(reason) => {
                    let file = scope.name_of(Path::new(&path));
                    self.problems
                        .push(PlanProblem::CannotMutate { file, reason });
                }
            }
        }
        mutated_paths
    }

    /// Returns whether any test file of the run loads the file at the real path `path`.
    fn how_loaded(&self, path: &str) -> Loaded {
        let mut loads_of_each_test = self.loads_by_test.values();
        if loads_of_each_test.any(|loads| loads.contains(Path::new(path))) {
            Loaded::ByATest
        } else {
            Loaded::ByNoTest
        }
    }

    /// Returns the files that the tests of `measure` load and that `scope` takes for code under test.
    fn loaded_files(&self, measure: &Measure, scope: &Scope) -> Vec<Arc<OutlinedFile>> {
        let mut loaded_paths = BTreeSet::new();
        for test in &measure.tests {
            if let Some(loads) = self.loads_by_test.get(test) {
                loaded_paths.extend(loads);
            }
        }
        loaded_paths
            .into_iter()
            .filter_map(|path| scope.file_under_test(path))
            .collect()
    }

    /// Removes the gathered files from the planner, and returns those to mutate.
    ///
    /// - Without `since`, that is all of them. It records a problem if there are none.
    /// - With `since`, a file keeps only the mutants on lines edited since that commit. It is fine if none are left.
    fn take_files(&mut self, since: Option<&Commit>) -> Vec<MutatedFile> {
        let mut files: Vec<MutatedFile> = std::mem::take(&mut self.files).into_values().collect();
        let Some(commit) = since else {
            if files.is_empty() {
                self.problems.push(PlanProblem::NothingToMutate);
            }
            return files;
        };
        if let Err(error) = keep_edited(&mut files, commit) {
            // Git cannot tell which lines are edited. Nothing can be mutated, so this is the only problem to report.
            self.problems = vec![PlanProblem::UnknownEdits(error)];
            return Vec::new();
        }
        files.retain(|file| !file.mutants.is_empty());
        files
    }
}

/// Returns the key of `config` whose `include` chooses the files to mutate: `mutation` or `coverage`.
fn key_with_include(config: &Config) -> &'static str {
    match &config.mutation {
        Some(mutation) if mutation.include.is_some() => "mutation",
        _ => "coverage",
    }
}

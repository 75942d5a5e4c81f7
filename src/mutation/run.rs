//! The state of one mutation run: which suite is to judge each mutant next, and the results so far.
//!
//! A *mutant* is a small change to a file under test, and a *suite* is one test file on one Sass engine. A suite
//! *judges* a mutant by running its tests with that change, and *kills* it if one of them fails. Each mutant goes to
//! the suites that it could make fail, one after another, until one of them notices it.
//!
//! Only JavaScript has the options, importers and functions with which a suite compiles. So each turn is handed out
//! as a [`MutantStep`], and JavaScript calls [`MutationRun::take_step`] with the request of the suite that it names.

use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use super::error::MutationError;
use super::mutants::{Mutant, MutatedFile};
use super::parse_check::mutant_parses;
use super::registry::Registry;
use super::selection::OUTSIDE_TESTS;
use super::survey::SurveyedSuite;
use super::trial::{MutantStatus, MutantTrial, TrialResult};
use crate::compile::Request;
use crate::engines::route::Caller;

/// How much a mutant that tests run counts toward the progress bar.
const WEIGHT_WITH_TESTS: u32 = 10;
/// How much a mutant that no test runs counts. It is only parsed, which takes next to no time.
const WEIGHT_WITHOUT_TESTS: u32 = 1;

/// Every run that has been started in this process.
static RUNS: Registry<MutationRun> = Registry::new();

/// The suites and the mutants of a run, and the result of each mutant that has been judged.
pub struct MutationRun {
    /// The suites, the quickest first.
    pub suites: Vec<Arc<SurveyedSuite>>,
    /// The id by which JavaScript knows each of `suites`.
    suite_ids: Vec<usize>,
    pub files: Vec<MutatedFile>,
    /// For each of `files`, the result of each of its mutants, once it is known.
    results: Vec<Vec<OnceLock<MutantResult>>>,
}

/// The final result of one mutant.
#[derive(Clone, Copy)]
pub struct MutantResult {
    pub status: MutantStatus,
    /// The test that killed it, if its status is `Killed`.
    pub killed_by: Option<TestId>,
}

impl MutantResult {
    /// Returns a result with any status but `Killed`.
    fn without_killer(status: MutantStatus) -> Self {
        Self {
            status,
            killed_by: None,
        }
    }
}

/// One test of a run.
#[derive(Clone, Copy)]
pub struct TestId {
    /// The index of its suite in [`MutationRun::suites`].
    pub suite_index: usize,
    /// Its number within that suite.
    pub test: u32,
}

/// One turn in judging a mutant: the compiles of one suite.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct MutantStep {
    /// The index of the mutant's file in the run.
    file_index: usize,
    /// The index of the mutant in its file.
    mutant_index: usize,
    /// The id of the suite whose request the step needs.
    suite_id: usize,
}

/// What is left to do for a mutant after one step.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct StepOutcome {
    /// `None` once the mutant has its result.
    pub next_step: Option<MutantStep>,
}

/// A mutant that is still to be judged.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct PendingMutant {
    first_step: MutantStep,
    /// Roughly how long it takes beside the other mutants.
    weight: u32,
}

impl MutationRun {
    /// Starts a run in which some suites judge the mutants of `files`. Returns the id by which JavaScript refers to the
    /// run.
    ///
    /// `suite_ids` name suites that have been surveyed: run once without mutants, to learn what they cover and how long
    /// they take.
    pub fn start(suite_ids: &[usize], files: Vec<MutatedFile>) -> Result<usize, MutationError> {
        let mut suites_with_ids = Vec::new();
        for &id in suite_ids {
            suites_with_ids.push((SurveyedSuite::with_id(id)?, id));
        }
        // The quickest suites are tried first.
        suites_with_ids.sort_by_key(|(suite, _)| suite.duration);
        let (suites, suite_ids) = suites_with_ids.into_iter().unzip();

        // Each mutant gets an empty slot for its result.
        let results = files
            .iter()
            .map(|file| vec![OnceLock::new(); file.mutants.len()])
            .collect();
        Ok(RUNS.add(Self {
            suites,
            suite_ids,
            files,
            results,
        }))
    }

    /// Returns the run for which [`Self::start`] has returned this id.
    pub fn with_id(id: usize) -> Result<Arc<Self>, MutationError> {
        RUNS.get(id)
    }

    /// Returns every mutant of the run, each with the first step in judging it and its weight in the progress bar.
    pub fn pending_mutants(&self) -> Result<Vec<PendingMutant>, MutationError> {
        // The suites are sorted by speed.
        const QUICKEST_SUITE: usize = 0;

        let mut pending = Vec::new();
        for (file_index, file) in self.files.iter().enumerate() {
            for (mutant_index, mutant) in file.mutants.iter().enumerate() {
                // A mutant that no suite must judge is only parsed, on the quickest suite's engine.
                let suite_indices = self.suites_to_try(file, mutant);
                let suite_index = suite_indices.first().copied().unwrap_or(QUICKEST_SUITE);
                let first_step = MutantStep {
                    file_index,
                    mutant_index,
                    suite_id: *self
                        .suite_ids
                        .get(suite_index)
                        .ok_or(MutationError::UnknownId)?,
                };
                let weight = if self.is_run_by_a_test(file, mutant) {
                    WEIGHT_WITH_TESTS
                } else {
                    WEIGHT_WITHOUT_TESTS
                };
                pending.push(PendingMutant { first_step, weight });
            }
        }
        Ok(pending)
    }

    /// Runs the tests of one suite with one mutant. `step` names both, and `request` must be that suite's
    /// compile request.
    ///
    /// If the tests pass and another suite could notice the mutant, it returns the step for that suite. Otherwise it
    /// stores the mutant's final result, and returns `None`.
    pub fn take_step(
        &self,
        step: MutantStep,
        request: &Request,
        caller: &dyn Caller,
    ) -> Result<Option<MutantStep>, MutationError> {
        let (file, mutant) = self.mutant_of(step).ok_or(MutationError::UnknownId)?;
        let suite_index = self.index_of_suite(step.suite_id)?;
        let suite = &self.suites[suite_index];

        if !suite.must_judge(file.path(), mutant) {
            // No test can notice this mutant, so the only question is whether it is valid Sass.
            let status = if mutant_parses(request, file.outline(), &mutant.change, caller)? {
                MutantStatus::NoCoverage
            } else {
                MutantStatus::CompileError
            };
            self.store_result(step, MutantResult::without_killer(status));
            return Ok(None);
        }

        let trial = MutantTrial {
            file,
            mutant,
            suite,
            request,
            caller,
        };
        let result = match trial.run()? {
            TrialResult::Failed { test } => MutantResult {
                status: MutantStatus::Killed,
                killed_by: Some(TestId { suite_index, test }),
            },
            TrialResult::TimedOut => MutantResult::without_killer(MutantStatus::Timeout),
            TrialResult::SyntaxError => MutantResult::without_killer(MutantStatus::CompileError),
            TrialResult::Passed => {
                if let Some(next_index) = self.next_suite_to_try(file, mutant, suite_index) {
                    let suite_id = self.suite_ids[next_index];
                    return Ok(Some(MutantStep { suite_id, ..step }));
                }
                MutantResult::without_killer(self.unnoticed_status(file, mutant))
            }
        };
        self.store_result(step, result);
        Ok(None)
    }

    /// Returns the result of a mutant, given the index of its file and its index in that file.
    pub fn result_of(
        &self,
        file_index: usize,
        mutant_index: usize,
    ) -> Result<MutantResult, MutationError> {
        let result = self.results[file_index][mutant_index].get();
        result.copied().ok_or(MutationError::NotJudged)
    }

    /// Returns every test, of any suite, that runs the code which `mutant` changes in `file`.
    pub fn tests_running(&self, file: &MutatedFile, mutant: &Mutant) -> Vec<TestId> {
        let mut tests = Vec::new();
        for (suite_index, suite) in self.suites.iter().enumerate() {
            for test in suite.tests_running(file.path(), mutant) {
                tests.push(TestId { suite_index, test });
            }
        }
        tests
    }

    /// Returns the mutant that a step is about and its file, or `None` if the run has no such mutant.
    fn mutant_of(&self, step: MutantStep) -> Option<(&MutatedFile, &Mutant)> {
        let file = self.files.get(step.file_index)?;
        Some((file, file.mutants.get(step.mutant_index)?))
    }

    /// Returns the index in `suites` of the suite that JavaScript knows by this id.
    fn index_of_suite(&self, suite_id: usize) -> Result<usize, MutationError> {
        let suite_index = self.suite_ids.iter().position(|&id| id == suite_id);
        suite_index.ok_or(MutationError::UnknownId)
    }

    /// Returns the indices of the suites that `mutant` in `file` could make fail, in the order in which to try them.
    ///
    /// The suites with a test that runs the changed code come first, since they are the likeliest to kill the mutant.
    /// The others run that code only as they load their stylesheets. Within each group, the quickest comes first.
    fn suites_to_try(&self, file: &MutatedFile, mutant: &Mutant) -> Vec<usize> {
        // `self.suites` is sorted by speed, and both lists keep that order.
        let mut running_it_in_a_test = Vec::new();
        let mut others = Vec::new();
        for (suite_index, suite) in self.suites.iter().enumerate() {
            if !suite.must_judge(file.path(), mutant) {
                continue;
            }
            // The probe is a counter at the mutant's statement, which has recorded the tests that run it.
            let tests = suite.tests_at_probe(file.path(), mutant.probes.probe);
            if tests.iter().any(|&test| test != OUTSIDE_TESTS) {
                running_it_in_a_test.push(suite_index);
            } else {
                others.push(suite_index);
            }
        }
        [running_it_in_a_test, others].concat()
    }

    /// Returns the index of the suite to try on `mutant` in `file` after the one at `previous_index`, or `None`
    /// if that was the last.
    fn next_suite_to_try(
        &self,
        file: &MutatedFile,
        mutant: &Mutant,
        previous_index: usize,
    ) -> Option<usize> {
        let suite_indices = self.suites_to_try(file, mutant);
        let previous_position = suite_indices
            .iter()
            .position(|&index| index == previous_index)?;
        suite_indices.get(previous_position + 1).copied()
    }

    /// Returns whether any suite runs the code that `mutant` changes in `file`.
    fn is_run_by_a_test(&self, file: &MutatedFile, mutant: &Mutant) -> bool {
        let mut suites = self.suites.iter();
        suites.any(|suite| suite.runs_mutant(file.path(), mutant))
    }

    /// Returns the status of a mutant with which every suite has passed: `Survived` if a test runs the changed code,
    /// and `NoCoverage` if none does.
    ///
    /// A suite can be asked to judge a mutant that it never runs. An example is a changed `@else if` whose `@if` is
    /// always true.
    fn unnoticed_status(&self, file: &MutatedFile, mutant: &Mutant) -> MutantStatus {
        if self.is_run_by_a_test(file, mutant) {
            MutantStatus::Survived
        } else {
            MutantStatus::NoCoverage
        }
    }

    /// Keeps the result of the mutant that `step` is about. A mutant keeps the first result it gets.
    fn store_result(&self, step: MutantStep, result: MutantResult) {
        self.results[step.file_index][step.mutant_index].get_or_init(|| result);
    }
}

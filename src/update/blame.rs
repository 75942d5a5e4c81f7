//! Works out which of the rewrites that `--update` has tried are to blame for failing tests.
//!
//! A *candidate* is a proposed rewrite of a failing expectation, such as the `3` in `assert-equal(1 + 1, 3)`.
//! It is identified by a number. In each *round*, the tests run on temporary copies of the files, with some
//! candidates applied. A *run* is the result of one test file on one Sass engine. This file compares the runs
//! of a round with the *baseline*, which is the results before any rewrite.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::candidates::CandidateRewrite;
use super::finding::{ExpectationId, Rewrite};
use super::runs::{FailureId, RunFailure, TestInRun, TestRun, all_failures, failures_of};

/// The results before any rewrite, with which each round is compared.
#[derive(Default, Serialize, Deserialize)]
pub struct Baseline {
    /// The number of tests in each run, or `None` for a run that does not compile.
    test_counts: Vec<Option<usize>>,
    failures: BTreeSet<FailureId>,
}

impl Baseline {
    /// Records the results of the runs on the unchanged files.
    pub fn of(runs: &[TestRun]) -> Self {
        Self {
            test_counts: runs.iter().map(TestRun::test_count).collect(),
            failures: all_failures(runs).map(|failure| failure.id).collect(),
        }
    }

    /// Returns whether a test file that compiled in the baseline has stopped compiling, or has a different
    /// number of tests. `runs` is in the baseline's order, with `None` for a run that was not repeated.
    fn has_test_count_changed(&self, runs: &[Option<TestRun>]) -> bool {
        for (run, count_before) in runs.iter().zip(&self.test_counts) {
            let Some(run) = run else { continue };
            // A file that does not compile has `None` for its count.
            let compiled_before = count_before.is_some();
            if compiled_before && run.test_count() != *count_before {
                return true;
            }
        }
        false
    }
}

/// What went wrong with one candidate in a round.
pub enum Setback {
    /// Its assertion or its test still fails. Holds the rewrite that the failure now asks for, if any.
    StillFails(Option<Rewrite>),
    /// The expectation now fails somewhere where it used to pass.
    FailsElsewhere,
}

/// What a round has shown.
#[derive(Default)]
pub struct Blame {
    /// The candidates that are known to be at fault, by their numbers.
    pub setbacks: BTreeMap<usize, Setback>,
    /// Whether a result got worse in a way that points at no single candidate.
    pub has_unexplained_harm: bool,
}

impl Blame {
    /// Works out which candidates are at fault for the failures in the `runs` of a round.
    ///
    /// The copies held two sets of candidates: those `on_trial`, which may be blamed, and those `accepted`
    /// in earlier rounds. A run is `None` if it loads no copy, and so was not repeated.
    ///
    /// The result's `has_unexplained_harm` says that something got worse, but no single candidate can be blamed.
    pub fn of(
        runs: &[Option<TestRun>],
        on_trial: &BTreeMap<usize, &CandidateRewrite>,
        accepted: &BTreeMap<usize, &CandidateRewrite>,
        baseline: &Baseline,
    ) -> Self {
        let mut blame = Self::default();
        if baseline.has_test_count_changed(runs) {
            // Tests are known by their positions, so the failures can no longer be compared.
            blame.has_unexplained_harm = true;
            return blame;
        }
        let candidates_on_trial = CandidateIndex::of(on_trial);
        let fixed_earlier = failures_fixed_by(accepted);
        for failure in failures_of_round(runs) {
            if fixed_earlier.contains(&failure.id) {
                // One of the candidates on trial has brought it back, but nothing shows which.
                blame.has_unexplained_harm = true;
            } else {
                blame.blame_failure(failure, &candidates_on_trial, baseline);
            }
        }
        blame
    }

    /// Returns whether every candidate has helped, and nothing got worse.
    pub fn is_clean(&self) -> bool {
        self.setbacks.is_empty() && !self.has_unexplained_harm
    }

    /// Finds the candidate that is to blame for one failed assertion, and records it in `self.setbacks`.
    ///
    /// A failure that the baseline already had, and that concerns no candidate, is ignored. A new failure
    /// that points at no single candidate sets `self.has_unexplained_harm`.
    fn blame_failure(
        &mut self,
        failure: RunFailure,
        candidates_on_trial: &CandidateIndex,
        baseline: &Baseline,
    ) {
        // A candidate was meant to fix this very failure.
        if let Some(&candidate) = candidates_on_trial.by_failure.get(&failure.id) {
            // The failure may suggest another rewrite, to be tried in a later round.
            let next_rewrite = failure.finding.rewrite.clone().ok();
            self.note_still_fails(candidate, next_rewrite);
            return;
        }
        // Two tests share this expectation. A candidate has rewritten it for the other test, which breaks this one.
        if let Some(expectation) = &failure.finding.expectation
            && let Some(&candidate) = candidates_on_trial.by_expectation.get(expectation)
        {
            self.setbacks.insert(candidate, Setback::FailsElsewhere);
            return;
        }
        let failed_before_update = baseline.failures.contains(&failure.id);
        if failed_before_update {
            return;
        }
        // If only one candidate is in the same test, its text has most likely made that test raise an error.
        match candidates_on_trial.in_test(failure.id.test()) {
            &[only_candidate] => self.note_still_fails(only_candidate, None),
            _ => self.has_unexplained_harm = true,
        }
    }

    /// Records that the test of a candidate still fails, unless the candidate is blamed for something already.
    /// `next_rewrite` is the rewrite that this latest failure proposes, if it proposes one.
    fn note_still_fails(&mut self, candidate: usize, next_rewrite: Option<Rewrite>) {
        let setback = Setback::StillFails(next_rewrite);
        self.setbacks.entry(candidate).or_insert(setback);
    }
}

/// Returns the failures of the baseline that these candidates are meant to fix.
fn failures_fixed_by(candidates: &BTreeMap<usize, &CandidateRewrite>) -> BTreeSet<FailureId> {
    candidates
        .values()
        .flat_map(|candidate| &candidate.failures)
        .copied()
        .collect()
}

/// Returns the failed assertions of all the runs that a round has repeated.
fn failures_of_round(runs: &[Option<TestRun>]) -> Vec<RunFailure<'_>> {
    let mut failures = Vec::new();
    for (run_number, run) in runs.iter().enumerate() {
        if let Some(run) = run {
            failures.extend(failures_of(run_number, run));
        }
    }
    failures
}

/// The numbers of the candidates on trial, by the failures, expectations and tests that they concern.
#[derive(Default)]
struct CandidateIndex<'a> {
    by_failure: BTreeMap<FailureId, usize>,
    by_expectation: BTreeMap<&'a ExpectationId, usize>,
    by_test: BTreeMap<TestInRun, Vec<usize>>,
}

impl<'a> CandidateIndex<'a> {
    /// Builds the tables that lead from a failure, an expectation or a test to the number of its candidate.
    /// The keys of `candidates` are those numbers.
    fn of(candidates: &BTreeMap<usize, &'a CandidateRewrite>) -> Self {
        let mut index = Self::default();
        for (&number, candidate) in candidates {
            index.by_expectation.insert(&candidate.expectation, number);
            for &failure in &candidate.failures {
                index.by_failure.insert(failure, number);
            }
            // A test may have several failing expectations, and so several candidates.
            for test in candidate.tests() {
                index.by_test.entry(test).or_default().push(number);
            }
        }
        index
    }

    /// Returns the candidates that are meant to end a failure in the given test.
    fn in_test(&self, test: TestInRun) -> &[usize] {
        self.by_test.get(&test).map_or(&[], Vec::as_slice)
    }
}

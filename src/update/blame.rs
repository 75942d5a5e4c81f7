//! Judges one round of an update's trial.
//!
//! A *candidate* is a proposed rewrite of a failing expectation, and is known by its number. In a *round*,
//! the tests run on copies of the files that hold some of the candidates. A *run* is one test file on one
//! engine. This file compares a round's runs with the *baseline*, the results before any rewrite, and
//! blames each new or remaining failure on a candidate where it can.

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

    /// Returns whether a run that used to compile no longer does, or has another number of tests.
    fn has_lost_tests(&self, runs: &[Option<TestRun>]) -> bool {
        for (run, count_before) in runs.iter().zip(&self.test_counts) {
            if let Some(run) = run
                && count_before.is_some()
                && run.test_count() != *count_before
            {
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
    pub fn of(
        runs: &[Option<TestRun>],
        on_trial: &BTreeMap<usize, &CandidateRewrite>,
        accepted: &BTreeMap<usize, &CandidateRewrite>,
        baseline: &Baseline,
    ) -> Self {
        let mut blame = Self::default();
        if baseline.has_lost_tests(runs) {
            // Tests are known by their positions, so the failures can no longer be compared.
            blame.has_unexplained_harm = true;
            return blame;
        }
        let suspects = Suspects::of(on_trial);
        let fixed_earlier = failures_fixed_by(accepted);
        for failure in failures_of_round(runs) {
            if fixed_earlier.contains(&failure.id) {
                // One of the candidates on trial has brought it back, but nothing shows which.
                blame.has_unexplained_harm = true;
            } else {
                blame.assign_failure(failure, &suspects, baseline);
            }
        }
        blame
    }

    /// Returns whether every candidate has helped, and nothing got worse.
    pub fn is_clean(&self) -> bool {
        self.setbacks.is_empty() && !self.has_unexplained_harm
    }

    /// Blames one failure of the round on a candidate, unless it has nothing to do with the update.
    fn assign_failure(&mut self, failure: RunFailure, suspects: &Suspects, baseline: &Baseline) {
        // A candidate was meant to fix this very failure.
        if let Some(&candidate) = suspects.by_failure.get(&failure.id) {
            let next_rewrite = failure.finding.rewrite.clone().ok();
            self.note_still_fails(candidate, next_rewrite);
            return;
        }
        // A candidate has rewritten this expectation, for the sake of another test that shares it.
        if let Some(expectation) = &failure.finding.expectation
            && let Some(&candidate) = suspects.by_expectation.get(expectation)
        {
            self.setbacks.insert(candidate, Setback::FailsElsewhere);
            return;
        }
        let failed_before_update = baseline.failures.contains(&failure.id);
        if failed_before_update {
            return;
        }
        // If only one candidate is in the same test, its text has most likely made that test raise an error.
        match suspects.in_test(failure.id.test()) {
            &[only_candidate] => self.note_still_fails(only_candidate, None),
            _ => self.has_unexplained_harm = true,
        }
    }

    /// Records that a candidate has not made its test pass, unless it has a setback already.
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
struct Suspects<'a> {
    by_failure: BTreeMap<FailureId, usize>,
    by_expectation: BTreeMap<&'a ExpectationId, usize>,
    by_test: BTreeMap<TestInRun, Vec<usize>>,
}

impl<'a> Suspects<'a> {
    /// Indexes the candidates, which come by their numbers.
    fn of(candidates: &BTreeMap<usize, &'a CandidateRewrite>) -> Self {
        let mut suspects = Self::default();
        for (&number, candidate) in candidates {
            suspects
                .by_expectation
                .insert(&candidate.expectation, number);
            for &failure in &candidate.failures {
                suspects.by_failure.insert(failure, number);
            }
            for test in candidate.tests() {
                suspects.by_test.entry(test).or_default().push(number);
            }
        }
        suspects
    }

    /// Returns the candidates that are meant to end a failure in the given test.
    fn in_test(&self, test: TestInRun) -> &[usize] {
        self.by_test.get(&test).map_or(&[], Vec::as_slice)
    }
}

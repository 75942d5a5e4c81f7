//! Judges one round of an update's trial. In a round, the tests run on copies that hold some of the
//! candidate rewrites. This file compares the results with those before any rewrite, and blames
//! each new or remaining failure on a candidate where it can.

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
    /// Judges a round. `on_trial` has the candidates that were new in the copies, by their numbers.
    /// `kept` has the others that the copies held. A run is `None` if it loads no copy, and so was not
    /// repeated.
    pub fn of(
        runs: &[Option<TestRun>],
        on_trial: &BTreeMap<usize, &CandidateRewrite>,
        kept: &BTreeMap<usize, &CandidateRewrite>,
        baseline: &Baseline,
    ) -> Self {
        let mut blame = Self::default();
        if baseline.has_lost_tests(runs) {
            // Tests are known by their positions, so the failures can no longer be compared.
            blame.has_unexplained_harm = true;
            return blame;
        }
        let suspects = Suspects::of(on_trial);
        let already_ended = Suspects::of(kept).by_failure;
        for (number, run) in runs.iter().enumerate() {
            let Some(run) = run else { continue };
            for failure in failures_of(number, run) {
                if already_ended.contains_key(&failure.id) {
                    // An earlier round had ended this failure, so a new candidate has brought it back.
                    blame.has_unexplained_harm = true;
                } else {
                    blame.add(failure, &suspects, baseline);
                }
            }
        }
        blame
    }

    /// Returns whether every candidate has helped, and nothing got worse.
    pub fn is_clean(&self) -> bool {
        self.setbacks.is_empty() && !self.has_unexplained_harm
    }

    /// Blames one failure of the round on a candidate, unless it has nothing to do with the update.
    fn add(&mut self, failure: RunFailure, suspects: &Suspects, baseline: &Baseline) {
        if let Some(&candidate) = suspects.by_failure.get(&failure.id) {
            let next_rewrite = failure.finding.rewrite.clone().ok();
            self.setbacks
                .entry(candidate)
                .or_insert(Setback::StillFails(next_rewrite));
            return;
        }
        if let Some(expectation) = &failure.finding.expectation
            && let Some(&candidate) = suspects.by_expectation.get(expectation)
        {
            self.setbacks.insert(candidate, Setback::FailsElsewhere);
            return;
        }
        if baseline.failures.contains(&failure.id) {
            return;
        }
        // The failure is new. If only one candidate is in the same test, its text has most likely
        // made that test raise an error.
        match suspects.in_test(failure.id.test()) {
            &[candidate] => {
                self.setbacks
                    .entry(candidate)
                    .or_insert(Setback::StillFails(None));
            }
            _ => self.has_unexplained_harm = true,
        }
    }
}

/// Finds the numbers of a round's candidates from what a failure tells about itself.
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

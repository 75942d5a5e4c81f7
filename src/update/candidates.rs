//! Chooses which rewrites of failing expectations are worth trying. Those are called *candidates*.
//!
//! An *expectation* is the expected part of an assertion, such as the `3` in `assert-equal(1 + 1, 3)`. It can
//! fail many times: in a loop, in a mixin, in a shared partial, or on several Sass engines. Its rewrite is a
//! candidate only if all those failures propose the same text, and no skipped or broken test may use it too.
//!
//! A *run* is the result of one test file on one engine. A failure's *finding* holds the location of its
//! expectation and the proposed rewrite. A failure is *unlocated* if its engine reports no source positions.
//! An expectation is *left* if it is not rewritten, and the report then says why.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::edit::LeftExpectation;
use super::finding::{AssertionId, EnclosingRule, ExpectationId, Finding, Reason, Rewrite};
use super::runs::{FailureId, RunFailure, TestInRun, TestRun, all_failures};
use super::silent_callers::SilentCallers;
use super::style::line_start;

/// A rewrite on which all failures of an expectation agree.
#[derive(Serialize, Deserialize)]
pub struct CandidateRewrite {
    pub expectation: ExpectationId,
    pub line: Option<usize>,
    pub enclosure: EnclosingRule,
    pub rewrite: Rewrite,
    /// The text that was proposed first. `rewrite` may have moved on to another.
    pub first_proposal: String,
    /// The failures that the rewrite is meant to end.
    pub failures: BTreeSet<FailureId>,
    /// How many texts have been tried for it, counting the present one.
    pub tries: usize,
}

impl CandidateRewrite {
    /// Returns the real path of the file that holds the expectation.
    pub fn file(&self) -> &str {
        &self.expectation.include.file
    }

    /// Returns the tests in which the expectation fails.
    pub fn tests(&self) -> BTreeSet<TestInRun> {
        self.failures.iter().map(FailureId::test).collect()
    }

    /// Returns the report's entry that says why the expectation is left after all.
    pub fn to_left_expectation(&self, reason: &Reason) -> LeftExpectation {
        LeftExpectation::new(self.file().to_owned(), self.line, reason, self.tests())
    }
}

/// The failed expectations, sorted into those to try and those to leave.
#[derive(Default)]
pub struct Shortlist {
    pub candidates: Vec<CandidateRewrite>,
    pub left: Vec<LeftExpectation>,
}

/// Sorts the failed expectations into candidates to try and expectations to leave unchanged.
///
/// An expectation is ignored unless it fails in a test that the user has asked to update. `runs` must hold
/// every run that loads a file with a rewrite, so that no disagreement is missed.
pub fn shortlist(runs: &[TestRun]) -> Shortlist {
    let unlocated = unlocated_failures(runs);
    // The skipped or broken tests. They give no result, so a rewrite could break them unnoticed.
    let silent_callers = SilentCallers::new(runs);

    let mut shortlist = Shortlist::default();
    for group in group_by_expectation(runs) {
        let is_requested = group.iter().any(|failure| is_wanted(failure.id, runs));
        if !is_requested {
            continue;
        }
        let failures = with_unlocated_on_other_engines(&group, &unlocated, runs);
        let candidate = match candidate_for(&group, &failures, runs) {
            Ok(candidate) => candidate,
            Err(reason) => {
                // A group's failures share one expectation, so the first gives the file and line of all.
                let left = left_expectation(group[0].finding, &failures, &reason);
                shortlist.left.push(left);
                continue;
            }
        };
        match require_known_callers(&candidate, runs, &silent_callers) {
            Ok(()) => shortlist.candidates.push(candidate),
            Err(reason) => shortlist.left.push(candidate.to_left_expectation(&reason)),
        }
    }
    shortlist.drop_unlocated_duplicates();
    shortlist
}

/// Returns the failures whose position in the source is not known.
fn unlocated_failures(runs: &[TestRun]) -> BTreeSet<FailureId> {
    all_failures(runs)
        // Without a position, a finding holds the reason `NoPlace` instead of a rewrite.
        .filter(|failure| failure.finding.rewrite == Err(Reason::NoPlace))
        .map(|failure| failure.id)
        .collect()
}

/// Returns the report's entry for an expectation that is not rewritten. `finding` gives its file and
/// line, and `failures` are all the times that it has failed.
fn left_expectation(
    finding: &Finding,
    failures: &BTreeSet<FailureId>,
    reason: &Reason,
) -> LeftExpectation {
    let tests = failures.iter().map(FailureId::test).collect();
    LeftExpectation::new(finding.file.clone(), finding.line, reason, tests)
}

/// Checks that every test which may run the candidate's expectation will give a result when the
/// rewrite is tried. Otherwise the rewrite could break a test unnoticed.
fn require_known_callers(
    candidate: &CandidateRewrite,
    runs: &[TestRun],
    silent_callers: &SilentCallers,
) -> Result<(), Reason> {
    // Skipped tests, and those of a file that does not compile, are "silent": they give no result.
    silent_callers.require_none(candidate)?;

    // A custom importer may serve a copy of the candidate's file under another URL. Tests that load the copy would
    // not see the rewrite. We recognise such a copy by the expectation's line in the text that the importer served.
    for run in runs {
        for imported_text in &run.imported_texts {
            if imported_text.contains(first_line_of_expectation(candidate, runs)) {
                return Err(Reason::ImportedCopy(run.name.clone()));
            }
        }
    }
    Ok(())
}

/// Returns the trimmed line of source on which a candidate's expectation starts.
/// Returns an empty string if no run in which it has failed has kept the text of its file.
fn first_line_of_expectation<'a>(candidate: &CandidateRewrite, runs: &'a [TestRun]) -> &'a str {
    let mut failing_runs = candidate.failures.iter().map(|failure| &runs[failure.run]);
    let Some(file_text) = failing_runs.find_map(|run| run.text_of(candidate.file())) else {
        return "";
    };
    let expectation_offset = candidate.rewrite.start;
    let text_before_expectation = file_text.get(..expectation_offset).unwrap_or_default();
    let start_of_line = line_start(text_before_expectation, text_before_expectation.len());
    let from_start_of_line = &file_text[start_of_line..];
    let line = from_start_of_line.lines().next().unwrap_or_default();
    line.trim()
}

impl Shortlist {
    /// Removes from `self.left` each unlocated entry whose tests all have a candidate.
    ///
    /// Such an entry arises when one engine reports no source positions, and another engine has found the
    /// expectation. Reporting it as "not updated" would mislead the user.
    fn drop_unlocated_duplicates(&mut self) {
        let tests_with_candidate: BTreeSet<TestInRun> = self
            .candidates
            .iter()
            .flat_map(CandidateRewrite::tests)
            .collect();
        self.left.retain(|left| {
            let is_unlocated = left.line.is_none();
            let is_duplicate = is_unlocated && left.tests.is_subset(&tests_with_candidate);
            !is_duplicate
        });
    }
}

/// Groups the failures that have the same expectation in the source. A failure whose expectation
/// was not found is grouped only with the same assertion in other runs.
fn group_by_expectation(runs: &[TestRun]) -> Vec<Vec<RunFailure<'_>>> {
    /// What the failures of one group have in common.
    #[derive(PartialEq, Eq, PartialOrd, Ord)]
    enum ExpectationOrAssertion<'a> {
        Assertion(&'a str, AssertionId),
        Expectation(&'a ExpectationId),
    }

    let mut groups: BTreeMap<ExpectationOrAssertion, Vec<RunFailure>> = BTreeMap::new();
    for failure in all_failures(runs) {
        let finding = failure.finding;
        let key = match &finding.expectation {
            Some(expectation) => ExpectationOrAssertion::Expectation(expectation),
            None => ExpectationOrAssertion::Assertion(&finding.file, finding.assertion),
        };
        groups.entry(key).or_default().push(failure);
    }
    groups.into_values().collect()
}

/// Returns whether the user has asked to update the test in which an assertion has failed.
fn is_wanted(failure: FailureId, runs: &[TestRun]) -> bool {
    let test = runs[failure.run].tests.get(failure.assertion.test);
    test.is_some_and(|test| test.is_wanted)
}

/// Returns the ids that the assertion of `failure` has on every engine, including its own.
/// The assertion need not have failed on the others.
fn on_each_engine(failure: FailureId, runs: &[TestRun]) -> impl Iterator<Item = FailureId> {
    // Runs that differ only in their engine have the same name.
    let is_same_test_file = move |&run: &usize| runs[run].name == runs[failure.run].name;
    (0..runs.len())
        .filter(is_same_test_file)
        .map(move |run| FailureId {
            run,
            assertion: failure.assertion,
        })
}

/// Returns the ids of the failures in `group`, which share one expectation, together with the `unlocated`
/// failures of the same assertions on other engines.
///
/// An engine without source positions cannot propose a rewrite, so it relies on the one from the others.
fn with_unlocated_on_other_engines(
    group: &[RunFailure],
    unlocated: &BTreeSet<FailureId>,
    runs: &[TestRun],
) -> BTreeSet<FailureId> {
    let mut failures = BTreeSet::new();
    for failure in group {
        failures.insert(failure.id);
        let counterparts = on_each_engine(failure.id, runs);
        failures.extend(counterparts.filter(|counterpart| unlocated.contains(counterpart)));
    }
    failures
}

/// Makes the candidate for one expectation, or returns the reason why it cannot be rewritten.
///
/// `group` has the failures that were traced to the expectation, and is not empty. `failures` has their
/// ids, and also those of the same assertions on engines that report no source positions.
fn candidate_for(
    group: &[RunFailure],
    failures: &BTreeSet<FailureId>,
    runs: &[TestRun],
) -> Result<CandidateRewrite, Reason> {
    let finding = group[0].finding;
    let rewrite = finding.rewrite.clone()?;
    let expectation = finding.expectation.clone().ok_or(Reason::NoPlace)?;

    // If the assertion passes on one engine, a rewrite would break it there.
    let fails_on_every_engine = failures
        .iter()
        .flat_map(|&failure| on_each_engine(failure, runs))
        .all(|counterpart| failures.contains(&counterpart));
    if !fails_on_every_engine {
        return Err(Reason::Engines);
    }
    require_same_text(group, &rewrite, runs)?;

    Ok(CandidateRewrite {
        expectation,
        line: finding.line,
        enclosure: finding.enclosure,
        // Other texts may be tried later, so we keep the first one and count the tries.
        first_proposal: rewrite.replacement.text.clone(),
        rewrite,
        failures: failures.clone(),
        tries: 1,
    })
}

/// Checks that all failures in `group`, which share one expectation, propose the same new text.
/// `first_rewrite` is what the first of them proposes.
fn require_same_text(
    group: &[RunFailure],
    first_rewrite: &Rewrite,
    runs: &[TestRun],
) -> Result<(), Reason> {
    let first_failure = group[0].id;
    for failure in group {
        // A failure that proposes no rewrite holds the reason why, which then applies to the whole group.
        let rewrite = failure.finding.rewrite.as_ref().map_err(Reason::clone)?;
        if rewrite.replacement.text == first_rewrite.replacement.text {
            continue;
        }
        let is_same_assertion_on_other_engine =
            on_each_engine(first_failure, runs).any(|id| id == failure.id);
        if is_same_assertion_on_other_engine {
            // The engines compute different values.
            return Err(Reason::Engines);
        }
        // The expectation runs several times, as in a loop, and the results differ.
        return Err(Reason::Shared);
    }
    Ok(())
}

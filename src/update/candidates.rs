//! Chooses the rewrites that are worth trying, which are called candidates.
//!
//! One expectation can fail many times: in a loop, in a mixin, in a partial that several files
//! load, or on several engines. Its rewrite is a candidate only if all those failures want the
//! same text, and no test that gave no result may run it.
//!
//! A *run* is one test file on one engine, and a *finding* says where a failure's expectation is and
//! what it should become. A failure is *unplaced* if its engine gives no source positions. An
//! expectation that is not rewritten is *left*, with a reason for the report.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::edit::LeftExpectation;
use super::finding::{AssertionId, EnclosingRule, ExpectationId, Reason, Rewrite};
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
    pub fn to_left(&self, reason: &Reason) -> LeftExpectation {
        LeftExpectation::new(self.file().to_owned(), self.line, reason, self.tests())
    }
}

/// The failed expectations, sorted into those to try and those to leave.
#[derive(Default)]
pub struct Shortlist {
    pub candidates: Vec<CandidateRewrite>,
    pub left: Vec<LeftExpectation>,
}

/// Decides, for each expectation that fails in a test that the user wants updated, whether its
/// rewrite is worth trying. `runs` must hold every run that loads a file with a rewrite.
pub fn shortlist(runs: &[TestRun]) -> Shortlist {
    let unplaced: BTreeSet<FailureId> = all_failures(runs)
        .filter(|failure| failure.finding.rewrite == Err(Reason::NoPlace))
        .map(|failure| failure.id)
        .collect();

    let silent_callers = SilentCallers::new(runs);

    let mut shortlist = Shortlist::default();
    for group in group_by_expectation(runs) {
        if !group.iter().any(|failure| is_wanted(failure.id, runs)) {
            continue;
        }
        let failures = with_unplaced_on_other_engines(&group, &unplaced, runs);
        match candidate_for(&group, &failures, runs) {
            Ok(candidate) => match require_known_callers(&candidate, runs, &silent_callers) {
                Ok(()) => shortlist.candidates.push(candidate),
                Err(reason) => shortlist.left.push(candidate.to_left(&reason)),
            },
            Err(reason) => {
                let finding = group[0].finding;
                let tests = failures.iter().map(FailureId::test).collect();
                let left = LeftExpectation::new(finding.file.clone(), finding.line, &reason, tests);
                shortlist.left.push(left);
            }
        }
    }
    shortlist.drop_unplaced_duplicates();
    shortlist
}

/// Checks that every test which may run the candidate's expectation will give a result when the
/// rewrite is tried. Otherwise the rewrite could break a test unnoticed.
fn require_known_callers(
    candidate: &CandidateRewrite,
    runs: &[TestRun],
    silent_callers: &SilentCallers,
) -> Result<(), Reason> {
    silent_callers.require_none(candidate)?;

    // An importer may read the candidate's file and pass it on under a URL of its own. The trial
    // cannot put a copy in place of that. Only the text itself shows that it is the same file.
    for run in runs {
        for imported_text in &run.imported_texts {
            if imported_text.contains(first_line_of_expectation(candidate, runs)) {
                return Err(Reason::ImportedCopy(run.name.clone()));
            }
        }
    }
    Ok(())
}

/// Returns the line of source on which a candidate's expectation starts, without its indentation.
fn first_line_of_expectation<'a>(candidate: &CandidateRewrite, runs: &'a [TestRun]) -> &'a str {
    let mut failing_runs = candidate.failures.iter().map(|failure| &runs[failure.run]);
    let Some(text) = failing_runs.find_map(|run| run.text_of(candidate.file())) else {
        return "";
    };
    let text_before = text.get(..candidate.rewrite.start).unwrap_or_default();
    let start = line_start(text_before, text_before.len());
    text[start..].lines().next().unwrap_or_default().trim()
}

impl Shortlist {
    /// Stops reporting unplaced failures as left where a candidate fixes the same tests. That happens when
    /// one engine gives no source positions, and another has found the expectation.
    fn drop_unplaced_duplicates(&mut self) {
        let covered: BTreeSet<TestInRun> = self
            .candidates
            .iter()
            .flat_map(CandidateRewrite::tests)
            .collect();
        self.left
            .retain(|left| left.line.is_some() || !left.tests.is_subset(&covered));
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

/// Returns the same assertion in each run of its test file, which is one for each engine.
fn on_each_engine(failure: FailureId, runs: &[TestRun]) -> impl Iterator<Item = FailureId> {
    (0..runs.len())
        .filter(move |&run| runs[run].name == runs[failure.run].name)
        .map(move |run| FailureId { run, ..failure })
}

/// Returns the failures of a group, and those of the same assertions on an engine that knows no
/// places. Such an engine cannot propose a text, so it follows the other engines.
fn with_unplaced_on_other_engines(
    group: &[RunFailure],
    unplaced: &BTreeSet<FailureId>,
    runs: &[TestRun],
) -> BTreeSet<FailureId> {
    let mut failures = BTreeSet::new();
    for failure in group {
        failures.insert(failure.id);
        failures.extend(
            on_each_engine(failure.id, runs).filter(|counterpart| unplaced.contains(counterpart)),
        );
    }
    failures
}

/// Makes the candidate for a group of failures that share an expectation, or says why there is none.
fn candidate_for(
    group: &[RunFailure],
    failures: &BTreeSet<FailureId>,
    runs: &[TestRun],
) -> Result<CandidateRewrite, Reason> {
    let finding = group[0].finding;
    let rewrite = finding.rewrite.clone()?;
    let expectation = finding.expectation.clone().ok_or(Reason::NoPlace)?;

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
        first_proposal: rewrite.replacement.text.clone(),
        rewrite,
        failures: failures.clone(),
        tries: 1,
    })
}

/// Checks that every failure of a group wants the text of `rewrite`, which is that of the first.
fn require_same_text(
    group: &[RunFailure],
    rewrite: &Rewrite,
    runs: &[TestRun],
) -> Result<(), Reason> {
    for failure in group {
        let wanted = failure.finding.rewrite.as_ref().map_err(Reason::clone)?;
        if wanted.replacement.text == rewrite.replacement.text {
            continue;
        }
        let is_other_engine =
            on_each_engine(group[0].id, runs).any(|counterpart| counterpart == failure.id);
        return Err(if is_other_engine {
            Reason::Engines
        } else {
            Reason::Shared
        });
    }
    Ok(())
}

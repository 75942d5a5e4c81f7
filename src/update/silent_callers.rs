//! Finds out whether an expectation may have a silent caller: a test that would run it, and that has
//! given no result. Such a test is skipped, raises an error, or is in a file that does not compile.
//! We cannot know which text it wants, so the expectation must be left.

use std::cell::OnceCell;

use super::call_graph::{CallGraph, ReachableCode};
use super::candidates::CandidateRewrite;
use super::finding::{EnclosingRule, IncludeId, Reason};
use super::runs::TestRun;

/// What the tests of one run that gave no result could have run.
#[derive(Default)]
struct SilentTests {
    skipped: ReachableCode,
    erring: ReachableCode,
}

impl SilentTests {
    /// Reads the stylesheets of a run, if it has a test that is skipped or raises an error.
    fn of(run: &TestRun) -> Self {
        let error_traces: Vec<&[IncludeId]> = run
            .findings()
            .iter()
            .filter_map(|finding| finding.error_trace.as_deref())
            .collect();
        let has_skipped_test = run.tests.iter().any(|test| test.is_skipped);

        let mut silent = Self::default();
        if error_traces.is_empty() && !has_skipped_test {
            return silent;
        }
        let graph = CallGraph::read(&run.loaded);
        silent.erring = graph.reach_of_erring_tests(&error_traces);
        if has_skipped_test {
            silent.skipped = graph.reach_of_skipped_tests();
        }
        silent
    }
}

/// Checks candidate rewrites against the silent tests of all runs.
pub struct SilentCallers<'a> {
    runs: &'a [TestRun],
    /// One for each run. It is worked out only if that run may load a file with a candidate.
    silent_tests: Vec<OnceCell<SilentTests>>,
}

impl<'a> SilentCallers<'a> {
    /// Prepares to check against the given runs. Nothing is read yet.
    pub fn new(runs: &'a [TestRun]) -> Self {
        let silent_tests = runs.iter().map(|_| OnceCell::new()).collect();
        Self { runs, silent_tests }
    }

    /// Checks that no silent test may run the candidate's expectation, and else says where one is.
    pub fn require_none(&self, candidate: &CandidateRewrite) -> Result<(), Reason> {
        for (number, run) in self.runs.iter().enumerate() {
            if run.is_broken {
                self.check_broken_run(candidate, run)?;
            } else if self.may_load(candidate, run) {
                self.check_silent_tests(candidate, number)?;
            }
        }
        Ok(())
    }

    /// Checks that a test file which does not compile cannot be using the candidate's expectation.
    fn check_broken_run(&self, candidate: &CandidateRewrite, run: &TestRun) -> Result<(), Reason> {
        if run.is_known_to_load(candidate.file()) {
            return Err(Reason::BrokenLoader(run.name.clone()));
        }
        // A file may be broken for the very reason that we lack the options which load its helpers.
        let is_shared_helper =
            candidate.enclosure == EnclosingRule::Mixin && !self.is_in_test_file(candidate);
        if is_shared_helper || self.may_load(candidate, run) {
            return Err(Reason::BrokenFile(run.name.clone()));
        }
        Ok(())
    }

    /// Checks that no skipped or erring test of the run with the given number may run the candidate's
    /// expectation.
    fn check_silent_tests(
        &self,
        candidate: &CandidateRewrite,
        number: usize,
    ) -> Result<(), Reason> {
        let run = &self.runs[number];
        let silent = self.silent_tests[number].get_or_init(|| SilentTests::of(run));
        if may_run(&silent.skipped, candidate, number, run) {
            return Err(Reason::SkippedCaller(run.name.clone()));
        }
        if may_run(&silent.erring, candidate, number, run) {
            return Err(Reason::ErringCaller(run.name.clone()));
        }
        Ok(())
    }

    /// Returns whether a run would load the candidate's file, if all its code were to run.
    ///
    /// A computed URL may lead anywhere. It is not held against an expectation that stands in a test
    /// file, outside any mixin, since that plainly belongs to its own test.
    fn may_load(&self, candidate: &CandidateRewrite, run: &TestRun) -> bool {
        if run.is_known_to_load(candidate.file()) {
            return true;
        }
        let belongs_to_its_test =
            candidate.enclosure != EnclosingRule::Mixin && self.is_in_test_file(candidate);
        run.has_unknown_loads && !belongs_to_its_test
    }

    /// Returns whether the candidate stands in the very test file in whose run it fails, and not in
    /// a file that this loads.
    fn is_in_test_file(&self, candidate: &CandidateRewrite) -> bool {
        candidate
            .failures
            .iter()
            .any(|failure| self.runs[failure.run].file == candidate.file())
    }
}

/// Returns whether silent tests with the given reach may run the candidate's expectation. They are
/// tests of `run`, which has the number `run_number`.
fn may_run(
    reach: &ReachableCode,
    candidate: &CandidateRewrite,
    run_number: usize,
    run: &TestRun,
) -> bool {
    let is_in_entry = run.file == candidate.file();
    if reach.loads_stylesheets && (!is_in_entry || candidate.enclosure == EnclosingRule::Mixin) {
        return true;
    }
    let is_reached = reach.includes.contains(&candidate.expectation.include);
    if candidate.enclosure != EnclosingRule::Neither {
        return is_reached || reach.has_unknown_code;
    }
    // Outside mixins and loops, a statement of the entry file runs once. If it has failed in this run,
    // no other test can have it. Nor does an error in one row of a `test-each` concern the others.
    let has_failed_here = candidate.tests().iter().any(|test| test.run == run_number);
    let is_accounted_for = has_failed_here && (is_in_entry || candidate.expectation.row > 0);
    is_reached && !is_accounted_for
}

//! Finds out whether an expectation may have a silent caller: a test that would run it, and that has
//! given no result. Such a test is skipped, raises an error, or is in a file that does not compile.
//! We cannot know which text it wants, so the expectation must be left.
//!
//! A *candidate* is a proposed rewrite of an expectation, whose *enclosure* says whether it stands in a
//! mixin or a loop. A *run* is one test file on one engine, and is *broken* if it does not compile. The
//! *reach* of some tests is every `@include` that their source could lead to.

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
        let graph = CallGraph::read(&run.loaded_files);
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

/// Returns whether the skipped or erring tests of `run`, which have the given `reach`, may run the
/// candidate's expectation. `run_number` is the position of `run` among all runs.
fn may_run(
    reach: &ReachableCode,
    candidate: &CandidateRewrite,
    run_number: usize,
    run: &TestRun,
) -> bool {
    let is_in_test_file = run.file == candidate.file();
    let is_in_mixin = candidate.enclosure == EnclosingRule::Mixin;
    // A stylesheet that such a test loads could be the candidate's own, or could include its mixin.
    if reach.loads_stylesheets && (!is_in_test_file || is_in_mixin) {
        return true;
    }

    let is_reached = reach.includes.contains(&candidate.expectation.include);
    let is_in_mixin_or_loop = candidate.enclosure != EnclosingRule::Neither;
    if is_in_mixin_or_loop {
        return is_reached || reach.has_unknown_code;
    }

    // Any other statement of the test file runs only once, as does a row of a `test-each`. If it has
    // failed in this run, that was the one time, so no silent test can have it.
    let is_row_of_table = candidate.expectation.row > 0;
    let runs_only_once = is_in_test_file || is_row_of_table;
    let has_failed_here = candidate.tests().iter().any(|test| test.run == run_number);
    is_reached && !(runs_only_once && has_failed_here)
}

//! Finds out whether a failing expectation may also be used by a *silent* test: one that has given no result,
//! because it is skipped, raises an error, or is in a file that does not compile. We cannot know which
//! expected value such a test needs, so the expectation must not be rewritten.
//!
//! A *candidate* is a proposed rewrite of an expectation. Its `enclosure` says whether the expectation stands
//! in a mixin or a loop. A *run* is the result of one test file on one Sass engine, and is *broken* if the file
//! does not compile.

use std::cell::OnceCell;

use super::call_graph::{CallGraph, ReachableCode};
use super::candidates::CandidateRewrite;
use super::finding::{EnclosingRule, IncludeId, NO_ROW, Reason};
use super::runs::TestRun;

/// What the tests of one run that gave no result could have run.
#[derive(Default)]
struct SilentTests {
    skipped: ReachableCode,
    erring: ReachableCode,
}

impl SilentTests {
    /// Works out which code the skipped tests of a run, and those that raised errors, could have run.
    /// The run's stylesheets are read from the disk only if it has such a test.
    fn of(run: &TestRun) -> Self {
        // A finding is one failed assertion. If it is an error, its trace lists the `@include`s that led to it.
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
        silent.erring = graph.reachable_from_erring_tests(&error_traces);
        if has_skipped_test {
            silent.skipped = graph.reachable_from_skipped_tests();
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

    /// Checks that no silent test may run the candidate's expectation. If one may, the error names its test file.
    pub fn require_none(&self, candidate: &CandidateRewrite) -> Result<(), Reason> {
        for (run_number, run) in self.runs.iter().enumerate() {
            if run.is_broken {
                self.check_broken_run(candidate, run)?;
            } else if self.may_load(candidate, run) {
                self.check_silent_tests(candidate, run_number)?;
            }
        }
        Ok(())
    }

    /// Checks that a test file which does not compile cannot be using the candidate's expectation.
    fn check_broken_run(&self, candidate: &CandidateRewrite, run: &TestRun) -> Result<(), Reason> {
        if run.is_known_to_load(candidate.file()) {
            return Err(Reason::BrokenLoader(run.name.clone()));
        }
        // The test file may be broken because it cannot find a helper file, and then we do not know what it loads.
        // So it may be using any expectation that stands in a mixin of a helper file.
        let is_shared_helper =
            candidate.enclosure == EnclosingRule::Mixin && !self.is_in_test_file(candidate);
        if is_shared_helper || self.may_load(candidate, run) {
            return Err(Reason::BrokenFile(run.name.clone()));
        }
        Ok(())
    }

    /// Checks that the candidate's expectation cannot be run by a test that was skipped, nor by one that raised an
    /// error (an "erring" test), in the run with the given number.
    fn check_silent_tests(
        &self,
        candidate: &CandidateRewrite,
        run_number: usize,
    ) -> Result<(), Reason> {
        let run = &self.runs[run_number];
        let silent = self.silent_tests[run_number].get_or_init(|| SilentTests::of(run));
        if may_run(&silent.skipped, candidate, run_number, run) {
            return Err(Reason::SkippedCaller(run.name.clone()));
        }
        if may_run(&silent.erring, candidate, run_number, run) {
            return Err(Reason::ErringCaller(run.name.clone()));
        }
        Ok(())
    }

    /// Returns whether the test file of `run` might load the file that holds the candidate's expectation.
    /// Loads in code that has not run, such as a skipped test, count too.
    fn may_load(&self, candidate: &CandidateRewrite, run: &TestRun) -> bool {
        if run.is_known_to_load(candidate.file()) {
            return true;
        }
        // An unknown load, such as `meta.load-css($url)`, may lead to any file. We make one exception: an expectation
        // that stands in a test file, outside any mixin, is taken to be used only by its own test.
        let belongs_to_its_test =
            candidate.enclosure != EnclosingRule::Mixin && self.is_in_test_file(candidate);
        run.has_unknown_loads && !belongs_to_its_test
    }

    /// Returns whether the candidate's expectation is written in a test file in which it fails, as opposed to
    /// a helper file that the test file loads.
    fn is_in_test_file(&self, candidate: &CandidateRewrite) -> bool {
        candidate
            .failures
            .iter()
            .any(|failure| self.runs[failure.run].file == candidate.file())
    }
}

/// Returns whether a silent test of `run` may run the candidate's expectation.
///
/// `reachable` is all the code that those tests could run, judging by their source. `run_number` is the index of `run`.
fn may_run(
    reachable: &ReachableCode,
    candidate: &CandidateRewrite,
    run_number: usize,
    run: &TestRun,
) -> bool {
    let is_in_test_file = run.file == candidate.file();
    let is_in_mixin = candidate.enclosure == EnclosingRule::Mixin;
    // If a silent test loads a stylesheet, as with `meta.load-css()`, we cannot tell which. It could be the helper
    // file that holds the expectation, or it could include the mixin that holds it.
    if reachable.loads_stylesheets && (!is_in_test_file || is_in_mixin) {
        return true;
    }

    // An expectation is known by the `@include` of its assertion.
    let is_reachable = reachable.includes.contains(&candidate.expectation.include);
    let is_in_mixin_or_loop = candidate.enclosure != EnclosingRule::Neither;
    if is_in_mixin_or_loop {
        // Code that we cannot follow, such as `meta.apply()`, may include any mixin.
        return is_reachable || reachable.has_unknown_code;
    }

    // What remains is an expectation outside mixins and loops. It runs only once if it stands in the test file, or is
    // one row of a `test-each` table. If it has failed in this run, that one use was by a test that is not silent.
    let is_test_each_row = candidate.expectation.row != NO_ROW;
    let runs_only_once = is_in_test_file || is_test_each_row;
    let has_failed_in_this_run = candidate.tests().iter().any(|test| test.run == run_number);
    let is_only_used_by_failing_test = runs_only_once && has_failed_in_this_run;
    is_reachable && !is_only_used_by_failing_test
}

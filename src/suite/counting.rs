//! Measures the coverage of a test file that already has its verdicts.
//!
//! The file is compiled again from copies with *probes*, which are statements that count how often
//! their place runs. The main compile leaves out `assert-error` blocks and the tests that raise errors,
//! so those are replayed one by one. Each statement that ran counts once. An `it-isolated` test counts
//! as a test file of its own would.
//!
//! The *main compile* is the one that gave the verdicts. A probe either adds to totals that are sent when the compile
//! ends (`Counting::Totals`), or sends a log message each time that it runs (`Counting::Hits`).

use super::blocks::{Blocks, replay_blocks};
use super::compiles::{Compiles, FileError};
use super::isolated_tests::IsolatedRun;
use super::isolation::MainCompile;
use super::plan::Plan;
use super::probe_check::{ProbeFailure, check_same_css};
use super::signals::{Signal, has_nested_tests, probe_counts, signals_inside_test};
use crate::compile::{Outcome, Request, Shortcut};
use crate::coverage::{Coverage, MeasuredFiles, ProbeCounts, ProbeGoal, Probed, UnderTest};
use crate::engines::route::{Caller, map_in_parallel};

/// A test file that has its verdicts, with all that is needed to run it again in the same way.
pub struct FinishedSuite<'a> {
    pub compiles: &'a Compiles<'a>,
    pub main: &'a MainCompile,
    /// The CSS of the main compile.
    pub css: &'a str,
    pub blocks: &'a Blocks,
    pub isolated_runs: &'a [IsolatedRun<'a>],
    pub caller: &'a dyn Caller,
}

impl FinishedSuite<'_> {
    /// Returns the coverage of each stylesheet in `scope` that the test file loads.
    pub fn coverage(&self, scope: &dyn UnderTest) -> Coverage {
        let request = self.compiles.request;
        let mut origins = self.compiles.loaded();
        // The test file itself is not measured.
        origins.retain(|origin| *origin != request.entry.origin);
        let mut measured_files =
            MeasuredFiles::of(origins.iter(), request, |path| scope.file_under_test(path));
        measured_files.measure(|probed| self.count(probed).map_err(|failure| failure.to_string()));
        measured_files.coverage(scope)
    }

    /// Runs all of the test file from the `probed` copies, and returns how often each probe ran.
    fn count(&self, probed: &Probed) -> Result<ProbeCounts, ProbeFailure> {
        let request = self.compiles.request.quiet().with_purpose("with probes, ");
        let plan = self.main.plan.same_tests_to("run the tests");
        let mut counts = self.count_main_compile(probed, &request, &plan)?;

        // An error would lose any totals, so in these compiles each probe signals as it runs.
        let compile =
            |request: &Request| probed.compile(request, ProbeGoal::CountEachRun, self.caller);
        let compiles = self.compiles.through(&request, &compile);

        for run in replay_blocks(self.blocks, &compiles, &plan)?.into_values() {
            counts.extend(run.probe_counts);
        }

        let tests_with_errors: Vec<u32> = self.main.test_errors.keys().copied().collect();
        let counts_by_test = map_in_parallel(&request, &tests_with_errors, |&test| {
            count_up_to_error(test, &compiles, &plan)
        })?;
        counts.extend(counts_by_test.into_iter().flatten());

        for run in self.isolated_runs.iter().flat_map(|run| &run.finished) {
            let isolated_test = FinishedSuite {
                compiles: &run.compiles,
                main: &run.main,
                css: &run.css,
                blocks: &run.blocks,
                isolated_runs: &[],
                caller: self.caller,
            };
            counts.extend(isolated_test.count(probed)?);
        }
        Ok(counts)
    }

    /// Repeats the main compile from the `probed` copies, and returns its counts if it writes the same CSS.
    fn count_main_compile(
        &self,
        probed: &Probed,
        request: &Request,
        plan: &Plan,
    ) -> Result<ProbeCounts, ProbeFailure> {
        let compile =
            |request: &Request| probed.compile(request, ProbeGoal::CountAtEnd, self.caller);
        let compiles = self.compiles.through(request, &compile);
        let outcome = compiles.compile_expecting_success(plan)?;

        let compile_real_again = || self.compiles.compile(plan).unwrap_or_default().css;
        let loaded = self.compiles.loaded();
        check_same_css(self.css, &outcome.css, request, &loaded, compile_real_again)?;
        Ok(probe_counts(&outcome))
    }
}

/// Runs a test that raises an error, and returns the counts of the probes that it reaches before that error.
fn count_up_to_error(
    test: u32,
    compiles: &Compiles,
    main_plan: &Plan,
) -> Result<ProbeCounts, FileError> {
    let plan = main_plan
        .same_tests_to(format!("run test {test} up to its error"))
        .watching(test);
    let outcome = compile_for_test(test, compiles, &plan)?;
    let counts = signals_inside_test(&outcome, test).flat_map(Signal::probe_counts);
    Ok(counts.collect())
}

/// Compiles the file by `plan` with `test` alone where that is safe, and otherwise with all its tests.
fn compile_for_test(test: u32, compiles: &Compiles, plan: &Plan) -> Result<Outcome, FileError> {
    if compiles.check_independence(Shortcut::Search).is_ok() {
        let outcome = compiles.compile(&plan.clone().only([test], Shortcut::Search))?;
        // A test inside it would be left out of this compile, and its statements with it.
        if !has_nested_tests(&outcome) {
            return Ok(outcome);
        }
    }
    compiles.compile(plan)
}

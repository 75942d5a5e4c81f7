//! Measures the coverage of a Sass test file whose tests have already run.
//!
//! The file is compiled again from temporary copies with *probes*, which are inserted statements that count how often
//! the code there runs. The *main compile*, which ran the tests, leaves out `assert-error` blocks, tests that raise
//! errors and `it-isolated` tests. So each of those is repeated separately, and all the counts are added up.
//!
//! Probes either report their totals when the compile ends ([`ProbeGoal::CountAtEnd`]), or log a message each time
//! that they run ([`ProbeGoal::CountEachRun`]). Only the second way survives an error. A [`Plan`] holds the
//! instructions for one compile.

use super::blocks::{ReachedBlocks, replay_blocks};
use super::compiles::{Compiles, FailedCompile};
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
    pub compiler: &'a Compiles<'a>,
    pub main: &'a MainCompile,
    /// The CSS of the main compile.
    pub css: &'a str,
    pub blocks: &'a ReachedBlocks,
    pub isolated_runs: &'a [IsolatedRun<'a>],
    pub caller: &'a dyn Caller,
}

impl FinishedSuite<'_> {
    /// Returns the coverage of each stylesheet in `scope` that the test file loads.
    pub fn coverage(&self, scope: &dyn UnderTest) -> Coverage {
        let request = self.compiler.request;
        let mut origins = self.compiler.loaded();
        // The test file itself is not measured.
        origins.retain(|origin| *origin != request.entry.origin);
        let mut measured_files =
            MeasuredFiles::of(origins.iter(), request, |path| scope.file_under_test(path));
        // `measure` makes the copies with probes, and stores the counts that compiling them gives.
        measured_files.measure(|probed| {
            self.count_probes(probed)
                .map_err(|failure| failure.to_string())
        });
        measured_files.coverage(scope)
    }

    /// Runs all of the test file against `probed`, the copies with probes, and returns how often each probe ran.
    fn count_probes(&self, probed: &Probed) -> Result<ProbeCounts, ProbeFailure> {
        // The two texts label these compiles in the debug log, as in "with probes, run the tests".
        let request = self.compiler.request.quiet().with_purpose("with probes, ");
        let plan = self.main.plan.with_same_tests("run the tests");
        let mut counts = self.count_main_compile(probed, &request, &plan)?;
        self.add_counts_of_code_with_errors(&mut counts, probed, &request, &plan)?;
        self.add_counts_of_isolated_tests(&mut counts, probed)?;
        Ok(counts)
    }

    /// Adds to `counts` the probes that run in `assert-error` blocks, and in tests that raise an unexpected error.
    /// Each is compiled separately from the `probed` copies, starting from `request` and `plan`.
    fn add_counts_of_code_with_errors(
        &self,
        counts: &mut ProbeCounts,
        probed: &Probed,
        request: &Request,
        plan: &Plan,
    ) -> Result<(), ProbeFailure> {
        // An error would lose the totals, so each probe must report as it runs.
        let compile =
            |request: &Request| probed.compile(request, ProbeGoal::CountEachRun, self.caller);
        let compiler = self.compiler.with_compile_function(request, &compile);

        // Run each `assert-error` block again.
        let block_results = replay_blocks(self.blocks, &compiler, plan)?;
        for block_result in block_results.into_values() {
            counts.extend(block_result.probe_counts);
        }

        // Run each test that has raised an error again, up to that error. Tests are identified by their numbers.
        let tests_with_errors: Vec<u32> = self.main.test_errors.keys().copied().collect();
        let counts_by_test = map_in_parallel(request, &tests_with_errors, |&test| {
            count_up_to_error(test, &compiler, plan)
        })?;
        counts.extend(counts_by_test.into_iter().flatten());
        Ok(())
    }

    /// Adds to `counts` the probes that each `it-isolated` test runs. Each is measured like a test file of its own.
    fn add_counts_of_isolated_tests(
        &self,
        counts: &mut ProbeCounts,
        probed: &Probed,
    ) -> Result<(), ProbeFailure> {
        // `finished` is `None` if an error outside the test has stopped its run. There is then nothing to count.
        for run in self.isolated_runs.iter().flat_map(|run| &run.finished) {
            let isolated_test = FinishedSuite {
                compiler: &run.compiler,
                main: &run.main,
                css: &run.css,
                blocks: &run.blocks,
                isolated_runs: &[],
                caller: self.caller,
            };
            counts.extend(isolated_test.count_probes(probed)?);
        }
        Ok(())
    }

    /// Repeats the main compile against `probed`, the copies with probes, and returns how often each probe ran. Fails
    /// if the probes have changed the CSS.
    fn count_main_compile(
        &self,
        probed: &Probed,
        request: &Request,
        plan: &Plan,
    ) -> Result<ProbeCounts, ProbeFailure> {
        let compile =
            |request: &Request| probed.compile(request, ProbeGoal::CountAtEnd, self.caller);
        let compiler = self.compiler.with_compile_function(request, &compile);
        let outcome = compiler.compile_expecting_success(plan)?;

        // If the CSS differs, compiling the real files again can show that it differs from run to run anyway.
        let compile_real_again = || self.compiler.compile(plan).unwrap_or_default().css;
        let loaded = self.compiler.loaded();
        check_same_css(self.css, &outcome.css, request, &loaded, compile_real_again)?;
        Ok(probe_counts(&outcome))
    }
}

/// Runs a test that raises an error, and returns the counts of the probes that it reaches before that error.
fn count_up_to_error(
    test: u32,
    compiler: &Compiles,
    main_plan: &Plan,
) -> Result<ProbeCounts, FailedCompile> {
    let plan = main_plan
        .with_same_tests(format!("run test {test} up to its error"))
        .measuring_up_to_error(test);
    let outcome = compile_for_test(test, compiler, &plan)?;
    // The probes report through signals, which are log messages. Those outside the test are counted elsewhere.
    let counts = signals_inside_test(&outcome, test).flat_map(Signal::probe_counts);
    Ok(counts.collect())
}

/// Compiles the file with `plan` in order to run `test`. To save time it runs only that test if the file's tests are
/// independent of each other, and otherwise all of them.
fn compile_for_test(test: u32, compiler: &Compiles, plan: &Plan) -> Result<Outcome, FailedCompile> {
    // `Shortcut::Search` names this optimisation, so that it can be switched off and shows in the debug log.
    let can_run_alone = compiler.check_independence(Shortcut::Search).is_ok();
    if can_run_alone {
        let only_this_test = plan.clone().selecting_only([test], Shortcut::Search);
        let outcome = compiler.compile(&only_this_test)?;
        // If `test` has another test inside it, the inner one was skipped and its code was not counted.
        // We then fall back to running all tests.
        if !has_nested_tests(&outcome) {
            return Ok(outcome);
        }
    }
    compiler.compile(plan)
}

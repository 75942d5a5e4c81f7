//! Learns what mutation testing needs to know about a passing Sass test file: which tests it has, and which of them
//! run each statement. A mutated statement then needs only those tests.
//!
//! A *probe* is a numbered statement that we insert into a temporary copy of a stylesheet, and that logs a message
//! when it runs. Our Sass test library logs such *signals* too when a test starts or ends, so their order shows which
//! test has run which probe.

use std::collections::{BTreeMap, BTreeSet};

use super::blocks::{ReachedBlocks, replay_blocks};
use super::compiles::Compiles;
use super::plan::Plan;
use super::probe_check::{ProbeFailure, check_same_css};
use super::quick::{FirstFailure, PassedIsolatedTest, run_until_failure};
use super::signals::{OUTSIDE_TESTS, RunningTests, signals};
use super::verdicts::CssStore;
use crate::compile::{Outcome, Request};
use crate::coverage::{ProbeGoal, Probed};
use crate::engines::route::Caller;
use crate::results::Results;

/// The numbers of the tests that run each coverage probe, by the probe's number.
/// The test number 0 stands for the code outside every test.
pub type TestsByProbe = BTreeMap<usize, BTreeSet<u32>>;

/// What one passing run has shown of a test file.
pub struct Survey {
    /// Each test's full name, such as `module > test`, by its number.
    pub tests: BTreeMap<u32, String>,
    css: String,
    blocks: ReachedBlocks,
    isolated_tests: Vec<PassedIsolatedTest>,
}

/// Why a test file has no [`Survey`].
#[derive(Debug, thiserror::Error)]
pub enum SurveyFailure {
    #[error("A test failed.")]
    FailedTest,
    #[error("{message}")]
    Error { message: String },
}

impl From<FirstFailure> for SurveyFailure {
    /// Turns the first failure of a test file into the reason why the file cannot be surveyed.
    /// A failure without a compile error is a failed assertion.
    fn from(failure: FirstFailure) -> Self {
        match failure.error {
            Some(error) => Self::Error {
                message: error.message,
            },
            None => Self::FailedTest,
        }
    }
}

/// Runs every test of the file once, and returns their names and what is needed to run them again with probes.
/// It fails unless they all pass.
pub fn survey(compiler: &Compiles) -> Result<Survey, SurveyFailure> {
    let css = CssStore::default();
    // The text only labels the compile in the debug log.
    let run_all_tests = Plan::to("run the tests from copies");
    let passed = run_until_failure(compiler, run_all_tests, &css)?;
    Ok(Survey {
        tests: full_test_names(&passed.judged.results),
        css: css.main().to_owned(),
        // The `assert-error` blocks that the run has reached.
        blocks: passed.judged.blocks,
        isolated_tests: passed.isolated_tests,
    })
}

/// Returns each test's full name by its number. A full name starts with those of the `describe` blocks around the
/// test, as in `outer > inner > test`.
fn full_test_names(results: &Results) -> BTreeMap<u32, String> {
    let mut module_paths: Vec<String> = Vec::new();
    let mut names = BTreeMap::new();
    for module in &results.modules {
        // `parent` is an index into `results.modules`. A parent comes before its children, so its path is known.
        let path = match module.parent {
            Some(parent) => format!("{} > {}", module_paths[parent], module.name),
            None => module.name.clone(),
        };
        for test in module.tests.iter().flatten() {
            // Assertions outside every test are gathered in a made-up test, which has no number.
            if let Some(number) = test.id {
                names.insert(number, format!("{path} > {}", test.name));
            }
        }
        module_paths.push(path);
    }
    names
}

impl Survey {
    /// Runs the whole test file against `probed`, the stylesheets with probes, and returns which tests run each probe.
    /// That includes its `assert-error` blocks and its `it-isolated` tests.
    pub fn tests_by_probe(
        &self,
        probed: &Probed,
        compiler: &Compiles,
        caller: &dyn Caller,
    ) -> Result<TestsByProbe, ProbeFailure> {
        // This compiler is like `compiler`, but each of its compiles loads the copies that have probes.
        let compile = |request: &Request| probed.compile(request, ProbeGoal::FindTests, caller);
        let probing_compiler = compiler.with_compile_function(compiler.request, &compile);
        let mut tests_by_probe = run_with_probes(&probing_compiler, &self.css, &self.blocks)?;

        // Each `it-isolated` test runs in a compile of its own. Its placeholder's `ordinal` is its position
        // among those tests, and `number` is its number among all the tests of the file.
        for isolated in &self.isolated_tests {
            let isolated_compiler =
                probing_compiler.for_isolated_test(isolated.placeholder.ordinal);
            let reached = run_with_probes(&isolated_compiler, &isolated.css, &isolated.blocks)?;
            add_isolated_test(&mut tests_by_probe, isolated.placeholder.number, reached);
        }
        Ok(tests_by_probe)
    }
}

/// Records in `tests_by_probe` that the `it-isolated` test numbered `test` runs each probe in `reached`.
///
/// Such a test has a compile of its own, and `reached` has every probe that ran there. Even a probe outside the test
/// counts, since top-level code can affect the test.
fn add_isolated_test(tests_by_probe: &mut TestsByProbe, test: u32, reached: TestsByProbe) {
    for (probe, tests_in_own_compile) in reached {
        let tests = tests_by_probe.entry(probe).or_default();
        // `OUTSIDE_TESTS` stands for the code outside every test. It is 0, so it sorts last only if it is alone.
        let runs_only_outside_test = tests_in_own_compile.last() == Some(&OUTSIDE_TESTS);
        let main_compile_runs_it_outside_tests = tests.contains(&OUTSIDE_TESTS);
        if runs_only_outside_test && main_compile_runs_it_outside_tests {
            // A mutation at this probe makes every test run anyway.
            continue;
        }
        tests.insert(test);
    }
}

/// Runs a test file and its `assert-error` `blocks` with `compiler`, which must add the probes. Returns which tests
/// run each probe.
///
/// Fails if the CSS differs from `real_css`, the CSS without probes, since the probes must then have changed
/// something.
fn run_with_probes(
    compiler: &Compiles,
    real_css: &str,
    blocks: &ReachedBlocks,
) -> Result<TestsByProbe, ProbeFailure> {
    let plan = Plan {
        signals_progress: true,
        signals_ends: true,
        ..Plan::to("learn what each test reaches")
    };
    let outcome = compiler.compile_expecting_success(&plan)?;
    // `check_same_css` takes a callback that compiles again, so that it can excuse CSS which differs every time.
    // Mutation testing cannot use such a file. So our callback just repeats `real_css`, which excuses nothing.
    let css_of_first_run = || real_css.to_owned();
    let loaded = compiler.loaded();
    check_same_css(
        real_css,
        &outcome.css,
        compiler.request,
        &loaded,
        css_of_first_run,
    )?;

    let mut tests_by_probe = read_tests_by_probe(&outcome);
    // That compile has skipped the `assert-error` blocks. What each block reaches counts for the test that holds it.
    for (block, run) in replay_blocks(blocks, compiler, &plan)? {
        let test = blocks[&block].test;
        for (probe, _count) in run.probe_counts {
            tests_by_probe.entry(probe).or_default().insert(test);
        }
    }
    Ok(tests_by_probe)
}

/// Reads from the signals of a compile which test was running each time that a probe ran.
fn read_tests_by_probe(outcome: &Outcome) -> TestsByProbe {
    let mut tests_by_probe = TestsByProbe::new();
    let mut running = RunningTests::default();
    for signal in signals(outcome) {
        // The start or the end of a test updates the stack of running tests.
        running.follow(signal);
        let test = running.innermost().unwrap_or(OUTSIDE_TESTS);
        for (probe, _count) in signal.probe_counts() {
            tests_by_probe.entry(probe).or_default().insert(test);
        }
    }
    tests_by_probe
}

//! Learns what a mutation run needs to know of a passing test file: its tests, and which of them run each statement.
//!
//! A *probe* is a statement that we put into a copy of a stylesheet, which sends a log message when its place runs.
//! Such messages are *signals*, and our Sass library sends them too when a test starts or ends.

use std::collections::{BTreeMap, BTreeSet};

use super::blocks::{Blocks, replay_blocks};
use super::compiles::Compiles;
use super::plan::Plan;
use super::probe_check::{ProbeFailure, check_same_css};
use super::quick::{PassedFile, PassedIsolatedTest, run_until_failure};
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
    blocks: Blocks,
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

/// Runs every test of the file once. It fails unless they all pass.
pub fn survey(compiles: &Compiles) -> Result<Survey, SurveyFailure> {
    let css = CssStore::default();
    match run_until_failure(compiles, Plan::to("run the tests from copies"), &css) {
        Ok(PassedFile {
            judged,
            isolated_tests,
        }) => Ok(Survey {
            tests: full_test_names(&judged.results),
            css: css.main().to_owned(),
            blocks: judged.blocks,
            isolated_tests,
        }),
        Err(failure) => Err(match failure.error {
            Some(error) => SurveyFailure::Error {
                message: error.message,
            },
            None => SurveyFailure::FailedTest,
        }),
    }
}

/// Returns the name of each test after those of its modules, as in `outer > inner > test`, by the test's number.
fn full_test_names(results: &Results) -> BTreeMap<u32, String> {
    let mut module_paths: Vec<String> = Vec::new();
    let mut names = BTreeMap::new();
    for module in &results.modules {
        let path = match module.parent {
            Some(parent) => format!("{} > {}", module_paths[parent], module.name),
            None => module.name.clone(),
        };
        for test in module.tests.iter().flatten() {
            if let Some(number) = test.id {
                names.insert(number, format!("{path} > {}", test.name));
            }
        }
        module_paths.push(path);
    }
    names
}

impl Survey {
    /// Runs the file, its `assert-error` blocks and its `it-isolated` tests from the `probed` copies, and
    /// returns which tests run each probe.
    pub fn tests_by_probe(
        &self,
        probed: &Probed,
        compiles: &Compiles,
        caller: &dyn Caller,
    ) -> Result<TestsByProbe, ProbeFailure> {
        let compile = |request: &Request| probed.compile(request, ProbeGoal::FindTests, caller);
        let compiles = compiles.through(compiles.request, &compile);
        let mut tests_by_probe = run_with_probes(&compiles, &self.css, &self.blocks)?;

        for isolated in &self.isolated_tests {
            let compiles = compiles.of_isolated_test(isolated.placeholder.ordinal);
            let probes = run_with_probes(&compiles, &isolated.css, &isolated.blocks)?;
            for (probe, tests_in_own_compile) in probes {
                let tests = tests_by_probe.entry(probe).or_default();
                // All that this compile runs can affect the test, even outside it. But a mutant in code
                // that the main compile also runs outside the tests makes every test run anyway.
                let is_run_by_test = tests_in_own_compile.last() != Some(&OUTSIDE_TESTS);
                if is_run_by_test || !tests.contains(&OUTSIDE_TESTS) {
                    tests.insert(isolated.placeholder.number);
                }
            }
        }
        Ok(tests_by_probe)
    }
}

/// Runs a file and its `assert-error` `blocks` through `compiles`, which add probes, and returns which
/// tests run each probe. It fails unless the file still writes its `real_css`.
fn run_with_probes(
    compiles: &Compiles,
    real_css: &str,
    blocks: &Blocks,
) -> Result<TestsByProbe, ProbeFailure> {
    let plan = Plan {
        signals_progress: true,
        signals_ends: true,
        ..Plan::to("learn what each test reaches")
    };
    let outcome = compiles.compile_expecting_success(&plan)?;
    // `check_same_css` forgives a difference if compiling the real files again gives other CSS too. But a file
    // whose CSS varies cannot judge mutants, so we give it the same CSS in place of a second compile.
    let css_of_first_run = || real_css.to_owned();
    let loaded = compiles.loaded();
    check_same_css(
        real_css,
        &outcome.css,
        compiles.request,
        &loaded,
        css_of_first_run,
    )?;

    let mut tests_by_probe = read_tests_by_probe(&outcome);
    // That compile has skipped the `assert-error` blocks. What each block reaches counts for the test that holds it.
    for (block, run) in replay_blocks(blocks, compiles, &plan)? {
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
        running.follow(signal);
        let test = running.innermost().unwrap_or(OUTSIDE_TESTS);
        for (probe, _count) in signal.probe_counts() {
            tests_by_probe.entry(probe).or_default().insert(test);
        }
    }
    tests_by_probe
}

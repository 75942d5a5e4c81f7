//! Runs each `it-isolated` test of a Sass test file in compiles in which no other test runs.
//!
//! The *main compile* is the one that runs the file's ordinary tests. There an `it-isolated` test is only a
//! *placeholder*: its body is skipped, and it is marked as failed. For each placeholder we then run the file as if it
//! had only that test, and the test's real report replaces the placeholder's.
//!
//! To *judge* an assertion is to decide whether it has passed. A test's *ordinal* counts only the `it-isolated`
//! tests, from 1.

use std::collections::BTreeMap;

use super::Settings;
use super::blocks::ReachedBlocks;
use super::compiles::{Compiles, FailedCompile, failed_compile};
use super::error_search::TestError;
use super::isolation::{ErrorLimit, MainCompile, compile_to_the_end};
use super::locate::locate_failures;
use super::log::CompileLog;
use super::plan::Plan;
use super::test_report::{FailureCallback, ModuleReport, Reporter, TestReport};
use super::verdicts::{self, CssStore, Judged};
use crate::compile::{CompileError, ErrorKind, Message, Outcome};
use crate::engines::route::map_in_parallel;
use crate::places::{NodeSources, Statements};
use crate::report::Places;
use crate::results::{Assertion, AssertionKind, Results, Test};

const OTHER_ISOLATED_TESTS: &str = "The file has other `it-isolated` tests when this one runs alone. \
    Their names, and whether they exist, must not depend on another test or on a random value.";
const OUTSIDE_THE_TEST: &str =
    "\nThe error came from outside the isolated test, in the compile in which no other test runs.";

/// An `it-isolated` test, as the main compile has it.
pub struct Placeholder {
    name: String,
    /// Its number among all tests, as our Sass library counts them.
    pub number: u32,
    /// Its position among the tests of the results, from 0.
    position: usize,
    /// Its position among the `it-isolated` tests of the file, from 1. Unlike its number, that stays
    /// the same when the other tests do not run.
    pub ordinal: u32,
}

impl Placeholder {
    /// Returns the placeholders in the `results` of a main compile.
    pub fn all_in(results: &Results) -> Vec<Self> {
        let mut placeholders = Vec::new();
        for (position, test) in results.tests().enumerate() {
            if !test.is_placeholder() {
                continue;
            }
            // A placeholder has exactly one dummy assertion, and our Sass library stores the ordinal as its id.
            let dummy_assertion = &test.assertions[0];
            if let (Some(number), Some(ordinal)) = (test.id, dummy_assertion.id) {
                // `number` counts all tests as they start, and `position` is the test's index in the results.
                placeholders.push(Self {
                    name: test.name.clone(),
                    number,
                    position,
                    ordinal,
                });
            }
        }
        placeholders
    }

    /// Returns the plan for the first compile that runs this test.
    pub fn plan(&self) -> Plan {
        Plan::to(format!("run isolated test {}", self.ordinal))
    }
}

/// Reduces `judged`, the results of a compile of one isolated test, to that test. Assertions outside any test are
/// dropped, since the main compile reports them.
///
/// Fails if the compile may have run the wrong test: if it did not run exactly one, or if its list of `it-isolated`
/// tests differs from that in `main_log`, the log of the main compile.
pub fn keep_only_isolated_test(
    judged: &mut Judged,
    main_log: &CompileLog,
) -> Result<(), FailedCompile> {
    for module in &mut judged.results.modules {
        if let Some(tests) = &mut module.tests {
            // Assertions outside any test are collected in a made-up test, which has no number.
            tests.retain(|test| test.id.is_some());
        }
    }
    let has_same_tests = judged.log.isolated_names == main_log.isolated_names;
    if !has_same_tests || judged.results.tests().count() != 1 {
        let error = CompileError::new(ErrorKind::Sass, OTHER_ISOLATED_TESTS);
        return Err(failed_compile(error));
    }
    Ok(())
}

/// What has come of running one isolated test.
pub struct IsolatedRun<'a> {
    /// The position of its placeholder among the tests of the file.
    position: usize,
    report: TestReport,
    /// The warnings and debug messages of the test that go to the user's logger.
    messages: Vec<Message>,
    /// `None` if an error outside the test has stopped its compiles.
    pub finished: Option<FinishedRun<'a>>,
}

/// All that coverage needs to run an isolated test again in the same way.
pub struct FinishedRun<'a> {
    pub compiler: Compiles<'a>,
    pub main: MainCompile,
    pub css: String,
    pub blocks: ReachedBlocks,
}

impl IsolatedRun<'_> {
    /// Merges this run into the report of the whole file. Its result replaces the test's placeholder in `modules`,
    /// and what the test has logged is appended to `messages`.
    pub fn add_to(self, modules: &mut [ModuleReport], messages: &mut Vec<Message>) {
        let mut tests = modules.iter_mut().flat_map(|module| &mut module.tests);
        if let Some(placeholder) = tests.nth(self.position) {
            placeholder.take_verdict_of(self.report);
        }
        messages.extend(self.messages);
    }
}

/// The first step of an isolated test's run: a compile that has reached the end of the file, or the one that stopped it.
type CompiledToEnd = Result<(Outcome, MainCompile), FailedCompile>;

/// Runs the isolated tests of one file.
pub struct IsolatedRunner<'a, 'main> {
    pub settings: &'main Settings,
    /// The compiles of the whole file.
    pub compiler: &'main Compiles<'a>,
    /// The log of its main compile.
    pub main_log: &'main CompileLog,
}

impl<'a> IsolatedRunner<'a, '_> {
    /// Runs the `it-isolated` test of each placeholder in `main_results`, and calls `on_failure` for each failed
    /// assertion.
    ///
    /// An error in the Sass fails only its own test. A time limit or a crash of the Sass compiler gives `Err`, which
    /// stops the whole file.
    pub fn run_all(
        &self,
        main_results: &Results,
        on_failure: FailureCallback,
    ) -> Result<Vec<IsolatedRun<'a>>, FailedCompile> {
        let placeholders = Placeholder::all_in(main_results);
        if placeholders.is_empty() {
            return Ok(Vec::new());
        }
        let compiled = map_in_parallel(self.compiler.request, &placeholders, |placeholder| {
            self.compile(placeholder)
        })?;

        let mut runs = Vec::new();
        for (placeholder, (compiler, compiled)) in placeholders.iter().zip(compiled) {
            let run = match self.judge(placeholder, compiler, compiled, on_failure) {
                Ok(run) => run,
                Err(failed) => {
                    self.report_error_as_test_failure(placeholder, failed, on_failure)?
                }
            };
            runs.push(run);
        }
        Ok(runs)
    }

    /// Compiles the file with only the isolated test of `placeholder`. Returns the compiler that it has used, and the
    /// result.
    ///
    /// An error in the Sass is returned inside that result, since it fails only this test. The outer `Err` is for a
    /// time limit or a crash, which stops the whole file.
    fn compile(
        &self,
        placeholder: &Placeholder,
    ) -> Result<(Compiles<'a>, CompiledToEnd), FailedCompile> {
        let compiler = self.compiler.for_isolated_test(placeholder.ordinal);
        let plan = Plan {
            describes_values: self.settings.describes_values,
            // Have a built-in Sass compiler warn of a mixin or a function that is defined inside a block.
            warns_of_nested_members: true,
            ..placeholder.plan()
        };
        // `compile_to_the_end` compiles again after each error in a test, until a compile reaches the end of the file.
        let mut failed = match compile_to_the_end(&compiler, plan, ErrorLimit::Unlimited) {
            Ok(compiled) => return Ok((compiler, Ok(compiled))),
            Err(failed) => failed,
        };
        let is_sass_error = failed.is_judged();
        if !is_sass_error {
            return Err(failed);
        }
        // So an error that is left came from outside the test, and the message says so.
        if let Some(error) = &mut failed.error {
            error.message += OUTSIDE_THE_TEST;
        }
        Ok((compiler, Err(failed)))
    }

    /// Judges the assertions of an isolated test, finds the lines of the failed ones, and builds its report.
    /// `compiler` and `compiled` are what [`Self::compile`] has returned for `placeholder`.
    fn judge(
        &self,
        placeholder: &Placeholder,
        compiler: Compiles<'a>,
        compiled: CompiledToEnd,
        on_failure: FailureCallback,
    ) -> Result<IsolatedRun<'a>, FailedCompile> {
        let (outcome, final_compile) = compiled?;
        let css = CssStore::default();
        let context_lines = self.settings.context_lines;
        let mut judged =
            verdicts::judge(outcome, &css, &compiler, &final_compile.plan, context_lines)?;
        keep_only_isolated_test(&mut judged, self.main_log)?;
        let Judged {
            mut results,
            mut log,
            blocks,
        } = judged;
        // If the test needed several compiles, a failure in an earlier one counts even if the final one passes.
        final_compile.keep_earlier_failures(&mut results)?;
        let sources = locate_failures(
            &results,
            css.main(),
            &mut log,
            &compiler,
            &final_compile.plan,
        )?;

        // `keep_only_isolated_test` has left exactly one test, in one of the modules.
        let tests_by_module = results.modules.into_iter().flat_map(|module| module.tests);
        let test = tests_by_module.flatten().next();
        let judged_test = JudgedTest {
            test: test.expect("the results were checked to hold one test"),
            log: &log,
            sources: &sources,
            test_errors: &final_compile.test_errors,
        };
        Ok(IsolatedRun {
            position: placeholder.position,
            report: self.report(placeholder, judged_test, on_failure),
            messages: log.into_messages_of_isolated_test(),
            // Coverage needs these to run the test again in the same way.
            finished: Some(FinishedRun {
                compiler,
                main: final_compile,
                css: css.main().to_owned(),
                blocks,
            }),
        })
    }

    /// Builds the report of an isolated test whose compile has `failed`, so that the test shows the error as its own
    /// failure.
    ///
    /// If the failure is a time limit or a crash rather than an error in the Sass, it is returned as `Err`, which
    /// stops the whole file.
    fn report_error_as_test_failure(
        &self,
        placeholder: &Placeholder,
        failed: FailedCompile,
        on_failure: FailureCallback,
    ) -> Result<IsolatedRun<'a>, FailedCompile> {
        let is_sass_error = failed.is_judged();
        let error = match &failed.error {
            Some(error) if is_sass_error => error.clone(),
            _ => return Err(failed),
        };
        let messages = Vec::new();
        let test_errors = BTreeMap::from([(placeholder.number, TestError { error, messages })]);
        // Our Sass library reports a test that has raised an error as one assertion of this kind. The reporter then
        // looks the error up in `test_errors`, by the assertion's id.
        let error_marker = Assertion {
            kind: Some(AssertionKind::UnexpectedError),
            id: Some(placeholder.number),
            ..Assertion::default()
        };
        let judged_test = JudgedTest {
            test: Test {
                name: placeholder.name.clone(),
                id: Some(placeholder.number),
                assertions: vec![error_marker],
            },
            log: &CompileLog::default(),
            sources: &NodeSources::default(),
            test_errors: &test_errors,
        };
        Ok(IsolatedRun {
            position: placeholder.position,
            report: self.report(placeholder, judged_test, on_failure),
            messages: Vec::new(),
            // No compile has reached the end of the file, so coverage has nothing to run again.
            finished: None,
        })
    }

    /// Builds the report of an isolated test whose assertions have been judged, and calls `on_failure` for each
    /// failed one.
    fn report(
        &self,
        placeholder: &Placeholder,
        judged_test: JudgedTest,
        on_failure: FailureCallback,
    ) -> TestReport {
        // The reporter needs the loaded stylesheets, to show the file and the line of each failure.
        let loaded = self.compiler.loaded();
        let places = Places::new(self.compiler.request, &loaded);
        let reporter = Reporter {
            settings: self.settings,
            statements: &Statements::new(&places),
            log: judged_test.log,
            sources: judged_test.sources,
            test_errors: judged_test.test_errors,
        };
        reporter.report_single_test(judged_test.test, placeholder.position, on_failure)
    }
}

/// An isolated test whose assertions have their verdicts, with what its compiles show of the failed ones.
struct JudgedTest<'a> {
    test: Test<'a>,
    log: &'a CompileLog,
    sources: &'a NodeSources,
    test_errors: &'a BTreeMap<u32, TestError>,
}

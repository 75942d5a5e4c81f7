//! Runs each `it-isolated` test of a file in compiles in which no other test runs.
//!
//! In the main compile such a test is a *placeholder*: its body is left out, and it counts as failed.
//! For each placeholder we then run the file as if it had only that test, by the same steps as any
//! file, and the test's report takes the placeholder's place.

use std::collections::BTreeMap;

use super::Settings;
use super::blocks::Blocks;
use super::compiles::{Compiles, FileError, file_error};
use super::error_search::TestError;
use super::isolation::{ErrorLimit, MainCompile, compile_to_the_end};
use super::locate::locate_failures;
use super::log::CompileLog;
use super::plan::Plan;
use super::test_report::{Inspect, ModuleReport, Reporter, TestReport};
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
            // Our Sass library writes the ordinal where an assertion has its number.
            if test.is_placeholder()
                && let (Some(number), Some(ordinal)) = (test.id, test.assertions[0].id)
            {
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

/// Drops the assertions outside the test from `judged`, a compile that was to run one isolated test.
/// The main compile reports those. It fails unless the compile has run the very test that was meant.
///
/// `main_log` is the log of the main compile.
pub fn keep_only_isolated_test(
    judged: &mut Judged,
    main_log: &CompileLog,
) -> Result<(), FileError> {
    for module in &mut judged.results.modules {
        if let Some(tests) = &mut module.tests {
            // The tests that we make up for assertions outside any test have no number.
            tests.retain(|test| test.id.is_some());
        }
    }
    let has_same_tests = judged.log.isolated_names == main_log.isolated_names;
    if !has_same_tests || judged.results.tests().count() != 1 {
        let error = CompileError::new(ErrorKind::Sass, OTHER_ISOLATED_TESTS);
        return Err(file_error(error));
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
    pub compiles: Compiles<'a>,
    pub main: MainCompile,
    pub css: String,
    pub blocks: Blocks,
}

impl IsolatedRun<'_> {
    /// Gives the test's placeholder in `modules` its verdict, and adds what the test has logged to `messages`.
    pub fn add_to(self, modules: &mut [ModuleReport], messages: &mut Vec<Message>) {
        let mut tests = modules.iter_mut().flat_map(|module| &mut module.tests);
        if let Some(placeholder) = tests.nth(self.position) {
            placeholder.take_verdict_of(self.report);
        }
        messages.extend(self.messages);
    }
}

/// The first step of an isolated test's run: a compile that has reached the end of the file, or the one that stopped it.
type CompiledToEnd = Result<(Outcome, MainCompile), FileError>;

/// Runs the isolated tests of one file.
pub struct IsolatedRunner<'a, 'main> {
    pub settings: &'main Settings,
    /// The compiles of the whole file.
    pub compiles: &'main Compiles<'a>,
    /// The log of its main compile.
    pub main_log: &'main CompileLog,
}

impl<'a> IsolatedRunner<'a, '_> {
    /// Runs the test of each placeholder in `main_results`, and shows `inspect` each failed assertion.
    /// As with any test, a time limit or a crash of the engine stops the whole file.
    pub fn run_all(
        &self,
        main_results: &Results,
        inspect: Inspect,
    ) -> Result<Vec<IsolatedRun<'a>>, FileError> {
        let placeholders = Placeholder::all_in(main_results);
        if placeholders.is_empty() {
            return Ok(Vec::new());
        }
        let compiled = map_in_parallel(self.compiles.request, &placeholders, |placeholder| {
            self.compile(placeholder)
        })?;

        let mut runs = Vec::new();
        for (placeholder, (compiles, compiled)) in placeholders.iter().zip(compiled) {
            let run = match self.judge(placeholder, compiles, compiled, inspect) {
                Ok(run) => run,
                Err(failed) => self.fail_by_error(placeholder, failed, inspect)?,
            };
            runs.push(run);
        }
        Ok(runs)
    }

    /// Compiles the file with one isolated test. An error in the Sass is part of the result, and any other failure is `Err`.
    fn compile(
        &self,
        placeholder: &Placeholder,
    ) -> Result<(Compiles<'a>, CompiledToEnd), FileError> {
        let compiles = self.compiles.of_isolated_test(placeholder.ordinal);
        let plan = Plan {
            describes_values: self.settings.describes_values,
            warns_of_nested_members: true,
            ..placeholder.plan()
        };
        match compile_to_the_end(&compiles, plan, ErrorLimit::Unlimited) {
            Err(failed) if !failed.is_judged() => Err(failed),
            Err(mut failed) => {
                if let Some(error) = &mut failed.error {
                    error.message += OUTSIDE_THE_TEST;
                }
                Ok((compiles, Err(failed)))
            }
            compiled => Ok((compiles, compiled)),
        }
    }

    /// Judges the assertions of an isolated test, finds the lines of the failed ones, and writes its report.
    fn judge(
        &self,
        placeholder: &Placeholder,
        compiles: Compiles<'a>,
        compiled: CompiledToEnd,
        inspect: Inspect,
    ) -> Result<IsolatedRun<'a>, FileError> {
        let (outcome, main) = compiled?;
        let css = CssStore::default();
        let context_lines = self.settings.context_lines;
        let mut judged = verdicts::judge(outcome, &css, &compiles, &main.plan, context_lines)?;
        keep_only_isolated_test(&mut judged, self.main_log)?;
        let Judged {
            mut results,
            mut log,
            blocks,
        } = judged;
        main.keep_earlier_failures(&mut results)?;
        let sources = locate_failures(&results, css.main(), &mut log, &compiles, &main.plan)?;

        let mut tests = results.modules.into_iter().flat_map(|module| module.tests);
        let test = tests.find_map(|mut in_module| in_module.pop());
        let evidence = Evidence {
            test: test.expect("the results were checked to hold one test"),
            log: &log,
            sources: &sources,
            test_errors: &main.test_errors,
        };
        Ok(IsolatedRun {
            position: placeholder.position,
            report: self.report(placeholder, evidence, inspect),
            messages: log.into_messages_of_isolated_test(),
            finished: Some(FinishedRun {
                compiles,
                main,
                css: css.main().to_owned(),
                blocks,
            }),
        })
    }

    /// Reports an isolated test as one that has raised an error, since `failed` has left it without results.
    /// If the Sass is not at fault, it returns `failed`, which then stops the whole file.
    fn fail_by_error(
        &self,
        placeholder: &Placeholder,
        failed: FileError,
        inspect: Inspect,
    ) -> Result<IsolatedRun<'a>, FileError> {
        let error = match &failed.error {
            Some(error) if failed.is_judged() => error.clone(),
            _ => return Err(failed),
        };
        let messages = Vec::new();
        let test_errors = BTreeMap::from([(placeholder.number, TestError { error, messages })]);
        let stands_for_error = Assertion {
            kind: Some(AssertionKind::UnexpectedError),
            id: Some(placeholder.number),
            ..Assertion::default()
        };
        let evidence = Evidence {
            test: Test {
                name: placeholder.name.clone(),
                id: Some(placeholder.number),
                assertions: vec![stands_for_error],
            },
            log: &CompileLog::default(),
            sources: &NodeSources::default(),
            test_errors: &test_errors,
        };
        Ok(IsolatedRun {
            position: placeholder.position,
            report: self.report(placeholder, evidence, inspect),
            messages: Vec::new(),
            finished: None,
        })
    }

    /// Returns the report of an isolated test, and shows `inspect` each of its failed assertions.
    fn report(
        &self,
        placeholder: &Placeholder,
        evidence: Evidence,
        inspect: Inspect,
    ) -> TestReport {
        let loaded = self.compiles.loaded();
        let places = Places::new(self.compiles.request, &loaded);
        let reporter = Reporter {
            settings: self.settings,
            statements: &Statements::new(&places),
            log: evidence.log,
            sources: evidence.sources,
            test_errors: evidence.test_errors,
        };
        reporter.report_single_test(evidence.test, placeholder.position, inspect)
    }
}

/// An isolated test whose assertions have their verdicts, with what its compiles show of the failed ones.
struct Evidence<'a> {
    test: Test<'a>,
    log: &'a CompileLog,
    sources: &'a NodeSources,
    test_errors: &'a BTreeMap<u32, TestError>,
}

//! Asks only whether a file is red. It stops at the first failure, and explains nothing.

use std::collections::{BTreeMap, BTreeSet};

use super::counting::{check_css, counts, why_not};
use super::passes::{Passes, Stop};
use super::plan::{Choice, Plan};
use super::signals::{OpenTests, Signal, Signals, has_nested_tests, signals, started_tests};
use super::{Settings, error_blocks, hoisted_imports, warning_blocks};
use crate::compile::{CompileError, ErrorKind, Outcome, Request, SIGNAL_PREFIX};
use crate::coverage::{Counting, Probed};
use crate::engines::route::{Caller, Compile, abilities};
use crate::results::{self, Results, Status, Test};

pub struct Failure {
    /// The number of the test at fault, if it is one.
    pub test: Option<u32>,
    /// `None` for a failed assertion.
    pub error: Option<CompileError>,
}

impl From<Stop> for Failure {
    fn from(outcome: Stop) -> Self {
        let test = started_tests(&outcome).next_back();
        Self { test, error: outcome.error.filter(|error| !error.message.contains(SIGNAL_PREFIX)) }
    }
}

/// What there is to know of a file that passes.
pub struct Survey {
    /// Each test's full name, by its number.
    pub tests: BTreeMap<u32, String>,
    pub loaded: Vec<String>,
    css: String,
    error_blocks: Vec<u32>,
}

pub fn first_failure(
    request: &Request,
    compile: &Compile,
    choice: Choice,
    caller: &dyn Caller,
) -> Option<Failure> {
    let request = request.quiet();
    let passes = Passes::new(&request, compile);
    if request.is_plain_way { failure_of_whole_run(&passes, caller) } else { judge(&passes, choice).err() }
}

fn failure_of_whole_run(passes: &Passes, caller: &dyn Caller) -> Option<Failure> {
    match super::judge_suite(&Settings::default(), None, passes, caller) {
        Err(stop) => Some(stop.into()),
        Ok(report) => {
            let is_red = report.modules.iter().flat_map(|it| &it.tests).any(|it| it.status == Status::Fail);
            (is_red || report.is_empty()).then_some(Failure { test: None, error: None })
        }
    }
}

pub fn survey(request: &Request, compile: &Compile) -> Result<Survey, String> {
    judge(&Passes::new(&request.quiet(), compile), Choice::default())
        .map_err(|failure| failure.error.map_or("A test failed.".to_owned(), |error| error.message))
}

/// Runs no test, and gives each stub with the number that it took.
pub fn stubs(request: &Request, compile: &Compile) -> Vec<(usize, u32)> {
    let plan = Plan { choice: Choice { tests: vec![0], ..Choice::default() }, ..Plan::default() };
    let outcome = Passes::new(&request.quiet(), compile).compile_again(&plan).unwrap_or_default();
    let stub = |signal| if let Signal::Stub(stub, test) = signal { Some((stub, test)) } else { None };
    signals(&outcome).filter_map(stub).collect()
}

/// Whether the tests have other numbers than those that the stubs were written for.
pub fn has_misplaced_stubs(outcome: &Outcome) -> bool {
    let is_misplaced = |error: &CompileError| error.message.contains(&format!("{SIGNAL_PREFIX}misplaced"));
    has_nested_tests(outcome)
        || outcome.error.as_ref().is_some_and(is_misplaced)
        || outcome.blocks.iter().any(|(_, block)| has_misplaced_stubs(block))
}

fn judge(passes: &Passes, choice: Choice) -> Result<Survey, Failure> {
    let abilities = abilities(passes.request);
    let plan = Plan {
        signals_ends: choice.is_watched,
        choice,
        is_main: true,
        bails: true,
        forks: abilities.forks,
        ..Plan::default()
    };
    let outcome = passes.compile_again(&plan)?;
    // A mutant may bring tests inside a test, and those take the numbers of the chosen ones.
    if !plan.choice.is_all() && has_nested_tests(&outcome) {
        return judge(passes, Choice::default());
    }
    let Outcome { css, messages, mut blocks, .. } = outcome;
    let read = |css| results::read(css).map_err(|error| fault(ErrorKind::Crash, &error.found));
    let (replay, wrapped_css) = (plan.replay(), std::cell::OnceCell::new());
    let mut results = read(&css)?;
    if results.has_import {
        let wrapped = passes.compile_again(&Plan { keeps_imports: true, ..replay.clone() })?.css;
        hoisted_imports::restore(&mut results, read(wrapped_css.get_or_init(|| wrapped))?);
    }
    crate::judge::judge(&mut results);
    let mut signals = Signals::split(messages);
    results
        .assertions_mut()
        .for_each(|it| warning_blocks::judge(it, &mut signals, abilities.repeats_warnings));

    let is_red = |test: &&Test| {
        test.status() == Status::Fail && test.assertions.iter().any(|it| !it.passed && !it.is("assert-error"))
    };
    if let Some(test) = results.tests().find(is_red) {
        return Err(Failure { test: test.id, error: None });
    }
    let mut error_blocks = Vec::new();
    for test in results.tests_mut() {
        for assertion in test.assertions.iter_mut().filter(|it| it.is("assert-error")) {
            error_blocks.extend(assertion.id);
            let forked = blocks.extract_if(.., |(id, _)| Some(*id) == assertion.id).collect();
            error_blocks::judge(vec![&mut *assertion], forked, passes, &replay, Default::default())?;
            if !assertion.passed {
                return Err(Failure { test: test.id, error: None });
            }
        }
    }
    if results.tests().next().is_none() {
        return Err(fault(ErrorKind::Empty, "It has no tests."));
    }
    Ok(Survey { tests: full_names(&results), loaded: passes.loaded(), css: css.clone(), error_blocks })
}

fn fault(kind: ErrorKind, message: &str) -> Failure {
    Failure { test: None, error: Some(CompileError::new(kind, message)) }
}

fn full_names(results: &Results) -> BTreeMap<u32, String> {
    let (mut paths, mut names) = (Vec::<String>::new(), BTreeMap::new());
    for module in &results.modules {
        let path = format!("{}{} > ", module.parent.map_or("", |parent| &paths[parent]), module.name);
        names.extend(
            module.tests.iter().flatten().filter_map(|test| Some((test.id?, format!("{path}{}", test.name)))),
        );
        paths.push(path);
    }
    names
}

#[derive(Default)]
pub struct Reached {
    /// The numbers of the tests that run each probe. Zero stands for the code outside them.
    pub tests_by_probe: BTreeMap<usize, BTreeSet<u32>>,
    pub has_nested_tests: bool,
}

impl Survey {
    pub fn reached(
        &self,
        probed: &Probed,
        request: &Request,
        caller: &dyn Caller,
    ) -> Result<Reached, String> {
        let compile = |request: &Request| probed.compile(request, Counting::Reach, caller);
        let request = request.quiet();
        let passes = Passes::new(&request, &compile);
        let plan = Plan { is_main: true, signals_ends: true, ..Plan::default() };
        let mut reached = Reached::default();
        let mut count = || -> Result<(), Stop> {
            let main = passes.compile_again(&plan)?;
            check_css(&self.css, &main.css, &request, &self.loaded, || self.css.clone())?;
            reached.add(&main);
            for &id in &self.error_blocks {
                reached.add(&passes.compile(&Plan { block: Some(id), ..plan.clone() })?);
            }
            Ok(())
        };
        count().map_err(|stop| why_not(&stop)).map(|()| reached)
    }
}

impl Reached {
    fn add(&mut self, outcome: &Outcome) {
        let mut open = OpenTests::default();
        self.has_nested_tests |= has_nested_tests(outcome);
        for signal in signals(outcome) {
            open.follow(signal);
            for (probe, _) in counts([signal].into_iter()) {
                self.tests_by_probe.entry(probe).or_default().insert(open.innermost().unwrap_or(0));
            }
        }
    }
}

//! For mutants: asks only whether a file is red, and which of its tests run each statement.

use std::collections::{BTreeMap, BTreeSet};

use super::blocks::{forks_at_once, run_blocks};
use super::compiles::{Compiles, Stop};
use super::counting::{check_css, why_not};
use super::plan::{Plan, Selection};
use super::signals::{BlockIdentity, OpenTests, has_nested_tests, signals, started_tests};
use super::verdicts::{self, Css, Judged};
use super::{Settings, stop};
use crate::compile::{CompileError, ErrorKind, Request, SIGNAL_PREFIX, Shortcut};
use crate::coverage::{Counting, Probed};
use crate::engines::route::Caller;
use crate::results::{AssertionKind, Results, Status};

pub struct FirstFailure {
    /// The number of the test at fault, if it is one.
    pub test: Option<u32>,
    /// `None` for a failed assertion.
    pub error: Option<CompileError>,
}

impl From<Stop> for FirstFailure {
    fn from(outcome: Stop) -> Self {
        let test = started_tests(&outcome).next_back();
        Self {
            test,
            error: outcome
                .error
                .filter(|error| !error.message.contains(SIGNAL_PREFIX)),
        }
    }
}

/// What there is to know of a file that passes.
pub struct Survey {
    /// Each test's full name, by its number.
    pub tests: BTreeMap<u32, String>,
    css: String,
    blocks: BTreeMap<u32, BlockIdentity>,
}

/// Of the tests that `plan` selects. It explains nothing.
pub fn first_failure(passes: &Compiles, plan: Plan, caller: &dyn Caller) -> Option<FirstFailure> {
    if !passes.request.is_plain_way() {
        return judge(passes, plan).err();
    }
    match super::judge_suite(&Settings::default(), None, passes, caller, &mut |_| false) {
        Err(stop) => Some(stop.into()),
        Ok(report) => {
            let is_red = report
                .modules
                .iter()
                .flat_map(|it| &it.tests)
                .any(|it| it.status == Status::Fail);
            (is_red || report.is_empty()).then_some(FirstFailure {
                test: None,
                error: None,
            })
        }
    }
}

pub fn survey(passes: &Compiles) -> Result<Survey, String> {
    let why = |failure: FirstFailure| {
        failure
            .error
            .map_or("A test failed.".to_owned(), |error| error.message)
    };
    judge(passes, Plan::to("run the tests from copies")).map_err(why)
}

fn judge(passes: &Compiles, plan: Plan) -> Result<Survey, FirstFailure> {
    let (request, css) = (passes.request, Css::default());
    let plan = Plan {
        is_main: true,
        bails: request.allows(Shortcut::Bail),
        forks: forks_at_once(request),
        ..plan
    };
    let outcome = passes.compile_again(&plan)?;
    // A mutant may bring tests inside a test, and those take the numbers of the chosen ones.
    if !plan.selection.is_all() && has_nested_tests(&outcome) {
        return judge(
            passes,
            Plan {
                selection: Selection::default(),
                shortcut: None,
                ..plan
            },
        );
    }
    let Judged {
        results, blocks, ..
    } = verdicts::judge(outcome, &css, passes, &plan, 0)?;
    let judged = results
        .tests()
        .find(|test| test.is_red(|it| !it.is(AssertionKind::RaisesError) || it.output.is_some()));
    if let Some(test) =
        judged.or_else(|| results.tests().find(|test| test.status() == Status::Fail))
    {
        return Err(FirstFailure {
            test: test.id,
            error: None,
        });
    }
    if results.tests().next().is_none() {
        return Err(stop(CompileError::new(ErrorKind::Empty, "It has no tests.")).into());
    }
    Ok(Survey {
        tests: full_names(&results),
        css: css.main.get().cloned().unwrap_or_default(),
        blocks,
    })
}

fn full_names(results: &Results) -> BTreeMap<u32, String> {
    let (mut paths, mut names) = (Vec::<String>::new(), BTreeMap::new());
    for module in &results.modules {
        let path = format!(
            "{}{} > ",
            module.parent.map_or("", |parent| &paths[parent]),
            module.name
        );
        names.extend(
            module
                .tests
                .iter()
                .flatten()
                .filter_map(|test| Some((test.id?, format!("{path}{}", test.name)))),
        );
        paths.push(path);
    }
    names
}

impl Survey {
    /// The numbers of the tests that run each probe. Zero stands for the code outside them.
    pub fn tests_by_probe(
        &self,
        probed: &Probed,
        passes: &Compiles,
        caller: &dyn Caller,
    ) -> Result<BTreeMap<usize, BTreeSet<u32>>, String> {
        let compile = |request: &Request| probed.compile(request, Counting::Reach, caller);
        let (passes, mut tests) = (
            passes.through(passes.request, &compile),
            BTreeMap::<_, BTreeSet<_>>::new(),
        );
        let plan = Plan {
            is_main: true,
            signals_ends: true,
            ..Plan::to("learn what each test reaches")
        };
        let mut add = |probe, test| tests.entry(probe).or_default().extend([test]);
        let mut count = || -> Result<(), Stop> {
            let (main, mut open) = (passes.compile_again(&plan)?, OpenTests::default());
            check_css(
                &self.css,
                &main.css,
                passes.request,
                &passes.loaded(),
                || self.css.clone(),
            )?;
            for signal in signals(&main) {
                open.follow(signal);
                signal
                    .counts()
                    .for_each(|(probe, _)| add(probe, open.innermost().unwrap_or(0)));
            }
            for (id, run) in run_blocks(&self.blocks, None, &passes, &plan, |_, run| Ok(run))? {
                let test = self.blocks.get(&id).map_or(0, |it| it.test);
                run.counts
                    .into_iter()
                    .for_each(|(probe, _)| add(probe, test));
            }
            Ok(())
        };
        count().map_err(|stop| why_not(&stop)).map(|()| tests)
    }
}

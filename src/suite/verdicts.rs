//! From a compile that has reached the file's end to a verdict for each assertion.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use super::blocks::{blocks_in, run_blocks};
use super::compiles::{Compiles, Stop};
use super::plan::Plan;
use super::signals::{BlockIdentity, Signals};
use super::{error_blocks, hoisted_imports, stop, warning_blocks};
use crate::compile::{CompileError, ErrorKind, Outcome};
use crate::engines::route::abilities;
use crate::report::syntax_error_message;
use crate::results::{self, Assertion, AssertionKind, Results};

const TWO_LIBRARIES: &str = "The sass-true-rs library was loaded twice, under two paths, so errors \
    and warnings cannot be matched to their tests. Load it as `true` in every file.";

/// What the results borrow.
#[derive(Default)]
pub struct Css {
    pub main: OnceCell<String>,
    with_imports: OnceCell<String>,
}

pub struct Judged<'css> {
    pub results: Results<'css>,
    pub signals: Signals,
    pub blocks: BTreeMap<u32, BlockIdentity>,
}

/// If the `plan` that gave `outcome` bails, the `assert-error` blocks after a failure stay without an `output`.
pub fn judge<'css>(
    outcome: Outcome,
    css: &'css Css,
    passes: &Compiles,
    plan: &Plan,
    context_lines: usize,
) -> Result<Judged<'css>, Stop> {
    let crash = |message: &str| stop(CompileError::new(ErrorKind::Crash, message));
    let read = |css| {
        results::read(css).map_err(|error| crash(&syntax_error_message(css, &error, context_lines)))
    };
    let (blocks, mut signals) = (blocks_in(&outcome), Signals::split(outcome.messages));
    let mut results = read(css.main.get_or_init(|| outcome.css))?;
    if signals.has_two_libraries() {
        if results
            .assertions_mut()
            .any(|it| it.is(AssertionKind::UnexpectedError) || it.watches_a_block())
        {
            return Err(crash(TWO_LIBRARIES));
        }
        [
            &mut signals.traces,
            &mut signals.test_traces,
            &mut signals.module_traces,
        ]
        .into_iter()
        .for_each(|it| it.clear());
    } else if results.has_import {
        let wrapped = passes.compile_again(&Plan {
            keeps_imports: true,
            ..plan.again_to("find CSS imports")
        })?;
        hoisted_imports::restore(
            &mut results,
            read(css.with_imports.get_or_init(|| wrapped.css))?,
        );
    }
    crate::judge::judge(&mut results);
    let repeats_warnings = abilities(passes.request).repeats_warnings;
    results
        .assertions_mut()
        .for_each(|it| warning_blocks::judge(it, &mut signals, repeats_warnings));

    if !(plan.bails
        && results
            .tests()
            .any(|test| test.is_red(|it: &Assertion| !it.is(AssertionKind::RaisesError))))
    {
        let own_error = |id, run| error_blocks::with_own_error(id, run, passes, plan);
        let mut runs = run_blocks(
            &blocks,
            plan.forks.then_some(outcome.blocks),
            passes,
            plan,
            own_error,
        )?;
        for assertion in results
            .assertions_mut()
            .filter(|it| it.is(AssertionKind::RaisesError))
        {
            assertion
                .id
                .and_then(|id| runs.remove(&id))
                .into_iter()
                .for_each(|run| error_blocks::record(assertion, run));
        }
    }
    Ok(Judged {
        results,
        signals,
        blocks,
    })
}

//! Finds the lines of the assertions that only the runner could see fail.
//!
//! A trace for every assertion would cost more than the whole compile. So the failed tests run again
//! by themselves where they can, and otherwise the whole file does.

use std::collections::HashMap;

use super::passes::{Passes, Stop};
use super::plan::Plan;
use super::signals::Signals;
use crate::compile::Shortcut;
use crate::engines::route::abilities;
use crate::results::{self, Assertion, CssClaim, Results, Test};

type Traces = HashMap<u32, String>;

/// Adds to the traces what `judged`, which was read from `css`, lacks.
pub fn locate(
    judged: &Results,
    css: &str,
    signals: &mut Signals,
    passes: &Passes,
    plan: &Plan,
) -> Result<(), Stop> {
    let is_unplaced = |assertion: &Assertion| {
        let is_judged_here =
            assertion.claim.is_some() || super::BLOCK_KINDS.iter().any(|kind| assertion.is(kind));
        !assertion.passed && is_judged_here && assertion.id.is_some()
    };
    let failed: Vec<_> =
        judged.tests().filter(|test| test.assertions.iter().any(is_unplaced)).map(|test| test.id).collect();
    if failed.is_empty() || !abilities(passes.request).traces_warnings || signals.has_two_libraries() {
        return Ok(());
    }
    let split = passes.may_split(Shortcut::Locate);
    let why = split.clone().err().unwrap_or_default();
    let plan = Plan { locates: true, ..plan.again_to(format!("find the lines of failures{why}")) };
    let traces = &mut signals.traces;
    if let Some(only) = failed.into_iter().collect::<Option<Vec<u32>>>().filter(|_| split.is_ok()) {
        // Without the tests before them they may even blow a limit, which is no fault of the file.
        let alone = passes.compile(&plan.clone().only(only.clone(), Shortcut::Locate)).unwrap_or_default();
        if let Some(found) = traces_of_twins(css, &alone.css, &only, Signals::split(alone.messages).traces) {
            traces.extend(found);
            return Ok(());
        }
    }
    for (id, trace) in Signals::split(passes.compile(&plan)?.messages).traces {
        traces.entry(id).or_insert(trace);
    }
    Ok(())
}

/// `traces` under the numbers that the assertions have in `css`, if each test of `ids` is the same in both.
fn traces_of_twins(css: &str, twin_css: &str, ids: &[u32], mut traces: Traces) -> Option<Traces> {
    let (results, twin_results) = (results::read(css).ok()?, results::read(twin_css).ok()?);
    let (tests, twins) = (by_id(&results), by_id(&twin_results));
    let mut found = Traces::new();
    for id in ids {
        let (test, twin) = (tests.get(id)?, twins.get(id)?);
        if test.name != twin.name
            || !test.assertions.iter().map(outline).eq(twin.assertions.iter().map(outline))
        {
            return None;
        }
        let pairs = test.assertions.iter().zip(&twin.assertions);
        found.extend(pairs.filter_map(|(assertion, twin)| Some((assertion.id?, traces.remove(&twin.id?)?))));
    }
    Some(found)
}

fn by_id<'a, 'css>(results: &'a Results<'css>) -> HashMap<u32, &'a Test<'css>> {
    results.tests().filter_map(|test| Some((test.id?, test))).collect()
}

fn outline<'a>(assertion: &'a Assertion) -> Vec<&'a str> {
    let claim = assertion.claim.iter();
    let blocks = claim.flat_map(|CssClaim { output, equals, contains, .. }| {
        [output].into_iter().chain(equals).chain(contains)
    });
    let fields = [&assertion.kind, &assertion.output, &assertion.expected].into_iter().flatten();
    fields
        .chain([&assertion.description])
        .map(String::as_str)
        .chain(blocks.flatten().map(|node| node.text))
        .collect()
}

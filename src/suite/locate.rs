//! Finds the Sass lines of the failed assertions that Rust has judged, and of the CSS in their blocks.
//!
//! A stack trace for every assertion, and a source map, would cost more than the whole compile. So the
//! main compile has neither, and the failed tests are *rerun* with both: by themselves where that is
//! safe, and otherwise in the whole file.
//!
//! Our Sass library numbers tests and assertions as they run, so an assertion has another number in a rerun of fewer
//! tests. A *plan* tells the library what to do in one compile, and a *node* is one piece of scanned CSS.

use std::collections::HashMap;

use super::compiles::{Compiles, FileError, ShortcutRefused, purpose_with_refusal};
use super::log::CompileLog;
use super::plan::Plan;
use crate::compile::{Outcome, Shortcut};
use crate::css::Node;
use crate::engines::route::abilities;
use crate::places::{NodeSources, Origins};
use crate::results::{self, Assertion, Results, Test};

/// Identifies a test in both the main compile and the rerun.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum TestKey {
    /// The number that our Sass library has given it.
    Number(u32),
    /// Its position in the file. True's own library gives no numbers.
    Position(usize),
}

/// Adds to `log` the stack traces of the failed assertions in `judged`, and returns where their CSS was written.
/// `css` is the CSS that `judged` was read from, and `main_plan` the plan of that compile.
pub fn locate_failures(
    judged: &Results,
    css: &str,
    log: &mut CompileLog,
    compiles: &Compiles,
    main_plan: &Plan,
) -> Result<NodeSources, FileError> {
    let failed_tests = tests_that_need_lines(judged);
    // Traces come with warnings, and are filed under an assertion's number. Two copies of the library would each
    // count for themselves, so their numbers would clash.
    let can_get_traces = abilities(compiles.request).traces_warnings && !log.has_two_libraries();
    if failed_tests.is_empty() || !can_get_traces {
        return Ok(NodeSources::default());
    }

    let why_not_alone = compiles.check_independence(Shortcut::Locate).err();
    let plan = plan_with_traces(main_plan, why_not_alone.as_ref());
    // Judging has changed the assertions in `judged`, so they would not equal those of the rerun.
    let unjudged = results::read(css).unwrap_or_default();

    let may_rerun_alone = why_not_alone.is_none();
    if may_rerun_alone && let Some(rerun) = rerun_alone(&failed_tests, &unjudged, compiles, &plan) {
        return Ok(rerun.add_renumbered_traces_to(log));
    }
    // In a rerun of the whole file, each assertion keeps its number.
    let rerun = Rerun::read(compiles.compile(&plan)?, &unjudged, &failed_tests);
    log.traces.assertions.extend(rerun.traces);
    Ok(rerun.sources)
}

/// Returns a plan that runs the tests of `main_plan` with a stack trace for each assertion.
/// `why_not_alone` is any reason why the failed tests cannot run by themselves, for the debugging output.
fn plan_with_traces(main_plan: &Plan, why_not_alone: Option<&ShortcutRefused>) -> Plan {
    let purpose = purpose_with_refusal("find the lines of failures".to_owned(), why_not_alone);
    Plan {
        traces_assertions: true,
        ..main_plan.same_tests_to(purpose)
    }
}

/// Returns the tests that fail by an assertion which Rust has judged. A failed value assertion has its trace already.
fn tests_that_need_lines(judged: &Results) -> Vec<TestKey> {
    // Rust judges comparisons of CSS, which have a `claim`, and the assertions about a block's errors or warnings.
    let is_judged_by_rust =
        |assertion: &Assertion| assertion.claim.is_some() || assertion.watches_a_block();
    keyed_tests(judged)
        .filter(|(_, test)| test.is_red(is_judged_by_rust))
        .map(|(key, _)| key)
        .collect()
}

/// Reruns the failed tests without the others. Returns `None` unless each does just what it did in `main_results`.
fn rerun_alone(
    failed_tests: &[TestKey],
    main_results: &Results,
    compiles: &Compiles,
    plan: &Plan,
) -> Option<Rerun> {
    let mut numbers = Vec::new();
    for key in failed_tests {
        match key {
            TestKey::Number(number) => numbers.push(*number),
            TestKey::Position(_) => return None,
        }
    }
    let plan = plan.clone().only(numbers, Shortcut::Locate);
    // Without the tests before them, they may even hit a limit, which is no fault of the file.
    let outcome = compiles.compile(&plan).ok()?;
    let rerun = Rerun::read(outcome, main_results, failed_tests);
    let all_did_the_same = rerun.matched_test_count == failed_tests.len();
    all_did_the_same.then_some(rerun)
}

/// What a rerun shows of the failed tests.
#[derive(Default)]
struct Rerun {
    /// The stack trace of each assertion, by its number in the rerun.
    traces: HashMap<u32, String>,
    /// The number that each assertion has in the rerun, by its number in the main compile.
    rerun_numbers: HashMap<u32, u32>,
    sources: NodeSources,
    /// How many of the failed tests have done the same in both compiles.
    matched_test_count: usize,
}

impl Rerun {
    /// Reads the `outcome` of a rerun, and pairs the `failed_tests` in it with those in `main_results`.
    fn read(outcome: Outcome, main_results: &Results, failed_tests: &[TestKey]) -> Self {
        let rerun_results = results::read(&outcome.css).unwrap_or_default();
        let main_tests: HashMap<TestKey, &Test> = keyed_tests(main_results).collect();
        let rerun_tests: HashMap<TestKey, &Test> = keyed_tests(&rerun_results).collect();

        let mut rerun = Self::default();
        for key in failed_tests {
            if let (Some(in_main), Some(in_rerun)) = (main_tests.get(key), rerun_tests.get(key))
                && is_same_test(in_main, in_rerun)
            {
                rerun.pair_assertions(in_main, in_rerun);
            }
        }
        rerun.traces = CompileLog::read(outcome.messages).traces.assertions;
        rerun.sources.origins = Origins::of(&outcome.css, outcome.source_map.as_deref());
        rerun
    }

    /// Notes which assertion and which node of CSS in the rerun of a test stands for each in its main run.
    fn pair_assertions(&mut self, in_main: &Test, in_rerun: &Test) {
        self.matched_test_count += 1;
        for (main, rerun) in in_main.assertions.iter().zip(&in_rerun.assertions) {
            if let (Some(main_number), Some(rerun_number)) = (main.id, rerun.id) {
                self.rerun_numbers.insert(main_number, rerun_number);
            }
            for (main_node, rerun_node) in css_nodes(main).zip(css_nodes(rerun)) {
                let offsets = &mut self.sources.offsets;
                offsets.insert(main_node.offset, rerun_node.offset);
            }
        }
    }

    /// Adds each trace to `log`, under the number that its assertion has in the main compile.
    /// Returns where the CSS of the failed tests was written.
    fn add_renumbered_traces_to(mut self, log: &mut CompileLog) -> NodeSources {
        for (main_number, rerun_number) in self.rerun_numbers {
            if let Some(trace) = self.traces.remove(&rerun_number) {
                log.traces.assertions.insert(main_number, trace);
            }
        }
        self.sources
    }
}

/// Returns each test in `results` with its key.
fn keyed_tests<'a, 'css>(
    results: &'a Results<'css>,
) -> impl Iterator<Item = (TestKey, &'a Test<'css>)> {
    results.tests().enumerate().map(|(position, test)| {
        let key = test.id.map_or(TestKey::Position(position), TestKey::Number);
        (key, test)
    })
}

/// Returns whether two runs of a test have the same name and the same assertions.
fn is_same_test(one: &Test, other: &Test) -> bool {
    let mut pairs = one.assertions.iter().zip(&other.assertions);
    one.name == other.name
        && one.assertions.len() == other.assertions.len()
        && pairs.all(|(one, other)| is_same_assertion(one, other))
}

/// Returns whether two runs of an assertion have the same kind, description, values and CSS.
fn is_same_assertion(one: &Assertion, other: &Assertion) -> bool {
    let one_css = css_nodes(one).map(|node| node.text);
    let other_css = css_nodes(other).map(|node| node.text);
    one.kind == other.kind
        && one.description == other.description
        && one.output == other.output
        && one.expected == other.expected
        && one_css.eq(other_css)
}

/// Returns all the CSS in an `assert`: that of its `output`, and then that of its `expect` or of each `contains`
/// and `not-contains`. Any other kind of assertion has none.
fn css_nodes<'a, 'css>(assertion: &'a Assertion<'css>) -> impl Iterator<Item = &'a Node<'css>> {
    assertion.claim.iter().flat_map(|claim| {
        let expected = claim.equals.iter().chain(&claim.contains).flatten();
        let forbidden = claim.not_contains.iter().flatten();
        claim.output.iter().chain(expected).chain(forbidden)
    })
}

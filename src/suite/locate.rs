//! Finds the Sass lines of failed assertions about CSS, errors or warnings, and the lines that wrote their CSS.
//!
//! That takes a stack trace for each assertion and a source map, which would cost more than the whole compile. So the
//! *main compile*, which runs the tests, has neither. Only the failed tests are *rerun* with both: by themselves
//! where that is safe, and otherwise in the whole file.
//!
//! Our Sass test library numbers tests and assertions as they run, so an assertion has another number in a rerun of
//! fewer tests. A [`Plan`] tells the library what to do in one compile. A *node* is one piece of parsed CSS, and an
//! assertion's `claim` holds the nodes of its `output`, `expect` and `contains` blocks.

use std::collections::HashMap;

use super::compiles::{Compiles, FailedCompile, ShortcutRefused, purpose_with_refusal};
use super::log::CompileLog;
use super::plan::Plan;
use crate::compile::{Outcome, Shortcut};
use crate::css::Node;
use crate::engines::route::abilities;
use crate::places::{NodeSources, Origins};
use crate::results::{self, Assertion, Results, Test};

/// Identifies a test in both the main compile and the rerun.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum TestIdentity {
    /// The number that our Sass library has given it.
    Number(u32),
    /// Its position in the file. True's own library gives no numbers.
    Position(usize),
}

/// Reruns the failed tests to locate their failures. Adds their assertions' stack traces to `log`, and returns a map
/// from their CSS to the Sass that wrote it.
///
/// `judged_results`, `css`, `log` and `main_plan` all belong to the main compile. The results are *judged*: the CSS
/// of each assertion has been compared with what it expects, so it is known which tests fail.
pub fn locate_failures(
    judged_results: &Results,
    css: &str,
    log: &mut CompileLog,
    compiler: &Compiles,
    main_plan: &Plan,
) -> Result<NodeSources, FailedCompile> {
    let failed_tests = tests_that_need_lines(judged_results);
    // A stack trace arrives as a warning that holds the assertion's number. That cannot work if the Sass compiler
    // gives warnings no trace, or if two copies of our library each number their own assertions.
    let can_get_traces =
        abilities(compiler.request).traces_warnings && !log.has_duplicate_library();
    if failed_tests.is_empty() || !can_get_traces {
        return Ok(NodeSources::default());
    }

    // The failed tests may run by themselves only if they cannot depend on the tests that are left out.
    let why_not_alone = compiler.check_independence(Shortcut::Locate).err();
    let plan = plan_with_traces(main_plan, why_not_alone.as_ref());
    // Judging changes the results, and the rerun is not judged. To compare the two, we parse the main CSS again.
    // It has been parsed once already, so this does not fail.
    let unjudged = results::read(css).unwrap_or_default();

    let may_rerun_alone = why_not_alone.is_none();
    if may_rerun_alone && let Some(rerun) = rerun_alone(&failed_tests, &unjudged, compiler, &plan) {
        return Ok(rerun.add_renumbered_traces_to(log));
    }
    // In a rerun of the whole file, each assertion keeps its number.
    let rerun = Rerun::read(compiler.compile(&plan)?, &unjudged, &failed_tests);
    log.traces.assertions.extend(rerun.traces);
    Ok(rerun.sources)
}

/// Returns a plan that runs the tests of `main_plan` with a stack trace for each assertion.
/// `why_not_alone` is any reason why the failed tests cannot run by themselves, for the debugging output.
fn plan_with_traces(main_plan: &Plan, why_not_alone: Option<&ShortcutRefused>) -> Plan {
    let debug_label = purpose_with_refusal("find the lines of failures".to_owned(), why_not_alone);
    Plan {
        traces_assertions: true,
        ..main_plan.with_same_tests(debug_label)
    }
}

/// Returns the failed tests that need a rerun: those with a failed assertion about CSS, an error or a warning.
/// A failed assertion about a value, such as `assert-equal`, has its stack trace already.
fn tests_that_need_lines(judged_results: &Results) -> Vec<TestIdentity> {
    let lacks_stack_trace = |assertion: &Assertion| {
        let compares_css = assertion.claim.is_some();
        let expects_error_or_warning = assertion.watches_a_block();
        compares_css || expects_error_or_warning
    };
    let mut failed_tests = Vec::new();
    for (identity, test) in tests_with_identities(judged_results) {
        if test.fails_by(lacks_stack_trace) {
            failed_tests.push(identity);
        }
    }
    failed_tests
}

/// Reruns `failed_tests` with `plan`, and without the file's other tests. Returns `None` if that is not possible, or
/// if any of them behaves differently than in `main_results`.
fn rerun_alone(
    failed_tests: &[TestIdentity],
    main_results: &Results,
    compiler: &Compiles,
    plan: &Plan,
) -> Option<Rerun> {
    let mut numbers = Vec::new();
    for identity in failed_tests {
        match identity {
            TestIdentity::Number(number) => numbers.push(*number),
            // A plan can select a test only by its number.
            TestIdentity::Position(_) => return None,
        }
    }
    let plan = plan.clone().selecting_only(numbers, Shortcut::Locate);
    // An error is not reported, since leaving out the other tests may have caused it.
    let outcome = compiler.compile(&plan).ok()?;
    let rerun = Rerun::read(outcome, main_results, failed_tests);
    let all_did_the_same = rerun.matched_test_count == failed_tests.len();
    if all_did_the_same { Some(rerun) } else { None }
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
    /// Reads the stack traces and the source map from the `outcome` of a rerun.
    ///
    /// It also looks up each of `failed_tests` in both compiles. If the test did the same in both, its assertions are
    /// paired up, so that the lines found in the rerun can be reported for the main compile.
    fn read(outcome: Outcome, main_results: &Results, failed_tests: &[TestIdentity]) -> Self {
        // If the rerun's CSS cannot be parsed, it counts as having no tests, and so nothing is paired.
        let rerun_results = results::read(&outcome.css).unwrap_or_default();
        let main_tests: HashMap<TestIdentity, &Test> =
            tests_with_identities(main_results).collect();
        let rerun_tests: HashMap<TestIdentity, &Test> =
            tests_with_identities(&rerun_results).collect();

        let mut rerun = Self::default();
        for identity in failed_tests {
            if let (Some(in_main), Some(in_rerun)) =
                (main_tests.get(identity), rerun_tests.get(identity))
                && is_same_test(in_main, in_rerun)
            {
                rerun.pair_assertions(in_main, in_rerun);
            }
        }
        rerun.traces = CompileLog::read(outcome.messages).traces.assertions;
        rerun.sources.origins = Origins::of(&outcome.css, outcome.source_map.as_deref());
        rerun
    }

    /// Pairs up the assertions of one test that did the same in both compiles, and counts the test as matched.
    ///
    /// It fills two maps from the main compile to the rerun: one of assertion numbers, to look up stack traces, and
    /// one of CSS byte offsets, to look up places in the rerun's source map.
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

/// Returns each test in `results`, with the identity by which it can be found in another compile of the file.
fn tests_with_identities<'a, 'css>(
    results: &'a Results<'css>,
) -> impl Iterator<Item = (TestIdentity, &'a Test<'css>)> {
    results.tests().enumerate().map(|(position, test)| {
        let identity = match test.id {
            Some(number) => TestIdentity::Number(number),
            // The file uses the original sass-true library, which does not number its tests.
            None => TestIdentity::Position(position),
        };
        (identity, test)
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
        let expect_block = claim.equals.iter();
        let expected = expect_block.chain(&claim.contains).flatten();
        let forbidden = claim.not_contains.iter().flatten();
        claim.output.iter().chain(expected).chain(forbidden)
    })
}

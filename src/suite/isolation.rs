//! Gets a file to its end, by finding each test that raises an error and leaving it out.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use super::blocks::forks_at_once;
use super::compiles::{Compiles, Stop};
use super::erring::{self, TestError};
use super::plan::Plan;
use super::signals::{Signal, messages_of_test, open_test, signals, started_tests};
use super::stop;
use crate::compile::{CompileError, Message, Outcome};
use crate::results::{Assertion, AssertionKind, Results};

/// Each error costs a compile, and one broken helper can make an error of every test. The file is red
/// either way, so after this long the rest of its tests are not run.
const PATIENCE: Duration = Duration::from_secs(5);
/// However slow the file is. From then on, a search pays for itself.
const LEAST_ISOLATED: usize = 3;

pub struct MainPass {
    /// The plan that reached the end.
    pub plan: Plan,
    pub test_errors: BTreeMap<u32, TestError>,
    /// The tests in which an assertion failed, in a compile that an error then cut short.
    failed_before: BTreeSet<u32>,
}

impl MainPass {
    /// Nothing that has failed in an earlier compile may pass.
    pub fn charge_earlier_failures(&self, results: &mut Results) -> Result<(), Stop> {
        let left_out: BTreeSet<_> = results
            .assertions_mut()
            .filter(|it| it.is(AssertionKind::UnexpectedError))
            .filter_map(|it| it.id)
            .collect();
        if let Some((_, test)) = self
            .test_errors
            .iter()
            .find(|(id, _)| !left_out.contains(id))
        {
            // The test that raised it is not in the last compile, so the file must.
            return Err(stop(test.error.clone()));
        }
        for test in results
            .tests_mut()
            .filter(|test| test.id.is_some_and(|id| self.failed_before.contains(&id)))
        {
            if test.assertions.iter().all(|assertion| assertion.passed) {
                test.assertions.push(Assertion {
                    kind: Some(AssertionKind::Unsteady),
                    ..Assertion::default()
                });
            }
        }
        Ok(())
    }
}

/// A test is charged with the error of the compile in which it was seen, so an error that would not
/// come again is reported all the same.
pub fn main_pass(
    passes: &Compiles,
    asked: Plan,
    may_give_up: bool,
) -> Result<(Outcome, MainPass), Stop> {
    let mut plan = Plan {
        is_main: true,
        forks: forks_at_once(passes.request),
        ..asked
    };
    let mut test_errors: BTreeMap<u32, TestError> = BTreeMap::new();
    let mut failed_before = BTreeSet::new();
    // The first compile does not signal where tests end, so its error goes to the last to start.
    let mut guess = None;
    let mut first_error = None;
    let (mut has_searched, mut why) = (false, String::new());
    loop {
        let mut outcome = passes.compile(&plan)?;
        let Some(error) = outcome.error.clone() else {
            outcome.messages = with_skipped_messages(outcome.messages, &mut test_errors);
            return Ok((
                outcome,
                MainPass {
                    plan,
                    test_errors,
                    failed_before,
                },
            ));
        };
        let first_error = *first_error.get_or_insert_with(Instant::now);
        let mut culprit = if plan.signals_ends {
            open_test(&outcome)
        } else {
            started_tests(&outcome).next_back()
        };
        let last_guess = std::mem::replace(&mut guess, culprit.filter(|_| !plan.signals_ends));
        let is_raised_in_test = plan.signals_ends && culprit.is_some();
        plan.signals_ends = true;
        if culprit.is_none() {
            if last_guess
                .and_then(|id| test_errors.get(&id))
                .is_some_and(|test| test.error.is_same_as(&error))
            {
                // The guessed test may be at fault as well. If so, it will be found again.
                test_errors.clear();
            }
            culprit = find_late_culprit(
                passes,
                &plan,
                &outcome,
                &error,
                test_errors.keys().next_back(),
            )?;
        }
        let Some(id) = culprit.filter(|id| !test_errors.contains_key(id)) else {
            return Err(Box::new(after_skips(outcome, &test_errors)));
        };
        failed_before.extend(signals(&outcome).filter_map(|signal| match signal {
            Signal::Failed(test) if test < id => Some(test),
            _ => None,
        }));
        if holds_tests(&outcome, id) {
            // Their numbers will now go to others.
            test_errors.split_off(&id);
        }
        let mut last = id;
        if is_raised_in_test && !has_searched && test_errors.len() + 1 >= LEAST_ISOLATED {
            has_searched = true;
            let deadline = may_give_up.then(|| first_error + PATIENCE);
            let found = erring::search(passes, id, deadline)
                .map_err(|it| why = it)
                .unwrap_or_default();
            last = found.errors.last().map_or(id, |(id, _)| *id);
            test_errors.extend(found.errors);
            failed_before.extend(found.failed);
        }
        test_errors.insert(
            id,
            TestError {
                error,
                messages: messages_of_test(outcome.messages, id),
            },
        );
        plan.purpose = format!(
            "run the tests without {} that raise errors{why}",
            test_errors.len()
        );
        plan.skipped = test_errors.keys().copied().collect();
        if may_give_up && test_errors.len() >= LEAST_ISOLATED && first_error.elapsed() >= PATIENCE {
            plan = plan.cut_from(last + 1);
        }
    }
}

fn holds_tests(outcome: &Outcome, id: u32) -> bool {
    let after_start = signals(outcome)
        .skip_while(|signal| *signal != Signal::TestStart(id))
        .skip(1);
    let mut inside = after_start.take_while(|signal| *signal != Signal::TestEnd(id));
    inside.any(|signal| matches!(signal, Signal::TestStart(_) | Signal::TestSkipped(_)))
}

/// For an error raised outside the tests, as Sass does when it extends selectors and prints CSS:
/// the first test that the error cannot do without.
fn find_late_culprit(
    passes: &Compiles,
    plan: &Plan,
    outcome: &Outcome,
    error: &CompileError,
    last_culprit: Option<&u32>,
) -> Result<Option<u32>, Stop> {
    let tests: Vec<u32> = started_tests(outcome).collect();
    // The error comes when the first `high` tests run, and not when fewer than `low` do.
    let (mut low, mut high) = (0, tests.len());
    // It is most often no test's doing, or else that of the test after the last culprit.
    let next = last_culprit.map_or(0, |last| tests.partition_point(|id| id < last));
    let mut likely = [next, next + 1].into_iter();
    while low < high {
        let count = likely
            .find(|count| (low..high).contains(count))
            .unwrap_or(low.midpoint(high));
        let trial = passes.compile(
            &plan
                .again_to("trace a late error to its test")
                .cut_from(tests[count]),
        )?;
        if trial.error.is_some_and(|other| other.is_same_as(error)) {
            high = count;
        } else {
            low = count + 1;
        }
    }
    Ok(high.checked_sub(1).map(|index| tests[index]))
}

/// A test that is left out sets no variables, so an error outside the tests may be its doing.
fn after_skips(mut outcome: Outcome, test_errors: &BTreeMap<u32, TestError>) -> Outcome {
    if let (Some(error), Some(first)) = (&mut outcome.error, test_errors.values().next()) {
        error.message.extend([
            "\nBefore this, a test raised an error and was left out: ",
            &first.error.message,
        ]);
    }
    outcome
}

/// Puts each erring test's messages where the test would have run, so each is logged once.
fn with_skipped_messages(
    messages: Vec<Message>,
    test_errors: &mut BTreeMap<u32, TestError>,
) -> Vec<Message> {
    if test_errors.is_empty() {
        return messages;
    }
    let mut all = Vec::with_capacity(messages.len());
    for message in messages {
        match Signal::of(&message) {
            Some(Signal::TestSkipped(id)) => {
                all.extend(
                    test_errors
                        .get_mut(&id)
                        .into_iter()
                        .flat_map(|test| test.messages.drain(..)),
                );
            }
            _ => all.push(message),
        }
    }
    all
}

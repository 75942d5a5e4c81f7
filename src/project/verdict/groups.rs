//! Groups the failures of a run by their causes. One mistake in a library can fail a hundred tests on
//! each engine, and a report then prints its message once, with the names of those tests.
//!
//! A *row* is one test, or one test file as a whole, with its verdict and its failure on each engine.
//! A failure's *cause* is a key for the `@error` or the difference in CSS behind it. Its *core message*
//! is the short part of its message that does not depend on the engine, which is the Sass compiler.

use std::collections::HashMap;

use super::rows::{ComparisonRow, EngineFailure};
use crate::report::command::FailureGroup;

/// The groups of a run so far.
#[derive(Default)]
pub struct FailureGroups<'a> {
    /// The groups, in the order of their first failures.
    list: Vec<FailureGroup>,
    /// The groups that later failures can join. A failure with no known cause stays in a group by itself.
    joinable: HashMap<SharedCause<'a>, JoinableGroup<'a>>,
}

/// What failures must have in common to be in one group.
#[derive(PartialEq, Eq, Hash)]
struct SharedCause<'a> {
    cause: &'a str,
    /// The engines on which the failure happens.
    engines: Vec<&'a str>,
    engines_disagree: bool,
}

/// What a later failure needs to know to join a group.
struct JoinableGroup<'a> {
    /// The group's position in the list.
    position: usize,
    /// The core message of its first failure, whose message the report prints.
    first_core_message: &'a str,
}

impl<'a> FailureGroups<'a> {
    /// Adds the failures of a file or a test, which has run on `engine_count` engines. If it has none and
    /// yet the engines disagree, as when only one of them declares a test, it gets a group with no message.
    pub fn add_row(&mut self, row: &ComparisonRow<'a>, engine_count: usize) {
        if row.failures.is_empty() && row.engines_disagree() {
            self.list.push(FailureGroup {
                labels: vec![row.label()],
                verdicts: Some(row.verdicts.clone()),
                ..FailureGroup::default()
            });
        }
        for failure in &row.failures {
            let engines = engines_that_fail_alike(failure, row);
            // A failure that several engines share is added only once, for the first of them.
            let is_first_of_its_kind = engines[0] == failure.engine;
            if is_first_of_its_kind {
                self.add_failure(failure, engines, row, engine_count);
            }
        }
    }

    /// Adds a failure of `row` to the group that has the same cause on the same engines, or else starts a group.
    /// `engines` are those on which the failure happens, out of the `engine_count` that ran the file.
    fn add_failure(
        &mut self,
        failure: &EngineFailure<'a>,
        engines: Vec<&'a str>,
        row: &ComparisonRow,
        engine_count: usize,
    ) {
        // A failure with no known cause always gets a group of its own.
        if let Some(cause) = failure.cause {
            let key = SharedCause {
                cause,
                engines: engines.clone(),
                engines_disagree: row.engines_disagree(),
            };
            // `joinable` finds a group by its cause, and `list` holds the groups in the order of the report.
            if let Some(group) = self.joinable.get(&key) {
                let label = label_in_existing_group(failure, group.first_core_message);
                self.list[group.position].labels.push(label);
                return;
            }
            // There is no such group yet. Let later failures find the one that is pushed below.
            let joinable = JoinableGroup {
                position: self.list.len(),
                first_core_message: failure.core_message(),
            };
            self.joinable.insert(key, joinable);
        }
        self.list
            .push(new_group(failure, &engines, row, engine_count));
    }

    /// Returns the groups, in the order of their first failures.
    pub fn into_list(self) -> Vec<FailureGroup> {
        self.list
    }
}

/// Returns the engines on which `row` fails in the same way as `failure`. The engine of `failure` is among them.
fn engines_that_fail_alike<'a>(
    failure: &EngineFailure<'a>,
    row: &ComparisonRow<'a>,
) -> Vec<&'a str> {
    row.failures
        .iter()
        .filter(|other| other.is_same_failure_as(failure))
        .map(|other| other.engine)
        .collect()
}

/// Returns a new group that holds only `failure`, a failure of the test or the file `row`.
/// It happens on `engines`, out of the `engine_count` engines that ran.
fn new_group(
    failure: &EngineFailure,
    engines: &[&str],
    row: &ComparisonRow,
    engine_count: usize,
) -> FailureGroup {
    // A message ends by naming its engine, which would mislead if several engines share the failure.
    let message = if engines.len() > 1 {
        failure.message_without_engine()
    } else {
        failure.message
    };
    let mut group = FailureGroup {
        message: message.to_owned(),
        labels: vec![failure.label.clone()],
        ..FailureGroup::default()
    };
    // A cause is either a difference in CSS or a Sass error. The group records only that of an error.
    let is_css_difference = failure.css_difference_location.is_some();
    if !is_css_difference {
        group.error_cause = failure.cause.map(str::to_owned);
    }
    // The report names engines only if the failure is not on all of them.
    if engines.len() < engine_count {
        group.engines = engines.iter().map(|&engine| engine.to_owned()).collect();
    }
    if row.engines_disagree() {
        // The report then shows each engine's verdict, such as `pass` or `fail`.
        group.verdicts = Some(row.verdicts.clone());
    }
    group
}

/// Returns the line that lists `failure` in a group that it joins, such as `a.test.scss > adds: Not a number`.
///
/// A group prints only the message of its first failure. So the line adds what that message does not show:
///
/// - This failure's core message, if it differs from `first_core_message`.
/// - This failure's location, if it is a difference in CSS.
fn label_in_existing_group(failure: &EngineFailure, first_core_message: &str) -> String {
    let mut label = failure.label.clone();
    if failure.core_message() != first_core_message {
        label.push_str(": ");
        label.push_str(failure.core_message());
    }
    if let Some(location) = &failure.css_difference_location {
        label.push_str(location);
    }
    label
}

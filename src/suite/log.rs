//! Sorts the messages of one Sass compile into the user's own, and the signals of our Sass test library.
//!
//! A *signal* is a `@debug` or `@warn` message with a fixed prefix, in which the library reports its progress, such
//! as the start of an assertion's block. Tests and assertions are known by their numbers. An assertion *claims* a
//! warning that it expects, as `assert-warn` does, so that the warning is not printed.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use super::signals::Signal;
use crate::compile::Message;
use crate::places::RowNumber;

/// The log of one compile.
#[derive(Default)]
pub struct CompileLog {
    /// The warnings and debug messages of the user and of Sass, in order.
    pub messages: Vec<Message>,
    /// For each of `messages`, whether an assertion has claimed it. The user's logger gets the rest.
    pub is_claimed: Vec<bool>,
    /// The range of `messages` that each assertion's block logged, by the assertion's number.
    pub block_messages: HashMap<u32, Range<usize>>,
    pub traces: Traces,
    /// The name of each `it-isolated` test that the compile has reached, after that of its module.
    pub isolated_names: Vec<String>,
    /// The range of `messages` that the `it-isolated` test logged, in a compile that runs one.
    isolated_messages: Range<usize>,
    /// How many rows each `test-each` has, by the number of its first test.
    row_counts: BTreeMap<u32, u32>,
    /// How many copies of our Sass library the compile has loaded.
    library_count: usize,
}

/// The stack traces that show where assertions, tests and modules stand, each by its number.
#[derive(Default)]
pub struct Traces {
    pub assertions: HashMap<u32, String>,
    pub tests: HashMap<u32, String>,
    pub modules: HashMap<u32, String>,
}

impl CompileLog {
    /// Builds the log from all that a compile has `logged`. The user's messages are kept in order. Each signal is
    /// removed from them, and what it says is stored in the matching field.
    pub fn read(logged: Vec<Message>) -> Self {
        let mut log = Self::default();
        for message in logged {
            // Start and end signals mark a range of the user's messages, by the index that the next one will get.
            let position = log.messages.len();
            match Signal::of(&message) {
                None => log.messages.push(message),
                Some(Signal::Loaded) => log.library_count += 1,
                Some(Signal::BlockStart(assertion)) => {
                    log.block_messages.insert(assertion, position..position);
                }
                Some(Signal::BlockEnd(assertion)) => {
                    log.block_messages.entry(assertion).or_default().end = position;
                }
                Some(Signal::AssertionTrace(assertion)) => {
                    log.traces.assertions.insert(assertion, message.trace);
                }
                Some(Signal::TestTrace(test)) => {
                    log.traces.tests.insert(test, message.trace);
                }
                Some(Signal::ModuleTrace(module)) => {
                    log.traces.modules.insert(module, message.trace);
                }
                Some(Signal::IsolatedReached(name)) => log.isolated_names.push(name.to_owned()),
                Some(Signal::IsolatedStart) => log.isolated_messages.start = position,
                Some(Signal::IsolatedEnd) => log.isolated_messages.end = position,
                Some(Signal::Table {
                    first_test,
                    row_count,
                }) => {
                    log.row_counts.insert(first_test, row_count);
                }
                // The log has no use for the other signals, so they are only removed.
                Some(_) => {}
            }
        }
        log.is_claimed = vec![false; log.messages.len()];
        log
    }

    /// Returns whether the compile has loaded our Sass library more than once.
    /// Each copy counts for itself, so one number may then mean two tests or two assertions.
    pub fn has_duplicate_library(&self) -> bool {
        self.library_count > 1
    }

    /// Returns the unclaimed messages that were logged inside the `it-isolated` test that this compile has run.
    /// Those from outside that test are dropped, since the compile of the file's other tests has logged them too.
    pub fn into_messages_of_isolated_test(mut self) -> Vec<Message> {
        for (position, is_claimed) in self.is_claimed.iter_mut().enumerate() {
            // Marking a message as claimed drops it from the result.
            if !self.isolated_messages.contains(&position) {
                *is_claimed = true;
            }
        }
        self.into_unclaimed_messages()
    }

    /// Returns which row of a `test-each` has generated the test with this number, or `None` if it is no such test.
    ///
    /// A `test-each` generates one test for each row of its table, and those tests have consecutive numbers.
    pub fn row_of(&self, test: Option<u32>) -> Option<RowNumber> {
        let test = test?;
        // Only the last `test-each` that starts at or before this test can hold it.
        let (&first_test, &row_count) = self.row_counts.range(..=test).next_back()?;
        let index = test - first_test;
        // If our library was loaded twice, each copy numbers its own tests, so a number is ambiguous.
        if index >= row_count || self.has_duplicate_library() {
            return None;
        }
        Some(RowNumber {
            index: index as usize,
            row_count: row_count as usize,
        })
    }

    /// Returns the messages that no assertion has claimed, which go to the user's logger.
    pub fn into_unclaimed_messages(self) -> Vec<Message> {
        self.messages
            .into_iter()
            .zip(self.is_claimed)
            .filter(|(_, is_claimed)| !is_claimed)
            .map(|(message, _)| message)
            .collect()
    }
}

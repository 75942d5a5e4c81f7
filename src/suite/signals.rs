//! Reads *signals*: the `@debug` and `@warn` messages in which our Sass test library reports its progress during a
//! compile.
//!
//! Unlike CSS, signals survive an error, and they arrive in order with the user's own warnings. A signal's text is a
//! fixed prefix, a name and a payload, as in `sass-true-rs␛test-start 3`. The library numbers tests from 1 in the
//! order in which they start, and assertions and modules likewise. An [`Outcome`] is what one compile gives,
//! including its messages.
//!
//! A *block* is the body of an `assert-error` or an `assert-warn`. A *fork* is a forked compiler process that runs
//! one `assert-error` block. A *probe* is a counter that we insert into a stylesheet to measure coverage.

use crate::compile::{Message, Outcome, SIGNAL_PREFIX};
use crate::coverage::ProbeCounts;

/// The number that stands for the code outside every test.
pub const OUTSIDE_TESTS: u32 = 0;

/// One signal. `sass/internal/_core.scss` sends most of them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Signal<'a> {
    /// A copy of the library has been loaded.
    Loaded,
    /// The body of this test starts.
    TestStart(u32),
    /// The body of this test has ended. It comes only where the plan asks for it.
    TestEnd(u32),
    /// The plan has left out the body of this test.
    TestSkipped(u32),
    /// This test stands inside another.
    Nested(u32),
    /// An `it-isolated` test with this name, after that of its module, has been reached.
    IsolatedReached(&'a str),
    /// The one `it-isolated` test that this compile runs starts.
    IsolatedStart,
    /// That test has ended.
    IsolatedEnd,
    /// An `assert-error` has been reached. [`Signal::reached_block`] reads the payload.
    BlockReached(&'a str),
    /// An `assert-error` block is about to run, and its error must contain this quoted and escaped text.
    WantedError(&'a str),
    /// So many tests had started before the `assert-error` block that is about to run.
    TestsBeforeBlock(u32),
    /// The block of this `assert-error`, `assert-warn` or `assert-no-warn` starts.
    BlockStart(u32),
    /// That block has ended.
    BlockEnd(u32),
    /// The message's stack trace shows where this assertion stands.
    AssertionTrace(u32),
    /// The message's stack trace shows where this test is declared.
    TestTrace(u32),
    /// The message's stack trace shows where this module is declared.
    ModuleTrace(u32),
    /// In this test a value assertion has failed, or another kind stands inside an `assert-error` block.
    Failed(u32),
    /// A statement that can leave state for later tests is about to run. Only a mutant's copies send it.
    SideEffect,
    /// The stub with this index has been given this test number. See [`super::pruning`].
    Stub { index: usize, test: u32 },
    /// A `test-each` starts. Its tests have `row_count` numbers in a row, from `first_test`.
    Table { first_test: u32, row_count: u32 },
    /// Coverage probes have run. [`Signal::probe_counts`] reads the payload.
    ProbeCounts(&'a str),
}

/// Identifies an `assert-error` block in a way that also holds in a compile of fewer tests.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct BlockIdentity {
    /// The number of the test that holds it, or [`OUTSIDE_TESTS`].
    pub test: u32,
    /// Its position among the `assert-error` blocks of that test, from 1.
    pub nth: u32,
    /// The test's name, with its module's.
    pub test_name: String,
}

impl<'a> Signal<'a> {
    /// Reads a message as a signal. Returns `None` for a message of the user's or of Sass.
    pub fn of(message: &'a Message) -> Option<Self> {
        let (name, payload) = message.text.strip_prefix(SIGNAL_PREFIX)?.split_once(' ')?;
        match name {
            // These four keep their payload as text.
            "wants" => Some(Self::WantedError(payload)),
            "counts" => Some(Self::ProbeCounts(payload)),
            "block-is" => Some(Self::BlockReached(payload)),
            "isolated-is" => Some(Self::IsolatedReached(payload)),
            // A `test-each` starts, which has one test for each row of its table.
            "table" => {
                let (first_test, row_count) = payload.split_once(' ')?;
                Some(Self::Table {
                    first_test: first_test.parse().ok()?,
                    row_count: row_count.parse().ok()?,
                })
            }
            // A stub stands in for a test that was cut from the source, and reports the number that it was given.
            "stub" => {
                let (index, test) = payload.split_once(' ')?;
                Some(Self::Stub {
                    index: index.parse().ok()?,
                    test: test.parse().ok()?,
                })
            }
            // The payload of every other signal is a single number.
            _ => Self::with_number(name, payload.parse().ok()?),
        }
    }

    /// Returns the signal called `name`, among those whose payload is one number, or `None` for an unknown name.
    ///
    /// The number identifies a test, an assertion or a module. A few signals have no use for it.
    fn with_number(name: &str, number: u32) -> Option<Self> {
        let signal = match name {
            "loaded" => Self::Loaded,
            // A statement writes to state that later tests can see.
            "writes" => Self::SideEffect,
            "test-start" => Self::TestStart(number),
            "test-end" => Self::TestEnd(number),
            "test-skipped" => Self::TestSkipped(number),
            "nested" => Self::Nested(number),
            "isolated-start" => Self::IsolatedStart,
            "isolated-end" => Self::IsolatedEnd,
            // An `assert-error` block runs after this many tests have started.
            "after-tests" => Self::TestsBeforeBlock(number),
            "block-start" => Self::BlockStart(number),
            "block-end" => Self::BlockEnd(number),
            // The stack traces of these three show where an assertion, a test or a module stands in the source.
            "at" => Self::AssertionTrace(number),
            "test-at" => Self::TestTrace(number),
            "module-at" => Self::ModuleTrace(number),
            "failed" => Self::Failed(number),
            _ => return None,
        };
        Some(signal)
    }

    /// For a [`Signal::BlockReached`], returns the number of the block's assertion and the block's identity.
    /// Returns `None` for any other signal.
    ///
    /// The payload is `<assertion> <test> <nth> <name of the test>`, where `nth` is the block's position among the
    /// `assert-error` blocks of its test. The name comes last, because it may hold spaces.
    pub fn reached_block(self) -> Option<(u32, BlockIdentity)> {
        let Self::BlockReached(payload) = self else {
            return None;
        };
        let mut words = payload.splitn(4, ' ');
        let assertion = words.next()?.parse().ok()?;
        let identity = BlockIdentity {
            test: words.next()?.parse().ok()?,
            nth: words.next()?.parse().ok()?,
            test_name: words.next()?.to_owned(),
        };
        Some((assertion, identity))
    }

    /// For a [`Signal::ProbeCounts`], returns the number of each probe with how often it ran.
    /// The payload is `<probe>:<count>` pairs with spaces between them. Any other signal gives none.
    pub fn probe_counts(self) -> impl Iterator<Item = (usize, u64)> {
        let payload = match self {
            Self::ProbeCounts(payload) => payload,
            _ => "",
        };
        payload.split(' ').filter_map(|pair| {
            let (probe, count) = pair.split_once(':')?;
            Some((probe.parse().ok()?, count.parse().ok()?))
        })
    }
}

/// Returns the signals of a compile, in the order in which they were sent.
pub fn signals(outcome: &Outcome) -> impl DoubleEndedIterator<Item = Signal<'_>> {
    outcome.messages.iter().filter_map(Signal::of)
}

/// Returns the signals that a compile sent between the start of `test` and its end, without those two.
/// If an error stopped the compile inside the test, there is no end, and all later signals are returned.
pub fn signals_inside_test(outcome: &Outcome, test: u32) -> impl Iterator<Item = Signal<'_>> {
    signals(outcome)
        .skip_while(move |signal| *signal != Signal::TestStart(test))
        .skip(1)
        .take_while(move |signal| *signal != Signal::TestEnd(test))
}

/// Returns the numbers of the tests whose bodies a compile has started, in order.
pub fn started_tests(outcome: &Outcome) -> impl DoubleEndedIterator<Item = u32> {
    signals(outcome).filter_map(|signal| match signal {
        Signal::TestStart(test) => Some(test),
        _ => None,
    })
}

/// Returns the numbers of the tests in which an assertion such as `assert-equal` has failed. A test is listed once
/// for each such failure.
pub fn failed_tests(outcome: &Outcome) -> impl Iterator<Item = u32> {
    signals(outcome).filter_map(|signal| match signal {
        Signal::Failed(test) => Some(test),
        _ => None,
    })
}

/// Returns whether a compile has met a test inside another test.
pub fn has_nested_tests(outcome: &Outcome) -> bool {
    signals(outcome).any(|signal| matches!(signal, Signal::Nested(_)))
}

/// Returns every count that the coverage probes of a compile have signalled.
pub fn probe_counts(outcome: &Outcome) -> ProbeCounts {
    signals(outcome).flat_map(Signal::probe_counts).collect()
}

/// Tracks which tests have started and not yet ended, as signals are read in order.
#[derive(Default)]
pub struct RunningTests {
    outermost_first: Vec<u32>,
}

impl RunningTests {
    /// Updates the stack of running tests with the next `signal`. Only the start and the end of a test change it.
    pub fn follow(&mut self, signal: Signal) {
        match signal {
            Signal::TestStart(test) => self.outermost_first.push(test),
            Signal::TestEnd(_) => {
                self.outermost_first.pop();
            }
            _ => {}
        }
    }

    /// Returns the innermost test that is running, or `None` between tests.
    pub fn innermost(&self) -> Option<u32> {
        self.outermost_first.last().copied()
    }
}

/// Returns the innermost test that was running when a compile stopped, or `None` if it stopped outside every test.
/// The compile must have been told to signal the ends of tests.
pub fn unfinished_test(outcome: &Outcome) -> Option<u32> {
    let mut running = RunningTests::default();
    for signal in signals(outcome) {
        running.follow(signal);
    }
    running.innermost()
}

/// Returns the numbers of the tests that ran a statement with a side effect, once for each such statement.
/// It covers the compile and its forks.
///
/// A side effect is something that can change later tests, such as an assignment with `!global`.
pub fn tests_with_side_effects(outcome: &Outcome) -> Vec<u32> {
    let mut current_test = None;
    let mut tests = Vec::new();
    for signal in signals(outcome) {
        match signal {
            Signal::TestStart(test) => current_test = Some(test),
            Signal::TestEnd(_) => current_test = None,
            // What happens in an `assert-error` block counts for the last test that started before it.
            Signal::TestsBeforeBlock(last_started_test) => current_test = Some(last_started_test),
            Signal::SideEffect => {
                // A side effect between two tests belongs to neither.
                if let Some(test) = current_test {
                    tests.push(test);
                }
            }
            _ => {}
        }
    }
    for (_, fork_outcome) in &outcome.blocks {
        tests.extend(tests_with_side_effects(fork_outcome));
    }
    tests
}

/// Returns the warnings and debug messages that `test` logged, without any signals.
pub fn messages_of_test(messages: Vec<Message>, test: u32) -> Vec<Message> {
    messages
        .into_iter()
        .skip_while(|message| Signal::of(message) != Some(Signal::TestStart(test)))
        .take_while(|message| Signal::of(message) != Some(Signal::TestEnd(test)))
        .filter(|message| Signal::of(message).is_none())
        .collect()
}

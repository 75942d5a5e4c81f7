//! What the library tells the runner through `@debug` and `@warn`. Unlike CSS, these survive an
//! error, and they arrive in order with the user's own warnings. See `sass/internal/_core.scss`.

use std::collections::HashMap;
use std::ops::Range;

use crate::compile::{Message, Outcome, SIGNAL_PREFIX};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Signal<'a> {
    Loaded,
    TestStart(u32),
    /// Comes only where the plan asks for it.
    TestEnd(u32),
    /// The plan left the test out.
    TestSkipped(u32),
    /// The test stands inside another.
    Nested(u32),
    /// An `assert-error` block has been reached.
    BlockIs(&'a str),
    /// The text that a running `assert-error` block's error must contain, escaped.
    Wants(&'a str),
    /// How many tests had started before that block.
    AfterTests(u32),
    BlockStart(u32),
    BlockEnd(u32),
    /// Comes as a `@warn`, for the sake of its trace.
    At(u32),
    /// So do these, for a test and for a module.
    TestAt(u32),
    ModuleAt(u32),
    /// In this test a value assertion failed, or another kind stands inside an `assert-error` block.
    Failed(u32),
    /// A statement that can leave something for later tests is about to run. See `src/mutation/sharing.rs`.
    Writes,
    /// Which stub has taken this test's number. See `pruning.rs`.
    Stub(usize, u32),
    /// `probe:count` pairs, with spaces between. See `src/coverage/probes.rs`.
    Counts(&'a str),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct BlockIdentity {
    /// Zero outside a test.
    pub test: u32,
    /// How many such blocks that test has run, up to this one.
    pub nth: u32,
    /// The test's name, with its module's.
    pub test_name: String,
}

impl<'a> Signal<'a> {
    pub fn of(message: &'a Message) -> Option<Self> {
        let (name, rest) = message.text.strip_prefix(SIGNAL_PREFIX)?.split_once(' ')?;
        match name {
            "wants" => return Some(Self::Wants(rest)),
            "counts" => return Some(Self::Counts(rest)),
            "stub" => {
                let (stub, test) = rest.split_once(' ')?;
                return Some(Self::Stub(stub.parse().ok()?, test.parse().ok()?));
            }
            "block-is" => return Some(Self::BlockIs(rest)),
            _ => {}
        }
        let id = rest.parse().ok()?;
        Some(match name {
            "loaded" => Self::Loaded,
            "writes" => Self::Writes,
            "test-start" => Self::TestStart(id),
            "test-end" => Self::TestEnd(id),
            "test-skipped" => Self::TestSkipped(id),
            "nested" => Self::Nested(id),
            "after-tests" => Self::AfterTests(id),
            "block-start" => Self::BlockStart(id),
            "block-end" => Self::BlockEnd(id),
            "at" => Self::At(id),
            "test-at" => Self::TestAt(id),
            "module-at" => Self::ModuleAt(id),
            "failed" => Self::Failed(id),
            _ => return None,
        })
    }

    pub fn block(self) -> Option<(u32, BlockIdentity)> {
        let Self::BlockIs(words) = self else {
            return None;
        };
        let mut words = words.splitn(4, ' ');
        let mut number = || words.next()?.parse().ok();
        let (id, test, nth) = (number()?, number()?, number()?);
        Some((
            id,
            BlockIdentity {
                test,
                nth,
                test_name: words.next()?.to_owned(),
            },
        ))
    }

    /// Probes' numbers, each with a count.
    pub fn counts(self) -> impl Iterator<Item = (usize, u64)> {
        let pairs = if let Self::Counts(list) = self {
            list
        } else {
            ""
        }
        .split(' ')
        .filter_map(|pair| pair.split_once(':'));
        pairs.filter_map(|(probe, count)| Some((probe.parse().ok()?, count.parse().ok()?)))
    }
}

pub fn signals(outcome: &Outcome) -> impl DoubleEndedIterator<Item = Signal<'_>> {
    outcome.messages.iter().filter_map(Signal::of)
}

pub fn started_tests(outcome: &Outcome) -> impl DoubleEndedIterator<Item = u32> {
    signals(outcome).filter_map(|signal| match signal {
        Signal::TestStart(id) => Some(id),
        _ => None,
    })
}

pub fn has_nested_tests(outcome: &Outcome) -> bool {
    signals(outcome).any(|signal| matches!(signal, Signal::Nested(_)))
}

/// The tests that have started and not ended, from the outermost.
#[derive(Default)]
pub struct OpenTests(Vec<u32>);

impl OpenTests {
    pub fn follow(&mut self, signal: Signal) {
        match signal {
            Signal::TestStart(id) => self.0.push(id),
            Signal::TestEnd(_) => drop(self.0.pop()),
            _ => {}
        }
    }

    pub fn innermost(&self) -> Option<u32> {
        self.0.last().copied()
    }
}

/// The test of each [`Signal::Writes`]. One in an `assert-error` block, or after it, goes to the last test before it.
pub fn tests_with_side_effects(outcome: &Outcome) -> Vec<u32> {
    let (mut test, mut writing) = (None, Vec::new());
    for signal in signals(outcome) {
        match signal {
            Signal::TestStart(id) | Signal::AfterTests(id) => test = Some(id),
            Signal::TestEnd(_) => test = None,
            Signal::Writes => writing.extend(test),
            _ => {}
        }
    }
    writing.extend(
        outcome
            .blocks
            .iter()
            .flat_map(|(_, block)| tests_with_side_effects(block)),
    );
    writing
}

/// The innermost test that had started and not ended.
pub fn open_test(outcome: &Outcome) -> Option<u32> {
    let mut open = OpenTests::default();
    signals(outcome).for_each(|signal| open.follow(signal));
    open.innermost()
}

pub fn messages_of_test(messages: Vec<Message>, id: u32) -> Vec<Message> {
    let from_start = messages
        .into_iter()
        .skip_while(|message| Signal::of(message) != Some(Signal::TestStart(id)));
    let inside = from_start.take_while(|message| Signal::of(message) != Some(Signal::TestEnd(id)));
    inside
        .filter(|message| Signal::of(message).is_none())
        .collect()
}

/// One compile's messages, with the signals taken out.
#[derive(Default)]
pub struct Signals {
    pub messages: Vec<Message>,
    /// Which of `messages` an assertion has accounted for.
    pub is_consumed: Vec<bool>,
    /// The part of `messages` that each assertion's block raised.
    pub blocks: HashMap<u32, Range<usize>>,
    /// Where each assertion was included.
    pub traces: HashMap<u32, String>,
    pub test_traces: HashMap<u32, String>,
    pub module_traces: HashMap<u32, String>,
    libraries: usize,
}

impl Signals {
    pub fn split(all: Vec<Message>) -> Self {
        let mut signals = Self::default();
        for message in all {
            let count = signals.messages.len();
            match Signal::of(&message) {
                None => signals.messages.push(message),
                Some(Signal::Loaded) => signals.libraries += 1,
                Some(Signal::BlockStart(id)) => drop(signals.blocks.insert(id, count..count)),
                Some(Signal::BlockEnd(id)) => signals.blocks.entry(id).or_default().end = count,
                Some(Signal::At(id)) => drop(signals.traces.insert(id, message.trace)),
                Some(Signal::TestAt(id)) => drop(signals.test_traces.insert(id, message.trace)),
                Some(Signal::ModuleAt(id)) => drop(signals.module_traces.insert(id, message.trace)),
                Some(_) => {}
            }
        }
        signals.is_consumed = vec![false; signals.messages.len()];
        signals
    }

    /// Two copies of the library would give two blocks one number, and so one verdict.
    pub fn has_two_libraries(&self) -> bool {
        self.libraries > 1
    }

    pub fn for_the_logger(self) -> Vec<Message> {
        let messages = self.messages.into_iter().zip(self.is_consumed);
        messages
            .filter_map(|(message, is_consumed)| (!is_consumed).then_some(message))
            .collect()
    }
}

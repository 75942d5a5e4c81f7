//! The compiles of one file, and how a test that raises an error is found and left out.

use std::collections::BTreeMap;

use super::signals::Signal;
use crate::compile::{CompileError, ErrorKind, Message, Outcome, Plan};

/// Why a suite has no results.
pub enum Stop<E> {
    Exception(E),
    Error(Box<Outcome>),
}

pub struct TestError {
    pub error: CompileError,
    /// What the test logged before the error.
    messages: Vec<Message>,
}

pub struct MainPass {
    pub outcome: Outcome,
    pub test_errors: BTreeMap<u32, TestError>,
}

pub struct Passes<'a, E> {
    compile: &'a mut dyn FnMut(&Plan) -> Result<Outcome, E>,
    /// Whether the library signals where tests start and end. That costs time, so it is off until
    /// there has been an error.
    is_tracing: bool,
    skipped_tests: Vec<u32>,
}

impl<'a, E> Passes<'a, E> {
    pub fn new(compile: &'a mut dyn FnMut(&Plan) -> Result<Outcome, E>) -> Self {
        Self { compile, is_tracing: false, skipped_tests: Vec::new() }
    }

    /// Compiles until the file gets to its end, leaving out one more erring test each time.
    pub fn main_pass(&mut self, fork: bool) -> Result<MainPass, Stop<E>> {
        let mut test_errors: BTreeMap<u32, TestError> = BTreeMap::new();
        let mut first_failure = None;
        loop {
            let mut outcome = self.compile([], fork)?;
            let Some(error) = outcome.error.clone() else {
                outcome.messages = with_skipped_messages(outcome.messages, &mut test_errors);
                return Ok(MainPass { outcome, test_errors });
            };
            if !self.is_tracing && signals(&outcome).any(|signal| signal == Signal::Loaded) {
                self.is_tracing = true;
                continue;
            }
            let culprit = match open_test(&outcome) {
                None if error.is_deferred() => self.find_deferred(&outcome, &error)?,
                open => open,
            };
            let Some(id) = culprit.filter(|id| !test_errors.contains_key(id)) else {
                return Err(Stop::Error(Box::new(after_skips(outcome, first_failure))));
            };
            first_failure.get_or_insert_with(|| error.message.clone());
            // Later numbers belonged to tests inside this one, and will now go to others.
            test_errors.split_off(&id);
            test_errors.insert(id, TestError { error, messages: messages_of_test(outcome.messages, id) });
            self.skipped_tests = test_errors.keys().copied().collect();
        }
    }

    /// Compiles with one `assert-error` block switched on.
    pub fn try_block(&mut self, id: u32) -> Result<Outcome, Stop<E>> {
        self.compile([format!("{}{id}", Plan::RUN_BLOCK)], false)
    }

    /// Compiles with every `assert` saying where it stands.
    pub fn locate(&mut self) -> Result<Outcome, Stop<E>> {
        self.compile(["locate".to_owned()], false)
    }

    /// Compiles with every block keeping its CSS imports.
    pub fn keep_imports(&mut self) -> Result<Outcome, Stop<E>> {
        self.compile(["keep imports".to_owned()], false)
    }

    fn compile(
        &mut self,
        questions: impl IntoIterator<Item = String>,
        fork: bool,
    ) -> Result<Outcome, Stop<E>> {
        let standing = ["runner"].into_iter().chain(self.is_tracing.then_some("trace")).map(str::to_owned);
        let yes = standing.chain(self.skipped_tests.iter().copied().map(skip)).chain(questions).collect();
        let outcome = (self.compile)(&Plan { yes, fork }).map_err(Stop::Exception)?;
        match &outcome.error {
            Some(error) if error.kind != ErrorKind::Sass => Err(Stop::Error(Box::new(outcome))),
            _ => Ok(outcome),
        }
    }

    /// For an error raised after the last test: the first test that the error cannot do without.
    fn find_deferred(&mut self, outcome: &Outcome, error: &CompileError) -> Result<Option<u32>, Stop<E>> {
        let tests: Vec<u32> = signals(outcome)
            .filter_map(|signal| match signal {
                Signal::TestStart(id) => Some(id),
                _ => None,
            })
            .collect();
        let last_id = tests.last().copied().unwrap_or(0) + self.skipped_tests.len() as u32;
        // The error comes when the first `high` tests run, and not when fewer than `low` do.
        let (mut low, mut high) = (0, tests.len());
        while low < high {
            let count = low.midpoint(high);
            let trial = self.compile((tests[count]..=last_id).map(skip), false)?;
            if trial.error.is_some_and(|other| other.message == error.message && other.trace == error.trace) {
                high = count;
            } else {
                low = count + 1;
            }
        }
        Ok(high.checked_sub(1).map(|index| tests[index]))
    }
}

fn skip(id: u32) -> String {
    format!("skip {id}")
}

pub fn signals(outcome: &Outcome) -> impl Iterator<Item = Signal> {
    outcome.messages.iter().filter_map(Signal::of)
}

/// The innermost test that had started and not ended.
fn open_test(outcome: &Outcome) -> Option<u32> {
    let mut open = Vec::new();
    for signal in signals(outcome) {
        match signal {
            Signal::TestStart(id) => open.push(id),
            Signal::TestEnd(_) => drop(open.pop()),
            _ => {}
        }
    }
    open.pop()
}

/// A test that is left out sets no variables, so an error outside the tests may be its doing.
fn after_skips(mut outcome: Outcome, first_failure: Option<String>) -> Outcome {
    if let (Some(error), Some(message)) = (&mut outcome.error, first_failure) {
        error.message.extend(["\nBefore this, a test raised an error and was left out: ", &message]);
    }
    outcome
}

fn messages_of_test(messages: Vec<Message>, id: u32) -> Vec<Message> {
    let from_start =
        messages.into_iter().skip_while(|message| Signal::of(message) != Some(Signal::TestStart(id)));
    let inside = from_start.take_while(|message| Signal::of(message) != Some(Signal::TestEnd(id)));
    inside.filter(|message| Signal::of(message).is_none()).collect()
}

/// Puts each erring test's messages where the test would have run, so each is logged once.
fn with_skipped_messages(messages: Vec<Message>, test_errors: &mut BTreeMap<u32, TestError>) -> Vec<Message> {
    let mut all = Vec::with_capacity(messages.len());
    for message in messages {
        match Signal::of(&message) {
            Some(Signal::TestSkipped(id)) => {
                all.extend(test_errors.get_mut(&id).into_iter().flat_map(|test| test.messages.drain(..)));
            }
            _ => all.push(message),
        }
    }
    all
}

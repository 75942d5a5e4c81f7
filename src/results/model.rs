//! Holds the results of a test file as plain data: its modules, their tests, and their assertions.

use serde::{Deserialize, Serialize};

use super::AssertionKind;
use crate::css::Node;

/// The verdict on a test.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub enum Status {
    Pass,
    Fail,
    Skip,
    Todo,
}

/// All the results of one compile of a test file.
///
/// Modules refer to each other by index, so that any depth is walked without recursion.
#[derive(Debug, Default)]
pub struct Results<'css> {
    /// The modules at every depth, in the order in which they start. A parent comes before its children.
    pub modules: Vec<Module<'css>>,
    /// Whether the CSS has a top-level `@import`, which Sass may have moved out of a block.
    pub has_import: bool,
}

/// A `describe` block.
#[derive(Debug)]
pub struct Module<'css> {
    pub name: String,
    /// The position of the module that holds it.
    pub parent: Option<usize>,
    /// The number by which our library refers to this module, in a compile that asks where it stands.
    pub id: Option<u32>,
    /// Its own tests, or `None` if the module is known only from the path of another.
    pub tests: Option<Vec<Test<'css>>>,
}

/// An `it` block.
#[derive(Debug)]
pub struct Test<'css> {
    pub name: String,
    /// The number by which our library refers to this test in its signals.
    pub id: Option<u32>,
    pub assertions: Vec<Assertion<'css>>,
}

/// One check in a test, with its verdict.
#[derive(Debug, Default, Clone)]
pub struct Assertion<'css> {
    pub description: String,
    /// What it checks. The library does not say this of an assertion of values that has passed.
    pub kind: Option<AssertionKind>,
    pub passed: bool,
    /// The actual value or CSS, as a failure shows it.
    pub output: Option<String>,
    /// The expected value or CSS, as a failure shows it.
    pub expected: Option<String>,
    /// A further explanation of a failure.
    pub details: Option<String>,
    /// Any further `- Name: value` lines under a failure.
    pub other_fields: Vec<(String, String)>,
    /// The number by which our library refers to this assertion in its signals.
    pub id: Option<u32>,
    /// The CSS of an `assert` block. Such an assertion counts as failed until it is judged, and then
    /// keeps its claim only if it has failed.
    pub claim: Option<CssClaim<'css>>,
    /// The one error or warning that the block of a failed `assert-error` or `assert-warn` has raised,
    /// if its text is all that is wrong.
    pub other_message: Option<Box<RaisedMessage>>,
}

/// An error or a warning that the block of an assertion has raised.
#[derive(Debug, Clone)]
pub struct RaisedMessage {
    /// Its text as Sass gives it. That of an `@error` keeps its quotes.
    pub text: String,
    /// Its stack trace as Sass prints it.
    pub trace: String,
}

/// The CSS that an `assert` block has produced, and what the block expects of it.
#[derive(Debug, Default, Clone)]
pub struct CssClaim<'css> {
    pub output: Vec<Node<'css>>,
    /// The CSS of its `expect` block.
    pub equals: Option<Vec<Node<'css>>>,
    /// The CSS of each `contains` block.
    pub contains: Vec<Vec<Node<'css>>>,
    /// The text of each `contains-string`.
    pub contains_strings: Vec<String>,
    /// The CSS of each `not-contains` block.
    pub not_contains: Vec<Vec<Node<'css>>>,
    /// The text of each `not-contains-string`.
    pub not_contains_strings: Vec<String>,
}

impl Assertion<'_> {
    /// Returns whether the assertion is of this kind.
    pub fn is(&self, kind: AssertionKind) -> bool {
        self.kind == Some(kind)
    }

    /// Returns whether the assertion watches a block of Sass for the errors or warnings that the block raises.
    /// Those are `assert-error`, `assert-warn` and `assert-no-warn`.
    pub fn watches_a_block(&self) -> bool {
        self.kind
            .as_ref()
            .is_some_and(AssertionKind::watches_a_block)
    }

    /// Returns the name of the assertion's kind for a message, such as `assert-equal`. If the kind is unknown it
    /// returns `undefined`, to match the messages of the package sass-true.
    pub fn kind_word(&self) -> &str {
        self.kind.as_ref().map_or("undefined", AssertionKind::word)
    }
}

impl Test<'_> {
    /// Returns the kind of the test's assertion, if it has exactly one.
    ///
    /// This identifies a test that was not run, such as an `it-skip`. The Sass library reports such a test as one
    /// dummy assertion of a special kind.
    pub fn sole_kind(&self) -> Option<&AssertionKind> {
        match &self.assertions[..] {
            [only] => only.kind.as_ref(),
            _ => None,
        }
    }

    /// Returns whether this is only a placeholder for an `it-isolated` test. Such a test runs in a separate compile,
    /// which gives its real result.
    pub fn is_placeholder(&self) -> bool {
        self.sole_kind() == Some(&AssertionKind::IsolatedTest)
    }

    /// Returns whether the test has failed, and `is_relevant` is true for at least one of its failed assertions.
    pub fn fails_by(&self, is_relevant: impl Fn(&Assertion) -> bool) -> bool {
        let mut failed = self.assertions.iter().filter(|assertion| !assertion.passed);
        self.status() == Status::Fail && failed.any(is_relevant)
    }

    /// Returns the verdict on the test. A test that has run passes if all of its assertions do.
    /// A skipped or to-do test has just one dummy assertion, whose kind says why the test did not run.
    pub fn status(&self) -> Status {
        match self.sole_kind() {
            Some(AssertionKind::SkippedTest | AssertionKind::SkippedModule) => Status::Skip,
            Some(AssertionKind::TodoTest) => Status::Todo,
            _ if self.assertions.iter().all(|assertion| assertion.passed) => Status::Pass,
            _ => Status::Fail,
        }
    }
}

impl<'css> Results<'css> {
    /// Returns every assertion of every test, to be changed.
    pub fn assertions_mut(&mut self) -> impl Iterator<Item = &mut Assertion<'css>> {
        self.tests_mut().flat_map(|test| &mut test.assertions)
    }

    /// Returns every test, module by module.
    pub fn tests(&self) -> impl Iterator<Item = &Test<'css>> {
        self.modules
            .iter()
            .flat_map(|module| module.tests.iter().flatten())
    }

    /// Returns every test, module by module, to be changed.
    pub fn tests_mut(&mut self) -> impl Iterator<Item = &mut Test<'css>> {
        self.modules
            .iter_mut()
            .flat_map(|module| module.tests.iter_mut().flatten())
    }
}

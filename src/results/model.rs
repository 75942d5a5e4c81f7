//! Modules, tests and assertions as plain data.

use serde::{Deserialize, Serialize};

use super::AssertionKind;
use crate::css::Node;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub enum Status {
    Pass,
    Fail,
    Skip,
    Todo,
}

/// Modules refer to each other by index, so that any depth is walked without recursion.
#[derive(Debug, Default)]
pub struct Results<'css> {
    /// In the order they start. A parent comes before its children.
    pub modules: Vec<Module<'css>>,
    /// Whether the CSS has a top-level `@import`, which Sass may have moved out of a block.
    pub has_import: bool,
}

#[derive(Debug)]
pub struct Module<'css> {
    pub name: String,
    pub parent: Option<usize>,
    /// The number by which our library refers to it, where it is asked for places.
    pub id: Option<u32>,
    /// `None` for a module known only from the path of another.
    pub tests: Option<Vec<Test<'css>>>,
}

#[derive(Debug)]
pub struct Test<'css> {
    pub name: String,
    /// The number by which our library refers to this test in its signals.
    pub id: Option<u32>,
    pub assertions: Vec<Assertion<'css>>,
}

#[derive(Debug, Default, Clone)]
pub struct Assertion<'css> {
    pub description: String,
    pub kind: Option<AssertionKind>,
    pub passed: bool,
    pub output: Option<String>,
    pub expected: Option<String>,
    pub details: Option<String>,
    /// Any further `- Name: value` lines under a failure.
    pub other_fields: Vec<(String, String)>,
    /// The number by which our library refers to this assertion in its signals.
    pub id: Option<u32>,
    /// What an `assert` block claims. It stays failed until it is judged.
    pub claim: Option<CssClaim<'css>>,
}

#[derive(Debug, Default, Clone)]
pub struct CssClaim<'css> {
    pub output: Vec<Node<'css>>,
    pub equals: Option<Vec<Node<'css>>>,
    pub contains: Vec<Vec<Node<'css>>>,
    pub contains_strings: Vec<String>,
}

impl Assertion<'_> {
    /// Returns whether the assertion is of this kind.
    pub fn is(&self, kind: AssertionKind) -> bool {
        self.kind == Some(kind)
    }

    /// Returns whether the assertion is an `assert-error`, an `assert-warn` or an `assert-no-warn`.
    pub fn watches_a_block(&self) -> bool {
        self.kind
            .as_ref()
            .is_some_and(AssertionKind::watches_a_block)
    }

    /// Returns the word for its kind in a message. sass-true prints `undefined` where there is none.
    pub fn kind_word(&self) -> &str {
        self.kind.as_ref().map_or("undefined", AssertionKind::word)
    }
}

impl Test<'_> {
    /// The library writes a test that it does not run as one failure of a special kind.
    pub fn sole_kind(&self) -> Option<&AssertionKind> {
        match &self.assertions[..] {
            [only] => only.kind.as_ref(),
            _ => None,
        }
    }

    /// Whether it fails by one of the assertions that `counts`.
    pub fn is_red(&self, counts: impl Fn(&Assertion) -> bool) -> bool {
        self.status() == Status::Fail && self.assertions.iter().any(|it| !it.passed && counts(it))
    }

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
    pub fn assertions_mut(&mut self) -> impl Iterator<Item = &mut Assertion<'css>> {
        self.tests_mut().flat_map(|test| &mut test.assertions)
    }

    pub fn tests(&self) -> impl Iterator<Item = &Test<'css>> {
        self.modules
            .iter()
            .flat_map(|module| module.tests.iter().flatten())
    }

    pub fn tests_mut(&mut self) -> impl Iterator<Item = &mut Test<'css>> {
        self.modules
            .iter_mut()
            .flat_map(|module| module.tests.iter_mut().flatten())
    }
}

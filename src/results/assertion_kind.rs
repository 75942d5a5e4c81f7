//! Lists the kinds of assertion in a Sass test, and their names.
//!
//! A Sass test library reports a result as a CSS comment, which names the kind in brackets: `/* ✖ FAILED:
//! [assert-equal] adds up */`.

use std::fmt;

/// What an assertion checks. In a result comment it is the word in brackets, as in `[assert-equal]`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum AssertionKind {
    /// `assert-equal`, or a row of `test-each`.
    Equal,
    /// `assert-unequal`.
    Unequal,
    /// `assert-true`.
    True,
    /// `assert-false`.
    False,
    /// An `assert` with an `expect` block.
    Expect,
    /// An `assert` with `contains` blocks.
    Contains,
    /// An `assert` with `contains-string`.
    ContainsString,
    /// An `assert` with `not-contains` blocks.
    NotContains,
    /// An `assert` with `not-contains-string`.
    NotContainsString,
    /// `assert-error`.
    RaisesError,
    /// `assert-warn`.
    RaisesWarning,
    /// `assert-no-warn`.
    RaisesNoWarning,
    /// Stands for a test that `it-skip` leaves out.
    SkippedTest,
    /// Stands for a module that `describe-skip` leaves out.
    SkippedModule,
    /// Stands for an `it-isolated` test, in a compile that does not run it.
    IsolatedTest,
    /// Stands for an `it-todo`.
    TodoTest,
    /// Stands for a test in which Sass raised an error that nothing expected.
    UnexpectedError,
    /// Stands for an assertion that failed in one compile of its file and passed in a later one.
    Unsteady,
    /// A word that we do not know, which a user's own assertion mixin may write.
    Other(String),
}

impl AssertionKind {
    /// Returns the kind with this name, as a result comment spells it. An unknown name gives [`Self::Other`].
    pub fn from_word(word: &str) -> Self {
        match word {
            "assert-equal" => Self::Equal,
            "assert-unequal" => Self::Unequal,
            "assert-true" => Self::True,
            "assert-false" => Self::False,
            "equal" => Self::Expect,
            "contains" => Self::Contains,
            "contains-string" => Self::ContainsString,
            "not-contains" => Self::NotContains,
            "not-contains-string" => Self::NotContainsString,
            "assert-error" => Self::RaisesError,
            "assert-warn" => Self::RaisesWarning,
            "assert-no-warn" => Self::RaisesNoWarning,
            "it-skip" => Self::SkippedTest,
            "describe-skip" => Self::SkippedModule,
            "it-isolated" => Self::IsolatedTest,
            "it-todo" => Self::TodoTest,
            "error" => Self::UnexpectedError,
            "unsteady" => Self::Unsteady,
            _ => Self::Other(word.to_owned()),
        }
    }

    /// Returns the name of this kind, as result comments and messages spell it.
    pub fn word(&self) -> &str {
        match self {
            Self::Equal => "assert-equal",
            Self::Unequal => "assert-unequal",
            Self::True => "assert-true",
            Self::False => "assert-false",
            Self::Expect => "equal",
            Self::Contains => "contains",
            Self::ContainsString => "contains-string",
            Self::NotContains => "not-contains",
            Self::NotContainsString => "not-contains-string",
            Self::RaisesError => "assert-error",
            Self::RaisesWarning => "assert-warn",
            Self::RaisesNoWarning => "assert-no-warn",
            Self::SkippedTest => "it-skip",
            Self::SkippedModule => "describe-skip",
            Self::IsolatedTest => "it-isolated",
            Self::TodoTest => "it-todo",
            Self::UnexpectedError => "error",
            Self::Unsteady => "unsteady",
            Self::Other(word) => word,
        }
    }

    /// Returns whether this kind of assertion checks the errors or warnings that its block of Sass raises.
    pub fn watches_a_block(&self) -> bool {
        matches!(
            self,
            Self::RaisesError | Self::RaisesWarning | Self::RaisesNoWarning
        )
    }
}

impl fmt::Display for AssertionKind {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.word())
    }
}

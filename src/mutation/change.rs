//! Defines the edits from which mutants are made. A *mutant* is a stylesheet with one small deliberate change, such as
//! `+` turned into `-`, which the tests should notice.

use std::ops::Range;

use serde::Serialize;

/// What sort of change a mutant makes. In lower case, it is the `mutatorName` of the JSON report.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum MutantKind {
    /// An arithmetic operator, or `math.div()`, becomes another operator.
    Arithmetic,
    /// `true` becomes `false`, or the reverse.
    Boolean,
    /// A comparison gains or loses its `=`, as when `<` becomes `<=`.
    Boundary,
    /// A comparison becomes its opposite, as when `<` becomes `>=`.
    Comparison,
    /// A whole condition becomes `true` or `false`.
    Condition,
    /// A `@content` is never run.
    Content,
    /// A CSS declaration is removed.
    Declaration,
    /// A function becomes its counterpart, as when `min()` becomes `max()`.
    Function,
    /// An `@include` is removed, with its block.
    Include,
    /// `and` becomes `or` or the reverse, or a `not` is removed.
    Logic,
    /// A `@warn` or an `@error` is removed.
    Message,
    /// In a `@for`, `through` becomes `to`, or the reverse.
    Range,
    /// A `@return` gives `null`.
    Return,
}

/// One edit of a stylesheet's text, which makes one mutant.
#[derive(Debug)]
pub struct MutantChange {
    pub kind: MutantKind,
    /// The bytes that are replaced. They are counted in the text as we read it, which has no byte
    /// order mark and no carriage returns.
    pub range: Range<usize>,
    pub replacement: String,
    /// For a condition that is made `true` or `false`, the code that can then never run.
    pub untaken: Option<UntakenArms>,
    /// The functions, named as they are written, that the change takes for those of `sass:math`. It
    /// is made only if they all are. For `math.min()` they are `math.min` and `math.max`.
    pub math_functions: Vec<String>,
}

/// The arms of an `@if` or an `if()` that are never taken once its condition is a constant.
#[derive(Debug)]
pub struct UntakenArms {
    /// Where the arms stand, in bytes.
    pub range: Range<usize>,
    /// The probes that count the runs of the arms. An arm of `if()` has no probe.
    pub probes: Vec<usize>,
}

impl MutantChange {
    /// Returns the change that puts `replacement` in the place of the bytes in `range`.
    ///
    /// Two fields start empty, since few changes need them. `untaken` is the code that can never run once a condition
    /// is constant. `math_functions` names the functions that the change assumes to be those of `sass:math`.
    pub fn new(kind: MutantKind, range: Range<usize>, replacement: &str) -> Self {
        Self {
            kind,
            range,
            replacement: replacement.to_owned(),
            untaken: None,
            math_functions: Vec::new(),
        }
    }
}

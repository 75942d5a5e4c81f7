//! Scans a stylesheet into a tree of typed statements.
//!
//! [`scan_statements`] finds where each statement starts and ends, and [`Statement::kind`] tells what it is.
//! The scanner skips syntax that it does not know, so it keeps working when Sass gains features.

mod delimiters;
mod effects;
mod excerpt;
mod indented;
mod kind;
mod lists;
mod loads;
mod members;
mod module_rules;
mod names;
mod script;
mod scss;
mod statement;
mod unaccounted;

use crate::compile::Syntax;
pub use delimiters::{Delimiter, find_delimiter, skip_space_and_comments};
pub use effects::{Effect, effects};
pub use excerpt::Excerpt;
pub use kind::{EachRule, ForRule, StatementKind};
pub use lists::{
    Argument, Parameter, find_argument, quoted_strings, split_arguments, split_at_commas,
    split_at_spaces, words,
};
pub use loads::{Load, loads};
pub use members::{Assignment, Callable, Include};
pub use module_rules::{ForwardRule, ImportRule, UseRule, Visibility};
pub use names::{canonical_name, escape_at, name_length};
pub use script::{Token, TokenKind, interpolations, tokens};
pub use statement::{Statement, descendants, is_css_function};
pub use unaccounted::has_unaccounted_mention;

/// The error of a scan: a block, a bracket, a string or a comment is not properly closed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Unclosed {
    /// The offset of what is never closed, or of a `}` that closes nothing.
    pub offset: usize,
}

/// Returns the statements of a stylesheet, at every depth, in the order in which they start.
/// Plain CSS holds no Sass, so it gives none.
pub fn scan_statements(text: &str, syntax: Syntax) -> Result<Vec<Statement>, Unclosed> {
    match syntax {
        Syntax::Scss => scss::scan(text),
        Syntax::Indented => indented::scan(text),
        Syntax::Css => Ok(Vec::new()),
    }
}

/// Returns the line that holds `offset`, counted from 1.
/// It reads all the text up to there, so it suits a rare message and not a loop.
pub fn line_at(text: &str, offset: usize) -> usize {
    text[..offset].matches('\n').count() + 1
}

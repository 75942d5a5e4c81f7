//! Reads the argument of `sass-true-rs-ask()`, the custom function through which Sass code speaks to us while it
//! runs on a built-in compiler, sasso or grass.
//!
//! The argument is one string, called a *question*. Our Sass library asks most of them. The rest come from *probes*,
//! the statements that we add to a stylesheet to measure coverage.

use crate::compile::{Route, SIGNAL_PREFIX};

/// One call of the host function.
pub enum Question<'text> {
    /// A number, such as `12`: the coverage probe with this id has run.
    ProbeRan(u32),
    /// A message for the runner, such as that a test starts. It begins with [`SIGNAL_PREFIX`].
    Signal(&'text str),
    /// `units <values>`: may these printed values hold a number with several units? The engines' `==` is wrong for those.
    HasCompoundUnits(&'text str),
    /// `fork <id>`: is the `assert-error` block with this id to run here?
    ShouldRunBlock(u32),
    /// Any other text: which tests is this compile to run?
    Plan,
}

impl<'text> Question<'text> {
    /// Tells from the form of `text` which question it is:
    ///
    /// - `12` says that the probe with this id has run.
    /// - A text that starts with `SIGNAL_PREFIX` reports progress, such as the start of a test.
    /// - `units <values>` asks whether the values may hold a number with several units, such as `px*px`.
    /// - `fork <id>` asks whether this process should run the `assert-error` block with that id.
    /// - Any other text asks for the plan, which says what tests to run.
    pub fn parse(text: &'text str) -> Self {
        if let Ok(probe) = text.parse() {
            Self::ProbeRan(probe)
        } else if text.starts_with(SIGNAL_PREFIX) {
            Self::Signal(text)
        } else if let Some(values) = text.strip_prefix("units ") {
            Self::HasCompoundUnits(values)
        } else if let Some(id) = text.strip_prefix("fork ")
            && let Ok(id) = id.parse()
        {
            Self::ShouldRunBlock(id)
        } else {
            Self::Plan
        }
    }
}

/// Returns whether the Sass values in `printed` may hold a number with several units, such as `px*px`.
/// `route` says which compiler has printed them. A wrong `true` costs only time, since our Sass library then
/// compares the values itself.
pub fn may_have_compound_units(printed: &str, route: &Route) -> bool {
    match route {
        // grass writes `8px*px/em`, or `8px^-1`.
        Route::Grass { .. } => printed.contains(['*', '/', '^']),
        // sasso writes `calc(8px * 1px / 1em)`, so we look for four bytes like `* 1p` or `/ 1e`.
        _ => printed.as_bytes().windows(4).any(starts_extra_unit),
    }
}

/// Returns whether four bytes start a second or later unit as sasso prints it, as `* 1p` does in `calc(8px * 1px)`.
/// A plain factor, as in `* 1.5` or `* 10`, is no unit.
fn starts_extra_unit(bytes: &[u8]) -> bool {
    match bytes {
        [b'*' | b'/', b' ', b'1', after_one] => {
            let continues_number = matches!(after_one, b'0'..=b'9' | b'.');
            let ends_number = matches!(after_one, b',' | b')' | b' ');
            !continues_number && !ends_number
        }
        _ => false,
    }
}

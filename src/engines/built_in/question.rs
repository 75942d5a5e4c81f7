//! What Sass code can ask a built-in engine's worker through the host function `sass-true-rs-ask()`.
//!
//! Each question is one string. Our Sass library asks most of them, and coverage's probes the rest.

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
    /// Reads the argument of the host function.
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

/// Returns whether values, as the engine on `route` prints them, may hold a number with several units.
/// A wrong `true` costs only time, since the library then compares the values itself.
pub fn may_have_compound_units(printed: &str, route: &Route) -> bool {
    match route {
        // grass writes `8px*px/em`, or `8px^-1`.
        Route::Grass { .. } => printed.contains(['*', '/', '^']),
        // sasso writes `calc(8px * 1px / 1em)`.
        _ => printed.as_bytes().windows(4).any(is_further_unit),
    }
}

/// Returns whether four bytes start one of sasso's further units, as `* 1p` does in `calc(8px * 1px)`.
///
/// A plain factor, as in `* 1.5` or `* 10`, is no unit.
fn is_further_unit(bytes: &[u8]) -> bool {
    match bytes {
        [b'*' | b'/', b' ', b'1', after_one] => {
            !matches!(after_one, b'0'..=b'9' | b'.' | b',' | b')' | b' ')
        }
        _ => false,
    }
}

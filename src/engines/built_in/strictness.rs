//! Makes the built-in Sass compilers, sasso and grass, refuse a stylesheet with a typo that they would let pass.
//!
//! [`super::typos`] finds the typos. A stylesheet's *origin* is its absolute path, or else its URL.

use std::cell::RefCell;
use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};

use super::position::{line_around, trace_at};
use super::sasso;
use super::typos::find_typo;
use crate::compile::CompileError;
use crate::engines::resolve::Source;

thread_local! {
    /// The hashes of the stylesheets that have passed the check. A worker compiles the same libraries
    /// for each test file, and hashing a text is several times quicker than scanning it.
    static ACCEPTED: RefCell<HashSet<u64>> = RefCell::default();
}

/// Returns a syntax error if `source`, the stylesheet at `origin`, has a typo that a built-in compiler could let pass.
/// The hash of an accepted stylesheet is remembered, so that the same text is not scanned again.
pub fn refuse_typos(origin: &str, source: &Source) -> Result<(), Box<CompileError>> {
    let hash = hash_of(source);
    if ACCEPTED.with_borrow(|accepted| accepted.contains(&hash)) {
        return Ok(());
    }
    // We report a typo only in a stylesheet that parses. Otherwise `find_typo` may be misled, as by a missing quote,
    // and the compiler will give a more exact error.
    if let Some(typo) = find_typo(&source.text, source.syntax)
        && sasso::can_parse(source)
    {
        return Err(Box::new(CompileError {
            message: typo.kind.to_string(),
            trace: trace_at(origin, &source.text, typo.offset),
            context: Some(line_around(&source.text, typo.offset).to_owned()),
            // The error marks one character.
            length: 1,
            ..CompileError::default()
        }));
    }
    ACCEPTED.with_borrow_mut(|accepted| accepted.insert(hash));
    Ok(())
}

/// Returns a hash of a stylesheet's text and syntax.
fn hash_of(source: &Source) -> u64 {
    let mut hasher = DefaultHasher::new();
    source.text.hash(&mut hasher);
    (source.syntax as u8).hash(&mut hasher);
    hasher.finish()
}

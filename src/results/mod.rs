//! Reads the results that a True library wrote into CSS as comments.

mod assertion_kind;
mod css_assertion;
mod marker;
mod model;
mod read;
mod tree;

pub use assertion_kind::AssertionKind;
pub use marker::unescape;
pub use model::{Assertion, CssClaim, Module, RaisedMessage, Results, Status, Test};
pub use read::read;

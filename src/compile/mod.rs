//! What goes into a compile and what comes out, the same for every engine.
//!
//! A stylesheet is known by its *origin*: an absolute path if it has a plain `file:` URL, its URL if
//! it has another, and [`UNNAMED`] if it has none.

mod edits;
mod importer_call;
mod limit;
mod outcome;
mod request;
mod shortcut;
mod string_literal;
mod trace;

pub use edits::{Change, Edits, splice};
pub use importer_call::{CallImporter, ImporterAnswer, ImporterCall, Method};
pub use limit::Limit;
pub use outcome::{CompileError, ErrorKind, Location, Message, Outcome, Span};
pub use request::{
    ASK_FUNCTION, Alias, Deprecations, Entry, Importer, Library, Request, Route, SIGNAL_PREFIX,
    Syntax,
};
pub use shortcut::Shortcut;
pub use string_literal::unquote;
pub use trace::{TraceLine, parse_trace};

/// The origin of a source string without a URL, spelled as Sass spells it in a trace.
pub const UNNAMED: &str = "-";

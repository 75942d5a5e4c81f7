//! What goes into a compile and what comes out, the same for every engine.
//!
//! A stylesheet is known by its *origin*: an absolute path if it has a `file:` URL, its URL if it
//! has another, and [`UNNAMED`] if it has none.

mod outcome;
mod request;
mod trace;

pub use outcome::{CompileError, ErrorKind, Message, Outcome, unquote};
pub use request::{
    BuiltInEngine, Entry, Importer, ImporterAnswer, ImporterCall, Method, Plan, Request, Syntax,
};
pub use trace::{TraceLine, parse_trace};

/// The origin of a source string without a URL, spelled as Sass spells it in a trace.
pub const UNNAMED: &str = "-";

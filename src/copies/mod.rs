//! Compiles with other text in place of users' files.

mod edit;
mod on_disk;
mod other_disk;
mod served;

use crate::compile::{Outcome, Request};
use crate::engines::resolve::Source;
use crate::engines::route::Caller;
pub use edit::Edit;
pub use other_disk::{FromDisk, compile_from};

pub trait Copies {
    /// The origin of each stylesheet that has a copy.
    fn origins(&self) -> Vec<&str>;

    /// The text to compile in place of a stylesheet's own.
    fn rewrite(&self, origin: &str, source: Source, from_import: bool) -> Source;

    /// The text of a module that only the copies load.
    fn module(&self, _url: &str) -> Option<String> {
        None
    }
}

/// The outcome's `loaded` has the real origins.
pub fn compile_copies(request: &Request, copies: &dyn Copies, caller: &dyn Caller) -> Outcome {
    if request.is_plain_way {
        on_disk::compile(request, copies, caller)
    } else {
        served::serve(None, request, copies, caller)
    }
}

//! Compiles with other text in place of users' files.

mod on_disk;
mod other_disk;
mod served;

use crate::compile::{Change, Entry, Outcome, Request, Shortcut, Syntax, splice};
use crate::engines::resolve::Source;
use crate::engines::route::{self, Caller};
pub use other_disk::{FromDisk, compile_from};

/// Changes that are known only as each stylesheet is loaded. They add to a request's `edits`.
pub trait Copies {
    /// The stylesheets that are sure to have some.
    fn origins(&self) -> Vec<&str> {
        Vec::new()
    }

    fn changes(&self, _origin: &str, _source: &Source, _from_import: bool) -> Vec<Change> {
        Vec::new()
    }

    /// The text of a module that only the copies load.
    fn module(&self, _url: &str) -> Option<String> {
        None
    }
}

/// No changes but the request's own.
impl Copies for () {}

/// Reads the real files, as far as the request's `edits` allow.
pub fn compile(request: &Request, caller: &dyn Caller) -> Outcome {
    let Entry {
        origin,
        source,
        syntax,
        ..
    } = &request.entry;
    match request.edits.0.get(origin) {
        Some((text, changes)) if request.edits.0.len() == 1 && request.entry.importer.is_none() => {
            let syntax = source
                .as_ref()
                .map_or(Some(Syntax::of_file(origin.as_ref())), |_| *syntax);
            let entry = Entry {
                source: Some(splice(text, changes)),
                syntax,
                origin: origin.clone(),
                ..Entry::default()
            };
            route::compile(
                &Request {
                    entry,
                    ..request.clone()
                },
                caller,
            )
        }
        _ if request.edits.0.is_empty() => route::compile(request, caller),
        _ => compile_copies(request, &(), caller),
    }
}

/// The outcome has the real origins.
pub fn compile_copies(request: &Request, copies: &dyn Copies, caller: &dyn Caller) -> Outcome {
    if request.allows(Shortcut::Serve) {
        served::serve(
            None,
            &request.clone().taking([Shortcut::Serve]),
            copies,
            caller,
        )
    } else {
        on_disk::compile(request, copies, caller)
    }
}

/// The text to compile in place of a stylesheet's own.
fn copy_of(
    request: &Request,
    copies: &dyn Copies,
    origin: &str,
    mut source: Source,
    from_import: bool,
) -> Source {
    let edited = request.edits.0.get(origin);
    edited
        .into_iter()
        .for_each(|(text, _)| source.text = text.to_string());
    let own = copies.changes(origin, &source, from_import);
    Source {
        text: splice(
            &source.text,
            own.iter().chain(edited.into_iter().flat_map(|it| &it.1)),
        ),
        ..source
    }
}

fn changed_origins<'a>(
    request: &'a Request,
    copies: &'a dyn Copies,
) -> impl Iterator<Item = &'a str> {
    copies
        .origins()
        .into_iter()
        .chain(request.edits.0.keys().map(String::as_str))
}

//! Compiles with other text in place of users' files, which stay as they are on disk.
//!
//! A *copy* is a stylesheet with changes, such as a mutant or coverage counters, made for one compile. An *origin* is
//! what a stylesheet is known by: its absolute path, or else its URL.
//!
//! The changes come from two sources: the request's own `edits`, which are known in advance, and a [`Copies`], which
//! is asked as each stylesheet loads. The *entry* is the stylesheet with which a compile starts.

mod on_disk;
mod other_disk;
mod served;
mod served_urls;
mod temporary_tree;

use crate::compile::{
    Change, Edits, Entry, ImporterAnswer, ImporterCall, Outcome, Request, Shortcut, Syntax, splice,
};
use crate::engines::resolve::Source;
use crate::engines::route::{self, Caller};
pub use other_disk::{FromDisk, compile_from};

/// A source of changes that are known only as each stylesheet is loaded. They add to a request's own `edits`.
pub trait Copies {
    /// Returns the origins of the stylesheets that are sure to have changes.
    fn origins(&self) -> Vec<&str> {
        Vec::new()
    }

    /// Returns the changes to the stylesheet at `origin`. `from_import` says whether an `@import` loads it.
    fn changes(&self, _origin: &str, _source: &Source, _from_import: bool) -> Vec<Change> {
        Vec::new()
    }

    /// Returns the text of the module at `url`, if that is a module which exists only for the copies to load.
    fn module(&self, _url: &str) -> Option<String> {
        None
    }
}

/// Stands for no changes but the request's own `edits`.
impl Copies for () {}

/// Compiles `request` with its `edits` applied, in the cheapest way that those edits allow.
pub fn compile(request: &Request, caller: &dyn Caller) -> Outcome {
    let Edits(edits_by_origin) = &request.edits;
    if edits_by_origin.is_empty() {
        return route::compile(request, caller);
    }
    // If only the entry is edited, its new text can be compiled as a source string, with no copies of files.
    if let Some(entry) = edited_entry(request) {
        let request = Request {
            entry,
            ..request.clone()
        };
        return route::compile(&request, caller);
    }
    // `()` implements `Copies` by changing nothing, so the copies have only the request's edits.
    let no_further_changes = ();
    compile_copies(request, &no_further_changes, caller)
}

/// Returns the entry of `request` with its edits applied, as a source string. Compiling that needs no copies of files.
///
/// Returns `None` unless the entry is the only edited stylesheet, and has no importer of the user's.
fn edited_entry(request: &Request) -> Option<Entry> {
    let entry = &request.entry;
    let Edits(edits_by_origin) = &request.edits;
    let (text, changes) = edits_by_origin.get(&entry.origin)?;
    let edits_other_stylesheets = edits_by_origin.len() > 1;
    if edits_other_stylesheets || entry.importer.is_some() {
        return None;
    }
    // An entry that was a file becomes a string here, so the syntax that its extension implies must be stated.
    let syntax = if entry.source.is_some() {
        entry.syntax
    } else {
        Some(Syntax::of_file(entry.origin.as_ref()))
    };
    Some(Entry {
        origin: entry.origin.clone(),
        source: Some(splice(text, changes)),
        syntax,
        ..Entry::default()
    })
}

/// Compiles `request` from copies that have its `edits` and the changes of `copies`. The outcome names the real
/// stylesheets, and not the copies.
pub fn compile_copies(request: &Request, copies: &dyn Copies, caller: &dyn Caller) -> Outcome {
    // Copies are normally served from memory. Our own tests can turn that off, to compare it with real files.
    if request.allows(Shortcut::Serve) {
        // Note the choice, for the debugging trace of this compile.
        let request = &request.clone().with_traced_shortcuts([Shortcut::Serve]);
        served::compile(Copier {
            request,
            copies,
            caller,
        })
    } else {
        on_disk::compile(Copier {
            request,
            copies,
            caller,
        })
    }
}

/// Makes the copies for one compile.
#[derive(Clone, Copy)]
struct Copier<'a> {
    request: &'a Request,
    copies: &'a dyn Copies,
    /// Calls the user's importers.
    caller: &'a dyn Caller,
}

impl<'a> Copier<'a> {
    /// Returns the copy of the stylesheet at `origin`: its real `source`, with the request's edits and the changes
    /// that `self.copies` asks for. `from_import` says whether an `@import` loads it.
    fn copy(&self, origin: &str, mut source: Source, from_import: bool) -> Source {
        let Edits(edits_by_origin) = &self.request.edits;
        let mut request_edits: &[Change] = &[];
        if let Some((text_when_edited, edits)) = edits_by_origin.get(origin) {
            // The edits' ranges refer to this text, even if the user has saved the file since.
            source.text = text_when_edited.to_string();
            request_edits = edits;
        }
        let further_changes = self.copies.changes(origin, &source, from_import);
        Source {
            text: splice(&source.text, further_changes.iter().chain(request_edits)),
            syntax: source.syntax,
        }
    }

    /// Returns the copy of a stylesheet that is not known to be loaded by an `@import`, such as the entry.
    fn copy_as_module(&self, origin: &str, source: Source) -> Source {
        let from_import = false;
        self.copy(origin, source, from_import)
    }

    /// Lists the origins of the stylesheets that we know in advance will be changed: those that `self.copies` names,
    /// and those that the request edits.
    fn changed_origins(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let Edits(edits_by_origin) = &self.request.edits;
        let edited = edits_by_origin.keys().map(String::as_str);
        self.copies.origins().into_iter().chain(edited)
    }

    /// Calls one of the user's importers. An importer that throws counts as having found nothing.
    fn ask_importer(&self, call: ImporterCall) -> ImporterAnswer {
        self.caller.call_importer(call).unwrap_or_default()
    }
}

//! The importers that Dart Sass is given: the user's, and two of ours that find our library and the aliases.

use std::path::PathBuf;

use serde::Serialize;

use super::Today;
use super::alias::find_aliased;
use super::library::{library_fallback, library_name};
use super::url::Url;
use crate::compile::{Importer, ImporterAnswer, ImporterCall, Method, Request};

/// The id of our importer for the library's names, such as `true`. The user's importers count up from 0.
const LIBRARY_NAME_IMPORTER: usize = u32::MAX as usize;
/// The id of our last importer, which serves aliases and paths into sass-true.
const FALLBACK_IMPORTER: usize = LIBRARY_NAME_IMPORTER - 1;

/// One importer in a compile on Dart Sass.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct DartImporter {
    /// The number by which an [`ImporterCall`] names it.
    pub id: usize,
    #[serde(flatten)]
    pub kind: Importer,
}

/// Returns the importers for a compile on Dart Sass, in the order in which it must ask them.
/// The load paths go after these.
pub fn dart_importers(request: &Request) -> Vec<DartImporter> {
    let mut importers: Vec<DartImporter> = request
        .importers
        .iter()
        .cloned()
        .enumerate()
        .map(|(id, kind)| DartImporter { id, kind })
        .collect();
    let our_importer = |id| DartImporter {
        id,
        kind: Importer::File,
    };
    // Our importer for the library's names should come first. But it is a file importer, and Dart gives every `file:`
    // URL to the first of those, so the user's custom importers at the start of the list would never see such a URL.
    // Ours therefore goes after them, and `library_answer` stops them from claiming the library's names.
    let leading_custom_count = request
        .importers
        .iter()
        .take_while(|importer| matches!(importer, Importer::Custom { .. }))
        .count();
    importers.insert(leading_custom_count, our_importer(LIBRARY_NAME_IMPORTER));
    importers.push(our_importer(FALLBACK_IMPORTER));
    importers
}

/// Answers a call from Dart Sass to one of our two importers.
/// Returns `None` for a call that one of the user's importers has to answer.
pub fn library_answer(request: &Request, call: &ImporterCall) -> Option<ImporterAnswer> {
    let library_file = library_name(&call.url);
    let asks_user_to_resolve =
        call.importer < request.importers.len() && call.method != Method::Load;
    let path = match call.importer {
        LIBRARY_NAME_IMPORTER => library_file.map(|file| request.library.folder.join(file)),
        FALLBACK_IMPORTER => aliased_or_library_path(request, call),
        // The user's importer must not claim a name of the library, so we say "not found" for it.
        _ if asks_user_to_resolve && library_file.is_some() => None,
        _ => return None,
    };
    Some(ImporterAnswer {
        url: path.map(|path| Url::of_path(&path).to_string()),
        ignores_containing_url: true,
        ..ImporterAnswer::default()
    })
}

/// Returns the path that the URL of `call` means through an alias, or else as a path into sass-true.
fn aliased_or_library_path(request: &Request, call: &ImporterCall) -> Option<PathBuf> {
    if let Some(path) = find_aliased(&Today, &call.url, &request.aliases, call.from_import) {
        return Some(path);
    }
    library_fallback(
        &call.url,
        &request.library,
        &request.load_paths,
        call.from_import,
    )
}

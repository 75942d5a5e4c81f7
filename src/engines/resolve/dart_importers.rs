//! The importers that Dart Sass is given: the user's, and two of ours.
//!
//! Our first importer resolves the names of our Sass library, as in `@use 'true'`. Our second one comes last, and
//! resolves the configured aliases and paths into the `sass-true` package.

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
    let position = library_importer_position(&request.importers);
    importers.insert(position, our_importer(LIBRARY_NAME_IMPORTER));
    importers.push(our_importer(FALLBACK_IMPORTER));
    importers
}

/// Returns where our importer for the library's names goes among the user's: after any leading custom importers.
///
/// It cannot be first, because it is a file importer. Dart Sass gives every `file:` URL to the first file importer,
/// so those custom importers would never see one. [`library_answer`] stops them from claiming the library's names.
fn library_importer_position(users_importers: &[Importer]) -> usize {
    users_importers
        .iter()
        .take_while(|importer| matches!(importer, Importer::Custom { .. }))
        .count()
}

/// Answers a call from Dart Sass to one of our two importers.
/// Returns `None` for a call that one of the user's importers has to answer.
pub fn library_answer(request: &Request, call: &ImporterCall) -> Option<ImporterAnswer> {
    let library_file = library_name(&call.url);
    let is_users_importer = call.importer < request.importers.len();
    let asks_user_to_resolve = is_users_importer && call.method != Method::Load;
    // A path of `None` answers "not found".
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

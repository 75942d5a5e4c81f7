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
    // A user's importer has its index as its id.
    let mut importers: Vec<DartImporter> = request
        .importers
        .iter()
        .cloned()
        .enumerate()
        .map(|(id, kind)| DartImporter { id, kind })
        .collect();
    // Ours are file importers: they only turn a URL into a file, which Dart Sass then reads itself.
    let our_importer = |id| DartImporter {
        id,
        kind: Importer::File,
    };
    let position = library_importer_position(&request.importers);
    importers.insert(position, our_importer(LIBRARY_NAME_IMPORTER));
    importers.push(our_importer(FALLBACK_IMPORTER));
    importers
}

/// Returns the index among the user's importers at which to insert our importer for the library's names. That is after
/// any custom importers at the start of the list.
///
/// Ours is a file importer, and Dart Sass gives every `file:` URL to the first file importer. If ours came first, the
/// custom importers would never see such a URL. They cannot take the library's names, since [`library_answer`] answers
/// "not found" for them.
fn library_importer_position(users_importers: &[Importer]) -> usize {
    users_importers
        .iter()
        .take_while(|importer| matches!(importer, Importer::Custom { .. }))
        .count()
}

/// Answers a call from Dart Sass to one of our two importers.
/// Returns `None` for a call that one of the user's importers has to answer.
pub fn library_answer(request: &Request, call: &ImporterCall) -> Option<ImporterAnswer> {
    // This is a file in our library's folder if the URL is one of the library's names, such as `true`.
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
        // The answer does not depend on which stylesheet asks, so Dart Sass may cache it.
        ignores_containing_url: true,
        ..ImporterAnswer::default()
    })
}

/// Returns the path that the URL of `call` means through one of the configured aliases. If no alias fits, it tries the
/// URL as a path into the `sass-true` package, for which our library stands in.
fn aliased_or_library_path(request: &Request, call: &ImporterCall) -> Option<PathBuf> {
    // `Today` stands for the real files on the disk, as opposed to those of a commit.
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

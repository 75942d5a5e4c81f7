//! The importers that Dart Sass is given: the user's, and two that find our library and the aliases.

use serde::Serialize;

use super::Today;
use super::alias::find_aliased;
use super::library::{library_fallback, library_name};
use super::url::Url;
use crate::compile::{Importer, ImporterAnswer, ImporterCall, Method, Request};

const LIBRARY_BY_NAME: usize = u32::MAX as usize;
const LIBRARY_BY_PATH: usize = LIBRARY_BY_NAME - 1;

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct DartImporter {
    /// Its number in calls.
    pub id: usize,
    #[serde(flatten)]
    pub kind: Importer,
}

/// The load paths go after these.
pub fn dart_importers(request: &Request) -> Vec<DartImporter> {
    let users = request.importers.iter().cloned().enumerate();
    let mut importers: Vec<_> = users.map(|(id, kind)| DartImporter { id, kind }).collect();
    // Dart lets the first file importer have every `file:` URL, so ours must not stand before the
    // user's others. `library_answer` keeps the library's names from those.
    let custom = importers
        .iter()
        .take_while(|importer| matches!(importer.kind, Importer::Custom { .. }));
    importers.insert(
        custom.count(),
        DartImporter {
            id: LIBRARY_BY_NAME,
            kind: Importer::File,
        },
    );
    importers.push(DartImporter {
        id: LIBRARY_BY_PATH,
        kind: Importer::File,
    });
    importers
}

/// `None` for a call that is the user's to answer.
pub fn library_answer(request: &Request, call: &ImporterCall) -> Option<ImporterAnswer> {
    let name = library_name(&call.url);
    let path = match call.importer {
        LIBRARY_BY_NAME => name.map(|name| request.library.folder.join(name)),
        LIBRARY_BY_PATH => find_aliased(&Today, &call.url, &request.aliases, call.from_import)
            .or_else(|| {
                library_fallback(
                    &call.url,
                    &request.library,
                    &request.load_paths,
                    call.from_import,
                )
            }),
        users
            if users < request.importers.len() && call.method != Method::Load && name.is_some() =>
        {
            None
        }
        _ => return None,
    };
    let url = path.map(|path| Url::of_path(&path).to_string());
    Some(ImporterAnswer {
        url,
        ignores_containing_url: true,
        ..ImporterAnswer::default()
    })
}

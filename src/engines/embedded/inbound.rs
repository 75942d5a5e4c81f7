//! What we say to Dart. It reads files itself; we answer only for our library and users' importers.

use super::messages::{
    self, CompileRequest, FunctionCallResponse, ImportResponse, ImportSuccess, Inbound,
    StringInput, Text, UrlRequest, UrlResponse, Value,
};
use crate::compile::{
    ASK_FUNCTION, CallImporter, CompileError, Importer, ImporterCall, Method, Request,
};
use crate::engines::resolve::{DartImporter, dart_importers, library_answer, url_of};

pub fn compile_request(request: &Request) -> Inbound {
    let entry = &request.entry;
    let string = entry.source.clone().map(|source| StringInput {
        source,
        url: url_of(&entry.origin).unwrap_or_default(),
        syntax: entry.syntax.unwrap_or_default() as i32,
        importer: entry.importer.clone().map(|kind| {
            importer(DartImporter {
                id: request.importers.len(),
                kind,
            })
        }),
    });
    let load_paths = request.load_paths.iter().map(|folder| messages::Importer {
        path: Some(folder.to_string_lossy().into_owned()),
        ..messages::Importer::default()
    });
    let deprecations = request.deprecations.clone();
    let compile = CompileRequest {
        path: string.is_none().then(|| entry.origin.clone()),
        string,
        compressed: request.compressed,
        source_map: request.source_map,
        importers: dart_importers(request)
            .into_iter()
            .map(importer)
            .chain(load_paths)
            .collect(),
        global_functions: request
            .plan
            .iter()
            .map(|_| format!("{ASK_FUNCTION}($question)"))
            .collect(),
        verbose: request.verbose,
        quiet_deps: request.quiet_deps,
        charset: request.charset,
        fatal_deprecation: deprecations.fatal,
        silence_deprecation: deprecations.silenced,
        future_deprecation: deprecations.future,
        fatal_deprecation_except: deprecations.fatal_except,
    };
    Inbound {
        compile: Some(compile),
        ..Inbound::default()
    }
}

fn importer(DartImporter { id, kind }: DartImporter) -> messages::Importer {
    let (mut importer, id) = (messages::Importer::default(), Some(id as u32));
    match kind {
        Importer::Package { directory } => {
            importer.node_package_importer = Some(Text {
                text: directory.to_string_lossy().into_owned(),
            });
        }
        Importer::File => importer.file_importer_id = id,
        Importer::Custom {
            non_canonical_schemes,
        } => {
            (importer.importer_id, importer.non_canonical_scheme) = (id, non_canonical_schemes);
        }
    }
    importer
}

pub fn answer(
    method: Method,
    UrlRequest {
        id,
        importer_id,
        url,
        from_import,
        containing_url,
    }: UrlRequest,
    request: &Request,
    call: &mut CallImporter,
) -> Result<Inbound, Box<CompileError>> {
    // Without it, the map would have the stylesheet's whole text in place of a name.
    let source_map_url = request.source_map.then(|| url.clone());
    let question = ImporterCall {
        importer: importer_id as usize,
        method,
        url,
        containing_url,
        from_import,
    };
    let answer = library_answer(request, &question).map_or_else(|| call(question), Ok)?;
    let found = Some(UrlResponse {
        id,
        url: answer.url,
        containing_url_unused: answer.ignores_containing_url,
    });
    Ok(match method {
        Method::Canonicalize => Inbound {
            canonicalize: found,
            ..Inbound::default()
        },
        Method::FindFileUrl => Inbound {
            file_import: found,
            ..Inbound::default()
        },
        Method::Load => {
            let success = answer.contents.map(|contents| ImportSuccess {
                contents,
                syntax: answer.syntax as i32,
                source_map_url,
            });
            Inbound {
                import: Some(ImportResponse { id, success }),
                ..Inbound::default()
            }
        }
    })
}

/// Dart cannot fork, so the plan is all that the library asks it for.
pub fn plan(id: u32, request: &Request) -> Inbound {
    let plan = Value {
        string: Some(Text {
            text: request.plan.clone().unwrap_or_default(),
        }),
    };
    Inbound {
        function_call: Some(FunctionCallResponse {
            id,
            success: Some(plan),
        }),
        ..Inbound::default()
    }
}

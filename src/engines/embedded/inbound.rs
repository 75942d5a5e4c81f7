//! Builds the messages that we send to Dart Sass over its embedded protocol, which calls them *inbound*.
//!
//! One message asks for a compile. The others answer a *question* that Dart asks during the compile, and repeat its
//! id. Dart reads files itself, so it asks only about our Sass library, the aliases and the user's importers.
//! `call_importer` calls one of the user's importers in JavaScript.

use super::messages::{
    self, CompileRequest, FunctionCallResponse, ImportResponse, ImportSuccess, Inbound,
    InboundKind, StringInput, Text, UrlRequest, UrlResponse, Value,
};
use crate::compile::{
    ASK_FUNCTION, CallImporter, CompileError, Importer, ImporterAnswer, ImporterCall, Method,
    Request,
};
use crate::engines::resolve::{DartImporter, dart_importers, library_answer, url_of};

/// Returns the message that asks Dart to compile an empty stylesheet. Its response shows that Dart is ready.
pub fn empty_compile_request() -> Inbound {
    let compile = CompileRequest {
        string: Some(StringInput::default()),
        ..CompileRequest::default()
    };
    InboundKind::Compile(Box::new(compile)).into()
}

/// Returns the message that asks Dart to compile `request`.
pub fn compile_request(request: &Request) -> Inbound {
    let deprecations = request.deprecations.clone();
    let mut compile = CompileRequest {
        string: None,
        path: None,
        compressed: request.compressed,
        source_map: request.source_map,
        importers: importers_and_load_paths(request),
        global_functions: Vec::new(),
        verbose: request.verbose,
        quiet_deps: request.quiet_deps,
        charset: request.charset,
        fatal_deprecation: deprecations.fatal,
        silence_deprecation: deprecations.silenced,
        future_deprecation: deprecations.future,
        fatal_deprecation_except: deprecations.fatal_except,
    };
    match &request.entry.source {
        Some(source) => compile.string = Some(string_input(source, request)),
        None => compile.path = Some(request.entry.origin.clone()),
    }
    // In a compile of a test file, our Sass library calls this function to get the plan: which tests to run.
    if request.plan.is_some() {
        compile
            .global_functions
            .push(format!("{ASK_FUNCTION}($question)"));
    }
    InboundKind::Compile(Box::new(compile)).into()
}

/// Describes an entry that is given as the text `source`, and not as a file.
fn string_input(source: &str, request: &Request) -> StringInput {
    let entry = &request.entry;
    // An importer's id is its index. The entry may have one of its own, which comes after those of the request.
    let id = request.importers.len();
    let importer = entry.importer.clone().map(|kind| DartImporter { id, kind });
    StringInput {
        source: source.to_owned(),
        // In the protocol, an empty string means that the source has no URL.
        url: url_of(&entry.origin).unwrap_or_default(),
        syntax: entry.syntax.unwrap_or_default() as i32,
        importer: importer.map(describe_importer),
    }
}

/// Returns the importers of a compile, followed by its load paths, which the protocol takes as importers too.
fn importers_and_load_paths(request: &Request) -> Vec<messages::Importer> {
    let importers = dart_importers(request).into_iter().map(describe_importer);
    let load_paths = request.load_paths.iter().map(|folder| messages::Importer {
        path: Some(folder.to_string_lossy().into_owned()),
        ..messages::Importer::default()
    });
    importers.chain(load_paths).collect()
}

/// Converts an importer to the protocol's message. That has one optional field for each kind of importer, and only
/// the field for this kind is set.
fn describe_importer(importer: DartImporter) -> messages::Importer {
    let id = importer.id as u32;
    let mut message = messages::Importer::default();
    match importer.kind {
        Importer::Package { directory } => {
            let text = directory.to_string_lossy().into_owned();
            message.node_package_importer = Some(Text { text });
        }
        Importer::File => message.file_importer_id = Some(id),
        Importer::Custom {
            non_canonical_schemes,
        } => {
            message.importer_id = Some(id);
            message.non_canonical_scheme = non_canonical_schemes;
        }
    }
    message
}

/// Answers Dart's call of a custom importer's `canonicalize`, which turns the URL in a rule into an absolute one.
pub fn canonicalize_response(
    question: UrlRequest,
    request: &Request,
    call_importer: &mut CallImporter,
) -> Result<Inbound, Box<CompileError>> {
    let id = question.id;
    let answer = ask_importer(Method::Canonicalize, question, request, call_importer)?;
    Ok(InboundKind::Canonicalize(url_response(id, answer)).into())
}

/// Answers Dart's call of a file importer's `findFileUrl`.
pub fn file_import_response(
    question: UrlRequest,
    request: &Request,
    call_importer: &mut CallImporter,
) -> Result<Inbound, Box<CompileError>> {
    let id = question.id;
    let answer = ask_importer(Method::FindFileUrl, question, request, call_importer)?;
    Ok(InboundKind::FileImport(url_response(id, answer)).into())
}

/// Answers Dart's call of a custom importer's `load`.
pub fn import_response(
    question: UrlRequest,
    request: &Request,
    call_importer: &mut CallImporter,
) -> Result<Inbound, Box<CompileError>> {
    let id = question.id;
    // Without this URL, a source map would have the stylesheet's whole text in place of its name.
    let source_map_url = request.source_map.then(|| question.url.clone());
    let answer = ask_importer(Method::Load, question, request, call_importer)?;
    let success = answer.contents.map(|contents| ImportSuccess {
        contents,
        syntax: answer.syntax as i32,
        source_map_url,
    });
    Ok(InboundKind::Import(ImportResponse { id, success }).into())
}

/// Gets the answer to Dart's call of an importer's `method`: from us if the importer is ours, and else from the user's.
fn ask_importer(
    method: Method,
    question: UrlRequest,
    request: &Request,
    call_importer: &mut CallImporter,
) -> Result<ImporterAnswer, Box<CompileError>> {
    let call = ImporterCall {
        importer: question.importer_id as usize,
        method,
        url: question.url,
        containing_url: question.containing_url,
        from_import: question.from_import,
    };
    // We answer for our Sass library and the aliases ourselves. `None` means that the user's importer must answer.
    match library_answer(request, &call) {
        Some(answer) => Ok(answer),
        None => call_importer(call),
    }
}

/// Returns the response to the question `id`, with the URL that an importer has found, if any.
fn url_response(id: u32, answer: ImporterAnswer) -> UrlResponse {
    UrlResponse {
        id,
        url: answer.url,
        // If the answer does not depend on which file asked, Dart may reuse it for other files.
        containing_url_unused: answer.ignores_containing_url,
    }
}

/// Answers Dart's question `id`, which is a call of the one custom Sass function that we register.
///
/// Our Sass test library calls that function to get the *plan*: a string of flags that say which tests to run.
/// The function is registered only if `request` has a plan.
pub fn plan_response(id: u32, request: &Request) -> Inbound {
    let text = request.plan.clone().unwrap_or_default();
    let response = FunctionCallResponse {
        id,
        success: Some(Value {
            string: Some(Text { text }),
        }),
    };
    InboundKind::FunctionCall(response).into()
}

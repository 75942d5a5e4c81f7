//! The messages of Sass's embedded protocol that we use, with the fields that we use.
//!
//! The tags are those of its `embedded_sass.proto`. A small `oneof` is declared as optional fields,
//! which is the same on the wire. A response has the `id` of the question that it answers.

use prost::{Message, Oneof};

/// A message from us to Dart.
#[derive(Message)]
pub struct Inbound {
    #[prost(oneof = "InboundKind", tags = "2, 3, 4, 5, 6")]
    pub kind: Option<InboundKind>,
}

/// What we can say: a request to compile, or the response to one of Dart's questions.
#[derive(Oneof)]
pub enum InboundKind {
    #[prost(message, tag = "2")]
    Compile(Box<CompileRequest>),
    #[prost(message, tag = "3")]
    Canonicalize(UrlResponse),
    #[prost(message, tag = "4")]
    Import(ImportResponse),
    #[prost(message, tag = "5")]
    FileImport(UrlResponse),
    #[prost(message, tag = "6")]
    FunctionCall(FunctionCallResponse),
}

impl From<InboundKind> for Inbound {
    fn from(kind: InboundKind) -> Self {
        Self { kind: Some(kind) }
    }
}

/// A request to compile either a `string` or the file at a `path`.
#[derive(Message)]
pub struct CompileRequest {
    #[prost(message, optional, tag = "2")]
    pub string: Option<StringInput>,
    #[prost(string, optional, tag = "3")]
    pub path: Option<String>,
    /// The `OutputStyle` enum, which has two values.
    #[prost(bool, tag = "4")]
    pub compressed: bool,
    #[prost(bool, tag = "5")]
    pub source_map: bool,
    #[prost(message, repeated, tag = "6")]
    pub importers: Vec<Importer>,
    #[prost(string, repeated, tag = "7")]
    pub global_functions: Vec<String>,
    #[prost(bool, tag = "10")]
    pub verbose: bool,
    #[prost(bool, tag = "11")]
    pub quiet_deps: bool,
    #[prost(bool, tag = "13")]
    pub charset: bool,
    #[prost(string, repeated, tag = "15")]
    pub fatal_deprecation: Vec<String>,
    #[prost(string, repeated, tag = "16")]
    pub silence_deprecation: Vec<String>,
    #[prost(string, repeated, tag = "17")]
    pub future_deprecation: Vec<String>,
    #[prost(string, repeated, tag = "18")]
    pub fatal_deprecation_except: Vec<String>,
}

/// A stylesheet that is given as text.
#[derive(Message)]
pub struct StringInput {
    #[prost(string, tag = "1")]
    pub source: String,
    #[prost(string, tag = "2")]
    pub url: String,
    #[prost(int32, tag = "3")]
    pub syntax: i32,
    #[prost(message, optional, tag = "4")]
    pub importer: Option<Importer>,
}

/// A load path, a custom importer, a file importer or Node's package importer, by which field is set.
#[derive(Message)]
pub struct Importer {
    #[prost(string, optional, tag = "1")]
    pub path: Option<String>,
    #[prost(uint32, optional, tag = "2")]
    pub importer_id: Option<u32>,
    #[prost(uint32, optional, tag = "3")]
    pub file_importer_id: Option<u32>,
    #[prost(string, repeated, tag = "4")]
    pub non_canonical_scheme: Vec<String>,
    #[prost(message, optional, tag = "5")]
    pub node_package_importer: Option<Text>,
}

/// Any message whose first field, a string, is all that we need of it.
#[derive(Message)]
pub struct Text {
    #[prost(string, tag = "1")]
    pub text: String,
}

/// The URL that an importer has found, if any: a `CanonicalizeResponse` or a `FileImportResponse`.
#[derive(Message)]
pub struct UrlResponse {
    #[prost(uint32, tag = "1")]
    pub id: u32,
    #[prost(string, optional, tag = "2")]
    pub url: Option<String>,
    #[prost(bool, tag = "4")]
    pub containing_url_unused: bool,
}

/// The response to a call of `load`. It has no `success` if the importer has returned `null`.
#[derive(Message)]
pub struct ImportResponse {
    #[prost(uint32, tag = "1")]
    pub id: u32,
    #[prost(message, optional, tag = "2")]
    pub success: Option<ImportSuccess>,
}

/// The stylesheet that an importer has loaded.
#[derive(Message)]
pub struct ImportSuccess {
    #[prost(string, optional, tag = "3")]
    pub source_map_url: Option<String>,
    #[prost(string, tag = "1")]
    pub contents: String,
    #[prost(int32, tag = "2")]
    pub syntax: i32,
}

/// The value that a host function returns.
#[derive(Message)]
pub struct FunctionCallResponse {
    #[prost(uint32, tag = "1")]
    pub id: u32,
    #[prost(message, optional, tag = "2")]
    pub success: Option<Value>,
}

/// A Sass value. We only ever send strings.
#[derive(Message)]
pub struct Value {
    #[prost(message, optional, tag = "1")]
    pub string: Option<Text>,
}

/// A message from Dart to us.
#[derive(Message)]
pub struct Outbound {
    /// What it says, or `None` for a kind of message that we do not know.
    #[prost(oneof = "OutboundKind", tags = "1, 2, 3, 4, 5, 6, 7")]
    pub kind: Option<OutboundKind>,
}

/// What Dart can say: how a compile has ended, a message to log, or a question for us.
#[derive(Oneof)]
pub enum OutboundKind {
    #[prost(message, tag = "1")]
    Error(ProtocolError),
    #[prost(message, tag = "2")]
    Compiled(CompileResponse),
    #[prost(message, tag = "3")]
    Log(LogEvent),
    #[prost(message, tag = "4")]
    Canonicalize(UrlRequest),
    #[prost(message, tag = "5")]
    Import(UrlRequest),
    #[prost(message, tag = "6")]
    FileImport(UrlRequest),
    #[prost(message, tag = "7")]
    FunctionCall(FunctionCallRequest),
}

/// A fault of Dart or of the protocol, after which the process is of no use.
#[derive(Message)]
pub struct ProtocolError {
    #[prost(string, tag = "3")]
    pub message: String,
}

/// The result of a compile: either a `success` or a `failure`.
#[derive(Message)]
pub struct CompileResponse {
    #[prost(message, optional, tag = "2")]
    pub success: Option<CompileSuccess>,
    #[prost(message, optional, tag = "3")]
    pub failure: Option<CompileFailure>,
    #[prost(string, repeated, tag = "4")]
    pub loaded_urls: Vec<String>,
}

/// The CSS of a compile. `source_map` is empty unless one was asked for.
#[derive(Message)]
pub struct CompileSuccess {
    #[prost(string, tag = "1")]
    pub css: String,
    #[prost(string, tag = "2")]
    pub source_map: String,
}

/// A Sass error. `formatted` is all of it as Dart Sass would print it.
#[derive(Message)]
pub struct CompileFailure {
    #[prost(string, tag = "1")]
    pub message: String,
    #[prost(message, optional, tag = "2")]
    pub span: Option<SourceSpan>,
    #[prost(string, tag = "3")]
    pub stack_trace: String,
    #[prost(string, tag = "4")]
    pub formatted: String,
}

/// A `@warn`, a deprecation warning or a `@debug`, as its `kind` tells.
#[derive(Message)]
pub struct LogEvent {
    #[prost(int32, tag = "2")]
    pub kind: i32,
    #[prost(string, tag = "3")]
    pub message: String,
    #[prost(message, optional, tag = "4")]
    pub span: Option<SourceSpan>,
    #[prost(string, tag = "5")]
    pub stack_trace: String,
    #[prost(string, optional, tag = "7")]
    pub deprecation_type: Option<String>,
}

impl LogEvent {
    /// The `kind` of a deprecation warning.
    pub const DEPRECATION: i32 = 1;
    /// The `kind` of a `@debug`.
    pub const DEBUG: i32 = 2;
}

/// A call of an importer about a URL: a `CanonicalizeRequest`, an `ImportRequest` or a `FileImportRequest`.
#[derive(Message)]
pub struct UrlRequest {
    #[prost(uint32, tag = "1")]
    pub id: u32,
    #[prost(uint32, tag = "3")]
    pub importer_id: u32,
    #[prost(string, tag = "4")]
    pub url: String,
    #[prost(bool, tag = "5")]
    pub from_import: bool,
    #[prost(string, optional, tag = "6")]
    pub containing_url: Option<String>,
}

/// A call of a host function. We offer only one, and ignore its argument.
#[derive(Message)]
pub struct FunctionCallRequest {
    #[prost(uint32, tag = "1")]
    pub id: u32,
}

/// A stretch of a stylesheet. `context` has the whole lines around it.
#[derive(Message)]
pub struct SourceSpan {
    #[prost(string, tag = "1")]
    pub text: String,
    #[prost(message, optional, tag = "2")]
    pub start: Option<SourceLocation>,
    #[prost(message, optional, tag = "3")]
    pub end: Option<SourceLocation>,
    #[prost(string, tag = "4")]
    pub url: String,
    #[prost(string, tag = "5")]
    pub context: String,
}

/// A position in a stylesheet. Each field counts from zero.
#[derive(Clone, Copy, Message)]
pub struct SourceLocation {
    #[prost(uint32, tag = "1")]
    pub offset: u32,
    #[prost(uint32, tag = "2")]
    pub line: u32,
    #[prost(uint32, tag = "3")]
    pub column: u32,
}

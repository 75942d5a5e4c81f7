//! The calls that a compile makes to JavaScript importers.

use serde::{Deserialize, Serialize};

use super::outcome::CompileError;
use super::request::Syntax;

/// A function that puts a call to one of the user's importers. If it gives an error, the compile ends with that.
pub type CallImporter<'a> =
    dyn FnMut(ImporterCall) -> Result<ImporterAnswer, Box<CompileError>> + 'a;

/// A method of an importer in Sass's JavaScript API.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub enum Method {
    FindFileUrl,
    Canonicalize,
    Load,
}

/// One question from an engine to an importer.
#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields = nullable))]
pub struct ImporterCall {
    /// The importer's index in the request.
    pub importer: usize,
    pub method: Method,
    pub url: String,
    #[serde(default)]
    pub containing_url: Option<String>,
    #[serde(default)]
    pub from_import: bool,
}

/// What an importer has returned: a `url`, or `contents` from `load`. It has neither if the importer returned `null`.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", default)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields = nullable))]
pub struct ImporterAnswer {
    pub url: Option<String>,
    pub contents: Option<String>,
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub syntax: Syntax,
    /// Whether the importer did not look at `containingUrl`, so that Dart Sass may reuse the answer in another file.
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub ignores_containing_url: bool,
}

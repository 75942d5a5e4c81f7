//! The calls that a compile makes to JavaScript importers.

use serde::{Deserialize, Serialize};

use super::outcome::CompileError;
use super::request::Syntax;

/// An error ends the compile, and is its result.
pub type CallImporter<'a> =
    dyn FnMut(ImporterCall) -> Result<ImporterAnswer, Box<CompileError>> + 'a;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub enum Method {
    FindFileUrl,
    Canonicalize,
    Load,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields = nullable))]
pub struct ImporterCall {
    pub importer: usize,
    pub method: Method,
    pub url: String,
    #[serde(default)]
    pub containing_url: Option<String>,
    #[serde(default)]
    pub from_import: bool,
}

/// Empty when the importer returned `null`.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", default)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields = nullable))]
pub struct ImporterAnswer {
    pub url: Option<String>,
    pub contents: Option<String>,
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub syntax: Syntax,
    /// Lets Dart Sass reuse the answer for the same URL in another file.
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub ignores_containing_url: bool,
}

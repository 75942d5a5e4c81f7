//! A request to compile, and the calls that it makes to JavaScript importers.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", default)]
pub struct Request {
    /// `None` when JavaScript runs Dart Sass.
    pub engine: Option<BuiltInEngine>,
    pub entry: Entry,
    pub cwd: PathBuf,
    /// The folder of our Sass library.
    pub library: PathBuf,
    pub load_paths: Vec<PathBuf>,
    pub importers: Vec<Importer>,
    pub compressed: bool,
    pub charset: bool,
    pub quiet_deps: bool,
    pub verbose: bool,
    pub silence_deprecations: Vec<String>,
    pub timeout_ms: u64,
    /// `None` for a plain compile, in which the library knows of no runner.
    pub plan: Option<Plan>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum BuiltInEngine {
    Sasso,
    Grass,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Entry {
    pub origin: String,
    /// `None` to read the file at `origin`.
    pub source: Option<String>,
    pub syntax: Option<Syntax>,
    /// Resolves the relative URLs in `source`. In calls, its number follows those of `importers`.
    pub importer: Option<Importer>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Syntax {
    #[default]
    Scss,
    Indented,
    Css,
}

impl Syntax {
    pub fn of_file(path: &Path) -> Self {
        match path.extension().and_then(|extension| extension.to_str()) {
            Some("sass") => Self::Indented,
            Some("css") => Self::Css,
            _ => Self::Scss,
        }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Importer {
    /// Sass's `NodePackageImporter`, with its entry point directory.
    Package { directory: PathBuf },
    /// Has `findFileUrl`.
    File,
    /// Has `canonicalize` and `load`.
    Custom,
}

/// Steers one compile of a suite, through the questions that the library asks its runner.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Plan {
    /// The questions whose answer is yes.
    pub yes: HashSet<String>,
    /// Whether an engine that can fork should try every `assert-error` block on the way.
    pub fork: bool,
}

impl Plan {
    /// The host function through which the library asks. It returns its second or third argument,
    /// so that a host needs no way of making Sass values.
    pub const FUNCTION: &str = "sass-true-rs-ask";
    /// Starts the question "shall I run this `assert-error` block?". Its number follows.
    pub const RUN_BLOCK: &str = "block ";
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Method {
    FindFileUrl,
    Canonicalize,
    Load,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct ImporterCall {
    pub importer: usize,
    pub method: Method,
    pub url: String,
    /// The origin of the stylesheet that holds the rule.
    pub containing: Option<String>,
    /// Whether to resolve `url` against `containing` first.
    pub is_relative: bool,
    pub from_import: bool,
}

/// Empty when the importer returned `null`.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct ImporterAnswer {
    pub origin: Option<String>,
    pub contents: Option<String>,
    pub syntax: Syntax,
}

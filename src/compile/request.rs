//! A request to compile.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{Edits, Shortcut};

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", default)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields = nullable))]
pub struct Request {
    pub route: Route,
    /// The engine's name and version, for messages.
    pub engine_label: String,
    /// What follows that after an error.
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub engine_advice: String,
    pub entry: Entry,
    pub cwd: PathBuf,
    pub library: Library,
    pub load_paths: Vec<PathBuf>,
    pub aliases: Vec<Alias>,
    pub importers: Vec<Importer>,
    pub compressed: bool,
    pub charset: bool,
    /// grass writes none.
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub source_map: bool,
    pub quiet_deps: bool,
    pub verbose: bool,
    pub deprecations: Deprecations,
    /// Whether the user gave `includePaths`, which Sass no longer reads.
    pub has_include_paths: bool,
    pub timeout_ms: u64,
    /// Steers one compile of a suite. `None` for a plain compile, in which the library knows of no
    /// runner. `sass/internal/_state.scss` reads it.
    pub plan: Option<String>,
    /// Text to use in place of the files at these origins. Only a built-in engine can.
    #[cfg_attr(test, ts(skip))]
    pub copies: BTreeMap<String, String>,
    /// See `src/engines/built_in/media_extends.rs`.
    #[cfg_attr(test, ts(skip))]
    pub checks_media_extends: bool,
    /// See `src/engines/built_in/nested_members.rs`.
    #[cfg_attr(test, ts(skip))]
    pub warns_of_nested_members: bool,
    /// Whether other engines run this file too. A test that is not run could then hide a difference.
    pub is_compared: bool,
    /// `1` turns every shortcut off, and a list of names those. It is no public option.
    pub plain_way: String,
    /// Whether each compile prints a line, with its `purpose` and its `shortcuts`.
    pub is_traced: bool,
    #[serde(skip)]
    pub purpose: String,
    #[serde(skip)]
    pub shortcuts: Vec<Shortcut>,
    /// Only `src/copies/` applies them.
    #[serde(skip)]
    pub edits: Edits,
}

impl Request {
    /// By their origins, texts to take in place of the files'. An entry with `additionalData` has its own already.
    pub fn with_texts<'a>(&self, texts: impl Iterator<Item = (&'a String, &'a String)>) -> Self {
        let mut request = self.clone();
        let others =
            texts.filter(|it| *it.0 != self.entry.origin || self.entry.own_source.is_none());
        request.edits.0.extend(
            others.map(|(origin, text)| (origin.clone(), (text.as_str().into(), Vec::new()))),
        );
        request
    }

    pub fn is_test_file(&self) -> bool {
        !self.library.project_folders.is_empty()
    }

    /// Whether a built-in engine needs [`ASK_FUNCTION`]: for the library, or for the probes in copies.
    pub fn is_asked(&self) -> bool {
        self.plan.is_some()
            || !self.copies.is_empty()
            || self.library.is_served
            || !self.allows(Shortcut::Serve)
    }
}

/// The host function through which the library asks its runner. It takes and gives a string.
pub const ASK_FUNCTION: &str = "sass-true-rs-ask";

/// Starts each `@debug` and `@warn` in which the library tells its runner something.
pub const SIGNAL_PREFIX: &str = "sass-true-rs␛";

/// How an engine is reached.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub enum Route {
    Sasso {
        worker: PathBuf,
    },
    Grass {
        worker: PathBuf,
    },
    /// The Dart binary in `folder`, over the embedded protocol.
    Embedded {
        folder: PathBuf,
    },
    /// The JavaScript API of `package`, in a Node of its own.
    Hosted {
        node: PathBuf,
        script: PathBuf,
        package: PathBuf,
    },
    /// A JavaScript API in the caller's own Node.
    #[default]
    Caller,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", default)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Library {
    pub folder: PathBuf,
    /// The folders whose `node_modules` may hold us. Set only for a test file, where sass-true would
    /// have made its own folder a load path.
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub project_folders: Vec<PathBuf>,
    /// Whether the one importer is the core's own, which serves copies, and not the user's.
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub is_served: bool,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Alias {
    pub prefix: String,
    /// With its closing slash, if it was written with one.
    pub folder: PathBuf,
}

/// Each holds ids. `fatal` may hold versions too.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", default)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Deprecations {
    pub silenced: Vec<String>,
    pub fatal: Vec<String>,
    pub fatal_except: Vec<String>,
    pub future: Vec<String>,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", default)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields = nullable))]
pub struct Entry {
    pub origin: String,
    /// `None` to read the file at `origin`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<String>,
    /// What the user has written, where `source` has `additionalData` too.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub own_source: Option<String>,
    pub syntax: Option<Syntax>,
    /// Resolves the relative URLs in `source`. In calls, its number follows those of `importers`.
    pub importer: Option<Importer>,
}

/// The numbers are those of the embedded protocol.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub enum Syntax {
    #[default]
    Scss = 0,
    Indented = 1,
    Css = 2,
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
#[serde(
    tag = "kind",
    rename_all = "lowercase",
    rename_all_fields = "camelCase"
)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub enum Importer {
    /// Sass's `NodePackageImporter`, with its entry point directory.
    Package { directory: PathBuf },
    /// Has `findFileUrl`.
    File,
    /// Has `canonicalize` and `load`.
    Custom { non_canonical_schemes: Vec<String> },
}

//! Describes a request for one Sass compile, in the same form for every *engine* (Sass compiler).
//!
//! The *entry* is the stylesheet with which the compile starts. A stylesheet's *origin* is its absolute path, or else
//! its URL. "Our library" is the Sass test library that test files load. A *copy* is a changed text that is compiled
//! in place of a user's file, for example to measure coverage.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{Edits, Shortcut};

/// All that an engine needs to know for one compile.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", default)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields = nullable))]
pub struct Request {
    pub route: Route,
    /// The engine's name and version, for messages.
    pub engine_label: String,
    /// Advice that follows the engine's name in the report of an error.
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
    /// Whether to write a source map. grass never does.
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub source_map: bool,
    pub quiet_deps: bool,
    pub verbose: bool,
    pub deprecations: Deprecations,
    /// Whether the user gave `includePaths`, which Sass no longer reads.
    pub has_include_paths: bool,
    pub timeout_ms: u64,
    /// The words that tell our Sass library what to run in this compile of a test file. See `sass/internal/_state.scss`.
    /// It is `None` for a plain compile, in which the library knows of no runner.
    pub plan: Option<String>,
    /// Texts to compile in place of the files at these origins. Only a built-in engine reads this.
    #[cfg_attr(test, ts(skip))]
    pub copies: BTreeMap<String, String>,
    /// Whether to look for an `@extend` across media queries. See `src/engines/built_in/media_extends.rs`.
    #[cfg_attr(test, ts(skip))]
    pub checks_media_extends: bool,
    /// After how many forks whose `assert-error` block has raised no error the engine is to fork no more.
    /// With `None`, it forks at every block.
    #[cfg_attr(test, ts(skip))]
    pub max_errorless_forks: Option<usize>,
    /// Whether to warn of a mixin or function defined in a block. See `src/engines/built_in/nested_members.rs`.
    #[cfg_attr(test, ts(skip))]
    pub warns_of_nested_members: bool,
    /// Whether other engines run this file too. A test that is not run could then hide a difference.
    pub is_compared: bool,
    /// Which shortcuts are turned off: `1` for all, or a list of their names. It is no public option.
    pub plain_way: String,
    /// Whether each compile prints a line on stderr, with its `purpose` and its `shortcuts`.
    pub is_traced: bool,
    #[serde(skip)]
    pub purpose: String,
    #[serde(skip)]
    pub shortcuts: Vec<Shortcut>,
    /// Changes to make to stylesheets for this compile. Only `src/copies/` applies them.
    #[serde(skip)]
    pub edits: Edits,
}

impl Request {
    /// Returns a copy of this request that compiles other texts in place of some files. Each item of `texts` is a
    /// file's origin and its new text.
    pub fn with_texts<'a>(&self, texts: impl Iterator<Item = (&'a String, &'a String)>) -> Self {
        let mut request = self.clone();
        for (origin, text) in texts {
            // With the option `additionalData`, `entry.source` is that data followed by the entry's text, and
            // `own_source` is set. The caller has then built `entry.source` from the new text, and replacing it would
            // lose the data.
            let is_already_applied =
                *origin == self.entry.origin && self.entry.own_source.is_some();
            if !is_already_applied {
                request.edits.replace_text(origin, text);
            }
        }
        request
    }

    /// Returns whether the entry is a test file, and not a stylesheet that is only compiled. Only the request for a
    /// test file has `project_folders`.
    pub fn is_test_file(&self) -> bool {
        !self.library.project_folders.is_empty()
    }

    /// Returns whether Sass code may call the custom function [`ASK_FUNCTION`], so that the engine must define it.
    /// Our library calls it to get its instructions, and copies that measure coverage call it to count.
    pub fn is_asked(&self) -> bool {
        // A plan is our library's instructions on which tests to run.
        let runs_tests = self.plan.is_some();
        // `is_served` means that an importer of ours hands the copies to the engine.
        let has_copies_in_memory = !self.copies.is_empty() || self.library.is_served;
        // If serving from memory is switched off, any copies are temporary files, which the request does not list.
        let may_have_copies_on_disk = !self.allows(Shortcut::Serve);
        runs_tests || has_copies_in_memory || may_have_copies_on_disk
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

/// Where our Sass library is, and how a compile finds it.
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

/// Maps URLs that start with `prefix` to a folder or a file.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Alias {
    pub prefix: String,
    /// With its closing slash, if it was written with one.
    pub folder: PathBuf,
}

/// The ids of the deprecations that the user's options name. `fatal` may also hold versions of Sass.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", default)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Deprecations {
    pub silenced: Vec<String>,
    pub fatal: Vec<String>,
    pub fatal_except: Vec<String>,
    pub future: Vec<String>,
}

/// The stylesheet with which a compile starts.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", default)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields = nullable))]
pub struct Entry {
    pub origin: String,
    /// Its text, or `None` to read the file at `origin`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<String>,
    /// The text as the user wrote it. It is set only where `additionalData` has changed `source`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub own_source: Option<String>,
    pub syntax: Option<Syntax>,
    /// Resolves the relative URLs in `source`. An [`super::ImporterCall`] numbers it after those in `Request::importers`.
    pub importer: Option<Importer>,
}

/// The syntax of a stylesheet. The numbers are those of Sass's embedded protocol.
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
    /// Returns the syntax that a file's extension stands for. An unknown one means SCSS.
    pub fn of_file(path: &Path) -> Self {
        match path.extension().and_then(|extension| extension.to_str()) {
            Some("sass") => Self::Indented,
            Some("css") => Self::Css,
            _ => Self::Scss,
        }
    }
}

/// The kind of one of a compile's importers. The objects themselves stay in JavaScript.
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

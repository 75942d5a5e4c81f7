//! The ways in which finding or reading a stylesheet can fail.
//!
//! Where Dart Sass has the same error, the words are those of Dart Sass, since a test may assert them.

use std::path::{Path, PathBuf};

/// The error for a file that cannot be read as text.
#[derive(Debug, Clone, PartialEq, Eq, Hash, thiserror::Error)]
#[error("Cannot read {}: {cause}.", path.display())]
pub struct ReadError {
    pub path: PathBuf,
    pub cause: ReadCause,
}

impl ReadError {
    /// Returns the error that `path` cannot be read because of `cause`.
    pub fn new(path: &Path, cause: ReadCause) -> Self {
        Self {
            path: path.to_owned(),
            cause,
        }
    }
}

/// Why a file cannot be read as text.
#[derive(Debug, Clone, PartialEq, Eq, Hash, thiserror::Error)]
pub enum ReadCause {
    #[error("no such file")]
    Missing,
    #[error("it is a directory, not a file")]
    Directory,
    /// `line` holds the first byte that is not UTF-8, and counts from 1.
    #[error("it is not UTF-8 (see line {line}). Sass reads only UTF-8, so save the file as that")]
    NotUtf8 { line: usize },
    /// A cause in the words of whatever holds the file, such as the operating system or git.
    #[error("{0}")]
    Other(String),
}

/// Why a URL leads to no usable stylesheet. A URL that simply finds nothing is no error.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum ResolveError {
    #[error(transparent)]
    Read(#[from] ReadError),
    /// The URL fits several files, such as `a.scss` and `_a.scss`.
    #[error("It's not clear which file to import. Found:{}", path_list(.0, "\n  "))]
    Ambiguous(Vec<PathBuf>),
    /// An importer has claimed the URL, and then its `load` has returned `null`.
    #[error("Can't find stylesheet to import.")]
    NotLoaded,

    #[error("A pkg: URL must not have a host, port, username or password.")]
    PackageUrlHasHost,
    #[error("A pkg: URL's path must not begin with /.")]
    PackageUrlIsAbsolute,
    #[error("A pkg: URL must not have an empty path.")]
    PackageUrlIsEmpty,
    #[error("A pkg: URL must not have a query or fragment.")]
    PackageUrlHasQuery,

    #[error("Failed to parse {} for \"pkg:{package}\": {reason}", manifest.display())]
    InvalidManifest {
        manifest: PathBuf,
        package: String,
        reason: String,
    },
    #[error(
        "`exports` in {} can not have both conditions and paths at the same level.",
        manifest.display()
    )]
    MixedExports { manifest: PathBuf },
    #[error(
        "Export '{target}' must be a path relative to the package root at '{}'.",
        root.display()
    )]
    ExportNotRelative { target: String, root: PathBuf },
    #[error(
        "The export for '{subpath}' in '{package}' resolved to '{}', which is not a '.scss', '.sass', or '.css' file.",
        file.display()
    )]
    ExportNotStylesheet {
        subpath: String,
        package: String,
        file: PathBuf,
    },
    #[error(
        "Unable to determine which of multiple potential resolutions found for {subpath} in {package} should be used. \n\nFound:{}",
        path_list(files, "\n")
    )]
    AmbiguousExport {
        subpath: String,
        package: String,
        files: Vec<PathBuf>,
    },
}

/// Returns the paths as text, with `before_each` in front of each one.
fn path_list(paths: &[PathBuf], before_each: &str) -> String {
    paths
        .iter()
        .map(|path| format!("{before_each}{}", path.display()))
        .collect()
}

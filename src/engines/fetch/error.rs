//! The ways in which fetching a package can fail.

use std::io;
use std::path::PathBuf;
use std::time::Duration;

use nodejs_semver::Version;

/// Why a run of npm has given no result.
#[derive(Debug, thiserror::Error)]
pub enum NpmError {
    /// The files that tell npm what to do cannot be written.
    #[error("{0}")]
    CannotPrepare(io::Error),
    #[error("Cannot run npm: {0}.")]
    CannotStart(io::Error),
    #[error("npm did not finish in {} seconds.", .0.as_secs())]
    TimedOut(Duration),
    /// `code` is npm's own, such as `E404`, or else its exit status.
    #[error("npm failed ({code}): {summary}")]
    Failed { code: String, summary: String },
    #[error("It depends on {0}, which comes from git, and npm would run scripts to install that.")]
    DependsOnGit(String),
    #[error("The look-up panicked.")]
    Panicked,
}

impl NpmError {
    /// Returns whether the registry has said that it has no such package.
    pub fn is_not_found(&self) -> bool {
        match self {
            Self::Failed { code, summary } => code == "E404" || summary.contains("E404"),
            _ => false,
        }
    }
}

/// Why a version of Dart Sass, or a release of another package, cannot be fetched.
#[derive(Debug, thiserror::Error)]
pub enum FetchError {
    #[error(transparent)]
    Npm(#[from] NpmError),
    /// The same fetch failed a moment ago, with this message.
    #[error("{0}")]
    FailedRecently(String),

    #[error("There is no home folder. Set SASS_TRUE_CACHE to a folder.")]
    NoHomeFolder,
    #[error("Cannot write to {}: {cause}. Set SASS_TRUE_CACHE to another folder.", folder.display())]
    CacheNotWritable { folder: PathBuf, cause: io::Error },
    #[error("Cannot store it: {0}.")]
    CannotStore(io::Error),
    #[error("What npm installed has gone from the cache.")]
    GoneFromCache,

    #[error("The registry has no such version of `sass` or `sass-embedded`.")]
    NoSuchVersion,
    #[error("The registry has no such version of `{0}`.")]
    NoSuchRelease(String),
    #[error("npm's `before` or `min-release-age` allows no such version.")]
    TooRecent,
    #[error("{0} is older than 1.45, the oldest that sass-true-rs supports.")]
    TooOld(Box<Version>),
    #[error("npm did not install a Dart Sass {0} that can run here.")]
    NotRunnable(Box<Version>),
}

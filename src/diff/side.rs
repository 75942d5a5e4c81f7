//! Compiles one side of a stylesheet: with the files as they are today, as they were at a commit,
//! or with a published release in place of one package.
//!
//! A *side* is one of the two compiles that `--diff` compares. A `Disk` is a set of files that a compile can read in
//! place of the real ones, and the *entry* is the stylesheet with which the compile starts.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::old_error;
use super::published::PublishedDisk;
use super::size_limit::refuse_if_too_large;
use super::unsure::Used;
use crate::compile::{CompileError, Outcome, Request};
use crate::copies::{FromDisk, compile_from};
use crate::engines::fetch::FetchedRelease;
use crate::engines::resolve::{Disk, ReadError, Today, file_of};
use crate::engines::route::Caller;
use crate::git::{Checkout, Commit, GitError, is_installed};
use crate::patterns::{real_path, relative};
use crate::report::{Diagnostic, Diagnostics, Places, Prelude};

/// Which files a side is compiled from.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct SideFiles {
    /// The old side takes its files from this commit, and with none from the disk.
    /// The new side needs it only for the files that a sparse checkout leaves out.
    commit: Option<Commit>,
    /// For an old side, the published release that stands in for one package.
    #[cfg_attr(test, ts(optional))]
    release: Option<FetchedRelease>,
    is_old: bool,
    /// Texts to compile in place of some files, by the files' origins. Only the CSS is then returned.
    #[cfg_attr(test, ts(optional))]
    texts: Option<BTreeMap<String, String>>,
}

/// What one side compiles to. With neither CSS nor an error, the side has no such stylesheet.
#[derive(Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct SideOutput {
    pub css: Option<String>,
    pub source_map: Option<String>,
    /// The message of its compile error, ready to print.
    pub error: Option<String>,
    /// The `additionalData` that stood before the entry's own text.
    #[cfg_attr(test, ts(optional = nullable))]
    pub prelude: Option<Prelude>,
    /// Each file that it loads, by its name in reports. The files of installed packages are left out.
    #[serde(default)]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub sources: BTreeMap<String, SideSource>,
}

/// A Sass file as one side has it.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct SideSource {
    /// The absolute path by which the compile knows it.
    pub origin: String,
    pub text: String,
}

/// All that JavaScript learns from the compile of one side.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct SideReport {
    output: SideOutput,
    used: Used,
    #[serde(flatten)]
    diagnostics: Diagnostics,
}

/// Compiles the entry of `request` with the files of one side. It fails only if git cannot list the commit.
pub fn compile_side(
    request: &Request,
    files: &SideFiles,
    caller: &dyn Caller,
) -> Result<SideReport, GitError> {
    // `texts` are trial texts to compile in place of some files. Of such a trial, only the CSS is of interest.
    let wants_only_css = files.texts.is_some();
    // Nobody can mend the warnings of old files.
    let wants_warnings = !files.is_old && !wants_only_css;
    let request = &Request {
        source_map: !wants_only_css,
        verbose: request.verbose && wants_warnings,
        ..request.with_texts(files.texts.iter().flatten())
    };

    let compiler = SideCompiler::new(files, caller)?;
    let has_entry = compiler.has_file(Path::new(&request.entry.origin));
    let compiled = if has_entry {
        compiler.compile(request)
    } else {
        // The stylesheet is new or has been deleted, so this side has neither CSS nor an error.
        compiler.finish(request, Outcome::default())
    };
    let outcome = compiled.outcome;
    let sources = if wants_only_css {
        BTreeMap::new()
    } else {
        compiler.read_sources(&compiled.used.files, &request.cwd)
    };

    let output = SideOutput {
        css: (has_entry && outcome.error.is_none()).then_some(outcome.css),
        source_map: outcome.source_map,
        error: compiled.error_message,
        prelude: compiled.prelude,
        sources,
    };
    let messages = if wants_warnings {
        outcome.messages
    } else {
        Vec::new()
    };
    Ok(SideReport {
        output: refuse_if_too_large(output),
        used: compiled.used,
        diagnostics: Diagnostics::new(request, outcome.error.as_ref(), messages, &[]),
    })
}

/// Returns the entry and each file that it has loaded, except those of our own Sass library.
///
/// `loaded_origins` has the path or the URL of each loaded stylesheet. One with only a URL is no file, and is left out.
fn loaded_files(request: &Request, loaded_origins: &[String]) -> BTreeSet<PathBuf> {
    let loaded = loaded_origins.iter().filter_map(|origin| file_of(origin));
    loaded
        .chain([Path::new(&request.entry.origin)])
        .filter(|file| !file.starts_with(&request.library.folder))
        .map(Path::to_owned)
        .collect()
}

/// The result of one compile with the files of a side.
pub struct SideCompile {
    pub outcome: Outcome,
    /// The outcome's error, ready to print.
    pub error_message: Option<String>,
    /// What the compile has used, from which [`super::unsure`] tells whether to trust it.
    pub used: Used,
    /// The `additionalData` that stood before the entry's own text.
    pub prelude: Option<Prelude>,
}

/// Compiles with the files of one side.
pub struct SideCompiler<'a> {
    caller: &'a dyn Caller,
    is_old: bool,
    /// The checkout of the commit, if this is an old side from git.
    old_checkout: Option<Arc<Checkout>>,
    /// The side's files, or `None` if those are just the ones on the disk.
    disk: Option<Arc<dyn Disk>>,
}

impl<'a> SideCompiler<'a> {
    /// Makes a compiler for one side, and chooses the `disk` from which it reads:
    ///
    /// - for a release, today's files with that release in place of its package;
    /// - for the old side of a commit, that commit's files;
    /// - for today's side in a sparse checkout, the real files, and from git those that the checkout leaves out;
    /// - otherwise none, which means the real files.
    ///
    /// It fails if git cannot list the commit.
    pub fn new(files: &SideFiles, caller: &'a dyn Caller) -> Result<Self, GitError> {
        let mut compiler = Self {
            caller,
            is_old: files.is_old,
            old_checkout: None,
            disk: None,
        };
        if let Some(release) = &files.release {
            compiler.disk = Some(Arc::new(PublishedDisk::new(release.clone())));
        }
        let Some(commit) = &files.commit else {
            return Ok(compiler);
        };
        if files.is_old {
            let old_checkout = Arc::new(Checkout::past(commit)?);
            compiler.old_checkout = Some(Arc::clone(&old_checkout));
            compiler.disk = Some(old_checkout);
        } else {
            let todays_checkout = Checkout::present(commit)?;
            // Here `files()` lists only the files that are missing from the real disk.
            let is_sparse = !todays_checkout.files().is_empty();
            if is_sparse {
                compiler.disk = Some(Arc::new(todays_checkout));
            }
        }
        Ok(compiler)
    }

    /// Returns the files of the side.
    pub fn disk(&self) -> Arc<dyn Disk> {
        self.disk.clone().unwrap_or_else(|| Arc::new(Today))
    }

    /// Returns whether the side has a stylesheet at all. It may be new, or have been deleted.
    fn has_file(&self, file: &Path) -> bool {
        match &self.disk {
            Some(disk) => disk.is_file(file),
            None => file.exists(),
        }
    }

    /// Compiles `request` with the side's files. The entry may be one of those files, or a text in `entry.source`.
    pub fn compile(&self, request: &Request) -> SideCompile {
        let FromDisk {
            outcome,
            beyond_reach,
        } = self.run_engine(request);
        let mut compiled = self.finish(request, outcome);
        // `beyond_reach` has the files for which the side's version could not be used. Each is noted as a gap: a reason
        // why this CSS may not be the side's real CSS.
        for origin in &beyond_reach {
            let name = Places::new(request, &compiled.outcome.loaded).name(origin);
            let gap = format!("An importer gives its own text for {name}, which has changed.");
            compiled.used.gaps.insert(gap);
        }
        compiled
    }

    /// Has the Sass compiler compile `request` with the side's files.
    ///
    /// Beside the outcome, it returns in `beyond_reach` the files for which the side's version could not be used,
    /// because a user's importer gives its own text for them.
    fn run_engine(&self, request: &Request) -> FromDisk {
        let entry = Path::new(&request.entry.origin);
        // An entry that is given as text, and is no file on this side, is added to the side's files.
        if let Some(text) = &request.entry.source
            && !self.has_file(entry)
        {
            let disk = WithExtraFile {
                disk: self.disk(),
                path: entry.to_owned(),
                text: text.clone(),
            };
            return compile_from(Arc::new(disk), request, self.caller);
        }
        match &self.disk {
            Some(disk) => compile_from(Arc::clone(disk), request, self.caller),
            // The side has just the real files, so this is an ordinary compile.
            None => FromDisk {
                outcome: crate::copies::compile(request, self.caller),
                beyond_reach: BTreeSet::new(),
            },
        }
    }

    /// Completes the `outcome` of a compile with its error message, ready to print, and with a record of the files that
    /// the compile has used.
    fn finish(&self, request: &Request, outcome: Outcome) -> SideCompile {
        // `places` turns the compiler's positions into file names and lines.
        let places = Places::new(request, &outcome.loaded);
        let error = outcome.error.as_ref();
        let error_message = error.map(|error| self.describe(error, request, &places));
        let files = loaded_files(request, &outcome.loaded);
        let used = match &self.old_checkout {
            // For a commit, the record also says which old files git could not give.
            Some(old_checkout) => Used::of(old_checkout, files, &request.library.folder),
            None => Used {
                files,
                ..Used::default()
            },
        };
        SideCompile {
            // The prelude is the text that the option `additionalData` has put before the entry's own.
            prelude: places.prelude,
            outcome,
            error_message,
            used,
        }
    }

    /// Returns the message for a compile error. For an old side it adds the likely cause, where we know one.
    fn describe(&self, error: &CompileError, request: &Request, places: &Places) -> String {
        // The usual message quotes the faulty line from today's file, which would be wrong for an old version of it.
        let reads_old_files = self.is_old && self.disk.is_some();
        let mut message = if reads_old_files {
            old_error::message(error, places, self.old_checkout.as_deref())
        } else {
            let diagnostic = Diagnostic::new(error, request, places);
            diagnostic.message + &diagnostic.engine_advice
        };
        if self.is_old && self.fails_only_for_fatal_deprecation(request) {
            message += "\n\n";
            message += old_error::FATAL_DEPRECATION_HINT;
        }
        if let Some(old_checkout) = &self.old_checkout
            && let Some(hint) = old_error::ignored_file_hint(error, old_checkout)
        {
            message += "\n\n";
            message += &hint;
        }
        message
    }

    /// Returns whether a side that has failed would compile without `fatalDeprecations`. It compiles again to tell.
    fn fails_only_for_fatal_deprecation(&self, request: &Request) -> bool {
        if request.deprecations.fatal.is_empty() {
            return false;
        }
        let lenient_request = Request {
            deprecations: Default::default(),
            ..request.clone()
        };
        self.run_engine(&lenient_request).outcome.error.is_none()
    }

    /// Reads the project's own `files` as this side has them. Returns their texts by their paths relative to `cwd`.
    ///
    /// Files of installed packages are left out, and so are files that cannot be read.
    fn read_sources(&self, files: &BTreeSet<PathBuf>, cwd: &Path) -> BTreeMap<String, SideSource> {
        let disk = self.disk();
        let mut sources = BTreeMap::new();
        for file in files {
            if is_installed(&real_path(file)) {
                continue;
            }
            if let Ok(text) = disk.read(file) {
                let origin = file.to_string_lossy().into_owned();
                sources.insert(relative(cwd, file), SideSource { origin, text });
            }
        }
        sources
    }
}

/// A disk that has one more file, which exists only in memory.
struct WithExtraFile {
    disk: Arc<dyn Disk>,
    path: PathBuf,
    text: String,
}

impl Disk for WithExtraFile {
    fn is_file(&self, path: &Path) -> bool {
        path == self.path || self.disk.is_file(path)
    }

    fn is_dir(&self, path: &Path) -> bool {
        self.disk.is_dir(path)
    }

    /// Returns the text of the one extra file if `path` names it, and otherwise reads from the wrapped disk.
    fn read(&self, path: &Path) -> Result<String, ReadError> {
        if path == self.path {
            Ok(self.text.clone())
        } else {
            self.disk.read(path)
        }
    }
}

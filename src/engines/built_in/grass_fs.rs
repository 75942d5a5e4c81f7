//! A made-up file system through which the Sass compiler grass, which has no importer hook, uses our resolver.
//!
//! Each stylesheet gets a numbered folder of its own. So when grass asks about the path
//! `sass-true-rs-stylesheet-3/a/b`, we know that stylesheet 3 is loading the URL `a/b`.
//!
//! grass first tries that path with extensions of its own, which mangles a name such as
//! `mixins.test`. We deny that any of those exist. It then asks whether the untouched path is a
//! folder, or a file if it has an extension, and only that question goes to our resolver.
//!
//! A stylesheet's *origin* is its real path or URL. An *import-only* file, such as `a.import.scss`, is one that only
//! `@import` sees.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::{fmt, io};

use grass_compiler::sass_ast::AstStmt;
use grass_compiler::{Fs, Options};

use super::compilation::{Compilation, LoadError};
use crate::compile::Syntax;
use crate::engines::resolve::Source;

/// The start of the name of a stylesheet's folder. The stylesheet's index follows it.
const FOLDER_PREFIX: &str = "sass-true-rs-stylesheet-";

/// A stylesheet that has been loaded, and given a path in the made-up file system.
struct VirtualFile {
    origin: String,
    /// The path by which grass knows it.
    path: PathBuf,
    text: String,
    /// The URLs of its `@use` and `@forward` rules, once they have been needed.
    module_urls: Option<Vec<PathBuf>>,
}

impl VirtualFile {
    /// Returns whether this stylesheet loads `url` with an `@import`.
    ///
    /// grass does not say which kind of rule is loading. We take it to be an `@import` if the stylesheet has any, and
    /// none of its `@use` and `@forward` rules names this URL.
    fn loads_by_import(&mut self, url: &str) -> bool {
        if !self.text.contains("@import") {
            return false;
        }
        let module_urls = self
            .module_urls
            .get_or_insert_with(|| parse_module_urls(&self.text, &self.path));
        !module_urls
            .iter()
            .any(|module_url| module_url == Path::new(url))
    }
}

/// Returns the URLs of a stylesheet's `@use` and `@forward` rules, as grass's own parser reads them.
/// The extension of `path` tells the parser the syntax. A stylesheet that does not parse gives no URLs.
fn parse_module_urls(text: &str, path: &Path) -> Vec<PathBuf> {
    let Ok(stylesheet) =
        grass_compiler::parse_stylesheet(text.to_owned(), path, &Options::default())
    else {
        return Vec::new();
    };
    stylesheet
        .body
        .into_iter()
        .filter_map(|statement| match statement {
            AstStmt::Use(rule) => Some(rule.url),
            AstStmt::Forward(rule) => Some(rule.url),
            _ => None,
        })
        .collect()
}

/// A path in the made-up file system.
struct VirtualPath<'path> {
    /// The index of the stylesheet in whose folder it is.
    stylesheet: usize,
    /// The rest of the path, which is the URL that this stylesheet is loading.
    url: &'path str,
}

impl<'path> VirtualPath<'path> {
    /// Reads a path such as `sass-true-rs-stylesheet-3/a/b`. Returns `None` if it is in no stylesheet's folder.
    fn parse(path: &'path str) -> Option<Self> {
        let (index, url) = path.strip_prefix(FOLDER_PREFIX)?.split_once(['/', '\\'])?;
        Some(Self {
            stylesheet: index.parse().ok()?,
            url,
        })
    }
}

/// What the file system remembers between grass's questions.
#[derive(Default)]
struct State {
    files: Vec<VirtualFile>,
    paths_by_origin: HashMap<String, PathBuf>,
    /// The path of the stylesheet that was just resolved, which grass is about to ask for.
    just_resolved: Option<PathBuf>,
    /// Why the last URL could not be loaded. grass can only be told that it is missing.
    load_error: Option<LoadError>,
    /// Whether grass's last question was about the import-only form of a URL that has an extension.
    last_asked_for_import_only: bool,
}

impl State {
    /// Returns the stylesheet in whose folder `path` is.
    fn file_at(&self, path: &str) -> Option<&VirtualFile> {
        self.files.get(VirtualPath::parse(path)?.stylesheet)
    }
}

/// The file system that grass sees during one compile.
pub struct VirtualFs<'compile> {
    pub compilation: &'compile Compilation,
    state: RefCell<State>,
}

impl fmt::Debug for VirtualFs<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("VirtualFs")
    }
}

impl<'compile> VirtualFs<'compile> {
    /// Returns an empty file system that loads its stylesheets through `compilation`.
    pub fn new(compilation: &'compile Compilation) -> Self {
        Self {
            compilation,
            state: RefCell::default(),
        }
    }

    /// Puts a stylesheet into a new folder, and returns the path by which grass is to know it.
    pub fn add(&self, origin: String, source: Source) -> PathBuf {
        let extension = match source.syntax {
            Syntax::Scss => "scss",
            Syntax::Indented => "sass",
            Syntax::Css => "css",
        };
        let mut state = self.state.borrow_mut();
        let index = state.files.len();
        let path = PathBuf::from(format!("{FOLDER_PREFIX}{index}/source.{extension}"));
        state.paths_by_origin.insert(origin.clone(), path.clone());
        state.files.push(VirtualFile {
            origin,
            path: path.clone(),
            text: source.text,
            // The URLs of its `@use` and `@forward` rules are parsed when they are first needed.
            module_urls: None,
        });
        path
    }

    /// Returns the origin of the stylesheet that grass knows as `path`. Any other path is returned as it is.
    pub fn origin_of(&self, path: &str) -> String {
        match self.state.borrow().file_at(path) {
            Some(file) => file.origin.clone(),
            None => path.to_owned(),
        }
    }

    /// Returns why the last URL could not be loaded, if there was more to it than a missing file.
    pub fn take_load_error(&self) -> Option<LoadError> {
        self.state.borrow_mut().load_error.take()
    }

    /// Resolves the URL that `path` spells out, and returns whether it means a stylesheet.
    /// The stylesheet's made-up path is stored in `just_resolved`, or the error in `load_error`, for grass's next calls.
    fn resolve_and_remember(&self, path: &Path) -> bool {
        const ENTRY_INDEX: usize = 0;
        let path = path.to_string_lossy();
        // `path` normally names both the loading stylesheet and the URL. An absolute URL lacks the stylesheet's folder.
        // It means the same in any stylesheet, so we resolve it as if the entry stylesheet had loaded it.
        let wanted = VirtualPath::parse(&path).unwrap_or(VirtualPath {
            stylesheet: ENTRY_INDEX,
            url: &path,
        });
        let result = self.load(&wanted);
        let mut state = self.state.borrow_mut();
        match result {
            Ok(resolved_path) => {
                state.just_resolved = resolved_path;
                state.load_error = None;
            }
            Err(error) => {
                state.just_resolved = None;
                state.load_error = Some(error);
            }
        }
        state.just_resolved.is_some()
    }

    /// Resolves `wanted.url` as a load in the stylesheet with the index `wanted.stylesheet`, and adds the stylesheet
    /// that it finds, if that is new. Returns its made-up path, or `None` if the URL leads nowhere.
    fn load(&self, wanted: &VirtualPath) -> Result<Option<PathBuf>, LoadError> {
        let from_import =
            self.state.borrow_mut().files[wanted.stylesheet].loads_by_import(wanted.url);
        let loading_origin = self.state.borrow().files[wanted.stylesheet].origin.clone();
        let Some(stylesheet) =
            self.compilation
                .resolve(wanted.url, &loading_origin, from_import)?
        else {
            return Ok(None);
        };
        if let Some(path) = self.state.borrow().paths_by_origin.get(&stylesheet.origin) {
            return Ok(Some(path.clone()));
        }
        let source = self.compilation.load(&stylesheet.origin)?;
        Ok(Some(self.add(stylesheet.origin, source)))
    }

    /// Records that grass has called `is_file` for `path`, and returns whether that path is the URL as the user wrote it.
    ///
    /// For the URL `a.scss`, grass asks about `a..importscss`, `_a..importscss`, `a.scss` and `_a.scss`
    /// in turn. The first two are its odd spelling of `a.import.scss`, the import-only file. So the URL as written is
    /// the first path after the import-only ones.
    fn record_is_file_call(&self, path: &Path) -> bool {
        let is_import_only = path
            .extension()
            .is_some_and(|extension| extension.as_encoded_bytes().starts_with(b"import"));
        let mut state = self.state.borrow_mut();
        let follows_import_only = state.last_asked_for_import_only;
        state.last_asked_for_import_only = is_import_only;
        follows_import_only && !is_import_only
    }
}

impl Fs for VirtualFs<'_> {
    /// Resolves the URL in `path`, and claims that `path` is a folder if the URL means a stylesheet.
    /// For a URL without an extension, this is the only call in which grass passes the URL as it was written.
    fn is_dir(&self, path: &Path) -> bool {
        self.resolve_and_remember(path)
    }

    /// Answers grass's question whether `path` is a file. It is one only if it leads our resolver to a stylesheet.
    ///
    /// This call changes state: it may resolve a URL, and stores the result for grass's next calls.
    fn is_file(&self, path: &Path) -> bool {
        // If `is_dir` has just resolved a URL, grass is asking for the index file in that supposed folder.
        // We say yes, so that grass goes on to load the resolved stylesheet.
        if self.state.borrow().just_resolved.is_some() {
            return true;
        }
        // grass asks about several variants of a URL, such as `_a.scss` for `a.scss`. We deny all but the URL itself.
        let is_url_as_written = self.record_is_file_call(path);
        if !is_url_as_written {
            return false;
        }
        self.resolve_and_remember(path)
    }

    /// Swaps the path that grass has settled on for that of the stylesheet that was just resolved.
    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        let just_resolved = self.state.borrow_mut().just_resolved.take();
        Ok(just_resolved.unwrap_or_else(|| path.to_owned()))
    }

    /// Returns the text of the stylesheet that grass knows as `path`.
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        match self.state.borrow().file_at(&path.to_string_lossy()) {
            Some(file) => Ok(file.text.clone().into_bytes()),
            None => Err(io::ErrorKind::NotFound.into()),
        }
    }
}

//! Gives grass, which has no importer hook, the same resolution as every other engine.
//!
//! Each stylesheet gets a made-up folder of its own, so a path that grass asks about spells out
//! both the containing stylesheet and the URL. grass first tries that path with extensions of its
//! own, which mangles a name such as `mixins.test`; all those are refused. It then asks whether the
//! untouched path is a folder, or a file if it has an extension, and that question is resolved.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::{fmt, io};

use grass_compiler::sass_ast::AstStmt;
use grass_compiler::{Fs, Options};

use super::compilation::Compilation;
use crate::compile::Syntax;
use crate::engines::resolve::Source;

const FOLDER: &str = "sass-true-rs-stylesheet-";

struct Stylesheet {
    origin: String,
    path: PathBuf,
    text: String,
    /// The URLs of its `@use` and `@forward` rules, once they have been needed.
    module_urls: Option<Vec<PathBuf>>,
}

#[derive(Default)]
struct State {
    stylesheets: Vec<Stylesheet>,
    paths: HashMap<String, PathBuf>,
    /// The stylesheet just resolved, which grass is about to ask for.
    found: Option<PathBuf>,
    /// Why the last URL did not resolve. grass can only be told that it is missing.
    failure: Option<String>,
    /// Whether the last question was grass's try at the import-only twin of a URL with an extension.
    asked_for_twin: bool,
}

pub struct VirtualFs<'a> {
    pub compilation: &'a Compilation,
    state: RefCell<State>,
}

impl fmt::Debug for VirtualFs<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("VirtualFs")
    }
}

/// The number of the stylesheet whose folder `path` is in, and the rest of the path.
fn split(path: &str) -> Option<(usize, &str)> {
    let (number, rest) = path.strip_prefix(FOLDER)?.split_once(['/', '\\'])?;
    Some((number.parse().ok()?, rest))
}

impl<'a> VirtualFs<'a> {
    pub fn new(compilation: &'a Compilation) -> Self {
        Self {
            compilation,
            state: RefCell::default(),
        }
    }

    pub fn add(&self, origin: String, source: Source) -> PathBuf {
        let extension = match source.syntax {
            Syntax::Scss => "scss",
            Syntax::Indented => "sass",
            Syntax::Css => "css",
        };
        let mut state = self.state.borrow_mut();
        let path = PathBuf::from(format!(
            "{FOLDER}{}/source.{extension}",
            state.stylesheets.len()
        ));
        state.paths.insert(origin.clone(), path.clone());
        state.stylesheets.push(Stylesheet {
            origin,
            path: path.clone(),
            text: source.text,
            module_urls: None,
        });
        path
    }

    pub fn origin_of(&self, path: &str) -> String {
        let state = self.state.borrow();
        split(path)
            .and_then(|(number, _)| state.stylesheets.get(number))
            .map_or(path, |it| &it.origin)
            .to_owned()
    }

    pub fn take_failure(&self) -> Option<String> {
        self.state.borrow_mut().failure.take()
    }

    fn resolve(&self, path: &Path) -> bool {
        let path = path.to_string_lossy();
        // An absolute URL replaces the made-up folder, and needs no containing stylesheet.
        let (containing, url) = split(&path).unwrap_or((0, &path));
        let result = self.find(containing, url);
        let mut state = self.state.borrow_mut();
        (state.found, state.failure) = match result {
            Ok(found) => (found, None),
            Err(message) => (None, Some(message)),
        };
        state.found.is_some()
    }

    fn find(&self, containing: usize, url: &str) -> Result<Option<PathBuf>, String> {
        let from_import = !self.is_module_url(containing, url);
        let containing = self.state.borrow().stylesheets[containing].origin.clone();
        let found = self.compilation.resolve(url, &containing, from_import)?;
        let Some(found) = found else {
            return Ok(None);
        };
        if let Some(path) = self.state.borrow().paths.get(&found.origin) {
            return Ok(Some(path.clone()));
        }
        let source = self.compilation.load(&found.origin)?;
        Ok(Some(self.add(found.origin, source)))
    }

    /// grass does not say which kind of rule is loading, so its own parser is asked.
    fn is_module_url(&self, containing: usize, url: &str) -> bool {
        let stylesheet = &mut self.state.borrow_mut().stylesheets[containing];
        if !stylesheet.text.contains("@import") {
            return true;
        }
        let urls = stylesheet.module_urls.get_or_insert_with(|| {
            let parsed = grass_compiler::parse_stylesheet(
                stylesheet.text.clone(),
                &stylesheet.path,
                &Options::default(),
            );
            let rules = parsed.into_iter().flat_map(|parsed| parsed.body);
            rules
                .filter_map(|rule| match rule {
                    AstStmt::Use(rule) => Some(rule.url),
                    AstStmt::Forward(rule) => Some(rule.url),
                    _ => None,
                })
                .collect()
        });
        urls.iter().any(|module_url| module_url == Path::new(url))
    }
}

impl Fs for VirtualFs<'_> {
    fn is_dir(&self, path: &Path) -> bool {
        self.resolve(path)
    }

    fn is_file(&self, path: &Path) -> bool {
        let mut state = self.state.borrow_mut();
        // After a yes from `is_dir`, grass asks for an index file in that folder.
        if state.found.is_some() {
            return true;
        }
        // For `a.scss` it asks for `a..importscss`, `_a..importscss`, `a.scss` and `_a.scss`.
        let is_twin = path
            .extension()
            .is_some_and(|it| it.as_encoded_bytes().starts_with(b"import"));
        let is_the_url = std::mem::replace(&mut state.asked_for_twin, is_twin) && !is_twin;
        drop(state);
        is_the_url && self.resolve(path)
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        Ok(self
            .state
            .borrow_mut()
            .found
            .take()
            .unwrap_or_else(|| path.to_owned()))
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let state = self.state.borrow();
        let stylesheet =
            split(&path.to_string_lossy()).and_then(|(number, _)| state.stylesheets.get(number));
        stylesheet
            .map(|it| it.text.clone().into_bytes())
            .ok_or_else(|| io::ErrorKind::NotFound.into())
    }
}

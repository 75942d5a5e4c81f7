//! "Loading a file" in the Sass spec: relative first, then importers, then load paths.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::files::{Found, find_file, scheme, url_to_path};
use super::library::{library_fallback, library_name};
use super::package::find_in_package;
use super::source::{clean_source, read_source};
use crate::compile::{Importer, ImporterAnswer, ImporterCall, Method, Request, Syntax, UNNAMED};

type CallImporter = Box<dyn Fn(ImporterCall) -> ImporterAnswer>;
type Resolved = Result<Option<Stylesheet>, String>;

pub struct Source {
    pub text: String,
    pub syntax: Syntax,
}

#[derive(Clone)]
pub struct Stylesheet {
    pub origin: String,
    /// Reached through an importer or a load path, which is what `quietDeps` goes by.
    pub is_dependency: bool,
    /// The importer that loads it and resolves its relative URLs. `None` for the file system.
    importer: Option<usize>,
}

#[derive(Clone, Copy)]
struct Rule<'a> {
    url: &'a str,
    containing: &'a str,
    from_import: bool,
}

pub struct Resolver {
    /// The request's importers, and after them the entry's.
    importers: Vec<Importer>,
    shared_importers: usize,
    load_paths: Vec<PathBuf>,
    library: PathBuf,
    call_importer: CallImporter,
    known: HashMap<String, Stylesheet>,
    /// Every origin in `known`, in the order of loading.
    pub loaded: Vec<String>,
    /// Lasts for one compile, so a changed file is always seen by the next.
    file_lookups: HashMap<(PathBuf, bool), Found>,
}

impl Resolver {
    pub fn new(request: &Request, call_importer: CallImporter) -> Self {
        let entry = &request.entry;
        let mut resolver = Self {
            importers: request.importers.iter().chain(&entry.importer).cloned().collect(),
            shared_importers: request.importers.len(),
            load_paths: request.load_paths.clone(),
            library: request.library.clone(),
            call_importer,
            known: HashMap::new(),
            loaded: Vec::new(),
            file_lookups: HashMap::new(),
        };
        let importer = entry.importer.as_ref().map(|_| request.importers.len());
        resolver.remember(&Stylesheet { origin: entry.origin.clone(), is_dependency: false, importer });
        resolver
    }

    /// The stylesheet that `url` means in a rule of the stylesheet `containing`.
    pub fn resolve(&mut self, url: &str, containing: &str, from_import: bool) -> Resolved {
        let found = self.search(Rule { url, containing, from_import })?;
        found.iter().for_each(|stylesheet| self.remember(stylesheet));
        Ok(found)
    }

    pub fn load(&self, origin: &str) -> Result<Source, String> {
        let Some(importer) = self.known.get(origin).and_then(|stylesheet| stylesheet.importer) else {
            let path = Path::new(origin);
            return Ok(Source { text: read_source(path)?, syntax: Syntax::of_file(path) });
        };
        let rule = Rule { url: origin, containing: UNNAMED, from_import: false };
        let answer = self.call(importer, Method::Load, rule, false);
        let text = answer.contents.map(clean_source).ok_or("Can't find stylesheet to import.")?;
        Ok(Source { text, syntax: answer.syntax })
    }

    fn remember(&mut self, stylesheet: &Stylesheet) {
        if !self.known.contains_key(&stylesheet.origin) {
            self.known.insert(stylesheet.origin.clone(), stylesheet.clone());
            self.loaded.extend((stylesheet.origin != UNNAMED).then(|| stylesheet.origin.clone()));
        }
    }

    fn search(&mut self, rule: Rule) -> Resolved {
        if let Some(base) = self.known.get(rule.containing).cloned()
            && let Some(found) = self.relative_to(&base, rule)?
        {
            return Ok(Some(Stylesheet { is_dependency: base.is_dependency, ..found }));
        }
        if let Some(name) = library_name(rule.url) {
            return self.on_disk(Some(self.library.join(name)), rule);
        }
        for importer in 0..self.shared_importers {
            if let found @ Some(_) = self.through_importer(importer, rule, false)? {
                return Ok(found);
            }
        }
        for index in 0..self.load_paths.len() {
            if let found @ Some(_) = self.on_disk(url_to_path(&self.load_paths[index], rule.url), rule)? {
                return Ok(found);
            }
        }
        let name = library_fallback(rule.url, &self.load_paths);
        self.on_disk(name.map(|name| self.library.join(name)), rule)
    }

    fn relative_to(&mut self, base: &Stylesheet, rule: Rule) -> Resolved {
        let directory = directory_of(&base.origin);
        match base.importer {
            Some(importer) if directory.is_none() || matches!(self.importers[importer], Importer::Custom) => {
                match scheme(rule.url) {
                    None => self.through_importer(importer, rule, true),
                    Some(_) => Ok(None),
                }
            }
            _ => self.on_disk(directory.and_then(|directory| url_to_path(directory, rule.url)), rule),
        }
    }

    fn through_importer(&mut self, importer: usize, rule: Rule, is_relative: bool) -> Resolved {
        match &self.importers[importer] {
            Importer::Custom => {
                let origin = self.call(importer, Method::Canonicalize, rule, is_relative).origin;
                Ok(origin.map(|origin| Stylesheet { origin, is_dependency: true, importer: Some(importer) }))
            }
            _ if scheme(rule.url) == Some("file") => self.on_disk(url_to_path(Path::new(""), rule.url), rule),
            Importer::File => {
                let path = self.call(importer, Method::FindFileUrl, rule, is_relative).origin;
                self.on_disk(path.map(|path| super::normalize(Path::new(&path))), rule)
            }
            Importer::Package { directory } => {
                let Some(specifier) = rule.url.strip_prefix("pkg:") else {
                    return Ok(None);
                };
                let directory = directory_of(rule.containing).unwrap_or(directory);
                Ok(find_in_package(specifier, directory, rule.from_import)?.map(|path| self.file(path)))
            }
        }
    }

    fn call(&self, importer: usize, method: Method, rule: Rule, is_relative: bool) -> ImporterAnswer {
        (self.call_importer)(ImporterCall {
            importer,
            method,
            url: rule.url.to_owned(),
            containing: (rule.containing != UNNAMED).then(|| rule.containing.to_owned()),
            is_relative,
            from_import: rule.from_import,
        })
    }

    fn on_disk(&mut self, path: Option<PathBuf>, rule: Rule) -> Resolved {
        let Some(path) = path else { return Ok(None) };
        Ok(self.find(path, rule.from_import)?.map(|path| self.file(path)))
    }

    fn find(&mut self, path: PathBuf, from_import: bool) -> Found {
        let lookup = self.file_lookups.entry((path, from_import));
        lookup.or_insert_with_key(|(path, _)| find_file(path, from_import)).clone()
    }

    fn file(&self, mut path: PathBuf) -> Stylesheet {
        // Reached through a link, as pnpm installs it, the library must still be the one module.
        if !path.starts_with(&self.library)
            && path.to_string_lossy().contains("sass-true")
            && let (Ok(real), Ok(library)) = (path.canonicalize(), self.library.canonicalize())
            && let Ok(inside) = real.strip_prefix(library)
        {
            path = self.library.join(inside);
        }
        Stylesheet { origin: path.to_string_lossy().into_owned(), is_dependency: true, importer: None }
    }
}

fn directory_of(origin: &str) -> Option<&Path> {
    Path::new(origin).parent().filter(|directory| directory.is_absolute())
}

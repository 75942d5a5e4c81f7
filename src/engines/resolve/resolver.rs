//! Finds and loads the stylesheets of one compile. This is "Loading a file" in the Sass spec.
//!
//! A URL is tried relative to its stylesheet, then as a name of our library, then with each
//! importer, and last with the aliases and the load paths.
//!
//! A stylesheet's *origin* is its absolute path, or else its URL. The *entry* is the stylesheet with which the
//! compile starts. Throughout, `from_import` says whether the rule is an `@import`, which also sees files such as
//! `a.import.scss`.
//!
//! `ask_importer` calls one of the user's JavaScript importers, which are identified by their index.

use std::collections::{BTreeSet, HashMap};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::alias::find_aliased;
use super::disk::{Disk, Today};
use super::error::ResolveError;
use super::files::{FileSearch, find_file};
use super::library::{library_fallback, library_name};
use super::origin::{file_of, origin_of, url_of};
use super::package::find_in_package;
use super::real_case::{DISKS_IGNORE_CASE, Listings};
use super::source::clean_source;
use super::url::Url;
use crate::compile::{
    Alias, Entry, Importer, ImporterAnswer, ImporterCall, Library, Method, Request, Syntax, UNNAMED,
};

/// A function that puts a call to one of the user's JavaScript importers.
type AskImporter<'caller> = dyn FnMut(ImporterCall) -> ImporterAnswer + 'caller;

/// The result of a search for a stylesheet: the stylesheet, `None` if there is none, or an error.
type StylesheetSearch = Result<Option<Stylesheet>, ResolveError>;

/// The content of a stylesheet.
pub struct Source {
    pub text: String,
    pub syntax: Syntax,
}

/// A stylesheet that has been found.
#[derive(Clone)]
pub struct Stylesheet {
    /// Its absolute path, or else its URL.
    pub origin: String,
    /// Whether it was first reached through an importer or a load path. `quietDeps` silences those.
    pub is_dependency: bool,
    /// The index of the importer that loads it and resolves its relative URLs. It is `None` for a file.
    pub importer: Option<usize>,
}

/// A rule that loads a stylesheet, such as `@use 'a'`.
#[derive(Clone, Copy)]
struct LoadRule<'rule> {
    url: &'rule Url,
    /// The origin of the stylesheet that holds the rule.
    containing_origin: &'rule str,
    /// Whether the rule is an `@import`.
    from_import: bool,
}

impl LoadRule<'_> {
    /// Returns the call that asks the importer with this index about the rule's URL.
    fn importer_call(self, importer: usize, method: Method) -> ImporterCall {
        ImporterCall {
            importer,
            method,
            url: self.url.to_string(),
            containing_url: url_of(self.containing_origin),
            from_import: self.from_import,
        }
    }
}

/// The arguments of one search on the disk, by which its result is cached.
#[derive(PartialEq, Eq, Hash)]
struct FileQuery {
    /// The path as text. As a `Path`, it would equal the same path with a closing slash.
    path: OsString,
    from_import: bool,
}

/// Finds and loads stylesheets. It lasts for one compile, so the next one sees any changed file.
pub struct Resolver {
    disk: Arc<dyn Disk>,
    /// The request's importers, and after them the entry's own, if it has one.
    importers: Vec<Importer>,
    /// How many of `importers` are the request's. The entry's own resolves only relative URLs.
    request_importer_count: usize,
    load_paths: Vec<PathBuf>,
    aliases: Vec<Alias>,
    library: Library,
    /// Every stylesheet found so far, by its origin.
    known: HashMap<String, Stylesheet>,
    /// The origins of those stylesheets, in the order in which they were found.
    pub loaded: Vec<String>,
    /// Each `package.json` that a `pkg:` URL has gone through.
    pub manifests: BTreeSet<PathBuf>,
    file_cache: HashMap<FileQuery, FileSearch>,
    listings: Listings,
}

impl Resolver {
    /// Returns a resolver for `request` that reads the real file system.
    pub fn new(request: &Request) -> Self {
        Self::on(Arc::new(Today), request)
    }

    /// Returns a resolver for `request` that reads its files from `disk`, such as the real one or a git commit.
    /// At first it knows only one stylesheet, the entry.
    pub fn on(disk: Arc<dyn Disk>, request: &Request) -> Self {
        let mut importers = request.importers.clone();
        let mut entry = Stylesheet {
            origin: request.entry.origin.clone(),
            is_dependency: false,
            importer: None,
        };
        // An entry that is given as text may have an importer of its own, which goes after the request's.
        if let Some(entry_importer) = &request.entry.importer {
            entry.importer = Some(importers.len());
            importers.push(entry_importer.clone());
        }
        let mut resolver = Self {
            disk,
            importers,
            request_importer_count: request.importers.len(),
            load_paths: request.load_paths.clone(),
            aliases: request.aliases.clone(),
            library: request.library.clone(),
            known: HashMap::new(),
            loaded: Vec::new(),
            manifests: BTreeSet::new(),
            file_cache: HashMap::new(),
            listings: Listings::default(),
        };
        resolver.remember(entry);
        resolver
    }

    /// Finds the stylesheet that `url` means in a rule of the stylesheet whose origin is `containing_origin`.
    pub fn resolve(
        &mut self,
        url: &str,
        containing_origin: &str,
        from_import: bool,
        ask_importer: &mut AskImporter,
    ) -> StylesheetSearch {
        let rule = LoadRule {
            url: &Url::of_load_rule(url, from_import),
            containing_origin,
            from_import,
        };
        let found = match self.find_relative(rule, ask_importer)? {
            Some(stylesheet) => Some(stylesheet),
            None => self.find_non_relative(rule, ask_importer)?,
        };
        Ok(found.map(|stylesheet| self.remember(stylesheet)))
    }

    /// Finds the stylesheet at a `file:` URL, without asking any importer.
    pub fn resolve_file(&mut self, url: &Url, from_import: bool) -> StylesheetSearch {
        let found = self.find_at_url(url, from_import)?;
        Ok(found.map(|stylesheet| self.remember(stylesheet)))
    }

    /// Returns the content of the stylesheet at `origin`, from the importer that found it or else from the disk.
    pub fn load(
        &self,
        origin: &str,
        ask_importer: &mut AskImporter,
    ) -> Result<Source, ResolveError> {
        let importer = self
            .known
            .get(origin)
            .and_then(|stylesheet| stylesheet.importer);
        if let Some(importer) = importer {
            return load_from_importer(importer, origin, ask_importer);
        }
        let path = Path::new(origin);
        Ok(Source {
            text: self.disk.read(path)?,
            syntax: Syntax::of_file(path),
        })
    }

    /// Returns the content of the stylesheet with which the compile starts: its given text, or else its file.
    pub fn load_entry(
        &self,
        entry: &Entry,
        ask_importer: &mut AskImporter,
    ) -> Result<Source, ResolveError> {
        match &entry.source {
            Some(text) => Ok(Source {
                text: clean_source(text.clone()),
                syntax: entry.syntax.unwrap_or_default(),
            }),
            None => self.load(&entry.origin, ask_importer),
        }
    }

    /// Records a stylesheet that has been found, and returns the record.
    /// If its origin was found before, the first record stands, with its importer and its `is_dependency`.
    fn remember(&mut self, stylesheet: Stylesheet) -> Stylesheet {
        if let Some(first_record) = self.known.get(&stylesheet.origin) {
            return first_record.clone();
        }
        // A source string without a URL has the origin `UNNAMED`, and is not listed among the loaded stylesheets.
        if stylesheet.origin != UNNAMED {
            self.loaded.push(stylesheet.origin.clone());
        }
        self.known
            .insert(stylesheet.origin.clone(), stylesheet.clone());
        stylesheet
    }

    /// Looks for the rule's URL relative to the stylesheet that holds the rule.
    fn find_relative(
        &mut self,
        rule: LoadRule,
        ask_importer: &mut AskImporter,
    ) -> StylesheetSearch {
        let is_absolute_url = !rule.url.scheme.is_empty();
        if is_absolute_url {
            return Ok(None);
        }
        let Some(containing) = self.known.get(rule.containing_origin) else {
            return Ok(None);
        };
        // The found stylesheet inherits this flag, by which `quietDeps` decides whose warnings to silence.
        let is_dependency = containing.is_dependency;
        let found = match containing.importer {
            // The importer that has loaded a stylesheet also resolves that stylesheet's relative URLs.
            Some(importer) => {
                let url = &resolve_against_stylesheet(rule);
                self.find_with_importer(importer, LoadRule { url, ..rule }, ask_importer)?
            }
            None => self.find_beside_file(rule)?,
        };
        Ok(found.map(|stylesheet| Stylesheet {
            is_dependency,
            ..stylesheet
        }))
    }

    /// Looks on the disk for a relative URL, from the file that holds the rule.
    /// Finds nothing if the rule is in a source string that has no `file:` URL.
    fn find_beside_file(&mut self, rule: LoadRule) -> StylesheetSearch {
        // Most URLs are plain paths such as `../a/b`, which need none of the slower work on URLs below.
        let containing_file = Path::new(rule.containing_origin);
        if let Some(path) = rule.url.resolve_plain_path(containing_file) {
            return self.find_at_path(path, rule.from_import);
        }
        let url = resolve_against_stylesheet(rule);
        if url.scheme != "file" {
            return Ok(None);
        }
        self.find_at_url(&url, rule.from_import)
    }

    /// Looks for the rule's URL everywhere but next to its stylesheet, in this order: as a name of our library, with
    /// each importer, as a `file:` URL, with the aliases, in the load paths, and as a path into the `sass-true` package.
    fn find_non_relative(
        &mut self,
        rule: LoadRule,
        ask_importer: &mut AskImporter,
    ) -> StylesheetSearch {
        let url_text = rule.url.to_string();
        if let Some(file) = library_name(&url_text) {
            return self.find_at_path(self.library.folder.join(file), rule.from_import);
        }
        // The entry's own importer comes after the request's. It is left out, since it only resolves relative URLs.
        for importer in 0..self.request_importer_count {
            if let Some(stylesheet) = self.find_with_importer(importer, rule, ask_importer)? {
                return Ok(Some(stylesheet));
            }
        }
        if rule.url.scheme == "file" {
            return self.find_at_url(rule.url, rule.from_import);
        }
        if let Some(path) = find_aliased(&*self.disk, &url_text, &self.aliases, rule.from_import) {
            return self.find_at_path(path, rule.from_import);
        }
        if let Some(stylesheet) = self.find_in_load_paths(rule)? {
            return Ok(Some(stylesheet));
        }
        // The load paths have just been searched, so the fallback need not look at them.
        let no_load_paths = &[];
        match library_fallback(&url_text, &self.library, no_load_paths, rule.from_import) {
            Some(path) => self.find_at_path(path, rule.from_import),
            None => Ok(None),
        }
    }

    /// Looks for the rule's URL in each load path, and returns the first stylesheet found.
    fn find_in_load_paths(&mut self, rule: LoadRule) -> StylesheetSearch {
        let Some(relative) = rule.url.to_path() else {
            // A URL such as `pkg:a` names no path.
            return Ok(None);
        };
        // The loop goes by index because `find_at_path` borrows `self` mutably.
        for index in 0..self.load_paths.len() {
            let path = self.load_paths[index].join(&relative);
            if let Some(stylesheet) = self.find_at_path(path, rule.from_import)? {
                return Ok(Some(stylesheet));
            }
        }
        Ok(None)
    }

    /// Looks for the rule's URL with the importer at the index `importer`. Sass has three kinds: a custom importer gives
    /// a canonical URL, a file importer gives a `file:` URL, and the package importer resolves `pkg:` URLs.
    fn find_with_importer(
        &mut self,
        importer: usize,
        rule: LoadRule,
        ask_importer: &mut AskImporter,
    ) -> StylesheetSearch {
        let scheme = rule.url.scheme.as_str();
        match &self.importers[importer] {
            Importer::Custom {
                non_canonical_schemes,
            } => Ok(canonicalize(
                importer,
                non_canonical_schemes,
                rule,
                ask_importer,
            )),
            // The other two kinds of importer take a `file:` URL as it is.
            _ if scheme == "file" => self.find_at_url(rule.url, rule.from_import),
            Importer::File => {
                let answer = ask_importer(rule.importer_call(importer, Method::FindFileUrl));
                match answer.url {
                    Some(file_url) => self.find_at_url(&Url::parse(&file_url), rule.from_import),
                    None => Ok(None),
                }
            }
            Importer::Package { directory } if scheme == "pkg" => {
                let directory = directory.clone();
                self.find_package_url(rule, &directory)
            }
            Importer::Package { .. } => Ok(None),
        }
    }

    /// Looks for a `pkg:` URL in the `node_modules` above the file that holds the rule.
    /// If the rule is in no file, the search starts in `default_directory`.
    fn find_package_url(&mut self, rule: LoadRule, default_directory: &Path) -> StylesheetSearch {
        let directory = file_of(rule.containing_origin)
            .and_then(Path::parent)
            .unwrap_or(default_directory);
        let url_text = rule.url.to_string();
        let specifier = &url_text["pkg:".len()..];
        // The search also adds each `package.json` that it reads to `self.manifests`.
        let file = find_in_package(
            &*self.disk,
            specifier,
            directory,
            rule.from_import,
            &mut self.manifests,
        )?;
        Ok(file.map(|file| self.stylesheet_of_file(file)))
    }

    /// Looks on the disk for a relative or `file:` URL. A URL with any other scheme finds nothing.
    fn find_at_url(&mut self, url: &Url, from_import: bool) -> StylesheetSearch {
        match url.to_path() {
            Some(path) => self.find_at_path(path, from_import),
            None => Ok(None),
        }
    }

    /// Looks on the disk for the stylesheet that `path` means, with any extension or as a partial.
    /// Each path is searched only once.
    fn find_at_path(&mut self, path: PathBuf, from_import: bool) -> StylesheetSearch {
        let query = FileQuery {
            path: path.into_os_string(),
            from_import,
        };
        let cached_search = self.file_cache.entry(query).or_insert_with_key(|query| {
            find_file(&*self.disk, Path::new(&query.path), from_import)
        });
        let file = cached_search.clone()?;
        Ok(file.map(|file| self.stylesheet_of_file(file)))
    }

    /// Returns the stylesheet for the file that has been found at `path`.
    ///
    /// Two paths to one file must give one Sass module. So the path gets the letter case that it has on the disk,
    /// and a link into our library is resolved.
    fn stylesheet_of_file(&mut self, mut path: PathBuf) -> Stylesheet {
        if DISKS_IGNORE_CASE && !path.starts_with(&self.library.folder) {
            path = self.listings.in_real_case(&path);
        }
        if let Some(library_file) = library_file_behind_link(&path, &self.library.folder) {
            path = library_file;
        }
        Stylesheet {
            origin: path.to_string_lossy().into_owned(),
            // `quietDeps` silences dependencies. For a relative URL, `find_relative` overrides this.
            is_dependency: true,
            importer: None,
        }
    }
}

/// Resolves the rule's relative URL against its stylesheet's URL: `b` in `db:themes/a` gives `db:themes/b`.
/// If the stylesheet has no URL, the rule's URL is returned as it is.
fn resolve_against_stylesheet(rule: LoadRule) -> Url {
    match url_of(rule.containing_origin) {
        Some(base) => Url::parse(&base).resolve(rule.url),
        None => rule.url.clone(),
    }
}

/// Asks the `canonicalize` method of a custom importer which stylesheet the rule's URL means.
fn canonicalize(
    importer: usize,
    non_canonical_schemes: &[String],
    rule: LoadRule,
    ask_importer: &mut AskImporter,
) -> Option<Stylesheet> {
    let mut call = rule.importer_call(importer, Method::Canonicalize);
    // An absolute URL must mean the same in every stylesheet, so the importer is not told which one holds the rule.
    // The exception is a scheme that the importer has declared as non-canonical.
    let scheme = &rule.url.scheme;
    if !scheme.is_empty() && !non_canonical_schemes.contains(scheme) {
        call.containing_url = None;
    }
    let answer = ask_importer(call);
    let canonical_url = Url::parse(&answer.url?);
    Some(Stylesheet {
        origin: origin_of(&canonical_url.to_string()),
        is_dependency: true,
        importer: Some(importer),
    })
}

/// Asks the `load` method of a custom importer for the content of the stylesheet at `origin`.
fn load_from_importer(
    importer: usize,
    origin: &str,
    ask_importer: &mut AskImporter,
) -> Result<Source, ResolveError> {
    let answer = ask_importer(ImporterCall {
        importer,
        method: Method::Load,
        // A stylesheet that an importer has found always has a URL.
        url: url_of(origin).unwrap_or_default(),
        // These two only matter for finding a stylesheet, and not for loading it.
        containing_url: None,
        from_import: false,
    });
    let contents = answer.contents.ok_or(ResolveError::NotLoaded)?;
    Ok(Source {
        text: clean_source(contents),
        syntax: answer.syntax,
    })
}

/// If `path` leads through a link to a file of our Sass library, returns that file's path under `library_folder`.
/// pnpm installs packages as links, and Sass would load a file twice if it got two paths to it.
fn library_file_behind_link(path: &Path, library_folder: &Path) -> Option<PathBuf> {
    // Following links is slow, so it is done only for a path that names the package.
    if path.starts_with(library_folder) || !path.to_string_lossy().contains("sass-true") {
        return None;
    }
    let real_path = path.canonicalize().ok()?;
    let real_folder = library_folder.canonicalize().ok()?;
    let inside = real_path.strip_prefix(real_folder).ok()?;
    Some(library_folder.join(inside))
}

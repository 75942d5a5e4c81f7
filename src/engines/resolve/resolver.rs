//! "Loading a file" in the Sass spec: relative first, then importers, then aliases and load paths.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::alias::find_aliased;
use super::disk::{Disk, Today};
use super::files::{Found, find_file};
use super::library::{library_fallback, library_name};
use super::package::find_in_package;
use super::real_case::{DISKS_IGNORE_CASE, Listings};
use super::source::clean_source;
use super::url::{Url, file_of, origin_of, url_of};
use crate::compile::{
    Alias, Entry, Importer, ImporterAnswer, ImporterCall, Library, Method, Request, Syntax, UNNAMED,
};

type Call<'a> = dyn FnMut(ImporterCall) -> ImporterAnswer + 'a;
type Resolved = Result<Option<Stylesheet>, String>;

pub struct Source {
    pub text: String,
    pub syntax: Syntax,
}

#[derive(Clone)]
pub struct Stylesheet {
    pub origin: String,
    /// First reached through an importer or a load path, which is what `quietDeps` goes by.
    pub is_dependency: bool,
    /// The importer that loads it and resolves its relative URLs. `None` for the file system.
    pub importer: Option<usize>,
}

#[derive(Clone, Copy)]
struct Rule<'a> {
    url: &'a Url,
    containing: &'a str,
    from_import: bool,
}

pub struct Resolver {
    disk: Arc<dyn Disk>,
    /// The request's importers, and after them the entry's.
    importers: Vec<Importer>,
    shared_importers: usize,
    load_paths: Vec<PathBuf>,
    aliases: Vec<Alias>,
    library: Library,
    known: HashMap<String, Stylesheet>,
    /// Every origin in `known`, in the order of loading.
    pub loaded: Vec<String>,
    /// Each `package.json` that a `pkg:` URL has gone through.
    pub manifests: BTreeSet<PathBuf>,
    /// Lasts for one compile, so a changed file is always seen by the next. Two paths that differ
    /// by a closing slash are equal as a `Path`, so the key is text.
    file_lookups: HashMap<(std::ffi::OsString, bool), Found>,
    listings: Listings,
}

impl Resolver {
    pub fn new(request: &Request) -> Self {
        Self::on(Arc::new(Today), request)
    }

    pub fn on(disk: Arc<dyn Disk>, request: &Request) -> Self {
        let entry = &request.entry;
        let mut resolver = Self {
            disk,
            importers: request
                .importers
                .iter()
                .chain(&entry.importer)
                .cloned()
                .collect(),
            shared_importers: request.importers.len(),
            load_paths: request.load_paths.clone(),
            aliases: request.aliases.clone(),
            library: request.library.clone(),
            known: HashMap::new(),
            loaded: Vec::new(),
            manifests: BTreeSet::new(),
            file_lookups: HashMap::new(),
            listings: Listings::default(),
        };
        let importer = entry.importer.as_ref().map(|_| request.importers.len());
        resolver.remember(Stylesheet {
            origin: entry.origin.clone(),
            is_dependency: false,
            importer,
        });
        resolver
    }

    /// The stylesheet that `url` means in a rule of the stylesheet `containing`.
    pub fn resolve(
        &mut self,
        url: &str,
        containing: &str,
        from_import: bool,
        call: &mut Call,
    ) -> Resolved {
        let found = self.search(
            Rule {
                url: &Url::of_rule(url, from_import),
                containing,
                from_import,
            },
            call,
        )?;
        Ok(found.map(|stylesheet| self.remember(stylesheet)))
    }

    /// The stylesheet at a `file:` URL, with no importer asked.
    pub fn resolve_file(&mut self, url: &Url, from_import: bool) -> Resolved {
        let found = self.on_disk(
            url.to_path(),
            Rule {
                url,
                containing: UNNAMED,
                from_import,
            },
        )?;
        Ok(found.map(|stylesheet| self.remember(stylesheet)))
    }

    pub fn load(&self, origin: &str, call: &mut Call) -> Result<Source, String> {
        let Some(importer) = self
            .known
            .get(origin)
            .and_then(|stylesheet| stylesheet.importer)
        else {
            let path = Path::new(origin);
            return Ok(Source {
                text: self.disk.read(path)?,
                syntax: Syntax::of_file(path),
            });
        };
        let url = url_of(origin).unwrap_or_default();
        let answer = call(ImporterCall {
            importer,
            method: Method::Load,
            url,
            containing_url: None,
            from_import: false,
        });
        let text = answer
            .contents
            .map(clean_source)
            .ok_or("Can't find stylesheet to import.")?;
        Ok(Source {
            text,
            syntax: answer.syntax,
        })
    }

    pub fn load_entry(&self, entry: &Entry, call: &mut Call) -> Result<Source, String> {
        let Some(text) = &entry.source else {
            return self.load(&entry.origin, call);
        };
        Ok(Source {
            text: clean_source(text.clone()),
            syntax: entry.syntax.unwrap_or_default(),
        })
    }

    /// A stylesheet stays what it was when it was first found.
    fn remember(&mut self, stylesheet: Stylesheet) -> Stylesheet {
        let known = self
            .known
            .entry(stylesheet.origin.clone())
            .or_insert_with(|| {
                self.loaded
                    .extend((stylesheet.origin != UNNAMED).then(|| stylesheet.origin.clone()));
                stylesheet
            });
        known.clone()
    }

    fn search(&mut self, rule: Rule, call: &mut Call) -> Resolved {
        if rule.url.scheme.is_empty()
            && let Some(base) = self.known.get(rule.containing).cloned()
            && let Some(found) = self.relative_to(&base, rule, call)?
        {
            return Ok(Some(Stylesheet {
                is_dependency: base.is_dependency,
                ..found
            }));
        }
        let text = rule.url.to_string();
        if let Some(name) = library_name(&text) {
            return self.on_disk(Some(self.library.folder.join(name)), rule);
        }
        for importer in 0..self.shared_importers {
            if let found @ Some(_) = self.through_importer(importer, rule, call)? {
                return Ok(found);
            }
        }
        if rule.url.scheme == "file" {
            return self.on_disk(rule.url.to_path(), rule);
        }
        if let path @ Some(_) = find_aliased(&*self.disk, &text, &self.aliases, rule.from_import) {
            return self.on_disk(path, rule);
        }
        let Some(relative) = rule.url.to_path() else {
            return Ok(None);
        };
        for index in 0..self.load_paths.len() {
            if let found @ Some(_) =
                self.on_disk(Some(self.load_paths[index].join(&relative)), rule)?
            {
                return Ok(found);
            }
        }
        self.on_disk(
            library_fallback(&text, &self.library, &[], rule.from_import),
            rule,
        )
    }

    fn relative_to(&mut self, base: &Stylesheet, rule: Rule, call: &mut Call) -> Resolved {
        if base.importer.is_none()
            && let path @ Some(_) = rule.url.beside(Path::new(&base.origin))
        {
            return self.on_disk(path, rule);
        }
        let url = url_of(&base.origin)
            .map_or_else(|| rule.url.clone(), |it| Url::parse(&it).resolve(rule.url));
        match base.importer {
            Some(importer) => self.through_importer(importer, Rule { url: &url, ..rule }, call),
            None => self.on_disk(url.to_path().filter(|_| url.scheme == "file"), rule),
        }
    }

    fn through_importer(&mut self, importer: usize, rule: Rule, call: &mut Call) -> Resolved {
        let scheme = &rule.url.scheme;
        let mut ask = |method, sees_containing: bool| {
            let containing_url = url_of(rule.containing).filter(|_| sees_containing);
            call(ImporterCall {
                importer,
                method,
                url: rule.url.to_string(),
                containing_url,
                from_import: rule.from_import,
            })
            .url
        };
        match &self.importers[importer] {
            Importer::Custom {
                non_canonical_schemes,
            } => {
                // An absolute URL must mean the same everywhere, unless the importer says otherwise.
                let url = ask(
                    Method::Canonicalize,
                    scheme.is_empty() || non_canonical_schemes.contains(scheme),
                );
                let origin = url.map(|url| origin_of(&Url::parse(&url).to_string()));
                Ok(origin.map(|origin| Stylesheet {
                    origin,
                    is_dependency: true,
                    importer: Some(importer),
                }))
            }
            _ if scheme == "file" => self.on_disk(rule.url.to_path(), rule),
            Importer::File => {
                let url = ask(Method::FindFileUrl, true);
                self.on_disk(url.and_then(|url| Url::parse(&url).to_path()), rule)
            }
            Importer::Package { directory } if scheme == "pkg" => {
                let beside_file = file_of(rule.containing).and_then(Path::parent);
                let specifier = &rule.url.to_string()["pkg:".len()..];
                let found = find_in_package(
                    &*self.disk,
                    specifier,
                    beside_file.unwrap_or(directory),
                    rule.from_import,
                    &mut self.manifests,
                )?;
                Ok(found.map(|path| self.file(path)))
            }
            Importer::Package { .. } => Ok(None),
        }
    }

    fn on_disk(&mut self, path: Option<PathBuf>, rule: Rule) -> Resolved {
        let Some(path) = path else { return Ok(None) };
        let lookup = self.file_lookups.entry((path.into(), rule.from_import));
        let found = lookup
            .or_insert_with_key(|(path, _)| {
                find_file(&*self.disk, Path::new(path), rule.from_import)
            })
            .clone();
        Ok(found?.map(|path| self.file(path)))
    }

    fn file(&mut self, mut path: PathBuf) -> Stylesheet {
        if DISKS_IGNORE_CASE && !path.starts_with(&self.library.folder) {
            path = self.listings.in_real_case(&path);
        }
        // Reached through a link, as pnpm installs it, the library must still be the one module.
        let folder = &self.library.folder;
        if !path.starts_with(folder)
            && path.to_string_lossy().contains("sass-true")
            && let (Ok(real), Ok(library)) = (path.canonicalize(), folder.canonicalize())
            && let Ok(inside) = real.strip_prefix(library)
        {
            path = folder.join(inside);
        }
        Stylesheet {
            origin: path.to_string_lossy().into_owned(),
            is_dependency: true,
            importer: None,
        }
    }
}

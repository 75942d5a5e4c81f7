//! Compiles from changed copies of users' files, such as ones with coverage counters, without writing them to disk.
//! A `Copier` holds the request and makes each copy. The *entry* is the stylesheet that the compile starts from.
//!
//! A built-in engine gets the copies with its request. Dart Sass cannot take them that way, so it gets one importer of
//! ours in place of all load paths and importers. That importer finds each stylesheet as the engine would have, and
//! *serves* its copy under a URL of our own. An *origin* is what a real stylesheet is known by: its path, or else its URL.
//!
//! Sass calls an importer in two steps: `canonicalize` turns the URL in a rule into the one URL that stands for the
//! stylesheet, and `load` gives the text for that URL. Our URLs either keep a file's path (`UrlForm::WithPath`) or
//! are only numbered. Some modules, such as the one with coverage counters, have no real file and exist only for the
//! copies.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use super::Copier;
use super::served_urls::{
    SCHEME, ServedStylesheet, ServedUrls, UrlForm, file_url_of, last_segment,
};
use crate::compile::{
    Entry, Importer, ImporterAnswer, ImporterCall, Library, Method, Outcome, Request, Syntax,
};
use crate::engines::resolve::{Disk, Resolver, Source, Stylesheet, Today, Url, file_of, origin_of};
use crate::engines::route;

/// Compiles the request of `copier` from copies of the files in the real file system.
pub(super) fn compile(copier: Copier) -> Outcome {
    let server = CopyServer::new(Arc::new(Today), copier);
    // What a user's importer loads can be changed only on its way to the engine.
    let has_custom_importer =
        all_importers(copier.request).any(|importer| matches!(importer, Importer::Custom { .. }));
    if route::abilities(copier.request).takes_copies && !has_custom_importer {
        server.compile_with_copies_in_request()
    } else {
        server.compile_through_our_importer()
    }
}

/// Compiles the request of `copier` from copies of stylesheets that are all found and read on `disk`.
pub(super) fn compile_from(disk: Arc<dyn Disk>, copier: Copier) -> Outcome {
    CopyServer::new(disk, copier).compile_through_our_importer()
}

/// Lists the importers of `request`, and then that of its entry.
fn all_importers(request: &Request) -> impl Iterator<Item = &Importer> {
    request.importers.iter().chain(&request.entry.importer)
}

/// Returns the `nonCanonicalScheme`s that our importer must declare: those of the user's importers, and `pkg`.
///
/// For a URL with such a scheme, Sass tells the importer which stylesheet contains it.
fn non_canonical_schemes_of(request: &Request) -> Vec<String> {
    let mut schemes = Vec::new();
    for importer in all_importers(request) {
        if let Importer::Custom {
            non_canonical_schemes,
        } = importer
        {
            schemes.extend_from_slice(non_canonical_schemes);
        }
    }
    schemes.push("pkg".to_owned());
    schemes
}

/// Finds, reads and copies the stylesheets of one compile.
struct CopyServer<'a> {
    copier: Copier<'a>,
    resolver: Resolver,
    urls: ServedUrls<'a>,
}

impl<'a> CopyServer<'a> {
    /// Makes a server for the stylesheets on `disk`.
    fn new(disk: Arc<dyn Disk>, copier: Copier<'a>) -> Self {
        Self {
            copier,
            resolver: Resolver::on(disk, copier.request),
            urls: ServedUrls::new(&copier.request.library.folder),
        }
    }

    /// Compiles on a built-in engine, which takes the text of each changed stylesheet as a part of the request.
    /// It reads all the other stylesheets itself.
    fn compile_with_copies_in_request(&self) -> Outcome {
        let entry = self.copy_of_entry();
        let mut copies = BTreeMap::new();
        for origin in self.copier.changed_origins() {
            if let Some(source) = self.read(origin) {
                let copy = self.copier.copy_as_module(origin, source);
                copies.insert(origin.to_owned(), copy.text);
            }
        }
        let request = Request {
            entry,
            copies,
            ..self.copier.request.clone()
        };
        route::compile(&request, self.copier.caller)
    }

    /// Compiles with our importer as the engine's only way to load a stylesheet, so that it gets a copy of each.
    ///
    /// The outcome names the real stylesheets, and not the URLs under which we have served them.
    fn compile_through_our_importer(mut self) -> Outcome {
        let original = self.copier.request;
        let request = Request {
            entry: self.served_entry(),
            importers: vec![Importer::Custom {
                non_canonical_schemes: non_canonical_schemes_of(original),
            }],
            load_paths: Vec::new(),
            aliases: Vec::new(),
            library: Library {
                is_served: true,
                ..original.library.clone()
            },
            ..original.clone()
        };
        let mut outcome = route::compile_with(&request, self.copier.caller, &mut |call| {
            Ok(self.answer(&call))
        });
        self.urls.restore_real_names(&mut outcome);
        outcome.loaded = self.resolver.loaded;
        outcome
    }

    /// Returns the request's entry with its copy as its source. An entry that cannot be read is copied as empty.
    fn copy_of_entry(&self) -> Entry {
        let entry = &self.copier.request.entry;
        let loaded = self
            .resolver
            .load_entry(entry, &mut |call| self.copier.ask_importer(call));
        let source = loaded.unwrap_or(Source {
            text: String::new(),
            syntax: Syntax::Scss,
        });
        let copy = self.copier.copy_as_module(&entry.origin, source);
        Entry {
            source: Some(copy.text),
            syntax: Some(copy.syntax),
            ..entry.clone()
        }
    }

    /// Returns the copy of the entry under a URL of ours, so that all it loads comes through our importer.
    fn served_entry(&mut self) -> Entry {
        let mut entry = self.copy_of_entry();
        // Sass takes every stylesheet that the entry's own importer does not load for a dependency, and `quietDeps`
        // hides its deprecations. So an entry without an importer has them all hidden, which saves time.
        // A fatal deprecation must still stop the user's own files, though. For that, the entry needs an importer,
        // and a URL with a path against which Sass can resolve its relative URLs.
        let has_fatal_deprecations = !self.copier.request.deprecations.fatal.is_empty();
        let must_tell_dependencies_apart =
            has_fatal_deprecations && file_of(&entry.origin).is_some();

        let stylesheet = ServedStylesheet {
            origin: entry.origin,
            from_import: false,
        };
        if must_tell_dependencies_apart {
            entry.origin = self.urls.add(stylesheet, UrlForm::WithPath);
            entry.importer = Some(Importer::Custom {
                non_canonical_schemes: Vec::new(),
            });
        } else {
            entry.origin = self.urls.add(stylesheet, UrlForm::Numbered);
            entry.importer = None;
        }
        entry
    }

    /// Reads the real stylesheet at `origin`, from the disk or from the user's importer that found it.
    fn read(&self, origin: &str) -> Option<Source> {
        self.resolver
            .load(origin, &mut |call| self.copier.ask_importer(call))
            .ok()
    }

    /// Answers one call that the engine makes to our importer: with a stylesheet's text for `load`, and otherwise with
    /// its canonical URL. An empty answer means that there is no such stylesheet.
    fn answer(&mut self, call: &ImporterCall) -> ImporterAnswer {
        let mut answer = ImporterAnswer::default();
        match call.method {
            Method::Canonicalize | Method::FindFileUrl => answer.url = self.canonicalize(call),
            Method::Load => {
                if let Some(copy) = self.load(&call.url) {
                    answer.contents = Some(copy.text);
                    answer.syntax = copy.syntax;
                }
            }
        }
        answer
    }

    /// Returns what is served under a `url` from `canonicalize`: a copy, or a module that exists only for the copies.
    fn load(&self, url: &str) -> Option<Source> {
        // A module without a real file has the URL `<our scheme>:<its name>`.
        if let Some((_scheme, name)) = url.rsplit_once(':')
            && let Some(text) = self.copier.copies.module(name)
        {
            return Some(Source {
                text,
                syntax: Syntax::Scss,
            });
        }
        let stylesheet = self.urls.stylesheet_at(url)?;
        let source = self.read(&stylesheet.origin)?;
        Some(
            self.copier
                .copy(&stylesheet.origin, source, stylesheet.from_import),
        )
    }

    /// Answers Sass's question of which stylesheet a URL means, with the URL under which we serve its copy. Returns
    /// `None` if there is no such stylesheet.
    ///
    /// For `@use "a"` in `/app/main.scss`, the answer is `sass-true-rs-served://use/app/_a.scss`.
    fn canonicalize(&mut self, call: &ImporterCall) -> Option<String> {
        // Sass may have joined a module's name to the URL of the file that loads it, so only the last segment counts.
        let name = last_segment(&call.url);
        let is_module_for_copies = self.copier.copies.module(name).is_some();
        if is_module_for_copies {
            return Some(format!("{SCHEME}:{name}"));
        }
        let found = self.find_real_stylesheet(call)?;
        // Sass resolves relative URLs against a URL with a path. That is right for a plain file, but an importer
        // must be asked about the URLs in a stylesheet that it has found.
        let is_plain_file = found.importer.is_none();
        let form = if is_plain_file {
            UrlForm::WithPath
        } else {
            UrlForm::Numbered
        };
        let stylesheet = ServedStylesheet {
            origin: found.origin,
            from_import: call.from_import,
        };
        Some(self.urls.add(stylesheet, form))
    }

    /// Finds the real stylesheet that the URL of a `canonicalize` call means, as the engine would have without
    /// our importer.
    fn find_real_stylesheet(&mut self, call: &ImporterCall) -> Option<Stylesheet> {
        let url = &call.url;
        let our_sass_library = &self.copier.request.library.folder;
        let search = if url.starts_with(SCHEME) {
            // Sass has resolved a relative URL against one of ours. If that leads nowhere, it asks again with the URL as
            // it is written.
            let file_url = file_url_of(url)?;
            self.resolver.resolve_file(&file_url, call.from_import)
        } else if Path::new(&origin_of(url)).starts_with(our_sass_library) {
            // The files of our own Sass library keep their real URLs.
            self.resolver
                .resolve_file(&Url::parse(url), call.from_import)
        } else {
            // The URL is as the user wrote it, so the user's importers and load paths are searched too.
            let containing_origin = self.urls.containing_origin(call);
            let ask_importer = &mut |call| self.copier.ask_importer(call);
            self.resolver
                .resolve(url, containing_origin, call.from_import, ask_importer)
        };
        search.unwrap_or(None)
    }
}

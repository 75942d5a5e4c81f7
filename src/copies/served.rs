//! Compiles from changed copies of users' files, such as ones with coverage counters, without writing them to disk.
//! A `Copier` holds the request and makes each copy. The *entry* is the stylesheet that the compile starts from.
//!
//! A built-in engine gets the copies with its request. Dart Sass cannot take them that way, so it gets one importer of
//! ours in place of all load paths and importers. That importer finds each stylesheet as the engine would have, and
//! *serves* its copy under a URL of our own. A real stylesheet's *origin* is its path, or else its URL.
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
    let real_disk = Arc::new(Today);
    let server = CopyServer::new(real_disk, copier);
    // A stylesheet from a user's importer is not known in advance, so its copy cannot go into the request.
    let has_custom_importer =
        all_importers(copier.request).any(|importer| matches!(importer, Importer::Custom { .. }));
    let engine_takes_copies = route::abilities(copier.request).takes_copies;
    if engine_takes_copies && !has_custom_importer {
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
    // Our importer also resolves `pkg:` URLs, whose meaning depends on the stylesheet that contains them.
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
    /// Makes a server that finds the real stylesheets on `disk`, and serves the copies that `copier` makes of them.
    fn new(disk: Arc<dyn Disk>, copier: Copier<'a>) -> Self {
        Self {
            copier,
            resolver: Resolver::on(disk, copier.request),
            // The files in the folder of our own Sass library keep their real URLs.
            urls: ServedUrls::new(&copier.request.library.folder),
        }
    }

    /// Compiles on a built-in engine, which takes the text of each changed stylesheet as a part of the request.
    /// It reads all the other stylesheets itself.
    fn compile_with_copies_in_request(&self) -> Outcome {
        let entry = self.copy_of_entry();
        let mut copies = BTreeMap::new();
        for origin in self.copier.changed_origins() {
            // A stylesheet that cannot be read gets no copy, and is left to the engine.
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
            // Our importer searches the load paths and the aliases itself.
            load_paths: Vec::new(),
            aliases: Vec::new(),
            library: Library {
                // This marks the one importer as ours, so that its calls come to us, and not to the user's code.
                is_served: true,
                ..original.library.clone()
            },
            ..original.clone()
        };
        let mut outcome = route::compile_with(&request, self.copier.caller, &mut |call| {
            Ok(self.answer(&call))
        });
        self.urls.restore_real_names(&mut outcome);
        // The engine knows only our URLs, but the resolver has recorded the real stylesheets that were loaded.
        outcome.loaded = self.resolver.loaded;
        outcome
    }

    /// Returns the request's entry, with the text of its changed copy in place of its own.
    /// An entry that cannot be read is treated as an empty stylesheet.
    fn copy_of_entry(&self) -> Entry {
        let entry = &self.copier.request.entry;
        let loaded = self
            .resolver
            .load_entry(entry, &mut |call| self.copier.ask_importer(call));
        let source = loaded.unwrap_or(Source {
            text: String::new(),
            syntax: Syntax::Scss,
        });
        // "As a module" means that no `@import` loads it.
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
        // To Sass, a stylesheet is the user's own only if the entry's importer loads it. Any other is a dependency,
        // whose deprecations the option `quietDeps` hides. That matters only if some deprecations are fatal.
        let has_fatal_deprecations = !self.copier.request.deprecations.fatal.is_empty();
        let must_tell_dependencies_apart =
            has_fatal_deprecations && file_of(&entry.origin).is_some();

        let stylesheet = ServedStylesheet {
            origin: entry.origin,
            from_import: false,
        };
        if must_tell_dependencies_apart {
            // A fatal deprecation must stop the user's own files. So the entry gets an importer, and a URL with a
            // path, against which Sass resolves the relative URLs of those files.
            entry.origin = self.urls.add(stylesheet, UrlForm::WithPath);
            entry.importer = Some(Importer::Custom {
                non_canonical_schemes: Vec::new(),
            });
        } else {
            // Without an importer, all that the entry loads is a dependency. Hiding its deprecations saves time.
            entry.origin = self.urls.add(stylesheet, UrlForm::Numbered);
            entry.importer = None;
        }
        entry
    }

    /// Reads the real stylesheet at `origin`, from the disk or from the user's importer that found it.
    /// Returns `None` if that fails.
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
        let copy = self
            .copier
            .copy(&stylesheet.origin, source, stylesheet.from_import);
        Some(copy)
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
        // If our URL has a path, Sass itself resolves the stylesheet's relative URLs against it. That suits a plain
        // file. A stylesheet from a user's importer gets a URL without a path, so that the importer is asked instead.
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
            // The URL has our scheme, so Sass has resolved a relative URL against a served file. Only that place is
            // checked. If nothing is there, Sass calls again with the URL as the user wrote it.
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
        // A search that fails with an error counts as finding nothing.
        search.unwrap_or(None)
    }
}

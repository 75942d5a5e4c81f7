//! Compiles from changed copies of users' files, which are written to a temporary folder for the Sass engine to read.
//! This is the slow and simple way, against which our tests check the in-memory way of `served.rs`.
//!
//! A *copy* is a stylesheet with changes, such as coverage counters, and a `Copier` makes it. An *origin* is what a
//! stylesheet is known by: its absolute path, or else its URL. The *entry* is the stylesheet that the compile
//! starts from.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;
use std::{fs, io};

use super::Copier;
use super::temporary_tree::TemporaryTree;
use crate::compile::{
    CompileError, ErrorKind, Importer, ImporterAnswer, ImporterCall, Method, Outcome, Request,
};
use crate::engines::resolve::{Resolver, Source, file_of, origin_of};
use crate::engines::route;
use crate::scan::{Load, loads};

/// Compiles the request of `copier` from copies in a temporary folder, which is deleted afterwards.
pub(super) fn compile(copier: Copier) -> Outcome {
    match try_compile(copier) {
        Ok(outcome) => outcome,
        Err(error) => {
            let message = format!("Cannot copy the project: {error}.");
            CompileError::new(ErrorKind::Setup, message).into()
        }
    }
}

/// Writes the copies to a new temporary folder, and compiles them. An error means that they could not be written.
fn try_compile(copier: Copier) -> io::Result<Outcome> {
    let folder = tempfile::tempdir()?;
    let project = CopiedProject {
        copier,
        tree: TemporaryTree::new(folder.path(), copier.request),
    };
    let no_extra_origins = [];
    let outcome = project.copy_and_compile(&no_extra_origins)?;

    let lacks_a_copy = outcome
        .error
        .as_ref()
        .is_some_and(|error| error.message.contains("Can't find stylesheet"));
    if !lacks_a_copy {
        return Ok(outcome);
    }
    // We find the files to copy by scanning the text, which misses a computed URL, as in `meta.load-css($name)`.
    // A compile of the real files lists every loaded file, so we copy those too and try again.
    let real_outcome = route::compile(copier.request, copier.caller);
    project.copy_and_compile(&real_outcome.loaded)
}

/// The stylesheets of one request, as copies in a temporary folder.
struct CopiedProject<'a> {
    copier: Copier<'a>,
    tree: TemporaryTree<'a>,
}

/// A stylesheet that is to be copied.
struct FoundStylesheet {
    origin: String,
    from_import: bool,
}

/// A stylesheet that has been copied, with the rules by which it loads others.
struct CopiedStylesheet {
    origin: String,
    loads: Vec<Load>,
}

impl CopiedStylesheet {
    /// Describes the copy of the stylesheet at `origin`, by scanning its text for the URLs that it loads.
    fn new(origin: String, copy: &Source) -> Self {
        Self {
            origin,
            loads: loads(&copy.text, copy.syntax),
        }
    }
}

impl CopiedProject<'_> {
    /// Copies the stylesheets that the entry loads, and compiles the copies.
    /// `extra_origins` are further stylesheets to copy, which a scan of the text would not find.
    fn copy_and_compile(&self, extra_origins: &[String]) -> io::Result<Outcome> {
        let entry_copy = self.write_copies(extra_origins)?;
        let request = self.request_for_copies(entry_copy)?;

        // Between calls to the user's importers, this remembers which URLs an `@import` has asked for.
        let mut from_import_by_url = HashMap::new();
        let mut outcome = route::compile_with(&request, self.copier.caller, &mut |call| {
            self.call_importer(call, &mut from_import_by_url)
        });

        self.restore_real_paths(&mut outcome);
        Ok(outcome)
    }

    /// Makes `outcome` list the real stylesheets as loaded, and takes the temporary folder's name out of its error.
    fn restore_real_paths(&self, outcome: &mut Outcome) {
        for origin in &mut outcome.loaded {
            *origin = self.tree.real_origin(origin);
        }
        // The folder's name is random, and the same error must have the same trace in every compile.
        if let Some(error) = &mut outcome.error
            && let Some(folder_name) = self.tree.folder.file_name()
        {
            error.trace = error.trace.replace(&*folder_name.to_string_lossy(), "copy");
        }
    }

    /// Writes a copy of each stylesheet that the entry leads to, of each changed one, and of those at `extra_origins`.
    /// Returns the entry's own copy, which is not written.
    fn write_copies(&self, extra_origins: &[String]) -> io::Result<Source> {
        let entry = &self.copier.request.entry;
        let mut resolver = Resolver::new(self.copier.request);
        let entry_copy = self.copy_entry(&resolver)?;
        // `pending` holds the copies whose own loads we have yet to follow.
        let mut pending = vec![CopiedStylesheet::new(entry.origin.clone(), &entry_copy)];
        let mut seen = BTreeSet::from([entry.origin.clone()]);
        while let Some(stylesheet) = pending.pop() {
            self.write_extra_modules(&stylesheet.loads)?;
            let mut found = self.resolve_loads(&stylesheet, &mut resolver);

            // The changed and extra stylesheets are added last, so that any rule which loads one is found first.
            // The rule matters, since the copy for an `@import` may differ from that for a `@use`.
            let has_followed_all_loads =
                pending.is_empty() && found.iter().all(|loaded| seen.contains(&loaded.origin));
            if has_followed_all_loads {
                found.extend(self.changed_and_extra_stylesheets(extra_origins));
            }
            for loaded in found {
                let is_new = seen.insert(loaded.origin.clone());
                if !is_new {
                    continue;
                }
                if let Some(copied) = self.write_copy(loaded, &resolver)? {
                    pending.push(copied);
                }
            }
        }
        self.write_package_manifests(&resolver)?;
        Ok(entry_copy)
    }

    /// Reads the entry and returns its copy, without writing that to the temporary folder.
    fn copy_entry(&self, resolver: &Resolver) -> io::Result<Source> {
        let entry = &self.copier.request.entry;
        let ask_importer = &mut |call| self.copier.ask_importer(call);
        let source = resolver
            .load_entry(entry, ask_importer)
            .map_err(io::Error::other)?;
        // No `@import` loads the entry, so it is copied as a module, like a stylesheet that `@use` loads.
        let copy = self.copier.copy_as_module(&entry.origin, source);
        Ok(self.redirect_absolute_urls(copy))
    }

    /// Copies each `package.json` that `resolver` has read, since the engine needs them too, to resolve `pkg:` URLs.
    fn write_package_manifests(&self, resolver: &Resolver) -> io::Result<()> {
        for manifest in &resolver.manifests {
            if let Ok(content) = fs::read(manifest) {
                self.tree.write_copy(manifest, content)?;
            }
        }
        Ok(())
    }

    /// Lists the stylesheets that need a copy even if we find no rule that loads them: those with changes, and those
    /// at `extra_origins`. With no rule to go by, each is copied as for a `@use`.
    fn changed_and_extra_stylesheets(&self, extra_origins: &[String]) -> Vec<FoundStylesheet> {
        let changed = self.copier.changed_origins().map(str::to_owned);
        let origins = changed.chain(extra_origins.iter().cloned());
        origins
            .map(|origin| FoundStylesheet {
                origin,
                from_import: false,
            })
            .collect()
    }

    /// Writes each module among `loads` that exists only for the copies, such as the one with coverage counters.
    fn write_extra_modules(&self, loads: &[Load]) -> io::Result<()> {
        for load in loads {
            if let Some(text) = self.copier.copies.module(&load.url) {
                // The top of the temporary folder is a load path, so Sass finds the module there.
                let path = self.tree.folder.join(format!("{}.scss", load.url));
                fs::write(path, text)?;
            }
        }
        Ok(())
    }

    /// Finds the real stylesheets that the `@use`, `@forward` and `@import` rules of a copied `stylesheet` lead to.
    /// A URL that cannot be resolved is passed over here, since the compile will report it.
    fn resolve_loads(
        &self,
        stylesheet: &CopiedStylesheet,
        resolver: &mut Resolver,
    ) -> Vec<FoundStylesheet> {
        let ask_importer = &mut |call| self.copier.ask_importer(call);
        let mut found = Vec::new();
        for load in &stylesheet.loads {
            // An absolute URL in a copy points into the temporary folder, so it is turned back into the real one.
            let url = self.tree.real_url(&load.url);
            if let Ok(Some(loaded)) =
                resolver.resolve(&url, &stylesheet.origin, load.from_import, ask_importer)
            {
                found.push(FoundStylesheet {
                    origin: loaded.origin,
                    from_import: load.from_import,
                });
            }
        }
        found
    }

    /// Makes the copy of one stylesheet, and writes it if the stylesheet is a file. Returns what the copy loads.
    ///
    /// Returns `None` for a file of our Sass library, which needs no copy. It also does for a stylesheet that cannot
    /// be read, which the compile will report.
    fn write_copy(
        &self,
        stylesheet: FoundStylesheet,
        resolver: &Resolver,
    ) -> io::Result<Option<CopiedStylesheet>> {
        let FoundStylesheet {
            origin,
            from_import,
        } = stylesheet;
        if self.tree.is_in_library(Path::new(&origin)) {
            return Ok(None);
        }
        let Ok(source) = resolver.load(&origin, &mut |call| self.copier.ask_importer(call)) else {
            return Ok(None);
        };
        let changed = self.copier.copy(&origin, source, from_import);
        let copy = self.redirect_absolute_urls(changed);
        if let Some(file) = file_of(&origin) {
            self.tree.write_copy(file, &copy.text)?;
        }
        Ok(Some(CopiedStylesheet::new(origin, &copy)))
    }

    /// Rewrites each absolute URL that `copy` loads, so that it leads to the copy and not to the real file.
    /// For example, `@use '/app/a'` comes to name `app/a` inside the temporary folder.
    fn redirect_absolute_urls(&self, mut copy: Source) -> Source {
        for Load { url, .. } in loads(&copy.text, copy.syntax) {
            let names_a_host = url.starts_with("//");
            if names_a_host {
                continue;
            }
            let Some(new_url) = self.tree.url_of_copy(&url) else {
                // The URL is relative, or is not a file's, and so needs no change.
                continue;
            };
            for quote in ['"', '\''] {
                copy.text = copy.text.replace(
                    &format!("{quote}{url}{quote}"),
                    &format!("{quote}{new_url}{quote}"),
                );
            }
        }
        copy
    }

    /// Writes `entry_copy` to the temporary folder if the entry is a file, and returns the request that compiles it.
    fn request_for_copies(&self, entry_copy: Source) -> io::Result<Request> {
        let real_entry = &self.copier.request.entry;
        let mut request = self.copier.request.clone();
        // An entry with an importer of the user's keeps its origin, since that importer knows only the real files.
        if real_entry.importer.is_none()
            && let Some(file) = file_of(&real_entry.origin)
        {
            self.tree.write_copy(file, &entry_copy.text)?;
            request.entry.origin = self.tree.path_of_copy(file).to_string_lossy().into_owned();
        }
        let is_given_as_string = real_entry.source.is_some();
        if is_given_as_string {
            request.entry.source = Some(entry_copy.text);
            request.entry.syntax = Some(entry_copy.syntax);
        }
        self.redirect_search_folders(&mut request);
        Ok(request)
    }

    /// Points each folder in which `request` looks for stylesheets at its counterpart in the temporary folder.
    fn redirect_search_folders(&self, request: &mut Request) {
        for load_path in &mut request.load_paths {
            *load_path = self.tree.path_of_copy(load_path);
        }
        // Our generated modules, such as the one with coverage counters, lie at the top of the temporary folder.
        request.load_paths.push(self.tree.folder.clone());
        for alias in &mut request.aliases {
            alias.folder = self.tree.path_of_copy(&alias.folder);
        }
        for importer in &mut request.importers {
            if let Importer::Package { directory } = importer {
                *directory = self.tree.path_of_copy(directory);
            }
        }
    }

    /// Passes a call from the engine on to a user's importer. The engine knows only the copies, and the importer only
    /// the real files. So the call's URLs are turned into real ones, and the answer is turned into a copy.
    ///
    /// The copy for an `@import` may differ from that for a `@use`, and only the `Canonicalize` call says which rule
    /// is asking. `from_import_by_url` carries that over to the `Load` call.
    fn call_importer(
        &self,
        call: ImporterCall,
        from_import_by_url: &mut HashMap<String, bool>,
    ) -> Result<ImporterAnswer, Box<CompileError>> {
        let to_real_url = |url: &str| self.tree.real_url(url);
        let call_with_real_urls = ImporterCall {
            url: to_real_url(&call.url),
            containing_url: call.containing_url.as_deref().map(to_real_url),
            ..call
        };
        let mut answer = self.copier.caller.call_importer(call_with_real_urls)?;
        match call.method {
            // The engine reads the file at the answer's URL itself, so that must be the copy's.
            Method::FindFileUrl => {
                if let Some(real_url) = &answer.url
                    && let Some(url_of_copy) = self.tree.url_of_copy(real_url)
                {
                    answer.url = Some(url_of_copy);
                }
            }
            Method::Canonicalize => {
                if let Some(url) = &answer.url {
                    from_import_by_url.insert(url.clone(), call.from_import);
                }
            }
            // The importer gives the stylesheet's text, to which we make our changes here.
            Method::Load => {
                if let Some(text) = answer.contents.take() {
                    let from_import = from_import_by_url.get(&call.url) == Some(&true);
                    let source = Source {
                        text,
                        syntax: answer.syntax,
                    };
                    let copy = self.copier.copy(&origin_of(&call.url), source, from_import);
                    answer.contents = Some(self.redirect_absolute_urls(copy).text);
                }
            }
        }
        Ok(answer)
    }
}

//! The plain twin of `served.rs`: writes the stylesheets to a temporary folder, each under its whole path, and has
//! the engine read them there.

use std::collections::{BTreeSet, HashMap};
use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use super::{Copies, changed_origins, copy_of};
use crate::compile::{CompileError, ErrorKind, Importer, ImporterCall, Method, Outcome, Request};
use crate::engines::resolve::{Resolver, Source, Url, file_of, origin_of, url_of};
use crate::engines::route::{self, Caller};
use crate::patterns::real_path;
use crate::scan::loads;

pub fn compile(request: &Request, copies: &dyn Copies, caller: &dyn Caller) -> Outcome {
    let compiled = tempfile::tempdir().and_then(|temporary| {
        let mirror = Mirror {
            home: real_path(temporary.path()),
            request,
            copies,
            caller,
        };
        let outcome = mirror.compile(&[])?;
        // Only a compile can tell where a computed URL leads.
        let lacks_a_file = outcome
            .error
            .as_ref()
            .is_some_and(|it| it.message.contains("Can't find stylesheet"));
        if lacks_a_file {
            mirror.compile(&route::compile(request, caller).loaded)
        } else {
            Ok(outcome)
        }
    });
    compiled.unwrap_or_else(|error| {
        CompileError::new(
            ErrorKind::Setup,
            format!("Cannot copy the project: {error}."),
        )
        .into()
    })
}

struct Mirror<'a> {
    home: PathBuf,
    request: &'a Request,
    copies: &'a dyn Copies,
    caller: &'a dyn Caller,
}

impl Mirror<'_> {
    /// Our library stays where it is.
    fn moved(&self, path: &Path) -> PathBuf {
        let names = path
            .components()
            .filter(|it| !matches!(it, Component::Prefix(_) | Component::RootDir));
        let stays = path.starts_with(&self.request.library.folder);
        if stays {
            path.to_owned()
        } else {
            self.home.join(names.collect::<PathBuf>())
        }
    }

    fn moved_url(&self, url: &str) -> Option<String> {
        let url =
            Some(Url::parse(url)).filter(|it| it.to_path().is_some_and(|path| path.has_root()))?;
        // On Windows, `/C:/a` names a drive only as a `file:` URL.
        let path = Url::parse("file:///").resolve(&url).to_path()?;
        Some(Url::of_path(&self.moved(&path)).to_string())
    }

    fn real(&self, origin: &str) -> String {
        let root = self
            .request
            .cwd
            .ancestors()
            .last()
            .unwrap_or(Path::new("/"));
        Path::new(origin)
            .strip_prefix(&self.home)
            .map_or(origin.to_owned(), |it| {
                root.join(it).to_string_lossy().into_owned()
            })
    }

    fn real_url(&self, url: &str) -> String {
        let origin = Some(origin_of(url)).filter(|it| Path::new(it).starts_with(&self.home));
        origin
            .and_then(|it| url_of(&self.real(&it)))
            .unwrap_or_else(|| url.to_owned())
    }

    fn write(&self, path: &Path, content: impl AsRef<[u8]>) -> io::Result<()> {
        let copy = self.moved(path);
        fs::create_dir_all(copy.parent().unwrap_or(&copy)).and_then(|()| fs::write(copy, content))
    }

    /// An absolute URL would lead out of the folder.
    fn copy(&self, origin: &str, source: Source, from_import: bool) -> Source {
        let Source { mut text, syntax } =
            copy_of(self.request, self.copies, origin, source, from_import);
        for url in loads(&text, syntax)
            .into_iter()
            .map(|it| it.url)
            .filter(|it| !it.starts_with("//"))
        {
            for (quote, moved) in ['"', '\'']
                .into_iter()
                .filter_map(|it| Some((it, self.moved_url(&url)?)))
            {
                text = text.replace(
                    &format!("{quote}{url}{quote}"),
                    &format!("{quote}{moved}{quote}"),
                );
            }
        }
        Source { text, syntax }
    }

    /// Writes all that the entry's rules lead to, and `others`. Gives the entry's own copy.
    fn fill(&self, others: &[String]) -> io::Result<Source> {
        let (entry, mut resolver) = (&self.request.entry, Resolver::new(self.request));
        let call = &mut |call| self.caller.call_importer(call).unwrap_or_default();
        let own = self.copy(
            &entry.origin,
            resolver.load_entry(entry, call).map_err(io::Error::other)?,
            false,
        );
        let mut pending = vec![(entry.origin.clone(), loads(&own.text, own.syntax))];
        let mut seen = BTreeSet::from([entry.origin.clone()]);
        while let Some((origin, rules)) = pending.pop() {
            let mut found = Vec::new();
            for load in &rules {
                if let Some(text) = self.copies.module(&load.url) {
                    fs::write(self.home.join(format!("{}.scss", load.url)), text)?;
                }
                let url = self.real_url(&load.url);
                let sheet = resolver
                    .resolve(&url, &origin, load.from_import, call)
                    .ok()
                    .flatten();
                found.extend(sheet.map(|it| (it.origin, load.from_import)));
            }
            if pending.is_empty() && found.iter().all(|it| seen.contains(&it.0)) {
                let rest = changed_origins(self.request, self.copies)
                    .map(str::to_owned)
                    .chain(others.iter().cloned());
                found.extend(rest.map(|it| (it, false)));
            }
            for (origin, from_import) in found.into_iter().filter(|it| seen.insert(it.0.clone())) {
                let is_ours = Path::new(&origin).starts_with(&self.request.library.folder);
                let Some(source) = resolver.load(&origin, call).ok().filter(|_| !is_ours) else {
                    continue;
                };
                let Source { text, syntax } = self.copy(&origin, source, from_import);
                file_of(&origin)
                    .map(|file| self.write(file, &text))
                    .transpose()?;
                pending.push((origin, loads(&text, syntax)));
            }
        }
        resolver
            .manifests
            .iter()
            .try_for_each(|it| fs::read(it).map_or(Ok(()), |content| self.write(it, content)))?;
        Ok(own)
    }

    fn compile(&self, others: &[String]) -> io::Result<Outcome> {
        let (Source { text, syntax }, mut request) = (self.fill(others)?, self.request.clone());
        if let Some(file) =
            file_of(&self.request.entry.origin).filter(|_| request.entry.importer.is_none())
        {
            self.write(file, &text)?;
            request.entry.origin = self.moved(file).to_string_lossy().into_owned();
        }
        if request.entry.source.is_some() {
            (request.entry.source, request.entry.syntax) = (Some(text), Some(syntax));
        }
        request.load_paths = request
            .load_paths
            .iter()
            .map(|it| self.moved(it))
            .chain([self.home.clone()])
            .collect();
        request
            .aliases
            .iter_mut()
            .for_each(|alias| alias.folder = self.moved(&alias.folder));
        for importer in &mut request.importers {
            if let Importer::Package { directory } = importer {
                *directory = self.moved(directory);
            }
        }

        // Users' importers know only the real files.
        let mut imported = HashMap::new();
        let mut outcome = route::compile_with(&request, self.caller, &mut |call| {
            let (method, url, from_import) = (call.method, call.url.clone(), call.from_import);
            let containing_url = call.containing_url.as_deref().map(|it| self.real_url(it));
            let mut answer = self.caller.call_importer(ImporterCall {
                containing_url,
                url: self.real_url(&url),
                ..call
            })?;
            match method {
                Method::FindFileUrl => {
                    answer.url = answer.url.map(|it| self.moved_url(&it).unwrap_or(it))
                }
                Method::Canonicalize => {
                    imported.extend(answer.url.clone().map(|it| (it, from_import)))
                }
                Method::Load => {
                    let source = answer.contents.map(|text| Source {
                        text,
                        syntax: answer.syntax,
                    });
                    let from_import = imported.get(&url) == Some(&true);
                    answer.contents =
                        source.map(|it| self.copy(&origin_of(&url), it, from_import).text);
                }
            }
            Ok(answer)
        });
        outcome.loaded = outcome.loaded.iter().map(|it| self.real(it)).collect();
        // One error must have one trace, in whichever copy it is raised.
        if let (Some(error), Some(name)) = (&mut outcome.error, self.home.file_name()) {
            error.trace = error.trace.replace(&*name.to_string_lossy(), "copy");
        }
        Ok(outcome)
    }
}

//! Compiles from changed copies of users' files, which stay in memory.
//!
//! A built-in engine gets the copies with its request. For Dart Sass every stylesheet but our library comes
//! through one importer of ours, which finds it as the engine would have.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use serde_json::Value;

use super::{Copies, changed_origins, copy_of};
use crate::compile::{
    Entry, Importer, ImporterAnswer, ImporterCall, Library, Method, Outcome, Request, Syntax,
    TraceLine, UNNAMED, parse_trace,
};
use crate::engines::resolve::{Disk, Resolver, Source, Today, Url, file_of, origin_of, url_of};
use crate::engines::route::{self, Caller};

const SCHEME: &str = "sass-true-rs-served";

/// With a `disk`, every stylesheet is found and read there.
pub(super) fn serve(
    disk: Option<Arc<dyn Disk>>,
    request: &Request,
    copies: &dyn Copies,
    caller: &dyn Caller,
) -> Outcome {
    let may_read_itself = route::abilities(request).takes_copies && disk.is_none();
    let resolver = Resolver::on(disk.unwrap_or_else(|| Arc::new(Today)), request);
    let mut server = Server {
        request,
        copies,
        caller,
        resolver,
        served: HashMap::new(),
    };
    let origin = &request.entry.origin;
    let call_users = &mut |call| caller.call_importer(call).unwrap_or_default();
    let source = server.resolver.load_entry(&request.entry, call_users);
    let Source { text, syntax } = copy_of(
        request,
        copies,
        origin,
        source.unwrap_or(Source {
            text: String::new(),
            syntax: Syntax::Scss,
        }),
        false,
    );
    let entry = Entry {
        source: Some(text),
        syntax: Some(syntax),
        ..request.entry.clone()
    };

    let users_schemes: Vec<_> = (request.importers.iter().chain(&request.entry.importer))
        .filter_map(|it| {
            if let Importer::Custom {
                non_canonical_schemes,
            } = it
            {
                Some(non_canonical_schemes)
            } else {
                None
            }
        })
        .collect();
    if may_read_itself && users_schemes.is_empty() {
        let copy = |origin: &str| {
            Some((
                origin.to_owned(),
                copy_of(request, copies, origin, server.read(origin)?, false).text,
            ))
        };
        let copies = changed_origins(request, copies).filter_map(copy).collect();
        return route::compile(
            &Request {
                entry,
                copies,
                ..request.clone()
            },
            caller,
        );
    }
    let non_canonical_schemes = users_schemes
        .into_iter()
        .flatten()
        .cloned()
        .chain(["pkg".to_owned()])
        .collect();
    // To `quietDeps`, a dependency is whatever the entry's own importer does not load. Where no deprecation is fatal,
    // all may as well be one, which spares their warnings.
    let tells_dependencies = !request.deprecations.fatal.is_empty() && file_of(origin).is_some();
    let importer = tells_dependencies.then_some(Importer::Custom {
        non_canonical_schemes: Vec::new(),
    });
    let served = Request {
        entry: Entry {
            origin: server.url_for(origin, false, tells_dependencies),
            importer,
            ..entry
        },
        importers: vec![Importer::Custom {
            non_canonical_schemes,
        }],
        load_paths: Vec::new(),
        aliases: Vec::new(),
        library: Library {
            is_served: true,
            ..request.library.clone()
        },
        ..request.clone()
    };
    let mut outcome = route::compile_with(&served, caller, &mut |call| Ok(server.answer(&call)));
    server.restore_names(&mut outcome);
    Outcome {
        loaded: server.resolver.loaded,
        ..outcome
    }
}

struct Server<'a> {
    request: &'a Request,
    copies: &'a dyn Copies,
    caller: &'a dyn Caller,
    resolver: Resolver,
    /// The origin behind each URL, and whether `@import` loads it.
    served: HashMap<String, (String, bool)>,
}

impl Server<'_> {
    /// A file keeps its path, so that a relative URL leads somewhere at the first asking. Any other stylesheet
    /// gets a number, and keeps its last name, by which Sass 2 prints a module.
    fn url_for(&mut self, origin: &str, from_import: bool, is_on_disk: bool) -> String {
        let own = url_of(origin).unwrap_or_default();
        let url = match own.strip_prefix("file:///") {
            Some(_) if Path::new(origin).starts_with(&self.request.library.folder) => own,
            Some(path) if is_on_disk => {
                format!(
                    "{SCHEME}://{}/{path}",
                    if from_import { "import" } else { "use" }
                )
            }
            _ => match self
                .served
                .iter()
                .find(|(_, it)| it.0 == origin && it.1 == from_import)
            {
                Some((known, _)) => known.clone(),
                None => {
                    let path = Url::parse(&own).path;
                    format!(
                        "{SCHEME}:{}/{}",
                        self.served.len(),
                        path.rsplit('/').next().unwrap_or_default()
                    )
                }
            },
        };
        self.served
            .insert(url.clone(), (origin.to_owned(), from_import));
        url
    }

    fn behind(&self, url: &str) -> Option<&(String, bool)> {
        self.served
            .get(url)
            .or_else(|| self.served.get(&Url::parse(url).to_string()))
    }

    /// Puts the real origins in the source map, and in each trace and span.
    fn restore_names(&self, outcome: &mut Outcome) {
        let real = |url: &str| url_of(&self.behind(url)?.0);
        let of_error = outcome
            .error
            .iter_mut()
            .map(|it| (&mut it.trace, &mut it.span));
        for (trace, span) in of_error.chain(
            outcome
                .messages
                .iter_mut()
                .map(|it| (&mut it.trace, &mut it.span)),
        ) {
            span.iter_mut()
                .for_each(|it| it.url = it.url.as_deref().and_then(real).or(it.url.take()));
            let frame = |TraceLine {
                             name,
                             line,
                             column,
                             member,
                         }| {
                format!(
                    "{} {line}:{column}  {member}\n",
                    self.behind(name).map_or(name, |it| &it.0)
                )
            };
            *trace = parse_trace(trace).map(frame).collect();
        }
        let map = outcome
            .source_map
            .take()
            .and_then(|json| serde_json::from_str::<Value>(&json).ok());
        outcome.source_map = map.map(|mut map| {
            for source in map
                .get_mut("sources")
                .and_then(Value::as_array_mut)
                .into_iter()
                .flatten()
            {
                *source = source
                    .as_str()
                    .and_then(real)
                    .map_or_else(|| source.take(), Value::from);
            }
            map.to_string()
        });
    }

    fn read(&self, origin: &str) -> Option<Source> {
        self.resolver
            .load(origin, &mut |call| {
                self.caller.call_importer(call).unwrap_or_default()
            })
            .ok()
    }

    fn answer(&mut self, call: &ImporterCall) -> ImporterAnswer {
        if call.method != Method::Load {
            return ImporterAnswer {
                url: self.canonicalize(call),
                ..ImporterAnswer::default()
            };
        }
        let module = call
            .url
            .rsplit_once(':')
            .and_then(|(_, name)| self.copies.module(name));
        let source = module
            .map(|text| Source {
                text,
                syntax: Syntax::Scss,
            })
            .or_else(|| {
                let (origin, from_import) = self.behind(&call.url)?;
                Some(copy_of(
                    self.request,
                    self.copies,
                    origin,
                    self.read(origin)?,
                    *from_import,
                ))
            });
        let (contents, syntax) =
            source.map_or((None, Syntax::Scss), |it| (Some(it.text), it.syntax));
        ImporterAnswer {
            contents,
            syntax,
            ..ImporterAnswer::default()
        }
    }

    fn canonicalize(&mut self, call: &ImporterCall) -> Option<String> {
        let ImporterCall {
            url, from_import, ..
        } = call;
        // Sass makes our own URLs of relative ones. If they lead nowhere, it asks again with the URL as written.
        let own = url.strip_prefix(SCHEME);
        if self.copies.module(url.rsplit('/').next()?).is_some() {
            return Some(format!("{SCHEME}:{}", url.rsplit('/').next()?));
        }
        let found = match own.map(|rest| rest.strip_prefix("://")?.split_once('/')) {
            Some(file) => self
                .resolver
                .resolve_file(&Url::parse(&format!("file:///{}", file?.1)), *from_import),
            None if Path::new(&origin_of(url)).starts_with(&self.request.library.folder) => {
                self.resolver.resolve_file(&Url::parse(url), *from_import)
            }
            None => {
                let containing = call
                    .containing_url
                    .as_ref()
                    .and_then(|url| self.behind(url));
                let containing =
                    containing.map_or(UNNAMED.to_owned(), |(origin, _)| origin.clone());
                let caller = self.caller;
                self.resolver
                    .resolve(url, &containing, *from_import, &mut |call| {
                        caller.call_importer(call).unwrap_or_default()
                    })
            }
        };
        let found = found.ok()??;
        Some(self.url_for(&found.origin, *from_import, found.importer.is_none()))
    }
}

//! Serves an engine the probed copies. For that, every stylesheet comes through one importer of ours,
//! which finds it as the engine would have.

use std::collections::HashMap;
use std::path::Path;

use super::Coverage;
use super::probes::{self, Counting, MODULE};
use super::scope::{Scope, Subject};
use crate::compile::{
    CompileError, Entry, Importer, ImporterAnswer, ImporterCall, Library, Method, Outcome, Request, Syntax,
    UNNAMED, parse_trace,
};
use crate::resolve::{Resolver, Source, Url};
use crate::route::{self, Caller};
use crate::scan::{Statement, scan};

const SCHEME: &str = "sass-true-rs-served";

/// The files that are measured, and their counts.
pub struct Subjects {
    /// Each with the number of its first probe.
    files: Vec<(Subject, usize)>,
    by_path: HashMap<String, usize>,
    counts: Vec<u64>,
}

impl Subjects {
    pub fn among(loaded: &[String], request: &Request, scope: &Scope) -> Self {
        let others = loaded.iter().filter(|origin| **origin != request.entry.origin).map(Path::new);
        let subjects = others
            .filter(|path| !path.starts_with(&request.library.folder))
            .filter_map(|path| scope.subject(path));
        let mut this = Self { files: Vec::new(), by_path: HashMap::new(), counts: Vec::new() };
        for subject in subjects {
            let first = this.counts.len();
            this.counts.resize(first + subject.outline.probes.len(), 0);
            this.by_path.insert(subject.path.clone(), this.files.len());
            this.files.push((subject, first));
        }
        this
    }

    pub fn has_any_to_probe(&self) -> bool {
        self.files.iter().any(|(subject, _)| subject.problem.is_none())
    }

    /// Each probe's number, and that of its leader.
    fn probes(&self) -> impl Iterator<Item = (usize, usize)> {
        self.files.iter().flat_map(|(subject, first)| {
            (*first..).zip(subject.outline.probes.iter().map(move |it| first + it.leader))
        })
    }

    fn leaders(&self) -> Vec<usize> {
        self.probes().filter(|(probe, leader)| probe == leader).map(|(probe, _)| probe).collect()
    }

    pub fn add(&mut self, counts: Vec<(usize, u64)>, counting: Counting) {
        let mut sums: HashMap<usize, u64> = HashMap::new();
        counts.into_iter().for_each(|(probe, count)| *sums.entry(probe).or_default() += count);
        for (probe, leader) in self.probes().collect::<Vec<_>>() {
            self.counts[probe] +=
                sums.get(if counting == Counting::Totals { &leader } else { &probe }).unwrap_or(&0);
        }
    }

    /// Stops probing the first of `origins` that is probed, and says whether there was one.
    pub fn give_up_on(&mut self, origins: &[String], why: &str) -> bool {
        let mut known = origins.iter().filter_map(|origin| self.by_path.get(origin).copied());
        let index = known.find(|&index| self.files[index].0.problem.is_none());
        index.inspect(|&index| self.files[index].0.problem = Some(why.to_owned())).is_some()
    }

    pub fn give_up(&mut self, why: &str) {
        for (subject, _) in &mut self.files {
            subject.problem.get_or_insert_with(|| why.to_owned());
        }
    }

    pub fn coverage(&self, scope: &Scope) -> Coverage {
        let mut coverage = Coverage::default();
        for (subject, first) in &self.files {
            coverage.add(subject, &self.counts[*first..], &scope.root);
        }
        coverage
    }

    /// Compiles `request` from the copies. After an error, `loaded` has the stylesheets at fault.
    pub fn compile(&self, request: &Request, counting: Counting, caller: &dyn Caller) -> Outcome {
        let resolver = Resolver::new(request);
        let mut server =
            Server { subjects: self, request, counting, caller, resolver, served: Vec::new(), altered: None };
        let url = server.url_for(&request.entry.origin, false);
        let call_users = &mut |call| caller.call_importer(call).unwrap_or_default();
        let source = server.resolver.load_entry(&request.entry, call_users);
        let Source { text, syntax } = source.unwrap_or(Source { text: String::new(), syntax: Syntax::Scss });
        let users_schemes = request.importers.iter().flat_map(|importer| match importer {
            Importer::Custom { non_canonical_schemes } => non_canonical_schemes.clone(),
            _ => Vec::new(),
        });
        let importer =
            Importer::Custom { non_canonical_schemes: users_schemes.chain(["pkg".to_owned()]).collect() };
        let source = Some(if request.route.is_built_in() {
            text
        } else {
            probes::with_finish(&probes::with_module(&text, syntax), syntax)
        });
        let served = Request {
            entry: Entry { origin: url, source, syntax: Some(syntax), importer: None },
            importers: vec![importer],
            load_paths: Vec::new(),
            library: Library { is_served: true, ..request.library.clone() },
            quiet_deps: true,
            ..request.clone()
        };
        let mut outcome = route::compile_with(&served, caller, &mut |call| Ok(server.answer(&call)));
        outcome.loaded = outcome.error.iter().flat_map(|error| server.origins_in(error)).collect();
        if let Some(origin) = server.altered {
            let error = CompileError {
                message: "An importer gives other text than the file has.".to_owned(),
                ..CompileError::default()
            };
            return Outcome { loaded: vec![origin], ..error.into() };
        }
        outcome
    }
}

struct Server<'a> {
    subjects: &'a Subjects,
    request: &'a Request,
    counting: Counting,
    caller: &'a dyn Caller,
    resolver: Resolver,
    /// The origin behind each URL's number, and whether `@import` loads it.
    served: Vec<(String, bool)>,
    /// A subject whose text was not that of its outline.
    altered: Option<String>,
}

impl Server<'_> {
    fn url_for(&mut self, origin: &str, from_import: bool) -> String {
        let known = self.served.iter().position(|served| served.0 == origin && served.1 == from_import);
        let number = known.unwrap_or_else(|| {
            self.served.push((origin.to_owned(), from_import));
            self.served.len() - 1
        });
        // Each has a folder of its own, since sasso remembers a rule's answer by its folder.
        format!("{SCHEME}:{number}/{number}")
    }

    /// A trace may have only the end of the URL.
    fn behind(&self, url: &str) -> Option<&(String, bool)> {
        self.served.get(url.rsplit('/').next()?.parse::<usize>().ok()?)
    }

    fn origins_in(&self, error: &CompileError) -> Vec<String> {
        parse_trace(&error.trace).filter_map(|line| Some(self.behind(line.name)?.0.clone())).collect()
    }

    fn read(&self, origin: &str) -> Option<Source> {
        self.resolver.load(origin, &mut |call| self.caller.call_importer(call).unwrap_or_default()).ok()
    }

    fn answer(&mut self, call: &ImporterCall) -> ImporterAnswer {
        if call.method == Method::Load {
            let source = self.load(&call.url);
            return source.map_or_else(ImporterAnswer::default, |Source { text, syntax }| ImporterAnswer {
                contents: Some(text),
                syntax,
                ..ImporterAnswer::default()
            });
        }
        let url = match call.url.as_str() {
            MODULE => Some(format!("{SCHEME}:{MODULE}")),
            // Sass has made this of a relative URL, and will ask again with the URL as it was written.
            url if url.starts_with(SCHEME) => None,
            url => {
                let containing = call.containing_url.as_ref().and_then(|url| self.behind(url));
                let containing = containing.map_or(UNNAMED.to_owned(), |(origin, _)| origin.clone());
                let caller = self.caller;
                let call_users = &mut |call| caller.call_importer(call).unwrap_or_default();
                let found = match url == self.state_url() {
                    true => Some(self.state_path()),
                    false => self
                        .resolver
                        .resolve(url, &containing, call.from_import, call_users)
                        .ok()
                        .flatten()
                        .map(|it| it.origin),
                };
                found.map(|origin| self.url_for(&origin, call.from_import))
            }
        };
        ImporterAnswer { url, ..ImporterAnswer::default() }
    }

    fn state_path(&self) -> String {
        self.request.library.folder.join("internal").join("_state.scss").to_string_lossy().into_owned()
    }

    fn state_url(&self) -> String {
        Url::of_path(Path::new(&self.state_path())).to_string()
    }

    fn load(&mut self, url: &str) -> Option<Source> {
        if url.ends_with(MODULE) {
            let text = probes::module(&self.subjects.leaders(), self.counting, &self.state_url());
            return Some(Source { text, syntax: Syntax::Scss });
        }
        let (origin, from_import) = self.behind(url)?.clone();
        let Source { text, syntax } = self.read(&origin)?;
        let subject = self.subjects.by_path.get(&origin).map(|&index| &self.subjects.files[index]);
        let subject = subject.filter(|(subject, _)| subject.problem.is_none());
        if subject.is_none() && !text.contains("@import") {
            return Some(Source { text, syntax });
        }
        if subject.is_some_and(|(subject, _)| subject.outline.text != text) {
            self.altered = Some(origin);
        }
        // An imported file with no module rules shares its importer's namespaces, ours among them.
        // One `@use` would take the others away.
        let has_module_rule = |statements: Vec<Statement>| {
            statements.iter().any(|it| matches!(it.rule(&text).0, "use" | "forward"))
        };
        let is_built_in = self.request.route.is_built_in();
        let needs_module = !is_built_in
            && syntax != Syntax::Css
            && (!from_import || scan(&text, syntax).is_ok_and(has_module_rule));
        let text = subject.map_or(text, |(subject, first)| {
            probes::probed(&subject.outline, *first, self.counting, is_built_in)
        });
        Some(Source { text: if needs_module { probes::with_module(&text, syntax) } else { text }, syntax })
    }
}

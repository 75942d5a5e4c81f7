//! The counts of the files that one compile loads, and the search for a file that cannot be probed.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::probes::{self, Counting, MODULE};
use super::{Coverage, Subject, UnderTest};
use crate::compile::{Change, CompileError, ErrorKind, Outcome, Request, Syntax};
use crate::copies::{Copies, compile_copies};
use crate::engines::resolve::{Source, Url};
use crate::engines::route::{Caller, abilities};
use crate::patterns::real_path;
use crate::scan::{Statement, scan};

/// Probes' numbers, each with a count.
pub type Counts = Vec<(usize, u64)>;

struct Measured {
    subject: Arc<Subject>,
    first_probe: usize,
    problem: Option<String>,
}

#[derive(Default)]
pub struct Tally {
    files: Vec<Measured>,
    /// A file can be loaded under several paths.
    by_origin: HashMap<String, usize>,
    counts: Vec<u64>,
}

impl Tally {
    /// `subject_at` chooses among the `origins`.
    pub fn of<'a>(
        origins: impl Iterator<Item = &'a String>,
        request: &Request,
        subject_at: impl Fn(&Path) -> Option<Arc<Subject>>,
    ) -> Self {
        let mut tally = Self::default();
        let library = real_path(&request.library.folder);
        let package = library.parent().unwrap_or(&library);
        for origin in
            origins.filter(|origin| !Path::new(origin).starts_with(&request.library.folder))
        {
            let is_ours =
                |path: &Path| path.starts_with(&library) || path.parent() == Some(package);
            let Some(subject) =
                subject_at(Path::new(origin)).filter(|it| !is_ours(Path::new(&it.path)))
            else {
                continue;
            };
            let index = tally
                .files
                .iter()
                .position(|it| it.subject.path == subject.path)
                .unwrap_or_else(|| {
                    let first_probe = tally.counts.len();
                    tally
                        .counts
                        .resize(first_probe + subject.outline.probes.len(), 0);
                    tally.files.push(Measured {
                        problem: subject.problem.clone(),
                        subject,
                        first_probe,
                    });
                    tally.files.len() - 1
                });
            tally.by_origin.insert(origin.clone(), index);
        }
        tally
    }

    /// `count` compiles with probes, or says why it cannot. A file that it fails on costs only itself.
    pub fn measure(&mut self, count: impl Fn(&Probed) -> Result<Counts, String>) {
        loop {
            let files = Vec::from_iter(
                (0..self.files.len()).filter(|&it| self.files[it].problem.is_none()),
            );
            if files.is_empty() {
                return;
            }
            let with_first = |length: usize| {
                count(&Probed {
                    tally: self,
                    files: &files[..length],
                })
            };
            let mut why = match with_first(files.len()) {
                Ok(counts) => return self.add(counts),
                Err(why) => why,
            };
            // It fails with probes in the first `high` files, and not in fewer than `low`.
            let (mut low, mut high) = (0, files.len());
            while low < high {
                let length = if low == 0 { 0 } else { low.midpoint(high) };
                match with_first(length) {
                    Ok(_) => low = length + 1,
                    Err(other) => (high, why) = (length, other),
                }
            }
            for &file in if high == 0 {
                &files[..]
            } else {
                &files[high - 1..high]
            } {
                self.files[file].problem = Some(why.clone());
            }
        }
    }

    /// Each file, the paths by which it is loaded, and the number of its first probe unless it cannot be probed.
    pub fn files(&self) -> impl Iterator<Item = (&Subject, Vec<String>, Option<usize>)> {
        self.files.iter().enumerate().map(
            |(
                index,
                Measured {
                    subject,
                    first_probe,
                    problem,
                },
            )| {
                let origins = self
                    .by_origin
                    .iter()
                    .filter(|(_, it)| **it == index)
                    .map(|(origin, _)| origin.clone());
                (
                    &**subject,
                    origins.collect(),
                    problem.is_none().then_some(*first_probe),
                )
            },
        )
    }

    pub fn without_probes(&self) -> Probed<'_> {
        Probed {
            tally: self,
            files: &[],
        }
    }

    fn add(&mut self, counts: Counts) {
        for (probe, count) in counts {
            self.counts
                .get_mut(probe)
                .into_iter()
                .for_each(|it| *it += count);
        }
    }

    pub fn coverage(&self, scope: &dyn UnderTest) -> Coverage {
        let mut coverage = Coverage::default();
        for Measured {
            subject,
            first_probe,
            problem,
        } in &self.files
        {
            coverage.add(
                subject,
                &self.counts[*first_probe..],
                problem.as_deref(),
                scope,
            );
        }
        coverage
    }
}

/// A choice of the files, to be compiled with probes.
pub struct Probed<'a> {
    tally: &'a Tally,
    /// In order.
    files: &'a [usize],
}

impl Probed<'_> {
    pub fn compile(&self, request: &Request, counting: Counting, caller: &dyn Caller) -> Outcome {
        let copies = ProbedCopies {
            probed: self,
            request,
            counting,
            is_altered: AtomicBool::new(false),
        };
        let outcome = compile_copies(request, &copies, caller);
        if copies.is_altered.into_inner() {
            return CompileError::new(
                ErrorKind::Crash,
                "An importer gives other text than the file has.",
            )
            .into();
        }
        outcome
    }

    fn file(&self, origin: &str) -> Option<&Measured> {
        let index = self
            .tally
            .by_origin
            .get(origin)
            .filter(|index| self.files.binary_search(index).is_ok())?;
        Some(&self.tally.files[*index])
    }
}

struct ProbedCopies<'a> {
    probed: &'a Probed<'a>,
    request: &'a Request,
    counting: Counting,
    /// Whether a subject's text was not that of its outline.
    is_altered: AtomicBool,
}

impl Copies for ProbedCopies<'_> {
    fn origins(&self) -> Vec<&str> {
        self.probed
            .tally
            .by_origin
            .keys()
            .map(String::as_str)
            .filter(|it| self.probed.file(it).is_some())
            .collect()
    }

    fn changes(
        &self,
        origin: &str,
        &Source { ref text, syntax }: &Source,
        from_import: bool,
    ) -> Vec<Change> {
        let (file, is_entry) = (
            self.probed.file(origin),
            origin == self.request.entry.origin,
        );
        let is_built_in = abilities(self.request).takes_copies;
        // An imported file with no module rules shares its importer's namespaces, ours among them.
        // One `@use` would take the others away.
        let has_module_rule = |statements: Vec<Statement>| {
            statements
                .iter()
                .any(|it| matches!(it.rule(text).0, "use" | "forward"))
        };
        let needs_module = !is_built_in
            && syntax != Syntax::Css
            && (file.is_some() || is_entry || text.contains("@import"))
            && (!from_import || scan(text, syntax).is_ok_and(has_module_rule));
        let (opening, ending) = probes::opening_and_ending(syntax);
        let mut changes = Vec::from_iter(needs_module.then_some((0..0, opening)));
        if let Some(Measured {
            subject,
            first_probe,
            ..
        }) = file
        {
            // An entry may stand after its `additionalData`.
            let start = text
                .rfind(&subject.outline.text)
                .filter(|_| is_entry || text.len() == subject.outline.text.len());
            self.is_altered.fetch_or(start.is_none(), Relaxed);
            let insertions =
                probes::insertions(&subject.outline, *first_probe, self.counting, is_built_in)
                    .into_iter();
            changes.extend(
                insertions
                    .filter_map(|(at, probe)| Some((start? + at.start..start? + at.end, probe))),
            );
        }
        changes.extend((needs_module && is_entry).then_some((text.len()..text.len(), ending)));
        changes
    }

    fn module(&self, url: &str) -> Option<String> {
        let files = (url == MODULE).then(|| {
            self.probed
                .files
                .iter()
                .map(|&index| &self.probed.tally.files[index])
        })?;
        let in_use =
            files.flat_map(|it| it.first_probe..it.first_probe + it.subject.outline.probes.len());
        let state = Url::of_path(
            &self
                .request
                .library
                .folder
                .join("internal")
                .join("_state.scss"),
        );
        // With no plan there is no suite to say when to watch, and all is watched.
        Some(probes::module(
            in_use,
            self.counting,
            self.request.plan.as_ref().map(|_| state.to_string()),
        ))
    }
}

//! Compiles a stylesheet with probes in some of the files that it loads, to measure their coverage.
//!
//! A *probe* is an inserted statement that counts how often its position runs. Probes go into *copies* of the files,
//! so that the user's own stay as they are. On Dart Sass the probes keep their counts in a generated module, which
//! the copies must `@use`. An *origin* is the path or URL under which Sass loads a file, and the *entry* is the file
//! that the compile starts from.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::insertion::insert_probes;
use super::measured_files::{MeasuredFile, MeasuredFiles};
use super::probes::{self, PROBES_MODULE, ProbeBackend, ProbeGoal};
use crate::compile::{Change, CompileError, ErrorKind, Outcome, Request, Syntax};
use crate::copies::{Copies, compile_copies};
use crate::engines::resolve::{Source, Url};
use crate::engines::route::{Caller, abilities};
use crate::scan::{StatementKind, scan_statements};

/// A choice among the files of a [`MeasuredFiles`], which are to be compiled with probes.
pub struct Probed<'a> {
    measured_files: &'a MeasuredFiles,
    /// The indices of the chosen files among all that are measured, in ascending order.
    chosen: &'a [usize],
}

impl<'a> Probed<'a> {
    /// Prepares to put probes into some of `measured_files`. `chosen` holds their indices, and must be in ascending
    /// order so that it can be searched quickly.
    pub(super) fn new(measured_files: &'a MeasuredFiles, chosen: &'a [usize]) -> Self {
        Self {
            measured_files,
            chosen,
        }
    }

    /// Compiles `request` with probes in the files that were chosen for measuring.
    ///
    /// The probes' positions come from each file's text on disk. If an importer gives Sass other text, they would not
    /// fit. The copies then set `has_text_mismatch` during the compile, and the outcome is an error.
    pub fn compile(&self, request: &Request, goal: ProbeGoal, caller: &dyn Caller) -> Outcome {
        let copies = ProbedCopies {
            probed: self,
            request,
            goal,
            has_text_mismatch: AtomicBool::new(false),
        };
        let outcome = compile_copies(request, &copies, caller);
        if copies.has_text_mismatch.into_inner() {
            let message = "An importer gives other text than the file has.";
            return CompileError::new(ErrorKind::Crash, message).into();
        }
        outcome
    }

    /// Returns the files that get probes in this compile. `chosen` holds their indices among all measured files.
    fn files(&self) -> impl Iterator<Item = &MeasuredFile> {
        self.chosen
            .iter()
            .map(|&index| &self.measured_files.files()[index])
    }

    /// Returns the file that Sass loads under `origin`, if it was chosen to get probes in this compile.
    fn file_at(&self, origin: &str) -> Option<&MeasuredFile> {
        let index = self.measured_files.index_of(origin)?;
        if self.chosen.binary_search(&index).is_err() {
            return None;
        }
        Some(&self.measured_files.files()[index])
    }
}

/// Tells one compile from copies how to change each file that it loads.
struct ProbedCopies<'a> {
    probed: &'a Probed<'a>,
    request: &'a Request,
    goal: ProbeGoal,
    /// Whether the compile has loaded a chosen file with other text than its outline has.
    has_text_mismatch: AtomicBool,
}

impl ProbedCopies<'_> {
    /// Returns where the probes of this compile keep their counts: in the engine if it is a built-in one, and
    /// otherwise in Sass variables.
    fn backend(&self) -> ProbeBackend {
        // The ability `takes_copies` tells them apart, since only the Sass compilers built into this package have it.
        let is_built_in_engine = abilities(self.request).takes_copies;
        if is_built_in_engine {
            ProbeBackend::Engine
        } else {
            ProbeBackend::Sass(self.goal)
        }
    }

    /// Returns whether `origin` is that of the file that the compile starts from.
    fn is_entry(&self, origin: &str) -> bool {
        origin == self.request.entry.origin
    }

    /// Returns whether the copy of the stylesheet at `origin` may need a `@use` of the probes' module, which
    /// is the Sass module that the probes call to keep their counts.
    fn may_need_probes_module(&self, origin: &str, source: &Source) -> bool {
        let engine_keeps_counts = self.backend() == ProbeBackend::Engine;
        let is_plain_css = source.syntax == Syntax::Css;
        if engine_keeps_counts || is_plain_css {
            return false;
        }
        let has_probes = self.probed.file_at(origin).is_some();
        // The entry's copy ends by including the module's `finish` mixin, which reports the counts.
        let includes_finish = self.is_entry(origin);
        // An imported file may have probes, and rely on the `@use` in the file that imports it.
        let may_import_probes = source.text.contains("@import");
        has_probes || includes_finish || may_import_probes
    }

    /// Returns the offset at which `file_text`, the text of a file on disk, starts within the
    /// `loaded_text` that Sass was given for it. Returns `None` if Sass was given something else.
    fn offset_of_file_text(
        &self,
        origin: &str,
        loaded_text: &str,
        file_text: &str,
    ) -> Option<usize> {
        if self.is_entry(origin) {
            // The option `additionalData` may have put other Sass before the entry's own text.
            loaded_text.rfind(file_text)
        } else if loaded_text == file_text {
            Some(0)
        } else {
            None
        }
    }

    /// Returns the changes that insert the probes of a file.
    /// `shift` is how many bytes of other Sass, such as `additionalData`, come before the file's own text.
    fn probe_insertions(&self, measured: &MeasuredFile, shift: usize) -> Vec<Change> {
        let outline = &measured.file.outline;
        // Probes are numbered across all files.
        let first_probe_number = measured.probes.start;
        let mut changes = insert_probes(outline, first_probe_number, self.backend());
        for (range, _) in &mut changes {
            *range = range.start + shift..range.end + shift;
        }
        changes
    }
}

impl Copies for ProbedCopies<'_> {
    /// Returns the origins of the files that get probes.
    fn origins(&self) -> Vec<&str> {
        let origins = self.probed.files().flat_map(|measured| &measured.origins);
        origins.map(String::as_str).collect()
    }

    /// Returns the edits to the stylesheet at `origin`: a `@use` of the probes' module at its start, its probes, and at
    /// the end of the entry an `@include` that reports the counts. Each is added only where it is needed.
    ///
    /// It sets `has_text_mismatch` if `source` is not the text for which the probes were prepared.
    fn changes(&self, origin: &str, source: &Source, from_import: bool) -> Vec<Change> {
        // An imported file may see the `@use` of the file that imports it, and then needs none of its own.
        let loads_module = self.may_need_probes_module(origin, source)
            && !shares_namespaces_of_importer(source, from_import);

        let mut changes = Vec::new();
        if loads_module {
            changes.push((0..0, probes::use_rule(source.syntax)));
        }
        if let Some(measured) = self.probed.file_at(origin) {
            // The probes were placed in the file's text on disk, which may start further on in what Sass has loaded.
            match self.offset_of_file_text(origin, &source.text, &measured.file.outline.text) {
                Some(offset) => changes.extend(self.probe_insertions(measured, offset)),
                // The probes would not fit this text, so `Probed::compile` will report an error.
                None => self.has_text_mismatch.store(true, Relaxed),
            }
        }
        if loads_module && self.is_entry(origin) {
            let end = source.text.len();
            changes.push((end..end, probes::finishing_include(source.syntax)));
        }
        changes
    }

    /// Generates the Sass module in which the probes keep their counts, if `url` is that module's URL.
    fn module(&self, url: &str) -> Option<String> {
        if url != PROBES_MODULE {
            return None;
        }
        // Each file has a range of probe numbers.
        let probes_in_use = self.probed.files().flat_map(|file| file.probes.clone());
        // In a compile of tests, the probes ask our Sass library's `_state.scss` which test is running.
        let is_compile_of_tests = self.request.plan.is_some();
        let state_url = if is_compile_of_tests {
            let internal = self.request.library.folder.join("internal");
            Some(Url::of_path(&internal.join("_state.scss")).to_string())
        } else {
            None
        };
        Some(probes::module_source(
            probes_in_use,
            self.goal,
            state_url.as_deref(),
        ))
    }
}

/// Returns whether a stylesheet sees the `@use` namespaces of the file that loads it, that of the probes among them.
///
/// Sass allows that for an imported file that has no `@use` or `@forward` itself. So we must not add a `@use` to
/// such a file, since that would take the other namespaces away.
fn shares_namespaces_of_importer(source: &Source, from_import: bool) -> bool {
    from_import && !has_module_rule(source)
}

/// Returns whether a stylesheet has a `@use` or a `@forward`. One that cannot be scanned has none.
fn has_module_rule(source: &Source) -> bool {
    let Ok(statements) = scan_statements(&source.text, source.syntax) else {
        return false;
    };
    statements
        .iter()
        .map(|statement| statement.kind(&source.text))
        .any(|kind| matches!(kind, StatementKind::Use(_) | StatementKind::Forward(_)))
}

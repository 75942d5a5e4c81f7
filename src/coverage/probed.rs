//! Compiles a stylesheet from copies in which some of the files have probes.
//!
//! A *probe* is an inserted statement that counts how often its position runs. On Dart Sass the probes
//! use a generated module, which the copies must load. An *origin* is the path or URL under which Sass
//! loads a file, and the *entry* is the file that the compile starts from.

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
    /// Chooses the files of `measured_files` that have these indices, which must be in ascending order.
    pub(super) fn new(measured_files: &'a MeasuredFiles, chosen: &'a [usize]) -> Self {
        Self {
            measured_files,
            chosen,
        }
    }

    /// Compiles `request` with probes in the chosen files.
    ///
    /// The outcome is an error if Sass is given other text for a file than we have outlined, since
    /// the probes would then not fit.
    pub fn compile(&self, request: &Request, goal: ProbeGoal, caller: &dyn Caller) -> Outcome {
        let copies = ProbedCopies {
            probed: self,
            request,
            goal,
            has_met_other_text: AtomicBool::new(false),
        };
        let outcome = compile_copies(request, &copies, caller);
        if copies.has_met_other_text.into_inner() {
            let message = "An importer gives other text than the file has.";
            return CompileError::new(ErrorKind::Crash, message).into();
        }
        outcome
    }

    /// Returns the chosen files.
    fn files(&self) -> impl Iterator<Item = &MeasuredFile> {
        self.chosen
            .iter()
            .map(|&index| &self.measured_files.files()[index])
    }

    /// Returns the file that is loaded under `origin`, if it is one of the chosen.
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
    has_met_other_text: AtomicBool,
}

impl ProbedCopies<'_> {
    /// Returns who keeps the counts: a built-in engine does so itself.
    fn backend(&self) -> ProbeBackend {
        if abilities(self.request).takes_copies {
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
        // The entry's copy ends by including the module's `finish` mixin.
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

    /// Returns the changes that insert the probes of a file, whose own text starts `shift` bytes into
    /// the text that is compiled.
    fn probe_insertions(&self, measured: &MeasuredFile, shift: usize) -> Vec<Change> {
        let outline = &measured.file.outline;
        let mut changes = insert_probes(outline, measured.probes.start, self.backend());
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

    /// Returns the changes to one stylesheet: its probes, and the rules that their module needs.
    fn changes(&self, origin: &str, source: &Source, from_import: bool) -> Vec<Change> {
        // An imported file without `@use` or `@forward` shares the namespaces of the file that
        // imports it, ours among them. One `@use` of ours would take the others away.
        let loads_module = self.may_need_probes_module(origin, source)
            && (!from_import || has_module_rule(source));

        let mut changes = Vec::new();
        if loads_module {
            changes.push((0..0, probes::use_rule(source.syntax)));
        }
        if let Some(measured) = self.probed.file_at(origin) {
            match self.offset_of_file_text(origin, &source.text, &measured.file.outline.text) {
                Some(offset) => changes.extend(self.probe_insertions(measured, offset)),
                // The probes would not fit this text, so `Probed::compile` will report an error.
                None => self.has_met_other_text.store(true, Relaxed),
            }
        }
        if loads_module && self.is_entry(origin) {
            let end = source.text.len();
            changes.push((end..end, probes::finishing_include(source.syntax)));
        }
        changes
    }

    /// Returns the source of the module of the probes, if `url` is its URL.
    fn module(&self, url: &str) -> Option<String> {
        if url != PROBES_MODULE {
            return None;
        }
        let probes_in_use = self.probed.files().flat_map(|file| file.probes.clone());
        // Only a compile of tests has a plan, and only there does our library know what is running.
        let state_url = if self.request.plan.is_some() {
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

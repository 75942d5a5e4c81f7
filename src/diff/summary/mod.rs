//! The summary of a `--diff` run, from which each reporter takes the form that it needs.
//!
//! The run compares *pairs* of compiles: the old and the new *side* of one stylesheet. An *engine* is a Sass compiler.

mod annotations;
mod errors;
mod full;
mod json;
mod section;
mod short;
mod wording;

use super::{Compared, DiffRun, DiffVerdict};
use crate::report::command::warnings::MessageLog;
use crate::report::command::{Annotation, Document, Level, Style, Summary};
use crate::report::{count, visible};

/// The compared stylesheets of a run, with the verdict on them.
pub struct DiffSummary<'a> {
    pub run: &'a DiffRun,
    pub stylesheets: &'a [Compared<'a>],
    pub verdict: DiffVerdict,
}

/// How many of the components that were not compared are named.
const MOST_COMPONENTS_NAMED: usize = 3;

impl DiffSummary<'_> {
    /// Gathers the warnings and `@debug` messages of every compile. If the run has used several engines, the log says
    /// which engine each message came from.
    fn message_log(&self) -> MessageLog<'_> {
        let pairs = &self.run.pairs;
        // A run with no old files compares today's files on two engines.
        let sides_differ_by_engine = !self.run.has_old_files;
        let pairs_differ_by_engine = pairs
            .iter()
            .any(|pair| pair.after.engine != pairs[0].after.engine);
        let names_engines = sides_differ_by_engine || pairs_differ_by_engine;

        let mut log = MessageLog::new(&self.run.cwd, names_engines);
        for side in pairs.iter().flat_map(|pair| pair.sides()) {
            log.add_compile(&side.engine, &side.messages);
        }
        log
    }

    /// Returns a sentence on the Vue, Svelte and Astro components whose Sass was not compared, if there are any.
    fn note_on_components(&self, style: Style) -> Option<String> {
        let components = &self.run.components;
        if components.is_empty() {
            return None;
        }
        let mut names = Vec::new();
        for file in components.iter().take(MOST_COMPONENTS_NAMED) {
            names.push(style.code(&visible(file)));
        }
        let mut list = names.join(", ");
        if components.len() > names.len() {
            list += &format!(" and {} more", components.len() - names.len());
        }
        let how_many = count(components.len(), "component file");
        Some(format!("The Sass in {how_many} was not compared: {list}."))
    }
}

impl Summary for DiffSummary<'_> {
    fn passed(&self) -> bool {
        self.verdict.passed
    }

    fn full_document(&self, style: Style) -> Document {
        full::document(self, style)
    }

    /// Returns the short report for a pull request's comment, followed by Sass's deprecation warnings.
    fn short_document(&self, style: Style) -> Document {
        let mut document = short::document(self, style);
        self.message_log().deprecations.add_to(&mut document, style);
        document
    }

    /// Returns the notes that CI shows beside the code: those on the comparison, a warning if the Sass of Vue, Svelte
    /// or Astro components was not compared, and Sass's deprecation warnings.
    fn annotations(&self) -> Vec<Annotation> {
        let mut annotations = annotations::list(self);
        if let Some(note) = self.note_on_components(Style::Plain) {
            annotations.push(Annotation::new(Level::Warning, "Not compared", &note));
        }
        annotations.extend(self.message_log().deprecations.annotations());
        annotations
    }

    fn json(&self) -> serde_json::Result<String> {
        json::write(self)
    }

    fn warnings(&self) -> String {
        self.message_log().text()
    }

    fn deprecation_sums(&self) -> String {
        self.message_log().deprecations.text()
    }
}

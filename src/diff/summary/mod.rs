//! The summary of a `--diff` run, from which every reporter draws.

mod annotations;
mod full;
mod json;
mod section;
mod short;
mod wording;

use super::{Compared, DiffRun, DiffVerdict};
use crate::report::command::warnings::MessageLog;
use crate::report::command::{Annotation, Document, Style, Summary};

/// The compared stylesheets of a run, with the verdict on them.
pub struct DiffSummary<'a> {
    pub run: &'a DiffRun,
    pub stylesheets: &'a [Compared<'a>],
    pub verdict: DiffVerdict,
}

impl Summary for DiffSummary<'_> {
    fn passed(&self) -> bool {
        self.verdict.passed
    }

    fn full_document(&self, style: Style) -> Document {
        full::document(self, style)
    }

    fn short_document(&self, style: Style) -> Document {
        short::document(self, style)
    }

    fn annotations(&self) -> Vec<Annotation> {
        annotations::list(self)
    }

    fn json(&self) -> serde_json::Result<String> {
        json::write(self)
    }

    /// Returns Sass's messages from both sides. It names their engines if they may come from several.
    fn warnings(&self) -> String {
        let pairs = &self.run.pairs;
        let mut log = MessageLog::default();
        for side in pairs.iter().flat_map(|pair| pair.sides()) {
            log.add_compile(&side.engine, &side.messages);
        }
        let sides_differ_by_engine = !self.run.has_old_files;
        let pairs_differ_by_engine = pairs
            .iter()
            .any(|pair| pair.after.engine != pairs[0].after.engine);
        if sides_differ_by_engine || pairs_differ_by_engine {
            log.text_with_engines()
        } else {
            log.text()
        }
    }
}

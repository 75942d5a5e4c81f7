//! Counts how often each statement, branch, function and mixin of the code under test runs.
//!
//! The verdicts come from the real files. Only then is the Sass compiled again from copies with
//! probes, so that coverage cannot change a verdict, a message or a position.

mod istanbul;
mod outline;
mod probes;
mod subject;
mod tally;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use serde::Serialize;

pub use istanbul::{Layout, layout};
pub use outline::{Counted, Outline};
pub use probes::{Counting, before};
pub use subject::Subject;
pub use tally::{Counts, Probed, Tally};

/// Which files are code under test. The project model decides.
pub trait UnderTest {
    /// `None` for a file that is not.
    fn subject(&self, path: &Path) -> Option<Arc<Subject>>;
    /// All that `include` names, and each entry of it that matches nothing.
    fn search(&self) -> (Vec<Arc<Subject>>, Vec<String>);
    /// What messages call a file.
    fn name_of(&self, path: &Path) -> String;
}

/// Each file's counts, and a sentence on each file that could not be measured.
#[derive(Debug, Default, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Coverage {
    files: BTreeMap<String, istanbul::FileCounts>,
    problems: Vec<String>,
}

impl Coverage {
    fn add(
        &mut self,
        subject: &Subject,
        counts: &[u64],
        problem: Option<&str>,
        scope: &dyn UnderTest,
    ) {
        if subject.outline.statements.is_empty() && subject.outline.callables.is_empty() {
            return;
        }
        let name = scope.name_of(Path::new(&subject.path));
        self.problems
            .extend(problem.map(|why| {
                format!("{name} could not be probed, and counts as not covered. {why}")
            }));
        self.files.insert(
            subject.path.clone(),
            istanbul::FileCounts::of(subject, counts),
        );
    }

    /// The files, with no counts.
    pub fn untested(subjects: &[Arc<Subject>], scope: &dyn UnderTest) -> Self {
        let mut coverage = Self::default();
        subjects
            .iter()
            .for_each(|subject| coverage.add(subject, &[], subject.problem.as_deref(), scope));
        coverage
    }
}

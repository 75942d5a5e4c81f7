//! Counts how often each statement, branch, function and mixin of the code under test runs.
//!
//! The verdicts of the tests come from the user's real files. Only afterwards is the Sass compiled
//! again, from copies that have probes. A *probe* is a statement that we insert to count how often
//! its position runs. So measuring coverage cannot change a verdict, a message or a position.
//!
//! - `outline` finds what there is to count in a stylesheet, and `outlined_file` caches that.
//! - `probes` writes the Sass of the probes, and `insertion` finds where in the text each goes.
//! - `probed` compiles with probes, and `measured_files` adds up the counts.
//! - `istanbul` gives the result in the data format of Istanbul, which writes the reports.

mod insertion;
mod istanbul;
mod measured_files;
mod outline;
mod outlined_file;
mod positions;
mod probed;
mod probes;
mod statement_probes;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use serde::Serialize;

pub use insertion::{insert_at, insert_before};
pub use istanbul::{Layout, layout};
pub use measured_files::{MeasuredFiles, ProbeCounts};
pub use outline::{BranchArm, Outline, ProbeSite};
pub use outlined_file::{OutlinedFile, ProbeError};
pub use positions::Positions;
pub use probed::Probed;
pub use probes::ProbeGoal;
pub use statement_probes::StatementProbes;

/// Says which files are code under test. The project model implements it.
pub trait UnderTest {
    /// Returns the file at `path`, or `None` if it is not code under test.
    fn file_under_test(&self, path: &Path) -> Option<Arc<OutlinedFile>>;

    /// Returns the name by which messages refer to the file at `path`.
    fn name_of(&self, path: &Path) -> String;
}

/// The coverage of a set of files.
#[derive(Debug, Default, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Coverage {
    /// The counts of each file, by its real path.
    files: BTreeMap<String, istanbul::FileCounts>,
    /// A sentence on each file that could not be measured.
    problems: Vec<String>,
}

impl Coverage {
    /// Returns the coverage of files that no test has run, in which every count is zero.
    pub fn untested(files: &[Arc<OutlinedFile>], scope: &dyn UnderTest) -> Self {
        let mut coverage = Self::default();
        for file in files {
            // A probe without a count is taken to have never run.
            let no_probe_counts = &[];
            coverage.add_file(file, no_probe_counts, file.problem.as_ref(), scope);
        }
        coverage
    }

    /// Adds one file to the coverage, unless the file has nothing to count.
    ///
    /// `probe_counts` says how often each of the file's probes ran. `problem` says why the file
    /// could not be compiled with probes, if it could not.
    fn add_file(
        &mut self,
        file: &OutlinedFile,
        probe_counts: &[u64],
        problem: Option<&ProbeError>,
        scope: &dyn UnderTest,
    ) {
        if file.outline.statements.is_empty() && file.outline.callables.is_empty() {
            return;
        }
        if let Some(problem) = problem {
            let name = scope.name_of(Path::new(&file.path));
            self.problems.push(format!(
                "{name} could not be probed, and counts as not covered. {problem}"
            ));
        }
        let counts = istanbul::FileCounts::of(file, probe_counts);
        self.files.insert(file.path.clone(), counts);
    }
}

//! Finds the test files whose results need not be reported, because another test file loads them and so
//! reports the same tests.

use std::collections::{BTreeSet, HashMap};

use serde::Deserialize;

/// What a test file has loaded and how it has fared, on all its engines.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct FileOutcome {
    file: String,
    loaded: BTreeSet<String>,
    /// Whether it does not compile on one of its engines.
    has_error: bool,
    engines: BTreeSet<String>,
    /// A key for each failure on each engine, which tells it from all others.
    failures: BTreeSet<String>,
}

impl FileOutcome {
    /// Returns whether this test file's report shows every failure of `other`, a test file that it loads.
    ///
    /// It may not, since `other` can behave differently when it is loaded than when it runs alone. So both files must
    /// compile, and this one must have run on all of the other's Sass engines, and have all of its failed tests.
    fn reports_all_failures_of(&self, other: &Self) -> bool {
        !self.has_error
            && !other.has_error
            && other.engines.is_subset(&self.engines)
            && other.failures.is_subset(&self.failures)
    }
}

/// Returns the files that another file loads, and whose failures all show in that file's results.
///
/// If `all.test.scss` loads `a.test.scss`, the second is returned, so that its tests count only once.
pub fn repeated_files(outcomes: &[FileOutcome]) -> BTreeSet<&str> {
    let by_file: HashMap<&String, &FileOutcome> = outcomes
        .iter()
        .map(|outcome| (&outcome.file, outcome))
        .collect();

    let mut repeated = BTreeSet::new();
    for loader in outcomes {
        let loaded_test_files = loader.loaded.iter().filter_map(|file| by_file.get(file));
        for &loaded_file in loaded_test_files {
            if loaded_file.file == loader.file {
                continue;
            }
            // Of two files that load each other, one must stay in the report.
            let load_each_other = loaded_file.loaded.contains(&loader.file);
            if load_each_other && repeated.contains(loader.file.as_str()) {
                continue;
            }
            if loader.reports_all_failures_of(loaded_file) {
                repeated.insert(loaded_file.file.as_str());
            }
        }
    }
    repeated
}

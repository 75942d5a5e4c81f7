//! Measures the coverage of the files that one compile loads: compiles them with probes, adds up how often each
//! probe ran, and sets aside any file that does not compile with probes.
//!
//! A *probe* is an inserted statement that counts how often its position runs. The probes of all the
//! files are numbered in one series. An *origin* is the path or URL under which Sass loaded a file.

use std::collections::HashMap;
use std::fmt::Display;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::probed::Probed;
use super::{Coverage, OutlinedFile, ProbeError, UnderTest};
use crate::compile::Request;
use crate::patterns::real_path;

/// The result of a compile with probes: pairs of a probe's number and how often it ran.
pub type ProbeCounts = Vec<(usize, u64)>;

/// One file of a [`MeasuredFiles`].
pub struct MeasuredFile {
    pub file: Arc<OutlinedFile>,
    /// The origins under which it is loaded. Links can give one file several.
    pub origins: Vec<String>,
    /// The numbers of its probes.
    pub probes: Range<usize>,
    /// Why it cannot be probed, if it cannot.
    pub problem: Option<ProbeError>,
}

/// The files that are measured in one compile, and how often each of their probes has run.
#[derive(Default)]
pub struct MeasuredFiles {
    files: Vec<MeasuredFile>,
    /// For each origin, the index of its file in `files`.
    index_by_origin: HashMap<String, usize>,
    /// The count of each probe, by its number.
    counts: Vec<u64>,
}

impl MeasuredFiles {
    /// Picks the files to measure among `origins`, the stylesheets that a compile has loaded. Every count starts at
    /// zero.
    ///
    /// `file_to_measure` reads the file at a path, or returns `None` if the user wants no coverage of it.
    /// The files of our own Sass test library are never measured.
    pub fn of<'a>(
        origins: impl Iterator<Item = &'a String>,
        request: &Request,
        file_to_measure: impl Fn(&Path) -> Option<Arc<OutlinedFile>>,
    ) -> Self {
        let real_library = real_path(&request.library.folder);
        let mut measured_files = Self::default();
        for origin in origins {
            let path = Path::new(origin);
            // Skip our library's files by their paths first, which saves reading them.
            if path.starts_with(&request.library.folder) {
                continue;
            }
            // A path may also lead to our library through a link, which shows only in the real `file.path`.
            if let Some(file) = file_to_measure(path)
                && !is_of_our_package(Path::new(&file.path), &real_library)
            {
                measured_files.add_origin(origin, file);
            }
        }
        measured_files
    }

    /// Records that `file` is loaded under `origin`, and adds the file if it is new.
    /// One file can have several origins, as when it is also loaded through a link.
    fn add_origin(&mut self, origin: &str, file: Arc<OutlinedFile>) {
        if self.index_by_origin.contains_key(origin) {
            return;
        }
        let known_index = self
            .files
            .iter()
            .position(|known| known.file.path == file.path);
        let index = match known_index {
            Some(index) => index,
            None => self.add_file(file),
        };
        self.files[index].origins.push(origin.to_owned());
        self.index_by_origin.insert(origin.to_owned(), index);
    }

    /// Adds a file, gives its probes the next free numbers, and returns its index.
    fn add_file(&mut self, file: Arc<OutlinedFile>) -> usize {
        // `counts` has one slot for each probe so far, and the file's outline lists the probes that it needs.
        let first_probe = self.counts.len();
        let probes = first_probe..first_probe + file.outline.probes.len();
        self.counts.resize(probes.end, 0);
        self.files.push(MeasuredFile {
            // Why the file cannot have probes, if that is known already.
            problem: file.problem.clone(),
            file,
            origins: Vec::new(),
            probes,
        });
        self.files.len() - 1
    }

    /// Compiles with probes in every file that can have them, and adds up the counts.
    ///
    /// `compile_and_count` runs one such compile, or says why it failed. After a failure, the file at
    /// fault is found and left without probes, and the rest are tried again. So a file that cannot be
    /// probed costs no other file its counts.
    pub fn measure<Error: Display>(
        &mut self,
        mut compile_and_count: impl FnMut(&Probed) -> Result<ProbeCounts, Error>,
    ) {
        loop {
            let candidates = self.files_without_problem();
            if candidates.is_empty() {
                return;
            }
            // Compiles with probes in the files with these indices, and in no others.
            let mut compile_with = |files: &[usize]| compile_and_count(&Probed::new(self, files));
            let error = match compile_with(&candidates) {
                Ok(counts) => {
                    self.add_counts(counts);
                    return;
                }
                Err(error) => error,
            };
            let (culprits, error) = find_culprits(&candidates, error, compile_with);
            for &index in culprits {
                self.files[index].problem = Some(ProbeError::CopyFails(error.to_string()));
            }
        }
    }

    /// Returns the indices of the files that can have probes. A file cannot once it has a `problem`, such as a
    /// compile that failed with its probes.
    fn files_without_problem(&self) -> Vec<usize> {
        let indices = 0..self.files.len();
        indices
            .filter(|&index| self.files[index].problem.is_none())
            .collect()
    }

    /// Returns the files that are measured, in the order in which they were first loaded.
    pub fn files(&self) -> &[MeasuredFile] {
        &self.files
    }

    /// Returns the index in [`Self::files`] of the file that is loaded under `origin`.
    pub fn index_of(&self, origin: &str) -> Option<usize> {
        self.index_by_origin.get(origin).copied()
    }

    /// Returns a selection of none of the files. Compiling with it inserts no probes, but otherwise works as a
    /// measured compile does.
    pub fn without_probes(&self) -> Probed<'_> {
        Probed::new(self, &[])
    }

    /// Adds the counts of one compile. A number that belongs to no probe is passed over.
    fn add_counts(&mut self, counts: ProbeCounts) {
        for (probe, count) in counts {
            if let Some(total) = self.counts.get_mut(probe) {
                *total += count;
            }
        }
    }

    /// Returns the counts so far, file by file. `scope` names the files in messages.
    pub fn coverage(&self, scope: &dyn UnderTest) -> Coverage {
        let mut coverage = Coverage::default();
        for measured in &self.files {
            let probe_counts = &self.counts[measured.probes.clone()];
            coverage.add_file(
                &measured.file,
                probe_counts,
                measured.problem.as_ref(),
                scope,
            );
        }
        coverage
    }
}

/// Returns whether `path` is a Sass file of ours: one in the `library` folder, or one beside that
/// folder, as our `_index.scss` is. Both paths have their links resolved.
fn is_of_our_package(path: &Path, library: &Path) -> bool {
    let package = library.parent().unwrap_or(library);
    path.starts_with(library) || path.parent() == Some(package)
}

/// Finds, by bisection, the first of `files` whose probes make a compile fail. Returns that one file in a slice,
/// together with the error. Each file is given by its index.
///
/// The compile is known to fail with `error` when all of `files` have probes. `compile_with` compiles
/// with probes in only the given files. If it fails even with no probes, all the files are returned.
fn find_culprits<Error>(
    files: &[usize],
    mut error: Error,
    mut compile_with: impl FnMut(&[usize]) -> Result<ProbeCounts, Error>,
) -> (&[usize], Error) {
    if let Err(error_without_probes) = compile_with(&[]) {
        return (files, error_without_probes);
    }
    // We search for the shortest prefix of `files` that fails. Its length lies within these bounds, both included.
    let mut least_length = 1;
    let mut failing_length = files.len();
    while least_length < failing_length {
        let length = least_length.midpoint(failing_length);
        match compile_with(&files[..length]) {
            Ok(_) => least_length = length + 1,
            Err(earlier_error) => {
                failing_length = length;
                error = earlier_error;
            }
        }
    }
    // The last file of that prefix is the one that makes it fail.
    let culprit = &files[failing_length - 1];
    (std::slice::from_ref(culprit), error)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_file_that_fails_is_the_culprit() {
        let files = [0, 1, 2, 3, 4];
        for culprit in files {
            let compile_with = |probed: &[usize]| match probed.contains(&culprit) {
                true => Err(culprit),
                false => Ok(ProbeCounts::new()),
            };
            let found = find_culprits(&files, culprit, compile_with);
            assert_eq!(found, (&[culprit][..], culprit));
        }
    }

    #[test]
    fn a_file_that_cannot_be_scanned_takes_no_count_from_the_next_file() {
        let folder = tempfile::tempdir().unwrap();
        let mut measured_files = MeasuredFiles::default();
        for (name, text) in [("unclosed.scss", "a { b: c"), ("whole.scss", "$a: 1;")] {
            let path = folder.path().join(name);
            std::fs::write(&path, text).unwrap();
            measured_files.add_origin(name, OutlinedFile::at(&path).unwrap());
        }
        measured_files.add_counts(vec![(0, 7)]);

        let coverage = serde_json::to_value(measured_files.coverage(&EveryFile)).unwrap();
        let statement_counts =
            |index: usize| &coverage["files"][&measured_files.files[index].file.path]["s"];
        assert_eq!(statement_counts(0), &serde_json::json!([0]));
        assert_eq!(statement_counts(1), &serde_json::json!([7]));
    }

    /// Takes every file for code under test.
    struct EveryFile;

    impl UnderTest for EveryFile {
        fn file_under_test(&self, path: &Path) -> Option<Arc<OutlinedFile>> {
            OutlinedFile::at(path)
        }

        fn name_of(&self, path: &Path) -> String {
            path.display().to_string()
        }
    }

    #[test]
    fn a_compile_that_fails_without_probes_blames_every_file() {
        let found = find_culprits(&[0, 1], "with probes", |_| Err("without"));
        assert_eq!(found, (&[0, 1][..], "without"));
    }
}

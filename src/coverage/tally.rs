//! Keeps the counts of all the files that one compile loads, and finds any file that cannot be probed.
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
pub type Counts = Vec<(usize, u64)>;

/// One file of a [`Tally`].
pub struct TalliedFile {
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
pub struct Tally {
    files: Vec<TalliedFile>,
    /// For each origin, the index of its file in `files`.
    index_by_origin: HashMap<String, usize>,
    /// The count of each probe, by its number.
    counts: Vec<u64>,
}

impl Tally {
    /// Starts a tally, with every count at zero, for the files that a compile has loaded.
    ///
    /// `file_to_measure` returns the file at a path if it is to be measured. The files of our own Sass
    /// library never are.
    pub fn of<'a>(
        origins: impl Iterator<Item = &'a String>,
        request: &Request,
        file_to_measure: impl Fn(&Path) -> Option<Arc<OutlinedFile>>,
    ) -> Self {
        let real_library = real_path(&request.library.folder);
        let mut tally = Self::default();
        for origin in origins {
            let path = Path::new(origin);
            if path.starts_with(&request.library.folder) {
                continue;
            }
            if let Some(file) = file_to_measure(path)
                && !is_of_our_package(Path::new(&file.path), &real_library)
            {
                tally.add_origin(origin, file);
            }
        }
        tally
    }

    /// Records that `file` is loaded under `origin`, and adds the file if it is new.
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
        let first_probe = self.counts.len();
        let probes = first_probe..first_probe + file.outline.probes.len();
        self.counts.resize(probes.end, 0);
        self.files.push(TalliedFile {
            problem: file.problem.clone(),
            file,
            origins: Vec::new(),
            probes,
        });
        self.files.len() - 1
    }

    /// Compiles with probes in every file that can have them, and adds the counts to the tally.
    ///
    /// `compile_and_count` runs one such compile, or says why it failed. After a failure, the file at
    /// fault is found and left without probes, and the rest are tried again. So a file that cannot be
    /// probed costs no other file its counts.
    pub fn measure<Error: Display>(
        &mut self,
        mut compile_and_count: impl FnMut(&Probed) -> Result<Counts, Error>,
    ) {
        loop {
            let candidates: Vec<usize> = (0..self.files.len())
                .filter(|&index| self.files[index].problem.is_none())
                .collect();
            if candidates.is_empty() {
                return;
            }
            let mut compile_with = |files: &[usize]| compile_and_count(&Probed::new(self, files));
            let error = match compile_with(&candidates) {
                Ok(counts) => return self.add_counts(counts),
                Err(error) => error,
            };
            let (culprits, error) = find_culprits(&candidates, error, compile_with);
            for &index in culprits {
                self.files[index].problem = Some(ProbeError::CopyFails(error.to_string()));
            }
        }
    }

    /// Returns the files that are measured, in the order in which they were first loaded.
    pub fn files(&self) -> &[TalliedFile] {
        &self.files
    }

    /// Returns the index in [`Self::files`] of the file that is loaded under `origin`.
    pub fn index_of(&self, origin: &str) -> Option<usize> {
        self.index_by_origin.get(origin).copied()
    }

    /// Returns a way to compile from copies in which no file has probes.
    pub fn without_probes(&self) -> Probed<'_> {
        Probed::new(self, &[])
    }

    /// Adds the counts of one compile. A number that belongs to no probe is passed over.
    fn add_counts(&mut self, counts: Counts) {
        for (probe, count) in counts {
            if let Some(total) = self.counts.get_mut(probe) {
                *total += count;
            }
        }
    }

    /// Returns the counts so far, file by file. `scope` names the files in messages.
    pub fn coverage(&self, scope: &dyn UnderTest) -> Coverage {
        let mut coverage = Coverage::default();
        for tallied in &self.files {
            let probe_counts = &self.counts[tallied.probes.start..];
            coverage.add_file(&tallied.file, probe_counts, tallied.problem.as_ref(), scope);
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

/// Finds, by bisection, the first of `files` whose probes make a compile fail, and that error.
///
/// The compile is known to fail with `error` when all of `files` have probes. `compile_with` compiles
/// with probes in only the given files. If it fails even with no probes, all the files are returned.
fn find_culprits<Error>(
    files: &[usize],
    mut error: Error,
    mut compile_with: impl FnMut(&[usize]) -> Result<Counts, Error>,
) -> (&[usize], Error) {
    if let Err(error_without_probes) = compile_with(&[]) {
        return (files, error_without_probes);
    }
    // The shortest start of `files` that fails has a length within these bounds, both included.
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
    (&files[failing_length - 1..failing_length], error)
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
                false => Ok(Counts::new()),
            };
            let found = find_culprits(&files, culprit, compile_with);
            assert_eq!(found, (&[culprit][..], culprit));
        }
    }

    #[test]
    fn a_compile_that_fails_without_probes_blames_every_file() {
        let found = find_culprits(&[0, 1], "with probes", |_| Err("without"));
        assert_eq!(found, (&[0, 1][..], "without"));
    }
}

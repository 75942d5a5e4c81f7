//! `--since`: which mutants lie on lines that have been edited.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use similar::{Algorithm, DiffTag, capture_diff_slices};

use super::mutants::MutatedFile;
use crate::engines::resolve::clean_source;
use crate::git::{Commit, Tree};
use crate::patterns::is_sass_file;

/// Drops every other mutant.
pub fn keep_edited(files: &mut [MutatedFile], since: &Commit) -> Result<(), String> {
    let tree = Tree::of(since).map_err(|error| error.to_string())?;
    let paths: Vec<PathBuf> = files.iter().map(|file| PathBuf::from(&file.path)).collect();
    if let Some(gap) = paths.iter().find_map(|path| tree.gap_at(path)) {
        return Err(gap.to_string());
    }
    let text_of = |path: &Path| {
        Ok::<_, String>(
            tree.read(&tree.files, path)
                .map_err(|error| error.to_string())?
                .map(|it| clean_source(String::from_utf8_lossy(&it).into_owned())),
        )
    };
    let is_gone = |path: &PathBuf| !path.exists() && !tree.left_out.contains(path);
    let gone = tree
        .files
        .paths()
        .filter(|path| is_sass_file(path) && is_gone(path));
    let vanished = gone
        .filter_map(|path| text_of(path).transpose())
        .collect::<Result<Vec<_>, _>>()?;
    for (file, path) in files.iter_mut().zip(&paths) {
        let edited = match text_of(path)? {
            Some(old) => edited_lines(&old, &file.source),
            None => edited_lines(
                renamed_from(&vanished, &file.source).unwrap_or_default(),
                &file.source,
            ),
        };
        file.mutants.retain(|mutant| {
            // A block that is removed whole is not changed by an edit inside it.
            let last = if mutant.kind == "include" {
                mutant.start.line
            } else {
                mutant.end.line
            };
            edited.range(mutant.start.line..=last).next().is_some()
        });
    }
    Ok(())
}

/// As for git, a file has been renamed if at least half of it stays.
fn renamed_from<'a>(vanished: &'a [String], text: &str) -> Option<&'a str> {
    let lines: BTreeSet<&str> = text.lines().collect();
    let shared = |old: &str| {
        old.lines()
            .filter(|line| lines.contains(line))
            .map(str::len)
            .sum::<usize>()
    };
    let size = |text: &str| text.lines().map(str::len).sum::<usize>();
    let scored = vanished
        .iter()
        .map(|old| (shared(old) * 100 / size(old).max(size(text)).max(1), old));
    scored
        .filter(|(percent, _)| *percent >= 50)
        .max_by_key(|(percent, _)| *percent)
        .map(|(_, old)| &**old)
}

/// They count from one.
fn edited_lines(old: &str, new: &str) -> BTreeSet<usize> {
    let [old, new] = [old, new].map(|text| text.lines().collect::<Vec<_>>());
    let edits = capture_diff_slices(Algorithm::Myers, &old, &new).into_iter();
    edits
        .filter(|it| it.tag() != DiffTag::Equal)
        .flat_map(|it| it.new_range())
        .map(|line| line + 1)
        .collect()
}

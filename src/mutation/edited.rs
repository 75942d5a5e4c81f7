//! Finds the mutants that lie on lines which have been edited since a commit, for `--mutate --since`.
//!
//! A *mutant* is a small change to a Sass file that the tests should notice. A `Tree` has the files of one git commit.

use std::collections::BTreeSet;
use std::path::Path;

use similar::{Algorithm, DiffTag, capture_diff_slices};

use super::change::MutantKind;
use super::error::MutationError;
use super::mutants::{Mutant, MutatedFile};
use crate::engines::resolve::clean_source;
use crate::git::{Commit, Tree};
use crate::patterns::is_sass_file;

/// A new file counts as an old one that has been renamed if the two share at least this percentage of
/// their text. It is the limit that git uses.
const RENAME_SIMILARITY: usize = 50;

/// Removes from `files` every mutant that does not lie on a line edited since the commit `since`.
pub fn keep_edited(files: &mut [MutatedFile], since: &Commit) -> Result<(), MutationError> {
    let old_tree = Tree::of(since)?;
    // A tree has a gap where a submodule's old commit is in no local clone. A file there has no old text to compare.
    for file in files.iter() {
        if let Some(error) = old_tree.gap_at(Path::new(file.path())) {
            return Err(MutationError::Git(error));
        }
    }
    let deleted_texts = texts_of_deleted_files(&old_tree)?;

    for file in files {
        let committed_text = committed_text(&old_tree, Path::new(file.path()))?;
        // A file that the commit lacks may have been renamed. If not, its old text is empty, so all its lines are new.
        let old_text = match &committed_text {
            Some(text) => text,
            None => text_before_rename(&file.text, &deleted_texts).unwrap_or(""),
        };
        let edited_lines = edited_lines(old_text, &file.text);
        file.mutants
            .retain(|mutant| is_on_any_line(mutant, &edited_lines));
    }
    Ok(())
}

/// Returns the text that the file at `path` has in `tree`, or `None` if the tree has no such file.
/// Like any source that we read, the text has no byte-order mark, and its lines end in LF.
fn committed_text(tree: &Tree, path: &Path) -> Result<Option<String>, MutationError> {
    let Some(bytes) = tree.read(&tree.files, path)? else {
        return Ok(None);
    };
    let text = String::from_utf8_lossy(&bytes).into_owned();
    Ok(Some(clean_source(text)))
}

/// Returns the text of each Sass file that `tree` has, and that has since been deleted or renamed.
fn texts_of_deleted_files(tree: &Tree) -> Result<Vec<String>, MutationError> {
    let mut texts = Vec::new();
    for path in tree.files.paths().filter(|path| is_sass_file(path)) {
        // `left_out` lists the files that a sparse checkout keeps off the disk. Those have not been deleted.
        let is_deleted = !path.exists() && !tree.left_out.contains(path);
        if is_deleted && let Some(text) = committed_text(tree, path)? {
            texts.push(text);
        }
    }
    Ok(texts)
}

/// Guesses which deleted file was renamed to the file that holds `new_text`, and returns that deleted file's text.
/// It picks the most similar text. Returns `None` if no text reaches the percentage `RENAME_SIMILARITY`.
fn text_before_rename<'a>(new_text: &str, deleted_texts: &'a [String]) -> Option<&'a str> {
    let mut best_text = None;
    let mut best_similarity = RENAME_SIMILARITY;
    for old_text in deleted_texts {
        let similarity = similarity_percent(old_text, new_text);
        if similarity >= best_similarity {
            best_text = Some(old_text.as_str());
            best_similarity = similarity;
        }
    }
    best_text
}

/// Returns the bytes in the lines that two texts share, as a percentage of the longer text.
fn similarity_percent(old_text: &str, new_text: &str) -> usize {
    let new_lines: BTreeSet<&str> = new_text.lines().collect();
    let shared_lines = old_text.lines().filter(|line| new_lines.contains(line));
    let shared_size: usize = shared_lines.map(str::len).sum();
    let old_size: usize = old_text.lines().map(str::len).sum();
    let new_size: usize = new_text.lines().map(str::len).sum();
    let longer_size = old_size.max(new_size);
    // Two empty texts must not make us divide by zero.
    shared_size * 100 / longer_size.max(1)
}

/// Returns the numbers, counted from one, of the lines of `new_text` that have been added or changed.
fn edited_lines(old_text: &str, new_text: &str) -> BTreeSet<usize> {
    let old_lines: Vec<&str> = old_text.lines().collect();
    let new_lines: Vec<&str> = new_text.lines().collect();
    capture_diff_slices(Algorithm::Myers, &old_lines, &new_lines)
        .into_iter()
        .filter(|operation| operation.tag() != DiffTag::Equal)
        .flat_map(|operation| operation.new_range())
        .map(|line_index| line_index + 1)
        .collect()
}

/// Returns whether the text that a mutant changes lies, at least in part, on one of `lines`.
fn is_on_any_line(mutant: &Mutant, lines: &BTreeSet<usize>) -> bool {
    // A mutant that removes `@include a { … }` spans the whole block. Only its first line counts here,
    // since editing a line inside the block does not edit the `@include`.
    let last_line = if mutant.change.kind == MutantKind::Include {
        mutant.start.line
    } else {
        mutant.end.line
    };
    let mut lines_in_mutant = lines.range(mutant.start.line..=last_line);
    lines_in_mutant.next().is_some()
}

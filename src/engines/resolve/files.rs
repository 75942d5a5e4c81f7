//! Finds the file that a path in a `@use` or `@import` means, by trying extensions, partials, index
//! files and import-only files. This is "Resolving a `file:` URL" in the Sass spec.
//!
//! Throughout, `from_import` tells whether the rule is an `@import`. Only that rule sees an
//! *import-only* file, such as `a.import.scss`, and it prefers one to `a.scss`.

use std::path::{Path, PathBuf};

use super::Disk;
use super::error::ResolveError;
use crate::patterns::normalize;

/// The result of a search for a file: its path, `None` if there is no such file, or an error.
pub type FileSearch = Result<Option<PathBuf>, ResolveError>;

/// The suffixes to try after a path, in groups. An earlier group wins over a later one, and two
/// files from one group are an error.
const SUFFIXES_FOR_USE: &[&[&str]] = &[&[".sass", ".scss"], &[".css"]];
/// The same for an `@import`.
const SUFFIXES_FOR_IMPORT: &[&[&str]] = &[
    &[".import.sass", ".import.scss"],
    &[".import.css"],
    &[".sass", ".scss"],
    &[".css"],
];

/// Returns whether `path` ends in `.sass`, `.scss` or `.css`.
pub fn has_sass_extension(path: &Path) -> bool {
    let extension = path.extension().and_then(|extension| extension.to_str());
    matches!(extension, Some("sass" | "scss" | "css"))
}

/// Finds the stylesheet that `path` means. For `src/a`, that may be `src/_a.scss` or `src/a/_index.scss`.
///
/// As in Dart Sass, a path that ends in a slash gets its extensions after that slash, and so in
/// effect finds only the folder's index.
pub fn find_file(disk: &dyn Disk, path: &Path, from_import: bool) -> FileSearch {
    let found = if has_sass_extension(path) {
        find_with_given_extension(disk, path, from_import)?
    } else {
        find_file_or_index(disk, path, from_import)?
    };
    Ok(found.map(|file| normalize(&file)))
}

/// Returns whether `path` means at least one stylesheet. An ambiguous path counts too, so that
/// the caller goes on to load it, and the user gets the error about the ambiguity.
pub fn has_candidates(disk: &dyn Disk, path: &Path, from_import: bool) -> bool {
    let finds_nothing = find_file(disk, path, from_import) == Ok(None);
    !finds_nothing
}

/// Finds the stylesheet for a path that has its extension, such as `a.scss`.
fn find_with_given_extension(disk: &dyn Disk, path: &Path, from_import: bool) -> FileSearch {
    if from_import {
        let import_only = existing_file_and_partial(disk, &import_only_path(path));
        if !import_only.is_empty() {
            return at_most_one(import_only);
        }
    }
    at_most_one(existing_file_and_partial(disk, path))
}

/// Finds the stylesheet for a path without an extension: a file of that name, or else the index
/// file in a folder of that name.
fn find_file_or_index(disk: &dyn Disk, path: &Path, from_import: bool) -> FileSearch {
    let file = find_with_any_extension(disk, path, from_import)?;
    if file.is_none() && disk.is_dir(path) {
        return find_with_any_extension(disk, &path.join("index"), from_import);
    }
    Ok(file)
}

/// Tries `path` with each of Sass's extensions, as a plain file and as a partial.
///
/// The extensions come in groups, and the first group with a match decides. So `a.scss` wins over `a.css`, which is
/// in a later group. But `a.scss` beside `a.sass` is ambiguous, since those two are in one group.
fn find_with_any_extension(disk: &dyn Disk, path: &Path, from_import: bool) -> FileSearch {
    let groups = if from_import {
        SUFFIXES_FOR_IMPORT
    } else {
        SUFFIXES_FOR_USE
    };
    for &suffixes in groups {
        let mut candidates = Vec::new();
        for suffix in suffixes {
            let mut with_suffix = path.as_os_str().to_owned();
            with_suffix.push(suffix);
            candidates.extend(existing_file_and_partial(disk, Path::new(&with_suffix)));
        }
        if !candidates.is_empty() {
            return at_most_one(candidates);
        }
    }
    Ok(None)
}

/// Returns the path of the import-only file for `path`: `a.import.scss` for `a.scss`.
pub fn import_only_path(path: &Path) -> PathBuf {
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    path.with_extension(format!("import.{extension}"))
}

/// Looks for a file with and without a leading underscore, and returns the paths that exist.
/// For `a.scss`, it tries the partial `_a.scss` and then `a.scss`.
fn existing_file_and_partial(disk: &dyn Disk, path: &Path) -> Vec<PathBuf> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let partial = path.with_file_name(format!("_{name}"));
    [partial, path.to_owned()]
        .into_iter()
        .filter(|candidate| disk.is_file(candidate))
        .collect()
}

/// Returns the only candidate, or `None` if there is none. Several are an error.
fn at_most_one(mut candidates: Vec<PathBuf>) -> FileSearch {
    if candidates.len() > 1 {
        let paths = candidates.iter().map(|path| normalize(path)).collect();
        return Err(ResolveError::Ambiguous(paths));
    }
    Ok(candidates.pop())
}

/// Joins `relative` to `folder`, and removes `.` and `..`.
/// A closing slash is kept, since it tells Sass that a folder is meant.
pub fn join_keeping_slash(folder: &Path, relative: &Path) -> PathBuf {
    let path = normalize(&folder.join(relative));
    if relative.as_os_str().as_encoded_bytes().ends_with(b"/") {
        // Joining an empty name adds the slash back.
        path.join("")
    } else {
        path
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engines::resolve::{Today, Url};

    /// Writes empty `files` to a new folder, and returns the name of the one that `url` finds there.
    fn found(files: &[&str], url: &str, from_import: bool) -> Result<Option<String>, ResolveError> {
        let folder = tempfile::tempdir().unwrap();
        for file in files {
            let path = folder.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, "").unwrap();
        }
        let wanted = folder.path().join(Url::parse(url).to_path().unwrap());
        let path = find_file(&Today, &wanted, from_import)?;
        Ok(path.map(|path| path.file_name().unwrap().to_string_lossy().into_owned()))
    }

    #[test]
    fn precedence_is_that_of_dart_sass() {
        let files = [
            "_a.scss",
            "_a.import.scss",
            "a.css",
            "a/_index.scss",
            "b c/index.sass",
            "_d.test.scss",
        ];
        for (url, from_import, name) in [
            ("a", false, "_a.scss"),
            ("a", true, "_a.import.scss"),
            ("a.scss", true, "_a.import.scss"),
            ("a.css", false, "a.css"),
            ("missing/../b%20c", false, "index.sass"),
            ("d.test", false, "_d.test.scss"),
            ("a/", false, "_index.scss"),
        ] {
            assert_eq!(
                found(&files, url, from_import),
                Ok(Some(name.to_owned())),
                "{url}"
            );
        }
    }

    #[test]
    fn two_candidates_are_an_error() {
        assert!(
            found(&["a.scss", "_a.sass"], "a", false)
                .unwrap_err()
                .to_string()
                .contains("not clear")
        );
    }
}

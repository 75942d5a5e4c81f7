//! Small functions on the paths of files.

use std::path::{Component, MAIN_SEPARATOR, Path, PathBuf, Prefix};

use fast_glob::glob_match;

/// Whether `path` ends in `.scss` or `.sass`.
pub fn is_sass_file(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension == "scss" || extension == "sass")
}

/// Whether the file is named as a test file, such as `button.test.scss` or `grid.spec.sass`.
pub fn has_test_name(path: &Path) -> bool {
    path.file_name()
        .is_some_and(|name| glob_match("*.{test,spec}.{scss,sass}", name.as_encoded_bytes()))
}

/// Returns `path` as text with forward slashes, also on Windows.
pub fn with_slashes(path: &Path) -> String {
    path.to_string_lossy().replace(MAIN_SEPARATOR, "/")
}

/// Returns `path` with its links resolved. A path that does not exist is returned as it is.
pub fn real_path(path: &Path) -> PathBuf {
    dunce::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

/// Resolves `.` and `..` without following links: `/a/./b/../c` gives `/a/c`.
/// A Windows drive such as `c:` becomes `C:`, as it does in Dart Sass.
pub fn normalize(path: &Path) -> PathBuf {
    let mut normalized = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => {
                normalized.pop();
            }
            // `kind()` gives a drive's letter in upper case, however the path spells it.
            Component::Prefix(prefix) if let Prefix::Disk(capital_letter) = prefix.kind() => {
                normalized.push(format!("{}:", char::from(capital_letter)));
            }
            other => normalized.push(other),
        }
    }
    normalized
}

/// Returns `path` relative to `folder`, with forward slashes: from `/a/b` to `/a/c.scss` it is `../c.scss`. If the two
/// have nothing in common, as on different drives, it is `path` itself.
pub fn relative(folder: &Path, path: &Path) -> String {
    let shared_count = path
        .components()
        .zip(folder.components())
        .take_while(|(of_path, of_folder)| of_path == of_folder)
        .count();
    if shared_count == 0 {
        return with_slashes(path);
    }
    let steps_up = folder
        .components()
        .skip(shared_count)
        .map(|_| Component::ParentDir);
    let steps_down = path.components().skip(shared_count);
    let relative_path: PathBuf = steps_up.chain(steps_down).collect();
    if relative_path.as_os_str().is_empty() {
        ".".to_owned()
    } else {
        with_slashes(&relative_path)
    }
}

//! Finds the files that a package manager's settings name, such as an install script or a plugin.
//! Those are the project's own code, and may change what is installed.
//!
//! Such a file is called a *hook* here. With `"postinstall": "node scripts/patch.js"`, `scripts/patch.js` is one.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::{lock_files, settings};
use crate::git::Checkout;
use crate::patterns::{is_sass_file, normalize};

/// What Node may add to the path of a script.
const SCRIPT_ENDINGS: [&str; 4] = ["", ".js", ".json", "/index.js"];
const SCRIPT_EXTENSIONS: [&str; 7] = ["js", "cjs", "mjs", "ts", "cts", "mts", "sh"];

/// Returns the hooks that `settings` name, as files of the git commit `old_checkout`. If a hook is a script, the files
/// that it names by a relative path count too, and so on.
///
/// Each setting is a text such as `node scripts/patch.js`, whose paths are relative to `folder`.
pub fn hook_files(
    old_checkout: &Checkout,
    folder: &Path,
    settings: &[String],
) -> BTreeSet<PathBuf> {
    let mut pending = Vec::new();
    for setting in settings {
        // Any word with a dot or a slash may be a path.
        let paths = words_in(setting).filter(|word| word.contains(['.', '/']));
        pending.extend(paths.filter_map(|path| committed_file(old_checkout, folder, path)));
    }
    let mut found = BTreeSet::new();
    while let Some(file) = pending.pop() {
        // Stylesheets and a package manager's own files are no hooks, since other checks look at their changes.
        if !found.contains(&file) && !is_judged_elsewhere(&file) {
            pending.extend(files_named_by_script(old_checkout, &file));
            found.insert(file);
        }
    }
    found
}

/// Returns the files that the script `file` names by a relative path, as in `require('./patch')`.
///
/// All files are those of `old_checkout`, a git commit. A `file` that is no script, or cannot be read, names none.
fn files_named_by_script(old_checkout: &Checkout, file: &Path) -> Vec<PathBuf> {
    let extension = file.extension().unwrap_or_default();
    let is_script = SCRIPT_EXTENSIONS.iter().any(|script| extension == *script);
    if !is_script {
        return Vec::new();
    }
    let folder = file.parent().unwrap_or(file);
    let text = old_checkout.text(file).unwrap_or_default();
    words_in(&text)
        .filter(|word| word.starts_with("./") || word.starts_with("../"))
        .filter_map(|path| committed_file(old_checkout, folder, path))
        .collect()
}

/// Splits a text at white space, quotes, brackets and other marks that may stand around a path.
fn words_in(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character: char| {
        character.is_whitespace() || "\"'`()[]{}<>=,;:&|".contains(character)
    })
}

/// Returns the file at `path`, relative to `folder`, if the git commit `old_checkout` has it.
/// As Node does, it tries the path as it is, and then with endings such as `.js` and `/index.js`.
fn committed_file(old_checkout: &Checkout, folder: &Path, path: &str) -> Option<PathBuf> {
    SCRIPT_ENDINGS
        .iter()
        .map(|ending| normalize(&folder.join(format!("{path}{ending}"))))
        .find(|file| old_checkout.files().contains(file))
}

/// Returns whether we have a better way to judge a change in a file: it is a stylesheet, which an install
/// script may compile, or a file of a package manager.
fn is_judged_elsewhere(file: &Path) -> bool {
    let mut manager_files = settings::NAMES.iter().chain(&lock_files::NAMES);
    is_sass_file(file) || manager_files.any(|name| file.ends_with(name))
}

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

/// Returns the files of the commit that `settings` name from `folder`,
/// with those that any script among them names by a relative path, at any depth.
pub fn hook_files(
    old_checkout: &Checkout,
    folder: &Path,
    settings: &[String],
) -> BTreeSet<PathBuf> {
    let mut pending = Vec::new();
    for setting in settings {
        let paths = words_in(setting).filter(|word| word.contains(['.', '/']));
        pending.extend(paths.filter_map(|path| committed_file(old_checkout, folder, path)));
    }
    let mut found = BTreeSet::new();
    while let Some(file) = pending.pop() {
        if !found.contains(&file) && !is_judged_elsewhere(&file) {
            pending.extend(files_named_by_script(old_checkout, &file));
            found.insert(file);
        }
    }
    found
}

/// Returns the files of the commit that a script names as `./…` or `../…`. A file that is no script names none.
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

/// Returns the file of the commit that `path` names from `folder`, also if it lacks an ending such as `.js`.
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

//! Looks through the project for the load path that would find a missing stylesheet.
//!
//! The result is advice in an error message. A stylesheet's *origin* is its absolute path, or else its URL.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use super::Today;
use super::files::find_file;
use super::origin::file_of;
use super::url::Url;
use crate::patterns::Walk;

/// How many folders the search may enter. It must stay quick even if it starts in a home folder.
const MAX_SEARCHED_FOLDERS: usize = 3000;

/// Returns a folder that, as a load path, would let the stylesheet at `origin` load `url`.
/// If several would, it picks the one that shares the most of its path with the stylesheet, and then the shortest.
pub fn load_path_for(url: &str, origin: &str, cwd: &Path) -> Option<PathBuf> {
    let relative = Url::parse(url).to_path()?;
    // A URL such as `../a` is meant to be relative to its stylesheet, so a load path would be the wrong advice.
    if relative.is_absolute() || relative.starts_with("..") {
        return None;
    }
    // A source string has no file, so the search starts from the working directory.
    let stylesheet = file_of(origin).unwrap_or(cwd);
    // An `@import` sees all the files that a `@use` sees, and more.
    let from_import = true;
    let has_the_file = |folder: &PathBuf| {
        // `Today` is the real disk, as opposed to the files of a past commit.
        let search = find_file(&Today, &folder.join(&relative), from_import);
        matches!(search, Ok(Some(_)))
    };
    possible_load_paths(stylesheet, cwd)
        .into_iter()
        .filter(has_the_file)
        .min_by_key(|folder| {
            let nearness = shared_depth(folder, stylesheet);
            (Reverse(nearness), folder.components().count())
        })
}

/// Returns the folders that could serve as a load path for `stylesheet`: those of its project, and each `node_modules`
/// above it. To stay quick in a large project, it enters at most `MAX_SEARCHED_FOLDERS` of the project's folders.
fn possible_load_paths(stylesheet: &Path, cwd: &Path) -> Vec<PathBuf> {
    let mut folders_seen = 0;
    let should_enter = |_folder: &Path| {
        folders_seen += 1;
        folders_seen <= MAX_SEARCHED_FOLDERS
    };
    let walk = Walk::of(project_root(stylesheet, cwd), should_enter);
    let package_folders = stylesheet
        .ancestors()
        .map(|folder| folder.join("node_modules"));
    walk.folders.into_iter().chain(package_folders).collect()
}

/// Returns the root of the project that holds `stylesheet`. That is `cwd` if the stylesheet is inside it.
/// Otherwise it is the nearest folder above the stylesheet that has a `package.json`, or `cwd` if there is none.
fn project_root<'path>(stylesheet: &'path Path, cwd: &'path Path) -> &'path Path {
    if stylesheet.starts_with(cwd) {
        return cwd;
    }
    stylesheet
        .ancestors()
        .find(|folder| folder.join("package.json").is_file())
        .unwrap_or(cwd)
}

/// Returns how many components two paths have in common at their start.
fn shared_depth(one: &Path, other: &Path) -> usize {
    one.components()
        .zip(other.components())
        .take_while(|(left, right)| left == right)
        .count()
}

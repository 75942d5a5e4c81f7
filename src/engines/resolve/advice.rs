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
/// Of several, it is the one nearest to that stylesheet, and then the least deep.
pub fn load_path_for(url: &str, origin: &str, cwd: &Path) -> Option<PathBuf> {
    let relative = Url::parse(url).to_path()?;
    // A URL that starts by climbing is meant to be relative, and any deep enough folder would fit it.
    if relative.is_absolute() || relative.starts_with("..") {
        return None;
    }
    let stylesheet = file_of(origin).unwrap_or(cwd);
    // An `@import` sees all the files that a `@use` sees, and more.
    let from_import = true;
    let has_the_file = |folder: &PathBuf| {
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

/// Returns the folders of the project that holds `stylesheet`, and each `node_modules` above that file.
fn possible_load_paths(stylesheet: &Path, cwd: &Path) -> Vec<PathBuf> {
    let mut folders_seen = 0;
    let walk = Walk::of(project_root(stylesheet, cwd), |_folder| {
        folders_seen += 1;
        folders_seen <= MAX_SEARCHED_FOLDERS
    });
    let package_folders = stylesheet
        .ancestors()
        .map(|folder| folder.join("node_modules"));
    walk.folders.into_iter().chain(package_folders).collect()
}

/// Returns the working directory if `stylesheet` is in it, and else the nearest folder above
/// `stylesheet` that has a `package.json`.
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

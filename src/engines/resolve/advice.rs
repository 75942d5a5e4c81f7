//! Looks through the project for the load path that would find a missing stylesheet.

use std::path::{Path, PathBuf};

use super::Today;
use super::files::find_file;
use super::url::{Url, file_of};
use crate::patterns::Walk;

/// The search must stay quick even if it starts in a home folder.
const MOST_FOLDERS: usize = 3000;

/// Of several, the one nearest to the stylesheet at `origin`.
pub fn load_path_for(url: &str, origin: &str, cwd: &Path) -> Option<PathBuf> {
    // A URL that starts by climbing is meant to be relative, and any deep enough folder would fit it.
    let relative = Url::parse(url)
        .to_path()
        .filter(|path| path.is_relative() && !path.starts_with(".."))?;
    let containing = file_of(origin).unwrap_or(cwd);
    let package = || {
        containing
            .ancestors()
            .find(|folder| folder.join("package.json").is_file())
    };
    let root = if containing.starts_with(cwd) {
        cwd
    } else {
        package().unwrap_or(cwd)
    };
    let mut entered = 0..MOST_FOLDERS;
    let own = Walk::of(root, |_| entered.next().is_some()).folders;
    let installed = containing
        .ancestors()
        .map(|folder| folder.join("node_modules"));
    let finds = |folder: &PathBuf| {
        matches!(
            find_file(&Today, &folder.join(&relative), true),
            Ok(Some(_))
        )
    };
    let distance = |folder: &PathBuf| {
        let shared = folder
            .components()
            .zip(containing.components())
            .take_while(|(one, other)| one == other)
            .count();
        (std::cmp::Reverse(shared), folder.components().count())
    };
    own.into_iter()
        .chain(installed)
        .filter(finds)
        .min_by_key(distance)
}

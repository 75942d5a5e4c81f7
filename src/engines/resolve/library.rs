//! Recognises the URLs that mean our Sass library, which stands in for True, the `sass-true` package.
//!
//! There are two sorts. A *name*, such as `true` or `pkg:sass-true`, means the library before any
//! importer or load path is asked. A *path*, such as `../node_modules/sass-true/sass/true`, means
//! it only if nothing else has that file.

use std::path::{Path, PathBuf};

use super::Today;
use super::files::{has_candidates, join_keeping_slash};
use super::package::installed_packages;
use super::url::Url;
use crate::compile::Library;

/// The names of the npm packages that hold True: the original, and ours.
const PACKAGES: [&str; 2] = ["sass-true", "sass-true-rs"];
/// The library's main file, as a URL relative to its folder.
const MAIN_FILE: &str = "true";
/// The file with True's `error` function and mixin, likewise.
const THROW_FILE: &str = "throw";

/// Returns the file in the library's folder that `url` means, if `url` is one of the library's names.
/// For example, `pkg:sass-true/sass/throw` gives `throw`.
pub fn library_name(url: &str) -> Option<&'static str> {
    match folder_and_stem(url) {
        ("", "true") => Some(MAIN_FILE),
        // The library loads these files of its own on demand.
        ("", "sass-true-rs-failures") => Some("internal/sass-true-rs-failures"),
        ("", "sass-true-rs-literals") => Some("internal/sass-true-rs-literals"),
        ("", "sass-true-rs-pending") => Some("internal/sass-true-rs-pending"),
        ("", "sass-true-rs-report") => Some("internal/sass-true-rs-report"),
        _ => {
            let path = PathIntoPackage::read(url.strip_prefix("pkg:").unwrap_or(url));
            if PACKAGES.contains(&path.package) {
                Some(path.file)
            } else {
                None
            }
        }
    }
}

/// Returns whether `url` is a name of the library's main file, or a path to it.
pub fn is_library(url: &str) -> bool {
    library_name(url) == Some(MAIN_FILE) || library_file_in_path(url) == Some(MAIN_FILE)
}

/// Returns whether `url` leads into True's own `sass` folder, as `~sass-true/sass/data/stats` does.
pub fn is_inside_library(url: &str) -> bool {
    // The package's name may also follow webpack's `~`, or `pkg:`.
    let segments: Vec<&str> = url.split(['/', '~', ':']).collect();
    segments
        .windows(2)
        .any(|pair| matches!(pair, [package, "sass"] if PACKAGES.contains(package)))
}

/// Returns the file that `url` means as a last resort. Returns `None` if there is none, or if one of `load_paths`
/// has the file and so comes first. `from_import` says whether the URL is in an `@import`.
///
/// The original sass-true adds its own `sass` folder as the last load path, and some projects rely on that. So a path
/// into sass-true leads to our library, and a URL such as `../../other-package/a` is tried from the library's folder.
pub fn library_fallback(
    url: &str,
    library: &Library,
    load_paths: &[PathBuf],
    from_import: bool,
) -> Option<PathBuf> {
    let relative = Url::parse(url).to_path()?;
    // `Today` is the real file system, as opposed to the files of an old commit.
    let is_stylesheet = |path: &Path| has_candidates(&Today, path, from_import);
    let fallback = if let Some(file) = library_file_in_path(url) {
        library.folder.join(file)
    } else if relative.starts_with("..") {
        // A URL such as `../../other-package/a` climbs out of the library's folder.
        paths_to_library(library)
            .iter()
            .map(|folder| join_keeping_slash(folder, &relative))
            .find(|path| is_stylesheet(path))?
    } else {
        return None;
    };
    let is_on_load_path = load_paths
        .iter()
        .any(|folder| is_stylesheet(&folder.join(&relative)));
    if is_on_load_path {
        None
    } else {
        Some(fallback)
    }
}

/// Returns the file in the library's folder that `url` means, if `url` is a path into sass-true.
/// That package need not be installed. For example, `../node_modules/sass-true/sass/true` gives `true`.
fn library_file_in_path(url: &str) -> Option<&'static str> {
    // With True's `sass` folder as a load path, `throw` and `config/throw` need no package name.
    let (folder, stem) = folder_and_stem(url);
    if stem == "throw" && matches!(folder, "" | "config") {
        return Some(THROW_FILE);
    }
    let path = PathIntoPackage::read(url);
    // The name is the last segment of the package's folder. webpack's users write a `~` before it.
    let package_name = path.package.rsplit(['/', '~']).next()?;
    if PACKAGES.contains(&package_name) {
        Some(path.file)
    } else {
        None
    }
}

/// Returns every path under which the project can reach our library's folder.
///
/// First come paths such as `node_modules/sass-true/sass`, which may be symbolic links to that folder. The folder's own
/// path comes last. A `..` leads somewhere else from each of them.
fn paths_to_library(library: &Library) -> Vec<PathBuf> {
    // Only the compile of a test file has project folders.
    if library.project_folders.is_empty() {
        return Vec::new();
    }
    let real_folder = library.folder.canonicalize().ok();
    let is_our_library = |folder: &PathBuf| folder.canonicalize().ok() == real_folder;
    let mut paths = Vec::new();
    for project_folder in &library.project_folders {
        for name in PACKAGES {
            let sass_folders =
                installed_packages(project_folder, name).map(|package| package.join("sass"));
            paths.extend(sass_folders.filter(is_our_library));
        }
    }
    paths.push(library.folder.clone());
    paths
}

/// Splits a URL into its folder and its bare file name: `a/b/_c.scss` gives `a/b` and `c`.
fn folder_and_stem(url: &str) -> (&str, &str) {
    let (folder, file) = url.rsplit_once('/').unwrap_or(("", url));
    let stem = file.strip_suffix(".scss").unwrap_or(file);
    (folder, stem.trim_start_matches('_'))
}

/// A URL, read as if it led to a public file of True.
struct PathIntoPackage<'url> {
    /// The start of the URL that would be the package's folder.
    package: &'url str,
    /// The file in our library's folder that the rest stands for.
    file: &'static str,
}

impl<'url> PathIntoPackage<'url> {
    /// Splits a URL into the part that may be True's package, and the file of our library that it would mean.
    ///
    /// `sass-true/sass/throw` gives the package `sass-true` and the file `throw`. A URL that ends in none of True's
    /// files is taken for the package itself, which means its main file. The caller checks the package's name.
    fn read(url: &'url str) -> Self {
        let (folder, stem) = folder_and_stem(url);
        let (package, file) = match stem {
            "true" if let Some(package) = folder.strip_suffix("/sass") => (package, MAIN_FILE),
            "throw" if let Some(package) = folder.strip_suffix("/sass") => (package, THROW_FILE),
            "throw" if let Some(package) = folder.strip_suffix("/sass/config") => {
                (package, THROW_FILE)
            }
            // `sass-true/index` and `sass-true/` also mean the package itself.
            "index" | "" => (folder, MAIN_FILE),
            _ => (url, MAIN_FILE),
        };
        Self { package, file }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_come_first_and_paths_last() {
        assert_eq!(library_name("pkg:sass-true-rs/sass/throw"), Some("throw"));
        assert_eq!(library_name("../node_modules/sass-true/sass/true"), None);
        assert_eq!(
            library_file_in_path("../node_modules/sass-true/sass/_true.scss"),
            Some("true")
        );
        assert_eq!(library_file_in_path("~sass-true"), Some("true"));
    }

    #[test]
    fn similar_names_are_left_alone() {
        for url in [
            "pkg:true",
            "lib/true",
            "my-sass-true",
            "sass-true/other",
            "my-sass-true/sass/true",
        ] {
            assert_eq!(
                (library_name(url), library_file_in_path(url)),
                (None, None),
                "{url}"
            );
        }
    }
}

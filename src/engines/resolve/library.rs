//! The spellings under which our Sass library loads.

use std::path::{Path, PathBuf};

use super::Today;
use super::files::{find_file, joined};
use super::package::installed_packages;
use super::url::Url;
use crate::compile::Library;

const PACKAGES: [&str; 2] = ["sass-true", "sass-true-rs"];

/// The library's file for a URL that means it before any importer is asked.
pub fn library_name(url: &str) -> Option<&'static str> {
    match split(url) {
        ("", "true") => return Some("true"),
        ("", "sass-true-rs-failures") => return Some("internal/sass-true-rs-failures"),
        ("", "sass-true-rs-literals") => return Some("internal/sass-true-rs-literals"),
        ("", "sass-true-rs-pending") => return Some("internal/sass-true-rs-pending"),
        ("", "sass-true-rs-report") => return Some("internal/sass-true-rs-report"),
        _ => {}
    }
    let (package, name) = package_and_file(url.strip_prefix("pkg:").unwrap_or(url));
    PACKAGES.contains(&package).then_some(name)
}

/// Whether `url` is any spelling of the library's main file.
pub fn is_library(url: &str) -> bool {
    library_name(url).or_else(|| name_in_path(url)) == Some("true")
}

/// Whether `url` leads into the folder of True's own Sass.
pub fn is_inside_library(url: &str) -> bool {
    let segments: Vec<&str> = url.split(['/', '~', ':']).collect();
    segments
        .windows(2)
        .any(|pair| PACKAGES.contains(&pair[0]) && pair[1] == "sass")
}

/// What `url` would find through sass-true's own folder, which it makes the last load path. `None`
/// if one of `load_paths` has such a file.
pub fn library_fallback(
    url: &str,
    library: &Library,
    load_paths: &[PathBuf],
    from_import: bool,
) -> Option<PathBuf> {
    let relative = Url::parse(url).to_path()?;
    let exists = |path: &PathBuf| find_file(&Today, path, from_import) != Ok(None);
    let found = match name_in_path(url) {
        Some(name) => library.folder.join(name),
        None if relative.starts_with("..") => {
            climbed_from_library(&relative, library).find(exists)?
        }
        None => return None,
    };
    (!load_paths
        .iter()
        .any(|folder| exists(&folder.join(&relative))))
    .then_some(found)
}

/// The library's file for a path into a sass-true that may no longer be installed.
fn name_in_path(url: &str) -> Option<&'static str> {
    if matches!(split(url), ("" | "config", "throw")) {
        return Some("throw");
    }
    let (path, name) = package_and_file(url);
    PACKAGES
        .contains(&path.rsplit(['/', '~']).next()?)
        .then_some(name)
}

/// Where `relative` leads from each path by which the project has us, be that a link or not.
fn climbed_from_library(relative: &Path, library: &Library) -> impl Iterator<Item = PathBuf> {
    let real = library.folder.canonicalize().ok();
    let starts = &library.project_folders;
    let installed = starts.iter().flat_map(|start| {
        PACKAGES
            .iter()
            .flat_map(|name| installed_packages(start, name))
    });
    let ours = installed
        .map(|package| package.join("sass"))
        .filter(move |folder| folder.canonicalize().ok() == real);
    ours.chain(starts.first().map(|_| library.folder.clone()))
        .map(move |folder| joined(&folder, relative))
}

/// The URL's folder, and its last segment without `_` or `.scss`.
fn split(url: &str) -> (&str, &str) {
    let (folder, file) = url.rsplit_once('/').unwrap_or(("", url));
    (
        folder,
        file.strip_suffix(".scss")
            .unwrap_or(file)
            .trim_start_matches('_'),
    )
}

/// Reads `url` as a path into the package: the path of the package, and the file meant.
fn package_and_file(url: &str) -> (&str, &'static str) {
    let (folder, file) = split(url);
    match (folder.strip_suffix("/sass"), file) {
        (Some(package), "true") => (package, "true"),
        (Some(package), "throw") => (package, "throw"),
        (_, "throw") if let Some(package) = folder.strip_suffix("/sass/config") => {
            (package, "throw")
        }
        (_, "index" | "") => (folder, "true"),
        _ => (url, "true"),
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
            name_in_path("../node_modules/sass-true/sass/_true.scss"),
            Some("true")
        );
        assert_eq!(name_in_path("~sass-true"), Some("true"));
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
                (library_name(url), name_in_path(url)),
                (None, None),
                "{url}"
            );
        }
    }
}

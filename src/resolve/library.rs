//! The spellings under which our Sass library loads.

use std::path::PathBuf;

use super::files::{find_file, url_to_path};

const PACKAGES: [&str; 2] = ["sass-true", "sass-true-rs"];

/// The library's file (`true` or `throw`) for a URL that means it before any importer is asked.
pub fn library_name(url: &str) -> Option<&'static str> {
    if split(url) == ("", "true") {
        return Some("true");
    }
    let (package, name) = package_and_file(url.strip_prefix("pkg:").unwrap_or(url));
    PACKAGES.contains(&package).then_some(name)
}

/// The same for a path into an uninstalled sass-true, unless a load path has such a file.
pub fn library_fallback(url: &str, load_paths: &[PathBuf]) -> Option<&'static str> {
    let name = if split(url) == ("", "throw") {
        "throw"
    } else {
        let (path, name) = package_and_file(url);
        PACKAGES.contains(&path.rsplit(['/', '~']).next()?).then_some(name)?
    };
    let has_it = |directory: &PathBuf| {
        url_to_path(directory, url).is_some_and(|path| find_file(&path, false) != Ok(None))
    };
    (!load_paths.iter().any(has_it)).then_some(name)
}

/// The URL's folder, and its last segment without `_` or `.scss`.
fn split(url: &str) -> (&str, &str) {
    let (folder, file) = url.rsplit_once('/').unwrap_or(("", url));
    (folder, file.strip_suffix(".scss").unwrap_or(file).trim_start_matches('_'))
}

/// Reads `url` as a path into the package: the path of the package, and the file meant.
fn package_and_file(url: &str) -> (&str, &'static str) {
    let (folder, file) = split(url);
    match (folder.strip_suffix("/sass"), file) {
        (Some(package), "true") => (package, "true"),
        (Some(package), "throw") => (package, "throw"),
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
        assert_eq!(library_fallback("../node_modules/sass-true/sass/_true.scss", &[]), Some("true"));
        assert_eq!(library_fallback("~sass-true", &[]), Some("true"));
    }

    #[test]
    fn similar_names_are_left_alone() {
        for url in ["pkg:true", "lib/true", "my-sass-true", "sass-true/other", "my-sass-true/sass/true"] {
            assert_eq!((library_name(url), library_fallback(url, &[])), (None, None), "{url}");
        }
    }
}

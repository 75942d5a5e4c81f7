//! Works out which stylesheet a name in a Sass stack trace stands for.
//!
//! We know a stylesheet by its *origin*: its absolute path, or else its URL. Engines print shorter names:
//! a path from their own working directory, which for sass-embedded is not ours, or the end of a URL.

use std::path::{Component, Path, PathBuf};

use crate::compile::{Request, UNNAMED};
use crate::engines::resolve::file_of;
use crate::engines::route::working_folder;
use crate::patterns::normalize;

/// Returns the origin of the stylesheet that a trace calls `name`, or `name` itself if none fits.
///
/// `loaded` has the origins of the stylesheets that the compile of `request` is known to have loaded.
pub fn origin_named(name: &str, request: &Request, loaded: &[String]) -> String {
    let known: Vec<&String> = loaded.iter().chain([&request.entry.origin]).collect();
    let is_origin_already =
        name == UNNAMED || file_of(name).is_some() || known.iter().any(|origin| *origin == name);
    if is_origin_already {
        return name.to_owned();
    }
    if let Some(origin) = file_for_url(name, request, loaded) {
        return origin;
    }

    let from_engines_folder = normalize(&working_folder(request).join(name));
    let suffix = without_leading_dots(name);
    if let Some(origin) = best_known_origin(&known, &from_engines_folder, &suffix) {
        return origin.clone();
    }
    // A compile that fails may not say which files it has loaded.
    match find_on_disk(from_engines_folder, &suffix, request) {
        Some(file) => file.to_string_lossy().into_owned(),
        None => name.to_owned(),
    }
}

/// Returns only the named parts of a relative path: `../../lib/_a.scss` gives `lib/_a.scss`.
fn without_leading_dots(path: &str) -> PathBuf {
    let components = Path::new(path).components();
    components
        .filter(|component| matches!(component, Component::Normal(_)))
        .collect()
}

/// Returns the one of the `known` origins that is `likeliest_path`, or else the shortest that ends in `suffix`.
fn best_known_origin<'a>(
    known: &[&'a String],
    likeliest_path: &Path,
    suffix: &Path,
) -> Option<&'a String> {
    let origins = || known.iter().copied();
    if let Some(exact) = origins().find(|origin| Path::new(origin) == likeliest_path) {
        return Some(exact);
    }
    origins()
        .filter(|origin| Path::new(origin).ends_with(suffix))
        .min_by_key(|origin| origin.len())
}

/// Returns the first of these that is a file: `likeliest_path`, then `suffix` in the working directory
/// and each folder above it, then `suffix` in each folder above the request's entry.
fn find_on_disk(likeliest_path: PathBuf, suffix: &Path, request: &Request) -> Option<PathBuf> {
    let entry = Path::new(&request.entry.origin);
    let mut candidates = vec![likeliest_path];
    for folder in request.cwd.ancestors().chain(entry.ancestors()) {
        candidates.push(folder.join(suffix));
    }
    candidates
        .into_iter()
        .find(|path| path.is_absolute() && path.is_file())
}

/// Returns the file that a name such as `pkg:_true.scss` stands for, or `None` if `name` is no such URL.
///
/// Dart Sass names a file by the URL that loaded it, with the file's name in place of the last segment.
/// So little more than the file's name is known.
fn file_for_url(name: &str, request: &Request, loaded: &[String]) -> Option<String> {
    let (scheme, url_path) = name.split_once(':')?;
    // A single letter before the colon is a drive on Windows.
    if scheme.len() <= 1 || scheme.contains('/') {
        return None;
    }
    let file_name = url_path.rsplit('/').next()?;
    let library_folder = &request.library.folder;

    if let Some(origin) = likeliest_loaded_file(url_path, file_name, loaded, library_folder) {
        return Some(origin.clone());
    }

    // If no loaded file has that name, it may still be a file of our Sass library.
    let library_file = library_folder.join(file_name);
    if library_file.is_file() {
        return Some(library_file.to_string_lossy().into_owned());
    }
    None
}

/// Returns the `loaded` file called `file_name` that a URL with the path `url_path` most likely means.
///
/// Of several files with that name, one whose path ends with all of `url_path` wins. Next comes one that is
/// installed: in `node_modules`, or in `library_folder`, which holds our Sass library.
fn likeliest_loaded_file<'a>(
    url_path: &str,
    file_name: &str,
    loaded: &'a [String],
    library_folder: &Path,
) -> Option<&'a String> {
    let has_that_name =
        |origin: &&String| file_of(origin).is_some_and(|file| file.ends_with(file_name));
    loaded.iter().filter(has_that_name).max_by_key(|origin| {
        let file = Path::new(origin);
        let has_whole_path = file.ends_with(url_path);
        let is_installed = file.starts_with(library_folder) || origin.contains("node_modules");
        (has_whole_path, is_installed)
    })
}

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
    // `UNNAMED` is the origin of a source string without a URL. `file_of` accepts an absolute path.
    let is_origin_already =
        name == UNNAMED || file_of(name).is_some() || known.iter().any(|origin| *origin == name);
    if is_origin_already {
        return name.to_owned();
    }
    // The name may be a URL, such as `pkg:_true.scss`.
    if let Some(origin) = file_for_url(name, request, loaded) {
        return origin;
    }

    // Otherwise it is a path relative to the engine's working directory.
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

/// Chooses which of the `known` origins a relative name in a trace, such as `../lib/_a.scss`, stands for.
///
/// `likeliest_path` is that name resolved against the engine's working directory, and wins if it is known.
/// Otherwise the shortest origin that ends in `suffix`, here `lib/_a.scss`, is taken.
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

/// Searches the disk for the file that a trace names. `suffix` is that name without any leading `../`, and
/// `likeliest_path` is the name resolved against the engine's working directory. The first of these that exists wins:
///
/// 1. `likeliest_path`.
/// 2. `suffix` in our working directory, or in a folder above it.
/// 3. `suffix` in a folder above the entry, which is the stylesheet that the compile starts from.
fn find_on_disk(likeliest_path: PathBuf, suffix: &Path, request: &Request) -> Option<PathBuf> {
    let entry = Path::new(&request.entry.origin);
    let mut candidates = vec![likeliest_path];
    for folder in request.cwd.ancestors().chain(entry.ancestors()) {
        candidates.push(folder.join(suffix));
    }
    // The entry's origin may be a URL, which gives candidates that are no absolute paths.
    candidates
        .into_iter()
        .find(|path| path.is_absolute() && path.is_file())
}

/// Returns the file that a name such as `pkg:_true.scss` stands for, or `None` if `name` is no such URL.
///
/// Dart Sass makes such a name from the URL that loaded the file, with the file's name as the last segment. So
/// `@use 'pkg:true'` shows as `pkg:_true.scss`. That hides the folder, so we search the `loaded` files by name.
fn file_for_url(name: &str, request: &Request, loaded: &[String]) -> Option<String> {
    let (scheme, url_path) = name.split_once(':')?;
    // It is a path, and no URL, if a Windows drive letter or a slash stands before the colon.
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

/// Guesses which of the `loaded` stylesheets a URL in a trace means. For `pkg:kit/_a.scss`, `url_path` is
/// `kit/_a.scss`, and `file_name` is `_a.scss`. Only a file with that name can be meant.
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

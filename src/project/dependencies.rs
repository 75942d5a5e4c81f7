//! Finds what a stylesheet loads, from its source and without compiling it. A test runner needs that
//! before it runs a test, to know which tests a change concerns.
//!
//! A *load* is a `@use`, a `@forward`, an `@import` or a call of `meta.load-css()`. Its URL is *computed*
//! if it is only known at compile time. A stylesheet's *origin* is its path, or its URL if an importer
//! supplies it. A `Request` holds the entry stylesheet with its load paths and aliases.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::compile::Request;
use crate::engines::resolve::{Resolver, Source, Url, aliased_paths, file_of, is_library};
use crate::engines::route::Caller;
use crate::patterns::{normalize, real_path, with_slashes};
use crate::scan::{Load, loads};

/// What the source of a stylesheet says that it loads.
#[derive(Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Dependencies {
    /// The files that it may load, and each `package.json` that says where a `pkg:` URL leads.
    pub files: Vec<String>,
    /// The stylesheets that it always loads, because top-level rules alone lead to them.
    pub included: Vec<String>,
    /// The paths, without `_` or an extension, at which a new file would be loaded by one of its rules.
    openings: Vec<String>,
    /// The URLs that lead nowhere.
    pub missing: Vec<String>,
    /// Whether it may load files that `files` lacks. That is so if a URL is computed or leads nowhere,
    /// if a stylesheet cannot be read, or if an importer supplies one that is no file.
    #[serde(default)]
    has_unknown_loads: bool,
}

/// How far to follow the loads of a stylesheet.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    /// Only as far as the first file on each path.
    Direct,
    /// Through every file that is loaded.
    Transitive,
}

/// Finds what the entry stylesheet of `request` loads. `depth` says whether to follow the loads of those stylesheets
/// in turn. `caller` runs the user's JavaScript importers.
pub fn find(request: &Request, depth: Depth, caller: &dyn Caller) -> Dependencies {
    let entry = ReachedStylesheet {
        origin: request.entry.origin.clone(),
        is_always_loaded: true,
    };
    let mut search = DependencySearch {
        request,
        caller,
        depth,
        resolver: Resolver::new(request),
        seen: HashSet::new(),
        pending: vec![entry],
        found: Dependencies::default(),
    };
    while let Some(reached) = search.pending.pop() {
        search.follow_loads_of(&reached);
    }
    search.finish()
}

/// A stylesheet that the search has reached. One can be reached twice, if only the second way is certain.
#[derive(Clone, PartialEq, Eq, Hash)]
struct ReachedStylesheet {
    /// The stylesheet's path, or its URL if it is no file.
    origin: String,
    /// Whether top-level rules alone lead to it.
    is_always_loaded: bool,
}

/// The state of one search for dependencies.
struct DependencySearch<'a> {
    request: &'a Request,
    caller: &'a dyn Caller,
    depth: Depth,
    resolver: Resolver,
    seen: HashSet<ReachedStylesheet>,
    /// The stylesheets whose loads are still to be followed.
    pending: Vec<ReachedStylesheet>,
    found: Dependencies,
}

impl DependencySearch<'_> {
    /// Reads a stylesheet that the search has reached, and resolves each of its loads.
    /// `self.found` gets the stylesheet that a load leads to, or else the load's URL as a missing one.
    fn follow_loads_of(&mut self, reached: &ReachedStylesheet) {
        let Some(source) = self.read(&reached.origin) else {
            self.found.has_unknown_loads = true;
            return;
        };
        self.found.has_unknown_loads |= may_compute_a_url(&source.text);

        let folder = folder_of(&reached.origin);
        for load in loads(&source.text, source.syntax) {
            for url in possible_urls(&load, folder, self.request) {
                let target = self.resolve(&url, &load, &reached.origin);
                let searched_paths = paths_searched(&url, folder, target.as_deref(), self.request);
                // An opening is a path at which a new file would change what a URL loads.
                self.found.openings.extend(searched_paths);
                match target {
                    Some(origin) => self.record_loaded(ReachedStylesheet {
                        origin,
                        // A load is sure if it does not stand in a block that may never run.
                        is_always_loaded: reached.is_always_loaded && load.is_sure,
                    }),
                    None => self.found.missing.push(url),
                }
            }
        }
    }

    /// Returns the source of a stylesheet, or `None` if it cannot be read.
    fn read(&self, origin: &str) -> Option<Source> {
        // The resolver may need to ask one of the user's JavaScript importers. A failed call counts as no match.
        let call_importer = &mut |call| self.caller.call_importer(call).unwrap_or_default();
        let entry = &self.request.entry;
        if origin == entry.origin {
            self.resolver.load_entry(entry, call_importer).ok()
        } else {
            self.resolver.load(origin, call_importer).ok()
        }
    }

    /// Returns the path or URL of the stylesheet that `url` means, in a `load` that stands in the
    /// stylesheet `containing`. Returns `None` if it leads nowhere.
    fn resolve(&mut self, url: &str, load: &Load, containing: &str) -> Option<String> {
        // The resolver may need to ask one of the user's JavaScript importers. A failed call counts as no match.
        let call_importer = &mut |call| self.caller.call_importer(call).unwrap_or_default();
        match self
            .resolver
            .resolve(url, containing, load.from_import, call_importer)
        {
            Ok(Some(stylesheet)) => Some(stylesheet.origin),
            Ok(None) | Err(_) => None,
        }
    }

    /// Adds a loaded stylesheet to `self.found`, and queues it in `self.pending` if its own loads are wanted too.
    /// It does nothing for one that has been seen before, or that belongs to our Sass test library.
    fn record_loaded(&mut self, reached: ReachedStylesheet) {
        let file = file_of(&reached.origin);
        let is_our_library =
            file.is_some_and(|file| file.starts_with(&self.request.library.folder));
        if is_our_library || self.seen.contains(&reached) {
            return;
        }
        self.seen.insert(reached.clone());

        let is_file = file.is_some();
        if is_file {
            self.found.files.push(reached.origin.clone());
        } else {
            // An importer has supplied the stylesheet, and we cannot tell which files it has read for that.
            self.found.has_unknown_loads = true;
        }
        // `included` lists the stylesheets that every compile loads, because only top-level rules lead to them.
        if reached.is_always_loaded {
            self.found.included.push(reached.origin.clone());
        }
        // A test runner can only watch files. So even a search for direct loads follows a stylesheet that is no file,
        // to reach the files behind it.
        if self.depth == Depth::Transitive || !is_file {
            self.pending.push(reached);
        }
    }

    /// Ends the search and returns what it has found, with two more kinds of file whose edits matter although no
    /// load names them: the `package.json` behind each `pkg:` URL, and the real file behind each workspace link.
    fn finish(self) -> Dependencies {
        let mut found = self.found;

        // A URL that leads nowhere now may lead to any file by the time of the compile.
        let has_missing_urls = !found.missing.is_empty();
        if has_missing_urls {
            found.has_unknown_loads = true;
        }

        // The resolver has noted each `package.json` that it read. An edit there can send a URL to another file.
        for package_json in &self.resolver.manifests {
            found
                .files
                .push(package_json.to_string_lossy().into_owned());
        }

        // `node_modules/kit/_a.scss` may be a link to `packages/kit/_a.scss`, which is the path that gets edited.
        let workspace_files = real_paths_outside_node_modules(&found.files);
        found.files.extend(workspace_files);
        found
    }
}

/// Returns the real path of each file that is only linked into a `node_modules`. A package of a
/// workspace is loaded through such a link, and edited at its real path.
fn real_paths_outside_node_modules(files: &[String]) -> Vec<String> {
    files
        .iter()
        .filter(|file| file.contains("node_modules"))
        .map(|file| real_path(Path::new(file)).to_string_lossy().into_owned())
        .filter(|real_file| !real_file.contains("node_modules"))
        .collect()
}

/// Returns the folder of a stylesheet, or `None` if the stylesheet is no file.
fn folder_of(origin: &str) -> Option<&Path> {
    file_of(origin)?.parent()
}

/// Returns the URLs that `load` may ask for: its own URL, or for a computed URL, those of all files that could fit.
/// `folder` holds the stylesheet that has the load. With no folder, a computed URL gives nothing.
fn possible_urls(load: &Load, folder: Option<&Path>, request: &Request) -> Vec<String> {
    let Some((plain_start, _)) = load.url.split_once("#{") else {
        return vec![load.url.clone()];
    };
    // For `themes/#{$name}`, any file in `themes/` may be meant.
    match folder {
        Some(folder) => urls_starting_with(plain_start, folder, request),
        None => Vec::new(),
    }
}

/// Returns the URL of each file or folder that a computed URL could mean, given its literal `start`.
///
/// The start of `themes/d#{$rest}` is `themes/d`, which may give `themes/_dark.scss` and `themes/dim`. We look in
/// `own_folder`, which holds the loading stylesheet, on each load path, and through the aliases.
fn urls_starting_with(start: &str, own_folder: &Path, request: &Request) -> Vec<String> {
    let after_last_slash = start.rfind('/').map_or(0, |slash| slash + 1);
    let (url_of_folder, start_of_name) = start.split_at(after_last_slash);
    let start_of_name = start_of_name.trim_start_matches('_');

    let mut folders = vec![own_folder.join(url_of_folder)];
    for load_path in &request.load_paths {
        folders.push(load_path.join(url_of_folder));
    }
    folders.extend(aliased_paths(url_of_folder, &request.aliases));

    let mut urls = Vec::new();
    for folder in folders {
        let Ok(entries) = folder.read_dir() else {
            continue;
        };
        for entry in entries.flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            if name.trim_start_matches('_').starts_with(start_of_name) {
                urls.push(format!("{url_of_folder}{name}"));
            }
        }
    }
    urls
}

/// Returns the paths at which Sass looks for `url`, in order, up to the one at which it finds the file
/// `target`. A new file at one of them would be loaded in place of the target.
///
/// `folder` is that of the stylesheet that has the URL. If `@use 'a'` in `src/` finds `lib/_a.scss` on
/// the load path `lib`, the paths are `src/a` and `lib/a`.
fn paths_searched(
    url: &str,
    folder: Option<&Path>,
    target: Option<&str>,
    request: &Request,
) -> Vec<String> {
    let targets_folder = target.and_then(|target| Path::new(target).parent());
    let mut searched = Vec::new();
    for path in lookup_paths(url, folder, request) {
        let path = normalize(&path);
        searched.push(path.to_string_lossy().into_owned());
        // The target is either a file beside this path, or the index file inside it.
        if let Some(targets_folder) = targets_folder
            && (path.parent() == Some(targets_folder) || path == targets_folder)
        {
            break;
        }
    }
    searched
}

/// Returns every path at which Sass may look for `url`, in order: in the `folder` of the stylesheet
/// that has the URL, through the aliases, and on the load paths. A URL that cannot be a path gives none.
fn lookup_paths(url: &str, folder: Option<&Path>, request: &Request) -> Vec<PathBuf> {
    let Some(relative_path) = Url::parse(url).to_path() else {
        return Vec::new();
    };
    let mut paths = Vec::new();
    if let Some(folder) = folder {
        paths.push(folder.join(&relative_path));
    }
    paths.extend(aliased_paths(url, &request.aliases));
    // The URL of our own Sass test library is not looked for on the load paths.
    if !is_library(url) {
        for load_path in &request.load_paths {
            paths.push(load_path.join(&relative_path));
        }
    }
    paths
}

/// Returns whether some load path would make `url` lead to `file`.
///
/// `ui/button` may mean `/src/ui/_button.scss`, with the load path `/src`.
pub(super) fn url_may_lead_to(url: &str, file: &Path) -> bool {
    let url = module_path(url);
    !url.is_empty() && module_path(&with_slashes(file)).ends_with(&url)
}

/// Reduces a path or URL to a form in which two that mean one module are equal: with a leading slash,
/// and with no `_`, extension or `/index`. Both `ui/_button.scss` and `ui/button/index` give `/ui/button`.
fn module_path(path: &str) -> String {
    let without_extension = path
        .strip_suffix(".scss")
        .or(path.strip_suffix(".sass"))
        .unwrap_or(path);
    let without_underscores = format!("/{without_extension}").replace("/_", "/");
    match without_underscores.strip_suffix("/index") {
        Some(folder) => folder.to_owned(),
        None => without_underscores,
    }
}

/// Returns whether a stylesheet may run `meta.load-css()` on a URL that it does not spell out, as in
/// `meta.load-css($theme)`. It searches the plain text, and says yes when in doubt.
fn may_compute_a_url(text: &str) -> bool {
    // With these, a stylesheet can get hold of `load-css` as a value, without spelling out its name.
    let mixin_getters = ["get-mixin", "get_mixin", "module-mixins", "module_mixins"];
    if mixin_getters.iter().any(|getter| text.contains(getter)) {
        return true;
    }
    for spelling in ["load-css", "load_css"] {
        for (start, _) in text.match_indices(spelling) {
            // A plain call reads `meta.load-css`, `@include load-css`, or `+load-css` in the indented syntax.
            // We follow no other call, such as `my-load-css` after `@forward … as my-*`.
            let has_prefix = !text[..start].ends_with(['.', ' ', '+']);
            let arguments = &text[start + spelling.len()..];
            if has_prefix || !starts_with_plain_url(arguments) {
                return true;
            }
        }
    }
    false
}

/// Returns whether the first of a call's `arguments` is just a quoted string with no interpolation.
/// That is true for `('a', $with: $b)`, and false for `('a' + $b)` and `('a#{$b}')`.
fn starts_with_plain_url(arguments: &str) -> bool {
    let Some(inside) = arguments.strip_prefix('(') else {
        return false;
    };
    let quotes = ['"', '\''];
    let Some(after_quote) = inside.trim_start().strip_prefix(quotes) else {
        return false;
    };
    let Some((url, rest)) = after_quote.split_once(quotes) else {
        return false;
    };
    !url.contains("#{") && rest.trim_start().starts_with([',', ')'])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_url_may_mean_a_file_whose_path_ends_with_its_whole_names() {
        for file in ["/src/ui/_button.scss", "/src/ui/button/_index.sass"] {
            assert!(url_may_lead_to("ui/button", Path::new(file)));
            assert!(!url_may_lead_to("i/button", Path::new(file)));
        }
    }

    #[test]
    fn only_a_plain_string_is_not_a_computed_url() {
        assert!(!may_compute_a_url(
            "@include meta.load-css('a', $with: $b);"
        ));
        for call in ["load-css($a)", "load-css('a' + $b)", "load-css('a#{$b}')"] {
            assert!(may_compute_a_url(&format!("@include meta.{call};")));
        }
    }
}

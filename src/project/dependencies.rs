//! What a stylesheet loads, found without compiling it. A runner needs that before it runs a test.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::compile::{ImporterAnswer, Request, Syntax};
use crate::engines::resolve::{Resolver, Url, aliased_paths, file_of, is_library, read_source};
use crate::engines::route::Caller;
use crate::patterns::{Walk, normalize, real_path, with_slashes};
use crate::scan::{Load, loads};

#[derive(Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Dependencies {
    /// What it may load, and each `package.json` that says where a `pkg:` URL leads.
    pub files: Vec<String>,
    /// What it is sure to load: through top-level rules alone.
    pub included: Vec<String>,
    /// The paths, without `_` or an extension, at which a new file could answer one of its rules.
    openings: Vec<String>,
    /// The URLs that lead nowhere.
    pub missing: Vec<String>,
    /// Whether only a compile can tell all that it loads, because a URL is computed or leads
    /// nowhere, or a stylesheet cannot be read.
    #[serde(default)]
    has_unknown_loads: bool,
}

/// Whether some load path would make `url` lead to `file`.
pub(super) fn may_mean(url: &str, file: &Path) -> bool {
    let bare = |path: &str| {
        let stem = path
            .strip_suffix(".scss")
            .or(path.strip_suffix(".sass"))
            .unwrap_or(path);
        let stem = format!("/{stem}").replace("/_", "/");
        stem.strip_suffix("/index")
            .map_or(stem.clone(), str::to_owned)
    };
    let url = bare(url);
    !url.is_empty() && bare(&with_slashes(file)).ends_with(&url)
}

/// Unless it `is_deep`, the search goes no further than the first file on each path.
pub fn find(request: &Request, is_deep: bool, caller: &dyn Caller) -> Dependencies {
    let mut resolver = Resolver::new(request);
    let call = &mut |call| {
        caller
            .call_importer(call)
            .unwrap_or_else(|_| ImporterAnswer::default())
    };
    let mut found = Dependencies::default();
    let mut seen = HashSet::new();
    let mut pending = vec![(request.entry.origin.clone(), true)];
    while let Some((origin, is_sure)) = pending.pop() {
        let is_entry = origin == request.entry.origin;
        let source = if is_entry {
            resolver.load_entry(&request.entry, call)
        } else {
            resolver.load(&origin, call)
        };
        let Ok(source) = source else {
            found.has_unknown_loads = true;
            continue;
        };
        found.has_unknown_loads |= may_compute_a_url(&source.text);
        let folder = file_of(&origin).and_then(Path::parent);
        for load in loads(&source.text, source.syntax) {
            let urls = match load.url.split_once("#{") {
                None => vec![load.url.clone()],
                Some((start, _)) => folder
                    .map(|it| starting_with(start, it, request))
                    .unwrap_or_default(),
            };
            for url in urls {
                let stylesheet = resolver
                    .resolve(&url, &origin, load.from_import, call)
                    .ok()
                    .flatten();
                let next = stylesheet.map(|it| it.origin);
                found
                    .openings
                    .extend(openings(&url, folder, next.as_deref(), request));
                found.missing.extend(next.is_none().then_some(url));
                let is_sure = is_sure && load.is_sure;
                let Some(next) = next.filter(|next| seen.insert((next.clone(), is_sure))) else {
                    continue;
                };
                let file = file_of(&next);
                if file.is_some_and(|it| it.starts_with(&request.library.folder)) {
                    continue;
                }
                found.has_unknown_loads |= file.is_none();
                found.files.extend(file.map(|_| next.clone()));
                found.included.extend(is_sure.then(|| next.clone()));
                if is_deep || file.is_none() {
                    pending.push((next, is_sure));
                }
            }
        }
    }
    found.has_unknown_loads |= !found.missing.is_empty();
    found.files.extend(
        resolver
            .manifests
            .iter()
            .map(|it| it.to_string_lossy().into_owned()),
    );
    // A workspace's package is edited where its link leads.
    let linked = found.files.iter().filter(|it| it.contains("node_modules"));
    let real = linked.map(|it| real_path(Path::new(it)).to_string_lossy().into_owned());
    found.files.extend(
        real.filter(|it| !it.contains("node_modules"))
            .collect::<Vec<_>>(),
    );
    found
}

/// Returns whether a stylesheet may run `meta.load-css()` on a URL that it does not spell out.
/// It may also get that mixin as a value, and then it need not even spell out the mixin's name.
fn may_compute_a_url(text: &str) -> bool {
    let gets_mixins = ["get-mixin", "get_mixin", "module-mixins", "module_mixins"];
    if gets_mixins.iter().any(|name| text.contains(name)) {
        return true;
    }
    for name in ["load-css", "load_css"] {
        for (start, _) in text.match_indices(name) {
            let has_forwarded_prefix = !text[..start].ends_with(['.', ' ', '+']);
            if has_forwarded_prefix || !starts_with_plain_url(&text[start + name.len()..]) {
                return true;
            }
        }
    }
    false
}

/// Returns whether a list of arguments, in its brackets, starts with a quoted string and nothing else.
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

/// The places where Sass looks for `url`, in order, up to the one where it finds `origin`.
fn openings(
    url: &str,
    folder: Option<&Path>,
    origin: Option<&str>,
    request: &Request,
) -> Vec<String> {
    let Some(relative) = Url::parse(url).to_path() else {
        return Vec::new();
    };
    let load_paths = request.load_paths.iter().filter(|_| !is_library(url));
    let places = (folder.map(|folder| folder.join(&relative)).into_iter())
        .chain(aliased_paths(url, &request.aliases))
        .chain(load_paths.map(|folder| folder.join(&relative)));
    let mut openings = Vec::new();
    for place in places.map(|place| normalize(&place)) {
        openings.push(place.to_string_lossy().into_owned());
        let home = origin.and_then(|origin| Path::new(origin).parent());
        if home.is_some_and(|home| home == place || Some(home) == place.parent()) {
            break;
        }
    }
    openings
}

/// For a URL with interpolation: every URL in the folder that its plain start names.
fn starting_with(start: &str, beside: &Path, request: &Request) -> Vec<String> {
    let (folder, name) = start.split_at(start.rfind('/').map_or(0, |slash| slash + 1));
    let bases = [beside]
        .into_iter()
        .chain(request.load_paths.iter().map(PathBuf::as_path));
    let folders = bases
        .map(|base| base.join(folder))
        .chain(aliased_paths(folder, &request.aliases));
    let entries = folders.flat_map(|folder| folder.read_dir().into_iter().flatten().flatten());
    let names = entries.map(|entry| entry.file_name().to_string_lossy().into_owned());
    names
        .filter(|found| {
            found
                .trim_start_matches('_')
                .starts_with(name.trim_start_matches('_'))
        })
        .map(|found| format!("{folder}{found}"))
        .collect()
}

/// The files under `root` that may load one of `files`, at any remove, by the names in their rules.
/// Only [`find`] can tell if they do.
pub fn possible_loaders(root: &Path, files: &[PathBuf]) -> Vec<PathBuf> {
    let name_of = |path: &str| {
        let mut names = path
            .trim_end_matches(".scss")
            .trim_end_matches(".sass")
            .rsplit(['/', '\\'])
            .map(|it| it.trim_start_matches('_'));
        names
            .find(|it| *it != "index")
            .unwrap_or("index")
            .to_owned()
    };
    let urls_in = |file: &PathBuf| {
        read_source(file)
            .map(|text| loads(&text, Syntax::of_file(file)))
            .unwrap_or_default()
    };
    let mut rest: Vec<_> = Walk::of(root, |_| true)
        .files
        .into_iter()
        .filter(|it| !files.contains(it))
        .map(|it| (urls_in(&it), it))
        .collect();
    let (mut pending, mut loaders) = (files.to_vec(), Vec::new());
    while let Some(file) = pending.pop() {
        let name = name_of(&file.to_string_lossy());
        let may_name_it = |load: &Load| {
            load.url.contains("#{") || [&*name, "index", ".", ".."].contains(&&*name_of(&load.url))
        };
        let found = rest
            .extract_if(.., |(loads, _)| loads.iter().any(may_name_it))
            .map(|it| it.1);
        found.for_each(|it| (loaders.push(it.clone()), pending.push(it)).1);
    }
    loaders.sort();
    loaders
}

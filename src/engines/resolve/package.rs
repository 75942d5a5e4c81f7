//! `pkg:` URLs, by the "Node Package Importer" section of the Sass spec.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;
use serde_json::{Map, Value};

use super::Disk;
use super::files::{Found, find_file, has_sass_extension, import_only_path};
use crate::patterns::normalize;

const CONDITIONS: [&str; 3] = ["sass", "style", "default"];

/// Each `node_modules/<name>` from `start` upwards.
pub fn installed_packages(start: &Path, name: &str) -> impl Iterator<Item = PathBuf> {
    homes_of(start, name).filter(|root| root.is_dir())
}

fn homes_of(start: &Path, name: &str) -> impl Iterator<Item = PathBuf> {
    start
        .ancestors()
        .map(move |folder| folder.join("node_modules").join(name))
}

/// `specifier` is the URL after `pkg:`. The search for `node_modules` starts in `directory`.
pub fn find_in_package(
    disk: &dyn Disk,
    specifier: &str,
    directory: &Path,
    from_import: bool,
    manifests: &mut BTreeSet<PathBuf>,
) -> Found {
    if specifier.starts_with("//") {
        return Err("A pkg: URL must not have a host, port, username or password.".to_owned());
    } else if specifier.starts_with('/') {
        return Err("A pkg: URL's path must not begin with /.".to_owned());
    } else if specifier.is_empty() {
        return Err("A pkg: URL must not have an empty path.".to_owned());
    } else if specifier.contains(['?', '#']) {
        return Err("A pkg: URL must not have a query or fragment.".to_owned());
    }
    let specifier = percent_decode_str(specifier).decode_utf8_lossy();
    let specifier = specifier
        .split('/')
        .filter(|segment| !segment.is_empty())
        .collect::<Vec<_>>()
        .join("/");
    let name_segments = if specifier.starts_with('@') { 2 } else { 1 };
    let (name, subpath) = match specifier.match_indices('/').nth(name_segments - 1) {
        Some((at, _)) => (&specifier[..at], &specifier[at + 1..]),
        None => (&*specifier, ""),
    };
    if name.starts_with('.')
        || name.contains(['\\', '%'])
        || name.split('/').count() != name_segments
    {
        return Ok(None);
    }
    let Some(root) = homes_of(directory, name).find(|root| disk.is_dir(root)) else {
        return Ok(None);
    };
    manifests.insert(root.join("package.json"));
    let manifest = read_manifest(disk, &root, name)?;
    if let Some(path) = exported_file(disk, &root, &manifest["exports"], name, subpath)? {
        return Ok(Some(import_only_twin(disk, path, from_import)));
    }
    if !subpath.is_empty() {
        return find_file(disk, &root.join(subpath), from_import);
    }
    // "Resolving package root values"
    let fields = ["sass", "style"]
        .into_iter()
        .filter_map(|field| manifest[field].as_str());
    match fields
        .map(|file| normalize(&root.join(file)))
        .find(|path| has_sass_extension(path))
    {
        Some(path) => Ok(Some(import_only_twin(disk, path, from_import))),
        None => find_file(disk, &root.join("index"), from_import),
    }
}

fn import_only_twin(disk: &dyn Disk, path: PathBuf, from_import: bool) -> PathBuf {
    let twin = import_only_path(&path);
    if from_import && disk.is_file(&twin) {
        twin
    } else {
        path
    }
}

fn read_manifest(disk: &dyn Disk, root: &Path, name: &str) -> Result<Value, String> {
    let path = root.join("package.json");
    let text = disk.read(&path)?;
    serde_json::from_str(&text).map_err(|error| {
        format!(
            "Failed to parse {} for \"pkg:{name}\": {error}",
            path.display()
        )
    })
}

/// "Resolving package exports": the subpath under each name that a Sass file can have.
fn exported_file(
    disk: &dyn Disk,
    root: &Path,
    exports: &Value,
    name: &str,
    subpath: &str,
) -> Found {
    let shown = if subpath.is_empty() { "root" } else { subpath };
    let mut attempts = vec![if subpath.is_empty() {
        vec![".".to_owned()]
    } else {
        load_names(subpath)
    }];
    if Path::new(subpath).extension().is_none() {
        attempts.push(load_names(
            format!("{subpath}/index").trim_start_matches('/'),
        ));
    }
    for keys in attempts {
        let mut paths: Vec<PathBuf> = Vec::new();
        for key in keys {
            paths.extend(
                resolve_export(disk, root, exports, &key)?.filter(|path| !paths.contains(path)),
            );
        }
        match &paths[..] {
            [] => {}
            [path] if has_sass_extension(path) => return Ok(paths.pop()),
            [path] => {
                return Err(format!(
                    "The export for '{shown}' in '{name}' resolved to '{}', which is not a '.scss', '.sass', or '.css' file.",
                    path.display()
                ));
            }
            _ => {
                let list: String = paths
                    .iter()
                    .map(|path| format!("\n{}", path.display()))
                    .collect();
                return Err(format!(
                    "Unable to determine which of multiple potential resolutions found for {shown} in {name} should be used. \n\nFound:{list}"
                ));
            }
        }
    }
    Ok(None)
}

/// "Export load paths": the subpath with each extension, and as a partial.
fn load_names(subpath: &str) -> Vec<String> {
    let extensions: &[&str] = if has_sass_extension(Path::new(subpath)) {
        &[""]
    } else {
        &["", ".scss", ".sass", ".css"]
    };
    let (folder, file) = subpath.split_at(subpath.rfind('/').map_or(0, |at| at + 1));
    let prefixes: &[&str] = if file.starts_with('_') {
        &[""]
    } else {
        &["", "_"]
    };
    let names = prefixes.iter().flat_map(|prefix| {
        extensions
            .iter()
            .map(move |extension| format!("./{folder}{prefix}{file}{extension}"))
    });
    names.collect()
}

/// Node's `PACKAGE_EXPORTS_RESOLVE`.
fn resolve_export(disk: &dyn Disk, root: &Path, exports: &Value, key: &str) -> Found {
    let is_subpath = |key: &String| key.starts_with('.');
    match exports.as_object().filter(|map| map.keys().any(is_subpath)) {
        Some(map) if !map.keys().all(is_subpath) => Err(format!(
            "`exports` in {} can not have both conditions and paths at the same level.",
            root.join("package.json").display()
        )),
        Some(map) => match map.get(key) {
            Some(target) => resolve_target(disk, root, target, None),
            None => best_pattern(map, key).map_or(Ok(None), |(target, matched)| {
                resolve_target(disk, root, target, Some(matched))
            }),
        },
        None if key == "." => resolve_target(disk, root, exports, None),
        None => Ok(None),
    }
}

/// The most specific `*` pattern that fits `key`, and the text that the `*` stands for.
fn best_pattern<'a>(map: &'a Map<String, Value>, key: &'a str) -> Option<(&'a Value, &'a str)> {
    let fitting = map.iter().filter_map(|(pattern, target)| {
        let (before, after) = pattern.split_once('*')?;
        let matched = key.strip_prefix(before)?.strip_suffix(after)?;
        (!matched.is_empty()).then_some(((before.len(), pattern.len()), target, matched))
    });
    fitting
        .max_by_key(|(rank, ..)| *rank)
        .map(|(_, target, matched)| (target, matched))
}

/// Node's `PACKAGE_TARGET_RESOLVE`.
fn resolve_target(disk: &dyn Disk, root: &Path, target: &Value, matched: Option<&str>) -> Found {
    let choices: Vec<&Value> = match target {
        Value::String(path) if !path.starts_with("./") => {
            return Err(format!(
                "Export '{path}' must be a path relative to the package root at '{}'.",
                root.display()
            ));
        }
        Value::String(path) => {
            let path = normalize(&root.join(path.replace('*', matched.unwrap_or("*"))));
            return Ok((matched.is_none() || disk.is_file(&path)).then_some(path));
        }
        Value::Object(map) => map
            .iter()
            .filter(|(name, _)| CONDITIONS.contains(&name.as_str()))
            .map(|(_, value)| value)
            .collect(),
        Value::Array(items) => items.iter().collect(),
        _ => Vec::new(),
    };
    choices
        .into_iter()
        .find_map(|choice| resolve_target(disk, root, choice, matched).transpose())
        .transpose()
}

//! What a lock file pins of one package. All else in it may change with any other package, and is left out.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::declarations::{self, names};
use crate::patterns::normalize;

pub const NAMES: [&str; 7] = [
    "package-lock.json",
    "npm-shrinkwrap.json",
    "pnpm-lock.yaml",
    "pnpm-workspace.yaml",
    "yarn.lock",
    "bun.lock",
    "bun.lockb",
];
const PINNING_FIELDS: [&str; 8] = [
    "version",
    "resolved",
    "resolution",
    "integrity",
    "checksum",
    "tarball",
    "hash",
    "path",
];

/// Which of a package's copies count.
pub struct Wanted<'a> {
    pub name: &'a str,
    /// Every package that the compile has used.
    pub used: &'a BTreeSet<String>,
    /// Those from which it may have been looked for.
    pub folders: &'a BTreeSet<PathBuf>,
}

/// `None` for a file that we cannot read.
pub fn pins(file: &Path, content: &[u8], wanted: &Wanted) -> Option<BTreeSet<String>> {
    let (text, folder) = (str::from_utf8(content).ok()?, file.parent()?);
    let has_header = |headers: &[&str]| headers.iter().any(|it| text.contains(it));
    match file.file_name()?.to_str()? {
        "package-lock.json" | "npm-shrinkwrap.json" => {
            let lock = declarations::parse(Some(content.to_vec()));
            lock.is_object().then(|| of_npm(&lock, folder, wanted))
        }
        "bun.lock" => has_header(&["\"packages\": {"]).then(|| of_bun(text, wanted.name)),
        "yarn.lock" if !has_header(&["yarn lockfile v1", "__metadata:"]) => None,
        "pnpm-lock.yaml" if !has_header(&["lockfileVersion:"]) => None,
        "bun.lockb" => None,
        _ => Some(of_indented(text, folder, wanted)),
    }
}

fn of_npm(lock: &Value, folder: &Path, Wanted { name, folders, .. }: &Wanted) -> BTreeSet<String> {
    let mut all: Vec<_> = lock["packages"]
        .as_object()
        .into_iter()
        .flatten()
        .map(|(at, it)| (at.clone(), it))
        .collect();
    // Version 1 nests them.
    let mut nested = Vec::from_iter(all.is_empty().then(|| (String::new(), lock)));
    while let Some((outer, package)) = nested.pop() {
        for (name, inner) in package["dependencies"].as_object().into_iter().flatten() {
            all.push((format!("{outer}node_modules/{name}"), inner));
            nested.push((format!("{outer}node_modules/{name}/"), inner));
        }
    }
    let pin = |(place, package): (String, &Value)| {
        let home = place.strip_suffix(name)?.strip_suffix("node_modules/")?;
        // With a hash, it does not count which registry has served it.
        let content = package.get("integrity").unwrap_or(&package["resolved"]);
        folders
            .contains(&normalize(&folder.join(home)))
            .then(|| format!("{place} {} {content}", package["version"]))
    };
    all.into_iter().filter_map(pin).collect()
}

/// Each package has a line: `"a/b": ["b@1.0.0", "", { … }, "sha512-…"],`.
fn of_bun(text: &str, name: &str) -> BTreeSet<String> {
    let pin = |line: &str| {
        let (key, rest) = line.trim().strip_prefix('"')?.split_once("\": [")?;
        let parts = rest.trim_end_matches([']', ',']);
        let (resolution, hash) = (parts.split(", ").next()?, parts.rsplit(", ").next()?);
        (key == name
            || key.ends_with(&format!("/{name}")) && names(resolution.trim_matches('"'), name))
        .then(|| {
            format!(
                "{key} {resolution} {}",
                if hash.ends_with('}') { "" } else { hash }
            )
        })
    };
    text.lines().filter_map(pin).collect()
}

/// pnpm's and Yarn's, which nest by indentation. Yarn 1's is no YAML, so no parser of that would do for all.
fn of_indented(
    text: &str,
    folder: &Path,
    Wanted {
        name,
        used,
        folders,
    }: &Wanted,
) -> BTreeSet<String> {
    let (mut open, mut pins, mut yarn_ranges) = (
        Vec::<(usize, &str)>::new(),
        BTreeSet::new(),
        BTreeSet::new(),
    );
    for line in text
        .lines()
        .filter(|it| !it.trim().is_empty() && !it.starts_with('#'))
    {
        let (indent, line) = (line.len() - line.trim_start().len(), line.trim());
        let (key, value) = (line.strip_suffix(':').map(|key| (key, "")))
            .or_else(|| line.split_once(": ").or_else(|| line.split_once(' ')))
            .unwrap_or((line, ""));
        while open.pop_if(|(outer, _)| *outer >= indent).is_some() {}
        open.push((indent, key.trim_matches(['"', '\''])));
        let keys: Vec<_> = open.iter().map(|(_, key)| *key).collect();
        let named = match keys[..] {
            [.., last] if is_about(last, name) => keys.len() - 1,
            [.., outer, field] if is_about(outer, name) && PINNING_FIELDS.contains(&field) => {
                keys.len() - 2
            }
            _ => continue,
        };
        let is_used = |package: &str| used.iter().any(|it| is_about(package, it));
        let place = match keys[..=named] {
            ["importers", importer, ..]
                if !folders.contains(&normalize(&folder.join(importer))) =>
            {
                continue;
            }
            ["packages" | "snapshots", package, _, ..] if !is_used(package) => continue,
            [package, _, ..] if package.contains('@') && !is_used(package) => continue,
            ["importers", importer, ..] => importer,
            [ranges] => {
                yarn_ranges.insert(ranges);
                ""
            }
            [.., own] => own,
            [] => continue,
        };
        pins.insert(format!(
            "{} {} {}",
            without_peers(place),
            keys[named + 1..].concat(),
            without_peers(value)
        ));
    }
    // Where Yarn has several versions, its ranges say who gets which.
    pins.extend(
        yarn_ranges
            .iter()
            .filter(|_| yarn_ranges.len() > 1)
            .map(|it| (*it).to_owned()),
    );
    pins
}

/// The key may be `a`, `a@1`, `/a@1`, `/a/1`, or several of those.
fn is_about(key: &str, name: &str) -> bool {
    key.split(", ")
        .map(|it| it.trim_start_matches(['"', '/']))
        .any(|it| {
            let has_old_version = || {
                it.strip_prefix(name)?
                    .strip_prefix('/')?
                    .chars()
                    .next()
                    .map(|it| it.is_ascii_digit())
            };
            names(it, name) || has_old_version() == Some(true)
        })
}

/// pnpm puts the versions of a package's peers after its own, and there also the hash of its patch.
fn without_peers(text: &str) -> String {
    let mut parts = text.split('(');
    parts
        .next()
        .into_iter()
        .chain(parts.next().filter(|it| it.starts_with("patch_hash")))
        .collect()
}

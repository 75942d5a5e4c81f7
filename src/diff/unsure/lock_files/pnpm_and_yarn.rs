//! Reads the pins in `pnpm-lock.yaml` and in `yarn.lock`, which both nest their lines by indentation.
//!
//! A *pin* is a line of text for one fact that decides a package's content, such as its version or its hash. A line's
//! *keys* are those of the lines that it is nested under, and then its own. pnpm lists the projects of a workspace
//! under `importers`, and the installed packages under `packages` and `snapshots`.
//!
//! A `query` names the package whose pins are wanted, and says which packages and folders a Sass compile has used.
//! `lock_folder` is the folder that holds the lock file.

use std::collections::BTreeSet;
use std::path::Path;

use super::{PinQuery, Pins};
use crate::diff::unsure::manifest::specifies_package;
use crate::diff::unsure::outline::{OutlineLine, outline};

/// The versions of the lock files of pnpm 7, of pnpm 8, and of pnpm 9 to 12.
const TESTED_PNPM_VERSIONS: [&str; 3] = ["5.4", "6.0", "9.0"];
/// The versions of the lock files of Yarn 3.8, 4.9 and 4.19.
const TESTED_YARN_VERSIONS: [&str; 3] = ["6", "8", "10"];

/// The fields of a package's entry that decide its content.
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

/// Returns what a `pnpm-lock.yaml` pins of a package, or `None` if we cannot read the file.
pub fn pnpm_pins(text: &str, lock_folder: &Path, query: &PinQuery) -> Option<Pins> {
    let is_readable = has_tested_version(text, &["lockfileVersion"], &TESTED_PNPM_VERSIONS);
    is_readable.then(|| pins(text, lock_folder, query))
}

/// Returns what a `yarn.lock` pins of a package, or `None` if we cannot read the file.
pub fn yarn_pins(text: &str, lock_folder: &Path, query: &PinQuery) -> Option<Pins> {
    let is_from_yarn_1 = text.lines().any(|line| line == "# yarn lockfile v1");
    let is_readable = is_from_yarn_1
        || has_tested_version(text, &["__metadata", "version"], &TESTED_YARN_VERSIONS);
    is_readable.then(|| pins(text, lock_folder, query))
}

/// Returns whether the lock file `text` is in one of the `tested` versions of its format, which we know how to read.
///
/// `keys` lead to the line that states the version, as `["lockfileVersion"]` does. If several lines match, all must
/// state a tested version.
fn has_tested_version(text: &str, keys: &[&str], tested: &[&str]) -> bool {
    // `outline` gives each line with its keys and its value.
    let versions: Vec<&str> = outline(text)
        .filter(|line| line.keys == keys)
        .map(|line| line.value.trim_matches(['"', '\'']))
        .collect();
    !versions.is_empty() && versions.iter().all(|version| tested.contains(version))
}

/// A line of a lock file that pins the wanted package.
struct PinLine<'a> {
    /// The keys down to the one that names the package, as in `["packages", "theme@1.0.0"]`.
    keys: &'a [&'a str],
    /// The field of the package's entry, such as `version`. It is empty on the line that names the package.
    field: &'a str,
    value: &'a str,
}

impl<'a> PinLine<'a> {
    /// Reads a line of a lock file that is about the package `name`. Returns `None` for any other line.
    ///
    /// ```yaml
    /// theme@1.0.0:       # This line names the package. Its `field` is empty.
    ///   integrity: 9f1c  # This is a field of the package's entry, and one that decides its content.
    /// ```
    ///
    /// For both kinds of line, the result's `keys` end with the key that names the package.
    fn parse(line: &'a OutlineLine, name: &str) -> Option<Self> {
        let (own_key, outer_keys) = line.keys.split_last()?;
        let (keys, field) = if is_key_of(own_key, name) {
            (&line.keys[..], "")
        } else if PINNING_FIELDS.contains(own_key) && is_key_of(outer_keys.last()?, name) {
            (outer_keys, *own_key)
        } else {
            return None;
        };
        let value = line.value;
        Some(Self { keys, field, value })
    }

    /// Returns whether the compile could have loaded the copy of the package that this line is about.
    /// `self.keys` end with the key that names the package, and those before it say who depends on it.
    fn is_reachable(&self, lock_folder: &Path, query: &PinQuery) -> bool {
        let is_used = |key: &str| query.used_names.iter().any(|name| is_key_of(key, name));
        match self.keys {
            // pnpm: a project of the workspace depends on it. That counts if the compile looked for packages there.
            ["importers", project, ..] => query.may_have_searched_from(lock_folder, project),
            // pnpm: another package depends on it. That counts if the compile has used that package.
            ["packages" | "snapshots", dependant, _, ..] => is_used(dependant),
            // Yarn: the same, but its entries stand at the top level, under keys such as `kit@^1.0.0`.
            [yarn_dependant, _, ..] if yarn_dependant.contains('@') => is_used(yarn_dependant),
            // Any other line, such as the package's own entry, always counts.
            _ => true,
        }
    }

    /// Returns the line as a pin, such as `theme@1.0.0 resolution {integrity: 9f1c}`. That is an owner, which tells
    /// the copies of the package apart, and then the field and the value.
    fn to_pin(&self) -> String {
        let owner = match self.keys {
            // pnpm lists the package as a dependency of this project of the workspace.
            ["importers", project, ..] => project,
            // In any other nested line, the last key names the package.
            [_, .., package_key] => package_key,
            // A single key is one of Yarn's, such as `theme@^1.0.0, theme@^1.2.0`. It is left out, because it
            // changes whenever another package asks for a new range, although the content stays the same.
            _ => "",
        };
        // pnpm appends the versions of peer dependencies, which do not change the package's own content.
        let owner = without_peers(owner);
        format!("{owner} {} {}", self.field, without_peers(self.value))
    }
}

/// Returns the pins that the lock file `text` has for the package `query.name`.
/// A lock file may list several copies of a package, and only those that the compile could have loaded count.
fn pins(text: &str, lock_folder: &Path, query: &PinQuery) -> Pins {
    let mut pins = Pins::new();
    let mut yarn_entry_keys = BTreeSet::new();
    for line in outline(text) {
        let Some(pin_line) = PinLine::parse(&line, query.name) else {
            continue;
        };
        if pin_line.is_reachable(lock_folder, query) {
            pins.insert(pin_line.to_pin());
        }
        // Yarn's entries stand at the top level, so they have a single key, such as `theme@^1.0.0`.
        if let [entry_key] = pin_line.keys {
            yarn_entry_keys.insert(entry_key.to_string());
        }
    }
    // If Yarn has several versions of the package, the ranges in their keys decide who gets which.
    if yarn_entry_keys.len() > 1 {
        pins.extend(yarn_entry_keys);
    }
    pins
}

/// Returns whether a key is about the package `name`. For `theme` the key may be `theme`, `theme@1`,
/// `/theme@1` or `/theme/1`, or several of those with commas between them.
fn is_key_of(key: &str, name: &str) -> bool {
    key.split(", ").any(|item| {
        let specifier = item.trim_start_matches(['"', '/']);
        let after_slash = specifier
            .strip_prefix(name)
            .and_then(|ending| ending.strip_prefix('/'));
        // The form `theme/1`. The digit tells a version from a path such as `theme/dark`.
        let has_version_after_slash = after_slash
            .is_some_and(|ending| ending.starts_with(|first: char| first.is_ascii_digit()));
        // `specifies_package` covers the forms `theme` and `theme@1`.
        specifies_package(specifier, name) || has_version_after_slash
    })
}

/// Drops the versions of peers that pnpm puts after a package's own, and keeps the hash of its patch.
/// So `1.0.0(patch_hash=9f)(sass@1.80.0)` gives `1.0.0(patch_hash=9f)`.
fn without_peers(text: &str) -> String {
    let mut parts = text.split('(');
    // `split` always gives a first part. A patch's hash, if there is one, comes next, and keeps its own `)`.
    let version = parts.next().unwrap_or_default();
    match parts.next() {
        Some(patch) if patch.starts_with("patch_hash") => format!("{version}({patch}"),
        _ => version.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::super::pins_of_theme;

    const PNPM: &str = "lockfileVersion: '9.0'
importers:
  app:
    dependencies:
      theme:
        specifier: ^1
        version: 1.0.0(patch_hash=9f)(sass@1.80.0)
  docs:
    dependencies:
      theme:
        version: 7.0.0
packages:
  theme@1.0.0:
    resolution: {integrity: one}
    engines: {node: '>=20'}
snapshots:
  kit@1.0.0:
    dependencies:
      theme: 2.0.0
  other@1.0.0:
    dependencies:
      theme: 8.0.0
";

    const YARN_1: &str = r#"# yarn lockfile v1
other@1:
  version "5.0.0"
  dependencies:
    theme "^1.1"

theme@^1, theme@^1.1:
  version "1.2.0"
  integrity one
"#;

    #[test]
    fn pnpm_pins_the_copies_of_this_project_and_of_used_packages() {
        let expected = [
            "app  ",
            "app version 1.0.0(patch_hash=9f)",
            "theme  2.0.0",
            "theme@1.0.0  ",
            "theme@1.0.0 resolution {integrity: one}",
        ];
        assert_eq!(pins_of_theme("pnpm-lock.yaml", PNPM).unwrap(), expected);
    }

    #[test]
    fn yarns_ranges_do_not_count_while_it_has_one_version() {
        let pins = pins_of_theme("yarn.lock", YARN_1).unwrap();
        assert_eq!(pins, ["  ", " integrity one", " version \"1.2.0\""]);
    }

    #[test]
    fn yarns_ranges_count_once_it_has_two_versions() {
        let lock = format!("{YARN_1}\ntheme@^2:\n  version \"2.0.0\"\n");
        let pins = pins_of_theme("yarn.lock", &lock).unwrap();
        assert!(pins.contains(&"theme@^1, theme@^1.1".to_owned()));
    }

    #[test]
    fn a_file_with_no_header_is_not_read() {
        assert_eq!(pins_of_theme("yarn.lock", "theme@1:\n  version 1\n"), None);
    }
}

//! Reads what a `package.json` or a `bower.json` says of one package.
//!
//! Either file is a *manifest*, and `self.0` is its parsed JSON. A *range* is a version range, such as `^1.2.0`.

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::Value;

/// The fields of a manifest that list the packages which a project asks for.
const DEPENDENCY_SECTIONS: [&str; 3] = ["dependencies", "devDependencies", "optionalDependencies"];
/// The fields of a manifest in which a key, at any depth, may be the name of a package.
const PACKAGE_SECTIONS: [&str; 10] = [
    "dependencies",
    "devDependencies",
    "optionalDependencies",
    "overrides",
    "resolutions",
    "patchedDependencies",
    "pnpm",
    "catalog",
    "catalogs",
    "workspaces",
];

/// The content of a `package.json` or a `bower.json`. One that is missing or malformed says nothing.
#[derive(PartialEq)]
pub struct PackageManifest(Value);

impl From<Value> for PackageManifest {
    fn from(json: Value) -> Self {
        Self(json)
    }
}

impl PackageManifest {
    /// Parses the content of a manifest, which is `None` if there is no such file.
    pub fn parse(content: Option<&[u8]>) -> Self {
        Self(parse_json(content.unwrap_or_default()))
    }

    /// Reads the `package.json` in a folder from today's disk.
    pub fn in_folder(folder: &Path) -> Self {
        let content = std::fs::read(folder.join("package.json")).ok();
        Self::parse(content.as_deref())
    }

    /// Returns the name of the package that the manifest describes.
    pub fn name(&self) -> Option<&str> {
        self.0["name"].as_str()
    }

    /// Returns the names of the packages that one section lists, such as `dependencies`.
    pub fn names_in(&self, section: &str) -> impl Iterator<Item = &String> + use<'_> {
        entries_of(&self.0[section]).map(|(name, _range)| name)
    }

    /// Returns the names of the packages that a project with this manifest asks for.
    pub fn dependencies(&self) -> impl Iterator<Item = &String> {
        DEPENDENCY_SECTIONS
            .into_iter()
            .flat_map(|section| self.names_in(section))
    }

    /// Returns whether the manifest says anything of a package.
    pub fn declares(&self, name: &str) -> bool {
        !self.declarations_of(name).is_empty()
    }

    /// Returns a text for each range, override and patch that the manifest has for the package `name`.
    ///
    /// For `theme`, the entry `"theme": "^1.0"` gives `^1.0`. A longer key is kept: `"**/theme": "1.2.0"` gives
    /// `**/theme 1.2.0`.
    pub fn declarations_of(&self, name: &str) -> BTreeSet<String> {
        let mut declarations = BTreeSet::new();
        let mut pending: Vec<&Value> = PACKAGE_SECTIONS.iter().map(|key| &self.0[key]).collect();
        while let Some(section) = pending.pop() {
            for (key, value) in entries_of(section) {
                if key == name {
                    declarations.insert(text_of(value));
                } else if selects_package(key, name) {
                    declarations.insert(format!("{key} {}", text_of(value)));
                }
                // Overrides can be nested, so each value is searched too.
                pending.push(value);
            }
        }
        // A range may also stand elsewhere: in a workspace's catalog, or behind an override such as `$kit`.
        declarations.extend(self.ranges_in_named_catalogs(name));
        declarations.extend(self.borrowed_ranges(&declarations));
        // A package manager installs a peer only if nothing else asks for that package.
        if declarations.is_empty()
            && let Some(range) = self.0["peerDependencies"][name].as_str()
        {
            declarations.insert(range.to_owned());
        }
        declarations
    }

    /// Returns a text such as `legacy ^1.0` for each named catalog that has a range for the package `name`.
    ///
    /// A catalog is a table of ranges that the packages of a workspace share. The text includes the catalog's name,
    /// so that we notice if two catalogs swap their ranges.
    fn ranges_in_named_catalogs(&self, name: &str) -> Vec<String> {
        let at_top = entries_of(&self.0["catalogs"]);
        let under_workspaces = entries_of(&self.0["workspaces"]["catalogs"]);
        let mut ranges = Vec::new();
        for (catalog_name, catalog) in at_top.chain(under_workspaces) {
            if let Some(range) = catalog[name].as_str() {
                ranges.push(format!("{catalog_name} {range}"));
            }
        }
        ranges
    }

    /// Returns the ranges that overrides among `declarations` borrow from other dependencies.
    ///
    /// In npm, the override `$kit` means "the range of the dependency `kit`".
    /// If that range is `^2.0`, this returns `$kit ^2.0`.
    fn borrowed_ranges(&self, declarations: &BTreeSet<String>) -> Vec<String> {
        let mut ranges = Vec::new();
        for declaration in declarations {
            let Some((_selector, other_name)) = declaration.split_once('$') else {
                continue;
            };
            for section in DEPENDENCY_SECTIONS {
                if let Some(range) = self.0[section][other_name].as_str() {
                    ranges.push(format!("${other_name} {range}"));
                }
            }
        }
        ranges
    }
}

/// Parses JSON that may start with a byte-order mark. Malformed JSON gives `null`.
pub fn parse_json(content: &[u8]) -> Value {
    let byte_order_mark = "\u{feff}".as_bytes();
    let json = content.strip_prefix(byte_order_mark).unwrap_or(content);
    serde_json::from_slice(json).unwrap_or_default()
}

/// Returns the keys and values of a JSON object. Any other value has none.
pub fn entries_of(value: &Value) -> impl Iterator<Item = (&String, &Value)> {
    value.as_object().into_iter().flatten()
}

/// Returns a JSON string without its quotes, and any other value as JSON.
fn text_of(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}

/// Returns whether `specifier` is a package's name, with or without a version: `theme` or `theme@1`.
pub fn specifies_package(specifier: &str, name: &str) -> bool {
    match specifier.strip_prefix(name) {
        Some(after_name) => after_name.is_empty() || after_name.starts_with('@'),
        None => false,
    }
}

/// Returns whether `key`, the key of an override, is about the package `name`.
///
/// The key may be a chain of packages, of which the last counts. Both pnpm's `kit>theme@1` and Yarn's `**/kit/theme`
/// are about `theme`. So we drop one outer package at a time, until the rest is `name` or nothing is left to drop.
fn selects_package(key: &str, name: &str) -> bool {
    let mut unread = key;
    loop {
        if specifies_package(unread, name) {
            return true;
        }
        // The slash in `@acme/kit` is part of a name, and does not end it.
        let scope_length = match unread.find('/') {
            Some(slash) if unread.starts_with('@') => slash + 1,
            _ => 0,
        };
        match unread[scope_length..].split_once(['/', '>']) {
            Some((_outer_package, inner_packages)) => unread = inner_packages,
            None => return false,
        }
    }
}

/// Returns whether a declared range is the path of a tarball, as in `file:vendor/theme.tgz`.
pub fn is_local_tarball(range: &str) -> bool {
    let endings = [".tgz", ".tar.gz", ".tar"];
    !range.contains("://") && endings.iter().any(|ending| range.ends_with(ending))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn every_mention_of_the_package_and_of_no_other_is_found() {
        let manifest = PackageManifest(json!({
            "devDependencies": { "a": "1", "ab": "2", "@types/a": "3" },
            "peerDependencies": { "a": "4", "p": "5" },
            "overrides": { "b": { "a": "6" } },
            "resolutions": { "**/a": "7", "@s/b/a": "8" },
            "pnpm": { "overrides": { "b>a@1": "9" }, "patchedDependencies": { "a@1": "x.patch" } },
        }));
        let all = ["**/a 7", "1", "6", "@s/b/a 8", "a@1 x.patch", "b>a@1 9"];
        assert_eq!(Vec::from_iter(manifest.declarations_of("a")), all);
        assert_eq!(Vec::from_iter(manifest.declarations_of("p")), ["5"]);
    }

    #[test]
    fn an_override_that_refers_to_a_dependency_has_its_range() {
        let manifest = PackageManifest(
            json!({ "dependencies": { "kit": "2" }, "overrides": { "a": "$kit" } }),
        );
        assert_eq!(
            Vec::from_iter(manifest.declarations_of("a")),
            ["$kit", "$kit 2"]
        );
    }
}

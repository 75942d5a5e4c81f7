//! Reads the pins in npm's `package-lock.json` and `npm-shrinkwrap.json`.
//!
//! A *pin* is a line of text for one fact that decides a package's content, such as its version or its hash.

use std::path::Path;

use serde_json::Value;

use super::{PinQuery, Pins};
use crate::diff::unsure::manifest::{entries_of, parse_json};

/// The values of `lockfileVersion` that we have tested.
const TESTED_VERSIONS: [u64; 3] = [1, 2, 3];

/// One installed copy of a package.
struct LockedCopy<'a> {
    /// Its folder from that of the lock file, as in `app/node_modules/theme`.
    location: String,
    fields: &'a Value,
}

/// Returns a pin with the location, version and hash of each installed copy of the package `query.name`.
/// A copy counts only if the Sass compile could have found it, from one of the folders that it has searched.
///
/// `text` is the lock file, which lies in `lock_folder`. Returns `None` if it is malformed or of an unknown version.
pub fn pins(text: &str, lock_folder: &Path, query: &PinQuery) -> Option<Pins> {
    let lock = parse_json(text.as_bytes());
    let version = lock["lockfileVersion"].as_u64()?;
    if !TESTED_VERSIONS.contains(&version) {
        return None;
    }
    let package_suffix = format!("node_modules/{}", query.name);
    let mut pins = Pins::new();
    for LockedCopy { location, fields } in locked_copies(&lock) {
        // A location is a path such as `packages/app/node_modules/kit`, whose owner is `packages/app/`.
        if let Some(owner_folder) = location.strip_suffix(&package_suffix)
            && query.may_have_searched_from(lock_folder, owner_folder)
        {
            // `integrity` is the hash, which is the same from any registry. Without one, we use the download's URL.
            let content = fields.get("integrity").unwrap_or(&fields["resolved"]);
            pins.insert(format!("{location} {} {content}", fields["version"]));
        }
    }
    Some(pins)
}

/// Returns every copy of every package in a lock file.
/// Since version 2 they are listed flat under `packages`, and version 1 nests them under `dependencies`.
fn locked_copies(lock: &Value) -> Vec<LockedCopy<'_>> {
    let mut copies = Vec::new();
    for (location, fields) in entries_of(&lock["packages"]) {
        let location = location.clone();
        copies.push(LockedCopy { location, fields });
    }
    if copies.is_empty() {
        add_nested_copies(lock, "", &mut copies);
    }
    copies
}

/// Adds the `dependencies` of `owner` to `copies`, and theirs in turn, as version 1 of the lock file nests them.
/// `prefix` is the owner's folder with a slash, such as `node_modules/kit/`. It is empty for the project itself.
fn add_nested_copies<'a>(owner: &'a Value, prefix: &str, copies: &mut Vec<LockedCopy<'a>>) {
    for (name, fields) in entries_of(&owner["dependencies"]) {
        let location = format!("{prefix}node_modules/{name}");
        add_nested_copies(fields, &format!("{location}/"), copies);
        copies.push(LockedCopy { location, fields });
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::super::pins_of_theme;

    #[test]
    fn only_the_copies_that_the_compile_could_reach_count() {
        let lock = json!({ "lockfileVersion": 3, "packages": {
            "node_modules/theme": { "version": "1", "integrity": "one", "resolved": "url" },
            "app/node_modules/theme": { "version": "2", "resolved": "url" },
            "docs/node_modules/theme": { "version": "3" },
            "node_modules/@acme/theme": { "version": "4" },
        }});
        assert_eq!(
            pins_of_theme("package-lock.json", &lock.to_string()).unwrap(),
            [
                r#"app/node_modules/theme "2" "url""#,
                r#"node_modules/theme "1" "one""#
            ]
        );
    }

    #[test]
    fn version_1_nests_its_packages() {
        let lock = json!({ "lockfileVersion": 1, "dependencies": {
            "theme": { "version": "1", "integrity": "one" },
            "other": { "dependencies": { "theme": { "version": "2" } } },
        }});
        assert_eq!(
            pins_of_theme("package-lock.json", &lock.to_string()).unwrap(),
            [r#"node_modules/theme "1" "one""#]
        );
    }

    #[test]
    fn a_file_with_a_merge_conflict_is_not_read() {
        assert_eq!(pins_of_theme("package-lock.json", "<<<<<<< HEAD\n{}"), None);
    }
}

//! Reads the pins in Bun's `bun.lock`. That file is JSON with trailing commas, and has one line for each package.
//!
//! A *pin* is a line of text for one fact that decides a package's content, such as its version or its hash.

use super::Pins;
use crate::diff::unsure::manifest::specifies_package;

/// The lines by which a lock file states a version that we have tested: those of Bun 1.2 and 1.5.
const TESTED_VERSION_LINES: [&str; 2] = [r#""lockfileVersion": 1,"#, r#""lockfileVersion": 2,"#];

/// The parts of a line such as `"kit/theme": ["theme@1.0.0", "", { … }, "sha512-…"],`.
struct PackageLine<'a> {
    /// The package's name, after those of any packages that it is nested in.
    location: &'a str,
    /// Its name with its version or its URL.
    resolution: &'a str,
    /// It is empty for a package that comes from no registry.
    hash: &'a str,
}

impl<'a> PackageLine<'a> {
    /// Splits a package's line into its location, its resolution and its hash. Any other line gives `None`.
    ///
    /// Such a line reads `"kit/theme": ["theme@1.0.0", "", {}, "sha512-…"],`.
    fn parse(line: &'a str) -> Option<Self> {
        let (location, list) = line.trim().strip_prefix('"')?.split_once("\": [")?;
        let items = list.trim_end_matches([']', ',']);
        let first_item = items.split(", ").next()?;
        let last_item = items.rsplit(", ").next()?;
        // With no hash, the list ends with an object of the package's dependencies.
        let hash = if last_item.ends_with('}') {
            ""
        } else {
            last_item
        };
        Some(Self {
            location,
            resolution: first_item.trim_matches('"'),
            hash: hash.trim_matches('"'),
        })
    }

    /// Returns whether the line is for a copy of the package `name`, at the top or nested in another.
    fn is_about(&self, name: &str) -> bool {
        // The location `kit/theme` is a `theme` nested in `kit`, but `@acme/theme` is another package.
        // The resolution, such as `theme@1.0.0`, tells the two apart.
        let is_nested_copy = self.location.ends_with(&format!("/{name}"))
            && specifies_package(self.resolution, name);
        self.location == name || is_nested_copy
    }
}

/// Returns a pin with the location, version and hash of each copy of the package `name` in the lock file `text`.
/// Returns `None` if the file has a format version that we have not tested, or an unexpected layout.
pub fn pins(text: &str, name: &str) -> Option<Pins> {
    let has_line = |wanted: &str| text.lines().any(|line| line.trim() == wanted);
    let has_tested_version = TESTED_VERSION_LINES.into_iter().any(has_line);
    if !has_tested_version || !has_line(r#""packages": {"#) {
        return None;
    }
    let pins = text
        .lines()
        .filter_map(PackageLine::parse)
        .filter(|line| line.is_about(name))
        .map(|line| format!("{} {} {}", line.location, line.resolution, line.hash));
    Some(pins.collect())
}

#[cfg(test)]
mod tests {
    use super::super::pins_of_theme;

    const LOCK: &str = r#"{
  "lockfileVersion": 1,
  "packages": {
    "@acme/theme": ["@acme/theme@3.0.0", "", {}, "sha512-three"],
    "theme": ["theme@1.0.0", "", { "dependencies": { "a": "1", "b": "2" } }, "sha512-one"],
    "kit/theme": ["theme@file:../theme", { "dependencies": { "a": "1", "b": "2" } }],
  }
}"#;

    #[test]
    fn each_copy_is_pinned_without_its_dependencies() {
        assert_eq!(
            pins_of_theme("bun.lock", LOCK).unwrap(),
            [
                "kit/theme theme@file:../theme ",
                "theme theme@1.0.0 sha512-one"
            ]
        );
    }

    #[test]
    fn the_binary_lock_file_is_not_read() {
        assert_eq!(pins_of_theme("bun.lockb", LOCK), None);
    }
}

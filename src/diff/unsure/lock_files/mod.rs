//! Reads what a lock file pins of one package.
//!
//! A *pin* is a line of text for one fact that decides the package's content, such as its version or its hash.
//! Pins are only ever compared with those of another version of the same file. All else in a lock file may
//! change with any other package, and is left out.

mod bun;
mod npm;
mod pnpm_and_yarn;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::patterns::{normalize, relative};

/// The names of the lock files of all package managers that we know.
pub const NAMES: [&str; 9] = [
    "package-lock.json",
    "npm-shrinkwrap.json",
    "pnpm-lock.yaml",
    "yarn.lock",
    "bun.lock",
    "bun.lockb",
    "deno.lock",
    "vlt-lock.json",
    "shrinkwrap.yaml",
];

/// All that one lock file pins of one package.
pub type Pins = BTreeSet<String>;

/// The package whose pins are wanted, and what tells which of its copies a compile may have reached.
pub struct PinQuery<'a> {
    pub name: &'a str,
    /// The names of all packages that the compile has used.
    pub used_names: &'a BTreeSet<String>,
    /// Each folder from which the compile may have looked for a package.
    pub folders: &'a BTreeSet<PathBuf>,
}

impl PinQuery<'_> {
    /// Returns whether the compile may have looked for packages from `relative_folder`, so that the copies installed
    /// there matter. That folder is named as the lock file names it, starting from `lock_folder`, which holds the
    /// lock file.
    ///
    /// In a workspace, a compile in `packages/app` searches from there and from the root, but not from
    /// `packages/docs`.
    fn may_have_searched_from(&self, lock_folder: &Path, relative_folder: &str) -> bool {
        self.folders
            .contains(&normalize(&lock_folder.join(relative_folder)))
    }
}

/// Returns what the lock file at `path` pins of a package, or `None` if we cannot read that file.
/// We read only the versions of each format that we have tested, since a new one may pin in a new way.
pub fn pins(path: &Path, content: &[u8], query: &PinQuery) -> Option<Pins> {
    let text = str::from_utf8(content).ok()?;
    let folder = path.parent()?;
    match path.file_name()?.to_str()? {
        "package-lock.json" | "npm-shrinkwrap.json" => npm::pins(text, folder, query),
        "pnpm-lock.yaml" => pnpm_and_yarn::pnpm_pins(text, folder, query),
        "yarn.lock" => pnpm_and_yarn::yarn_pins(text, folder, query),
        "bun.lock" => bun::pins(text, query.name),
        _ => None,
    }
}

/// Returns whether the lock file at `path` installs a package from `folder`, as `file:../theme` does.
pub fn installs_from_folder(path: &Path, content: &[u8], folder: &Path) -> bool {
    let lock_folder = path.parent().unwrap_or(path);
    let specifier = format!("file:{}", relative(lock_folder, folder));
    String::from_utf8_lossy(content).contains(&specifier)
}

/// Returns the pins of `theme` in a lock file in `/repo`, for a compile in `/repo/app` that also uses `kit`.
#[cfg(test)]
fn pins_of_theme(file_name: &str, text: &str) -> Option<Vec<String>> {
    let query = PinQuery {
        name: "theme",
        used_names: &["theme", "kit"].map(String::from).into(),
        folders: &["/repo", "/repo/app"].map(PathBuf::from).into(),
    };
    let found = pins(&Path::new("/repo").join(file_name), text.as_bytes(), &query)?;
    Some(Vec::from_iter(found))
}

//! Corrects the upper and lower case in a path to what the disk has.
//!
//! On a disk that ignores case, `Theme.scss` and `theme.scss` must be one Sass module. `canonicalize` would
//! correct the case too, but it would also follow links.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::path::{Component, Path, PathBuf};

/// Whether this system's disks are taken to ignore case. Dart Sass decides by the system too.
pub const DISKS_IGNORE_CASE: bool = cfg!(any(windows, target_os = "macos"));

/// The names in one folder, each under its lower-case form.
/// The value is `None` where several names differ only in case, so that none of them is the real one.
type Listing = HashMap<String, Option<OsString>>;

/// The listings of the folders that have been read so far.
#[derive(Default)]
pub struct Listings {
    by_folder: HashMap<PathBuf, Listing>,
}

impl Listings {
    /// Returns `path` with each name spelled as on the disk: `Theme/_A.scss` for `theme/_a.scss`.
    /// A name that the disk lacks stays as it is.
    pub fn in_real_case(&mut self, path: &Path) -> PathBuf {
        let mut real_path = PathBuf::new();
        for component in path.components() {
            if let Component::Normal(name) = component
                && let Some(real_name) = self.real_name(&real_path, name)
            {
                real_path.push(real_name);
            } else {
                real_path.push(component);
            }
        }
        real_path
    }

    /// Returns how `folder` spells `name`, if it has exactly one entry of that name in any case.
    /// The folder is read on first use, and its listing is kept.
    fn real_name(&mut self, folder: &Path, name: &OsStr) -> Option<&OsStr> {
        let listing = self
            .by_folder
            .entry(folder.to_owned())
            .or_insert_with(|| read_listing(folder));
        // The listing holds `None` for a name that several entries share.
        let only_spelling = listing.get(&lower_case(name))?;
        only_spelling.as_deref()
    }
}

/// Maps the lower-case form of each name in `folder` to its real spelling, as `theme.scss` to `Theme.scss`. A folder
/// that cannot be read gives an empty map.
fn read_listing(folder: &Path) -> Listing {
    let mut listing = Listing::new();
    let Ok(entries) = folder.read_dir() else {
        return listing;
    };
    for entry in entries.flatten() {
        let name = entry.file_name();
        // If two names differ only in case, neither is the real one, so their entry becomes `None`.
        listing
            .entry(lower_case(&name))
            .and_modify(|earlier_name| *earlier_name = None)
            .or_insert(Some(name));
    }
    listing
}

/// Returns a file's name in lower case.
fn lower_case(name: &OsStr) -> String {
    name.to_string_lossy().to_lowercase()
}

#[cfg(test)]
mod tests {
    use super::Listings;

    #[test]
    fn two_spellings_of_a_file_become_one() {
        let folder = tempfile::tempdir().unwrap();
        let root = Listings::default().in_real_case(folder.path());
        std::fs::create_dir(root.join("Theme")).unwrap();
        std::fs::write(root.join("Theme/_Größe.scss"), "").unwrap();
        for spelling in ["theme/_größe.scss", "THEME/_GRÖßE.scss"] {
            assert_eq!(
                Listings::default().in_real_case(&root.join(spelling)),
                root.join("Theme/_Größe.scss")
            );
        }
    }
}

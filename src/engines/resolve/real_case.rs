//! Spells a path as its folders list it, so that on a disk that ignores case two spellings are one
//! module. `canonicalize` would do that, but would follow links too.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};

/// As in Dart Sass, it is these systems whose disks are taken to ignore case.
pub const DISKS_IGNORE_CASE: bool = cfg!(any(windows, target_os = "macos"));

/// Each folder's names, under their lower case. A name maps to nothing where the disk has several.
#[derive(Default)]
pub struct Listings(HashMap<PathBuf, HashMap<String, Option<OsString>>>);

impl Listings {
    pub fn in_real_case(&mut self, path: &Path) -> PathBuf {
        let mut real = PathBuf::new();
        for component in path.components() {
            let listed = match component {
                Component::Normal(name) => {
                    let names = self
                        .0
                        .entry(real.clone())
                        .or_insert_with_key(|folder| list(folder));
                    names
                        .get(&name.to_string_lossy().to_lowercase())
                        .and_then(Option::as_deref)
                }
                _ => None,
            };
            real.push(listed.unwrap_or(component.as_os_str()));
        }
        real
    }
}

fn list(folder: &Path) -> HashMap<String, Option<OsString>> {
    let mut names = HashMap::new();
    for name in folder
        .read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.file_name())
    {
        names
            .entry(name.to_string_lossy().to_lowercase())
            .and_modify(|only| *only = None)
            .or_insert(Some(name));
    }
    names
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

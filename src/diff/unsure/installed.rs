//! Tells from a path which installed package a file belongs to.

use std::path::{Path, PathBuf};

/// The name of our own package. Its version decides which built-in engine compiles.
pub const OUR_PACKAGE: &str = "sass-true-rs";

/// The folders into which package managers install packages by their names.
const PACKAGE_HOMES: [&str; 2] = ["node_modules", "bower_components"];

/// A package in `node_modules` or `bower_components`.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct InstalledPackage {
    pub folder: PathBuf,
    /// The name under which it is installed, with any scope, as in `@acme/theme`.
    pub name: String,
}

impl InstalledPackage {
    /// Returns the innermost package that `path` lies in. Only the path is read, and not the disk.
    ///
    /// For `/app/node_modules/@acme/theme/a.scss`, its name is `@acme/theme`, and its folder is the path up to there.
    pub fn holding(path: &Path) -> Option<Self> {
        // A home is a folder such as `node_modules`, into which packages are installed.
        let is_home = |folder: &&Path| PACKAGE_HOMES.iter().any(|home| folder.ends_with(home));
        let home = path.ancestors().find(is_home)?;
        let mut parts = path.strip_prefix(home).ok()?.iter();

        let first_part = parts.next()?;
        let mut folder = home.join(first_part);
        let mut name = first_part.to_string_lossy().into_owned();
        let is_scope = name.starts_with('@');
        if is_scope {
            let second_part = parts.next()?;
            folder.push(second_part);
            name = format!("{name}/{}", second_part.to_string_lossy());
        }
        Some(Self { folder, name })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_innermost_package_is_found_with_its_scope() {
        let file = Path::new("/app/node_modules/kit/node_modules/@acme/theme/src/_ink.scss");
        let package = InstalledPackage::holding(file).unwrap();
        assert_eq!(package.name, "@acme/theme");
        assert_eq!(
            package.folder,
            Path::new("/app/node_modules/kit/node_modules/@acme/theme")
        );
    }

    #[test]
    fn a_scope_and_a_file_of_the_project_are_in_no_package() {
        assert_eq!(
            InstalledPackage::holding(Path::new("/app/node_modules/@acme")),
            None
        );
        assert_eq!(
            InstalledPackage::holding(Path::new("/app/src/_ink.scss")),
            None
        );
    }
}

//! Resolves `pkg:` URLs, by the "Node Package Importer" section of the Sass spec.
//!
//! In `pkg:kit/themes/dark`, `kit` is the package's name and `themes/dark` is the *subpath*. `from_import` says
//! whether the rule is an `@import`, which prefers an *import-only* file such as `a.import.scss` to `a.scss`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;
use serde_json::Value;

use super::Disk;
use super::error::ResolveError;
use super::exports::{Exports, Rules};
use super::files::{FileSearch, find_file, has_sass_extension, import_only_path};
use crate::patterns::normalize;

/// Returns the file that a package exports as `subpath`, as a bundler finds it under the conditions
/// `sass`, `style` and `default`.
///
/// `root` is the package's folder, `exports` is that key's value in its `package.json`, and
/// `subpath` is `.` or starts with `./`. The result is `None` if `exports` does not list the
/// subpath. No extension or partial is tried, and the file need not exist.
pub fn resolve_export(root: &Path, exports: &Value, subpath: &str) -> FileSearch {
    let exports = Exports {
        root,
        value: exports,
        rules: Rules::Bundler,
    };
    exports.resolve(subpath)
}

/// Returns each folder `node_modules/<name>` that exists in `start` or above it, the nearest first.
pub fn installed_packages(start: &Path, name: &str) -> impl Iterator<Item = PathBuf> {
    possible_package_folders(start, name).filter(|folder| folder.is_dir())
}

/// Returns each path at which Node looks for the package `name` from `start`, the nearest first.
fn possible_package_folders(start: &Path, name: &str) -> impl Iterator<Item = PathBuf> {
    start
        .ancestors()
        .map(move |folder| folder.join("node_modules").join(name))
}

/// Finds the stylesheet that a `pkg:` URL means. `specifier` is the URL after `pkg:`.
///
/// The search for `node_modules` starts in `directory`. The path of the package's `package.json`
/// is added to `manifests`, since the result depends on that file even if it turns out to be faulty.
/// Returns `Ok(None)` if the package's name is invalid, or no such package is installed.
pub fn find_in_package(
    disk: &dyn Disk,
    specifier: &str,
    directory: &Path,
    from_import: bool,
    manifests: &mut BTreeSet<PathBuf>,
) -> FileSearch {
    check_specifier(specifier)?;
    let Some(Specifier { name, subpath }) = Specifier::parse(specifier) else {
        return Ok(None);
    };
    let Some(root) = possible_package_folders(directory, &name).find(|folder| disk.is_dir(folder))
    else {
        return Ok(None);
    };
    manifests.insert(root.join("package.json"));
    Package::read(disk, root, name)?.find_stylesheet(&subpath, from_import)
}

/// Refuses the forms of URL that Sass does not allow after `pkg:`.
fn check_specifier(specifier: &str) -> Result<(), ResolveError> {
    if specifier.starts_with("//") {
        Err(ResolveError::PackageUrlHasHost)
    } else if specifier.starts_with('/') {
        Err(ResolveError::PackageUrlIsAbsolute)
    } else if specifier.is_empty() {
        Err(ResolveError::PackageUrlIsEmpty)
    } else if specifier.contains(['?', '#']) {
        Err(ResolveError::PackageUrlHasQuery)
    } else {
        Ok(())
    }
}

/// The two parts of a `pkg:` URL.
struct Specifier {
    /// The package's name, with any scope.
    name: String,
    /// The path inside the package. It is empty for the package's root.
    subpath: String,
}

impl Specifier {
    /// Splits `@scope/kit/themes/dark` into `@scope/kit` and `themes/dark`.
    /// Returns `None` if the text does not start with a valid package name.
    fn parse(specifier: &str) -> Option<Self> {
        let decoded = percent_decode_str(specifier).decode_utf8_lossy();
        let segments: Vec<&str> = decoded
            .split('/')
            .filter(|segment| !segment.is_empty())
            .collect();
        let has_scope = segments.first()?.starts_with('@');
        let segments_in_name = if has_scope { 2 } else { 1 };
        let (name, subpath) = segments.split_at_checked(segments_in_name)?;
        let name = name.join("/");
        // Node does not accept such package names.
        if name.starts_with('.') || name.contains(['\\', '%']) {
            return None;
        }
        Some(Self {
            name,
            subpath: subpath.join("/"),
        })
    }
}

/// An installed package.
struct Package<'disk> {
    disk: &'disk dyn Disk,
    /// The folder that holds its `package.json`.
    root: PathBuf,
    name: String,
    /// The content of its `package.json`.
    manifest: Value,
}

impl<'disk> Package<'disk> {
    /// Reads the `package.json` of the package `name` in the folder `root`.
    fn read(disk: &'disk dyn Disk, root: PathBuf, name: String) -> Result<Self, ResolveError> {
        let manifest_path = root.join("package.json");
        let json = disk.read(&manifest_path)?;
        match serde_json::from_str(&json) {
            Ok(manifest) => Ok(Self {
                disk,
                root,
                name,
                manifest,
            }),
            Err(error) => Err(ResolveError::InvalidManifest {
                manifest: manifest_path,
                package: name,
                reason: error.to_string(),
            }),
        }
    }

    /// Finds the stylesheet at `subpath`, which is empty for the package's root.
    ///
    /// It tries the `exports` of `package.json`, then for the root its `sass` and `style` keys, and last the
    /// subpath as an ordinary path inside the package.
    fn find_stylesheet(&self, subpath: &str, from_import: bool) -> FileSearch {
        let mut declared = self.find_export(subpath)?;
        if declared.is_none() && subpath.is_empty() {
            declared = self.main_stylesheet();
        }
        let Some(declared) = declared else {
            // `package.json` names no file.
            let relative = if subpath.is_empty() { "index" } else { subpath };
            return find_file(self.disk, &self.root.join(relative), from_import);
        };
        let import_only = import_only_path(&declared);
        if from_import && self.disk.is_file(&import_only) {
            return Ok(Some(import_only));
        }
        Ok(Some(declared))
    }

    /// Returns the stylesheet that the `sass` or else the `style` key of `package.json` names.
    /// This is "Resolving package root values" in the spec.
    fn main_stylesheet(&self) -> Option<PathBuf> {
        ["sass", "style"]
            .into_iter()
            .filter_map(|key| self.manifest[key].as_str())
            .map(|file| normalize(&self.root.join(file)))
            .find(|path| has_sass_extension(path))
    }

    /// Returns the stylesheet that the `exports` of `package.json` give for `subpath`, the part of the URL after
    /// the package's name. This is "Resolving package exports" in the spec.
    ///
    /// For `pkg:kit/themes`, it tries keys such as `./themes` and `./_themes.scss`, and then `./themes/index.scss`.
    fn find_export(&self, subpath: &str) -> FileSearch {
        if subpath.is_empty() {
            return self.find_root_export();
        }
        if let Some(file) = self.find_unique_export(&export_keys(subpath), subpath)? {
            return Ok(Some(file));
        }
        let may_be_folder = Path::new(subpath).extension().is_none();
        if may_be_folder {
            let index_keys = export_keys(&format!("{subpath}/index"));
            self.find_unique_export(&index_keys, subpath)
        } else {
            Ok(None)
        }
    }

    /// Returns the stylesheet that `exports` gives for the package itself, as in `pkg:kit`.
    /// It tries the key `.`, and then keys such as `./index.scss`.
    fn find_root_export(&self) -> FileSearch {
        let name_in_errors = "root";
        if let Some(file) = self.find_unique_export(&[".".to_owned()], name_in_errors)? {
            return Ok(Some(file));
        }
        self.find_unique_export(&export_keys("index"), name_in_errors)
    }

    /// Returns the one stylesheet that `exports` gives for any of `keys`.
    /// It is an error if the keys give several files, or a file that is not a stylesheet.
    /// `shown_subpath` is only for the message of that error.
    fn find_unique_export(&self, keys: &[String], shown_subpath: &str) -> FileSearch {
        let files = self.exported_files(keys)?;
        match files.as_slice() {
            [] => Ok(None),
            [file] if has_sass_extension(file) => Ok(Some(file.clone())),
            [file] => Err(ResolveError::ExportNotStylesheet {
                subpath: shown_subpath.to_owned(),
                package: self.name.clone(),
                file: file.clone(),
            }),
            _ => Err(ResolveError::AmbiguousExport {
                subpath: shown_subpath.to_owned(),
                package: self.name.clone(),
                files,
            }),
        }
    }

    /// Returns the distinct files that `exports` gives for `keys`, in the order of the keys.
    fn exported_files(&self, keys: &[String]) -> Result<Vec<PathBuf>, ResolveError> {
        let exports = Exports {
            root: &self.root,
            value: &self.manifest["exports"],
            rules: Rules::DartSass(self.disk),
        };
        let mut files = Vec::new();
        for key in keys {
            if let Some(file) = exports.resolve(key)?
                && !files.contains(&file)
            {
                files.push(file);
            }
        }
        Ok(files)
    }
}

/// Returns the keys under which `exports` may list a subpath: with each extension, and as a partial.
/// For `a/b` those are `./a/b`, `./a/b.scss`, `./a/_b.scss` and so on. This is "Export load paths" in the spec.
pub fn export_keys(subpath: &str) -> Vec<String> {
    let name_start = subpath.rfind('/').map_or(0, |slash| slash + 1);
    let (folder, name) = subpath.split_at(name_start);
    // The empty string keeps the name as it is. An underscore or an extension is tried only if the name has none.
    let prefixes: &[&str] = if name.starts_with('_') {
        &[""]
    } else {
        &["", "_"]
    };
    let extensions: &[&str] = if has_sass_extension(Path::new(subpath)) {
        &[""]
    } else {
        &["", ".scss", ".sass", ".css"]
    };
    let mut keys = Vec::new();
    for prefix in prefixes {
        for extension in extensions {
            keys.push(format!("./{folder}{prefix}{name}{extension}"));
        }
    }
    keys
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_bundler_finds_only_what_exports_lists() {
        let exports = json!({
            ".": { "import": "./index.js", "sass": "./_index.scss", "default": "./index.css" },
            "./themes/*": "./src/themes/*.scss",
            "./themes/private/*": null,
            "./hidden": { "sass": null, "default": "./hidden.scss" },
            "./listed": [{ "node": "./listed.js" }, "./listed.scss"],
        });
        let root = Path::new("kit");
        for (subpath, file) in [
            (".", Some("_index.scss")),
            ("./themes/dark", Some("src/themes/dark.scss")),
            ("./listed", Some("listed.scss")),
            ("./themes/private/a", None),
            ("./hidden", None),
            ("./_index.scss", None),
        ] {
            let expected = file.map(|file| root.join(file));
            assert_eq!(
                resolve_export(root, &exports, subpath),
                Ok(expected),
                "{subpath}"
            );
        }
    }
}

//! Finds the files of a repository that decide which packages a compile gets, and tells from them
//! whether one package has changed. Those files are manifests, lock files, patches and tarballs.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::cause::Evidence;
use super::history::{History, OldAndNew};
use super::lock_files::{self, PinQuery, Pins};
use super::manifest::{Manifest, is_local_tarball};
use super::{OUR_PACKAGE, Used};
use crate::engines::resolve::Disk;
use crate::git::is_installed;

const MANIFEST_NAMES: [&str; 2] = ["package.json", "bower.json"];

/// One manifest of the repository, at the commit and today.
struct ManifestFile {
    path: PathBuf,
    content: OldAndNew<Manifest>,
}

/// One lock file of the repository, at the commit and today. A side that lacks it has `None`.
struct LockFile {
    path: PathBuf,
    content: OldAndNew<Option<Vec<u8>>>,
}

/// The manifests and lock files that apply to one compile.
pub struct PackageRecords<'a> {
    history: &'a History,
    /// The names of all packages that the compile has used.
    used_names: &'a BTreeSet<String>,
    /// Each folder from which the compile may have looked for a package.
    folders: BTreeSet<PathBuf>,
    manifests: Vec<ManifestFile>,
    lock_files: Vec<LockFile>,
}

impl<'a> PackageRecords<'a> {
    /// Reads the manifests and lock files in each folder of the repository that holds a used file.
    pub fn new(history: &'a History, used: &Used, used_names: &'a BTreeSet<String>) -> Self {
        let used_paths = used
            .files
            .iter()
            .chain(&used.packages)
            .chain(&used.read_today);
        let folders: BTreeSet<PathBuf> = used_paths
            .flat_map(|path| path.ancestors().skip(1))
            .map(Path::to_owned)
            .collect();
        let own_folders: Vec<&Path> = folders
            .iter()
            .map(PathBuf::as_path)
            .filter(|folder| is_projects_own(history, folder))
            .collect();
        Self {
            history,
            used_names,
            manifests: read_manifests(history, &own_folders),
            lock_files: read_lock_files(history, &own_folders),
            folders,
        }
    }

    /// Returns what shows that a package has changed since the commit, if anything does.
    pub fn change_of(&self, name: &str) -> Option<Evidence> {
        self.change_in_lock_files(name)
            .or_else(|| self.change_in_manifests(name))
            .or_else(|| self.change_in_patches_or_tarballs(name))
            .or_else(|| self.change_of_dependant(name))
    }

    /// Returns each range, override and patch that today's manifests have for a package.
    pub fn todays_declarations(&self, name: &str) -> Vec<String> {
        let manifests = self.manifests.iter().map(|file| &file.content.new);
        manifests
            .flat_map(|manifest| manifest.declarations_of(name))
            .collect()
    }

    /// Returns whether a lock file of the commit pins a package.
    pub fn was_locked(&self, name: &str) -> bool {
        self.lock_files.iter().any(|file| {
            let old_pins = self.pins_in(file, name).old;
            old_pins.is_some_and(|pins| !pins.is_empty())
        })
    }

    /// Returns whether a lock file of the commit installs a package from `folder`, as `file:../theme` does.
    pub fn was_locked_to_folder(&self, folder: &Path) -> bool {
        self.lock_files.iter().any(|file| match &file.content.old {
            Some(content) => lock_files::installs_from_folder(&file.path, content, folder),
            None => false,
        })
    }

    /// Returns what each version of a lock file pins of a package, or `None` for a version that we cannot read.
    fn pins_in(&self, file: &LockFile, name: &str) -> OldAndNew<Option<Pins>> {
        let query = PinQuery {
            name,
            used_names: self.used_names,
            folders: &self.folders,
        };
        file.content.map(|content| match content {
            Some(content) => lock_files::pins(&file.path, content, &query),
            None => Some(Pins::new()),
        })
    }

    /// Returns the first lock file that pins a package in another way than it did, or that may.
    fn change_in_lock_files(&self, name: &str) -> Option<Evidence> {
        for file in self.lock_files.iter().filter(|file| file.content.differ()) {
            let file_name = self.history.name_of(&file.path);
            let OldAndNew {
                old: Some(old),
                new: Some(new),
            } = self.pins_in(file, name)
            else {
                return Some(Evidence::UnreadableFile(file_name));
            };
            if is_change(name, &OldAndNew { old, new }) {
                return Some(Evidence::File(file_name));
            }
        }
        None
    }

    /// Returns the first manifest that declares a package in another way than it did.
    pub fn change_in_manifests(&self, name: &str) -> Option<Evidence> {
        self.manifest_that_changes(name).map(Evidence::File)
    }

    /// Returns the name of the first manifest that declares a package in another way than it did.
    fn manifest_that_changes(&self, name: &str) -> Option<String> {
        let changed = self.manifests.iter().find(|file| {
            let declarations = file.content.map(|manifest| manifest.declarations_of(name));
            is_change(name, &declarations)
        })?;
        Some(self.history.name_of(&changed.path))
    }

    /// Returns the first changed patch or tarball of a package. Those can change with no trace in any other file.
    fn change_in_patches_or_tarballs(&self, name: &str) -> Option<Evidence> {
        let history = self.history;
        for patch in history.past.tree.patches() {
            if history.has_changed(patch) && self.is_patch_of(patch, name) {
                return Some(Evidence::File(history.name_of(patch)));
            }
        }
        for manifest in &self.manifests {
            let ranges = manifest.content.new.declarations_of(name);
            for range in ranges.iter().filter(|range| is_local_tarball(range)) {
                let tarball = manifest
                    .path
                    .with_file_name(range.trim_start_matches("file:"));
                if history.has_changed(&tarball) {
                    return Some(Evidence::File(history.name_of(&tarball)));
                }
            }
        }
        None
    }

    /// Returns whether a patch file is for a package: by its name, by the paths in it, or by a manifest.
    fn is_patch_of(&self, patch: &Path, name: &str) -> bool {
        let file_name = patch.file_name().unwrap_or_default().to_string_lossy();
        let package_path = format!("node_modules/{name}/");
        let texts = self
            .history
            .on_both(|checkout| checkout.text(patch).unwrap_or_default());
        let declarations = self.todays_declarations(name);
        is_named_after_package(&file_name, name)
            || texts.old.contains(&package_path)
            || texts.new.contains(&package_path)
            || declarations
                .iter()
                .any(|declaration| declaration.contains(&*file_name))
    }

    /// Returns a changed dependency of the project that brings this package with it.
    /// That counts only if no lock file pins the package, and the project does not declare it.
    fn change_of_dependant(&self, name: &str) -> Option<Evidence> {
        if !self.lock_files.is_empty() || !self.todays_declarations(name).is_empty() {
            return None;
        }
        for manifest in self.manifests.iter().map(|file| &file.content.new) {
            let dependencies = manifest.names_in("dependencies");
            for dependant in dependencies.chain(manifest.names_in("devDependencies")) {
                if let Some(file) = self.manifest_that_changes(dependant)
                    && self.depends_on(dependant, name)
                {
                    let dependant = dependant.clone();
                    return Some(Evidence::Dependant { file, dependant });
                }
            }
        }
        None
    }

    /// Returns whether the installed package `dependant` lists `name` among its dependencies.
    fn depends_on(&self, dependant: &str, name: &str) -> bool {
        self.folders.iter().any(|folder| {
            let manifest = Manifest::in_folder(&folder.join("node_modules").join(dependant));
            manifest
                .names_in("dependencies")
                .any(|dependency| dependency == name)
        })
    }
}

/// Returns whether a folder lies in the repository, and in no installed package.
fn is_projects_own(history: &History, folder: &Path) -> bool {
    let from_top = folder.strip_prefix(&history.past.top);
    from_top.is_ok_and(|from_top| !is_installed(from_top))
}

/// Reads both versions of the manifests in `folders`.
fn read_manifests(history: &History, folders: &[&Path]) -> Vec<ManifestFile> {
    let mut manifests = Vec::new();
    for path in files_named(folders, &MANIFEST_NAMES) {
        let content = history
            .contents(&path)
            .map(|content| Manifest::parse(content.as_deref()));
        manifests.push(ManifestFile { path, content });
    }
    manifests
}

/// Reads both versions of each lock file that the commit has in `folders`.
fn read_lock_files(history: &History, folders: &[&Path]) -> Vec<LockFile> {
    let mut paths = files_named(folders, &lock_files::NAMES);
    paths.retain(|path| history.past.is_file(path));
    if paths.is_empty() {
        // Rush keeps pnpm's lock file in a folder that holds no package.
        let is_rush_lock_file = |path: &&PathBuf| {
            path.ends_with("pnpm-lock.yaml") && !path.with_file_name("package.json").exists()
        };
        paths.extend(
            history
                .past
                .files()
                .paths()
                .filter(is_rush_lock_file)
                .cloned(),
        );
    }
    let read = |path: PathBuf| LockFile {
        content: history.contents(&path),
        path,
    };
    paths.into_iter().map(read).collect()
}

/// Returns the path of each of `names` in each of `folders`, whether or not there is such a file.
fn files_named(folders: &[&Path], names: &[&str]) -> Vec<PathBuf> {
    let mut paths = Vec::new();
    for folder in folders {
        paths.extend(names.iter().map(|name| folder.join(name)));
    }
    paths
}

/// Returns whether a patch's file name starts with a package's name, as the tools that write patches spell it:
/// `@acme+theme+1.0.0.patch`, `@acme__theme@1.0.0.patch` or `@acme-theme-npm-1.0.0-9f1c.patch`.
fn is_named_after_package(file_name: &str, name: &str) -> bool {
    let spellings_of_slash = ["+", "__", "%2F", "-"];
    spellings_of_slash.iter().any(|slash| {
        let Some(rest) = file_name.strip_prefix(&name.replace('/', slash)) else {
            return false;
        };
        rest.starts_with(['+', '@', '.']) || rest.starts_with("-npm-")
    })
}

/// Returns whether what a file says of a package has changed in a way that counts.
/// Adding our own package does not, since no other version of it compiled the old side.
fn is_change(name: &str, statements: &OldAndNew<BTreeSet<String>>) -> bool {
    let adds_our_package = name == OUR_PACKAGE && statements.old.is_empty();
    statements.differ() && !adds_our_package
}

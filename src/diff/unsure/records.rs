//! Tells from a repository's manifests, lock files, patches and tarballs whether a package has changed.
//!
//! Git has no old `node_modules`, so the old side of a comparison borrows today's packages. These files, the
//! *records*, show whether the old commit would have installed other packages. Each record is read in two versions:
//! `old`, from that commit, and `new`, from today.
//!
//! A *pin* is one fact in a lock file that decides a package's content, such as its version. A *settings file* is a
//! manifest such as `package.json`, or a package manager's configuration. Its `packages()` are what it says of
//! single packages. `Evidence` names the file that shows a change.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::cause::Evidence;
use super::dependants::Dependants;
use super::history::{BothVersions, History};
use super::hooks::hook_files;
use super::lock_files::{self, PinQuery, Pins};
use super::manifest::is_local_tarball;
use super::record_files::{LockFile, SettingsFile, read_lock_files, read_settings_files};
use super::{OUR_PACKAGE, Used};
use crate::git::is_installed;

/// The settings and the lock files that apply to one compile.
pub struct PackageRecords<'a> {
    history: &'a History,
    /// The names of all packages that the compile has used.
    used_names: &'a BTreeSet<String>,
    /// Each folder from which the compile may have looked for a package.
    folders: BTreeSet<PathBuf>,
    settings_files: Vec<SettingsFile>,
    lock_files: Vec<LockFile>,
    /// It takes the manifest of every installed package to know these, so they are read only if needed.
    dependants: OnceCell<Dependants>,
}

impl<'a> PackageRecords<'a> {
    /// Reads the settings files and the lock files that apply to one compile, from the old commit and from today.
    ///
    /// `used` has the paths of the files and packages that the compile has read, and `used_names` has the names of
    /// those packages. The records are looked for in every folder above those paths.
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
        // Folders outside the repository, or inside `node_modules`, hold no records of the project.
        let own_folders: Vec<&Path> = folders
            .iter()
            .map(PathBuf::as_path)
            .filter(|folder| is_projects_own(history, folder))
            .collect();
        Self {
            history,
            used_names,
            settings_files: read_settings_files(history, &own_folders),
            dependants: OnceCell::new(),
            lock_files: read_lock_files(history, &own_folders),
            folders,
        }
    }

    /// Returns the first evidence that the package `name` has changed since the old commit, if there is any.
    pub fn change_of(&self, name: &str) -> Option<Evidence> {
        self.change_in_lock_files(name)
            .or_else(|| self.change_in_manifests(name))
            .or_else(|| self.change_in_patches_or_tarballs(name))
            .or_else(|| self.change_of_dependant(name))
    }

    /// Returns the changed files that may affect any package, because we cannot tell which ones they affect.
    /// Those are lock files that we cannot parse, settings files whose general settings differ, and install scripts.
    pub fn unreadable_changes(&self) -> BTreeSet<PathBuf> {
        let mut changed = BTreeSet::new();
        for file in &self.lock_files {
            if file.content.differ() && !self.can_read(file) {
                changed.insert(file.path.clone());
            }
        }
        for file in &self.settings_files {
            // These are the settings that are not about one particular package.
            let other_settings = file.content.map(|settings| &settings.other_settings);
            if other_settings.differ() {
                changed.insert(file.path.clone());
            }
            // A setting may name a script that an install runs. An edit of that script can change any package too.
            let hooks = hook_files(
                &self.history.old_checkout,
                file.folder(),
                other_settings.old,
            );
            changed.extend(
                hooks
                    .into_iter()
                    .filter(|hook| self.history.has_changed(hook)),
            );
        }
        changed
    }

    /// Returns whether we can read both versions of a lock file.
    fn can_read(&self, file: &LockFile) -> bool {
        // Asking for any package's pins parses the file, and gives `None` if that fails. Our own name serves.
        let pins = self.pins_in(file, OUR_PACKAGE);
        pins.old.is_some() && pins.new.is_some()
    }

    /// Returns all that today's manifests declare for the package `name`: version ranges, overrides and patches.
    pub fn todays_declarations(&self, name: &str) -> Vec<String> {
        let manifests = self.settings_files.iter().map(|file| file.packages().new);
        manifests
            .flat_map(|manifest| manifest.declarations_of(name))
            .collect()
    }

    /// Returns whether any lock file of the old commit pins the package `name`.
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
    fn pins_in(&self, file: &LockFile, name: &str) -> BothVersions<Option<Pins>> {
        let query = PinQuery {
            name,
            used_names: self.used_names,
            folders: &self.folders,
        };
        file.content.map(|content| match content {
            Some(content) => lock_files::pins(&file.path, content, &query),
            // The lock file does not exist in this version, so it pins nothing.
            None => Some(Pins::new()),
        })
    }

    /// Returns the first lock file whose pins of the package `name` differ between the old commit and today.
    fn change_in_lock_files(&self, name: &str) -> Option<Evidence> {
        for file in self.lock_files.iter().filter(|file| file.content.differ()) {
            let pins = self.pins_in(file, name);
            // The pins are `None` if we cannot parse the file. `unreadable_changes` reports that case.
            if let (Some(old), Some(new)) = (pins.old, pins.new)
                && is_change(name, &BothVersions { old, new })
            {
                return Some(Evidence::File(self.history.name_of(&file.path)));
            }
        }
        None
    }

    /// Returns the first manifest that declares a package in another way than it did.
    pub fn change_in_manifests(&self, name: &str) -> Option<Evidence> {
        self.manifest_that_changes(name).map(Evidence::File)
    }

    /// Returns the file name of the first manifest whose declarations of the package `name`, such as its version
    /// range, differ between the old commit and today.
    fn manifest_that_changes(&self, name: &str) -> Option<String> {
        let changed = self.settings_files.iter().find(|file| {
            let declarations = file
                .packages()
                .map(|manifest| manifest.declarations_of(name));
            is_change(name, &declarations)
        })?;
        Some(self.history.name_of(&changed.path))
    }

    /// Returns the first changed patch or tarball of a package. Those can change with no trace in any other file.
    fn change_in_patches_or_tarballs(&self, name: &str) -> Option<Evidence> {
        let history = self.history;
        for patch in history.old_checkout.tree.patches() {
            if history.has_changed(patch) && self.is_patch_of(patch, name) {
                return Some(Evidence::File(history.name_of(patch)));
            }
        }
        for file in &self.settings_files {
            // In place of a version range, a manifest may give a tarball, as in `file:vendor/theme.tgz`.
            let ranges = file.packages().new.declarations_of(name);
            for range in ranges.iter().filter(|range| is_local_tarball(range)) {
                let tarball = file.folder().join(range.trim_start_matches("file:"));
                if history.has_changed(&tarball) {
                    return Some(Evidence::File(history.name_of(&tarball)));
                }
            }
        }
        None
    }

    /// Returns whether the file `patch` patches the package `name`. Any of three signs is enough:
    ///
    /// - The file is named after the package.
    /// - Its old or new text has a path inside the package.
    /// - A manifest's declaration of the package mentions the file.
    fn is_patch_of(&self, patch: &Path, name: &str) -> bool {
        let file_name = patch.file_name().unwrap_or_default().to_string_lossy();
        let package_path = format!("node_modules/{name}/");
        // A version in which the patch does not exist counts as empty.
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

    /// Returns evidence that the package `name` may have changed as an indirect dependency. That is so if a manifest
    /// has changed its declaration of a *dependant*, which is a package that depends on `name`.
    ///
    /// It applies only to a project without lock files, since a lock file would show the change itself.
    fn change_of_dependant(&self, name: &str) -> Option<Evidence> {
        let has_changed_settings = self
            .settings_files
            .iter()
            .any(|file| file.packages().differ());
        let is_direct_dependency = self.settings_files.iter().any(|file| {
            let todays_manifest = file.packages().new;
            todays_manifest
                .dependencies()
                .any(|dependency| dependency == name)
        });
        if !has_changed_settings || is_direct_dependency || !self.lock_files.is_empty() {
            return None;
        }
        // This reads the manifest of every installed package, so the cheap checks come first.
        let dependants = self.dependants.get_or_init(|| self.read_dependants());
        for dependant in dependants.of(name) {
            if let Some(file) = self.manifest_that_changes(dependant) {
                let dependant = dependant.to_owned();
                return Some(Evidence::Dependant { file, dependant });
            }
        }
        None
    }

    /// Reads which installed packages depend on which, starting from those that today's manifests ask for.
    fn read_dependants(&self) -> Dependants {
        let mut dependants = Dependants::default();
        for file in &self.settings_files {
            for name in file.packages().new.dependencies() {
                dependants.add_package(name, file.folder());
            }
        }
        dependants
    }
}

/// Returns whether a folder lies in the repository, and in no installed package.
fn is_projects_own(history: &History, folder: &Path) -> bool {
    let from_top = folder.strip_prefix(&history.old_checkout.top);
    from_top.is_ok_and(|from_top| !is_installed(from_top))
}

/// Returns whether a patch's file name starts with a package's name, as the tools that write patches spell it:
/// `@acme+theme+1.0.0.patch`, `@acme__theme@1.0.0.patch` or `@acme-theme-npm-1.0.0-9f1c.patch`.
fn is_named_after_package(file_name: &str, name: &str) -> bool {
    let spellings_of_slash = ["+", "__", "%2F", "-"];
    spellings_of_slash.iter().any(|slash| {
        let Some(after_name) = file_name.strip_prefix(&name.replace('/', slash)) else {
            return false;
        };
        // The version or the extension must follow, so that `theme` does not match `theme-dark+1.0.0.patch`.
        after_name.starts_with(['+', '@', '.']) || after_name.starts_with("-npm-")
    })
}

/// Returns whether what a file says of a package has changed in a way that counts.
/// Adding our own package does not, since no other version of it compiled the old side.
fn is_change(name: &str, statements: &BothVersions<BTreeSet<String>>) -> bool {
    let adds_our_package = name == OUR_PACKAGE && statements.old.is_empty();
    statements.differ() && !adds_our_package
}

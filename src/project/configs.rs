//! Defines the project, and finds the configuration files that apply in each of its folders.
//!
//! The nearest configuration gives a file its options. Those further out can still include it, exclude
//! it, or measure its coverage.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use serde::Deserialize;

use super::measures::Choices;
use crate::engines::resolve::{Disk, Today};
use crate::patterns::{FileSelection, Pattern};

const JAVASCRIPT_EXTENSIONS: [&str; 3] = ["js", "cjs", "mjs"];
const TYPESCRIPT_EXTENSIONS: [&str; 3] = ["ts", "cts", "mts"];

/// The parts of a configuration that choose files. The compile options stay in JavaScript.
#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
pub struct Config {
    /// The top-level `include` and `exclude`, which choose the test files.
    #[cfg_attr(test, ts(as = "crate::patterns::Patterns"))]
    pub tests: FileSelection,
    /// The files that only have to compile.
    #[cfg_attr(test, ts(as = "Option<crate::patterns::Patterns>"))]
    pub compile_only: Option<FileSelection>,
    pub coverage: Option<Choices>,
    pub mutation: Option<Choices>,
    /// The stylesheets that `--diff` compares.
    #[cfg_attr(test, ts(as = "Option<crate::patterns::Patterns>"))]
    pub diff: Option<FileSelection>,
}

impl Config {
    /// Returns the patterns that name files to run: those of `include`, and those of `compileOnly`.
    pub(super) fn patterns_to_run(&self) -> impl Iterator<Item = &Pattern> {
        let compile_only = self.compile_only.iter().flat_map(|files| &files.include);
        self.tests.include.iter().chain(compile_only)
    }
}

/// Has JavaScript evaluate a configuration file. It gives `None` for one that does not load, and
/// JavaScript reports the error.
pub type ReadConfig<'a> = dyn Fn(&Path) -> Option<Config> + 'a;

/// A project's folder, with the configurations that have been found and read in it so far.
pub struct Project<'a> {
    /// The folder in which the run starts.
    pub root: &'a Path,
    /// The file given with `--config`. It applies to every file, and no other is looked for.
    pub(super) explicit_config: Option<&'a Path>,
    read_config: &'a ReadConfig<'a>,
    /// Each configuration that has been read, by its path. It is `None` if the file does not load.
    configs: RefCell<BTreeMap<PathBuf, Option<Rc<Config>>>>,
    /// The answers of [`Self::configs_for`] so far, by folder.
    configs_by_folder: RefCell<BTreeMap<PathBuf, Vec<PathBuf>>>,
}

/// Returns the configuration files in a folder. More than one is a mistake, which JavaScript reports
/// when it loads the first.
pub fn configs_in(folder: &Path) -> Vec<PathBuf> {
    configs_on(&Today, folder)
}

/// Returns the configuration files in `folder`. `disk` is a state of the project's files, such as a git commit.
/// TypeScript files count only if there is no JavaScript one, since that may have been built from the TypeScript.
fn configs_on(disk: &dyn Disk, folder: &Path) -> Vec<PathBuf> {
    for extensions in [JAVASCRIPT_EXTENSIONS, TYPESCRIPT_EXTENSIONS] {
        let existing: Vec<PathBuf> = extensions
            .iter()
            .map(|extension| folder.join(format!("sass-true.config.{extension}")))
            .filter(|file| disk.is_file(file))
            .collect();
        if !existing.is_empty() {
            return existing;
        }
    }
    Vec::new()
}

/// Returns whether a folder is the top of a workspace of npm, Yarn or pnpm.
fn declares_workspaces(folder: &Path) -> bool {
    if folder.join("pnpm-workspace.yaml").is_file() {
        return true;
    }
    // A missing or invalid `package.json` ends up as JSON `null`, which declares no workspaces.
    let bytes = std::fs::read(folder.join("package.json")).unwrap_or_default();
    let manifest: serde_json::Value = serde_json::from_slice(&bytes).unwrap_or_default();
    !manifest["workspaces"].is_null()
}

/// Returns whether a package's folder lies in a workspace. A git repository of its own does not.
fn is_in_workspace(folder: &Path) -> bool {
    !folder.join(".git").exists() && folder.ancestors().skip(1).any(declares_workspaces)
}

impl<'a> Project<'a> {
    /// Makes the project that starts at `root`. `explicit_config` is the file given with `--config`.
    /// `read_config` evaluates a configuration file when it is first needed, so both caches start empty.
    pub fn new(
        root: &'a Path,
        explicit_config: Option<&'a Path>,
        read_config: &'a ReadConfig<'a>,
    ) -> Self {
        Self {
            root,
            explicit_config,
            read_config,
            configs: RefCell::default(),
            configs_by_folder: RefCell::default(),
        }
    }

    /// Returns the paths of the configuration files that apply in `folder`, the nearest first. The last
    /// is the one that applies at the root. The files are not read, and the answer is cached.
    pub fn configs_for(&self, folder: &Path) -> Vec<PathBuf> {
        if let Some(config_file) = self.explicit_config {
            return vec![config_file.to_owned()];
        }
        if let Some(cached) = self.configs_by_folder.borrow().get(folder) {
            return cached.clone();
        }
        let configs = self.find_configs_upwards(folder);
        self.configs_by_folder
            .borrow_mut()
            .insert(folder.to_owned(), configs.clone());
        configs
    }

    /// Returns the configuration file that applies in `folder`, if there is one.
    pub(super) fn nearest_config(&self, folder: &Path) -> Option<PathBuf> {
        self.configs_for(folder).into_iter().next()
    }

    /// Returns the configuration file in `folder`, if it has one, and then those of the folders above.
    /// [`Self::configs_for`] is the cached form of this function, and the two call each other.
    fn find_configs_upwards(&self, folder: &Path) -> Vec<PathBuf> {
        let mut configs = configs_in(folder);
        // A second file in one folder is a mistake, which is reported when the first is loaded.
        configs.truncate(1);
        let has_own_config = !configs.is_empty();
        // The configuration that governs the project's root is the outermost one that counts.
        if has_own_config && self.is_roots_config_folder(folder) {
            return configs;
        }

        if let Some(parent) = self.next_folder_to_search(folder) {
            configs.extend(self.configs_for(parent));
            return configs;
        }

        // The search ends at this folder. If the folder does not hold the root, the search began outside the project.
        // Without a configuration of its own, the folder then takes the project's.
        let is_outside_project = !self.root.starts_with(folder);
        if !has_own_config && is_outside_project {
            return self.configs_for(self.root);
        }
        configs
    }

    /// Returns the nearest configuration file for `folder`, looking upwards through the files of `disk`.
    /// That may be another state of the project than today's, such as a git commit. `--config` overrides the search.
    pub fn config_on(&self, disk: &dyn Disk, folder: &Path) -> Option<PathBuf> {
        if let Some(config_file) = self.explicit_config {
            return Some(config_file.to_owned());
        }
        if let Some(own_config) = configs_on(disk, folder).into_iter().next() {
            return Some(own_config);
        }
        match self.next_folder_to_search(folder) {
            Some(parent) => self.config_on(disk, parent),
            // The search has ended in a folder that does not hold the root, so it began outside the project.
            // Such a file takes the project's configuration.
            None if !self.root.starts_with(folder) => self.config_on(disk, self.root),
            None => None,
        }
    }

    /// Returns whether the configuration file in `folder` is the one that governs the project's root.
    /// That is so if `folder` is the root or lies above it, and no folder nearer to the root has a configuration.
    fn is_roots_config_folder(&self, folder: &Path) -> bool {
        let is_root_or_above = self.root.starts_with(folder);
        if !is_root_or_above {
            return false;
        }
        let mut folders_on_the_way = self
            .root
            .ancestors()
            .take_while(|&ancestor| ancestor != folder);
        folders_on_the_way.all(|ancestor| configs_in(ancestor).is_empty())
    }

    /// Returns the parent of `folder`, or `None` if the upward search for a configuration ends at `folder`.
    ///
    /// The search ends at a folder with a `package.json`. It goes on if that package lies below the project's root,
    /// or is part of a monorepo's workspace.
    fn next_folder_to_search<'path>(&self, folder: &'path Path) -> Option<&'path Path> {
        let is_inside_root = folder != self.root && folder.starts_with(self.root);
        let is_standalone_package =
            !is_inside_root && folder.join("package.json").is_file() && !is_in_workspace(folder);
        if is_standalone_package {
            return None;
        }
        folder.parent()
    }

    /// Returns the configuration in a file, or `None` if it does not load.
    ///
    /// The first call for a file evaluates it, and adds it to [`Self::configs_read`].
    pub(super) fn try_load_config(&self, file: &Path) -> Option<Rc<Config>> {
        if let Some(cached) = self.configs.borrow().get(file) {
            return cached.clone();
        }
        let config = (self.read_config)(file).map(Rc::new);
        self.configs
            .borrow_mut()
            .insert(file.to_owned(), config.clone());
        config
    }

    /// Like [`Self::try_load_config`], but gives an empty configuration if the file does not load.
    pub(super) fn config(&self, file: &Path) -> Rc<Config> {
        self.try_load_config(file).unwrap_or_default()
    }

    /// Returns the path of each configuration that has been read so far.
    pub fn configs_read(&self) -> Vec<PathBuf> {
        self.configs.borrow().keys().cloned().collect()
    }
}

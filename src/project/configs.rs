//! Which configuration applies to a file.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use serde::Deserialize;

use super::measures::Choices;
use crate::engines::resolve::{Disk, Today};
use crate::patterns::Selection;

/// One in TypeScript counts only where there is none in JavaScript, which may have been built from it.
const EXTENSIONS: [[&str; 3]; 2] = [["js", "cjs", "mjs"], ["ts", "cts", "mts"]];

/// What the model needs of a configuration.
#[derive(Default, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
pub struct Config {
    #[cfg_attr(test, ts(as = "crate::patterns::Patterns"))]
    pub tests: Selection,
    pub coverage: Option<Choices>,
    pub mutation: Option<Choices>,
    #[cfg_attr(test, ts(as = "Option<crate::patterns::Patterns>"))]
    pub diff: Option<Selection>,
}

/// Only JavaScript can evaluate the file. It reports one that does not load.
pub type ReadConfig<'a> = dyn Fn(&Path) -> Option<Config> + 'a;

pub struct Project<'a> {
    /// Where the run starts.
    pub root: &'a Path,
    /// The configuration that the user has named, which then serves every file.
    pub(super) named: Option<&'a Path>,
    read: &'a ReadConfig<'a>,
    configs: RefCell<BTreeMap<PathBuf, Option<Rc<Config>>>>,
    chains: RefCell<BTreeMap<PathBuf, Vec<PathBuf>>>,
}

/// More than one is a mistake, which loading the first reports.
pub fn configs_in(folder: &Path) -> Vec<PathBuf> {
    configs_on(&Today, folder)
}

fn configs_on(disk: &dyn Disk, folder: &Path) -> Vec<PathBuf> {
    let existing = |extensions: [&str; 3]| -> Vec<PathBuf> {
        let files =
            extensions.map(|extension| folder.join(format!("sass-true.config.{extension}")));
        files
            .into_iter()
            .filter(|file| disk.is_file(file))
            .collect()
    };
    EXTENSIONS
        .into_iter()
        .map(existing)
        .find(|files| !files.is_empty())
        .unwrap_or_default()
}

fn declares_workspaces(folder: &Path) -> bool {
    let manifest = std::fs::read(folder.join("package.json")).unwrap_or_default();
    folder.join("pnpm-workspace.yaml").is_file()
        || serde_json::from_slice::<serde_json::Value>(&manifest)
            .is_ok_and(|it| !it["workspaces"].is_null())
}

impl<'a> Project<'a> {
    pub fn new(root: &'a Path, named: Option<&'a Path>, read: &'a ReadConfig<'a>) -> Self {
        Self {
            root,
            named,
            read,
            configs: RefCell::default(),
            chains: RefCell::default(),
        }
    }

    /// The nearest configuration, which applies in `folder`, and then those round it, out to the root's.
    pub fn configs_for(&self, folder: &Path) -> Vec<PathBuf> {
        if let Some(named) = self.named {
            return vec![named.to_owned()];
        }
        if let Some(known) = self.chains.borrow().get(folder) {
            return known.clone();
        }
        let own = configs_in(folder).into_iter().next();
        let is_outermost =
            own.is_some() && self.root.starts_with(folder) && self.is_roots_own(folder);
        let outer = match folder.parent().filter(|_| !self.is_top(folder)) {
            _ if is_outermost => Vec::new(),
            Some(parent) => self.configs_for(parent),
            // A file outside the project takes the project's.
            None if own.is_none() && !self.root.starts_with(folder) => self.configs_for(self.root),
            None => Vec::new(),
        };
        let chain: Vec<_> = own.into_iter().chain(outer).collect();
        self.chains
            .borrow_mut()
            .insert(folder.to_owned(), chain.clone());
        chain
    }

    /// The first of [`Self::configs_for`], on another disk.
    pub fn config_on(&self, disk: &dyn Disk, folder: &Path) -> Option<PathBuf> {
        if let Some(named) = self.named {
            return Some(named.to_owned());
        }
        let parent = folder.parent().filter(|_| !self.is_top(folder));
        let outer = parent.or((!self.root.starts_with(folder)).then_some(self.root));
        configs_on(disk, folder)
            .into_iter()
            .next()
            .or_else(|| self.config_on(disk, outer?))
    }

    fn is_roots_own(&self, folder: &Path) -> bool {
        self.root
            .ancestors()
            .take_while(|it| *it != folder)
            .all(|it| configs_in(it).is_empty())
    }

    /// The search ends at a package, unless that lies inside the root or belongs to a workspace.
    fn is_top(&self, folder: &Path) -> bool {
        let is_inside_root = folder != self.root && folder.starts_with(self.root);
        let is_in_workspace =
            || !folder.join(".git").exists() && folder.ancestors().skip(1).any(declares_workspaces);
        !is_inside_root && folder.join("package.json").is_file() && !is_in_workspace()
    }

    /// `None` if it does not load.
    pub(super) fn loaded(&self, file: &Path) -> Option<Rc<Config>> {
        let known = self.configs.borrow().get(file).cloned();
        known.unwrap_or_else(|| {
            let config = (self.read)(file).map(Rc::new);
            self.configs
                .borrow_mut()
                .insert(file.to_owned(), config.clone());
            config
        })
    }

    pub(super) fn config(&self, file: &Path) -> Rc<Config> {
        self.loaded(file).unwrap_or_default()
    }

    /// Every configuration that has been needed so far.
    pub fn configs_read(&self) -> Vec<PathBuf> {
        self.configs.borrow().keys().cloned().collect()
    }
}

//! Whether a package that the compile has used was bumped or patched since the commit.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::lock_files::{self, Wanted};
use super::{Compilers, History, Used, declarations, workspace_copies};
use crate::engines::resolve::Disk;
use crate::git::is_installed;

const HOMES: [&str; 2] = ["node_modules", "bower_components"];
const MANIFESTS: [&str; 2] = ["package.json", "bower.json"];
/// Under other names too, their version says which compiler is built in.
const OURS: &str = "sass-true-rs";

/// The folder and the name of the innermost installed package that `path` is in.
pub fn package_of(path: &Path) -> Option<(PathBuf, String)> {
    let is_home = |folder: &Path| {
        folder
            .file_name()
            .is_some_and(|name| HOMES.iter().any(|it| name == *it))
    };
    let home = path.ancestors().find(|it| is_home(it))?;
    let mut names = path
        .strip_prefix(home)
        .ok()?
        .iter()
        .map(|it| it.to_string_lossy());
    let first = names.next()?;
    let name = if first.starts_with('@') {
        format!("{first}/{}", names.next()?)
    } else {
        first.into_owned()
    };
    Some((
        name.split('/')
            .fold(home.to_owned(), |folder, it| folder.join(it)),
        name,
    ))
}

/// The files of the repository that say which packages the compile gets.
pub struct Records<'a> {
    pub history: &'a History,
    names: BTreeSet<String>,
    folders: BTreeSet<PathBuf>,
    /// Each as it was and as it is.
    manifests: Vec<(PathBuf, [Value; 2])>,
    pub locks: Vec<(PathBuf, [Option<Vec<u8>>; 2])>,
}

pub fn causes(history: &History, used: &Used, compilers: &Compilers) -> Vec<String> {
    let loaded = used
        .packages
        .iter()
        .chain(&used.read_today)
        .filter_map(|it| package_of(it))
        .map(|(_, name)| name);
    let records = Records::of(
        history,
        used,
        loaded.chain(compilers.used.iter().cloned()).collect(),
    );
    let sentence = |name: &str, why: String| {
        let is_compiler = compilers
            .used
            .iter()
            .chain(&compilers.rivals)
            .any(|it| it == name);
        format!(
            "The {} {name} has changed in {why}.",
            if is_compiler { "compiler" } else { "package" }
        )
    };
    let changed = records
        .names
        .iter()
        .filter_map(|name| Some(sentence(name, records.change_of(name)?)));
    let rivals = compilers
        .rivals
        .iter()
        .filter(|it| !records.names.contains(*it));
    let redeclared = rivals.filter_map(|name| Some(sentence(name, records.redeclared(name)?)));
    let unknown = used
        .read_today
        .iter()
        .filter_map(|it| package_of(it))
        .filter(|(folder, name)| {
            let is_linked_inside =
                |it: &PathBuf| !history.is_outside(it) && it.ends_with(name) && it.exists();
            history.is_outside(folder)
                && !used.packages.iter().any(is_linked_inside)
                && !records.is_locked(name)
        });
    let unknown =
        unknown.map(|(_, name)| format!("The package {name} is installed outside the repository."));
    changed
        .chain(redeclared)
        .chain(unknown)
        .chain(workspace_copies::causes(&records, used))
        .collect()
}

impl<'a> Records<'a> {
    fn of(history: &'a History, used: &Used, names: BTreeSet<String>) -> Self {
        let starts = used
            .files
            .iter()
            .chain(&used.packages)
            .chain(&used.read_today);
        let folders: BTreeSet<_> = starts
            .flat_map(|it| it.ancestors().skip(1))
            .map(Path::to_owned)
            .collect();
        let own = || {
            folders.iter().filter(|it| {
                it.strip_prefix(&history.past.top)
                    .is_ok_and(|it| !is_installed(it))
            })
        };
        let manifests = (own().flat_map(|folder| MANIFESTS.map(|name| folder.join(name))))
            .map(|file| {
                (
                    history.both(|it| declarations::parse(it.content(&file))),
                    file,
                )
            })
            .map(|(both, file)| (file, both))
            .collect();
        let near = own().flat_map(|folder| lock_files::NAMES.map(|name| folder.join(name)));
        let mut locks: Vec<_> = near.filter(|it| history.past.is_file(it)).collect();
        if locks.is_empty() {
            // Rush keeps its lock file in a folder of its own.
            let is_lock = |file: &&PathBuf| {
                file.ends_with("pnpm-lock.yaml") && !file.with_file_name("package.json").exists()
            };
            locks.extend(history.past.files().0.keys().filter(is_lock).cloned());
        }
        let locks = locks
            .into_iter()
            .map(|file| (file.clone(), history.both(|it| it.content(&file))))
            .collect();
        Self {
            history,
            names,
            folders,
            manifests,
            locks,
        }
    }

    fn pins(&self, file: &Path, content: &Option<Vec<u8>>, name: &str) -> Option<BTreeSet<String>> {
        let wanted = Wanted {
            name,
            used: &self.names,
            folders: &self.folders,
        };
        content.as_ref().map_or(Some(BTreeSet::new()), |it| {
            lock_files::pins(file, it, &wanted)
        })
    }

    fn is_locked(&self, name: &str) -> bool {
        self.locks
            .iter()
            .any(|(file, [old, _])| self.pins(file, old, name).is_some_and(|it| !it.is_empty()))
    }

    /// What today's manifests say of the package.
    pub fn declared(&self, name: &str) -> impl Iterator<Item = String> {
        self.manifests
            .iter()
            .flat_map(move |(_, [_, new])| declarations::of(new, name))
    }

    /// The file that shows it.
    fn change_of(&self, name: &str) -> Option<String> {
        (self.relocked(name).or_else(|| self.redeclared(name)))
            .or_else(|| self.repacked(name))
            .or_else(|| self.changed_by_dependant(name))
    }

    fn relocked(&self, name: &str) -> Option<String> {
        let mut changed = self.locks.iter().filter(|(_, [old, new])| old != new);
        changed.find_map(
            |(file, both)| match both.each_ref().map(|it| self.pins(file, it, name)) {
                [Some(old), Some(new)] => {
                    is_change(name, &old, &new).then(|| self.history.name_of(file))
                }
                _ => Some(format!(
                    "{}, for all that we can read of that",
                    self.history.name_of(file)
                )),
            },
        )
    }

    fn redeclared(&self, name: &str) -> Option<String> {
        let has_changed = |[old, new]: &[Value; 2]| {
            is_change(
                name,
                &declarations::of(old, name),
                &declarations::of(new, name),
            )
        };
        self.manifests
            .iter()
            .find(|(_, both)| has_changed(both))
            .map(|(file, _)| self.history.name_of(file))
    }

    /// A patch or a tarball can change with no trace in any other file.
    fn repacked(&self, name: &str) -> Option<String> {
        let history = self.history;
        let tarballs = self.manifests.iter().flat_map(|(file, [_, new])| {
            let ranges = declarations::of(new, name)
                .into_iter()
                .filter(|it| is_tarball(it));
            ranges.map(|it| file.with_file_name(it.trim_start_matches("file:")))
        });
        let is_its_patch = |file: &&PathBuf| {
            let file_name = file.file_name().unwrap_or_default().to_string_lossy();
            let starts_name = ["+", "__", "%2F", "-"].iter().any(|slash| {
                let rest = file_name.strip_prefix(&name.replace('/', slash));
                rest.is_some_and(|it| it.starts_with(['+', '@', '.']) || it.starts_with("-npm-"))
            });
            let inside = format!("node_modules/{name}/");
            let mut texts = history.both(|it| it.content(file)).into_iter().flatten();
            starts_name
                || texts.any(|it| String::from_utf8_lossy(&it).contains(&inside))
                || self.declared(name).any(|it| it.contains(&*file_name))
        };
        let has_changed = |file: &PathBuf| history.differs(|it| it.content(file));
        let patches = history
            .past
            .tree
            .patches()
            .iter()
            .filter(|it| has_changed(it))
            .filter(is_its_patch)
            .cloned();
        patches
            .chain(tarballs.filter(has_changed))
            .next()
            .map(|file| history.name_of(&file))
    }

    /// With no lock file, a package that the project does not declare is whatever the one that brings it wants.
    fn changed_by_dependant(&self, name: &str) -> Option<String> {
        if !self.locks.is_empty() || self.declared(name).next().is_some() {
            return None;
        }
        let all = self
            .manifests
            .iter()
            .flat_map(|(_, [_, new])| ["dependencies", "devDependencies"].map(|it| &new[it]));
        all.filter_map(Value::as_object)
            .flat_map(|it| it.keys())
            .find_map(|other| {
                let file = self.redeclared(other)?;
                let mut manifests = self
                    .folders
                    .iter()
                    .map(|it| it.join("node_modules").join(other).join("package.json"));
                let brings_it = manifests.any(|it| {
                    declarations::parse(std::fs::read(it).ok())["dependencies"][name].is_string()
                });
                brings_it.then(|| format!("{file}, with {other}"))
            })
    }
}

pub fn is_tarball(range: &str) -> bool {
    !range.contains("://")
        && [".tgz", ".tar.gz", ".tar"]
            .iter()
            .any(|it| range.ends_with(it))
}

/// Before we were installed, no other version of us compiled.
fn is_change(name: &str, old: &BTreeSet<String>, new: &BTreeSet<String>) -> bool {
    old != new && !(name == OURS && old.is_empty())
}

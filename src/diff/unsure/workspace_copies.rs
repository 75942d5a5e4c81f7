//! A package of the workspace that is copied into `node_modules`, where a link would lead to its old files.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::packages::{Records, is_tarball, package_of};
use super::{History, Used, declarations};
use crate::git::is_installed;
use crate::patterns::{is_sass_file, relative};

const LOCAL: [&str; 7] = ["file:", "link:", "portal:", "workspace:", "./", "../", "/"];

pub fn causes(records: &Records, used: &Used) -> Vec<String> {
    let history = records.history;
    let mut loaded = BTreeMap::<_, Vec<&Path>>::new();
    for file in &used.read_today {
        package_of(file)
            .into_iter()
            .for_each(|package| loaded.entry(package).or_default().push(file));
    }
    let sources = if loaded.is_empty() {
        Vec::new()
    } else {
        packages_in(history)
    };
    let cause = |((copy, name), files): ((PathBuf, String), Vec<&Path>)| {
        let manifest = declarations::parse(std::fs::read(copy.join("package.json")).ok());
        let own_name = manifest["name"].as_str().unwrap_or(&name);
        let sources: Vec<_> = sources
            .iter()
            .filter(|it| it.0 == own_name)
            .map(|it| &*it.1)
            .collect();
        let is_local =
            |range: String| LOCAL.iter().any(|it| range.starts_with(it)) && !is_tarball(&range);
        let is_locked_as_folder = |source: &&Path| {
            records.locks.iter().any(|(file, [old, _])| {
                let way = format!("file:{}", relative(file.parent().unwrap_or(file), source));
                old.as_ref()
                    .is_some_and(|it| String::from_utf8_lossy(it).contains(&way))
            })
        };
        let is_copy =
            records.declared(&name).any(is_local) || sources.iter().any(is_locked_as_folder);
        let is_sure = !sources.is_empty()
            && sources
                .iter()
                .all(|it| is_unchanged(history, it, &copy, &files));
        (is_copy && !is_sure).then(|| {
            format!(
                "The package {name} is installed as a copy of a folder, and may not be the old one."
            )
        })
    };
    loaded.into_iter().filter_map(cause).collect()
}

/// The name and folder of each that the commit has.
fn packages_in(History { past, .. }: &History) -> Vec<(String, PathBuf)> {
    let manifests = past
        .files()
        .0
        .keys()
        .filter(|it| it.ends_with("package.json") && !is_installed(it));
    let package = |file: &PathBuf| {
        Some((
            declarations::parse(past.content(file))["name"]
                .as_str()?
                .to_owned(),
            file.parent()?.to_owned(),
        ))
    };
    manifests.filter_map(package).collect()
}

/// Whether the copy, the old source and today's all agree.
fn is_unchanged(history: &History, source: &Path, copy: &Path, loaded: &[&Path]) -> bool {
    let is_old = |file: &&Path| {
        file.strip_prefix(copy)
            .is_ok_and(|it| history.past.content(&source.join(it)) == history.present.content(file))
    };
    let mut old = history
        .past
        .files()
        .inside(source)
        .filter(|it| is_sass_file(it) || it.ends_with("package.json"));
    loaded.iter().all(is_old) && !old.any(|file| history.differs(|it| it.content(file)))
}

//! `--against`: why the old side in another folder may not be that folder's own. Node and Sass both look for
//! packages upwards, so one that lacks its packages would borrow today's, and seem the same.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::unsure::{Compilers, declares, package_of};
use crate::patterns::{real_path, relative};

/// `folder` stands for `today`. `used` are the old side's files, and its compiler's folder.
pub fn borrowed(
    folder: &Path,
    today: &Path,
    used: &[PathBuf],
    compilers: &Compilers,
) -> BTreeSet<String> {
    let top = |own: &Path, other: &Path| {
        own.ancestors()
            .take_while(|it| !other.starts_with(it))
            .last()
            .unwrap_or(own)
            .to_owned()
    };
    let (own_top, todays_top) = (top(folder, today), top(today, folder));
    let mut causes = BTreeSet::new();
    let outside = used
        .iter()
        .filter(|it| !it.starts_with(&own_top))
        .filter_map(|it| package_of(it));
    let names = outside
        .map(|(_, name)| name)
        .chain(compilers.used.iter().chain(&compilers.rivals).cloned());
    let own_files = used
        .iter()
        .map(|it| &**it)
        .filter(|it| it.starts_with(&own_top));
    let folders = own_files
        .chain([folder])
        .flat_map(Path::ancestors)
        .filter(|it| it.starts_with(&own_top));
    let folders: BTreeSet<_> = folders.filter(|it| package_of(it).is_none()).collect();
    for name in names
        .filter(|it| it != "sass-true-rs")
        .collect::<BTreeSet<_>>()
    {
        let is_declared = folders
            .iter()
            .any(|it| declares(std::fs::read(it.join("package.json")).ok(), &name));
        if is_declared
            && !folders
                .iter()
                .any(|it| it.join("node_modules").join(&name).exists())
        {
            causes.insert(format!(
                "The other folder declares {name}, and has not installed it."
            ));
        }
    }
    let is_todays = |it: &PathBuf| it.starts_with(&todays_top) && !it.starts_with(&own_top);
    let todays = used
        .iter()
        .map(|it| real_path(it))
        .find(is_todays)
        .filter(|_| causes.is_empty());
    causes.extend(todays.map(|it| {
        format!(
            "The other folder's side uses today's {}.",
            relative(today, &it)
        )
    }));
    causes
}

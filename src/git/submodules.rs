//! Finds a local repository from which a submodule's old files can be read. The submodule may have been moved or
//! removed since the commit that we want to read.
//!
//! Throughout, `git` runs commands on the repository that holds the submodule, and `top` is the top folder of that
//! repository's working tree.

use std::path::{Path, PathBuf};

use super::command::Git;

/// A submodule as a `.gitmodules` file lists it.
struct ListedSubmodule {
    name: String,
    folder: PathBuf,
}

/// Returns the submodules in one version of `.gitmodules`. `source_flag` tells `git config` which version to read, as
/// in `--blob=HEAD:.gitmodules`.
fn listed_submodules(git: &Git, top: &Path, source_flag: &str) -> Vec<ListedSubmodule> {
    let arguments = [
        "config",
        "-z",
        source_flag,
        "--get-regexp",
        r"^submodule\..*\.path$",
    ];
    let mut submodules = Vec::new();
    // The command fails if there is no `.gitmodules` or it lists no submodule. That gives no records.
    for record in git.records(&arguments).unwrap_or_default() {
        // A record is `submodule.<name>.path`, a line break, and the path.
        if let Some(after_section) = record.strip_prefix("submodule.")
            && let Some((name, path)) = after_section.split_once(".path\n")
        {
            submodules.push(ListedSubmodule {
                name: name.to_owned(),
                folder: top.join(path),
            });
        }
    }
    submodules
}

/// Returns the folders of the submodules that the working tree `top` has today.
pub fn todays_folders(git: &Git, top: &Path) -> Vec<PathBuf> {
    let source_flag = format!("--file={}", top.join(".gitmodules").display());
    let submodules = listed_submodules(git, top, &source_flag);
    submodules
        .into_iter()
        .map(|submodule| submodule.folder)
        .collect()
}

/// Returns the repositories that may hold the submodule which `commit` has in `folder`, the likeliest first.
/// The first usually serves, so the others are looked for only when the iterator reaches them.
pub fn clones_of<'a>(
    git: &'a Git,
    top: &'a Path,
    commit: &'a str,
    folder: &Path,
) -> impl Iterator<Item = Git> + use<'a> {
    let in_same_folder = checked_out_in(folder);
    // The closure below runs after this function has returned, so it needs its own copy.
    let folder = folder.to_owned();
    let elsewhere = std::iter::once_with(move || clones_elsewhere(git, top, commit, &folder));
    in_same_folder.into_iter().chain(elsewhere.flatten())
}

/// Returns the repositories that may hold the submodule which `commit` has in `folder`, if it has left that folder.
///
/// The first is the one that git keeps in `.git/modules` after a removal. Then come all the submodules that are checked
/// out in the working tree, in case ours has moved to another folder.
fn clones_elsewhere(git: &Git, top: &Path, commit: &str, folder: &Path) -> Vec<Git> {
    let mut clones = Vec::new();
    if let Some(repository) = kept_repository(git, top, commit, folder) {
        clones.push(Git::for_removed_submodule(&repository));
    }
    for todays_folder in todays_folders(git, top) {
        if let Some(clone) = checked_out_in(&todays_folder) {
            clones.push(clone);
        }
    }
    clones
}

/// Returns the repository of the submodule that `commit` has in `folder`, if it still exists. Git keeps it in
/// `.git/modules/<name>`, even after the submodule is removed.
fn kept_repository(git: &Git, top: &Path, commit: &str, folder: &Path) -> Option<PathBuf> {
    let old_submodules = listed_submodules(git, top, &format!("--blob={commit}:.gitmodules"));
    let submodule = old_submodules
        .iter()
        .find(|submodule| submodule.folder == folder)?;
    let git_folder = git.common_folder().ok()?;
    let repository = git_folder.join("modules").join(&submodule.name);
    repository.is_dir().then_some(repository)
}

/// Returns the repository that is checked out in `folder`, if there is one.
fn checked_out_in(folder: &Path) -> Option<Git> {
    let has_repository = folder.join(".git").exists();
    has_repository.then(|| Git::for_submodule(folder))
}

//! Finds the repository of a submodule that may since have been moved or removed.

use std::path::{Path, PathBuf};

use super::command::Git;

/// Each one's name and folder, by the `.gitmodules` that `source` names to `git config`.
fn listed(git: &Git, top: &Path, source: [&str; 2]) -> Vec<(String, PathBuf)> {
    let arguments = [
        &["config", "-z"],
        &source[..],
        &["--get-regexp", r"^submodule\..*\.path$"],
    ]
    .concat();
    let submodule = |record: String| {
        let (name, path) = record.strip_prefix("submodule.")?.split_once(".path\n")?;
        Some((name.to_owned(), top.join(path)))
    };
    git.records(&arguments)
        .into_iter()
        .flatten()
        .filter_map(submodule)
        .collect()
}

pub fn today(git: &Git, top: &Path) -> Vec<PathBuf> {
    let file = top.join(".gitmodules");
    listed(git, top, ["--file", &file.to_string_lossy()])
        .into_iter()
        .map(|(_, folder)| folder)
        .collect()
}

/// The repositories that may have the submodule that `commit` has in `folder`, the likeliest first.
pub fn candidates(git: &Git, top: &Path, commit: &str, folder: &Path) -> impl Iterator<Item = Git> {
    let checked_out = |folder: &Path| folder.join(".git").exists().then(|| Git::submodule(folder));
    let elsewhere = move || {
        let old = listed(git, top, ["--blob", &format!("{commit}:.gitmodules")]);
        let name = old
            .into_iter()
            .find(|(_, it)| it == folder)
            .map(|(name, _)| format!("modules/{name}"));
        let kept = name
            .and_then(|it| git.own_path(&it))
            .filter(|it| it.is_dir());
        let moved = today(git, top)
            .into_iter()
            .filter_map(move |it| checked_out(&it));
        kept.map(|it| Git::without_files(&it))
            .into_iter()
            .chain(moved)
    };
    checked_out(folder)
        .into_iter()
        .chain(std::iter::once_with(elsewhere).flatten())
}

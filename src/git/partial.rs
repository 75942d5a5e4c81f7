//! Clones that lack some of their files: sparse checkouts, and those that fetch content only when it is needed.

use std::collections::HashSet;
use std::path::Path;

use super::command::Git;

const NEEDED_EXTENSIONS: [&str; 8] = [
    "scss", "sass", "css", "patch", "diff", "lock", "lockb", "yaml",
];
const NEEDED_STARTS: [&str; 6] = [
    ".git",
    "package.json",
    "package-lock.",
    "npm-shrinkwrap.",
    "bower.json",
    "sass-true.config.",
];

#[derive(Default)]
pub struct Partial {
    pub is_sparse: bool,
    /// The remote that has promised the missing content.
    promisor: Option<String>,
}

impl Partial {
    pub fn of(git: &Git) -> Self {
        let keys = r"^(core\.sparsecheckout|remote\..*\.promisor)$";
        let settings = git
            .line(&["config", "--type=bool", "--get-regexp", keys])
            .unwrap_or_default();
        let mut partial = Self::default();
        for (key, value) in settings.lines().filter_map(|it| it.rsplit_once(' ')) {
            match key
                .strip_prefix("remote.")
                .and_then(|it| it.strip_suffix(".promisor"))
            {
                Some(remote) if value == "true" => partial.promisor = Some(remote.to_owned()),
                Some(_) => {}
                None => partial.is_sparse = value == "true",
            }
        }
        partial
    }

    /// Gets at once all that a compile may need of `files`, each a path and an id. Git would fetch them one by one,
    /// and still does if this fails.
    pub fn fetch<'a>(
        &self,
        git: &Git,
        commit: &str,
        files: impl Iterator<Item = (&'a Path, &'a str, bool)>,
    ) {
        let Some(remote) = &self.promisor else { return };
        let objects = git.line(&[
            "rev-list",
            "--objects",
            "--no-walk",
            "--missing=print",
            commit,
            "HEAD",
        ]);
        let missing: HashSet<_> = objects
            .iter()
            .flat_map(|it| it.lines())
            .filter_map(|it| it.strip_prefix('?'))
            .collect();
        let wanted = files
            .filter(|&(path, id, is_link)| (is_link || is_needed(path)) && missing.contains(id));
        let ids: String = wanted.flat_map(|(_, id, _)| [id, "\n"]).collect();
        if !ids.is_empty() {
            let quietly = [
                "-c",
                "fetch.negotiationAlgorithm=noop",
                "fetch",
                "--no-tags",
                "--no-write-fetch-head",
            ];
            let only_those = [
                "--recurse-submodules=no",
                "--filter=blob:none",
                "--stdin",
                "--",
                remote,
            ];
            let _ = git.run(&[quietly, only_those].concat(), &ids);
        }
    }
}

fn is_needed(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    NEEDED_STARTS.iter().any(|it| name.starts_with(it))
        || path
            .extension()
            .is_some_and(|extension| NEEDED_EXTENSIONS.iter().any(|it| extension == *it))
}

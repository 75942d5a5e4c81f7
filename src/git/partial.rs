//! Handles clones that lack some of their files.
//!
//! A *sparse* checkout leaves files off the disk. A *blobless* clone has the content of old files only
//! on its remote, and fetches each when it is first read.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::command::Git;
use super::files::Blob;

/// The extensions of the files that a comparison is likely to read: stylesheets, patches and lock files.
const NEEDED_EXTENSIONS: [&str; 8] = [
    "scss", "sass", "css", "patch", "diff", "lock", "lockb", "yaml",
];
/// How the names of the other such files start.
const NEEDED_NAME_PREFIXES: [&str; 11] = [
    ".git",
    "package.json",
    "package-lock.",
    "npm-shrinkwrap.",
    "bower.json",
    ".npmrc",
    ".yarnrc",
    ".pnpmfile.",
    "bunfig.toml",
    "deno.json",
    "sass-true.config.",
];

/// In which ways a clone is incomplete.
#[derive(Default)]
pub struct PartialClone {
    pub is_sparse: bool,
    /// The remote from which a blobless clone fetches content. Git calls it the promisor.
    promisor: Option<String>,
}

impl PartialClone {
    /// Reads from a repository's configuration whether it is sparse or blobless.
    pub fn of(git: &Git) -> Self {
        // This matches `core.sparsecheckout`, and `remote.<name>.promisor`, which marks the remote of a blobless clone.
        let key_pattern = r"^(core\.sparsecheckout|remote\..*\.promisor)$";
        // The command fails if no key matches.
        let settings = git
            .text(&["config", "--type=bool", "--get-regexp", key_pattern])
            .unwrap_or_default();
        let mut clone = Self::default();
        for line in settings.lines() {
            // A line is like `remote.origin.promisor true`.
            let Some((key, value)) = line.rsplit_once(' ') else {
                continue;
            };
            let is_on = value == "true";
            if key == "core.sparsecheckout" {
                clone.is_sparse = is_on;
            } else if is_on && let Some(after_section) = key.strip_prefix("remote.") {
                let remote_name = after_section.strip_suffix(".promisor");
                clone.promisor = remote_name.map(str::to_owned);
            }
        }
        clone
    }

    /// In a blobless clone, fetches with one command those `files` of `commit` that are missing and likely to be read.
    ///
    /// This only saves time, so a failure is ignored: git then fetches each file when it is read.
    pub fn fetch_missing<'a>(
        &self,
        git: &Git,
        commit: &str,
        files: impl Iterator<Item = (&'a PathBuf, &'a Blob)>,
    ) {
        // The promisor is the remote that has the missing content. Only a blobless clone has one.
        let Some(remote) = &self.promisor else {
            return;
        };
        let missing_ids = missing_ids(git, commit);
        let mut wanted_ids = String::new();
        for (path, blob) in files {
            // A symbolic link of any name may lie on the way to a stylesheet.
            let may_be_read = blob.is_link || is_likely_needed(path);
            if may_be_read && missing_ids.contains(&blob.id) {
                wanted_ids += &blob.id;
                wanted_ids += "\n";
            }
        }
        if wanted_ids.is_empty() {
            return;
        }
        // With these flags git fetches the ids on its standard input, and changes no reference.
        let arguments = [
            "-c",
            "fetch.negotiationAlgorithm=noop",
            "fetch",
            "--no-tags",
            "--no-write-fetch-head",
            "--recurse-submodules=no",
            "--filter=blob:none",
            "--stdin",
            "--",
            remote,
        ];
        let _ = git.run(&arguments, &wanted_ids);
    }
}

/// Returns the ids of the files of `commit` and of `HEAD` whose content the clone does not have yet.
fn missing_ids(git: &Git, commit: &str) -> HashSet<String> {
    let arguments = [
        "rev-list",
        "--objects",
        "--no-walk",
        "--missing=print",
        commit,
        "HEAD",
    ];
    // This lists the objects of just those two commits, without their history. If it fails, we report nothing as
    // missing.
    let objects = git.text(&arguments).unwrap_or_default();
    // Git puts a question mark before each id that is missing.
    let ids = objects.lines().filter_map(|line| line.strip_prefix('?'));
    ids.map(str::to_owned).collect()
}

/// Returns whether a comparison of the project's old and new CSS is likely to read a file, judging by its name. That
/// holds for stylesheets, patches, lock files and configuration files.
fn is_likely_needed(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let extension = path.extension().unwrap_or_default();
    NEEDED_NAME_PREFIXES
        .iter()
        .any(|prefix| name.starts_with(prefix))
        || NEEDED_EXTENSIONS.iter().any(|needed| extension == *needed)
}

//! What can go wrong in reading from git, and the words for it.

/// Why git has given no answer. Files are named from the top of the repository.
#[derive(Debug, thiserror::Error)]
pub enum GitError {
    #[error("cannot run git: {0}")]
    CannotRun(#[from] std::io::Error),
    /// Git has exited with an error. This holds what it printed, which may be nothing.
    #[error("{0}")]
    Failed(String),
    /// Git has found no commit that a reference and `HEAD` have in common.
    #[error("{}", no_fork_point(git_message, *is_shallow))]
    NoForkPoint {
        git_message: String,
        is_shallow: bool,
    },
    #[error("Git cannot give the content of {file}.")]
    UnreadableFile { file: String },
    #[error(
        "{file} is stored in Git LFS, and git gave only its pointer. Install Git LFS, and run `git lfs install`."
    )]
    LfsPointer { file: String },
    #[error("No clone of the submodule {submodule} has its commit {commit}. Fetch it.")]
    MissingSubmoduleCommit { submodule: String, commit: String },
    /// A compile has looked into a folder that this repository does not track.
    #[error("{folder} is another worktree or repository.")]
    OtherRepository { folder: String },
}

/// Returns the message for a failure of `git merge-base`. `git_message` is what git printed, which is nothing if the
/// two histories never meet. For a shallow clone, the message adds how to fetch the history.
fn no_fork_point(git_message: &str, is_shallow: bool) -> String {
    // The message gets its own full stop below. The "it" is the branch or commit that the user has named.
    let reason = match git_message.trim_end_matches('.') {
        "" => "it has no commit in common with HEAD",
        message => message,
    };
    if is_shallow {
        format!(
            "{reason}. This clone is shallow. Fetch its history, in GitHub Actions with \
            `fetch-depth: 0` on the checkout."
        )
    } else {
        format!("{reason}.")
    }
}

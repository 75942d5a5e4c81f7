//! The reasons why a mutation run cannot go on. None of them says anything about a mutant.

use crate::git::GitError;

/// Why a step of a mutation run has failed.
#[derive(Debug, thiserror::Error)]
pub enum MutationError {
    /// A test file fails when it is compiled from copies, even though none of them is changed.
    #[error(
        "{suite} passes, but not from copies of its files on {engine}, so it cannot judge a mutant. {reason}"
    )]
    FailsFromCopies {
        suite: String,
        engine: String,
        reason: String,
    },
    /// The engine could not be started or set up. It holds the engine's own message.
    #[error("{0}")]
    Engine(String),
    /// `--since` could not read the old files.
    #[error(transparent)]
    Git(#[from] GitError),
    /// JavaScript has named a run, a suite or a mutant by a number that we have not given out.
    #[error("This mutation run, test file or mutant is not known.")]
    UnknownId,
    /// A report was asked for before every mutant had a result.
    #[error("A mutant has not been judged.")]
    NotJudged,
}

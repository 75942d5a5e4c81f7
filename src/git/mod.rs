//! What git has of a project's past. It writes to none of the user's files, nor to the index.

mod checkout;
mod command;
mod objects;
mod partial;
mod submodules;
mod tree;

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::patterns::real_path;
pub use checkout::{Checkout, is_installed};
use command::Git;
pub use tree::Tree;

const SHALLOW: &str = " This clone is shallow. Fetch its history, in GitHub Actions with `fetch-depth: 0` on the checkout.";

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Commit {
    /// The real path of the working tree.
    pub top: PathBuf,
    pub id: String,
}

impl Commit {
    /// Where the branch left `reference`, from which a pull request counts too.
    pub fn fork_point(folder: &Path, reference: &str) -> Result<Self, String> {
        let top = real_path(Path::new(
            &Git::outer(folder).line(&["rev-parse", "--show-toplevel"])?,
        ));
        let git = Git::outer(&top);
        let id = git
            .line(&["merge-base", "--end-of-options", reference, "HEAD"])
            .map_err(|said| {
                let is_shallow = git
                    .line(&["rev-parse", "--is-shallow-repository"])
                    .is_ok_and(|it| it == "true");
                let why = if said.is_empty() {
                    "it has no commit in common with HEAD"
                } else {
                    &said
                };
                format!(
                    "{}.{}",
                    why.trim_end_matches('.'),
                    if is_shallow { SHALLOW } else { "" }
                )
            })?;
        Ok(Self { top, id })
    }
}

//! `--diff` compiles the old version of a project from a git commit, but with today's installed packages and
//! JavaScript. These are the reasons why that may give other CSS than a real checkout would, and their messages.
//! Files are named from the top of the repository.

use std::fmt;

/// Why an old side from git may not be what a real checkout would give.
pub enum UnsureCause {
    /// Users' own code has read a file that has changed.
    ChangedRead { file: String },
    /// The old side has read files that git cannot have.
    OutsideRepository {
        first_file: String,
        other_count: usize,
    },
    /// A package that the old side has loaded was bumped or patched.
    ChangedPackage { name: String, evidence: Evidence },
    /// The package that compiles, or one that would, was bumped, added or removed.
    ChangedCompiler { name: String, evidence: Evidence },
    /// A file of a package manager has changed, and we cannot tell for which packages.
    UnreadableChange { file: String },
    /// Nothing in the repository says which version of a package is installed.
    PackageOutsideRepository { name: String },
    /// A package of the workspace is copied into `node_modules`, and that copy may be newer than the commit.
    CopiedPackage { name: String },
}

impl fmt::Display for UnsureCause {
    /// Writes the reason as one sentence for the user.
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::ChangedRead { file } => write!(
                out,
                "An importer, a function or the configuration reads {file}, which has changed."
            ),
            Self::OutsideRepository {
                first_file,
                other_count,
            } => {
                write!(out, "{first_file} lies outside the repository")?;
                if *other_count > 0 {
                    write!(out, ", with {other_count} more")?;
                }
                write!(out, ", so git has no old version.")
            }
            Self::ChangedPackage { name, evidence } => {
                write!(out, "The package {name} has changed in {evidence}.")
            }
            Self::ChangedCompiler { name, evidence } => {
                write!(out, "The compiler {name} has changed in {evidence}.")
            }
            Self::UnreadableChange { file } => write!(
                out,
                "{file} has a change that we cannot read, so any installed package may have changed."
            ),
            Self::PackageOutsideRepository { name } => {
                write!(
                    out,
                    "The package {name} is installed outside the repository."
                )
            }
            Self::CopiedPackage { name } => write!(
                out,
                "The package {name} is installed as a copy of a folder, and may not be the old one."
            ),
        }
    }
}

/// What shows that a package has changed. Its words follow "has changed in".
pub enum Evidence {
    /// A manifest, a lock file, a patch or a tarball says something else of the package.
    File(String),
    /// A manifest says something else of another package, which depends on this one.
    Dependant { file: String, dependant: String },
}

impl fmt::Display for Evidence {
    /// Writes the file that shows a package's change, to end the sentence "The package … has changed in".
    /// If that file only names another package that depends on this one, the `dependant` is named too.
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::File(file) => write!(out, "{file}"),
            Self::Dependant { file, dependant } => write!(out, "{file}, with {dependant}"),
        }
    }
}

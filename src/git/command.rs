//! Runs the `git` program. A `Git` runs commands on one repository.
//!
//! A git hook may have started us, and git then sets variables such as `GIT_DIR`, which say where the hook's
//! repository is. Those `LOCATION_VARIABLES` would mislead git in another folder, so most commands run without them.

use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use super::GitError;
use crate::engines::process::spawn;

/// The environment variables that tell git where a repository is. Git sets them for a hook, which may
/// start us. They hold only in the hook's own folder and repository, so as a rule we remove them.
const LOCATION_VARIABLES: [&str; 6] = [
    "GIT_DIR",
    "GIT_WORK_TREE",
    "GIT_COMMON_DIR",
    "GIT_INDEX_FILE",
    "GIT_OBJECT_DIRECTORY",
    "GIT_PREFIX",
];

/// Runs git's commands on one repository.
#[derive(Clone)]
pub struct Git {
    folder: PathBuf,
    /// Whether git gets the [`LOCATION_VARIABLES`] of our own environment.
    inherits_location: bool,
    /// Environment variables to set for each command.
    variables: Vec<(&'static str, OsString)>,
}

impl Git {
    /// Returns a runner for the user's own repository, in which `folder` lies.
    pub fn for_project(folder: &Path) -> Self {
        let is_absolute_path = |variable: &str| {
            std::env::var_os(variable).is_some_and(|path| Path::new(&path).is_absolute())
        };
        Self {
            // A user whose repository lies apart from its files sets both variables, and we must keep those. A hook may
            // set them to relative paths, which would be wrong in `folder`, so only absolute paths count.
            inherits_location: is_absolute_path("GIT_DIR") && is_absolute_path("GIT_WORK_TREE"),
            // In all else, this runner is like that of a submodule.
            ..Self::for_submodule(folder)
        }
    }

    /// Returns a runner for the submodule that is checked out in `folder`.
    pub fn for_submodule(folder: &Path) -> Self {
        Self {
            folder: folder.to_owned(),
            inherits_location: false,
            variables: Vec::new(),
        }
    }

    /// Returns a runner for a removed submodule, of which only its repository under `.git/modules` is left.
    pub fn for_removed_submodule(repository: &Path) -> Self {
        // The repository's configuration names a working tree that is gone, and git would refuse to start. So we tell
        // git to use the repository's own folder as the working tree.
        Self::for_submodule(repository)
            .with_variable("GIT_DIR", repository)
            .with_variable("GIT_WORK_TREE", repository)
    }

    /// Returns a runner that also sets an environment variable for each command.
    pub fn with_variable(mut self, name: &'static str, value: impl Into<OsString>) -> Self {
        self.variables.push((name, value.into()));
        self
    }

    /// Runs a command, and returns what it prints, without the line break at the end.
    pub fn text(&self, arguments: &[&str]) -> Result<String, GitError> {
        let no_input = "";
        let output = self.run(arguments, no_input)?;
        Ok(String::from_utf8_lossy(&output)
            .trim_end_matches('\n')
            .to_owned())
    }

    /// Runs a command whose `arguments` include `-z`, and splits its output at the NUL that ends each record.
    pub fn records(&self, arguments: &[&str]) -> Result<Vec<String>, GitError> {
        let text = self.text(arguments)?;
        Ok(text.split_terminator('\0').map(str::to_owned).collect())
    }

    /// Returns the repository's `.git` folder, which all its worktrees share.
    pub fn common_folder(&self) -> Result<PathBuf, GitError> {
        let path = self.text(&["rev-parse", "--git-common-dir"])?;
        Ok(self.folder.join(path))
    }

    /// Runs a command with `input` on its standard input, and returns its standard output.
    /// The command must read all its input before it prints much, or both processes would wait for ever.
    pub fn run(&self, arguments: &[&str], input: &str) -> Result<Vec<u8>, GitError> {
        let mut process = self.start(arguments, Stdio::piped())?;
        if let Some(mut stdin) = process.stdin.take() {
            // If git has already ended, its exit status says why.
            let _ = stdin.write_all(input.as_bytes());
        }
        let output = process.wait_with_output()?;
        if !output.status.success() {
            let message = String::from_utf8_lossy(&output.stderr);
            return Err(GitError::Failed(message.trim().to_owned()));
        }
        Ok(output.stdout)
    }

    /// Starts a command with pipes for its standard input and output, and does not wait for it. `stderr` says where
    /// its error output goes.
    pub fn start(&self, arguments: &[&str], stderr: Stdio) -> Result<Child, GitError> {
        let mut command = Command::new("git");
        command.args(arguments).current_dir(&self.folder);
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(stderr);
        if !self.inherits_location {
            for name in LOCATION_VARIABLES {
                command.env_remove(name);
            }
        }
        command.envs(self.variables.iter().cloned());
        Ok(spawn(&mut command)?)
    }
}

//! Runs git.

use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use crate::engines::process::spawn;

/// Git gives these to a hook. They hold only in the hook's own folder and repository.
const PLACES: [&str; 6] = [
    "GIT_DIR",
    "GIT_WORK_TREE",
    "GIT_COMMON_DIR",
    "GIT_INDEX_FILE",
    "GIT_OBJECT_DIRECTORY",
    "GIT_PREFIX",
];

#[derive(Clone)]
pub struct Git {
    folder: PathBuf,
    takes_places: bool,
    variables: Vec<(&'static str, OsString)>,
}

impl Git {
    /// A repository may lie apart from its files. Then the user has named both, by paths that hold anywhere.
    pub fn outer(folder: &Path) -> Self {
        let is_named =
            |name| std::env::var_os(name).is_some_and(|path| Path::new(&path).is_absolute());
        Self {
            takes_places: is_named("GIT_DIR") && is_named("GIT_WORK_TREE"),
            ..Self::submodule(folder)
        }
    }

    pub fn submodule(folder: &Path) -> Self {
        Self {
            folder: folder.to_owned(),
            takes_places: false,
            variables: Vec::new(),
        }
    }

    /// For a submodule of which only its repository is left. The folder that it names for its files is gone.
    pub fn without_files(repository: &Path) -> Self {
        Self::submodule(repository)
            .with("GIT_DIR", repository)
            .with("GIT_WORK_TREE", repository)
    }

    pub fn with(mut self, name: &'static str, value: impl Into<OsString>) -> Self {
        self.variables.push((name, value.into()));
        self
    }

    pub fn line(&self, arguments: &[&str]) -> Result<String, String> {
        Ok(String::from_utf8_lossy(&self.run(arguments, "")?)
            .trim_end_matches('\n')
            .to_owned())
    }

    /// For a command with `-z`.
    pub fn records(&self, arguments: &[&str]) -> Result<Vec<String>, String> {
        Ok(self
            .line(arguments)?
            .split_terminator('\0')
            .map(str::to_owned)
            .collect())
    }

    /// Where git keeps its own file of that name.
    pub fn own_path(&self, name: &str) -> Option<PathBuf> {
        Some(
            self.folder
                .join(self.line(&["rev-parse", "--git-common-dir"]).ok()?)
                .join(name),
        )
    }

    /// An error is what git said, which may be nothing. It must read all its `input` before it says much.
    pub fn run(&self, arguments: &[&str], input: &str) -> Result<Vec<u8>, String> {
        let mut git = self.start(arguments, Stdio::piped())?;
        let _ = git
            .stdin
            .take()
            .map(|mut it| it.write_all(input.as_bytes()));
        let output = git.wait_with_output().map_err(cannot_run)?;
        let said = || String::from_utf8_lossy(&output.stderr).trim().to_owned();
        if output.status.success() {
            Ok(output.stdout)
        } else {
            Err(said())
        }
    }

    pub fn start(&self, arguments: &[&str], stderr: Stdio) -> Result<Child, String> {
        let mut command = Command::new("git");
        command.args(arguments).current_dir(&self.folder);
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(stderr);
        for name in PLACES.iter().filter(|_| !self.takes_places) {
            command.env_remove(name);
        }
        spawn(command.envs(self.variables.iter().cloned())).map_err(cannot_run)
    }
}

fn cannot_run(error: std::io::Error) -> String {
    format!("cannot run git: {error}")
}

//! The errors for a Sass compiler's process that does not start, or that dies in a compile.

use std::io;
use std::path::PathBuf;

use super::{Ending, Program};
use crate::compile::{CompileError, ErrorKind};

/// How many lines of a dead process's standard error a message quotes.
const MAX_QUOTED_LINES: usize = 12;

/// Why an engine's process does not start. The text follows "Cannot start the engine: ".
#[derive(Debug, thiserror::Error)]
pub enum StartFailure {
    #[error(
        "it is not executable. Run `chmod +x \"{}\"`, and check that its disk is not mounted with noexec.",
        executable.display()
    )]
    NotExecutable { executable: PathBuf },
    #[error("the system has no loader for it. It was built for another C library.")]
    NoLoader,
    #[error("it is missing. Reinstall {package}.")]
    Missing { package: &'static str },
    #[error("{cause}. If that persists, reinstall {package}.")]
    Other {
        cause: io::Error,
        package: &'static str,
    },
    /// It ran, but ended before it was ready.
    #[error("it stopped {}", describe_ending(.0))]
    Stopped(Ending),
}

impl StartFailure {
    /// Works out why `program` does not start, from the system's error.
    pub fn diagnose(program: &Program, cause: io::Error) -> Self {
        // The message may advise the user to reinstall this package.
        let package = program.to_reinstall;
        match cause.kind() {
            io::ErrorKind::PermissionDenied => Self::NotExecutable {
                executable: program.executable.clone(),
            },
            // The executable exists, so the missing file is its dynamic loader. It was built for another C library.
            io::ErrorKind::NotFound if program.executable.exists() => Self::NoLoader,
            io::ErrorKind::NotFound => Self::Missing { package },
            _ => Self::Other { cause, package },
        }
    }

    /// Turns this failure to start `program` into the error of the compile that needed it. An example is
    /// "Cannot start the Dart Sass binary /a/dart: it is missing. Reinstall sass-embedded."
    pub fn into_compile_error(self, program: &Program) -> Box<CompileError> {
        let message = format!(
            "Cannot start {} {}: {self}",
            program.words_before_path,
            program.executable.display()
        );
        CompileError::new(ErrorKind::Unavailable, message).into()
    }
}

/// Returns the error for a compile whose process has died for no reason that we know.
pub fn crash_error(ending: &Ending) -> Box<CompileError> {
    let message = format!(
        "The Sass engine stopped in the middle of the compile {}",
        describe_ending(ending)
    );
    CompileError::new(ErrorKind::Crash, message).into()
}

/// Returns the end of a sentence about a dead process: its status in brackets, and the start of what it printed.
fn describe_ending(ending: &Ending) -> String {
    let status = match ending.status {
        Some(status) => status.to_string(),
        None => "with no status".to_owned(),
    };
    let first_lines: Vec<&str> = ending
        .stderr
        .trim()
        .lines()
        .take(MAX_QUOTED_LINES)
        .collect();
    if first_lines.is_empty() {
        format!("({status}).")
    } else {
        format!("({status}), saying:\n{}", first_lines.join("\n"))
    }
}

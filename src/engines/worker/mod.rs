//! The process that runs the built-in engines, where a stack overflow, a hang or a memory blow-up
//! costs one compile and not the test runner.
//!
//! [`serve`] is that process's `main`. [`program`] and [`PROTOCOL`] are for the addon, which starts it.

mod allocator;
mod exit;
mod fork;
mod serve;
mod signals;

use std::path::Path;

pub use allocator::Capped;
pub use exit::exit;
pub use serve::serve;

use super::process::{JsonLines, Program};

/// How to speak to the worker.
pub const PROTOCOL: JsonLines = JsonLines {
    exceeded_limit: exit::exceeded_limit,
};

/// Returns the command that starts the worker at the path `executable`, with no arguments.
pub fn program(executable: &Path) -> Program {
    Program {
        // These two are for error messages, such as "Cannot start the sass-true-rs worker /a/b", and the advice on
        // which package to reinstall.
        words_before_path: "the sass-true-rs worker",
        to_reinstall: "sass-true-rs",
        executable: executable.to_owned(),
        ..Program::default()
    }
}

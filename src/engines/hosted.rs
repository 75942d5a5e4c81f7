//! Runs Dart Sass's JavaScript API in a Node of our own, where a runaway compile can be stopped.
//!
//! That Node runs `lib/engines/host.js`, which speaks the same protocol as our worker.

use std::path::Path;

use super::process::{Ending, JsonLines, Program};
use crate::compile::Limit;

/// How to speak to that Node.
pub const PROTOCOL: JsonLines = JsonLines { exceeded_limit };

/// Returns the command that has `node` run our host `script` with the Dart Sass in the folder `package`.
pub fn program(node: &Path, script: &Path, package: &Path) -> Program {
    let heap_limit = format!("--max-old-space-size={}", Limit::DART_MEMORY_MIB);
    Program {
        name: "Dart Sass in",
        package: "Node",
        executable: node.to_owned(),
        arguments: vec![heap_limit.into(), script.into(), package.into()],
        ..Program::default()
    }
}

/// Returns the memory limit if Node has said, as it died, that its heap is full.
fn exceeded_limit(ending: &Ending) -> Option<Limit> {
    let stderr = &ending.stderr;
    if stderr.contains("out of memory") || stderr.contains("invalid size error") {
        Some(Limit::Memory(Some(Limit::DART_MEMORY_MIB)))
    } else {
        None
    }
}

//! Runs Dart Sass's JavaScript API in a child Node process, which can be killed if a compile never ends.
//!
//! That process runs `lib/engines/host.js`, and exchanges lines of JSON with us.

use std::path::Path;

use super::process::{Ending, JsonLines, Program};
use crate::compile::Limit;

/// How to speak to that Node.
pub const PROTOCOL: JsonLines = JsonLines { exceeded_limit };

/// Returns the command that runs Dart Sass in a new Node: `node --max-old-space-size=… <host_script> <sass_folder>`.
///
/// `sass_folder` holds the Dart Sass package that the script is to load. The limit on the heap stops a stylesheet
/// that would otherwise take all of the machine's memory.
pub fn program(node: &Path, host_script: &Path, sass_folder: &Path) -> Program {
    let heap_limit = format!("--max-old-space-size={}", Limit::DART_MEMORY_MIB);
    Program {
        // The executable is Node's, so a message reads "Cannot start Dart Sass in /usr/bin/node".
        words_before_path: "Dart Sass in",
        // What a message tells the user to install again if the program is broken.
        to_reinstall: "Node",
        executable: node.to_owned(),
        arguments: vec![heap_limit.into(), host_script.into(), sass_folder.into()],
        ..Program::default()
    }
}

/// Returns the limit that the child process has exceeded, judging by what it wrote to stderr as it died.
/// Only the memory limit shows there. Returns `None` if it died for another reason.
fn exceeded_limit(ending: &Ending) -> Option<Limit> {
    let stderr = &ending.stderr;
    // V8 says "invalid size error" if a single value, such as an array, grows too large.
    if stderr.contains("out of memory") || stderr.contains("invalid size error") {
        let limit_in_mib = Some(Limit::DART_MEMORY_MIB);
        Some(Limit::Memory(limit_in_mib))
    } else {
        None
    }
}
